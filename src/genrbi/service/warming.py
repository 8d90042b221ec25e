"""Making the kernels ready, so that no request waits for the compiler.

A worker loads only those of the look-ups. The others are compiled into the cache by another process, once for each
installation, and take up a worker's memory only from when a request needs them.
"""

import contextlib
import logging
import os
import subprocess
import sys
from pathlib import Path

from genrbi._core.compile import cache_version
from genrbi._core.errors import InputError
from genrbi._core.paths import cache_directory
from genrbi.building.verification import random_hot_spot
from genrbi.corrosion.planner import plan_corrosion
from genrbi.database import Database, open_database
from genrbi.monitoring.counting import count_cycles
from genrbi.readers.programmes import plan_programme
from genrbi.readers.systems import plan_system

_IN_ANOTHER_PROCESS = "import sys; from genrbi.service.warming import compile_for; compile_for(sys.argv[1])"
log = logging.getLogger("genrbi")


def run_look_ups(database: Database) -> None:
    """The kernels of the answers that are given on the event loop."""
    hot_spot = random_hot_spot(database.generic.spec, 0, 0)
    database.plans([hot_spot])
    for fields in ({}, {"method": "interpolate"}, {"current_year": 1}):
        with contextlib.suppress(InputError):
            database.plan(hot_spot | fields)


def _run_every_kernel(database: Database) -> None:
    run_look_ups(database)
    hot_spot = random_hot_spot(database.generic.spec, 0, 0)
    plan_programme(database, [hot_spot])
    count_cycles([0.0, 1.0, 0.0])
    with contextlib.suppress(InputError):
        database.plan(hot_spot, method="direct")
    with contextlib.suppress(InputError):
        database.plan(hot_spot, history=[{"year": 1, "outcome": "measured", "depth_mm": 0.2}])
    with contextlib.suppress(InputError):
        repaired = [{"year": 1, "outcome": "repaired"}]
        database.plan(hot_spot, repair_depth_mm=1, load_changes=[{"year": 1, "stress_factor": 1.1}], history=repaired)
    with contextlib.suppress(InputError):
        database.plan(hot_spot, ndt="fmd")
    with contextlib.suppress(InputError):
        steel = {"toughness_mpa_sqrt_m": 100, "yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 100}
        database.plan(hot_spot, fracture=steel)
    plan_corrosion(allowance_mm=2, rate_mm_per_year=0.2, coating_life_years=2, history=[{"year": 3, "loss_mm": 0.2}])
    with contextlib.suppress(InputError):
        plan_system(
            database,
            hot_spots=[hot_spot | {"collapse_probability": 1e-9, "threshold": None, "bay": 1}] * 2,
            correlation=0.5,
            cost_collapse=1,
        )


def compile_for(path: str) -> None:
    _run_every_kernel(open_database(path))


def _compiled_elsewhere(path: Path | None) -> bool:
    """Whether the cache holds every kernel, if need be after another process has filled it."""
    try:
        mark = cache_directory() / "kernels" / f"complete-{cache_version()}"
        if path and not mark.exists():
            mark.parent.mkdir(parents=True, exist_ok=True)
            if os.access(mark.parent, os.W_OK):
                log.info("This first start compiles the service's kernels, once. That takes up to about a minute.")
                subprocess.run([sys.executable, "-P", "-c", _IN_ANOTHER_PROCESS, path], check=True, capture_output=True)
                mark.touch()
        return mark.exists()
    except (OSError, RuntimeError, subprocess.CalledProcessError):
        return False


def warm_up(database: Database, path: Path | None) -> None:
    """`path` is the database's file, if that is known."""
    if _compiled_elsewhere(path):
        run_look_ups(database)
    else:
        log.info("Preparing every kernel in this process. Without a cache that takes up to about a minute.")
        _run_every_kernel(database)
