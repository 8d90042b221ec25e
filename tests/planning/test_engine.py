import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from genrbi.physics.growth import life_shares
from genrbi.planning.engine import Quadrature, advance, observe
from genrbi.planning.policies import given_plan, year_mask
from genrbi.planning.stepwise import LivesBelief, Stepwise
from genrbi.planning.time_scale import LognormalScale

YEARS = 15
SCALE = LognormalScale(np.log(40), 0.7)
ONE_CURVE = np.ones(1), np.zeros(1)
MISSED = np.exp(-4 * life_shares(257))[:, None].astype(np.float32)

clocks = st.lists(st.floats(0.2, 3), min_size=YEARS, max_size=YEARS).map(lambda rates: np.cumsum([0, *rates]))
years = st.sets(st.integers(1, YEARS - 1)).map(lambda chosen: year_mask(sorted(chosen), YEARS))


@given(clocks)
def test_advancing_gives_the_distribution_of_the_life_on_any_clock(clock):
    failed = advance(SCALE.lives(*ONE_CURVE, clock)).cumsum()
    assert failed[:-1] == pytest.approx(stats.lognorm.cdf(clock[1:], 0.7, scale=40), rel=2e-3, abs=1e-9)
    assert failed[-1] == pytest.approx(1, abs=1e-4)


@given(clocks, st.integers(1, YEARS - 1))
def test_observing_is_bayes_rule(clock, year):
    life = stats.lognorm(0.7, scale=40)
    times = life.ppf(np.linspace(life.cdf(clock[year]), 1, 20_001)[1::2])
    _, probability = observe(SCALE.lives(*ONE_CURVE, clock), year, MISSED)
    assert probability == pytest.approx(np.exp(-4 * clock[year] / times).mean(), rel=1e-3)


@given(clocks, st.floats(1e-5, 1e-2), st.booleans(), years, years)
def test_the_fused_kernel_is_the_stepwise_loop(clock, threshold, cumulative, allowed, forced):
    lives = SCALE.lives(*ONE_CURVE, clock)
    fused = Quadrature(lives, MISSED, cumulative).follow(threshold, allowed, forced)
    stepwise = Stepwise(LivesBelief(lives, MISSED), YEARS, cumulative).follow(threshold, allowed, forced)
    assert fused.years == stepwise.years
    for ours, theirs in zip(fused, stepwise, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-4, abs=1e-20)


def test_an_inspection_that_sees_nothing_changes_nothing():
    blind = Quadrature(SCALE.lives(*ONE_CURVE, np.arange(YEARS + 1.0)), np.ones_like(MISSED))
    assert given_plan(blind, [3, 9]).annual == pytest.approx(given_plan(blind, []).annual, rel=1e-5)
