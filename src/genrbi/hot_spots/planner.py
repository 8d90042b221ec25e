"""The plans of one hot spot of a database, by whichever method it asks for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.direct import direct_deterioration
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.answers import Plan, make_plan
from genrbi.planning.deterioration import equivalent_life_factor
from genrbi.planning.engine import failing_at_all
from genrbi.planning.planner import Assessment, Planner
from genrbi.planning.policies import given_plan

_UNCHECKED = caution(
    "not_checked",
    "Interpolated and not checked: this plan may pass its threshold, and its probabilities and costs are "
    "those of neighbouring plans. Use method=checked to plan by.",
)
_CORNER_FAILS = danger(
    "neighbour_not_met", "A neighbouring plan in the grid cannot hold its threshold, so this one may well not."
)


class Costed(NamedTuple):
    """A plan, and its expected inspections, repairs and failures in each year: [event, year − 1]."""

    plan: Plan
    events: FloatArray


class HotSpotPlanner:
    """Resolves one request, and makes its model only when a plan needs it."""

    __slots__ = ("_planner", "catalogue", "hot_spot", "notices")

    def __init__(self, catalogue: Catalogue, request: HotSpot) -> None:
        self.catalogue = catalogue
        self.hot_spot = catalogue.resolver.resolve(request)
        self.notices = [*self.hot_spot.notices, *(() if request.method == "direct" else catalogue.doubts)]
        self._planner: Planner | None = None

    @property
    def planner(self) -> Planner:
        if self._planner is None:
            if self.hot_spot.request.method == "direct":
                model, notices = direct_deterioration(self.catalogue.spec, self.hot_spot)
                self.notices += notices
            else:
                model = self.catalogue.grid.deterioration(self.hot_spot.point)
            self._planner = Planner(model, self.hot_spot.terms)
            self.notices += self._planner.notices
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
        candidates = (self.at_threshold(threshold) for threshold in stored if threshold <= highest)
        return min(candidates, key=lambda costed: preference(costed.plan))

    def at_threshold(self, threshold: float) -> Costed:
        hot_spot = self.hot_spot
        terms = hot_spot.terms
        method = hot_spot.request.method
        if method != "direct":
            self.catalogue.resolver.ranges.check_threshold(hot_spot.request, threshold)
        if method == "direct" or terms.cumulative != (self.catalogue.spec.threshold_kind == "cumulative"):
            return self._checked(self.planner.at_threshold(threshold))
        grid = self.catalogue.grid
        corners = grid.corners(hot_spot.point, threshold)
        times = grid.times(corners, terms.service_life_years)
        years = [int(time) for time in times]
        if method == "checked":
            still_open = (
                [year for year in years if self.planner.engine.open_years[year - 1]] if terms.timeline else years
            )
            return self._checked(self.planner.at_threshold(threshold), still_open)
        annual, events, corner_fails = grid.outcome(corners, terms.service_life_years, terms.repair)
        return self._answer(
            years,
            events,
            [_UNCHECKED, _CORNER_FAILS] if corner_fails else [_UNCHECKED],
            inspection_times=times,
            threshold=threshold,
            meets_threshold=None,
            method=method,
            adjusted=False,
            annual_failure_probability=annual.tolist(),
        )

    def with_years(self, years: Sequence[int], threshold: float) -> Costed:
        """A given plan, judged against a threshold. Years that are past are left out."""
        return self._checked(self.planner.with_years(years, threshold))

    def equivalent_fdf(self, probability: float) -> float:
        """The FDF of a new hot spot that, uninspected, fails within the service life with this probability."""
        life = self.hot_spot.terms.service_life_years
        factor = equivalent_life_factor(self.planner.model, life, probability)
        return factor * self.hot_spot.point.values["fdf"] * REFERENCE_LIFE_YEARS / life

    def _checked(self, assessment: Assessment, interpolated_years: list[int] | None = None) -> Costed:
        branch = assessment.branch
        terms = self.hot_spot.terms
        years = branch.years
        equivalent_fdf = None
        if terms.timeline:
            equivalent_fdf = self.equivalent_fdf(failing_at_all(given_plan(self.planner.engine, ()).annual))
        return self._answer(
            years,
            assessment.events,
            assessment.faults,
            inspection_times=[time for time in branch.due.tolist() if time],
            threshold=assessment.threshold,
            meets_threshold=not assessment.faults,
            method="direct" if self.hot_spot.request.method == "direct" else "checked",
            adjusted=interpolated_years is not None and interpolated_years != years,
            annual_failure_probability=branch.annual.tolist(),
            additional_years=assessment.additional_years,
            cumulative_failure_probability=branch.limited.tolist() if terms.cumulative else None,
            overdue=assessment.overdue,
            equivalent_fdf=equivalent_fdf,
        )

    def _answer(self, years: list[int], events: FloatArray, faults: list[Notice], **fields: Any) -> Costed:
        terms = self.hot_spot.terms
        plan = make_plan(
            terms,
            years,
            faults + self.notices,
            expected_cost=terms.prices.expected_cost(events, terms.current_year),
            hot_spot=self.hot_spot.echo,
            database=self.catalogue.header.content_hash,
            **fields,
        )
        return Costed(plan, events)


def preference(plan: Plan) -> tuple[bool, float]:
    """Sorts the cheapest plan first, but one that is known to pass its threshold after all that are not."""
    return plan.meets_threshold is False, plan.expected_cost.total
