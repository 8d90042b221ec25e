"""One hot spot from the command line, and the memory of a server that answers such requests."""

import subprocess
import sys

from lookups import plan_paths, rate
from loopback import server
from measuring import as_command, duration, megabytes, side_by_side

LIBRARIES = "import numpy, h5py, numba, pydantic, typer"


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def run(table, folder):
    path = folder / "default.h5"
    plan = ["-m", "genrbi", "plan", "--database", path, "--detail", "F", "--fdf", "3.1", "--thickness-mm", "25"]
    python(*plan)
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
