"""Every strategy and finding on both engines. Monte Carlo steps cracks and draws outcomes."""

import numpy as np
import pytest
from scipy import stats
from support import changed, example_study, lognormal, normal, refusal

import genrbi

STUDY = {
    "service_life_years": 16,
    "cycles_per_year": 1e6,
    "inspection_years": [10, 13],
    "stress": {"range_mpa": lognormal(42, 8)},
    "crack": {
        "initial_depth_mm": {"distribution": "exponential", "mean": 0.4},
        "critical_depth_mm": 20,
        "geometry_factor": 1,
        "initial_aspect_ratio": 0.3,
        "ln_c": normal(-29.3, 0.45),
        "m": 3,
    },
    "inspection": {"ndt": "mpi_underwater"},
}
STRATEGIES = {
    "repair by size": {"repair_depth_mm": 2, "sizing_std_mm": 0.8},
    "grinding": {"repair_depth_mm": 0.5, "grinding_depth_mm": 2, "cost_grinding": 0.002},
    "load changes": {"load_changes": [{"year": 5, "stress_factor": 1.25}, {"year": 11, "cycles_factor": 0.5}]},
    "loads and initiation": {"load_changes": [{"year": 5, "stress_factor": 1.25}], "crack__initiation_share": 0.2},
    "dependent misses": {"inspection_correlation": 0.5, "inspection_years": [6, 8, 10, 12]},
    "flooded members": {"inspection": {"ndt": "fmd"}},
    "dry": {"inspection": {"ndt": "fmd"}, "history": [{"year": 8, "outcome": "dry"}]},
    "another method": {"ndt_options": {"visual_easy": 0.0002}},
    "an indication": {"history": [{"year": 3, "outcome": "no_indication"}, {"year": 6, "outcome": "indication"}]},
    "a depth": {"history": [{"year": 6, "outcome": "measured", "depth_mm": 3, "sizing_std_mm": 1.5}]},
    "a length": {"history": [{"year": 6, "outcome": "measured", "length_mm": 12, "sizing_std_mm": 4}]},
    "a cure": {"history": [{"year": 2, "outcome": "ground", "cause_removed": True}], "current_year": 4},
}


def both(samples=300_000, **changes):
    study = changed(STUDY, **changes)
    return genrbi.run_study(study), genrbi.run_study(study, engine="monte-carlo", samples=samples, seed=3)


@pytest.mark.slow
@pytest.mark.parametrize("changes", STRATEGIES.values(), ids=STRATEGIES)
def test_the_engines_agree(changes):
    exact, simulated = both(**changes)
    errors = simulated.standard_errors
    future = np.array(errors.annual_failure_probability) > 0
    gaps = np.subtract(simulated.annual_failure_probability, exact.annual_failure_probability)[future]
    scores = gaps / np.array(errors.annual_failure_probability)[future]
    assert np.abs(scores).max() < 4
    assert stats.chi2.sf(np.square(scores).sum(), scores.size) > 1e-3
    assert errors.annual_failure_probability[-1] < 0.15 * exact.annual_failure_probability[-1]
    for kind in ("inspection", "repair", "failure"):
        gap = getattr(simulated.expected_cost, kind) - getattr(exact.expected_cost, kind)
        assert abs(gap) <= 4 * getattr(errors.expected_cost, kind)


REPAIRS = {
    "a depth": [{"year": 4, "outcome": "repaired", "depth_mm": 4, "sizing_std_mm": 1}],
    "a length": [{"year": 5, "outcome": "repaired", "length_mm": 20, "sizing_std_mm": 5}],
    "through": [{"year": 8, "outcome": "through"}, {"year": 8, "outcome": "repaired"}],
}


@pytest.mark.parametrize("history", REPAIRS.values(), ids=REPAIRS)
def test_a_repair_against_welds_that_keep_their_stress(history):
    exact, simulated = both(history=history, inspection_years=[])
    as_new = genrbi.run_study(changed(STUDY, history=[history[-1] | {"cause_removed": True}], inspection_years=[]))
    failing = [1 - np.prod(1 - np.array(plan.annual_failure_probability)) for plan in (exact, simulated, as_new)]
    assert failing[0] == pytest.approx(failing[1], rel=0.06)
    assert failing[1] > 1.5 * failing[2]


def test_the_first_years_after_a_repair_against_closed_form_growth():
    """These are the chances that a threshold turns on, and too small for Monte Carlo to count."""
    scores = np.linspace(-5, 7, 121)[:, None]
    stress_variance = np.log1p((8 / 42) ** 2)
    stress = 42 * np.exp(stress_variance**0.5 * scores - stress_variance / 2)
    # By Paris's law with m = 3, 1 / √a falls by this much in a year for each unit of C.
    yearly_fall = 0.5 * np.pi**1.5 * stress**3 * 1e6
    shares = stats.qmc.Sobol(2, seed=5).random(2**14)
    start = stats.expon.ppf(shares[:, 0], scale=0.4) ** -0.5
    c = np.exp(stats.norm.ppf(shares[:, 1], -29.3, 0.45))
    found_mm = np.maximum(start - 6 * c * yearly_fall, 20**-0.5) ** -2
    likelihood = (1 - 1 / (1 + (found_mm / 1.16) ** 0.9)) * stats.norm.pdf(2, found_mm, 0.5)
    of_each_stress = stats.norm.pdf(scores[:, 0]) * likelihood.mean(axis=1)

    def fails_within(years):
        ln_c_to_fail = np.log((start - 20**-0.5) / (years * yearly_fall))
        return np.average(stats.norm.sf(ln_c_to_fail, -29.3, 0.45).mean(axis=1), weights=of_each_stress)

    repaired = STUDY | {"history": [{"year": 6, "outcome": "repaired", "depth_mm": 2}]}
    over_the_reference = np.divide(failed_by(repaired, (8, 9, 12)), [fails_within(years) for years in (2, 3, 6)])
    # The grid of crack sizes errs early, most in the first years.
    assert all(over_the_reference > 0.995)
    assert all(over_the_reference < 1.05)


def test_choices_are_made_in_a_study_too():
    study = changed(STUDY, inspection_years=None, threshold=2e-3)
    plain = genrbi.run_study(study)
    assert genrbi.run_study(study | {"repair_depth_mm": "optimal"}).expected_cost.total < plain.expected_cost.total
    assert len(genrbi.run_study(study | {"robust": True}).inspection_years) > len(plain.inspection_years)
    assert max(np.diff([0, *genrbi.run_study(study | {"longest_interval_years": 2}).inspection_years, 16])) == 2
    by_class = changed(study, threshold=None, consequence_class="A", consequence_thresholds={"A": 2e-3})
    assert genrbi.run_study(by_class).inspection_years == plain.inspection_years


def test_too_few_samples_do_not_say_met():
    plan = genrbi.run_study(changed(STUDY, inspection_years=None, threshold=0.02), engine="monte-carlo", samples=2000)
    assert (plan.meets_threshold, plan.status) == (None, "not_checked")


def test_what_a_study_cannot_take():
    flooded = changed(STUDY, load_changes=[{"year": 3, "environment": "free_corrosion"}])
    assert refusal(genrbi.run_study, flooded).field == "load_changes"
    assert refusal(genrbi.run_study, changed(STUDY, robust=True), engine="monte-carlo").field == "robust"
    unknown = changed(STUDY, history=[{"year": 2, "outcome": "no_indication", "ndt": "own"}])
    assert refusal(genrbi.run_study, unknown).field == "history[0].ndt"


def failed_by(study, years):
    plan = genrbi.run_study(changed(study, threshold=None, inspection_years=[]))
    return [1 - np.prod(1 - np.array(plan.annual_failure_probability[:year])) for year in years]


def test_imp_marls_component():
    published = [3.487e-4, 3.983e-3, 2.655e-2, 6.344e-2]
    assert failed_by(example_study("constant-geometry"), (5, 10, 20, 30)) == pytest.approx(published, rel=0.01)


def test_reliabilipys_monopile_weld():
    published = [3.782e-3, 3.557e-2, 0.1551]
    assert failed_by(example_study("monopile-weld"), (5, 10, 20)) == pytest.approx(published, rel=0.01)
