"""An engineer's recorded decisions."""

import io
import json

import openpyxl
import pytest
from support import refusal, run_cli, workbook

import genrbi

REGISTER = b"""id,detail,t,fatigue life,Collapse probability
A,F,25,100,0.01
B,T,40,100,0.02
C,F,25,40,0.001
"""
LOG = b"""id,date,method,result,remarks
A,2024-05-01,MPI,NRI,Linear indication; ground flush at build
B,2024-05-02,MPI,NRI,Linear indication at 6 o'clock
"""
DATES = {"commissioned_year": 2020, "current_year": 2025}
SIGNED = {"by": "Structural engineer", "date": "2025-03-01", "reason": "Checked against the as-built record"}
ACCEPT = {"id": "A", "decision": "accept", "notice": "finding_not_read", **SIGNED}
HEADER = ["id", "decision", "notice", "years", "by", "date", "reason"]


def years(name, *given, **changes):
    return {"id": name, "decision": "inspect_in", "years": list(given), **SIGNED, **changes}


def planned(database, *decisions, log=LOG, **options):
    return genrbi.plan_programme(database, REGISTER, log=log, decisions=list(decisions), **DATES | options)


def by_id(programme):
    return {plan["hot_spot"]["id"]: plan for plan in json.loads(json.dumps(programme.to_dict()))["plans"]}


def codes(plan, level):
    return {notice["code"] for notice in plan["notices"] if notice["level"] == level}


def test_accepting_clears_one_doubt_on_one_row_and_shows_the_risk_left(database):
    before, plans = by_id(planned(database)), by_id(planned(database, ACCEPT))
    assert "finding_not_read" in codes(before["A"], "danger")
    assert (plans["A"]["status"], plans["B"]) == ("met", before["B"])
    clean = {"year": 2024, "outcome": "no_indication", "ndt": "mpi_underwater"}
    hot_spot = {"detail": "F", "thickness_mm": 25, "fatigue_life_years": 100, **DATES}
    expected = database.plan(hot_spot, history=[clean])
    cracked = database.evaluate(
        hot_spot, history=[clean | {"outcome": "indication"}], inspection_years=expected.inspection_years
    )
    (decision,) = plans["A"]["decisions"]
    assert plans["A"]["inspection_years"] == expected.inspection_years
    assert decision.items() >= (SIGNED | {"state": "applied"}).items()
    assert decision["peak_probability"] == pytest.approx(max(expected.annual_failure_probability))
    assert decision["peak_if_cracked"] == pytest.approx(max(cracked.annual_failure_probability), rel=1e-3)


def test_partial_access_gets_no_credit_whatever_is_accepted(database):
    log = LOG.replace(b"ground flush at build", b"only 60% of weld accessible")
    plan = by_id(planned(database, ACCEPT, ACCEPT | {"notice": "no_credit"}, log=log))["A"]
    assert not plan["hot_spot"]["history"]


def test_each_of_two_doubts_needs_its_own_decision(database):
    log = LOG + b"A,2025-01-05,MPI,NRI,Crack 12 mm deep\n"
    undecided = by_id(planned(database, log=log))["A"]
    for decisions in ([ACCEPT], [ACCEPT, ACCEPT]):
        first = planned(database, *decisions, log=log)
        for plan in (by_id(first)["A"], by_id(genrbi.plan_programme(database, first.to_dict()))["A"]):
            assert (plan["hot_spot"], plan["status"]) == (undecided["hot_spot"], undecided["status"])
            assert (plan["decisions"][0]["state"], "finding_not_read" in codes(plan, "danger")) == ("not_used", True)
    both = by_id(planned(database, ACCEPT, ACCEPT | {"reason": "That crack is on the next weld"}, log=log))["A"]
    assert (both["status"], len(both["hot_spot"]["history"])) == ("met", 2)


def test_no_decision_makes_a_passed_threshold_met(database):
    accepted = [ACCEPT | {"id": "C", "notice": code} for code in ("overdue", "threshold_not_met")]
    plan = by_id(planned(database, *accepted, years("C", 2035)))["C"]
    assert (plan["calendar_years"], plan["meets_threshold"], plan["status"]) == ([2035], False, "overdue")
    assert {"overdue", "threshold_not_met"} <= codes(plan, "danger")
    assert [each["state"] for each in plan["decisions"]] == ["recorded", "recorded", "applied"]
    assert plan["decisions"][2]["peak_over_threshold"] == pytest.approx(max(plan["annual_failure_probability"]) / 1e-4)


def test_a_decision_lapses_with_a_later_finding_or_a_missed_year(database):
    later = LOG + b"A,2025-06-01,MPI,NRI,\n"
    plan = by_id(planned(database, ACCEPT, years("A", 2030), log=later))["A"]
    assert [each["state"] for each in plan["decisions"]] == ["lapsed", "lapsed"]
    assert (plan["status"], "decision_lapsed" in codes(plan, "caution")) == ("in_doubt", True)
    missed = by_id(planned(database, years("C", 2025, 2035), current_year=2026))["C"]
    assert (missed["decisions"][0]["state"], missed["calendar_years"][0]) == ("lapsed", 2026)


def test_with_its_mark_a_decision_lapses_on_any_change_to_the_findings(database):
    marked = ACCEPT | {"findings": by_id(planned(database, ACCEPT))["A"]["decisions"][0]["findings"]}
    logs = {
        LOG + b"B,2025-06-01,MPI,NRI,\n": "applied",
        LOG.replace(b"ground flush at build", b"20 mm"): "lapsed",
        LOG + b"A,2022-06-01,MPI,Crack,\n": "lapsed",
    }
    for log, state in logs.items():
        assert by_id(planned(database, marked, log=log))["A"]["decisions"][0]["state"] == state


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"id": "Z"}, "id"),
        ({"decision": "waive"}, "decision"),
        ({"by": " "}, "by"),
        ({"date": "2190-01-01"}, "date"),
        ({"years": [2030]}, "years"),
        ({"decision": "inspect_in", "notice": None, "years": [2090]}, "years"),
    ],
)
def test_a_bad_decision_is_refused_by_its_row_and_loses_nothing_else(database, changes, field):
    programme = planned(database, ACCEPT, ACCEPT | {"id": "B"} | changes)
    assert [(error.row, error.field) for error in programme.errors] == [(2, f"decisions.{field}")]
    assert [plan["status"] for plan in by_id(programme).values()] == [
        "met",
        by_id(planned(database))["B"]["status"],
        "overdue",
    ]


def test_a_file_a_sheet_and_a_list_are_alike_on_every_face(database, database_path, client, tmp_path):
    expected = by_id(planned(database, ACCEPT, years("C", 2025, 2027)))
    rows = [HEADER, ["a", "Accept", "[finding_not_read]", "", *SIGNED.values()]]
    rows += [["C", "Inspect in", "", "2025 2027", *SIGNED.values()]]
    table = "\n".join(map(";".join, rows)).encode()
    day_first = table.replace(b"2025-03-01", b"01/03/2025") + b"\nZ;accept;overdue;;Engineer;31/03/2025;Gone"
    assert by_id(genrbi.plan_programme(database, REGISTER, log=LOG, decisions=day_first, **DATES)) == expected
    book = workbook(Register=[line.split(",") for line in REGISTER.decode().splitlines()], Decisions=rows)
    assert by_id(genrbi.plan_programme(database, book, log=LOG, **DATES)) == expected
    files = {"file": REGISTER, "log": LOG, "decisions": table}
    assert client.post("/v1/plans", params=DATES, files=files).json()["plans"] == list(expected.values())
    for name, content in files.items():
        (tmp_path / f"{name}.csv").write_bytes(content)
    command = ("plan", tmp_path / "file.csv", "--log", tmp_path / "log.csv", "--decisions", tmp_path / "decisions.csv")
    command += ("--commissioned-year", 2020, "--current-year", 2025, "--database", database_path, "--format")
    assert json.loads(run_cli(*command, "json").out)["plans"] == list(expected.values())
    sheet = openpyxl.load_workbook(io.BytesIO(run_cli(*command, "xlsx").data))["Decisions"]
    assert [row[0] for row in sheet.values][1:] == ["A", "C"]
    assert "more than once" in run_cli(*command, "json", "--decisions", tmp_path / "log.csv").err
    assert SIGNED["reason"] in run_cli(*command, "html").out
    assert refusal(genrbi.plan_programme, database, REGISTER, decisions=b"id,decision\nA,accept").field == "decisions"


def test_a_saved_programme_keeps_its_decisions_and_judges_them_again(database):
    first = planned(database, ACCEPT, years("C", 2025, 2035))
    assert by_id(genrbi.plan_programme(database, first.to_dict())) == by_id(first)
    later = by_id(genrbi.plan_programme(database, first.to_dict(), current_year=2026))
    assert [later[name]["decisions"][0]["state"] for name in "AC"] == ["applied", "lapsed"]
    assert later["C"]["calendar_years"][0] == 2026
    replaced = genrbi.plan_programme(database, first.to_dict(), decisions=[ACCEPT])
    assert "decisions" not in by_id(replaced)["C"]
    assert any("those on C are no longer used" in warning for warning in replaced.warnings)


def test_decided_years_stand_under_limits_and_count_against_them(database):
    plans = by_id(planned(database, years("A", 2025, 2030), campaign_capacity=1, cost_campaign=0.01))
    assert plans["A"]["calendar_years"] == [2025, 2030]
    assert not {2025, 2030} & {*plans["B"]["calendar_years"], *plans["C"]["calendar_years"]}


def test_a_system_takes_decisions(database):
    decisions = [ACCEPT, years("B", 2027, 2033), years("C", 2090)]
    system = genrbi.plan_system(database, REGISTER, log=LOG, decisions=decisions, system_threshold=1e-5, **DATES)
    plans = by_id(system)
    assert "finding_not_read" in codes(plans["A"], "info")
    assert plans["B"]["calendar_years"] == [2027, 2033]
    assert [(error.row, error.field) for error in system.errors] == [(3, "decisions.years")]
    assert by_id(genrbi.plan_system(database, system.to_dict())) == plans
