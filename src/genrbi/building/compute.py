"""The calibrations and plans of one block of the grid."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genrbi._core.errors import BuildError
from genrbi.grid import layout
from genrbi.grid.model import Calibrated, calibrated_model
from genrbi.grid.node_plans import plans_at_node
from genrbi.grid.spec import Spec

BlockArrays = dict[str, NDArray[Any]]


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
    arrays = {name: np.zeros(shape, variables[name].dtype) for name, shape in layout.shapes(spec, block).items()}
    model_axes = variables["calibration_location"].dims
    free = [name for name in model_axes if name not in block]
    dims_in_block = {name: [dim for dim in each.dims if dim not in block] for name, each in variables.items()}
    methods = tuple(spec.ndt[name] for name in spec.axes.ndt)
    with_curves = set()
    for indices in itertools.product(*(range(len(axes[name])) for name in free)):
        at = block | dict(zip(free, indices, strict=True))
        model = _calibrate_node(spec, {name: axes[name][at[name]] for name in model_axes})
        curves = model.curves
        fit = model.calibration
        values: dict[str, Any] = {f"calibration_{name}": value for name, value in vars(fit).items()}
        if spec.store_plans:
            no_indication = model.no_indication(methods)
            values |= plans_at_node(spec, curves.weight, curves.log_life, fit.location, fit.scatter, no_indication)
        curve_node = tuple(at[dim] for dim in variables["curve_log_life"].dims if dim in at)
        if curve_node not in with_curves:
            with_curves.add(curve_node)
            values |= {f"curve_{name}": value for name, value in vars(curves).items()}
            if not spec.store_plans:
                values |= {name: values[name].T for name in layout.CRACK_SIZES}
        for name, value in values.items():
            arrays[name][tuple([at.get(dim, slice(None)) for dim in dims_in_block[name]])] = value
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            where_text = ", ".join(f"{axis}={axes[axis][index]}" for axis, index in block.items())
            raise BuildError(f"{name} is not finite at {where_text}.")
        if bits := variables[name].significant_bits:
            fraction, exponent = np.frexp(array)
            array[...] = np.ldexp(np.round(fraction * 2**bits) / 2**bits, exponent)
    return arrays
