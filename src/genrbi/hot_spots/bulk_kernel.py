"""The compiled part of `bulk`. It calls the kernels that `HotSpotPlanner` calls, in the same order."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.grid.interpolation import CUBIC, LINEAR, blend, interpolated_calibration, interpolated_times, stencil
from genrbi.grid.lookup import Axes, GridTables
from genrbi.planning.decision.expected_cost import (
    INSPECTED,
    discount_factors,
    discounted,
    events_with_new_weld,
    events_with_renewal,
)
from genrbi.planning.deterioration.failure_times import lognormal_masses
from genrbi.planning.deterioration.model import equivalent_life_factor
from genrbi.planning.reliability.bayes import condition_on_outcome, scale_to_one
from genrbi.planning.reliability.probabilities import cumulative_failure_probability
from genrbi.planning.reliability.threshold_rule import follow_fused
from genrbi.planning.terms.costs import Prices
from genrbi.planning.updating.posterior import SURPRISING

OWN, FIXED_INTERVAL, TOPPED_UP = range(3)
"""A hot spot's own plan; inspections at a fixed interval; and those with whatever more the threshold needs."""

_PLACES = ("plan_base", "model_base", "curve_base", "method")
_PAST = ("is_in_service", "now", "first_open_year", "history_start", "history_end")
PLAIN_HOT_SPOT = np.dtype(
    (
        np.record,
        [(name, np.int64) for name in (*_PLACES, *_PAST, "life", "renews")]
        + [(name, np.float64) for name in ("threshold", *Prices._fields)],
    )
)
"""Where a hot spot lies in the `GridTables`, as `Grid.places` gives it; its past; and what its settings say."""

FACTS = np.dtype(
    (
        np.record,
        [(name, np.bool_) for name in ("is_solved", "adjusted", "fixed_holds")]
        + [(name, np.float64) for name in ("peak", "probability_if_not_inspected", "equivalent_life_factor")],
    )
)
"""What is found of a hot spot. Unless it `is_solved`, nothing else of it counts."""


class PlainPlans(NamedTuple):
    """`facts` are [hot spot], and the `inspection_time` and `annual_pf` of its own plan [hot spot, year − 1].

    The others are [hot spot, plan, …]: the expected `costs` of each kind, and the `ledger`, as `ledger_of` gives it.
    There are ledgers only beside a fixed interval.
    """

    facts: NDArray[Any]
    inspection_time: FloatArray
    annual_pf: FloatArray
    costs: FloatArray
    ledger: FloatArray

    @classmethod
    def blank(cls, count: int, years: int, has_interval: bool) -> "PlainPlans":
        plans = 3 if has_interval else 1
        return cls(
            np.zeros(count, FACTS),
            np.zeros((count, years)),
            np.zeros((count, years)),
            np.zeros((count, plans, 3)),
            np.zeros((count if has_interval else 0, plans, INSPECTED + 1, years)),
        )


class _Weld(NamedTuple):
    """A `FailureTimeDistribution` given all that was seen up to `first_year`, and the chance that a look is clean."""

    time: FloatArray
    starts: IntArray
    mass: SingleArray
    steady: FloatArray
    missed: SingleArray
    first_year: int


@kernel
def _stencil(axes: Axes, base: int, point: FloatArray, points: int) -> tuple[IntArray, FloatArray]:
    return stencil(axes.nodes, axes.counts, axes.strides, base, point, points)


@kernel
def _is_adjusted(
    tables: GridTables, plan_base: int, point: FloatArray, inspected: BoolArray, allowed: BoolArray
) -> bool:
    """Whether the years differ from those of the stored plans, interpolated, that are still `allowed`."""
    if not tables.inspection_time.size:
        return False
    corners, weights = _stencil(tables.plan_axes, plan_base, point, LINEAR)
    stored = np.zeros(inspected.size, np.bool_)
    for time in interpolated_times(corners, weights, tables.inspection_time, inspected.size):
        stored[int(time) - 1] = allowed[int(time) - 1]
    return bool((stored != inspected).any())


@kernel
def _enter(
    ledger: FloatArray, inspected: BoolArray, events: FloatArray, prices: tuple[float, ...], factors: FloatArray
) -> None:
    """Fill in one plan's ledger, as `ledger_of` would, with these discount `factors`: [year − 1]."""
    for t in range(inspected.size):
        ledger[INSPECTED, t] = inspected[t]
        for kind in range(len(prices)):
            ledger[kind, t] = events[kind, t] * (prices[kind] * factors[t])


@kernel
def _follow(
    weld: _Weld, threshold: float, allowed: BoolArray, forced: BoolArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The inspection times, annual probabilities and probabilities of repair of a `Branch`."""
    time, starts, mass, steady, missed, first_year = weld
    one_method = missed.reshape(1, *missed.shape), np.zeros(allowed.size, np.int64)
    cumulative: Any = np.bool_(False)  # With a literal, numba would compile `follow_fused` a second time.
    never_due = np.full(allowed.size, allowed.size)
    times, annual_pf, _, repair_probability = follow_fused(
        time, starts, mass, steady, *one_method, first_year, cumulative, threshold, allowed, forced, never_due
    )
    return times, annual_pf, repair_probability


@kernel
def _given_clean_results(
    new: _Weld, history: IntArray, own_method: int, tables: SingleArray, curves: IntArray, weights: FloatArray
) -> tuple[_Weld, float]:
    """The posterior, and the least chance of any result. Other methods' `tables` are blended on the `curves`."""
    time, starts, mass, steady, missed, last_seen = new
    mass = mass.copy()
    least_chance = 1.0
    for result in range(history.shape[0]):
        last_seen = history[result, 0]
        method = history[result, 1]
        likelihood = missed if method == own_method else blend(curves, weights, tables[method])
        chance = condition_on_outcome(time, mass, starts[last_seen], steady[last_seen], likelihood)
        least_chance = min(least_chance, chance)
    if history.size:
        scale_to_one(mass)
    return _Weld(time, starts, mass, steady, missed, last_seen), least_chance


@kernel
def plan_plain(
    tables: GridTables,
    spots: NDArray[Any],
    points: FloatArray,
    history: IntArray,
    no_indication: SingleArray,
    interval: int,
    result: PlainPlans,
) -> None:
    """Fill in the `result` for `spots` of `PLAIN_HOT_SPOT`s, whose coordinates are the `points`: [hot spot, axis].

    `history` has a row of year and method for each clean result. `no_indication` is [hot spot, row, curve], or empty
    where the `tables` have it. An `interval` of 0 is none. A hot spot is left unsolved if anything is amiss with it: a
    result that surprises, a threshold that was passed, or one that the latest inspections do not hold.
    """
    as_built: Any = np.int64(0)
    for n in range(spots.size):
        spot = spots[n]
        facts = result.facts[n]
        life, now, threshold, renews = spot.life, spot.now, spot.threshold, spot.renews > 0
        prices = spot.inspection, spot.repair, spot.failure
        curves, curve_weights = _stencil(tables.curve_axes, spot.curve_base, points[n], CUBIC)
        models, model_weights = _stencil(tables.model_axes, spot.model_base, points[n], CUBIC)
        log_life, location, scatter = interpolated_calibration(
            models, model_weights, tables.location, tables.scatter, curves, curve_weights, tables.log_life
        )
        steady = np.arange(life + 1.0)
        time, starts, mass = lognormal_masses(
            tables.weight, log_life, location, scatter, steady, tables.time_refinement
        )
        missed = (
            no_indication[n] if no_indication.size else blend(curves, curve_weights, tables.no_indication[spot.method])
        )
        weld = new = _Weld(time, starts, mass, steady, missed, as_built)
        allowed = np.ones(life, np.bool_)
        forced = np.zeros(life, np.bool_)
        new_weld = np.empty((0, 0))

        if spot.is_in_service:
            own_history = history[spot.history_start : spot.history_end]
            weld, least_chance = _given_clean_results(
                new, own_history, spot.method, tables.no_indication, curves, curve_weights
            )
            _, uninspected, _ = _follow(weld, math.inf, forced, forced)
            is_overdue = now > 0 and uninspected[:now].max() > threshold
            if is_overdue or least_chance < SURPRISING:
                continue
            facts.probability_if_not_inspected = uninspected[now]
            remaining_risk = cumulative_failure_probability(uninspected[now:])
            facts.equivalent_life_factor = equivalent_life_factor(
                tables.weight, log_life + location, scatter, life, remaining_risk
            )
            if renews:
                times, annual_pf, repair_probability = _follow(new, threshold, allowed, forced)
                if not annual_pf.max() <= threshold:
                    continue
                new_weld = events_with_renewal(times > 0, annual_pf, repair_probability, renews)
            allowed[: spot.first_open_year - 1] = False

        for plan in range(result.costs.shape[1]):
            if plan == FIXED_INTERVAL:
                for year in range(interval, life, interval):
                    forced[year - 1] = allowed[year - 1]
            if not (plan == TOPPED_UP and facts.fixed_holds):
                limit = math.inf if plan == FIXED_INTERVAL else threshold
                times, annual_pf, repair_probability = _follow(weld, limit, allowed, forced)
                annual_pf[:now] = 0.0
            inspected = times > 0
            peak = annual_pf.max()
            if plan == FIXED_INTERVAL:
                facts.fixed_holds = peak <= threshold
            else:
                facts.is_solved = peak <= threshold
            if not facts.is_solved:
                break
            if plan == OWN:
                facts.peak = peak
                facts.adjusted = _is_adjusted(tables, spot.plan_base, points[n], inspected, allowed)
                if not spot.is_in_service:
                    facts.probability_if_not_inspected = annual_pf[0]
                for t in range(life):
                    result.inspection_time[n, t] = times[t]
                    result.annual_pf[n, t] = annual_pf[t]
            if spot.is_in_service:
                events = events_with_new_weld(inspected, annual_pf, repair_probability, renews, new_weld)
            else:
                events = events_with_renewal(inspected, annual_pf, repair_probability, renews)
            for kind, present_events in enumerate(discounted(events, spot.discount_rate, now)):
                result.costs[n, plan, kind] = present_events * prices[kind]
            if interval:
                factors = discount_factors(spot.discount_rate, life, now)
                _enter(result.ledger[n, plan], inspected, events, prices, factors)
