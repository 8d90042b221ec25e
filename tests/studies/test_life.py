import math

import numpy as np
import pytest
from scipy import special, stats
from support import example_study, normal

from genrbi.studies.life import StudyLife
from genrbi.studies.model import Study
from genrbi.studies.simulation import draw_scores, simulate_cracks

# The midpoint rule's relative error is about (h·(m/2 − 1))², with steps h of 0.03 in ln a.
STEP_ERROR = 1e-3


def life_of(name, **changes):
    return StudyLife(Study.parse(example_study(name, **changes)))


def paris_life(initial_mm, stress_mpa, ln_c, m):
    """Leira et al. (2019, eq. 23), solved for the time to 20 mm at a million cycles a year."""
    power = 1 - m / 2
    return (20**power - initial_mm**power) / (power * np.exp(ln_c) * (stress_mpa * math.sqrt(math.pi)) ** m * 1e6)


@pytest.mark.parametrize("share", [0, 0.2])
def test_lives_match_the_closed_form_far_past_the_service_life(share):
    model = life_of("constant-geometry", crack__initiation_share=share)
    assert model.names == ("crack.ln_c", "stress.range_mpa", "crack.initial_depth_mm")
    scores = np.random.default_rng(0).uniform(-4, 4, (500, 3))
    initial_mm = stats.expon.isf(stats.norm.sf(scores[:, 2]))
    expected = paris_life(initial_mm, 70 + 10 * scores[:, 1], -35.2 + 0.5 * scores[:, 0], 3.5) / (1 - share)
    assert expected.min() < 30 < 1e5 < expected.max()
    assert model(scores) == pytest.approx(expected, rel=STEP_ERROR)


def test_a_random_exponent_under_weibull_ranges():
    stress = {"weibull_scale_mpa": 12, "weibull_shape": normal(0.9, 0.05), "factors": [1.5, normal(1, 0.1)]}
    model = life_of(
        "constant-geometry", stress=stress, crack__m=normal(3, 0.1), crack__ln_c=-30, crack__initial_depth_mm=0.5
    )
    assert model.names == ("crack.m", "stress.weibull_shape", "stress.factors[1]")
    scores = np.random.default_rng(1).standard_normal((100, 3))
    m, shape, factor = ([3, 0.9, 1] + [0.1, 0.05, 0.1] * scores).T
    equivalent_mpa = 12 * special.gamma(1 + m / shape) ** (1 / m)  # their eq. 24
    assert model(scores) == pytest.approx(paris_life(0.5, 1.5 * factor * equivalent_mpa, -30, m), rel=STEP_ERROR)


@pytest.mark.parametrize("name", ["constant-geometry", "surface-crack", "two-stage"])
def test_monte_carlo_fails_each_sample_in_the_year_of_its_life(name):
    study = Study.parse(example_study(name, service_life_years=100, crack__initiation_share=0.1))
    model = StudyLife(study)
    life = model(draw_scores(model, np.random.default_rng(2), 2000))
    year = simulate_cracks(study, model.table, np.random.default_rng(2), 2000).failure_year
    assert np.count_nonzero(year <= 100) > 50
    assert (year >= np.minimum(life * (1 - STEP_ERROR), 101)).all()
    assert (year - 1 <= life * (1 + STEP_ERROR)).all()


def test_a_fixed_initial_depth_still_takes_its_turn_in_the_random_stream():
    model = life_of("constant-geometry", crack__initial_depth_mm=1, crack__critical_depth_mm=normal(20, 1))
    stream = np.random.default_rng(3).standard_normal((4, 5))
    assert (draw_scores(model, np.random.default_rng(3), 5) == stream[[0, 1, 3]].T).all()


def test_a_crack_that_is_already_critical_and_one_that_never_grows():
    assert life_of("constant-geometry")(np.array([[0, 0, 7], [0, -8, 0]])).tolist() == [0, math.inf]


@pytest.mark.parametrize("stress_mpa", [5, 100], ids=["below the threshold", "stopped as its tip closes"])
def test_an_arrested_crack_lives_for_ever(stress_mpa):
    crack = {"initial_depth_mm": 1, "thickness_mm": 25, "growth_law": "bs7910", "rate_factor": 1}
    crack |= {"degree_of_bending": 1, "initial_aspect_ratio": 1, "constant_aspect_ratio": True}
    model = life_of("constant-geometry", crack=crack, stress={"range_mpa": stress_mpa})
    assert model(np.empty((1, 0))).tolist() == [math.inf]
