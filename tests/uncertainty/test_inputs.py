"""Distributions and tables as people write them."""

import json
import math

import numpy as np
import pytest
from model_problems import model
from scipy import integrate, stats
from support import lognormal, normal, refusal, run_cli

import genrbi
from genrbi.readers.models import read_growth_tests, read_model

STRENGTH = {"distribution": "truncnorm", "loc": 380, "scale": 40}
PLAN = {"variables": {"r": lognormal(4.5, 0.4), "s": normal(2.5, 0.5)}}
SCORES = np.array([-5, -2.3, 0.01, 1.7, 5])


def margin(stated):
    return read_model({"variables": {"r": stated}}).inputs.margins["r"]


@pytest.mark.parametrize(("a", "b"), [(0, math.inf), (300, 460), (-math.inf, 500)])
def test_bounds_that_could_be_values_or_standard_deviations_are_refused(a, b):
    problem = refusal(margin, STRENGTH | {"a": a, "b": b})
    assert problem.field == "variables.r"
    assert f"low = {a}, high = {b} if you meant values" in problem.allowed


@pytest.mark.parametrize("strength", [STRENGTH | {"low": 0, "high": math.inf}, normal(380, 40) | {"low": 0}])
def test_a_strength_that_cannot_be_negative(strength):
    result = genrbi.load_model(model({"r": strength, "s": normal(250, 30)}, "r - s")).reliability(samples=20_000)
    assert result.form.probability == pytest.approx(stats.norm.sf(130 / 50), rel=1e-4)
    assert abs(result.probability - stats.norm.sf(130 / 50)) < 4 * result.standard_error


@pytest.mark.parametrize(
    ("stated", "peer"),
    [
        (STRENGTH | {"a": -2, "b": 3}, stats.truncnorm(-2, 3, 380, 40)),
        (STRENGTH | {"low": 300, "high": 500}, stats.truncnorm(-2, 3, 380, 40)),
        (normal(380, 40) | {"low": 500}, stats.truncnorm(3, np.inf, 380, 40)),
        ({"distribution": "exponential", "mean": 2, "high": 5}, stats.truncexpon(2.5, scale=2)),
    ],
)
def test_bounds_against_scipy(stated, peer):
    assert margin(stated).at(SCORES) == pytest.approx(peer.ppf(stats.norm.cdf(SCORES)), rel=1e-7)
    read = genrbi.load_model({"variables": {"r": stated}}).sample().inputs["r"]
    expected = (peer.mean(), peer.std(), peer.ppf(1e-6), peer.isf(1e-6))
    assert (read.mean, read.std, read.low, read.high) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("bounds", "field"),
    [({"low": 400, "high": 300}, "variables.r"), ({"high": 1}, "variables.r"), ({"low": "none"}, "variables.r.low")],
)
def test_bad_bounds_are_refused(bounds, field):
    assert refusal(margin, normal(380, 40) | bounds).field == field


@pytest.mark.parametrize(
    ("stated", "said"),
    [
        ({"distribution": "lognorm", "s": 0.1, "loc": 380, "scale": 40}, "a mean of 420.2"),
        ({"distribution": "gumbel_r", "loc": 100, "scale": 10}, "a mean of 105.8"),
        ({"distribution": "truncexpon", "b": 5, "scale": 2}, "to 10."),
    ],
)
def test_parameters_that_mislead_are_spelt_out(stated, said):
    [notice] = genrbi.load_model({"variables": {"r": stated}}).sample().notices
    assert (notice.code, said in notice.message) == ("parameters_are_scipys", True)


def test_a_mean_that_does_not_exist_is_not_shown():
    result = genrbi.load_model({"variables": {"r": {"distribution": "cauchy"}}}).sample()
    assert result.to_dict()["inputs"]["r"]["mean"] is None


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("geninvgauss", {"p": 2.3, "b": 1.5, "scale": 3}),
        ("norminvgauss", {"a": 1.25, "b": 0.5}),
        ("exponnorm", {"K": 1.5, "loc": 2}),
        ("argus", {"chi": 1}),
    ],
)
def test_quantiles_with_no_formula_are_right_in_both_tails_without_a_search(name, parameters, monkeypatch):
    peer = getattr(stats, name)(**parameters)
    monkeypatch.delattr(stats.rv_continuous, "ppf")
    monkeypatch.delattr(stats.rv_continuous, "isf")
    values = margin({"distribution": name, **parameters}).at(SCORES)
    for score, value in zip(SCORES, values, strict=True):
        tail = integrate.quad(peer.pdf, value, peer.support()[int(score > 0)], epsabs=0, epsrel=1e-7)[0]
        assert abs(tail) == pytest.approx(stats.norm.sf(abs(score)), rel=1e-5)


def analysed(tmp_path, header, row, *options):
    """The sensitivities of g = r - s, from a table whose rows have the form `row`."""
    plan = genrbi.load_model(PLAN).sample(samples=30).variables
    pairs = enumerate(zip(plan["r"], plan["s"], strict=True), 1)
    lines = [row.format(i=i, r=r, s=s, g=r - s, time=100 + r) for i, (r, s) in pairs]
    (tmp_path / "r.csv").write_text("\n".join([header, *lines]))
    (tmp_path / "m.json").write_text(json.dumps(PLAN))
    words = ("model", "sensitivity", tmp_path / "m.json", "--results", tmp_path / "r.csv", "--format", "json")
    return run_cli(*words, *options)


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("r,s,g,runtime", "{r},{s},{g},{time}", ("--response", "g")),
        ("r,s,G,runtime", "{r},{s},{g},{time} s", ("--response", "g")),
        ("r,s,g,Remarks", "{r},{s},{g},checked", ()),
        ("Date,g,R (MPa),S [MPa],Run,", "2026-01-{i:02},{g},{r},{s},{i},", ()),
        ("Sample,r,s,g", "{i}a,{r},{s},{g}", ()),
    ],
)
def test_the_result_is_found_among_other_columns(tmp_path, header, row, options):
    answer = json.loads(analysed(tmp_path, header, row, *options).out)
    assert answer["response"] == "g"
    assert answer["total"]["s"] == pytest.approx(0.5**2 / (0.4**2 + 0.5**2), abs=1e-3)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("{r},{s},{g},{time}", "g, runtime"),
        ("{r},{s},nan,{time}", "g, runtime"),
        ("{r},{s},{g} kN,{time}", "cell C2"),
        ("{r},{s},#VALUE!,{time}", "cell C2"),
    ],
)
def test_a_run_time_is_never_taken_for_the_result(tmp_path, row, said):
    assert said in analysed(tmp_path, "r,s,g,runtime", row).err


def test_results_in_python_follow_the_same_rule():
    plan = genrbi.load_model(PLAN)
    table = plan.sample(samples=30).variables
    table |= {"g": np.subtract(table["r"], table["s"]), "remarks": ["checked"] * 30}
    assert plan.design(results=table).response == "g"
    assert refusal(plan.design, results=table | {"runtime": table["r"]}).field == "response"


def growth_table(tmp_path, header, mm=1.0, cycles=1.0):
    """Paris' law in closed form, for m = 3, ln C = -28 and a range of 100 MPa."""
    sizes = np.array([1, 2, 4, 8, 16])
    counts = 2 * (1 - sizes**-0.5) / (np.exp(-28) * (100 * np.sqrt(np.pi)) ** 3)
    rows = [f"A,{size / mm:.8f},{count / cycles:.8f},seen" for size, count in zip(sizes, counts, strict=True)]
    (tmp_path / "t.csv").write_text("\n".join([f"{header},Remarks", *rows]))
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    ("header", "mm", "cycles"),
    [
        ("Specimen,Crack (mm),Cycles", 1, 1),
        ("Specimen ID,Crack length [in],Number of cycles", 25.4, 1),
        ("Coupon,a (m),N", 1000, 1),
        ("specimen,crack_m,Cycles (x1000)", 1000, 1000),
        ("Test,Crack size,cycles", 1, 1),
    ],
)
def test_growth_tests_in_other_words_and_units(tmp_path, header, mm, cycles):
    path = growth_table(tmp_path, header, mm, cycles)
    fit = json.loads(run_cli("model", "paris", path, "--stress-range-mpa", 100, "--format", "json").out)
    assert fit["parameters"] == pytest.approx({"ln_c": -28, "m": 3}, abs=1e-4)
    assert fit["specimens"][0]["specimen"] == "A"


@pytest.mark.parametrize("header", ["Specimen,Crack,Cycles", "Specimen,Crack (ft),Cycles"])
def test_crack_sizes_in_an_unknown_unit_are_refused(tmp_path, header):
    assert refusal(read_growth_tests, growth_table(tmp_path, header, mm=1000)).field == "crack_mm"
