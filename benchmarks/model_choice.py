"""What repair by size saves, and how plans fare on another crack model: `python benchmarks/model_choice.py`.

It needs the default database. The hot spots are synthetic.
"""

import itertools

import numpy as np
from lookups import hot_spots
from scipy import optimize, special

import genrbi

BETTER_FIRST = ("mpi_good", "mpi_above_water", "mpi_underwater")


def repair_by_size(database):
    fleet = hot_spots(400)
    savings, dearer = [], {0: [], "optimal": []}
    for hot_spot in fleet:
        costs = {}
        for depth in dearer:
            plans = [database.plan(hot_spot, ndt=ndt, repair_depth_mm=depth) for ndt in BETTER_FIRST]
            costs[depth] = database.plan(hot_spot, repair_depth_mm=depth)
            pairs = [pair for pair in itertools.pairwise(plans) if all(plan.meets_threshold for plan in pair)]
            dearer[depth] += [better.expected_cost.total / worse.expected_cost.total for better, worse in pairs]
        if costs[0].inspection_years:
            savings.append(1 - costs["optimal"].expected_cost.total / costs[0].expected_cost.total)
    print(f"The optimal depth saves a median of {np.median(savings):.1%} on {len(savings)} inspected hot spots.")
    for depth, ratios in dearer.items():
        share = np.mean(np.array(ratios) > 1.0001)
        print(f"Depth {depth}: the better is dearer in {share:.1%} of {len(ratios)}, by up to {max(ratios) - 1:.1%}.")


def reliability_indices(plan):
    return -special.ndtri(np.maximum(1 - np.cumprod(1 - np.array(plan.annual_failure_probability)), 1e-15))


def one_dimensional(database, hot_spot):
    """A constant geometry factor and a normal stress, with ln C fitted to the hot spot's uninspected reliability."""
    uninspected = database.evaluate(hot_spot, inspection_years=[])
    target = reliability_indices(uninspected)

    def study(mean, std, years=()):
        crack = {"initial_depth_mm": {"distribution": "exponential", "mean": 0.11}, "geometry_factor": 1, "m": 3}
        crack |= {
            "critical_depth_mm": hot_spot["thickness_mm"],
            "ln_c": {"distribution": "normal", "mean": mean, "std": std},
        }
        stress = {"range_mpa": {"distribution": "normal", "mean": 20, "cov": uninspected.hot_spot["stress_cov"]}}
        rest = {
            "cycles_per_year": 5e6,
            "inspection": {"ndt": uninspected.hot_spot["ndt"]},
            "inspection_years": list(years),
        }
        return genrbi.run_study({"crack": crack, "stress": stress, **rest})

    def gaps(parameters):
        return (reliability_indices(study(*parameters)) - target)[target < 4.5]

    fit = optimize.least_squares(gaps, (-29, 0.7), bounds=((-35, 0.1), (-22, 3)), diff_step=1e-3, xtol=1e-4)
    return lambda years: max(study(*fit.x, years).annual_failure_probability)


def other_model(database):
    peaks, counts = {False: [], True: []}, {False: 0, True: 0}
    cases = itertools.product((("F", "air", 25), ("T", "seawater_cp", 40), ("D", "air", 60)), (2, 3, 6), (1e-4, 1e-3))
    for (detail, environment, thickness), fdf, threshold in cases:
        hot_spot = {
            "detail": detail,
            "environment": environment,
            "thickness_mm": thickness,
            "fdf": fdf,
            "threshold": threshold,
        }
        plans = {robust: database.plan(hot_spot, robust=robust) for robust in peaks}
        if plans[True].meets_threshold:
            peak_of = one_dimensional(database, hot_spot)
            for robust, plan in plans.items():
                peaks[robust].append(peak_of(plan.inspection_years) / threshold)
                counts[robust] += len(plan.inspection_years)
    for robust, ratios in peaks.items():
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}, median {np.median(ratios):.2f}"
        print(f"robust={robust}: {len(ratios)} plans, {counts[robust]} inspections, peaks {spread}.")


if __name__ == "__main__":
    default = genrbi.open_database()
    repair_by_size(default)
    other_model(default)
