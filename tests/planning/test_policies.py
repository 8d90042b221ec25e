"""Which years a plan may use, and which inspections earn credit."""

import numpy as np
import pytest
from support import HOT_SPOT

from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.reliability.probabilities import annual_failure_probability, cumulative_failure_probability
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.limits import SchedulingLimits

QUIET = {"year": 8, "outcome": "no_indication"}
MEASURED = {"year": 8, "outcome": "measured", "depth_mm": 1, "sizing_std_mm": 0.5}


@pytest.mark.parametrize("past", [QUIET, QUIET | {"year": 1}, MEASURED, MEASURED | {"ndt": "ultrasonic"}])
def test_looking_again_in_the_same_year_earns_nothing(database, past):
    hot_spot = HOT_SPOT | {"history": [past], "current_year": past["year"]}
    again = database.evaluate(hot_spot, inspection_years=[past["year"], 12])
    once = database.evaluate(hot_spot, inspection_years=[12])
    assert again.inspection_years == [12]
    assert again.annual_failure_probability == once.annual_failure_probability


@pytest.mark.parametrize("past", [QUIET | {"ndt": "visual_difficult"}, QUIET | {"year": 7}])
def test_another_method_or_another_year_earns_credit(database, past):
    hot_spot = HOT_SPOT | {"history": [past], "current_year": 8}
    again = database.evaluate(hot_spot, inspection_years=[8])
    once = database.evaluate(hot_spot, inspection_years=[])
    assert again.inspection_years == [8]
    assert again.annual_failure_probability[10] < once.annual_failure_probability[10]


def test_an_inspection_at_commissioning_closes_no_year(database):
    plan = database.evaluate(HOT_SPOT, history=[QUIET | {"year": 0}], inspection_years=[1, 19])
    assert plan.inspection_years == [1, 19]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (QUIET, QUIET),
        (MEASURED, MEASURED),
        (QUIET, QUIET | {"year": 2018, "ndt": "mpi_above_water"}),
        (QUIET | {"year": 2018, "date": "2018-03-01"}, QUIET | {"year": 2018, "date": "2018-09-01"}),
    ],
    ids=["no indication", "measured", "written in two ways", "two dates"],
)
def test_a_repeat_in_the_history_counts_once_and_says_so(database, first, second):
    hot_spot = HOT_SPOT | {"commissioned_year": 2010, "inspection_years": []}
    once = database.evaluate(hot_spot, history=[first])
    twice = database.evaluate(hot_spot, history=[first, second])
    assert twice.annual_failure_probability == once.annual_failure_probability
    assert "inspection_repeated" in [notice.code for notice in twice.notices]
    assert "inspection_repeated" not in [notice.code for notice in once.notices]


def test_two_methods_in_one_year_both_count(database):
    once = database.evaluate(HOT_SPOT, history=[QUIET], inspection_years=[])
    both = database.evaluate(HOT_SPOT, history=[QUIET, QUIET | {"ndt": "ultrasonic"}], inspection_years=[])
    assert both.annual_failure_probability[12] < once.annual_failure_probability[12]


def test_a_plan_keeps_to_the_campaigns(database):
    plan = database.plan(HOT_SPOT, fdf=6, campaign_interval_years=3)
    assert (plan.status, plan.additional_years) == ("met", None)
    assert {year % 3 for year in plan.inspection_years} == {0}


def test_the_additional_years_mend_campaigns_that_are_too_few(database):
    plan = database.plan(HOT_SPOT, campaign_years=[10, 15])
    more = plan.additional_years
    assert plan.status == "not_met"
    assert not {10, 15} & set(more)
    assert database.evaluate(HOT_SPOT, inspection_years=sorted([10, 15, *more])).status == "met"
    assert f"years of service as well: {', '.join(map(str, more))}." in plan.warnings[0]
    dated = database.plan(HOT_SPOT, campaign_years=[10, 15], commissioned_year=2100)
    assert f"years as well: {', '.join(str(2100 + year) for year in more)}." in dated.warnings[0]


def test_no_years_are_offered_where_none_would_do(database):
    plan = database.plan(HOT_SPOT, fdf=1, ndt="visual_difficult", campaign_years=[10])
    assert (plan.status, plan.additional_years) == ("not_met", None)


class NeedsThreeLooks:
    """A synthetic engine whose year 7 passes any threshold unless three inspections come before it."""

    open_years = np.ones(8, bool)

    def follow(self, threshold, allowed, forced, due):
        years = np.arange(1, 9)
        inspected = forced | (years == 6)
        constrained_pf = np.where((years == 7) & (inspected[:6].sum() < 3), 1.0, 0.0)
        return Branch(np.where(inspected, years, 0.0), constrained_pf, constrained_pf, np.zeros(8))


@pytest.mark.parametrize(("closed", "expected"), [(0, [4, 5, 6]), (5, [3, 4, 6])])
def test_earlier_inspections_are_added_latest_first(closed, expected):
    branch = threshold_plan(NeedsThreeLooks(), 1e-4, SchedulingLimits(np.arange(1, 9) != closed, np.zeros(8, bool)))
    assert (branch.years, branch.peak) == (expected, 0)


def test_a_year_that_nothing_survives_to_reach_counts_as_failed():
    annual = annual_failure_probability(np.array([0.25, 0.75, 0, 0]))
    assert annual.tolist() == [0.25, 1, 1]
    assert cumulative_failure_probability(annual) == pytest.approx(1)


def test_each_time_falls_in_the_year_of_its_inspection_after_a_repair(database):
    plan = database.plan(HOT_SPOT, history=[{"year": 3, "outcome": "repaired"}])
    assert [int(time) for time in plan.inspection_times] == plan.inspection_years != []
    given = database.evaluate(HOT_SPOT, history=[{"year": 3, "outcome": "repaired"}], inspection_years=[3, 4])
    assert given.inspection_times == [4]


def test_a_crack_measured_after_a_repair_still_counts(database):
    history = [{"year": 3, "outcome": "repaired"}]
    hot_spot = HOT_SPOT | {"current_year": 8, "inspection_years": []}
    unseen = database.evaluate(hot_spot, history=history)
    cracked = database.evaluate(hot_spot, history=[*history, MEASURED | {"depth_mm": 3}])
    assert cracked.annual_failure_probability[11] > 10 * unseen.annual_failure_probability[11]
