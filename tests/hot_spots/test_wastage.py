"""Corrosion as it drives fatigue."""

import tracemalloc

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
from genrbi.planning.reliability.engines import WorstCaseEngine, given_plan
from genrbi.planning.terms.limits import every_year, never_due, no_year
from genrbi.planning.updating import random_loading
from genrbi.planning.updating.random_loading import RandomLoadingModel
from genrbi.systems import futures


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
        return Planner(RandomLoadingModel(model, own.settings, {}, zip(equivalent_times, weights, strict=True)))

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


def test_the_mixture_adds_up_the_outcomes_planned_one_by_one(database):
    """The chance of failing in a year is that of each outcome, times the chance of coming so far with no repair."""
    fields, years = {"inspection_correlation": 0.3}, [4, 7, 8, 13, 18]
    failing, alive = np.zeros((2, 20))
    for (life, _), weight in wastage_nodes(planner_of(database, coating_life_years=6).request):
        alone = planner_of(database, coating_life_years=life, coating_life_cov=0, **fields).planner
        branch = given_plan(alone.model.own.by_age(alone.rule, alone.settings), years)
        reached = weight * np.cumprod([1, *((1 - branch.annual_pf) * (1 - branch.repair_probability))[:-1]])
        failing += reached * branch.annual_pf
        alive += reached
    mixed = database.evaluate(HOT_SPOT | fields, coating_life_years=6, inspection_years=years)
    assert mixed.annual_failure_probability == pytest.approx(failing / alive, rel=1e-5)


def test_models_taken_in_step_give_the_plan_of_the_worst_case(database):
    fields = {"coating_life_years": 12, "fdf": 10, "robust": True}
    planner = planner_of(database, **fields).planner
    apart = WorstCaseEngine([each.by_age(planner.rule, planner.settings) for each in planner.model.posteriors])
    expected = apart.follow(1e-4, every_year(20), no_year(20), never_due(20))
    branch = (
        planner_of(database, **fields)
        .planner.model.engine(planner.rule)
        .follow(1e-4, every_year(20), no_year(20), never_due(20))
    )
    assert 3 < len(expected.years) < 15
    assert np.array(branch) == pytest.approx(np.array(expected), rel=1e-5)


@pytest.mark.parametrize(
    "fields",
    [
        {"robust": True, "fdf": 8},
        {"history": [{"year": 6, "outcome": "repaired"}, {"year": 9, "outcome": "measured", "depth_mm": 1}]},
        {"ndt_options": {"mpi_above_water": 1e-3, "visual_moderate": 3e-4}, "service_life_years": 12},
    ],
)
@pytest.mark.parametrize("bound", ["MOST_KEPT_BYTES", "MOST_COPIED_BYTES"])
def test_parts_that_are_made_again_give_the_same_plan(database, monkeypatch, fields, bound):
    kept = planner_of(database, coating_life_years=8, **fields).plan_with_costs().plan
    monkeypatch.setattr(random_loading, bound, 0)
    again = planner_of(database, coating_life_years=8, **fields).plan_with_costs().plan
    assert (again.inspection_years, again.inspection_methods) == (kept.inspection_years, kept.inspection_methods)
    assert again.annual_failure_probability == pytest.approx(kept.annual_failure_probability, rel=1e-5)


def test_parts_past_the_bound_are_not_held(database, monkeypatch):
    monkeypatch.setattr(random_loading, "MOST_KEPT_BYTES", 1e6)
    fields = HOT_SPOT | {"coating_life_years": 8, "rate_mm_per_year": 0.1, "inspection_correlation": 0.3}
    database.plan(fields, rate_mm_per_year=0)
    tracemalloc.start()
    database.plan(fields)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < planner_of(database, **fields).planner.model.posteriors[0].bytes / 2


def test_a_repair_is_remembered_with_its_own_hot_spot(database):
    """What earlier welds showed is shared between requests, which must not mistake each other's."""
    base = HOT_SPOT | {"coating_life_years": 5, "inspection_years": [12]}
    repaired = {"year": 8, "outcome": "repaired", "depth_mm": 3}
    changes = [{}, {"fdf": 4}, {"inspection_correlation": 0.3}, {"history": [repaired | {"depth_mm": 1}]}]
    changes += [{"ndt": "mpi_underwater"}, {"load_changes": [{"year": 2, "stress_factor": 1.2}]}]
    requests = [base | {"history": [repaired]} | change for change in changes]

    def probabilities(request):
        return planner_of(database, **request).plan_with_costs().plan.annual_failure_probability

    for request, after_the_others in zip(requests, list(map(probabilities, requests)), strict=True):
        random_loading._scales_by_past.cache_clear()
        assert probabilities(request) == after_the_others


def test_a_system_that_keeps_one_coated_weld_at_a_time_has_the_same_plan(database, monkeypatch):
    hot_spots = [HOT_SPOT | {"coating_life_years": life, "service_life_years": 10} for life in (3, 6)]
    system = {"hot_spots": hot_spots, "collapse_probability": 0.05, "correlation": 0.5}
    kept = genrbi.plan_system(database, **system)
    monkeypatch.setattr(futures, "MOST_MIXTURE_BYTES", 0)
    again = genrbi.plan_system(database, **system)
    assert kept.plans[0].inspection_years
    assert again.annual_system_failure_probability == kept.annual_system_failure_probability


def test_a_system_takes_it_as_a_registers_column(database, client):
    coated = genrbi.plan_system(database, hot_spots=[HOT_SPOT | {"coating_life_years": 6}], collapse_probability=0.01)
    register = "id,detail,t,fdf,coating life,collapse probability\nA,F,25,3,6,0.01\n"
    answer = client.post("/v1/system", content=register).json()
    assert answer["status"] == "met"
    assert answer["annual_system_failure_probability"] == coated.annual_system_failure_probability
