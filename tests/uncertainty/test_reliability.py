"""Subset sampling and FORM, against closed forms and OpenTURNS."""

import numpy as np
import openturns as ot
import pytest
from model_problems import RELIABILITY, model, peer_event, standard
from scipy import stats
from support import lognormal, refusal

import genrbi


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.mark.parametrize(("stated", "exact"), RELIABILITY.values(), ids=RELIABILITY)
@pytest.mark.slow
def test_within_15_percent_at_default_settings(stated, exact):
    result = genrbi.load_model(stated).reliability()
    assert result.probability == pytest.approx(exact, rel=0.15)
    assert abs(result.probability - exact) < 4 * result.standard_error


def covered(name, seeds, samples):
    stated, exact = RELIABILITY[name]
    results = [genrbi.load_model(stated, seed=seed).reliability(samples=samples) for seed in range(seeds)]
    return np.mean([abs(each.probability - exact) < 2 * each.standard_error for each in results])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["four branches", "RP28"])
def test_two_standard_errors_cover_the_truth(name):
    assert 0.85 <= covered(name, 100, 40_000) < 1


def test_form_says_where_it_is_misled():
    assert codes(genrbi.load_model(RELIABILITY["four branches"][0]).reliability()) == ["form_disagrees"]
    stepped = genrbi.load_model(model(standard(1), "where(x1 > 2, -1, 1)")).reliability()
    assert (stepped.form, "form_failed" in codes(stepped)) == (None, True)
    assert stepped.probability == pytest.approx(stats.norm.sf(2), rel=0.05)


def test_form_against_openturns():
    variables = {"r": lognormal(4, 0.4), "s": {"distribution": "gumbel", "mean": 2, "std": 0.5}}
    form = genrbi.load_model(model(variables, "1.1 * r - s")).reliability(samples=2000).form
    solver = ot.Cobyla()
    solver.setStartingPoint([4, 2])
    peer = ot.FORM(solver, peer_event(variables, "1.1 * r - s"))
    peer.run()
    expected = peer.getResult()
    assert form.reliability_index == pytest.approx(expected.getHasoferReliabilityIndex(), abs=1e-4)
    assert list(form.design_point.values()) == pytest.approx(list(expected.getPhysicalSpaceDesignPoint()), rel=1e-3)
    assert list(form.importance_factors.values()) == pytest.approx(list(expected.getImportanceFactors()), abs=1e-3)


def test_correlated_lognormals_have_a_closed_form():
    stated = model({"r": lognormal(6, 1.8), "s": lognormal(1, 0.8)}, "r - s", correlations=[["s", "r", 0.6]])
    of_r, of_s, both = np.log1p([0.3**2, 0.8**2, 0.6 * 0.3 * 0.8])
    index = (np.log(6) - of_r / 2 + of_s / 2) / np.sqrt(of_r + of_s - 2 * both)
    result = genrbi.load_model(stated).reliability()
    assert result.form.reliability_index == pytest.approx(index, abs=1e-4)
    assert result.probability == pytest.approx(stats.norm.sf(index), rel=0.08)


@pytest.mark.parametrize("g", ["sqrt(2 - x1)", "where(sqrt(2 - x1) < 0, -1, 1)", "max(sqrt(2 - x1), 1)"])
def test_a_response_that_is_not_a_number_is_a_failure(g):
    result = genrbi.load_model(model(standard(1), g)).reliability()
    assert result.probability == pytest.approx(stats.norm.sf(2), rel=0.05)
    assert result.notices[0].code == "response_not_a_number"


def test_no_failure_is_no_plain_zero():
    result = genrbi.load_model(model(standard(1), "1 + x1**2")).reliability(samples=2000)
    assert (result.to_dict()["reliability_index"], result.notices[0].level) == (None, "danger")


@pytest.mark.slow
def test_any_scipy_distribution_and_any_function():
    variables = {"x": {"distribution": "gamma", "a": 3, "scale": 2}}
    stated = genrbi.load_model({"variables": variables, "constants": {"limit": 25}}, lambda x, limit: limit - x)
    assert stated.reliability(samples=2000).form.probability == pytest.approx(stats.gamma.sf(25, 3, scale=2), rel=1e-3)
    solved = stated.solve("limit", 1e-2, samples=40_000)
    assert solved.constants["limit"] == pytest.approx(stats.gamma.isf(1e-2, 3, scale=2), rel=0.02)


@pytest.mark.parametrize(
    ("g", "said"),
    [
        ("x1 + x2", "column 6, the name is not defined"),
        ("x1 ^ 2", "a power is written **"),
        ("x1.real", "column 1, this is not allowed"),
        ("open('f')", "not allowed"),
        ("[x1 for x1 in x1]", "not allowed"),
        ("1 + 'a'", "column 5"),
        ("sqrt(x1, x1)", "wrong arguments"),
        ("x1 * (2", "column 6"),
        ("x1 # - 3", "would hide the rest"),
        ("-" * 200 + "x1", "nested too deeply"),
        ("x1 + " * 500 + "1", "too long"),
    ],
)
def test_a_bad_expression_is_refused_at_its_place(g, said):
    problem = refusal(genrbi.load_model, model(standard(1), g))
    assert (problem.field, said in problem.message) == ("responses.g", True)


def test_a_huge_power_is_only_infinite():
    assert genrbi.load_model(model(standard(1), "9**9**9**9")).sample().notices[0].code == "response_not_a_number"


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"constants": {"x1": 2}}, "constants"),
        ({"correlations": [["x1", "x9", 0.3]]}, "correlations[0]"),
        ({"correlations": [["x1", "x2", 0.9], ["x1", "x3", 0.9], ["x2", "x3", -0.9]]}, "correlations"),
        ({"variables": standard(101)}, "variables"),
        ({"variables": {"x1": {"distribution": "gama"}}}, "variables.x1.distribution"),
        ({"variables": {"x1": {"distribution": "gamma", "mean": 2}}}, "variables.x1"),
    ],
)
def test_a_bad_model_is_refused(changes, field):
    assert refusal(lambda: genrbi.load_model(model(standard(3), "x1") | changes).reliability()).field == field
