"""A programme for a terminal: the summary, what needs action, the plans; and on request the account."""

from collections.abc import Iterator

from genrbi._core.notice_groups import notice_groups
from genrbi._core.wording import amount, label
from genrbi.hot_spots.sensitivity import DESCRIPTIONS
from genrbi.planning.decision.advice import IfFound
from genrbi.programmes.other_models import other_models_points
from genrbi.programmes.programme import Programme
from genrbi.programmes.sensitivity import RegisterSensitivity
from genrbi.reports import audit, layout
from genrbi.reports.accounts import account_text, refusal_lines
from genrbi.reports.structure_tables import structure_tables
from genrbi.reports.text import (
    columns,
    groups_text,
    if_found_text,
    listed,
    paragraphs,
    printable,
    verdict_of,
    wrapped,
)

_MOST_SENSITIVE = 15
_ON_REQUEST = "For the costs by year, how the files were read, and the notes, add --account (account=true)."


def summary_text(programme: Programme) -> str:
    sections = (
        "\n".join([section["title"], *(wrapped(point["text"], "  - ") for point in section["points"])])
        for section in programme.summary["brief"]
    )
    extent = f"Hot spots planned: {len(programme.planned):,}. Rows refused: {len(programme.errors):,}."
    return paragraphs(f"{extent}\n{wrapped(programme.summary['verdict']['headline'])}", *sections).rstrip()


def _plans(programme: Programme) -> Iterator[str]:
    """Their table, and then any decisions on them and any decision tables."""
    rows = [("Hot spot", "Status", "Expected cost", "Inspect in")]
    decisions = []
    tables = []
    for planned, plan in layout.worst_first(programme, by_risk=True):
        name = label(plan["hot_spot"]["id"], planned.row)
        status = verdict_of(planned.status, planned.cracked)
        rows.append((name, status, amount(plan["expected_cost"]["total"]), listed(layout.scheduled(programme, plan))))
        for decision in plan.get("decisions", ()):
            cells = (name, *map(layout.shown, audit.decision_cells(decision)))
            decisions.append(columns(each for each in zip(audit.DECISION_COLUMNS, cells, strict=True) if each[1]))
        if table := plan.get("if_found"):
            first, start = plan["inspection_years"][0], plan["hot_spot"]["commissioned_year"]
            tables.append(f"{printable(name)}\n{if_found_text([IfFound(**row) for row in table], first, start)}")
    yield from [columns(rows), *decisions, *tables] if programme.planned else ()


def _account(programme: Programme) -> Iterator[str]:
    by_year = ([*map(layout.shown, cells)] for cells in layout.year_cells(programme))
    yield columns([layout.year_titles(programme), *by_year])
    yield wrapped(audit.COSTS_OF_IDLE_YEARS)
    yield columns((name, layout.shown(value)) for name, value in layout.summary_cells(programme))
    yield account_text(programme.account)
    yield groups_text(group for group in programme.summary["notice_groups"] if not group["needs_action"])


def programme_text(programme: Programme, with_account: bool) -> str:
    of_structure = (
        columns([each.columns, *(tuple(map(layout.shown, cells)) for cells in each.rows)])
        for each in structure_tables(programme.system)
    )
    return paragraphs(
        summary_text(programme),
        groups_text(group for group in programme.summary["notice_groups"] if group["needs_action"]),
        refusal_lines(programme.errors),
        *_plans(programme),
        *of_structure,
        *(_account(programme) if with_account else [wrapped(_ON_REQUEST), columns([("Database", programme.database)])]),
    )


def register_sensitivity_text(answer: RegisterSensitivity) -> str:
    totals = [("If instead", "Plans too late", "Highest peak / threshold", "Inspections of the welds")]
    totals += (
        (each.name, str(each.late), f"{each.highest_peak_over_threshold:.3g}", str(each.inspections))
        for each in answer.alternatives
    )
    compared = [each for each in answer.hot_spots if each.alternatives]
    worst = [("Hot spot", "Peak / threshold", "At worst", "If instead", "It would need years of service")]
    for each in compared[:_MOST_SENSITIVE]:
        other = each.alternatives[0]
        peaks = f"{each.peak_over_threshold:.3g}", f"{other.peak_over_threshold:.3g}"
        worst.append((label(each.id, each.row), *peaks, other.name, listed(other.inspection_years)))
    more = len(compared) - _MOST_SENSITIVE
    return paragraphs(
        *(wrapped(point["text"]) for point in other_models_points(answer.other_models)),
        columns(totals),
        columns((each.name, DESCRIPTIONS[each.name]) for each in answer.alternatives),
        columns(worst),
        f"The other {more:,} are in the JSON." * (more > 0),
        groups_text(group for group in notice_groups(answer.notices) if group["needs_action"]),
        refusal_lines(answer.errors),
    )
