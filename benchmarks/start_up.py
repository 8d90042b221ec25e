"""One hot spot from the command line, and the memory of a server that answers such requests."""

import os
import subprocess
import sys
import tempfile

from lookups import plan_paths, rate
from loopback import server
from measuring import as_command, duration, megabytes, side_by_side

LIBRARIES = "import numpy, h5py, numba, pydantic, typer"
HOT_SPOT = ("--detail", "F", "--fdf", "3.1", "--thickness-mm", "25")


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def first_plan(table, folder):
    """Outside the checkout, so that the package's own database is used."""
    unnamed = {name: value for name, value in os.environ.items() if name != "GENRBI_DATABASE"}

    def plan(environment):
        command = [sys.executable, "-m", "genrbi", "plan", *HOT_SPOT]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=folder, env=environment)

    def on_an_empty_cache():
        plan(unnamed | {"GENRBI_CACHE_DIR": tempfile.mkdtemp(dir=folder)})

    first, warm = side_by_side(on_an_empty_cache, lambda: plan(unnamed), rounds=5)
    table.add("`genrbi plan` on an empty cache", duration(first), f"warm: {duration(warm)}", first / warm, at_most=2)


def run(table, folder):
    path = folder / "default.h5"
    plan = ["-m", "genrbi", "plan", "--database", path, *HOT_SPOT]
    python(*plan)
    first_plan(table, folder)
    ours, theirs = side_by_side(lambda: python(*plan), lambda: python("-c", LIBRARIES), rounds=11)
    table.add(
        "`genrbi plan`, warm",
        duration(ours),
        f"importing its libraries: {duration(theirs)}",
        ours / theirs,
        at_most=2.5,
    )
    memory = as_command(*plan[2:])["megabytes"]
    table.add("Its peak memory", f"{memory:.0f} MB", "300 MB", memory / 300, at_most=1)
    with server(path) as (port, process):
        rate(port, plan_paths())
        memory = megabytes(process.pid)
    table.add("A server worker's peak memory", f"{memory:.0f} MB", "350 MB", memory / 350, at_most=1)
