"""The value of load monitoring on Thöns and Schneider's (2016) brittle Daniels system.

Run `python examples/systems/thoens_schneider.py figure.png`. It needs matplotlib.
"""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import genrbi

BASE = {"component_failure_probability": 1e-2, "resistance_correlation": 0.5, "deterioration_correlation": 0.6}
SWEEPS = {
    "component_failure_probability": (1e-4, 1e-3, 1e-2, 1e-1),
    "resistance_correlation": (0.0, 0.5, 1.0),
    "deterioration_correlation": (0.0, 0.6, 1.0),
}
SAMPLES = {"once": 100_000, "every_year": 20_000}
# A row of the figure: the result's field, and how collapse is counted.
READINGS = (
    ("value", "once"),
    ("threshold_value", "once"),
    ("mean_load_value", "once"),
    ("mean_load_value", "every_year"),
)


def run_sweeps():
    """A result for each swept field, its setting and each way of counting collapse."""
    results = {}
    for counted, samples in SAMPLES.items():
        common = BASE | {"collapse_counted": counted, "samples": samples}
        base = genrbi.daniels_monitoring_value(common)
        for field, settings in SWEEPS.items():
            for setting in settings:
                varied = common | {field: setting}
                results[field, setting, counted] = base if varied == common else genrbi.daniels_monitoring_value(varied)
    return results


def print_tables(results):
    base = results["resistance_correlation", BASE["resistance_correlation"], "once"]
    print(f"Threshold plans inspect in years {base.inspection_years}.")
    print(f"The cheapest threshold without monitoring is {base.best_threshold:.2g}, where 0 is a yearly inspection.")
    print(f"Monitoring costs {base.monitoring_cost:.4f}; its net value is {base.net_value:.4f}.\n")
    print(f"{'':24}{'inspection':>12}{'repair':>12}{'fatigue':>12}{'collapse':>12}{'total':>12}")
    for name in ("threshold_plans", "remade_threshold_plans", "without_monitoring", "with_monitoring"):
        strategy = getattr(base, name)
        cost = strategy.hot_spot_cost
        parts = cost.inspection, cost.repair, cost.failure, strategy.collapse_cost, strategy.total_cost
        print(f"{name:24}" + "".join(f"{part:12.4f}" for part in parts))

    print(f"\n{'':38}" + "".join(f"{name:>20}" for name, _ in READINGS))
    print(f"{'collapse counted':38}" + "".join(f"{counted:>20}" for _, counted in READINGS))
    for field, settings in SWEEPS.items():
        for setting in settings:
            cells = [estimate(results[field, setting, counted], name) for name, counted in READINGS]
            print(f"{field:30}{setting:8g}" + "".join(f"{value:11.4f} ± {error:6.4f}" for value, error in cells))


def estimate(result, name):
    return getattr(result, name), result.standard_errors[name]


def draw(results, path):
    figure = Figure(figsize=(9, 8.5), layout="constrained")
    figure.suptitle("Value of load monitoring, with two standard errors either way")
    rows = figure.subplots(len(READINGS), len(SWEEPS), sharex="col", sharey="row")
    for row, (name, counted) in zip(rows, READINGS, strict=True):
        for axes, (field, settings) in zip(row, SWEEPS.items(), strict=True):
            values, errors = zip(*(estimate(results[field, x, counted], name) for x in settings), strict=True)
            axes.errorbar(settings, values, [2 * error for error in errors], marker="o", markersize=4, capsize=3)
            axes.axhline(0, color="grey", linewidth=0.6)
        row[0].set_ylabel(f"{name}\ncollapse counted {counted.replace('_', ' ')}", fontsize=9)
    for axes, field in zip(rows[-1], SWEEPS, strict=True):
        axes.set_xlabel(field.replace("_", " "))
    rows[-1, 0].set_xscale("log")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", type=Path, help="where to write the figure")
    target = parser.parse_args().figure
    if not target.parent.is_dir():
        parser.error(f"there is no folder {target.parent}")
    swept = run_sweeps()
    print_tables(swept)
    draw(swept, target)
