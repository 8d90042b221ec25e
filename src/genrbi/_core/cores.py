"""How many threads to work on."""

import os

from genrbi._core.errors import InputError

MOST_WORKERS = 256


def worker_count(workers: int | None = None) -> int:
    """The count asked for, or the cores that this process may use."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not 1 <= workers <= MOST_WORKERS:
        raise InputError.of("workers", "is out of range", workers, f"1 to {MOST_WORKERS}")
    return workers
