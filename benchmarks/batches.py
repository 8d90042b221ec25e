"""Large batches over HTTP: how they scale, and what they do to a look-up beside them."""

import json
import statistics
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from lookups import hot_spots, plan_paths
from loopback import HOST, load, server
from measuring import megabytes, process_seconds

SMALL, LARGE = 10_000, 100_000


def post(port, body):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        f"http://{HOST}:{port}/v1/plans", body
    ) as response:
        return response.read()


def check(answer, count):
    if answer.count(b'"annual_failure_probability"') != count:
        raise SystemExit("The batch lost some of its plans.")


def by_size(table, port, pid, bodies):
    """In the server's CPU time. The small batches surround the large one, so that a busy spell hits both alike."""

    def seconds(count):
        before = process_seconds(pid)
        check(post(port, bodies[count]), count)
        return process_seconds(pid) - before

    times = [seconds(count) for count in (SMALL, SMALL, SMALL, LARGE, SMALL, SMALL, SMALL)]
    large = times.pop(3)
    table.add_times(f"{LARGE:,} hot spots in one batch", large, f"{SMALL:,}", statistics.mean(times), at_most=11)
    memory = megabytes(pid)
    table.add("The server's peak memory", f"{memory:.0f} MB", "1 GB", memory / 1000, at_most=1)


def beside_a_batch(table, port, body):
    """Idle and busy spells take turns. The thread that waits for the batch does nothing else meanwhile."""
    paths, idle, busy = plan_paths(), [], []
    load(port, paths, 1, 1)
    with ThreadPoolExecutor(1) as pool:
        for _ in range(3):
            idle += load(port, paths, 1, 1)[1]
            batch = pool.submit(post, port, body)
            while not batch.done():
                busy += load(port, paths, 1, 0.05)[1]
            check(batch.result(), SMALL)
    for words, share, most in (("median", 0.5, 15), ("99th percentile", 0.99, 40)):
        ours, alone = np.quantile(busy, share), np.quantile(idle, share)
        table.add_times(f"A look-up beside a batch, {words}", ours, "idle", alone, at_most=most)


def run(table, folder):
    fleet = hot_spots(LARGE)
    bodies = {count: json.dumps(fleet[:count]).encode() for count in (SMALL, LARGE)}
    with server(folder / "default.h5") as (port, process):
        beside_a_batch(table, port, bodies[SMALL])
        by_size(table, port, process.pid, bodies)
