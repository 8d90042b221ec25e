"""One request has one answer: in every context, however it is logged, and beside a feature that changes nothing."""

import csv
import io
import json

import pytest
from drawn import answered, for_all, next_year, one_of, plans_of, plates, spread, welds
from hypothesis import assume
from support import HOT_SPOT

import genrbi


def assert_same(plan, other, rel=1e-6):
    assert (other.inspection_years, other.status) == (plan.inspection_years, plan.status)
    assert (other.inspection_methods, other.repair_depth_mm) == (plan.inspection_methods, plan.repair_depth_mm)
    assert other.annual_failure_probability == pytest.approx(plan.annual_failure_probability, rel=rel, abs=1e-12)


def as_register(request):
    cells = [value if isinstance(value, str) else json.dumps(value) for value in request.values()]
    file = io.StringIO()
    csv.writer(file).writerows([["id", *request], ["A", *cells]])
    return genrbi.read_register(file.getvalue().encode())


def assert_campaigns_keep_the_verdict(plan, database, row):
    (in_campaigns,) = plans_of(genrbi.plan_programme(database, [row], cost_campaign=0.02))
    assert in_campaigns.status == plan.status
    assert in_campaigns.overdue == plan.overdue


@for_all(quick=6, wide=120)
def test_a_weld_alone_in_a_batch_in_a_register_and_in_campaigns(database, draw):
    request = draw(welds())
    plan = answered(database.plan, request)
    assert_same(plan, database.plan(plan.hot_spot))
    assert_same(plan, database.plans([request, *[HOT_SPOT] * 20]).plans[0])
    assert_same(plan, plans_of(genrbi.plan_programme(database, as_register(request)))[0])
    if not request.keys() & {"campaign_years", "campaign_interval_years"}:
        assert_campaigns_keep_the_verdict(plan, database, request)


@for_all(quick=15, wide=120)
def test_a_plate_alone_in_a_register_and_in_campaigns(database, draw):
    request = draw(plates()) | {"mechanism": "corrosion"}
    plan = answered(genrbi.plan_corrosion, request)
    assert genrbi.plan_corrosion(plan.hot_spot).inspection_years == plan.inspection_years
    assert_same(plan, plans_of(genrbi.plan_programme(database, as_register(request)))[0])
    if not request.keys() & {"campaign_years", "campaign_interval_years"}:
        assert_campaigns_keep_the_verdict(plan, database, request)


@for_all(quick=12, wide=120)
def test_a_system_of_one(database, draw):
    """Its search may find other years, which must then hold for the hot spot alone."""
    request = draw(welds(without=("cumulative", "optimal", "options", "campaigns")))
    plan = answered(database.plan, request)
    hot_spots = [request | {"collapse_probability": 1e-6}]
    (member,) = answered(genrbi.plan_system, database, hot_spots=hot_spots, correlation=0).plans
    assert (member.status, member.overdue) == (plan.status, plan.overdue)
    if plan.status == "met":
        depth = {"repair_depth_mm": member.repair_depth_mm} if member.repair_depth_mm else {}
        assert database.evaluate(request | depth, inspection_years=member.inspection_years).status == "met"
    else:
        assert next_year(member) <= next_year(plan)


@for_all(quick=12, wide=120)
def test_a_plate_in_a_system_has_its_own_verdict_and_is_never_gauged_later(database, draw):
    request = draw(plates(without=("campaigns",))) | {"mechanism": "corrosion"}
    plan = answered(genrbi.plan_corrosion, request)
    weld = HOT_SPOT | {"collapse_probability": 1e-3}
    fields = {"hot_spots": [request, weld], "correlation": 0.5, "cost_campaign": 0.02, "system_threshold": 1e-2}
    member = genrbi.plan_system(database, fields, uncorrelated_plan=False).plans[0]
    assert (member.status, member.overdue, member.threshold) == (plan.status, plan.overdue, plan.threshold)
    assert next_year(member) <= next_year(plan)
    if plan.status == "met":
        as_given = request | {"threshold": plan.threshold, "inspection_years": member.inspection_years}
        assert genrbi.plan_corrosion(as_given).status == "met"


@for_all(quick=25, wide=200)
def test_evaluate_reproduces_a_plan(database, draw):
    request = draw(welds(without=("campaigns", "optimal")))
    plan = answered(database.plan, request)
    assert_same(plan, database.evaluate(request, inspection_years=plan.inspection_years))
    methods = {"inspection_methods": plan.inspection_methods}
    assert_same(plan, database.evaluate(request | methods, inspection_years=plan.inspection_years))


@for_all(quick=15, wide=120)
def test_a_plates_own_years_reproduce_its_plan(database, draw):
    request = draw(plates(without=("campaigns", "optimal")))
    plan = answered(genrbi.plan_corrosion, request)
    assert_same(plan, genrbi.plan_corrosion(request, inspection_years=plan.inspection_years))


@for_all(quick=30, wide=100)
def test_a_neutral_feature_changes_nothing(database, draw):
    request = draw(welds())
    life = request["service_life_years"]
    neutral = draw(
        one_of(
            {"longest_interval_years": life},
            {"campaign_years": list(range(1, life))},
            {"campaign_interval_years": 1},
            {"load_changes": [{"year": 5, "stress_factor": 1, "cycles_factor": 1}]},
            {"inspection_correlation": 0},
            {"repair_depth_mm": 0},
            {"other_environment": request["environment"]},
            {"commissioned_year": 2000},
            {"original_service_life_years": life},
            {"consequence_class": "any", "consequence_thresholds": {"any": 1e-2}},
        )
    )
    assume(not request.keys() & neutral.keys() and request["threshold"] != "optimal")
    plan = answered(database.plan, request)
    assert_same(plan, answered(database.plan, request | neutral), rel=5e-3)


@for_all(quick=2, wide=120)
def test_one_event_logged_in_two_ways(database, draw):
    request = draw(welds(without=("cumulative", "optimal", "coating", "robust", "flooding"), in_service=True))
    now = {"year": request["current_year"]}
    size = {"depth_mm": draw(spread(0.5, 10))}
    repaired, measured = now | {"outcome": "repaired"}, now | {"outcome": "measured"}
    ways = draw(
        one_of(
            ([repaired | size], [measured | size, repaired]),
            ([repaired | size], [now | {"outcome": "indication"}, measured | size, repaired | size]),
            ([measured | size], [now | {"outcome": "indication"}, measured | size, measured | size]),
            ([now | {"outcome": "through"}, repaired], [now | {"outcome": "flooded"}, repaired]),
            ([now | {"outcome": "through"}, repaired], [repaired | {"depth_mm": request["thickness_mm"]}]),
        )
    )
    requests = [request | {"history": request["history"] + way} for way in ways]
    assert_same(*(answered(database.plan, each) for each in requests))
    neighbour = {"detail": "T", "thickness_mm": 30, "fatigue_life_years": 300}
    systems = [
        answered(genrbi.plan_system, database, hot_spots=[each, neighbour], collapse_probability=0.05, correlation=0.6)
        for each in requests
    ]
    assert_same(*(system.plans[1] for system in systems))
