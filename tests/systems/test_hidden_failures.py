"""A failed member counts until it is found."""

import numpy as np
import pytest
from support import HOT_SPOT, ROOT, calibrated_study
from system_simulation import correlated_cracks, simulated_collapses

import genrbi
from genrbi.planning.reliability.engines import given_plan
from genrbi.studies.running import load_study
from genrbi.systems.risk import risk_of
from genrbi.systems.structure import read_structure

FILES = ROOT / "tests" / "readers" / "registers" / "files"


def one_member(database, **fields):
    return genrbi.plan_system(database, hot_spots=[HOT_SPOT], collapse_probability=1, **fields)


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_one_member_has_its_cumulative_probability_since_its_last_inspection(database, correlation):
    expected = database.evaluate(HOT_SPOT, inspection_years=[7, 12], threshold_kind="cumulative")
    system = one_member(database, inspection_years=[7, 12], correlation=correlation)
    assert system.annual_system_failure_probability == pytest.approx(
        expected.cumulative_failure_probability, rel=0.01, abs=1e-8
    )


def test_a_survey_finds_failures_and_a_yearly_one_is_leiras_formula(database):
    annual = np.array(database.evaluate(HOT_SPOT, inspection_years=[]).annual_failure_probability)
    surveyed = one_member(database, inspection_years=[], survey_interval_years=5).annual_system_failure_probability
    assert surveyed == pytest.approx((1 - np.cumprod(1 - annual.reshape(4, 5), axis=1)).ravel(), rel=1e-4)
    leira = one_member(database, inspection_years=[], failures_found="within_year")
    assert leira.annual_system_failure_probability == pytest.approx(annual, rel=1e-4)


def test_the_years_before_now_count_unless_the_member_was_found_dry(database):
    annual = np.array(database.evaluate(HOT_SPOT, inspection_years=[]).annual_failure_probability)
    by_12, by_13 = (1 - np.prod(1 - annual[:year]) for year in (12, 13))
    unseen = one_member(database, inspection_years=[], current_year=12)
    dry = one_member(database, inspection_years=[], history=[{"year": 12, "outcome": "dry"}])
    assert unseen.annual_system_failure_probability[12] == pytest.approx(by_13, rel=1e-4)
    assert dry.annual_system_failure_probability[12] == pytest.approx(0.05 * by_12 + by_13 - by_12, rel=0.01)


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_search_counts_failures_that_are_already_hidden(database, correlation):
    """Its short cut, which takes each member alone, against the cumulative probability from new."""
    fields = {"hot_spots": [HOT_SPOT], "collapse_probability": 1, "current_year": 12, "correlation": correlation}
    (member,) = read_structure(database.generic, fields, lambda: None).components
    annual = np.array(database.evaluate(HOT_SPOT, inspection_years=[]).annual_failure_probability)
    failed = member.failed_alone(given_plan(member.alone, ()))
    assert failed[12:] == pytest.approx((1 - np.cumprod(1 - annual))[12:], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("outcome", ["flooded", "repaired"])
def test_what_a_repaired_neighbour_showed_against_simulated_pairs(database, outcome):
    """Of the pairs whose first weld gave this result in year 10, the share whose second fails by year 20."""
    weak = HOT_SPOT | {"fdf": 1}
    study = load_study(calibrated_study(database, **weak))
    random = np.random.default_rng(4)
    common = random.standard_normal(150_000)
    first, second = (correlated_cracks(study, common, 0.7, random) for _ in range(2))
    if outcome == "flooded":
        history = [{"year": 10, "outcome": "flooded"}, {"year": 10, "outcome": "repaired"}]
        gave_it = first.failure_year <= 10
    else:
        history = [{"year": 10, "outcome": "repaired", "depth_mm": 5, "sizing_std_mm": 1}]
        depth, length = first.depth_mm[:, 9], first.length_mm[:, 9]
        is_found = random.random(depth.size) > study.inspection.curve.probability_of_no_indication(depth, length)
        gave_it = (first.failure_year > 10) & is_found & (np.abs(depth + random.normal(0, 1, depth.size) - 5) < 0.3)
    fails = second.failure_year[gave_it & (second.failure_year > 10)] <= 20
    hot_spots = [weak | {"history": history}, weak | {"inspection_years": []}]
    system = genrbi.plan_system(
        database, hot_spots=hot_spots, collapse_probability=1e-6, correlation=0.7, future_credit=False
    )
    planned = 1 - np.prod(1 - np.array(system.plans[1].annual_failure_probability))
    assert planned == pytest.approx(fails.mean(), abs=3 * fails.std() / fails.size**0.5)
    assert planned > 2 * (second.failure_year <= 20).mean()


def test_each_year_with_a_hidden_failure_is_paid_for(database):
    costs = {"cost_inspection": 0, "cost_repair": 0, "cost_failure": 0, "cost_collapse": 1}
    system = one_member(database, inspection_years=[], current_year=8, **costs)
    discounted = np.array(system.annual_system_failure_probability[8:]) / 1.05 ** np.arange(1, 13)
    assert system.expected_cost.total == pytest.approx(discounted.sum(), rel=2e-3)


def test_an_overdue_structure_is_inspected_now(database):
    system = one_member(database, current_year=9, campaign_years=[12, 16], system_threshold=1e-3)
    assert (system.status, system.campaigns[0].year) == ("not_met", 9)


def test_a_verdict_that_rests_on_the_correlation_says_so(database):
    clean = HOT_SPOT | {"history": [{"year": 8, "outcome": "no_indication"}]}
    fields = {"hot_spots": [clean] * 10 + [HOT_SPOT] * 10, "collapse_probability": 0.01, "system_threshold": 3e-4}
    correlated, independent = (genrbi.plan_system(database, fields, correlation=each) for each in (0.6, 0))
    assert "rests_on_correlation" in [notice.code for notice in correlated.notices]
    assert correlated.without_correlation.inspections == sum(len(plan.inspection_years) for plan in independent.plans)
    assert independent.without_correlation is None
    assert sum(correlated.collapse_shares) == pytest.approx(1)


@pytest.mark.slow
def test_an_old_jacket_is_not_left_uninspected(database):
    dates = {"commissioned_year": 2001, "current_year": 2026, "service_life_years": "to 2041"}
    system = genrbi.plan_system(
        database, FILES / "old-jacket.csv", log=FILES / "field-log.csv", correlation=0.2, **dates
    )
    assert (system.status, system.campaigns[0].year) == ("not_met", 25)
    assert all(plan.inspection_years or plan.status != "met" for plan in system.plans if plan.cracked)


def formula_over_simulation(database, correlation, two_are_fatal=False):
    """The collapses that the plan's probabilities predict for the simulated structures, over those that happened."""
    hot_spots = [HOT_SPOT | {"fdf": fdf} for fdf in (1, 1.5, 2)]
    collapse, schedule = [0.02, 0.03, 0.05], ([5, 14], [9], [])
    studies = [load_study(calibrated_study(database, **hot_spot)) for hot_spot in hot_spots]
    members = [
        hot_spot | {"collapse_probability": probability, "inspection_years": years}
        for hot_spot, probability, years in zip(hot_spots, collapse, schedule, strict=True)
    ]
    plan = genrbi.plan_system(
        database, hot_spots=members, correlation=correlation, future_credit=True, survey_interval_years=6
    )
    collapses, at_risk = simulated_collapses(
        studies, collapse, schedule, (6, 12, 18), correlation, 300_000, two_are_fatal
    )
    return plan.annual_system_failure_probability @ at_risk / collapses.sum(), collapses.sum() ** -0.5


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0, 0.6])
def test_against_simulated_members_and_collapses(database, correlation):
    """The formula does not condition on the structure's survival, which errs on the safe side."""
    ratio, error = formula_over_simulation(database, correlation)
    assert error < 0.05
    assert 1 - 3 * error < ratio < 1.1 + 3 * error


@pytest.mark.parametrize(("fdf", "correlation", "level"), [(6, 0, "info"), (0.5, 0, "caution"), (6, 0.6, "caution")])
def test_every_answer_says_that_failures_are_counted_singly(database, fdf, correlation, level):
    member = HOT_SPOT | {"fdf": fdf, "collapse_probability": 0.01, "inspection_years": []}
    plan = genrbi.plan_system(database, hot_spots=[member] * 3, correlation=correlation)
    assert [notice.level for notice in plan.notices if notice.code == "several_failures"] == [level]


def test_a_failed_member_does_not_excuse_its_neighbours_from_the_threshold(database):
    flooded = HOT_SPOT | {"history": [{"year": 8, "outcome": "flooded"}]}
    fields = {"collapse_probability": 0.01, "correlation": 0.6, "current_year": 8, "future_credit": False}
    system = genrbi.plan_system(database, fields, hot_spots=[flooded, HOT_SPOT, HOT_SPOT])
    assert system.status == "not_met"
    neighbours = [HOT_SPOT | {"inspection_years": plan.inspection_years} for plan in system.plans[1:]]
    alone = genrbi.plan_system(database, fields, hot_spots=[flooded | {"collapse_probability": 1e-12}, *neighbours])
    assert max(alone.annual_system_failure_probability) <= 1e-4


def test_case_and_spaces_do_not_hide_a_crack_from_its_group(database):
    def neighbours_probability(group):
        cracked = HOT_SPOT | {"group": "Leg A", "history": [{"year": 8, "outcome": "repaired", "depth_mm": 6}]}
        hot_spots = [cracked, HOT_SPOT | {"group": group, "inspection_years": []}]
        system = genrbi.plan_system(database, hot_spots=hot_spots, collapse_probability=1e-6, correlation=0.6)
        return system.plans[1].annual_failure_probability[-1]

    assert neighbours_probability("leg a ") == neighbours_probability("Leg A") > 2 * neighbours_probability("Leg B")


@pytest.mark.parametrize("survey_interval_years", [None, 7])
def test_a_structures_failed_state_is_that_of_each_member_alone(database, survey_interval_years):
    """Eq. 13 in both its forms, with a dry survey in the past."""
    hot_spots = [HOT_SPOT | {"history": [{"year": 4, "outcome": "dry"}]}, HOT_SPOT | {"fdf": 2}]
    fields = {"hot_spots": hot_spots, "collapse_probability": 0.1, "current_year": 6}
    structure = read_structure(
        database.generic, fields | {"survey_interval_years": survey_interval_years}, lambda: None
    )
    schedule = [(9, 15), (11,)]
    failed = risk_of(structure, schedule, credit=False).failed
    for member, years, in_structure in zip(structure.components, schedule, failed.T, strict=True):
        assert in_structure == pytest.approx(member.failed_alone(given_plan(member.alone, years)), rel=1e-4)
