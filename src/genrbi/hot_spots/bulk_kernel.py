"""The compiled part of `bulk`. It calls the kernels that `HotSpotPlanner` calls, in the same order."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.grid.interpolation import CUBIC, LINEAR, blend, interpolated_calibration, interpolated_times, stencil
from genrbi.grid.lookup import Axes, GridTables
from genrbi.planning.decision.expected_cost import INSPECTED, discount_factors, discounted, events_with_renewal
from genrbi.planning.deterioration.failure_times import lognormal_masses
from genrbi.planning.reliability.threshold_rule import follow_fused
from genrbi.planning.terms.costs import Prices

OWN, FIXED_INTERVAL, TOPPED_UP = range(3)
"""A hot spot's own plan; inspections at a fixed interval; and those with whatever more the threshold needs."""

PLAIN_HOT_SPOT = np.dtype(
    [(name, np.int64) for name in ("plan_base", "model_base", "curve_base", "method", "life", "renews")]
    + [(name, np.float64) for name in ("threshold", *Prices._fields)]
)
"""Where a hot spot lies in the `GridTables`, as `Grid.places` gives it, and then what its settings say."""


class PlainPlans(NamedTuple):
    """`inspection_time` and `annual_pf` are [hot spot, year − 1] and `adjusted` [hot spot], all of its own plan.

    The others are [hot spot, plan, …]: the `peak` annual probability, the expected `costs` of each kind, and the
    `ledger`, as `ledger_of` gives it. There are ledgers only beside a fixed interval.
    """

    inspection_time: FloatArray
    annual_pf: FloatArray
    adjusted: BoolArray
    peak: FloatArray
    costs: FloatArray
    ledger: FloatArray


@kernel
def _stencil(axes: Axes, base: int, point: FloatArray, points: int) -> tuple[IntArray, FloatArray]:
    return stencil(axes.nodes, axes.counts, axes.strides, base, point, points)


@kernel
def _is_adjusted(tables: GridTables, plan_base: int, point: FloatArray, inspected: BoolArray) -> bool:
    """Whether the years differ from those of the stored plans, interpolated."""
    corners, weights = _stencil(tables.plan_axes, plan_base, point, LINEAR)
    stored = np.zeros(inspected.size, np.bool_)
    for time in interpolated_times(corners, weights, tables.inspection_time, inspected.size):
        stored[int(time) - 1] = True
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
def plan_plain(
    tables: GridTables, spots: NDArray[Any], points: FloatArray, no_indication: SingleArray, years: int, interval: int
) -> PlainPlans:
    """`spots` are `PLAIN_HOT_SPOT`s with lives of up to `years`, and `points` their coordinates: [hot spot, axis].

    `no_indication` is [hot spot, row, curve], or empty where the `tables` have it. An `interval` of 0 is none.
    """
    plans = 3 if interval else 1
    result = PlainPlans(
        np.zeros((spots.size, years)),
        np.zeros((spots.size, years)),
        np.zeros(spots.size, np.bool_),
        np.zeros((spots.size, plans)),
        np.zeros((spots.size, plans, 3)),
        np.zeros((spots.size if interval else 0, plans, INSPECTED + 1, years)),
    )
    # With a literal for either, numba would compile the kernels that take it a second time.
    now: Any = np.int64(0)
    cumulative: Any = np.bool_(False)
    for n in range(spots.size):
        spot = spots[n]
        prices = spot.inspection, spot.repair, spot.failure
        curves, curve_weights = _stencil(tables.curve_axes, spot.curve_base, points[n], CUBIC)
        models, model_weights = _stencil(tables.model_axes, spot.model_base, points[n], CUBIC)
        log_life, location, scatter = interpolated_calibration(
            models, model_weights, tables.location, tables.scatter, curves, curve_weights, tables.log_life
        )
        steady = np.arange(spot.life + 1.0)
        time, starts, mass = lognormal_masses(
            tables.weight, log_life, location, scatter, steady, tables.time_refinement
        )
        missed = (
            no_indication[n] if no_indication.size else blend(curves, curve_weights, tables.no_indication[spot.method])
        )
        model = time, starts, mass, steady, missed.reshape(1, *missed.shape), np.zeros(spot.life, np.int64)
        allowed = np.ones(spot.life, np.bool_)
        forced = np.zeros(spot.life, np.bool_)
        for plan in range(plans):
            if plan == FIXED_INTERVAL:
                forced[interval - 1 : spot.life - 1 : interval] = True
            if plan != TOPPED_UP or result.peak[n, FIXED_INTERVAL] > spot.threshold:
                threshold = math.inf if plan == FIXED_INTERVAL else spot.threshold
                times, annual_pf, _, repair_probability = follow_fused(
                    *model, now, cumulative, threshold, allowed, forced
                )
            inspected = times > 0
            if plan == OWN:
                has_plans = tables.inspection_time.size > 0
                result.adjusted[n] = has_plans and _is_adjusted(tables, spot.plan_base, points[n], inspected)
                for t in range(spot.life):
                    result.inspection_time[n, t] = times[t]
                    result.annual_pf[n, t] = annual_pf[t]
            result.peak[n, plan] = annual_pf.max()
            events = events_with_renewal(inspected, annual_pf, repair_probability, spot.renews > 0)
            for kind, present_events in enumerate(discounted(events, spot.discount_rate, now)):
                result.costs[n, plan, kind] = present_events * prices[kind]
            if interval:
                factors = discount_factors(spot.discount_rate, spot.life, now)
                _enter(result.ledger[n, plan], inspected, events, prices, factors)
    return result
