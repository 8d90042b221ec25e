"""Repair by size, changing loads and the choice of inspection.

The figures for spots R and T are from a separate implementation of the same model, and its simulations.
"""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import HOT_SPOT, refusal

import genrbi
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.planning.terms.settings import InspectionRule

R = HOT_SPOT | {"method": "direct"}
T = {"detail": "T", "fdf": 3, "thickness_mm": 40, "environment": "seawater_cp", "method": "direct"}
PLAIN_YEARS = [4, 7, 11, 17]
OPTIONS = {"mpi_underwater": 0.003, "visual_moderate": 0.0012}

hot_spots = st.fixed_dictionaries(
    {"detail": st.sampled_from("FT"), "fdf": st.floats(1.5, 12), "thickness_mm": st.floats(14, 70)}
)


def peak(plan):
    return max(plan.annual_failure_probability)


@pytest.mark.parametrize(
    ("depth", "years", "cost"),
    [
        (0, PLAIN_YEARS, 0.00997),
        (1, [4, 7, 11, 16], 0.00429),
        (2, [4, 7, 10, 14, 19], 0.00398),
        ("optimal", None, 0.00365),
    ],
)
def test_repair_by_size(long_database, depth, years, cost):
    plan = long_database.plan(R, repair_depth_mm=depth)
    assert plan.expected_cost.total == pytest.approx(cost, abs=1e-5)
    assert years in (None, plan.inspection_years)
    assert plan.status == "met"
    assert long_database.plan(plan.hot_spot) == plan


def test_grinding_takes_the_cracks_between_the_two_depths(database):
    """With one inspection, what is not ground is what the grinding depth alone would repair."""
    once = HOT_SPOT | {"inspection_years": [15], "repair_rule": "as_no_indication"}
    every, deep = (database.evaluate(once, repair_depth_mm=depth).expected_cost.repair for depth in (0.5, 2))
    ground = database.evaluate(once, repair_depth_mm=0.5, grinding_depth_mm=2, cost_grinding=0.002)
    assert ground.expected_cost.repair == pytest.approx(deep + 0.2 * (every - deep), rel=1e-4)


@pytest.mark.parametrize("past", [{}, {"current_year": 3}, {"load_changes": [{"year": 5, "stress_factor": 1.1}]}])
def test_prices_that_vary_add_up_as_fixed_ones_do(database, past):
    plain = database.plan(HOT_SPOT | past).expected_cost
    varied = database.plan(
        HOT_SPOT | past, ndt_options={"mpi_above_water": 0.001}, grinding_depth_mm=2, cost_grinding=0.01
    )
    assert varied.expected_cost.total == pytest.approx(plain.total)


def test_thresholds_shows_the_cheaper_strategy_and_keeps_to_campaigns(database):
    comparison = database.thresholds(HOT_SPOT, campaign_interval_years=2)
    assert list(comparison.fixed_intervals) == [2, 4, 6, 8, 10, 12]
    assert comparison.repair_by_size.expected_cost.total < 0.6 * comparison.thresholds[1].expected_cost.total
    assert all(year % 2 == 0 for year in comparison.repair_by_size.inspection_years)


def test_more_stress_from_year_10(long_database):
    changed = R | {"load_changes": [{"year": 10, "stress_factor": 1.2}]}
    assert long_database.plan(changed).inspection_years == [4, 7, 10, 12, 15, 19]
    assert peak(long_database.evaluate(changed, inspection_years=PLAIN_YEARS)) == pytest.approx(6.1e-4, rel=0.01)
    faster = long_database.evaluate(
        R, load_changes=[{"year": 10, "cycles_factor": 1.728}], inspection_years=PLAIN_YEARS
    )
    annual = [faster.annual_failure_probability[year - 1] for year in (11, 17, 20)]
    assert annual == pytest.approx([1.554e-4, 4.809e-4, 1.240e-4], rel=0.005)


def test_a_load_change_holds_until_it_is_changed(database):
    stated = [{"year": 5, "stress_factor": 1.1}, {"year": 10, "stress_factor": 1.1, "cycles_factor": 2}]
    brief = [{"year": 2010, "cycles_factor": 2}, {"year": 2005, "stress_factor": 1.1}]
    plans = [database.plan(HOT_SPOT, load_changes=each, commissioned_year=2000) for each in (stated, brief)]
    assert plans[0].annual_failure_probability == plans[1].annual_failure_probability


@given(hot_spots, st.integers(0, 18), st.floats(1.01, 1.5))
def test_more_load_never_puts_an_inspection_off(database, hot_spot, year, factor):
    plain = database.plan(hot_spot)
    loaded = database.plan(hot_spot, load_changes=[{"year": year, "stress_factor": factor}])
    assert len(loaded.inspection_years) >= len(plain.inspection_years)
    assert loaded.inspection_years[:1] <= plain.inspection_years[:1] or not plain.inspection_years
    assert loaded.annual_failure_probability[year] > 0


def test_a_lay_up_does_no_damage(database):
    changes = [{"year": 3, "cycles_factor": 0}, {"year": 6, "cycles_factor": 1}]
    laid_up = database.plan(HOT_SPOT, load_changes=changes)
    assert laid_up.inspection_years == [year + 3 for year in database.plan(HOT_SPOT).inspection_years if year < 17]


@pytest.mark.parametrize(("correlation", "expected"), [(0.3, 1.89e-4), (0.5, 2.63e-4)])
def test_dependent_misses(long_database, correlation, expected):
    plan = long_database.evaluate(R, inspection_correlation=correlation, inspection_years=PLAIN_YEARS)
    assert peak(plan) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("correlation", [0.3, 0.9])
def test_one_inspection_alone_does_not_depend_on_the_correlation(database, correlation):
    alone, dependent = (
        database.evaluate(HOT_SPOT, inspection_years=[8], inspection_correlation=c) for c in (0, correlation)
    )
    assert dependent.annual_failure_probability == pytest.approx(alone.annual_failure_probability, rel=0.03)


@pytest.mark.parametrize(("interval", "expected"), [(1, 8.22e-5), (2, 4.80e-4), (5, 1.59e-3), (20, 2.16e-3)])
def test_flooded_member_detection(long_database, interval, expected):
    plan = long_database.evaluate(T, ndt="fmd", inspection_years=list(range(interval, 20, interval)))
    assert plan.annual_failure_probability[-1] == pytest.approx(expected, rel=0.005)
    assert "severing" in plan.warnings[-1]


def test_dry_surveys_that_followed_the_plan_leave_the_rest_unchanged(database):
    hot_spot = T | {"ndt": "fmd", "threshold": 1e-3}
    years = database.plan(hot_spot).inspection_years
    assert database.plan(hot_spot, history=[{"year": years[0], "outcome": "dry"}]).inspection_years == years[1:]


def test_the_mix_of_methods_is_near_the_best_of_all_sequences(database):
    request = HOT_SPOT | {"fdf": 4, "threshold": 2e-4, "service_life_years": 12, "ndt_options": OPTIONS}
    plan = database.plan(request)
    planner = HotSpotPlanner(database.generic, genrbi.HotSpot.parse(request)).planner
    costs = []
    for methods in itertools.product(OPTIONS, repeat=9):
        rules = tuple(InspectionRule(ndt, 0.0) for ndt in (*methods[:2], *methods, methods[-1]))
        branch = planner.model.engine(rules).follow(2e-4, np.ones(12, bool), np.zeros(12, bool), np.full(12, 12))
        if not (assessment := planner.with_years(branch.years, 2e-4, rules)).faults:
            costs.append(assessment.costs.expected.total)
    assert plan.status == "met"
    assert len(plan.inspection_methods) == len(plan.inspection_years) > 1
    assert plan.expected_cost.total <= 1.01 * min(costs)


@pytest.mark.parametrize("fdf", [2.7, 2.701, 2.702])
def test_rounding_does_not_choose_a_method_that_is_both_weaker_and_dearer(database, fdf):
    """The threshold is passed in the long wait at the end, whichever method was used twenty years before."""
    weld = {"detail": "F1", "fdf": fdf, "thickness_mm": 28.2, "threshold": 1e-3, "service_life_years": 32}
    options = {"mpi_underwater": 0.002, "mpi_good": 0.0005}
    plan = database.plan(weld, campaign_years=[2, 8, 10, 13, 16, 18, 22, 31], repair_depth_mm=6, ndt_options=options)
    assert (plan.status, set(plan.inspection_methods)) == ("not_met", {"mpi_good"})


def test_a_plan_that_cannot_be_held_names_the_methods_that_would(database):
    plan = database.plan(T, ndt="visual_difficult", fdf=2)
    assert not {"mpi_above_water", "visual_easy"} & set(plan.methods_that_hold)
    assert all(database.plan(T, ndt=ndt, fdf=2).meets_threshold for ndt in plan.methods_that_hold)


def test_no_method_is_named_where_the_first_year_is_over(database):
    plans = [database.plan(T, ndt=ndt, fdf=0.5, threshold=1e-5) for ndt in database.generic.spec.axes.ndt]
    assert all(plan.annual_failure_probability[0] > 1e-5 for plan in plans)
    assert {(plan.status, plan.methods_that_hold) for plan in plans} == {("not_met", None)}


@given(hot_spots, st.floats(1e-5, 1e-4), st.sampled_from(["visual_difficult", "mpi_underwater"]))
def test_no_year_is_worse_than_the_threshold_or_yearly_inspection(database, hot_spot, threshold, ndt):
    plan = database.plan(hot_spot, threshold=threshold, ndt=ndt)
    yearly = database.evaluate(hot_spot, ndt=ndt, inspection_years=list(range(1, 20))).annual_failure_probability
    assert (np.array(plan.annual_failure_probability) <= np.maximum(yearly, threshold) * (1 + 1e-6)).all()


@given(st.floats(0.5, 3), st.floats(0.15, 0.35), st.sampled_from([1e-3, 1e-2]), st.sampled_from([None, 3]))
def test_optimal_is_never_both_dearer_and_riskier_than_another(database, fdf, cov, highest, now):
    hot_spot = HOT_SPOT | {"fdf": fdf, "stress_cov": cov, "max_threshold": highest, "current_year": now}
    best = database.plan(hot_spot, threshold="optimal")
    for other in (database.plan(hot_spot, threshold=t) for t in (1e-5, 1e-4, 1e-3, 1e-2) if t <= highest):
        assert not (other.expected_cost.total < best.expected_cost.total and peak(other) < peak(best))
    if optimal := database.thresholds(hot_spot).optimal:
        assert (optimal.threshold, optimal.expected_cost) == (best.threshold, best.expected_cost)


@given(hot_spots, st.integers(1, 12))
def test_the_longest_interval(database, hot_spot, longest):
    plan = database.plan(hot_spot, longest_interval_years=longest)
    assert max(np.diff([0, *plan.inspection_years, 20])) <= longest
    assert plan.meets_threshold == database.plan(hot_spot).meets_threshold


def test_an_interval_that_has_passed_or_cannot_be_kept(database):
    sound = HOT_SPOT | {"fdf": 60, "longest_interval_years": 5}
    late = database.plan(sound, current_year=9, history=[{"year": 2, "outcome": "no_indication"}])
    assert (late.status, late.inspection_years) == ("overdue", [9, 14, 19])
    sparse = database.plan(sound, campaign_years=[4, 12, 16])
    assert (sparse.status, sparse.inspection_years) == ("not_met", [4, 12, 16])
    assert "between year 4 and year 12" in sparse.warnings[0]


def test_consequence_classes(database):
    def threshold(name, table, **fields):
        return database.plan(HOT_SPOT, consequence_class=name, consequence_thresholds=table, **fields).threshold

    assert [threshold(name, "JCSS") for name in ("Low", "medium", 3)] == [1e-4, 1e-5, 5e-6]
    assert threshold("A", '{"a": 1e-3}') == 1e-3
    assert threshold("A", {"a": 1e-3}, threshold=3e-4) == threshold("A", {"a": 3e-4}, threshold=1e-3) == 3e-4
    assert "does not set the threshold" in database.plan(HOT_SPOT, consequence_class="High").warnings[0]


def test_a_robust_plan_holds_under_each_crack_model(database):
    models = ("initiation", "smaller_initial_flaw", "no_bending", "constant_geometry")
    for robust in (False, True):
        answer = database.sensitivity(R, robust=robust)
        peaks = {each.name: each.peak_over_threshold for each in answer.alternatives}
        assert list(peaks.values()) == sorted(peaks.values(), reverse=True)
        assert (max(peaks[name] for name in models) <= 1) == robust
    direct = database.evaluate(R, initiation_share=0.35, inspection_years=answer.plan.inspection_years)
    assert peaks["initiation"] == pytest.approx(peak(direct) / 1e-4)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"repair_depth_mm": 25}, "repair_depth_mm"),
        ({"repair_depth_mm": "best"}, "repair_depth_mm"),
        ({"grinding_depth_mm": 2}, "cost_grinding"),
        ({"grinding_depth_mm": 2, "cost_grinding": 1, "repair_depth_mm": 3}, "grinding_depth_mm"),
        ({"load_changes": [{"year": 3}]}, "load_changes[0].stress_factor"),
        ({"load_changes": [{"year": 2030, "stress_factor": 2}]}, "load_changes[0].year"),
        ({"load_changes": [{"year": 3, "stress_factor": 2}] * 2}, "load_changes[1].year"),
        ({"ndt_options": {"x-ray": 1}}, "ndt_options"),
        ({"ndt_options": {}}, "ndt_options"),
        ({"ndt": "fmd", "repair_depth_mm": 1}, "repair_depth_mm"),
        ({"penetration_life_ratio": 0.4}, "penetration_life_ratio"),
        ({"consequence_thresholds": "jcss"}, "consequence_class"),
        ({"consequence_thresholds": "jcss", "consequence_class": "severe"}, "consequence_class"),
        ({"robust": True, "method": "interpolate"}, "method"),
    ],
)
def test_refusals(database, fields, field):
    assert refusal(database.plan, HOT_SPOT | fields).field == field
