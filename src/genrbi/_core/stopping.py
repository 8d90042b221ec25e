"""Long work passes checkpoints, and large work states its size first. Whoever started it on this thread may stop it."""

import contextlib
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

from genrbi._core.errors import InputError

_Made = TypeVar("_Made")


class Size(NamedTuple):
    """Estimates for one model: the most memory that work on it takes, what it holds between uses, and its computing.

    `causes` are the fields of the request that multiply these, each with its factor in words.
    """

    peak_megabytes: float
    held_megabytes: float
    seconds: float = 0.0
    causes: Sequence[tuple[str, str]] = ()


Admit = Callable[[Size], Callable[[], None]]
"""Waits until there is room, or raises. It returns what to call, from any thread, once the room is free again."""

_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)
_admit: ContextVar[Admit | None] = ContextVar("admit", default=None)


class OutOfTimeError(Exception):
    """What a check raises once the time is used up. Work that an answer can do without may catch it."""


class OutOfRoomError(OutOfTimeError):
    """A model is too large to be admitted, and this is the `refusal` to give for its hot spot.

    It is no `InputError` itself. Work that tries alternatives would take one as ruling the alternative out.
    """

    def __init__(self, refusal: InputError) -> None:
        super().__init__(str(refusal))
        self.refusal = refusal


@contextlib.contextmanager
def refusing_the_oversized() -> Iterator[None]:
    """Around a whole request, or a whole row of it, whose size is then bad input like any other."""
    try:
        yield
    except OutOfRoomError as error:
        raise error.refusal from None


def checkpoint() -> None:
    if check := _check.get():
        check()


def made_in_room(size: Callable[[], Size], make: Callable[[], _Made]) -> _Made:
    """Make something once its size is admitted. It keeps its room for as long as it exists."""
    admit = _admit.get()
    if admit is None:
        return make()
    free = admit(size())
    try:
        made = make()
    except BaseException:
        free()
        raise
    weakref.finalize(made, free)
    return made


@contextlib.contextmanager
def checked_by(check: Callable[[], None], admit: Admit | None = None) -> Iterator[None]:
    """`check` is called at every checkpoint, and raises to stop the work. Without `admit`, any size is made."""
    check_token, admit_token = _check.set(check), _admit.set(admit)
    try:
        yield
    finally:
        _admit.reset(admit_token)
        _check.reset(check_token)
