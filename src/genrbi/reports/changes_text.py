"""What changed between two programmes, for a terminal."""

from collections.abc import Iterator

from genrbi.programmes.changes import Changes, FieldChange, HotSpotChange, Verdict
from genrbi.reports.audit import finding_text
from genrbi.reports.text import VERDICTS, listed, notice_lines, paragraphs, printable, wrapped


def _plan(verdict: Verdict | None) -> str:
    return f"{VERDICTS[verdict.status]}: {listed(verdict.years)}" if verdict else "no plan"


def _reasons(change: HotSpotChange) -> Iterator[str]:
    yield from (f"{each.field} {each.old} -> {each.new}" for each in change.inputs)
    yield from (f"new: {finding_text(each)}" for each in change.findings_added)
    yield from (f"gone: {finding_text(each)}" for each in change.findings_removed)


def _of_the_programme(change: FieldChange) -> str:
    if change.old is None or change.new is None:
        return wrapped(f"{change.field}: {'removed' if change.new is None else f'new, {change.new}'}")
    return wrapped(f"{change.field}: {change.old} -> {change.new}")


def _of_a_hot_spot(change: HotSpotChange) -> str:
    why = "; ".join([", ".join(change.causes), *_reasons(change)])
    lines = wrapped(_plan(change.old), "  Was  "), wrapped(_plan(change.new), "  Is   "), wrapped(why, "  Why  ")
    return "\n".join([printable(change.id), *lines])


def changes_text(changes: Changes) -> str:
    return paragraphs(
        f"Hot spots changed: {len(changes.hot_spots):,}. Unchanged: {changes.unchanged:,}.",
        notice_lines(changes.notices),
        "\n".join(map(_of_the_programme, changes.programme)),
        "\n".join(map(_of_a_hot_spot, changes.hot_spots)),
    )
