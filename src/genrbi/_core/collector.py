"""Python's collector of cycles, which by default takes a quarter of a batch's time and finds nothing to free."""

import contextlib
import gc
import threading
from collections.abc import Iterator

ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000

_lock = threading.Lock()
_thresholds_before: list[int] = []


@contextlib.contextmanager
def collecting_rarely() -> Iterator[None]:
    """The setting is the whole process's, so it is put back when the last of any overlapping batches ends."""
    with _lock:
        _thresholds_before.append(before := gc.get_threshold()[0])
        if before:  # At 0 the collector is off.
            gc.set_threshold(max(before, ALLOCATIONS_BETWEEN_COLLECTIONS))
    try:
        yield
    finally:
        with _lock:
            gc.set_threshold(_thresholds_before.pop())
