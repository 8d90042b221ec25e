"""The shape of a programme's summary, which Python programs and the service both get as plain dicts."""

from typing import Literal, NewType, TypedDict

from genrbi._core.notice_groups import NoticeGroup
from genrbi.programmes.actions import Action
from genrbi.programmes.brief import BriefSection
from genrbi.programmes.refusals import Refusal
from genrbi.programmes.situation import ProgrammeVerdict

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


class MatrixCell(TypedDict):
    """The hot spots in one band of probability and one of consequence, by their `places` in `plans`."""

    probability: int
    consequence: int
    places: list[int]


class RiskMatrix(TypedDict):
    """The hot spots by their `probability_if_not_inspected` and their consequence. The bands run from low to high."""

    probabilities: list[str]
    consequences: list[str]
    consequence_title: str
    cells: list[MatrixCell]


class RobustProgramme(TypedDict):
    """The same hot spots, planned with `robust`. Those `not_met` include the overdue."""

    inspections: int
    expected_cost: float
    not_met: int


class OtherModels(TypedDict):
    """A programme under the alternative crack models, beside its own `inspections` and `expected_cost`.

    Attributes
    ----------
    late, late_rows
        The welds whose plans hold from now on under their own model, but not under every other.
    not_compared : int
        The welds at which some model could not be tried.
    """

    inspections: int
    expected_cost: float
    welds: int
    late: int
    late_rows: list[int]
    not_compared: int
    highest_peak_over_threshold: float | None
    robust: RobustProgramme | None


class Overview(TypedDict):
    """What every face of a programme leads with.

    Attributes
    ----------
    brief : list of BriefSection
        The summary in words, after the verdict's headline.
    actions : list of Action
        What is to be done now, in the next campaign and in renewals, the most urgent first.
    other_models : OtherModels or None
        Null unless the option of that name asks for it.
    map_columns : list of str or None
        The two columns that would place the hot spots on a map: across it, and up it.
    """

    verdict: ProgrammeVerdict
    brief: list[BriefSection]
    actions: list[Action]
    notice_groups: list[NoticeGroup]
    refusals: list[Refusal]
    other_models: OtherModels | None
    risk_matrix: RiskMatrix
    map_columns: list[str] | None


class _Summary(Overview, Totals):
    hot_spots: int
    calendar: bool
    not_meeting_threshold: list[Shortfall]
    in_doubt: int
    ranking: Ranking


class SystemYearCost(TypedDict):
    """The present costs of one year of a system, with that of its `campaign`."""

    inspection: float
    repair: float
    failure: float
    campaign: float
    total: float


class SystemYear(TypedDict):
    """One year of a system, with its probability of collapse."""

    year: int
    inspections: int
    expected_cost: SystemYearCost
    system_failure_probability: float


class SystemSummary(_Summary):
    """What a system's plans add up to. Its `expected_cost` leaves out the campaigns."""

    by_year: list[SystemYear]


class ProgrammeSummary(_Summary):
    """What the plans add up to, and how they compare with a fixed interval and with planning each alone.

    Attributes
    ----------
    calendar : bool
        Whether the years here are calendar years.
    """

    by_year: list[ProgrammeYear]
    fixed_interval: FixedInterval
    campaigns: CampaignSummary | None
