"""Remedies and decision tables in known cases. tests/net/test_advice.py has their properties."""

import pytest
from support import HOT_SPOT

import genrbi
from genrbi.hot_spots import planner
from genrbi.service import workload

CRACKED = HOT_SPOT | {"current_year": 10, "history": [{"year": 10, "outcome": "measured", "depth_mm": 4}]}


def remedies_of(plan):
    return {remedy.remedy: remedy for remedy in plan.remedies}


def test_the_stress_factor_is_the_greatest_that_holds_and_multiplies_todays_load(database):
    earlier = {"year": 4, "stress_factor": 1.2}
    remedy = remedies_of(database.plan(CRACKED, load_changes=[earlier]))["stress_factor"]
    assert remedy.changes == {
        "load_changes": [earlier, {"year": 10, "stress_factor": pytest.approx(1.2 * remedy.value)}]
    }
    for more, holds in ((0, True), (0.01, False)):
        now = {"year": 10, "stress_factor": 1.2 * (remedy.value + more)}
        assert (max(database.plan(CRACKED, load_changes=[earlier, now]).annual_failure_probability) <= 1e-4) == holds


def test_a_weak_method_has_a_better_one_and_a_shorter_life(database):
    hot_spot = HOT_SPOT | {"ndt": "visual_difficult"}
    plan = database.plan(hot_spot)
    annual = plan.annual_failure_probability
    assert max(annual[: plan.holds_to_year]) <= 1e-4 < annual[plan.holds_to_year]
    assert remedies_of(plan)["service_life_years"].value == plan.holds_to_year
    assert "mpi_above_water" in {remedy.value for remedy in plan.remedies}
    assert "repair" not in remedies_of(plan)


def test_what_is_only_overdue_needs_no_remedy(database):
    plan = database.plan(HOT_SPOT, fdf=6, current_year=10)
    assert (plan.status, plan.remedies, plan.holds_to_year) == ("overdue", [], 20)
    assert plan.due_year == database.plan(HOT_SPOT, fdf=6).inspection_years[0]


def test_a_plate_is_renewed_or_recoated():
    plate = {"allowance_mm": 4, "rate_mm_per_year": 0.1, "coating_life_years": 10, "service_life_years": 30}
    used_up = [{"year": 20, "loss_mm": 4.1}]
    plan = genrbi.plan_corrosion(plate, current_year=20, history=used_up)
    # A new plate keeps the high rate that the old one showed, so renewal alone is not enough.
    renewed = genrbi.plan_corrosion(plate, history=[*used_up, {"year": 20, "renewed": True}])
    assert not renewed.meets_threshold
    assert (plan.status, [remedy.value for remedy in plan.remedies]) == ("not_met", ["cause_removed"])
    plan = genrbi.plan_corrosion(plate, current_year=20, history=[{"year": 20, "loss_mm": 2}], inspection_years=[])
    assert {"renewed", "recoated"} & {remedy.value for remedy in plan.remedies}


@pytest.mark.slow
def test_a_coated_weld_has_remedies(database):
    plan = database.plan(CRACKED, coating_life_years=5)
    assert plan.remedies
    for remedy in plan.remedies:
        assert max(database.plan(plan.hot_spot | remedy.changes).annual_failure_probability) <= 1e-4


def test_a_plan_is_still_sent_when_the_time_for_its_remedies_runs_out(database, client, monkeypatch):
    def too_slow(*arguments):
        raise workload._TooMuchWorkError(422, "The request needs too much work")

    expected = database.plan(CRACKED).inspection_years
    monkeypatch.setattr(planner, "weld_remedies", too_slow)
    plan = client.post("/v1/plan", json=CRACKED).json()
    assert (plan["inspection_years"], plan["status"], "remedies" in plan) == (expected, "not_met", False)
    assert plan["notices"][-1]["code"] == "no_time_for_remedies"


def test_a_schedule_kept_after_a_repair_passes_its_threshold_and_the_table_says_so(database):
    plan = database.plan(HOT_SPOT, decision_table=True)
    first, *later = plan.inspection_years
    repaired = plan.if_found[1]
    history = [{"year": first, "outcome": "repaired", "depth_mm": repaired.to_mm}]
    kept = database.evaluate(HOT_SPOT, history=history, inspection_years=later)
    assert repaired.kept_peak_over_threshold == pytest.approx(max(kept.annual_failure_probability) / 1e-4)
    assert repaired.kept_peak_over_threshold > 2
    assert "schedule_after_repair" in {notice.code for notice in plan.notices}
    assert plan.if_found[0].next_inspection_year == later[0]


def test_a_weaker_method_is_no_remedy_just_because_it_may_look_again_this_year(database):
    history = [{"year": 15, "outcome": "no_indication", "ndt": "mpi_underwater"}]
    weld = {"detail": "T", "thickness_mm": 20, "fatigue_life_years": 45, "environment": "seawater_cp"}
    weld |= {"history": history, "current_year": 15, "method": "direct"}
    threshold = 0.9 * database.plan(weld).annual_failure_probability[15]
    plan, weaker = (database.plan(weld, threshold=threshold, **each) for each in ({}, {"ndt": "visual_moderate"}))
    assert weaker.inspection_years[0] == 15
    assert weaker.annual_failure_probability[15] < threshold
    assert plan.status == "not_met"
    assert not [each.value for each in plan.remedies if str(each.value).startswith("visual")]
