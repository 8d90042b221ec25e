"""What a database holds: its variables, and the blocks in which they are computed."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.model import CURVE_ROWS, curve_axes, resolution
from genrbi.grid.spec import Spec
from genrbi.physics.growth import life_shares

COST_KINDS = ("inspection", "repair", "failure", "total")
CRACK_SIZES = ("curve_depth_mm", "curve_length_mm")
_BLOCK_PLANS = 4096
_SIZE_BITS = 10  # Within 0.1 %. The errors are random, so they mostly cancel in a probability.
MOST_PLANS = 20_000_000
MOST_BYTES = 16e9

GridBlock = dict[str, int]
"""A part of the grid: an index on some axes, and the whole of the others."""


@dataclass(frozen=True)
class StoredVariable:
    """One array of the file, described in netCDF's words. With `significant_bits` it is rounded, to compress well."""

    dims: tuple[str, ...]
    dtype: str
    units: str
    long_name: str
    significant_bits: int | None = None


def stored_cost_life(spec: Spec) -> int:
    """The service life to which the stored expected costs belong."""
    return min(REFERENCE_LIFE_YEARS, spec.horizon_years)


def coordinates(spec: Spec) -> dict[str, Any]:
    """Every dimension's labels."""
    return {
        **spec.axes.every(),
        "year": np.arange(1, spec.horizon_years + 1),
        "inspection": np.arange(1, spec.horizon_years),
        "cost": COST_KINDS,
        "life_share": life_shares(CURVE_ROWS),
        "curve": np.arange(resolution(spec).curves),
    }


def variables(spec: Spec) -> dict[str, StoredVariable]:
    plan = tuple(spec.axes.every())
    model = tuple(name for name in plan if name not in ("ndt", "threshold"))
    family = curve_axes(spec)
    yearly = (*plan, "year")
    # Sizes change least along one curve, so they compress best in that order.
    sizes = (*family, "life_share", "curve") if spec.store_plans else (*family, "curve", "life_share")
    costs = f"expected present cost over {stored_cost_life(spec)} years under the spec's cost model"
    bits = None if spec.store_plans else _SIZE_BITS
    plans = {
        "inspection_time": StoredVariable((*plan, "inspection"), "<f4", "year", "decimal inspection time"),
        "inspected": StoredVariable(yearly, "u1", "1", "1 where the whole-year plan inspects"),
        "annual_failure_probability": StoredVariable(yearly, "<f4", "1", "given no failure or indication before"),
        "indication_probability": StoredVariable(yearly, "<f4", "1", "given no failure or indication before"),
        "first_year_over_threshold": StoredVariable(plan, "u1", "year", "0 where the plan holds its threshold"),
        "expected_cost": StoredVariable((*plan, "cost"), "<f8", "unit of the spec's costs", costs),
    }
    calibrations = {
        "calibration_location": StoredVariable(model, "<f8", "1", "mean of ln(life in years) − curve_log_life"),
        "calibration_scatter": StoredVariable(model, "<f8", "1", "standard deviation of ln life on one curve"),
        "calibration_residual": StoredVariable(model, "<f8", "1", "largest gap to the S-N reliability index"),
        "curve_weight": StoredVariable((*family, "curve"), "<f8", "1", "probability of each growth curve"),
        "curve_log_life": StoredVariable((*family, "curve"), "<f8", "1", "ln of each curve's uncalibrated life"),
        "curve_depth_mm": StoredVariable(sizes, "<f4", "mm", "crack depth a", bits),
        "curve_length_mm": StoredVariable(sizes, "<f4", "mm", "crack length 2c", bits),
    }
    return plans | calibrations if spec.store_plans else calibrations


def shapes(spec: Spec, block: GridBlock | None = None) -> dict[str, tuple[int, ...]]:
    """Each variable's shape, in the whole grid or in one block."""
    sizes = {name: len(labels) for name, labels in coordinates(spec).items()}
    return {
        name: tuple(sizes[dim] for dim in variable.dims if dim not in (block or ()))
        for name, variable in variables(spec).items()
    }


def size_bytes(spec: Spec) -> int:
    shape = shapes(spec)
    return sum(math.prod(shape[name]) * np.dtype(v.dtype).itemsize for name, v in variables(spec).items())


def held(spec: Spec) -> tuple[int, str]:
    """What a build computes and stores: how many, and of what."""
    return (spec.plan_count, "plans") if spec.store_plans else (spec.calibration_count, "calibrations")


def check_size(spec: Spec) -> None:
    """Refuse a grid that no reader could load."""
    count, what = held(spec)
    if count > MOST_PLANS or size_bytes(spec) > MOST_BYTES:
        fault = f"the grid is too large: {count:,} {what} in {size_bytes(spec) / 1e9:,.1f} GB"
        allowed = f"up to {MOST_PLANS:,} {what} and {MOST_BYTES / 1e9:g} GB"
        without_plans = "; store_plans = false leaves the plans out" if spec.store_plans else ""
        raise InputError.of("axes", fault, allowed=allowed + without_plans)


def _block_axes(spec: Spec) -> dict[str, int]:
    """The axes on which blocks are cut, and their lengths, outermost first.

    A block has one family of growth curves, and neighbouring blocks share it. It is cut further until it is
    small, but keeps every method and threshold, because they share one calibration.
    """
    sizes = {name: len(nodes) for name, nodes in spec.axes.every().items()}
    cut = {name: sizes[name] for name in curve_axes(spec)}
    for name, size in sizes.items():
        if name not in ("ndt", "threshold") and spec.plan_count > _BLOCK_PLANS * math.prod(cut.values()):
            cut[name] = size
    return cut


def block_count(spec: Spec) -> int:
    return math.prod(_block_axes(spec).values())


def block_at(spec: Spec, number: int) -> GridBlock:
    cut = _block_axes(spec)
    return dict(zip(cut, map(int, np.unravel_index(number, tuple(cut.values()))), strict=True))


def blocks(spec: Spec) -> Iterator[GridBlock]:
    cut = _block_axes(spec)
    for index in itertools.product(*map(range, cut.values())):
        yield dict(zip(cut, index, strict=True))
