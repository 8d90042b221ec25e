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
from pathlib import Path

ROOT = Path(__file__).parents[1]


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def side_by_side(*works, rounds=5):
    """The median seconds of each piece of work. They take turns, so that a busy spell slows them alike."""
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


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
    """The `src` folder of a release, from the git history."""
    archive = subprocess.run(["git", "archive", commit, "src"], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / commit, filter="data")
    compile_bytecode(folder / commit / "src")
    return folder / commit / "src"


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
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds:,.0f} s" if seconds >= 1000 else f"{seconds * scale:.3g} {unit}"


class Table:
    """Prints Markdown rows as they are measured, and remembers the targets that were missed."""

    def __init__(self):
        self.missed = []
        print("| Work | Measured | Baseline | Ratio | Target |\n|---|---|---|---|---|", flush=True)

    def add(self, work, measured, baseline, ratio, *, at_least=None, at_most=None):
        target = f"≥ {at_least:,}" if at_least else f"≤ {at_most:,}" if at_most else ""
        if (at_least and ratio < at_least) or (at_most and ratio > at_most):
            self.missed.append(work)
            target += ", **missed**"
        figure = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
        print(f"| {work} | {measured} | {baseline} | {figure} | {target} |", flush=True)
