"""The calibrated model of one generic hot spot, at a node of the grid or anywhere else."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np

from genrbi._types import SingleArray
from genrbi.database.axes import REFERENCE_LIFE_YEARS
from genrbi.database.spec import Spec
from genrbi.fatigue.calibration import Calibration, calibrate
from genrbi.fatigue.growth import CrackGeometry, GrowthCurves, exponential_depths, grow
from genrbi.fatigue.growth_laws import paris_rate
from genrbi.fatigue.sn_curves import Environment
from genrbi.fatigue.sn_reliability import SNModel
from genrbi.planning.detection import DetectionCurve

# Chosen by the convergence test in docs/validation.md. Thick plates under good inspection need the most.
CURVE_COUNT = 64
CURVE_ROWS = 257

MODEL_VERSION = 1
"""Raised when the same spec would give different numbers, so that a cached database is rebuilt."""

_SHAPING = (
    "thickness_mm",
    "initial_depth_mm",
    "initial_aspect_ratio",
    "footprint_ratio",
    "degree_of_bending",
    "paris_exponent",
)


@dataclass(frozen=True, eq=False)
class Calibrated:
    curves: GrowthCurves
    calibration: Calibration

    def no_indication(self, methods: tuple[DetectionCurve, ...]) -> SingleArray:
        """1 − PoI along the curves: [method, row, curve]."""
        return _no_indication(self.curves, methods)


@lru_cache(maxsize=16)
def _no_indication(curves: GrowthCurves, methods: tuple[DetectionCurve, ...]) -> SingleArray:
    return np.stack([m.probability_of_no_indication(curves.depth_mm, curves.length_mm) for m in methods])


def curve_axes(spec: Spec) -> tuple[str, ...]:
    """The axes along which the growth curves change."""
    return ("detail", *(name for name in spec.axes.numeric() if name in _SHAPING))


@lru_cache(maxsize=32)
def _curves(thickness: float, depth: float, aspect: float, footprint: float, bending: float, m: float) -> GrowthCurves:
    geometry = CrackGeometry(thickness, aspect, thickness, footprint, bending)
    return grow(geometry, paris_rate(m), *exponential_depths(depth, CURVE_COUNT), rows=CURVE_ROWS)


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


def calibrated_model(
    spec: Spec, detail: str, environment: str, values: Mapping[str, float], horizon_years: int
) -> Calibrated:
    """`values` holds every parameter, the thickness, the stress CoV and the FDF at the reference life."""
    curves = _curves(*(values[name] for name in _SHAPING))
    return Calibrated(curves, calibrate(curves, sn_model(spec, detail, environment, values), horizon_years))
