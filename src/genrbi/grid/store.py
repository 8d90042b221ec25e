"""The HDF5 file. docs/file-format.md describes it."""

import hashlib
import io
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

import h5py
from numpy.typing import NDArray

from genrbi._core.errors import DatabaseError
from genrbi._core.paths import as_input
from genrbi.grid import layout
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.model import MODEL_VERSION
from genrbi.grid.spec import Spec
from genrbi.grid.stored_plans import Extent, Receipt, StoredPlans, pieces
from genrbi.physics.parameters import MODEL_PARAMETERS

FORMAT = "genrbi"
FORMAT_VERSION = 2
"""The newest format. `format_version` says which one a spec is written in, and `_READERS` has all that are read."""

_AXIS_UNITS = {"thickness_mm": "mm", "year": "year"} | {name: each.unit for name, each in MODEL_PARAMETERS.items()}
_ATTRIBUTES = (
    "format",
    "format_version",
    "model_version",
    "built_by",
    "spec",
    "content_hash",
    "verification",
    "verification_hash",
)
_FIGURES = (
    "plans_judged",
    "plans_over_1_05",
    "worst_ratio",
    "extra_inspections",
    "same_plan",
    "cost_error_median",
    "cost_error_95th",
)
_LARGEST_READ_AT_ONCE = 32e6
_CHUNK_VALUES = 2**17
_REMEDY = "Build one with: genrbi build --output FILE"


@dataclass(frozen=True, eq=False)
class Header:
    """What a file says about itself."""

    spec: Spec
    content_hash: str
    format_version: int
    model_version: int
    built_by: str
    verification: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Contents:
    """With `stored_plans`, the largest arrays are filled in only through that."""

    header: Header
    arrays: dict[str, NDArray[Any]]
    stored_plans: StoredPlans | None = None


def format_version(spec: Spec) -> int:
    return 1 if spec.store_plans else 2


def _lay_out(file: Any, spec: Spec, storage: Callable[[str], dict[str, Any]]) -> None:
    """`storage` gives the rest of h5py's arguments for each variable."""
    file.attrs["format"] = FORMAT
    file.attrs["format_version"] = format_version(spec)
    file.attrs["model_version"] = MODEL_VERSION
    file.attrs["built_by"] = f"genrbi {version('genrbi')}"
    file.attrs["spec"] = spec.to_json()
    file.attrs["reference_life_years"] = REFERENCE_LIFE_YEARS
    for name, labels in layout.coordinates(spec).items():
        text = isinstance(labels[0], str)
        axis = file.create_dataset(name, data=list(labels), dtype=h5py.string_dtype() if text else None)
        axis.make_scale(name)
        if not text:
            axis.attrs["units"] = _AXIS_UNITS.get(name, "1")
    shapes = layout.shapes(spec)
    for name, variable in layout.variables(spec).items():
        dataset = file.create_dataset(name, shapes[name], variable.dtype, **storage(name))
        dataset.attrs["units"] = variable.units
        dataset.attrs["long_name"] = variable.long_name
        for dimension, axis_name in zip(dataset.dims, variable.dims, strict=True):
            dimension.attach_scale(file[axis_name])


def create(path: Path, spec: Spec) -> None:
    """Lay out an empty file, with all its space reserved. Filling it in then moves no metadata."""

    def reserved(_: str) -> dict[str, Any]:
        settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        settings.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        settings.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
        return {"dcpl": settings}

    with h5py.File(path, "w", locking=False) as file:
        _lay_out(file, spec, reserved)


def compressed(spec: Spec, arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """A whole file of these values, yet to be sealed."""

    def packed(name: str) -> dict[str, Any]:
        chunk = list(arrays[name].shape)
        for axis in range(len(chunk)):
            if math.prod(chunk) > _CHUNK_VALUES:
                chunk[axis] = 1
        return {"data": arrays[name], "chunks": tuple(chunk), "shuffle": True, "compression": 9}  # gzip's best

    memory = io.BytesIO()
    with h5py.File(memory, "w") as file:
        _lay_out(file, spec, packed)
    return memory.getvalue()


def data_offsets(path: Path, spec: Spec) -> dict[str, int]:
    """Where each variable's values start. They are stored whole, in C order."""
    with h5py.File(path, "r", locking=False) as file:
        if file.attrs["spec"] != spec.to_json():
            raise KeyError("spec")
        return {name: int(file[name].id.get_offset()) for name in layout.variables(spec)}


def content_hash(spec_json: str, variables: Iterable[tuple[str, Iterable[Any]]]) -> str:
    """SHA-256 of the spec, then of each variable's name and bytes, in the order of their names."""
    digest = hashlib.sha256(spec_json.encode())
    for name, of_variable in sorted(variables, key=lambda variable: variable[0]):
        digest.update(name.encode())
        for piece in of_variable:
            digest.update(piece)
    return digest.hexdigest()


def seal(path: Path, digest: str, verification: dict[str, Any]) -> None:
    """Add what is known only once every value is in place."""
    with h5py.File(path, "r+", locking=False) as file:
        file.attrs["content_hash"] = digest
        file.attrs["verification"] = text = json.dumps(verification, allow_nan=False)
        file.attrs["verification_hash"] = hashlib.sha256(text.encode()).hexdigest()


def _verification(attributes: Any) -> dict[str, Any]:
    """A file of the first release has no hash of its figures, so they can only be checked against each other."""
    text = str(attributes["verification"])
    digest = hashlib.sha256(text.encode()).hexdigest()
    if attributes.get("verification_hash", digest) != digest:
        raise ValueError("its verification figures do not match their hash")
    figures = dict(json.loads(text))
    numbers = [figures[method][name] for method in ("interpolate", "checked") for name in _FIGURES]
    checked = figures["checked"]
    is_over = checked["plans_over_1_05"] > 0
    is_sound = all(isinstance(each, int | float) for each in (*numbers, figures["points"], figures["seed"]))
    if not is_sound or (is_over and (figures["passed"] or checked["worst_ratio"] < 1.05)) or "passed" not in figures:
        raise ValueError("its verification figures contradict each other")
    return figures


def _header(attributes: Any) -> Header:
    spec = Spec.parse(json.loads(attributes["spec"]))
    if format_version(spec) != attributes["format_version"]:
        raise ValueError("its format version does not match its spec")
    return Header(
        spec=spec,
        content_hash=str(attributes["content_hash"]),
        format_version=format_version(spec),
        model_version=int(attributes["model_version"]),
        built_by=str(attributes["built_by"]),
        verification=_verification(attributes),
    )


def _datasets(file: Any, spec: Spec) -> Iterator[tuple[str, Any]]:
    # The file's own axes give the shapes, so that a later release can choose other counts of curves.
    sizes = {name: len(file[name]) for name in layout.coordinates(spec)}
    sizes |= {name: len(nodes) for name, nodes in spec.axes.every().items()}
    for name, variable in layout.variables(spec).items():
        dataset = file[name]
        if dataset.shape != tuple(sizes[dim] for dim in variable.dims) or dataset.dtype != variable.dtype:
            raise ValueError(f"{name} has the wrong shape or type")
        yield name, dataset


def _left_in_the_file(datasets: dict[str, Any], spec: Spec) -> dict[str, Extent]:
    """The stored plans of a large file, unless some program has compressed them."""
    plans = [name for name, variable in layout.variables(spec).items() if "threshold" in variable.dims]
    offsets = [datasets[name].id.get_offset() for name in plans]
    if None in offsets or not hasattr(os, "pread") or layout.size_bytes(spec) <= _LARGEST_READ_AT_ONCE:
        return {}
    return {
        name: Extent(offset, datasets[name].shape, datasets[name].dtype.str)
        for name, offset in zip(plans, offsets, strict=True)
    }


def _read_format_1_or_2(file: Any, raw: BinaryIO, path: Path, whole: bool) -> Contents:
    """Format 2 is format 1 without the plans."""
    header = _header(file.attrs)
    datasets = dict(_datasets(file, header.spec))
    if not whole:
        return Contents(header, {})
    spec_json = file.attrs["spec"]
    extents = _left_in_the_file(datasets, header.spec)
    arrays = {name: dataset[...] for name, dataset in datasets.items() if name not in extents}
    in_memory: list[tuple[str, Iterable[Any]]] = [(name, [array.data]) for name, array in arrays.items()]
    receipt = (
        Receipt(path, raw, content_hash(f"{header.content_hash} {extents} {spec_json}", in_memory)) if extents else None
    )
    checksums = receipt.checksums() if receipt else None
    if checksums is None:
        checksums = {name: [] for name in extents}
        in_file = [(name, pieces(raw, extent, checksums[name])) for name, extent in extents.items()]
        if content_hash(spec_json, [*in_memory, *in_file]) != header.content_hash:
            raise ValueError("its contents do not match its hash")
        if receipt:
            receipt.keep(checksums)
    if not extents:
        return Contents(header, arrays)
    stored = StoredPlans(path, raw, extents, checksums)
    return Contents(header, arrays | stored.arrays, stored)


_Reader = Callable[[Any, BinaryIO, Path, bool], Contents]
"""Takes a file, open as HDF5 and as bytes, and whether to load its arrays. It gives them as `layout` has them today."""

# A released format is read for ever: a new one adds a reader here, and removes none.
_READERS: dict[int, _Reader] = {1: _read_format_1_or_2, 2: _read_format_1_or_2}


def _check_types(attributes: Any) -> None:
    """HDF5 can crash on reading a text whose type is damaged. That shows as a sequence, which none of ours is."""
    for name in _ATTRIBUTES:
        if name in attributes and attributes.get_id(name).get_type().get_class() == h5py.h5t.VLEN:
            raise ValueError(f"its attribute {name} has the wrong type")


def _reader_for(attributes: Any, path: Path) -> _Reader:
    _check_types(attributes)
    if str(attributes.get("format")) != FORMAT:
        raise DatabaseError(f"{path} is an HDF5 file, but not a genrbi database. {_REMEDY}")
    written_in = int(attributes["format_version"])
    if written_in not in _READERS:
        known = " or ".join(map(str, _READERS))
        raise DatabaseError(
            f"{path} has format version {written_in}, and this genrbi reads version {known}. "
            "Upgrade genrbi, or rebuild the database."
        )
    if "content_hash" not in attributes:
        raise DatabaseError(f"{path} is from a build that did not finish. {_REMEDY}")
    return _READERS[written_in]


def _read(path: Path, whole: bool) -> Contents:
    if not os.path.isfile(path):
        raise DatabaseError(f"There is no database file at {path}. {_REMEDY}")
    if not os.access(path, os.R_OK):
        raise DatabaseError(f"{path} cannot be read: permission denied.")
    try:
        if not h5py.is_hdf5(path):
            raise DatabaseError(f"{path} is not an HDF5 file, so it is not a genrbi database. {_REMEDY}")
        # Given a name, HDF5 refuses a file that this process has open with other settings, as xarray does.
        with as_input(path).open("rb") as raw, h5py.File(raw, "r") as file:
            return _reader_for(file.attrs, path)(file, raw, path, whole)
    except DatabaseError:
        raise
    except Exception as error:  # Damaged metadata can raise nearly anything.
        reason = " ".join(str(error).split())[:300]
        raise DatabaseError(f"{path} is truncated or damaged ({reason}). {_REMEDY}") from None


def read_header(path: Path) -> Header:
    return _read(path, whole=False).header


def read(path: Path) -> Contents:
    """Check the file against its hash, and load all of it but the stored plans of a large one."""
    return _read(path, whole=True)


def is_current(path: Path, spec: Spec) -> bool:
    """Whether the file is a finished build of this spec, by this version of the model."""
    try:
        header = read_header(path)
    except DatabaseError:
        return False
    return header.spec.to_json() == spec.to_json() and header.model_version == MODEL_VERSION
