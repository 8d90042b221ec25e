"""Long work passes checkpoints, at which whoever started it on this thread may stop it."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)


class OutOfTimeError(Exception):
    """What a check raises once the time is used up. Work that an answer can do without may catch it."""


def checkpoint() -> None:
    if check := _check.get():
        check()


@contextlib.contextmanager
def checked_by(check: Callable[[], None]) -> Iterator[None]:
    """`check` is called at every checkpoint, and raises to stop the work."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
