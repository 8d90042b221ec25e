"""The calibrated model of one generic hot spot, at a node of the grid or anywhere else."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from genrbi._core.interpreting import is_interpreting
from genrbi._core.types import SingleArray
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.spec import Spec
from genrbi.inspection.detection import DetectionCurve
from genrbi.physics.calibration import Calibration, calibrate
from genrbi.physics.growth import CrackGeometry, GrowthCurves, exponential_depths, grow
from genrbi.physics.growth_laws import GrowthRate, bs7910_law, paris_rate, two_stage_rate
from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.physics.sn_curves import Environment
from genrbi.physics.sn_reliability import SNModel

CURVE_ROWS = 257

NO_GEOMETRY = 0.0
"""A weld footprint that no request can give. It stands for a one-dimensional crack with a constant geometry factor."""

MODEL_VERSION = 1
"""Raised when the same spec would give different numbers, so that a cached database is rebuilt."""

# Whether an axis changes the growth curves: under any growth law, or only under the two-stage one.
_SHAPES_CURVES = {"detail": "always", "thickness_mm": "always", "environment": "two_stage", "fdf": "two_stage"} | {
    name: parameter.shapes_curves for name, parameter in MODEL_PARAMETERS.items()
}


class Resolution(NamedTuple):
    curves: int
    time_refinement: float


def resolution(spec: Spec, initiation_share: float = 0.0) -> Resolution:
    """How finely a spec's model is integrated, to be within 1 % at the corners of the default grid.

    Thick plates under good inspection need the most. A growth threshold or an initiation period makes what
    an inspection finds change more sharply from one life to the next.
    """
    if spec.model.growth_law != "paris":
        return Resolution(curves=224, time_refinement=2.5)
    on_axis = spec.axes.numeric().get("initiation_share", ())
    of_details = [spec.parameters(detail)["initiation_share"] for detail in spec.axes.detail]
    if any((initiation_share, *on_axis, *of_details)):
        return Resolution(curves=96, time_refinement=2.5)
    return Resolution(curves=64, time_refinement=1.0)


@dataclass(frozen=True, eq=False)
class Calibrated:
    """Growth curves, with the time scale that gives them the S-N model's reliability."""

    curves: GrowthCurves
    calibration: Calibration
    time_refinement: float

    def no_indication(self, methods: tuple[DetectionCurve, ...]) -> SingleArray:
        """1 − PoI along the curves: [method, row, curve]."""
        return _no_indication(self.curves, methods)


@lru_cache(maxsize=8)
def _no_indication(curves: GrowthCurves, methods: tuple[DetectionCurve, ...]) -> SingleArray:
    return np.stack([m.probability_of_no_indication(curves.depth_mm, curves.length_mm) for m in methods])


def curve_axes(spec: Spec) -> tuple[str, ...]:
    """The axes along which the growth curves change."""
    shaping = ("always",) if spec.model.growth_law == "paris" else ("always", "two_stage")
    return tuple(name for name in spec.axes.every() if _SHAPES_CURVES.get(name) in shaping)


@lru_cache(maxsize=16)
def _curves(
    geometry: CrackGeometry,
    rate: GrowthRate,
    stress_mpa: float,
    mean_depth_mm: float,
    initiation: float,
    count: int,
    _is_interpreted: bool,
) -> GrowthCurves:
    """Curves that plain Python grew are kept apart, or their last digits would get into a build's hash."""
    depths, weights = exponential_depths(mean_depth_mm, count)
    stress = np.full(count, stress_mpa)
    return grow(geometry, rate, depths, weights, stress_mpa=stress, initiation_share=initiation, rows=CURVE_ROWS)


def sn_model(spec: Spec, detail: str, environment: str, values: Mapping[str, float]) -> SNModel:
    return SNModel(
        curve=spec.details[detail].design_curve(cast(Environment, environment)),
        fatigue_life_years=values["fdf"] * REFERENCE_LIFE_YEARS,
        stress_cov=values["stress_cov"],
        cycles_per_year=values["cycles_per_year"],
        weibull_shape=values["weibull_shape"],
        log_n_std=values["log_n_std"],
        miner_cov=values["miner_cov"],
    )


def growth_curves(spec: Spec, detail: str, environment: str, values: Mapping[str, float]) -> GrowthCurves:
    """`values` holds every parameter, the thickness, the stress CoV and the FDF at the reference life."""
    geometry = CrackGeometry(
        critical_depth_mm=values["thickness_mm"],
        aspect_ratio=values["initial_aspect_ratio"],
        thickness_mm=values["thickness_mm"],
        footprint_ratio=values["footprint_ratio"],
        degree_of_bending=values["degree_of_bending"],
    )
    if values["footprint_ratio"] == NO_GEOMETRY:
        geometry = CrackGeometry(geometry.critical_depth_mm, geometry.aspect_ratio)
    if spec.model.growth_law == "paris":
        rate = paris_rate(values["paris_exponent"])
        stress_mpa = 1.0
    else:
        # The curves take their shape from the calculated stress, and its scatter goes into the calibration.
        # In the curves it would alone be wider than the whole S-N scatter, at a high stress CoV.
        law = bs7910_law(cast(Environment, environment), spec.model.stress_ratio)
        rate = two_stage_rate(law, values["weibull_shape"])
        stress_mpa = sn_model(spec, detail, environment, values).weibull_scale_mpa
    initiation = values["initiation_share"]
    curve_count = resolution(spec, initiation).curves
    return _curves(geometry, rate, stress_mpa, values["initial_depth_mm"], initiation, curve_count, is_interpreting())


def calibrated_model(
    spec: Spec, detail: str, environment: str, values: Mapping[str, float], horizon_years: int
) -> Calibrated:
    """The `growth_curves` of these values, calibrated to their S-N model."""
    curves = growth_curves(spec, detail, environment, values)
    calibration = calibrate(curves, sn_model(spec, detail, environment, values), horizon_years)
    return Calibrated(curves, calibration, resolution(spec, values["initiation_share"]).time_refinement)
