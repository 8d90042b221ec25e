"""What an answer advises beside its years: remedies, what to do with a result, decisions, and the words for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from genrbi._core.calendar import year_name
from genrbi._core.wording import plain_name
from genrbi.planning.decision.expected_cost import ExpectedCost
from genrbi.planning.decision.verdict import Status

Action = Literal["none", "watch", "repair"]
DecisionState = Literal["applied", "recorded", "lapsed", "not_used"]
RemedyKind = Literal["repair", "method", "stress_factor", "service_life_years", "campaign_capacity", "max_campaigns"]

_REPAIRS = {
    "repaired": "a repair now",
    "cause_removed": "a repair now that also removes the cause",
    "renewed": "renewal now",
    "recoated": "recoating now",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Remedy:
    """One measure that would hold a plan's threshold from now on. It was checked by planning with it.

    Attributes
    ----------
    value : str or float
        For a `repair`: repaired, cause_removed, renewed or recoated. Otherwise the method, the factor on every
        stress range from now on, the service life, or the limit on a programme's campaigns.
    inspection_years, expected_cost
        Those of the plan with this remedy. The cost leaves out that of the remedy itself.
    changes : dict
        The fields to replace in the plan's `hot_spot` to get that plan; for a limit, the programme's options.
    """

    remedy: RemedyKind
    value: str | int | float
    inspection_years: list[int]
    expected_cost: ExpectedCost
    changes: dict[str, Any]


@dataclass(frozen=True, slots=True, kw_only=True)
class IfFound:
    """One outcome of the next inspection, and what follows from it.

    Attributes
    ----------
    from_mm, to_mm : float or None
        A measured depth, or a plate's loss, over the first and up to the second. None is no bound.
    next_inspection_year : int or None
        In years of service, after the `action`. None where no more is needed.
    status : str
        That of the plan which follows.
    kept_peak_over_threshold : float or None
        What the present plan's later years would reach if they were kept in spite of this outcome.
    """

    outcome: Literal["no_indication", "measured", "dry", "flooded", "gauged"]
    from_mm: float | None = None
    to_mm: float | None = None
    probability: float
    action: Action
    next_inspection_year: int | None
    status: Status
    kept_peak_over_threshold: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class RecordedDecision:
    """An engineer's decision on a hot spot, and the risk that its plan leaves.

    Attributes
    ----------
    findings : str or None
        A mark of the hot spot's findings. Copied into the table, it makes the decision lapse on any change to them.
    state : {"applied", "recorded", "lapsed", "not_used"}
        One that is only `recorded` accepts a failed verdict, which stays. Unless it is applied, `why` says why not.
    peak_probability, peak_over_threshold : float
        The plan's highest failure probability to come.
    peak_if_cracked : float or None
        The same, if the results whose doubt is accepted were cracks after all.
    """

    decision: Literal["accept", "inspect_in"]
    notice: str | None
    years: list[int] | None
    by: str
    date: str
    reason: str
    findings: str | None
    state: DecisionState
    why: str | None
    peak_probability: float
    peak_over_threshold: float | None
    peak_if_cracked: float | None


def remedy_words(remedy: str, value: Any, commissioned_year: int | None) -> str:
    if remedy == "repair":
        return _REPAIRS[value]
    if remedy == "method":
        return f"inspecting by {plain_name(value)}"
    if remedy == "stress_factor":
        return f"{round(100 * (1 - value))} % less stress from now on"
    if remedy == "campaign_capacity":
        return f"a capacity of {value:g} in a year"
    if remedy == "max_campaigns":
        return f"{value} campaigns"
    return f"ending service in {year_name(value, commissioned_year)}"


def remedies_sentence(remedies: Sequence[Remedy], commissioned_year: int | None, holds: bool = False) -> str:
    """A plan that `holds` from now on has remedies where its last inspection could not hold it for a year."""
    if not remedies:
        return "No one remedy that was tried would hold it."
    words = "; ".join(remedy_words(each.remedy, each.value, commissioned_year) for each in remedies)
    if holds:
        return f"It would also hold with: {words}."
    return f"{'Each of these' if len(remedies) > 1 else 'This'} would hold it: {words}."


def beyond_inspection(is_first_year: bool, has_campaigns: bool, commissioned_year: int | None) -> str:
    """The end of the sentence that reports a breach which no inspection prevents."""
    if is_first_year:
        return f", and no inspection can come before {year_name(1, commissioned_year)}."
    often = "in every campaign" if has_campaigns else "every year"
    return f", and even inspecting {often} with this method cannot hold it."


def more_years_sentence(years: Sequence[int], commissioned_year: int | None) -> str:
    named = ", ".join(str(year + (commissioned_year or 0)) for year in years)
    return f" It needs these years{' of service' * (commissioned_year is None)} as well: {named}."


def repair_sentence(last_safe_year: int, current_year: int, commissioned_year: int | None) -> str:
    when = f"by {year_name(last_safe_year, commissioned_year)}" if last_safe_year > current_year else "now"
    return f" Repair the measured crack {when}."
