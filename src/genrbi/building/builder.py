"""From a spec to a database file."""

import contextlib
import mmap
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from genrbi._core.collector import collecting_rarely
from genrbi._core.cores import worker_count
from genrbi._core.errors import BuildError, DatabaseError, InputError
from genrbi._core.types import Progress
from genrbi.building.cluster import cluster
from genrbi.building.draft import BeingBuiltError, Draft
from genrbi.building.verification import verify
from genrbi.building.workers import Compute, on_threads
from genrbi.grid import layout, store
from genrbi.grid.model import MODEL_VERSION
from genrbi.grid.spec import Spec, SpecSource, load_spec
from genrbi.hot_spots.generic_database import GenericDatabase

_POLL_SECONDS = 0.25

_Result = TypeVar("_Result")


def _check_output(path: Path) -> None:
    """Refuse to replace anything but a database, such as the spec itself."""
    if path.is_dir() or not path.name:
        raise InputError.of("output", "is a folder", str(path), "the path of a file")
    if path.exists() and (not path.is_file() or path.suffix.lower() in (".toml", ".json", ".csv", ".xlsx")):
        raise InputError.of("output", "would replace a file that is not a database", str(path), "a path such as my.h5")


def _fill(draft: Draft, spec: Spec, compute: Compute, progress: Progress) -> None:
    total = layout.block_count(spec)
    finished = {number for number, block in enumerate(layout.blocks(spec)) if draft.holds(number, block)}
    stage = ("Planning" if spec.store_plans else "Calibrating") + (" (resumed)" if finished else "")
    progress(stage, len(finished), total)
    tasks = ((number, block) for number, block in enumerate(layout.blocks(spec)) if number not in finished)
    with contextlib.closing(compute(spec, tasks)) as results:
        for done, ((number, block), arrays) in enumerate(results, len(finished) + 1):
            draft.write(number, block, arrays)
            progress(stage, done, total)


def _verify(draft: Draft, spec: Spec, workers: int, progress: Progress) -> dict[str, Any]:
    memory, arrays = draft.mapped()
    header = store.Header(
        spec=spec,
        content_hash="",
        format_version=store.format_version(spec),
        model_version=MODEL_VERSION,
        built_by="",
        verification={},
    )

    def on_batch(done: int) -> None:
        if hasattr(mmap, "MADV_DONTNEED"):
            memory.madvise(mmap.MADV_DONTNEED)  # Or every page that was read would count against us.
        progress("Verifying", done, spec.verification_points)

    return verify(GenericDatabase(store.Contents(header, arrays)), spec.verification_points, 0, workers, on_batch)


def build(
    spec: SpecSource = None,
    *,
    output: str | PathLike[str],
    workers: int | None = None,
    scheduler: str | None = None,
    if_changed: bool = False,
    progress: Progress | None = None,
) -> str:
    """Build a database, and return its content hash.

    The output is replaced in one step once the new file is whole, and an interrupted build resumes.
    The method is that of Straub and Faber (2004): plans are computed once for a grid of generic hot spots.

    Parameters
    ----------
    spec : path or mapping, optional
        A TOML or JSON file, or its contents; docs/regenerating.md has the keys. The default spec if not given.
    output : path
        The HDF5 file to write. Missing folders are made.
    workers : int, optional
        Threads, 1 to 256; every core if not given. Any number gives the same hash.
    scheduler : str, optional
        The address of a dask.distributed scheduler, whose workers then compute the plans. The file is written
        and verified here.
    if_changed : bool, default False
        Keep an output that this version of the model built from the same spec. If another build is writing it,
        wait for that one first.
    progress : callable, optional
        Called with a stage's name, the steps done and the steps in all.

    Returns
    -------
    str
        The SHA-256 of the spec and the stored values, in hexadecimal.

    Raises
    ------
    InputError
        If the spec or an argument is refused. Nothing has been written.
    BuildError
        If the build cannot finish. An earlier output is left as it was.

    Examples
    --------
    >>> import pathlib, tempfile, genrbi
    >>> axes = dict(detail="butt_weld", environment="air", ndt="mpi_good", fdf=[2, 3, 4], thickness_mm=25)
    >>> axes |= dict(stress_cov=0.25, threshold=1e-4)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mine.h5")
    ...     content_hash = genrbi.build({"axes": axes, "verification_points": 5}, output=path)
    ...     genrbi.open_database(path).content_hash == content_hash
    True
    """
    parsed = load_spec(spec)
    path = Path(output)
    threads = worker_count(workers)
    layout.check_size(parsed)
    _check_output(path)
    report = progress or (lambda *_: None)
    build_now = partial(_build, parsed, path, threads, scheduler, report)
    if not if_changed:
        return build_now()
    return _in_turn(lambda: _hash_if_current(path, parsed) or build_now(), report)


def build_if_missing(path: Path, progress: Progress) -> None:
    """The default database, unless there is any file in its place, or another build is about to put one there."""
    _in_turn(lambda: os.path.lexists(path) or build(output=path, progress=progress), progress)


def _in_turn(attempt: Callable[[], _Result], progress: Progress) -> _Result:
    """Of two builds at once the second waits, and goes on if the first is killed."""
    while True:
        try:
            return attempt()
        except BeingBuiltError:
            progress("Waiting for another build", 0, 1)
            time.sleep(_POLL_SECONDS)


def _hash_if_current(path: Path, spec: Spec) -> str | None:
    with contextlib.suppress(DatabaseError):
        if store.is_current(path, spec):
            return store.read(path).header.content_hash
    return None


def _build(spec: Spec, path: Path, threads: int, scheduler: str | None, report: Progress) -> str:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as stack:
            stack.enter_context(collecting_rarely())
            compute = stack.enter_context(cluster(scheduler)) if scheduler else partial(on_threads, workers=threads)
            draft = stack.enter_context(Draft(path, spec))
            _fill(draft, spec, compute, report)
            with ThreadPoolExecutor(1) as beside:
                digest = beside.submit(draft.content_hash)
                verification = _verify(draft, spec, threads, report)
            draft.publish(digest.result(), verification)
            return digest.result()
    except OSError as error:
        raise BuildError(f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged.") from None
