"""Corrosion as it drives fatigue."""

import numpy as np
import pytest
from scipy import special
from support import HOT_SPOT

import genrbi
from genrbi.grid.model import sn_model
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.wastage import Wastage, wastage_nodes
from genrbi.physics.sn_curves import damage_per_cycle, design_curve
from genrbi.planning.decision.planner import Planner
from genrbi.planning.updating.random_loading import with_random_loading


def planner_of(database, **fields):
    return HotSpotPlanner(database.generic, genrbi.HotSpot.parse(HOT_SPOT | fields))


def test_ten_years_of_thinning_count_as_the_closed_form():
    assert (Wastage(0, 0.3).stress_factor(10, 25, 0) ** 3).sum() == pytest.approx(12.138, abs=0.003)


def test_a_fixed_coating_life_is_a_change_of_environment(database):
    changed = database.plan(HOT_SPOT, load_changes=[{"year": 10, "environment": "free_corrosion"}])
    coated = database.plan(HOT_SPOT, coating_life_years=10, coating_life_cov=0)
    assert coated.annual_failure_probability == pytest.approx(changed.annual_failure_probability, rel=1e-4)


def test_a_plan_for_the_mean_coating_life_is_late(database):
    """With triple damage after the coating, the reference calculation peaks at 3.9e-4."""
    own = planner_of(database, coating_life_years=10)
    model = planner_of(database).planner.model.deterioration

    def tripled(life):
        return np.arange(21.0) + 2 * np.maximum(np.arange(21.0) - life, 0)

    def planner(equivalent_times, weights):
        return Planner(with_random_loading(model, own.settings, {}, zip(equivalent_times, weights, strict=True)))

    years = planner([tripled(10)], [1]).at_threshold(1e-4).branch.years
    outcomes, weights = zip(*wastage_nodes(own.request), strict=True)
    mixed = planner([tripled(each.coating_life_years) for each in outcomes], weights)
    assert mixed.with_years(years, 1e-4).branch.annual_pf.max() == pytest.approx(3.9e-4, rel=0.05)
    assert mixed.at_threshold(1e-4).branch.peak <= 1e-4


def test_against_simulated_miner_sums(database):
    """The calibration is within 0.13 of the S-N reliability index, and so should this be."""
    fields = {"coating_life_years": 10, "rate_mm_per_year": 0.15}
    point = planner_of(database).hot_spot.point
    model = sn_model(database.generic.spec, point.detail, "air", point.values)
    random, count = np.random.default_rng(0), 40_000

    def lognormal(mean, cov):
        return mean * random.lognormal(-np.log1p(cov**2) / 2, np.log1p(cov**2) ** 0.5, count)

    coating, rate, stress = lognormal(10, 0.4), lognormal(0.15, 0.5), lognormal(model.weibull_scale_mpa, 0.25)
    capacity = lognormal(1, 0.3) * 10 ** random.normal(0.4, 0.2, count)
    damage, failed = np.zeros(count), []
    for middle in np.arange(0.5, 20):
        ratio = 25 / np.maximum(25 - rate * np.maximum(middle - coating, 0), 2.5)
        scale = stress * (0.75 * ratio + 0.25 * ratio**2)
        in_air, bare = (damage_per_cycle(design_curve("F", each), scale, 0.9) for each in ("air", "free_corrosion"))
        damage += 5e6 * np.where(middle < coating, in_air, bare)
        failed.append((damage > capacity).mean())
    annual = database.evaluate(HOT_SPOT | fields, inspection_years=[]).annual_failure_probability
    ours = 1 - np.cumprod(1 - np.array(annual))
    assert special.ndtri(ours[9:]) == pytest.approx(special.ndtri(failed[9:]), abs=0.13)


def test_a_clean_result_in_the_past_is_the_same_as_a_planned_one(database):
    fields = HOT_SPOT | {"coating_life_years": 6}
    planned = database.evaluate(fields, inspection_years=[9, 14]).annual_failure_probability
    past = database.evaluate(fields, inspection_years=[14], history=[{"year": 9, "outcome": "no_indication"}])
    assert past.annual_failure_probability[9:] == pytest.approx(planned[9:], rel=1e-3)


def test_a_system_takes_it_as_a_registers_column(database, client):
    coated = genrbi.plan_system(database, hot_spots=[HOT_SPOT | {"coating_life_years": 6}], collapse_probability=0.01)
    register = "id,detail,t,fdf,coating life,collapse probability\nA,F,25,3,6,0.01\n"
    answer = client.post("/v1/system", content=register).json()
    assert answer["status"] == "met"
    assert answer["annual_system_failure_probability"] == coated.annual_system_failure_probability
