"""The plans of one hot spot of a database, by whichever method it asks for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.spec import Spec
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.models import modelled
from genrbi.hot_spots.request import GivenPlan, HotSpot
from genrbi.hot_spots.resolving import ResolvedHotSpot
from genrbi.planning.answers import Plan, make_plan
from genrbi.planning.deterioration import equivalent_life_factor
from genrbi.planning.engine import failing_at_all
from genrbi.planning.engines import Checks
from genrbi.planning.fracture import CriticalCrack
from genrbi.planning.integration import IntegratedEngines
from genrbi.planning.planner import Assessment, Planner
from genrbi.planning.policies import given_plan
from genrbi.planning.pricing import Priced, ledger_of
from genrbi.planning.terms import Terms

_UNCHECKED = caution(
    "not_checked",
    "Interpolated and not checked: this plan may pass its threshold, and its probabilities and costs are "
    "those of neighbouring plans. Use method=checked to plan by.",
)
_CORNER_FAILS = danger(
    "neighbour_not_met", "A neighbouring plan in the grid cannot hold its threshold, so this one may well not."
)
_ABOVE_WATER = ("mpi_good", "mpi_above_water")


class Costed(NamedTuple):
    """A plan with its costs by year, and its assessment unless it is only interpolated."""

    plan: Plan
    priced: Priced
    assessment: Assessment | None = None

    @property
    def ledger(self) -> FloatArray:
        return ledger_of(self.priced.present_costs(self.plan.current_year or 0), self.plan.inspection_years)


@dataclass(frozen=True, slots=True)
class _OtherMethods:
    """The database's methods that could be used at a hot spot instead. They are listed only when a plan fails."""

    spec: Spec
    hot_spot: ResolvedHotSpot

    def __iter__(self) -> Iterator[str]:
        terms = self.hot_spot.terms
        unfit = {
            *terms.methods,
            *(_ABOVE_WATER if self.hot_spot.point.environment != "air" else ()),
        }
        return (ndt for ndt in self.spec.ndt if ndt not in unfit)


class HotSpotPlanner:
    """Resolves one request, and makes its model only when a plan needs it."""

    __slots__ = ("_critical", "_equivalent_fdf", "_planner", "catalogue", "hot_spot", "notices")

    def __init__(self, catalogue: Catalogue, request: HotSpot) -> None:
        self.catalogue = catalogue
        self.hot_spot = catalogue.resolver.resolve(request)
        self.notices = [*self.hot_spot.notices, *(() if request.method == "direct" else catalogue.doubts)]
        self._planner: Planner[IntegratedEngines] | None = None
        self._equivalent_fdf: float | None = None
        self._critical: CriticalCrack | None = None

    @property
    def request(self) -> HotSpot:
        return self.hot_spot.request

    @property
    def terms(self) -> Terms:
        return self.hot_spot.terms

    @property
    def echo(self) -> dict[str, Any]:
        return self.hot_spot.echo

    @property
    def fracture_fields(self) -> dict[str, Any]:
        return self._critical.plan_fields() if self._critical else {}

    @property
    def planner(self) -> Planner[IntegratedEngines]:
        if self._planner is None:
            engines, notices, self._critical = modelled(self.catalogue, self.hot_spot)
            self._planner = Planner(engines, _OtherMethods(self.catalogue.spec, self.hot_spot))
            self.notices += notices
        return self._planner

    def plan(self) -> Plan:
        """The plan that the hot spot asks for."""
        return self.costed_plan().plan

    def costed_plan(self) -> Costed:
        threshold = self.hot_spot.threshold
        if threshold != "optimal":
            return self.at_threshold(threshold)
        highest = self.hot_spot.request.max_threshold
        stored = self.catalogue.spec.axes.threshold
        if stored[0] > highest:
            fault = "is below every threshold of this database"
            raise InputError.of("max_threshold", fault, highest, f"{stored[0]:g} or above")
        return min((self.best_holding(threshold) for threshold in stored if threshold <= highest), key=self.preference)

    def preference(self, costed: Costed) -> tuple[bool, bool, float]:
        """Sorts the cheapest plan first, but one that is known to pass its threshold after all that are not."""
        plan = costed.plan
        fails = plan.meets_threshold is False
        peak = max(plan.cumulative_failure_probability or plan.annual_failure_probability)
        return fails, fails and peak > self.hot_spot.request.max_threshold, plan.expected_cost.total

    def best_holding(self, threshold: float) -> Costed:
        """The plan for a threshold. If it fails that one, it is judged against the lowest acceptable one that it meets.

        It may well be both cheaper and safer than the plan that is made for that higher threshold.
        """
        costed = self.at_threshold(threshold)
        if costed.assessment and costed.assessment.faults:
            for higher in self.catalogue.spec.axes.threshold:
                is_acceptable = threshold < higher <= self.hot_spot.request.max_threshold
                if is_acceptable and (assessment := self.planner.judged(costed.assessment, higher)):
                    return self._checked(assessment)
        return costed

    def at_threshold(self, threshold: float) -> Costed:
        hot_spot = self.hot_spot
        terms = hot_spot.terms
        method = hot_spot.request.method
        ranges = self.catalogue.resolver.ranges
        # A class may set a threshold past the stored ones, which only the stored plans need.
        if method == "interpolate" or (method == "checked" and hot_spot.request.consequence_thresholds is None):
            ranges.check_threshold(hot_spot.request, threshold)
        is_stored_kind = terms.cumulative == (self.catalogue.spec.threshold_kind == "cumulative")
        if method == "direct" or not (hot_spot.has_stored_plans and is_stored_kind and ranges.has_threshold(threshold)):
            return self._checked(self.planner.at_threshold(threshold))
        grid = self.catalogue.grid
        corners = grid.corners(hot_spot.point, threshold)
        times = grid.times(corners, terms.service_life_years)
        years = [int(time) for time in times]
        if method == "checked":
            if terms.timeline:
                open_years = self.planner.engine.open_years
                years = [year for year in years if open_years[year - 1]]
            return self._checked(self.planner.at_threshold(threshold), years)
        annual, events, corner_fails = grid.outcome(corners, terms.service_life_years, terms.repair)
        priced = Priced(events, terms.prices)
        plan = self._plan(
            years,
            [_UNCHECKED, _CORNER_FAILS] if corner_fails else [_UNCHECKED],
            inspection_times=times,
            threshold=threshold,
            meets_threshold=None,
            method=method,
            adjusted=False,
            annual_failure_probability=annual.tolist(),
            expected_cost=priced.expected_cost(0),
        )
        return Costed(plan, priced)

    def with_years(self, years: Sequence[int], threshold: float, checks: Checks | None = None) -> Costed:
        """A given plan, judged against a threshold. Years that are past are left out."""
        return self._checked(self.planner.with_years(years, threshold, checks))

    def evaluated(self, given: GivenPlan) -> Plan:
        """The caller's own years. Those of the hot spot's own plan get its methods and its repair depth."""
        planner = self.planner
        years = sorted(given.inspection_years)
        threshold = float(self.hot_spot.threshold)
        methods = dict(zip(given.inspection_years, given.inspection_methods or (), strict=False))
        if self.terms.deepest_repair_mm or len(self.terms.method_costs or ()) > 1:
            own = planner.at_threshold(threshold)
            own_methods = planner.check_fields(own.checks, years)["inspection_methods"]
            if own.branch.years == years and (not methods or own_methods == [methods[year] for year in years]):
                return self.with_years(years, threshold, own.checks).plan
        return self.with_years(years, threshold, planner.checks_with(methods, threshold) if methods else None).plan

    def topped_up(self, years: Sequence[int], threshold: float, checks: Checks) -> Costed:
        """A given plan, with whatever more the threshold needs."""
        return self._checked(self.planner.topped_up(years, threshold, checks))

    def equivalent_fdf(self, probability: float) -> float:
        """The FDF of a new hot spot that, uninspected, fails within the service life with this probability."""
        life = self.hot_spot.terms.service_life_years
        factor = equivalent_life_factor(self.planner.engines.model, life, probability)
        return factor * self.hot_spot.point.values["fdf"] * REFERENCE_LIFE_YEARS / life

    def _checked(self, assessment: Assessment, interpolated_years: list[int] | None = None) -> Costed:
        planner = self.planner
        years = assessment.branch.years
        if planner.terms.timeline and self._equivalent_fdf is None:
            uninspected = given_plan(planner.engines.each(planner.check)[0], ())
            self._equivalent_fdf = self.equivalent_fdf(failing_at_all(uninspected.annual))
        plan = self._plan(
            years,
            [*assessment.faults, *assessment.remarks],
            method="direct" if self.hot_spot.request.method == "direct" else "checked",
            adjusted=interpolated_years is not None and interpolated_years != years,
            equivalent_fdf=self._equivalent_fdf,
            **planner.plan_fields(assessment),
            **self.fracture_fields,
        )
        return Costed(plan, assessment.priced, assessment)

    def _plan(self, years: list[int], notices: list[Notice], **fields: Any) -> Plan:
        hot_spot = self.hot_spot
        database = self.catalogue.header.content_hash
        return make_plan(
            hot_spot.terms, years, notices + self.notices, hot_spot=hot_spot.echo, database=database, **fields
        )
