"""Growth curves: a crack's depth and length against the share of its life that it has used."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray
from genrbi.physics.crack_paths import Plate, grow_each
from genrbi.physics.growth_laws import GrowthRate


@dataclass(frozen=True)
class CrackGeometry:
    """A surface crack. With no `thickness_mm` it has a geometry factor of 1 and keeps its shape.

    `width_ratio` is the plate's width over its thickness, or 0 for a wide plate.
    """

    critical_depth_mm: float
    aspect_ratio: float
    thickness_mm: float = 0.0
    footprint_ratio: float = 0.0
    degree_of_bending: float = 0.0
    constant_aspect_ratio: bool = False
    misalignment_factor: float = 1.0
    width_ratio: float = 0.0


@dataclass(frozen=True, eq=False)
class GrowthCurves:
    """A weighted family of curves. Sizes are indexed [row, curve], with the rows at `life_shares`."""

    weight: FloatArray
    log_life: FloatArray
    depth_mm: FloatArray
    length_mm: FloatArray


_Share = TypeVar("_Share", float, FloatArray)


def life_shares(rows: int) -> FloatArray:
    """The share of life used at each row of a curve, from 1 down to 0.

    The rows are even in √(1 − share), and so closest near failure, where a crack grows fastest.
    """
    return 1 - np.linspace(0, 1, rows) ** 2


def row_of_share(share: _Share, last_row: int) -> _Share:
    """The inverse of `life_shares`: the fractional row at which a share of life is used. Past failure it is 0."""
    row: _Share = last_row * np.sqrt(np.maximum(1 - share, 0.0))
    return row


compiled_row_of_share = kernel(row_of_share)


def emerged(age: FloatArray) -> FloatArray:
    """The part of a crack's size that an inspection can see, at an age counted in initiation periods.

    It rises from nothing at 1 to all at 1.3. A crack that appeared at full size would be a step, which Gauss
    rules integrate badly; fading it in errs towards missing it.
    """
    part = np.clip((age - 1) / 0.3, 0, 1)
    return np.asarray(part * part * (3 - 2 * part))


def exponential_depths(mean_mm: float, count: int) -> tuple[FloatArray, FloatArray]:
    """Depths and weights that integrate over an exponential initial depth.

    They are nearly even in ln a, from 1e-6 to 16 times the mean. Both ends matter: early failures start
    from the deepest flaws, and failures after good inspections from flaws too small to have been seen.
    """
    v = 0.44 + 0.56 * np.arange(1, count + 1) / count
    relative = 16 * v**20
    weight = np.exp(-relative) * v**19
    return mean_mm * relative, weight / weight.sum()


def grow(
    geometry: CrackGeometry,
    rate: GrowthRate,
    initial_depth_mm: FloatArray,
    weight: FloatArray,
    *,
    stress_mpa: FloatArray | None = None,
    initiation_share: float = 0.0,
    rows: int,
    refinement: float = 1.0,
) -> GrowthCurves:
    """Grow a crack from each initial depth to failure, at 1 MPa unless given. Lives are in cycles.

    For the first `initiation_share` of its life there is no crack.
    """
    plate = Plate(
        thickness_mm=float(geometry.thickness_mm),
        footprint_ratio=float(geometry.footprint_ratio),
        degree_of_bending=float(geometry.degree_of_bending),
        constant_aspect_ratio=bool(geometry.constant_aspect_ratio),
        misalignment_factor=float(geometry.misalignment_factor),
        width_ratio=float(geometry.width_ratio),
    )
    shares_of_growth = np.maximum(life_shares(rows) - initiation_share, 0) / (1 - initiation_share)
    log_life, depth, length = grow_each(
        initial_depth_mm,
        np.ones_like(initial_depth_mm) if stress_mpa is None else stress_mpa,
        float(geometry.critical_depth_mm),
        float(geometry.aspect_ratio),
        plate,
        rate.start,
        rate.step,
        rate.values,
        shares_of_growth,
        float(refinement),
    )
    if initiation_share:
        log_life -= math.log1p(-initiation_share)
        visible = emerged(life_shares(rows) / initiation_share)[:, None]
        depth *= visible
        length *= visible
    return GrowthCurves(weight, log_life, depth, length)
