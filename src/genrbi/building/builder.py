"""From a spec to a database file."""

import contextlib
import mmap
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from genrbi._core.cores import worker_count
from genrbi._core.errors import BuildError, DatabaseError, InputError
from genrbi.building.cluster import cluster
from genrbi.building.draft import Draft
from genrbi.building.verification import verify
from genrbi.building.workers import Compute, on_threads
from genrbi.grid import layout, store
from genrbi.grid.model import MODEL_VERSION
from genrbi.grid.spec import Spec, SpecSource, load_spec
from genrbi.hot_spots.catalogue import Catalogue

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the steps done and the steps in all."""


def is_current(path: Path, spec: Spec) -> bool:
    """Whether the file is a finished build of this spec, by this version of the model."""
    try:
        header = store.read_header(path)
    except DatabaseError:
        return False
    return header.spec.to_json() == spec.to_json() and header.model_version == MODEL_VERSION


def _check_output(path: Path) -> None:
    """Refuse to replace anything but a database, such as the spec itself."""
    if path.is_dir() or not path.name:
        raise InputError.of("output", "is a folder", str(path), "the path of a file")
    if path.exists() and (not path.is_file() or path.suffix.lower() in (".toml", ".json", ".csv", ".xlsx")):
        raise InputError.of("output", "would replace a file that is not a database", str(path), "a path such as my.h5")


def _fill(draft: Draft, spec: Spec, compute: Compute, progress: Progress) -> None:
    total = layout.block_count(spec)
    kept = {number for number, block in enumerate(layout.blocks(spec)) if draft.holds(number, block)}
    stage = "Planning (resumed)" if kept else "Planning"
    progress(stage, len(kept), total)
    tasks = (task for task in enumerate(layout.blocks(spec)) if task[0] not in kept)
    with contextlib.closing(compute(spec, tasks)) as results:
        for done, ((number, block), arrays) in enumerate(results, len(kept) + 1):
            draft.write(number, block, arrays)
            progress(stage, done, total)


def _verify(draft: Draft, spec: Spec, workers: int, progress: Progress) -> dict[str, Any]:
    memory, arrays = draft.mapped()
    header = store.Header(spec, "", store.FORMAT_VERSION, MODEL_VERSION, "", {})

    def on_batch(done: int) -> None:
        if hasattr(mmap, "MADV_DONTNEED"):
            memory.madvise(mmap.MADV_DONTNEED)  # Or every page that was read would count against us.
        progress("Verifying", done, spec.verification_points)

    return verify(Catalogue(store.Contents(header, arrays)), spec.verification_points, 0, workers, on_batch)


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

    `spec` is a TOML or JSON file, a mapping, or None for the default spec. The output is replaced in one
    step once the new file is whole, and an interrupted build resumes. With `if_changed`, an output that
    was built from the same spec is kept. `scheduler` is the address of a dask.distributed scheduler, whose
    workers then compute the plans; the file is written and verified here.
    """
    parsed, path, count = load_spec(spec), Path(output), worker_count(workers)
    layout.check_size(parsed)
    _check_output(path)
    if if_changed and is_current(path, parsed):
        with contextlib.suppress(DatabaseError):
            return store.read(path).header.content_hash
    report = progress or (lambda *_: None)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as stack:
            compute = stack.enter_context(cluster(scheduler)) if scheduler else partial(on_threads, workers=count)
            draft = stack.enter_context(Draft(path, parsed))
            _fill(draft, parsed, compute, report)
            with ThreadPoolExecutor(1) as beside:
                digest = beside.submit(draft.content_hash)
                verification = _verify(draft, parsed, count, report)
            draft.publish(digest.result(), verification)
            return digest.result()
    except OSError as error:
        raise BuildError(f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged.") from None
