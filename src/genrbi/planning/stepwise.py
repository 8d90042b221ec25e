"""The no-repair branch, followed step by step. `risk.follow_branch` is this loop compiled for one set of lives."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.planning.engine import Branch, advance, annual_probability, conditional, every_year, observe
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

    def _outlook(self, belief: Belief, since: int) -> tuple[FloatArray, FloatArray]:
        """The annual and the limited probability of each year after `since`, with no further inspection."""
        failing = belief.failing()[since:]
        annual = annual_probability(failing)
        if not self.cumulative:
            return annual, annual
        return annual, conditional(failing.cumsum()[:-1], np.asarray(failing.sum()))

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        life = self.service_life_years
        due, annual, limited, repair = np.zeros((4, life))
        belief = self.prior
        start = self.first_year
        annual[start:], limited[start:] = self._outlook(belief, start)
        chances = [year for year in (np.flatnonzero((allowed | forced)[:-1]) + 1).tolist() if year >= start]
        for year, next_chance in zip(chances, [*chances[1:], life], strict=False):
            over = np.flatnonzero(limited[year:next_chance] > threshold)
            if not (over.size or forced[year - 1]):
                continue
            due[year - 1] = year
            if over.size and not self.whole_years:
                last_under = year + int(over[0])
                due[year - 1] = crossing_time(last_under, limited[last_under - 1], limited[last_under], threshold)
            belief, unrepaired = belief.unrepaired(year)
            repair[year - 1] = max(1 - unrepaired, 0)
            annual[year:], limited[year:] = self._outlook(belief, year)
        return Branch(due, annual, limited, repair)
