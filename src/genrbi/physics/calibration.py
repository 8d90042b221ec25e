"""Calibration of crack growth to S-N reliability."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray
from genrbi.physics.growth import GrowthCurves
from genrbi.physics.sn_reliability import SNModel, sn_reliability_index

RELEVANT_INDEX = 4.5
"""A reliability index above this (a probability of 3.4e-6) bears on no usual threshold."""

_FIT_POINTS = 16
_SMALLEST_SCATTER = 0.1
_CLOSE_GAP = 0.03  # in the reliability index


@dataclass(frozen=True)
class Calibration:
    """ln(life in years) on a curve is normal, with mean `log_life + location` and deviation `scatter`.

    `residual` is the largest gap to the S-N reliability index in any year where that is below 4.5.
    It is infinite if the fit did not converge.
    """

    location: float
    scatter: float
    residual: float


@kernel
def _normal_score(p: float) -> float:
    """Φ⁻¹(p), by Newton's method on ln Φ, which is concave. scipy's cannot be called from a cached kernel."""
    tail = max(min(p, 1 - p), 1e-300)
    z = -math.sqrt(-2 * math.log(2 * tail))
    for _ in range(30):
        below = 0.5 * math.erfc(-z / math.sqrt(2))
        change = math.log(tail / below) * below * math.sqrt(2 * math.pi) * math.exp(z * z / 2)
        z += change
        if abs(change) < 1e-7:
            break
    return z if p < 0.5 else -z


@kernel
def _index(
    log_time: float, weight: FloatArray, log_life: FloatArray, location: float, scatter: float
) -> tuple[float, float, float]:
    """The reliability index at one time, and its derivatives by the location and by ln scatter."""
    failed = density = moment = 0.0
    for j in range(weight.size):
        z = (log_time - log_life[j] - location) / scatter
        failed += weight[j] * 0.5 * math.erfc(-z / math.sqrt(2))
        share = weight[j] * math.exp(-z * z / 2)
        density += share
        moment += share * z
    beta = -_normal_score(failed)
    at_beta = math.exp(-beta * beta / 2)
    return beta, density / (scatter * at_beta), moment / at_beta


@kernel
def _fit(
    log_times: FloatArray, target: FloatArray, emphasis: FloatArray, weight: FloatArray, log_life: FloatArray
) -> tuple[float, float, bool]:
    """Gauss-Newton steps, started from the straight line through the target.

    The loss is gap² + (gap²/0.03)²: least squares for a close fit, and nearly the largest gap for a loose one.
    """
    scatter = (log_times[-1] - log_times[0]) / max(target[0] - target[-1], 1e-3)
    location = log_times[0] + scatter * target[0] - (weight * log_life).sum()
    for _ in range(200):
        # The normal equations [aa ab; ab bb]·[shift; widening] = [ar; br], where widening is the step in ln scatter.
        aa = ab = bb = ar = br = 0.0
        for i in range(log_times.size):
            beta, by_location, by_log_scatter = _index(log_times[i], weight, log_life, location, scatter)
            gap = target[i] - beta
            loss_slope = emphasis[i] * gap * (1 + 2 * (gap / _CLOSE_GAP) ** 2)
            loss_curvature = emphasis[i] * (1 + 6 * (gap / _CLOSE_GAP) ** 2)
            aa += loss_curvature * by_location * by_location
            ab += loss_curvature * by_location * by_log_scatter
            bb += loss_curvature * by_log_scatter * by_log_scatter
            ar += loss_slope * by_location
            br += loss_slope * by_log_scatter
        widening = (aa * br - ab * ar) / (aa * bb - ab * ab)
        widening = min(max(widening, -0.3, math.log(_SMALLEST_SCATTER / scatter)), 0.3)
        shift = min(max((ar - ab * widening) / aa, -1.0), 1.0)
        location += shift
        scatter *= math.exp(widening)
        if abs(shift) + abs(widening) < 1e-7:
            return location, scatter, True
    return location, scatter, False


@kernel
def _indices(
    log_times: FloatArray, weight: FloatArray, log_life: FloatArray, location: float, scatter: float
) -> FloatArray:
    beta = np.empty(log_times.size)
    for i in range(beta.size):
        beta[i] = _index(log_times[i], weight, log_life, location, scatter)[0]
    return beta


def reliability_index(curves: GrowthCurves, calibration: Calibration, years: FloatArray) -> FloatArray:
    """The uninspected reliability index of the calibrated crack growth model."""
    return _indices(np.log(years), curves.weight, curves.log_life, calibration.location, calibration.scatter)


class _Targets(NamedTuple):
    """The S-N reliability index at the times that are fitted, and in the whole years that judge the fit."""

    log_times: FloatArray
    beta: FloatArray
    emphasis: FloatArray
    log_years: FloatArray
    yearly_beta: FloatArray


@cache
def _fitted_times(horizon_years: int) -> FloatArray:
    return np.geomspace(1, max(horizon_years, 2), _FIT_POINTS)


@lru_cache(maxsize=2048)
def _targets(model: SNModel, horizon_years: int) -> _Targets:
    times = _fitted_times(horizon_years)
    beta = sn_reliability_index(model, times)
    # Weights fade smoothly past the relevant indices, so that the fit varies smoothly from node to node.
    emphasis = 1 / (1 + (np.maximum(beta, 0) / 5) ** 12) / (1 + (np.minimum(beta, 0) / 4) ** 12)
    years = np.arange(1.0, horizon_years + 1)
    yearly = sn_reliability_index(model, years)
    relevant = np.abs(yearly) < RELEVANT_INDEX
    return _Targets(np.log(times), beta, emphasis, np.log(years[relevant]), yearly[relevant])


def calibrate(curves: GrowthCurves, model: SNModel, horizon_years: int) -> Calibration:
    """Fit the growth rate's location and scatter to the S-N reliability index over the horizon."""
    targets = _targets(model, horizon_years)
    location, scatter, converged = _fit(
        targets.log_times, targets.beta, targets.emphasis, curves.weight, curves.log_life
    )
    gaps = _indices(targets.log_years, curves.weight, curves.log_life, location, scatter) - targets.yearly_beta
    residual = float(np.abs(gaps).max(initial=0.0))
    return Calibration(location, scatter, residual if converged and math.isfinite(residual) else math.inf)
