"""Computing blocks on this machine's cores."""

import itertools
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from genrbi.building.compute import BlockArrays, compute_block
from genrbi.grid.layout import GridBlock
from genrbi.grid.spec import Spec

Task = tuple[int, GridBlock]
"""A block, after its number in the journal."""
Results = Generator[tuple[Task, BlockArrays], None, None]
Compute = Callable[[Spec, Iterable[Task]], Results]


def on_threads(spec: Spec, tasks: Iterable[Task], workers: int) -> Results:
    """Blocks as they finish. Only a few are under way at once, which keeps memory flat."""
    waiting = iter(tasks)
    pool = ThreadPoolExecutor(workers)
    running: dict[Future[BlockArrays], Task] = {}

    def start(count: int) -> None:
        for number, block in itertools.islice(waiting, count):
            running[pool.submit(compute_block, spec, block)] = (number, block)

    try:
        start(2 * workers)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                start(1)
                yield running.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)
