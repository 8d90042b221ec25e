"""Random structures that mix members, bays, combinations, fleets, plates and limits with the hot spots' features."""

import json

import pytest
from drawn import (
    answered,
    assert_met_means_held,
    assert_the_summary_hides_nothing,
    fields,
    for_all,
    one_of,
    plates,
    welds,
)
from hypothesis import strategies as st

import genrbi

FEATURES = {
    "bays": fields(bay=st.just("by group"), pair_factor=one_of(100, 10), stress_increase=one_of(1.7, 1)),
    "combination": fields(combinations=st.just([{"members": ["M0", "M1"], "collapse_probability": 0.3}])),
    "fleet": fields(shared_correlation=one_of(0.2, 0.5), correlation=st.just(0.5)),
    "group thresholds": fields(group_threshold=one_of(1e-4, {"north": 2e-5, "other": 1e-3})),
    "credit": fields(future_credit=st.booleans()),
    "access": fields(cost_access=one_of(0.01, {"south": 0.1}), cost_campaign=st.just(0.01)),
    "limits": fields(campaign_capacity=one_of(2, 3)) | fields(max_campaigns=one_of(2, 5)),
    "surveys": fields(survey_interval_years=st.just(4)) | fields(failures_found=st.just("within_year")),
    "collapse": fields(cost_collapse=st.just(100), intact_collapse_probability=st.just(2e-6)),
    "information": fields(monitoring=st.just({}), correlation=st.just(0.5)),
}

SLOW_TOGETHER = one_of(("coating",), ("coating",), ("robust", "repair depth", "options", "misses", "fracture"))
"""Features to leave out, since a system takes half a minute for a coated weld with any of the others."""


@st.composite
def structures(draw):
    """One weld with features of its own, three plain ones and perhaps a plate, in two groups."""
    first = draw(welds(without=("cumulative", "optimal", "campaigns", *draw(SLOW_TOGETHER))))
    if "rate_mm_per_year" in first:
        first["rate_cov"] = 0  # A random rate makes the search seven times as slow.
    plain = {name: first[name] for name in ("detail", "thickness_mm", "fatigue_life_years")}
    hot_spots = [first, plain, plain, plain]
    if draw(st.booleans()):
        plate = draw(plates(without=("campaigns",), in_service=False))
        hot_spots.append(plate | {"mechanism": "corrosion", "service_life_years": first["service_life_years"]})
    system = {"correlation": draw(one_of(0.5, 0))}
    for name in draw(st.lists(st.sampled_from(sorted(FEATURES)), unique=True, min_size=1, max_size=4)):
        system |= draw(FEATURES[name])
    has_bays = system.pop("bay", None)
    system["hot_spots"] = []
    for place, each in enumerate(hot_spots):
        group = "south" if place == 3 else "north"
        part = {"id": f"H{place}", "member": f"M{(0, 1, 1, 2, 3)[place]}", "group": group, "collapse_probability": 3e-3}
        system["hot_spots"].append(each | part | ({"bay": group} if has_bays else {}))
    return system


@for_all(quick=8, wide=80)
def test_met_means_that_every_threshold_is_held(database, draw):
    system = draw(structures())
    plan = answered(genrbi.plan_system, database, system)
    for own, request in zip(plan.plans, system["hot_spots"], strict=True):
        if "threshold" in request:
            assert_met_means_held(own, request | {"current_year": system["hot_spots"][0].get("current_year", 0)})
    for group in (each for each in plan.groups if each.status == "met"):
        assert max(group.annual_collapse_probability) <= (group.threshold or 1)
    if plan.status == "met":
        assert max(plan.annual_system_failure_probability) <= plan.system_threshold
        assert {group.status for group in plan.groups} <= {"met"}
    assert plan.status == "met" or plan.warnings or any(each.warnings for each in plan.plans)
    assert_the_summary_hides_nothing(plan.programme, plan.plans)
    assert (plan.programme["verdict"]["status"] == "met") == (plan.status == "met")
    assert max((each.effort for each in plan.campaigns), default=0) <= system.get("campaign_capacity", 5) or any(
        each.level == "danger" for each in plan.notices
    )
    assert 0 <= min(plan.collapse_shares) <= sum(plan.collapse_shares) <= 1 + 1e-6
    parts = sum(each.expected_cost.total for each in plan.plans) + plan.expected_cost.campaigns
    assert plan.expected_cost.total == pytest.approx(parts, rel=1e-5)


@for_all(quick=2, wide=50)
def test_a_saved_plan_gives_itself_again_and_every_report(database, draw):
    plan = answered(genrbi.plan_system, database, draw(structures()), uncorrelated_plan=False)
    saved = json.loads(genrbi.render_programme(plan, "json"))
    again = genrbi.plan_system(database, saved)
    assert [each.inspection_years for each in again.plans] == [each.inspection_years for each in plan.plans]
    assert again.annual_system_failure_probability == pytest.approx(plan.annual_system_failure_probability)
    assert (again.status, again.bays, again.groups) == (plan.status, plan.bays, plan.groups)
    assert not genrbi.compare_programmes(saved, again).hot_spots
    for kind in ("html", "xlsx", "csv", "text"):
        assert genrbi.render_programme(plan, kind, other_models=False)
    if plan.campaigns:
        assert genrbi.work_pack(saved, database=database, decision_table=False)
