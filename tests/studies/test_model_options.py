"""The two-stage law, the initiation period and the cumulative threshold."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from support import assert_within_sampling_error, changed, example_study, normal, quadrature_engine, refusal

from genrbi import run_study
from genrbi.physics.growth_laws import bs7910_law, log_rate, two_stage_rate
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.reliability.engines import given_plan
from genrbi.studies.running import load_study

MORATO = example_study("constant-geometry")
ALL_THREE = example_study("two-stage")
TWO_STAGE = changed(ALL_THREE, crack__initiation_share=None, target_reliability_index=None, threshold=2e-3)


@pytest.mark.parametrize(
    ("environment", "ratio", "knee"),
    [
        ("air", 0.1, 363),
        ("air", 0.5, 196),
        ("free_corrosion", 0.1, 1336),
        ("free_corrosion", 0.5, 1098),
        ("seawater_cp", 0.1, 462),
        ("seawater_cp", 0.5, 323),
    ],
)
def test_bs7910_knees_and_mean_rates(environment, ratio, knee):
    law = bs7910_law(environment, ratio)
    assert law.knee == pytest.approx(knee, abs=0.6)
    table, threshold = two_stage_rate(law, 0.8), 0 if environment == "free_corrosion" else 63
    for scale in (8.0, 40.0, 600.0):

        def growth(k, scale=scale):
            return min(law.a_low * k**law.m_low, law.a_high * k**law.m_high) * stats.weibull_min.pdf(
                k, 0.8, scale=scale
            )

        exact = integrate.quad(growth, threshold, 400 * scale, points=[law.knee], epsabs=0, limit=200)[0]
        assert log_rate(math.log(scale), table.start, table.step, table.values) == pytest.approx(
            math.log(exact), abs=1e-3
        )


@pytest.mark.parametrize(
    "study",
    [
        TWO_STAGE,
        changed(TWO_STAGE, crack__environment="free_corrosion", stress__weibull_scale_mpa=7.5),
        changed(TWO_STAGE, crack__environment="seawater_cp", crack__stress_ratio=0.1, stress__weibull_scale_mpa=16),
        changed(MORATO, crack__initiation_share=0.3, inspection__pod__mean_mm=2, threshold=4e-4),
        changed(MORATO, threshold=None, target_reliability_index=2.6),
        ALL_THREE,
    ],
    ids=["air", "free corrosion", "cathodic protection", "initiation", "cumulative", "all three"],
)
@pytest.mark.slow
def test_against_monte_carlo(study):
    exact = run_study(study)
    assert len(exact.inspection_years) >= 2
    simulated = run_study(study | {"inspection_years": exact.inspection_years}, engine="monte-carlo", samples=300_000)
    assert_within_sampling_error(exact, simulated)


def test_two_stage_quadrature_is_converged():
    model = load_study(changed(ALL_THREE, target_reliability_index=4))
    branch = threshold_plan(quadrature_engine(model), model.target)
    converged = given_plan(quadrature_engine(model, refinement=1.7), branch.years).annual_pf
    assert branch.annual_pf[converged > 1e-6] == pytest.approx(converged[converged > 1e-6], rel=0.01)


def test_a_cumulative_threshold_counts_from_the_last_inspection():
    study = changed(MORATO, threshold=None, target_reliability_index=2.6)
    plan = run_study(study)
    assert plan.threshold == pytest.approx(stats.norm.sf(2.6))
    # The reference's uninspected probability is 4.004e-3 at 10 years, just under Φ(−2.6) = 4.66e-3.
    assert plan.inspection_years[0] == 10
    assert plan.cumulative_failure_probability[9] == pytest.approx(4.004e-3, rel=0.005)
    stretches = np.split(np.array(plan.annual_failure_probability), plan.inspection_years)
    assert plan.cumulative_failure_probability == pytest.approx(
        np.concatenate([1 - np.cumprod(1 - s) for s in stretches])
    )
    assert run_study(study, engine="monte-carlo", samples=500_000).inspection_years == plan.inspection_years


def test_initiation_stretches_the_life_and_hides_the_crack():
    uninspected = changed(MORATO, inspection_years=[])
    half = run_study(changed(uninspected, crack__initiation_share=0.5))
    # Half the life is initiation, so 20 years do what 10 do in the reference.
    assert 1 - np.prod(1 - np.array(half.annual_failure_probability[:20])) == pytest.approx(4.004e-3, rel=0.005)
    early = run_study(changed(MORATO, inspection_years=[2], crack__initiation_share=0.5))
    assert early.annual_failure_probability[5:] == pytest.approx(half.annual_failure_probability[5:], rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"crack__m": 3}, "crack.m"),
        ({"crack__growth_law": "paris"}, "crack.environment"),
        ({"threshold": 1e-3}, "target_reliability_index"),
        ({"stress__weibull_shape": normal(0.9, 0.1)}, "stress.weibull_shape"),
        ({"stress": {"range_mpa": normal(40, 5)}}, "stress.range_mpa"),
        ({"crack__rate_factor": 1}, "crack.rate_factor"),
    ],
)
def test_refusals(changes, field):
    assert refusal(run_study, changed(ALL_THREE, **changes)).field == field


def test_one_range_below_the_threshold_does_no_harm():
    def failures(range_mpa):
        crack = {"growth_law": "bs7910", "geometry_factor": 1, "initial_depth_mm": 1, "critical_depth_mm": 2}
        study = changed(MORATO, stress={"range_mpa": range_mpa}, crack=crack, inspection_years=[], cycles_per_year=1e8)
        return run_study(study, engine="monte-carlo", samples=1000).annual_failure_probability[0]

    # ΔK = 63 at 63 / √π = 35.5 MPa.
    assert failures(34) == 0 < failures(37)
