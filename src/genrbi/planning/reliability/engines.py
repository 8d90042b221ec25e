"""Engines follow the no-repair branch of one hot spot. They know nothing of cracks, or of why a year is forced."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.stopping import checkpoint
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution
from genrbi.planning.reliability.threshold_rule import Belief, Branch, follow_belief, follow_fused
from genrbi.planning.terms.limits import every_year, never_due, no_year, year_mask, years_of

_MOST_BRANCHES = 4


class Engine(Protocol):
    @property
    def open_years(self) -> BoolArray:
        """For each year of the service life, whether an inspection in it is still to come and earns credit."""

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        """Inspect in the `forced` years, and in the `allowed` years that the threshold demands or that are `due`."""


def given_plan(engine: Engine, years: Iterable[int]) -> Branch:
    """The branch of these years of inspection, less those that are not open."""
    life = engine.open_years.size
    return engine.follow(math.inf, no_year(life), year_mask(years, life), never_due(life))


class BeliefEngine(NamedTuple):
    """The engine for any belief that holds all that was seen up to `first_year`."""

    prior: Belief
    years: int
    cumulative: bool = False
    first_year: int = 0

    @property
    def open_years(self) -> BoolArray:
        return every_year(self.years)

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        return follow_belief(self.prior, self.first_year, self.cumulative, threshold, allowed, forced, due)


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

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        checkpoint()
        prior, no_repair, cumulative, first_year, method = self
        if method is None:
            no_repair, method = no_repair[None], np.zeros(allowed.size, np.int64)
        model = prior.time, prior.starts, prior.mass, prior.equivalent_time, no_repair, method
        return Branch._make(follow_fused(*model, first_year, cumulative, threshold, allowed, forced, due))


class _Followed(NamedTuple):
    """A branch, and what was asked. A set of years is a number, in which each year of the set has a bit."""

    threshold: float
    chances: int
    due: bytes
    forced: int
    inspected: int
    branch: Branch

    def answers(self, threshold: float, chances: int, due: bytes, forced: int) -> bool:
        """Forcing more years changes nothing if the branch inspects in them anyway."""
        return (
            threshold == self.threshold
            and chances == self.chances
            and due == self.due
            and not self.forced & ~forced
            and not forced & ~(self.forced | self.inspected)
        )


def _as_bits(years: BoolArray) -> int:
    return int.from_bytes(years.tobytes())


class RememberingEngine:
    """Keeps the last few branches of another engine: a plan's checks and remarks come back to the same ones."""

    __slots__ = ("_engine", "_followed")

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._followed: tuple[_Followed, ...] = ()

    @property
    def open_years(self) -> BoolArray:
        return self._engine.open_years

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        """The branch is shared, and must not be written to."""
        forced_bits = _as_bits(forced)
        chances = _as_bits(allowed) | forced_bits
        due_bytes = due.tobytes()
        for followed in self._followed:
            if followed.answers(threshold, chances, due_bytes, forced_bits):
                return followed.branch
        branch = self._engine.follow(threshold, allowed, forced, due)
        latest = _Followed(threshold, chances, due_bytes, forced_bits, _as_bits(branch.inspected), branch)
        self._followed = (latest, *self._followed[: _MOST_BRANCHES - 1])
        return branch


class InServiceEngine(NamedTuple):
    """An engine that counts years from a weld's `origin`, seen over the whole service life with 0 for the past."""

    by_age: Engine
    origin: int
    current_year: int
    open_years: BoolArray

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        by_age, origin, now, open_years = self
        allowed = allowed & open_years
        forced = forced & open_years
        if origin:
            branch = by_age.follow(threshold, allowed[origin:], forced[origin:], due[origin:] - origin)
            branch = Branch(*np.hstack((np.zeros((len(branch), origin)), branch)))
            branch.inspection_time[branch.inspected] += origin
        else:
            branch = by_age.follow(threshold, allowed, forced, due)
        annual_pf = branch.annual_pf.copy()
        constrained_pf = branch.constrained_pf.copy()
        annual_pf[:now] = constrained_pf[:now] = 0.0
        return Branch(branch.inspection_time, annual_pf, constrained_pf, branch.repair_probability)


class WorstCaseEngine(NamedTuple):
    """Inspects when any of its engines must. It has the first's probabilities, but the worst constrained one."""

    engines: Sequence[Engine]

    @property
    def open_years(self) -> BoolArray:
        return self.engines[0].open_years

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        """One engine leads, and the others try its plan. Any that asks for a year more leads from that year on."""
        forced = forced & self.open_years
        allowed = allowed & self.open_years
        leader = self.engines[0]
        while True:
            lead = leader.follow(threshold, allowed, forced, due)
            planned = lead.inspected
            branches = [
                lead if engine is leader else engine.follow(threshold, allowed, planned, due) for engine in self.engines
            ]
            more = [
                (year, place) for place, each in enumerate(branches) for year in years_of(each.inspected & ~planned)
            ]
            if not more:
                break
            year, place = min(more)
            leader = self.engines[place]
            forced[:year] = branches[place].inspected[:year]
        own = branches[0]
        times, worst_pf = own.inspection_time.copy(), own.constrained_pf.copy()
        for other in branches[1:]:
            _take_the_worse(times, worst_pf, other.inspection_time, other.constrained_pf)
        return Branch(times, own.annual_pf, worst_pf, own.repair_probability)


@kernel
def _take_the_worse(times: FloatArray, worst_pf: FloatArray, other_times: FloatArray, other_pf: FloatArray) -> None:
    """Keep each year's higher probability and earlier decimal time. A whole year is no crossing, and gives way."""
    for t in range(times.size):
        worst_pf[t] = np.maximum(worst_pf[t], other_pf[t])
        if other_times[t] % 1 > 0 and (other_times[t] < times[t] or times[t] % 1 == 0):
            times[t] = other_times[t]
