"""Work that is too slow for the event loop: how much may run at once, and how it is stopped."""

import asyncio
import contextlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from fastapi import HTTPException, Request, Response
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

MOST_LARGE_JOBS = 2
MOST_SMALL_JOBS = 128
LARGEST_SMALL_BODY = 2**16
_SEND_SECONDS = 60

_Result = TypeVar("_Result")
Progress = Callable[[str, int, int], None]


class Lane:
    """Threads for one kind of work, and a limit on how many requests may hold or await them."""

    def __init__(self, kind: str, most: int, threads: int) -> None:
        self._kind = kind
        self._most = most
        self._taken = 0
        self._pool = ThreadPoolExecutor(threads, kind)

    @contextlib.contextmanager
    def place(self) -> Iterator[None]:
        """Only the event loop's thread takes places, so the count needs no lock."""
        if self._taken >= self._most:
            detail = f"The service is busy. Allowed: {self._most} {self._kind} at once; try again shortly"
            raise HTTPException(429, detail, {"Retry-After": "5"})
        self._taken += 1
        try:
            yield
        finally:
            self._taken -= 1

    async def run(self, work: Callable[[], _Result]) -> _Result:
        return await asyncio.get_running_loop().run_in_executor(self._pool, work)

    async def run_while_wanted(self, request: Request, work: Callable[[Progress], _Result]) -> _Result:
        """`work` reports its progress, and that stops it once the caller has gone or the service is stopping."""
        unwanted = threading.Event()

        def progress(*_: object) -> None:
            if unwanted.is_set():
                raise ClientDisconnect

        async def listen() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            unwanted.set()

        listener = asyncio.create_task(listen())
        try:
            return await self.run(lambda: work(progress))
        finally:
            unwanted.set()
            listener.cancel()


class Workload:
    """Each kind has its own threads, so that a large batch never holds up a single answer."""

    def __init__(self) -> None:
        self.direct = Lane("direct calculations", MOST_SMALL_JOBS, 4)
        self._small = Lane("small batches", MOST_SMALL_JOBS, 4)
        self._large = Lane("large batches", MOST_LARGE_JOBS, MOST_LARGE_JOBS)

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
        with self._place, contextlib.suppress(TimeoutError):
            chunk = await self._next()
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            while chunk is not None:
                await asyncio.wait_for(
                    send({"type": "http.response.body", "body": chunk, "more_body": True}), _SEND_SECONDS
                )
                chunk = await self._next()
            await send({"type": "http.response.body", "body": b""})

    async def _next(self) -> bytes | None:
        return await self._lane.run(lambda: next(self._chunks, None))
