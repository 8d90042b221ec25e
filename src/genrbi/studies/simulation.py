"""Random cracks, grown forward in time. This shares physics with the quadrature engine, but no integration."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, SingleArray
from genrbi.physics.growth import CrackGeometry, emerged
from genrbi.physics.growth_laws import GrowthRate, log_rate
from genrbi.physics.stress_intensity import geometry_factors
from genrbi.studies.model import Study, log_of, log_weibull_moment
from genrbi.uncertainty.variables import Variable

# The geometry factors are tabulated over ln(a/t) and ln(a/c), and level outside that.
_DEPTH_FROM, _ASPECT_FROM, _TABLE_STEP = -10.0, -5.0, 0.01
_LARGEST_STEP = 0.03  # in ln a or ln c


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
def _advance(
    a: float, c: float, time: float, sample: FloatArray, shape: FloatArray, table: FloatArray, law: FloatArray
) -> tuple[float, float, float]:
    """Midpoint steps in time from ln a and ln c, until `time` has passed or the crack fails: those, and the time taken.

    A sample is ln a0, ln of the critical depth, ln of the yearly rate factor, ln stress and m.
    `shape` is ln t, whether a/c stays as it is, and the start and step of `law`, which is empty for Paris'.
    """
    critical, log_factor, log_stress, m = sample[1], sample[2], sample[3], sample[4]
    taken = 0.0
    while taken < time and a < critical:
        h = da = dc = 0.0
        for stage in range(2):
            at_a, at_c = a + h / 2 * da, c + h / 2 * dc
            deep = surface = log_stress + 0.5 * (math.log(math.pi) + at_a)
            if table.size:
                deep_y, surface_y = _log_factors(at_a - shape[0], at_a - at_c, table)
                deep, surface = deep + deep_y, surface + surface_y
            if law.size:
                deep, surface = log_rate(deep, shape[2], shape[3], law), log_rate(surface, shape[2], shape[3], law)
            da = math.exp(min(max(log_factor + m * deep - at_a, -200.0), 200.0))
            dc = da if shape[1] else math.exp(min(log_factor + m * surface - at_c, 200.0))
            if stage == 0:
                h = min(time - taken, _LARGEST_STEP / max(da, dc))
        # A step that crosses a growth threshold can find a far higher rate at its middle.
        h = min(h, 2 * _LARGEST_STEP / max(da, dc))
        if a + h * da >= critical:
            return critical, c, taken + (critical - a) / da
        a, c, taken = a + h * da, c + h * dc, time if h == time - taken else taken + h
    return a, c, taken


@kernel
def _step_through_years(
    samples: FloatArray,
    aspect: float,
    initiation: float,
    shape: FloatArray,
    table: FloatArray,
    law: FloatArray,
    years: int,
) -> tuple[NDArray[np.uint8], SingleArray, SingleArray, FloatArray]:
    """The fields of `Cracks`, and how long each crack grows, where an initiation period needs that."""
    count = samples.shape[0]
    failure, growing = np.full(count, years + 1, np.uint8), np.zeros(count)
    depth, length = np.full((count, years), np.inf, np.float32), np.full((count, years), np.inf, np.float32)
    for n in range(count):
        sample = samples[n]
        a, c = sample[0], sample[0] - math.log(aspect)
        if initiation > 0:
            # Growth that takes longer than this has not begun by the end of the service life.
            growing[n] = _advance(a, c, years * (1 - initiation) / initiation, sample, shape, table, law)[2]
        start = growing[n] * initiation / (1 - initiation)
        for year in range(years):
            a, c, _ = _advance(a, c, min(year + 1 - start, 1.0), sample, shape, table, law)
            if a >= sample[1]:
                failure[n] = year + 1
                break
            depth[n, year], length[n, year] = math.exp(a), 2 * math.exp(c)
    return failure, depth, length, growing


def simulate_cracks(study: Study, table: FloatArray, random: np.random.Generator, count: int) -> Cracks:
    """`table` is the `geometry_table` of the study's crack."""

    def draw(variable: Variable) -> FloatArray:
        return variable.at(np.zeros(count) if variable.is_fixed else random.standard_normal(count))

    crack, geometry, years = study.crack, study.crack.geometry, study.service_life_years
    m = np.ones(count) if crack.m is None else np.maximum(draw(crack.m), 0.1)
    log_factor = log_of(draw(study.cycles_per_year))
    if crack.rate_multiplier is not None:
        log_factor += log_of(draw(crack.rate_multiplier))
    if crack.ln_c is not None:
        log_factor += draw(crack.ln_c)
    if crack.m is not None and study.stress.weibull_shape is not None:
        log_factor += log_weibull_moment(m, draw(study.stress.weibull_shape))
    log_stress = np.sum([log_of(draw(part)) for part in study.stress_multipliers], axis=0)
    initial = np.log(crack.initial_depths(random.standard_normal(count)))
    critical = log_of(np.minimum(draw(crack.critical), geometry.thickness_mm or math.inf))
    law, share = study.two_stage_rate or GrowthRate(0.0, 1.0, np.empty(0)), float(crack.initiation_share)
    same_shape = geometry.constant_aspect_ratio or not geometry.thickness_mm
    failure, depth, length, growing = _step_through_years(
        np.column_stack((initial, critical, log_factor, log_stress, m)),
        float(geometry.aspect_ratio),
        share,
        np.array([math.log(geometry.thickness_mm or 1), same_shape, law.start, law.step]),
        table,
        law.values,
        years,
    )
    if share:
        initiation = np.maximum(growing * share / (1 - share), 1e-9)
        seen = emerged(np.arange(1, years + 1) / initiation[:, None]).astype(np.float32)
        depth, length = depth * seen, length * seen
    return Cracks(failure, depth, length)
