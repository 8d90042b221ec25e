"""Hot spots in service, and a plain plan, in CPU time beside an earlier release. It needs the git history.

Run as a script, this is one release's side: it reads the name of a piece of work on each line, and prints its seconds.
"""

import contextlib
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import numpy as np
from measuring import ROOT, cpu_seconds, duration, released_source

import genrbi

RELEASE = "2a3883d"
ROUNDS = 9
IN_A_PROGRAMME = 2000
ALONE = 150
IN_KERNELS = " in kernels"

PROGRAMME = f"A programme of {IN_A_PROGRAMME:,} in service, with clean histories"
PLAIN = "One plain plan"
CLEAN = "One plan with five clean results"
CRACKED = "One plan with a measured crack"
SHALLOW = "One with a crack under 2 mm, which seldom needs remedies"
TARGETS = {PROGRAMME: 1.8, PLAIN: 1.25, CLEAN: 1.5, CRACKED: 1.5, SHALLOW: None}


def new_hot_spot(random):
    """No two are alike, and all lie between the nodes."""

    def spread(low, high):
        return float(f"{low * (high / low) ** random.random():.4g}")

    return {
        "detail": str(random.choice(["D", "F", "F1", "T"])),
        "environment": str(random.choice(["air", "seawater_cp"])),
        "fdf": spread(2, 30),
        "thickness_mm": spread(12, 80),
        "stress_cov": spread(0.15, 0.3),
        "threshold": float(random.choice([1e-4, 3e-4, 1e-3])),
    }


def in_service(random, inspections, interval):
    """Found clean at a fixed interval, and now up to one interval on. For the weakest that was too long."""
    history = [{"year": interval * (count + 1), "outcome": "no_indication"} for count in range(inspections)]
    now = inspections * interval + int(random.integers(1, interval + 1))
    return new_hot_spot(random) | {"service_life_years": 30, "current_year": now, "history": history}


def cracked(random, deepest_mm=4):
    """Found at the last of one to three inspections, this year or last. Over a third cannot be held as they are."""
    hot_spot = in_service(random, int(random.integers(1, 4)), 5)
    last = hot_spot["history"][-1]
    last |= {"outcome": "measured", "depth_mm": round(random.uniform(1, deepest_mm), 1)}
    return hot_spot | {"current_year": last["year"] + int(random.integers(2))}


def works_of(database):
    random = np.random.default_rng(0)
    register = [
        in_service(random, int(random.integers(1, 5)), int(random.integers(3, 6))) | {"id": f"W{row}"}
        for row in range(IN_A_PROGRAMME)
    ]

    def programme():
        assert not genrbi.plan_programme(database, register).errors

    def one_by_one(hot_spots):
        def work():
            for hot_spot in hot_spots:
                database.plan(hot_spot)

        return work

    return {
        PROGRAMME: programme,
        PLAIN: one_by_one([new_hot_spot(random) for _ in range(ALONE)]),
        CLEAN: one_by_one([in_service(random, 5, int(random.integers(2, 5))) for _ in range(ALONE)]),
        CRACKED: one_by_one([cracked(random) for _ in range(ALONE)]),
        SHALLOW: one_by_one([cracked(random, 2) for _ in range(ALONE)]),
    }


def seconds_in_kernels(work):
    """The CPU time of the calls from Python into kernels, on any thread, less what it takes to read the clock."""
    from genrbi._core.compile import Kernel

    spans = []
    call = Kernel.__call__

    def timed(kernel, *arguments):
        start = time.thread_time()
        entered = time.thread_time()
        result = call(kernel, *arguments)
        spans.append(time.thread_time() - entered - (entered - start))
        return result

    with mock.patch.object(Kernel, "__call__", timed):
        work()
    return sum(spans)


def serve(path):
    works = works_of(genrbi.open_database(path))
    for line in sys.stdin:
        name, in_kernels, _ = line.strip().partition(IN_KERNELS)
        print((seconds_in_kernels if in_kernels else cpu_seconds)(works[name]), flush=True)


@contextlib.contextmanager
def side(source, database):
    """A function that has a process of this source do a piece of work, and gives its seconds."""
    environment = os.environ | {"PYTHONPATH": str(source)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, __file__, database], env=environment, **pipes) as process:

        def seconds(name):
            print(name, file=process.stdin, flush=True)
            return float(process.stdout.readline() or sys.exit(f"{name}: {source} failed."))

        yield seconds


def run(table, folder):
    """Both sides read the database of format 1, and take turns, so that a busy spell slows them alike."""
    database = folder / "default.h5"
    with side(ROOT / "src", database) as ours, side(released_source(RELEASE, folder), database) as theirs:
        for name, target in TARGETS.items():
            for seconds in (ours, theirs):  # Each compiles or loads its kernels.
                seconds(name)
            rounds = [(ours(name), theirs(name), ours(name + IN_KERNELS)) for _ in range(ROUNDS)]
            count = 1 if name == PROGRAMME else ALONE
            now, then, kernels = (statistics.median(seconds) / count for seconds in zip(*rounds, strict=True))
            table.add(name, duration(now), f"{RELEASE}: {duration(then)}", then / now, at_least=target)
            table.add("The same, over its kernels", duration(now), f"kernels alone: {duration(kernels)}", now / kernels)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
