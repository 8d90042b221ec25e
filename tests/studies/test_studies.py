import math

import numpy as np
import pytest
from scipy import integrate, stats
from support import (
    HOT_SPOT,
    assert_within_sampling_error,
    calibrated_study,
    changed,
    example_study,
    lognormal,
    normal,
    quadrature_engine,
    refusal,
)

from genrbi import run_study
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.reliability.engines import given_plan
from genrbi.studies.running import load_study
from genrbi.uncertainty.variables import Variable

MORATO = example_study("constant-geometry")
SURFACE = example_study("surface-crack")
GIVEN = {"threshold": None, "inspection_years": [10, 20]}


def test_reference_probabilities_without_inspection():
    annual = run_study(changed(MORATO, threshold=None, inspection_years=[])).annual_failure_probability
    cumulative = 1 - np.cumprod(1 - np.array(annual))
    assert cumulative[[4, 9, 14, 29]] == pytest.approx([3.512e-4, 4.004e-3, 1.2915e-2, 6.334e-2], rel=0.005)


@pytest.mark.parametrize(
    ("changes", "years", "annual", "costs"),
    [
        ({}, [9, 14, 20, 27], (1.676e-4, 3.307e-4, 3.707e-4), (1.7406, 10.773, 5.7068)),
        (GIVEN, [10, 20], (1.1421e-3, 1.9655e-4, 1.8298e-3), (0.98322, 6.5862, 9.5464)),
        (
            GIVEN | {"repair_rule": "as_no_indication"},
            [10, 20],
            (1.1421e-3, 1.9655e-4, 1.8298e-3),
            (0.98289, 6.5805, 10.210),
        ),
    ],
)
def test_reference_plans(changes, years, annual, costs):
    plan = run_study(changed(MORATO, **changes))
    cost = plan.expected_cost
    assert plan.inspection_years == years
    assert [plan.annual_failure_probability[year - 1] for year in (10, 11, 30)] == pytest.approx(annual, rel=0.005)
    assert (cost.inspection, cost.repair, cost.failure) == pytest.approx(costs, rel=0.005)
    assert cost.total == pytest.approx(sum(costs), rel=0.005)


def test_a_fixed_interval_is_the_given_plan_of_its_years():
    interval = run_study(changed(MORATO, threshold=None, interval_years=10))
    assert interval.inspection_years == [10, 20]
    assert interval.meets_threshold is None
    assert interval.expected_cost == run_study(changed(MORATO, **GIVEN)).expected_cost


@pytest.mark.parametrize("scatter", [0.03, 0.1, 0.5, 2.0])
@pytest.mark.parametrize("mean_depth", [0.3, 4.0])
def test_narrow_and_wide_scatter_against_closed_form_growth(scatter, mean_depth):
    """Adaptive integration over the initial depth and ln C, with none of the engine's code."""
    power, rate = 1 - 3.5 / 2, 1e6 * (70 * math.sqrt(math.pi)) ** 3.5
    inspections, ln_c = (6, 12), -34.2

    def failed_by(time, seen):
        """P(no indication at the inspections `seen`, and failure after them but by `time`)."""

        def over_ln_c(initial):
            def needed(t):
                return math.log((20**power - initial**power) / (power * rate * t))

            low = max(needed(time), ln_c - 9 * scatter) if time < math.inf else ln_c - 9 * scatter
            high = min(needed(seen[-1]), ln_c + 9 * scatter) if seen else ln_c + 9 * scatter
            if high <= low:
                return 0.0
            x = np.linspace(low, high, 1001)
            depth = sum((initial**power + power * rate * t * np.exp(x)) ** (1 / power) for t in seen)
            density = np.exp(-depth / 8 - ((x - ln_c) / scatter) ** 2 / 2) / (scatter * math.sqrt(2 * math.pi))
            return integrate.simpson(density, x=x) * math.exp(-initial / mean_depth) / mean_depth

        grown = integrate.quad(over_ln_c, 0, 20, points=np.geomspace(0.01, 19, 15), epsabs=0, epsrel=1e-4, limit=200)[0]
        return grown + (0 if seen else math.exp(-20 / mean_depth))

    study = changed(
        MORATO,
        threshold=None,
        inspection_years=list(inspections),
        stress={"range_mpa": 70},
        crack__ln_c=normal(ln_c, scatter),
        crack__initial_depth_mm={"distribution": "exponential", "mean": mean_depth},
    )
    annual, compared = run_study(study).annual_failure_probability, 0
    for year in (1, 2, 6, 7, 12, 13, 21, 30):
        seen = tuple(t for t in inspections if t < year)
        before = failed_by(year - 1, seen) if year > 1 else 0
        exact = (failed_by(year, seen) - before) / (failed_by(math.inf, seen) - before)
        if exact > 1e-6:
            compared += 1
            assert annual[year - 1] == pytest.approx(exact, rel=0.01)
    assert compared >= 3


@pytest.mark.parametrize(
    "study",
    [
        MORATO,
        changed(MORATO, stress__range_mpa=normal(70, 1), crack__ln_c=normal(-34.5, 0.05)),
        changed(MORATO, stress__range_mpa=normal(70, 25), crack__ln_c=normal(-36, 1.2), threshold=3e-3),
        changed(MORATO, crack__initial_depth_mm=1.5, crack__ln_c=-35.0, inspection__pod__mean_mm=1.4),
        SURFACE,
        changed(SURFACE, stress__factors=[], crack__ln_c=normal(-29.3, 0.2), threshold=1e-4),
        changed(
            SURFACE, crack__thickness_mm=150, crack__degree_of_bending=0.8, inspection__ndt="mpi_good", threshold=1e-5
        ),
        changed(SURFACE, stress__factors=[lognormal(1, 0.6)], inspection__ndt="visual_easy", threshold=1e-2),
    ],
)
@pytest.mark.slow
def test_quadrature_is_converged(study):
    model = load_study(study)
    branch = threshold_plan(quadrature_engine(model), model.threshold)
    converged = given_plan(quadrature_engine(model, refinement=3), branch.years).annual_pf
    relevant = converged > 1e-6
    assert relevant.sum() >= 3
    assert branch.annual_pf[relevant] == pytest.approx(converged[relevant], rel=0.01)


def simulate(study, years, samples=400_000):
    return run_study(changed(study, inspection_years=years), engine="monte-carlo", samples=samples, seed=1)


@pytest.mark.parametrize(
    "study",
    [
        MORATO,
        changed(SURFACE, stress__weibull_shape=normal(0.85, 0.06), inspection__ndt="visual_moderate", threshold=3e-3),
    ],
)
def test_engines_agree(study):
    exact = run_study(study)
    assert_within_sampling_error(exact, simulate(study, exact.inspection_years))


@pytest.mark.slow
def test_engines_agree_on_the_default_surface_crack_model(database):
    hot_spot = HOT_SPOT | {"threshold": 3e-4}
    exact = database.plan(hot_spot)
    assert_within_sampling_error(
        exact, simulate(calibrated_study(database, **hot_spot), exact.inspection_years, 2_000_000)
    )


def test_monte_carlo_is_seeded_and_warns_when_it_cannot_resolve_the_threshold():
    runs = [run_study(MORATO, engine="monte-carlo", samples=30_000, seed=seed) for seed in (5, 5, 6)]
    assert runs[0] == runs[1] != runs[2]
    assert "Too few samples" in runs[0].warnings[-1]


@pytest.mark.slow
def test_monte_carlo_finds_the_reference_threshold_plan():
    plan = run_study(MORATO, engine="monte-carlo")
    assert (plan.standard_errors.samples, plan.inspection_years, plan.warnings) == (2_000_000, [9, 14, 20, 27], [])


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"crack__m": normal(3.5, 0.05)}, "crack.m"), ({"crack__ln_c": -35, "stress__range_mpa": 70}, "crack.ln_c")],
)
def test_what_does_not_reduce_is_sent_to_monte_carlo(changes, field):
    problem = refusal(run_study, changed(MORATO, **changes))
    assert problem.field == field
    assert "monte-carlo" in problem.allowed
    assert simulate(changed(MORATO, **changes), [10], 20_000).annual_failure_probability[-1] > 0


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"treshold": 1}, "treshold"),
        ({"threshold": None}, "threshold"),
        ({"cost_repair": None}, "cost_repair"),
        ({"inspection_years": [30]}, "inspection_years"),
        ({"crack__m": True}, "crack.m"),
        ({"crack__ln_c": normal(-35, -1)}, "crack.ln_c.std"),
        ({"crack__ln_c": normal(math.nan, 1)}, "crack.ln_c.mean"),
        ({"crack__initial_depth_mm": 25}, "crack.initial_depth_mm"),
        ({"stress__range_mpa": {"distribution": "normal", "mean": 70}}, "stress.range_mpa.distribution"),
        ({"stress__factors": [1, -2]}, "stress.factors[1]"),
        ({"stress__weibull_shape": 1}, "stress.range_mpa"),
        ({"inspection": {"ndt": "visual_easy"}}, "crack.initial_aspect_ratio"),
    ],
)
def test_a_wrong_study_is_refused_by_key(changes, field):
    assert refusal(run_study, changed(MORATO, **changes)).field == field


@pytest.mark.parametrize("distribution", ["normal", "lognormal", "weibull"])
def test_mean_and_std_are_the_variables_own(distribution):
    scores = np.linspace(-9, 9, 2001)
    values = Variable.parse({"distribution": distribution, "mean": 3.5, "std": 1.2}).at(scores)
    weights = stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()
    assert (weights @ values, weights @ (values - 3.5) ** 2) == pytest.approx((3.5, 1.44))
