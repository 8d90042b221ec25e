import json
import shutil

import h5py
import numpy as np
import pytest
import xarray
from support import HOT_SPOT, ROOT, SMALL_SPEC, TINY_SPEC, changed, refusal

import genrbi
from genrbi.grid import layout, store
from genrbi.grid.spec import DEFAULT_SPEC, load_spec

AXES = ("detail", "environment", "ndt", "fdf", "thickness_mm", "stress_cov", "threshold")


def test_xarray_and_h5py_open_it(database_path, database):
    dataset = xarray.load_dataset(database_path)
    assert dataset.annual_failure_probability.dims == (*AXES, "year")
    assert {name: dataset[name].values.tolist() for name in AXES} == SMALL_SPEC["axes"]
    assert dataset.thickness_mm.units == "mm"
    assert all(variable.units and np.isfinite(variable).all() for variable in dataset.data_vars.values())
    with h5py.File(database_path) as file:
        assert (file.attrs["format_version"], file.attrs["content_hash"]) == (1, database.content_hash)
        assert json.loads(file.attrs["spec"])["axes"] == SMALL_SPEC["axes"]


def test_the_stored_spec_builds_the_same_database(tmp_path):
    digest = genrbi.build(TINY_SPEC, output=tmp_path / "a.h5")
    assert genrbi.build(genrbi.open_database(tmp_path / "a.h5").info()["spec"], output=tmp_path / "b.h5") == digest
    assert genrbi.build(changed(TINY_SPEC, model__weibull_shape=1), output=tmp_path / "b.h5") != digest
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.h5", "b.h5"]


def test_it_is_rebuilt_only_when_the_spec_changes(tmp_path):
    def stages(spec):
        seen = set()
        genrbi.build(spec, output=tmp_path / "d.h5", if_changed=True, progress=lambda stage, *_: seen.add(stage))
        return seen

    assert stages(TINY_SPEC) == {"Planning", "Verifying"}
    assert stages(changed(TINY_SPEC, model__weibull_shape=0.9)) == set()
    assert stages(changed(TINY_SPEC, model__weibull_shape=1.0)) == {"Planning", "Verifying"}


def test_a_reader_keeps_its_file_while_it_is_replaced(tmp_path):
    digest = genrbi.build(TINY_SPEC, output=tmp_path / "d.h5")
    with h5py.File(tmp_path / "d.h5") as reader:
        genrbi.build(changed(TINY_SPEC, axes__fdf=[2, 5]), output=tmp_path / "d.h5")
        assert (reader.attrs["content_hash"], reader["fdf"][:].tolist()) == (digest, [2, 3, 4])
    assert genrbi.open_database(tmp_path / "d.h5").plan(HOT_SPOT).database != digest


def test_a_failed_calibration_names_its_node_and_keeps_the_old_file(tmp_path):
    digest = genrbi.build(TINY_SPEC, output=tmp_path / "d.h5")
    with pytest.raises(
        genrbi.BuildError, match=r"detail=transverse_attachment, environment=air, fdf=\d.0, thickness_mm=25"
    ):
        genrbi.build(changed(TINY_SPEC, calibration_tolerance=1e-4), output=tmp_path / "d.h5")
    assert genrbi.open_database(tmp_path / "d.h5").content_hash == digest


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def flip_a_value(path):
    with h5py.File(path, "r+") as file:
        file["calibration_location"][0, 0, 0, 0, 0] += 1e-9


def flip_a_type(path):
    """The bit that makes the spec a text of any length, and not a sequence. HDF5 crashes on reading it."""
    path.write_bytes(path.read_bytes().replace(b"spec\0\0\0\0\x19\x01", b"spec\0\0\0\0\x19\x05"))


def flip_a_verification_figure(path):
    path.write_bytes(path.read_bytes().replace(b'"seed": 0', b'"seed": 1'))


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


def make_foreign(path):
    with h5py.File(path, "w") as file:
        file["x"] = [1]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "no database file"),
        (lambda path: path.write_text("id,fdf"), "not an HDF5 file"),
        (lambda path: path.write_text(""), "not an HDF5 file"),
        (truncate, "truncated or damaged"),
        (flip_a_value, "do not match its hash"),
        (flip_a_type, "truncated or damaged"),
        (flip_a_verification_figure, "figures do not match"),
        (make_newer, "format version 99"),
        (make_foreign, "not a genrbi database"),
    ],
)
def test_a_bad_file_gets_a_clear_message(database_path, tmp_path, spoil, message):
    path = tmp_path / "bad.h5"
    shutil.copy(database_path, path)
    spoil(path)
    with pytest.raises(genrbi.DatabaseError, match=message) as caught:
        genrbi.open_database(path)
    assert str(path) in str(caught.value)


def test_the_format_version_picks_the_reader(database_path, tmp_path, monkeypatch):
    path = shutil.copy(database_path, tmp_path / "newer.h5")
    make_newer(path)
    contents = object()
    monkeypatch.setitem(store._READERS, 99, lambda *_: contents)
    assert store.read(path) is contents
    assert store.read(database_path).header.format_version == 1


def test_the_spec_is_not_overwritten(tmp_path):
    path = tmp_path / "spec.json"
    path.write_text(json.dumps(TINY_SPEC))
    assert refusal(genrbi.build, path, output=path).field == "output"


def test_the_default_grid_covers_what_it_promises():
    spec = load_spec()
    assert [len(getattr(spec.axes, name)) for name in AXES[:3]] == [4, 3, 7]
    ends = {name: (nodes[0], nodes[-1]) for name, nodes in spec.axes.numeric().items()}
    assert ends == {"fdf": (0.5, 100), "thickness_mm": (8, 150), "stress_cov": (0.1, 0.4), "threshold": (1e-5, 1e-2)}
    assert spec.horizon_years == 60
    assert layout.size_bytes(spec) < 249e6
    assert (ROOT / "database" / "default.toml").read_text() == DEFAULT_SPEC.read_text()


@pytest.mark.parametrize("version", range(1, store.FORMAT_VERSION + 1))
def test_every_released_format_still_opens_and_answers(version):
    """These files are never rebuilt. A new format adds one, and must go on reading the others."""
    path = ROOT / "tests" / "grid" / "released" / f"format-{version}.h5"
    database, recorded = genrbi.open_database(path), json.loads(path.with_suffix(".json").read_text())
    assert database.content_hash == recorded["hash"]
    for answer in recorded["answers"]:
        plan = database.plan(answer["request"])
        assert plan.inspection_years == answer["inspection_years"]
        assert plan.expected_cost.total == pytest.approx(answer["total_cost"], rel=1e-3)
