"""The answer that every face of genrbi gives."""

import math
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

from genrbi._core import calendar
from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, caution, has_danger, info, warnings_of
from genrbi.planning.decision.advice import IfFound, RecordedDecision, Remedy
from genrbi.planning.decision.expected_cost import ExpectedCost
from genrbi.planning.decision.verdict import Status, Verdict, status_of
from genrbi.planning.deterioration.fracture import AssessmentDiagram
from genrbi.planning.terms.settings import PlanSettings


@dataclass(frozen=True, slots=True, kw_only=True)
class StandardErrors:
    """The sampling error of a Monte Carlo answer, at one standard deviation."""

    samples: int
    seed: int
    annual_failure_probability: list[float]
    expected_cost: ExpectedCost


@dataclass(frozen=True, slots=True)
class RemainingLife:
    """The years from now by which 5, 50 and 95 % of such plates have failed. None is over 500."""

    p05: float | None
    median: float | None
    p95: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """When to inspect one hot spot, the risk that remains and what it all costs.

    With a history or a current year, the inspections and costs are those still to come, and past years have a
    probability of 0. The method is that of Straub and Faber (2004).

    Attributes
    ----------
    inspection_years : list of int
        Years of service. An inspection in year t happens at time t.
    inspection_times : list of float
        When, in years, the threshold would be reached without each of those inspections. One that the threshold
        did not ask for has its whole year.
    threshold : float or None
        The failure probability that the plan is judged against.
    meets_threshold : bool or None
        None where it was not checked, or where there is no threshold. See `status` too.
    method : str
        How the plan was computed.
    adjusted : bool
        Whether the check changed the interpolated plan.
    annual_failure_probability : list of float
        One for each year of the service life, given that nothing has been repaired so far.
    expected_cost : ExpectedCost
        Present values at the current year.
    hot_spot : dict
        The request, with every default filled in. It can be sent again.
    database : str or None
        The content hash of the database that answered.
    notices : list of Notice
        What was assumed, passed over or is in doubt. `warnings` holds the messages of the graver ones.
    calendar_years : list of int or None
        The inspection years in the calendar, where the year of commissioning was given.
    current_year : int or None
        The year of service that the plan starts from.
    overdue : bool or None
        Whether the threshold has been passed since the last inspection. None where no current year was given.
    equivalent_fdf : float or None
        The FDF of a new hot spot with the same remaining risk.
    additional_years : list of int or None
        Years that would hold the threshold where the owner's campaigns alone cannot.
    cumulative_failure_probability : list of float or None
        Since the last inspection, under the worst of the models that the plan holds. It comes with a cumulative
        threshold.
    standard_errors : StandardErrors or None
        The sampling error of a Monte Carlo answer.
    cracked : bool or None
        Whether the history leaves a crack in place. None for a hot spot with no past.
    repair_depth_mm : float or None
        The depth past which a crack is repaired, where it is not every indication; for "optimal", the one chosen.
    inspection_methods : list of str or None
        With `ndt_options`, the method of each inspection.
    methods_that_hold : list of str or None
        Where the threshold cannot be held, the other methods with which it could.
    critical_depth_mm, assessment_diagram : optional
        With `fracture`: the depth at which a typical crack fails at the median toughness, and its path there.
    remaining_life_years : RemainingLife or None
        For corrosion, with no further gauging or renewal.
    renewal_year : int or None
        For corrosion: the year of service in which the median plate reaches the renewal limit.
    loss_mm, loss_std_mm : list of float or None
        For corrosion: the mean and deviation of the loss at the end of each year, if nothing is renewed.
    due_year : int or None
        The year of service by which the next inspection was or is due, before any campaign moves it.
    probability_if_not_inspected : float or None
        The annual probability next year, if nothing is done now. Risk is ranked by this.
    holds_to_year : int or None
        The last year of service to which the plan holds its threshold and its backstops.
    remedies : list of Remedy or None
        Where the plan is not met, what would hold it. It is empty where the planned inspections do, or nothing does.
    if_found : list of IfFound or None
        With `decision_table`: each outcome of the next inspection, what to do, and when to inspect again.
    decisions : list of RecordedDecision or None
        In a programme: the decisions on this hot spot, in force or not.
    log, method_name : optional
        For a register's row: its rows of the log as they were written, each with its remark and whether it was
        credited; and the register's own word for its method.

    Examples
    --------
    >>> plan = database.plan(detail="F", fdf=3, thickness_mm=25, commissioned_year=2040)
    >>> plan.inspection_years[0], plan.calendar_years[0], plan.status
    (4, 2044, 'met')
    """

    inspection_years: list[int]
    inspection_times: list[float]
    threshold: float | None
    meets_threshold: bool | None
    method: str
    adjusted: bool
    annual_failure_probability: list[float]
    expected_cost: ExpectedCost
    hot_spot: dict[str, Any]
    database: str | None
    warnings: list[str]
    notices: list[Notice] = field(default_factory=list)
    calendar_years: list[int] | None = None
    current_year: int | None = None
    overdue: bool | None = None
    equivalent_fdf: float | None = None
    additional_years: list[int] | None = None
    cumulative_failure_probability: list[float] | None = None
    standard_errors: StandardErrors | None = None
    cracked: bool | None = None
    repair_depth_mm: float | None = None
    inspection_methods: list[str] | None = None
    methods_that_hold: list[str] | None = None
    critical_depth_mm: float | None = None
    assessment_diagram: AssessmentDiagram | None = None
    remaining_life_years: RemainingLife | None = None
    renewal_year: int | None = None
    loss_mm: list[float] | None = None
    loss_std_mm: list[float] | None = None
    due_year: int | None = None
    probability_if_not_inspected: float | None = None
    holds_to_year: int | None = None
    remedies: list[Remedy] | None = None
    if_found: list[IfFound] | None = None
    decisions: list[RecordedDecision] | None = None
    log: list[dict[str, Any]] | None = None
    method_name: str | None = None

    @property
    def status(self) -> Status:
        """The verdict in one word. It is `in_doubt` where the threshold is met beside a notice of danger."""
        return status_of(self.meets_threshold, self.overdue, bool(self.notices) and has_danger(self.notices))

    def with_notices(self, *notices: Notice) -> "Plan":
        """The same plan, with more notices after its own."""
        return replace(self, notices=[*self.notices, *notices], warnings=self.warnings + warnings_of(notices))

    def to_dict(self) -> dict[str, Any]:
        """The plan as the service sends it. Parts that were not asked for are left out."""
        answer = dict(zip(_ALWAYS, _values_always_sent(self), strict=True))
        answer["expected_cost"] = dict(zip(_COST_PARTS, _cost_parts(self.expected_cost), strict=True))
        answer["notices"] = [notice.to_dict() for notice in self.notices]
        answer["status"] = self.status
        answer["due_year"] = self.due_year
        if self.current_year is not None:
            answer["overdue"] = self.overdue
        for name, value in zip(_OPTIONAL, _optional_values(self), strict=True):
            if value is not None:
                answer[name] = value if type(value) in (int, float, bool) else _plain(value)
        return answer


_OPTIONAL = tuple(name for name, each in Plan.__dataclass_fields__.items() if each.default is None)
_ALWAYS = tuple(name for name in Plan.__dataclass_fields__ if name not in _OPTIONAL)
_COST_PARTS = tuple(ExpectedCost.__dataclass_fields__)
_optional_values = attrgetter(*_OPTIONAL)
_values_always_sent = attrgetter(*_ALWAYS)
_cost_parts = attrgetter(*_COST_PARTS)


def _plain(value: Any) -> Any:
    """Nested dataclasses as dicts. `dataclasses.asdict` copies every number, and is slower than a plan."""
    if isinstance(value, list) and value and hasattr(value[0], "__dataclass_fields__"):
        return [_plain(each) for each in value]
    fields = getattr(value, "__dataclass_fields__", None)
    return value if fields is None else {name: _plain(getattr(value, name)) for name in fields}


def _without_current_year(settings: PlanSettings, planned_years: list[int]) -> Notice:
    """What to say of a plan for a real structure that was not told what year it is."""
    start = settings.commissioned_year
    if start is not None and planned_years and start + planned_years[0] < calendar.this_year():
        message = (
            f"The inspection planned for {year_name(planned_years[0], start)} is already in the past. "
            "Give the current year, and the history, to plan from now and to see whether it is overdue."
        )
        return caution("years_past", message, field="current_year")
    since = "the last inspection" if settings.timeline else "commissioning"
    message = f"With no current year the plan starts from {since}, and cannot tell whether an inspection is overdue."
    return info("current_year_not_given", message, field="current_year")


def make_plan(settings: PlanSettings, verdict: Verdict, years: list[int], notices: list[Notice], **fields: Any) -> Plan:
    """The one place where a plan is put together. `fields` are those that follow from none of the other arguments."""
    start = settings.commissioned_year
    timeline = settings.timeline
    knows_current_year = timeline is not None and timeline.knows_current_year
    if not knows_current_year and (timeline or start is not None):
        notices = [*notices, _without_current_year(settings, years)]
    meets_threshold = verdict.meets_threshold
    is_judged = meets_threshold is not None and (verdict.threshold < math.inf or verdict.rests_on)
    fields.update(
        inspection_years=years,
        holds_to_year=verdict.holds_to(settings.current_year, settings.service_life_years) if is_judged else None,
        calendar_years=None if start is None else [start + year for year in years],
        current_year=timeline.current_year if timeline else None,
        threshold=verdict.threshold if verdict.threshold < math.inf else None,
        meets_threshold=meets_threshold,
        overdue=verdict.is_overdue or (False if knows_current_year else None),
        notices=notices,
        warnings=warnings_of(notices) if notices else [],
    )
    return Plan(**fields)
