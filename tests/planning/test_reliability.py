"""Equations 1 to 5 of docs/method.md: each against a closed form, and each kernel against its plain form."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from genrbi.physics.growth import life_shares
from genrbi.planning.deterioration.failure_times import LEAST_MASS, FailureTimeDistribution, bell
from genrbi.planning.deterioration.model import equivalent_life_factor
from genrbi.planning.deterioration.time_scale import LognormalScale
from genrbi.planning.reliability.bayes import update_on_outcome
from genrbi.planning.reliability.engines import QuadratureEngine, RememberingEngine, WorstCaseEngine, given_plan
from genrbi.planning.reliability.probabilities import (
    annual_failure_probability,
    cumulative_failure_probability,
    look_ahead,
)
from genrbi.planning.reliability.threshold_rule import follow_belief, next_inspection
from genrbi.planning.terms.limits import LongestWait, SchedulingLimits, never_due, no_year, year_mask, years_of
from genrbi.studies.monte_carlo import Samples

YEARS = 15
SCALE = LognormalScale(np.log(40), 0.7)
ONE_CURVE = np.ones(1), np.zeros(1)
MISSED = np.exp(-4 * life_shares(257))[:, None].astype(np.float32)

equivalent_times = st.lists(st.floats(0.2, 3), min_size=YEARS, max_size=YEARS).map(lambda each: np.cumsum([0, *each]))
years = st.sets(st.integers(1, YEARS - 1)).map(lambda chosen: year_mask(sorted(chosen), YEARS))
waits = st.lists(st.builds(LongestWait, st.integers(0, 5), st.integers(1, 8), st.booleans()), max_size=2)


def due_of(allowed, forced, waits, first_year=0):
    return SchedulingLimits(allowed, forced, waits).due_years(np.arange(1, YEARS + 1) >= first_year)


class PlainBelief(NamedTuple):
    """Bayes' rule in numpy."""

    prior: FailureTimeDistribution

    def failure_time_pmf(self):
        return self.prior.pmf()

    def given_no_repair(self, year):
        prior = self.prior
        alive = prior.mass * (np.arange(prior.time.size) >= prior.starts[year])[:, None]
        rows = 256 * np.sqrt(np.maximum(1 - prior.equivalent_time[year] / prior.time, 0))
        joint = alive * np.interp(rows, np.arange(257), MISSED[:, 0])[:, None]
        return PlainBelief(prior.with_mass(joint / joint.sum())), joint.sum() / alive.sum()


@given(equivalent_times)
def test_the_pmf_is_the_distribution_of_the_life_under_any_loading(time):
    failed = SCALE.failure_times(*ONE_CURVE, time).pmf().cumsum()
    assert failed[:-1] == pytest.approx(stats.lognorm.cdf(time[1:], 0.7, scale=40), rel=2e-3, abs=1e-9)
    assert failed[-1] == pytest.approx(1, abs=1e-4)


def test_a_geometric_life_has_one_annual_probability():
    pmf = np.append(stats.geom.pmf(np.arange(1, 11), 0.03), stats.geom.sf(10, 0.03))
    annual_pf = annual_failure_probability(7 * pmf)
    assert annual_pf == pytest.approx([0.03] * 10)
    assert cumulative_failure_probability(annual_pf) == pytest.approx(stats.geom.cdf(10, 0.03))


@given(st.lists(st.just(0) | st.floats(1e-9, 1), min_size=YEARS + 1, max_size=YEARS + 1), st.integers(0, YEARS - 1))
def test_looking_ahead_is_the_annual_and_the_cumulative_probability(pmf, since):
    pmf = np.array(pmf, float)
    annual_pf, cumulative_pf = np.zeros((2, YEARS))
    assert look_ahead(pmf, since, True, annual_pf, cumulative_pf) == pytest.approx(pmf[since:].sum())
    plain = np.array([pmf[t] / pmf[t:].sum() if pmf[t:].sum() else 1 for t in range(since, pmf.size - 1)])
    assert annual_pf.tolist() == pytest.approx([0] * since + plain.tolist())
    so_far = [cumulative_failure_probability(plain[: count + 1]) for count in range(plain.size)]
    assert cumulative_pf.tolist() == pytest.approx([0] * since + so_far)


@given(equivalent_times, st.integers(1, YEARS - 1))
def test_an_outcome_updates_by_bayes_rule(time, year):
    life = stats.lognorm(0.7, scale=40)
    lives = life.ppf(np.linspace(life.cdf(time[year]), 1, 20_001)[1::2])
    prior = SCALE.failure_times(*ONE_CURVE, time)
    posterior = prior.with_mass(prior.mass.copy())
    probability = update_on_outcome(posterior, year, MISSED)
    assert probability == pytest.approx(np.exp(-4 * time[year] / lives).mean(), rel=1e-3)
    expected = PlainBelief(prior).given_no_repair(year)[0].prior.mass
    assert posterior.mass / probability == pytest.approx(expected, rel=1e-5, abs=1e-20)


@pytest.mark.parametrize(
    ("allowed", "forced", "expected"),
    [
        (range(1, 8), [], (3, 3.5)),
        ([1, 2, 6], [], (2, 3.5)),
        ([1, 3], [2], (2, 2.0)),
        ([5], [], (5, 5.001)),
        ([], [], (0, 0)),
    ],
    ids=["any year", "the last campaign in time", "a forced year", "too late", "no year"],
)
def test_the_threshold_rule_by_hand(allowed, forced, expected):
    """The probability rises tenfold a year, and is 1e-4 in year 3 and 1e-3 in year 4."""
    probabilities = 10.0 ** np.arange(-6, 2)
    found = next_inspection(probabilities, 0, 10**-3.5, year_mask(allowed, 8), year_mask(forced, 8), never_due(8))
    assert found == pytest.approx(expected)


@given(equivalent_times, st.floats(1e-5, 1e-2), st.booleans(), st.integers(0, 5), years, years, waits)
def test_the_fused_kernel_is_the_plain_loop(time, threshold, cumulative, first_year, allowed, forced, waits):
    due = due_of(allowed, forced, waits, first_year)
    prior = SCALE.failure_times(*ONE_CURVE, time)
    fused = QuadratureEngine(prior, MISSED, cumulative, first_year).follow(threshold, allowed, forced, due)
    plain = follow_belief(PlainBelief(prior), first_year, cumulative, threshold, allowed, forced, due)
    assert fused.years == plain.years
    for ours, theirs in zip(fused, plain, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-4, abs=1e-20)


class CountedBelief(NamedTuple):
    failure_age: np.ndarray
    is_repaired: np.ndarray

    def failure_time_pmf(self):
        return np.bincount(self.failure_age, minlength=YEARS + 2)[1:].astype(float)

    def given_no_repair(self, year):
        inspected = self.failure_age > year
        kept = inspected & ~self.is_repaired[year - 1]
        return CountedBelief(self.failure_age[kept], self.is_repaired[:, kept]), kept.sum() / max(inspected.sum(), 1)


@given(st.integers(0, 99), st.floats(1e-3, 0.2), st.booleans(), st.integers(0, 5), years, years, waits)
def test_monte_carlos_own_rule_plans_the_same_years_on_the_same_lives(
    seed, threshold, cumulative, first, allowed, forced, waits
):
    due = due_of(allowed, forced, waits, first)
    random = np.random.default_rng(seed)
    life = random.lognormal(3, 0.7, 3000)
    failure_age = np.minimum(np.ceil(life), YEARS + 1).astype(np.uint8)
    is_repaired = random.random((YEARS, life.size)) < np.arange(1, YEARS + 1)[:, None] / life
    bits = np.packbits(is_repaired, axis=0, bitorder="little")
    counted = Samples(failure_age, [bits] * YEARS, cumulative, first).follow(threshold, allowed, forced, due)
    ours = follow_belief(CountedBelief(failure_age, is_repaired), first, cumulative, threshold, allowed, forced, due)
    assert counted.years == ours.years
    assert np.array(counted[1:]) == pytest.approx(np.array(ours[1:]))


def test_an_inspection_that_sees_nothing_changes_nothing():
    blind = QuadratureEngine(SCALE.failure_times(*ONE_CURVE, np.arange(YEARS + 1.0)), np.ones_like(MISSED))
    assert given_plan(blind, [3, 9]).annual_pf == pytest.approx(given_plan(blind, []).annual_pf, rel=1e-5)


@pytest.mark.parametrize("probability", [0, 1e-250, 1e-30, 1e-6, 0.5, 0.999999, 1])
@pytest.mark.parametrize("scatter", [0.05, 0.7, 3])
def test_the_equivalent_life_of_one_curve_is_a_lognormal_quantile(probability, scatter):
    """The factor is kept within e^±12. A certain failure is as certain at any factor below some bound."""
    factor = equivalent_life_factor(np.ones(1), np.log([40.0]), scatter, YEARS, float(probability))
    if probability in (0, 1):
        assert stats.lognorm.cdf(YEARS, scatter, scale=40 * factor) == pytest.approx(probability, abs=1e-3)
    else:
        expected = np.clip(np.log(YEARS / 40) - scatter * stats.norm.ppf(probability), -12, 12)
        assert np.log(factor) == pytest.approx(expected, abs=1e-6)


@given(
    st.lists(st.tuples(st.sampled_from([1e-3, 1e-2]), st.booleans(), st.sets(st.integers(1, YEARS), max_size=2), waits))
)
def test_a_remembered_branch_is_the_one_that_would_be_followed(questions):
    """Each question is asked as it is, and again with the first year of its answer forced too."""
    engine = QuadratureEngine(SCALE.failure_times(*ONE_CURVE, np.arange(YEARS + 1.0)), MISSED)
    remembering = RememberingEngine(engine)
    for threshold, has_campaigns, years, own_waits in questions:
        allowed = year_mask(range(1, YEARS, 3 if has_campaigns else 1), YEARS)
        due = due_of(allowed, year_mask(years, YEARS), own_waits)
        first = remembering.follow(threshold, allowed, year_mask(years, YEARS), due)
        for forced in (year_mask(each, YEARS) for each in (years, [*years, *first.years[:1]])):
            branch = remembering.follow(threshold, allowed, forced, due)
            assert np.array_equal(branch, engine.follow(threshold, allowed, forced, due))


@given(
    st.lists(st.tuples(equivalent_times, st.floats(0.2, 3)), min_size=1, max_size=3),
    st.floats(1e-4, 1e-2),
    years,
    waits,
)
def test_a_plan_under_several_models_and_waits_is_that_of_asking_each_in_every_year(models, threshold, allowed, waits):
    """The expected years come from a walk that knows only given plans, and counts the waits on its fingers."""
    engines = [QuadratureEngine(SCALE.failure_times(*ONE_CURVE, time), MISSED**power) for time, power in models]
    expected = []
    for year, next_chance in itertools.pairwise([*years_of(allowed), YEARS]):
        worst = max(given_plan(engine, expected).annual_pf[year:next_chance].max() for engine in engines)
        runs_out = False
        for since, longest, repeats, _ in waits:
            start = max([since, *expected])
            runs_out |= (repeats or start == since) and start < year and next_chance - start > longest
        if worst > threshold or runs_out:
            expected.append(year)
    due = due_of(allowed, no_year(YEARS), waits)
    branch = WorstCaseEngine(engines).follow(threshold, allowed, no_year(YEARS), due)
    assert branch.years == expected
    assert branch.constrained_pf == pytest.approx(
        np.max([given_plan(each, expected).annual_pf for each in engines], axis=0)
    )


def test_the_bell_curve_of_the_masses_is_the_exponential():
    """Single precision rounds z², so the error grows with it."""
    for z in np.linspace(-8.3, 8.3, 2001, dtype=np.float32):
        assert bell(z) == pytest.approx(np.exp(-(float(z) ** 2)), rel=4e-7 + 2e-7 * float(z) ** 2, abs=0)
    assert 0 < bell(np.float32(np.inf)) == bell(np.float32(-9)) < LEAST_MASS
