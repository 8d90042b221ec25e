"""Synthetic requests that invite a late plan, on the command line and over HTTP.

Each file has a `base` request, and a `changed` one that differs in one thing.
"""

import itertools
import json
from pathlib import Path

import pytest
from drawn import as_plan, next_year
from support import run_cli

FILES = Path(__file__).parent / "files"


def options_of(request):
    return {name: value for name, value in request.items() if name not in ("cycles", "hot_spots")}


def as_options(request):
    texts = {name: value if isinstance(value, str) else json.dumps(value) for name, value in request.items()}
    return [word for name, text in texts.items() for word in (f"--{name.replace('_', '-')}", text)]


def as_text(request):
    return dict(zip(request, as_options(request)[1::2], strict=True))


def over_http(client, call, request):
    if call == "update_from_monitoring":
        record = {"record": json.dumps(request["cycles"])}
        response = client.post("/v1/monitor", params=as_text(options_of(request)), files=record)
    elif call == "plan_programme":
        response = client.post("/v1/plans", params=as_text(options_of(request)), json=request["hot_spots"])
    else:
        route = {"plan": "plan", "plan_corrosion": "corrosion", "plan_system": "system"}
        response = client.post(f"/v1/{route[call]}", json=request)
    assert response.status_code == 200, response.text
    return response.json()


def on_the_command_line(database_path, file, call, request):
    file.write_text(json.dumps(request["hot_spots"] if call == "plan_programme" else request.get("cycles", request)))
    options = as_options(options_of(request))
    command = {
        "plan": ["plan", *options],
        "plan_corrosion": ["corrosion", *options],
        "plan_programme": ["plan", file, *options],
        "plan_system": ["system", file],
        "update_from_monitoring": ["monitor", "plan", file, *options],
    }[call]
    database = [] if call == "plan_corrosion" else ["--database", database_path]
    result = run_cli(*command, *database, "--format", "json")
    assert result.code == 0, result.err
    return json.loads(result.out)


@pytest.fixture(params=["http", "command line"])
def answers(request, client, database_path, tmp_path):
    """The plans of a file's two requests. Of a system or a programme it is the last hot spot's."""

    def answer(call, fields):
        if request.param == "http":
            whole = over_http(client, call, fields)
        else:
            whole = on_the_command_line(database_path, tmp_path / "request.json", call, fields)
        if "after" in whole:
            return as_plan(whole["after"] | {"notices": whole["notices"]})
        return as_plan(whole["plans"][-1] if "plans" in whole else whole)

    def both(name, **more):
        file = json.loads((FILES / f"{name}.json").read_text())
        calls = file["call"].split(", then ")
        return answer(calls[0], file["base"] | more), answer(calls[-1], file["changed"] | more)

    return both


def said(plan, code, level=None):
    return " ".join(each["message"] for each in plan.notices if each["code"] == code and level in (None, each["level"]))


def test_a_crack_longer_than_the_models_is_not_met(answers):
    short, long = answers("long-crack")
    assert (short.status, long.status) == ("not_met", "not_met")
    assert "500 mm long" in said(long, "crack_beyond_model", "danger")


def test_a_depth_does_not_hide_a_length(answers):
    by_length, with_depth = answers("depth-hides-length")
    assert with_depth.status != "met"
    assert said(with_depth, "crack_beyond_model", "danger")
    assert next_year(with_depth) <= next_year(by_length)


def test_a_crack_in_place_is_looked_at_again(answers):
    clean, cracked = answers("crack-in-place")
    assert (clean.inspection_years, cracked.inspection_years) == ([], [20, 25])
    assert "within 5 years" in said(cracked, "backstop")


def test_a_crack_past_the_repair_depth_is_due_for_repair(answers):
    left, due = answers("past-repair-depth")
    assert (left.status, due.status, next_year(due)) == ("met", "in_doubt", 16)
    assert "3 mm deep, which is past the repair depth of 1 mm" in said(due, "repair_due", "danger")


def test_a_repair_does_not_hide_a_surprise(answers):
    _, repaired = answers("repair-hides-surprise", method="direct")
    assert (repaired.status, repaired.inspection_years) == ("in_doubt", [18, 24])
    assert said(repaired, "surprising_outcome", "danger")
    assert "12 / 2, in whole years, is 6" in said(repaired, "backstop")


@pytest.mark.parametrize("name", ["deeper-repaired", "fracture-after-repair", "system-flooded"])
def test_worse_news_is_followed_up_no_later(answers, name):
    base, worse = answers(name, method="direct")
    assert next_year(worse) <= next_year(base) < 30


@pytest.mark.parametrize("name", ["history-without-method", "system-repaired-size"])
def test_what_is_written_more_shortly_has_the_same_plan(answers, name):
    in_full, shortly = answers(name)
    assert (shortly.inspection_years, shortly.status) == (in_full.inspection_years, in_full.status)
    assert shortly.inspection_years


def test_a_record_already_holds_the_load_changes_before_it(answers):
    steady, changed = answers("load-change-twice")
    assert next_year(changed) <= min(next_year(steady), 23)
    assert said(changed, "record_holds_load_change")


def test_a_reading_after_a_renewal_is_the_new_plates(answers):
    renewed, read = answers("reading-after-renewal")
    assert next_year(renewed) == next_year(read) == 28


def test_a_reading_asks_for_the_coating_life(answers):
    given, not_given = answers("coating-not-given")
    assert "Give the coating life" in said(not_given, "coating_not_given", "caution")
    assert not said(given, "coating_not_given")


def test_campaigns_keep_the_longest_interval(answers):
    for plan in answers("campaigns-longest-interval"):
        assert max(end - start for start, end in itertools.pairwise([0, *plan.inspection_years, 20])) <= 5


def test_a_robust_hot_spot_has_the_same_verdict_in_a_system(answers):
    alone, in_system = answers("system-robust", method="direct")
    assert alone.status == in_system.status == "not_met"


def test_a_field_without_effect_is_named(answers):
    plain, with_field = answers("field-dropped")
    assert "max_threshold" in said(with_field, "field_not_used")
    assert not said(plain, "field_not_used")
