"""Random cracks, grown forward in time. This shares physics with the quadrature engine, but no integration."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from genrbi._compile import kernel
from genrbi._types import FloatArray, SingleArray
from genrbi.fatigue.growth import CrackGeometry
from genrbi.fatigue.stress_intensity import geometry_factors
from genrbi.planning.study_model import Study, log_of, log_weibull_moment
from genrbi.planning.variables import Variable

# The geometry factors are tabulated over ln(a/t) and ln(a/c), and level outside that.
_DEPTH_FROM, _ASPECT_FROM, _TABLE_STEP = -10.0, -5.0, 0.01
_LARGEST_STEP = 0.04  # in ln a or ln c


@dataclass(frozen=True, eq=False)
class Cracks:
    """`failure_year` is one past the service life for a survivor. Sizes are [sample, year − 1] at year ends."""

    failure_year: NDArray[np.uint8]
    depth_mm: SingleArray
    length_mm: SingleArray


@kernel
def _tabulate(footprint: float, bending: float) -> FloatArray:
    table = np.empty((round(-_DEPTH_FROM / _TABLE_STEP) + 1, round((0.7 - _ASPECT_FROM) / _TABLE_STEP) + 1, 2))
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            x, r = math.exp(_DEPTH_FROM + i * _TABLE_STEP), math.exp(_ASPECT_FROM + j * _TABLE_STEP)
            deep, surface = geometry_factors(x, r, footprint, bending)
            table[i, j, 0], table[i, j, 1] = math.log(max(deep, 1e-3)), math.log(max(surface, 1e-3))
    return table


def geometry_table(geometry: CrackGeometry) -> FloatArray:
    """ln Y at the deepest point and at the surface; empty where Y is 1."""
    if not geometry.thickness_mm:
        return np.empty((0, 0, 2))
    return _tabulate(float(geometry.footprint_ratio), float(geometry.degree_of_bending))


@kernel
def _log_factors(log_x: float, log_r: float, table: FloatArray) -> tuple[float, float]:
    p = min(max((log_x - _DEPTH_FROM) / _TABLE_STEP, 0.0), table.shape[0] - 1.000001)
    q = min(max((log_r - _ASPECT_FROM) / _TABLE_STEP, 0.0), table.shape[1] - 1.000001)
    i, j = int(p), int(q)
    p, q = p - i, q - j
    a, b, c, d = (1 - p) * (1 - q), (1 - p) * q, p * (1 - q), p * q
    deep = a * table[i, j, 0] + b * table[i, j + 1, 0] + c * table[i + 1, j, 0] + d * table[i + 1, j + 1, 0]
    surface = a * table[i, j, 1] + b * table[i, j + 1, 1] + c * table[i + 1, j, 1] + d * table[i + 1, j + 1, 1]
    return deep, surface


@kernel
def _step_through_years(
    samples: FloatArray, aspect: float, log_thickness: float, same_shape: bool, table: FloatArray, years: int
) -> tuple[NDArray[np.uint8], SingleArray, SingleArray]:
    """Midpoint steps in time. A sample is: ln a0, ln of the critical depth, ln(yearly C), ln stress and m."""
    count = samples.shape[0]
    failure = np.full(count, years + 1, np.uint8)
    depth, length = np.full((count, years), np.inf, np.float32), np.full((count, years), np.inf, np.float32)
    for n in range(count):
        a, critical, log_c, log_stress, m = samples[n, 0], samples[n, 1], samples[n, 2], samples[n, 3], samples[n, 4]
        c = a - math.log(aspect)
        for year in range(years):
            left = 1.0
            while left > 0 and a < critical:
                h = da = dc = 0.0
                for stage in range(2):
                    at_a, at_c = a + h / 2 * da, c + h / 2 * dc
                    deep = surface = log_stress + 0.5 * (math.log(math.pi) + at_a)
                    if table.size:
                        deep_y, surface_y = _log_factors(at_a - log_thickness, at_a - at_c, table)
                        deep, surface = deep + deep_y, surface + surface_y
                    da = math.exp(min(log_c + m * deep - at_a, 200.0))
                    dc = da if same_shape else math.exp(min(log_c + m * surface - at_c, 200.0))
                    if stage == 0:
                        h = min(left, _LARGEST_STEP / max(da, dc))
                a, c, left = a + h * da, c + h * dc, left - h
            if a >= critical:
                failure[n] = year + 1
                break
            depth[n, year], length[n, year] = math.exp(a), 2 * math.exp(c)
    return failure, depth, length


def simulate_cracks(study: Study, table: FloatArray, random: np.random.Generator, count: int) -> Cracks:
    """`table` is the `geometry_table` of the study's crack."""

    def draw(variable: Variable) -> FloatArray:
        return variable.at(np.zeros(count) if variable.is_fixed else random.standard_normal(count))

    crack, geometry = study.crack, study.crack.geometry
    m = np.maximum(draw(crack.m), 0.1)
    log_c = log_of(draw(study.cycles_per_year))
    if crack.c is not None:
        log_c += log_of(draw(crack.c))
    if crack.ln_c is not None:
        log_c += draw(crack.ln_c)
    if study.stress.weibull_shape is not None:
        log_c += log_weibull_moment(m, draw(study.stress.weibull_shape))
    log_stress = np.sum([log_of(draw(part)) for part in study.stress_multipliers], axis=0)
    initial = np.log(crack.initial_depths(random.standard_normal(count)))
    critical = log_of(np.minimum(draw(crack.critical), geometry.thickness_mm or math.inf))
    return Cracks(
        *_step_through_years(
            np.column_stack((initial, critical, log_c, log_stress, m)),
            float(geometry.aspect_ratio),
            math.log(geometry.thickness_mm or 1),
            geometry.constant_aspect_ratio or not geometry.thickness_mm,
            table,
            study.service_life_years,
        )
    )
