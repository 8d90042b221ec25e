"""Bayesian updating of the Weibull stress scale and the cycle rate (Li and Brennan 2024, eq. 9 and 10).

The constants are genrbi's own judgement; docs/monitoring.md gives their effect.
"""

import math
from dataclasses import dataclass

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.physics.sn_curves import SNCurve, damage_per_cycle, weibull_scale_mpa
from genrbi.physics.sn_reliability import SNModel
from genrbi.uncertainty.variables import lognormal_parameters

CYCLES_PER_OBSERVATION = 20
"""Ranges come in groups, so this many count as one independent observation."""
YEAR_STD = 0.05
SEASON_STD = 0.5
RATE_STD = 0.2
_LEAST_PRIOR_STD = 1e-4


@dataclass(frozen=True)
class Loading:
    """Weibull stress ranges, as the S-N curve sees them."""

    scale_mpa: float
    cycles_per_year: float

    def damage_per_year(self, model: SNModel) -> float:
        return self.cycles_per_year * float(
            damage_per_cycle(model.curve, np.array(self.scale_mpa), model.weibull_shape)
        )


@dataclass(frozen=True)
class Posterior:
    """`weight` is the share of the prior's variance that the record removed. `cov` includes the rate's."""

    measured: Loading
    mean: Loading
    cov: float
    weight: float
    record_damage_per_year: float


def miner_damage(curve: SNCurve, ranges_mpa: FloatArray, counts: FloatArray) -> float:
    above = ranges_mpa**curve.m1 / 10**curve.log_a1
    below = ranges_mpa**curve.m2 / 10**curve.log_a2
    return float(counts @ np.where(ranges_mpa >= curve.knee_range_mpa, above, below))


def climate_std(years: float) -> float:
    """How far ln scale over a record may lie from its long-term value.

    Weather averages out as 1/√years. The seasons average out as a yearly sine wave does, fully in one year.
    """
    return math.hypot(YEAR_STD / math.sqrt(years), SEASON_STD * float(np.sinc(min(years, 1))))


def log_scale_posterior(
    prior: tuple[float, float], fitted: float, shape: float, observations: float, climate: float
) -> tuple[float, float]:
    """The mean and variance of the long-term ln scale, from a normal prior's mean and standard deviation.

    Eq. 9 depends on the ranges only through `fitted`, the most likely ln scale of the record. The record's own
    ln scale is put on a grid; given that, the long-term one is normal.
    """
    mean, std = prior
    spread = math.hypot(std, climate)
    low = min(mean, fitted) - 10 * spread
    high = max(mean, fitted) + 10 * spread
    # The density is log-concave, so each pass can close in on where it is not negligible.
    for _ in range(4):
        grid = np.linspace(low, high, 1001)
        excess = np.minimum(shape * (fitted - grid), 300)
        log_density = observations * (excess - np.expm1(excess)) - ((grid - mean) / spread) ** 2 / 2
        kept = np.flatnonzero(log_density >= log_density.max() - 40)
        low = grid[max(kept[0] - 1, 0)]
        high = grid[min(kept[-1] + 1, grid.size - 1)]
    density = np.exp(log_density - log_density.max())
    centre = float(np.average(grid, weights=density))
    gain = (std / spread) ** 2
    variance = (1 - gain) * std**2 + gain**2 * float(np.average((grid - centre) ** 2, weights=density))
    return mean + gain * (centre - mean), variance


def update_loading(model: SNModel, ranges_mpa: FloatArray, counts: FloatArray, years: float) -> Posterior:
    """The model is the prior. The ranges include the thickness effect, as the model's scale does."""
    shape = model.weibull_shape
    total_cycles = float(counts.sum())
    damage = miner_damage(model.curve, ranges_mpa, counts)
    most_likely = float(counts @ ranges_mpa**shape / total_cycles) ** (1 / shape)
    # A record is rarely Weibull of this shape, and the fit must not understate the damage that it did.
    measured = Loading(
        max(most_likely, weibull_scale_mpa(model.curve, total_cycles / damage, shape)), total_cycles / years
    )
    mean, std = lognormal_parameters(model.weibull_scale_mpa, max(model.stress_cov, _LEAST_PRIOR_STD))
    mean, variance = log_scale_posterior(
        (mean, std), math.log(measured.scale_mpa), shape, total_cycles / CYCLES_PER_OBSERVATION, climate_std(years)
    )
    weight = min(max(1 - variance / std**2, 0), 1)
    # Noise raises the rate as it lowers the scale, so both move by one weight. The scale never lags behind it.
    rate = model.cycles_per_year ** (1 - weight) * measured.cycles_per_year**weight
    scale = max(math.exp(mean + variance / 2), model.weibull_scale_mpa ** (1 - weight) * measured.scale_mpa**weight)
    # Damage goes as rate × scale^m, and the first slope gives the larger equivalent in stress.
    variance += (1 - weight) * (RATE_STD / model.curve.m1) ** 2
    return Posterior(measured, Loading(scale, rate), math.sqrt(math.expm1(variance)), weight, damage / years)
