"""The factor that a group's hot spots share. Given it, they are independent.

ln(time scale) = remainder − loading × factor, where the factor is standard normal and a high one is bad.
A hot spot's failure times are binned along that one variable, and one matrix product gives every node of the factor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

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


@dataclass(frozen=True, eq=False)
class Remainder:
    """The density, and the probabilities below and above, of ln(time scale) at even bins: [bin, node]."""

    start: float
    step: float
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
    # Sharing a life between two bins adds step²/6 to its variance, which is taken back here.
    narrower = math.sqrt(spread**2 - step**2 / 6)
    z = (np.arange(-reach, reach + step, step)[:, None] + loading * factor_nodes(finest)) / narrower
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
