"""System plans, against Monte Carlo and by size."""

import sys
import time

import numpy as np
from measuring import ROOT, duration, side_by_side

import genrbi
from genrbi.studies.running import load_study

sys.path.append(str(ROOT / "tests"))
from support import calibrated_study
from system_simulation import simulated_system

CORRELATION, SAMPLES, ACCURACY = 0.5, 20_000, 0.01


def structure(count):
    """A synthetic structure. The threshold and a campaign's cost grow with it, so that the work for each is alike."""
    random = np.random.default_rng(0)
    hot_spots = [
        {
            "detail": str(random.choice(["D", "F", "T"])),
            "thickness_mm": random.uniform(15, 60),
            "fdf": 2 * 10 ** random.random(),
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
