"""Crack growth laws, as the mean growth per cycle at a given stress intensity."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import special
from genrbi._core.types import FloatArray
from genrbi.physics.sn_curves import Environment

_TABLE_STEP = 0.01
_TABLE = np.arange(-300, 1200) * _TABLE_STEP
# Below its threshold a crack's growth falls away no faster than this power of ΔK, which keeps every life
# finite. It sets in only once lives are many powers of ten too long to matter.
_STEEPEST = 30.0


@dataclass(frozen=True, eq=False)
class GrowthRate:
    """ln(da/dN) at even steps of ln ΔK, continued in straight lines past both ends (N, mm)."""

    start: float
    step: float
    values: FloatArray


@lru_cache(maxsize=64)
def paris_rate(m: float) -> GrowthRate:
    """da/dN = ΔK^m (Li and Brennan 2024, eq. 11). C only stretches time, so it belongs to the time scale."""
    return GrowthRate(0.0, 1.0, np.array([0.0, m]))


@dataclass(frozen=True)
class TwoStageLaw:
    """da/dN = A·ΔK^m in two stages, and nothing below the threshold. `log_a_std` is stage A's sd of log A."""

    a_low: float
    m_low: float
    a_high: float
    m_high: float
    threshold: float
    log_a_std: float

    @property
    def knee(self) -> float:
        return float((self.a_high / self.a_low) ** (1 / (self.m_low - self.m_high)))


# BS 7910's mean curves, from public transcriptions, by environment and whether R is 0.5 or more.
# Those for cathodic protection are at −850 mV.
_BS7910 = {
    ("air", False): TwoStageLaw(1.21e-26, 8.16, 3.98e-13, 2.88, 63, 0.279),
    ("air", True): TwoStageLaw(4.80e-18, 5.10, 5.86e-13, 2.88, 63, 0.320),
    ("seawater_cp", False): TwoStageLaw(1.21e-26, 8.16, 5.16e-12, 2.67, 63, 0.279),
    ("seawater_cp", True): TwoStageLaw(4.80e-18, 5.10, 6.00e-12, 2.67, 63, 0.320),
    ("free_corrosion", False): TwoStageLaw(3.0e-14, 3.42, 1.27e-7, 1.30, 0, 0.227),
    ("free_corrosion", True): TwoStageLaw(5.37e-14, 3.42, 5.67e-7, 1.11, 0, 0.253),
}


def bs7910_law(environment: Environment, stress_ratio: float) -> TwoStageLaw:
    return _BS7910[environment, stress_ratio >= 0.5]


@lru_cache(maxsize=64)
def two_stage_rate(law: TwoStageLaw, weibull_shape: float | None) -> GrowthRate:
    """The law averaged over Weibull ranges, against the ΔK of their scale; or, for None, the law itself."""
    k = np.exp(_TABLE)  # ΔK
    knee = max(law.knee, law.threshold)
    if weibull_shape is None:
        rate = np.where(k < knee, law.a_low * k**law.m_low, law.a_high * k**law.m_high) * (k >= law.threshold)
        return GrowthRate(_TABLE[0], _TABLE_STEP, np.log(np.maximum(rate, 1e-100)))

    def moment(m: float, above: float) -> FloatArray:
        """The mean of ΔK^m over the ranges whose ΔK passes `above`."""
        order = 1 + m / weibull_shape
        return np.asarray(k**m * math.gamma(order) * special.gammaincc(order, (above / k) ** weibull_shape))

    below_knee = moment(law.m_low, law.threshold) - moment(law.m_low, knee)
    rate = law.a_low * np.maximum(below_knee, 0) + law.a_high * moment(law.m_high, knee)
    # With the steepest slope taken off, a curve that is nowhere steeper never rises.
    tilted = np.log(np.maximum(rate, 1e-300)) - _STEEPEST * _TABLE
    never_rising = np.maximum.accumulate(tilted[::-1])[::-1]
    return GrowthRate(_TABLE[0], _TABLE_STEP, never_rising + _STEEPEST * _TABLE)


@kernel
def log_rate(log_intensity: float, start: float, step: float, values: FloatArray) -> float:
    """ln(da/dN) at ln ΔK, from the fields of a `GrowthRate`."""
    position = (log_intensity - start) / step
    i = min(max(int(position), 0), values.size - 2)
    return float(values[i] + (position - i) * (values[i + 1] - values[i]))
