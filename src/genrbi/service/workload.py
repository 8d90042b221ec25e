"""Work that is too slow for the event loop: how much may run at once, and how it is stopped."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from fastapi import HTTPException, Request, Response
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from genrbi._core.stopping import OutOfTimeError, checked_by, checkpoint, refusing_the_oversized
from genrbi.service.memory import Account, Allowance, Budget, HeavyWorkError, busy, give_back

MOST_LARGE_JOBS = 2
MOST_SMALL_JOBS = 128
LARGEST_SMALL_BODY = 2**16
SINGLE_SECONDS = 20
BATCH_SECONDS = 600
SINGLE_MEGABYTES = 450
BATCH_MEGABYTES = 2000
STALLED_SECONDS = 5
_GIVE_BACK_SECONDS = 1
_CLOCK_SECONDS = 0.05
_SEND_SECONDS = 60

_Result = TypeVar("_Result")


class _TooMuchWorkError(HTTPException, OutOfTimeError):
    pass


class Lane:
    """Threads for one kind of work, and a limit on how many requests may hold or await them.

    A lane that `refuses_when_stalled` turns a waiting request away once slow work has long held every thread.
    """

    def __init__(
        self, kind: str, most: int, threads: int, allowance: Allowance, refuses_when_stalled: bool = False
    ) -> None:
        self._refuses_when_stalled = refuses_when_stalled
        self._started = 0
        self._allowance = allowance
        self._giving_back: asyncio.TimerHandle | None = None
        self._kind = kind
        self._most = most
        self._taken = 0
        self._pool = ThreadPoolExecutor(threads, kind)

    @contextlib.contextmanager
    def place(self) -> Iterator[None]:
        """Only the event loop's thread takes places, so the count needs no lock."""
        if self._taken >= self._most:
            raise busy(f". Allowed: {self._most} {self._kind} at once; try again shortly")
        self._taken += 1
        try:
            yield
        finally:
            self._taken -= 1

    async def _wait_for_a_thread(self, job: Future[_Result], answer: asyncio.Future[_Result]) -> None:
        while not (job.running() or job.done()):
            started = self._started
            await asyncio.wait([answer], timeout=STALLED_SECONDS)
            if started == self._started and job.cancel():
                raise busy(f": slow {self._kind} hold every thread. Try again shortly")

    def _give_back_when_idle(self) -> None:
        if self._giving_back:
            self._giving_back.cancel()
        self._giving_back = asyncio.get_running_loop().call_later(_GIVE_BACK_SECONDS, give_back)

    async def run(self, receive: Receive, work: Callable[[], _Result], is_under_way: bool = False) -> _Result:
        """The work stops at its next checkpoint once the caller has gone, the service stops, or its time is used up.

        An answer that `is_under_way` is never turned away.
        """
        unwanted = threading.Event()
        seconds = self._allowance.seconds

        def bounded() -> _Result:
            self._started += 1
            deadline = time.thread_time() + seconds
            looked_at = 0.0

            def check() -> None:
                nonlocal looked_at
                if unwanted.is_set():
                    raise ClientDisconnect
                if (now := time.monotonic()) - looked_at > _CLOCK_SECONDS:  # The thread's own clock is slow to read.
                    looked_at = now
                    if time.thread_time() > deadline:
                        allowed = f"{seconds} s of computing; the command line has no such limit"
                        raise _TooMuchWorkError(422, f"The request needs too much work. Allowed: {allowed}")

            account = Account(self._allowance, check)
            with contextlib.closing(account), checked_by(check, account.admit), refusing_the_oversized():
                checkpoint()
                return work()

        async def listen() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            unwanted.set()

        listener = asyncio.create_task(listen())
        job = self._pool.submit(bounded)
        answer = asyncio.wrap_future(job)
        try:
            if self._refuses_when_stalled and not is_under_way:
                await self._wait_for_a_thread(job, answer)
            return await answer
        finally:
            answer.cancel()
            unwanted.set()
            listener.cancel()
            self._give_back_when_idle()


def at_checkpoints(stage: str, done: int, total: int) -> None:
    """For work that reports its progress."""
    checkpoint()


class Workload:
    """Each kind has its own threads, so that a large batch never holds up a single answer."""

    def __init__(self) -> None:
        self.budget = budget = Budget()
        single = Allowance(SINGLE_MEGABYTES, SINGLE_SECONDS)
        batch = Allowance(BATCH_MEGABYTES, BATCH_SECONDS, budget)
        self._direct = Lane("direct calculations", MOST_SMALL_JOBS, 16, single)
        heavy = single._replace(budget=budget)
        self._heavy = Lane("heavy calculations", MOST_SMALL_JOBS, 4, heavy, refuses_when_stalled=True)
        self._small = Lane("small batches", MOST_SMALL_JOBS, 8, batch, refuses_when_stalled=True)
        self._large = Lane("large batches", MOST_LARGE_JOBS, MOST_LARGE_JOBS, batch)

    async def single(self, receive: Receive, work: Callable[[], _Result]) -> _Result:
        """Work on one hot spot. If it proves to be heavy, it starts again where its wait holds up no short work."""
        with contextlib.suppress(HeavyWorkError), self._direct.place():
            return await self._direct.run(receive, work)
        with self._heavy.place():
            return await self._heavy.run(receive, work)

    def for_body(self, request: Request) -> Lane:
        declared = request.headers.get("content-length", "")
        is_small = declared.isdecimal() and len(declared) < 9 and int(declared) <= LARGEST_SMALL_BODY
        return self._small if is_small else self._large


class ChunkedResponse(Response):
    """Sends a body as it is made. It keeps its place in the lane, and so its memory, only while the caller reads."""

    def __init__(
        self, chunks: Iterator[bytes], lane: Lane, place: contextlib.ExitStack, media_type: str, headers: dict[str, str]
    ) -> None:
        super().__init__(None, 200, headers, media_type)
        del self.headers["content-length"]
        self._chunks = chunks
        self._lane = lane
        self._place = place

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._place, contextlib.suppress(TimeoutError, ClientDisconnect):
            chunk = await self._next(receive)
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            while chunk is not None:
                await asyncio.wait_for(
                    send({"type": "http.response.body", "body": chunk, "more_body": True}), _SEND_SECONDS
                )
                chunk = await self._next(receive)
            await send({"type": "http.response.body", "body": b""})

    async def _next(self, receive: Receive) -> bytes | None:
        return await self._lane.run(receive, lambda: next(self._chunks, None), is_under_way=True)
