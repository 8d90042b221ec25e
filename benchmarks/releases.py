"""The same work by today's source and by a release, each in a process of its own. It needs the git history.

A part names its pieces of work in `works(database)`, and may use there only what the release has.
Run as a script, this is one side: it reads a clock and a name on each line, and prints the seconds.
"""

import contextlib
import importlib
import os
import subprocess
import sys
from functools import lru_cache, partial

from measuring import ROOT, cpu_seconds, kernel_seconds, released_source

import genrbi

RELEASE = "2a3883d"
CLOCKS = {"cpu": cpu_seconds, "kernels": kernel_seconds}
_CACHED = type(lru_cache(print))


class Side:
    """Gives measures for `medians`. Each piece of work first runs once untimed, to compile or load its kernels."""

    def __init__(self, process):
        self._process = process
        self._warm = set()

    def _seconds(self, clock, name):
        print(clock, name, file=self._process.stdin, flush=True)
        return float(self._process.stdout.readline() or sys.exit(f"The work failed: {name}."))

    def _measure(self, clock, name, is_warm):
        if not is_warm and name not in self._warm:
            self._seconds("cpu", name)
        self._warm.add(name)
        return partial(self._seconds, clock, name)

    def cpu(self, name, is_warm=False):
        return self._measure("cpu", name, is_warm)

    def kernels(self, name):
        return self._measure("kernels", name, is_warm=False)


@contextlib.contextmanager
def side(part, folder, source=ROOT / "src"):
    command = [sys.executable, __file__, part, folder / "default.h5"]
    environment = os.environ | {"PYTHONPATH": str(source)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        yield Side(process)


@contextlib.contextmanager
def sides(part, folder):
    """Today's, and the release's. Both read the same database."""
    with side(part, folder) as ours, side(part, folder, released_source(RELEASE, folder)) as release:
        yield ours, release


def forget_results():
    """Or a turn would find the last turn's calibrations kept. Caches without a bound hold constants, and stay."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("genrbi.") else ():
            if isinstance(value, _CACHED) and value.cache_info().maxsize:
                value.cache_clear()


def serve(part, path):
    works = importlib.import_module(part).works(genrbi.open_database(path))
    for line in sys.stdin:
        clock, name = line.rstrip("\n").split(" ", 1)
        forget_results()
        print(CLOCKS[clock](works[name]), flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
