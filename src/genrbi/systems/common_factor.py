"""The factor that a group's hot spots share. Given it, they are independent.

ln(time scale) = remainder − loading × factor, where the factor is standard normal and a high one is bad.
A hot spot's failure times are binned along that one variable, and a sum over the bins gives each node of the factor.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import TINY, normal_weights, special
from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution, last_edge
from genrbi.planning.deterioration.time_scale import TabulatedScale

_REACH = 6.5
_FINEST_SHARE = 0.99  # Closer than this, a group's factor is the fleet's to within a node.


@lru_cache(maxsize=16)
def factor_nodes(correlation: float) -> FloatArray:
    """Even standard normal scores, [node], close enough for the trapezoidal rule at this correlation. One, at 0."""
    if correlation == 0:
        return np.zeros(1)
    count = math.ceil(_REACH / min(0.25, 0.8 * math.sqrt((1 - correlation) / correlation)))
    return np.linspace(-_REACH, _REACH, 2 * count + 1)


def normalised(log_belief: FloatArray) -> FloatArray:
    """From ln weights to probabilities that add up to 1 over the last axis: […, node]."""
    belief = np.exp(log_belief - log_belief.max(axis=-1, keepdims=True))
    return np.asarray(belief / belief.sum(axis=-1, keepdims=True))


def finest_correlation(correlations: Sequence[float], shared_correlation: float) -> float:
    """The correlation whose `factor_nodes` resolve both levels: hot spots in a group, and groups in a fleet."""
    between_levels = [shared_correlation / own for own in correlations if 0 < shared_correlation < own]
    return max([*correlations, *(min(share, _FINEST_SHARE) for share in between_levels)])


def fleet_kernel(nodes: FloatArray, share: float) -> FloatArray:
    """K(u, z) of eq. 20: a group's factor z = a·u + √(1 − a²)·v given the fleet's u, where a² is the `share`."""
    if share == 1:
        return np.eye(nodes.size)
    return normalised(-((nodes - math.sqrt(share) * nodes[:, None]) ** 2) / (2 * (1 - share)))


class Factors:
    """The factors of all the groups. A `log_evidence` is ln L(z) of each group's results: [group, node]."""

    def __init__(self, correlations: Sequence[float], shared_correlation: float) -> None:
        self.nodes = factor_nodes(finest_correlation(correlations, shared_correlation))
        self._log_prior = np.log(normal_weights(self.nodes))
        self._kernels = [
            (np.flatnonzero(np.array(correlations) == own), fleet_kernel(self.nodes, shared_correlation / own))
            for own in (sorted(set(correlations)) if shared_correlation else ())
        ]

    def _given_fleet_factor(self, log_evidence: FloatArray) -> FloatArray:
        """ln m(u) = ln Σ K(u, z)·L(z): [group, node]."""
        scale = log_evidence.max(axis=1, keepdims=True)
        evidence = np.exp(log_evidence - scale)
        result = np.empty_like(evidence)
        for groups, kernel_of_groups in self._kernels:
            result[groups] = evidence[groups] @ kernel_of_groups.T
        return np.asarray(np.log(np.maximum(result, TINY)) + scale)

    def beliefs(self, log_evidence: FloatArray) -> FloatArray:
        """Eq. 20: each group's factor, given its own results and, through the fleet's factor, those of the others."""
        if not self._kernels:
            return normalised(self._log_prior + log_evidence)
        of_each = self._given_fleet_factor(log_evidence)
        fleet_given_others = normalised(self._log_prior + of_each.sum(axis=0) - of_each)
        prior = np.empty_like(fleet_given_others)
        for groups, kernel_of_groups in self._kernels:
            prior[groups] = fleet_given_others[groups] @ kernel_of_groups
        return normalised(np.log(np.maximum(prior, TINY)) + log_evidence)

    def log_chance(self, log_evidence: FloatArray) -> float:
        """ln of the probability of all these results."""
        of_independent = self._given_fleet_factor(log_evidence).sum(axis=0) if self._kernels else log_evidence
        return float(np.logaddexp.reduce(self._log_prior + of_independent, axis=-1).sum())


class Remainder(NamedTuple):
    """The density, and the probabilities below and above, of ln(time scale) at so many even `bins` from `start`.

    In each of the three tables, the bins of a node begin at node × `stride`. Those of different nodes may overlap.
    """

    start: float
    step: float
    bins: int
    nodes: int
    stride: int
    density: FloatArray
    below: FloatArray
    above: FloatArray


@lru_cache(maxsize=16)
def normal_remainder(correlation: float, finest: float) -> Remainder:
    """For a standard normal ln(time scale), on the nodes of the system's `finest_correlation`."""
    loading = math.sqrt(correlation)
    spread = math.sqrt(1 - correlation)
    step = spread / 16
    reach = loading * _REACH + 8 * spread
    bins = np.arange(-reach, reach + step, step)
    nodes = factor_nodes(finest)
    # Sharing a life between two bins adds step²/6 to its variance, which is taken back here.
    narrower = math.sqrt(spread**2 - step**2 / 6)
    z = (bins + loading * nodes[:, None]).ravel() / narrower
    density = np.exp(-(z**2) / 2) / (narrower * math.sqrt(2 * math.pi))
    return Remainder(-reach, step, bins.size, nodes.size, bins.size, density, special.ndtr(z), special.ndtr(-z))


def tabulated_remainder(scale: TabulatedScale, loading: float, nodes: FloatArray) -> Remainder:
    """A node only shifts the table. So where nodes are a whole number of bins apart, one table serves them all."""
    low, high = scale.at(np.array([-7.5, 7.5])) + np.array([-1, 1]) * loading * _REACH
    step = max(scale.scatter / 48, (high - low) / 20_000)
    shifts = loading * nodes
    between_nodes = float(np.ptp(shifts[:2]))
    if between_nodes >= step:
        stride = math.ceil(between_nodes / step)
        step = between_nodes / stride
        bins = math.ceil((high - low) / step)
        x = low + shifts[0] + step * np.arange(bins + stride * (nodes.size - 1))
    else:
        stride = bins = math.ceil((high - low) / step)
        x = (low + shifts[:, None] + step * np.arange(bins)).ravel()
    return Remainder(float(low), step, bins, nodes.size, stride, scale.density(x), scale.below(x), scale.above(x))


@kernel
def _read_at_nodes(
    log_time: FloatArray, mass: SingleArray, log_life: FloatArray, remainder: Remainder, table: FloatArray
) -> FloatArray:
    """The sum of the `mass`, [row, curve], times the `table` at its ln(time scale): [node].

    Each mass is shared between the two nearest bins.
    """
    last = remainder.bins - 1.000001
    first_bin = int(min(max((log_time[0] - log_life.max() - remainder.start) / remainder.step, 0.0), last))
    end_bin = int(min(max((log_time[-1] - log_life.min() - remainder.start) / remainder.step, 0.0), last)) + 2
    binned = np.zeros(end_bin - first_bin)
    for k in range(log_time.size):
        for j in range(log_life.size):
            position = min(max((log_time[k] - log_life[j] - remainder.start) / remainder.step, 0.0), last) - first_bin
            i = min(max(int(position), 0), binned.size - 2)
            binned[i] += mass[k, j] * (i + 1 - position)
            binned[i + 1] += mass[k, j] * (position - i)
    result = np.empty(remainder.nodes)
    for node in range(remainder.nodes):
        of_node = table[node * remainder.stride + first_bin :]
        total = 0.0
        for i in range(binned.size):
            total += binned[i] * of_node[i]
        result[node] = total
    return result


@kernel
def _projected(
    time: FloatArray,
    starts: IntArray,
    mass: SingleArray,
    end: float,
    log_life: FloatArray,
    unit: float,
    remainder: Remainder,
) -> FloatArray:
    """The first row of a `FailureTimeDistribution` holds all shorter lives, and the last one all past its `end`."""
    log_time = np.log(time) / unit
    log_time[-1] = end / unit
    in_units = log_life / unit
    last_row = time.size - 1
    pmf = np.zeros((starts.size - 1, remainder.nodes))
    for year in range(starts.size - 1):
        rows = slice(starts[year], min(starts[year + 1], last_row))
        if rows.start < rows.stop:
            table = remainder.density if year else remainder.below
            pmf[year] = _read_at_nodes(log_time[rows], mass[rows], in_units, remainder, table) / (unit if year else 1)
    pmf[-1] += _read_at_nodes(log_time[last_row:], mass[last_row:], in_units, remainder, remainder.above)
    return pmf


class Projection(NamedTuple):
    """Turns failure times that carry only weights and likelihoods into probabilities at each node.

    `log_life` includes any location, and `unit` is the scatter in which the remainder is measured.
    """

    log_life: FloatArray
    unit: float
    remainder: Remainder

    def at_nodes(self, failure_times: FailureTimeDistribution) -> FloatArray:
        """The mass that fails in each year, and last the mass that outlasts them: [year − 1, node]."""
        end = last_edge(failure_times.equivalent_time)
        return _projected(failure_times.time, failure_times.starts, failure_times.mass, end, *self)
