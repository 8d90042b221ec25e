"""The jacket of Leira, Agusta and Thöns (2019): their inspection rule and Table 6, beside ours.

Run `python examples/systems/leira.py figure.png`. It needs matplotlib.
"""

import argparse
import tomllib
from pathlib import Path

from matplotlib.figure import Figure

import genrbi

JACKET = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
MONITORING = JACKET.pop("monitoring")
# For each system threshold: the year of monitoring, and the probabilities of low, expected and high loading.
TABLE_6 = {
    6e-5: (6, (0.175, 0.553, 0.272)),
    7e-5: (8, (0.0991, 0.5036, 0.3973)),
    8e-5: (11, (0.0497, 0.4084, 0.5419)),
}
TARGETS = {"their Table 4": (5e-4, 5e-3), "their text": (1e-4, 1e-3)}


def inspected_in(years, **fields):
    """The jacket with its three most critical hot spots all inspected in these years."""
    hot_spots = [{"inspection_years": years} | hot_spot for hot_spot in JACKET["hot_spots"]]
    return genrbi.plan_system(None, JACKET | {"hot_spots": hot_spots} | fields)


def their_rule(threshold):
    """Inspect in the year before the system's probability would pass the threshold. Returns the years and the plan."""
    years = []
    while True:
        plan = inspected_in(years, system_threshold=threshold)
        over = [year for year, annual in enumerate(plan.annual_system_failure_probability, 1) if annual > threshold]
        if not over or over[0] - 1 in years:
            return years, plan
        years = [*years, over[0] - 1]


def outcome_probabilities(year, targets):
    value = inspected_in([], monitoring=MONITORING | {"year": year, "targets": targets}).monitoring
    return [outcome.probability for outcome in value.outcomes]


def print_tables(uninspected, ruled, searched):
    print(f"Uninspected, year 25 has {uninspected.annual_system_failure_probability[-1]:.2e}; theirs has 9.5e-05.")
    for threshold, (year, theirs) in TABLE_6.items():
        (years, by_rule), plan = ruled[threshold], searched[threshold]
        print(f"\nSystem threshold {threshold:g}")
        print(f"  their rule inspects in {years}, at a cost of {by_rule.expected_cost.total:.3f}")
        print(f"  the search inspects in {[c.year for c in plan.campaigns]}, at {plan.expected_cost.total:.3f}")
        for strategy, value in plan.monitoring.value_of_information_and_action.items():
            print(f"  value of information and action, {strategy}: {value:.3f}")
        print(f"  low, expected and high loading, monitored in year {year}")
        rows = {"Table 6": theirs}
        rows |= {f"ours, targets of {name}": outcome_probabilities(year, pair) for name, pair in TARGETS.items()}
        for name, probabilities in rows.items():
            print(f"    {name:32}" + "".join(f"{probability:8.3f}" for probability in probabilities))


def draw(uninspected, ruled, searched, path):
    threshold = JACKET["system_threshold"]
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    plans = {"nothing": uninspected, "their rule": ruled[threshold][1], "our search": searched[threshold]}
    outcomes = {f"{each.loading} loading": each for each in searched[threshold].monitoring.outcomes}
    for axes, curves, title in ((left, plans, "Inspect and repair"), (right, outcomes, "Monitor first")):
        for name, each in curves.items():
            annual = each.annual_system_failure_probability
            axes.plot(range(1, len(annual) + 1), annual, marker=".", label=name)
        axes.axhline(threshold, color="grey", linestyle="--", linewidth=0.8)
        axes.set(title=title, xlabel="year")
    left.plot(25, 9.5e-5, "k*", label="their year 25")
    left.set(ylabel="annual probability of collapse", ylim=(0, None))
    left.legend(fontsize=8)
    right.legend(fontsize=8)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", type=Path, help="where to write the figure")
    target = parser.parse_args().figure
    if not target.parent.is_dir():
        parser.error(f"there is no folder {target.parent}")
    results = (
        inspected_in([]),
        {each: their_rule(each) for each in TABLE_6},
        {each: genrbi.plan_system(None, JACKET, system_threshold=each, monitoring=MONITORING) for each in TABLE_6},
    )
    print_tables(*results)
    draw(*results, target)
