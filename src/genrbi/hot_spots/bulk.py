"""Many plain hot spots in one kernel, which runs without the GIL while Python reads the next ones.

It calls the kernels that `HotSpotPlanner` calls, in the same order, and a test holds the two to the same answers.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.grid.interpolation import CUBIC, LINEAR, blend, interpolated_calibration, interpolated_times, stencil
from genrbi.grid.lookup import Axes
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.planning.answers import Plan, make_plan
from genrbi.planning.costs import discounted, yearly_events
from genrbi.planning.lives import lognormal_masses
from genrbi.planning.risk import follow_branch


class _Tables(NamedTuple):
    plan_axes: Axes
    model_axes: Axes
    curve_axes: Axes
    inspection_time: SingleArray
    location: FloatArray
    scatter: FloatArray
    log_life: FloatArray
    weight: FloatArray
    no_indication: SingleArray
    time_refinement: float


class Branches(NamedTuple):
    """Each array is [hot spot, …]. `events` are the discounted numbers of inspections, repairs and failures."""

    due: FloatArray
    annual: FloatArray
    events: FloatArray
    holds: IntArray
    adjusted: IntArray


@kernel
def _stencil(axes: Axes, base: int, point: FloatArray, points: int) -> tuple[IntArray, FloatArray]:
    return stencil(axes.nodes, axes.counts, axes.strides, base, point, points)


@kernel
def _branches(tables: _Tables, whole: IntArray, real: FloatArray) -> Branches:
    """For hot spots of one method. The columns are those that `prepared` fills."""
    count = whole.shape[0]
    longest = whole[:, 3].max()
    result = Branches(
        np.zeros((count, longest)),
        np.zeros((count, longest)),
        np.zeros((count, 3)),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
    )
    # With a literal for either, numba would compile the kernels that take them a second time.
    now: Any = np.int64(0)
    cumulative: Any = np.bool_(False)
    for n in range(count):
        plan_base, model_base, curve_base, life, renews = whole[n]
        threshold = real[n, 0]
        discount_rate = real[n, 1]
        point = real[n, 2:].copy()
        curves, curve_weights = _stencil(tables.curve_axes, curve_base, point, CUBIC)
        models, model_weights = _stencil(tables.model_axes, model_base, point, CUBIC)
        log_life, location, scatter = interpolated_calibration(
            models, model_weights, tables.location, tables.scatter, curves, curve_weights, tables.log_life
        )
        clock = np.arange(life + 1.0)
        time, starts, mass = lognormal_masses(tables.weight, log_life, location, scatter, clock, tables.time_refinement)
        missed = blend(curves, curve_weights, tables.no_indication)
        due, annual, limited, repair = follow_branch(
            time,
            starts,
            clock,
            mass,
            missed.reshape(1, *missed.shape),
            np.zeros(life, np.int64),
            threshold,
            cumulative,
            np.ones(life, np.bool_),
            np.zeros(life, np.bool_),
            now,
        )
        corners, corner_weights = _stencil(tables.plan_axes, plan_base, point, LINEAR)
        stored = interpolated_times(corners, corner_weights, tables.inspection_time, life)
        adjusted = stored.size != np.count_nonzero(due)
        for stored_time in stored:
            adjusted |= due[int(stored_time) - 1] == 0
        present = discounted(yearly_events(due > 0, annual, repair, renews > 0), discount_rate, now)
        for t in range(life):
            result.due[n, t] = due[t]
            result.annual[n, t] = annual[t]
        for kind in range(3):
            result.events[n, kind] = present[kind]
        result.holds[n] = limited.max() <= threshold
        result.adjusted[n] = adjusted
    return result


def is_plain(planner: HotSpotPlanner) -> bool:
    """Whether it is a new hot spot, checked against a stored kind of annual threshold, with no choices to make."""
    request, point, threshold, terms, _, _, _, has_stored_plans = planner.hot_spot
    catalogue = planner.catalogue
    return (
        has_stored_plans
        and request.method == "checked"
        and not (terms.timeline or terms.cumulative or terms.campaigns is not None)
        and catalogue.spec.threshold_kind == "annual"
        and threshold != "optimal"
        and catalogue.resolver.ranges.has_threshold(threshold)
        and catalogue.grid.whole_table(point.ndt) is not None
    )


def prepared(catalogue: Catalogue, planners: Sequence[HotSpotPlanner]) -> Callable[[], Branches]:
    """The work for plain hot spots of one method, which any thread can do."""
    grid = catalogue.grid
    flat = grid.flat
    no_indication = grid.whole_table(planners[0].terms.ndt)
    assert no_indication is not None
    whole: list[float] = []
    real: list[float] = []
    for planner in planners:
        _, point, threshold, terms, *_ = planner.hot_spot
        whole += (*grid.bases(point), terms.service_life_years, terms.repair.renews)
        real += (float(threshold), terms.prices.discount_rate, *grid.coordinates(point, float(threshold)))
    tables = _Tables(
        *grid.axes,
        flat["inspection_time"],
        flat["calibration_location"],
        flat["calibration_scatter"],
        flat["curve_log_life"],
        flat["curve_weight"][0],
        no_indication,
        grid.time_refinement,
    )
    count = len(planners)
    return partial(_branches, tables, np.array(whole, np.int64).reshape(count, -1), np.array(real).reshape(count, -1))


def plans_of(planners: Sequence[HotSpotPlanner], branches: Branches) -> list[Plan]:
    """One that does not hold its threshold is planned again in full, which adds inspections or says why not."""
    plans = []
    for planner, due, annual, events, holds, adjusted in zip(
        planners, *(each.tolist() for each in branches), strict=True
    ):
        if not holds:
            plans.append(planner.plan())
            continue
        _, _, threshold, terms, _, echo, *_ = planner.hot_spot
        plan = make_plan(
            terms,
            [year for year, time in enumerate(due, 1) if time],
            planner.notices,
            inspection_times=[time for time in due if time],
            threshold=threshold,
            meets_threshold=True,
            method="checked",
            adjusted=bool(adjusted),
            annual_failure_probability=annual[: terms.service_life_years],
            expected_cost=terms.prices.of(*events),
            hot_spot=echo,
            database=planner.catalogue.header.content_hash,
        )
        plans.append(plan)
    return plans
