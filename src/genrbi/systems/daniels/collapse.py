"""The collapse of a deteriorating Daniels system, sampled with the same random numbers for every policy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.physics.growth import compiled_row_of_share
from genrbi.systems.daniels.fatigue import OUTCOME_EDGES, HotSpotPlans, crack_curves
from genrbi.systems.daniels.request import DanielsSystem
from genrbi.systems.daniels.strength import Strength, annual_load

BATCHES = 100
"""Standard errors come from the scatter between this many independent batches."""

# Plans differ only where a life is short, so most samples have one hot spot's score moved down by this much.
_SHIFT = 2.3
_UNSHIFTED_SHARE = 0.25


class _Draws(NamedTuple):
    """A batch: `weight` is [sample], `outcome` and `resistance` [sample, component], and `load` [sample, year].

    `life`, `curve` and `detection_draw` are [sample, component, t]: the crack that would start at time t, and the
    uniform number that decides an inspection in year t + 1.
    """

    weight: FloatArray
    outcome: IntArray
    resistance: FloatArray
    load: FloatArray
    life: FloatArray
    curve: IntArray
    detection_draw: FloatArray


def _draw(
    system: DanielsSystem, hot_spots: Sequence[HotSpotPlans], own_std: float, count: int, rng: np.random.Generator
) -> _Draws:
    n = len(hot_spots)
    years = system.service_life_years
    rho = system.deterioration_correlation
    curves = crack_curves(system.thickness_mm)[0]
    location, seen, unseen = np.array([(h.location, h.seen, h.unseen) for h in hot_spots]).T
    shares = np.array([seen, unseen])[:, None] / np.hypot(seen, unseen)

    scores = math.sqrt(rho) * rng.normal(size=(2, count, 1)) + math.sqrt(1 - rho) * rng.normal(size=(2, count, n))
    moved = rng.integers(n, size=count)
    shift = _SHIFT * (rng.random(count) > _UNSHIFTED_SHARE)
    scores -= (shift * shares[:, 0, moved])[:, :, None] * np.where(np.arange(n) == moved[:, None], 1, rho)
    tilt = np.exp(-_SHIFT * (shares * scores).sum(axis=0) - _SHIFT**2 / 2).mean(axis=1)

    # A repaired weld keeps its monitored load, and draws the rest anew.
    rest = rng.normal(size=(count, n, years))
    rest[:, :, 0] = scores[1]
    curve = rng.choice(curves.weight.size, size=rest.shape, p=curves.weight)
    return _Draws(
        weight=1 / (_UNSHIFTED_SHARE + (1 - _UNSHIFTED_SHARE) * tilt),
        outcome=np.searchsorted(OUTCOME_EDGES[1:-1], scores[0]),
        resistance=np.exp(own_std * rng.normal(size=(count, n))),
        load=annual_load(system).at(rng.normal(size=(count, years))),
        life=np.exp(curves.log_life[curve] + (location + seen * scores[0])[:, :, None] + unseen[:, None] * rest),
        curve=curve,
        detection_draw=rng.random(rest.shape),
    )


@kernel
def _follow_crack(
    life: FloatArray,
    curve: IntArray,
    detection_draw: FloatArray,
    inspected: BoolArray,
    resistance_left: FloatArray,
    no_indication: SingleArray,
    result: FloatArray,
) -> None:
    """Fill in the share of resistance kept at the end of each year, before any repair. A through crack stays."""
    last = resistance_left.shape[0] - 1
    renewed_at = 0
    for t in range(result.size):
        age = t + 1 - renewed_at
        j = curve[renewed_at]
        if age >= life[renewed_at]:
            result[t] = resistance_left[0, j]
            continue
        position = compiled_row_of_share(age / life[renewed_at], last)
        row = min(int(position), last - 1)
        part = position - row
        result[t] = resistance_left[row, j] + part * (resistance_left[row + 1, j] - resistance_left[row, j])
        if (
            inspected[age - 1]
            and detection_draw[t] > (1 - part) * no_indication[row, j] + part * no_indication[row + 1, j]
        ):
            renewed_at = t + 1


@kernel
def brittle_capacity(resistances: FloatArray) -> float:
    """The largest load that brittle components carry in equal shares (Thöns and Schneider 2016, eq. 4 and 5)."""
    capacity = 0.0
    for i in range(resistances.size):
        standing = 0
        for j in range(resistances.size):
            standing += resistances[j] >= resistances[i]
        capacity = max(capacity, standing * resistances[i])
    return capacity


@kernel
def _collapses(
    draws: _Draws,
    inspected: BoolArray,
    resistance_left: FloatArray,
    no_indication: SingleArray,
    demand_mean: FloatArray,
    demand_std: FloatArray,
    once: bool,
) -> FloatArray:
    """One policy's weighted sum of collapse probabilities: [case, year − 1].

    The system has collapsed once the demand, which is lognormal and the same every year, passes the least
    ratio of capacity to load so far. The demand is integrated exactly. Unless `once`, each year starts afresh.
    """
    weight, outcome, resistance, load, life, curve, detection_draw = draws
    count, n, years = life.shape
    total = np.zeros((demand_mean.size, years))
    share = np.empty((n, years))
    now = np.empty(n)
    before = np.empty(demand_mean.size)
    for s in range(count):
        for i in range(n):
            _follow_crack(
                life[s, i],
                curve[s, i],
                detection_draw[s, i],
                inspected[i, outcome[s, i]],
                resistance_left,
                no_indication,
                share[i],
            )
        least = math.inf
        for t in range(years):
            if t == 0 or not once:
                least = math.inf
                before[:] = 0.0
            for i in range(n):
                now[i] = resistance[s, i] * share[i, t]
            ratio = max(brittle_capacity(now) / load[s, t], 1e-300)
            if ratio < least:
                least = ratio
                margin = math.log(ratio)
                for case in range(before.size):
                    collapsed = 0.5 * math.erfc((margin - demand_mean[case]) / (demand_std[case] * math.sqrt(2)))
                    total[case, t] += weight[s] * (collapsed - before[case])
                    before[case] = collapsed
    return total


def collapse_probabilities(system: DanielsSystem, hot_spots: Sequence[HotSpotPlans], strength: Strength) -> FloatArray:
    """The probability that the system collapses in each year: [batch, policy, case, year − 1]."""
    curves, no_indication = crack_curves(system.thickness_mm)
    resistance_left = np.maximum(1 - system.resistance_reduction * curves.depth_mm / system.thickness_mm, 0)
    policies = np.stack([hot_spot.inspected for hot_spot in hot_spots], axis=1)
    model = resistance_left, no_indication, strength.demand_mean, strength.demand_std, system.collapse_counted == "once"
    rng = np.random.default_rng(system.seed)
    count = math.ceil(system.samples / BATCHES)
    batches = []
    for _ in range(BATCHES):
        draws = _draw(system, hot_spots, strength.own_std, count, rng)
        batches.append(([_collapses(draws, inspected, *model) for inspected in policies], draws.weight.sum()))
    sums, weights = zip(*batches, strict=True)
    return np.asarray(np.array(sums) / np.mean(weights))
