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
from genrbi.planning.costs import discounted, yearly_events
from genrbi.planning.lives import lognormal_lives
from genrbi.planning.risk import follow_branch

BlockArrays = dict[str, NDArray[Any]]

_PLAN_VARIABLES = (
    "inspection_time",
    "inspected",
    "annual_failure_probability",
    "indication_probability",
    "first_year_over_threshold",
    "expected_cost",
)


@kernel
def _continued_times(due: FloatArray, times: SingleArray) -> None:
    """The decimal inspection times, continued past the horizon so that the k-th exists at every node.

    The first one that the plan lacks is put just past the horizon, or one interval on if that is later;
    the rest repeat its interval. It is truly later or never, so a neighbour's interpolation errs early.
    """
    count, year, interval = 0, 0.0, 0.0
    for t in range(due.size):
        if due[t] > 0:
            times[count], interval, year = due[t], due[t] - year, t + 1.0
            count += 1
    interval = max(interval, due.size + 0.5 - year)
    for k in range(count, times.size):
        times[k] = year + interval
        year += math.floor(interval)


@kernel
def _plans(
    time: FloatArray,
    starts: IntArray,
    clock: FloatArray,
    mass: SingleArray,
    no_indication: SingleArray,
    thresholds: FloatArray,
    cumulative: bool,
    cost_life: int,
    unit_costs: FloatArray,
    rate: float,
    as_new: bool,
) -> tuple[SingleArray, NDArray[np.uint8], SingleArray, SingleArray, NDArray[np.uint8], FloatArray]:
    """`_PLAN_VARIABLES` for each method and threshold of one calibrated model."""
    years, methods, count = starts.size - 2, no_indication.shape[0], thresholds.size
    times = np.empty((methods, count, years - 1), np.float32)
    inspected = np.empty((methods, count, years), np.uint8)
    annual, found = np.empty((methods, count, years), np.float32), np.empty((methods, count, years), np.float32)
    first_over, costs = np.zeros((methods, count), np.uint8), np.zeros((methods, count, 4))
    every, never = np.ones(years, np.bool_), np.zeros(years, np.bool_)
    for i in range(methods):
        for j in range(count):
            due, failure, held, indication = follow_branch(
                time, starts, clock, mass, no_indication[i], thresholds[j], cumulative, every, never, 0
            )
            _continued_times(due, times[i, j])
            for t in range(years - 1, -1, -1):
                inspected[i, j, t], annual[i, j, t], found[i, j, t] = due[t] > 0, failure[t], indication[t]
                # Costs come from the rounded probabilities, as they do for any other cost model.
                failure[t], indication[t] = annual[i, j, t], found[i, j, t]
                if held[t] > thresholds[j]:
                    first_over[i, j] = t + 1
            life = cost_life
            events = discounted(yearly_events(due[:life] > 0, failure[:life], indication[:life], as_new), rate, 0)
            for kind in range(3):
                costs[i, j, kind] = events[kind] * unit_costs[kind]
                costs[i, j, 3] += costs[i, j, kind]
    return times, inspected, annual, found, first_over, costs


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


def compute_block(spec: Spec, block: layout.Block) -> BlockArrays:
    """Every variable's values in one block. They depend on nothing but the spec and the block."""
    variables, axes, costs = layout.variables(spec), spec.axes.every(), spec.costs
    arrays = {name: np.zeros(shape, variables[name].dtype) for name, shape in layout.shapes(spec, block).items()}
    model_axes = variables["calibration_location"].dims
    free = [name for name in model_axes if name not in block]
    thresholds = np.array(spec.axes.threshold)
    unit_costs = np.array([costs.cost_inspection, costs.cost_repair, costs.cost_failure])
    for indices in itertools.product(*(range(len(axes[name])) for name in free)):
        at = block | dict(zip(free, indices, strict=True))
        model = _calibrate_node(spec, {name: axes[name][at[name]] for name in model_axes})
        curves, fit = model.curves, model.calibration
        lives = lognormal_lives(
            curves.weight, curves.log_life, fit.location, fit.scatter, spec.horizon_years, model.time_refinement
        )
        plans = _plans(
            lives.time,
            lives.starts,
            lives.clock,
            lives.mass,
            model.no_indication(tuple(spec.ndt[name] for name in spec.axes.ndt)),
            thresholds,
            spec.threshold_kind == "cumulative",
            layout.stored_cost_life(spec),
            unit_costs,
            costs.discount_rate,
            Repair.of(costs.repair_rule).renews,
        )
        values: dict[str, Any] = dict(zip(_PLAN_VARIABLES, plans, strict=True))
        values |= {f"calibration_{name}": value for name, value in vars(fit).items()}
        values |= {f"curve_{name}": value for name, value in vars(curves).items()}
        for name, variable in variables.items():
            where = tuple(at.get(dim, slice(None)) for dim in variable.dims if dim not in block)
            arrays[name][where] = values[name]
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            where_text = ", ".join(f"{axis}={axes[axis][index]}" for axis, index in block.items())
            raise BuildError(f"{name} is not finite at {where_text}.")
    return arrays
