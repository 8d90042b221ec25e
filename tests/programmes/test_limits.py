"""Limits on campaigns, and the ranking by risk that decides who goes first."""

import itertools
import math
import random
from collections import Counter
from pathlib import Path

import pytest
from support import HOT_SPOT, refusal

import genrbi
from genrbi.hot_spots.planner import HotSpotPlanner

FILES = Path(__file__).parents[1] / "readers" / "registers" / "files"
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
        planner = HotSpotPlanner(database.generic, genrbi.HotSpot.parse(hot_spot)).planner
        judged = {each: planner.with_years(each, 1e-4) for each in sets}
        options.append(sorted((a.costs.expected.total, each) for each, a in judged.items() if a.branch.peak <= 1e-4))
    best = math.inf
    if not all(options):
        return best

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
    gaps = [each for seed in range(6, 42) if (each := gap(database, seed, life=11)) is not None]
    assert len(gaps) > 24
    assert -1e-9 < min(gaps) <= max(gaps) < 0.03


def old_jacket(database, **options):
    """Twelve of its rows, most of them overdue."""
    rows = (FILES / "old-jacket.csv").read_bytes().splitlines()
    return genrbi.plan_programme(database, b"\n".join([rows[0], *rows[11:23]]), **OLD | options)


def codes(answer):
    return {notice["code"] for notice in answer["notices"]}


def test_a_limit_that_does_not_bind_changes_nothing(database):
    free = old_jacket(database).to_dict()
    limited = old_jacket(database, campaign_capacity=12, max_campaigns=15).to_dict()
    assert (limited["plans"], limited["programme"]["campaigns"]["crowded_out"]) == (free["plans"], 0)


def test_inspections_are_brought_forward_to_fit(database):
    programme = genrbi.plan_programme(database, [HOT_SPOT] * 4, campaign_capacity={"4": 0, "other": 2}).to_dict()
    effort = effort_of(programme["plans"])
    assert (max(effort.values()), effort[4]) == (2, 0)
    for plan in programme["plans"]:
        assert plan["inspection_years"][0] < plan["due_year"] == database.plan(HOT_SPOT).inspection_years[0]
        assert database.evaluate(HOT_SPOT, inspection_years=plan["inspection_years"]).meets_threshold


@pytest.mark.parametrize(
    ("limit", "needed"),
    [("campaign_capacity", "capacity"), pytest.param("max_campaigns", "campaigns", marks=pytest.mark.slow)],
)
def test_what_does_not_fit_is_not_met_and_the_limit_that_is_named_is_just_enough(database, limit, needed):
    free = old_jacket(database).to_dict()["plans"]
    programme = old_jacket(database, **{limit: 2}).to_dict()
    enough = programme["programme"]["campaigns"][f"{needed}_needed"]
    crowded = [plan for plan in programme["plans"] if "crowded_out" in codes(plan)]
    assert "campaigns_too_small" in codes(programme)
    assert len(crowded) == programme["programme"]["campaigns"]["crowded_out"] > 0
    for alone, plan in zip(free, programme["plans"], strict=True):
        if holds_from_now(alone) and not holds_from_now(plan):
            assert plan in crowded
            assert not plan["meets_threshold"]
            assert [(each["remedy"], each["value"]) for each in plan["remedies"]] == [(limit, enough)]
    with_enough, with_less = (old_jacket(database, **{limit: value}).to_dict() for value in (enough, enough - 1))
    assert list(map(holds_from_now, with_enough["plans"])) == list(map(holds_from_now, free))
    assert ["campaigns_too_small" in codes(each) for each in (with_enough, with_less)] == [False, True]


def test_a_finding_goes_first_for_its_next_look_and_then_waits_its_turn(database):
    crack = {"history": [{"year": 8, "outcome": "measured", "depth_mm": 2}], "collapse_probability": 1e-6}
    rows = [HOT_SPOT | {"collapse_probability": 0.5}, HOT_SPOT | crack]
    plans = genrbi.plan_programme(database, rows, current_year=10, campaign_capacity=1).to_dict()["plans"]
    assert [plan["inspection_years"][0] for plan in plans] == [11, 10]


def test_a_small_job_does_not_keep_out_a_large_one_that_removes_more(database):
    overdue = HOT_SPOT | {"current_year": 10}
    rows = [overdue | {"collapse_probability": 0.01}, overdue | {"collapse_probability": 0.03, "effort": 4}]
    plans = genrbi.plan_programme(database, rows, campaign_capacity=4).to_dict()["plans"]
    assert [plan["inspection_years"][0] for plan in plans] == [11, 10]


def test_rows_without_a_collapse_probability_are_named(database):
    programme = genrbi.plan_programme(database, [HOT_SPOT, HOT_SPOT | {"collapse_probability": 1e-4}])
    assert [(notice.code, notice.field) for notice in programme.notices] == [("blank_cells", "collapse_probability")]


def test_what_removes_the_most_risk_goes_first(database):
    overdue = HOT_SPOT | {"current_year": 10, "collapse_probability": 0.001}
    rows = [overdue, overdue | {"collapse_probability": 0.1}, overdue | {"fdf": 2}, overdue | {"fdf": 2, "effort": 50}]
    for capacity, first in ((1, [1]), (2, [1, 2])):
        plans = genrbi.plan_programme(database, rows, campaign_capacity=capacity).to_dict()["plans"]
        assert [place for place, plan in enumerate(plans) if 10 in plan["inspection_years"]] == first


@pytest.mark.parametrize(
    ("low", "high", "basis"),
    [
        ({"collapse_probability": 0.001}, {"collapse_probability": 0.1}, "collapse_probability"),
        ({}, {"cost_inspection": 0.001, "cost_repair": 0.01, "cost_failure": 100}, "cost_failure"),
        ({"consequence_class": "low"}, {"consequence_class": "high"}, "consequence_class"),
    ],
)
def test_risk_is_the_probability_if_nothing_is_done_times_the_consequence(database, low, high, basis):
    hot_spots = [HOT_SPOT | {"fdf": 2, "current_year": 10}, HOT_SPOT | {"current_year": 10}]
    programme = genrbi.plan_programme(database, [hot_spots[0] | low, hot_spots[1] | high])
    unseen = [database.evaluate(each, inspection_years=[]).annual_failure_probability[10] for each in hot_spots]
    ranking = programme.summary["ranking"]
    assert (ranking["consequence"], ranking["places"]) == (basis, [1, 0])
    assert ranking["risks"][0] / ranking["risks"][1] == pytest.approx(100 * unseen[1] / unseen[0])


@pytest.mark.parametrize(
    "options",
    [
        {"campaign_capacity": -1},
        {"campaign_capacity": {"soon": 3}},
        {"campaign_capacity": {2030: 3}},
        {"max_campaigns": 0},
    ],
)
def test_a_bad_limit_is_refused(database, options):
    assert refusal(genrbi.plan_programme, database, [HOT_SPOT], **options).field == next(iter(options))


def test_a_column_of_words_is_carried_through_and_a_bad_cell_among_numbers_is_refused(database):
    header = b"id,detail,t,fdf,Effort,Collapse probability,Inspection years\n"
    of_words = genrbi.plan_programme(database, header + b"A,F,25,3,2 days,High,every survey\n", campaign_capacity=1)
    assert (of_words.errors, of_words.to_dict()["plans"][0]["extra_columns"]["Effort"]) == ([], "2 days")
    assert {("default_used", "effort")} <= {(notice.code, notice.field) for notice in of_words.notices}
    mixed = genrbi.plan_programme(database, header + b"A,F,25,3,2 days,1%,4 7\nB,F,25,3,2,1%,none\n").to_dict()
    assert [(error["row"], error["field"]) for error in mixed["errors"]] == [(2, "effort")]
    assert (mixed["plans"][0]["hot_spot"]["collapse_probability"], mixed["plans"][0]["inspection_years"]) == (0.01, [])
