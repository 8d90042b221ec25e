"""System plans: beside a release, with bays, and by size."""

import json
from functools import partial

import numpy as np
from measuring import duration, in_new_process, medians
from releases import RELEASE, sides

import genrbi

CORRELATION = 0.5
PLAN = """
import json, pathlib, sys, time
import genrbi
database, system = genrbi.open_database(sys.argv[1]), json.loads(pathlib.Path(sys.argv[2]).read_text())
start = time.process_time()
assert genrbi.plan_system(database, system).meets_threshold
result = {"seconds": time.process_time() - start}
"""


def structure(count, least_fdf=2):
    """A synthetic structure. The threshold and a campaign's cost grow with it, so that the work for each is alike."""
    random = np.random.default_rng(0)
    hot_spots = [
        {
            "detail": str(random.choice(["D", "F", "T"])),
            "thickness_mm": random.uniform(15, 60),
            "fdf": least_fdf * 10 ** random.random(),
            "collapse_probability": 10 ** random.uniform(-4, -1.5),
        }
        for _ in range(count)
    ]
    return {
        "hot_spots": hot_spots,
        "correlation": CORRELATION,
        "system_threshold": 1e-7 * count,
        "cost_campaign": 1e-4 * count,
    }


def in_service(count, life=30):
    """The same, but weaker, 10 years old and inspected twice. The second time, half of the weakest were repaired.

    It takes no future credit, which would be settled by a search more on one side or the other.
    """
    system = structure(count, least_fdf=1) | {"service_life_years": life, "current_year": 10, "future_credit": False}
    for place, hot_spot in enumerate(system["hot_spots"]):
        outcome = "repaired" if hot_spot["fdf"] < 2 and place % 2 == 0 else "no_indication"
        first = {"year": 3 + place % 3, "outcome": "no_indication"}
        hot_spot["history"] = [first, {"year": 8 + place % 3, "outcome": outcome}]
    return system


def framed(system):
    """Two hot spots to a member, and four members to a bay."""
    places = enumerate(system["hot_spots"])
    return system | {"hot_spots": [each | {"member": place // 2, "bay": place // 8} for place, each in places]}


def new(count):
    """Without credit every hot spot needs its own inspections, so that the work for each is alike at any size."""
    return structure(count) | {"future_credit": False, "failures_found": "within_year"}


def works(database):
    def plan(system):
        assert genrbi.plan_system(database, system).meets_threshold

    systems = {"new": new(200), "large": new(2000), "in service": in_service(200), "bays": framed(in_service(200))}
    return {name: partial(plan, system) for name, system in systems.items()}


def at_full_size(table, folder):
    (folder / "system.json").write_text(json.dumps(framed(in_service(2000, life=60))))
    run = in_new_process(PLAN, folder / "default.h5", folder / "system.json")
    measured = f"{run['megabytes']:.0f} MB, in {duration(run['seconds'])}"
    table.add("2,000 with histories and bays, over 60 years", measured, "1,000 MB", run["megabytes"] / 1000, at_most=1)


def run(table, folder):
    with sides("systems", folder) as (ours, release):
        small = ours.cpu("new")
        now, then = medians(small, release.cpu("new"), rounds=3)
        table.add_times("A system of 200 new hot spots", now, RELEASE, then, at_most=0.5)
        # The small plans surround the large ones, which need no first run since they call the same kernels.
        before, large, after = medians(small, ours.cpu("large", is_warm=True), small, rounds=2)
        table.add_times("A system of 2,000", large, "200", (before + after) / 2, at_most=15)
        now, bays, then = medians(ours.cpu("in service"), ours.cpu("bays"), release.cpu("in service"), rounds=5)
        table.add_times("200 with histories", now, RELEASE, then, at_most=0.5)
        table.add_times("The same, in members and bays", bays, f"{RELEASE}, without bays", then, at_most=0.75)
    at_full_size(table, folder)
