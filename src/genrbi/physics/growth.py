"""Growth curves: a crack's depth and length against the share of its life that it has used."""

import math
from dataclasses import dataclass

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray
from genrbi.physics.growth_laws import GrowthRate, log_rate
from genrbi.physics.stress_intensity import geometry_factors


@dataclass(frozen=True)
class CrackGeometry:
    """A surface crack. With no `thickness_mm` it has a geometry factor of 1 and keeps its shape."""

    critical_depth_mm: float
    aspect_ratio: float
    thickness_mm: float = 0.0
    footprint_ratio: float = 0.0
    degree_of_bending: float = 0.0
    constant_aspect_ratio: bool = False


@dataclass(frozen=True, eq=False)
class GrowthCurves:
    """A weighted family of curves. Sizes are indexed [row, curve], with the rows at `life_shares`."""

    weight: FloatArray
    log_life: FloatArray
    depth_mm: FloatArray
    length_mm: FloatArray


def life_shares(rows: int) -> FloatArray:
    """The share of life used at each row of a curve, from 1 down to 0.

    The rows are even in √(1 − share), and so closest near failure, where a crack grows fastest.
    """
    return 1 - np.linspace(0, 1, rows) ** 2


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


@kernel
def _slopes(
    log_a: float, log_c: float, log_stress: float, shape: FloatArray, start: float, step: float, law: FloatArray
) -> tuple[float, float]:
    """d ln c / d ln a and ln(dN / d ln a)."""
    thickness, footprint, bending, constant = shape[0], shape[1], shape[2], shape[3]
    log_k = log_stress + 0.5 * (math.log(math.pi) + log_a)
    if thickness == 0:
        return 1.0, log_a - log_rate(log_k, start, step, law)
    deep, surface = geometry_factors(math.exp(log_a) / thickness, math.exp(log_a - log_c), footprint, bending)
    deep_rate = log_rate(log_k + math.log(max(deep, 1e-3)), start, step, law) - log_a
    if constant:
        return 1.0, -deep_rate
    surface_rate = log_rate(log_k + math.log(max(surface, 1e-3)), start, step, law) - log_c
    return math.exp(min(surface_rate - deep_rate, 30.0)), -deep_rate


@kernel
def _integrate(
    initial: float,
    critical: float,
    aspect: float,
    log_stress: float,
    shape: FloatArray,
    start: float,
    step: float,
    law: FloatArray,
    refinement: float,
    guide: FloatArray,
) -> FloatArray:
    """Classical Runge-Kutta steps in ln a. A row holds ln a, ln c, the step's cycles and dN / d ln a.

    A crack soon forgets its first shape. So the steps follow those of `guide`, another crack under the same
    stress, and once the two have the same length the rest of its path is taken over.
    """
    path = np.empty((256, 4))
    a, c, end = math.log(initial), math.log(initial / aspect), math.log(critical)
    n, cycles, ahead = 0, 0.0, 0
    while True:
        if n == path.shape[0]:
            path = np.concatenate((path, path))
        c1, n1 = _slopes(a, c, log_stress, shape, start, step, law)
        path[n, 0], path[n, 1], path[n, 2], path[n, 3] = a, c, cycles, math.exp(n1)
        n += 1
        if a >= end:
            return path[:n]
        while ahead < guide.shape[0] and guide[ahead, 0] <= a:
            ahead += 1
        if ahead and guide[ahead - 1, 0] == a and abs(guide[ahead - 1, 1] - c) < 1e-4 / refinement**4:
            return np.concatenate((path[:n], guide[ahead:]))
        # Steps shorten near the far wall, and where the length runs ahead of the depth.
        # They also shorten where the law is steep, as it is near a threshold.
        log_k = log_stress + 0.5 * (math.log(math.pi) + a)
        power = (log_rate(log_k + 0.1, start, step, law) - log_rate(log_k, start, step, law)) / 0.1
        h = min(0.07 + 0.06 * (end - a), min(0.3, 1.2 / power) / max(c1, 1.0)) / refinement
        stop = guide[ahead, 0] if ahead < guide.shape[0] else end
        last = 1.1 * h >= stop - a
        h = stop - a if last else h
        c2, n2 = _slopes(a + h / 2, c + h / 2 * c1, log_stress, shape, start, step, law)
        c3, n3 = _slopes(a + h / 2, c + h / 2 * c2, log_stress, shape, start, step, law)
        c4, n4 = _slopes(a + h, c + h * c3, log_stress, shape, start, step, law)
        cycles = h / 6 * (math.exp(n1) + 2 * math.exp(n2) + 2 * math.exp(n3) + math.exp(n4))
        c += h / 6 * (c1 + 2 * c2 + 2 * c3 + c4)
        a = stop if last else a + h


@kernel
def _resample(path: FloatArray, shares: FloatArray, depth: FloatArray, length: FloatArray) -> float:
    """Fill in the sizes at falling shares of life by monotone cubic interpolation; return the life."""
    life = path[:, 2].sum()
    i, left = path.shape[0] - 1, 0.0
    for row in range(shares.size):
        remaining = (1 - shares[row]) * life
        while i > 1 and left + path[i, 2] < remaining:
            left += path[i, 2]
            i -= 1
        cycles, h = path[i, 2], path[i, 0] - path[i - 1, 0]
        s = min(max(1 - (remaining - left) / cycles, 0.0), 1.0)
        first, second = min(cycles / (h * path[i - 1, 3]), 3.0), min(cycles / (h * path[i, 3]), 3.0)
        part = s * s * (3 - 2 * s) + s * (1 - s) * ((1 - s) * first - s * second)
        depth[row] = math.exp(path[i - 1, 0] + part * h)
        length[row] = 2 * math.exp(path[i - 1, 1] + part * (path[i, 1] - path[i - 1, 1]))
    return float(life)


@kernel
def _grow_all(
    initial: FloatArray,
    stress: FloatArray,
    critical: float,
    aspect: float,
    shape: FloatArray,
    start: float,
    step: float,
    law: FloatArray,
    shares: FloatArray,
    refinement: float,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    log_life = np.empty(initial.size)
    depth, length = np.empty((shares.size, initial.size)), np.empty((shares.size, initial.size))
    path = np.empty((0, 4))
    for j in range(initial.size):
        guide = path if stress[j] == stress[j - 1] else path[:0]
        first = min(initial[j], critical * (1 - 1e-9))
        path = _integrate(first, critical, aspect, math.log(stress[j]), shape, start, step, law, refinement, guide)
        log_life[j] = math.log(_resample(path, shares, depth[:, j], length[:, j]))
    return log_life, depth, length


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
    g = geometry
    shares = np.maximum(life_shares(rows) - initiation_share, 0) / (1 - initiation_share)
    log_life, depth, length = _grow_all(
        initial_depth_mm,
        np.ones_like(initial_depth_mm) if stress_mpa is None else stress_mpa,
        float(g.critical_depth_mm),
        float(g.aspect_ratio),
        np.array([g.thickness_mm, g.footprint_ratio, g.degree_of_bending, g.constant_aspect_ratio], float),
        rate.start,
        rate.step,
        rate.values,
        shares,
        float(refinement),
    )
    if initiation_share:
        seen = emerged(life_shares(rows) / initiation_share)[:, None]
        log_life, depth, length = log_life - math.log1p(-initiation_share), depth * seen, length * seen
    return GrowthCurves(weight, log_life, depth, length)
