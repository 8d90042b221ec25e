"""One hot spot of a structure: its probabilities and costs at each node of the common factor."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import TINY
from genrbi._core.types import BoolArray, FloatArray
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
from genrbi.planning.reliability.probabilities import annual_failure_probability
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.costs import Prices
from genrbi.planning.terms.limits import SchedulingLimits, year_mask, years_of
from genrbi.planning.terms.years import Years
from genrbi.systems.dependence import ConditionalFailureTimes
from genrbi.systems.hidden_failures import Surveys, in_failed_state, later_exposure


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
class Member:
    """The engine `alone` knows only this hot spot's own history, and `as_new` none.

    Its own `threshold` is infinite if it has none. If it `is_fixed`, its `limits` force the caller's years.
    The price of a failure includes `collapse_cost`, which is the expected cost of a year with this member failed.
    `still_hidden` is the share of each year's failures that its own dry surveys missed, and `past` its annual
    probabilities up to now: both [year − 1]. A `belief` is a distribution of the common factor: [node].
    """

    shared: ConditionalFailureTimes
    alone: Engine
    as_new: Engine
    group: int
    collapse_probability: float
    threshold: float
    limits: SchedulingLimits
    is_fixed: bool
    prices: Prices
    renews: bool
    now: int
    surveys: Surveys
    still_hidden: FloatArray
    past: FloatArray
    collapse_cost: float
    _costs: dict[Years, FloatArray] = field(default_factory=dict)

    @cached_property
    def forced_years(self) -> Years:
        return tuple(years_of(self.limits.forced))

    @cached_property
    def _scaled(self) -> tuple[FloatArray, FloatArray]:
        pmf = self.shared.failure_time_pmf(())
        scale = np.maximum(pmf.sum(axis=0), TINY)
        return pmf / scale, scale

    @property
    def uninspected(self) -> FloatArray:
        """The `failure_time_pmf` with no more inspections, scaled to add up to 1 at each node."""
        return self._scaled[0]

    @cached_property
    def uninspected_cost(self) -> float:
        return self.cost_alone(given_plan(self.alone, ()))

    def cost_alone(self, branch: Branch) -> float:
        return float(self._present_costs(expected_events(branch, self.renews), branch.inspected).sum())

    def failed_alone(self, branch: Branch) -> FloatArray:
        """The probability of being in the failed state, [year − 1], on its own history alone. The past has 0."""
        failed = in_failed_state(self.past + branch.annual_pf, self.surveys.made | branch.inspected, self.still_hidden)
        failed[: self.now] = 0
        return failed

    @cached_property
    def _failed_by_now(self) -> float:
        return float(in_failed_state(self.past, self.surveys.made, self.still_hidden)[self.now - 1]) if self.now else 0

    def _present_costs(self, events: FloatArray, inspected: BoolArray) -> FloatArray:
        """The risk of collapse in the years for which a failure stays hidden is booked to the year of the failure."""
        costs = events * self.present_values
        if self.collapse_cost:
            discount = discount_factors(self.prices.discount_rate, inspected.size, self.now)
            hidden_cost = self.collapse_cost * later_exposure(self.surveys.made | inspected, discount)
            costs[..., FAILURES, :] += events[..., FAILURES, :] * hidden_cost
            costs[..., FAILURES, self.now] += self._failed_by_now * hidden_cost[self.now - 1]
        return costs

    def failure_time_pmf(self, years: Years) -> FloatArray:
        """[year − 1, node], on a scale on which it adds up to the chance of coming clean through those inspections."""
        return self.shared.failure_time_pmf(years) / self._scaled[1] if years else self.uninspected

    @cached_property
    def alive_now(self) -> FloatArray:
        return np.asarray(self.uninspected[self.now :].sum(axis=0))

    @cached_property
    def present_values(self) -> FloatArray:
        return present_values(self.prices, self.past.size, self.now)

    def events(self, years: Years) -> FloatArray:
        """[node, event, year − 1], if the plan is kept whatever the others find."""
        life = self.past.size
        pmf = self.uninspected
        annual_pf, repair_probability = np.zeros((2, pmf.shape[1], life))
        for count, (start, end) in enumerate(zip((self.now, *years), (*years, life), strict=True)):
            annual_pf[:, start:end] = annual_failure_probability(pmf)[start:end].T
            if end < life:
                inspected = np.maximum(pmf[end:].sum(axis=0), TINY)
                pmf = self.failure_time_pmf(years[: count + 1])
                repair_probability[:, end - 1] = np.maximum(1 - pmf.sum(axis=0) / inspected, 0)
        new_weld = np.empty((0, 0))
        if self.now and years:
            ages = [year - self.now for year in years if year > self.now]
            new_weld = expected_events(given_plan(self.as_new, ages), self.renews)
        return _events_by_node(year_mask(years, life), annual_pf, repair_probability, self.renews, new_weld)

    def present_costs(self, years: Years) -> FloatArray:
        """[node, event, year − 1]."""
        return self._present_costs(self.events(years), year_mask(years, self.past.size))

    def cost_by_node(self, years: Years) -> FloatArray:
        """The present value of all that these inspections lead to: [node]."""
        if years not in self._costs:
            self._costs[years] = self.present_costs(years).sum(axis=(1, 2))
        return self._costs[years]

    def given_survival(self, belief: FloatArray) -> FloatArray:
        """A belief about the factor, once this hot spot is known to have lasted until now."""
        weights = belief * self.alive_now
        return np.asarray(weights / max(weights.sum(), TINY))

    def cumulative_failure_probability(self, belief: FloatArray, year: int) -> float:
        """The probability of failing uninspected after `year`, having lasted until then."""
        mass = self.uninspected[year:] @ belief
        return float(mass[:-1].sum() / max(mass.sum(), TINY))
