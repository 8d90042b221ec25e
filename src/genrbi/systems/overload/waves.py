"""The annual probability that waves overload a structure of a given capacity (Leira et al., eq. 7 and 18 to 20)."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.numerics import interpolate, special
from genrbi._core.types import BoolArray, FloatArray
from genrbi._core.validation import NOT_BOOLEAN, Input, NonNegative, Positive
from genrbi.systems.overload.response_surface import TERMS, ResponseSurface
from genrbi.uncertainty.variables import lognormal_parameters

MOST_POINTS = 10_000
_FORRISTALL = 2.263, 2.126
_RAREST = 45.0  # −ln of the exceedance probability of the highest wave that is considered.
_HEIGHTS = 600
_PERIODS = 15
_CAPACITIES = 160

_Column = Annotated[
    tuple[Annotated[float, Field(gt=0, le=1e15), NOT_BOOLEAN], ...], Field(min_length=TERMS + 1, max_length=MOST_POINTS)
]
_Coefficient = Annotated[float, Field(ge=-10, le=10), NOT_BOOLEAN]
_POINTS = f"{TERMS + 1} to {MOST_POINTS} numbers above 0"


class _Waves(NamedTuple):
    """Quadrature nodes over a wave's height and period, with the load's distribution at each."""

    weight: FloatArray
    load: FloatArray
    scale: FloatArray
    beyond_table: BoolArray


class Overload(Input):
    """Computed base shears, and the sea state in which they matter. Shears and capacities share any one unit."""

    wave_height_m: _Column = Field(description=_POINTS)
    period_s: _Column = Field(description=_POINTS)
    base_shear: _Column = Field(description=_POINTS)
    significant_wave_height_m: Positive = Field(le=40, description="of the sea state, above 0 and up to 40")
    waves: Positive = Field(le=1e7, description="the number of waves in the sea state, above 0 and up to 1e7")
    storms_per_year: Positive = Field(le=1000, description="how often the sea state occurs, above 0 and up to 1000")
    period_mean: tuple[_Coefficient, _Coefficient, _Coefficient] = Field((1.322, 0.8, 0.242), description="b1, b2, b3")
    # They print c3 as +0.32, which would give a 30 m wave a scatter of 11 in ln T. It must shrink with height.
    period_std: tuple[_Coefficient, _Coefficient, _Coefficient] = Field(
        (0.005, 0.09374, -0.32), description="c1, c2, c3"
    )
    intact_capacity: Positive | None = Field(None, description="above 0; gives the intact collapse probability")
    capacity_cov: NonNegative = Field(0.0, le=0.5, description="of a lognormal capacity, 0 to 0.5")

    @model_validator(mode="after")
    def _can_be_integrated(self) -> Self:
        if not len(self.wave_height_m) == len(self.period_s) == len(self.base_shear):
            raise InputError.of("base_shear", "the three lists differ in length", allowed="one of each for every point")
        _ = self._waves
        return self

    @cached_property
    def surface(self) -> ResponseSurface:
        return ResponseSurface.fit(*map(np.array, (self.wave_height_m, self.period_s, self.base_shear)))

    @cached_property
    def _waves(self) -> _Waves:
        factor, shape = _FORRISTALL
        b1, b2, b3 = self.period_mean
        c1, c2, c3 = self.period_std
        edges = np.linspace(0, (_RAREST / factor) ** (1 / shape), _HEIGHTS + 1)
        height = self.significant_wave_height_m * (edges[1:, None] + edges[:-1, None]) / 2
        scores, weights = special.roots_hermitenorm(_PERIODS)
        with np.errstate(over="ignore", invalid="ignore"):
            mean = b1 + b2 * (height / 2) ** b3
            std = c1 + c2 * np.exp(c3 * height / 2)
        for name, values, highest in (("period_mean", mean, 6), ("period_std", std, 1)):
            if not np.all((values >= 0) & (values <= highest)):
                raise InputError.of(
                    name, "gives impossible periods", allowed=f"0 to {highest} in ln T, at every height"
                )
        period = np.exp(mean + std * scores)
        load, scale = self.surface.predict(height, period)
        # Beyond the table a quadratic can turn over, and a higher wave must not be taken for a gentler one.
        beyond = np.broadcast_to(height > max(self.wave_height_m), load.shape)
        load = np.where(beyond, np.maximum.accumulate(np.where(beyond, load, -np.inf), axis=0), load)
        # A surface with no error makes the exceedance a step, which is smoothed over half a cell.
        scale = np.maximum(scale, np.abs(np.gradient(load, axis=0)) / 2 + 1e-12 * max(self.base_shear))
        weight = np.outer(-np.diff(np.exp(-factor * edges**shape)), weights / weights.sum())
        outside = beyond | (period < min(self.period_s)) | (period > max(self.period_s))
        return _Waves(weight.ravel(), load.ravel(), scale.ravel(), outside.ravel())

    def _exceeding(self, capacity: float) -> FloatArray:
        """Each node's part in the probability that one wave passes a capacity."""
        waves = self._waves
        return np.asarray(
            waves.weight * special.stdtr(self.surface.degrees_of_freedom, (waves.load - capacity) / waves.scale)
        )

    def collapse_probabilities(self, capacities: Sequence[float]) -> list[float]:
        """The surface's error is taken afresh for each wave, which errs high. A capacity is one for all waves."""
        scores, weights = special.roots_hermitenorm(41 if self.capacity_cov else 1)
        mean, std = lognormal_parameters(1, self.capacity_cov)
        wanted = np.log(capacities)[:, None] + mean + std * scores
        known = np.unique(wanted)
        if known.size > _CAPACITIES:
            known = np.linspace(known[0], known[-1], _CAPACITIES)
        log_one = np.log([max(self._exceeding(capacity).sum(), 1e-300) for capacity in np.exp(known)])
        one = np.exp(interpolate.pchip_interpolate(known, log_one, wanted) if known.size > 1 else log_one + 0 * wanted)
        annual = -np.expm1(self.waves * self.storms_per_year * np.log1p(-np.minimum(one, 1 - 1e-16)))
        result: list[float] = (annual @ weights / weights.sum()).tolist()
        return result

    def notices(self, capacities: Sequence[float]) -> Iterator[Notice]:
        if self.surface.r_squared < 0.95:
            yield caution(
                "load_fit_poor", f"The quadratic fits the base shears poorly: R² is {self.surface.r_squared:.3f}."
            )
        parts = self._exceeding(max(capacities))
        if (share := parts[self._waves.beyond_table].sum() / max(parts.sum(), 1e-300)) > 0.1:
            yield caution(
                "loads_extrapolated",
                f"At a capacity of {max(capacities):.3g}, {share:.0%} of the collapse probability comes from waves "
                "outside the load table, where the quadratic is extrapolated. Add higher waves, or more periods.",
            )
