"""The memory that one worker's requests share.

A request states the size of each model before making it. Up to `FREE_MEGABYTES` it asks nobody, so short work always
gets through. Past that it reserves its need from the `Budget`. Every wait for that ends, so there is no deadlock.
"""

import ctypes
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fastapi import HTTPException

from genrbi._core.errors import InputError
from genrbi._core.stopping import OutOfRoomError, Size

SHARED_MEGABYTES = 1000
FREE_MEGABYTES = 30
WAIT_SECONDS = 30
_LOOK_SECONDS = 0.05
_M_ARENA_MAX = -8


def _call_the_allocator(name: str, *arguments: int) -> None:
    """Only glibc's has these functions."""
    if function := getattr(ctypes.pythonapi, name, None):
        function(*arguments)


def share_one_heap() -> None:
    """Otherwise each thread has a heap of its own, and what one has freed is of no use to the others."""
    _call_the_allocator("mallopt", _M_ARENA_MAX, 1)


def give_back() -> None:
    """Return freed memory to the system."""
    _call_the_allocator("malloc_trim", 0)


def busy(why: str) -> HTTPException:
    return HTTPException(429, f"The service is busy{why}", {"Retry-After": "5"})


class HeavyWorkError(Exception):
    """Work needs a share of the budget, on a thread that must not wait for one."""


class Budget:
    """What each heavy request has reserved, in megabytes. One that waits for its first share has 0."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._shares: dict[object, float] = {}

    def _fits(self, holder: object, megabytes: float) -> bool:
        """A first share waits behind those that came before it, so that a large one is not passed for ever."""
        first_in_line = next((each for each, share in self._shares.items() if not share), None)
        others = sum(self._shares.values()) - self._shares[holder]
        return others + megabytes <= SHARED_MEGABYTES and (self._shares[holder] > 0 or holder is first_in_line)

    def reserve(self, holder: object, megabytes: float, check: Callable[[], None]) -> None:
        """Raise the holder's share to so much. `check` may raise to end the wait."""
        deadline = time.monotonic() + WAIT_SECONDS
        with self._changed:
            self._shares.setdefault(holder, 0)
            while not self._fits(holder, megabytes):
                if time.monotonic() > deadline:
                    raise busy(f": this request needs about {megabytes:,.0f} MB, which others hold. Try again shortly")
                self._changed.wait(_LOOK_SECONDS)
                check()
            self._shares[holder] = megabytes

    def release(self, holder: object) -> None:
        with self._changed:
            self._shares.pop(holder, None)
            self._changed.notify_all()


class Allowance(NamedTuple):
    """The most that one request may need. With no `budget` to draw on, heavy work is handed back."""

    megabytes: int
    seconds: int
    budget: Budget | None = None


def _in_words(size: Size) -> str:
    return ", ".join(words for _, words in size.causes)


def _too_large(size: Size, need: str, allowed: str) -> OutOfRoomError:
    (field, _), *_ = size.causes
    fault = f"makes the request too large for the service, at about {need}. These multiply its size: {_in_words(size)}"
    instead = "Plan your own files on the command line, which has no limit. Leaving one out can make the plan too late"
    return OutOfRoomError(InputError.of(field, fault, allowed=f"{allowed}. {instead}"))


class Account:
    """The models of one request that exist now, and the share of the budget that it has reserved for them."""

    def __init__(self, allowance: Allowance, check: Callable[[], None]) -> None:
        self._allowance = allowance
        self._check = check
        self._peaks: Counter[float] = Counter()
        self._held = 0.0
        self._share = 0.0
        self._gone: deque[Size] = deque()  # The collector may add to it from any thread.

    def _need(self) -> float:
        """One model is worked on at a time, and its peak allows for those that its advice makes."""
        while self._gone:
            size = self._gone.popleft()
            self._held -= size.held_megabytes
            self._peaks[size.peak_megabytes] -= 1
            if not self._peaks[size.peak_megabytes]:
                del self._peaks[size.peak_megabytes]
        return max([self._held, *self._peaks])

    def admit(self, size: Size) -> Callable[[], None]:
        """A hot spot that is too large is refused by itself, so that a batch loses only its row."""
        megabytes, seconds, budget = self._allowance
        if size.peak_megabytes > megabytes:
            raise _too_large(size, f"{size.peak_megabytes:,.0f} MB", f"{megabytes:,} MB")
        if size.seconds > seconds:
            raise _too_large(size, f"{size.seconds:,.0f} s of computing", f"{seconds} s")
        self._held += size.held_megabytes
        self._peaks[size.peak_megabytes] += 1
        need = self._need()
        if need > megabytes:
            fault = f"The request's models together need too much memory. These multiply the last: {_in_words(size)}"
            raise HTTPException(422, f"{fault}. Allowed: {megabytes:,} MB; the command line has no such limit")
        # A batch that needs more than all of the budget takes all of it, and so runs alone.
        share = min(need, SHARED_MEGABYTES) if need > FREE_MEGABYTES else 0.0
        if share > self._share:
            if budget is None:
                raise HeavyWorkError
            budget.reserve(self, share, self._check)
            self._share = share
        elif self._share and not share:  # A register has passed its heavy rows.
            self.close()
        return partial(self._gone.append, size)

    def close(self) -> None:
        self._share = 0.0
        if budget := self._allowance.budget:
            budget.release(self)
