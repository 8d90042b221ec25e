import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from genrbi.physics import stress_intensity as sif
from genrbi.physics.calibration import calibrate, reliability_index
from genrbi.physics.details import DETAILS
from genrbi.physics.growth import CrackGeometry, exponential_depths, grow, life_shares
from genrbi.physics.growth_laws import paris_rate
from genrbi.physics.sn_reliability import SNModel, sn_reliability_index


@pytest.mark.parametrize(
    ("r", "x", "f_deep", "mm_deep", "mb_deep", "f_surface", "mm_surface", "mb_surface"),
    [
        (0.2, 0.2, 1.1784, 1.1221, 0.8554, 0.5871, 0.5590, 0.5186),
        (0.2, 0.6, 1.6395, 1.5612, 0.5522, 0.8989, 0.8560, 0.6700),
        (0.2, 0.8, 1.9404, 1.8477, 0.3376, 1.1489, 1.0940, 0.7772),
        (0.4, 0.4, 1.2334, 1.0724, 0.5526, 0.9017, 0.7840, 0.6636),
        (1.0, 0.2, 1.0479, 0.6676, 0.4879, 1.1674, 0.7437, 0.6767),
        (1.0, 0.8, 1.1256, 0.7171, -0.0654, 1.4903, 0.9494, 0.6076),
        (2.0, 0.4, 0.5113, 0.4222, 0.1425, 0.8156, 0.6735, 0.5957),
    ],
)
def test_newman_raju(r, x, f_deep, mm_deep, mb_deep, f_surface, mm_surface, mb_surface):
    factors = sif.newman_raju(x, r)
    assert factors == pytest.approx((mm_deep, mb_deep, mm_surface, mb_surface), abs=5.1e-5)
    root_q = math.sqrt(1 + 1.464 * min(r, 1 / r) ** 1.65)
    assert (factors[0] * root_q, factors[2] * root_q) == pytest.approx((f_deep, f_surface), abs=5.1e-5)


@pytest.mark.parametrize(
    ("r", "x", "expected"),
    [
        (0.2, 0.005, (2.416, 2.459, 5.925, 5.719)),
        (0.2, 0.05, (1.253, 1.252, 2.983, 3.096)),
        (0.2, 0.3, (0.927, 0.865, 1.798, 1.835)),
        (1.0, 0.01, (1.934, 1.966, 3.939, 4.075)),
    ],
)
def test_bowness_lee(r, x, expected):
    fits = (sif.mk_deep_membrane, sif.mk_deep_bending, sif.mk_surface_membrane, sif.mk_surface_bending)
    assert [fit(x, r, 1.25) for fit in fits] == pytest.approx(expected, abs=5.1e-4)


def test_factors_are_combined_and_floored():
    deep_m, deep_b, surface_m, surface_b = sif.newman_raju(0.3, 0.2)
    expected = (0.75 * deep_m + 0.25 * deep_b, 0.75 * 1.798 * surface_m + 0.25 * 1.835 * surface_b)
    assert sif.geometry_factors(0.3, 0.2, 1.25, 0.25) == pytest.approx(expected, rel=5e-4)
    assert sif.geometry_factors(0.8, 1.0, 0.0, 1.0)[0] == 0


@pytest.mark.parametrize("m", [2.5, 3.0, 3.5])
def test_constant_geometry_has_a_closed_form(m):
    initial, power = np.array([0.01, 1.0, 15.0]), 1 - m / 2
    curves = grow(CrackGeometry(20, 0.2), paris_rate(m), initial, np.ones(3), rows=65)
    life = (20**power - initial**power) / (power * math.pi ** (m / 2))
    depth = (initial**power + life_shares(65)[:, None] * (20**power - initial**power)) ** (1 / power)
    assert np.exp(curves.log_life) == pytest.approx(life, rel=1e-5)
    assert curves.depth_mm == pytest.approx(depth, rel=5e-4)
    assert curves.length_mm == pytest.approx(10 * depth, rel=5e-4)


@pytest.mark.parametrize(("footprint", "bending"), [(0.5, 0.0), (1.25, 0.25), (1.17, 0.8), (1.17, 1.0)])
def test_surface_crack_against_scipy(footprint, bending):
    def rates(_, size):
        factors = sif.geometry_factors(size[0] / 25, size[0] / size[1], footprint, bending)
        return [(y * math.sqrt(math.pi * size[0])) ** 3 for y in factors]

    def through(_, size):
        return size[0] - 25

    through.terminal = True
    exact = integrate.solve_ivp(rates, (0, 1e3), [0.1, 0.5], events=through, rtol=1e-9, atol=1e-12, dense_output=True)
    geometry = CrackGeometry(25, 0.2, 25, footprint, bending)
    curves = grow(geometry, paris_rate(3), np.array([0.1]), np.ones(1), rows=33)
    depth, half_length = exact.sol(life_shares(33) * exact.t[-1])
    assert math.exp(curves.log_life[0]) == pytest.approx(exact.t[-1], rel=1e-3)
    assert curves.depth_mm[:, 0] == pytest.approx(depth, rel=5e-3)
    assert curves.length_mm[:, 0] == pytest.approx(2 * half_length, rel=1e-2)


def test_initial_depths_have_the_exponential_moments():
    depths, weights = exponential_depths(0.11, 64)
    assert [weights @ depths**k for k in (1, 2)] == pytest.approx([0.11, 2 * 0.11**2], rel=1e-4)


@pytest.mark.parametrize("name", DETAILS)
@pytest.mark.parametrize("thickness", [8, 40, 150])
def test_calibration_follows_the_sn_index_to_the_corners_of_the_default_grid(name, thickness):
    detail, years = DETAILS[name], np.arange(1.0, 61)
    geometry = CrackGeometry(thickness, 0.2, thickness, detail.footprint_ratio, detail.degree_of_bending)
    curves = grow(geometry, paris_rate(3), *exponential_depths(0.11, 64), rows=2)
    for environment, fdf, cov in itertools.product(("air", "seawater_cp", "free_corrosion"), (0.5, 3, 100), (0.1, 0.4)):
        model = SNModel(detail.design_curve(environment), 20 * fdf, cov, 5e6, 0.9, 0.2, 0.3)
        fit, target = calibrate(curves, model, 60), sn_reliability_index(model, years)
        failed = stats.norm.cdf(np.log(years)[:, None], curves.log_life + fit.location, fit.scatter) @ curves.weight
        gap = np.abs(stats.norm.isf(failed) - target)[target < 4.5].max(initial=0)
        assert gap < 0.15
        assert fit.residual == pytest.approx(gap, abs=1e-6)
        assert reliability_index(curves, fit, years) == pytest.approx(stats.norm.isf(failed), abs=1e-6)
