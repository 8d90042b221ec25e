"""The reliability of an uninspected hot spot under the probabilistic S-N model."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from genrbi._core.numerics import normal_weights, special
from genrbi._core.types import FloatArray
from genrbi.physics.sn_curves import SNCurve, damage_per_cycle, weibull_scale_mpa
from genrbi.uncertainty.variables import lognormal_parameters

# The stress factor is integrated by the trapezoidal rule in its normal score.
_SCORES = np.linspace(-9, 9, 73)
_WEIGHTS = normal_weights(_SCORES)


@dataclass(frozen=True)
class SNModel:
    """A design curve, and Weibull stress ranges that use it up in `fatigue_life_years`."""

    curve: SNCurve
    fatigue_life_years: float
    stress_cov: float
    cycles_per_year: float
    weibull_shape: float
    log_n_std: float
    miner_cov: float

    @property
    def weibull_scale_mpa(self) -> float:
        cycles = self.fatigue_life_years * self.cycles_per_year
        return weibull_scale_mpa(self.curve, cycles, self.weibull_shape)


@lru_cache(maxsize=256)
def _log_lives(model: SNModel) -> tuple[FloatArray, float]:
    """ln life is normal at a given stress factor: its mean at each score, and its standard deviation."""
    stress_mean, stress_std = lognormal_parameters(1, model.stress_cov)
    miner_mean, miner_std = lognormal_parameters(1, model.miner_cov)
    curve_std = model.log_n_std * math.log(10)
    scales = model.weibull_scale_mpa * np.exp(stress_mean + stress_std * _SCORES)
    yearly_damage = model.cycles_per_year * damage_per_cycle(model.curve, scales, model.weibull_shape)
    # The design curve is the mean curve less two standard deviations.
    return miner_mean + 2 * curve_std - np.log(yearly_damage), math.hypot(miner_std, curve_std)


def sn_reliability_index(model: SNModel, years: FloatArray) -> FloatArray:
    """β = −Φ⁻¹(probability that the Miner sum has reached its capacity by each time)."""
    means, std = _log_lives(model)
    failed = special.ndtr((np.log(years)[:, None] - means) / std) @ _WEIGHTS
    return np.asarray(-special.ndtri(np.clip(failed, 1e-300, 1 - 1e-16)))
