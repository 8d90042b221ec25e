"""Look-ups in a database's arrays: stored plans and calibrated models between the nodes."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.grid import layout
from genrbi.grid.axes import CATEGORIES, LOG_AXES
from genrbi.grid.interpolation import (
    CUBIC,
    LINEAR,
    blend,
    interpolated_calibration,
    interpolated_outcome,
    interpolated_times,
    stencil,
)
from genrbi.grid.model import resolution
from genrbi.grid.node_plans import PlansOnDemand
from genrbi.grid.spec import Spec
from genrbi.grid.stored_plans import StoredPlans, untouched_zeros
from genrbi.inspection.repair import Repair
from genrbi.planning.deterioration.model import CrackTables, Deterioration
from genrbi.planning.deterioration.time_scale import LognormalScale

Stencil = tuple[IntArray, FloatArray]
_LARGEST_TABLE_BYTES = 8e6
_OUTCOME = ("inspected", "annual_failure_probability", "indication_probability", "first_year_over_threshold")


class GridPoint(NamedTuple):
    """A generic hot spot. `values` has every numeric input of the model, with the FDF at the reference life."""

    detail: str
    environment: str
    ndt: str
    values: Mapping[str, float]


class Axes(NamedTuple):
    """The first arguments of `stencil`."""

    nodes: FloatArray
    counts: IntArray
    strides: IntArray


class GridTables(NamedTuple):
    """All that a checked plan takes from the grid, for a kernel. `no_indication` is [method, node, row, curve].

    That is empty unless the grid `keeps_whole_tables`, and so is `inspection_time` unless it `has_plans`.
    """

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


class _Indexer:
    """Finds the nodes around a point, for the variables that have one set of axes."""

    def __init__(self, spec: Spec, dims: tuple[str, ...], points: int) -> None:
        axes = spec.axes.every()
        numeric = spec.axes.numeric()
        own = [dim for dim in dims if dim in axes]
        strides = {dim: math.prod(len(axes[later]) for later in own[i + 1 :]) for i, dim in enumerate(own)}
        self._offsets = [{n: i * strides.get(dim, 0) for i, n in enumerate(axes[dim])} for dim in CATEGORIES]
        self._strides = np.array([strides.get(dim, 0) for dim in numeric])
        self._counts = np.array([len(nodes) for nodes in numeric.values()])
        self._nodes = np.zeros((len(numeric), self._counts.max()))
        for row, (name, nodes) in zip(self._nodes, numeric.items(), strict=True):
            row[: len(nodes)] = np.log(nodes) if name in LOG_AXES else nodes
        self._points = points
        self.axes = Axes(self._nodes, self._counts, self._strides)

    def base(self, point: GridPoint) -> int:
        """The first node of the point's detail, environment and method."""
        details, environments, methods = self._offsets
        return details[point.detail] + environments[point.environment] + methods[point.ndt]

    def around(self, point: GridPoint, coordinates: FloatArray) -> Stencil:
        return stencil(self._nodes, self._counts, self._strides, self.base(point), coordinates, self._points)


class Grid:
    """Plans are interpolated multilinearly. The model is smooth, and is interpolated by local cubics."""

    def __init__(self, spec: Spec, arrays: dict[str, NDArray[Any]], stored: StoredPlans | None = None) -> None:
        self._spec = spec
        self.stored = stored
        self.has_plans = spec.store_plans
        self._on_demand = None if spec.store_plans else PlansOnDemand(spec, arrays)
        self._block_size = math.prod(map(len, spec.axes.numeric().values()))
        self._places: dict[tuple[str, str, str], tuple[int, int, int, int]] = {}
        variables = layout.variables(spec)
        axes = spec.axes.every()
        self.flat = {
            name: arrays[name].reshape(-1, *arrays[name].shape[sum(dim in axes for dim in variable.dims) :])
            for name, variable in variables.items()
        }
        if not spec.store_plans:
            self.flat |= {name: self.flat[name].swapaxes(1, 2).copy() for name in layout.CRACK_SIZES}
        self._plans = _Indexer(spec, tuple(axes), LINEAR)
        self._models = _Indexer(spec, variables["calibration_location"].dims, CUBIC)
        self._curves = _Indexer(spec, variables["curve_log_life"].dims, CUBIC)
        self._scales = [(name, name in LOG_AXES) for name in spec.axes.numeric() if name != "threshold"]
        self.time_refinement = resolution(spec).time_refinement
        depth = self.flat["curve_depth_mm"]
        self.keeps_whole_tables = depth.nbytes <= _LARGEST_TABLE_BYTES
        self._methods = list(spec.ndt)
        self._tabulated: dict[str, SingleArray] = {}
        self._no_indication = untouched_zeros(
            (len(spec.ndt), *depth.shape) if self.keeps_whole_tables else (0,) * 4, "f4"
        )

    @cached_property
    def tables(self) -> GridTables:
        """They hold only the parts that `places` has been asked for."""
        flat = self.flat
        return GridTables(
            self._plans.axes,
            self._models.axes,
            self._curves.axes,
            flat.get("inspection_time", np.empty((0, 0), np.float32)),
            flat["calibration_location"],
            flat["calibration_scatter"],
            flat["curve_log_life"],
            flat["curve_weight"][0],
            self._no_indication,
            self.time_refinement,
        )

    def __getstate__(self) -> dict[str, Any]:
        """A copy for another process cannot share the open file."""
        if self.stored:
            self.stored.load_all()
        return self.__dict__ | {"stored": None}

    def _need(self, node: int, *names: str) -> None:
        if self.stored:
            for name in names:
                self.stored.load(name, node // self._block_size)

    def places(self, point: GridPoint) -> tuple[int, int, int, int]:
        """Where the point is in `tables`: its first node on each set of axes, and its method."""
        if (categories := point[:3]) not in self._places:
            self._need(self._plans.base(point), "inspection_time")
            if self.keeps_whole_tables:
                self._whole_table(point.ndt)
            bases = self._plans.base(point), self._models.base(point), self._curves.base(point)
            self._places[categories] = *bases, self._methods.index(point.ndt)
        return self._places[categories]

    def _whole_table(self, ndt: str) -> SingleArray:
        """1 − PoI along every stored curve, worked out when a method is first used."""
        if ndt not in self._tabulated:
            table = self._no_indication[self._methods.index(ndt)]
            for node, sizes in enumerate(zip(self.flat["curve_depth_mm"], self.flat["curve_length_mm"], strict=True)):
                table[node] = self._spec.ndt[ndt].probability_of_no_indication(*sizes)
            self._tabulated[ndt] = table
        return self._tabulated[ndt]

    def no_indication(self, curves: Stencil, ndt: str) -> SingleArray:
        """1 − PoI along the interpolated curves."""
        if self.keeps_whole_tables:
            return blend(*curves, self._whole_table(ndt))
        method = self._spec.ndt[ndt]
        size = blend(*curves, self.flat["curve_length_mm" if method.measures == "length" else "curve_depth_mm"])
        return method.probability_of_no_indication(size, size)

    def coordinates(self, point: GridPoint, threshold: float) -> list[float]:
        values = point.values
        scaled = [math.log(values[name]) if is_log else values[name] for name, is_log in self._scales]
        return [*scaled, math.log(threshold)]

    def corners(self, point: GridPoint, threshold: float) -> Stencil:
        return self._plans.around(point, np.array(self.coordinates(point, threshold)))

    def _plans_at(self, corners: Stencil, *names: str) -> tuple[Any, ...]:
        """The corners, and then these variables of the plans, in which the corners' indices lie."""
        nodes, weights = corners
        if self._on_demand:
            return np.arange(nodes.size), weights, *(self._on_demand.at(nodes, name) for name in names)
        self._need(int(nodes[0]), *names)
        return nodes, weights, *map(self.flat.__getitem__, names)

    def times(self, corners: Stencil, service_life_years: int) -> list[float]:
        nodes, weights, stored_times = self._plans_at(corners, "inspection_time")
        times: list[float] = interpolated_times(nodes, weights, stored_times, service_life_years).tolist()
        return times

    def outcome(self, corners: Stencil, service_life_years: int, repair: Repair) -> tuple[FloatArray, FloatArray, bool]:
        """Annual probabilities, yearly events, and whether any corner's plan passes its threshold."""
        nodes, weights, inspected, annual, indication, first_over = self._plans_at(corners, *_OUTCOME)
        return interpolated_outcome(
            nodes, weights, inspected, annual, indication, first_over, service_life_years, repair.renews
        )

    def curves_around(self, point: GridPoint) -> Stencil:
        return self._curves.around(point, np.array(self.coordinates(point, 1.0)))

    def deterioration(
        self, point: GridPoint, equivalent_time: FloatArray, stress_share: Callable[[], float]
    ) -> Deterioration:
        flat = self.flat
        coordinates = np.array(self.coordinates(point, 1.0))
        curves = self._curves.around(point, coordinates)
        log_life, location, scatter = interpolated_calibration(
            *self._models.around(point, coordinates),
            flat["calibration_location"],
            flat["calibration_scatter"],
            *curves,
            flat["curve_log_life"],
        )
        scale = LognormalScale(location, scatter)
        tables = CrackTables(
            partial(self.no_indication, curves),
            partial(blend, *curves, flat["curve_depth_mm"]),
            partial(blend, *curves, flat["curve_length_mm"]),
        )
        return Deterioration(
            flat["curve_weight"][0], log_life, scale, self.time_refinement, tables, equivalent_time, stress_share
        )
