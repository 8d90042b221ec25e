"""Format 2, against the same grid with its plans stored; and the database that the package holds."""

import json
import pickle
import shutil

import h5py
import numpy as np
import pytest
import xarray
from support import HOT_SPOT, OFF_NODE, SMALL_SPEC, TINY_SPEC, changed, refusal, run_cli

import genrbi
from genrbi import database as opening
from genrbi.building.embedded import embedded_spec
from genrbi.building.verification import random_hot_spot
from genrbi.grid import layout, store
from genrbi.grid.spec import EMBEDDED_DATABASE, load_spec

TINY = changed(TINY_SPEC, store_plans=False)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("calibrations") / "small.h5"
    genrbi.build(changed(SMALL_SPEC, store_plans=False), output=path)
    return path


@pytest.fixture(scope="module")
def small(path):
    return genrbi.open_database(path)


def without_hash(plan):
    return plan.to_dict() | {"database": None}


def test_it_holds_no_plans_and_xarray_reads_it(path, database_path):
    data, whole = xarray.load_dataset(path), xarray.load_dataset(database_path)
    assert (data.format_version, whole.format_version) == (2, 1)
    assert "store_plans" not in whole.spec  # Or the hashes of format 1 would change.
    assert set(data) == {name for name in whole if name.startswith(("calibration_", "curve_"))}
    assert data.calibration_location.equals(whole.calibration_location)
    assert abs(data.curve_depth_mm / whole.curve_depth_mm - 1).max() <= 1e-3


def test_interpolated_answers_are_those_of_the_stored_plans(small, database):
    for number in range(40):
        hot_spot = random_hot_spot(database.generic.spec, 7, number) | {"method": "interpolate"}
        assert without_hash(small.plan(hot_spot)) == without_hash(database.plan(hot_spot))


@pytest.mark.parametrize(
    "changes",
    [
        {"threshold_kind": "cumulative"},
        {"model__growth_law": "bs7910", "axes__environment": ["air", "seawater_cp"], "axes__fdf": [2, 4]},
        {"axes__initial_depth_mm": [0.05, 0.2], "axes__weibull_shape": [0.8, 1], "axes__initiation_share": [0, 0.2]},
    ],
)
def test_so_they_are_on_other_grids(tmp_path, changes):
    answers = []
    for spec in (TINY, TINY_SPEC):
        genrbi.build(changed(spec, verification_points=1, **changes), output=tmp_path / "d.h5")
        database = genrbi.open_database(tmp_path / "d.h5")
        hot_spots = [random_hot_spot(database.generic.spec, 7, number) for number in range(4)]
        answers.append([without_hash(database.plan(each, method="interpolate")) for each in hot_spots])
    assert answers[0] == answers[1]


STEEL = {"toughness_mpa_sqrt_m": 80, "yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 200}


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"threshold": "optimal"},
        {"repair_depth_mm": 2},
        {"fracture": STEEL},
        {"history": [{"year": 9, "outcome": "measured", "depth_mm": 2}]},
        {"history": [{"year": 9, "outcome": "measured", "depth_mm": 12}]},
    ],
)
def test_rounded_crack_sizes_leave_a_checked_plan_as_it_is(small, database, fields):
    rounded, exact = (each.plan(OFF_NODE, **fields) for each in (small, database))
    assert (rounded.inspection_years, rounded.status) == (exact.inspection_years, exact.status)
    assert rounded.annual_failure_probability == pytest.approx(exact.annual_failure_probability, rel=0.01, abs=1e-7)
    assert not rounded.adjusted


def test_it_can_be_sent_to_another_process(small):
    copy = pickle.loads(pickle.dumps(small))
    assert copy.plan(OFF_NODE, method="interpolate") == small.plan(OFF_NODE, method="interpolate")


def test_damage_is_refused_or_changes_no_answer(tmp_path):
    path = tmp_path / "d.h5"
    genrbi.build(TINY, output=path)
    whole = path.read_bytes()
    with h5py.File(path) as file:
        chunks = [file[name].id.get_chunk_info(0) for name in file if file[name].chunks]
    assert len(chunks) == 7
    for chunk in chunks:
        damaged = bytearray(whole)
        damaged[chunk.byte_offset + chunk.size // 2] ^= 16
        path.write_bytes(damaged)
        with pytest.raises(genrbi.DatabaseError, match="damaged"):
            genrbi.open_database(path)


def test_an_interrupted_build_resumes_to_the_same_hash(tmp_path):
    spec = changed(TINY, axes__thickness_mm=[20, 25, 30])
    stages = []

    def interrupt(stage, done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        genrbi.build(spec, output=tmp_path / "d.h5", progress=interrupt)
    resumed = genrbi.build(spec, output=tmp_path / "d.h5", progress=lambda *step: stages.append(step))
    assert stages[0] == ("Calibrating (resumed)", 2, 3)
    assert resumed == genrbi.build(spec, output=tmp_path / "whole.h5", workers=1)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["d.h5", "whole.h5"]


def test_only_the_calibrations_limit_its_grid(tmp_path):
    wide = {"start": 1, "stop": 50, "count": 100}
    large = changed(TINY_SPEC, axes__fdf=wide, axes__thickness_mm=wide | {"start": 8})
    large = changed(
        large, axes__stress_cov=list(np.linspace(0.1, 0.4, 50)), axes__threshold=np.geomspace(1e-5, 1e-2).tolist()
    )
    assert "store_plans = false" in refusal(layout.check_size, load_spec(large)).allowed
    layout.check_size(load_spec(large | {"store_plans": False}))
    larger = changed(large, store_plans=False, axes__miner_cov=np.linspace(0.1, 0.4).tolist())
    assert "25,000,000 calibrations" in refusal(layout.check_size, load_spec(larger)).message
    assert refusal(load_spec, large | {"store_plans": "no"}).field == "store_plans"


def test_the_embedded_database_is_small_current_and_verified():
    assert EMBEDDED_DATABASE.stat().st_size < 1e6
    assert store.is_current(EMBEDDED_DATABASE, load_spec(embedded_spec())), "Run `make embedded`."
    figures = store.read(EMBEDDED_DATABASE).header.verification
    assert (figures["points"], figures["passed"], figures["checked"]["plans_over_1_05"]) == (4000, True, 0)


def test_a_rebuild_gives_the_embedded_values(tmp_path):
    """On another processor the last digits differ, and with them a few rounded sizes. If it fails: `make embedded`."""
    genrbi.build(embedded_spec() | {"verification_points": 1}, output=tmp_path / "d.h5")
    rebuilt, embedded = (store.read(path).arrays for path in (tmp_path / "d.h5", EMBEDDED_DATABASE))
    assert list(rebuilt) == list(embedded)
    for name, values in rebuilt.items():
        if name in layout.CRACK_SIZES:
            assert np.mean(values != embedded[name]) < 1e-3
            np.testing.assert_allclose(values, embedded[name], rtol=2**-9)
        else:
            np.testing.assert_allclose(values, embedded[name], rtol=0, atol=1e-5, err_msg=name)


@pytest.mark.slow
def test_no_plan_of_the_embedded_database_is_late_at_4000_other_points():
    checked = genrbi.open_database(EMBEDDED_DATABASE).verify(4000)["checked"]
    assert checked["plans_judged"] > 3000
    assert checked["worst_ratio"] < 1.01


def test_it_is_used_only_where_no_database_is_named_or_found(tmp_path, monkeypatch, database_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(opening, "cache_directory", lambda: tmp_path)
    answer = run_cli(
        "plan", *(f"--{name.replace('_', '-')}={value}" for name, value in HOT_SPOT.items()), "--format=json"
    )
    assert json.loads(answer.out)["database"] == store.read_header(EMBEDDED_DATABASE).content_hash
    assert not list(tmp_path.iterdir())
    shutil.copy(database_path, tmp_path / "default.h5")
    assert opening.find_database() == EMBEDDED_DATABASE  # That one is of another spec.
    monkeypatch.setattr(opening, "load_spec", lambda: load_spec(SMALL_SPEC))
    assert opening.find_database() == tmp_path / "default.h5"
    monkeypatch.setenv("GENRBI_DATABASE", "missing.h5")
    with pytest.raises(genrbi.DatabaseError, match="no database file"):
        genrbi.open_database()
