"""Limits on campaigns, against exhaustive search."""

import itertools
import math
import random
from collections import Counter
from pathlib import Path

import pytest

import genrbi

OLD_JACKET = Path(__file__).parents[1] / "readers" / "registers" / "files" / "old-jacket.csv"
OLD = {"commissioned_year": 2001, "service_life_years": 40, "current_year": 2026}


def effort_of(plans):
    effort = Counter()
    for plan in plans:
        effort.update(dict.fromkeys(plan["inspection_years"], plan["hot_spot"].get("effort", 1)))
    return effort


def holds_from_now(plan):
    return plan["holds_to_year"] == plan["hot_spot"]["service_life_years"]


def small_case(seed, life):
    draw = random.Random(seed)
    hot_spots = [
        {
            "detail": draw.choice(["F", "T"]),
            "fatigue_life_years": draw.uniform(45, 100),
            "thickness_mm": draw.uniform(20, 50),
            "service_life_years": life,
            "effort": draw.choice([1, 1, 2]) if seed % 2 else 1,
        }
        for _ in range(4)
    ]
    limits = [
        {"campaign_capacity": 1},
        {"campaign_capacity": 2},
        {"campaign_capacity": 2, "max_campaigns": 5},
        {"campaign_capacity": 3, "cost_campaign": 0.004},
        {"max_campaigns": 3},
        {"campaign_capacity": 4, "max_campaigns": 4},
    ][seed % 6]
    return hot_spots, limits


def cheapest_of_all(database, hot_spots, campaign_capacity=math.inf, max_campaigns=math.inf, cost_campaign=0):
    """Every set of years of every hot spot, by branch and bound. Infinite where nothing fits."""
    years = range(1, hot_spots[0]["service_life_years"])
    sets = [each for size in range(len(years) + 1) for each in itertools.combinations(years, size)]
    options = []
    for hot_spot in hot_spots:
        planner = genrbi.hot_spots.planner.HotSpotPlanner(database.generic, genrbi.HotSpot.parse(hot_spot)).planner
        judged = {each: planner.with_years(each, 1e-4) for each in sets}
        options.append(sorted((a.costs.expected.total, each) for each, a in judged.items() if a.branch.peak <= 1e-4))
    best = math.inf

    def search(place, cost, load):
        nonlocal best
        fixed = sum(cost_campaign / 1.05**year for year in load)
        if place == len(options):
            best = min(best, cost + fixed)
            return
        for own, each in options[place]:
            if cost + own + fixed + sum(later[0][0] for later in options[place + 1 :]) >= best:
                return
            more = load + Counter(dict.fromkeys(each, hot_spots[place]["effort"]))
            if max(more.values(), default=0) <= campaign_capacity and len(more) <= max_campaigns:
                search(place + 1, cost + own, more)

    search(0, 0, Counter())
    return best


def gap(database, seed, life):
    """None where nothing fits, and the programme then says so."""
    hot_spots, limits = small_case(seed, life)
    programme = genrbi.plan_programme(database, hot_spots, **limits)
    plans = programme.to_dict()["plans"]
    effort = effort_of(plans)
    assert max(effort.values()) <= limits.get("campaign_capacity", math.inf)
    assert len(effort) <= limits.get("max_campaigns", math.inf)
    best = cheapest_of_all(database, hot_spots, **limits)
    assert all(max(plan["annual_failure_probability"]) <= 1e-4 for plan in plans) == (best < math.inf)
    return programme.summary["campaigns"]["total"] / best - 1 if best < math.inf else None


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_within_three_percent_of_exhaustive_search(database, seed):
    assert -1e-9 < gap(database, seed, life=10) < 0.03


@pytest.mark.slow
def test_within_three_percent_of_exhaustive_search_on_many_cases(database):
    gaps = [each for seed in range(6, 42) if (each := gap(database, seed, life=12)) is not None]
    assert len(gaps) > 24
    assert -1e-9 < min(gaps) <= max(gaps) < 0.03
