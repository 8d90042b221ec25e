"""What is believed of a corroding plate, as the engine of `planning` asks for it."""

import math
from typing import NamedTuple

import numpy as np

from genrbi._core.numerics import TINY, normal_weights
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray
from genrbi.corrosion import cells
from genrbi.corrosion.cells import Lognormal
from genrbi.corrosion.loss import LossLaw, exposure_for, loss_per_rate
from genrbi.corrosion.request import CorrodingPlate
from genrbi.uncertainty.variables import lognormal_parameters

_EARLIEST_COATING_SCORE = -6.0
_LATEST_COATING_SCORE = 5.0
_FAST_RATE_SCORE = 3.0
_MOST_COATING_LIVES = 400
_MOST_CELLS = 2e6
_LEAST_ALLOWANCE_MM = 0.01


class PlateGrid(NamedTuple):
    """The cells of one plate, and how it is gauged. `coating_life` and `rate` are as in `cells`."""

    allowance_mm: float
    law: LossLaw
    coating_life: FloatArray
    rate: FloatArray
    years: int
    panels_per_year: int
    renewal_limit_mm: float
    gauge_std_mm: float

    def loss_mm(self, age: int) -> FloatArray:
        """The loss in each cell at this age: [coating life, point]."""
        exposure = [loss_per_rate(age - life, self.law) for life in self.coating_life]
        return np.asarray(self.rate * np.array(exposure)[:, None])


class PlateBelief(NamedTuple):
    """`pmf` comes with the mass where a kernel has both at hand."""

    grid: PlateGrid
    mass: FloatArray
    pmf: FloatArray | None = None

    def failure_time_pmf(self) -> FloatArray:
        if self.pmf is not None:
            return self.pmf
        return cells.pmf_of(self.mass, self.grid.years, self.grid.panels_per_year)

    def given_no_repair(self, year: int) -> tuple["PlateBelief", float]:
        _, law, coating_life, rate, years, panels, limit, gauge_std = self.grid
        mass, pmf, chance = cells.under_the_limit(
            rate, self.mass, coating_life, *law, year, years, panels, limit, gauge_std
        )
        return PlateBelief(self.grid, mass, pmf), chance

    def alive_after(self, year: int) -> "PlateBelief":
        return PlateBelief(self.grid, cells.alive_after(self.mass, year, self.grid.panels_per_year)) if year else self

    def given(self, age: int, loss_mm: float) -> tuple["PlateBelief", float]:
        """Eq. 3: the belief after a reading, and the chance of so great a loss. It counts up to the allowance."""
        checkpoint()
        alive = self.alive_after(age).mass
        error = (self.grid.loss_mm(age) - min(loss_mm, self.grid.allowance_mm)) / self.grid.gauge_std_mm
        mass = alive * np.exp(-np.minimum(error**2 / 2, 600))
        chance = (mass.sum() + alive[error > 0].sum()) / max(alive.sum(), TINY)
        return PlateBelief(self.grid, mass / max(mass.sum(), TINY)), float(chance)

    @property
    def mean_log_rate(self) -> float:
        return float(np.average(np.log(np.maximum(self.grid.rate, TINY)), weights=self.mass))


def _coating_lives(request: CorrodingPlate, years: int, finest_years: float) -> tuple[FloatArray, FloatArray]:
    """Years and weights, [coating life], by the trapezoidal rule. The last takes all that outlast the `years`."""
    if request.coating_life_years == 0 or request.coating_life_cov == 0:
        return np.array([float(request.coating_life_years)]), np.ones(1)
    log_mean, log_std = lognormal_parameters(request.coating_life_years, request.coating_life_cov)
    long_life = min(years, math.exp(log_mean + 1.5 * log_std))
    span = _LATEST_COATING_SCORE - _EARLIEST_COATING_SCORE
    step = min(max(finest_years / (log_std * long_life), span / _MOST_COATING_LIVES), 0.6)
    scores = np.arange(_EARLIEST_COATING_SCORE, _LATEST_COATING_SCORE, step)
    weight = normal_weights(scores)
    last = min(max(math.ceil(((math.log(years) - log_mean) / log_std - scores[0]) / step), 0), scores.size - 1)
    weight[last] = weight[last:].sum()
    return np.exp(log_mean + log_std * scores[: last + 1]), weight[: last + 1]


def new_plate(
    request: CorrodingPlate, rate: Lognormal, years: int, readings: int = 0, lost_mm: float = 0, margin_mm: float = 0
) -> PlateBelief:
    """A plate that has already `lost_mm`, and fails a `margin_mm` short of its allowance.

    The cells are as fine as the scatter of the life, and the error of so many readings, need.
    """
    law = LossLaw(float(request.loss_exponent or 1), float(request.levelling_years or 0))
    allowance_mm = float(max(request.allowance_mm - lost_mm - margin_mm, _LEAST_ALLOWANCE_MM))
    fast = math.exp(rate.log_mean + _FAST_RATE_SCORE * rate.log_std)
    shortest = min(exposure_for(allowance_mm / fast, law), years)
    finest_years = 0.7 * shortest * min(rate.log_std, 0.5)
    error = request.gauge_std_mm / math.sqrt(max(readings, 1))
    panels = min(math.ceil(allowance_mm / max(shortest, 1) / (2.5 * error)), 8)
    later_panels = 8
    if readings:
        finest_years = min(finest_years, 0.7 * exposure_for(min(error / fast, loss_per_rate(years, law) / 2), law))
        panels = 2 * panels
        later_panels = min(math.ceil(8 * allowance_mm * max(rate.log_std, 0.3) / error), 2000)
    coating_life, weight = _coating_lives(request, years, finest_years)
    later_panels = max(later_panels, 96 // coating_life.size)
    panels = max(min(panels, int(_MOST_CELLS / 3 / years / coating_life.size)), 1)
    rates, mass = cells.cells(allowance_mm, law, rate, coating_life, weight, years, panels, later_panels)
    limit = float(request.renewal_limit_mm - lost_mm)
    grid = PlateGrid(allowance_mm, law, coating_life, rates, years, panels, limit, float(request.gauge_std_mm))
    return PlateBelief(grid, mass)
