"""The plans of one hot spot's model, each judged against a threshold and priced."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, info
from genrbi._core.types import FloatArray
from genrbi.planning.decision.advice import beyond_inspection, more_years_sentence, repair_sentence
from genrbi.planning.decision.expected_cost import ledger_of
from genrbi.planning.decision.inspection_rules import Rank, cheapest_rule, cheapest_rules, repair_depths
from genrbi.planning.decision.inspection_years import additional_years, threshold_plan
from genrbi.planning.decision.plan import Plan, make_plan
from genrbi.planning.decision.pricing import YearlyCosts, yearly_costs_of
from genrbi.planning.decision.verdict import Verdict, breach_message, fault_notices
from genrbi.planning.reliability.engines import Engine, given_plan
from genrbi.planning.reliability.probabilities import first_year_over
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.limits import SchedulingLimits, every_year, never_due, no_year, year_mask, years_of
from genrbi.planning.terms.settings import InspectionRule, InspectionRules
from genrbi.planning.updating.hot_spot_model import HotSpotModel

_Model = TypeVar("_Model", bound=HotSpotModel, covariant=True)


class Assessment(NamedTuple):
    """A branch, judged and priced. `faults` word what fails its verdict, and `remarks` what else bears on it.

    One that `is_latest` inspects as late as the threshold allows, with no campaigns to keep to.
    """

    branch: Branch
    rules: InspectionRules
    verdict: Verdict
    costs: YearlyCosts
    faults: list[Notice]
    remarks: list[Notice]
    additional_years: list[int] | None = None
    methods_that_hold: list[str] | None = None
    is_latest: bool = False


class Outcome(NamedTuple):
    """A plan that is only there to be compared with."""

    years: list[int]
    rules: InspectionRules
    verdict: Verdict
    costs: YearlyCosts

    @property
    def ledger(self) -> FloatArray:
        return ledger_of(self.costs.present, self.years)


class PlanWithCosts(NamedTuple):
    """A plan with its costs by year, and its assessment unless it is only interpolated."""

    plan: Plan
    costs: YearlyCosts
    assessment: Assessment | None = None

    @property
    def ledger(self) -> FloatArray:
        return ledger_of(self.costs.present, self.plan.inspection_years)


class Planner(Generic[_Model]):
    """`rule` is the settings' own method and repair depth. `usable_methods` may be suggested where a plan fails.

    `past_pf` is the model's under that rule, or None where no year is past. A planner that does not `explain` gives
    the same years, verdicts and costs, but no remarks, and no years or methods that would hold a plan which fails.
    """

    __slots__ = (
        "_limits",
        "_missed",
        "_worst_past_pf",
        "explains",
        "model",
        "past_pf",
        "rule",
        "settings",
        "usable_methods",
    )

    def __init__(self, model: _Model, usable_methods: Iterable[str] = ()) -> None:
        self.model = model
        self.settings = settings = model.settings
        self.rule = InspectionRule(settings.methods[0], settings.repair.depth_mm)
        self.usable_methods = usable_methods
        self.explains = True
        self.past_pf = model.past_pf(self.rule) if settings.current_year else None
        self._worst_past_pf = [] if self.past_pf is None else self.past_pf.max(axis=0).tolist()
        life = settings.service_life_years
        allowed = every_year(life) if settings.campaigns is None else year_mask(settings.campaigns, life)
        waits = settings.longest_waits(model.last_inspected) + model.backstops
        self._limits = SchedulingLimits(allowed, no_year(life), waits, settings.current_year)
        self._missed = self._limits.missed

    def limits(self, engine: Engine, threshold: float) -> SchedulingLimits:
        """The open years among the campaigns are allowed. An overdue hot spot cannot wait, so this year is forced."""
        now = self.settings.current_year
        if not now:
            return self._limits
        allowed, forced, waits, _ = self._limits
        open_years = engine.open_years
        limits = SchedulingLimits(allowed & open_years, forced, waits, now)
        is_due_now = open_years[now - 1] and (self._passed_in(threshold) or self._missed)
        return limits.forcing([now]) if is_due_now else limits

    def verdict(self, threshold: float, peak: float, years: Sequence[int]) -> Verdict:
        """On inspections in these `years`, under which the constrained probability reaches this `peak`."""
        gap = self._limits.first_gap(years)
        has_failed = self.model.failure is not None
        return Verdict(threshold, peak, self._passed_in(threshold), self._missed, gap, has_failed)

    def best_rule(self, threshold: float) -> InspectionRule:
        """The one method and repair depth that give the cheapest plan to a threshold."""
        return cheapest_rule(self.settings, partial(self._trial, threshold, None))

    def at_threshold(self, threshold: float, rules: InspectionRules | None = None) -> Assessment:
        """The plan that inspects as late as the threshold allows, with the cheapest rules unless they are given."""
        rules = rules or self._cheapest_rules(threshold, None)
        engine = self.model.engine(rules)
        limits = self.limits(engine, threshold)
        branch = threshold_plan(engine, threshold, limits)
        verdict = self._verdict_on(branch, threshold)
        has_campaigns = self.settings.campaigns is not None
        if not (self.explains and (verdict.is_breached or verdict.gap)):
            return self._assessed(branch, rules, verdict, is_latest=not has_campaigns)
        more = additional_years(engine, threshold, limits) if has_campaigns else None
        # No inspection, by any method, comes before the first year.
        can_be_held = verdict.is_breached and branch.constrained_pf[0] <= threshold
        better = self._methods_that_hold(threshold) if can_be_held else None
        start = self.settings.commissioned_year
        why = beyond_inspection(branch.constrained_pf[0] > threshold, has_campaigns, start)
        why += more_years_sentence(more, start) if more else ""
        assessment = self._assessed(branch, rules, verdict, why, is_latest=not has_campaigns)
        return assessment._replace(additional_years=more, methods_that_hold=better)

    def with_years(self, years: Sequence[int], threshold: float, rules: InspectionRules | None = None) -> Assessment:
        """A given plan, with the cheapest rules unless they are given too. Years that are past are left out."""
        rules = rules or self._cheapest_rules(threshold, years)
        branch = given_plan(self.model.engine(rules), years)
        return self._assessed(branch, rules, self._verdict_on(branch, threshold))

    def with_missing_years(self, given: Assessment) -> Assessment:
        """A given plan that fails, with the years that it would need as well."""
        threshold = given.verdict.threshold
        if given.verdict.holds_from_now or not self.explains:
            return given
        engine = self.model.engine(given.rules)
        own = self._limits._replace(allowed=given.branch.inspected)
        if not (more := additional_years(engine, threshold, own)):
            return given
        why = "." + more_years_sentence(more, self.settings.commissioned_year)
        return self._assessed(given.branch, given.rules, given.verdict, why)._replace(additional_years=more)

    def outcome(self, years: Sequence[int], threshold: float, rules: InspectionRules | None = None) -> Outcome:
        """`with_years`, where nothing is to be said of the plan."""
        rules = rules or self._cheapest_rules(threshold, years)
        return self._outcome(given_plan(self.model.engine(rules), years), rules, threshold)

    def topped_up(self, years: Sequence[int], threshold: float, rules: InspectionRules) -> Outcome:
        """A given plan, with whatever more the threshold needs in any year."""
        engine = self.model.engine(rules)
        limits = self.limits(engine, threshold)._replace(allowed=engine.open_years)
        return self._outcome(threshold_plan(engine, threshold, limits.forcing(years)), rules, threshold)

    def _outcome(self, branch: Branch, rules: InspectionRules, threshold: float) -> Outcome:
        costs = yearly_costs_of(self.model, branch, rules, threshold)
        years = branch.years
        return Outcome(years, rules, self.verdict(threshold, branch.peak, years), costs)

    def due_year(self, assessment: Assessment) -> int | None:
        """The year by which the next inspection was or is due: the first of the plan that may take any year."""
        branch, rules, verdict, *_ = assessment
        if verdict.is_overdue:
            return verdict.overdue_since
        if not assessment.is_latest and (verdict.threshold < math.inf or self._limits.waits):
            branch = self._latest(rules, verdict.threshold)
            verdict = self._verdict_on(branch, verdict.threshold)
        elif not assessment.is_latest:
            return None
        life = self.settings.service_life_years
        due = min([verdict.holds_to(self.settings.current_year, life), *branch.years[:1]])
        return due if due < life else None

    def _latest(self, rules: InspectionRules, threshold: float) -> Branch:
        """The plan that may take any year."""
        engine = self.model.engine(rules)
        return threshold_plan(engine, threshold, self._limits._replace(allowed=engine.open_years))

    def probability_if_not_inspected(self, branch: Branch) -> float:
        """The annual probability next year, under the worst posterior that an annual threshold is held on."""
        now = self.settings.current_year
        if now and branch.inspection_time[now - 1]:
            branch = given_plan(self.model.engine(self.rule), ())
        return float((branch.annual_pf if self.settings.cumulative else branch.constrained_pf)[now])

    def rules_with(self, methods: Mapping[int, str], threshold: float) -> InspectionRules:
        """The rules of a plan that states its method for each year, at the cheapest repair depth."""
        years = sorted(methods)
        by_year = [methods.get(year, methods[years[-1]]) for year in range(1, self.settings.service_life_years + 1)]
        at_each_depth = (tuple(InspectionRule(ndt, depth) for ndt in by_year) for depth in repair_depths(self.settings))
        return min(at_each_depth, key=lambda rules: self._trial(threshold, years, rules)[0])

    def judged(self, assessment: Assessment, threshold: float) -> Assessment | None:
        """The same plan at the same cost, if it meets another threshold."""
        verdict = self._verdict_on(assessment.branch, threshold)
        if not verdict.meets_threshold:
            return None
        return self._assessed(assessment.branch, assessment.rules, verdict)._replace(costs=assessment.costs)

    def answer(self, assessment: Assessment, notices: Sequence[Notice], **fields: Any) -> PlanWithCosts:
        """An assessment as a plan, with more `notices` after its own, and the `fields` that its mechanism adds."""
        branch = assessment.branch
        years = branch.years
        own = {
            "inspection_times": [time for time in branch.inspection_time.tolist() if time],
            "annual_failure_probability": branch.annual_pf.tolist(),
            "cumulative_failure_probability": branch.constrained_pf.tolist() if self.settings.cumulative else None,
            "expected_cost": assessment.costs.expected,
            "additional_years": assessment.additional_years,
            "methods_that_hold": assessment.methods_that_hold,
            "adjusted": False,
            "due_year": self.due_year(assessment),
            "probability_if_not_inspected": self.probability_if_not_inspected(branch),
            **self.inspection_fields(assessment.rules, years),
        }
        notices = [*assessment.faults, *assessment.remarks, *notices]
        plan = make_plan(self.settings, assessment.verdict, years, notices, **(own | fields))
        return PlanWithCosts(plan, assessment.costs, assessment)

    def inspection_fields(self, rules: InspectionRules, years: Sequence[int]) -> dict[str, Any]:
        """The fields of a `Plan` that say whether a crack is in place, and how it inspects where that is open."""
        settings = self.settings
        by_year = settings.rule_by_year(rules)
        is_by_size = settings.deepest_repair_mm is not None or settings.repair.depth_mm
        return {
            "cracked": bool(self.model.period.cracks) if settings.timeline else None,
            "repair_depth_mm": by_year[0].repair_depth_mm if is_by_size else None,
            "inspection_methods": [by_year[year - 1].ndt for year in years] if settings.method_costs else None,
        }

    def _verdict_on(self, branch: Branch, threshold: float) -> Verdict:
        verdict = self.verdict(threshold, branch.peak, branch.years if self._limits.waits else ())
        if not verdict.is_breached:
            return verdict
        return verdict._replace(first_over=first_year_over(branch.constrained_pf, threshold))

    def _passed_in(self, threshold: float) -> int | None:
        for year, probability in enumerate(self._worst_past_pf, 1):
            if probability > threshold:
                return year
        return None

    def _cheapest_rules(self, threshold: float, years: Sequence[int] | None) -> InspectionRules:
        if not self.settings.has_choices:
            return self.rule
        return cheapest_rules(self.settings, partial(self._trial, threshold, years))

    def _trial(self, threshold: float, years: Sequence[int] | None, rules: InspectionRules) -> tuple[Rank, list[int]]:
        """The rank and the years of a plan with these rules: in the given `years`, or else to the threshold."""
        engine = self.model.engine(rules)
        if years is None:
            branch = threshold_plan(engine, threshold, self.limits(engine, threshold))
        else:
            branch = given_plan(engine, years)
        excess = 0.0 if branch.peak <= threshold else float(np.maximum(branch.constrained_pf - threshold, 0).sum())
        excess = float(f"{excess:.3e}")  # Or the rounding of the masses would choose, in place of the cost.
        return (excess, yearly_costs_of(self.model, branch, rules, threshold).expected.total), branch.years

    def least_peak(self, rule: InspectionRule, threshold: float, years: Sequence[int] | None = None) -> float:
        """The highest probability that remains with an inspection in every allowed year, or in the given `years`."""
        engine = self.model.engine(rule)
        if years is not None:
            return given_plan(engine, years).peak
        allowed, forced, *_ = self.limits(engine, threshold)
        return engine.follow(threshold, allowed, allowed | forced, never_due(allowed.size)).peak

    def _methods_that_hold(self, threshold: float) -> list[str] | None:
        if self.settings.flooding or self.model.failure:
            return None
        others = (ndt for ndt in self.usable_methods if ndt not in self.settings.methods)
        rules = (self.rule._replace(ndt=ndt) for ndt in others)
        holding = (rule for rule in rules if self.least_peak(rule, threshold) <= threshold)
        return [rule.ndt for rule in holding if not self._is_only_another_look(rule)] or None

    def _is_only_another_look(self, rule: InspectionRule) -> bool:
        """Any other method may look again in the year of a clean result. That must not recommend a weaker one."""
        own, other = self.model.engine(self.rule), self.model.engine(rule)
        if np.array_equal(own.open_years, other.open_years):
            return False
        years = years_of(own.open_years[:-1])
        return bool(given_plan(other, years).constrained_pf.sum() > given_plan(own, years).constrained_pf.sum())

    def _assessed(
        self, branch: Branch, rules: InspectionRules, verdict: Verdict, why: str = ".", is_latest: bool = False
    ) -> Assessment:
        """`why` ends the sentence that reports a breach of the threshold, if there is one."""
        model = self.model
        threshold = verdict.threshold
        breach = ""
        if verdict.is_breached:
            breach = breach_message(branch.constrained_pf, threshold, self.settings.commissioned_year)
            breach += why + self._repair_advice(threshold)
        remarks = []
        if self.explains and model.backstops and verdict.meets_threshold:
            remarks += self._backstop_remarks(branch if is_latest else self._latest(rules, threshold))
        if self.explains and model.other_interpretation and self._is_held_by_others(branch, rules, threshold):
            remarks.append(model.other_interpretation)
        costs = yearly_costs_of(model, branch, rules, threshold)
        return Assessment(
            branch, rules, verdict, costs, fault_notices(verdict, model, breach), remarks, is_latest=is_latest
        )

    def _backstop_remarks(self, latest: Branch) -> list[Notice]:
        """Say which backstop, if any, first asks for a year in which neither eq. 4 nor the longest interval does."""
        years = latest.years
        for count, year in enumerate(years):
            is_by_threshold = latest.inspection_time[year - 1] > year
            # Of waits that end together the first is given, and that is the owner's, which has no working.
            gap = None if is_by_threshold else self._limits.first_gap(years[:count])
            if gap and gap.due == year and gap.wait.working:
                due = year_name(year, self.settings.commissioned_year)
                first = f"A backstop sets the next inspection: by {due}."
                lead = "The threshold sets the next inspection, and a backstop adds later ones." if count else first
                return [info("backstop", f"{lead} {gap.wait.working}", field="backstop")]
        return []

    def _repair_advice(self, threshold: float) -> str:
        if not self.model.period.cracks:
            return ""
        uninspected = given_plan(self.model.engine(self.rule), ())
        last_safe_year = (first_year_over(uninspected.constrained_pf, threshold) or 1) - 1
        return repair_sentence(last_safe_year, self.settings.current_year, self.settings.commissioned_year)

    def _is_held_by_others(self, branch: Branch, rules: InspectionRules, threshold: float) -> bool:
        """Whether the plan is earlier than the hot spot's own posterior would ask."""
        if self.past_pf is not None and self._passed_in(threshold) != first_year_over(self.past_pf[0], threshold):
            return True
        own = self.model.own_engine(rules)
        return threshold_plan(own, threshold, self.limits(own, threshold)).years != branch.years
