"""Prometheus metrics."""

import os
from functools import cache
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
"""The variable that names a folder in which several workers pool their figures."""

_SECONDS = (0.0005, 0.001, 0.0025, 0.01, 0.05, 0.25, 1, 5, 30, 120)


def _forget_dead_workers(folder: Path) -> None:
    """Their counts stay in the totals, but they serve no database."""
    for file in folder.glob("gauge_live*_*.db") if os.name == "posix" else ():
        try:
            os.kill(int(file.stem.rpartition("_")[2]), 0)  # Signal 0 only asks whether the process is there.
        except ProcessLookupError:
            file.unlink(missing_ok=True)


class Metrics:
    """Labels come from fixed sets, so that no caller can make them grow."""

    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        requests = Counter("genrbi_requests", "Requests answered.", ["route", "method", "status"], registry=registry)
        seconds = Histogram("genrbi_request_seconds", "Time to answer.", ["route"], buckets=_SECONDS, registry=registry)
        self._requests = cache(requests.labels)
        self._seconds = cache(seconds.labels)
        self.reloads = Counter(
            "genrbi_database_reloads", "Changes of the database file.", ["outcome"], registry=registry
        )
        self.database = Gauge(
            "genrbi_database_info",
            "Workers serving each database.",
            ["hash"],
            registry=registry,
            multiprocess_mode="livesum",
        )
        for outcome in ("loaded", "rejected"):
            self.reloads.labels(outcome)

    def observe(self, route: str, method: str, status: int, seconds: float) -> None:
        self._requests(route, method if method in ("GET", "POST") else "other", status).inc()
        self._seconds(route).observe(seconds)

    def exposition(self) -> bytes:
        if SHARED_FOLDER not in os.environ:
            return generate_latest(self._registry)
        _forget_dead_workers(Path(os.environ[SHARED_FOLDER]))
        pooled = CollectorRegistry()
        MultiProcessCollector(pooled)  # type: ignore[no-untyped-call]
        return generate_latest(pooled)
