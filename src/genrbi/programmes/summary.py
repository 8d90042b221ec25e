"""The shape of a programme's summary, which Python programs and the service both get as plain dicts."""

from typing import NewType, TypedDict

CostParts = NewType("CostParts", dict[str, float])
"""The fields of an `ExpectedCost`, as a dict."""


class Totals(TypedDict):
    inspections: int
    expected_cost: CostParts


class ProgrammeYear(Totals):
    """The inspections of one year, and the present value of its costs."""

    year: int


class Shortfall(TypedDict):
    """A hot spot that does not meet its threshold."""

    row: int
    id: str | int | None
    reason: str
    additional_years: list[int] | None


class FixedInterval(Totals):
    """Inspecting every hot spot at one interval, and what the programme saves against that."""

    interval_years: int
    not_meeting_threshold: int
    saving: float
    saving_share: float | None


class ProgrammeSummary(Totals):
    """What the plans add up to.

    Attributes
    ----------
    calendar : bool
        Whether `by_year` is in calendar years.
    """

    hot_spots: int
    calendar: bool
    by_year: list[ProgrammeYear]
    fixed_interval: FixedInterval
    not_meeting_threshold: list[Shortfall]
    in_doubt: int
