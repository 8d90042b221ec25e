"""One model under one set of terms: its plans, each judged against a threshold and priced."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, danger
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.choosing import Rank, Trial, cheapest_check, cheapest_checks, repair_depths
from genrbi.planning.engine import Branch, Engine, no_year
from genrbi.planning.engines import Check, Checks, Engines
from genrbi.planning.limits import Limit, Limits, backstop_notice, gap_notice, overdue_notice, within_limits
from genrbi.planning.policies import breach, first_year_over, given_plan, threshold_plan, year_mask
from genrbi.planning.pricing import Priced, price_branch

_Engines = TypeVar("_Engines", bound=Engines, covariant=True)


class Assessment(NamedTuple):
    """A branch as a plan. `faults` say why it does not meet its threshold, and `remarks` what else bears on it."""

    branch: Branch
    checks: Checks
    threshold: float
    priced: Priced
    faults: list[Notice]
    remarks: Sequence[Notice] = ()
    overdue: bool | None = None
    additional_years: list[int] | None = None
    methods_that_hold: list[str] | None = None


class Planner(Generic[_Engines]):
    """Tries plans on the engines of one hot spot.

    `other_methods` are those that may be suggested where the threshold cannot be held.
    """

    __slots__ = ("_allowed", "_other_methods", "_past", "check", "engines", "limits", "terms")

    def __init__(self, engines: _Engines, other_methods: Iterable[str] = ()) -> None:
        self.engines = engines
        self.terms = terms = engines.terms
        self.check = Check(next(iter(terms.method_costs)) if terms.method_costs else terms.ndt, terms.repair.depth_mm)
        self._other_methods = other_methods
        self._allowed = None if terms.campaigns is None else year_mask(terms.campaigns, terms.service_life_years)
        self._past: list[FloatArray] = engines.past_probabilities(self.check) if terms.timeline else []
        longest = [Limit(engines.last_inspected, years) for years in [terms.longest_interval_years] if years]
        self.limits = Limits([*longest, *engines.backstops], terms.service_life_years, terms.current_year)

    @property
    def engine(self) -> Engine:
        """For the terms' own method and repair depth."""
        return self.engines.joint(self.check)

    def best_check(self, threshold: float) -> Check:
        """The one method and repair depth that give the cheapest plan to a threshold."""
        return cheapest_check(
            self.terms, self._trial(lambda engine: self._threshold_branch(engine, threshold)[0], threshold)
        )

    def at_threshold(self, threshold: float, checks: Checks | None = None) -> Assessment:
        """The plan that inspects as late as the threshold allows, with the cheapest checks unless they are given."""
        checks = checks or self._cheapest(lambda engine: self._threshold_branch(engine, threshold)[0], threshold)
        engine = self.engines.joint(checks)
        branch, fault = self._threshold_branch(engine, threshold)
        if not fault and self.limits.due(branch.years) is None:
            return self._assessed(branch, checks, threshold, None)
        more = self._additional_years(engine, threshold)
        # No inspection, by any method, comes before the first year.
        better = self._methods_that_hold(threshold) if fault and branch.limited[0] <= threshold else None
        if fault and more:
            start = self.terms.commissioned_year
            named = ", ".join(str(year + (start or 0)) for year in more)
            fault += f" It needs these years{' of service' * (start is None)} as well: {named}."
        if fault and better:
            fault += f" These methods would hold it: {', '.join(better)}."
        return self._assessed(branch, checks, threshold, fault)._replace(
            additional_years=more, methods_that_hold=better
        )

    def _additional_years(self, engine: Engine, threshold: float) -> list[int] | None:
        """Years that would hold the threshold and the limits beside the campaigns; None if no years can."""
        if self._allowed is None:
            return None
        campaigns = self._allowed | self.due_now(threshold)

        def beside_campaigns(forced: BoolArray) -> tuple[Branch, str | None]:
            return engine.follow(threshold, engine.open_years, forced | campaigns), None

        branch, _ = within_limits(beside_campaigns, engine.open_years, self.limits)
        if not branch.meets(threshold):
            branch, fault = self._threshold_branch(engine, threshold, no_year(campaigns.size))
            if fault:
                return None
        return [year for year in branch.years if not campaigns[year - 1]]

    def with_years(self, years: Sequence[int], threshold: float, checks: Checks | None = None) -> Assessment:
        """A given plan, with the cheapest checks unless they are given too. Years that are past are left out."""
        checks = checks or self._cheapest(lambda engine: given_plan(engine, years), threshold)
        branch = given_plan(self.engines.joint(checks), years)
        if branch.meets(threshold):
            return self._assessed(branch, checks, threshold, None)
        return self._assessed(
            branch, checks, threshold, f"{breach(branch.limited, threshold, self.terms.commissioned_year)}."
        )

    def checks_with(self, methods: Mapping[int, str], threshold: float) -> Checks:
        """The checks of a plan that states its method for each year, at the cheapest repair depth."""
        years = sorted(methods)
        life = self.terms.service_life_years
        by_year = [methods.get(year, methods[years[-1]]) for year in range(1, life + 1)]
        trial = self._trial(lambda engine: given_plan(engine, years), threshold)
        depths = repair_depths(self.terms)
        return min((tuple(Check(ndt, depth) for ndt in by_year) for depth in depths), key=lambda each: trial(each)[0])

    def judged(self, assessment: Assessment, threshold: float) -> Assessment | None:
        """The same plan at the same cost, if it meets another threshold."""
        if not assessment.branch.meets(threshold):
            return None
        again = self._assessed(assessment.branch, assessment.checks, threshold, None)
        return None if again.faults else again._replace(priced=assessment.priced)

    def plan_fields(self, assessment: Assessment) -> dict[str, Any]:
        """The fields of a `Plan` that follow from an assessment."""
        terms = self.terms
        branch = assessment.branch
        fields = {
            "inspection_times": [time for time in branch.due.tolist() if time],
            "threshold": assessment.threshold,
            "meets_threshold": not assessment.faults,
            "annual_failure_probability": branch.annual.tolist(),
            "expected_cost": assessment.priced.expected_cost(terms.current_year),
            "additional_years": assessment.additional_years,
            "methods_that_hold": assessment.methods_that_hold,
            "cumulative_failure_probability": branch.limited.tolist() if terms.cumulative else None,
        }
        if terms.timeline:
            fields |= {"overdue": assessment.overdue, "cracked": bool(self.engines.weld.cracks)}
        return fields | self.check_fields(assessment.checks, branch.years) if terms.has_choices else fields

    def check_fields(self, checks: Checks, years: Sequence[int]) -> dict[str, Any]:
        """The fields of a `Plan` that say how it inspects, where the terms leave that open."""
        by_year = (checks,) * self.terms.service_life_years if isinstance(checks, Check) else checks
        is_by_size = self.terms.deepest_repair_mm is not None or self.terms.repair.depth_mm
        return {
            "repair_depth_mm": by_year[0].repair_depth_mm if is_by_size else None,
            "inspection_methods": [by_year[year - 1].ndt for year in years] if self.terms.method_costs else None,
        }

    def due_now(self, threshold: float) -> BoolArray:
        """A mask of the current year if the hot spot is overdue, since it then cannot wait for a campaign."""
        life = self.terms.service_life_years
        if self.terms.current_year and any(self.overdue_faults(threshold)):
            return year_mask([self.terms.current_year], life)
        return no_year(life)

    def topped_up(self, years: Sequence[int], threshold: float, checks: Checks) -> Assessment:
        """A given plan, with whatever more the threshold needs."""
        forced = year_mask(years, self.terms.service_life_years)
        branch, fault = self._threshold_branch(self.engines.joint(checks), threshold, forced)
        return self._assessed(branch, checks, threshold, fault)

    def _threshold_branch(
        self, engine: Engine, threshold: float, given: BoolArray | None = None
    ) -> tuple[Branch, str | None]:
        """Years that are `given` are inspected besides, and free the plan of its campaigns."""
        allowed = self._allowed if given is None else None
        start = self.terms.commissioned_year
        certain = self.due_now(threshold) if given is None else given | self.due_now(threshold)
        if not self.limits.each:
            return threshold_plan(engine, threshold, allowed, start, certain)
        usable = engine.open_years if allowed is None else engine.open_years & allowed
        return within_limits(
            lambda forced: threshold_plan(engine, threshold, allowed, start, forced | certain), usable, self.limits
        )

    def _cheapest(self, policy: Callable[[Engine], Branch], threshold: float) -> Checks:
        terms = self.terms
        if terms.deepest_repair_mm is None and len(terms.method_costs or ()) < 2:
            return self.check
        return cheapest_checks(terms, self._trial(policy, threshold))

    def _trial(self, policy: Callable[[Engine], Branch], threshold: float) -> Trial:
        def trial(checks: Checks) -> tuple[Rank, list[int]]:
            branch = policy(self.engines.joint(checks))
            cost = price_branch(self.engines, branch, checks, threshold).expected_cost(self.terms.current_year).total
            excess = 0.0 if branch.meets(threshold) else float(np.maximum(branch.limited - threshold, 0).sum())
            return (excess, cost), branch.years

        return trial

    def _methods_that_hold(self, threshold: float) -> list[str] | None:
        if self.terms.flooding or self.engines.failure:
            return None
        holding = []
        for ndt in self._other_methods:
            engine = self.engines.joint(self.check._replace(ndt=ndt))
            usable = engine.open_years if self._allowed is None else engine.open_years & self._allowed
            if engine.follow(threshold, usable, usable).meets(threshold):
                holding.append(ndt)
        return holding or None

    def _assessed(self, branch: Branch, checks: Checks, threshold: float, fault: str | None) -> Assessment:
        terms = self.terms
        priced = price_branch(self.engines, branch, checks, threshold)
        faults = list(self.overdue_faults(threshold)) if terms.timeline else []
        overdue = True if faults else (False if terms.timeline and terms.timeline.knows_current_year else None)
        if fault:
            faults.append(danger("threshold_not_met", fault + self._advice(threshold)))
        faults += self.gap_faults(branch.years)
        other_reading = self.engines.other_reading
        remarks = [other_reading] if other_reading and self._is_held_by_others(branch, checks, threshold) else []
        if self.engines.backstops and not (faults or self.engines.failure):
            remarks[:0] = self.backstop_remarks(self.engines.joint(checks), threshold)
        if self.engines.failure:
            faults = [self.engines.failure]
        return Assessment(branch, checks, threshold, priced, faults, remarks, overdue)

    def overdue_faults(self, threshold: float) -> Iterator[Notice]:
        years_over = [year for past in self._past if (year := first_year_over(past, threshold))]
        by_limit = self.limits.overdue
        if years_over and not (by_limit and by_limit.limit.working and by_limit.due < min(years_over) - 1):
            yield danger("overdue", self._overdue_message(threshold, min(years_over)))
        elif by_limit:
            yield overdue_notice(by_limit, self.terms.commissioned_year)

    def _overdue_message(self, threshold: float, first_over: int) -> str:
        start = self.terms.commissioned_year
        since = f"the threshold of {threshold:.3g} has been passed since {year_name(first_over, start)}"
        due = year_name(first_over - 1, start)
        if first_over == 1:
            return f"Overdue: {since}."
        if first_over - 1 == self.engines.last_inspected:
            made = [
                seen.when for weld in self.engines.welds for seen in weld.observations if seen.year == first_over - 1
            ]
            return f"Overdue: {since}, in spite of the inspection {made[-1] if made else f'in {due}'}."
        return f"Overdue: an inspection was due in {due}{' of service' * (start is None)}, and {since}."

    def gap_faults(self, years: Sequence[int]) -> list[Notice]:
        gaps = self.limits.gaps(years) if self.limits.each else []
        return [gap_notice(gap, self.terms.commissioned_year) for gap in gaps[:1]]

    def backstop_remarks(self, engine: Engine, threshold: float) -> list[Notice]:
        """Say which backstop, if any, asks for more than the threshold and the longest interval do."""
        of_owner = self.limits._replace(each=[limit for limit in self.limits.each if not limit.working])
        branch, _ = within_limits(
            lambda forced: threshold_plan(engine, threshold, forced=forced), engine.open_years, of_owner
        )
        start = self.terms.commissioned_year
        first = min(branch.years, default=self.terms.service_life_years)
        return [backstop_notice(gap, gap.due < first, start) for gap in self.limits.gaps(branch.years)[:1]]

    def _advice(self, threshold: float) -> str:
        if not self.engines.weld.cracks:
            return ""
        last_safe_year = (first_year_over(given_plan(self.engine, ()).limited, threshold) or 1) - 1
        when = f"by {year_name(last_safe_year, self.terms.commissioned_year)}"
        return f" Repair the measured crack {when if last_safe_year > self.terms.current_year else 'now'}."

    def _is_held_by_others(self, branch: Branch, checks: Checks, threshold: float) -> bool:
        """Whether the plan is earlier than the hot spot's own probabilities would ask."""
        if first_year_over(np.max(self._past, axis=0), threshold) != first_year_over(self._past[0], threshold):
            return True
        own = self.engines.each(checks)[0]
        return self._threshold_branch(own, threshold)[0].years != branch.years
