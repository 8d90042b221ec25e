"""Remedies, decision tables and limits say what planning with them gives."""

import itertools
from collections import Counter

import pytest
from drawn import answered, for_all, next_year, one_of, plans_of, plates, welds
from hypothesis import assume
from hypothesis import strategies as st

import genrbi

SLOW_FEATURES = ("robust", "coating")
ACTIONS = ("none", "watch", "repair")


def with_changes(plan, changes):
    return {name: value for name, value in (plan.hot_spot | changes).items() if value is not None}


def peak(plan):
    return max(plan.cumulative_failure_probability or plan.annual_failure_probability)


def assert_advised(plan, planned):
    life = len(plan.annual_failure_probability)
    if plan.meets_threshold:
        assert (plan.holds_to_year, plan.remedies) == (life, None)
        return
    held = (plan.cumulative_failure_probability or plan.annual_failure_probability)[: plan.holds_to_year]
    assert max(held, default=0) <= plan.threshold
    for remedy in plan.remedies:
        again = planned(with_changes(plan, remedy.changes))
        assert peak(again) <= again.threshold
        assert not {"through_crack", "interval_not_met", "allowance_used_up"} & {each.code for each in again.notices}
        assert (again.inspection_years, again.expected_cost) == (remedy.inspection_years, remedy.expected_cost)


@for_all(quick=20, wide=150)
def test_each_remedy_of_a_weld_holds(database, draw):
    request = draw(welds(SLOW_FEATURES)) | {"threshold": draw(one_of(1e-5, 3e-5))}
    assert_advised(answered(database.plan, request), database.plan)


@for_all(quick=12, wide=80)
def test_each_remedy_of_a_plate_holds(database, draw):
    request = draw(plates(SLOW_FEATURES, in_service=True)) | {"rate_mm_per_year": draw(one_of(0.2, 0.4))}
    assert_advised(answered(genrbi.plan_corrosion, request), genrbi.plan_corrosion)


def assert_monotone(table):
    assert sum(row.probability for row in table) == pytest.approx(1, abs=1e-3)
    sized = [row for row in table if row.outcome in ("measured", "gauged")]
    for smaller, larger in itertools.pairwise(sized):
        assert smaller.to_mm == larger.from_mm
        assert ACTIONS.index(smaller.action) <= ACTIONS.index(larger.action)
        if smaller.action == larger.action:
            assert (larger.next_inspection_year or 999) <= (smaller.next_inspection_year or 999)
    assert not sized or (sized[-1].to_mm, sized[-1].action) == (None, "repair")


def after(plan, **result):
    year = plan.inspection_years[0]
    history = [*(plan.hot_spot["history"] or ()), {"year": year, **result}]
    return with_changes(plan, {"history": history, "current_year": year, "decision_table": None})


@for_all(quick=8, wide=100)
def test_a_welds_table_is_never_later_than_planning_again(database, draw):
    """At a size inside each band, where the table was made at its ends."""
    request = draw(welds((*SLOW_FEATURES, "flooding", "optimal", "options", "campaigns")))
    plan = answered(database.plan, request, decision_table=True)
    assume(plan.inspection_years and request.get("repair_depth_mm") != "optimal")
    assert_monotone(plan.if_found)
    for row in plan.if_found:
        result = {"outcome": "repaired" if row.action == "repair" else row.outcome}
        if row.outcome == "measured":
            deepest = row.to_mm or request["thickness_mm"]
            result["depth_mm"] = max(row.from_mm + draw(one_of(0.3, 0.6, 0.9)) * (deepest - row.from_mm), 0.1)
        again = answered(database.plan, after(plan, **result))
        assert (row.next_inspection_year or request["service_life_years"]) <= next_year(again)


@for_all(quick=4, wide=40)
def test_a_plates_table_is_never_later_than_planning_again(database, draw):
    request = draw(plates((*SLOW_FEATURES, "optimal", "campaigns")))
    plan = answered(genrbi.plan_corrosion, request, decision_table=True)
    assume(plan.inspection_years)
    assert_monotone(plan.if_found)
    for row in (row for row in plan.if_found if row.from_mm and row.to_mm):
        loss_mm = row.from_mm + draw(one_of(0.3, 0.6, 0.9)) * (row.to_mm - row.from_mm)
        again = answered(genrbi.plan_corrosion, after(plan, loss_mm=loss_mm, renewed=row.action == "repair"))
        assert (row.next_inspection_year or request["service_life_years"]) <= next_year(again)


@for_all(quick=4, wide=60)
def test_the_probability_if_not_inspected_is_that_of_doing_nothing(database, draw):
    request = draw(welds((*SLOW_FEATURES, "campaigns", "optimal", "options"), in_service=True))
    plan = answered(database.plan, request)
    nothing = answered(database.evaluate, request, inspection_years=[])
    assert plan.probability_if_not_inspected >= nothing.annual_failure_probability[request["current_year"]] * 0.999


@for_all(quick=2, wide=12)
def test_limits_are_kept_and_hide_nothing(database, draw):
    without = (*SLOW_FEATURES, "campaigns", "fracture", "misses")
    requests = draw(st.lists(welds(without) | plates(without), min_size=2, max_size=4))
    rows = [each | {"mechanism": "corrosion"} if "allowance_mm" in each else each for each in requests]
    rows = [each | {"effort": draw(one_of(1, 1, 2))} for each in rows]
    limits = {"campaign_capacity": draw(one_of(2, 3, None)), "max_campaigns": draw(one_of(2, 6, None))}
    limits = {name: value for name, value in limits.items() if value}
    free = plans_of(answered(genrbi.plan_programme, database, rows))
    limited = plans_of(genrbi.plan_programme(database, rows, **limits))
    effort = Counter()
    for alone, plan in zip(free, limited, strict=True):
        effort.update(dict.fromkeys(plan.inspection_years, plan.hot_spot.get("effort", 1)))
        assert plan.meets_threshold <= alone.meets_threshold
        assert peak(plan) <= plan.threshold or not plan.meets_threshold
        if alone.meets_threshold and not plan.meets_threshold:
            assert "crowded_out" in {notice["code"] for notice in plan.notices}
    assert max(effort.values(), default=0) <= limits.get("campaign_capacity", 99)
    assert len(effort) <= limits.get("max_campaigns", 99)
