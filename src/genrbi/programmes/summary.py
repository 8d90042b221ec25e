"""The shape of a programme's summary, which Python programs and the service both get as plain dicts."""

from typing import Literal, NewType, TypedDict

CostParts = NewType("CostParts", dict[str, float])
"""The fields of an `ExpectedCost`, as a dict."""


ConsequenceBasis = Literal["collapse_probability", "cost_failure", "consequence_class"]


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


class EqualSafety(TypedDict):
    """The fixed interval with the inspections added that its thresholds need, and the saving against that."""

    inspections: int
    total: float
    saving: float
    saving_share: float | None


class FixedInterval(Totals):
    """Inspecting every hot spot at one interval.

    Attributes
    ----------
    saving, saving_share
        Against the plain interval, whatever thresholds it passes. `at_equal_safety` is the fair comparison.
    """

    interval_years: int
    not_meeting_threshold: int
    saving: float
    saving_share: float | None
    at_equal_safety: EqualSafety


class CampaignSummary(TypedDict):
    """The campaigns that were chosen, beside those that the same hot spots would need if each were planned alone.

    Attributes
    ----------
    costs : list of float
        The present cost of mobilising and access in each of the `years`.
    total, total_alone : float
        With the plans' own expected costs.
    effort : list of float
        In each of the `years`.
    crowded_out : int
        The hot spots that the limits on the campaigns leave worse off than they would be alone.
    capacity_needed, campaigns_needed
        With which everything would fit, where the stated ones are too low.
    """

    years: list[int]
    costs: list[float]
    total: float
    campaigns_alone: int
    total_alone: float
    saving: float
    saving_share: float | None
    effort: list[float]
    crowded_out: int
    capacity_needed: float | None
    campaigns_needed: int | None


class Ranking(TypedDict):
    """The hot spots by their risk if nothing is done now, the greatest first.

    Attributes
    ----------
    places : list of int
        In `plans`, from 0.
    risks : list of float
        Each one's `probability_if_not_inspected`, times its `consequence`.
    """

    consequence: ConsequenceBasis
    places: list[int]
    risks: list[float]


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
    campaigns: CampaignSummary | None
    ranking: Ranking
