"""Members, bays and combinations."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import HOT_SPOT, ROOT, example_study, refusal
from system_simulation import simulated_collapses

import genrbi
from genrbi.studies.running import load_study
from genrbi.systems.collapse import add_term, bay_term, combination_term, mean_collapse

STUDY = example_study("constant-geometry", threshold=None)
BRACE = HOT_SPOT | {"fdf": 1.5, "collapse_probability": 1e-3}
ENDS = [BRACE | {"id": f"{member}{end}", "member": member} for member in "ABCD" for end in (1, 2)]
IN_A_BAY = [each | {"bay": "L1"} for each in ENDS]
SYSTEM = {"correlation": 0.5, "system_threshold": 2e-5, "future_credit": False, "uncorrelated_plan": False}
COSTS = {"cost_inspection": 1, "cost_repair": 10, "cost_failure": 0}


def worked(term, failed):
    """What a term adds, and each member's gain."""
    collapse, gains = np.zeros(1), np.zeros((len(failed), 1))
    failed = np.array(failed, float)[:, None]
    add_term(failed, np.array(term.members), term.given_count, term.damage_rate, collapse, gains)
    return collapse[0], gains[:, 0]


def enumerated(failed, collapse_given):
    """The mean over every set of failed members."""
    total = 0.0
    for state in itertools.product((False, True), repeat=len(failed)):
        chance = math.prod(q if has_failed else 1 - q for q, has_failed in zip(failed, state, strict=True))
        total += chance * collapse_given(np.flatnonzero(state))
    return total


def notices(plan, code):
    return [each for each in plan.notices if each.code == code]


def kept_to(plan, hot_spots):
    return [each | {"inspection_years": own.inspection_years} for each, own in zip(hot_spots, plan.plans, strict=True)]


@pytest.mark.parametrize(("stress_increase", "expected"), [(1, 1.64e-3), (1.7, 5.16724e-3)])
def test_a_bay_of_two_by_hand(stress_increase, expected):
    term = bay_term([1, 0], np.array([1e-3, 2e-3]), 30, stress_increase)
    assert worked(term, [0.1, 0.2])[0] == pytest.approx(expected, rel=1e-6)


def test_two_out_of_five_is_binomial():
    collapse, _ = worked(combination_term(range(5), np.zeros(5), 2, 1.0), [0.063343] * 5)
    assert collapse == pytest.approx(stats.binom.sf(1, 5, 0.063343))
    assert collapse == pytest.approx(0.035278, rel=2e-5)


MEMBERS = st.lists(st.tuples(st.floats(0, 1), st.floats(0, 0.2)), min_size=2, max_size=6)


@given(MEMBERS, st.sampled_from([1, 3, 100, 1e9]))
def test_a_bay_without_shedding_is_the_mean_over_every_set_of_failed_members(members, pair_factor):
    failed, single = np.transpose(members)

    def collapse_given(lost):
        return min(1, single[lost].max() * pair_factor ** (lost.size - 1)) if lost.size else 0

    collapse, _ = worked(bay_term(range(len(members)), single, pair_factor, 1), failed)
    assert collapse == pytest.approx(enumerated(failed, collapse_given), abs=1e-12)


@given(MEMBERS, st.data())
def test_a_combination_adds_only_what_its_members_do_not(members, data):
    failed, single = np.transpose(members)
    at_least = data.draw(st.integers(1, len(members)))
    more = max(0.1 - sorted(single)[at_least - 1], 0)
    collapse, _ = worked(combination_term(range(len(members)), single, at_least, 0.1), failed)
    assert collapse == pytest.approx(enumerated(failed, lambda lost: more * (lost.size >= at_least)), abs=1e-12)


@given(MEMBERS, st.sampled_from([1, 3, 100]), st.floats(1, 3))
def test_a_members_gain_is_the_risk_less_that_with_it_sound(members, pair_factor, stress_increase):
    failed, single = np.transpose(members)
    term = bay_term(range(len(members)), single, pair_factor, stress_increase)
    collapse, gains = worked(term, failed)
    if_sound = [worked(term, failed * (np.arange(failed.size) != sound))[0] for sound in range(failed.size)]
    assert gains == pytest.approx(collapse - np.array(if_sound), abs=1e-12)


def test_a_bay_of_any_size_is_never_counted_too_low():
    count = np.arange(1, 61)
    exact = stats.binom.pmf(count, 60, 0.6) @ (1e-6 * 1.2 ** (count - 1.0))
    collapse, _ = worked(bay_term(range(60), np.full(60, 1e-6), 1.2, 1), [0.6] * 60)
    assert exact <= collapse <= 1e-6 * 1.2**59


def of_the_study(collapse, years, correlation, **fields):
    hot_spots = [{"id": n, "collapse_probability": p, "inspection_years": years} for n, p in enumerate(collapse)]
    system = {"study": STUDY, "correlation": correlation, "future_credit": True, "system_threshold": 0.5}
    return genrbi.plan_system(None, system, hot_spots=hot_spots, **fields).annual_system_failure_probability


BOTH = {"bay": "X", "pair_factor": 1, "stress_increase": 1}
BOTH |= {"combinations": [{"members": [0, 1], "collapse_probability": 0.1}]}
THREE_OF_FIVE = {"combinations": [{"members": list(range(5)), "at_least": 3, "collapse_probability": 1}]}


@pytest.mark.parametrize(
    ("collapse", "fields", "correlation", "years", "before_survival", "true"),
    [
        ([1e-3, 2e-3], BOTH, 0, [], 5.7922e-4, 4.2799e-4),
        ([1e-3, 2e-3], BOTH, 0, [8, 16], 8.3963e-5, 7.6652e-5),
        ([1e-3, 2e-3], BOTH, 0.4, [], 9.4644e-4, 6.2389e-4),
        ([1e-3, 2e-3], BOTH, 0.4, [8, 16], 1.1675e-4, 1.0052e-4),
        ([0] * 5, THREE_OF_FIVE, 0.4, [], 9.7362e-3, 1.2267e-3),
        ([0] * 5, THREE_OF_FIVE, 0.4, [8, 16], 2.7255e-4, 7.6182e-5),
    ],
)
def test_year_30_of_a_study_against_a_calculation_made_apart(
    monkeypatch, collapse, fields, correlation, years, before_survival, true
):
    """The true values follow each structure until it collapses."""
    assert 0.98 * true <= of_the_study(collapse, years, correlation, **fields)[29] <= before_survival * 1.001
    monkeypatch.setattr("genrbi.systems.state.mean_collapse", lambda *given: mean_collapse(*given[:-1], False))
    assert of_the_study(collapse, years, correlation, **fields)[29] == pytest.approx(before_survival, rel=1e-3)


def test_two_fatal_failures_are_not_predicted_lower_than_they_are_drawn():
    stated = example_study("constant-geometry", threshold=None, stress__range_mpa=80)
    study = load_study(stated | {"inspection_years": []})
    fatal = {"combinations": [{"members": [0, 1, 2], "at_least": 2, "collapse_probability": 1}]}
    predicted = np.array(of_the_study([0.01] * 3, [12], 0.5, study=stated, **fatal))
    collapses, at_risk = simulated_collapses([study] * 3, [0.01] * 3, [[12]] * 3, (), 0.5, 40_000, two_are_fatal=True)
    one_at_a_time = np.array(of_the_study([0.01] * 3, [12], 0.5, study=stated))
    assert one_at_a_time @ at_risk < collapses.sum() / 1.5
    assert (stats.poisson.sf(collapses - 1, predicted * at_risk) > 1e-3).all()


def test_a_member_fails_with_any_of_its_hot_spots_and_takes_their_largest_probability():
    failed = np.array(of_the_study([1], [], 0))
    together = of_the_study([1e-3, 4e-3, None], [], 0, member="M")
    assert together == pytest.approx(4e-3 * (1 - (1 - failed) ** 3), rel=1e-5, abs=1e-15)


def test_members_of_one_hot_spot_and_no_bay_change_nothing(database):
    plain = [BRACE | {"id": place, "fdf": 1 + place} for place in range(3)]
    named = [each | {"member": f"M{each['id']}"} for each in plain]
    before, after = (genrbi.plan_system(database, SYSTEM, hot_spots=each) for each in (plain, named))
    assert after.annual_system_failure_probability == before.annual_system_failure_probability


@pytest.fixture(scope="module")
def unframed(database):
    return genrbi.plan_system(database, SYSTEM, hot_spots=ENDS)


@pytest.fixture(scope="module")
def framed(database):
    return genrbi.plan_system(database, SYSTEM, hot_spots=IN_A_BAY, intact_collapse_probability=1e-6)


def test_a_plan_that_counts_one_failure_at_a_time_does_not_hold_in_a_bay(database, unframed, framed):
    assert (unframed.status, framed.status) == ("met", "met")
    assert genrbi.plan_system(database, SYSTEM, hot_spots=kept_to(unframed, IN_A_BAY)).status == "not_met"
    assert framed.campaigns[0].year < unframed.campaigns[0].year


def test_correlation_without_bays_is_a_caution_that_says_what_to_give(unframed, framed):
    (notice,) = notices(unframed, "several_failures")
    assert notice.level == "caution"
    assert all(word in notice.message for word in ("several times higher", "member", "bay", "combinations"))
    (notice,) = notices(framed, "several_failures")
    assert notice.level == "info"
    assert "one truss" in notice.message


def test_the_shares_and_the_intact_probability_make_up_the_whole(framed):
    intact = 1e-6 / np.mean(framed.annual_system_failure_probability)
    assert sum(framed.collapse_shares) + intact == pytest.approx(1, rel=1e-5)
    (bay,) = framed.bays
    assert (bay.name, bay.members, bay.pair_factor, bay.stress_increase) == ("L1", list("ABCD"), 100, 1.7)
    assert bay.collapse_share == pytest.approx(1 - intact, rel=1e-5)


def test_collapse_is_priced_with_the_bay(database, framed):
    fields = SYSTEM | {"hot_spots": kept_to(framed, IN_A_BAY), "discount_rate": 0}
    free, priced = (genrbi.plan_system(database, fields, cost_collapse=cost) for cost in (0, 1e4))
    more = priced.expected_cost.total - free.expected_cost.total
    assert more == pytest.approx(1e4 * sum(free.annual_system_failure_probability), rel=1e-5)
    assert priced.expected_cost.total == pytest.approx(
        sum(each.expected_cost.total for each in priced.plans) + priced.expected_cost.campaigns
    )


def test_the_search_inspects_the_members_of_a_combination_and_spares_the_others(database):
    hot_spots = [BRACE | {"id": name, "collapse_probability": 1e-5} for name in "ABCD"]
    pair = [{"members": ["c", "D "], "collapse_probability": 0.5}]
    plan = genrbi.plan_system(database, SYSTEM, hot_spots=hot_spots, combinations=pair, **COSTS)
    assert plan.status == "met"
    assert not plan.plans[0].inspection_years + plan.plans[1].inspection_years
    assert plan.plans[2].inspection_years + plan.plans[3].inspection_years
    assert min(plan.collapse_shares[2:]) > 0


def test_a_bays_factors_come_from_its_rows_then_its_name_then_the_system(database):
    hot_spots = [each | {"bay": " l1" if place < 4 else "L2"} for place, each in enumerate(ENDS)]
    hot_spots[1] |= {"pair_factor": 20, "bay": "L1"}
    hot_spots[2] |= {"pair_factor": 30}
    plan = genrbi.plan_system(database, SYSTEM, hot_spots=hot_spots, pair_factor=50, stress_increase={"l2": 1.2})
    assert [(bay.pair_factor, bay.stress_increase) for bay in plan.bays] == [(30, 1.7), (50, 1.2)]


def test_influence_factors_give_leira_et_als_table_2_within_16_percent(database):
    capacities = [7.05, 7.19, 7.42, 7.98, 8.61, 8.68, 8.71, 8.99, 10.3, 10.6]
    published = [3.54e-3, 3.16e-3, 2.63e-3, 1.67e-3, 1.01e-3, 9.60e-4, 9.37e-4, 7.55e-4, 2.93e-4, 1.90e-4]
    hot_spots = [HOT_SPOT | {"rif": capacity / 15.1} for capacity in capacities]
    plan = genrbi.plan_system(database, hot_spots=hot_spots, intact_collapse_probability=5e-6, hazard_slope=12.3)
    assert [each.hot_spot["collapse_probability"] for each in plan.plans] == pytest.approx(published, rel=0.16)
    assert notices(plan, "collapse_from_rif")


def test_an_influence_factor_never_gives_more_than_certainty(database):
    fields = {"intact_collapse_probability": 5e-6, "hazard_slope": 1000}
    plan = genrbi.plan_system(database, fields, hot_spots=[HOT_SPOT | {"rif": rif} for rif in (0, 1)])
    assert [each.hot_spot["collapse_probability"] for each in plan.plans] == pytest.approx([1, 5e-6])


THROUGH = {"year": 4, "outcome": "through"}


def after_a_failure(database, failure, of_partner=(), **fields):
    """A1 has failed. B shares its bay, and the weaker C and D share another."""
    hot_spots = [each | ({"bay": "L1", "fdf": 20} if each["member"] in "AB" else {"bay": "L2"}) for each in ENDS]
    hot_spots[0] |= {"history": failure}
    hot_spots[3] |= dict(of_partner)
    fields = SYSTEM | {"current_year": 5, "correlation": 0, "system_threshold": 1e-2} | fields
    return genrbi.plan_system(database, fields, hot_spots=hot_spots)


def beside(plan):
    return {own.hot_spot["id"]: each.level for own in plan.plans for each in notices(own, "beside_a_failed_member")}


@pytest.mark.parametrize(
    "history", [[THROUGH], [THROUGH, {"year": 4, "outcome": "repaired"}]], ids=["left", "repaired"]
)
def test_the_partners_of_a_failed_member_are_inspected_at_once_whatever_the_model_says(database, history):
    plan = after_a_failure(database, history)
    assert plan.status != "met"
    assert [each.inspection_years for each in plan.plans[2:4]] == [[5], [5]]
    assert beside(plan) == {"B1": "caution", "B2": "caution"}
    rows = {row["Hot spot"]: row for row in genrbi.work_pack(plan, 5, decision_table=False).rows}
    assert "failed member, at 'A1'" in rows["B2"]["Attention"]


@pytest.mark.parametrize(("year", "still_due"), [(3, {"B1", "B2"}), (4, {"B1"})])
def test_only_a_result_since_the_failure_clears_a_partner(database, year, still_due):
    seen = {"history": [{"year": year, "outcome": "no_indication"}]}
    assert beside(after_a_failure(database, [THROUGH, {"year": 4, "outcome": "repaired"}], seen)).keys() == still_due


def test_where_room_is_short_the_partners_go_first_and_one_that_waits_is_not_met(database):
    fields = {"system_threshold": 2e-5, "history": [{"year": 3, "outcome": "no_indication"}]}
    repaired = [THROUGH, {"year": 4, "outcome": "repaired"}]
    plan = after_a_failure(database, repaired, campaign_capacity=3, **fields)
    assert (plan.campaigns[0].year, plan.campaigns[0].hot_spots) == (5, [0, 2, 3])
    plan = after_a_failure(database, repaired, campaign_capacity=1, **fields)
    assert "danger" in beside(plan).values()
    plan = after_a_failure(database, repaired, {"inspection_years": [9]})
    assert (plan.plans[3].status, beside(plan)["B2"]) == ("not_met", "danger")


def pair(*members, **fields):
    return {"combinations": [{"members": list(members), "collapse_probability": 0.1} | fields]}


def with_last(hot_spots=IN_A_BAY, **fields):
    return {"hot_spots": [*hot_spots[:-1], hot_spots[-1] | fields]}


IN_TWO_GROUPS = [each | {"group": "north" if each["member"] in "AB" else "south"} for each in ENDS]


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (with_last(group="other"), "hot_spots[7].member", "spans the groups"),
        ({"hot_spots": IN_TWO_GROUPS, "bay": "L1"}, "hot_spots[4].bay", "spans the groups"),
        ({"hot_spots": IN_TWO_GROUPS} | pair("A", "C"), "combinations[0].members", "different groups"),
        (with_last(bay="L2"), "hot_spots[7].bay", "differs within the member"),
        (pair("A", "Z"), "combinations[0].members", "names no member"),
        (pair("A1", "A2"), "combinations[0].members", "one member twice"),
        (pair("A"), "combinations[0].members", ""),
        (pair("A", "B", at_least=3), "combinations[0].at_least", "more than its members"),
        (pair("A", "B", collapse_probability=None), "combinations[0].collapse_probability", "required"),
        (pair("A", "B", collapse_probability=None, capacity=5e7), "overload", "required"),
        ({"pair_factor": 0.5}, "pair_factor", ""),
        ({"pair_factor": {"L9": 10}}, "pair_factor", "bay"),
        ({"stress_increase": 0.9}, "stress_increase", ""),
        (with_last(rif=0.5), "hot_spots[7].collapse_probability", "cannot be given with rif"),
        (with_last(rif=80, collapse_probability=None), "hot_spots[7].rif", ""),
        (with_last(rif=0.5, collapse_probability=None), "hazard_slope", "required"),
        (with_last(rif=0.5, collapse_probability=None) | {"hazard_slope": 12}, "intact_collapse_probability", "rif"),
        (with_last(member="E", collapse_probability=None), "hot_spots[7].collapse_probability", "required"),
    ],
)
def test_what_cannot_be_counted_is_refused(database, fields, field, words):
    problem = refusal(genrbi.plan_system, database, SYSTEM | {"hot_spots": IN_A_BAY} | fields)
    assert (problem.field, words in problem.message) == (field, True), problem


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"hot_spots": ENDS, "pair_factor": 30}, "pair_factor"),
        (pair("A", "B", collapse_probability=1e-4), "combinations"),
        ({"hazard_slope": 12}, "hazard_slope"),
    ],
)
def test_what_has_no_effect_is_a_caution(database, fields, field):
    plan = genrbi.plan_system(database, SYSTEM | {"hot_spots": IN_A_BAY, "system_threshold": 0.1} | fields)
    assert [(each.level, each.field) for each in notices(plan, "field_not_used")] == [("caution", field)]


def test_a_slip_in_a_bays_name_puts_the_plan_in_doubt(database):
    plan = genrbi.plan_system(database, SYSTEM | with_last(member="E", bay="L-1"), system_threshold=0.1)
    assert plan.status == "in_doubt"
    assert "L-1" in plan.warnings[-1]


def test_pairs_in_place_of_a_bay_ask_for_a_line_for_triples(database):
    fields = SYSTEM | {"hot_spots": IN_A_BAY, "pair_factor": 1, "system_threshold": 0.1}
    for lines, levels in ((pair("A", "B"), ["info", "caution"]), (pair(*"ABCD", at_least=3), ["info"])):
        plan = genrbi.plan_system(database, fields | lines)
        assert [each.level for each in notices(plan, "several_failures")] == levels


@pytest.mark.slow
def test_the_example_jacket_needs_more_with_its_bays(database):
    plain, framed = (
        genrbi.plan_system(database, ROOT / "examples" / "systems" / name, uncorrelated_plan=False, method="direct")
        for name in ("jacket.toml", "jacket-bays.toml")
    )
    assert (plain.status, framed.status) == ("met", "met")
    assert framed.bays
    assert framed.expected_cost.total > plain.expected_cost.total
