"""BS 7910's Option 1 diagram. The reference values were calculated apart from this code."""

import math

import numpy as np
import pytest
from scipy import stats
from support import HOT_SPOT, changed, lognormal, normal, refusal

import genrbi
from genrbi.physics import fracture
from genrbi.physics.stress_intensity import geometry_factors, plate_factors

STEEL = fracture.Steel(355.0, 490.0, 207_000.0)
FRACTURE = {"toughness_mpa_sqrt_m": 100, "yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 150, "bending_mpa": 50}
STUDY = {
    "service_life_years": 16,
    "cycles_per_year": 1e6,
    "inspection_years": [9, 13],
    "stress": {"range_mpa": lognormal(36, 7)},
    "crack": {
        "initial_depth_mm": {"distribution": "exponential", "mean": 0.3},
        "thickness_mm": 25,
        "footprint_ratio": 1.25,
        "ln_c": normal(-29.3, 0.45),
        "m": 3,
    },
    "inspection": {"ndt": "mpi_underwater"},
}


def test_the_line():
    line = [fracture.assessment_line(lr, STEEL) for lr in (0.5, 0.8, 1.0, 1.1, 1.2)]
    assert line == pytest.approx([0.9368, 0.7840, 0.5640, 0.3323, 0], abs=5e-5)


def test_one_crack():
    section = fracture.Section(25.0, 0.0, 0.0, 150.0, 50.0, -1.0)
    reference = fracture.reference_stress(5.0, 25.0, section)
    assert (reference, fracture.residual_stress(reference, section, STEEL)) == pytest.approx((188.51, 338.6), abs=0.05)
    lr, kr = fracture.assessment_point(5.0, 50.0, 100.0, section, STEEL)
    assert (kr, fracture.assessment_line(lr, STEEL)) == pytest.approx((0.8312, 0.9277), abs=1e-4)


@pytest.mark.parametrize(("toughness", "depth", "peak"), [(100, 8.0, 2.4e-4), (150, 14.8, 1.3e-4)])
def test_a_plan_for_a_through_crack_is_late(database, toughness, depth, peak):
    fields = HOT_SPOT | {"fracture": FRACTURE | {"toughness_mpa_sqrt_m": toughness}}
    late = database.evaluate(fields, inspection_years=[4, 7, 11, 17])
    assert late.critical_depth_mm == pytest.approx(depth, abs=0.1)
    assert max(late.annual_failure_probability) == pytest.approx(peak, abs=0.07e-4)
    diagram = late.assessment_diagram
    assert diagram.kr[-1] == pytest.approx(np.interp(diagram.lr[-1], diagram.line_lr, diagram.line_kr), abs=3e-3)
    assert database.plan(fields).meets_threshold
    member = genrbi.plan_system(database, hot_spots=[fields], inspection_years=[4, 7, 11, 17], collapse_probability=1)
    assert member.plans[0].annual_failure_probability == pytest.approx(late.annual_failure_probability, rel=1e-4)


def test_a_crack_past_the_critical_depth_is_a_danger(database):
    plan = database.plan(HOT_SPOT, fracture=FRACTURE, history=[{"year": 12, "outcome": "measured", "depth_mm": 10}])
    assert "crack_past_critical" in [notice.code for notice in plan.notices]
    assert not plan.meets_threshold


def test_finite_width_and_misalignment_follow_eq_18():
    membrane, bending = (np.array(geometry_factors(0.4, 0.5, 1.25, share)) for share in (0.0, 1.0))
    width = 1 / math.sqrt(math.cos(math.pi * 20 / 100 * math.sqrt(0.4)))  # a 10, c 20, t 25 and W 100 mm.
    expected = width * (membrane * 0.7 + bending * (0.3 + 0.2 * 0.7))
    assert plate_factors(0.4, 0.5, 1.25, 0.3, 1.2, 4.0) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"fracture": FRACTURE},
        {"fracture": FRACTURE | {"toughness_mpa_sqrt_m": lognormal(110, 25)}},
        {"crack__width_mm": 120, "crack__misalignment_factor": 1.2},
    ],
)
def test_against_cracks_that_are_stepped_and_assessed_each_year(changes):
    study = changed(STUDY, **changes)
    exact, plain = genrbi.run_study(study), genrbi.run_study(STUDY)
    simulated = genrbi.run_study(study, engine="monte-carlo", samples=150_000)
    errors = np.array(simulated.standard_errors.annual_failure_probability)
    scores, of_plain = (
        np.subtract(simulated.annual_failure_probability, each.annual_failure_probability) / errors
        for each in (exact, plain)
    )
    assert stats.chi2.sf(scores @ scores, scores.size) > 1e-3 > stats.chi2.sf(of_plain @ of_plain, scores.size)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"yield_mpa": 500}, "yield_mpa"),
        ({"membrane_mpa": 450}, "membrane_mpa"),
        ({"toughness_mpa_sqrt_m": 3160}, "toughness_mpa_sqrt_m"),
    ],
)
def test_refusals(database, changes, field):
    assert refusal(database.plan, HOT_SPOT, fracture=FRACTURE | changes).field == f"fracture.{field}"
