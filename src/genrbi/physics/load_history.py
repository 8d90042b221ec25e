"""A load or an environment that changes, as a clock from years of service to damage time.

The S-N curve has two slopes, and loses its knee in free corrosion, so no one factor on the damage is right. The
clock W(t) is therefore the time at which the reference load would give the same S-N reliability:
β_reference(W(t)) = β(t).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import normal_weights
from genrbi._core.types import FloatArray
from genrbi.physics.sn_curves import SNCurve, damage_per_cycle
from genrbi.physics.sn_reliability import SNModel
from genrbi.uncertainty.variables import lognormal_parameters

_STEP = 0.02
_LOG_SCALES = np.arange(-250, 500) * _STEP
_SCORES = np.arange(-4.4, 8.1, 0.4)
_WEIGHTS = normal_weights(_SCORES)
_SLOWEST_RATE = 1e-6


class YearlyLoads(NamedTuple):
    """Relative to the reference: each year's stress, and the cycles on each S-N curve: [curve, year − 1]."""

    stress_factor: FloatArray
    cycles_factor: FloatArray


@lru_cache(maxsize=256)
def _log_damages(curves: tuple[SNCurve, ...], weibull_shape: float) -> FloatArray:
    """ln of the damage of one cycle, at even steps of ln Weibull scale: [curve, step]."""
    return np.log([damage_per_cycle(curve, np.exp(_LOG_SCALES), weibull_shape) for curve in curves])


@kernel
def _damage_rates(log_damage: FloatArray, log_scale: float, stress_std: float, log_cycles: float) -> FloatArray:
    """The damage in a year at each score of the stress factor. Past its ends the table goes on in straight lines."""
    rates = np.empty(_SCORES.size)
    for k in range(rates.size):
        position = (log_scale + stress_std * _SCORES[k] - _LOG_SCALES[0]) / _STEP
        i = min(max(int(position), 0), log_damage.size - 2)
        rates[k] = math.exp(log_cycles + log_damage[i] + (position - i) * (log_damage[i + 1] - log_damage[i]))
    return rates


@kernel
def _reference_time(
    log_rates: FloatArray, capacity_mean: float, capacity_std: float, target: float, guess: float
) -> float:
    """When the reference load fails with the probability `target`, by Newton's method in the logarithms."""
    log_time = math.log(guess)
    for _ in range(50):
        failed = slope = 0.0
        for k in range(log_rates.size):
            z = (log_time + log_rates[k] - capacity_mean) / capacity_std
            failed += _WEIGHTS[k] * 0.5 * math.erfc(-z / math.sqrt(2))
            slope += _WEIGHTS[k] * math.exp(-z * z / 2) / (capacity_std * math.sqrt(2 * math.pi))
        step = min(max(math.log(target / failed) * failed / slope, -1.0), 1.0)
        log_time += step
        if abs(step) < 0.02:
            break
    return math.exp(log_time)


@kernel
def _matched_clock(
    log_damages: FloatArray,
    stress_factor: FloatArray,
    cycles_factor: FloatArray,
    fatigue_life_years: float,
    cycles_per_year: float,
    stress: tuple[float, float],
    capacity: tuple[float, float],
) -> FloatArray:
    """The first curve is the reference. `stress` and `capacity` are the mean and deviation of their logarithms."""
    stress_mean, stress_std = stress
    capacity_mean, capacity_std = capacity
    log_cycles = math.log(cycles_per_year)
    design_damage = -math.log(fatigue_life_years) - log_cycles
    log_scale = np.interp(design_damage, log_damages[0], _LOG_SCALES) + stress_mean
    reference = _damage_rates(log_damages[0], log_scale, stress_std, log_cycles)
    log_reference = np.log(reference)

    clock = np.zeros(stress_factor.size + 1)
    damage = np.zeros(_SCORES.size)
    rates = reference
    has_changed = False
    for t in range(stress_factor.size):
        is_same = stress_factor[t] == (stress_factor[t - 1] if t else 1.0)
        for curve in range(cycles_factor.shape[0]):
            is_same &= cycles_factor[curve, t] == (cycles_factor[curve, t - 1] if t else 1.0 * (curve == 0))
        if not is_same:
            has_changed = True
            rates = np.zeros(_SCORES.size)
            for curve in range(cycles_factor.shape[0]):
                if cycles_factor[curve, t] > 0:
                    shifted = log_scale + math.log(stress_factor[t])
                    rates += cycles_factor[curve, t] * _damage_rates(
                        log_damages[curve], shifted, stress_std, log_cycles
                    )
        damage += rates
        if not has_changed:
            clock[t + 1] = t + 1
            continue
        failed = 0.0
        for k in range(damage.size):
            z = (math.log(max(damage[k], 1e-300)) - capacity_mean) / capacity_std
            failed += _WEIGHTS[k] * 0.5 * math.erfc(-z / math.sqrt(2))
        # Where failure is certain or impossible there is no index to match, and the median damage keeps the time.
        median = np.searchsorted(_SCORES, -1e-9)
        time = clock[t] + (clock[t] - clock[t - 1] if is_same else rates[median] / reference[median])
        if 1e-100 < failed < 0.9999:
            time = _reference_time(log_reference, capacity_mean, capacity_std, failed, max(time, _SLOWEST_RATE))
        clock[t + 1] = max(time, clock[t] + _SLOWEST_RATE)
    return clock


def matched_clock(model: SNModel, other_curves: Sequence[SNCurve], loads: YearlyLoads) -> FloatArray:
    """W at the end of each year, from 0. The first row of the loads' cycles is on the model's own curve."""
    miner_mean, miner_std = lognormal_parameters(1, model.miner_cov)
    curve_std = model.log_n_std * math.log(10)
    # The design curve is the mean curve less two standard deviations.
    capacity = miner_mean + 2 * curve_std, math.hypot(miner_std, curve_std)
    return _matched_clock(
        _log_damages((model.curve, *other_curves), model.weibull_shape),
        *loads,
        model.fatigue_life_years,
        model.cycles_per_year,
        lognormal_parameters(1, model.stress_cov),
        capacity,
    )


def stress_share(model: SNModel) -> float:
    """The share of the variance of the S-N model's ln life that comes from the stress factor."""
    log_damage = _log_damages((model.curve,), model.weibull_shape)[0]
    log_cycles = math.log(model.cycles_per_year)
    stress_mean, stress_std = lognormal_parameters(1, model.stress_cov)
    log_scale = float(np.interp(-math.log(model.fatigue_life_years) - log_cycles, log_damage, _LOG_SCALES))
    log_rates = np.log(_damage_rates(log_damage, log_scale + stress_mean, stress_std, log_cycles))
    from_stress = float(_WEIGHTS @ (log_rates - _WEIGHTS @ log_rates) ** 2)
    from_resistance = lognormal_parameters(1, model.miner_cov)[1] ** 2 + (model.log_n_std * math.log(10)) ** 2
    return from_stress / (from_stress + from_resistance)
