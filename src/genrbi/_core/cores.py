"""How many threads to work on."""

import contextlib
import math
import os
from pathlib import Path

from genrbi._core.errors import InputError

MOST_WORKERS = 256
CGROUPS = Path("/sys/fs/cgroup")


def _quota() -> int | None:
    """The cores' worth of time that a container may use, rounded up: by cgroups version 2, or else 1."""
    for names in (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")):
        with contextlib.suppress(OSError, ValueError):
            quota, period = (int(word) for name in names for word in (CGROUPS / name).read_text().split())
            return math.ceil(quota / period) if quota > 0 else None
    return None


def worker_count(workers: int | None = None) -> int:
    """The count asked for, or the cores that this process may use."""
    if workers is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min(cores, _quota() or cores)
    if not 1 <= workers <= MOST_WORKERS:
        raise InputError.of("workers", "is out of range", workers, f"1 to {MOST_WORKERS}")
    return workers
