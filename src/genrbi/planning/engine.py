"""The engine: lives on a clock, which can be advanced and observed. A repair starts fresh lives."""

import math
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.stopping import checkpoint
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.planning.lives import LEAST_MASS, Lives, bell
from genrbi.planning.risk import follow_branch, multiply_by_likelihood

TINY = 1e-300
_NEGLIGIBLE = 1e-16


def advance(lives: Lives) -> FloatArray:
    """Let the clock run: the mass that fails in each year, and last the mass that outlasts them all."""
    year_of_row = np.repeat(np.arange(lives.years + 1), np.diff(lives.starts))
    return np.asarray(np.bincount(year_of_row, lives.mass.sum(axis=1, dtype=float), lives.years + 1), float)


def still_alive(failing: FloatArray) -> FloatArray:
    """The mass alive at the start of each year. The years are the first axis."""
    return np.asarray(failing[::-1].cumsum(axis=0)[::-1])


def conditional(part: FloatArray, whole: FloatArray) -> FloatArray:
    """A conditional probability. On a branch that nothing survives to reach, the worst is assumed."""
    return np.asarray(np.where(whole > 0, np.minimum(part / np.maximum(whole, TINY), 1), 1.0))


def annual_probability(failing: FloatArray) -> FloatArray:
    """The probability of failing in each year, given survival to its start."""
    return conditional(failing, still_alive(failing))[:-1]


def failing_at_all(annual: FloatArray) -> float:
    """The probability of a failure in any of the years."""
    return float(-np.expm1(np.log1p(-np.minimum(annual, 1 - 1e-16)).sum()))


def times_likelihood(lives: Lives, year: int, likelihood: SingleArray) -> Lives:
    """The lives that survive to `year` and then give an outcome whose likelihood is tabulated along the curves."""
    checkpoint()
    mass = np.zeros_like(lives.mass)
    totals = np.empty(lives.time.size)
    multiply_by_likelihood(
        lives.time, lives.mass, int(lives.starts[year]), lives.clock[year], likelihood, 1.0, mass, totals
    )
    return lives.with_mass(mass)


@kernel
def _scale_to_one(mass: SingleArray, prior: SingleArray, first_row: int) -> float:
    """Scale `mass` in place to add up to 1. Returns what it added up to, as a share of the prior's rows."""
    flat = mass[first_row:].reshape(-1)
    before = prior[first_row:].reshape(-1)
    total = alive = 0.0
    for k in range(flat.size):
        total += flat[k]
        alive += before[k]
    if total == 0:
        return 0.0
    for k in range(flat.size):
        scaled = flat[k] / total
        flat[k] = scaled if scaled > LEAST_MASS else 0.0
    return total / alive


def _normalised(prior: Lives, year: int, mass: SingleArray) -> tuple[Lives, float]:
    probability = _scale_to_one(mass, prior.mass, int(prior.starts[year]))
    return prior.with_mass(mass), probability


def observe(lives: Lives, year: int, likelihood: SingleArray) -> tuple[Lives, float]:
    """Bayes' rule: the lives given an outcome, and the probability of that outcome."""
    return _normalised(lives, year, times_likelihood(lives, year, likelihood).mass)


@kernel
def _times_sizing(
    time: FloatArray, mass: SingleArray, first_row: int, when: float, size: SingleArray, measured: float, std: float
) -> SingleArray:
    result = np.zeros_like(mass)
    last = size.shape[0] - 1
    unit = 1 / (std * math.sqrt(2))
    for k in range(first_row, time.size):
        position = last * math.sqrt(max(1 - when / time[k], 0.0))
        row = min(int(position), last - 1)
        before = size[row]
        after = size[row + 1]
        for j in range(before.size):
            z = (before[j] + (position - row) * (after[j] - before[j]) - measured) * unit
            product = mass[k, j] * bell(z * z)
            result[k, j] = product if product > LEAST_MASS else 0.0
    return result


def without_empty_rows(lives: Lives) -> Lives:
    """The same lives, less the failure times that a measured size has ruled out. It only saves time."""
    kept = np.flatnonzero(lives.mass.sum(axis=1) > _NEGLIGIBLE)
    return Lives(lives.time[kept], np.searchsorted(kept, lives.starts), lives.mass[kept], lives.clock)


def observe_size(
    lives: Lives, year: int, size_mm: SingleArray, measured_mm: float, std_mm: float
) -> tuple[Lives, float]:
    """The lives given a size with a normal sizing error, and about the chance of a size so near.

    The likelihood is too sharp to tabulate, so it is the size that is read from the curves.
    """
    mass = _times_sizing(
        lives.time, lives.mass, int(lives.starts[year]), lives.clock[year], size_mm, measured_mm, std_mm
    )
    return _normalised(lives, year, mass)


class Branch(NamedTuple):
    """What happens while nothing is repaired. Index t − 1 is year t.

    `due` is the decimal time of the inspection at the end of each year, or 0 for none. `annual` is the failure
    probability, and `limited` the probability that the threshold applies to: the annual one, or the cumulative.
    `repair` is the probability that the year's inspection leads to a repair.
    """

    due: FloatArray
    annual: FloatArray
    limited: FloatArray
    repair: FloatArray

    @property
    def years(self) -> list[int]:
        return [index + 1 for index in self.due.nonzero()[0].tolist()]

    def meets(self, threshold: float) -> bool:
        return bool(max(self.limited.tolist()) <= threshold)


class Engine(Protocol):
    """Anything that can follow the no-repair branch of one hot spot."""

    @property
    def open_years(self) -> BoolArray:
        """For each year of the service life, whether an inspection can still be made in it."""
        ...

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        """Inspect in the `forced` years, and in the `allowed` years that the threshold demands."""
        ...


@cache
def every_year(service_life_years: int) -> BoolArray:
    """A shared mask, which must not be written to."""
    return np.ones(service_life_years, bool)


@cache
def no_year(service_life_years: int) -> BoolArray:
    """A shared mask, which must not be written to."""
    return np.zeros(service_life_years, bool)


@cache
def _first_method(service_life_years: int) -> IntArray:
    return np.zeros(service_life_years, np.int64)


class Quadrature(NamedTuple):
    """The engine without sampling noise. `lives` hold all that was seen up to `first_year`.

    `no_repair` is the chance that a planned inspection leads to no repair: [row, curve]. With a `method` for each
    year, it is [method, row, curve].
    """

    lives: Lives
    no_repair: SingleArray
    cumulative: bool = False
    first_year: int = 0
    method: IntArray | None = None

    @property
    def open_years(self) -> BoolArray:
        return every_year(self.lives.years)

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        checkpoint()
        lives = self.lives
        tables = self.no_repair[None] if self.method is None else self.no_repair
        method = _first_method(allowed.size) if self.method is None else self.method
        return Branch(
            *follow_branch(
                lives.time,
                lives.starts,
                lives.clock,
                lives.mass,
                tables,
                method,
                threshold,
                self.cumulative,
                allowed,
                forced,
                self.first_year,
            )
        )
