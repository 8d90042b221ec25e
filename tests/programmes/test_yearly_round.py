"""The report, feeding a programme back, and comparing two."""

import hashlib
import io
import json

import openpyxl
import pytest
from support import HOT_SPOT, refusal, run_cli

import genrbi

REGISTER = b"""id,detail,t,fatigue life,Tank,Collapse probability,Remark
A,F,25,60,=1+1,0.01,
B,T,40,90,aft,0.02,crack seen at the toe
C,F,25,110,aft,0.001,
"""
LOG = b"id,date,method,result\nA,2023-05-01,MPI,no indication\n"
DATES = {"commissioned_year": 2020, "current_year": 2024}


def planned(database, register=REGISTER, log=LOG, **options):
    return genrbi.plan_programme(database, genrbi.read_register(register, log=log), **DATES | options)


def test_a_programme_fed_back_keeps_its_plans_its_doubts_and_its_refused_rows(database, client):
    first = planned(database, REGISTER + b"D,F,,60,aft,0,\n", cost_campaign=0.02, structure="Hull 7").to_dict()
    again = client.post("/v1/plans", json=first).json()
    assert [plan["status"] for plan in again["plans"]] == ["met", "in_doubt", "met"]
    for part in ("plans", "programme", "errors", "notices", "account"):
        assert again[part] == json.loads(json.dumps(first[part]))
    assert [file["role"] for file in again["record"]["files"]] == ["register", "log", "programme"]
    later = client.post("/v1/plans?current_year=2035", json=first).json()
    assert later["plans"][0]["status"] == "overdue"
    assert client.post("/v1/system", json=first).json()["field"] == "programme"


def test_a_system_fed_back_gives_the_same_plan(database, client):
    options = DATES | {"correlation": 0.4, "system_threshold": 1e-5, "survey_interval_years": 5}
    first = client.post("/v1/system", params=options, files={"file": REGISTER, "log": LOG}).json()
    again = genrbi.plan_system(database, first).to_dict()
    assert any(plan["inspection_years"] for plan in first["plans"])
    for part in ("plans", "annual_system_failure_probability", "notices", "status"):
        assert again[part] == first[part]
    assert genrbi.compare_programmes(first, again).unchanged == 3


def test_the_report_can_be_audited(database_path, tmp_path):
    (tmp_path / "r.csv").write_bytes(REGISTER)
    (tmp_path / "l.csv").write_bytes(LOG)
    command = ("plan", tmp_path / "r.csv", "--log", tmp_path / "l.csv", "--database", database_path)
    command += ("--commissioned-year", 2020, "--current-year", 2024, "--structure", "<b>Hull", "--format")
    plans = json.loads(run_cli(*command, "json").out)["plans"]
    book = openpyxl.load_workbook(io.BytesIO(run_cli(*command, "xlsx").data))
    summary = dict(book["Summary"].values)
    assert summary["SHA-256 of the log, l.csv"] == hashlib.sha256(LOG).hexdigest()
    assert isinstance(summary["Saving as a share"], float)
    work = sorted(
        (year, plan["hot_spot"]["id"], "mpi_above_water") for plan in plans for year in plan["calendar_years"]
    )
    assert [row[:3] for row in book["Work lists"].values][1:] == work
    assert [row[:3] for row in book["History"].values][1:] == [("A", 2023, "2023-05-01")]
    risks = [row[-1] for row in book["Ranking"].values][1:]
    weighted = zip(plans, (0.01, 0.02, 0.001), strict=True)
    expected = [plan["probability_if_not_inspected"] * collapse for plan, collapse in weighted]
    assert risks == pytest.approx(sorted(expected, reverse=True))
    assert list(book["Costs"].values)[1] == (3, 0.001, 0.01, 1, 0.05)
    assert all(sheet.freeze_panes and sheet.auto_filter.ref for sheet in book if sheet.title != "Summary")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    page = run_cli(*command, "html").out
    assert all(text in page for text in ("&lt;b&gt;Hull", hashlib.sha256(REGISTER).hexdigest(), "Approved by"))


def codes(changes):
    return {(notice.code, name) for notice in changes.notices for name in notice.ids or [notice.id]}


def test_a_comparison_tells_inputs_from_findings(database):
    cracked = LOG + b"B,2024-01-05,MPI,crack repaired\n"
    changes = genrbi.compare_programmes(
        planned(database), planned(database, REGISTER.replace(b",60,", b",120,"), cracked)
    )
    assert [(each.id, each.causes) for each in changes.hot_spots] == [("A", ["inputs"]), ("B", ["findings"])]
    assert [(each.field, each.old, each.new) for each in changes.hot_spots[0].inputs] == [
        ("fatigue_life_years", 60, 120)
    ]
    assert ("inspection_put_off", "A") in codes(changes)
    assert changes.unchanged == 1


def test_a_comparison_names_what_was_missed_or_lost(database):
    cracked = LOG + b"B,2024-01-05,MPI,crack repaired\n"
    later = planned(database, REGISTER.replace(b"C,F,25", b"C,F,"), current_year=2031)
    changes = genrbi.compare_programmes(planned(database, log=cracked), later)
    assert {("inspection_missed", "A"), ("finding_removed", "B"), ("hot_spot_gone", "C")} <= codes(changes)


def test_another_database_is_named_on_every_face(database, client, tmp_path):
    old = genrbi.plan_programme(database, [HOT_SPOT]).to_dict()
    new = json.loads(json.dumps(old)) | {"database": "another"}
    new["plans"][0]["inspection_years"] = [3, 9]
    for name, programme in (("old", old), ("new", new)):
        (tmp_path / name).write_text(json.dumps(programme))
    expected = genrbi.compare_programmes(old, new).to_dict()
    assert expected["hot_spots"][0]["causes"] == ["database"]
    assert client.post("/v1/compare", json={"old": old, "new": new}).json() == expected
    assert client.post("/v1/compare", files={n: (tmp_path / n).read_bytes() for n in ("old", "new")}).json() == expected
    assert json.loads(run_cli("compare", tmp_path / "old", tmp_path / "new", "--format", "json").out) == expected
    assert refusal(genrbi.compare_programmes, old, {"plans": [{}]}).field.startswith("new.plans[0]")


CRACK = {"year": 2023, "outcome": "measured", "depth_mm": 1}


def compared(database, old, new):
    hot_spot = HOT_SPOT | DATES | {"history": [CRACK]}
    return genrbi.compare_programmes(*(genrbi.plan_programme(database, [hot_spot | each]) for each in (old, new)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({}, {"history": [CRACK | {"date": "2023-01-02"}]}),
        ({}, {"history": [CRACK | {"year": 3, "cause_removed": False}]}),
        ({"history": [CRACK, CRACK]}, {}),
        ({}, {"fdf": None, "fatigue_life_years": 60, "detail": " f", "current_year": 4}),
        ({"campaign_years": [2026, 2025]}, {"campaign_years": [5, 6]}),
    ],
    ids=["a day", "a year of service", "logged twice", "other spellings", "campaigns"],
)
def test_the_same_thing_spelt_in_another_way_is_no_change(database, old, new):
    changes = compared(database, old, new)
    assert (changes.unchanged, changes.hot_spots, changes.notices) == (1, [], [])


@pytest.mark.parametrize(
    "history",
    [
        [],
        [CRACK | {"date": "2023-01-03"}],
        [CRACK | {"depth_mm": 0.9}],
        [CRACK | {"year": 2022}],
        [CRACK | {"sizing_std_mm": 0.5}],
        [CRACK | {"outcome": "repaired"}],
    ],
)
def test_a_crack_that_is_told_differently_is_still_a_danger(database, history):
    changes = compared(database, {"history": [CRACK | {"date": "2023-01-02"}]}, {"history": history})
    assert ("finding_removed", "danger") in [(notice.code, notice.level) for notice in changes.notices]


def test_a_column_that_an_earlier_release_only_carried_through_is_no_change(database):
    old = planned(database).to_dict()
    for plan in old["plans"]:
        del plan["probability_if_not_inspected"], plan["hot_spot"]["collapse_probability"]
    assert genrbi.compare_programmes(old, planned(database)).unchanged == 3
    (change,) = genrbi.compare_programmes(old, planned(database, REGISTER.replace(b",0.02,", b",0.2,"))).hot_spots
    assert (change.id, [each.field for each in change.inputs]) == ("B", ["collapse_probability"])


def test_one_result_without_a_day_does_not_stand_for_two(database):
    twice = [CRACK | {"date": "2023-01-02"}, CRACK | {"date": "2023-02-02"}]
    (change,) = compared(database, {"history": twice}, {}).hot_spots
    assert (len(change.findings_removed), change.findings_added) == (1, [])


def test_python_takes_what_the_command_line_takes(database, tmp_path):
    first = planned(database, cost_campaign=0.02, structure="Hull 7").to_dict()
    files = {"register.csv": REGISTER, "log.csv": LOG, "saved.json": json.dumps(first).encode()}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    saved = tmp_path / "saved.json"
    of_files = {"log": tmp_path / "log.csv", "decimal": "point", "cost_campaign": 0.02, **DATES}
    again = [genrbi.plan_programme(database, each) for each in (first, saved, str(saved), genrbi.read_register(saved))]
    for programme in (*again, genrbi.plan_programme(database, tmp_path / "register.csv", **of_files)):
        assert programme.to_dict()["plans"] == first["plans"]
        assert programme.summary == first["programme"]
    assert again[0].record.structure == "Hull 7"
    assert genrbi.plan_programme(database, saved, cost_campaign=0).summary["campaigns"] is None
    assert genrbi.check_register(database, saved).hot_spots == 3
    assert genrbi.plan_programme(database, json.dumps([HOT_SPOT]).encode()).summary["hot_spots"] == 1

    assert refusal(genrbi.plan_programme, database, saved, log=LOG).field == "log"
    assert refusal(genrbi.plan_programme, database, HOT_SPOT).field == "hot_spots"
    assert refusal(genrbi.plan_programme, database, tmp_path / "absent.csv").field == "register"
    assert refusal(genrbi.read_register, b"[]").field == "register"


def test_a_saved_history_past_the_limit_is_refused(database):
    saved = planned(database).to_dict()
    saved["plans"][0]["hot_spot"]["history"] *= 100_000
    assert refusal(genrbi.compare_programmes, saved, saved).field == "hot_spot.history"
