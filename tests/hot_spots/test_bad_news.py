"""A crack or a repair never puts an inspection off by a default of ours."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import HOT_SPOT

import genrbi
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.planning.updating.repair_updating import SCORES, remembered_scale, scale_likelihood

FOUR_CRACKS = [{"year": year, "outcome": "repaired", "depth_mm": 15} for year in (2, 4, 6, 8)]

hot_spots = st.fixed_dictionaries(
    {"detail": st.sampled_from("FT"), "fdf": st.floats(1.5, 20), "thickness_mm": st.floats(14, 70)}
)
cracks = st.sampled_from(
    [
        {"outcome": "indication"},
        {"outcome": "measured", "depth_mm": 0.5},
        {"outcome": "measured", "depth_mm": 2},
        {"outcome": "measured", "length_mm": 8},
    ]
)


def is_no_later(years, others):
    return len(years) >= len(others) and all(ours <= theirs for ours, theirs in zip(years, others, strict=False))


def codes(plan, level):
    return [notice.code for notice in plan.notices if notice.level == level]


@pytest.mark.parametrize("rule", ["as_new", "as_no_indication"])
def test_four_deep_cracks_in_eight_years(database, rule):
    plan = database.plan(HOT_SPOT, history=FOUR_CRACKS, repair_rule=rule)
    assert (plan.status, plan.inspection_years) == ("not_met", list(range(9, 20)))
    assert "repeated_cracks" in codes(plan, "danger")


def test_with_the_cause_removed_the_weld_is_new(database):
    plan = database.plan(HOT_SPOT, history=[*FOUR_CRACKS[:-1], FOUR_CRACKS[-1] | {"cause_removed": True}])
    assert plan.inspection_years == [8 + year for year in database.plan(HOT_SPOT).inspection_years if year < 12]
    assert (plan.status, codes(plan, "caution")) == ("met", ["repeated_cracks"])


def test_what_a_3_mm_crack_shows_of_the_time_scale(long_database):
    """From a separate implementation: the score moves to −2.18 ± 0.28, and at a share of 0.5 lives shrink to 0.345."""
    request = HOT_SPOT | {"method": "direct", "history": [{"year": 8, "outcome": "repaired", "depth_mm": 3}]}
    planner = HotSpotPlanner(long_database.generic, genrbi.HotSpot.parse(request)).planner
    model = planner.model.deterioration._replace(stress_share=lambda: 0.5)
    likelihood = scale_likelihood(model, planner.model.periods[0])
    posterior = likelihood.at_scores * np.exp(-(SCORES**2) / 2)
    mean = np.average(SCORES, weights=posterior)
    std = np.average((SCORES - mean) ** 2, weights=posterior) ** 0.5
    assert (mean, std) == pytest.approx((-2.18, 0.28), abs=0.01)
    remembered = remembered_scale(model, [likelihood])
    assert np.exp(remembered.location - model.scale.location) == pytest.approx(0.345, abs=0.005)


@given(hot_spots, st.integers(3, 15), st.sets(st.integers(1, 2)), st.sampled_from(["repaired", "ground"]))
def test_a_repair_is_never_better_than_a_new_weld(database, hot_spot, year, clean_years, outcome):
    clean = [{"year": each, "outcome": "no_indication"} for each in clean_years]
    plans = [
        database.plan(hot_spot, history=[*clean, {"year": year, "outcome": outcome, "cause_removed": removed}])
        for removed in (False, True)
    ]
    assert is_no_later(plans[0].inspection_years, plans[1].inspection_years)


@given(hot_spots, cracks, st.integers(4, 14), st.integers(0, 4))
def test_a_known_crack_is_reinspected_no_later_than_a_clean_result(database, hot_spot, crack, year, since):
    clean, cracked = (
        database.plan(hot_spot, history=[finding | {"year": year}], current_year=year + since)
        for finding in ({"outcome": "no_indication"}, crack)
    )
    assert is_no_later(cracked.inspection_years, clean.inspection_years)
    assert cracked.overdue >= clean.overdue
    assert (cracked.cracked, clean.cracked) == (True, False)


def test_only_a_stated_sizing_error_lets_a_small_crack_wait(database):
    old = {"detail": "T", "fatigue_life_years": 100, "thickness_mm": 65, "environment": "seawater_cp"}
    old |= {"service_life_years": 40, "current_year": 25}
    crack = {"year": 24, "outcome": "measured", "depth_mm": 2}
    assumed, stated = (database.plan(old, history=[each]) for each in (crack, crack | {"sizing_std_mm": 0.5}))
    assert assumed.inspection_years[0] < min(stated.inspection_years, default=40)
    assert "crack_follow_up" in codes(assumed, "caution")
    assert database.plan(assumed.hot_spot) == assumed


def test_a_length_alone(long_database):
    """A simulation gives 0.1320 ± 0.002."""
    crack = {"year": 8, "outcome": "measured", "length_mm": 20, "sizing_std_mm": 3}
    plan = long_database.evaluate(HOT_SPOT, method="direct", history=[crack], inspection_years=[])
    assert 1 - np.prod(1 - np.array(plan.annual_failure_probability[:12])) == pytest.approx(0.1320, abs=0.002)
    longer_than_any = long_database.plan(HOT_SPOT, method="direct", history=[crack | {"length_mm": 900}])
    assert "Repair it now" in longer_than_any.warnings[0]


@pytest.mark.parametrize("outcome", ["through", "flooded"])
def test_a_through_crack(database, outcome):
    found = {"year": 8, "outcome": outcome}
    plan = database.plan(HOT_SPOT, history=[found])
    assert (plan.status, plan.cracked, plan.annual_failure_probability[8]) == ("not_met", True, 1)
    assert "Repair it now" in plan.warnings[0]
    repair = {"year": 8, "outcome": "repaired"}
    after_through, after_shallow = (database.plan(HOT_SPOT, history=h) for h in ([found, repair], [repair]))
    assert after_through.cracked is False
    assert len(after_through.inspection_years) > len(after_shallow.inspection_years)


def test_a_dry_member_is_no_inspection_of_its_weld(database):
    plain = database.plan(HOT_SPOT, current_year=9)
    for dry in ({"outcome": "dry"}, {"outcome": "no_indication", "ndt": "FMD"}):
        plan = database.plan(HOT_SPOT, current_year=9, history=[dry | {"year": 8}])
        assert (plan.status, plan.inspection_years) == ("overdue", plain.inspection_years)
