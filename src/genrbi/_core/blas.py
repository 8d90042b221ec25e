"""Keeping numpy's matrix products on the calling thread.

Ours are small and many. BLAS would share each among all cores and wait for the slowest, which makes them
ten times slower as soon as anything else is using one.
"""

import contextlib
import threading
from collections.abc import Iterator
from functools import cache

import numpy  # noqa: F401  Its BLAS must be loaded before the controller looks for it.
from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)
_lock = threading.Lock()
_limit = contextlib.ExitStack()
_users = 0


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit holds for the whole process, so the last thread to leave restores the caller's own."""
    global _users
    with _lock:
        if not _users:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
