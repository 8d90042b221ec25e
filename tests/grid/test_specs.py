import tomllib

import pytest
import xarray
from support import (
    HOT_SPOT,
    ROOT,
    TINY_SPEC,
    assert_within_sampling_error,
    calibrated_study,
    changed,
    refusal,
    run_cli,
)

import genrbi
from genrbi.grid import layout
from genrbi.grid.spec import load_spec


@pytest.fixture
def built(tmp_path):
    def build(**changes):
        genrbi.build(changed(TINY_SPEC, **changes), output=tmp_path / "d.h5")
        return genrbi.open_database(tmp_path / "d.h5")

    return build


def test_own_details_and_detection_curves(built, database):
    own = built(
        horizon_years=40,
        axes__detail=["Bracket"],
        axes__ndt=["drone", "mpi_above_water"],
        details__Bracket={
            "sn_curve": {"m1": 3, "log_a1": 11.855, "m2": 5},
            "footprint_ratio": 1.25,
            "degree_of_bending": 0.25,
            "selected_by": ["f"],
        },
        ndt__drone={"form": "log_logistic", "x0_mm": 83.03, "b": 1.079, "measures": "length"},
        ndt__mpi_above_water={"false_indication": 0.2},
    )
    # They restate a built-in detail and method, so they must give its answers.
    restated, built_in = own.plan(HOT_SPOT, ndt="drone"), database.plan(HOT_SPOT, ndt="visual_difficult")
    assert restated.annual_failure_probability == pytest.approx(built_in.annual_failure_probability, rel=0.005)
    noisy, clean = (d.plan(HOT_SPOT, repair_rule="as_no_indication") for d in (own, database))
    assert noisy.annual_failure_probability == pytest.approx(clean.annual_failure_probability, rel=0.005)
    assert noisy.expected_cost.repair == pytest.approx(
        0.8 * clean.expected_cost.repair + 2 * clean.expected_cost.inspection, rel=0.005
    )


@pytest.mark.parametrize(
    ("name", "nodes", "between"),
    [
        ("degree_of_bending", [0, 0.25, 0.5, 0.75], 0.6),
        ("weibull_shape", [0.7, 0.9, 1.1, 1.3], 1.2),
        ("cycles_per_year", [1e6, 3e6, 1e7, 3e7], 2e7),
        ("initial_depth_mm", [0.05, 0.1, 0.2, 0.4], 0.3),
        ("initial_aspect_ratio", [0.1, 0.2, 0.4, 0.6], 0.5),
        ("footprint_ratio", [0.5, 1, 1.5, 2], 0.7),
        ("paris_exponent", [2.8, 3, 3.2, 3.4], 3.3),
        ("initiation_share", [0, 0.05, 0.1, 0.15], 0.13),
        ("log_n_std", [0.15, 0.2, 0.25, 0.3], 0.27),
        ("miner_cov", [0.1, 0.3, 0.45, 0.6], 0.5),
    ],
)
def test_any_parameter_can_be_an_axis(built, tmp_path, name, nodes, between):
    with_axis = built(**{f"axes__{name}": nodes})
    assert name in xarray.load_dataset(tmp_path / "d.h5").inspected.dims
    fixed = built(**{f"details__transverse_attachment__{name}": between}).plan(HOT_SPOT)
    given = with_axis.evaluate(HOT_SPOT | {name: between}, inspection_years=fixed.inspection_years)
    assert given.annual_failure_probability == pytest.approx(fixed.annual_failure_probability, rel=0.03, abs=1e-7)
    usual = with_axis.plan(HOT_SPOT)
    assert usual.hot_spot[name] == load_spec().parameters("transverse_attachment")[name]
    assert usual.expected_cost.total != pytest.approx(fixed.expected_cost.total, rel=1e-3)
    assert refusal(with_axis.plan, HOT_SPOT | {name: nodes[-1] * 1.1}).field == name


@pytest.mark.parametrize(
    "changes",
    [{"model__growth_law": "bs7910"}, {"model__initiation_share": 0.25}, {"threshold_kind": "cumulative"}],
    ids=str,
)
@pytest.mark.slow
def test_model_options_in_a_database_agree_with_monte_carlo(built, changes):
    database, hot_spot = built(**changes), HOT_SPOT | {"fdf": 2, "threshold": 1e-3}
    plan = database.plan(hot_spot)
    assert plan.inspection_years == database.plan(hot_spot, method="interpolate").inspection_years != []
    assert plan.expected_cost != built().plan(hot_spot).expected_cost
    study = calibrated_study(database, **hot_spot) | {"inspection_years": plan.inspection_years}
    assert_within_sampling_error(plan, genrbi.run_study(study, engine="monte-carlo", samples=300_000))


def test_a_target_reliability_index_on_an_annual_database(database):
    plan = database.plan(HOT_SPOT, target_reliability_index=3)
    assert (plan.threshold, plan.hot_spot["threshold_kind"]) == (pytest.approx(1.3499e-3, rel=1e-4), "cumulative")
    assert 0.7 * plan.threshold < max(plan.cumulative_failure_probability) <= plan.threshold
    assert database.plan(plan.hot_spot) == plan
    assert refusal(database.plan, HOT_SPOT, target_reliability_index=3, method="interpolate").field == "threshold_kind"
    assert refusal(database.plan, HOT_SPOT, target_reliability_index=5).allowed == "2.33 to 4.26"


def test_a_specs_costs_are_the_defaults_of_its_queries(built):
    database = built(costs={"cost_inspection": 5, "cost_repair": 50, "cost_failure": 5000})
    assert database.plan(HOT_SPOT).expected_cost.total == pytest.approx(
        5000 * built().plan(HOT_SPOT).expected_cost.total
    )


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"horizon": 20}, "horizon"),
        ({"horizon_years": True}, "horizon_years"),
        ({"axes__fdf": None}, "axes.fdf"),
        ({"axes__fdf": []}, "axes.fdf"),
        ({"axes__fdf": [3, 2]}, "axes.fdf"),
        ({"axes__fdf": [1, float("nan")]}, "axes.fdf[1]"),
        ({"axes__fdf": {"start": 0, "stop": 3, "count": 3}}, "axes.fdf"),
        ({"axes__fdf": {"start": 1, "stop": 3, "count": 10**9}}, "axes.fdf.count"),
        ({"axes__thicknes_mm": [10]}, "axes.thicknes_mm"),
        ({"axes__threshold": [1e-3, 2]}, "axes.threshold"),
        ({"axes__degree_of_bending": [0, 80]}, "axes.degree_of_bending"),
        ({"axes__detail": ["bracket"]}, "axes.detail"),
        ({"axes__ndt": ["ultrasonic", "Ultrasonic"]}, "axes.ndt"),
        ({"axes__environment": ["vacuum"]}, "axes.environment[0]"),
        ({"model__weibul_shape": 1}, "model.weibul_shape"),
        ({"model__degree_of_bending": 0.5}, "model.degree_of_bending"),
        ({"model__growth_law": "bs7910", "model__paris_exponent": 3.5}, "model.paris_exponent"),
        ({"details__mine": {"sn_class": "F"}}, "details.mine.degree_of_bending"),
        ({"details__mine": {"sn_class": "Z"}}, "details.mine.sn_class"),
        ({"ndt__mine": {"form": "exponential"}}, "ndt.mine.mean_mm"),
        ({"costs__cost_repair": 3}, "costs.cost_inspection"),
        (
            {f"axes__{name}": {"start": 0.1, "stop": 1, "count": 1000} for name in ("fdf", "stress_cov", "miner_cov")},
            "axes",
        ),
    ],
)
def test_a_wrong_spec_is_refused_by_key_before_any_work(tmp_path, changes, key):
    assert refusal(genrbi.build, changed(TINY_SPEC, **changes), output=tmp_path / "d.h5").field == key
    assert not list(tmp_path.iterdir())


def test_a_dry_run_gives_the_count_and_size_and_writes_nothing(tmp_path, database_path):
    from support import SMALL_SPEC

    estimate = genrbi.estimate_build(SMALL_SPEC)
    assert estimate.plan_count == 3 * 2 * 3 * 8 * 4 * 4 * 4
    assert estimate.size_bytes == pytest.approx(database_path.stat().st_size, rel=0.02)
    result = run_cli("build", "--dry-run", "--output", tmp_path / "d.h5")
    assert "267,540" in result.out
    assert "Estimated time" in result.out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["jacket", "ship-hull", "monopile", "seven-parameters"])
def test_the_ready_specs_calibrate_at_the_ends_of_their_axes(tmp_path, name):
    document = tomllib.loads((ROOT / "database" / f"{name}.toml").read_text())
    spec = load_spec(document)
    assert layout.size_bytes(spec) < 250e6
    ends = {f"axes__{axis}": [nodes[0], nodes[-1]] for axis, nodes in spec.axes.numeric().items()}
    genrbi.build(changed(document, verification_points=1, **ends), output=tmp_path / "d.h5")
    assert genrbi.open_database(tmp_path / "d.h5").info()["largest_calibration_residual"] <= 0.15
