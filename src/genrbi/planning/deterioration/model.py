"""A model of deterioration: a weighted family of curves, times one random time scale."""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from genrbi._core.blas import one_blas_thread
from genrbi._core.compile import kernel
from genrbi._core.numerics import TINY, gauss_hermite, interpolate, special
from genrbi._core.types import FloatArray, SingleArray
from genrbi.physics.growth import GrowthCurves
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution
from genrbi.planning.deterioration.time_scale import TimeScale

_MISS_SCORES, _MISS_WEIGHTS = gauss_hermite(7)
_MORE_MISS_SCORES, _MORE_MISS_WEIGHTS = gauss_hermite(21)
_WIDEST_LOG_FACTOR = 12.0
_MOST_STEPS = 100
_LAST_STEP = 1e-7

_Change = Callable[[SingleArray], SingleArray]


class _ByMethod(dict[str, SingleArray]):
    """Each method's table, made on its first use. A `functools.cache` takes longer to set up than it would save."""

    def __init__(self, table_of: Callable[[str], SingleArray]) -> None:
        self._table_of = table_of

    def __missing__(self, ndt: str) -> SingleArray:
        table = self[ndt] = self._table_of(ndt)
        return table


class CrackTables(NamedTuple):
    """What lies along a family of curves. Each gives [row, curve], with the rows at `physics.growth.life_shares`.

    `no_indication` is 1 − PoI of the method that it is given by name.
    """

    no_indication: Callable[[str], SingleArray]
    depth_mm: Callable[[], SingleArray]
    length_mm: Callable[[], SingleArray]

    @classmethod
    def of(cls, curves: GrowthCurves, no_indication: Callable[[str], SingleArray]) -> "CrackTables":
        return cls(
            no_indication, partial(curves.depth_mm.astype, np.float32), partial(curves.length_mm.astype, np.float32)
        )

    def derived(self, for_sizes: _Change, for_misses: _Change | None = None) -> "CrackTables":
        """These tables, each changed on its first use. `for_misses` is for those of no indication, if they differ."""
        return CrackTables(
            _ByMethod(lambda ndt: (for_misses or for_sizes)(self.no_indication(ndt))).__getitem__,
            cache(lambda: for_sizes(self.depth_mm())),
            lambda: for_sizes(self.length_mm()),
        )

    def kept(self) -> "CrackTables":
        """The same tables, with each of no indication worked out only once."""
        return CrackTables(_ByMethod(self.no_indication).__getitem__, self.depth_mm, self.length_mm)


class Deterioration(NamedTuple):
    """On curve j, of probability `weight[j]`, ln(life in equivalent years) is `log_life[j]` plus the scale's.

    `equivalent_time` spans the service life, and `time_refinement` multiplies the usual count of failure times.
    `stress_share` gives the share of the scale's variance that a repair does not renew. `denser` gives the weights,
    ln lives and tables of so many times the curves, where they cannot be interpolated. Curves that fracture has cut
    short have those that run `to_the_wall`.
    """

    weight: FloatArray
    log_life: FloatArray
    scale: TimeScale
    time_refinement: float
    tables: CrackTables
    equivalent_time: FloatArray
    stress_share: Callable[[], float]
    denser: Callable[[int], tuple[FloatArray, FloatArray, CrackTables]] | None = None
    to_the_wall: tuple[FloatArray, FloatArray, CrackTables] | None = None

    def without_fracture(self) -> "Deterioration":
        if self.to_the_wall is None:
            return self
        weight, log_life, tables = self.to_the_wall
        return self._replace(weight=weight, log_life=log_life, tables=tables, denser=None, to_the_wall=None)

    def failure_times(self, origin: int = 0) -> FailureTimeDistribution:
        """The prior of a weld that is made in the year `origin`, for the rest of the service life."""
        return self.scale.failure_times(
            self.weight, self.log_life, self.equivalent_time_from(origin), self.time_refinement
        )

    def equivalent_time_from(self, origin: int) -> FloatArray:
        """That of a weld which is made in the year `origin`, for the rest of the service life: [age]."""
        return self.equivalent_time[origin:] - self.equivalent_time[origin] if origin else self.equivalent_time


def with_dependent_misses(deterioration: Deterioration, correlation: float) -> Deterioration:
    """Misses at one spot share a normal score Z, such as for poor access, so the curves repeat at nodes of Z.

    Given Z, P(miss) = Φ((Φ⁻¹(1 − PoI) − √ρ·Z)/√(1 − ρ)). One inspection alone is as good as before.
    """
    if not correlation:
        return deterioration
    scores, weights = (_MISS_SCORES, _MISS_WEIGHTS) if correlation <= 0.5 else (_MORE_MISS_SCORES, _MORE_MISS_WEIGHTS)

    def given_score(no_indication: SingleArray) -> SingleArray:
        margin = special.ndtri(np.minimum(no_indication, 1))
        parts = [
            special.ndtr((margin - math.sqrt(correlation) * z) / math.sqrt(1 - correlation)) for z in scores.tolist()
        ]
        return np.hstack(parts, dtype=np.float32)

    return deterioration._replace(
        weight=np.outer(weights, deterioration.weight).ravel(),
        log_life=np.tile(deterioration.log_life, scores.size),
        tables=deterioration.tables.derived(lambda sizes: np.tile(sizes, scores.size), given_score),
    )


@lru_cache(maxsize=16)
def _between_curves(count: int, factor: int) -> FloatArray:
    """The matrix that interpolates a family of curves onto one `factor` times as dense: [curve, new curve]."""
    places = np.linspace(0, count - 1, factor * (count - 1) + 1)
    return np.asarray(interpolate.CubicSpline(np.arange(count), np.eye(count))(places).T)


@kernel
def _raise_to_zero(values: SingleArray) -> None:
    for k in range(values.size):
        values[k] = max(values[k], np.float32(0))


def refined(deterioration: Deterioration, factor: int, time_refinement: float) -> Deterioration:
    """A model with `factor` times its curves, and more failure times: a measured size picks out a narrow band."""
    deterioration = deterioration._replace(time_refinement=max(time_refinement, deterioration.time_refinement))
    if factor == 1 or deterioration.weight.size < 4:
        return deterioration
    if deterioration.denser:
        weight, log_life, tables = deterioration.denser(factor)
        return deterioration._replace(weight=weight, log_life=log_life, tables=tables)
    between = _between_curves(deterioration.weight.size, factor)

    @one_blas_thread()
    def denser(table: SingleArray) -> SingleArray:
        product = table @ between.astype(np.float32)
        _raise_to_zero(product.reshape(-1))
        return product

    return deterioration._replace(
        weight=np.exp(np.log(deterioration.weight) @ between) / factor,
        log_life=deterioration.log_life @ between,
        tables=deterioration.tables.derived(denser),
    )


@kernel
def equivalent_life_factor(
    weight: FloatArray, log_life: FloatArray, scatter: float, years: int, probability: float
) -> float:
    """The factor on every life at which a new, uninspected hot spot would fail within `years` with `probability`.

    On each curve, ln(life in years) is taken as normal about `log_life`, [curve]. The logarithm of the probability is
    nearly a parabola in that of the factor, so Newton's method finds it. A step that leaves the bracket halves it.
    """
    low = -_WIDEST_LOG_FACTOR
    high = _WIDEST_LOG_FACTOR
    unit = 1 / (scatter * math.sqrt(2))
    log_factor = 0.0
    for _ in range(_MOST_STEPS):
        failed = density = 0.0
        for j in range(weight.size):
            z = (log_life[j] + log_factor - math.log(years)) * unit
            failed += weight[j] * math.erfc(z) / 2
            density += weight[j] * math.exp(-z * z) * unit / math.sqrt(math.pi)
        if failed > probability:
            low = log_factor
        else:
            high = log_factor
        step = math.inf
        if min(failed, density, probability) > TINY:
            step = math.log(failed / probability) * failed / density
        if not low <= log_factor + step <= high:
            step = (low + high) / 2 - log_factor
        log_factor += step
        if abs(step) < _LAST_STEP:
            break
    return math.exp(log_factor)
