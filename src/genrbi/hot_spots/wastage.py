"""Corrosion as it drives fatigue: once the coating is gone, the weld corrodes freely and the plate thins."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from genrbi._core.numerics import gauss_hermite, normal_weights
from genrbi._core.types import FloatArray
from genrbi.hot_spots.request import HotSpot
from genrbi.uncertainty.variables import lognormal_parameters

COATING_LIFE_COV = 0.4
RATE_COV = 0.5

_COATING_SCORES = np.arange(-4.5, 4.1, 0.5)
_COATING_WEIGHTS = normal_weights(_COATING_SCORES)
_RATE_SCORES, _RATE_WEIGHTS = gauss_hermite(7)
_THINNEST = 0.1  # As a share of the thickness. The stress is then at least tenfold, which soon ends any life.


def _lognormal_nodes(mean: float, cov: float, scores: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The values at these standard normal scores, and their weights: [node]. With no scatter, there is one."""
    if mean == 0 or cov == 0:
        return np.array([float(mean)]), np.ones(1)
    log_mean, log_std = lognormal_parameters(mean, cov)
    return np.exp(log_mean + log_std * scores), weights


class Wastage(NamedTuple):
    """One outcome: when the coating fails, and how fast the plate thins after that."""

    coating_life_years: float
    rate_mm_per_year: float

    def bare_share(self, years: int) -> FloatArray:
        """The part of each year that has no coating: [year − 1]."""
        return np.clip(np.arange(1, years + 1) - self.coating_life_years, 0, 1)

    def stress_factor(self, years: int, thickness_mm: float, degree_of_bending: float) -> FloatArray:
        """In mid-year, [year − 1]. Membrane stress rises as t0/(t0 − d), and local bending as its square."""
        loss = self.rate_mm_per_year * np.maximum(np.arange(years) + 0.5 - self.coating_life_years, 0)
        ratio = 1 / np.maximum(1 - loss / thickness_mm, _THINNEST)
        return np.asarray(np.where(loss > 0, (1 - degree_of_bending) * ratio + degree_of_bending * ratio**2, 1.0))


def mean_wastage(request: HotSpot) -> Wastage | None:
    if request.coating_life_years is None and not request.rate_mm_per_year:
        return None
    return Wastage(request.coating_life_years or 0.0, request.rate_mm_per_year or 0.0)


def wastage_nodes(request: HotSpot) -> Iterator[tuple[Wastage, float]]:
    """Outcomes with their probabilities. Coatings that outlast the service life are one outcome."""
    coating_cov = COATING_LIFE_COV if request.coating_life_cov is None else request.coating_life_cov
    rate_cov = RATE_COV if request.rate_cov is None else request.rate_cov
    lives, weights = _lognormal_nodes(request.coating_life_years or 0, coating_cov, _COATING_SCORES, _COATING_WEIGHTS)
    rates = _lognormal_nodes(request.rate_mm_per_year or 0, rate_cov, _RATE_SCORES, _RATE_WEIGHTS)
    fails = lives < request.service_life_years
    for life, weight in zip(lives[fails], weights[fails], strict=True):
        for rate, rate_weight in zip(*rates, strict=True):
            yield Wastage(life, rate), weight * rate_weight
    if not fails.all():
        yield Wastage(request.service_life_years, 0.0), weights[~fails].sum()
