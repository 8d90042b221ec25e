"""Groups that share part of their correlation, and have thresholds and costs of access of their own."""

import csv
import math

import numpy as np
import pytest
from scipy import stats
from support import HOT_SPOT, ROOT, example_study, refusal
from system_simulation import correlated_cracks

import genrbi
from genrbi.studies.running import load_study
from genrbi.systems.common_factor import Factors

STUDY = example_study("constant-geometry", threshold=None, stress__range_mpa=80)
WELD = HOT_SPOT | {"fdf": 4, "collapse_probability": 0.1}
TURBINES = [WELD | {"id": f"T{turbine}-{weld}", "group": f"T{turbine}"} for turbine in range(6) for weld in range(2)]
FLEET = {"hot_spots": TURBINES, "correlation": 0.6, "shared_correlation": 0.3, "group_threshold": 1e-4}
FLEET |= {"uncorrelated_plan": False, "cost_inspection": 1, "cost_repair": 10, "cost_failure": 0}


@pytest.mark.parametrize("shared", [0.01, 0.3, 0.58, 0.6])
def test_two_lives_in_different_groups_are_both_short_as_often_as_the_closed_form_says(shared):
    """Sheppard: ¼ + asin(ρ)/2π, which is 0.298493 at 0.3, and 0.352416 at 0.6."""
    factors = Factors([0.6, 0.6], shared)
    is_short = stats.norm.cdf(math.sqrt(0.6 / 0.4) * factors.nodes)
    both = 0.25 + math.asin(shared) / (2 * math.pi)
    assert math.exp(factors.log_chance(np.log([is_short, is_short]))) == pytest.approx(both, rel=1e-6)
    belief = factors.beliefs(np.log([is_short, np.ones_like(is_short)]))
    assert belief @ is_short == pytest.approx([0.352416 / 0.5, both / 0.5], rel=2e-6)


def after_eight_clean_turbines(shared):
    """A ninth turbine's one weld: its probability of having failed, in each year."""
    hot_spots = [{"group": n, "collapse_probability": 0, "inspection_years": [20]} for n in range(8)]
    hot_spots.append({"group": 8, "collapse_probability": 1, "inspection_years": []})
    fields = {"correlation": 0.6, "shared_correlation": shared, "future_credit": True, "system_threshold": 0.5}
    return genrbi.plan_system(None, fields, study=STUDY, hot_spots=hot_spots)


def test_two_levels_against_stepped_cracks():
    study, random, samples = load_study(STUDY | {"inspection_years": []}), np.random.default_rng(0), 40_000
    of_fleet = random.standard_normal(samples)
    of_turbines = math.sqrt(0.5) * (of_fleet + random.standard_normal((9, samples)))
    all_clean = np.ones(samples)
    for of_turbine in of_turbines[:8]:
        cracks = correlated_cracks(study, of_turbine, 0.6, random)
        quiet = study.inspection.curve.probability_of_no_indication(cracks.depth_mm[:, 19], cracks.length_mm[:, 19])
        all_clean *= quiet * (cracks.failure_year > 20)
    has_failed = correlated_cracks(study, of_turbines[8], 0.6, random).failure_year <= 25
    simulated = all_clean @ has_failed / all_clean.sum()
    error = np.linalg.norm(all_clean * (has_failed - simulated)) / all_clean.sum()

    plan = after_eight_clean_turbines(0.3)
    assert plan.groups[8].annual_collapse_probability[24] == pytest.approx(simulated, abs=3 * error)
    assert plan.probability_of_no_indication == pytest.approx(all_clean.mean(), abs=3 * stats.sem(all_clean))
    one_level, independent = (after_eight_clean_turbines(each).annual_system_failure_probability for each in (0.6, 0))
    assert one_level[24] < simulated - 4 * error < simulated + 4 * error < independent[24]


def test_groups_that_share_everything_are_one_group(database):
    hot_spots = [each | {"inspection_years": [6] * (place < 4)} for place, each in enumerate(TURBINES)]
    fields = {"correlation": 0.6, "future_credit": True}
    fleet = genrbi.plan_system(database, fields, hot_spots=hot_spots, shared_correlation=0.6)
    whole = genrbi.plan_system(database, fields, hot_spots=[each | {"group": None} for each in hot_spots])
    assert fleet.annual_system_failure_probability == pytest.approx(whole.annual_system_failure_probability, rel=1e-6)


def test_each_group_holds_its_own_threshold_and_the_sum_holds_any_that_is_given(database):
    thresholds = {"t0": 1e-5, "other": 3e-4}
    free = genrbi.plan_system(database, FLEET, group_threshold=thresholds)
    peaks = [max(group.annual_collapse_probability) for group in free.groups]
    assert peaks[0] <= 1e-5 < min(peaks[1:]) <= max(peaks) <= 3e-4
    assert max(free.annual_system_failure_probability) > 4e-4
    held = genrbi.plan_system(database, FLEET, group_threshold=thresholds, system_threshold=4e-4)
    assert max(held.annual_system_failure_probability) <= 4e-4
    assert (free.status, held.status) == ("met", "met")


def test_a_turbine_that_cannot_be_reached_fails_by_name_and_the_others_are_still_planned(database):
    hot_spots = [each | {"inspection_years": []} if each["group"] == "T3" else each for each in TURBINES]
    plan = genrbi.plan_system(database, FLEET, hot_spots=hot_spots, future_credit=False)
    assert plan.status == "not_met"
    assert [group.name for group in plan.groups if group.status != "met"] == ["T3"]
    assert "'T3'" in plan.warnings[0]
    assert plan.holds_to_year == plan.groups[3].holds_to_year < 25


def test_a_visit_is_paid_once_a_year_and_gathers_a_turbines_inspections(database):
    hot_spots = [each | {"fdf": 2 + 3 * (place % 2)} for place, each in enumerate(TURBINES)]
    fields = FLEET | {"hot_spots": hot_spots, "discount_rate": 0}
    free, paid = (genrbi.plan_system(database, fields, cost_access=cost, cost_campaign=0.5) for cost in (0, 30))
    visits = [sum(len(campaign.visits) for campaign in plan.campaigns) for plan in (free, paid)]
    assert visits[1] < visits[0]
    assert paid.expected_cost.campaigns == pytest.approx(30 * visits[1] + 0.5 * len(paid.campaigns))


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"shared_correlation": 0.7}, "shared_correlation"),
        ({"group_correlations": {"T1": 0.2}}, "shared_correlation"),
        ({"group_threshold": {"T0": 1e-4}}, "group_threshold"),
        ({"group_threshold": {"T9": 1e-4, "other": 1e-4}}, "group_threshold"),
        ({"cost_access": {"T9": 1}}, "cost_access"),
        ({"hot_spots": [*TURBINES, WELD]}, "hot_spots[12].group"),
        ({"intact_collapse_probability": 1e-4}, "intact_collapse_probability"),
    ],
)
def test_a_fleet_that_does_not_add_up_is_refused(database, fields, field):
    assert refusal(genrbi.plan_system, database, FLEET | fields).field == field


class Farm:
    """The example wind farm in service. Its log grows with each round."""

    def __init__(self, database, folder):
        self._database, self._log = database, folder / "log.csv"
        self.results = []

    def planned(self, year=None):
        with self._log.open("w", newline="") as file:
            csv.writer(file).writerows([("id", "year", "outcome"), *self.results])
        fields = {"current_year": year} if year else {}
        fields |= {"log": self._log} if self.results else {}
        example = ROOT / "examples" / "systems" / "wind-farm.toml"
        return genrbi.plan_system(self._database, example, method="direct", uncorrelated_plan=False, **fields)

    def carry_out(self, plan, repairs=0):
        """The next campaign, and the plan that follows from its results."""
        campaign = plan.campaigns[0]
        for count, place in enumerate(campaign.hot_spots):
            outcome = "repaired" if count < repairs else "no_indication"
            self.results.append((plan.plans[place].hot_spot["id"], campaign.year, outcome))
        return self.planned(campaign.year)


@pytest.fixture(scope="module")
def first_plan(database, tmp_path_factory):
    return Farm(database, tmp_path_factory.mktemp("farm")).planned()


def test_the_wind_farm_takes_a_sample_that_rotates_and_is_spread_over_the_farm(first_plan):
    assert (first_plan.status, len(first_plan.groups)) == ("met", 80)
    first, second, third = (set(campaign.visits) for campaign in first_plan.campaigns[:3])
    assert max(map(len, (first, second, third))) <= 20
    assert len(first | second | third) == len(first) + len(second) + len(third)
    rows = {group.name[0] for group in first_plan.groups}
    assert len({name[0] for name in first}) > len(rows) / 2
    assert any(each.code == "future_credit" and each.level == "caution" for each in first_plan.notices)


def test_three_clean_rounds_of_the_wind_farm_keep_to_its_plan(database, tmp_path, first_plan):
    farm, plan, visited = Farm(database, tmp_path), first_plan, set()
    for foreseen in first_plan.campaigns[1:4]:
        year = plan.campaigns[0].year
        visited |= set(plan.campaigns[0].visits)
        plan = farm.carry_out(plan)
        assert plan.status == "met"
        assert not any(each.overdue for each in plan.plans)
        assert plan.campaigns[0].year == foreseen.year > year
        assert len(plan.campaigns[0].visits) <= 20
        assert visited.isdisjoint(plan.campaigns[0].visits)


def test_findings_widen_the_sample_at_once_and_clean_results_end_that(database, tmp_path, first_plan):
    farm, sample = Farm(database, tmp_path), first_plan.campaigns[0]
    plan = farm.carry_out(first_plan, repairs=4)
    assert (plan.status, plan.notices[0].code) == ("not_met", "overdue")
    assert plan.campaigns[0].year == sample.year
    assert len(set(plan.campaigns[0].visits) - set(sample.visits)) > len(sample.visits)
    plan = farm.carry_out(plan)
    assert plan.status == "met"
    assert plan.campaigns[0].year > sample.year


def test_the_pack_of_a_sample_asks_for_every_crack_and_a_comparison_puts_nothing_off(database, tmp_path, first_plan):
    rows = genrbi.work_pack(first_plan, decision_table=False).rows
    assert {"Tell the engineer of any crack" in row["Attention"] for row in rows} == {True}
    changes = genrbi.compare_programmes(first_plan, Farm(database, tmp_path).carry_out(first_plan, repairs=4))
    assert not changes.notices
    assert any(each.causes == ["time", "other_hot_spots"] for each in changes.hot_spots)


def test_a_sample_that_was_never_taken_is_overdue(database, tmp_path, first_plan):
    late = first_plan.campaigns[0].year + 5
    plan = Farm(database, tmp_path).planned(late)
    assert (plan.status, plan.notices[0].code, plan.campaigns[0].year) == ("not_met", "overdue", late)


def test_a_hot_spots_own_threshold_is_judged_on_the_results_of_its_group(database):
    weld = HOT_SPOT | {"collapse_probability": 1e-6, "threshold": 1e-3}
    due = database.plan(HOT_SPOT, threshold=1e-3).inspection_years[0]
    sample = [weld | {"history": [{"year": due, "outcome": "no_indication"}]}] * 12
    fields = {"hot_spots": [*sample, weld], "current_year": due + 1, "uncorrelated_plan": False}
    alone, together = (genrbi.plan_system(database, fields, correlation=each).plans[-1] for each in (0, 0.6))
    assert (alone.status, alone.inspection_years[0]) == ("overdue", due + 1)
    assert together.status == "met"
    assert due + 1 not in together.inspection_years
