import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import HOT_SPOT, ROOT, calibrated_study, refusal, run_cli

import genrbi
from genrbi.inspection.detection import NDT_METHODS
from genrbi.planning.updating import posterior
from genrbi.studies.life import geometry_table
from genrbi.studies.running import load_study
from genrbi.studies.simulation import simulate_cracks

WEAK = HOT_SPOT | {"fdf": 1}


def quiet(year, **more):
    return {"year": year, "outcome": "no_indication", **more}


def repaired(year):
    return {"year": year, "outcome": "repaired", "cause_removed": True}


def measured(year, depth, std=0.5, **more):
    return {"year": year, "outcome": "measured", "depth_mm": depth, "sizing_std_mm": std, **more}


@pytest.fixture(scope="module")
def cracks(database):
    study = load_study(calibrated_study(database, **WEAK))
    return simulate_cracks(study, geometry_table(study.crack.geometry), np.random.default_rng(4), 600_000)


def simulated(cracks, history, planned, origin=0):
    """Annual probabilities and their standard errors, from simulated cracks weighted by what was seen."""
    weight, fails = np.ones(cracks.failure_year.size), cracks.failure_year.astype(int) + origin
    annual, errors = np.zeros(20), np.zeros(20)
    for year in range(origin + 1, 21):
        alive, failing = weight * (fails >= year), fails == year
        annual[year - 1] = alive[failing].sum() / alive.sum()
        # An error estimate needs enough effective samples, both failing and surviving.
        if all(part.sum() ** 2 > 25 * np.square(part).sum() for part in (alive[failing], alive[~failing])):
            errors[year - 1] = np.sqrt(np.sum((alive * (failing - annual[year - 1])) ** 2)) / alive.sum()
        depth, length = cracks.depth_mm[:, year - origin - 1], cracks.length_mm[:, year - origin - 1]
        for past in [*history, *map(quiet, planned)]:
            if past["year"] == year and past["outcome"] != "repaired":
                missed = NDT_METHODS[past.get("ndt", "mpi_above_water")].probability_of_no_indication(depth, length)
                if past["outcome"] == "measured":
                    weight = weight * (1 - missed) * stats.norm.pdf(past["depth_mm"], depth, past["sizing_std_mm"])
                else:
                    weight = weight * missed
    return annual, errors


@pytest.mark.parametrize(
    ("history", "origin"),
    [
        ([quiet(3, ndt="ultrasonic"), quiet(7, ndt="visual_easy")], 0),
        ([quiet(2), repaired(4), quiet(7)], 4),
        ([quiet(3), measured(7, 2.0)], 0),
        ([measured(7, 5.0, 0.2, ndt="ultrasonic")], 0),
        ([measured(4, 1.0, 0.4), measured(7, 2.0, 0.4)], 0),
    ],
    ids=["no indication", "repaired", "measured", "measured closely", "measured twice"],
)
@pytest.mark.slow
def test_each_outcome_against_monte_carlo(database, cracks, history, origin):
    plan = database.evaluate(WEAK, history=history, current_year=8, inspection_years=[15])
    annual, errors = simulated(cracks, history, [15], origin)
    counted = (np.arange(20) >= 8) & (errors > 0)
    assert counted.sum() >= 3
    assert np.abs((plan.annual_failure_probability - annual)[counted] / errors[counted]).max() < 4
    assert plan.annual_failure_probability[:8] == [0] * 8


@pytest.mark.parametrize(
    "entry", [measured(8, 1.0), measured(8, 2.0, 0.05), measured(3, 0.6, 0.02), measured(12, 8, 1)]
)
def test_a_measured_crack_is_integrated_finely_enough(database, monkeypatch, entry):
    usual = np.array(database.evaluate(HOT_SPOT, history=[entry], inspection_years=[]).annual_failure_probability)
    monkeypatch.setattr(posterior, "_LEVELS", ((16, 64),))
    fine = np.array(database.evaluate(HOT_SPOT, history=[entry], inspection_years=[]).annual_failure_probability)
    relevant = (fine > 1e-6) & (np.cumprod(1 - fine) > 1e-3)
    assert usual[relevant] == pytest.approx(fine[relevant], rel=0.02)


@given(st.floats(1.5, 8), st.sampled_from(["annual", "cumulative"]), st.integers(0, 19))
def test_a_history_that_followed_the_plan_leaves_the_rest_unchanged(database, fdf, kind, now):
    hot_spot = HOT_SPOT | {"fdf": fdf, "threshold": 3e-4, "threshold_kind": kind}
    plan = database.plan(hot_spot)
    later = database.plan(hot_spot, current_year=now, history=[quiet(y) for y in plan.inspection_years if y <= now])
    assert later.inspection_years == [year for year in plan.inspection_years if year > now]
    assert later.annual_failure_probability[now:] == pytest.approx(plan.annual_failure_probability[now:], rel=1e-4)
    assert (later.overdue, later.meets_threshold, later.current_year) == (False, plan.meets_threshold, now)


def test_remaining_costs_add_up_to_the_whole(database):
    """The cost at the start is that up to the first inspection, plus what remains after each of its outcomes."""
    plan = database.plan(HOT_SPOT)
    first = plan.inspection_years[0]
    early = database.evaluate(HOT_SPOT, fdf=60 / (first + 1), service_life_years=first + 1, inspection_years=[first])
    found = early.expected_cost.repair / 0.01 / (early.expected_cost.inspection / 0.001)
    annual = np.array(plan.annual_failure_probability[:first])
    alive = np.cumprod(1 - annual)
    failures = np.sum(annual * np.append(1, alive[:-1]) / 1.05 ** np.arange(1, first + 1))
    rest = [database.plan(HOT_SPOT, history=[past(first)]).expected_cost.total for past in (quiet, repaired)]
    after = 0.001 + (1 - found) * rest[0] + found * (0.01 + rest[1])
    assert plan.expected_cost.total == pytest.approx(failures + alive[-1] * after / 1.05**first, rel=1e-3)


def test_a_repair_starts_the_plan_afresh(database):
    plan = database.plan(HOT_SPOT, history=[measured(6, 4), repaired(6)])
    assert plan.inspection_years == [6 + year for year in database.plan(HOT_SPOT).inspection_years if year < 14]
    as_quiet = (
        database.plan(HOT_SPOT, history=h, repair_rule="as_no_indication")
        for h in ([measured(4, 3), repaired(4)], [quiet(4)])
    )
    assert len({tuple(plan.annual_failure_probability) for plan in as_quiet}) == 1


def test_overdue(database):
    first = database.plan(HOT_SPOT).inspection_years[0]
    due, late = (database.plan(HOT_SPOT, current_year=year) for year in (first, first + 2))
    assert (due.overdue, due.meets_threshold, due.inspection_years[0]) == (False, True, first)
    assert (late.overdue, late.meets_threshold, late.inspection_years[0]) == (True, False, first + 2)
    assert f"Overdue: an inspection was due in year {first}" in late.warnings[0]
    assert not database.plan(HOT_SPOT, history=[quiet(first + 2)]).overdue


def test_a_deep_crack_asks_for_its_repair(database):
    plan = database.plan(HOT_SPOT, history=[measured(8, 8)])
    assert (plan.meets_threshold, 8 in plan.inspection_years) == (False, False)
    assert "Repair the measured crack now" in plan.warnings[0]


def test_the_same_inspection_twice_counts_once(database):
    once, twice = (database.plan(HOT_SPOT, history=[quiet(4)] * count) for count in (1, 2))
    assert once.annual_failure_probability == twice.annual_failure_probability


def test_life_extension(database):
    history = [quiet(year) for year in database.plan(HOT_SPOT).inspection_years]
    in_year_19 = HOT_SPOT | {"history": history, "current_year": 19, "service_life_years": 35}
    extended = database.plan(in_year_19, original_service_life_years=20)
    from_new = database.plan(HOT_SPOT, fdf=None, fatigue_life_years=60, service_life_years=35)
    assert extended.inspection_years == from_new.inspection_years[len(history) :] != []
    assert "life extension" in database.plan(in_year_19).warnings[0]


def test_equivalent_fdf(database):
    def failing(plan):
        return 1 - np.prod(1 - np.array(plan.annual_failure_probability))

    assert database.plan(HOT_SPOT, current_year=0).equivalent_fdf == pytest.approx(3, rel=1e-3)
    # In free corrosion the S-N curve has one slope, so scaling every life is exactly a change of FDF.
    hot_spot = HOT_SPOT | {"environment": "free_corrosion", "method": "direct", "inspection_years": []}
    for history, better in (([quiet(5), quiet(10)], True), ([measured(10, 2)], False)):
        plan = database.evaluate(hot_spot, history=history)
        assert (plan.equivalent_fdf > 3) == better
        assert failing(database.evaluate(hot_spot, fdf=plan.equivalent_fdf)) == pytest.approx(failing(plan), rel=0.06)


def test_calendar_years_and_every_face(database, database_path, client):
    fields = {"commissioned_year": 2015, "current_year": 2026, "history": [quiet(2019), measured(2024, 1.0)]}
    plan = database.plan(HOT_SPOT | fields)
    assert (
        plan.inspection_years
        == database.plan(HOT_SPOT, current_year=11, history=[quiet(4), measured(9, 1.0)]).inspection_years
    )
    assert database.plan(plan.hot_spot) == plan
    as_text = HOT_SPOT | fields | {"history": json.dumps(fields["history"])}
    assert (
        client.post("/v1/plan", json=HOT_SPOT | fields).json()
        == client.get("/v1/plan", params=as_text).json()
        == plan.to_dict()
    )
    options = [word for name, value in as_text.items() for word in (f"--{name.replace('_', '-')}", value)]
    assert json.loads(run_cli("plan", *options, "--database", database_path, "--format", "json").out) == plan.to_dict()
    assert "Equivalent FDF" in run_cli("plan", *options, "--database", database_path).out


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"history": [quiet(4), {"year": 5, "outcome": "measured"}]}, "history[1].depth_mm"),
        ({"history": [quiet(4, depth_mm=2)]}, "history[0].depth_mm"),
        ({"history": [quiet(4, ndt="x-ray")]}, "history[0].ndt"),
        ({"history": [quiet(4, yeer=1)]}, "history[0].yeer"),
        ({"history": [quiet(20)]}, "history[0].year"),
        ({"history": [quiet(2020)]}, "history[0].year"),
        ({"history": [quiet(2010)], "commissioned_year": 2015}, "history[0].year"),
        ({"history": [quiet(9)], "current_year": 8}, "history[0].year"),
        ({"history": [measured(4, 20, 0.1), measured(9, 0.2, 0.1)], "backstop": False}, "history[1]"),
        ({"history": "[{"}, "history"),
        ({"history": [quiet(4)], "method": "interpolate"}, "method"),
        ({"current_year": 20}, "current_year"),
    ],
)
def test_refusals(database, fields, field):
    assert refusal(database.plan, HOT_SPOT | fields).field == field


@pytest.mark.parametrize(("case", "first"), [("updated-1", 6.0), ("design-2", 11.2), ("poor-modes", 10.5)])
def test_li_and_brennans_cases_against_an_independent_simulation(case, first):
    """The expected times are from a simulation with the same assumptions, given to one decimal."""
    plan = genrbi.run_study(ROOT / "examples" / "studies" / "li-brennan" / f"{case}.toml")
    assert plan.inspection_times[0] == pytest.approx(first, abs=0.15)
