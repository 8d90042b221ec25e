"""Design S-N curves, and the damage that Weibull stress ranges do on them.

The values are DNV-RP-C203's (2016 edition), taken from public transcriptions, not from the standard.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from genrbi._core.numerics import optimize, special
from genrbi._core.types import FloatArray

Environment = Literal["air", "seawater_cp", "free_corrosion"]

# class: first slope, log a1 in air, log a1 with cathodic protection, log a2, log a in free corrosion
_CLASSES = {
    "B1": (4, 15.117, 14.917, 17.146, 12.436),
    "B2": (4, 14.885, 14.685, 16.856, 12.262),
    "C": (3, 12.592, 12.192, 16.320, 12.115),
    "C1": (3, 12.449, 12.049, 16.081, 11.972),
    "C2": (3, 12.301, 11.901, 15.835, 11.824),
    "D": (3, 12.164, 11.764, 15.606, 11.687),
    "E": (3, 12.010, 11.610, 15.350, 11.533),
    "F": (3, 11.855, 11.455, 15.091, 11.378),
    "F1": (3, 11.699, 11.299, 14.832, 11.222),
    "F3": (3, 11.546, 11.146, 14.576, 11.068),
    "G": (3, 11.398, 10.998, 14.330, 10.921),
    "W1": (3, 11.261, 10.861, 14.101, 10.784),
    "W2": (3, 11.107, 10.707, 13.845, 10.630),
    "W3": (3, 10.970, 10.570, 13.617, 10.493),
    "T": (3, 12.48, 12.18, 16.13, 12.03),
}
SN_CLASSES = tuple(_CLASSES)
# k of the thickness effect, where it is not 0.25
_THICKNESS_EXPONENTS = {"B1": 0, "B2": 0, "C": 0.05, "C1": 0.10, "C2": 0.15, "D": 0.20, "E": 0.20}


@dataclass(frozen=True)
class SNCurve:
    """log N = log a − m·log Δσ, changing to the second slope past `knee_cycles`."""

    m1: float
    log_a1: float
    m2: float
    log_a2: float
    knee_cycles: float

    @classmethod
    def one_slope(cls, m: float, log_a: float) -> "SNCurve":
        """A straight curve: both branches are the same, so the knee has no effect."""
        return cls(m, log_a, m, log_a, 1e7)

    def bent(self, m2: float) -> "SNCurve":
        """The curve with a second slope that joins the first at the knee."""
        log_a2 = math.log10(self.knee_cycles) + m2 * math.log10(self.knee_range_mpa)
        return SNCurve(self.m1, self.log_a1, m2, log_a2, self.knee_cycles)

    @property
    def knee_range_mpa(self) -> float:
        return float(10 ** ((self.log_a1 - math.log10(self.knee_cycles)) / self.m1))


def design_curve(sn_class: str, environment: Environment) -> SNCurve:
    """The curve at its reference thickness. An FDF already holds the thickness effect."""
    m1, air, protected, log_a2, free = _CLASSES[sn_class]
    if environment == "free_corrosion":
        return SNCurve.one_slope(3, free)
    if environment == "air":
        return SNCurve(m1, air, 5, log_a2, 1e7)
    return SNCurve(m1, protected, 5, log_a2, 1.8e6 if sn_class == "T" else 1e6)


def thickness_factor(sn_class: str, environment: Environment, thickness_mm: float) -> float:
    """(t/t_ref)^k, by which a real stress range is multiplied before it meets the design curve."""
    k = _THICKNESS_EXPONENTS.get(sn_class, 0.25)
    if environment == "free_corrosion" and sn_class in ("C", "C1"):
        k = 0.15
    return math.pow(max(thickness_mm / (16 if sn_class == "T" else 25), 1), k)


def damage_per_cycle(curve: SNCurve, scale_mpa: FloatArray, shape: float) -> FloatArray:
    """The mean Miner damage of one Weibull stress range, of scale q and shape h.

    It is q^m1/a1·Γ(1 + m1/h, z) + q^m2/a2·γ(1 + m2/h, z), with z = (knee/q)^h: the ranges above the knee, then
    those below it. scipy's incomplete gamma functions are regularised, so each is multiplied by Γ.
    """
    z = (curve.knee_range_mpa / scale_mpa) ** shape
    g1 = 1 + curve.m1 / shape
    g2 = 1 + curve.m2 / shape
    above = scale_mpa**curve.m1 * (math.gamma(g1) / 10**curve.log_a1) * special.gammaincc(g1, z)
    below = scale_mpa**curve.m2 * (math.gamma(g2) / 10**curve.log_a2) * special.gammainc(g2, z)
    return np.asarray(above + below)


@lru_cache(maxsize=1024)
def weibull_scale_mpa(curve: SNCurve, cycles: float, shape: float) -> float:
    """The Weibull scale that gives a Miner sum of 1 in `cycles`: those of FDF × service life."""

    def log_damage(log_scale: float) -> float:
        return math.log(cycles * damage_per_cycle(curve, np.exp(log_scale), shape))

    # The answer lies near the scales at which each branch alone would give a sum of 1.
    alone = [
        (log_a * math.log(10) - math.log(cycles) - math.lgamma(1 + m / shape)) / m
        for m, log_a in ((curve.m1, curve.log_a1), (curve.m2, curve.log_a2))
    ]
    return math.exp(optimize.brentq(log_damage, min(alone) - 2, max(alone) + 2, xtol=1e-12))
