"""The quadrature rule: every life that a plate may have, as a coating life and a rate.

For each coating life, the rates that fail in one year form one span of the rate's normal score. Each span has its exact
probability, shared among Gauss points. Arrays are [coating life, point], and the points are in order of failure.
"""

import math
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray
from genrbi.corrosion.loss import LossLaw, exposure_for, loss_per_rate
from genrbi.planning.deterioration.failure_times import fast_exp_neg

_ORDER = 3
_POINTS = (np.polynomial.legendre.leggauss(_ORDER)[0] + 1) / 2
_WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)[1] / 2
_HIGHEST_SCORE = 8.0
_LOWEST_SCORE = -5.5

LONGEST_REPORTED_YEARS = 500


class Lognormal(NamedTuple):
    log_mean: float
    log_std: float


@kernel
def _above(score: float) -> float:
    return 0.5 * math.erfc(score / math.sqrt(2))


@kernel
def cells(
    allowance_mm: float,
    law: LossLaw,
    prior: Lognormal,
    coating_life: FloatArray,
    weight: FloatArray,
    years: int,
    panels_per_year: int,
    later_panels: int,
) -> tuple[FloatArray, FloatArray]:
    """The rate and the probability of each cell. `coating_life`, in years, and its `weight` are [coating life].

    The rate is in mm a year; under a power law, that of the first year. The last `later_panels` outlast the `years`.
    """
    size = _ORDER * (years * panels_per_year + later_panels)
    rate = np.zeros((coating_life.size, size))
    mass = np.zeros((coating_life.size, size))
    log_mean, log_std = prior
    for j in range(coating_life.size):
        high = _HIGHEST_SCORE
        above_high = 0.0
        k = 0
        for year in range(1, years + 2):
            panels = panels_per_year if year <= years else later_panels
            exposure = loss_per_rate(year - coating_life[j], law)
            low = min(_LOWEST_SCORE, high - 1)
            if year <= years:
                # The rate that uses up the allowance just at this year's end.
                low = (math.log(allowance_mm / exposure) - log_mean) / log_std if exposure > 0 else high
                low = max(low, -_HIGHEST_SCORE)
            if low >= high:
                k += _ORDER * panels
                continue
            width = (high - low) / panels
            for _ in range(panels):
                above_low = _above(high - width)
                probability = above_low - above_high if high > 0 else _above(-high) - _above(width - high)
                density = 0.0
                for g in range(_ORDER):
                    score = high - width * _POINTS[g]
                    rate[j, k + g] = math.exp(log_mean + log_std * score)
                    mass[j, k + g] = _WEIGHTS[g] * fast_exp_neg(score * score / 2)
                    density += mass[j, k + g]
                for g in range(_ORDER):
                    mass[j, k + g] *= weight[j] * probability / density
                k += _ORDER
                high -= width
                above_high = above_low
    return rate, mass


@kernel
def pmf_of(mass: FloatArray, years: int, panels_per_year: int) -> FloatArray:
    """The mass that fails in each year, and last the mass that outlasts them: [year − 1]."""
    of_points = np.zeros(mass.shape[1])
    for j in range(mass.shape[0]):
        of_points += mass[j]
    pmf = np.zeros(years + 1)
    for k in range(of_points.size):
        pmf[min(k // (_ORDER * panels_per_year), years)] += of_points[k]
    return pmf


@kernel
def _normal_below(score: float) -> float:
    """Φ, by Abramowitz and Stegun's 26.2.17, to 7.5e-8. Unlike `erfc`, a loop over it is vectorised."""
    t = 1 / (1 + 0.2316419 * abs(score))
    series = t * (0.319381530 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))))
    tail = series * fast_exp_neg(score * score / 2) / math.sqrt(2 * math.pi)
    return tail if score < 0 else 1 - tail


@kernel
def under_the_limit(
    rate: FloatArray,
    mass: FloatArray,
    coating_life: FloatArray,
    exponent: float,
    levelling_years: float,
    year: int,
    years: int,
    panels_per_year: int,
    limit_mm: float,
    gauge_std_mm: float,
) -> tuple[FloatArray, FloatArray, float]:
    """Eq. 3: the cells that last to `year` and then read under the limit, and the chance of that reading.

    Their `pmf_of` comes between. The law is passed as its fields, which is quicker in so frequent a call.
    """
    law = LossLaw(exponent, levelling_years)
    result = np.zeros_like(mass)
    first = _ORDER * panels_per_year * year
    alive = unrenewed = 0.0
    for j in range(mass.shape[0]):
        exposure = loss_per_rate(year - coating_life[j], law)
        rates = rate[j, first:]
        before = mass[j, first:]
        after = result[j, first:]
        for k in range(before.size):
            after[k] = before[k] * _normal_below((limit_mm - rates[k] * exposure) / gauge_std_mm)
            alive += before[k]
            unrenewed += after[k]
    return result, pmf_of(result, years, panels_per_year), unrenewed / alive if alive > 0 else 0.0


def alive_after(mass: FloatArray, year: int, panels_per_year: int) -> FloatArray:
    alive = mass.copy()
    alive[:, : _ORDER * panels_per_year * year] = 0
    return alive


@kernel
def loss_by_year(
    rate: FloatArray, mass: FloatArray, coating_life: FloatArray, law: LossLaw, years: int
) -> tuple[FloatArray, FloatArray]:
    """The mean and the deviation of the loss in mm at each year's end, [year − 1], if nothing is renewed."""
    mean = np.zeros(years)
    square = np.zeros(years)
    for j in range(mass.shape[0]):
        of_rate = of_square = 0.0
        for k in range(mass.shape[1]):
            of_rate += mass[j, k] * rate[j, k]
            of_square += mass[j, k] * rate[j, k] ** 2
        for year in range(years):
            exposure = loss_per_rate(year + 1 - coating_life[j], law)
            mean[year] += of_rate * exposure
            square[year] += of_square * exposure**2
    total = max(mass.sum(), 1e-300)
    return mean / total, np.sqrt(np.maximum(square / total - (mean / total) ** 2, 0))


@kernel
def ages_at_loss(
    rate: FloatArray, mass: FloatArray, coating_life: FloatArray, law: LossLaw, loss_mm: float, shares: FloatArray
) -> FloatArray:
    """The ages in years, [share], by which these `shares` of the plates reach a loss. Infinite past 500."""
    reached = np.zeros(LONGEST_REPORTED_YEARS + 1)
    for j in range(mass.shape[0]):
        for k in range(mass.shape[1]):
            if mass[j, k] > 0:
                age = coating_life[j] + exposure_for(loss_mm / rate[j, k], law)
                reached[int(min(age, LONGEST_REPORTED_YEARS))] += mass[j, k]
    ages = np.full(shares.size, np.inf)
    for i in range(shares.size):
        left = shares[i] * reached.sum()
        for year in range(LONGEST_REPORTED_YEARS):
            if reached[year] > left:
                ages[i] = year + left / reached[year]
                break
            left -= reached[year]
    return ages
