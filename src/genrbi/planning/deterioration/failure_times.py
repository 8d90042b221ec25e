"""The quadrature rule: every way in which a hot spot may fail, as a failure time on a growth curve.

Time here is *equivalent time*: the years of the reference load that would do the same damage. An `equivalent_time`
array has it at the end of each year of service, [year], from 0 at the start. Under a steady load the two are equal.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, IntArray, SingleArray

LEAST_MASS = 1e-30
"""Masses are in single precision, for speed. One below this is dropped: subnormal numbers are slow."""

_NEGLIGIBLE_ROW = 1e-16
_EXP_SERIES = tuple(np.float32(1 / math.factorial(power)) for power in range(5, -1, -1))
_ORDER = 4
GAUSS_POINTS = (np.polynomial.legendre.leggauss(_ORDER)[0] + 1) / 2
GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)[1] / 2
# Panels past the service life, in ln(T / service life). Later failures still decide what inspections find.
_TAIL_EDGES = (0.0, 0.08, 0.35, 1.0, 2.0, 3.3, 4.6)


@dataclass(frozen=True, eq=False, slots=True)
class FailureTimeDistribution:
    """`mass[k, j]` is the probability of following curve j and failing at the equivalent time `time[k]`.

    The rows of year t are `starts[t - 1]` to `starts[t]`. The last span holds the failures after the service life.
    The first row holds all of year 1, which no inspection precedes, and the last row holds all the lives so long
    that the crack hardly grows in service.
    """

    time: FloatArray
    starts: IntArray
    mass: SingleArray
    equivalent_time: FloatArray

    @property
    def years(self) -> int:
        return self.equivalent_time.size - 1

    def with_mass(self, mass: SingleArray) -> "FailureTimeDistribution":
        return FailureTimeDistribution(self.time, self.starts, mass, self.equivalent_time)

    def pmf(self) -> FloatArray:
        """The mass that fails in each year, and last the mass that outlasts them all: [year − 1]."""
        return _sums_by_year(self.mass, self.starts)

    def after(self, age: int) -> "FailureTimeDistribution":
        """Less the rows of the years up to this one, for a weld that has lasted. It only saves time and memory."""
        first = self.starts[age]
        starts = np.maximum(self.starts - first, 0)
        return FailureTimeDistribution(self.time[first:], starts, self.mass[first:], self.equivalent_time)

    def without_empty_rows(self) -> "FailureTimeDistribution":
        """Less the failure times that a measured size has ruled out. It only saves time."""
        kept = (row_totals(self.mass) > _NEGLIGIBLE_ROW).nonzero()[0]
        starts = kept.searchsorted(self.starts)
        return FailureTimeDistribution(self.time[kept], starts, self.mass.take(kept, axis=0), self.equivalent_time)


@kernel
def row_totals(mass: SingleArray) -> FloatArray:
    """[row, curve] summed over the curves: [row]."""
    totals = np.empty(mass.shape[0])
    for k in range(totals.size):
        total = np.float32(0)
        for j in range(mass.shape[1]):
            total += mass[k, j]
        totals[k] = total
    return totals


@kernel
def _sums_by_year(mass: SingleArray, starts: IntArray) -> FloatArray:
    totals = row_totals(mass)
    sums = np.empty(starts.size - 1)
    for year in range(sums.size):
        sums[year] = totals[starts[year] : starts[year + 1]].sum()
    return sums


@cache
def steady_equivalent_time(years: int) -> FloatArray:
    """That of a load which never changes. It is shared, and must not be written to."""
    return np.arange(years + 1.0)


@kernel
def failure_time_nodes(
    equivalent_time: FloatArray, scatter: float, refinement: float
) -> tuple[FloatArray, FloatArray, IntArray]:
    """Gauss panels in ln T between the ends of the years, split until they resolve a `scatter` in ln T.

    Returns ln T and the weights, both [row], and `FailureTimeDistribution.starts`.
    """
    years = equivalent_time.size - 1
    spans = years + len(_TAIL_EDGES) - 2
    edges = np.empty(spans + 1)
    for i in range(spans + 1):
        edges[i] = (
            math.log(equivalent_time[i + 1])
            if i < years
            else math.log(equivalent_time[years]) + _TAIL_EDGES[i - years + 1]
        )
    panels = np.empty(spans, np.int64)
    count = 2
    for i in range(spans):
        widest = (1.0 if i < years - 1 else 2.0) * scatter
        panels[i] = math.ceil(refinement * max((edges[i + 1] - edges[i]) / widest, 1.0))
        count += _ORDER * panels[i]
    log_time = np.zeros(count)
    width = np.zeros(count)
    starts = np.zeros(years + 2, np.int64)
    log_time[0] = edges[0]
    k = 1
    for i in range(spans):
        if i < years:
            starts[i + 1] = k
        step = (edges[i + 1] - edges[i]) / panels[i]
        for panel in range(panels[i]):
            for g in range(_ORDER):
                log_time[k] = edges[i] + step * (panel + GAUSS_POINTS[g])
                width[k] = step * GAUSS_WEIGHTS[g]
                k += 1
    log_time[k] = edges[spans] + 1
    starts[years + 1] = count
    return log_time, width, starts


def single(mass: FloatArray | SingleArray) -> SingleArray:
    return np.where(mass > LEAST_MASS, mass, 0).astype(np.float32)


def last_edge(equivalent_time: FloatArray) -> float:
    """ln T beyond which all lives share the last row."""
    return math.log(equivalent_time[-1]) + _TAIL_EDGES[-1]


@kernel
def fast_exp_neg(square: float) -> float:
    """exp(−square) to 1e-7, in plain arithmetic: unlike a call to `exp`, a loop over it is vectorised."""
    x = min(square, 200.0) * (-1 / 1024)
    y = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040)))))))
    for _ in range(10):  # (e^x)^1024
        y *= y
    return y


@kernel
def bell(z: np.float32) -> np.float32:
    """exp(−z²) for masses, in single precision: faster than `fast_exp_neg`. It levels off below `LEAST_MASS`."""
    square = min(z * z, np.float32(70))
    halvings = np.floor(square * np.float32(1 / math.log(2)) + np.float32(0.5))
    x = halvings * np.float32(math.log(2)) - square
    series = np.float32(1 / 720)
    for term in _EXP_SERIES:
        series = series * x + term
    exponent_bits = np.int32((127 - np.int32(halvings)) << 23)
    half_to_that_power = exponent_bits.view(np.float32)
    return np.float32(series * half_to_that_power)


@kernel
def unless_negligible(mass: np.float32) -> np.float32:
    return mass if mass > np.float32(LEAST_MASS) else np.float32(0)


@kernel
def lognormal_masses(
    weight: FloatArray,
    log_life: FloatArray,
    location: float,
    scatter: float,
    equivalent_time: FloatArray,
    refinement: float,
) -> tuple[FloatArray, IntArray, SingleArray]:
    """`time`, `starts` and `mass` of a `FailureTimeDistribution`. `weight` and `log_life` are [curve].

    On curve j, ln(T in years) is normal, with the mean `log_life[j] + location` and the deviation `scatter`.
    """
    log_time, width, starts = failure_time_nodes(equivalent_time, scatter, refinement)
    mass = np.empty((log_time.size, weight.size), np.float32)
    unit = 1 / (scatter * math.sqrt(2))
    weights = weight.astype(np.float32)
    means = ((log_life + location) * unit).astype(np.float32)
    for k in range(1, log_time.size - 1):
        centre = np.float32(log_time[k] * unit)
        height = np.float32(width[k] * unit / math.sqrt(math.pi))
        for j in range(weight.size):
            mass[k, j] = unless_negligible(height * weights[j] * bell(centre - means[j]))
    end = math.log(equivalent_time[-1]) + _TAIL_EDGES[-1]
    for j in range(weight.size):
        mean = log_life[j] + location
        in_first_year = 0.5 * math.erfc((mean - log_time[0]) * unit)
        past_the_end = 0.5 * math.erfc((end - mean) * unit)
        mass[0, j] = unless_negligible(np.float32(weight[j] * in_first_year))
        mass[-1, j] = unless_negligible(np.float32(weight[j] * past_the_end))
    return np.exp(log_time), starts, mass
