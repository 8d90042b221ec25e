"""Loss of thickness: d = rate × g(τ), where τ is the time since the coating failed."""

import math
from typing import NamedTuple

from genrbi._core.compile import kernel


class LossLaw(NamedTuple):
    """g = τ^`exponent` (Paik); or, with `levelling_years` above 0, τt·(1 − exp(−τ/τt)) (Guedes Soares and Garbatov)."""

    exponent: float = 1.0
    levelling_years: float = 0.0


@kernel
def loss_per_rate(exposure_years: float, law: LossLaw) -> float:
    """g(τ)."""
    if exposure_years <= 0:
        return 0.0
    if law.levelling_years > 0:
        return -law.levelling_years * math.expm1(-exposure_years / law.levelling_years)
    return exposure_years if law.exponent == 1 else float(exposure_years**law.exponent)


@kernel
def exposure_for(loss_over_rate: float, law: LossLaw) -> float:
    """The inverse of g. It is infinite for a loss that a levelling law never reaches."""
    if law.levelling_years > 0:
        share = loss_over_rate / law.levelling_years
        return -law.levelling_years * math.log1p(-share) if share < 1 else math.inf
    return loss_over_rate if law.exponent == 1 else float(loss_over_rate ** (1 / law.exponent))
