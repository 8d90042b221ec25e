"""Engines follow the no-repair branch of one hot spot. They know nothing of cracks, or of why a year is forced."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.stopping import checkpoint
from genrbi._core.types import BoolArray, IntArray, SingleArray
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution
from genrbi.planning.reliability.threshold_rule import Belief, Branch, follow_belief, follow_fused
from genrbi.planning.terms.limits import every_year, no_year, year_mask


class Engine(Protocol):
    @property
    def open_years(self) -> BoolArray:
        """For each year of the service life, whether an inspection in it is still to come and earns credit."""

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        """Inspect in the `forced` years, and in the `allowed` years that the threshold demands."""


def given_plan(engine: Engine, years: Iterable[int]) -> Branch:
    """The branch of these years of inspection, less those that are not open."""
    life = engine.open_years.size
    return engine.follow(math.inf, no_year(life), year_mask(years, life))


class BeliefEngine(NamedTuple):
    """The engine for any belief that holds all that was seen up to `first_year`."""

    prior: Belief
    years: int
    cumulative: bool = False
    first_year: int = 0

    @property
    def open_years(self) -> BoolArray:
        return every_year(self.years)

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        return follow_belief(self.prior, self.first_year, self.cumulative, threshold, allowed, forced)


class QuadratureEngine(NamedTuple):
    """The engine for a distribution of failure times that holds all that was seen up to `first_year`.

    `no_repair` is the chance that a planned inspection leads to no repair: [row, curve]. With a `method` for each
    year, it is [method, row, curve].
    """

    prior: FailureTimeDistribution
    no_repair: SingleArray
    cumulative: bool = False
    first_year: int = 0
    method: IntArray | None = None

    @property
    def open_years(self) -> BoolArray:
        return every_year(self.prior.years)

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        checkpoint()
        prior, no_repair, cumulative, first_year, method = self
        if method is None:
            no_repair, method = no_repair[None], np.zeros(allowed.size, np.int64)
        model = prior.time, prior.starts, prior.mass, prior.equivalent_time, no_repair, method
        return Branch(*follow_fused(*model, first_year, cumulative, threshold, allowed, forced))


class InServiceEngine(NamedTuple):
    """An engine that counts years from a weld's `origin`, seen over the whole service life with 0 for the past."""

    by_age: Engine
    origin: int
    current_year: int
    open_years: BoolArray

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        origin = self.origin
        branch = self.by_age.follow(
            threshold, (allowed & self.open_years)[origin:], (forced & self.open_years)[origin:]
        )
        if origin:
            branch = Branch(*np.hstack((np.zeros((len(branch), origin)), branch)))
            branch.inspection_time[branch.inspected] += origin
        branch.annual_pf[: self.current_year] = 0
        branch.constrained_pf[: self.current_year] = 0
        return branch


class WorstCaseEngine(NamedTuple):
    """Inspects when any of its engines must. It has the first's probabilities, but the worst constrained one."""

    engines: Sequence[Engine]

    @property
    def open_years(self) -> BoolArray:
        return self.engines[0].open_years

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        allowed = allowed & self.open_years
        forced = forced & self.open_years
        branches = [engine.follow(threshold, allowed, forced) for engine in self.engines]
        while True:
            inspected = np.array([branch.inspected for branch in branches])
            disputed = np.flatnonzero(inspected.any(axis=0) & ~inspected.all(axis=0))
            if not disputed.size:
                break
            # They agree up to some year, in which one of them inspects. The others try all of that one's plan.
            first = int(disputed[0])
            leader = int(inspected[:, first].argmax())
            forced[: first + 1] = inspected[leader, : first + 1]
            tried = [
                branches[leader] if place == leader else engine.follow(threshold, allowed, inspected[leader])
                for place, engine in enumerate(self.engines)
            ]
            if all(branch.years == tried[leader].years for branch in tried):
                branches = tried
                break
            branches = [
                branch if inspected[place, first] else engine.follow(threshold, allowed, forced)
                for place, (engine, branch) in enumerate(zip(self.engines, branches, strict=True))
            ]
        times = np.array([branch.inspection_time for branch in branches])
        first_crossing = np.where(times % 1 > 0, times, math.inf).min(axis=0)
        return branches[0]._replace(
            inspection_time=np.where(np.isfinite(first_crossing), first_crossing, times[0]),
            constrained_pf=np.max([branch.constrained_pf for branch in branches], axis=0),
        )
