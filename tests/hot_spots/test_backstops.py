"""A finding outranks the model. The expected years are worked by hand, or come from simulated welds."""

import numpy as np
import pytest
from support import HOT_SPOT

STRONG = {"detail": "T", "thickness_mm": 40, "fatigue_life_years": 1500, "service_life_years": 30}
BRITTLE = {"yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 150, "bending_mpa": 50, "toughness_mpa_sqrt_m": 50}


def crack(year, outcome="measured", **size):
    return {"year": year, "outcome": outcome, **size}


def dangers(plan):
    return [notice.code for notice in plan.notices if notice.level == "danger"]


def test_a_crack_in_place_is_followed_up_until_the_end(database):
    request = STRONG | {"history": [crack(12, depth_mm=0.8)]}
    assert database.plan(request).inspection_years == [17, 22, 27]
    assert database.plan(request, crack_follow_up_years=7).inspection_years == [19, 26]
    assert database.plan(request, backstop=False).inspection_years == []
    assert database.plan(request, history=[crack(27, depth_mm=0.8)]).inspection_years == [29]
    assert database.plan(request, campaign_interval_years=4).inspection_years == [16, 20, 24, 28]
    assert dangers(database.evaluate(request, inspection_years=[17, 27])) == ["interval_not_met"]


def test_a_cracked_hot_spot_is_overdue_like_any_other(database):
    by_the_rule = STRONG | {"history": [crack(12, depth_mm=0.8)]}
    assert [database.plan(by_the_rule, current_year=now).overdue for now in (17, 18)] == [False, True]
    by_the_model = HOT_SPOT | {"history": [crack(4, depth_mm=1, sizing_std_mm=0.5)], "backstop": False}
    uninspected = database.evaluate(by_the_model, inspection_years=[]).annual_failure_probability
    first_over = next(year for year, probability in enumerate(uninspected, 1) if probability > 1e-4)
    plans = [database.plan(by_the_model, current_year=now) for now in (first_over - 1, first_over)]
    assert [plan.overdue for plan in plans] == [False, True]


def test_a_through_crack_is_followed_up_until_its_cause_is_removed(database):
    through = [crack(14, "through"), crack(14, "repaired")]
    looked_at = [*through, crack(20, "no_indication")]
    assert database.plan(STRONG, threshold=1e-2, history=through).inspection_years == [21, 28]
    later = database.plan(STRONG, threshold=1e-2, history=looked_at)
    assert (later.inspection_years, dangers(later)) == ([27], ["surprising_outcome"])
    cured = database.plan(STRONG, history=[crack(14, "through"), crack(14, "repaired", cause_removed=True)])
    assert (cured.inspection_years, cured.status) == ([], "met")


def test_only_the_last_removal_of_a_cause_forgets_the_cracks_before_it(database):
    def planned(*is_removed):
        history = [
            crack(year, "repaired", depth_mm=6, cause_removed=removed)
            for year, removed in zip((3, 6, 9), is_removed, strict=True)
        ]
        return database.plan(HOT_SPOT, history=history, service_life_years=30).inspection_years

    new = [9 + year for year in database.plan(HOT_SPOT, service_life_years=30).inspection_years if year < 21]
    assert planned(True, False, True) == planned(False, False, True) == new
    assert planned(True, True, False) == planned(False, True, False)
    assert planned(True, True, False)[0] < new[0]


def test_a_repair_is_never_good_news(database):
    """A weak weld that lasted 30 years with only a shallow crack would otherwise seem to have a low stress."""
    weak = HOT_SPOT | {"fdf": None, "fatigue_life_years": 20, "service_life_years": 40, "backstop": False}
    shallow = crack(30, "repaired", depth_mm=0.5)
    remembered, forgotten = (
        database.evaluate(weak, history=[shallow | {"cause_removed": removed}], inspection_years=[])
        for removed in (False, True)
    )
    failed, failed_if_new = (np.cumsum(plan.annual_failure_probability[31:]) for plan in (remembered, forgotten))
    assert (failed >= 0.98 * failed_if_new).all()


def test_a_cracks_length_alone_can_be_past_fracture(database):
    plain = database.plan(HOT_SPOT, fracture=BRITTLE)
    depth = 0.5 * plain.critical_depth_mm
    short, long = (
        database.plan(HOT_SPOT, fracture=BRITTLE, history=[crack(8, depth_mm=depth, length_mm=length)])
        for length in (3 * depth, 19 * depth)
    )
    assert ["crack_past_critical" in dangers(plan) for plan in (short, long)] == [False, True]
    by_length = database.plan(HOT_SPOT, fracture=BRITTLE, history=[crack(8, length_mm=40)])
    assert (by_length.status, by_length.annual_failure_probability[8]) == ("not_met", 1)


def test_a_depth_of_the_whole_wall_is_a_through_crack(database):
    by_depth, through = (
        database.plan(HOT_SPOT, history=[each]) for each in (crack(8, depth_mm=25), crack(8, "through"))
    )
    assert (by_depth.status, by_depth.warnings[0]) == ("not_met", through.warnings[0])


def test_a_crack_that_the_model_cannot_give_is_not_met(database):
    history = [crack(4, depth_mm=20, sizing_std_mm=0.1), crack(9, depth_mm=0.2, sizing_std_mm=0.1)]
    plan = database.plan(HOT_SPOT, history=history)
    assert (plan.status, "surprising_outcome" in dangers(plan)) == ("not_met", True)


def test_a_crack_with_only_a_year_that_is_listed_after_a_dated_repair_is_in_place(database):
    repair = {"date": "2022-03-01", "outcome": "repaired"}
    request = STRONG | {"commissioned_date": "2010-02-01"}
    assert database.plan(request, history=[repair, crack(2022, depth_mm=1)]).cracked
    assert not database.plan(request, history=[crack(2022, depth_mm=1), repair]).cracked


def test_grinding_does_not_repair_a_through_crack(database):
    for history in ([crack(12, "flooded"), crack(12, "ground")], [crack(12, "ground", depth_mm=40)]):
        assert "through_crack" in dangers(database.plan(STRONG, history=history))
        assert "through_crack" not in dangers(database.plan(STRONG, history=[*history, crack(13, "repaired")]))


def test_a_cause_that_is_removed_twice_is_in_doubt(database):
    cured = crack(12, "repaired", cause_removed=True)
    assert dangers(database.plan(STRONG, history=[crack(5, "repaired"), cured])) == []
    assert dangers(database.plan(STRONG, history=[cured | {"year": 5}, cured])) == ["repeated_cracks"]


def test_a_crack_is_followed_by_a_method_that_can_see_it(database):
    request = STRONG | {"history": [crack(12, depth_mm=0.8, ndt="ultrasonic")]}
    plan = database.plan(request, ndt_options={"visual_difficult": 1e-4, "ultrasonic": 1e-2})
    assert (plan.status, plan.inspection_methods) == ("met", ["ultrasonic"] * 3)
    for blind in ("visual_difficult", "fmd"):
        assert "known_crack" in dangers(database.plan(request, ndt=blind))
    surveyed = database.plan(request, ndt="fmd", history=[*request["history"], crack(16, "dry")], current_year=18)
    assert surveyed.overdue


LONG_LIVED = {"detail": "F", "thickness_mm": 25, "fatigue_life_years": 300, "service_life_years": 30}


def test_a_crack_that_is_measured_again_near_the_end_is_still_looked_at_once_more(database):
    latest = {"year": 25, "outcome": "measured", "depth_mm": 2}
    earlier = {"year": 23, "outcome": "measured", "depth_mm": 1}
    for history in ([latest], [earlier, latest]):
        assert database.plan(LONG_LIVED, history=history).inspection_years == [29]


@pytest.mark.parametrize("found_by", [None, "mpi_above_water"])
def test_a_blank_method_does_not_let_the_eye_follow_a_crack(database, found_by):
    history = [
        {"year": 10, "outcome": "measured", "depth_mm": 1, "ndt": found_by},
        {"year": 14, "outcome": "no_indication", "ndt": "visual_difficult"},
    ]
    options = {"mpi_above_water": 0.003, "visual_difficult": 0.0002}
    plan = database.plan(LONG_LIVED, current_year=16, ndt_options=options, history=history)
    assert (plan.status, plan.due_year, plan.inspection_years[0]) == ("overdue", 10 + 5, 16)
    assert set(plan.inspection_methods) == {"mpi_above_water"}
    assert database.plan(plan.hot_spot).inspection_years == plan.inspection_years
