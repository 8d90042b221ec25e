"""Each hot spot as the pictures need it, and its look by status or by the year of its next inspection."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from genrbi.planning.decision.verdict import Status
from genrbi.reports.pictures.svg import Look

_WHITE = "#ffffff"
STATUS_LOOKS = {
    "not_met": Look("Not met", "#6d0f0f", _WHITE, "✕"),
    "overdue_and_not_met": Look("Overdue, not met", "#6d0f0f", _WHITE, "‼"),
    "overdue": Look("Overdue", "#c62828", _WHITE, "!"),
    "in_doubt": Look("In doubt", "#f5b041", sign="?"),
    "cracked": Look("Met, with a crack in place", "#d9c2ec", sign="/"),
    "not_checked": Look("Not checked", "#d5dae1", sign="~"),
    "met": Look("Met", "#dcefe0"),
}
"""The worst first."""


class Mark(NamedTuple):
    """Its years are of the programme's kind. `place` has its cells in the map's two columns."""

    name: str
    status: Status
    has_crack: bool
    holds_to_the_end: bool
    years: list[int]
    renewal_year: int | None
    place: tuple[str, ...]

    @property
    def look(self) -> Look:
        if self.status == "overdue" and not self.holds_to_the_end:
            return STATUS_LOOKS["overdue_and_not_met"]
        return STATUS_LOOKS["cracked" if self.has_crack and self.status == "met" else self.status]


def place_of(plan: Mapping[str, Any], columns: list[str] | None) -> tuple[str, ...]:
    cells = {**plan["hot_spot"], **plan.get("extra_columns", {})}
    return tuple("" if cells.get(name) is None else str(cells[name]).strip() for name in columns or ())


def due_looks(now: int, kind_of_year: str) -> list[Look]:
    """From the soonest to none. `kind_of_year` is a word to put before a year."""
    return [
        Look(f"Overdue, or {kind_of_year}{now}", "#c62828", _WHITE),
        Look(f"{kind_of_year}{now + 1} or {now + 2}".capitalize(), "#1f4e79", _WHITE),
        Look(f"{kind_of_year}{now + 3} to {now + 5}".capitalize(), "#86b3d9"),
        Look("Later", "#dbe9f5"),
        Look("No inspection", "#f4f5f7"),
    ]


def due_band(mark: Mark, now: int) -> int:
    """A place in `due_looks`."""
    if mark.status == "overdue":
        return 0
    return sum(mark.years[0] - now > wait for wait in (0, 2, 5)) if mark.years else 4
