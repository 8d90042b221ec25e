"""The bulk kernel against `HotSpotPlanner.plan_in_steps`, which plans one hot spot by itself."""

import gc
import itertools
import pickle
import random
import threading

import pytest
from drawn import plans_of
from support import HOT_SPOT, TINY_SPEC, changed

import genrbi
from genrbi._core.collector import collecting_rarely
from genrbi.grid.spec import EMBEDDED_DATABASE
from genrbi.hot_spots import bulk
from genrbi.hot_spots.planner import HotSpotPlanner

NOT_PLAIN = (
    {"method": "interpolate"},
    {"threshold": "optimal"},
    {"threshold_kind": "cumulative"},
    {"campaign_interval_years": 3},
    {"history": [{"year": 0, "outcome": "repaired"}]},
    {"history": [{"year": 0, "outcome": "indication"}]},
    {"repair_depth_mm": 1},
    {"thickness_mm": 400},
    {"threshold": 1e-8},
)


def clean_past(draw, life):
    """Up to four clean results by any method, some of this year. The current year may be left out."""
    now = draw.randrange(life)
    methods = [None, None, "mpi_underwater", "visual_difficult", "ultrasonic", "fmd"]
    years = [draw.choice([now, draw.randint(0, now)]) for _ in range(draw.randint(0, 4))]
    history = [{"year": year, "outcome": "no_indication", "ndt": draw.choice(methods)} for year in years]
    return {"history": history, "current_year": draw.choice([now, now, None])}


def fleet(count):
    """Synthetic hot spots, mostly plain, and half in service. Some cannot hold their threshold, or are refused."""
    draw = random.Random(0)
    costs = {"cost_inspection": 8e3, "cost_repair": 1e5, "cost_failure": 5e6, "discount_rate": 0.02}
    return [
        {
            "id": number,
            "detail": draw.choice(["F", "W1", "T"]),
            "environment": draw.choice(["air", "seawater_cp"]),
            "ndt": draw.choice(["mpi_above_water", "mpi_underwater", "visual_difficult"]),
            "fatigue_life_years": 10 * 300 ** draw.random(),
            "thickness_mm": draw.uniform(12, 80),
            "service_life_years": (life := draw.randint(1, 40)),
            "threshold": 1e-5 * 1000 ** draw.random(),
            "repair_rule": draw.choice(["as_new", "as_no_indication"]),
            "commissioned_year": draw.choice([2001, 2060]),
            "access_group": draw.choice([None, "tank"]),
            **draw.choice([{}, costs]),
            **draw.choice([{}, clean_past(draw, life)]),
            **(draw.choice(NOT_PLAIN) if draw.random() < 0.1 else {}),
        }
        for number in range(count)
    ]


def alone(database, hot_spot):
    try:
        return HotSpotPlanner(database.generic, genrbi.HotSpot.parse(hot_spot)).plan_in_steps()
    except genrbi.InputError as error:
        return hot_spot["id"], error.problems[0].field


def test_many_hot_spots_get_the_plans_that_each_gets_alone(database):
    hot_spots = fleet(1500)
    expected = [alone(database, hot_spot) for hot_spot in hot_spots]
    batch = database.plans(hot_spots)
    assert batch.plans == [each for each in expected if isinstance(each, genrbi.Plan)]
    assert [(error.id, error.field) for error in batch.errors] == [each for each in expected if isinstance(each, tuple)]
    assert {plan.status for plan in batch.plans} == {"met", "in_doubt", "not_met", "not_checked", "overdue"}
    assert {plan.adjusted for plan in batch.plans} == {True, False}


def test_after_a_few_plans_one_hot_spot_is_planned_by_the_kernel_too(database, monkeypatch):
    clean = [{"year": 4, "outcome": "no_indication", "ndt": "mpi_underwater"}, {"year": 6, "outcome": "no_indication"}]
    hot_spots = [HOT_SPOT, HOT_SPOT | {"current_year": 1}, HOT_SPOT | {"current_year": 6, "history": clean}]
    expected = [alone(database, hot_spot) for hot_spot in hot_spots]
    monkeypatch.setattr(bulk, "_single_plans", itertools.count(bulk._FEW_PLANS))
    assert database.plan(HOT_SPOT, current_year=15).status == "overdue"
    monkeypatch.delattr(HotSpotPlanner, "plan_in_steps")
    assert [database.plan(hot_spot) for hot_spot in hot_spots] == expected


@pytest.mark.parametrize("largest_table_bytes", [0, 1e9])
def test_a_grid_of_any_size_is_planned_in_bulk_without_stored_plans(monkeypatch, largest_table_bytes):
    monkeypatch.setattr("genrbi.grid.lookup._LARGEST_TABLE_BYTES", largest_table_bytes)
    database = genrbi.open_database(EMBEDDED_DATABASE)
    hot_spots = [HOT_SPOT | {"fdf": 3 + step / 20, "thickness_mm": 10 + step / 2} for step in range(150)]
    hot_spots += [each | {"history": [{"year": 3, "outcome": "no_indication"}]} for each in hot_spots[::10]]
    expected = [alone(database, hot_spot) for hot_spot in hot_spots]
    monkeypatch.delattr(HotSpotPlanner, "plan_in_steps")
    assert database.plans(hot_spots).plans == expected


@pytest.mark.parametrize("interval", [1, 5])
def test_plain_hot_spots_that_cannot_hold_their_threshold_are_not_met(database, interval):
    """By eye, and with a life of 10 to 30 years, no years hold 1e-5 for long."""
    weak = [HOT_SPOT | {"fdf": 0.5 + step / 20, "ndt": "visual_difficult", "threshold": 1e-5} for step in range(20)]
    programme = genrbi.plan_programme(database, weak, baseline_interval_years=interval)
    for plan in (*database.plans(weak).plans, *plans_of(programme)):
        assert (plan.status, max(plan.annual_failure_probability) > 1e-5) == ("not_met", True)


def test_hot_spots_whose_latest_years_and_whose_topped_up_interval_differ_in_holding(database, monkeypatch):
    """The first holds only with more than its latest years. The second's topped-up interval needs still more."""
    by_eye = {"ndt": "visual_difficult"}
    hot_spots = [
        by_eye | {"detail": "W1", "fatigue_life_years": 23, "thickness_mm": 50, "threshold": 1e-3},
        by_eye | {"detail": "W1", "fatigue_life_years": 56, "thickness_mm": 57, "service_life_years": 40},
    ] * 10
    in_bulk = genrbi.plan_programme(database, hot_spots, baseline_interval_years=2)
    assert all(max(plan.annual_failure_probability) <= plan.threshold for plan in plans_of(in_bulk))
    monkeypatch.setattr(bulk, "is_plain", lambda _: False)
    assert in_bulk.to_dict() == genrbi.plan_programme(database, hot_spots, baseline_interval_years=2).to_dict()


@pytest.mark.parametrize("interval", [1, 5, 200])
def test_a_programme_is_that_of_its_hot_spots_one_by_one(database, monkeypatch, interval):
    def programme():
        return genrbi.plan_programme(database, fleet(400), baseline_interval_years=interval)

    monkeypatch.setattr(bulk, "_LARGEST_CHUNK", 70)
    in_bulk = programme()
    monkeypatch.setattr(bulk, "is_plain", lambda _: False)
    one_by_one = programme()
    assert in_bulk.to_dict() == one_by_one.to_dict()
    assert genrbi.render_programme(in_bulk, "csv") == genrbi.render_programme(one_by_one, "csv")
    rows = [error.row for error in in_bulk.errors]
    assert len(rows) > 5
    assert rows == sorted(rows)


@pytest.mark.parametrize(
    "changes", [{"threshold_kind": "cumulative"}, {"model__growth_law": "bs7910"}, {"axes__initiation_share": [0, 0.2]}]
)
def test_other_kinds_of_database(tmp_path, changes):
    genrbi.build(changed(TINY_SPEC, verification_points=1, **changes), output=tmp_path / "other.h5")
    database = genrbi.open_database(tmp_path / "other.h5")
    own = {"initiation_share": 0.1} if "axes__initiation_share" in changes else {}
    hot_spots = [HOT_SPOT | own | {"fdf": 2 + step / 7, "threshold": 3e-4} for step in range(14)]
    assert database.plans(hot_spots).plans == [alone(database, hot_spot) for hot_spot in hot_spots]


def test_a_database_and_a_programme_can_be_sent_to_another_process(database):
    hot_spots = fleet(100)
    programme = genrbi.plan_programme(database, hot_spots[:1] * 70)
    assert pickle.loads(pickle.dumps(programme)).to_dict() == programme.to_dict()
    assert pickle.loads(pickle.dumps(database)).plans(hot_spots) == database.plans(hot_spots)


def test_overlapping_batches_leave_the_collector_as_they_found_it(database):
    before = gc.get_threshold()
    first = collecting_rarely()
    first.__enter__()

    def hot_spots():
        ending = threading.Thread(target=first.__exit__, args=(None, None, None))
        ending.start()
        ending.join()
        assert gc.get_threshold()[0] > before[0]
        yield HOT_SPOT
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        database.plans(hot_spots())
    assert gc.get_threshold() == before


def test_a_field_that_the_kernel_does_not_know_takes_the_plain_way(database):
    class WithNewField(genrbi.HotSpot):
        deferral_years: int | None = None

    def is_plain(**fields):
        return bulk.is_plain(HotSpotPlanner(database.generic, WithNewField.parse(HOT_SPOT | fields)))

    assert is_plain()
    assert is_plain(**database.plan(HOT_SPOT).hot_spot)
    assert not is_plain(deferral_years=2)
