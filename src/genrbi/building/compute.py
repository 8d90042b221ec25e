"""The plans of one block of the grid."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genrbi._core.compile import kernel
from genrbi._core.errors import BuildError
from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.grid import layout
from genrbi.grid.model import Calibrated, calibrated_model
from genrbi.grid.spec import Spec
from genrbi.inspection.repair import Repair
from genrbi.planning.decision.expected_cost import discounted, events_with_renewal
from genrbi.planning.deterioration.failure_times import lognormal_masses, steady_equivalent_time
from genrbi.planning.reliability.threshold_rule import follow_fused

BlockArrays = dict[str, NDArray[Any]]

_PLAN_VARIABLES = (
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
    """`_PLAN_VARIABLES` for each method and threshold of one calibrated model."""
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
    for i in range(no_indication.shape[0]):
        model = time, starts, mass, steady, no_indication, np.full(years, i)
        for j in range(thresholds.size):
            inspection_time, annual_pf, constrained_pf, indication = follow_fused(
                *model, start, cumulative, thresholds[j], allowed, forced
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


def _calibrate_node(spec: Spec, node: dict[str, Any]) -> Calibrated:
    values = spec.parameters(node["detail"]) | node
    model = calibrated_model(spec, node["detail"], node["environment"], values, spec.horizon_years)
    residual = model.calibration.residual
    if residual > spec.calibration_tolerance:
        fault = (
            f"its reliability index is {residual:.3f} from the S-N one, and calibration_tolerance "
            f"is {spec.calibration_tolerance:g}"
            if math.isfinite(residual)
            else "the fit did not converge"
        )
        where = ", ".join(f"{name}={value}" for name, value in node.items())
        raise BuildError(f"Calibration failed at {where}: {fault}.")
    return model


def compute_block(spec: Spec, block: layout.GridBlock) -> BlockArrays:
    """Every variable's values in one block. They depend on nothing but the spec and the block."""
    variables = layout.variables(spec)
    axes = spec.axes.every()
    costs = spec.costs
    arrays = {name: np.zeros(shape, variables[name].dtype) for name, shape in layout.shapes(spec, block).items()}
    model_axes = variables["calibration_location"].dims
    free = [name for name in model_axes if name not in block]
    thresholds = np.array(spec.axes.threshold)
    unit_costs = np.array([costs.cost_inspection, costs.cost_repair, costs.cost_failure])
    dims_in_block = {name: [dim for dim in each.dims if dim not in block] for name, each in variables.items()}
    methods = tuple(spec.ndt[name] for name in spec.axes.ndt)
    with_curves = set()
    for indices in itertools.product(*(range(len(axes[name])) for name in free)):
        at = block | dict(zip(free, indices, strict=True))
        model = _calibrate_node(spec, {name: axes[name][at[name]] for name in model_axes})
        curves = model.curves
        fit = model.calibration
        steady = steady_equivalent_time(spec.horizon_years)
        plans = _plans(
            *lognormal_masses(curves.weight, curves.log_life, fit.location, fit.scatter, steady, model.time_refinement),
            model.no_indication(methods),
            thresholds,
            spec.threshold_kind == "cumulative",
            layout.stored_cost_life(spec),
            unit_costs,
            costs.discount_rate,
            Repair.of(costs.repair_rule).renews,
        )
        values: dict[str, Any] = dict(zip(_PLAN_VARIABLES, plans, strict=True))
        values |= {f"calibration_{name}": value for name, value in vars(fit).items()}
        curve_node = tuple(at[dim] for dim in variables["curve_log_life"].dims if dim in at)
        if curve_node not in with_curves:
            with_curves.add(curve_node)
            values |= {f"curve_{name}": value for name, value in vars(curves).items()}
        for name, value in values.items():
            arrays[name][tuple([at.get(dim, slice(None)) for dim in dims_in_block[name]])] = value
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            where_text = ", ".join(f"{axis}={axes[axis][index]}" for axis, index in block.items())
            raise BuildError(f"{name} is not finite at {where_text}.")
    return arrays
