"""The compiled part of `bulk`. It calls the kernels that `HotSpotPlanner` calls, in the same order."""

import math
from typing import Any, NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.grid.interpolation import CUBIC, LINEAR, blend, interpolated_calibration, interpolated_times, stencil
from genrbi.grid.lookup import Axes, Tables
from genrbi.planning.costs import INSPECTED, discount_factors, discounted, yearly_events
from genrbi.planning.lives import lognormal_masses
from genrbi.planning.risk import follow_branch

OWN, FIXED_INTERVAL, TOPPED_UP = range(3)
"""A hot spot's own plan; inspections at a fixed interval; and those with whatever more the threshold needs."""


class Branches(NamedTuple):
    """Each array is [hot spot, …]. `due`, `annual` and `adjusted` are of its own plan.

    The others are [hot spot, plan, …]: whether it `holds` the threshold, its expected `costs` of each kind, and
    its `ledger`, as `ledger_of` gives it. There are ledgers only beside a fixed interval.
    """

    due: FloatArray
    annual: FloatArray
    adjusted: BoolArray
    holds: BoolArray
    costs: FloatArray
    ledger: FloatArray


class _Model(NamedTuple):
    time: FloatArray
    starts: IntArray
    clock: FloatArray
    mass: SingleArray
    no_indication: SingleArray


@kernel
def _stencil(axes: Axes, base: int, point: FloatArray, points: int) -> tuple[IntArray, FloatArray]:
    return stencil(axes.nodes, axes.counts, axes.strides, base, point, points)


@kernel
def _model(tables: Tables, model_base: int, curve_base: int, method: int, point: FloatArray, life: int) -> _Model:
    curves, curve_weights = _stencil(tables.curve_axes, curve_base, point, CUBIC)
    models, model_weights = _stencil(tables.model_axes, model_base, point, CUBIC)
    log_life, location, scatter = interpolated_calibration(
        models, model_weights, tables.location, tables.scatter, curves, curve_weights, tables.log_life
    )
    clock = np.arange(life + 1.0)
    time, starts, mass = lognormal_masses(tables.weight, log_life, location, scatter, clock, tables.time_refinement)
    missed = blend(curves, curve_weights, tables.no_indication[method])
    return _Model(time, starts, clock, mass, missed.reshape(1, *missed.shape))


@kernel
def _follow(model: _Model, threshold: float, forced: BoolArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """`due`, `annual` and `repair` of a new hot spot under an annual threshold, which any year may be used to hold."""
    # With a literal for either, numba would compile `follow_branch` a second time.
    now: Any = np.int64(0)
    cumulative: Any = np.bool_(False)
    method = np.zeros(forced.size, np.int64)
    allowed = np.ones(forced.size, np.bool_)
    time, starts, clock, mass, missed = model
    due, annual, _, repair = follow_branch(
        time, starts, clock, mass, missed, method, threshold, cumulative, allowed, forced, now
    )
    return due, annual, repair


@kernel
def _is_adjusted(tables: Tables, plan_base: int, point: FloatArray, due: FloatArray) -> bool:
    """Whether the years differ from those of the stored plans, interpolated."""
    corners, weights = _stencil(tables.plan_axes, plan_base, point, LINEAR)
    stored = np.zeros(due.size, np.bool_)
    for time in interpolated_times(corners, weights, tables.inspection_time, due.size):
        stored[int(time) - 1] = True
    differs = False
    for t in range(due.size):
        differs |= stored[t] != (due[t] > 0)
    return differs


@kernel
def _holds(annual: FloatArray, threshold: float) -> bool:
    holds = True
    for probability in annual:
        holds &= probability <= threshold
    return holds


@kernel
def _enter(ledger: FloatArray, due: FloatArray, events: FloatArray, prices: FloatArray, discount_rate: float) -> None:
    now: Any = np.int64(0)
    factors = discount_factors(discount_rate, due.size, now)
    for t in range(due.size):
        ledger[INSPECTED, t] = due[t] > 0
        for kind in range(prices.size):
            ledger[kind, t] = events[kind, t] * (prices[kind] * factors[t])


@kernel
def branches(tables: Tables, whole: IntArray, real: FloatArray, longest_life: int, interval: int) -> Branches:
    """Each hot spot has a row of `whole` and of `real` numbers, as `bulk` lays them out. An `interval` of 0 is none."""
    count = whole.shape[0]
    plans = 3 if interval else 1
    result = Branches(
        np.zeros((count, longest_life)),
        np.zeros((count, longest_life)),
        np.zeros(count, np.bool_),
        np.zeros((count, plans), np.bool_),
        np.zeros((count, plans, 3)),
        np.zeros((count if interval else 0, plans, INSPECTED + 1, longest_life)),
    )
    now: Any = np.int64(0)
    for n in range(count):
        plan_base, model_base, curve_base, method, life, renews = whole[n]
        threshold = real[n, 0]
        prices = real[n, 1:4].copy()
        discount_rate = real[n, 4]
        point = real[n, 5:].copy()
        model = _model(tables, model_base, curve_base, method, point, life)
        forced = np.zeros(life, np.bool_)
        due, annual, repair = _follow(model, threshold, forced)
        result.adjusted[n] = _is_adjusted(tables, plan_base, point, due)
        for t in range(life):
            result.due[n, t] = due[t]
            result.annual[n, t] = annual[t]

        for plan in range(plans):
            if plan == FIXED_INTERVAL:
                for year in range(interval, life, interval):
                    forced[year - 1] = True
                due, annual, repair = _follow(model, math.inf, forced)
            elif plan == TOPPED_UP and not result.holds[n, FIXED_INTERVAL]:
                due, annual, repair = _follow(model, threshold, forced)
            result.holds[n, plan] = _holds(annual, threshold)
            events = yearly_events(due > 0, annual, repair, renews > 0)
            for kind, present_events in enumerate(discounted(events, discount_rate, now)):
                result.costs[n, plan, kind] = present_events * prices[kind]
            if interval:
                _enter(result.ledger[n, plan], due, events, prices, discount_rate)
    return result
