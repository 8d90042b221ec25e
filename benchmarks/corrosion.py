"""A gauging plan, beside a release."""

import numpy as np
from measuring import medians
from releases import RELEASE, sides

import genrbi

PLATES = 300


def works(database):
    random = np.random.default_rng(0)
    plates = [
        {
            "allowance_mm": random.uniform(2, 6),
            "rate_mm_per_year": random.uniform(0.05, 0.2),
            "coating_life_years": random.uniform(5, 15),
        }
        for _ in range(PLATES)
    ]
    return {"plates": lambda: [genrbi.plan_corrosion(plate) for plate in plates]}


def run(table, folder):
    with sides("corrosion", folder) as (ours, release):
        now, then = medians(ours.cpu("plates"), release.cpu("plates"), rounds=11)
    table.add_times("A gauging plan", now / PLATES, RELEASE, then / PLATES, at_most=1.9)
