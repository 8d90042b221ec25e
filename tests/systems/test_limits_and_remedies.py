"""A structure under limits on its campaigns, and what would hold one that is not met."""

import pytest

import genrbi

HOT_SPOTS = [
    {"id": name, "detail": "F", "fdf": fdf, "thickness_mm": 25, "collapse_probability": 0.02}
    for name, fdf in zip("ABCD", (2, 2, 2.5, 3), strict=True)
]
SYSTEM = {"hot_spots": HOT_SPOTS, "system_threshold": 2e-5, "cost_campaign": 0.01}


def peak_of(database, plan):
    """With every hot spot's years fixed, so that nothing is searched for."""
    fixed = [own | {"inspection_years": each.inspection_years} for own, each in zip(HOT_SPOTS, plan.plans, strict=True)]
    return max(genrbi.plan_system(database, SYSTEM, hot_spots=fixed).annual_system_failure_probability)


@pytest.mark.parametrize("limits", [{"campaign_capacity": 2}, {"max_campaigns": 5}])
def test_the_limits_are_kept_and_the_threshold_held(database, limits):
    def is_within(plan):
        most_effort = max(campaign.effort for campaign in plan.campaigns)
        return most_effort <= limits.get("campaign_capacity", 4) and len(plan.campaigns) <= limits.get(
            "max_campaigns", 20
        )

    system = SYSTEM | {"cost_campaign": 0.01 if "campaign_capacity" in limits else 0}
    plan = genrbi.plan_system(database, system, **limits)
    assert not is_within(genrbi.plan_system(database, system))
    assert is_within(plan)
    assert (plan.status, plan.remedies) == ("met", None)
    assert peak_of(database, plan) <= 2e-5


def test_too_few_campaigns_are_not_met_and_the_number_named_is_enough(database):
    plan = genrbi.plan_system(database, SYSTEM, max_campaigns=1)
    (remedy,) = plan.remedies
    assert (plan.status, remedy.remedy, len(plan.campaigns)) == ("not_met", "max_campaigns", 1)
    annual = plan.annual_system_failure_probability
    assert max(annual[: plan.holds_to_year]) <= 2e-5 < annual[plan.holds_to_year]
    assert genrbi.plan_system(database, SYSTEM, **remedy.changes).status == "met"


def test_each_remedy_of_a_structure_holds(database):
    crack = {"history": [{"year": 6, "outcome": "measured", "depth_mm": 9}]}
    hot_spots = [HOT_SPOTS[0] | crack, *HOT_SPOTS[1:]]
    system = SYSTEM | {"hot_spots": hot_spots, "current_year": 6}
    plan = genrbi.plan_system(database, system)
    assert not plan.meets_threshold
    assert {remedy.remedy for remedy in plan.remedies} >= {"repair", "stress_factor"}
    for remedy in plan.remedies:
        changed = [own | changes for own, changes in zip(hot_spots, remedy.changes["hot_spots"], strict=True)]
        assert max(genrbi.plan_system(database, system, hot_spots=changed).annual_system_failure_probability) <= 2e-5


def test_higher_limits_are_no_remedy_for_a_structure_that_fails_without_any(database):
    plan = genrbi.plan_system(database, SYSTEM, system_threshold=1e-8, campaign_capacity=1)
    assert "campaigns_too_small" in {notice.code for notice in plan.notices}
    assert "campaign_capacity" not in {remedy.remedy for remedy in plan.remedies}
