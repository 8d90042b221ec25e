"""A model of deterioration: a weighted family of curves, times one random time scale."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from genrbi._core.blas import one_blas_thread
from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, SingleArray
from genrbi.planning.lives import Lives
from genrbi.planning.time_scale import TimeScale


class Deterioration(Protocol):
    """On curve j, ln(life in years) is `log_life[j]` plus the time scale's. Tables are [row, curve].

    The rows are at `physics.growth.life_shares`. `time_refinement` multiplies the usual count of failure times.
    """

    @property
    def weight(self) -> FloatArray: ...
    @property
    def log_life(self) -> FloatArray: ...
    @property
    def scale(self) -> TimeScale: ...
    @property
    def time_refinement(self) -> float: ...

    def no_indication(self, ndt: str) -> SingleArray:
        """1 − PoI of a method."""
        ...

    def depth_mm(self) -> SingleArray: ...


def prior_lives(model: Deterioration, clock: FloatArray) -> Lives:
    """The lives of a new hot spot."""
    return model.scale.lives(model.weight, model.log_life, clock, model.time_refinement)


@lru_cache(maxsize=16)
def _between_curves(count: int, factor: int) -> FloatArray:
    """The matrix that interpolates a family of curves onto one `factor` times as dense."""
    from scipy.interpolate import CubicSpline  # Slow to import, and needed only for a measured crack.

    places = np.linspace(0, count - 1, factor * (count - 1) + 1)
    return np.asarray(CubicSpline(np.arange(count), np.eye(count))(places).T)


@dataclass(frozen=True, eq=False)
class Refined:
    """A model with `factor` times its curves, and more failure times: a measured size picks out a narrow band."""

    model: Deterioration
    factor: int
    least_time_refinement: float

    @one_blas_thread()
    def _denser(self, values: FloatArray | SingleArray) -> FloatArray:
        return np.asarray(values @ _between_curves(self.model.weight.size, self.factor))

    def _table(self, values: SingleArray) -> SingleArray:
        return values if self.factor == 1 else np.maximum(self._denser(values), 0).astype(np.float32)

    @property
    def weight(self) -> FloatArray:
        weight = self.model.weight
        return weight if self.factor == 1 else np.exp(self._denser(np.log(weight))) / self.factor

    @property
    def log_life(self) -> FloatArray:
        return self.model.log_life if self.factor == 1 else self._denser(self.model.log_life)

    @property
    def scale(self) -> TimeScale:
        return self.model.scale

    @property
    def time_refinement(self) -> float:
        return max(self.least_time_refinement, self.model.time_refinement)

    def no_indication(self, ndt: str) -> SingleArray:
        return self._table(self.model.no_indication(ndt))

    def depth_mm(self) -> SingleArray:
        return self._table(self.model.depth_mm())


@kernel
def _equivalent_life_factor(
    weight: FloatArray, log_life: FloatArray, scatter: float, years: int, probability: float
) -> float:
    low = -12.0
    high = 12.0
    for _ in range(26):
        middle = (low + high) / 2
        failed = 0.0
        for j in range(weight.size):
            failed += weight[j] * math.erfc((log_life[j] + middle - math.log(years)) / (scatter * math.sqrt(2))) / 2
        if failed > probability:
            low = middle
        else:
            high = middle
    return math.exp((low + high) / 2)


def equivalent_life_factor(model: Deterioration, years: int, probability: float) -> float:
    """The factor on every life at which a new, uninspected hot spot would fail within `years` with `probability`.

    The time scale is taken as lognormal.
    """
    scale = model.scale
    return _equivalent_life_factor(model.weight, model.log_life + scale.location, scale.scatter, years, probability)
