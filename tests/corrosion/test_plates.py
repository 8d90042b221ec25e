"""Corroding plates, against reference values and simulated plates that are gauged."""

import json

import numpy as np
import pytest
from scipy import stats
from support import ROOT, refusal, run_cli

import genrbi

PLATE = {"allowance_mm": 4, "rate_mm_per_year": 0.15, "coating_life_years": 10, "service_life_years": 30}
EXAMPLES = ROOT / "examples" / "registers"


def failed_by(plan, year):
    return 1 - np.prod(1 - np.array(plan.annual_failure_probability[:year]))


def codes(answer):
    return [notice.code for notice in answer.notices]


def test_reference_values():
    """They were computed by another quadrature, and checked by simulation."""
    uninspected = genrbi.plan_corrosion(PLATE, inspection_years=[])
    assert [failed_by(uninspected, year) for year in (20, 30)] == pytest.approx([0.02343, 0.2111], rel=1e-3)
    gauged = genrbi.plan_corrosion(PLATE, inspection_years=[10, 15, 20, 25]).annual_failure_probability
    assert [gauged[19], gauged[29]] == pytest.approx([6.667e-3, 0.01318], rel=1e-3)
    read = genrbi.plan_corrosion(PLATE, inspection_years=[], history=[{"year": 15, "loss_mm": 1.5}])
    assert [failed_by(read, year) for year in (25, 30)] == pytest.approx([0.1377, 0.5070], rel=1e-3)
    assert genrbi.plan_corrosion(PLATE, threshold=1e-3).inspection_years == list(range(14, 30, 2))


def test_with_no_coating_the_life_is_lognormal():
    plan = genrbi.plan_corrosion(PLATE, coating_life_years=0, inspection_years=[])
    life = stats.lognorm(np.log(1.25) ** 0.5, scale=4 / 0.15 * 1.25**0.5)
    assert [failed_by(plan, year) for year in (3, 10, 30)] == pytest.approx(life.cdf([3, 10, 30]), rel=1e-6)
    remaining = plan.remaining_life_years
    assert [remaining.p05, remaining.median, remaining.p95] == pytest.approx(life.ppf([0.05, 0.5, 0.95]), rel=0.02)
    assert (plan.loss_mm[9], plan.loss_std_mm[9]) == pytest.approx((1.5, 0.75), rel=1e-3)
    assert plan.renewal_year == int(0.75 * life.median())


def lognormal(random, mean, cov, count):
    variance = np.log1p(cov**2)
    return mean * random.lognormal(-variance / 2, variance**0.5, count)


CASES = {
    "linear": {},
    "a narrow rate": {"rate_cov": 0.1, "rate_mm_per_year": 0.3, "coating_life_cov": 0.6},
    "a fast rate": {"rate_mm_per_year": 1, "coating_life_years": 20, "gauge_std_mm": 0.1},
    "a fixed coating": {"coating_life_years": 7.5, "coating_life_cov": 0, "rate_cov": 1},
    "power": {"loss_model": "power", "loss_exponent": 0.523, "rate_mm_per_year": 0.8},
    "levelling": {"loss_model": "levelling", "levelling_years": 10, "rate_mm_per_year": 0.35},
    "readings": {"history": [{"year": 9, "loss_mm": 0.5}, {"year": 13, "loss_mm": 1.4}], "gauge_std_mm": 0.2},
}


@pytest.mark.parametrize("changes", CASES.values(), ids=CASES)
def test_against_simulated_plates_that_are_gauged(changes):
    plan = genrbi.plan_corrosion(
        PLATE | changes, inspection_years=[16, 20, 25], cost_inspection=0, cost_repair=0, cost_failure=1
    )
    plate, random, count = plan.hot_spot, np.random.default_rng(1), 2_000_000 if "history" in changes else 400_000
    coating = lognormal(random, plate["coating_life_years"], plate["coating_life_cov"], count)
    rate = lognormal(random, plate["rate_mm_per_year"], plate["rate_cov"], count)
    readings = {each["year"]: each["loss_mm"] for each in plate["history"] or ()}
    scores = []
    for year in range(1, 31):
        exposure = np.maximum(year - coating, 0) ** (plate["loss_exponent"] or 1)
        if levelling := plate["levelling_years"]:
            exposure = levelling * (1 - np.exp(-exposure / levelling))
        loss = rate * exposure
        expected = loss.size * plan.annual_failure_probability[year - 1]
        if expected > 10:
            scores.append(((loss >= 4).sum() - expected) / np.sqrt(expected * (1 - expected / loss.size)))
        reading = loss + random.normal(0, plate["gauge_std_mm"], loss.size)
        stays = (loss < 4) & ((reading < 3) | (year not in plan.inspection_years))
        if year in readings:
            stays &= np.abs(reading - readings[year]) < 0.06
        coating, rate = coating[stays], rate[stays]
    assert len(scores) > 3
    assert stats.chi2.sf(np.square(scores).sum(), len(scores)) > 1e-3


def test_a_greater_loss_never_puts_off_the_next_gauging():
    plans = [genrbi.plan_corrosion(PLATE, history=[{"year": 15, "loss_mm": loss}]) for loss in np.arange(0, 5, 0.25)]
    first = [plan.inspection_years[0] for plan in plans]
    assert first == sorted(first, reverse=True)
    assert (plans[13].status != "met", "renewal_due" in codes(plans[13]), plans[13].renewal_year) == (True, True, 15)
    assert (plans[-1].meets_threshold, plans[-1].remaining_life_years.p95) == (False, 0)


def test_a_renewal_remembers_a_high_rate_unless_its_cause_is_removed():
    renewal = {"year": 12, "loss_mm": 3.2, "renewed": True}
    remembered = genrbi.plan_corrosion(PLATE, history=[renewal])
    cured = genrbi.plan_corrosion(PLATE, history=[renewal | {"cause_removed": True}])
    new = genrbi.plan_corrosion(PLATE, service_life_years=18)
    assert cured.inspection_years == [year + 12 for year in new.inspection_years]
    assert remembered.inspection_years[0] < cured.inspection_years[0]


def test_a_remaining_thickness_is_a_loss_and_the_worst_of_a_year_counts():
    by_loss = genrbi.plan_corrosion(PLATE, history=[{"year": 15, "loss_mm": 1.5}])
    readings = [{"year": 15, "remaining_mm": 14.5}, {"year": 15, "remaining_mm": 19.9, "original_mm": 20}]
    by_thickness = genrbi.plan_corrosion(PLATE, thickness_mm=16, history=readings)
    assert by_thickness.annual_failure_probability == by_loss.annual_failure_probability
    assert "worst_reading_used" in codes(by_thickness)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"thickness_mm": 10, "history": [{"year": 9, "loss_mm": 11}]}, "history[0].loss_mm"),
        ({"history": [{"year": 9, "remaining_mm": 11}]}, "history[0].original_mm"),
        ({"thickness_mm": 10, "history": [{"year": 9, "remaining_mm": 12}]}, "history[0].remaining_mm"),
        ({"history": [{"year": 20, "loss_mm": 0.5}, {"year": 15, "loss_mm": 2}]}, "history[0]"),
        ({"history": [{"year": 1, "loss_mm": 3.5}], "rate_mm_per_year": 0.01, "backstop": False}, "history[0]"),
        ({"history": [{"year": 9}]}, "history[0].loss_mm"),
        ({"thickness_mm": 3}, "allowance_mm"),
        ({"renewal_loss_mm": 4}, "renewal_loss_mm"),
        ({"loss_exponent": 0.5}, "loss_exponent"),
        ({"loss_model": "levelling"}, "levelling_years"),
    ],
)
def test_refusals(fields, field):
    assert refusal(genrbi.plan_corrosion, PLATE | fields).field == field


def test_every_face_gives_the_same_plan_and_its_echo_can_be_sent_again(client):
    expected = genrbi.plan_corrosion(PLATE).to_dict()
    options = [word for name, value in PLATE.items() for word in (f"--{name.replace('_', '-')}", value)]
    assert client.get("/v1/corrosion", params=PLATE).json() == expected
    assert json.loads(run_cli("corrosion", *options, "--format", "json").out) == expected
    again = client.post("/v1/corrosion", json=expected["hot_spot"]).json()
    assert again["annual_failure_probability"] == expected["annual_failure_probability"]


@pytest.mark.slow
def test_a_tank_shares_one_programme_and_its_campaigns(database, client):
    register = genrbi.read_register(EXAMPLES / "ballast-tank.csv", log=EXAMPLES / "ballast-tank-log.csv")
    dates = {"commissioned_year": 2011, "current_year": 2026}
    programme = genrbi.plan_programme(database, register, stress_cov=0.2, cost_campaign=0.05, **dates).to_dict()
    deck = programme["plans"][0]
    alone = genrbi.plan_corrosion(PLATE | dates, threshold=1e-3, history=[{"year": 2026, "loss_mm": 1.5}])
    assert (programme["errors"], deck["remaining_life_years"]["median"]) == ([], alone.remaining_life_years.median)
    assert programme["programme"]["campaigns"]["saving"] > 0
    assert all(max(plan["annual_failure_probability"]) <= 1e-3 for plan in programme["plans"] if not plan["overdue"])
    again = client.post("/v1/plans", json=programme).json()
    assert [plan["calendar_years"] for plan in again["plans"]] == [
        plan["calendar_years"] for plan in programme["plans"]
    ]


def test_a_log_entry_of_the_other_mechanism_is_never_dropped_in_silence(database):
    register = b"id,mechanism,detail,t,fdf,allowance,corrosion rate\nP,corrosion,,16,,4,0.1\nW,fatigue,F,25,3,,\n"
    log = b"id,year,result,loss\nP,5,crack found,\nW,2,,0.4\n"
    plate, weld = genrbi.plan_programme(database, genrbi.read_register(register, log=log)).to_dict()["plans"]
    assert plate["status"] == "in_doubt"
    assert "thickness reading" in " ".join(weld["warnings"])
