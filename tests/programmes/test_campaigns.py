"""Choosing campaigns, against exhaustive search and a worked example."""

import itertools
import random

import pytest
from support import HOT_SPOT, refusal

import genrbi
from genrbi.hot_spots.planner import HotSpotPlanner

RATE = 0.05


def subsets(years):
    return [set(each) for size in range(len(years) + 1) for each in itertools.combinations(years, size)]


def small_case(seed, life):
    draw = random.Random(seed)
    return [
        {
            "detail": draw.choice(["F", "T"]),
            "fatigue_life_years": draw.uniform(35, 110),
            "thickness_mm": draw.uniform(20, 50),
            "service_life_years": life,
            "access_group": draw.choice("ab"),
        }
        for _ in range(4)
    ]


def cheapest_of_all(database, hot_spots, mobilising, access):
    """Every plan of every hot spot, under every set of years for each of the two access groups."""
    sets = [frozenset(each) for each in subsets(range(1, hot_spots[0]["service_life_years"]))]

    def paid(years, cost):
        return sum(cost / (1 + RATE) ** year for year in years)

    def best_within(costs):
        for years in sets:
            costs[years] = min([costs[years], *(costs[years - {year}] for year in years)])
        return costs

    by_group = {group: {years: paid(years, access) for years in sets} for group in "ab"}
    for hot_spot in hot_spots:
        # As `evaluate` judges them, without its search for the remedies of each plan that fails.
        given = {years: genrbi.HotSpot.parse(hot_spot | {"inspection_years": sorted(years)}) for years in sets}
        plans = {years: HotSpotPlanner(database.generic, each).plan_with_costs().plan for years, each in given.items()}
        costs = best_within({y: p.expected_cost.total if p.meets_threshold else 1e9 for y, p in plans.items()})
        for years in sets:
            by_group[hot_spot["access_group"]][years] += costs[years]
    a, b = map(best_within, by_group.values())
    return min(paid(years, mobilising) + a[years] + b[years] for years in sets)


def gap(database, seed, life):
    hot_spots = small_case(seed, life)
    mobilising, access = [(0.001, 0), (0.01, 0.003), (0.1, 0), (0.003, 0.01)][seed % 4]
    programme = genrbi.plan_programme(database, hot_spots, cost_campaign=mobilising, cost_access=access)
    assert all(max(plan["annual_failure_probability"]) <= 1e-4 for plan in programme.to_dict()["plans"])
    return programme.summary["campaigns"]["total"] / cheapest_of_all(database, hot_spots, mobilising, access) - 1


@pytest.mark.parametrize("seed", range(4))
def test_within_two_percent_of_exhaustive_search(database, seed):
    assert -1e-9 < gap(database, seed, life=10) < 0.02


@pytest.mark.slow
def test_within_two_percent_of_exhaustive_search_on_longer_lives(database):
    gaps = [gap(database, seed, life=13) for seed in range(4, 16)]
    assert -1e-9 < min(gaps) <= max(gaps) < 0.02


def test_twelve_hot_spots_share_the_years_of_the_most_demanding(database):
    hot_spots = [HOT_SPOT | {"fdf": fdf} for fdf in [3] * 6 + [4] * 6]
    costs = {"cost_inspection": 0.2, "cost_repair": 0, "cost_failure": 0, "repair_rule": "as_no_indication"}
    campaigns = genrbi.plan_programme(database, hot_spots, cost_campaign=5, **costs).summary["campaigns"]
    by_hand = sum((5 + 12 * 0.2) / 1.05**year for year in (4, 7, 11, 17))
    assert len(campaigns["years"]) == 4
    assert campaigns["total"] <= by_hand < campaigns["total_alone"]


def test_a_large_register_holds_every_limit_and_its_years_add_up(database):
    draw = random.Random(0)
    hot_spots = [
        HOT_SPOT
        | {"fdf": draw.uniform(2, 6), "access_group": draw.randrange(5), "commissioned_year": draw.choice([2030, 2032])}
        for _ in range(120)
    ]
    programme = genrbi.plan_programme(
        database, hot_spots, cost_campaign=0.1, cost_access=0.01, longest_interval_years=7
    )
    campaigns, plans = programme.summary["campaigns"], programme.to_dict()["plans"]
    assert {plan["status"] for plan in plans} == {"met"}
    opened = {(year, plan["hot_spot"]["access_group"]) for plan in plans for year in plan["calendar_years"]}
    fixed = sum(0.01 / 1.05 ** (year - 2030) for year, _ in opened)
    fixed += sum(0.1 / 1.05 ** (year - 2030) for year in {year for year, _ in opened})
    assert campaigns["total"] == pytest.approx(fixed + sum(plan["expected_cost"]["total"] for plan in plans))
    assert campaigns["saving_share"] > 0.1


@pytest.mark.parametrize("cost", [None, 10])
def test_an_overdue_hot_spot_is_due_now_and_not_at_the_next_campaign(database, cost):
    dates = {"commissioned_year": 2018, "current_year": 2026, "service_life_years": "to 2045"}
    hot_spots = [{"detail": "F", "thickness_mm": 25, "fatigue_life_years": life} for life in (60, 120)]
    programme = genrbi.plan_programme(
        database, hot_spots, campaign_years="every 3 years from 2029", cost_campaign=cost, **dates
    )
    late, sound = programme.to_dict()["plans"]
    assert (late["status"], late["calendar_years"][0], late["hot_spot"]["service_life_years"]) == ("overdue", 2026, 27)
    assert set(late["calendar_years"][1:]) <= set(range(2029, 2045, 3))
    assert sound["overdue"] or 2026 not in sound["calendar_years"]


def test_a_series_or_an_end_year_that_cannot_be_placed_is_refused(database):
    assert refusal(database.plan, HOT_SPOT, service_life_years="to 2045").field == "commissioned_year"
    assert refusal(database.plan, HOT_SPOT, campaign_years="every 0 years").field == "campaign_years"
    assert (
        refusal(database.plan, HOT_SPOT, service_life_years="to 2000", commissioned_year=2010).field
        == "service_life_years"
    )


def test_the_saving_is_against_an_interval_that_is_as_safe(database):
    fixed = genrbi.plan_programme(database, [HOT_SPOT], baseline_interval_years=10).summary["fixed_interval"]
    assert (fixed["inspections"], fixed["not_meeting_threshold"]) == (1, 1)
    assert fixed["at_equal_safety"]["inspections"] >= len(database.plan(HOT_SPOT).inspection_years)


def test_a_cost_of_access_that_matches_no_group_is_named(database):
    programme = genrbi.plan_programme(database, [HOT_SPOT | {"access_group": "tank 3"}], cost_access='{"Tank3": 1}')
    assert "Tank3, tank 3" in programme.warnings[0]
