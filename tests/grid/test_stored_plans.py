import shutil
from pathlib import Path

import h5py
import pytest
import xarray
from support import HOT_SPOT

import genrbi
from genrbi.grid import store


@pytest.fixture
def path(database_path, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_LARGEST_READ_AT_ONCE", 0)
    return Path(shutil.copy(database_path, tmp_path))


def damage_stored_plans(path):
    with h5py.File(path) as file:
        largest = max(file.values(), key=lambda dataset: dataset.nbytes)
        offset, size = largest.id.get_offset(), largest.nbytes
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"\x3f" * size)


@pytest.mark.parametrize("method", ["checked", "interpolate"])
def test_plans_read_as_needed_are_the_same(database, path, method):
    for _ in ("checked in whole", "by its receipt"):
        assert genrbi.open_database(path).plan(HOT_SPOT, method=method) == database.plan(HOT_SPOT, method=method)


def test_damage_never_reaches_an_answer(path):
    opened = genrbi.open_database(path)
    damage_stored_plans(path)
    with pytest.raises(genrbi.DatabaseError, match="damaged"):
        opened.plan(HOT_SPOT, method="interpolate")
    with pytest.raises(genrbi.DatabaseError, match="damaged"):
        genrbi.open_database(path).plan(HOT_SPOT, method="interpolate")


def test_a_file_that_xarray_has_open(database, path):
    with xarray.open_dataset(path, engine="h5netcdf"):
        assert genrbi.open_database(path).plan(HOT_SPOT) == database.plan(HOT_SPOT)


def test_changed_verification_figures_are_refused(path):
    with h5py.File(path, "r+") as file:
        file.attrs["verification"] = file.attrs["verification"].replace("0", "1", 1)
    with pytest.raises(genrbi.DatabaseError, match="verification"):
        genrbi.open_database(path)
