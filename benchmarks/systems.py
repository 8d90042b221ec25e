"""System plans: against Monte Carlo, against the last release, with bays, and by size. It needs the git history."""

import json
import os
import statistics
import sys
import time

import numpy as np
from measuring import ROOT, duration, in_new_process, released_source, side_by_side

import genrbi
from genrbi.studies.running import load_study

sys.path.append(str(ROOT / "tests"))
from support import calibrated_study
from system_simulation import simulated_system

CORRELATION, SAMPLES, ACCURACY = 0.5, 20_000, 0.01
RELEASE = "2a3883d"

PLAN = """
import json, pathlib, sys, time
import genrbi
database, system = genrbi.open_database(sys.argv[1]), json.loads(pathlib.Path(sys.argv[2]).read_text())
genrbi.plan_system(database, system | {"hot_spots": system["hot_spots"][:40]})  # Loads the kernels.
start = time.process_time()
plan = genrbi.plan_system(database, system)
seconds = time.process_time() - start
assert plan.meets_threshold
result = {"seconds": seconds, "inspections": sum(len(each.inspection_years) for each in plan.plans)}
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


def planned_apart(folder, system, source=ROOT / "src"):
    (folder / "system.json").write_text(json.dumps(system))
    environment = os.environ | {"PYTHONPATH": str(source)}
    return in_new_process(PLAN, folder / "default.h5", folder / "system.json", environment=environment)


def against_the_release(table, folder):
    """CPU time. Both sides make the advisory plan at correlation 0, unless the row says otherwise."""
    system = in_service(200)
    works = (
        (system, released_source(RELEASE, folder)),
        (system,),
        (system | {"uncorrelated_plan": False},),
        (framed(system),),
    )
    rounds = [[planned_apart(folder, *work) for work in works] for _ in range(5)]
    then, now, without_advice, with_bays = (
        (statistics.median(run["seconds"] for run in runs), runs[0]["inspections"])
        for runs in zip(*rounds, strict=True)
    )

    def add(work, measured, name, baseline, **target):
        shown, beside = (
            f"{duration(seconds)}, {inspections} inspections" for seconds, inspections in (measured, baseline)
        )
        table.add(work, shown, f"{name}: {beside}", measured[0] / baseline[0], **target)

    add("200 hot spots with histories", now, RELEASE, then, at_most=0.5)
    add("The same, without the plan at correlation 0", without_advice, "with it", now)
    add("The same, in members and bays", with_bays, "without", now, at_most=1.3)


def at_full_size(table, folder):
    run = planned_apart(folder, framed(in_service(2000, life=60)))
    measured = f"{run['megabytes']:.0f} MB, {duration(run['seconds'])}"
    table.add("2,000 with histories and bays, over 60 years", measured, "1,000 MB", run["megabytes"] / 1000, at_most=1)


def monte_carlo_seconds(database, system, plan):
    """Only evaluating the plan that was found, scaled to a sampling error of 1 % in the year of highest risk."""
    generic = [{k: v for k, v in each.items() if k != "collapse_probability"} for each in system["hot_spots"]]
    studies = [load_study(calibrated_study(database, **each)) for each in generic]
    collapse = [each["collapse_probability"] for each in system["hot_spots"]]
    schedule, exact = [each.inspection_years for each in plan.plans], np.array(plan.annual_system_failure_probability)
    simulated_system(studies[:1], collapse[:1], schedule[:1], CORRELATION, 1000)
    start = time.perf_counter()
    simulated, errors = simulated_system(studies, collapse, schedule, CORRELATION, SAMPLES, credit=False)
    seconds, worst = time.perf_counter() - start, exact.argmax()
    if abs(simulated[worst] - exact[worst]) > 4 * errors[worst]:
        raise SystemExit(f"Monte Carlo gave {simulated[worst]:.3g}, and quadrature {exact[worst]:.3g}.")
    return seconds * (errors[worst] / simulated[worst] / ACCURACY) ** 2


def run(table, folder):
    database = genrbi.open_database(folder / "default.h5")
    # Without credit every hot spot needs its own inspections, and Monte Carlo loses no samples to the others' results.
    usual, large = (
        structure(count) | {"future_credit": False, "failures_found": "within_year"} for count in (200, 2000)
    )
    plan = genrbi.plan_system(database, usual)
    # Ten small plans are timed together, so that a busy spell hits both sizes alike.
    ten, longer = side_by_side(
        lambda: [genrbi.plan_system(database, usual) for _ in range(10)],
        lambda: genrbi.plan_system(database, large),
        rounds=3,
    )
    seconds, baseline = ten / 10, monte_carlo_seconds(database, usual, plan)
    table.add(
        "A system plan of 200 hot spots",
        duration(seconds),
        f"Monte Carlo to 1 %: {duration(baseline)}",
        baseline / seconds,
        at_least=100,
    )
    table.add("A system plan of 2,000", duration(longer), f"200: {duration(seconds)}", longer / seconds, at_most=15)
    against_the_release(table, folder)
    at_full_size(table, folder)
