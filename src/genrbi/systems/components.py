"""One hot spot or plate of a structure, as the search sees it: its costs at each node of its group's factor."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import TINY
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.planning.campaigns.demand import Demand
from genrbi.planning.decision.expected_cost import (
    FAILURES,
    REPAIRS,
    discount_factors,
    events_with_renewal,
    events_with_replacement,
    expected_events,
    first_life_events,
    present_values,
)
from genrbi.planning.reliability.engines import Engine, given_plan
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.costs import Prices
from genrbi.planning.terms.limits import LongestWait, SchedulingLimits, year_mask, years_of
from genrbi.planning.terms.years import Years
from genrbi.systems.futures import Futures
from genrbi.systems.hidden_failures import in_failed_state, later_exposure


@kernel
def _until_next_inspection(pmf: SingleArray, since: int, start: int, end: int, annual_pf: FloatArray) -> FloatArray:
    """Eq. 1 for the years after `start`, up to `end`, into `annual_pf`: [node, year − 1]. Returns the mass left then.

    `pmf` and `since` are those of a `Future`.
    """
    alive = np.zeros(pmf.shape[1])
    for t in range(end - since, pmf.shape[0]):
        for z in range(alive.size):
            alive[z] += pmf[t, z]
    left = alive.copy()
    for t in range(end - 1, start - 1, -1):
        for z in range(alive.size):
            alive[z] += pmf[t - since, z]
            annual_pf[z, t] = pmf[t - since, z] / alive[z] if alive[z] > 0 else 1.0
    return left


@kernel
def _events_by_node(
    inspected: BoolArray, annual_pf: FloatArray, repair_probability: FloatArray, renews: bool, new_weld: FloatArray
) -> FloatArray:
    """[node, event, year − 1]. With no `new_weld`, a repaired hot spot starts the same plan at the same node."""
    events = np.empty((annual_pf.shape[0], 3, annual_pf.shape[1]))
    for node in range(annual_pf.shape[0]):
        if renews and new_weld.size:
            first_life = first_life_events(inspected, annual_pf[node], repair_probability[node], True)
            events[node] = events_with_replacement(first_life, first_life[REPAIRS], new_weld)
        else:
            events[node] = events_with_renewal(inspected, annual_pf[node], repair_probability[node], renews)
    return events


@dataclass(frozen=True, eq=False)
class Component:
    """The engine `alone` knows only this hot spot's own history, and that from `as_new` none.

    Its own `threshold` is infinite if it has none. If it `is_fixed`, its `limits` force the caller's years. One that
    `is_overdue` is inspected now. A plate says by its `demand` when it cannot wait.
    `collapse_cost` is the expected cost of a year with it alone failed, and is not among its `prices`.
    `surveyed` says in which years its failure would be found anyway, `still_hidden` is the share of each year's
    failures that its own dry surveys missed, and `past` its annual probabilities up to now: all [year − 1].
    One that is `beside_a_failure` has carried a failed member's load, and must be looked at.
    A `belief` is a distribution of the common factor: [node].
    """

    futures: Futures
    alone: Engine
    as_new: Callable[[], Engine]
    group: int
    threshold: float
    limits: SchedulingLimits
    is_fixed: bool
    is_overdue: bool
    demand: Demand | None
    prices: Prices
    renews: bool
    now: int
    surveyed: BoolArray
    still_hidden: FloatArray
    past: FloatArray
    collapse_cost: float
    beside_a_failure: LongestWait | None = None
    _new_welds: dict[Years, FloatArray] = field(default_factory=dict)

    @cached_property
    def _costs(self) -> dict[tuple[Years, bool], FloatArray]:
        return {}

    @cached_property
    def forced_years(self) -> Years:
        return tuple(years_of(self.limits.forced))

    @cached_property
    def uninspected_alone(self) -> Branch:
        return given_plan(self.alone, ())

    def cost_alone(self, branch: Branch) -> float:
        return float(self._present_costs(expected_events(branch, self.renews), branch.inspected, True).sum())

    def failed_alone(self, branch: Branch) -> FloatArray:
        """The probability of being in the failed state, [year − 1], on its own history alone. The past has 0."""
        failed = in_failed_state(self.past + branch.annual_pf, self.surveyed | branch.inspected, self.still_hidden)
        failed[: self.now] = 0
        return failed

    @cached_property
    def _failed_by_now(self) -> float:
        return float(in_failed_state(self.past, self.surveyed, self.still_hidden)[self.now - 1]) if self.now else 0

    def _present_costs(self, events: FloatArray, inspected: BoolArray, with_collapse: bool) -> FloatArray:
        """The risk of collapse in the years for which a failure stays hidden is booked to the year of the failure."""
        costs = events * self.present_values
        if self.collapse_cost and with_collapse:
            discount = discount_factors(self.prices.discount_rate, inspected.size, self.now)
            hidden_cost = self.collapse_cost * later_exposure(self.surveyed | inspected, discount)
            costs[..., FAILURES, :] += events[..., FAILURES, :] * (self.collapse_cost * discount + hidden_cost)
            if self._failed_by_now and self.now < inspected.size:
                costs[..., FAILURES, self.now] += self._failed_by_now * hidden_cost[self.now - 1]
        return costs

    @cached_property
    def alive_now(self) -> FloatArray:
        return np.asarray(self.futures.uninspected[self.now :].sum(axis=0, dtype=float))

    @cached_property
    def present_values(self) -> FloatArray:
        return present_values(self.prices, self.past.size, self.now)

    def _new_weld(self, years: Years) -> FloatArray:
        """The events of a weld that replaces one in service. They owe nothing to the factor, so a copy shares them."""
        if not (self.now and years):
            return np.empty((0, 0))
        if years not in self._new_welds:
            ages = [year - self.now for year in years if year > self.now]
            self._new_welds[years] = expected_events(given_plan(self.as_new(), ages), self.renews)
        return self._new_welds[years]

    def events(self, years: Years) -> FloatArray:
        """[node, event, year − 1], if the plan is kept whatever the others find."""
        life = self.past.size
        future = self.futures.after(())
        annual_pf, repair_probability = np.zeros((2, future.clean.size, life))
        for count, (start, end) in enumerate(zip((self.now, *years), (*years, life), strict=True)):
            left = _until_next_inspection(future.pmf, future.since, start, end, annual_pf)
            if end < life:
                inspected = np.maximum(future.clean * left, TINY)
                future = self.futures.after(years[: count + 1])
                repair_probability[:, end - 1] = np.maximum(1 - future.clean / inspected, 0)
        inspected = year_mask(years, life)
        return _events_by_node(inspected, annual_pf, repair_probability, self.renews, self._new_weld(years))

    def present_costs(self, years: Years, with_collapse: bool) -> FloatArray:
        """[node, event, year − 1]. `with_collapse` adds the cost of those that its failure would bring by itself."""
        return self._present_costs(self.events(years), year_mask(years, self.past.size), with_collapse)

    def cost_by_node(self, years: Years, with_collapse: bool) -> FloatArray:
        """The present value of all that these inspections lead to: [node]."""
        if (years, with_collapse) not in self._costs:
            self._costs[years, with_collapse] = self.present_costs(years, with_collapse).sum(axis=(1, 2))
        return self._costs[years, with_collapse]

    def given_survival(self, belief: FloatArray) -> FloatArray:
        """A belief about the factor, once this hot spot is known to have lasted until now."""
        weights = belief * self.alive_now
        return np.asarray(weights / max(weights.sum(), TINY))

    def cumulative_failure_probability(self, belief: FloatArray, year: int) -> float:
        """The probability of failing uninspected after `year`, having lasted until then."""
        mass = self.futures.uninspected[year:] @ belief
        return float(mass[:-1].sum() / max(mass.sum(), TINY))
