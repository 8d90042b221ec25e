"""An answer says when its model, its database or its history is in doubt."""

import shutil

import h5py
import pytest
from support import HOT_SPOT

import genrbi
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.inspection.evidence import Observation, RenewalPeriod
from genrbi.planning.updating import posterior


def measured(year, depth_mm, sizing_std_mm):
    return {"year": year, "outcome": "measured", "depth_mm": depth_mm, "sizing_std_mm": sizing_std_mm}


def notices(plan, code):
    return [notice for notice in plan.notices if notice.code == code]


def test_a_deep_crack_in_a_young_strong_weld_is_a_surprise(database):
    plan = database.plan(HOT_SPOT, fdf=14, history=[measured(2, 5, 0.5)])
    (surprise,) = notices(plan, "surprising_outcome")
    assert (surprise.level, surprise.field) == ("danger", "history")
    assert "year 2" in surprise.message
    assert surprise.message in plan.warnings


def test_an_ordinary_crack_raises_no_doubt(database):
    plan = database.plan(HOT_SPOT, history=[measured(8, 1, 0.5)])
    assert not notices(plan, "surprising_outcome")
    assert not notices(plan, "integration_coarse")


def test_no_depth_is_believed_more_closely_than_two_per_cent(database):
    def annual(sizing_std_mm):
        plan = database.evaluate(HOT_SPOT, history=[measured(8, 4, sizing_std_mm)], inspection_years=[])
        return plan.annual_failure_probability

    at_the_floor = annual(0.08)
    assert annual(0.02) == at_the_floor
    assert annual(0.09) != at_the_floor


def test_an_integration_that_does_not_settle_says_so(database, monkeypatch):
    monkeypatch.setattr(posterior, "_LEVELS", ((1, 1), (2, 8)))
    plan = database.plan(HOT_SPOT, history=[measured(8, 2, 0.05)])
    (doubt,) = notices(plan, "integration_coarse")
    assert doubt.message in plan.warnings


def test_a_plan_from_an_integration_that_did_not_settle_is_not_called_met(database):
    """With 300 times the work allowed, this history needs inspections in years that the bounded plan passes over."""
    history = [measured(1 + n // 4, 0.5 + n / 100, 0.5) for n in range(200)]
    plan = database.plan(HOT_SPOT, method="direct", service_life_years=200, threshold=1e-3, history=history)
    assert notices(plan, "integration_coarse")
    assert plan.status == "in_doubt"


def test_a_calibration_outside_the_tolerance_says_so(database, monkeypatch):
    assert not notices(database.plan(HOT_SPOT, method="direct"), "calibration_loose")
    strict = database.generic.spec.model_copy(update={"calibration_tolerance": 1e-4})
    monkeypatch.setattr(database.generic, "spec", strict)
    plan = database.plan(HOT_SPOT, method="direct")
    (doubt,) = notices(plan, "calibration_loose")
    assert doubt.message in plan.warnings


@pytest.mark.parametrize("step", [-1, 1], ids=["older", "newer"])
def test_a_database_of_another_model_version_says_so_in_its_answers(database, database_path, tmp_path, step):
    path = shutil.copy(database_path, tmp_path / "other.h5")
    with h5py.File(path, "r+") as file:
        version = int(file.attrs["model_version"]) + step
        file.attrs["model_version"] = version
    other = genrbi.open_database(path)
    for plan in (
        other.plan(HOT_SPOT),
        other.plan(HOT_SPOT, method="interpolate"),
        other.evaluate(HOT_SPOT, inspection_years=[5]),
    ):
        (doubt,) = notices(plan, "database_model_differs")
        assert f"built with model version {version}," in doubt.message
        assert doubt.message in plan.warnings
    assert not notices(other.plan(HOT_SPOT, method="direct"), "database_model_differs")
    assert not notices(database.plan(HOT_SPOT), "database_model_differs")


def test_the_chances_of_an_indication_and_of_none_add_up_to_one(database):
    planner = HotSpotPlanner(database.generic, genrbi.HotSpot.parse(HOT_SPOT)).planner
    past = Observation(8, "clean", "mpi_above_water", "in year 8", 0)
    model, new = planner.model.deterioration.tables, planner.model.own.failure_times
    crack = past._replace(result="crack")
    failure_times, chances = posterior.given_history(model, new, RenewalPeriod(0, [crack]))
    found, missed = chances[crack], posterior.given_history(model, new, RenewalPeriod(0, [past]))[1][past]
    assert found + missed == pytest.approx(1, rel=1e-5)
    assert failure_times.mass.sum() == pytest.approx(1, rel=1e-5)
