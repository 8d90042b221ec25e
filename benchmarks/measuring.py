"""Timing, memory and the results table."""

import compileall
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import time
from functools import partial
from pathlib import Path

ROOT = Path(__file__).parents[1]


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def wall_seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*measures, rounds):
    """The median of what each measure returns. They take turns, so that a busy spell slows them alike."""
    turns = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(values) for values in zip(*turns, strict=True)]


def side_by_side(*works, rounds=5, clock=wall_seconds):
    """The median seconds of each piece of work."""
    return medians(*(partial(clock, work) for work in works), rounds=rounds)


def kernel_seconds(work):
    """The CPU time of the calls from Python into kernels, on any thread. They must have been compiled already."""
    from genrbi._core.compile import Kernel  # Not at the top: a release has no such class.

    call, spans = Kernel.__call__, []

    def timed(kernel, *arguments, **keywords):
        start = time.thread_time()
        entered = time.thread_time()
        result = call(kernel, *arguments, **keywords)
        reading_the_clock = entered - start
        spans.append(time.thread_time() - entered - reading_the_clock)
        return result

    Kernel.__call__ = timed
    try:
        work()
    finally:
        Kernel.__call__ = call
    return sum(spans)


def process_seconds(pid):
    """The CPU time that another process has used, on all its threads."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def megabytes(pid, kind="VmHWM"):
    """The most that a process has held in memory since it started its program; or, for VmRSS, what it holds."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(status[kind].split()[0]) * 1024 / 1e6


def cpu_ticks():
    """Since boot: the time that this machine's cores ran, and the time that its host kept them waiting."""
    user, nice, system, _, _, irq, softirq, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
    return user + nice + system + irq + softirq, stolen


def compile_bytecode(source):
    """As pip does for what it installs. Under PYTHONDONTWRITEBYTECODE every new process would compile it again."""
    compileall.compile_dir(source, quiet=1)


def released_source(commit, folder):
    """The `src` folder of a release, from the git history. One that is already there keeps its compiled kernels."""
    releases = (folder / "releases").resolve()
    if not (releases / commit).exists():
        command = ["git", "archive", commit, "src"]
        archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(releases / "unpacking", filter="data")
        (releases / "unpacking").rename(releases / commit)
    compile_bytecode(releases / commit / "src")
    return releases / commit / "src"


def in_new_process(code, *arguments, environment=None):
    """Run Python code that sets `result`, a dict. Adds the process's wall and CPU seconds and its peak memory."""
    report = "import json, measuring; print(json.dumps(result | {'megabytes': measuring.megabytes('self')}))"
    before, start = os.times(), time.perf_counter()
    command = [sys.executable, "-c", f"{code}\n{report}", *map(str, arguments)]
    process = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parent, env=environment)
    if process.returncode:
        raise SystemExit(process.stderr)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return json.loads(process.stdout.splitlines()[-1]) | {"wall": time.perf_counter() - start, "cpu": cpu}


COMMAND = """
import runpy
try:
    runpy.run_module("genrbi", run_name="__main__")
except SystemExit as end:
    if end.code:
        raise
result = {}
"""


def as_command(*arguments, environment=None):
    """The seconds and the peak memory of a `genrbi` command, which must succeed."""
    return in_new_process(COMMAND, *arguments, environment=environment)


def duration(seconds):
    unit, scale = ("s", 1) if seconds >= 0.9995 else ("ms", 1e3) if seconds >= 0.9995e-3 else ("µs", 1e6)
    return f"{seconds:,.0f} s" if seconds >= 1000 else f"{seconds * scale:.3g} {unit}"


class Table:
    """Prints the table of README.md as it is measured, and remembers the targets that were missed."""

    def __init__(self):
        self.part = ""
        self.missed = []
        print("| Part | Work | Measured | Baseline | Ratio | Target |\n|---|---|---|---|---|---|", flush=True)

    def add(self, work, measured, baseline, ratio, *, at_least=None, at_most=None):
        target = f"≥ {at_least:,}" if at_least else f"≤ {at_most:,}" if at_most else ""
        if (at_least and not ratio >= at_least) or (at_most and not ratio <= at_most):
            self.missed.append(f"{work} ({self.part})")
            target += ", **missed**"
        figure = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
        print(f"| `{self.part}` | {work} | {measured} | {baseline} | {figure} | {target} |", flush=True)

    def add_times(self, work, seconds, baseline, baseline_seconds, *, at_least=None, at_most=None):
        """The ratio is our gain where the target is a least value, and our time over the baseline's otherwise."""
        ratio = baseline_seconds / seconds if at_least else seconds / baseline_seconds
        beside = f"{baseline}: {duration(baseline_seconds)}"
        self.add(work, duration(seconds), beside, ratio, at_least=at_least, at_most=at_most)

    def add_kernel_distance(self, seconds, in_kernels):
        self.add_times("The same, over its kernels", seconds, "kernels alone", in_kernels)
