"""The plans at the nodes of a grid: for a build to store, or on demand where a database has calibrations alone."""

import math
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.grid import layout
from genrbi.grid.model import CURVE_ROWS, curve_axes, growth_curves, resolution
from genrbi.grid.spec import Spec
from genrbi.inspection.repair import Repair
from genrbi.planning.decision.expected_cost import discounted, events_with_renewal
from genrbi.planning.deterioration.failure_times import lognormal_masses, steady_equivalent_time
from genrbi.planning.reliability.threshold_rule import follow_fused

Variables = Mapping[str, NDArray[Any]]

_KEPT_BYTES = 32e6  # Of plans, and as many of the tables that they come from.
_BYTES_A_PLAN_YEAR = 13

PLAN_VARIABLES = (
    "inspection_time",
    "inspected",
    "annual_failure_probability",
    "indication_probability",
    "first_year_over_threshold",
    "expected_cost",
)
_TOTAL = layout.COST_KINDS.index("total")  # It follows the kinds that it sums.


@kernel
def _continued_times(inspection_time: FloatArray, times: SingleArray) -> None:
    """The decimal inspection times, continued past the horizon so that the k-th exists at every node.

    The first one that the plan lacks is put just past the horizon, or one interval on if that is later;
    the rest repeat its interval. It is truly later or never, so a neighbour's interpolation errs early.
    """
    count = 0
    year = 0.0
    interval = 0.0
    for t in range(inspection_time.size):
        if inspection_time[t] > 0:
            times[count] = inspection_time[t]
            interval = inspection_time[t] - year
            year = t + 1.0
            count += 1
    interval = max(interval, inspection_time.size + 0.5 - year)
    for k in range(count, times.size):
        times[k] = year + interval
        year += math.floor(interval)


@kernel
def _plans(
    time: FloatArray,
    starts: IntArray,
    mass: SingleArray,
    no_indication: SingleArray,
    thresholds: FloatArray,
    cumulative: bool,
    cost_life: int,
    unit_costs: FloatArray,
    discount_rate: float,
    as_new: bool,
) -> tuple[SingleArray, NDArray[np.uint8], SingleArray, SingleArray, NDArray[np.uint8], FloatArray]:
    """`PLAN_VARIABLES` for each method and threshold of one calibrated model."""
    years = starts.size - 2
    plans = (no_indication.shape[0], thresholds.size)
    times = np.empty((*plans, years - 1), np.float32)
    inspected = np.empty((*plans, years), np.uint8)
    stored_annual = np.empty((*plans, years), np.float32)
    stored_indication = np.empty((*plans, years), np.float32)
    first_over = np.zeros(plans, np.uint8)
    costs = np.zeros((*plans, _TOTAL + 1))
    start: Any = np.int64(0)  # With a literal, numba would compile the kernels that take it a second time.
    steady = np.arange(years + 1.0)
    allowed = np.ones(years, np.bool_)
    forced = np.zeros(years, np.bool_)
    never_due = np.full(years, years)
    for i in range(no_indication.shape[0]):
        model = time, starts, mass, steady, no_indication, np.full(years, i)
        for j in range(thresholds.size):
            inspection_time, annual_pf, constrained_pf, indication = follow_fused(
                *model, start, cumulative, thresholds[j], allowed, forced, never_due
            )
            _continued_times(inspection_time, times[i, j])
            for t in range(years - 1, -1, -1):
                inspected[i, j, t] = inspection_time[t] > 0
                stored_annual[i, j, t] = annual_pf[t]
                stored_indication[i, j, t] = indication[t]
                # Costs come from the rounded probabilities, as they do for any other cost model.
                annual_pf[t] = stored_annual[i, j, t]
                indication[t] = stored_indication[i, j, t]
                if constrained_pf[t] > thresholds[j]:
                    first_over[i, j] = t + 1
            events = events_with_renewal(
                inspection_time[:cost_life] > 0, annual_pf[:cost_life], indication[:cost_life], as_new
            )
            present_events = discounted(events, discount_rate, start)
            for kind in range(_TOTAL):
                costs[i, j, kind] = present_events[kind] * unit_costs[kind]
                costs[i, j, _TOTAL] += costs[i, j, kind]
    return times, inspected, stored_annual, stored_indication, first_over, costs


def plans_at_node(
    spec: Spec, weight: FloatArray, log_life: FloatArray, location: float, scatter: float, no_indication: SingleArray
) -> Variables:
    """`PLAN_VARIABLES` of one calibrated model, each [method, threshold, …]. `no_indication` has the methods."""
    costs = spec.costs
    steady = steady_equivalent_time(spec.horizon_years)
    plans = _plans(
        *lognormal_masses(weight, log_life, location, scatter, steady, resolution(spec).time_refinement),
        no_indication,
        np.array(spec.axes.threshold),
        spec.threshold_kind == "cumulative",
        layout.stored_cost_life(spec),
        np.array([costs.cost_inspection, costs.cost_repair, costs.cost_failure]),
        costs.discount_rate,
        Repair.of(costs.repair_rule).renews,
    )
    return dict(zip(PLAN_VARIABLES, plans, strict=True))


class PlansOnDemand:
    """The plans that a build would have stored, from the file's calibrations. The latest are kept.

    The file's crack sizes are rounded, so the curves are grown again.
    """

    def __init__(self, spec: Spec, arrays: Variables) -> None:
        self._spec = spec
        self._arrays = {name: array for name, array in arrays.items() if name not in layout.CRACK_SIZES}
        self._thresholds = len(spec.axes.threshold)
        table_bytes = 4 * CURVE_ROWS * resolution(spec).curves
        plan_bytes = _BYTES_A_PLAN_YEAR * spec.horizon_years * self._thresholds
        tables = lru_cache(int(_KEPT_BYTES / table_bytes))(partial(_no_indication, spec))
        self._of_node = lru_cache(int(_KEPT_BYTES / plan_bytes))(partial(_of_node, spec, self._arrays, tables))

    def __reduce__(self) -> tuple[Any, ...]:
        return PlansOnDemand, (self._spec, self._arrays)

    def at(self, plan_nodes: IntArray, name: str) -> NDArray[Any]:
        """One variable at these nodes of the flattened plan axes: [node, …]."""
        places = (divmod(node, self._thresholds) for node in plan_nodes.tolist())
        return np.array([self._of_node(node)[name][0, threshold] for node, threshold in places])


def _no_indication(spec: Spec, family: tuple[int, ...], ndt: str) -> SingleArray:
    """1 − PoI along one family's curves. On the axes that do not shape them, any node will do."""
    axes = spec.axes.every()
    at = dict(zip(curve_axes(spec), family, strict=True))
    node: dict[str, Any] = {name: nodes[at.get(name, 0)] for name, nodes in axes.items()}
    curves = growth_curves(spec, node["detail"], node["environment"], spec.parameters(node["detail"]) | node)
    return spec.ndt[ndt].probability_of_no_indication(curves.depth_mm, curves.length_mm)


def _of_node(spec: Spec, arrays: Variables, no_indication: Any, node: int) -> Variables:
    """The plans for every threshold, at one node of the other plan axes."""
    sizes = {name: len(nodes) for name, nodes in spec.axes.every().items() if name != "threshold"}
    at = dict(zip(sizes, map(int, np.unravel_index(node, tuple(sizes.values()))), strict=True))
    ndt = spec.axes.ndt[at.pop("ndt")]
    model = tuple(at.values())
    family = tuple(at[name] for name in curve_axes(spec))
    return plans_at_node(
        spec,
        arrays["curve_weight"][family],
        arrays["curve_log_life"][family],
        arrays["calibration_location"][model],
        arrays["calibration_scatter"][model],
        no_indication(family, ndt)[np.newaxis],
    )
