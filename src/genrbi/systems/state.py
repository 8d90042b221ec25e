"""Every hot spot's future, and the structure's, as inspections that find nothing are added in order of time."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import TINY
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.planning.terms.years import Years
from genrbi.systems.collapse import collapse_at_nodes, mean_collapse
from genrbi.systems.groups import summed_by
from genrbi.systems.layout import Layout
from genrbi.systems.structure import Structure

_FAILING, _HIDDEN, _LASTING = range(3)
"""The masses of a hot spot in a year: that fails in it, and H and U of eq. 13. U is sound at the year's end."""


class Outlook(NamedTuple):
    """`by_group` is what failures add to the probability of collapse: [year, group].

    `gains` say by how much that would be less with each hot spot sound: [year, hot spot].
    """

    by_group: FloatArray
    gains: FloatArray


@kernel
def _accumulate(
    pmf: SingleArray, since: int, still_hidden: FloatArray, surveyed: BoolArray, masses: SingleArray, index: int
) -> None:
    """Fill in one hot spot's `masses`, [kind, year − 1, hot spot, node], from a `Future`'s `pmf` and `since`."""
    nodes = pmf.shape[1]
    lasting = pmf[-1].copy()
    for t in range(surveyed.size - 1, since - 1, -1):
        for z in range(nodes):
            masses[_LASTING, t, index, z] = lasting[z]
        for z in range(nodes):
            masses[_FAILING, t, index, z] = pmf[t - since, z]
        for z in range(nodes):
            lasting[z] += pmf[t - since, z]
    hidden = np.zeros(nodes, np.float32)
    for t in range(since, surveyed.size):
        share = np.float32(still_hidden[t])
        for z in range(nodes):
            hidden[z] += pmf[t - since, z] * share
        for z in range(nodes):
            masses[_HIDDEN, t, index, z] = hidden[z]
        if surveyed[t]:
            hidden[:] = 0


@kernel
def _replace_evidence(log_evidence: FloatArray, log_clean: FloatArray, clean: FloatArray) -> None:
    """A hot spot's new chance of `clean` results replaces its `log_clean`, also in its group's `log_evidence`."""
    for z in range(clean.size):
        log_evidence[z] += math.log(clean[z]) - log_clean[z]
        log_clean[z] = math.log(clean[z])


@kernel
def _weights_given(log_belief: FloatArray, log_clean: FloatArray, weights: FloatArray) -> None:
    """Bayes' rule on the factor, into `weights`: [node]."""
    log_joint = log_belief + log_clean
    weights[:] = np.exp(log_joint - log_joint.max())
    weights /= weights.sum()


@kernel
def _conditional_means(part: SingleArray, rest: SingleArray, weights: FloatArray, row: IntArray) -> FloatArray:
    """The mean of a `part` over that of it and the `rest`: from [year, hot spot, node] to [year, hot spot].

    Each hot spot has its `row` of the `weights`. On a branch that nothing survives to reach, the worst is assumed.
    """
    result = np.empty(part.shape[:2])
    for t in range(part.shape[0]):
        for index in range(part.shape[1]):
            own = weights[row[index]]
            above = below = 0.0
            for z in range(own.size):
                above += own[z] * part[t, index, z]
                below += own[z] * (part[t, index, z] + rest[t, index, z])
            result[t, index] = min(above / below, 1.0) if below > 0 else 1.0
    return result


@kernel
def _failed_at_nodes(
    masses: SingleArray,
    index: int,
    since: int,
    weights: FloatArray,
    belief: FloatArray,
    is_tilted: bool,
    failed: SingleArray,
) -> None:
    """Eq. 13 at each node, for one hot spot of `failed`: [year − 1, hot spot, node].

    H + U is averaged over the factor with its own `weights`. H may be tilted by those over its group's `belief`.
    """
    tilt = weights / np.maximum(belief, TINY) if is_tilted else np.ones_like(weights)
    for t in range(since, failed.shape[0]):
        below = 0.0
        for z in range(weights.size):
            below += weights[z] * (masses[_HIDDEN, t, index, z] + masses[_LASTING, t, index, z])
        scale = 1 / below if below > 1e-200 else 0.0
        for z in range(weights.size):
            at_node = min(masses[_HIDDEN, t, index, z] * tilt[z] * scale, 1.0) if scale else 1.0
            failed[t, index, z] = at_node if at_node > 1e-30 else 0.0


@kernel
def _mean_gains(gains: SingleArray, weights: FloatArray, group: IntArray) -> FloatArray:
    """From [year, hot spot, node] to [year, hot spot], with each year's `weights`: [year, group, node]."""
    result = np.empty(gains.shape[:2])
    for t in range(gains.shape[0]):
        for index in range(gains.shape[1]):
            own = weights[t, group[index]]
            total = 0.0
            for z in range(own.size):
                total += own[z] * gains[t, index, z]
            result[t, index] = total
    return result


def system_failure_probability(layout: Layout, failed: FloatArray) -> Outlook:
    """Eq. 14, and Leira et al.'s eq. 10, less the intact probability: each failed hot spot is a risk by itself.

    `failed` is the probability that a hot spot is in the failed state (eq. 13): [year, hot spot].
    """
    gains = failed * layout.redundancy.single
    return Outlook(summed_by(gains, layout.groups.number, len(layout.groups.names)), gains)


class SeveralFailures:
    """Eq. 15 to 18, as time goes on from the year `start`. A cluster is worked out again only once it has changed.

    `failed` is eq. 13 at each node, [year − 1, hot spot, node], and is written by the caller.
    """

    def __init__(self, layout: Layout, failed: SingleArray, start: int) -> None:
        self.failed = failed
        self._layout = layout
        self._clusters = layout.redundancy.clusters
        self._counts_survival = layout.redundancy.counts_several_failures
        life, _, nodes = failed.shape
        self._collapse = np.zeros((life, self._clusters.group.size, nodes))
        self._gains = np.zeros_like(failed)
        self._known_to = np.zeros(self._clusters.group.size, np.int64)
        self._survival = np.ones((len(layout.groups.names), nodes))
        self._year = start

    def _means(self, end: int, belief: FloatArray, survival: FloatArray) -> tuple[FloatArray, FloatArray]:
        collapse_at_nodes(self._clusters, self.failed, self._year, end, self._known_to, self._collapse, self._gains)
        collapse = self._collapse[self._year : end]
        return mean_collapse(collapse, self._clusters.group, belief, survival, self._counts_survival)

    def go_on_to(self, year: int) -> None:
        """The structure lasts through the years up to this one, as they stand now."""
        if year > self._year:
            self._means(year, np.ones_like(self._survival), self._survival)
            self._year = year

    def has_changed(self, hot_spot: int) -> None:
        self._known_to[self._layout.redundancy.cluster_of[hot_spot]] = 0

    def outlook(self, end: int, belief: FloatArray) -> Outlook:
        by_group, weights = self._means(end, belief, self._survival.copy())
        return Outlook(by_group, _mean_gains(self._gains[self._year : end], weights, self._layout.groups.number))

    def shares(self, end: int, belief: FloatArray, failed: FloatArray) -> FloatArray:
        """What each cluster adds is split among its hot spots by their gains: [year, hot spot].

        Where so many have `failed` that no one of them would make a difference, it is split by that instead.
        """
        redundancy, number = self._layout.redundancy, self._layout.groups.number
        by_group, weights = self._means(end, belief, self._survival.copy())
        gains = _mean_gains(self._gains[self._year : end], weights, number) + 1e-12 * failed * by_group[:, number]
        by_cluster = np.einsum("tcz,tcz->tc", self._collapse[self._year : end], weights[:, self._clusters.group])
        of_cluster = summed_by(gains, redundancy.cluster_of, by_cluster.shape[1])
        shares = gains / np.maximum(of_cluster, TINY)[:, redundancy.cluster_of] * by_cluster[:, redundancy.cluster_of]
        uncapped = summed_by(shares, number, by_group.shape[1])
        return np.asarray(shares * (by_group / np.maximum(uncapped, TINY))[:, number])


class SystemState:
    """It starts in the year `start`, or now, and no question goes back before the last.

    A hot spot's annual probability is conditional on its own survival and on no indication so far. With
    `credit` that means at every hot spot; without, at this one alone. It is never conditional on
    the survival of hot spots that were not inspected, since a redundant structure can hide their failure.
    """

    def __init__(self, structure: Structure, credit: bool, start: int | None = None) -> None:
        count, nodes = len(structure.components), structure.factors.nodes.size
        self._structure = structure
        self._credit = credit
        self._group = structure.layout.groups.number
        self.years: list[Years] = [()] * count
        self._masses = np.empty((3, structure.life, count, nodes), np.float32)
        self._log_evidence = structure.log_evidence.copy()
        self._log_clean = np.zeros((count, nodes))
        self._own_weights = structure.belief[self._group]
        self._own_rows = np.arange(count)
        self._belief: FloatArray | None = structure.belief
        self._several = None
        if not structure.layout.redundancy.is_additive:
            failed = np.empty_like(self._masses[0])
            self._several = SeveralFailures(structure.layout, failed, structure.now if start is None else start)
        for index in range(count):
            self._look_ahead(index)

    def _look_ahead(self, index: int) -> None:
        structure = self._structure
        component = structure.components[index]
        clean, pmf, since = component.futures.after(self.years[index])
        _accumulate(pmf, since, component.still_hidden, component.surveyed, self._masses, index)
        if since and not structure.models[index].is_plate:
            _replace_evidence(self._log_evidence[component.group], self._log_clean[index], clean)
            _weights_given(structure.log_belief[component.group], self._log_clean[index], self._own_weights[index])
            self._belief = None if self._credit else self._belief
        if self._several:
            # Without credit the group's weights know nothing of these results, so the hot spot carries their effect.
            is_tilted = since > 0 and not self._credit
            weights, belief = self._own_weights[index], structure.belief[component.group]
            _failed_at_nodes(self._masses, index, since, weights, belief, is_tilted, self._several.failed)
            self._several.has_changed(index)

    def inspect(self, year: int, indices: Iterable[int]) -> None:
        if self._several:
            self._several.go_on_to(year)
        for index in indices:
            self._structure.steps.on_step()
            self.years[index] = (*self.years[index], year)
            self._look_ahead(index)

    @property
    def _group_weights(self) -> FloatArray:
        if self._belief is None:
            self._belief = self._structure.factors.beliefs(self._log_evidence)
        return self._belief

    def _conditional(self, part: int, start: int, end: int) -> FloatArray:
        weights, rows = (self._group_weights, self._group) if self._credit else (self._own_weights, self._own_rows)
        return _conditional_means(self._masses[part, start:end], self._masses[_LASTING, start:end], weights, rows)

    def annual(self, start: int, end: int) -> FloatArray:
        """Each hot spot's probability of failing in the years after `start`, up to `end`: [year, hot spot]."""
        return self._conditional(_FAILING, start, end)

    def failed(self, start: int, end: int) -> FloatArray:
        """Eq. 13 for the same years, with H and U each averaged over the factor: [year, hot spot]."""
        return self._conditional(_HIDDEN, start, end)

    def outlook(self, start: int, end: int) -> Outlook:
        if self._several is None:
            return system_failure_probability(self._structure.layout, self.failed(start, end))
        self._several.go_on_to(start)
        return self._several.outlook(end, self._group_weights)

    def shares(self, start: int, end: int) -> FloatArray:
        """What failures add to the probability of collapse, split among the hot spots: [year, hot spot]."""
        if self._several is None:
            return self.outlook(start, end).gains
        self._several.go_on_to(start)
        return self._several.shares(end, self._group_weights, self.failed(start, end))

    @property
    def probability_of_no_indication(self) -> float:
        """At the welds. What a plate's gauging shows says nothing of the other hot spots."""
        factors = self._structure.factors
        log_ratio = factors.log_chance(self._log_evidence) - factors.log_chance(self._structure.log_evidence)
        return float(np.exp(min(log_ratio, 0)))
