"""One hot spot's cheapest plan within any set of campaign years. Answers are remembered for the search."""

import bisect
from collections.abc import Callable, Sequence
from typing import Protocol

from genrbi.planning.decision.planner import Assessment, Planner
from genrbi.planning.decision.pricing import yearly_costs_of
from genrbi.planning.reliability.engines import Engine, given_plan
from genrbi.planning.reliability.probabilities import first_year_over
from genrbi.planning.terms.limits import years_of
from genrbi.planning.updating.hot_spot_model import HotSpotModel

Years = tuple[int, ...]
"""In order, and in the programme's kind of year."""


class Candidate(Protocol):
    """A hot spot as the search for campaigns sees it. `own_years` are those of its plan made alone."""

    @property
    def own_years(self) -> Years: ...
    @property
    def access_group(self) -> str | None: ...

    def plan_within(self, campaigns: Years) -> Years:
        """A plan that holds its threshold. It takes a year beside the campaigns only where it must."""
        ...

    def holds(self, years: Years) -> bool: ...

    def cost(self, years: Years) -> float: ...


class PlannedHotSpot:
    """A hot spot with its plan made alone. `planner_of` makes its planner again, which is too large to keep."""

    def __init__(
        self,
        planner: Planner[HotSpotModel],
        planner_of: Callable[[], Planner[HotSpotModel]],
        own: Assessment,
        access_group: str | None,
    ) -> None:
        self._planner_of = planner_of
        self.threshold = own.verdict.threshold
        self.rules = own.rules
        self.access_group = access_group
        self.is_fixed = own.verdict.is_breached or own.verdict.gap is not None
        self._limits = planner.limits(planner.model.own_engine(own.rules), self.threshold)
        self._own_ages = own.branch.years
        self._own_cost = own.costs.expected.total
        self._count_from(planner.settings.commissioned_year or 0)

    def count_years_of_service(self) -> None:
        """For a programme in which not every hot spot has a place in the calendar."""
        self._count_from(0)

    def _count_from(self, shift: int) -> None:
        self._shift = shift
        self.own_years = tuple(shift + age for age in self._own_ages)
        self._allowed = [shift + age for age in years_of(self._limits.allowed[:-1])]
        self._is_allowed = set(self._allowed)
        self._forced = tuple(shift + age for age in years_of(self._limits.forced))
        self._deadlines: dict[Years, int | None] = {}
        self._costs = {self.own_years: self._own_cost}

    def of_service(self, years: Sequence[int]) -> list[int]:
        return [year - self._shift for year in years]

    def _engine(self) -> Engine:
        return self._planner_of().model.engine(self.rules)

    def _deadline(self, years: Years) -> int | None:
        """The year by which these inspections need another, or None if they need none."""
        if years not in self._deadlines:
            of_service = self.of_service(years)
            first_over = first_year_over(given_plan(self._engine(), of_service).constrained_pf, self.threshold)
            by_threshold = None if first_over is None else first_over - 1
            gap = self._limits.first_gap(of_service)
            due = [year for year in (by_threshold, gap.due if gap else None) if year is not None]
            self._deadlines[years] = self._shift + min(due) if due else None
        return self._deadlines[years]

    def holds(self, years: Years) -> bool:
        is_allowed = set(self._forced) <= set(years) <= self._is_allowed.union(self._forced)
        return is_allowed and not self.is_fixed and self._deadline(years) is None

    def plan_within(self, campaigns: Years) -> Years:
        """Inspect in the last campaign before each deadline. Where that leads nowhere, the plan made alone stands."""
        if self.is_fixed:
            return self.own_years
        years = self._forced
        while (deadline := self._deadline(years)) is not None:
            last = years[-1] if years else 0
            place = bisect.bisect_right(campaigns, deadline)
            year = campaigns[place - 1] if place else 0
            if year <= last or year not in self._is_allowed:
                place = bisect.bisect_right(self._allowed, deadline)
                year = self._allowed[place - 1] if place else 0
            if year <= last:
                return self.own_years
            years = (*years, year)
        return years

    def cost(self, years: Years) -> float:
        if years not in self._costs:
            branch = given_plan(self._engine(), self.of_service(years))
            costs = yearly_costs_of(self._planner_of().model, branch, self.rules, self.threshold)
            self._costs[years] = costs.expected.total
        return self._costs[years]
