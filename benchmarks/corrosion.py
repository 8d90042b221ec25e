"""A gauging plan, against a checked fatigue plan of the same service life."""

import numpy as np
from lookups import hot_spots
from measuring import duration, side_by_side

import genrbi


def run(table, folder):
    database = genrbi.open_database(folder / "default.h5")
    random = np.random.default_rng(0)
    fleet = hot_spots(500)
    plates = [
        {
            "allowance_mm": random.uniform(2, 6),
            "rate_mm_per_year": random.uniform(0.05, 0.2),
            "coating_life_years": random.uniform(5, 15),
        }
        for _ in fleet
    ]
    genrbi.plan_corrosion(plates[0])
    taken, fatigue = side_by_side(
        lambda: [genrbi.plan_corrosion(plate) for plate in plates],
        lambda: [database.plan(hot_spot) for hot_spot in fleet],
        rounds=21,
    )
    baseline = f"a checked fatigue plan: {duration(fatigue / len(fleet))}"
    table.add("A corrosion plan", duration(taken / len(fleet)), baseline, taken / fatigue, at_most=2)
