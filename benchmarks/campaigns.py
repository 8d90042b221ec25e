"""Choosing campaigns for a large register, by their cost and within limits, against its plain programme."""

from functools import partial

from lookups import hot_spots
from measuring import duration, side_by_side

import genrbi

LIMITS = {
    "a capacity that is enough": {"campaign_capacity": 380},
    "a capacity that is too small": {"campaign_capacity": 100},
    "five campaigns": {"max_campaigns": 5},
    "both, and the costs": {"campaign_capacity": 500, "max_campaigns": 8, "cost_campaign": 0.5, "cost_access": 0.02},
}


def run(table, folder):
    database = genrbi.open_database(folder / "default.h5")
    fleet = [hot_spot | {"access_group": place % 20} for place, hot_spot in enumerate(hot_spots(2000))]
    chosen, plain = side_by_side(
        lambda: genrbi.plan_programme(database, fleet, cost_campaign=0.5, cost_access=0.02),
        lambda: genrbi.plan_programme(database, fleet),
        rounds=3,
    )
    baseline = f"their plain programme: {duration(plain)}"
    table.add("Campaigns for 2,000 hot spots in 20 groups", duration(chosen), baseline, chosen / plain, at_most=20)
    for words, limits in LIMITS.items():
        limited, plain = side_by_side(
            partial(genrbi.plan_programme, database, fleet, **limits),
            partial(genrbi.plan_programme, database, fleet),
            rounds=2,
        )
        baseline = f"their plain programme: {duration(plain)}"
        table.add(f"The same with {words}", duration(limited), baseline, limited / plain, at_most=30)
