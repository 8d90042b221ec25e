"""Picking up a regenerated database without a restart."""

import contextlib
import logging
import subprocess
import sys
import threading
import weakref
from pathlib import Path

from genrbi._core.errors import DatabaseError
from genrbi.database import Database, open_database
from genrbi.service.metrics import Metrics
from genrbi.service.warming import run_look_ups, warm_up

POLL_SECONDS = 1.0
_PROBE_SECONDS = 30
# Damaged metadata can crash or hang the HDF5 library, so another process reads it first.
_PROBE = """
import contextlib, sys, h5py
with contextlib.suppress(Exception), h5py.File(sys.argv[1], "r", locking=False) as file:
    dict(file.attrs)
    [(dataset.shape, dataset.dtype, dataset[(0,) * dataset.ndim]) for dataset in file.values()]
"""
log = logging.getLogger("genrbi")


def _opened_for_good(path: Path) -> Database:
    """A database that goes on answering whatever then becomes of its file."""
    database = open_database(path)
    if stored := database.generic.grid.stored:
        stored.detach()
    return database


def _signature(path: Path) -> tuple[int, ...] | None:
    with contextlib.suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None


class Served:
    """The database in use. A request reads `current` once, and a reload replaces it in one assignment."""

    def __init__(self, source: Database | Path, metrics: Metrics) -> None:
        self._metrics = metrics
        self._path = None if isinstance(source, Database) else source.absolute()
        self._seen = self._path and _signature(self._path)
        self.current = source if isinstance(source, Database) else _opened_for_good(source)
        self._watcher: threading.Thread | None = None
        self._stopped = threading.Event()
        warm_up(self.current, self._path)
        metrics.database.labels(self.current.content_hash).set(1)

    def refresh(self) -> None:
        """Load the file if it has changed. One that cannot be used is reported once, and changes nothing."""
        if self._path is None or (signature := _signature(self._path)) == self._seen:
            return
        self._seen = signature
        try:
            if subprocess.run([sys.executable, "-P", "-c", _PROBE, self._path], timeout=_PROBE_SECONDS).returncode:
                raise DatabaseError(f"{self._path} is damaged.")
            database = _opened_for_good(self._path)
            run_look_ups(database)
        except Exception as error:
            log.error("Rejected the new database, and still serving %s: %s", self.current.content_hash, error)
            self._metrics.reloads.labels("rejected").inc()
            return
        self._metrics.database.labels(self.current.content_hash).set(0)
        self.current = database
        self._metrics.database.labels(database.content_hash).set(1)
        self._metrics.reloads.labels("loaded").inc()
        log.info("Now serving database %s.", database.content_hash)

    def watch(self) -> None:
        """Start looking for a new file, unless that has begun. A mounted application is never told of its start."""
        if self._watcher is None and self._path is not None:
            self._stopped = threading.Event()
            self._watcher = threading.Thread(
                target=_watch, args=(weakref.ref(self), self._stopped), name="database watcher", daemon=True
            )
            self._watcher.start()

    def stop_watching(self) -> None:
        self._stopped.set()
        if self._watcher:
            self._watcher.join()
        self._watcher = None


def _watch(reference: "weakref.ref[Served]", stopped: threading.Event) -> None:
    """It ends by itself once its application is gone."""
    while not stopped.wait(POLL_SECONDS) and (served := reference()):
        served.refresh()
        del served
