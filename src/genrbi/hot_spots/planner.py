"""The plans of one hot spot of a database, by whichever method it asks for."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.notices import caution, danger
from genrbi._core.stopping import OutOfTimeError
from genrbi.hot_spots.bulk import plan_if_plain
from genrbi.hot_spots.decision_table import NextInspection, weld_table, with_table
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.models import model_of
from genrbi.hot_spots.remedies import needs_remedies, weld_remedies, with_remedies
from genrbi.hot_spots.replanning import Fields, Replanner
from genrbi.hot_spots.request import GivenPlan, HotSpot
from genrbi.hot_spots.scheduling import refuse_past_years
from genrbi.planning.decision.advice import IfFound, Remedy
from genrbi.planning.decision.plan import Plan, make_plan
from genrbi.planning.decision.planner import Assessment, Planner, PlanWithCosts
from genrbi.planning.decision.pricing import YearlyCosts
from genrbi.planning.decision.verdict import Verdict
from genrbi.planning.deterioration.fracture import CriticalCrack
from genrbi.planning.deterioration.model import equivalent_life_factor
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.reliability.probabilities import cumulative_failure_probability
from genrbi.planning.terms.settings import InspectionRule, PlanSettings
from genrbi.planning.updating.quadrature_model import QuadratureModel

_UNCHECKED = caution(
    "not_checked",
    "Interpolated and not checked: this plan may pass its threshold, and its probabilities and costs are "
    "those of neighbouring plans. Use method=checked to plan by.",
)
_CORNER_FAILS = danger(
    "neighbour_not_met", "A neighbouring plan in the grid cannot hold its threshold, so this one may well not."
)


class HotSpotPlanner:
    """Resolves one request, and makes its model only when a plan needs it."""

    __slots__ = ("_critical", "_equivalent_fdf", "_planner", "generic", "hot_spot", "notices")

    def __init__(self, generic: GenericDatabase, request: HotSpot) -> None:
        self.generic = generic
        self.hot_spot = generic.resolver.resolve(request)
        self.notices = [*self.hot_spot.notices, *(() if request.method == "direct" else generic.doubts)]
        self._planner: Planner[QuadratureModel] | None = None
        self._equivalent_fdf: float | None = None
        self._critical: CriticalCrack | None = None

    @property
    def request(self) -> HotSpot:
        return self.hot_spot.request

    @property
    def settings(self) -> PlanSettings:
        return self.hot_spot.settings

    @property
    def echo(self) -> dict[str, Any]:
        return self.hot_spot.echo

    @property
    def fracture_fields(self) -> dict[str, Any]:
        return self._critical.plan_fields() if self._critical else {}

    @property
    def planner(self) -> Planner[QuadratureModel]:
        if self._planner is None:
            model, notices, self._critical = model_of(self.generic, self.hot_spot)
            is_in_air = self.request.environment == "air"
            self._planner = Planner(model, self.generic.spec.ndt if is_in_air else self.generic.methods_under_water)
            self.notices += notices
        return self._planner

    def plan(self) -> Plan:
        """The plan that the hot spot asks for, with its advice. A plain one comes sooner from the bulk kernel."""
        return plan_if_plain(self) or self.plan_in_steps()

    def plan_in_steps(self) -> Plan:
        return self.advised(self.plan_with_costs())

    def advised(self, with_costs: PlanWithCosts) -> Plan:
        """One of its plans, with remedies where that is not met, and with any decision table that is asked for."""
        try:
            plan = with_remedies(with_costs, self.remedies(with_costs))
        except OutOfTimeError:
            message = "The service had no time or memory left to look for remedies. The command line has no such limit."
            plan = with_costs.plan.with_notices(caution("no_time_for_remedies", message))
        if self.request.decision_table:
            table = self.if_found(plan.inspection_years, plan.inspection_methods, plan.repair_depth_mm)
            plan = with_table(plan, table)
        return plan

    def if_found(
        self, years: list[int], methods: list[str] | None, repair_depth_mm: float | None, threshold: float | None = None
    ) -> list[IfFound]:
        """The decision table of a plan with these fields. A `threshold` stands in place of the hot spot's own."""
        if not years:
            return []
        planner = self.planner
        rule = InspectionRule(methods[0] if methods else planner.rule.ndt, repair_depth_mm or 0.0)
        return weld_table(NextInspection(self.replanner(threshold), planner.model, years[0], years[1:]), rule)

    def replanner(self, threshold: float | None = None) -> Replanner:
        return replanner_of(self.generic, self.echo, threshold)

    def remedies(self, with_costs: PlanWithCosts) -> list[Remedy] | None:
        """None for a plan that is met, or not checked."""
        plan, _, assessment = with_costs
        if assessment is None or plan.meets_threshold is not False:
            return None
        planner = self.planner
        verdict = assessment.verdict
        if not needs_remedies(verdict, planner.model):
            return []
        methods = assessment.methods_that_hold or ()
        if self.request.inspection_years is not None and verdict.is_breached and not self.settings.flooding:
            methods = [ndt for ndt in planner.usable_methods if ndt not in self.settings.methods]
        return weld_remedies(self.replanner(), plan, verdict, methods)

    def plan_with_costs(self) -> PlanWithCosts:
        if self.request.inspection_years is not None:
            return self._evaluated(self.request.inspection_years)
        threshold = self.hot_spot.threshold
        if threshold != "optimal":
            return self.at_threshold(threshold)
        highest = self.request.max_threshold
        stored = self.generic.spec.axes.threshold
        if stored[0] > highest:
            fault = "is below every threshold of this database"
            raise InputError.of("max_threshold", fault, highest, f"{stored[0]:g} or above")
        return min((self.best_holding(threshold) for threshold in stored if threshold <= highest), key=self.preference)

    def preference(self, with_costs: PlanWithCosts) -> tuple[bool, bool, float]:
        """Sorts the cheapest plan first, but one that is known to pass its threshold after all that are not."""
        plan = with_costs.plan
        fails = plan.meets_threshold is False
        peak = max(plan.cumulative_failure_probability or plan.annual_failure_probability)
        return fails, fails and peak > self.request.max_threshold, plan.expected_cost.total

    def best_holding(self, threshold: float) -> PlanWithCosts:
        """The plan for a threshold. If it fails that one, it is judged against the lowest acceptable one that it meets.

        It may well be both cheaper and safer than the plan that is made for that higher threshold.
        """
        with_costs = self.at_threshold(threshold)
        if with_costs.assessment and not with_costs.plan.meets_threshold:
            for higher in self.generic.spec.axes.threshold:
                is_acceptable = threshold < higher <= self.request.max_threshold
                if is_acceptable and (assessment := self.planner.judged(with_costs.assessment, higher)):
                    return self.answer(assessment)
        return with_costs

    def at_threshold(self, threshold: float) -> PlanWithCosts:
        hot_spot = self.hot_spot
        settings = hot_spot.settings
        method = hot_spot.request.method
        ranges = self.generic.resolver.ranges
        # A class may set a threshold past the stored ones, which only the stored plans need.
        if method == "interpolate" or (method == "checked" and hot_spot.request.consequence_thresholds is None):
            ranges.check_threshold(hot_spot.request, threshold)
        is_stored_kind = settings.cumulative == (self.generic.spec.threshold_kind == "cumulative")
        if method == "direct" or not (hot_spot.has_stored_plans and is_stored_kind and ranges.has_threshold(threshold)):
            return self.answer(self.planner.at_threshold(threshold))
        grid = self.generic.grid
        if method == "checked" and not grid.has_plans:
            return self.answer(self.planner.at_threshold(threshold))
        corners = grid.corners(hot_spot.point, threshold)
        times = grid.times(corners, settings.service_life_years)
        years = [int(time) for time in times]
        if method == "checked":
            if settings.timeline:
                open_years = self.planner.model.own_engine(self.planner.rule).open_years
                years = [year for year in years if open_years[year - 1]]
            return self.answer(self.planner.at_threshold(threshold), years)
        annual_pf, events, corner_fails = grid.outcome(corners, settings.service_life_years, settings.repair)
        costs = YearlyCosts(events, settings.prices)
        plan = make_plan(
            settings,
            Verdict(threshold, is_checked=False),
            years,
            [_UNCHECKED, _CORNER_FAILS, *self.notices] if corner_fails else [_UNCHECKED, *self.notices],
            inspection_times=times,
            method=method,
            adjusted=False,
            due_year=years[0] if years else None,
            probability_if_not_inspected=float(annual_pf[0]),
            annual_failure_probability=annual_pf.tolist(),
            expected_cost=costs.expected,
            hot_spot=hot_spot.echo,
            database=self.generic.header.content_hash,
        )
        return PlanWithCosts(plan, costs)

    def _evaluated(self, given: tuple[int, ...]) -> PlanWithCosts:
        """The caller's own years. Those of the hot spot's own plan get its methods and its repair depth."""
        planner = self.planner
        refuse_past_years(given, self.settings.current_year)
        years = sorted(given)
        threshold = float(self.hot_spot.threshold)
        methods = dict(zip(given, getattr(self.request, "inspection_methods", None) or (), strict=False))
        rules = None
        if self.settings.has_choices:
            own = planner.at_threshold(threshold)
            own_by_year = self.settings.rule_by_year(own.rules)
            if own.branch.years == years and all(own_by_year[year - 1].ndt == ndt for year, ndt in methods.items()):
                rules = own.rules
        if methods and rules is None:
            rules = planner.rules_with(methods, threshold)
        return self.answer(planner.with_missing_years(planner.with_years(years, threshold, rules)))

    def equivalent_fdf(self, probability: float) -> float:
        """The FDF of a new hot spot that, uninspected, fails within the service life with this probability."""
        life = self.settings.service_life_years
        weight, log_life, scale, *_ = self.planner.model.deterioration
        factor = equivalent_life_factor(weight, log_life + scale.location, scale.scatter, life, probability)
        return self.hot_spot.fdf_with(factor)

    def answer(self, assessment: Assessment, interpolated_years: list[int] | None = None) -> PlanWithCosts:
        planner = self.planner
        if planner.settings.timeline and self._equivalent_fdf is None:
            uninspected = given_plan(planner.model.own_engine(planner.rule), ())
            self._equivalent_fdf = self.equivalent_fdf(cumulative_failure_probability(uninspected.annual_pf))
        return planner.answer(
            assessment,
            self.notices,
            method="direct" if self.request.method == "direct" else "checked",
            adjusted=interpolated_years is not None and interpolated_years != assessment.branch.years,
            equivalent_fdf=self._equivalent_fdf,
            hot_spot=self.hot_spot.echo,
            database=self.generic.header.content_hash,
            **self.fracture_fields,
        )


def replanner_of(generic: GenericDatabase, echo: Mapping[str, Any], threshold: float | None = None) -> Replanner:
    """For a plan's `hot_spot`, without any fields that only a system has."""
    fields = {name: value for name, value in echo.items() if name in GivenPlan.model_fields}
    return Replanner(fields, partial(_planner_of, generic), threshold)


def _planner_of(generic: GenericDatabase, fields: Fields) -> HotSpotPlanner:
    return HotSpotPlanner(generic, (GivenPlan if "inspection_methods" in fields else HotSpot).parse(fields))
