import numpy as np
import pytest

from genrbi.building.thresholds import follow_thresholds
from genrbi.planning.engine import Quadrature, every_year, no_year
from genrbi.planning.lives import lognormal_lives
from genrbi.planning.risk import row_totals


@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_each_threshold_gets_the_plan_that_it_gets_alone(seed, cumulative):
    random = np.random.default_rng(seed)
    years = int(random.integers(2, 50))
    lives = lognormal_lives(np.full(16, 1 / 16), random.normal(0, 0.5, 16), random.uniform(2, 6), 0.8, years)
    missed = np.sort(random.uniform(random.random(), 1, (33, 16)), axis=0).astype(np.float32)
    thresholds = np.sort(10 ** random.uniform(-6, -1, 9))
    together = follow_thresholds(
        lives.time, lives.starts, lives.mass, row_totals(lives.mass), missed, thresholds, cumulative
    )
    for j, threshold in enumerate(thresholds):
        alone = Quadrature(lives, missed, cumulative).follow(threshold, every_year(years), no_year(years))
        np.testing.assert_allclose([field[j] for field in together], alone, rtol=1e-12)
