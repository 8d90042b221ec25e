"""The random time scale: everything that only stretches a growth curve in time, as one variable.

`at` gives ln(time scale) at standard normal scores, and `score` is its inverse. They and the distribution's functions
keep the shape of their argument. `failure_times` takes a family's `weight` and `log_life`, both [curve].
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genrbi._core.numerics import TINY, special
from genrbi._core.types import FloatArray
from genrbi.planning.deterioration.failure_times import (
    FailureTimeDistribution,
    failure_time_nodes,
    last_edge,
    lognormal_masses,
    single,
)

ScalePart = Callable[[FloatArray], FloatArray]
"""One independent part of ln(time scale), as a function of a standard normal score."""

_SCORES = np.linspace(-8.5, 8.5, 6801)
_REACH = 30.0  # Parts further than this from their median are lumped: e^30 times a life is never.
_MOST_BINS = 20_000


def scatter_of(parts: Sequence[ScalePart]) -> float:
    """The width that quadrature must resolve: the smaller of the spreads at the centre and in the early tail."""
    spreads = []
    for part in parts:
        x = np.sort(part(np.array([-4.0, -3.0, -0.5, 0.5, 3.0, 4.0])))
        spreads.append((min(x[1] - x[0], _REACH), min(x[3] - x[2], _REACH)))
    return float(np.sqrt(np.square(spreads).sum(axis=0)).min())


class LognormalScale(NamedTuple):
    """ln(time scale) is normal, with the mean `location` and the deviation `scatter`."""

    location: float
    scatter: float

    def failure_times(
        self, weight: FloatArray, log_life: FloatArray, equivalent_time: FloatArray, refinement: float = 1.0
    ) -> FailureTimeDistribution:
        return FailureTimeDistribution(
            *lognormal_masses(weight, log_life, self.location, self.scatter, equivalent_time, refinement),
            equivalent_time,
        )

    def at(self, score: FloatArray) -> FloatArray:
        return self.location + self.scatter * score

    def score(self, log_scale: FloatArray) -> FloatArray:
        return (log_scale - self.location) / self.scatter

    def later(self, shift: float) -> "LognormalScale":
        return LognormalScale(self.location + shift, self.scatter)


@dataclass(frozen=True, eq=False)
class TabulatedScale:
    """The distribution of ln(time scale), as probabilities in even bins."""

    centres: FloatArray
    mass: FloatArray
    scatter: float

    @classmethod
    def of(cls, parts: Sequence[ScalePart], refinement: float = 1.0) -> "TabulatedScale":
        """The sum of independent parts, by direct convolution. An FFT's noise would swamp the early tail."""
        scatter = scatter_of(parts)
        values = [part(_SCORES) for part in parts]
        medians = [float(x[_SCORES.size // 2]) for x in values]
        spreads = [np.clip(x - median, -_REACH, _REACH) for x, median in zip(values, medians, strict=True)]
        step = max(scatter / 100 / refinement, max(float(np.ptp(x)) for x in spreads) / _MOST_BINS)
        first = sum(medians)
        mass = np.ones(1)
        for x in spreads:
            if np.ptp(x) > 0:
                low = math.floor(x.min() / step)
                high = math.ceil(x.max() / step)
                scores = np.interp((np.arange(low, high) + 0.5) * step, np.sort(x), _SCORES)
                first += low * step
                mass = np.convolve(mass, _between(scores))
        return cls(first + step * np.arange(mass.size), mass, scatter)

    def at(self, score: FloatArray) -> FloatArray:
        """The value with the same cumulative probability as each standard normal score."""
        edges = (self.centres[:-1] + self.centres[1:]) / 2
        return np.asarray(np.interp(score, scores_of_edges(self.mass), edges))

    def score(self, log_scale: FloatArray) -> FloatArray:
        """The inverse of `at`, continued in straight lines."""
        scores = np.linspace(-6, 6, 121)
        values = self.at(scores)
        beyond = log_scale - np.clip(log_scale, values[0], values[-1])
        return np.asarray(np.interp(log_scale, values, scores) + beyond / self.scatter)

    def later(self, shift: float) -> "TabulatedScale":
        return TabulatedScale(self.centres + shift, self.mass, self.scatter)

    @property
    def location(self) -> float:
        """The median."""
        return float(self.at(np.zeros(1))[0])

    @property
    def _step(self) -> float:
        return float(self.centres[1] - self.centres[0])

    def density(self, x: FloatArray) -> FloatArray:
        return _read(self.mass / self._step, self.centres, x, -math.inf, -math.inf)

    def below(self, x: FloatArray) -> FloatArray:
        return _read(self.mass.cumsum(), self.centres + self._step / 2, x, -math.inf, 0.0)

    def above(self, x: FloatArray) -> FloatArray:
        return _read(self.mass[::-1].cumsum()[::-1], self.centres - self._step / 2, x, 0.0, -math.inf)

    def failure_times(
        self, weight: FloatArray, log_life: FloatArray, equivalent_time: FloatArray, refinement: float = 1.0
    ) -> FailureTimeDistribution:
        log_time, width, starts = failure_time_nodes(equivalent_time, self.scatter, refinement)
        mass = self.density(log_time[:, None] - log_life) * width[:, None]
        mass[0] = self.below(log_time[0] - log_life)
        mass[-1] = self.above(last_edge(equivalent_time) - log_life)
        return FailureTimeDistribution(np.exp(log_time), starts, single(mass * weight), equivalent_time)


TimeScale = LognormalScale | TabulatedScale


def _read(table: FloatArray, at: FloatArray, x: FloatArray, left: float, right: float) -> FloatArray:
    """Interpolate in the logarithm, which is `left` and `right` beyond the ends."""
    return np.asarray(np.exp(np.interp(x, at, np.log(np.maximum(table, 1e-200)), left=left, right=right)))


def _between(scores: FloatArray) -> FloatArray:
    """The standard normal probability below, between and above rising scores, precise in both tails."""
    edges = np.concatenate(([-math.inf], scores, [math.inf]))
    return np.asarray(np.where(edges[1:] < 0, np.diff(special.ndtr(edges)), -np.diff(special.ndtr(-edges))))


def scores_of_edges(mass: FloatArray) -> FloatArray:
    """The inverse of `_between`: the standard normal score of each edge between bins of these probabilities."""
    below = mass.cumsum()[:-1]
    above = mass[::-1].cumsum()[::-1][1:]
    return np.asarray(np.where(below < 0.5, 1, -1) * special.ndtri(np.maximum(np.minimum(below, above), TINY)))
