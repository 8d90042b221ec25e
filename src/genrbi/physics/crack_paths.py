"""The kernels behind `growth.grow`: a crack's path from its initial depth to failure.

a is the depth and c half the length. The life is N = ∫ da / (da/dN) (Li and Brennan 2024, eq. 12), which is
integrated in ln a together with ln c. `start`, `step` and `law` are the fields of a `GrowthRate`.
"""

import math
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray
from genrbi.physics.growth_laws import log_rate
from genrbi.physics.stress_intensity import geometry_factors, plate_factors

# The columns of a path, which has a row for each step.
_LOG_A = 0
_LOG_C = 1
_STEP_CYCLES = 2  # since the row before
_CYCLES_PER_LOG_A = 3
_COLUMNS = 4


class Plate(NamedTuple):
    """What the geometry factor depends on, besides the crack's size. A thickness of 0 makes it 1."""

    thickness_mm: float
    footprint_ratio: float
    degree_of_bending: float
    constant_aspect_ratio: bool
    misalignment_factor: float
    width_ratio: float


@kernel
def _slopes(
    log_a: float, log_c: float, log_stress: float, plate: Plate, start: float, step: float, law: FloatArray
) -> tuple[float, float]:
    """d ln c / d ln a and ln(dN / d ln a)."""
    log_k = log_stress + 0.5 * (math.log(math.pi) + log_a)  # ΔK = Y·Δσ·√(πa), eq. 17, before Y
    if plate.thickness_mm == 0:
        return 1.0, log_a - log_rate(log_k, start, step, law)
    relative_depth = math.exp(log_a) / plate.thickness_mm
    aspect_ratio = math.exp(log_a - log_c)
    deep, surface = geometry_factors(relative_depth, aspect_ratio, plate.footprint_ratio, plate.degree_of_bending)
    if plate.misalignment_factor > 1 or plate.width_ratio > 0:
        deep, surface = plate_factors(
            relative_depth,
            aspect_ratio,
            plate.footprint_ratio,
            plate.degree_of_bending,
            plate.misalignment_factor,
            plate.width_ratio,
        )
    deep_rate = log_rate(log_k + math.log(max(deep, 1e-3)), start, step, law) - log_a
    if plate.constant_aspect_ratio:
        return 1.0, -deep_rate
    surface_rate = log_rate(log_k + math.log(max(surface, 1e-3)), start, step, law) - log_c
    return math.exp(min(surface_rate - deep_rate, 30.0)), -deep_rate


@kernel
def _integrate(
    initial_mm: float,
    critical_mm: float,
    aspect_ratio: float,
    log_stress: float,
    plate: Plate,
    start: float,
    step: float,
    law: FloatArray,
    refinement: float,
    guide: FloatArray,
) -> FloatArray:
    """One crack's path, by classical Runge-Kutta steps of length h in ln a.

    A crack soon forgets its first shape. So the steps follow those of `guide`, another crack under the same
    stress, and once the two have the same length the rest of its path is taken over.
    """
    path = np.empty((256, _COLUMNS))
    log_a = math.log(initial_mm)
    log_c = math.log(initial_mm / aspect_ratio)
    log_critical = math.log(critical_mm)
    rows = 0
    cycles = 0.0
    ahead = 0  # the guide's first row that is deeper than this crack
    while True:
        if rows == path.shape[0]:
            path = np.concatenate((path, path))
        c1, n1 = _slopes(log_a, log_c, log_stress, plate, start, step, law)
        path[rows, _LOG_A] = log_a
        path[rows, _LOG_C] = log_c
        path[rows, _STEP_CYCLES] = cycles
        path[rows, _CYCLES_PER_LOG_A] = math.exp(n1)
        rows += 1
        if log_a >= log_critical:
            return path[:rows]

        while ahead < guide.shape[0] and guide[ahead, _LOG_A] <= log_a:
            ahead += 1
        is_on_guide_row = ahead > 0 and guide[ahead - 1, _LOG_A] == log_a
        if is_on_guide_row and abs(guide[ahead - 1, _LOG_C] - log_c) < 1e-4 / refinement**4:
            return np.concatenate((path[:rows], guide[ahead:]))

        # Steps shorten near the far wall, and where the length runs ahead of the depth.
        # They also shorten where the law is steep, as it is near a threshold.
        log_k = log_stress + 0.5 * (math.log(math.pi) + log_a)
        exponent = (log_rate(log_k + 0.1, start, step, law) - log_rate(log_k, start, step, law)) / 0.1
        h = min(0.07 + 0.06 * (log_critical - log_a), min(0.3, 1.2 / exponent) / max(c1, 1.0)) / refinement
        stop = guide[ahead, _LOG_A] if ahead < guide.shape[0] else log_critical
        reaches_stop = 1.1 * h >= stop - log_a
        h = stop - log_a if reaches_stop else h

        c2, n2 = _slopes(log_a + h / 2, log_c + h / 2 * c1, log_stress, plate, start, step, law)
        c3, n3 = _slopes(log_a + h / 2, log_c + h / 2 * c2, log_stress, plate, start, step, law)
        c4, n4 = _slopes(log_a + h, log_c + h * c3, log_stress, plate, start, step, law)
        cycles = h / 6 * (math.exp(n1) + 2 * math.exp(n2) + 2 * math.exp(n3) + math.exp(n4))
        log_c += h / 6 * (c1 + 2 * c2 + 2 * c3 + c4)
        log_a = stop if reaches_stop else log_a + h


@kernel
def _resample(path: FloatArray, shares: FloatArray, depth: FloatArray, length: FloatArray) -> float:
    """Fill in the sizes at falling shares of life by monotone cubic interpolation; return the life."""
    life = path[:, _STEP_CYCLES].sum()
    i = path.shape[0] - 1  # the step from row i − 1 to row i
    cycles_after = 0.0
    for row in range(shares.size):
        remaining = (1 - shares[row]) * life
        while i > 1 and cycles_after + path[i, _STEP_CYCLES] < remaining:
            cycles_after += path[i, _STEP_CYCLES]
            i -= 1
        cycles = path[i, _STEP_CYCLES]
        h = path[i, _LOG_A] - path[i - 1, _LOG_A]
        # Hermite's cubic, from the part s of the step's cycles to the part of its growth.
        # End slopes of up to 3 keep it monotone.
        s = min(max(1 - (remaining - cycles_after) / cycles, 0.0), 1.0)
        start_slope = min(cycles / (h * path[i - 1, _CYCLES_PER_LOG_A]), 3.0)
        end_slope = min(cycles / (h * path[i, _CYCLES_PER_LOG_A]), 3.0)
        part = s * s * (3 - 2 * s) + s * (1 - s) * ((1 - s) * start_slope - s * end_slope)
        depth[row] = math.exp(path[i - 1, _LOG_A] + part * h)
        length[row] = 2 * math.exp(path[i - 1, _LOG_C] + part * (path[i, _LOG_C] - path[i - 1, _LOG_C]))
    return float(life)


@kernel
def grow_each(
    initial_mm: FloatArray,
    stress_mpa: FloatArray,
    critical_mm: float,
    aspect_ratio: float,
    plate: Plate,
    start: float,
    step: float,
    law: FloatArray,
    shares: FloatArray,
    refinement: float,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each crack's ln life in cycles, and its depth and length at `shares` of that life: [share, crack]."""
    log_life = np.empty(initial_mm.size)
    depth = np.empty((shares.size, initial_mm.size))
    length = np.empty((shares.size, initial_mm.size))
    path = np.empty((0, _COLUMNS))
    for j in range(initial_mm.size):
        guide = path if stress_mpa[j] == stress_mpa[j - 1] else path[:0]
        first_mm = min(initial_mm[j], critical_mm * (1 - 1e-9))
        log_stress = math.log(stress_mpa[j])
        path = _integrate(first_mm, critical_mm, aspect_ratio, log_stress, plate, start, step, law, refinement, guide)
        log_life[j] = math.log(_resample(path, shares, depth[:, j], length[:, j]))
    return log_life, depth, length
