"""A model of deterioration: a weighted family of curves, times one random time scale."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.blas import one_blas_thread
from genrbi._core.compile import kernel
from genrbi._core.numerics import interpolate, special
from genrbi._core.types import FloatArray, SingleArray
from genrbi.planning.lives import Lives
from genrbi.planning.time_scale import TimeScale

_MISS_SCORES, _MISS_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_MORE_MISS_SCORES, _MORE_MISS_WEIGHTS = np.polynomial.hermite_e.hermegauss(21)


class Tables(Protocol):
    """What lies along a family of curves: [row, curve], with the rows at `physics.growth.life_shares`."""

    def no_indication(self, ndt: str) -> SingleArray:
        """1 − PoI of a method."""
        ...

    def depth_mm(self) -> SingleArray: ...

    def length_mm(self) -> SingleArray: ...


class Deterioration(NamedTuple):
    """On curve j, ln(life in damage time) is `log_life[j]` plus the time scale's. `clock` spans the service life.

    `time_refinement` multiplies the usual count of failure times. `stress_share` gives the share of the time scale's
    variance that a repair does not renew. `denser` gives the weights, ln lives and tables of so many times the
    curves, where they cannot be interpolated. Curves that fracture has cut short have those that run `to_the_wall`.
    """

    weight: FloatArray
    log_life: FloatArray
    scale: TimeScale
    time_refinement: float
    tables: Tables
    clock: FloatArray
    stress_share: Callable[[], float]
    denser: Callable[[int], tuple[FloatArray, FloatArray, Tables]] | None = None
    to_the_wall: tuple[FloatArray, FloatArray, Tables] | None = None

    def without_fracture(self) -> "Deterioration":
        if self.to_the_wall is None:
            return self
        weight, log_life, tables = self.to_the_wall
        return self._replace(weight=weight, log_life=log_life, tables=tables, denser=None, to_the_wall=None)

    def lives(self, clock: FloatArray) -> Lives:
        """The lives of a new weld on a clock."""
        return self.scale.lives(self.weight, self.log_life, clock, self.time_refinement)

    def clock_from(self, year: int) -> FloatArray:
        """The clock of a weld that is made in `year`, for the rest of the service life."""
        return self.clock[year:] - self.clock[year] if year else self.clock


class DerivedTables:
    """Another family's tables, each changed once. `for_misses` is for those of no indication, if they differ."""

    def __init__(
        self,
        tables: Tables,
        for_sizes: Callable[[SingleArray], SingleArray],
        for_misses: Callable[[SingleArray], SingleArray] | None = None,
    ) -> None:
        self._tables = tables
        self._for_sizes = for_sizes
        self._for_misses = for_misses or for_sizes
        self._no_indication: dict[str, SingleArray] = {}
        self._depth: SingleArray | None = None

    def no_indication(self, ndt: str) -> SingleArray:
        if ndt not in self._no_indication:
            self._no_indication[ndt] = self._for_misses(self._tables.no_indication(ndt))
        return self._no_indication[ndt]

    def depth_mm(self) -> SingleArray:
        if self._depth is None:
            self._depth = self._for_sizes(self._tables.depth_mm())
        return self._depth

    def length_mm(self) -> SingleArray:
        return self._for_sizes(self._tables.length_mm())


def with_dependent_misses(model: Deterioration, correlation: float) -> Deterioration:
    """Misses at one spot share a normal score Z, such as for poor access, so the curves repeat at nodes of Z.

    Given Z, P(miss) = Φ((Φ⁻¹(1 − PoI) − √ρ·Z)/√(1 − ρ)). One inspection alone is as good as before.
    """
    if not correlation:
        return model
    scores, weights = (_MISS_SCORES, _MISS_WEIGHTS) if correlation <= 0.5 else (_MORE_MISS_SCORES, _MORE_MISS_WEIGHTS)

    def given_score(no_indication: SingleArray) -> SingleArray:
        margin = special.ndtri(np.minimum(no_indication, 1))
        parts = [
            special.ndtr((margin - math.sqrt(correlation) * z) / math.sqrt(1 - correlation)) for z in scores.tolist()
        ]
        return np.hstack(parts, dtype=np.float32)

    return model._replace(
        weight=np.outer(weights / weights.sum(), model.weight).ravel(),
        log_life=np.tile(model.log_life, scores.size),
        tables=DerivedTables(model.tables, lambda sizes: np.tile(sizes, scores.size), given_score),
    )


@lru_cache(maxsize=16)
def _between_curves(count: int, factor: int) -> FloatArray:
    """The matrix that interpolates a family of curves onto one `factor` times as dense."""
    places = np.linspace(0, count - 1, factor * (count - 1) + 1)
    return np.asarray(interpolate.CubicSpline(np.arange(count), np.eye(count))(places).T)


def refined(model: Deterioration, factor: int, time_refinement: float) -> Deterioration:
    """A model with `factor` times its curves, and more failure times: a measured size picks out a narrow band."""
    model = model._replace(time_refinement=max(time_refinement, model.time_refinement))
    if factor == 1 or model.weight.size < 4:
        return model
    if model.denser:
        weight, log_life, tables = model.denser(factor)
        return model._replace(weight=weight, log_life=log_life, tables=tables)
    between = _between_curves(model.weight.size, factor)

    @one_blas_thread()
    def denser(table: SingleArray) -> SingleArray:
        return np.maximum(table @ between.astype(np.float32), 0)

    return model._replace(
        weight=np.exp(np.log(model.weight) @ between) / factor,
        log_life=model.log_life @ between,
        tables=DerivedTables(model.tables, denser),
    )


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
