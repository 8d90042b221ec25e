"""The tables that only a whole structure has: its visits, groups, bays and combinations."""

from collections.abc import Iterator
from typing import NamedTuple

from genrbi.reports.layout import Cell, Share
from genrbi.reports.text import VERDICTS, listed
from genrbi.systems.results import SystemPlan


class Table(NamedTuple):
    """`widths` are those of a sheet's columns, in characters."""

    title: str
    columns: tuple[str, ...]
    widths: tuple[int, ...]
    rows: list[list[Cell]]


def _visits(plan: SystemPlan, shift: int) -> Table:
    rows: list[list[Cell]] = [
        [each.year + shift, len(each.hot_spots), len(each.visits), ", ".join(each.visits)] for each in plan.campaigns
    ]
    is_of_use = any(each.visits for each in plan.campaigns)
    return Table("Visits", ("Year", "Inspections", "Visits", "To"), (8, 14, 10, 100), rows * is_of_use)


def _groups(plan: SystemPlan, shift: int) -> Table:
    """Those that are not met come first."""
    rows: list[list[Cell]] = [
        [
            each.name,
            VERDICTS[each.status],
            each.holds_to_year + shift,
            max(each.annual_collapse_probability),
            each.threshold,
            listed(year + shift for year in each.inspection_years),
        ]
        for each in sorted(plan.groups, key=lambda each: (each.status == "met", each.status == "in_doubt"))
    ]
    columns = ("Group", "Status", "Holds to", "Highest probability of collapse", "Threshold", "Visit in")
    return Table("Groups", columns, (18, 12, 12, 32, 14, 60), rows)


def _bays(plan: SystemPlan) -> Table:
    rows: list[list[Cell]] = [
        [each.name, Share(each.collapse_share), each.pair_factor, each.stress_increase, ", ".join(each.members)]
        for each in sorted(plan.bays, key=lambda each: -each.collapse_share)
    ]
    columns = ("Bay", "Share of collapse", "Pair factor", "Stress increase", "Members")
    return Table("Bays", columns, (22, 20, 14, 18, 100), rows)


def _combinations(plan: SystemPlan) -> Table:
    rows: list[list[Cell]] = [
        [each.collapse_probability, each.at_least, ", ".join(map(str, each.members))] for each in plan.combinations
    ]
    return Table("Combinations used", ("Probability of collapse", "With at least", "Failed of"), (26, 16, 100), rows)


def structure_tables(plan: SystemPlan | None) -> Iterator[Table]:
    """Those that have any rows."""
    if plan is not None:
        shift = plan.plans[0].hot_spot["commissioned_year"] or 0
        tables = _visits(plan, shift), _groups(plan, shift), _bays(plan), _combinations(plan)
        yield from (table for table in tables if table.rows)
