"""The brittle Daniels system, against closed forms and a simulation of whole lives."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support import refusal

import genrbi
from genrbi.physics.calibration import calibrate, reliability_index
from genrbi.physics.growth import life_shares
from genrbi.systems.daniels.collapse import brittle_capacity
from genrbi.systems.daniels.fatigue import crack_curves, plan_hot_spot, sn_model
from genrbi.systems.daniels.request import DanielsSystem

DISCOUNT = 1.05 ** -np.arange(1.0, 21)
SHAPE = optimize.brentq(lambda k: stats.weibull_min(k).std() / stats.weibull_min(k).mean() - 0.1 / 3.5, 10, 100)
LOAD = stats.weibull_min(SHAPE, scale=3.5 / math.gamma(1 + 1 / SHAPE))


@pytest.fixture(scope="module")
def paper():
    return genrbi.daniels_monitoring_value()


def lognormal(mean, std, score):
    variance = math.log(1 + (std / mean) ** 2)
    return mean * np.exp(math.sqrt(variance) * score - variance / 2)


def correlated(rng, rho, count):
    return rng.multivariate_normal(np.zeros(5), rho + (1 - rho) * np.eye(5), count)


def simulate(mean_resistance, inspected, count=100_000):
    """The paper's case with every variable drawn: first collapses [year, life], and discounted events [kind, life].

    `inspected(component, reading score)` gives a plan for each life, as a mask over ages.
    """
    rng, curves = np.random.default_rng(7), crack_curves(16.0)[0]
    fits = [calibrate(curves, sn_model(DanielsSystem(), fdf), 20) for fdf in (2, 2, 2, 3, 3)]
    location, scatter = np.array([(fit.location, fit.scatter) for fit in fits]).T
    load_std, error_std = math.sqrt(math.log(1 + (0.27 / 0.89) ** 2)), math.sqrt(math.log(1 + 0.05**2))
    rest_std = np.sqrt(scatter**2 - 9 * load_std**2)
    load = load_std * correlated(rng, 0.6, count)
    reading = -(load + error_std * correlated(rng, 0.6, count)) / math.hypot(load_std, error_std)
    plans = np.stack([inspected(i, reading[:, i]) for i in range(5)], axis=1)
    curve = rng.choice(64, (count, 5), p=curves.weight)
    life = np.exp(curves.log_life[curve] + location - 3 * load + rest_std * correlated(rng, 0.6, count))
    intact = lognormal(mean_resistance, 0.1, correlated(rng, 0.5, count)) * lognormal(
        1, 0.05, correlated(rng, 0.5, count)
    )
    model_factor = lognormal(1, 0.1, rng.normal(size=count))

    rows = np.rint(np.interp(np.linspace(0, 1, 20_001), life_shares(129)[::-1], np.arange(129.0)[::-1])).astype(int)
    age, standing = np.zeros((count, 5), int), np.ones(count, bool)
    collapses, events = np.zeros((20, count), bool), np.zeros((3, count))
    for year in range(20):
        due = np.take_along_axis(plans, age[:, :, None], axis=2)[:, :, 0]
        age += 1
        depth = curves.depth_mm[rows[np.rint(20_000 * np.minimum(age / life, 1)).astype(int)], curve]
        capacity = (np.sort(intact * (1 - 0.6 * depth / 16), axis=1) * [5, 4, 3, 2, 1]).max(axis=1)
        collapses[year] = standing & (capacity <= model_factor * LOAD.rvs(count, random_state=rng))
        standing &= ~collapses[year]
        looked = due & (age < life) & (year < 19)
        found = looked.copy()
        found[looked] = rng.random(looked.sum()) > 1 / (1 + (depth[looked] / 0.581) ** 1.16)
        events += DISCOUNT[year] * np.sum([looked, found, (age >= life) & (age - 1 < life)], axis=2)
        i = found.nonzero()[1]
        age[found], curve[found] = 0, rng.choice(64, i.size, p=curves.weight)
        rest = rest_std[i] * rng.normal(size=i.size)
        life[found] = np.exp(curves.log_life[curve[found]] + location[i] - 3 * load[found] + rest)
    return collapses, events


def assert_matches(strategy, collapses, events):
    count = events.shape[1]
    standing = count - (collapses.sum(axis=1).cumsum() - collapses.sum(axis=1))
    annual = collapses.sum(axis=1) / standing
    errors = np.hypot(np.sqrt(annual / standing), strategy.annual_failure_probability_standard_error)
    assert np.abs((annual - strategy.annual_failure_probability) / errors).max() < 4
    risk = 100 * DISCOUNT @ collapses
    error = math.hypot(stats.sem(risk), strategy.collapse_cost_standard_error)
    assert strategy.collapse_cost == pytest.approx(risk.mean(), abs=4 * error)
    for kind, unit, seen in zip(("inspection", "repair", "failure"), (1e-3, 1e-2, 1), events, strict=True):
        assert getattr(strategy.hot_spot_cost, kind) / unit == pytest.approx(seen.mean(), abs=4 * stats.sem(seen))


def test_threshold_plans_match_a_simulation_of_whole_lives(paper):
    def inspected(component, reading):
        return np.tile(np.isin(np.arange(1, 21), paper.inspection_years[component]), (reading.size, 1))

    assert_matches(paper.threshold_plans, *simulate(paper.mean_resistance, inspected))


def test_remade_plans_match_a_simulation_with_noisy_readings(paper):
    plans = [plan_hot_spot(DanielsSystem(), fdf).inspected[1] for fdf in (2, 3)]

    def inspected(component, reading):
        return plans[component // 3][np.digitize(reading, np.arange(-3.5, 2.1, 0.5))]

    assert_matches(paper.remade_threshold_plans, *simulate(paper.mean_resistance, inspected))


@pytest.mark.parametrize(
    ("resistances", "capacity"), [([2], 2), ([1, 3], 3), ([3, 2], 4), ([1, 1, 1], 3), ([4, 1, 3], 6)]
)
def test_capacity_is_the_best_that_the_survivors_carry(resistances, capacity):
    assert brittle_capacity(np.array(resistances, float)) == capacity


def test_the_mean_resistance_gives_the_component_its_probability(paper):
    rng, count = np.random.default_rng(1), 1_000_000
    a, b, c = rng.normal(size=(3, count))
    resistance = lognormal(paper.mean_resistance, 0.1, a) * lognormal(1, 0.05, b)
    failed = resistance <= lognormal(1, 0.1, c) * LOAD.rvs(count, random_state=rng) / 5
    assert failed.mean() == pytest.approx(1e-2, abs=4 * math.sqrt(1e-2 / count))


@pytest.mark.parametrize(
    "fields", [{"fdfs": [2], "load_mean": 0.7}, {"resistance_correlation": 1, "resistance_model_correlation": 1}]
)
def test_one_component_or_identical_ones_fail_as_a_component_does(fields):
    intact = {"resistance_reduction": 0, "service_life_years": 2, "collapse_counted": "every_year"}
    plans = genrbi.daniels_monitoring_value(intact, **fields).threshold_plans
    error = max(plans.annual_failure_probability_standard_error)
    assert plans.annual_failure_probability == pytest.approx((1e-2, 1e-2), abs=4 * error)


def test_two_independent_components_match_the_closed_form():
    """Both are below the whole load and one is below half of it: 2·F(s/2)·F(s) − F(s/2)²."""
    fields = {"fdfs": [2, 2], "load_mean": 1.4, "resistance_correlation": 0, "resistance_model_cov": 0}
    result = genrbi.daniels_monitoring_value(fields, resistance_reduction=0, service_life_years=2)
    mean = result.mean_resistance
    resistance = stats.lognorm(math.sqrt(math.log(1 + (0.1 / mean) ** 2)), scale=lognormal(mean, 0.1, 0))
    scores, loads = np.linspace(-7, 7, 281), np.linspace(2, 4, 401)
    load = lognormal(1, 0.1, scores)[:, None] * loads * 0.4
    half, whole = resistance.cdf(load / 2), resistance.cdf(load)
    given_factor = integrate.trapezoid((2 * half * whole - half**2) * LOAD.pdf(loads), loads)
    expected = integrate.trapezoid(given_factor * stats.norm.pdf(scores), scores)
    plans = result.threshold_plans
    error = plans.annual_failure_probability_standard_error[0]
    assert plans.annual_failure_probability[0] == pytest.approx(expected, abs=4 * error)


@pytest.mark.parametrize("fdf", [2, 3])
def test_crack_growth_follows_the_sn_model_of_table_1(fdf):
    factors = (0.89, 0.27), (1.01, 0.12), (1.02, 0.2), (1.02, 0.2), (1, 0.2)
    mean = math.log(fdf * 20 * lognormal(1, 0.3, 0)) + 2 * 0.572 - 3 * sum(math.log(lognormal(*f, 0)) for f in factors)
    variance = math.log(1.09) + 0.572**2 + 9 * sum(math.log(1 + (std / m) ** 2) for m, std in factors)
    years, curves = np.arange(1.0, 21), crack_curves(16.0)[0]
    index = reliability_index(curves, calibrate(curves, sn_model(DanielsSystem(), fdf), 20), years)
    assert index == pytest.approx((mean - np.log(years)) / math.sqrt(variance), abs=0.01)


@pytest.mark.parametrize(("seed", "measurement_cov"), list(itertools.product((1, 2), (0.05, 10))))
def test_free_information_is_never_a_loss(seed, measurement_cov):
    result = genrbi.daniels_monitoring_value(
        fdfs=[1, 3], load_mean=1.4, service_life_years=8, samples=1000, seed=seed, measurement_cov=measurement_cov
    )
    assert result.value >= 0
    assert result.value == pytest.approx(result.without_monitoring.total_cost - result.with_monitoring.total_cost)
    assert result.without_monitoring.total_cost <= result.threshold_plans.total_cost


def test_only_the_mean_load_figure_gains_where_no_plan_changes():
    result = genrbi.daniels_monitoring_value(fdfs=[100] * 5, threshold=0.1, service_life_years=2, samples=1000)
    assert result.threshold_value == 0
    assert result.mean_load_value > 0


def test_a_threshold_that_year_1_passes_is_reported(paper):
    assert paper.meets_threshold
    assert not genrbi.daniels_monitoring_value(threshold=1e-6, samples=1000).meets_threshold


def test_monitoring_costs_its_channels_and_an_annuity(paper):
    assert paper.monitoring_cost == pytest.approx(1.33e-4 * (10 + (1 - 1.05**-20) / 0.05))
    assert paper.net_value == paper.value - paper.monitoring_cost


def test_a_seed_fixes_the_result_and_keywords_win():
    small = {"service_life_years": 3, "samples": 1000}
    result = genrbi.daniels_monitoring_value(small | {"seed": 1}, seed=2)
    assert result == genrbi.daniels_monitoring_value(**small, seed=2)
    assert result != genrbi.daniels_monitoring_value(**small, seed=1)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("fdfs", []),
        ("fdfs", [2] * 21),
        ("fdfs", [2, 0]),
        ("resistance_correlation", -0.1),
        ("deterioration_correlation", 1.1),
        ("component_failure_probability", 0),
        ("threshold", math.nan),
        ("resistance_reduction", True),
        ("service_life_years", 20.5),
        ("collapse_counted", "twice"),
        ("samples", 10**7),
        ("seed", -1),
        ("correlation", 0.5),
    ],
)
def test_a_bad_field_is_refused_by_name(field, value):
    problem = refusal(genrbi.daniels_monitoring_value, {field: value})
    assert problem.field.startswith(field)
    assert problem.allowed


def test_a_system_must_be_a_mapping():
    assert refusal(genrbi.daniels_monitoring_value, [2, 3]).field == "system"
