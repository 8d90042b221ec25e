import numpy as np
from support import HOT_SPOT


def test_many_hot_spots_get_the_plans_that_each_gets_alone(database):
    random = np.random.default_rng(0)
    fleet = [
        HOT_SPOT | {"fdf": random.uniform(2, 5), "service_life_years": int(random.integers(5, 41))} for _ in range(3000)
    ]
    assert list(database.plans(fleet).plans) == [database.plan(hot_spot) for hot_spot in fleet]
