"""Sampling, sensitivity, design values and identification."""

import json
import tomllib
import tracemalloc

import numpy as np
import pytest
from model_problems import ISHIGAMI, ISHIGAMI_INDICES, model, peer_chaos_indices, standard
from scipy import integrate, stats
from support import ROOT, changed, example_study, lognormal, normal, refusal, run_cli

import genrbi
from genrbi.uncertainty import sensitivity

MODELS = ROOT / "examples" / "models"
PRODUCT = model({"a": lognormal(1, 0.1), "b": lognormal(1, 0.15)}, "a * b")


def codes(result):
    return [notice.code for notice in result.notices]


def indices(result):
    return [*result.first_order.values(), *result.total.values()]


@pytest.mark.parametrize(
    ("strata", "count", "variance"), [("means", 10, 0.95905), ("means", 30, 0.99001), ("medians", 10, 0.87979)]
)
def test_the_variance_of_a_hypercube(strata, count, variance):
    sample = genrbi.load_model({"variables": standard(2)}).sample(samples=count, strata=strata)
    assert np.var(sample.variables["x2"]) == pytest.approx(variance, abs=1e-5)
    assert sorted((stats.norm.cdf(sample.variables["x2"]) * count).astype(int)) == list(range(count))


def test_sobol_indices():
    assert indices(genrbi.load_model(ISHIGAMI).sensitivity()) == pytest.approx(ISHIGAMI_INDICES, abs=3e-3)
    shares = {name: {"distribution": "uniform", "low": 0, "high": 1} for name in standard(3)}
    g = " * ".join(f"(abs(4 * x{i} - 2) + {a}) / {1 + a}" for i, a in enumerate((0, 9, 99), 1))
    exact = [0.986712, 0.009867, 0.000099, 0.990034, 0.013157, 0.000132]
    assert indices(genrbi.load_model(model(shares, g)).sensitivity()) == pytest.approx(exact, abs=1e-3)


def test_a_rare_feature_that_the_expansion_misses_is_still_sampled():
    result = genrbi.load_model(model(standard(2), "x1 + where(x2 > 3.2, 50, 0)")).sensitivity(samples=2**17)
    of_step = 2500 * stats.norm.sf(3.2) * stats.norm.cdf(3.2)
    assert result.total["x2"] == pytest.approx(of_step / (1 + of_step), abs=0.03)


def test_correlated_variables_get_only_rank_correlations():
    result = genrbi.load_model(model(standard(2), "x1", correlations=[["x1", "x2", 0.5]])).sensitivity()
    assert list(result.spearman.values()) == pytest.approx([1, 6 / np.pi * np.arcsin(0.25)], abs=3e-3)
    assert (result.total, codes(result)) == (None, ["indices_need_independence"])


def test_chaos_against_the_closed_form_and_openturns():
    chaos = genrbi.load_model(ISHIGAMI).design(samples=256).chaos
    assert (chaos.mean, chaos.std**2) == pytest.approx((3.5, 13.844588), rel=1e-3)
    assert indices(chaos) == pytest.approx(ISHIGAMI_INDICES, abs=3e-4)
    assert indices(chaos) == pytest.approx(peer_chaos_indices(256, 12), abs=1e-3)


def test_the_leave_one_out_error_shows_a_poor_expansion():
    result = genrbi.load_model(ISHIGAMI).design(samples=16)
    assert "expansion_poor" in codes(result)


def test_design_values_of_a_product():
    result = genrbi.load_model(PRODUCT).design()
    expected = {
        "cervenka": (0.2579, 0.4565),
        "taylor_1": (0.1803, 0.5781),
        "taylor_2": (0.1803, 0.5781),
        "eigen": (0.2549, 0.4607),
    }
    for name, figures in expected.items():
        assert (result.ecov[name].cov, result.ecov[name].design_value) == pytest.approx(figures, abs=2e-4)
    assert (result.chaos.design_value, result.sampling.design_value) == pytest.approx((0.5703, 0.5703), abs=2e-3)


def test_an_outside_solver_runs_the_plan_and_its_results_are_read_back(tmp_path):
    (tmp_path / "m.json").write_text(json.dumps({"variables": PRODUCT["variables"]}))
    run_cli("model", "sample", tmp_path / "m.json", "--samples", 60, "--output", tmp_path / "plan.csv")
    header, *rows = (line.split(",") for line in (tmp_path / "plan.csv").read_text().splitlines())
    solved = [[*header, "force"], *([*row, str(float(row[1]) * float(row[2]))] for row in rows)]
    solved[5][-1] = ""
    (tmp_path / "r.csv").write_text("\n".join(";".join(row).replace(".", ",") for row in solved))
    answer = json.loads(
        run_cli("model", "design", tmp_path / "m.json", "--results", tmp_path / "r.csv", "--format", "json").out
    )
    assert answer["chaos"]["design_value"] == pytest.approx(0.5703, abs=5e-3)
    assert answer["notices"][0]["message"].startswith("1 of 60 responses")
    foreign = {"a": [1e3] * 9, "b": [1] * 9, "force": [1] * 9}
    assert refusal(genrbi.load_model(PRODUCT).sensitivity, results=foreign).field == "results.a"


def test_variables_that_the_data_cannot_tell_apart_are_named():
    result = genrbi.load_model(PRODUCT).identify({"g": [1.1, 1.12, 1.09], "note": [0, 0, 0]})
    assert codes(result) == ["column_not_read", "not_identifiable"]


def test_standard_errors_are_those_of_a_regression():
    x = np.arange(10.0)
    y = 0.3 + 0.5 * x + np.random.default_rng(0).normal(0, 0.1, 10)
    [found] = (
        genrbi.load_model(model(standard(2), "x1 + x2 * t", constants={"t": 0})).identify({"t": x, "g": y}).specimens
    )
    line = stats.linregress(x, y)
    assert list(found.parameters.values()) == pytest.approx([line.intercept, line.slope], rel=1e-4)
    assert list(found.standard_errors.values()) == pytest.approx([line.intercept_stderr, line.stderr], rel=1e-3)


def test_paris_constants_of_synthetic_panels_become_a_study(tmp_path):
    random = np.random.default_rng(0)
    m = random.normal(3.2, 0.15, 40)
    ln_c = -8 - 6.3 * m + random.normal(0, 0.05, 40)
    sizes = [9, 12, 16, 22, 30, 40]

    def cycles(size, ln_c, m):
        return integrate.quad(
            lambda a: np.exp(-ln_c) / (50 * np.sqrt(np.pi * a / np.cos(np.pi * a / 150))) ** m, 9, size
        )[0]

    rows = [f"P{i},{size},{cycles(size, ln_c[i], m[i]):.0f}" for i in range(40) for size in sizes]
    (tmp_path / "t.csv").write_text("\n".join(["Specimen,crack_mm,Cycles", *rows]))
    options = (
        "--stress-range-mpa",
        50,
        "--geometry-factor",
        "sqrt(1 / cos(pi * a / 150))",
        "--study",
        tmp_path / "s.toml",
    )
    fit = json.loads(run_cli("model", "paris", tmp_path / "t.csv", *options, "--format", "json").out)
    assert [each["m"] for each in fit["specimens"]] == pytest.approx(m, abs=1e-3)
    assert fit["correlation"] == pytest.approx(np.corrcoef(ln_c, m)[0, 1], abs=1e-5)

    study = tomllib.loads((tmp_path / "s.toml").read_text())
    lives = np.log([cycles(40, *each) / 1e4 for each in zip(ln_c, m, strict=True)])
    moments = genrbi.load_model(study).sample(samples=500).moments["ln_life"]
    assert (moments.mean, moments.std) == pytest.approx((lives.mean(), lives.std()), abs=0.015)
    year = int(np.exp(lives.mean())) + 1
    plan = genrbi.run_study(study | {"service_life_years": year, "inspection_years": []}, samples=20_000)
    failed = 1 - np.prod(1 - np.array(plan.annual_failure_probability))
    assert failed == pytest.approx(stats.norm.cdf(np.log(year), moments.mean, moments.std), abs=0.03)
    assert refusal(genrbi.run_study, study, engine="quadrature").field == "correlations"


def test_what_drives_a_hot_spots_life():
    result = genrbi.load_model(example_study("constant-geometry")).sensitivity(samples=4096)
    expected = {"crack.ln_c": 0.158, "stress.range_mpa": 0.167, "crack.initial_depth_mm": 0.675}
    assert result.first_order == pytest.approx(expected, abs=0.01)


def test_a_studys_correlation_changes_its_life_as_the_closed_form():
    crack = {"crack__initial_depth_mm": 1, "crack__ln_c": normal(-35.2, 0.5), "stress__range_mpa": lognormal(70, 7)}
    study = changed(
        example_study("constant-geometry"), **crack, correlations=[["crack.ln_c", "stress.range_mpa", -0.5]]
    )
    of_stress = 3.5 * np.log1p(0.01) ** 0.5
    std = genrbi.load_model(study).sample(samples=2000).moments["ln_life"].std
    assert std == pytest.approx(np.sqrt(0.25 + of_stress**2 - 0.5 * of_stress), rel=0.01)


@pytest.mark.parametrize(
    "command",
    [
        ("reliability", "mooring.toml", "--samples", "2e3"),
        ("reliability", "mooring.toml", "--samples", "2e3", "--sweep", "k=1:2:3", "--set", "gamma_mean=1.2"),
        ("sample", "absorber.toml"),
        ("sensitivity", "asphalt.toml", "--samples", 1024),
        ("design", "monopile.toml", "--response", "resistance", "--samples", 64),
        ("identify", "softening.toml", "--data", MODELS / "softening.csv"),
    ],
)
@pytest.mark.slow
def test_each_command_gives_a_table_a_plot_and_json_that_a_seed_repeats(command, tmp_path):
    words = ("model", command[0], MODELS / command[1], *command[2:])
    assert run_cli(*words, "--plot", tmp_path / "p.png").out.startswith("Response: ")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    first, again, other = (json.loads(run_cli(*words, "--format", "json", "--seed", seed).out) for seed in (1, 1, 2))
    assert first == again != other | {"seed": 1}


@pytest.mark.parametrize("response", ["x1 + x2 * x3", "abs(x1) + max(x2, x3)", "sqrt(x1 + 2) * x2"])
def test_sensitivities_do_not_depend_on_the_size_of_a_block(monkeypatch, response):
    loaded = genrbi.load_model(model(standard(3), response))
    whole = loaded.sensitivity()
    monkeypatch.setattr(sensitivity, "_MOST_SCORES_AT_ONCE", 2**12)
    in_blocks = loaded.sensitivity()
    assert indices(in_blocks) == pytest.approx(indices(whole), abs=1e-12)
    assert (in_blocks.spearman, in_blocks.notices) == (whole.spearman, whole.notices)


def test_a_sobol_analysis_never_holds_all_its_samples(monkeypatch):
    monkeypatch.setattr(sensitivity, "_MOST_SCORES_AT_ONCE", 2**16)
    loaded = genrbi.load_model(model(standard(12), "abs(x1) + max(x2, x3)"))
    loaded.sensitivity(samples=16)
    tracemalloc.start()
    loaded.sensitivity(samples=2**17)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2**17 * 24 * 8
