"""One hot spot of a structure: its probabilities and costs at each node of the common factor."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.inspection.flooding import Flooding
from genrbi.inspection.repair import Repair
from genrbi.planning.costs import (
    FAILURES,
    REPAIRS,
    Prices,
    add_restarts,
    branch_events,
    discount_factors,
    expected_events,
    yearly_events,
)
from genrbi.planning.engine import TINY, Branch, Engine, annual_probability, times_likelihood
from genrbi.planning.limits import Limits
from genrbi.planning.lives import Lives, failure_times
from genrbi.planning.policies import given_plan, year_mask
from genrbi.planning.severing import SeveringBelief
from genrbi.systems.hidden_failures import Surveys, in_failed_state, later_exposure

Years = tuple[int, ...]


def weighted_lives(weight: FloatArray, clock: FloatArray, scatter: float, refinement: float) -> Lives:
    """Lives that carry their quadrature weights but no density, which a `Projection` supplies."""
    log_time, width, starts = failure_times(clock, scatter, float(refinement))
    width[0] = width[-1] = 1
    return Lives(np.exp(log_time), starts, np.outer(width, weight).astype(np.float32), clock)


@dataclass(frozen=True, eq=False)
class Severing:
    """For flooded member detection: `share[s, t]` of the cracks that go through in year t sever the member in s."""

    share: FloatArray
    detection_probability: float
    dry_ages: list[int]

    @classmethod
    def of(cls, lives: Lives, flooding: Flooding, dry_ages: list[int]) -> "Severing":
        belief = SeveringBelief.of(lives, flooding, ())
        in_year = belief.through_year[:, None] == np.arange(1, lives.years + 2)
        weights = in_year * np.maximum(belief.mass, TINY)[:, None]
        share = belief.severing.T @ weights / np.maximum(weights.sum(axis=0), TINY)
        return cls(share, flooding.detection_probability, dry_ages)

    def after_surveys(self, through: FloatArray, ages: list[int]) -> FloatArray:
        """From the mass that goes through in each year to the mass that is severed unseen: [year − 1, node]."""
        surveys = [*self.dry_ages, *ages]
        missed = (1 - self.detection_probability) ** (np.arange(len(through))[:, None] < surveys).sum(axis=1)
        severed = self.share @ (through * missed[:, None])
        severed[: max(surveys, default=0)] = 0
        return np.asarray(severed)


@dataclass(frozen=True, eq=False)
class SharedLives:
    """The lives of the weld that was made in year `origin`, given its own findings, at any value of the factor."""

    lives: Lives
    project: Callable[[Lives], FloatArray]
    no_repair: SingleArray
    origin: int = 0
    severing: Severing | None = None

    def failing(self, years: Years) -> FloatArray:
        """The mass that needs no repair in `years`, by its year of failure: [year − 1, node]."""
        ages = [year - self.origin for year in years]
        lives = self.lives
        for age in () if self.severing else ages:
            lives = times_likelihood(lives, age, self.no_repair)
        failing = self.project(lives)
        if self.severing:
            failing = self.severing.after_surveys(failing, ages)
        return np.vstack((np.zeros((self.origin, failing.shape[1])), failing)) if self.origin else failing


@kernel
def _events_by_node(
    inspected: BoolArray, annual: FloatArray, repair: FloatArray, renews: bool, after_repair: FloatArray
) -> FloatArray:
    """[node, event, year − 1]. With no `after_repair`, a repaired hot spot starts the same plan at the same node."""
    events = np.empty((annual.shape[0], 3, annual.shape[1]))
    for node in range(annual.shape[0]):
        if renews and after_repair.size:
            first_life = branch_events(inspected, annual[node], repair[node], True)
            events[node] = add_restarts(first_life.copy(), first_life[REPAIRS], after_repair)
        else:
            events[node] = yearly_events(inspected, annual[node], repair[node], renews)
    return events


@dataclass(frozen=True, eq=False)
class Member:
    """`alone` knows only this hot spot's own history, and `as_new` none. `evidence` is that history's likelihood.

    Every schedule has its `least_years`, and with `fixed_years` no others.
    The price of a failure includes `collapse_cost`, which is the expected cost of a year with this member failed.
    `still_hidden` is the share of each year's failures that its own dry surveys missed, and `past` its annual
    probabilities up to now.
    """

    shared: SharedLives
    evidence: FloatArray
    alone: Engine
    as_new: Engine
    group: int
    collapse_probability: float
    threshold: float | None
    open_years: BoolArray
    fixed_years: Years | None
    least_years: Years
    limits: Limits
    prices: Prices
    repair: Repair
    now: int
    surveys: Surveys
    still_hidden: FloatArray
    past: FloatArray
    collapse_cost: float
    _costs: dict[Years, FloatArray] = field(default_factory=dict)

    @cached_property
    def _scaled(self) -> tuple[FloatArray, FloatArray]:
        failing = self.shared.failing(())
        scale = np.maximum(failing.sum(axis=0), TINY)
        return failing / scale, scale

    @property
    def uninspected(self) -> FloatArray:
        """`SharedLives.failing` from here on, scaled to add up to 1 at each node."""
        return self._scaled[0]

    @cached_property
    def uninspected_cost(self) -> float:
        return self.cost_alone(given_plan(self.alone, ()))

    def cost_alone(self, branch: Branch) -> float:
        return float(self._present_costs(expected_events(branch, self.repair), branch.due > 0).sum())

    def failed_alone(self, branch: Branch) -> FloatArray:
        """The probability of being in the failed state in each year to come, on its own history alone."""
        failed = in_failed_state(self.past + branch.annual, self.surveys.made | (branch.due > 0), self.still_hidden)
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

    def failing(self, years: Years) -> FloatArray:
        """On the scale of `uninspected`, so that it adds up to the chance of reaching those inspections' end clean."""
        return self.shared.failing(years) / self._scaled[1] if years else self.uninspected

    @cached_property
    def alive_now(self) -> FloatArray:
        return np.asarray(self.uninspected[self.now :].sum(axis=0))

    @cached_property
    def present_values(self) -> FloatArray:
        return self.prices.present_values(self.open_years.size, self.now)

    def events(self, years: Years) -> FloatArray:
        """Expected inspections, repairs and failures at each node, if the plan is kept whatever the others find."""
        life = self.open_years.size
        failing = self.uninspected
        annual, repair = np.zeros((2, failing.shape[1], life))
        for count, (start, end) in enumerate(zip((self.now, *years), (*years, life), strict=True)):
            annual[:, start:end] = annual_probability(failing)[start:end].T
            if end < life:
                inspected = np.maximum(failing[end:].sum(axis=0), TINY)
                failing = self.failing(years[: count + 1])
                repair[:, end - 1] = np.maximum(1 - failing.sum(axis=0) / inspected, 0)
        after_repair = np.empty((0, 0))
        if self.now and years:
            ages = [year - self.now for year in years if year > self.now]
            after_repair = expected_events(given_plan(self.as_new, ages), self.repair)
        return _events_by_node(year_mask(years, life), annual, repair, self.repair.renews, after_repair)

    def present_costs(self, years: Years) -> FloatArray:
        """[node, event, year − 1]."""
        return self._present_costs(self.events(years), year_mask(years, self.open_years.size))

    def cost_by_node(self, years: Years) -> FloatArray:
        if years not in self._costs:
            self._costs[years] = self.present_costs(years).sum(axis=(1, 2))
        return self._costs[years]

    def given_survival(self, belief: FloatArray) -> FloatArray:
        """A belief about the factor, once this hot spot is known to have lasted until now."""
        weights = belief * self.alive_now
        return np.asarray(weights / max(weights.sum(), TINY))

    def failing_at_all(self, belief: FloatArray, year: int) -> float:
        """The probability of failing uninspected after `year`, having lasted until then."""
        mass = self.uninspected[year:] @ belief
        return float(mass[:-1].sum() / max(mass.sum(), TINY))
