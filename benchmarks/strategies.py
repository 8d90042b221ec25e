"""A plan with each strategy, beside a release."""

from functools import partial

from lookups import hot_spots
from measuring import medians
from releases import RELEASE, sides

STRATEGIES = {  # Its fields, the hot spots that are planned in a turn, and the target.
    "A plan with a fixed repair depth": ({"repair_depth_mm": 1.5}, 200, 1.7),
    "A plan with a load change": ({"load_changes": [{"year": 10, "stress_factor": 1.2}]}, 200, 1.6),
    "A plan with the optimal repair depth": ({"repair_depth_mm": "optimal"}, 100, 1.6),
    "A robust plan": ({"robust": True}, 20, 1.3),
}


def works(database):
    def plan(requests):
        for request in requests:
            database.plan(request)

    return {
        name: partial(plan, [hot_spot | fields for hot_spot in hot_spots(count)])
        for name, (fields, count, _) in STRATEGIES.items()
    }


def run(table, folder):
    with sides("strategies", folder) as (ours, release):
        for name, (_, count, most) in STRATEGIES.items():
            now, then = medians(ours.cpu(name), release.cpu(name), rounds=7)
            table.add_times(name, now / count, RELEASE, then / count, at_most=most)
