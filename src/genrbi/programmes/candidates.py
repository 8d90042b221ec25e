"""One hot spot's cheapest plan within any set of campaign years. Answers are remembered for the search."""

import bisect
from collections.abc import Callable

from genrbi.planning.campaigns.demand import Demand, Years
from genrbi.planning.decision.planner import Assessment, Planner
from genrbi.planning.decision.pricing import yearly_costs_of
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.updating.hot_spot_model import HotSpotModel


class Candidate(Demand):
    """A hot spot with its plan made alone. `planner_of` makes its planner again, which is too large to keep.

    One that `is_fixed` keeps that plan, unless the campaigns have no room for it.
    """

    def __init__(
        self,
        planner: Planner[HotSpotModel],
        planner_of: Callable[[], Planner[HotSpotModel]],
        own: Assessment,
        access_group: str | None,
    ) -> None:
        self._planner_of = planner_of
        self._own_cost = own.costs.expected.total
        self.rules = rules = own.rules
        self.access_group = access_group
        self.is_fixed = own.verdict.is_breached or own.verdict.gap is not None
        threshold = own.verdict.threshold
        limits = planner.limits(planner.model.own_engine(rules), threshold)
        shift = planner.settings.commissioned_year or 0
        super().__init__(lambda: planner_of().model.engine(rules), limits, threshold, own.branch, shift)
        self.has_finding = planner.model.has_finding

    def count_from(self, shift: int) -> None:
        super().count_from(shift)
        self._in_order = sorted(self.allowed)
        self._costs = {self.own_years: self._own_cost}

    def holds(self, years: Years) -> bool:
        return self.allowed.issuperset(years) and not self.is_fixed and not self.due(years)

    def plan_within(self, campaigns: Years) -> Years:
        """Inspect in the last campaign before each deadline, and in another year only where there is none.

        Where that leads nowhere, the plan made alone stands.
        """
        if self.is_fixed:
            return self.own_years
        years = self.forced
        while due := self.due(years):
            last = years[-1] if years else 0
            place = bisect.bisect_right(campaigns, due[0])
            year = campaigns[place - 1] if place else 0
            if year <= last or year not in self.allowed:
                place = bisect.bisect_right(self._in_order, due[0])
                year = self._in_order[place - 1] if place else 0
            if year <= last:
                return self.own_years
            years = (*years, year)
        return years

    def cost(self, years: Years) -> float:
        if years not in self._costs:
            model = self._planner_of().model
            branch = given_plan(model.engine(self.rules), self.of_service(years))
            self._costs[years] = yearly_costs_of(model, branch, self.rules, self.threshold).expected.total
        return self._costs[years]
