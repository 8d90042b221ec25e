"""Bayesian updating on what inspections found, and planning from the current year on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.planning.lives import Lives, single
from genrbi.planning.policies import Branch
from genrbi.planning.risk import follow_branch, multiply_by_likelihood


def _normalised(lives: Lives, year: int, mass: SingleArray | FloatArray) -> tuple[Lives, float]:
    """The lives given survival to `year`, and the probability, or density, of what was seen."""
    first = lives.starts[year]
    mass[:first] = 0
    total, alive = float(mass.sum(dtype=float)), float(lives.mass[first:].sum(dtype=float))
    return replace(lives, mass=single(mass / total if total else mass * 1.0)), total / alive if alive else 0.0


def observe(lives: Lives, year: int, likelihood: SingleArray) -> tuple[Lives, float]:
    """Update on an outcome whose likelihood is tabulated along the growth curves."""
    mass = np.empty_like(lives.mass)
    multiply_by_likelihood(
        lives.time, lives.mass, int(lives.starts[year]), float(year), likelihood, 1.0, mass, np.empty(lives.time.size)
    )
    return _normalised(lives, year, mass)


@kernel
def _sized(
    time: FloatArray, mass: SingleArray, when: float, depth: SingleArray, measured: float, std: float
) -> FloatArray:
    result, last = np.zeros(mass.shape), depth.shape[0] - 1
    for k in range(time.size):
        position = last * math.sqrt(max(1 - when / time[k], 0.0))
        row = min(int(position), last - 1)
        for j in range(mass.shape[1]):
            z = (depth[row, j] + (position - row) * (depth[row + 1, j] - depth[row, j]) - measured) / std
            if z * z < 200:
                result[k, j] = mass[k, j] * math.exp(-z * z / 2)
    return result


def observe_depth(
    lives: Lives, year: int, depth_mm: SingleArray, measured_mm: float, std_mm: float
) -> tuple[Lives, float]:
    """Update on a depth with a normal sizing error. The second result is about the chance of a depth so near.

    The likelihood is too sharp to tabulate, so it is the depth that is read from the curves.
    """
    return _normalised(lives, year, _sized(lives.time, lives.mass, float(year), depth_mm, measured_mm, std_mm))


@dataclass(frozen=True, eq=False)
class Updated:
    """An engine for a hot spot in service. Its arrays span the whole service life, with 0 for the past.

    `lives` are those of the crack that began at `origin`, the last repair as new, given all that was seen up
    to `last_seen`. `open_years` are the years in which an inspection can still be made. `resolution` is
    how many times the usual curves and failure times the lives have.
    """

    lives: Lives
    no_indication: SingleArray
    cumulative: bool
    origin: int
    last_seen: int
    current_year: int
    open_years: BoolArray
    resolution: tuple[int, float]

    @property
    def service_life_years(self) -> int:
        return self.open_years.size

    def _since_last_seen(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> FloatArray:
        lives, origin = self.lives, self.origin
        masks = (allowed & self.open_years)[origin:], (forced & self.open_years)[origin:]
        fields = np.zeros((4, self.service_life_years))
        fields[:, origin:] = follow_branch(
            lives.time,
            lives.starts,
            lives.mass,
            self.no_indication,
            threshold,
            self.cumulative,
            *masks,
            self.last_seen - origin,
        )
        fields[0, fields[0] > 0] += origin
        return fields

    def walk(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        fields = self._since_last_seen(threshold, allowed, forced)
        fields[1:3, : self.current_year] = 0
        return Branch(*fields)

    def first_year_over(self, threshold: float) -> int | None:
        """The first year since the last inspection, and up to now, that passed the threshold."""
        never = np.zeros_like(self.open_years)
        over = np.flatnonzero(self._since_last_seen(math.inf, never, never)[2, : self.current_year] > threshold)
        return int(over[0]) + 1 if over.size else None


@kernel
def equivalent_life_factor(
    weight: FloatArray, log_life: FloatArray, scatter: float, years: int, probability: float
) -> float:
    """The factor on every life at which a new, uninspected hot spot would fail within `years` with `probability`.

    `log_life` includes the calibration's location.
    """
    low, high = -12.0, 12.0
    for _ in range(26):
        middle, failed = (low + high) / 2, 0.0
        for j in range(weight.size):
            failed += weight[j] * math.erfc((log_life[j] + middle - math.log(years)) / (scatter * math.sqrt(2))) / 2
        low, high = (middle, high) if failed > probability else (low, middle)
    return math.exp((low + high) / 2)


def failing_at_all(annual: FloatArray) -> float:
    """The probability of a failure in any of the years."""
    return float(-np.expm1(np.log1p(-np.minimum(annual, 1 - 1e-16)).sum()))
