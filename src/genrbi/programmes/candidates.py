"""One hot spot's cheapest plan within any set of campaign years. Answers are remembered for the search."""

import bisect
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from genrbi.planning.engine import Engine
from genrbi.planning.engines import Checks, Engines
from genrbi.planning.planner import Assessment, Planner
from genrbi.planning.policies import first_year_over, given_plan
from genrbi.planning.pricing import price_branch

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
        planner: Planner[Engines],
        planner_of: Callable[[], Planner[Engines]],
        own: Assessment,
        access_group: str | None,
    ) -> None:
        terms = planner.terms
        self._planner_of = planner_of
        self._now = terms.current_year
        self.threshold = own.threshold
        self.checks: Checks = own.checks
        self.access_group = access_group
        self.is_fixed = not own.branch.meets(own.threshold) or planner.limits.due(own.branch.years) is not None
        open_years = planner.engines.joint(own.checks).open_years
        usable = (np.flatnonzero(open_years[:-1]) + 1).tolist()
        self._usable_ages = [year for year in usable if terms.campaigns is None or year in terms.campaigns]
        self._certain_ages = (np.flatnonzero(planner.due_now(own.threshold) & open_years) + 1).tolist()
        self._own_ages = own.branch.years
        self._own_cost = own.priced.expected_cost(self._now).total
        self._count_from(terms.commissioned_year or 0)

    def count_years_of_service(self) -> None:
        """For a programme in which not every hot spot has a place in the calendar."""
        self._count_from(0)

    def _count_from(self, shift: int) -> None:
        self._shift = shift
        self.own_years = tuple(shift + age for age in self._own_ages)
        self._usable = [shift + age for age in self._usable_ages]
        self._is_usable = set(self._usable)
        self._certain = tuple(shift + age for age in self._certain_ages)
        self._deadlines: dict[Years, int | None] = {}
        self._costs = {self.own_years: self._own_cost}

    def of_service(self, years: Sequence[int]) -> list[int]:
        return [year - self._shift for year in years]

    def _engine(self) -> Engine:
        return self._planner_of().engines.joint(self.checks)

    def _deadline(self, years: Years) -> int | None:
        """The year by which these inspections need another, or None if they need none."""
        if years not in self._deadlines:
            planner = self._planner_of()
            of_service = self.of_service(years)
            first_over = first_year_over(given_plan(self._engine(), of_service).limited, self.threshold)
            by_threshold = None if first_over is None else first_over - 1
            due = [year for year in (by_threshold, planner.limits.due(of_service)) if year is not None]
            self._deadlines[years] = self._shift + min(due) if due else None
        return self._deadlines[years]

    def holds(self, years: Years) -> bool:
        is_allowed = set(self._certain) <= set(years) <= self._is_usable.union(self._certain)
        return is_allowed and not self.is_fixed and self._deadline(years) is None

    def plan_within(self, campaigns: Years) -> Years:
        """Inspect in the last campaign before each deadline. Where that leads nowhere, the plan made alone stands."""
        if self.is_fixed:
            return self.own_years
        years = self._certain
        while (deadline := self._deadline(years)) is not None:
            last = years[-1] if years else 0
            place = bisect.bisect_right(campaigns, deadline)
            year = campaigns[place - 1] if place else 0
            if year <= last or year not in self._is_usable:
                place = bisect.bisect_right(self._usable, deadline)
                year = self._usable[place - 1] if place else 0
            if year <= last:
                return self.own_years
            years = (*years, year)
        return years

    def cost(self, years: Years) -> float:
        if years not in self._costs:
            branch = given_plan(self._engine(), self.of_service(years))
            priced = price_branch(self._planner_of().engines, branch, self.checks, self.threshold)
            self._costs[years] = priced.expected_cost(self._now).total
        return self._costs[years]
