"""Choosing campaigns for a large register, against its plain programme."""

from lookups import hot_spots
from measuring import duration, side_by_side

import genrbi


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
