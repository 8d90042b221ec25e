"""Kernels that step sampled cracks forward in time. They share physics with the quadrature engine, but no integration.

a is the depth and c half the length. Equation numbers are Li and Brennan's (2024).
"""

import math
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, SingleArray
from genrbi.physics.growth_laws import log_rate
from genrbi.physics.stress_intensity import plate_factors

# The geometry factors are tabulated as [ln(a/t), ln(a/c), point of the crack's front], and level outside that.
_DEPTH_FROM = -10.0
_ASPECT_FROM = -5.0
_ASPECT_TO = 0.7
_TABLE_STEP = 0.01
_DEEP = 0
_SURFACE = 1

TWO_STAGE_EXPONENT = 3.0
"""About the power of the stress in the rate of damage, under a law that has no one exponent."""

_LARGEST_STEP = 0.03  # in ln a or ln c

# A crack has arrested if it is still short of failure after either of these.
_YEARS_TO_ARREST = 1e30
_STEPS_TO_ARREST = 200_000.0  # A crack that keeps growing needs a few thousand at most.


class CrackSamples(NamedTuple):
    """What differs from one crack to the next, with a value for each. In a year, a grows by factor·ΔK^m (eq. 11).

    Under a tabulated law m is 1, and the law's growth per cycle stands in the place of ΔK.
    """

    log_initial_depth: FloatArray
    log_critical_depth: FloatArray
    log_yearly_factor: FloatArray
    log_stress: FloatArray
    m: FloatArray


class SharedGrowth(NamedTuple):
    """What all the cracks have in common, besides the `table` of geometry factors and the values of the `law`.

    Those two are passed as arrays. The table is empty where Y is 1, and the law is empty for Paris'.
    """

    initial_aspect_ratio: float
    constant_aspect_ratio: bool
    log_thickness: float
    initiation_share: float
    law_start: float
    law_step: float


class _Sample(NamedTuple):
    """What one crack of `CrackSamples` needs in order to grow."""

    log_critical_depth: float
    log_yearly_factor: float
    log_stress: float
    m: float


@kernel
def tabulate_factors(footprint: float, bending: float, misalignment: float, width_ratio: float) -> FloatArray:
    depths = round(-_DEPTH_FROM / _TABLE_STEP) + 1
    aspects = round((_ASPECT_TO - _ASPECT_FROM) / _TABLE_STEP) + 1
    table = np.empty((depths, aspects, 2))
    for i in range(depths):
        for j in range(aspects):
            relative_depth = math.exp(_DEPTH_FROM + i * _TABLE_STEP)
            aspect_ratio = math.exp(_ASPECT_FROM + j * _TABLE_STEP)
            deep, surface = plate_factors(relative_depth, aspect_ratio, footprint, bending, misalignment, width_ratio)
            table[i, j, _DEEP] = math.log(max(deep, 1e-3))
            table[i, j, _SURFACE] = math.log(max(surface, 1e-3))
    return table


@kernel
def _log_factors(log_relative_depth: float, log_aspect_ratio: float, table: FloatArray) -> tuple[float, float]:
    """ln Y at the deepest point and at the surface, by bilinear interpolation."""
    row = min(max((log_relative_depth - _DEPTH_FROM) / _TABLE_STEP, 0.0), table.shape[0] - 1.000001)
    column = min(max((log_aspect_ratio - _ASPECT_FROM) / _TABLE_STEP, 0.0), table.shape[1] - 1.000001)
    i = int(row)
    j = int(column)
    p = row - i
    q = column - j
    w00 = (1 - p) * (1 - q)
    w01 = (1 - p) * q
    w10 = p * (1 - q)
    w11 = p * q
    deep = (
        w00 * table[i, j, _DEEP]
        + w01 * table[i, j + 1, _DEEP]
        + w10 * table[i + 1, j, _DEEP]
        + w11 * table[i + 1, j + 1, _DEEP]
    )
    surface = (
        w00 * table[i, j, _SURFACE]
        + w01 * table[i, j + 1, _SURFACE]
        + w10 * table[i + 1, j, _SURFACE]
        + w11 * table[i + 1, j + 1, _SURFACE]
    )
    return deep, surface


@kernel
def _advance(
    log_a: float,
    log_c: float,
    years: float,
    most_steps: float,
    sample: _Sample,
    shared: SharedGrowth,
    table: FloatArray,
    law: FloatArray,
) -> tuple[float, float, float]:
    """ln a, ln c and the years taken, after midpoint steps until the time or the steps run out or the crack fails."""
    taken = 0.0
    steps = 0
    while taken < years and log_a < sample.log_critical_depth and steps < most_steps:
        # h is the step in years. The rates are those of ln a and ln c: first at its start, then at its middle.
        h = depth_rate = length_rate = 0.0
        for stage in range(2):
            at_a = log_a + h / 2 * depth_rate
            at_c = log_c + h / 2 * length_rate
            deep = surface = sample.log_stress + 0.5 * (math.log(math.pi) + at_a)  # ln ΔK, eq. 17, before Y
            if table.size:
                deep_y, surface_y = _log_factors(at_a - shared.log_thickness, at_a - at_c, table)
                deep += deep_y
                surface += surface_y
            if law.size:
                deep = log_rate(deep, shared.law_start, shared.law_step, law)
                surface = log_rate(surface, shared.law_start, shared.law_step, law)
            depth_rate = math.exp(min(max(sample.log_yearly_factor + sample.m * deep - at_a, -200.0), 200.0))
            if shared.constant_aspect_ratio:
                length_rate = depth_rate
            else:
                length_rate = math.exp(min(sample.log_yearly_factor + sample.m * surface - at_c, 200.0))
            if stage == 0:
                h = min(years - taken, _LARGEST_STEP / max(depth_rate, length_rate))
        # A step that crosses a growth threshold can find a far higher rate at its middle.
        h = min(h, 2 * _LARGEST_STEP / max(depth_rate, length_rate))
        if log_a + h * depth_rate >= sample.log_critical_depth:
            return sample.log_critical_depth, log_c, taken + (sample.log_critical_depth - log_a) / depth_rate
        log_a += h * depth_rate
        log_c += h * length_rate
        taken = years if h == years - taken else taken + h
        steps += 1
    return log_a, log_c, taken


@kernel
def _start(samples: CrackSamples, n: int, shared: SharedGrowth) -> tuple[float, float, _Sample]:
    """Crack n's initial ln a and ln c, and what it needs in order to grow."""
    log_a = samples.log_initial_depth[n]
    log_c = log_a - math.log(shared.initial_aspect_ratio)
    sample = _Sample(samples.log_critical_depth[n], samples.log_yearly_factor[n], samples.log_stress[n], samples.m[n])
    return log_a, log_c, sample


@kernel
def step_through_years(
    samples: CrackSamples,
    shared: SharedGrowth,
    table: FloatArray,
    law: FloatArray,
    log_stress_factor: FloatArray,
    log_cycles_factor: FloatArray,
) -> tuple[FloatArray, SingleArray, SingleArray, SingleArray]:
    """The life in years, which is infinite for a survivor; and the depth, length and age at each year's end.

    The factors are each year's load. An age is counted in initiation periods, and is given only where there is one.
    """
    count = samples.m.size
    years = log_stress_factor.size
    share = shared.initiation_share
    life = np.full(count, np.inf)
    depth = np.full((count, years), np.inf, np.float32)
    length = np.full((count, years), np.inf, np.float32)
    age = np.full((count if share > 0 else 0, years), np.inf, np.float32)
    for n in range(count):
        log_a, log_c, first = _start(samples, n, shared)
        # The initiation period is used up as damage is done: in years of the first load.
        exponent = TWO_STAGE_EXPONENT if law.size else first.m
        initiation = used = 0.0
        if share > 0:
            # Growth that takes longer than this has not begun by the end of the service life.
            longest = np.exp(log_cycles_factor + exponent * log_stress_factor).sum() * (1 - share) / share
            _, _, growth_years = _advance(log_a, log_c, longest, math.inf, first, shared, table, law)
            initiation = growth_years * share / (1 - share)
        for year in range(years):
            yearly_factor = first.log_yearly_factor + log_cycles_factor[year]
            sample = _Sample(
                first.log_critical_depth, yearly_factor, first.log_stress + log_stress_factor[year], first.m
            )
            growing = 1.0
            if share > 0:
                rate = math.exp(log_cycles_factor[year] + exponent * log_stress_factor[year])
                used += rate
                growing = min((used - initiation) / rate, 1.0)
                age[n, year] = used / max(initiation, 1e-9)
            log_a, log_c, taken = _advance(log_a, log_c, growing, math.inf, sample, shared, table, law)
            if log_a >= sample.log_critical_depth:
                life[n] = min(max(year + 1 - growing + taken, year + 1e-9), year + 1)
                break
            depth[n, year] = math.exp(log_a)
            length[n, year] = 2 * math.exp(log_c)
    return life, depth, length, age


@kernel
def step_to_failure(samples: CrackSamples, shared: SharedGrowth, table: FloatArray, law: FloatArray) -> FloatArray:
    """Each crack's life in years (eq. 12), with its initiation period. It is infinite for a crack that arrests."""
    life = np.full(samples.m.size, np.inf)
    for n in range(life.size):
        log_a, log_c, sample = _start(samples, n, shared)
        log_a, _, growth_years = _advance(log_a, log_c, _YEARS_TO_ARREST, _STEPS_TO_ARREST, sample, shared, table, law)
        if log_a >= sample.log_critical_depth:
            life[n] = growth_years / (1 - shared.initiation_share)
    return life
