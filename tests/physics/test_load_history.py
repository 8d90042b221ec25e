import numpy as np
import pytest
from scipy import stats

from genrbi.physics.load_history import YearlyLoads, matched_clock, stress_share
from genrbi.physics.sn_curves import design_curve
from genrbi.physics.sn_reliability import SNModel, sn_reliability_index


def model(environment, life=60.0, cov=0.25):
    return SNModel(design_curve("F", environment), life, cov, 5e6, 0.9, 0.2, 0.3)


def test_on_one_slope_the_clock_is_the_cube_of_the_stress_times_the_cycles():
    stress = np.repeat([1, 1.3, 0.7, 1], 5)
    cycles = np.repeat([1.0, 1, 2, 0.5], 5)
    clock = matched_clock(model("free_corrosion"), [], YearlyLoads(stress, cycles[None]))
    assert clock[1:] == pytest.approx(np.cumsum(stress**3 * cycles), rel=5e-4)


def test_lost_protection_against_sampled_miner_sums():
    """Weibull ranges are summed on both S-N curves directly, with no incomplete gamma function."""
    protected = model("seawater_cp")
    free = design_curve("F", "free_corrosion")
    loads = YearlyLoads(np.ones(20), np.repeat([[1.0, 0], [0, 1]], 10, axis=1))
    clock = matched_clock(protected, [free], loads)

    random = np.random.default_rng(0)
    edges = np.linspace(0, 60, 3001)
    shares = -np.diff(np.exp(-(edges**0.9)))
    factors = np.geomspace(0.2, 4, 200)
    ranges = np.outer(factors, (edges[1:] + edges[:-1]) / 2) * protected.weibull_scale_mpa
    curve = protected.curve
    per_cycle = np.where(ranges > curve.knee_range_mpa, ranges**3 / 10**curve.log_a1, ranges**5 / 10**curve.log_a2)
    damage = 5e7 * (per_cycle + ranges**3 / 10**free.log_a1) @ shares
    stress, miner = (random.lognormal(-np.log1p(v**2) / 2, np.log1p(v**2) ** 0.5, 400_000) for v in (0.25, 0.3))
    failed = np.interp(stress, factors, damage) > miner * 10 ** random.normal(0.4, 0.2, stress.size)
    matched = stats.norm.cdf(-sn_reliability_index(protected, clock[-1:]))[0]
    assert matched == pytest.approx(failed.mean(), abs=4 * failed.std() / stress.size**0.5)


def test_the_share_of_the_stress_on_one_slope():
    from_stress = 9 * np.log1p(0.25**2)
    expected = from_stress / (from_stress + np.log1p(0.3**2) + (0.2 * np.log(10)) ** 2)
    assert stress_share(model("free_corrosion")) == pytest.approx(expected, rel=1e-3)
    assert stress_share(model("air", cov=0)) == pytest.approx(0)
