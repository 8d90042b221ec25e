"""A work pack goes to the field, and comes back as a log."""

import csv
import datetime
import io
import json

import openpyxl
import pytest
from support import refusal, run_cli

import genrbi

REGISTER = b"""Hot spot,Description,Leg,Depth (m),Zone,S-N curve,t,Fatigue life,NDT method,Collapse probability
A,=K-joint,A1,12,Submerged,F,25,60,ACFM,0.01
-B,<b>Brace,A2,30,Submerged,T,40,70,,0.02
007,Stub,B1,-8,Atmospheric,F,25,45,MPI,0.001
"""
LOG = b"""Hot spot,Date,Method,Result,Depth (mm),Remarks
A,2021-05-01,ACFM,Ground out,1.5,At the chord toe
-B,2021-05-02,ACFM,NRI,,
"""
DATES = {"commissioned_year": 2018, "current_year": 2026}
RESULTS = ["Date", "Result", "Depth (mm)", "Length (mm)", "Remaining thickness (mm)", "Remarks"]


def planned(database, *logs, register=REGISTER, **options):
    return genrbi.plan_programme(database, register, log=[LOG, *logs], **DATES | options)


def by_id(programme):
    return {plan["hot_spot"]["id"]: plan for plan in programme.to_dict()["plans"]}


def filled(pack, form, results):
    """As an inspector fills it in. `results` has the cells of each hot spot that was seen to."""
    if form == "csv":
        rows = list(csv.DictReader(io.StringIO(pack.render("csv").decode("utf-8-sig"))))
        file = io.StringIO()
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(row | results.get(row["Hot spot"].lstrip("'"), {}) for row in rows)
        return file.getvalue().encode()
    book, file = openpyxl.load_workbook(io.BytesIO(pack.render("xlsx"))), io.BytesIO()
    for row in list(book["Work pack"])[1:]:
        for title, cell in results.get(row[0].value, {}).items():
            row[pack.columns.index(title)].value = cell
    book.save(file)
    return file.getvalue()


@pytest.fixture(scope="module")
def programme(database):
    return planned(database)


@pytest.fixture(scope="module")
def pack(database, programme):
    return genrbi.work_pack(programme, database=database)


def test_a_pack_tells_the_inspector_in_the_owners_words(programme, pack):
    rows = {row["Hot spot"]: row for row in pack.rows}
    plans = by_id(programme)
    assert (pack.year, rows.keys()) == (2026, {"A", "-B", "007"})
    assert pack.columns[-6:] == RESULTS
    assert not any(row[title] for row in pack.rows for title in RESULTS)
    assert [rows[name]["Method"] for name in plans] == ["ACFM", "ACFM", "MPI"]
    assert (rows["A"]["Description"], rows["A"]["Leg"], rows["A"]["Register's Depth (m)"]) == ("=K-joint", "A1", "12")
    assert rows["A"]["Last finding"] == "2021-05-01 ACFM: Ground out, 1.5 mm deep"
    assert rows["A"]["Last remark"] == "2021-05-01: At the chord toe"
    assert rows["007"]["Last finding"] == "None on record"
    assert [rows[name]["Due"] for name in plans] == [plan["due_year"] + 2018 for plan in plans.values()]
    risk = {name: plan["probability_if_not_inspected"] for name, plan in plans.items()}
    risk = {name: risk[name] * weight for name, weight in {"A": 0.01, "-B": 0.02, "007": 0.001}.items()}
    assert list(rows) == sorted(risk, key=risk.get, reverse=True)


def test_the_workbook_has_lists_and_text_stays_text(pack):
    sheet = openpyxl.load_workbook(io.BytesIO(pack.render("xlsx")))["Work pack"]
    lists = [each.formula1 for each in sheet.data_validations.dataValidation if each.type == "list"]
    assert any("No indication" in words and "Not inspected" in words for words in lists)
    assert all(cell.data_type != "f" for row in sheet for cell in row)
    assert b",'=K-joint," in pack.render("csv")
    assert b"&lt;b&gt;Brace" in pack.render("html")


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_blank_pack_changes_nothing(database, programme, pack, form):
    again = planned(database, pack.render(form))
    assert not again.errors
    assert again.warnings == programme.warnings
    assert genrbi.compare_programmes(programme, again).unchanged == 3


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_filled_pack_is_the_same_as_rows_in_the_log(database, pack, form):
    day = datetime.date(2026, 6, 30)
    results = {"-B": {"Date": day, "Result": "Crack left in place", "Depth (mm)": 2, "Remarks": "Near the saddle"}}
    results["007"] = {"Date": day, "Result": "No indication", "Method": "CVI"}
    rows = b"-B,2026-06-30,ACFM,Crack left in place,2,Near the saddle\n007,2026-06-30,CVI,NRI,,\n"
    from_pack = by_id(planned(database, filled(pack, form, results), current_year=2027))
    from_log = by_id(genrbi.plan_programme(database, REGISTER, log=LOG + rows, **DATES | {"current_year": 2027}))
    for name, plan in from_pack.items():
        assert [plan[key] for key in ("hot_spot", "inspection_years", "status")] == [
            from_log[name][key] for key in ("hot_spot", "inspection_years", "status")
        ]
    assert from_pack["-B"]["log"][-1]["remark"] == "Near the saddle"
    assert (from_pack["A"]["status"], from_pack["A"]["calendar_years"][0]) == ("overdue", 2027)


@pytest.mark.parametrize(
    "cells",
    [
        {"Date": "2026-06-30"},
        {"Result": "Repaired"},
        {"Depth (mm)": "3"},
        {"Date": "June", "Result": "No indication"},
        {"Date": "2026-06-30", "Result": "OK"},
        {"Date": "2026-06-30", "Result": "Repaired", "Depth (mm)": "deep"},
    ],
)
def test_a_bad_row_is_refused_by_its_row_and_loses_no_other(database, pack, cells):
    clean = {"Date": "2026-06-30", "Result": "No indication"}
    again = planned(database, filled(pack, "csv", {"A": cells, "-B": clean}))
    (error,) = again.errors
    row = [each["Hot spot"] for each in pack.rows].index("A") + 2
    assert error.id == "A"
    assert "log number 2" in error.message
    assert f"{row} " in error.message
    assert by_id(again)["-B"]["hot_spot"]["history"][-1]["date"] == "2026-06-30"


@pytest.mark.parametrize(
    ("remark", "is_credited", "is_doubted"),
    [
        ("Coating cracked", True, False),
        ("Only 60% of weld accessible", False, False),
        ("CVI in lieu of ACFM", False, False),
        ("ROV video only", False, False),
        ("Carried over to 2027", False, False),
        ("Crack at toe?", False, True),
        ("Bubbles from weld toe", False, True),
    ],
)
def test_a_remark_beside_a_clean_result(database, pack, remark, is_credited, is_doubted):
    cells = {"Date": "2026-06-30", "Result": "No indication", "Remarks": remark}
    again = planned(database, filled(pack, "csv", {"-B": cells}))
    plan = by_id(again)["-B"]
    assert (len(plan["hot_spot"]["history"]) == 2) == is_credited
    assert ("finding_not_read" in {notice["code"] for notice in plan["notices"]}) == is_doubted
    rows = genrbi.work_pack(again, plan["calendar_years"][0], database=database, decision_table=False).rows
    assert next(row["Last remark"] for row in rows if row["Hot spot"] == "-B") == f"2026-06-30: {remark}"


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("title", ["Attention", "Last remark", "If found", "Description"])
def test_a_crack_that_is_typed_over_the_packs_own_text_is_a_doubt(database, pack, form, title):
    cells = {"Date": "2026-06-30", "Result": "No indication", title: "Crack 6 mm deep at chord toe"}
    plan = by_id(planned(database, filled(pack, form, {"-B": cells})))["-B"]
    assert ("finding_not_read", "danger") in {(notice["code"], notice["level"]) for notice in plan["notices"]}
    assert (plan["log"][-1]["remark"], plan["log"][-1]["credited"]) == (cells[title], False)


def test_a_crack_told_in_a_row_that_is_otherwise_blank_is_a_doubt(database, pack):
    plan = by_id(planned(database, filled(pack, "csv", {"-B": {"Remarks": "crack seen, no time to size"}})))["-B"]
    assert ("finding_not_read", "danger") in {(notice["code"], notice["level"]) for notice in plan["notices"]}


@pytest.mark.parametrize("start", [{"commissioned_year": 2018}, {"commissioned_date": "2018-09-01"}])
def test_five_years_of_plan_pack_fill_and_plan_again(database, start):
    """Welds and a plate. One inspection is missed, one finds a crack, and the rest go as the pack foretold."""
    register = b"""Hot spot,Mechanism,Location,S-N curve,t,Fatigue life,Allowance,Corrosion rate,Coating life
    W1,Fatigue,Bow,F,25,40,,,\nW2,Fatigue,Stern,T,30,35,,,\nW3,Fatigue,Deck,F1,20,50,,,\nP1,Corrosion,Tank,,16,,4,0.2,5"""
    packs, foretold, seen, missed = [], {}, [], []
    for year in range(2021, 2027):
        programme = genrbi.plan_programme(database, register, log=packs, current_year=year, **start)
        plans = by_id(programme)
        assert not programme.errors
        assert not {"column_not_read", "sheet_not_read"} & {n.code for n in programme.notices if n.level != "info"}
        assert sum(len(plan["hot_spot"]["history"] or ()) for plan in plans.values()) == len(seen)
        for name, sentence in foretold.items():
            assert int(sentence.split("next in ")[1][:4]) <= plans[name]["calendar_years"][0]
        assert all(plans[name]["status"] == "overdue" and year in plans[name]["calendar_years"] for name in missed)
        missed = []
        if year == 2026 or not any(year in plan["calendar_years"] for plan in plans.values()):
            continue
        pack = genrbi.work_pack(json.loads(json.dumps(programme.to_dict())), year, database=database)
        results = {}
        for row in pack.rows:
            name, sentences = row["Hot spot"], row["If found"].split(". ")
            if name == "W2" and not packs:
                missed.append(name)
                continue
            result, foretold[name] = {"Result": "No indication"}, sentences[0]
            if name == "P1":
                result = {"Result": "Gauged", "Remaining thickness (mm)": 15.9}
            elif name == "W1" and year > 2022 and "repaired" not in seen:
                result, foretold[name] = {"Result": "Repaired", "Depth (mm)": 0.8}, sentences[1]
            results[name] = {"Date": f"{year}-06-15", **result}
            seen.append(result["Result"].lower())
        packs.append(filled(pack, ("xlsx", "csv")[year % 2], results))
    assert len(packs) >= 4
    assert {"repaired", "gauged", "no indication"} == set(seen)


def test_every_face_gives_the_same_pack_and_takes_several_logs(database, database_path, client, programme, tmp_path):
    saved = json.dumps(programme.to_dict()).encode()
    year = max(by_id(programme)["A"]["calendar_years"])
    pack = genrbi.work_pack(saved, year, database=database)
    assert "earlier_campaign" in {notice.code for notice in pack.notices}
    done = filled(genrbi.work_pack(saved, database=database), "xlsx", {"A": {"Date": "2026-01-05", "Result": "NRI"}})
    for name, content in {"saved.json": saved, "r.csv": REGISTER, "log.csv": LOG, "done.xlsx": done}.items():
        (tmp_path / name).write_bytes(content)
    use = ("--database", database_path, "--format")
    assert run_cli("pack", tmp_path / "saved.json", "--year", year, *use, "csv").data == pack.render("csv")
    assert client.post(f"/v1/pack?year={year}&format=csv", content=saved).content == pack.render("csv")
    assert client.post(f"/v1/pack?year={year}", content=saved).json() == json.loads(pack.render("json"))

    expected = json.loads(json.dumps(planned(database, done).to_dict()))["plans"]
    assert len(expected[0]["hot_spot"]["history"]) == 2
    logs = ("--log", tmp_path / "log.csv", "--log", tmp_path / "done.xlsx")
    dates = ("--commissioned-year", 2018, "--current-year", 2026)
    by_command = json.loads(run_cli("plan", tmp_path / "r.csv", *logs, *dates, *use, "json").out)
    by_route = client.post("/v1/plans", params=DATES, files=[("file", REGISTER), ("log", LOG), ("log", done)]).json()
    for answer in (by_command, by_route):
        assert [plan["hot_spot"] for plan in answer["plans"]] == [plan["hot_spot"] for plan in expected]
        assert [file["role"] for file in answer["record"]["files"]] == ["register", "log", "log 2"]


def test_what_is_missing_from_a_pack_is_said(database):
    crowded = planned(database, register=REGISTER + b"D,,,,Submerged,F,,60,,0.1\n", campaign_capacity=2)
    pack = genrbi.work_pack(crowded, database=database, decision_table=False)
    assert len(pack.rows) == 2
    assert {"rows_refused", "not_in_pack"} <= {notice.code for notice in pack.notices}
    assert refusal(genrbi.work_pack, crowded, 2025).field == "year"
    assert refusal(genrbi.work_pack, b"[]").field.startswith("programme")


def test_a_system_has_packs_too(database):
    options = DATES | {"system_threshold": 1e-5, "correlation": 0.3}
    system = genrbi.plan_system(database, REGISTER, log=LOG, **options)
    pack = genrbi.work_pack(system, database=database)
    assert len(pack.rows) == len(system.campaigns[0].hot_spots)
    assert all(row["Leg"] and "repair" in row["If found"] for row in pack.rows)
    results = {row["Hot spot"]: {"Date": f"{pack.year}-06-30", "Result": "No indication"} for row in pack.rows}
    again = genrbi.plan_system(database, REGISTER, log=[LOG, filled(pack, "xlsx", results)], **options)
    assert again.campaigns[0].year > system.campaigns[0].year
