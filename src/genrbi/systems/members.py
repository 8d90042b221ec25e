"""One hot spot of a structure: its probabilities and costs at each node of the common factor."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.planning.costs import add_restarts, branch_events, yearly_events
from genrbi.planning.lives import Lives, failure_times
from genrbi.planning.policies import Branch, Engine, given_plan, year_mask
from genrbi.planning.risk import multiply_by_likelihood

Years = tuple[int, ...]
TINY = 1e-300


def weighted_lives(weight: FloatArray, years: int, scatter: float, refinement: float) -> Lives:
    """Lives that carry their quadrature weights but no density, which a `Projection` supplies."""
    log_time, width, starts = failure_times(years, scatter, float(refinement))
    width[0] = width[-1] = 1
    return Lives(np.exp(log_time), starts, np.outer(width, weight).astype(np.float32))


def still_alive(failing: FloatArray) -> FloatArray:
    """The mass alive at the start of each year."""
    return np.asarray(failing[::-1].cumsum(axis=0)[::-1])


@dataclass(frozen=True, eq=False)
class Crack:
    """The crack that began at `origin`, given what was seen of it up to `last_seen`."""

    lives: Lives
    project: Callable[[Lives], FloatArray]
    no_indication: SingleArray
    origin: int = 0
    last_seen: int = 0

    def failing(self, years: Years) -> FloatArray:
        """The mass that gives no indication in `years`, by its year of failure: [year − 1, node]."""
        lives, mass = self.lives, self.lives.mass
        for year in years:
            age, result = year - self.origin, np.zeros_like(mass)
            multiply_by_likelihood(
                lives.time,
                mass,
                int(lives.starts[age]),
                float(age),
                self.no_indication,
                1.0,
                result,
                np.empty(len(mass)),
            )
            mass = result
        failing = self.project(Lives(lives.time, lives.starts, mass))
        return np.vstack((np.zeros((self.origin, failing.shape[1])), failing)) if self.origin else failing


@kernel
def _events_by_node(
    inspected: BoolArray, annual: FloatArray, indication: FloatArray, as_new: bool, after_repair: FloatArray
) -> FloatArray:
    """[node, event, year − 1]. With no `after_repair`, a repaired hot spot starts the same plan at the same node."""
    events = np.empty((annual.shape[0], 3, annual.shape[1]))
    for node in range(annual.shape[0]):
        if as_new and after_repair.size:
            first = branch_events(inspected, annual[node], indication[node], True)
            events[node] = add_restarts(first.copy(), first[1], after_repair)
        else:
            events[node] = yearly_events(inspected, annual[node], indication[node], as_new)
    return events


@dataclass(frozen=True, eq=False)
class Member:
    """`alone` knows only this hot spot's own history, and `as_new` none. `evidence` is that history's likelihood.

    `unit_costs` are of an inspection, a repair and a failure, the last with its share of a collapse.
    """

    crack: Crack
    evidence: FloatArray
    alone: Engine
    as_new: Engine
    group: int
    collapse_probability: float
    threshold: float | None
    open_years: BoolArray
    fixed_years: Years | None
    unit_costs: FloatArray
    discount_rate: float
    repair_rule: str
    now: int
    _costs: dict[Years, FloatArray] = field(default_factory=dict)

    @cached_property
    def _scaled(self) -> tuple[FloatArray, FloatArray]:
        failing = self.crack.failing(())
        scale = np.maximum(failing.sum(axis=0), TINY)
        return failing / scale, scale

    @property
    def uninspected(self) -> FloatArray:
        """`Crack.failing` from here on, scaled to add up to 1 at each node."""
        return self._scaled[0]

    @cached_property
    def uninspected_cost(self) -> float:
        return self.cost_alone(given_plan(self.alone, ()))

    def cost_alone(self, branch: Branch) -> float:
        return float((branch.events(self.repair_rule) * self.present_values).sum())

    def failing(self, years: Years) -> FloatArray:
        """On the scale of `uninspected`, so that it adds up to the chance of reaching those inspections' end clean."""
        return self.crack.failing(years) / self._scaled[1] if years else self.uninspected

    @cached_property
    def alive_now(self) -> FloatArray:
        return np.asarray(self.uninspected[self.now :].sum(axis=0))

    @cached_property
    def present_values(self) -> FloatArray:
        """What one event of each kind in each year costs today: [event, year − 1]."""
        return np.outer(
            self.unit_costs, (1 + self.discount_rate) ** (self.now - np.arange(1.0, self.open_years.size + 1))
        )

    def events(self, years: Years) -> FloatArray:
        """Expected inspections, repairs and failures at each node, if the plan is kept whatever the others find."""
        life, failing = self.open_years.size, self.uninspected
        annual, indication = np.zeros((2, failing.shape[1], life))
        for count, (start, end) in enumerate(zip((self.now, *years), (*years, life), strict=True)):
            alive = still_alive(failing)
            annual[:, start:end] = np.where(
                alive[start:end] > 0, failing[start:end] / np.maximum(alive[start:end], TINY), 1
            ).T
            if end < life:
                failing = self.failing(years[: count + 1])
                indication[:, end - 1] = np.maximum(1 - failing.sum(axis=0) / np.maximum(alive[end], TINY), 0)
        after_repair = np.empty((0, 0))
        if self.now and years:
            after_repair = given_plan(self.as_new, [y - self.now for y in years if y > self.now]).events(
                self.repair_rule
            )
        return _events_by_node(year_mask(years, life), annual, indication, self.repair_rule == "as_new", after_repair)

    def cost_by_node(self, years: Years) -> FloatArray:
        if years not in self._costs:
            self._costs[years] = np.einsum("qet,et->q", self.events(years), self.present_values)
        return self._costs[years]

    def given_survival(self, belief: FloatArray) -> FloatArray:
        """A belief about the factor, once this hot spot is known to have lasted until now."""
        weights = belief * self.alive_now
        return np.asarray(weights / max(weights.sum(), TINY))

    def failing_at_all(self, belief: FloatArray, year: int) -> float:
        """The probability of failing uninspected after `year`, having lasted until then."""
        mass = self.uninspected[year:] @ belief
        return float(mass[:-1].sum() / max(mass.sum(), TINY))
