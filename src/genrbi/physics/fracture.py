"""The failure assessment diagram of BS 7910, Option 1, for a semi-elliptical surface crack in a wide plate.

The standard was not at hand. The diagram and the reference stress follow a public implementation of it, and ρ the
JCSS Probabilistic Model Code. The relaxation of the residual stress is from memory, and unchecked. The diagram is for
steel with no yield plateau, and there is no ductile tearing. Stresses are in MPa, lengths in mm and K in MPa√m.
"""

import math
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray
from genrbi.physics.stress_intensity import finite_width_factor, geometry_factors

_LARGEST_CHI = 4.0


class Steel(NamedTuple):
    yield_mpa: float
    tensile_mpa: float
    youngs_modulus_mpa: float


class Section(NamedTuple):
    """The cracked plate under its extreme stress. A footprint or a width of 0 means no weld, or a wide plate.

    A `residual_mpa` below 0 stands for the yield stress, relaxed by the load.
    """

    thickness_mm: float
    footprint_ratio: float
    width_mm: float
    membrane_mpa: float
    bending_mpa: float
    residual_mpa: float


@kernel
def collapse_ratio(steel: Steel) -> float:
    """The largest Lr: the flow stress over the yield stress."""
    return (steel.yield_mpa + steel.tensile_mpa) / (2 * steel.yield_mpa)


@kernel
def assessment_line(load_ratio: float, steel: Steel) -> float:
    """f(Lr): the largest Kr that the steel bears. It is 0 past plastic collapse."""
    if load_ratio > collapse_ratio(steel):
        return 0.0
    mu = min(0.001 * steel.youngs_modulus_mpa / steel.yield_mpa, 0.6)
    elastic = min(load_ratio, 1.0)
    line = (0.3 + 0.7 * math.exp(-mu * elastic**6)) / math.sqrt(1 + elastic**2 / 2)
    if load_ratio <= 1:
        return line
    hardening = 0.3 * (1 - steel.yield_mpa / steel.tensile_mpa)
    return float(line * load_ratio ** ((hardening - 1) / (2 * hardening)))


@kernel
def reference_stress(depth_mm: float, half_length_mm: float, section: Section) -> float:
    """For normal restraint against bending."""
    thickness = section.thickness_mm
    alpha = (depth_mm / thickness) / (1 + thickness / half_length_mm)
    if 0 < section.width_mm < 2 * (half_length_mm + thickness):
        alpha = (depth_mm / thickness) * min(2 * half_length_mm / section.width_mm, 1.0)
    ligament = max(1 - alpha, 1e-6) ** 2
    bending = section.bending_mpa
    return (bending + math.sqrt(bending**2 + 9 * section.membrane_mpa**2 * ligament)) / (3 * ligament)


@kernel
def residual_stress(reference_mpa: float, section: Section, steel: Steel) -> float:
    if section.residual_mpa >= 0:
        return section.residual_mpa
    relaxed = 1.4 - 2 * reference_mpa / (steel.yield_mpa + steel.tensile_mpa)
    return min(max(relaxed, 0.0), 1.0) * steel.yield_mpa


@kernel
def plasticity_correction(primary: float, secondary: float, load_ratio: float) -> float:
    """ρ, for the primary and the residual stress intensity. The fit ends at χ = 4, and is held level past that."""
    if primary <= 0:
        return 0.0
    chi = min(secondary * load_ratio / primary, _LARGEST_CHI)
    rho = 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5
    return float(rho * min(max((1.05 - load_ratio) / 0.25, 0.0), 1.0))


@kernel
def _assessed(
    depth_mm: float, length_mm: float, section: Section, steel: Steel
) -> tuple[float, FloatArray, FloatArray]:
    """Lr; and K and ρ at the deepest point and at the surface. The weld toe magnifies only the primary stress."""
    half_length = length_mm / 2
    relative_depth = depth_mm / section.thickness_mm
    aspect_ratio = depth_mm / half_length
    reference = reference_stress(depth_mm, half_length, section)
    load_ratio = reference / steel.yield_mpa
    stress = section.membrane_mpa + section.bending_mpa
    per_stress = math.sqrt(math.pi * depth_mm / 1000) * finite_width_factor(
        relative_depth, half_length, section.width_mm
    )
    of_load = geometry_factors(relative_depth, aspect_ratio, section.footprint_ratio, section.bending_mpa / stress)
    of_residual = geometry_factors(relative_depth, aspect_ratio, 0.0, 0.0)
    intensity = np.empty(2)
    rho = np.empty(2)
    for point in range(2):
        primary = of_load[point] * stress * per_stress
        secondary = of_residual[point] * residual_stress(reference, section, steel) * per_stress
        intensity[point] = primary + secondary
        rho[point] = plasticity_correction(primary, secondary, load_ratio)
    return load_ratio, intensity, rho


@kernel
def assessment_point(
    depth_mm: float, length_mm: float, toughness: float, section: Section, steel: Steel
) -> tuple[float, float]:
    """Lr, and Kr = (Kp + Ks)/Kmat + ρ at the worse point of the crack's front."""
    load_ratio, intensity, rho = _assessed(depth_mm, length_mm, section, steel)
    return load_ratio, float((intensity / toughness + rho).max())


@kernel
def toughness_needed(depth_mm: FloatArray, length_mm: FloatArray, section: Section, steel: Steel) -> FloatArray:
    """The Kmat at which each crack lies on the line. It is infinite where no toughness is enough."""
    needed = np.zeros(depth_mm.size)
    for i in range(depth_mm.size):
        depth = min(max(depth_mm[i], 1e-9), section.thickness_mm)
        load_ratio, intensity, rho = _assessed(depth, min(max(length_mm[i], depth), 1e9), section, steel)
        for point in range(2):
            room = assessment_line(load_ratio, steel) - rho[point]
            needed[i] = max(needed[i], intensity[point] / room if room > 0 else math.inf)
    return needed
