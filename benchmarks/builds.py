"""The builder: its time, how it scales, and what its database gains."""

import json
import os
import tomllib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from lookups import hot_spots
from measuring import ROOT, cpu_seconds, duration, in_new_process, medians, side_by_side, wall_seconds
from releases import RELEASE, side, sides

import genrbi

DEFAULT = tomllib.loads((ROOT / "database" / "default.toml").read_text())
QUARTER = DEFAULT | {"axes": DEFAULT["axes"] | {"detail": ["tubular_joint"]}, "verification_points": 500}
"""One detail of the four, with its share of the verification. Short builds can take turns with their baselines."""
BUILD = """
import json, sys, time
from genrbi import build
spec, stage_ends = json.loads(sys.argv[1]), {}
# A build of one node imports the libraries and loads the kernels, which is start-up.
node = dict(detail="butt_weld", environment="air", ndt="mpi_good", fdf=3, thickness_mm=25, stress_cov=0.25)
build({"axes": node | {"threshold": 1e-4}, "verification_points": 1}, output=sys.argv[2])
wall, cpu = time.perf_counter(), time.process_time()
build(spec, output=sys.argv[2], workers=2, progress=lambda stage, *_: stage_ends.update({stage: time.process_time()}))
result = {"seconds": time.perf_counter() - wall, "whole": time.process_time() - cpu}
result["planning"] = stage_ends["Planning"] - cpu
"""


def built_apart(spec, folder):
    """The seconds of a build on two workers, its CPU seconds in all and for planning, and its peak memory."""
    result = in_new_process(BUILD, json.dumps(spec), folder / "build.h5")
    (folder / "build.h5").unlink()
    return result


def works(database):
    def build(workers):
        path = Path(f"build-{os.getpid()}.h5")
        genrbi.build(QUARTER, output=path, workers=workers)
        path.unlink()

    return {"one worker": partial(build, 1), "two workers": partial(build, 2)}


def gain_of_the_database(table, folder):
    build = built_apart(DEFAULT, folder)
    database, fleet = genrbi.open_database(folder / "default.h5"), hot_spots(600)

    def answering(method):
        """Each turn takes new hot spots, since `direct` keeps its latest calibrations."""
        waiting = iter(fleet)
        return lambda: [database.plan(next(waiting) | {"method": method}) for _ in range(50)]

    turns = side_by_side(answering("checked"), answering("direct"), rounds=len(fleet) // 50, clock=cpu_seconds)
    checked, direct = (seconds / 50 for seconds in turns)
    table.add_times("A `checked` answer", checked, "the same by `direct`", direct, at_least=5)
    measured = (
        f"{duration(build['whole'])}; {duration(build['seconds'])} on two workers, in {build['megabytes']:.0f} MB"
    )
    saved = direct - checked
    work = "Answers after which the default build has paid for itself"
    table.add(work, measured, f"saved on each: {duration(saved)}", build["whole"] / saved)


def on_one_and_two_cores(table, folder):
    with sides("builds", folder) as (ours, release), side("builds", folder) as twin, ThreadPoolExecutor(2) as pool:
        alone = ours.cpu("one worker")
        now, then, kernels = medians(alone, release.cpu("one worker"), ours.kernels("one worker"), rounds=2)
        table.add_times("A quarter of the default build", now, RELEASE, then, at_most=1.4)
        table.add_kernel_distance(now, kernels)
        both = alone, twin.cpu("one worker")

        def two_builds_at_once():
            """They share nothing, so theirs is all the gain that this host gives for a second core."""
            for job in [pool.submit(build) for build in both]:
                job.result()

        two_workers, two_builds = side_by_side(
            ours.cpu("two workers", is_warm=True), two_builds_at_once, rounds=3, clock=wall_seconds
        )
    baseline = "half of two one-worker builds at once"
    table.add_times("That quarter on two workers, in wall time", two_workers, baseline, two_builds / 2, at_least=0.85)


def by_size(table, folder):
    """Verification is left out of the time, since it does not grow with the nodes."""
    fdf = {"start": 0.5, "stop": 100, "count": 10 * len(QUARTER["axes"]["fdf"])}
    usual = built_apart(QUARTER, folder)
    large = built_apart(QUARTER | {"axes": QUARTER["axes"] | {"fdf": fdf}}, folder)
    table.add_times("Planning 10 × its nodes", large["planning"], "the quarter", usual["planning"], at_most=14)
    memory, usual_memory = large["megabytes"], usual["megabytes"]
    baseline = f"the quarter: {usual_memory:.0f} MB"
    table.add("Its peak memory", f"{memory:.0f} MB", baseline, memory / usual_memory, at_most=1.5)


def run(table, folder):
    gain_of_the_database(table, folder)
    on_one_and_two_cores(table, folder)
    by_size(table, folder)
