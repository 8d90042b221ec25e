"""What changed between two programmes, for a terminal."""

from collections.abc import Iterator

from genrbi.programmes.changes import Changes, HotSpotChange, Verdict
from genrbi.reports.audit import finding_text
from genrbi.reports.text import VERDICTS, columns, listed, notice_lines, paragraphs


def _plan(verdict: Verdict | None) -> str:
    return f"{VERDICTS[verdict.status]}: {listed(verdict.years)}" if verdict else "no plan"


def _reasons(change: HotSpotChange) -> Iterator[str]:
    yield from (f"{each.field} {each.old} -> {each.new}" for each in change.inputs)
    yield from (f"new: {finding_text(each)}" for each in change.findings_added)
    yield from (f"gone: {finding_text(each)}" for each in change.findings_removed)


def changes_text(changes: Changes) -> str:
    rows = [
        (each.id, _plan(each.old), _plan(each.new), ", ".join(each.causes), "; ".join(_reasons(each)))
        for each in changes.hot_spots
    ]
    return paragraphs(
        f"Hot spots changed: {len(rows):,}. Unchanged: {changes.unchanged:,}.",
        notice_lines(changes.notices),
        columns((each.field, each.old, "->", each.new) for each in changes.programme),
        columns([("Hot spot", "Was", "Is", "Why", ""), *rows]) if rows else "",
    )
