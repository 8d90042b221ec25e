"""What a plan says of itself: whether it holds, whether it is overdue, and by when to repair."""

import numpy as np
import pytest
from support import HOT_SPOT, refusal

from genrbi._core import calendar
from genrbi._core.notices import danger

THRESHOLD = 1e-4


def quiet(year, **more):
    return {"year": year, "outcome": "no_indication", **more}


def measured(year, depth_mm):
    return {"year": year, "outcome": "measured", "depth_mm": depth_mm, "sizing_std_mm": 0.5}


def said(plan, code):
    return " ".join(notice.message for notice in plan.notices if notice.code == code)


def years_over(plan):
    return [year for year, annual in enumerate(plan.annual_failure_probability, 1) if annual > THRESHOLD]


@pytest.mark.parametrize("depth_mm", [1, 3])
def test_a_crack_is_to_be_repaired_by_the_last_year_that_is_safe_without_inspection(database, depth_mm):
    cracked = HOT_SPOT | {"history": [measured(8, depth_mm)], "current_year": 8}
    last_safe = years_over(database.evaluate(cracked, inspection_years=[]))[0] - 1
    assert last_safe > 8
    plan = database.plan(cracked, campaign_years=[19])
    assert f"Repair the measured crack by year {last_safe}." in said(plan, "threshold_not_met")
    dated = database.evaluate(cracked, inspection_years=[], commissioned_year=2010)
    assert str(2010 + last_safe) in said(dated, "threshold_not_met").partition("Repair the measured crack by")[2]
    then = database.evaluate(cracked, inspection_years=[], current_year=last_safe)
    assert "Repair the measured crack now." in said(then, "threshold_not_met")


def test_no_repair_is_advised_where_no_crack_was_found(database):
    plan = database.evaluate(HOT_SPOT, history=[quiet(4)], current_year=4, inspection_years=[])
    assert plan.status == "not_met"
    assert "Repair" not in said(plan, "threshold_not_met")


@pytest.mark.parametrize("years", [[], [10]])
def test_a_breach_is_described_by_the_plans_own_probabilities(database, years):
    plan = database.evaluate(HOT_SPOT, inspection_years=years)
    over = years_over(plan)
    annual = plan.annual_failure_probability
    message = said(plan, "threshold_not_met")
    assert f"in {len(over)} of 20 years, first in year {over[0]}," in message
    assert f"reaches {max(annual):.3g} in year {np.argmax(annual) + 1}." in message


def test_a_threshold_is_met_up_to_the_very_figure(database):
    given = HOT_SPOT | {"inspection_years": [5, 10, 15]}
    worst = max(database.evaluate(given).annual_failure_probability)
    assert database.evaluate(given, threshold=worst).status == "met"
    assert database.evaluate(given, threshold=worst * 0.999).status == "not_met"


def test_overdue_begins_in_the_first_year_over_the_threshold(database):
    first = years_over(database.evaluate(HOT_SPOT, inspection_years=[]))[0]
    assert database.plan(HOT_SPOT, current_year=first - 1).overdue is False
    late = database.plan(HOT_SPOT, current_year=first)
    assert (late.status, late.to_dict()["overdue"]) == ("overdue", True)
    assert f"due in year {first - 1} of service, and" in said(late, "overdue")
    assert f"since year {first}." in said(late, "overdue")


def test_overdue_blames_no_one_for_an_inspection_that_was_made_or_could_not_be(database):
    cracked = database.plan(HOT_SPOT, history=[measured(8, 8)], current_year=10)
    assert "since year 9, in spite of the inspection in year 8: such" in said(cracked, "overdue")
    weak = database.plan(HOT_SPOT, fdf=0.5, threshold=1e-5, current_year=2)
    assert said(weak, "overdue").endswith("has been passed since year 1.")


def test_without_a_current_year_overdue_is_not_denied(database):
    plan = database.plan(HOT_SPOT, history=[quiet(4)])
    assert plan.overdue is None
    assert plan.to_dict()["overdue"] is None
    assert "from the last inspection" in said(plan, "current_year_not_given")
    assert not said(database.plan(HOT_SPOT, history=[quiet(4)], current_year=4), "current_year_not_given")
    assert "overdue" not in database.plan(HOT_SPOT).to_dict()


def test_an_inspection_planned_for_a_past_calendar_year_is_pointed_out(database, monkeypatch):
    first = 2010 + database.plan(HOT_SPOT).inspection_years[0]
    monkeypatch.setattr(calendar, "this_year", lambda: first)
    in_time = database.plan(HOT_SPOT, commissioned_year=2010)
    assert in_time.calendar_years == [2010 + year for year in in_time.inspection_years]
    assert not said(in_time, "years_past")
    assert "from commissioning" in said(in_time, "current_year_not_given")
    monkeypatch.setattr(calendar, "this_year", lambda: first + 1)
    assert str(first) in said(database.plan(HOT_SPOT, commissioned_year=2010), "years_past")


def test_a_danger_puts_a_met_threshold_in_doubt(database):
    plan = database.plan(HOT_SPOT, detail="W1", method="direct")
    assert (plan.meets_threshold, plan.status) == (True, "in_doubt")


def test_an_interpolated_plan_claims_nothing(database):
    sound = database.plan(HOT_SPOT, method="interpolate")
    assert (sound.status, sound.meets_threshold, sound.adjusted) == ("not_checked", None, False)
    assert [notice.code for notice in sound.notices] == ["not_checked"]
    assert said(database.plan(HOT_SPOT, fdf=0.5, threshold=1e-5, method="interpolate"), "neighbour_not_met")


def test_adjusted_says_whether_the_check_changed_the_years(database):
    seen = set()
    for fdf in (2.3, 3, 4.1, 5, 9):
        checked = database.plan(HOT_SPOT, fdf=fdf)
        interpolated = database.plan(HOT_SPOT, fdf=fdf, method="interpolate")
        assert checked.adjusted == (checked.inspection_years != interpolated.inspection_years)
        seen.add(checked.adjusted)
    assert seen == {True, False}
    assert not database.plan(HOT_SPOT, current_year=1).adjusted
    assert not database.evaluate(HOT_SPOT, inspection_years=[5]).adjusted


def test_the_optimal_threshold_is_one_that_can_be_held(database):
    """Where nothing costs anything, only holding the threshold tells the plans apart."""
    hot_spot = HOT_SPOT | {"fdf": 6, "campaign_years": [19], "cost_inspection": 0, "cost_repair": 0, "cost_failure": 0}
    assert not database.plan(hot_spot, threshold=1e-5).meets_threshold
    assert database.plan(hot_spot, threshold="optimal", max_threshold=1e-2).meets_threshold


def test_the_highest_threshold_allowed_may_be_the_lowest_stored(database):
    assert database.plan(HOT_SPOT, threshold="optimal", max_threshold=1e-5).threshold == 1e-5
    problem = refusal(database.plan, HOT_SPOT, threshold="optimal", max_threshold=9e-6)
    assert (problem.field, problem.allowed) == ("max_threshold", "1e-05 or above")


def test_a_cumulative_probability_counts_from_the_last_inspection(database):
    plan = database.plan(HOT_SPOT, threshold=1e-3, threshold_kind="cumulative", history=[quiet(3)], current_year=5)
    first = plan.inspection_years[0]
    since_then = database.evaluate(HOT_SPOT, history=[quiet(3)], inspection_years=[]).annual_failure_probability
    expected = 1 - np.cumprod(1 - np.array(since_then))
    assert plan.cumulative_failure_probability[:5] == [0] * 5
    assert plan.cumulative_failure_probability[5:first] == pytest.approx(expected[5:first], rel=1e-4)
    assert database.plan(HOT_SPOT).cumulative_failure_probability is None


def test_inspections_that_were_made_are_no_adjustment(database):
    first = database.plan(HOT_SPOT).inspection_years[0]
    assert not database.plan(HOT_SPOT, history=[quiet(first)], current_year=first).adjusted
    assert not database.plan(HOT_SPOT, current_year=first).adjusted


def test_a_year_exactly_at_the_threshold_is_not_over_it(database):
    never = HOT_SPOT | {"inspection_years": []}
    in_year_6 = database.evaluate(never).annual_failure_probability[5]
    plan = database.evaluate(never, threshold=in_year_6, current_year=6)
    assert plan.overdue is False
    assert "first in year 7," in said(database.evaluate(never, threshold=in_year_6), "threshold_not_met")


def test_the_first_year_is_blamed_only_if_it_is_over_the_threshold(database):
    weak = HOT_SPOT | {"fdf": 0.5, "ndt": "visual_difficult", "method": "direct"}
    in_year_1 = database.evaluate(weak, inspection_years=[]).annual_failure_probability[0]
    assert "even inspecting every year" in said(database.plan(weak, threshold=in_year_1), "threshold_not_met")
    assert "no inspection can come before" in said(database.plan(weak, threshold=in_year_1 / 2), "threshold_not_met")


def test_a_lesser_notice_leaves_a_plan_met_and_an_added_danger_does_not(database):
    plan = database.plan(HOT_SPOT, fdf=500)
    assert (len(plan.warnings), plan.status) == (1, "met")
    doubted = plan.with_notices(danger("root_crack", "A root crack."))
    assert (doubted.warnings, doubted.status) == ([*plan.warnings, "A root crack."], "in_doubt")


def test_the_optional_parts_are_sent_only_where_they_apply(database):
    plan = database.plan(HOT_SPOT, campaign_years=[10, 15], commissioned_year=2100)
    assert plan.to_dict()["additional_years"] == plan.additional_years
    assert plan.to_dict()["calendar_years"] == plan.calendar_years
    assert not {"additional_years", "calendar_years"} & set(database.plan(HOT_SPOT).to_dict())


@pytest.mark.parametrize("missing", ["cost_inspection", "cost_repair", "cost_failure"])
def test_two_costs_are_not_mixed_with_a_default_third(database, missing):
    costs = {"cost_inspection": 1e3, "cost_repair": 1e4, "cost_failure": 1e6, missing: None}
    assert refusal(database.plan, HOT_SPOT | costs).field == missing


@pytest.mark.parametrize("fields", [{}, {"current_year": 0}, {"repair_rule": "as_no_indication"}])
def test_an_inspection_in_the_first_year_is_paid_for(database, fields):
    """It is made unless the hot spot fails first, and is discounted by one year."""
    plan = database.evaluate(HOT_SPOT | fields, fdf=30, service_life_years=2, inspection_years=[1])
    assert plan.expected_cost.inspection == pytest.approx(0.001 * (1 - plan.annual_failure_probability[0]) / 1.05)
