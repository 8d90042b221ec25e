"""The probability of collapse where members back each other up (docs/method.md, eq. 15 to 18).

Given its group's factor, hot spots fail independently. So every formula is worked at each node, and averaged last.
A `failed` array holds probabilities of being in the failed state.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, IntArray, SingleArray

_STRESS_EXPONENT = 3
_MOST_COUNTS = 32


class Term(NamedTuple):
    """One addend of the probability of collapse: a bay, a member by itself, or a combination.

    `given_count[i, j]` is what it adds if the last of its `members` to have failed is the i-th, and j earlier ones have
    failed too. The last j stands for all higher ones. A failure multiplies the others' fatigue by `damage_rate`.
    """

    members: Sequence[int]
    given_count: FloatArray
    damage_rate: float = 1.0


def bay_term(members: Sequence[int], single: FloatArray, pair_factor: float, stress_increase: float) -> Term:
    """Eq. 16: n failed members, of which the worst has p by itself, give min(1, p·Fⁿ⁻¹). `single` is p: [member]."""
    in_rising_order = sorted(members, key=lambda member: single[member])
    others_failed = np.arange(min(len(members), _MOST_COUNTS), dtype=float)
    others_failed[-1] = len(members) - 1
    factor = np.exp(np.minimum(others_failed * math.log(pair_factor), 700))
    given_count = np.minimum(1, single[in_rising_order, None] * factor)
    is_settled = (given_count == given_count[:, -1:]).all(axis=0)
    return Term(in_rising_order, given_count[:, : is_settled.argmax() + 1], stress_increase**_STRESS_EXPONENT)


def combination_term(members: Sequence[int], single: FloatArray, at_least: int, collapse_probability: float) -> Term:
    """Eq. 17: with k or more failed, it adds what its probability has over the k-th smallest of theirs."""
    already_counted = np.sort(single[list(members)])[at_least - 1]
    given_count = np.zeros((len(members), at_least))
    given_count[:, -1] = max(collapse_probability - already_counted, 0)
    return Term(members, given_count)


@kernel
def member_failed(failed: FloatArray, result: FloatArray) -> None:
    """Eq. 15: a member has failed if any of its hot spots has. From [hot spot, node] to [node]."""
    result[:] = 0
    for hot_spot in range(failed.shape[0]):
        for z in range(result.size):
            result[z] += (1 - result[z]) * failed[hot_spot, z]


@kernel
def _with_shedding(failed: float, damage_rate: float) -> float:
    """1 − (1 − q)^(s³), which keeps its digits for a small q."""
    return -math.expm1(damage_rate * math.log1p(-failed)) if 0 < failed < 1 and damage_rate > 1 else failed


@kernel
def add_term(
    failed: FloatArray,
    members: IntArray,
    given_count: FloatArray,
    damage_rate: float,
    collapse: FloatArray,
    gains: FloatArray,
) -> None:
    """The recursion of eq. 16 and 17. It adds a `Term` to `collapse`, [node]; `failed` is [member, node].

    It adds to `gains`, [member, node], by how much that would be less with each member sound.
    """
    size, counts = given_count.shape
    nodes = collapse.size
    # Forwards. Before the i-th member, `expected` is e, and `count` is c: the distribution of how many have failed.
    expected = np.zeros((size + 1, nodes))
    count = np.zeros((size + 1, counts, nodes))
    count[0, 0] = 1
    counted = np.zeros((size, nodes))
    for i in range(size):
        q = failed[members[i]]
        for z in range(nodes):
            expected[i + 1, z] = (1 - q[z]) * expected[i, z]
        for z in range(nodes if i < size - 1 else 0):
            counted[i, z] = _with_shedding(q[z], damage_rate)
        for j in range(counts):
            one_more = min(j + 1, counts - 1)
            for z in range(nodes):
                expected[i + 1, z] += q[z] * count[i, j, z] * given_count[i, j]
            for z in range(nodes):
                count[i + 1, j, z] += (1 - counted[i, z]) * count[i, j, z]
            for z in range(nodes):
                count[i + 1, one_more, z] += counted[i, z] * count[i, j, z]
    collapse += expected[size]

    # Backwards. After the i-th member, `none_later` is the chance that no more fail, and `later` is what they add
    # if j have failed so far. Joining those to the state before it leaves that member out.
    none_later = np.ones(nodes)
    later = np.zeros((counts, nodes))
    for i in range(size - 1, -1, -1):
        q = failed[members[i]]
        gain = gains[members[i]]
        for z in range(nodes):
            gain[z] += expected[size, z] - expected[i, z] * none_later[z]
        for j in range(counts):
            one_more = min(j + 1, counts - 1)
            for z in range(nodes):
                gain[z] -= count[i, j, z] * later[j, z]
            for z in range(nodes):
                if_more_fail = (1 - counted[i, z]) * later[j, z] + counted[i, z] * later[one_more, z]
                later[j, z] = q[z] * none_later[z] * given_count[i, j] + if_more_fail
        for z in range(nodes):
            none_later[z] *= 1 - q[z]


class Clusters(NamedTuple):
    """A structure's terms as the kernels take them. A cluster is the members that terms tie together.

    Each `first_…` array marks runs in the next level down, and has one entry more to end the last run. Members are
    numbered cluster by cluster, and `term_members` counts them from the first of their cluster.
    """

    group: IntArray  # [cluster]
    first_member: IntArray  # [cluster], among the members
    first_hot_spot: IntArray  # [member], in `hot_spots`
    hot_spots: IntArray
    first_term: IntArray  # [cluster], among the terms
    first_term_member: IntArray  # [term], in `term_members`
    term_members: IntArray
    first_given: IntArray  # [term], in `given_count`
    given_count: FloatArray
    damage_rate: FloatArray  # [term]


@kernel
def _cluster_collapse(
    clusters: Clusters, cluster: int, failed: SingleArray, collapse: FloatArray, gains: SingleArray
) -> None:
    """One cluster in one year. It fills in `collapse`, [node], and its rows of `gains`: [hot spot, node], as `failed`.

    A member's gain is split among its hot spots as their probabilities are.
    """
    first_member, end_member = clusters.first_member[cluster : cluster + 2]
    starts = clusters.first_hot_spot[first_member : end_member + 1]
    hot_spots = clusters.hot_spots[starts[0] : starts[-1]]
    starts = starts - starts[0]
    nodes = collapse.size
    of_hot_spots = np.empty((hot_spots.size, nodes))
    for place in range(hot_spots.size):
        for z in range(nodes):
            of_hot_spots[place, z] = failed[hot_spots[place], z]
    of_members = np.empty((starts.size - 1, nodes))
    for member in range(starts.size - 1):
        member_failed(of_hot_spots[starts[member] : starts[member + 1]], of_members[member])

    collapse[:] = 0
    member_gains = np.zeros_like(of_members)
    for term in range(clusters.first_term[cluster], clusters.first_term[cluster + 1]):
        members = clusters.term_members[clusters.first_term_member[term] : clusters.first_term_member[term + 1]]
        given_count = clusters.given_count[clusters.first_given[term] : clusters.first_given[term + 1]]
        given_count_by_member = given_count.reshape(members.size, -1)
        add_term(of_members, members, given_count_by_member, clusters.damage_rate[term], collapse, member_gains)

    together = np.empty(nodes)
    for member in range(starts.size - 1):
        together[:] = 1e-300
        for place in range(starts[member], starts[member + 1]):
            for z in range(nodes):
                together[z] += of_hot_spots[place, z]
        for place in range(starts[member], starts[member + 1]):
            for z in range(nodes):
                gain = member_gains[member, z] * of_hot_spots[place, z] / together[z]
                gains[hot_spots[place], z] = gain if gain > 1e-30 else 0.0


@kernel
def collapse_at_nodes(
    clusters: Clusters,
    failed: SingleArray,
    start: int,
    end: int,
    known_to: IntArray,
    collapse: FloatArray,
    gains: SingleArray,
) -> None:
    """Fill in `collapse`, [year − 1, cluster, node], and `gains` for the years after `start`, up to `end`.

    `failed` and `gains` are [year − 1, hot spot, node]. The years that a cluster is `known_to` are passed over.
    """
    for cluster in range(known_to.size):
        for t in range(max(start, known_to[cluster]), end):
            _cluster_collapse(clusters, cluster, failed[t], collapse[t, cluster], gains[t])
        known_to[cluster] = max(known_to[cluster], end)


@kernel
def mean_collapse(
    collapse: FloatArray, group: IntArray, belief: FloatArray, survival: FloatArray, counts_survival: bool
) -> tuple[FloatArray, FloatArray]:
    """Eq. 18: each group's probability, [year, group], and the weights that it is averaged with: [year, group, node].

    `collapse` is [year, cluster, node], and `group` is [cluster]. `belief` and `survival` are [group, node]. The
    `survival` is the chance of no collapse in the earlier years, and is carried on in place through these.
    """
    years, clusters, nodes = collapse.shape
    mean = np.zeros((years, belief.shape[0]))
    weights = np.empty((years, belief.shape[0], nodes))
    total = np.empty_like(belief)
    for t in range(years):
        total[:] = 0
        for cluster in range(clusters):
            for z in range(nodes):
                total[group[cluster], z] += collapse[t, cluster, z]
        for g in range(belief.shape[0]):
            whole = 0.0
            for z in range(nodes):
                whole += belief[g, z] * survival[g, z]
            for z in range(nodes):
                # Where collapse was certain, its not having happened says nothing of the factor.
                weights[t, g, z] = belief[g, z] * survival[g, z] / whole if whole > 1e-9 else belief[g, z]
                at_node = min(total[g, z], 1.0)
                mean[t, g] += weights[t, g, z] * at_node
                survival[g, z] *= 1 - at_node * counts_survival
    return mean, weights
