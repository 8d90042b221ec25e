import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import HOT_SPOT, OFF_NODE, SMALL_SPEC, refusal

from genrbi.grid import model
from genrbi.grid.axes import Axes
from genrbi.grid.spec import load_spec
from genrbi.inspection.detection import NDT_METHODS
from genrbi.physics.details import PARAMETERS
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.deterioration.time_scale import LognormalScale
from genrbi.planning.reliability.engines import QuadratureEngine, given_plan

AXES = SMALL_SPEC["axes"]


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


HOT_SPOTS = st.fixed_dictionaries(
    {
        **{name: st.sampled_from(AXES[name]) for name in ("detail", "environment", "ndt")},
        "fatigue_life_years": log_uniform(10, 2000),
        "thickness_mm": log_uniform(12, 80),
        "stress_cov": st.floats(0.15, 0.35),
        "threshold": log_uniform(1e-5, 1e-2),
        "service_life_years": st.integers(1, 40),
    }
)


@given(HOT_SPOTS)
def test_a_checked_plan_says_truly_whether_it_holds_its_threshold(database, hot_spot):
    plan = database.plan(hot_spot)
    direct = database.evaluate(hot_spot, inspection_years=plan.inspection_years, method="direct")
    assert plan.meets_threshold == (max(plan.annual_failure_probability) <= hot_spot["threshold"])
    assert plan.annual_failure_probability == pytest.approx(direct.annual_failure_probability, rel=0.05, abs=1e-6)
    assert plan.adjusted == (plan.inspection_years != database.plan(hot_spot, method="interpolate").inspection_years)
    if not plan.meets_threshold:
        yearly = database.evaluate(hot_spot, inspection_years=list(range(1, hot_spot["service_life_years"])))
        assert not yearly.meets_threshold
        assert "not met" in plan.warnings[0]


@given(HOT_SPOTS, st.floats(1.01, 5))
def test_a_longer_fatigue_life_never_brings_the_first_inspection_forward(database, hot_spot, factor):
    longer = database.plan(hot_spot, fatigue_life_years=hot_spot["fatigue_life_years"] * factor)
    shorter = database.plan(hot_spot)
    if max(shorter.annual_failure_probability) < 1e-3 and hot_spot["ndt"] != "visual_difficult":
        assert [*longer.inspection_years, math.inf][0] >= [*shorter.inspection_years, math.inf][0]


def test_no_inspection_could_be_a_year_later(database):
    plan = database.plan(OFF_NODE)
    assert len(plan.inspection_years) > 1
    assert [int(time) for time in plan.inspection_times] == plan.inspection_years
    for count, year in enumerate(plan.inspection_years):
        without = database.evaluate(OFF_NODE, inspection_years=plan.inspection_years[:count])
        assert without.annual_failure_probability[year] > OFF_NODE["threshold"]


def test_earlier_inspections_are_added_where_the_latest_are_not_enough(database):
    from genrbi.hot_spots.planner import HotSpotPlanner
    from genrbi.hot_spots.request import HotSpot

    hot_spot, rescued = {"detail": "F", "thickness_mm": 12, "ndt": "visual_difficult"}, 0
    for fdf, threshold in itertools.product((1, 2, 4, 8), np.geomspace(1e-5, 1e-2, 40)):
        planner = HotSpotPlanner(database.generic, HotSpot.parse(hot_spot | {"fdf": fdf})).planner
        engine = planner.model.engine(planner.rule)
        latest = engine.follow(threshold, np.ones(20, bool), np.zeros(20, bool), np.full(20, 20))
        if latest.peak > threshold >= given_plan(engine, range(1, 20)).peak:
            rescued += 1
            assert database.plan(hot_spot, fdf=fdf, threshold=threshold).meets_threshold
    assert rescued > 0


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"fdf": 0.5, "stress_cov": 0.35}, "before year 1"),
        ({"fdf": 3, "ndt": "visual_difficult", "thickness_mm": 12}, "every year"),
    ],
)
@pytest.mark.parametrize("method", ["checked", "direct"])
def test_a_plan_that_cannot_hold_says_why(database, fields, why, method):
    plan = database.plan(HOT_SPOT, threshold=1e-5, method=method, **fields)
    assert plan.meets_threshold is False
    assert why in plan.warnings[0]
    unchecked = database.plan(HOT_SPOT, threshold=1e-5, method="interpolate", **fields)
    assert unchecked.meets_threshold is None
    assert "cannot hold" in unchecked.warnings[1]


def test_only_the_fatigue_life_matters_to_the_probabilities(database):
    by_fdf = database.plan(HOT_SPOT, fdf=2, service_life_years=30)
    by_life = database.plan(detail="F", thickness_mm=25, fatigue_life_years=60, service_life_years=30)
    assert by_fdf.annual_failure_probability == by_life.annual_failure_probability
    assert by_fdf.annual_failure_probability[:20] == pytest.approx(
        database.plan(HOT_SPOT).annual_failure_probability, rel=1e-3
    )


@pytest.mark.parametrize("method", ["interpolate", "checked", "direct"])
def test_the_callers_costs_apply(database, method):
    own = {"cost_inspection": 5000, "cost_repair": 80_000, "cost_failure": 2e6}
    relative = database.plan(OFF_NODE, method=method).expected_cost
    cost = database.plan(OFF_NODE, method=method, **own).expected_cost
    expected = (relative.inspection * 5e6, relative.repair * 8e6, relative.failure * 2e6)
    assert (cost.inspection, cost.repair, cost.failure, cost.total) == pytest.approx((*expected, sum(expected)))
    assert database.plan(OFF_NODE, method=method, discount_rate=0).expected_cost.total > relative.total


def test_undiscounted_costs_are_counts(database):
    plan = database.plan(HOT_SPOT, discount_rate=0, repair_rule="as_no_indication")
    alive = np.cumprod(1 - np.array(plan.annual_failure_probability))
    assert plan.expected_cost.failure == pytest.approx(1 - alive[-1])
    assert plan.expected_cost.inspection == pytest.approx(0.001 * sum(alive[y - 1] for y in plan.inspection_years))


@pytest.mark.parametrize("highest", [1e-4, 1e-3, 1e-2])
def test_optimal_is_the_cheapest_threshold_allowed(database, highest):
    costs = {t: database.plan(HOT_SPOT, threshold=t).expected_cost.total for t in AXES["threshold"] if t <= highest}
    plan = database.plan(HOT_SPOT, threshold="optimal", max_threshold=highest)
    assert plan.threshold == min(costs, key=costs.get)
    comparison = database.thresholds(HOT_SPOT, max_threshold=highest)
    assert comparison.optimal.threshold == plan.threshold
    assert comparison.cheapest.expected_cost.total <= plan.expected_cost.total
    assert max(comparison.cheapest.annual_failure_probability) <= highest
    assert comparison.fixed_intervals[6].inspection_years == [6, 12, 18]


def test_an_fdf_above_the_grid_gets_the_top_nodes_plan(database):
    plan = database.plan(HOT_SPOT, fdf=5000)
    assert plan.annual_failure_probability == database.plan(HOT_SPOT, fdf=100).annual_failure_probability
    assert "top of the grid" in plan.warnings[0]


def test_classes_select_details_in_any_case(database):
    assert (
        database.plan(HOT_SPOT, detail=" e ").expected_cost
        == database.plan(HOT_SPOT, detail="Transverse_Attachment").expected_cost
    )
    assert "root" in database.plan(HOT_SPOT, detail="w2").warnings[0]
    assert "unwelded" in refusal(database.plan, HOT_SPOT, detail="B1").message


def test_the_echo_is_a_request_with_its_defaults(database):
    plan = database.plan(HOT_SPOT, id="0012", environment="seawater_cp", commissioned_year=2020)
    assert (plan.hot_spot["id"], plan.hot_spot["ndt"], plan.hot_spot["cost_repair"]) == ("0012", "mpi_underwater", 0.01)
    assert plan.calendar_years == [2020 + year for year in plan.inspection_years]
    assert database.plan(plan.hot_spot) == plan


@pytest.mark.parametrize(
    ("field", "value", "allowed"),
    [
        ("thickness_mm", 100, "12 to 80"),
        ("fdf", 0.4, "0.5 to 100"),
        ("stress_cov", 0.1, "0.15 to 0.35"),
        ("threshold", 1e-6, "1e-05 to 0.01"),
        ("service_life_years", 41, "1 to 40"),
        ("environment", "free_corrosion", "air, seawater_cp"),
        ("ndt", "ultrasonic", "mpi_above_water"),
        ("detail", "D", "tubular_joint"),
        ("weibull_shape", 1.1, "only 0.9"),
    ],
)
def test_nothing_is_extrapolated(database, field, value, allowed):
    for method in ("interpolate", "checked"):
        problem = refusal(database.plan, HOT_SPOT | {field: value}, method=method)
        assert (problem.field, problem.value) == (field, value)
        assert allowed in problem.allowed
        assert "method=direct" in problem.message
    assert database.plan(HOT_SPOT | {field: value}, method="direct").method == "direct"


def test_a_batch_loses_no_row_to_another(database):
    batch = database.plans([HOT_SPOT | {"id": "a"}, HOT_SPOT | {"id": "b", "fdf": -1}, 7, HOT_SPOT | {"id": 4}])
    assert [plan.hot_spot["id"] for plan in batch.plans] == ["a", 4]
    assert [(e.row, e.id, e.field) for e in batch.errors] == [(2, "b", "fdf"), (3, None, "input")]


def test_every_parameter_can_be_an_axis():
    assert set(PARAMETERS) <= set(Axes.model_fields)


@pytest.mark.parametrize("options", [{}, {"initiation_share": 0.5}, {"growth_law": "bs7910"}], ids=str)
@pytest.mark.parametrize("detail", ["butt_weld", "tubular_joint"])
@pytest.mark.parametrize("thickness", [8, 150])
@pytest.mark.slow
def test_the_stored_counts_of_curves_are_converged(detail, thickness, options, monkeypatch):
    spec = load_spec(SMALL_SPEC | {"model": options})
    values = spec.parameters(detail) | {"thickness_mm": thickness}
    finer = model.Resolution(*(3 * count for count in model.resolution(spec)))
    for fdf, cov in ((0.5, 0.1), (0.5, 0.4), (3, 0.1), (3, 0.4)):
        node = (spec, detail, "air", values | {"fdf": fdf, "stress_cov": cov}, 60)
        stored = model.calibrated_model(*node)
        with monkeypatch.context() as patch:
            patch.setattr(model, "resolution", lambda *_: finer)
            patch.setattr(model, "CURVE_ROWS", 4 * model.CURVE_ROWS)
            fine = model.calibrated_model(*node)
        fit = stored.calibration
        for ndt, threshold in itertools.product(("mpi_good", "visual_easy"), (1e-5, 1e-3)):
            usual, converged = (
                QuadratureEngine(
                    LognormalScale(fit.location, fit.scatter).failure_times(
                        m.curves.weight, m.curves.log_life, np.arange(61.0), m.time_refinement
                    ),
                    m.no_indication((NDT_METHODS[ndt],))[0],
                )
                for m in (stored, fine)
            )
            branch = threshold_plan(usual, threshold)
            exact = given_plan(converged, branch.years).annual_pf
            assert branch.annual_pf[exact > 1e-6] == pytest.approx(exact[exact > 1e-6], rel=0.01)
