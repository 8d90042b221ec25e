"""The no-repair branch, followed step by step. `risk.follow_branch` is this loop compiled for one set of lives."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.stopping import checkpoint
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.planning.engine import Branch, advance, every_year, observe
from genrbi.planning.lives import Lives
from genrbi.planning.risk import crossing_time


class Belief(Protocol):
    """What is known of a hot spot on the branch so far."""

    def failing(self) -> FloatArray:
        """The mass that fails in each year, and last the mass that outlasts them, on any one scale."""
        ...

    def unrepaired(self, year: int) -> tuple["Belief", float]:
        """The belief after a planned inspection that leads to no repair, and the probability of that."""
        ...


@dataclass(frozen=True, eq=False)
class LivesBelief:
    lives: Lives
    no_repair: SingleArray

    def failing(self) -> FloatArray:
        return advance(self.lives)

    def unrepaired(self, year: int) -> tuple["LivesBelief", float]:
        lives, probability = observe(self.lives, year, self.no_repair)
        return LivesBelief(lives, self.no_repair), probability


@kernel
def _look_ahead(failing: FloatArray, since: int, cumulative: bool, annual: FloatArray, limited: FloatArray) -> None:
    """Fill in the probabilities of the years after `since`, with no further inspection. The unreachable is 1."""
    alive = failing[::-1].cumsum()[::-1]
    failed = 0.0
    for t in range(since, annual.size):
        failed += failing[t]
        annual[t] = min(failing[t] / alive[t], 1.0) if alive[t] > 0 else 1.0
        limited[t] = annual[t]
        if cumulative:
            limited[t] = min(failed / alive[since], 1.0) if alive[since] > 0 else 1.0


@kernel
def _next_inspection(
    limited: FloatArray, after: int, threshold: float, allowed: BoolArray, forced: BoolArray
) -> tuple[int, float]:
    """The first year that is forced, or is the last chance before the threshold is passed, with its decimal time."""
    for year in range(after + 1, limited.size):
        if not (allowed[year - 1] or forced[year - 1]):
            continue
        for later in range(year, limited.size):
            if limited[later] > threshold:
                return year, crossing_time(later, limited[later - 1], limited[later], threshold)
            if allowed[later] or forced[later]:
                break
        if forced[year - 1]:
            return year, float(year)
    return 0, 0.0


@dataclass(frozen=True, eq=False)
class Stepwise:
    """An engine for any belief. With `whole_years`, as for a count of samples, no decimal times are given."""

    prior: Belief
    service_life_years: int
    cumulative: bool = False
    first_year: int = 0
    whole_years: bool = False

    @property
    def open_years(self) -> BoolArray:
        return every_year(self.service_life_years)

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        due, annual, limited, repair = np.zeros((4, self.service_life_years))
        belief = self.prior
        _look_ahead(np.asarray(belief.failing(), float), self.first_year, self.cumulative, annual, limited)
        year = max(self.first_year, 1) - 1
        while True:
            checkpoint()
            year, time = _next_inspection(limited, year, threshold, allowed, forced)
            if not year:
                return Branch(due, annual, limited, repair)
            due[year - 1] = year if self.whole_years else time
            belief, unrepaired = belief.unrepaired(year)
            repair[year - 1] = max(1 - unrepaired, 0)
            _look_ahead(np.asarray(belief.failing(), float), year, self.cumulative, annual, limited)
