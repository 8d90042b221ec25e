"""A plate's readings outrank its model. The expected years are worked by hand."""

import numpy as np
import pytest
from drawn import next_year
from scipy import stats

import genrbi

PLATE = {"allowance_mm": 4, "rate_mm_per_year": 0.1, "coating_life_years": 10, "service_life_years": 50}


def readings(losses):
    return [{"year": year, "loss_mm": loss} for year, loss in losses.items()]


def said(plan, code):
    return " ".join(notice.message for notice in plan.notices if notice.code == code)


def test_the_next_gauging_is_within_half_the_life_at_the_greatest_rate():
    """From 20 to 25 it is (1.0 + 0.42) / 5 = 0.285 mm a year, so the remaining 2.4 mm last 8.4 years."""
    request = PLATE | {"threshold": 1e-2, "history": readings({10: 0.2, 15: 0.4, 20: 0.6, 25: 1.6})}
    plan = genrbi.plan_corrosion(request)
    assert (plan.status, plan.inspection_years[0]) == ("met", 29)
    assert "(1.00 + 0.42) / 5 = 0.285 mm a year, which uses up the remaining 2.40 mm in 8.4" in said(plan, "backstop")
    assert genrbi.plan_corrosion(request, backstop=False).inspection_years[0] > 33
    assert genrbi.plan_corrosion(request, inspection_years=list(range(30, 50))).status == "not_met"
    assert genrbi.plan_corrosion(request, current_year=30).status == "overdue"


@pytest.mark.parametrize(
    ("losses", "sum_by_hand", "year"),
    [
        ({23: 0.4, 25: 2.0}, "(1.60 + 0.42) / 3 = 0.675", 26),
        ({10: 0, 15: 0.2, 23: 0.4, 25: 2.0}, "(1.60 + 0.42) / 3 = 0.675", 26),
        ({20: 0.4, 24: 0.4, 25: 1.4}, "(1.00 - 0.42) / 1 = 0.576", 27),
        ({20: 0.6, 24: 1.2, 25: 1.6}, "(1.00 + 0.42) / 5 = 0.285", 29),
    ],
)
def test_a_rise_between_close_readings_counts(losses, sum_by_hand, year):
    plan = genrbi.plan_corrosion(PLATE, threshold=1e-2, history=readings(losses))
    assert plan.inspection_years[0] == year
    assert sum_by_hand in said(plan, "backstop")


def test_the_same_loss_in_less_time_is_never_gauged_later():
    waits = []
    for years in (1, 2, 3, 4, 5):
        plan = genrbi.plan_corrosion(PLATE, threshold=1e-2, history=readings({25 - years: 0.6, 25: 1.4}))
        waits.append(plan.inspection_years[0] - 25)
    assert waits == [3, 3, 3, 4, 5]


def test_two_surveys_in_one_year_of_service_show_a_rise_and_two_spots_of_one_survey_do_not():
    def gauged_next(first_date):
        history = [{"date": first_date, "loss_mm": 0.6}, {"date": "2021-05-01", "loss_mm": 1.8}]
        return genrbi.plan_corrosion(PLATE, commissioned_date="2000-06-01", history=history).inspection_years[0]

    assert gauged_next("2020-07-01") == 21
    assert gauged_next("2021-04-28") > 22


@pytest.mark.parametrize(
    ("first", "years"),
    [
        ({"date": "2020-01-15", "loss_mm": 0.6}, "/ 4.1 ="),
        ({"year": 2020, "loss_mm": 0.6}, "/ 3.6 ="),
        ({"date": "2020-01-15", "renewed": True}, "/ 4.1 ="),
        ({"date": "2020-01-15", "loss_mm": 0.6, "recoated": True}, "/ 4.1 ="),
    ],
)
def test_a_span_is_no_longer_than_its_dates(first, years):
    """Each starts in year 19 of service, and ends in year 24."""
    history = [first, {"date": "2024-02-15", "loss_mm": 1.6}]
    plan = genrbi.plan_corrosion(PLATE, commissioned_date="2000-02-01", history=history, inspection_years=[40])
    assert years in said(plan, "interval_not_met")


def test_a_small_loss_is_no_better_news_than_none():
    plate = PLATE | {"rate_mm_per_year": 0.25, "gauge_std_mm": 0.1, "rate_cov": 0.9, "threshold": 1e-2}

    def gauged_next(loss, **fields):
        return next_year(genrbi.plan_corrosion(plate, history=readings({27: loss}), **fields))

    assert gauged_next(0.5, backstop=False) > gauged_next(0, backstop=False) + 5
    assert gauged_next(0.5) == gauged_next(0)
    assert "no new loss" in said(genrbi.plan_corrosion(plate, history=readings({27: 0.5})), "backstop")


def test_a_used_up_allowance_fails_the_plan_whatever_the_probabilities():
    """In the last year of service no later year is left to pass the threshold in."""
    plan = genrbi.plan_corrosion(PLATE, threshold=0.5, gauge_std_mm=1, history=readings({49: 4}))
    assert max(plan.annual_failure_probability) < 0.5
    assert (plan.status, plan.meets_threshold, plan.notices[0].code) == ("not_met", False, "allowance_used_up")


def test_a_plate_with_no_allowance_left_stays_in_every_years_work():
    """No constant rate gives this loss, so the model has no year to offer."""
    plan = genrbi.plan_corrosion(PLATE, allowance_mm=6, service_life_years=10, history=readings({5: 6}))
    assert (plan.status, plan.inspection_years) == ("not_met", [6, 7, 8, 9])


def test_a_renewed_plate_is_never_planned_below_the_stated_rate():
    slow = [*readings({15: 0.1, 20: 0.2, 25: 0.3}), {"year": 25, "renewed": True}]
    bare = PLATE | {"coating_life_years": 0, "rate_mm_per_year": 0.2}
    new = genrbi.plan_corrosion(bare, service_life_years=25).inspection_years
    assert new
    assert genrbi.plan_corrosion(bare, history=slow).inspection_years == [25 + year for year in new]


@pytest.mark.parametrize("highest", [1e-5, 1e-4, 1e-3])
def test_an_optimal_threshold_is_one_that_is_allowed_and_held(highest):
    """Failure is so cheap here that the laxest plan is always the cheapest."""
    costs = {"cost_inspection": 1, "cost_repair": 1, "cost_failure": 1}
    plan = genrbi.plan_corrosion(PLATE | costs, threshold="optimal", max_threshold=highest)
    assert max(plan.annual_failure_probability) <= plan.threshold == highest


def test_an_optimal_threshold_is_not_a_cheaper_one_that_fails():
    """With campaigns this far apart the strict thresholds fail, and their plan, which gauges most, is the cheapest."""
    request = PLATE | {"campaign_interval_years": 5, "cost_inspection": 1e-9, "cost_repair": 1e-9, "cost_failure": 1}
    assert genrbi.plan_corrosion(request, threshold=1e-5).status == "not_met"
    plan = genrbi.plan_corrosion(request, threshold="optimal", max_threshold=1e-2)
    assert plan.status == "met"


def test_a_consequence_class_sets_the_threshold():
    classes = {"consequence_thresholds": {"high": 1e-5, "low": 1e-3}}
    for name, threshold in (("high", 1e-5), ("low", 1e-3), (None, 1e-5)):
        plan = genrbi.plan_corrosion(PLATE | classes, consequence_class=name)
        assert plan.inspection_years == genrbi.plan_corrosion(PLATE, threshold=threshold).inspection_years


def test_a_plate_above_nominal_is_one_that_was_built_that_thick():
    history = [{"year": year, "remaining_mm": mm} for year, mm in ((5, 16.9), (15, 16.4), (20, 15.6))]
    nominal, as_built = (genrbi.plan_corrosion(PLATE, thickness_mm=mm, history=history) for mm in (16, 16.9))
    assert nominal.annual_failure_probability == pytest.approx(as_built.annual_failure_probability)
    assert "0.9 mm above the nominal" in said(nominal, "above_nominal")


def test_a_recoating_against_simulated_plates():
    """They keep their rate and their loss, and get a new coating. The plan errs early, yet gives the coating credit."""
    plate = PLATE | {"rate_mm_per_year": 0.15, "service_life_years": 45}
    plans = [
        genrbi.plan_corrosion(plate, history=[{"year": 20, "loss_mm": 1.5, "recoated": is_so}], inspection_years=[])
        for is_so in (True, False)
    ]
    random = np.random.default_rng(2)

    def lognormal(mean, cov):
        return stats.lognorm(np.log1p(cov**2) ** 0.5, scale=mean / (1 + cov**2) ** 0.5).rvs(1_000_000, random)

    rate, first_coating, second_coating = lognormal(0.15, 0.5), lognormal(10, 0.4), lognormal(10, 0.4)
    by_20 = rate * np.maximum(20 - first_coating, 0)
    was_read_so = np.abs(by_20 + random.normal(0, 0.3, rate.size) - 1.5) < 0.08
    for year in (33, 38, 45):
        loss = by_20 + rate * np.maximum(year - 20 - second_coating, 0)
        simulated = (loss[was_read_so] >= 4).mean()
        recoated, bare = (1 - np.prod(1 - np.array(plan.annual_failure_probability[:year])) for plan in plans)
        assert simulated < recoated < bare


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"history": [{"year": 20, "recoated": True}]}, "no thickness was read"), ({"coating_life_years": 0}, "is 0")],
)
def test_a_recoating_that_cannot_be_credited_says_why(changes, reason):
    request = PLATE | {"history": [{"year": 20, "loss_mm": 1, "recoated": True}], "current_year": 20} | changes
    plan = genrbi.plan_corrosion(request)
    never_recoated = [each | {"recoated": None} for each in request["history"] if "loss_mm" in each]
    assert plan.inspection_years == genrbi.plan_corrosion(request, history=never_recoated).inspection_years
    assert reason in said(plan, "no_credit")
