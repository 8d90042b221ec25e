"""A system of one hot spot, whose failure is the collapse, is that hot spot."""

import numpy as np
import pytest
from support import HOT_SPOT

import genrbi

STRATEGIES = {
    "repair by size": {"repair_depth_mm": 1.5},
    "load changes": {"load_changes": [{"year": 8, "stress_factor": 1.2, "environment": "free_corrosion"}]},
    "dependent misses": {"inspection_correlation": 0.4},
    "flooded members": {"ndt": "fmd"},
    "a length": {"history": [{"year": 3, "outcome": "measured", "length_mm": 6, "sizing_std_mm": 3}]},
    "a repair": {"history": [{"year": 3, "outcome": "ground", "depth_mm": 1.5}]},
}


def system_of(database, *hot_spots, **fields):
    return genrbi.plan_system(database, hot_spots=[{"collapse_probability": 1} | each for each in hot_spots], **fields)


@pytest.mark.parametrize("correlation", [0, 0.5])
@pytest.mark.parametrize("name", STRATEGIES)
def test_a_member_has_the_probabilities_of_the_hot_spot(database, name, correlation):
    hot_spot = HOT_SPOT | STRATEGIES[name] | {"inspection_years": [6, 12]}
    alone = database.evaluate(hot_spot).annual_failure_probability
    member = system_of(database, hot_spot, correlation=correlation).plans[0].annual_failure_probability
    if name == "a repair" and correlation:
        assert (np.array(member) >= alone).all()
    else:
        assert member == pytest.approx(alone, rel=0.04, abs=1e-7)


def test_choices_are_made_for_each_member(database):
    options = {"ndt_options": {"mpi_above_water": 0.002, "mpi_underwater": 0.02}, "repair_depth_mm": "optimal"}
    [plan] = system_of(database, HOT_SPOT | options).plans
    assert set(plan.inspection_methods) == {"mpi_above_water"}
    assert plan.repair_depth_mm > 0
    expected = database.evaluate(
        HOT_SPOT | options, repair_depth_mm=plan.repair_depth_mm, inspection_years=plan.inspection_years
    )
    assert plan.expected_cost.total == pytest.approx(expected.expected_cost.total, rel=0.01)


def test_a_robust_system_holds_under_another_crack_model(database):
    years = system_of(database, HOT_SPOT, robust=True).plans[0].inspection_years
    assert database.evaluate(HOT_SPOT, method="direct", initiation_share=0.35, inspection_years=years).meets_threshold


def test_a_small_consequence_keeps_its_interval_its_class_and_its_follow_up(database):
    minor = HOT_SPOT | {"collapse_probability": 1e-6, "cost_failure": 1e-6, "cost_inspection": 1, "cost_repair": 1}
    crack = {"history": [{"year": 3, "outcome": "measured", "depth_mm": 1}]}
    by_class = {"consequence_class": "low", "consequence_thresholds": "jcss"}
    idle, regular, classed, cracked = system_of(
        database, minor, minor | {"longest_interval_years": 6}, minor | by_class, minor | crack, current_year=3
    ).plans
    assert (idle.inspection_years, regular.inspection_years) == ([], [6, 12, 18])
    assert max(classed.annual_failure_probability) <= classed.threshold == 1e-4
    assert (cracked.inspection_years, cracked.cracked) == (
        database.plan(minor_alone := HOT_SPOT | crack).inspection_years,
        True,
    )
    assert database.plan(minor_alone).inspection_years


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_a_through_crack_is_a_failed_member(database, correlation):
    failed = HOT_SPOT | {"collapse_probability": 0.01, "history": [{"year": 5, "outcome": "flooded"}]}
    system = system_of(database, failed, correlation=correlation)
    assert system.annual_system_failure_probability[5] == pytest.approx(0.01)
    assert (system.meets_threshold, system.plans[0].cracked) == (False, True)
