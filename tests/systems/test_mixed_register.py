"""Plates, coatings, costs of access and repair depths in a system."""

import numpy as np
import pytest
from drawn import FRACTURE
from support import HOT_SPOT, ROOT

import genrbi

WELD = HOT_SPOT | {"id": "weld", "fdf": 2, "collapse_probability": 0.02}
PLATE = {"id": "plate", "mechanism": "corrosion", "allowance_mm": 4, "rate_mm_per_year": 0.15, "coating_life_years": 5}
SYSTEM = {"service_life_years": 25, "system_threshold": 5e-5, "correlation": 0.5, "uncorrelated_plan": False}


def test_a_plate_keeps_its_threshold_and_shares_the_welds_campaigns(database):
    alone = genrbi.plan_corrosion(PLATE | {"service_life_years": 25}, threshold=1e-3)
    hot_spots = [WELD, PLATE | {"threshold": 1e-3}]
    welds = genrbi.plan_system(database, SYSTEM, hot_spots=[WELD], cost_campaign=0.05)
    both = genrbi.plan_system(database, SYSTEM, hot_spots=hot_spots, cost_campaign=0.05)
    plate = both.plans[1]
    assert (both.status, plate.threshold) == ("met", 1e-3)
    assert max(plate.annual_failure_probability) <= 1e-3
    assert plate.inspection_years[0] <= alone.inspection_years[0]
    assert len(both.campaigns) < len({*alone.inspection_years, *welds.plans[0].inspection_years})
    assert both.collapse_shares[1] == 0


def test_a_plate_with_a_collapse_probability_adds_to_the_structures(database):
    fixed = {"inspection_years": [12], "threshold": 0.1}
    alone = genrbi.plan_corrosion(PLATE | fixed, service_life_years=25)
    hot_spots = [PLATE | fixed | {"collapse_probability": 0.01}]
    plan = genrbi.plan_system(database, SYSTEM, hot_spots=hot_spots, failures_found="within_year")
    expected = 0.01 * np.array(alone.annual_failure_probability)
    assert plan.annual_system_failure_probability == pytest.approx(expected, rel=1e-4, abs=1e-12)


def test_a_plates_gauging_says_nothing_of_the_welds(database):
    weld = WELD | {"inspection_years": [10]}
    gauged = PLATE | {"history": [{"year": 8, "loss_mm": 0.1}]}
    plans = [
        genrbi.plan_system(database, SYSTEM, hot_spots=each, current_year=8, future_credit=True)
        for each in ([weld], [weld, gauged])
    ]
    assert plans[1].annual_system_failure_probability == pytest.approx(plans[0].annual_system_failure_probability)


@pytest.mark.parametrize("correlation", [0, 0.6])
@pytest.mark.parametrize(
    "fields",
    [
        {"environment": "seawater_cp", "coating_life_years": 8, "rate_mm_per_year": 0.1},
        {"rate_mm_per_year": 0.15, "coating_life_years": 0},
    ],
    ids=["coated", "thinning"],
)
def test_a_weld_that_corrodes_has_the_probabilities_that_it_has_alone(database, fields, correlation):
    weld = HOT_SPOT | fields | {"inspection_years": [6, 13]}
    system = {"correlation": correlation, "failures_found": "within_year"}
    plan = genrbi.plan_system(database, system, hot_spots=[weld | {"collapse_probability": 1}])
    alone = database.evaluate(weld).annual_failure_probability
    assert plan.annual_system_failure_probability == pytest.approx(alone, rel=0.01, abs=1e-8)


def test_a_hot_spot_that_cannot_hold_its_own_threshold_comes_as_near_as_it_does_alone(database):
    brittle = {"detail": "F", "fatigue_life_years": 199, "thickness_mm": 30, "threshold": 3e-5, "ndt": "mpi_underwater"}
    brittle["fracture"] = FRACTURE | {"toughness_mpa_sqrt_m": 50}
    alone = database.plan(brittle)
    (member,) = genrbi.plan_system(database, hot_spots=[brittle | {"collapse_probability": 1e-6}]).plans
    assert (alone.status, member.status) == ("not_met", "not_met")
    assert max(member.annual_failure_probability) <= max(alone.annual_failure_probability) * (1 + 1e-5)


def test_access_is_paid_once_for_each_access_group_in_a_year(database):
    tanks = {"A": [4, 8], "B": [4], "C": [8]}
    hot_spots = [WELD | {"id": name, "inspection_years": years} for name, years in tanks.items()]
    hot_spots = [
        each | {"access_group": tank} for each, tank in zip(hot_spots, ("Tank 1", "tank 1", "Tank 2"), strict=True)
    ]
    costs = {"cost_access": {"Tank 1": 5, "Tank 2": 7}, "cost_campaign": 1, "discount_rate": 0.1}
    plan = genrbi.plan_system(database, SYSTEM | costs, hot_spots=hot_spots)
    assert [each.visits for each in plan.campaigns] == [["Tank 1"], ["Tank 1", "Tank 2"]]
    assert plan.expected_cost.campaigns == pytest.approx(6 / 1.1**4 + 13 / 1.1**8)


def test_the_optimal_repair_depth_is_no_dearer_than_a_plain_one(database):
    fields = SYSTEM | {"hot_spots": [WELD | {"id": place, "fdf": 2 + place} for place in range(5)], "cost_repair": 0.1}
    fields |= {"cost_inspection": 0.001, "cost_failure": 1, "future_credit": False}
    optimal, *plain = (genrbi.plan_system(database, fields, repair_depth_mm=depth) for depth in ("optimal", 1, 2, 3))
    assert optimal.status == "met"
    assert optimal.expected_cost.total <= min(each.expected_cost.total for each in plain if each.status == "met")


@pytest.mark.slow
@pytest.mark.parametrize("example", ["jacket.toml", "jacket-bays.toml"])
def test_the_optimal_repair_depth_is_no_dearer_than_2_mm_on_the_example_jacket(database, example):
    fields = {"method": "direct", "uncorrelated_plan": False}
    plain, optimal = (
        genrbi.plan_system(database, ROOT / "examples" / "systems" / example, repair_depth_mm=depth, **fields)
        for depth in (2, "optimal")
    )
    assert (plain.status, optimal.status) == ("met", "met")
    assert optimal.expected_cost.total <= plain.expected_cost.total
