"""Computing blocks on this machine's cores."""

import itertools
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from genrbi.building.compute import BlockArrays, compute_block
from genrbi.grid.layout import Block
from genrbi.grid.spec import Spec

Task = tuple[int, Block]
Results = Generator[tuple[Task, BlockArrays], None, None]
Compute = Callable[[Spec, Iterable[Task]], Results]


def on_threads(spec: Spec, tasks: Iterable[Task], workers: int) -> Results:
    """Blocks as they finish. Only a few are under way at once, which keeps memory flat."""
    waiting = iter(tasks)
    pool = ThreadPoolExecutor(workers)
    try:
        running = {pool.submit(compute_block, spec, t[1]): t for t in itertools.islice(waiting, 2 * workers)}
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if task := next(waiting, None):
                    running[pool.submit(compute_block, spec, task[1])] = task
                yield running.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)
