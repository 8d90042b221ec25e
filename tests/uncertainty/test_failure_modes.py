"""Failure modes in different units, against closed forms."""

import numpy as np
import pytest
from model_problems import EXPONENTIALS, STANDARD, model, standard, total
from scipy import stats
from support import normal

import genrbi
from genrbi.readers.models import read_model
from genrbi.uncertainty.responses import no_progress, on_one_scale
from genrbi.uncertainty.subset import subset_sampling

BRACE = {"capacity_kn": normal(5200, 400), "load_kn": normal(2600, 350), "sway_m": normal(0.1, 0.009)}
MARGINS = {"strength": "capacity_kn - load_kn", "stiffness": "0.154 - sway_m", "both": "min(strength, stiffness)"}
STRENGTH_INDEX = 2600 / np.hypot(400, 350)
EXACT = stats.norm.sf(STRENGTH_INDEX) + stats.norm.sf(6)


def brace(g):
    return {"variables": BRACE, "constants": {"k": -2}, "responses": MARGINS | {"g": g}}


def brace_in_python(capacity_kn, load_kn, sway_m):
    return np.minimum(capacity_kn - load_kn, 0.154 - sway_m)


def over_seeds(stated, function=None, *, seeds, samples=20_000):
    return [genrbi.load_model(stated, function, seed=seed).reliability(samples=samples) for seed in range(seeds)]


def assert_right(results, exact):
    for each in results:
        assert abs(np.log(each.probability / exact)) < 4 * each.standard_error / each.probability < 1


@pytest.mark.parametrize(
    ("stated", "function"), [(brace("both"), None), ({"variables": BRACE}, brace_in_python)], ids=["file", "function"]
)
def test_a_mode_in_kilonewtons_is_not_hidden_by_one_in_metres(stated, function):
    results = over_seeds(stated, function, seeds=12)
    assert_right(results, EXACT)
    assert np.mean([each.probability for each in results]) == pytest.approx(EXACT, rel=0.08)
    assert [each.form.reliability_index for each in results] == pytest.approx([STRENGTH_INDEX] * 12, abs=1e-3)


@pytest.mark.parametrize(
    "g",
    [
        "min(0.154 - sway_m, 1000 * (capacity_kn - load_kn))",
        "min(min(stiffness, 0.2 - sway_m), min(strength, 5))",
        "-max(-strength, -stiffness) / 3",
        "k * max(-strength, -stiffness)",
        "1 - max(1 - strength, sway_m / 0.154)",
        "min(capacity_kn, load_kn + stiffness) - load_kn",
        "min(strength, 0.154 - abs(sway_m))",
    ],
)
def test_however_the_least_margin_is_written_subset_sampling_finds_it(g):
    scaled = on_one_scale(read_model(brace(g)))
    assert_right([subset_sampling(scaled, 20_000, 0, no_progress)], EXACT)


def test_the_check_finds_a_mode_that_cannot_be_seen_and_says_so():
    [result] = over_seeds(brace("where(strength < 0, -1, stiffness)"), seeds=1)
    assert_right([result], EXACT)
    assert (result.method, result.notices[-1].code) == ("widened sampling", "subset_overruled")


def test_three_modes_that_all_count():
    def margin(x1, x2, x3):
        return np.minimum.reduce([1e6 * (4.8 - x1), 1e3 * (4.7 + x2), 1e-3 * (4.9 - x3)])

    exact = stats.norm.sf([4.8, 4.7, 4.9]).sum()
    assert_right(over_seeds({"variables": standard(3)}, margin, seeds=2, samples=200_000), exact)
    assert_right(over_seeds(model(standard(3), "min(1e6*(4.8 - x1), 1e3*(4.7 + x2), 4.9 - x3)"), seeds=2), exact)


def test_a_mode_too_narrow_for_the_check_is_found_on_one_scale():
    stated = model(EXPONENTIALS | {"y": STANDARD}, f"min(1000 * ({total(20)} - 4.6), 6 - y)")
    assert_right(over_seeds(stated, seeds=1), stats.gamma.cdf(4.6, 20) + stats.norm.sf(6))


def test_a_parallel_system_fails_only_where_both_modes_do():
    results = over_seeds(model(standard(2), "max(1000 * (3 - x1), 2.5 - x2)"), seeds=2)
    assert_right(results, stats.norm.sf(3) * stats.norm.sf(2.5))


def test_solving_for_a_target_sees_both_modes():
    stated = model(standard(2), "min(1000 * (r - x1), 6 - x2)", constants={"r": 4.5})
    solved = genrbi.load_model(stated).solve("r", 1e-6, samples=4000)
    assert solved.constants["r"] == pytest.approx(stats.norm.isf(1e-6), abs=0.1)


def test_a_function_that_refuses_the_far_tails_is_answered_but_not_checked():
    def margin(x1):
        if (x1 < -6).any():
            raise ValueError("out of range")
        return 4 - x1

    [result] = over_seeds({"variables": standard(1)}, margin, seeds=1)
    assert_right([result], stats.norm.sf(4))
    assert [(each.code, each.level) for each in result.notices] == [("not_checked", "danger")]
