"""Computing blocks on a dask.distributed cluster."""

import concurrent.futures
import contextlib
import itertools
import time
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from importlib.metadata import version
from typing import Any

from genrbi._core.errors import BuildError, GenrbiError, InputError
from genrbi.building.compute import BlockArrays, compute_block
from genrbi.building.workers import Compute, Results, Task
from genrbi.grid.layout import GridBlock
from genrbi.grid.model import MODEL_VERSION
from genrbi.grid.spec import Spec

_CONNECT_SECONDS = 10
_POLL_SECONDS = 2
IDLE_SECONDS = 120
"""How long a cluster may be without workers before the build gives up."""


def _release() -> str:
    return f"{version('genrbi')} (model {MODEL_VERSION})"


@lru_cache(maxsize=2)
def _parsed(spec_json: str) -> Spec:
    return Spec.model_validate_json(spec_json)


def _on_worker(release: str, spec_json: str, block: GridBlock) -> BlockArrays:
    if release != _release():
        raise BuildError(f"A worker has genrbi {_release()} and this machine has {release}. They must be the same.")
    return compute_block(_parsed(spec_json), block)


def _on_cluster(client: Any, spec: Spec, tasks: Iterable[Task]) -> Results:
    """Blocks as they finish. dask gives a lost worker's blocks to the others."""
    from distributed import wait

    waiting = iter(tasks)
    release = _release()
    spec_json = spec.to_json()
    running: dict[Any, Task] = {}
    patience: dict[Any, float] = {}
    threads = 0
    counted_at = -float("inf")
    had_workers_at = time.monotonic()
    try:
        while True:
            now = time.monotonic()
            if now - counted_at > _POLL_SECONDS:
                threads = sum(client.nthreads().values())
                counted_at = now
                if threads:
                    had_workers_at = now
            if now - had_workers_at > IDLE_SECONDS:
                raise BuildError(f"The cluster has had no workers for {IDLE_SECONDS} s. Run the build again to resume.")
            room = max(2 * threads + 2 - len(running), 0)
            for number, block in itertools.islice(waiting, room):
                running[client.submit(_on_worker, release, spec_json, block, pure=False)] = (number, block)
            if not running:
                return
            with contextlib.suppress(TimeoutError):
                for future in wait(list(running), _POLL_SECONDS, "FIRST_COMPLETED").done:
                    # This times out if the worker dies before its result is fetched; the block is then redone.
                    # It may also be a slow line, so each try is given twice as long as the last.
                    patience[future] = 2 * patience.get(future, _POLL_SECONDS / 2)
                    arrays = future.result(patience[future])
                    del patience[future]
                    yield running.pop(future), arrays
    except GenrbiError:
        raise
    except (Exception, concurrent.futures.CancelledError) as error:
        needs = "The scheduler needs this release of genrbi, as every worker does."
        raise BuildError(f"The cluster failed ({error!r}). {needs} Run the build again to resume.") from error


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Compute]:
    """Connect to a scheduler. Nothing listens on this machine, so no dashboard is opened."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError.of("scheduler", "needs dask.distributed: install genrbi with its cluster extra") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        allowed = "the address of a running dask scheduler, such as tcp://127.0.0.1:8786"
        raise InputError.of("scheduler", f"cannot be reached ({error})", address, allowed) from None
    try:
        with client.as_current():
            yield partial(_on_cluster, client)
    finally:
        with contextlib.suppress(Exception):
            client.close()
