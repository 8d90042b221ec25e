import itertools

import numpy as np
import pytest
import xarray
from scipy.interpolate import RegularGridInterpolator
from support import OFF_NODE, SMALL_SPEC, TINY_SPEC, changed, refusal

import genrbi
from genrbi.grid.interpolation import CUBIC, stencil

NUMERIC = ("fdf", "thickness_mm", "stress_cov", "threshold")
CATEGORY = {"detail": "tubular_joint", "environment": "seawater_cp", "ndt": "mpi_underwater"}


@pytest.fixture(scope="module")
def stored(database_path):
    return xarray.load_dataset(database_path).sel(CATEGORY)


def costs_of(plan):
    return [getattr(plan.expected_cost, kind) for kind in ("inspection", "repair", "failure", "total")]


def test_nodes_give_their_stored_values(database, stored):
    for values in itertools.product(*(SMALL_SPEC["axes"][name] for name in NUMERIC)):
        at = dict(zip(NUMERIC, values, strict=True))
        node, plan = stored.sel(at), database.plan(CATEGORY | at, method="interpolate")
        times = node.inspection_time.values
        assert plan.inspection_years == (np.flatnonzero(node.inspected.values[:19]) + 1).tolist()
        assert plan.inspection_times == pytest.approx(times[times < 20], rel=1e-12)
        assert plan.annual_failure_probability == pytest.approx(
            node.annual_failure_probability.values[:20], rel=1e-12, abs=1e-44
        )
        assert costs_of(plan) == pytest.approx(node.expected_cost.values, rel=1e-12, abs=0)


def test_between_nodes_it_agrees_with_scipy(database, stored):
    def scaled(name, values):
        return values if name == "stress_cov" else np.log(values)

    axes = [scaled(name, stored[name].values) for name in NUMERIC]
    times = stored.inspection_time.values.astype(float)
    intervals = times - np.floor(np.concatenate((0 * times[..., :1], times[..., :-1]), axis=-1))
    log_interval, cost, log_annual = (
        RegularGridInterpolator(axes, values)
        for values in (
            np.log(intervals),
            stored.expected_cost.values,
            np.log(stored.annual_failure_probability.values.astype(float)),
        )
    )
    random = np.random.default_rng(3)
    for _ in range(200):
        point = [random.uniform(axis[0], axis[-1]) for axis in axes]
        at = {name: x if name == "stress_cov" else np.exp(x) for name, x in zip(NUMERIC, point, strict=True)}
        plan = database.plan(CATEGORY | at, method="interpolate")
        steps = np.exp(log_interval(point)[0])
        expected = steps + np.concatenate(([0], np.floor(steps).cumsum()[:-1]))
        assert plan.inspection_times == pytest.approx(expected[expected < 20], rel=1e-9)
        assert costs_of(plan) == pytest.approx(cost(point)[0], rel=1e-9)
        assert plan.annual_failure_probability == pytest.approx(np.exp(log_annual(point)[0, :20]), rel=1e-9, abs=0)


def test_at_a_node_the_three_methods_agree(database):
    at = CATEGORY | {"fatigue_life_years": 40, "thickness_mm": 40, "stress_cov": 0.2, "service_life_years": 40}
    direct = database.plan(at, method="direct")
    for method in ("interpolate", "checked"):
        plan = database.plan(at, method=method)
        assert (plan.inspection_years, plan.adjusted) == (direct.inspection_years, False)
        assert costs_of(plan) == pytest.approx(costs_of(direct), rel=1e-5)


def test_the_cubic_stencil_is_exact_for_cubics():
    nodes = np.array([[0.0, 0.3, 1.0, 1.2, 2.5, 3.0]])
    for x in np.linspace(0, 3, 31):
        index, weight = stencil(nodes, np.array([6]), np.array([1]), 0, np.array([x]), CUBIC)
        assert weight @ (nodes[0, index] ** 3 - nodes[0, index]) == pytest.approx(x**3 - x, abs=1e-12)


def test_single_node_axes_and_the_ends_of_log_axes(tmp_path):
    spec = changed(TINY_SPEC, axes__fdf={"start": 0.7, "stop": 9.1, "count": 4}, axes__threshold=3e-4)
    genrbi.build(spec, output=tmp_path / "d.h5")
    database = genrbi.open_database(tmp_path / "d.h5")
    for life in (14, 0.7 * 20, 182, 9.1 * 20):
        plan = database.plan(detail="F", thickness_mm=25, fatigue_life_years=life, threshold=3e-4)
        assert (plan.adjusted, plan.warnings) == (False, [])
    assert refusal(database.plan, detail="F", thickness_mm=26, fdf=3, threshold=3e-4).allowed == "only 25"


def test_large_families_of_curves_give_the_same_answer(database_path, database, monkeypatch):
    monkeypatch.setattr("genrbi.grid.lookup._LARGEST_TABLE_BYTES", 0)
    for ndt in ("mpi_underwater", "visual_difficult"):
        plan = genrbi.open_database(database_path).plan(OFF_NODE, ndt=ndt)
        direct = database.evaluate(OFF_NODE, ndt=ndt, method="direct", inspection_years=plan.inspection_years)
        assert plan.annual_failure_probability == pytest.approx(direct.annual_failure_probability, rel=0.02)


def test_verification_passes_on_a_fair_grid(database):
    figures = database.verify(150)
    assert figures["passed"]
    assert figures["checked"]["plans_judged"] > 80
    assert figures["checked"]["worst_ratio"] < 1.05 < figures["interpolate"]["worst_ratio"]
    assert database.verify(40, seed=0) == database.info()["verification"]


def test_a_coarse_grid_fails_verification_and_its_answers_say_so(tmp_path):
    coarse = {"axes__fdf": [0.5, 100], "axes__thickness_mm": [8, 150], "axes__stress_cov": [0.1, 0.4]}
    genrbi.build(changed(TINY_SPEC, verification_points=150, **coarse), output=tmp_path / "d.h5")
    database = genrbi.open_database(tmp_path / "d.h5")
    assert not database.info()["verification"]["passed"]
    assert "coarse" in database.plan(detail="F", thickness_mm=25, fdf=3).warnings[0]
