"""Running kernels as plain Python. For one plan that is far quicker than compiling them."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

import numpy as np

from genrbi._core.errors import GenrbiError

_Result = TypeVar("_Result")

_seconds_left = 4.0
"""Of CPU time, for the whole process. Work that needs more is worth compiling for."""


class _Deadline(NamedTuple):
    """The thread's own clock decides. It is slow to read, so it is left alone until as much wall time has passed."""

    wall: float
    cpu: float


_deadline: ContextVar[_Deadline | None] = ContextVar("deadline", default=None)


class _TooSlowError(Exception):
    pass


def is_interpreting() -> bool:
    """Asked before each call of a kernel that is not compiled yet. It stops `interpreted` work that is out of time."""
    deadline = _deadline.get()
    if deadline is not None and time.monotonic() > deadline.wall and time.thread_time() > deadline.cpu:
        raise _TooSlowError
    return deadline is not None


def interpreted(work: Callable[[], _Result], before_compiling: Callable[[], None]) -> _Result:
    """The work without the compiler, or else done again with it. Its numbers differ from about the sixth digit.

    It is done again if it is too slow, or if Python refuses what compiled code takes as inf or NaN, such as ln 0.
    """
    global _seconds_left
    if _deadline.get() is not None:
        return work()
    if _seconds_left > 0:
        start = time.thread_time()
        token = _deadline.set(_Deadline(time.monotonic() + _seconds_left, start + _seconds_left))
        try:
            with np.errstate(all="ignore"):
                return work()
        except GenrbiError:
            raise
        except (_TooSlowError, ArithmeticError, ValueError):
            _seconds_left = 0
        finally:
            _deadline.reset(token)
            _seconds_left -= time.thread_time() - start
    before_compiling()
    return work()
