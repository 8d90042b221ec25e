"""The factor that a group's hot spots share. Given it, they are independent.

ln(time scale) = remainder − loading × factor, where the factor is standard normal and a high one is bad.
A hot spot's failure times are binned along that one variable, and one matrix product gives every node of the factor.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import special
from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution, last_edge
from genrbi.planning.deterioration.time_scale import TabulatedScale

_REACH = 6.5


@lru_cache(maxsize=16)
def factor_nodes(correlation: float) -> FloatArray:
    """Even standard normal scores, [node], close enough for the trapezoidal rule at this correlation. One, at 0."""
    if correlation == 0:
        return np.zeros(1)
    count = math.ceil(_REACH / min(0.25, 0.8 * math.sqrt((1 - correlation) / correlation)))
    return np.linspace(-_REACH, _REACH, 2 * count + 1)


@dataclass(frozen=True, eq=False)
class Remainder:
    """The density, and the probabilities below and above, of ln(time scale) at even bins: [bin, node]."""

    start: float
    step: float
    density: FloatArray
    below: FloatArray
    above: FloatArray


@lru_cache(maxsize=16)
def normal_remainder(correlation: float, highest: float) -> Remainder:
    """For a standard normal ln(time scale), on the nodes of the system's highest correlation."""
    loading = math.sqrt(correlation)
    spread = math.sqrt(1 - correlation)
    step = spread / 16
    reach = loading * _REACH + 8 * spread
    # Sharing a life between two bins adds step²/6 to its variance, which is taken back here.
    narrower = math.sqrt(spread**2 - step**2 / 6)
    z = (np.arange(-reach, reach + step, step)[:, None] + loading * factor_nodes(highest)) / narrower
    return Remainder(
        -reach, step, np.exp(-(z**2) / 2) / (narrower * math.sqrt(2 * math.pi)), special.ndtr(z), special.ndtr(-z)
    )


def tabulated_remainder(scale: TabulatedScale, loading: float, nodes: FloatArray) -> Remainder:
    low, high = scale.at(np.array([-7.5, 7.5])) + np.array([-1, 1]) * loading * _REACH
    step = max(scale.scatter / 48, (high - low) / 20_000)
    x = np.arange(low, high, step)[:, None] + loading * nodes
    return Remainder(low, step, scale.density(x), scale.below(x), scale.above(x))


@kernel
def _binned(
    time: FloatArray,
    starts: IntArray,
    mass: SingleArray,
    log_life: FloatArray,
    end: float,
    start: float,
    step: float,
    bins: int,
) -> FloatArray:
    """The mass by ln(time scale): [year − 1, bin], then a row for later failures, and one for the last row alone."""
    result = np.zeros((starts.size, bins))
    for year in range(starts.size - 1):
        for k in range(starts[year], starts[year + 1]):
            is_last = k == time.size - 1
            row = result[year + is_last]
            x = (end if is_last else math.log(time[k])) - start
            for j in range(log_life.size):
                position = min(max((x - log_life[j]) / step, 0.0), bins - 1.000001)
                i = int(position)
                row[i] += mass[k, j] * (i + 1 - position)
                row[i + 1] += mass[k, j] * (position - i)
    return result


@dataclass(frozen=True, eq=False)
class Projection:
    """Turns failure times that carry only weights and likelihoods into probabilities at each node.

    `log_life` includes any location, and `unit` is the scatter in which the remainder is measured.
    """

    log_life: FloatArray
    unit: float
    remainder: Remainder

    def __call__(self, failure_times: FailureTimeDistribution) -> FloatArray:
        """The mass that fails in each year, and last the mass that outlasts them: [year − 1, node]."""
        r = self.remainder
        end = last_edge(failure_times.equivalent_time)
        binned = _binned(
            failure_times.time,
            failure_times.starts,
            failure_times.mass,
            self.log_life,
            end,
            r.start * self.unit,
            r.step * self.unit,
            len(r.density),
        )
        pmf = binned[:-1] @ r.density / self.unit
        pmf[0] = binned[0] @ r.below
        pmf[-1] += binned[-1] @ r.above
        return np.asarray(pmf)
