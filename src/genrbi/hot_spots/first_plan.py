"""One hot spot does not wait for the compiler."""

from collections.abc import Callable
from typing import TypeVar

from genrbi._core.compile import is_ready
from genrbi._core.interpreting import interpreted
from genrbi.planning.reliability.threshold_rule import next_inspection

_Answer = TypeVar("_Answer")


def has_compiled() -> bool:
    """Whether this installation has compiled the threshold rule, which every plan needs."""
    return is_ready(next_inspection)


def without_waiting(ask: Callable[[], _Answer], before_compiling: Callable[[], None] = lambda: None) -> _Answer:
    """The answer for one hot spot, by plain Python until the kernels have been compiled."""
    return ask() if has_compiled() else interpreted(ask, before_compiling)
