"""Choosing campaigns for a large register, by their cost and within limits.

The release has no limits, so its choice by cost is the yardstick for all.
"""

from functools import partial

from lookups import hot_spots
from measuring import medians
from releases import RELEASE, sides

import genrbi

BY_COST = "Campaigns by cost, for 2,000 hot spots in 20 groups"
COSTS = {"cost_campaign": 0.5, "cost_access": 0.02}
CHOICES = {  # Its options, and the target.
    BY_COST: (COSTS, 1.25),
    "Campaigns within a capacity that is enough": ({"campaign_capacity": 380}, 1),
    "Campaigns within a capacity that is too small": ({"campaign_capacity": 100}, 1.6),
    "At most five campaigns": ({"max_campaigns": 5}, 2.5),
    "Campaigns by cost, within both limits": (COSTS | {"campaign_capacity": 500, "max_campaigns": 8}, 3.3),
}


def works(database):
    fleet = [hot_spot | {"access_group": place % 20} for place, hot_spot in enumerate(hot_spots(2000))]
    return {name: partial(genrbi.plan_programme, database, fleet, **options) for name, (options, _) in CHOICES.items()}


def run(table, folder):
    with sides("campaigns", folder) as (ours, release):
        # The choice by cost loads the kernels for all.
        measures = [ours.cpu(name, is_warm=name != BY_COST) for name in CHOICES]
        then, *times = medians(release.cpu(BY_COST), *measures, rounds=2)
    for (name, (_, most)), now in zip(CHOICES.items(), times, strict=True):
        table.add_times(name, now, f"{RELEASE}, by cost", then, at_most=most)
