import math

import numpy as np
import pytest
from scipy import integrate, stats

from genrbi.physics.details import OwnSNCurve
from genrbi.physics.sn_curves import SN_CLASSES, damage_per_cycle, design_curve, weibull_scale_mpa
from genrbi.physics.sn_reliability import SNModel, sn_reliability_index

SHAPES = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2)
# DNV-RP-C203, Tables 5-2 and 5-3: the allowable largest stress range in 1e8 cycles.
ALLOWABLE = {
    ("B1", "air"): (1449.3, 1092.2, 861.2, 704.7, 594.1, 512.9, 451.4, 403.6),
    ("D", "air"): (949.9, 662.1, 495.4, 390.7, 320.8, 271.5, 235.4, 208.1),
    ("F3", "air"): (591.1, 412.0, 308.3, 243.2, 199.6, 169.0, 146.5, 129.4),
    ("D", "seawater_cp"): (747.8, 536.7, 413.0, 334.2, 280.7, 242.4, 213.9, 191.9),
    ("F3", "seawater_cp"): (465.3, 334.0, 257.0, 208.0, 174.6, 150.9, 133.1, 119.3),
}
# DNV-RP-C203, Table 2-1: the stress range at 1e7 cycles.
FATIGUE_LIMITS = {
    "B1": 106.97, "B2": 93.59, "C": 73.10, "C1": 65.50, "C2": 58.48, "D": 52.63, "E": 46.78, "F": 41.52,
    "F1": 36.84, "F3": 32.75, "G": 29.24, "W1": 26.32, "W2": 23.39, "W3": 21.05,
}  # fmt: skip


@pytest.mark.parametrize(("sn_class", "environment"), ALLOWABLE)
def test_allowable_stress_ranges(sn_class, environment):
    curve = design_curve(sn_class, environment)
    largest = [weibull_scale_mpa(curve, 1e8, h) * math.log(1e8) ** (1 / h) for h in SHAPES]
    assert largest == pytest.approx(ALLOWABLE[sn_class, environment], rel=0.002)


@pytest.mark.parametrize(
    ("sn_class", "environment", "cycles_per_year", "fdf", "scale"),
    [
        ("T", "air", 3.5e7, 2, 6.4839),
        ("D", "air", 5_049_216, 1, 10.2093),
        ("D", "seawater_cp", 5_049_216, 2, 7.4015),
        ("D", "free_corrosion", 5_049_216, 3, 4.5917),
    ],
)
def test_weibull_scale_from_fdf(sn_class, environment, cycles_per_year, fdf, scale):
    model = SNModel(design_curve(sn_class, environment), 20 * fdf, 0.25, cycles_per_year, 0.8, 0.2, 0.3)
    assert model.weibull_scale_mpa == pytest.approx(scale, abs=0.001)


@pytest.mark.parametrize(("sn_class", "limit"), FATIGUE_LIMITS.items())
def test_fatigue_limits(sn_class, limit):
    assert design_curve(sn_class, "air").knee_range_mpa == pytest.approx(limit, rel=1e-3)


@pytest.mark.parametrize("sn_class", SN_CLASSES)
@pytest.mark.parametrize("environment", ["air", "seawater_cp"])
def test_the_branches_meet_at_the_knee(sn_class, environment):
    curve = design_curve(sn_class, environment)
    own = OwnSNCurve(m1=curve.m1, log_a1=curve.log_a1, m2=5, knee_cycles=curve.knee_cycles).curve()
    assert own.log_a2 == pytest.approx(curve.log_a2, abs=0.005)


@pytest.mark.parametrize("sn_class", SN_CLASSES[2:-1])
def test_free_corrosion_has_a_third_of_the_life_in_air(sn_class):
    gap = design_curve(sn_class, "air").log_a1 - design_curve(sn_class, "free_corrosion").log_a1
    assert gap == pytest.approx(math.log10(3), abs=0.001)


def test_damage_is_the_integral_over_the_stress_ranges():
    curve = design_curve("F", "seawater_cp")

    def damage(s):
        return stats.weibull_min.pdf(s, 0.9, scale=14) * min(s**3 / 10**11.455, s**5 / 10**15.091)

    expected = integrate.quad(damage, 0, 1500, points=[curve.knee_range_mpa], epsabs=0)[0]
    assert damage_per_cycle(curve, np.array(14.0), 0.9) == pytest.approx(expected, rel=1e-4)


def test_one_slope_reliability_has_a_closed_form():
    model = SNModel(design_curve("D", "free_corrosion"), 60, 0.25, 5e6, 0.9, 0.2, 0.3)
    years = np.array([1.0, 5, 20, 60])
    miner, stress, curve = math.log(1.09), math.log(1.0625), 0.2 * math.log(10)
    mean = math.log(60) + 2 * curve - miner / 2 + 3 * stress / 2
    expected = (mean - np.log(years)) / math.sqrt(miner + 9 * stress + curve**2)
    assert sn_reliability_index(model, years) == pytest.approx(expected, abs=1e-6)


def test_two_slope_reliability_against_simulation():
    model = SNModel(design_curve("F", "air"), 40, 0.25, 5e6, 0.9, 0.2, 0.3)
    random, count = np.random.default_rng(1), 400_000

    def with_mean_one(cov):
        return stats.lognorm(math.sqrt(math.log1p(cov**2)), scale=(1 + cov**2) ** -0.5).rvs(count, random)

    damage = 5e6 * 20 * damage_per_cycle(model.curve, model.weibull_scale_mpa * with_mean_one(0.25), 0.9)
    failed = np.mean(damage / 10 ** random.normal(0.4, 0.2, count) > with_mean_one(0.3))
    exact = stats.norm.sf(sn_reliability_index(model, np.array([20.0]))[0])
    assert abs(failed - exact) < 4 * math.sqrt(exact / count)


def test_classes_c_to_w3_share_one_reliability():
    models = [SNModel(design_curve(name, "air"), 60, 0.25, 5e6, 0.9, 0.2, 0.3) for name in SN_CLASSES[2:-1]]
    assert np.ptp([sn_reliability_index(model, np.array([10.0])) for model in models]) < 0.002
