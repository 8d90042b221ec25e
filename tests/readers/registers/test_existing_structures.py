"""Synthetic files as owners keep them. Each expected plan is that of the same hot spot, stated field by field."""

import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from support import TINY_SPEC, refusal, run_cli, workbook

import genrbi
from genrbi._core.errors import TooLargeError

FILES = Path(__file__).with_name("files")
HEADER = "Hot spot,S-N curve,Thickness (mm),Fatigue life (years)"
REGISTER = f"{HEADER},Environment\nA,F,25,60,Air\nB,F,25,60,Seawater with CP\n"
IN_SERVICE = {"commissioned_year": 2015, "current_year": 2023}
LOG = "Hot spot,Date,Method,Result,Depth (mm),Remark\n"


@pytest.fixture(scope="module")
def plan(database):
    def content(source):
        return source.encode() if isinstance(source, str) else source

    def plan(register, log=None, words=None, reading=None, **options):
        read = genrbi.read_register(content(register), log=content(log), words=content(words), **(reading or {}))
        return genrbi.plan_programme(database, read, **options).to_dict()

    return plan


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def fields(answer, name):
    return [each["hot_spot"][name] for each in answer["plans"]]


def named(answer, code):
    """The messages of the cautions and dangers with this code."""
    return " ".join(n["message"] for n in answer["notices"] if n["code"] == code and n["level"] != "info")


def statuses(answer):
    return [each["status"] for each in answer["plans"]]


@pytest.mark.parametrize(
    ("name", "years", "code", "naming"),
    [
        ("required-dff.csv", [2, 3, 5, 7, 10, 14, 18], "below_required_dff", "DFF of 10"),
        ("dff-as-fdf.csv", [2, 4, 6, 9, 13, 18], "below_required_dff", "DFF of 10"),
        ("damage-only.csv", [4, 7, 11, 17], "damage_period", "20 years"),
        ("infinite-life.csv", [], "life_capped", "2000 years"),
        ("long-lives.csv", [], "life_capped", "2000 years"),
        ("zone.csv", [2, 4, 7, 10, 15], "zone_taken_as", "submerged zone is taken as seawater with CP"),
        ("field-unread.csv", [2, 3, 5, 7, 9, 12, 16], None, ""),
        ("two-row-header.xlsx", [3, 6, 10, 16], "worse_side", "Brace side"),
        ("unit-lost.xlsx", [4, 7, 11, 17], None, ""),
        ("hidden.xlsx", [2, 4, 6, 9, 13, 18], "hidden", "row 2"),
        ("continuation-sheet.xlsx", [4, 7, 11, 17], "sheet_not_read", "'Page 2'"),
        ("garbled.csv", [4, 7, 11, 17], "encoding_guessed", "cp1252"),
        ("libreoffice.ods", [4, 7, 11, 17], None, ""),
    ],
)
def test_the_first_plan_of_each_file(plan, name, years, code, naming):
    answer = plan(FILES / name, method="direct" if name == "zone.csv" else "checked")
    assert answer["plans"][0]["inspection_years"] == years
    assert naming in named(answer, code)
    assert name == "hidden.xlsx" or answer["errors"] == []


def test_a_calculated_life_under_service_life(plan):
    problem = refusal(plan, FILES / "listing-service-life.csv")
    assert "'SERVICE LIFE'" in problem.message
    settled = plan(FILES / "listing-service-life.csv", reading={"columns": "fatigue_life_years=SERVICE LIFE"})
    assert fields(settled, "fatigue_life_years") == [40, 25]
    assert statuses(plan("id,detail,t,DFF,Service life\nA,F,25,5,40\nB,F,25,5,25\n")) == ["in_doubt"] * 2
    assert named(plan("id,detail,t,Damage,Service life\nA,F,25,0.5,40\n"), "service_life_in_doubt")


def test_visual_inspections_are_not_credited_as_mpi(tmp_path):
    genrbi.build(TINY_SPEC | {"horizon_years": 60}, output=tmp_path / "default-horizon.h5")
    register = genrbi.read_register(FILES / "log-register.csv", log=FILES / "log-method.csv")
    programme = genrbi.plan_programme(genrbi.open_database(tmp_path / "default-horizon.h5"), register, **IN_SERVICE)
    [plan] = programme.to_dict()["plans"]
    assert (plan["inspection_years"], plan["overdue"]) == ([8, 11, 17], True)


def test_the_files_with_logs(plan):
    assert statuses(plan(FILES / "sheet-unread.xlsx", **IN_SERVICE)) == ["not_met"]
    answer = plan(FILES / "log-register.csv", FILES / "log-outcome.csv", **IN_SERVICE)
    assert answer["plans"] == []
    assert "cell C3 may mean no indication or not inspected" in answer["errors"][0]["message"]


@pytest.mark.parametrize(
    ("header", "cells", "life"),
    [
        ("Damage (25 years)", "0.5", 50),
        ("30-year fatigue damage", "0.5", 60),
        ("Annual damage", "0.0125", 80),
        ("Damage [1/yr]", "0.0125", 80),
        ("Miner's sum,Design life", "0.5,30", 60),
        ("Max. damage (%)", "50", 40),
        ("Damage chord,Damage brace", "0.1,0.5", 40),
        ("Life (chord),Life (brace)", "400,45", 45),
        ("Min life,Required DFF", "45,3", 45),
        ("Predicted fatigue life [yrs],Damage", "100,0.5", 40),
        ("FDF,Fatigue life", "10,45", 45),
        ("Fatigue damage", "0", 1e15),
        ("Fatigue life", "∞", 1e15),
    ],
)
def test_ways_to_give_the_life(plan, header, cells, life):
    assert fields(plan(f"id,detail,t,{header}\nA,F,25,{cells}\n"), "fatigue_life_years") == [life]


def test_a_dff_is_never_taken_for_a_missing_life(plan):
    answer = plan("id,detail,t,DFF,Fatigue life\nA,F,25,3,400\nB,F,25,10,\n")
    assert fields(answer, "fatigue_life_years") == [400]
    assert [(error["id"], error["field"]) for error in answer["errors"]] == [("B", "fatigue_life_years")]
    assert not named(answer, "below_required_dff")
    assert named(plan("id,detail,t,DFF\nA,F,25,3\n"), "dff_alone")
    assert statuses(plan("id,detail,t,DFF,Levetid (years)\nA,F,25,10,30\n")) == ["in_doubt"]
    assert "'Remaining life'" in refusal(plan, "id,detail,t,Required DFF,Remaining life\nA,F,25,10,30\n").allowed


@pytest.mark.parametrize(
    "header",
    [
        "Hot spot,S-N curve,Thickness (mm),Fatigue life,\n,,,Chord,Brace",
        ",,,Chord side,Brace side\nHot spot,S-N curve,Thickness (mm),Fatigue life,Fatigue life",
        "Hot spot,S-N curve,Thickness,Fatigue life,\n,,,Chord,Brace\n,,[mm],[years],[years]",
        "Hot,S-N,Plate,Design,Fatigue\nspot,curve,thickness,weight,life",
        "Hot spot,Geometry,,Results,\n,S-N curve,Thickness,Utilisation,Fatigue life",
        ",,,Remaining,Calculated\nHot spot,S-N curve,Thickness,life,life",
    ],
)
def test_headers_on_several_rows(plan, header):
    answer = plan(f"{header}\nA,T,25,400,45\n")
    assert (fields(answer, "fatigue_life_years"), fields(answer, "id"), answer["errors"]) == ([45], ["A"], [])


def test_one_blank_side_is_not_plainly_met(plan):
    assert statuses(plan("id,detail,t,Life chord,Life brace\nA,T,25,400,\nB,T,25,400,60\n")) == ["in_doubt", "met"]


def test_a_second_header(plan):
    again = f"{HEADER}\nA,F,25,60\n{HEADER.upper()}\nB,F,25,60\n"
    assert fields(plan(again), "id") == ["A", "B"]
    for second in (HEADER.replace("years", "months"), "Hot spot,S-N curve,Life,t", "Hot spot,Date,Result"):
        assert "cell A3" in refusal(plan, f"{HEADER}\nA,F,25,60\n{second}\nB,F,60,25\n").message


@pytest.mark.parametrize(
    ("cell", "detail", "environment"),
    [
        ("DNV F1", "F1", "air"),
        ("DNV-RP-C203 F 3", "F3", "air"),
        ("f-curve", "F", "air"),
        ("T (seawater with CP)", "T", "seawater_cp"),
        ("T-CP", "T", "seawater_cp"),
        ("FAT 71", "F", "air"),
        ("F2", "F3", "air"),
        ("T'", "T", "air"),
    ],
)
def test_class_spellings(plan, cell, detail, environment):
    answer = plan(f"{HEADER}\nA,{cell},25,60\n")
    assert (fields(answer, "detail"), fields(answer, "environment")) == ([detail], [environment])


@pytest.mark.parametrize(
    ("header", "cell", "status"),
    [
        ("Medium", "Seawater w/ CP", "in_doubt"),
        ("Verfahren", "CVI", "in_doubt"),
        ("Remark", "40 mm crack found in 2019", "in_doubt"),
        ("Life to through crack (yrs)", "12", "met"),
        ("Elevation (m)", "-30", "met"),
    ],
)
def test_an_unread_column_that_matters_is_named(plan, header, cell, status):
    content = f"{HEADER},{header}\nA,F,25,60,{cell}\n"
    answer = plan(content)
    assert header in named(answer, "column_not_read")
    assert statuses(answer) == [status]
    assert plan(content, words=f'[headers]\n"{header}" = ""')["warnings"] == []


def test_harmless_columns_raise_no_alarm(plan):
    answer = plan(f"{HEADER},Zone,Damage,Drawing,Note\nA,F,25,60,Bay 3,dent,D-12,no cracks or defects found\n")
    assert (statuses(answer), answer["errors"]) == (["met"], [])
    assert list(answer["plans"][0]["extra_columns"]) == ["Zone", "Damage", "Drawing", "Note"]


def test_titles_and_duplicates(plan):
    assert "Row 1" in named(plan(f"All joints in seawater\n{HEADER}\nA,F,25,60\n"), "text_not_read")
    assert statuses(plan(f"{HEADER}\nA,F,25,600\nA,F,25,40\nB,F,25,60\nB,F,25,90\n")) == ["in_doubt", "met"]


def test_what_a_workbook_shows_beside_its_cells(plan):
    def register(sheet):
        for row in rows(REGISTER):
            sheet.append(row)
        sheet["D2"].comment = Comment("Crack at the toe", "")

    def log(sheet):
        for row in rows(f"{LOG}B,2019-06-01,MPI,NRI,,\nB,2021-06-01,MPI,NRI,,"):
            sheet.append(row)
        for cell in sheet[3]:
            cell.font = Font(strike=True)

    answer = plan(workbook(Register=register, Log=log), commissioned_year=2015)
    assert statuses(answer)[0] == "in_doubt"
    assert [past["year"] for past in fields(answer, "history")[1]] == [2019]


def test_findings_on_a_sheet_that_is_no_log(plan):
    answer = plan(workbook(Register=rows(REGISTER), Anomalies=[["Weld", "Description"], ["b", "Toe crack, 30 mm"]]))
    assert statuses(answer) == ["met", "in_doubt"]
    assert answer["account"]["sheets_not_read"] == ["Anomalies"]


def test_every_log_is_read(plan):
    logs = {str(year): rows(f"{LOG}A,{year}-06-01,MPI,NRI,,") for year in (2019, 2021)}
    answer = plan(workbook(Register=rows(REGISTER), **logs), f"{LOG}A,2022-06-01,MPI,NRI,,", **IN_SERVICE)
    assert [past["year"] for past in fields(answer, "history")[0]] == [2019, 2021, 2022]


@pytest.mark.parametrize(
    ("word", "in_air", "under_water", "zone_unknown"),
    [
        ("MPI", "mpi_above_water", "mpi_underwater", "mpi_underwater"),
        ("A.C.F.M.", "mpi_above_water", "mpi_underwater", "mpi_underwater"),
        ("Eddy-current testing", "mpi_above_water", "mpi_underwater", "mpi_underwater"),
        ("MPI (underwater)", "mpi_underwater", "mpi_underwater", "mpi_underwater"),
        ("UT", "ultrasonic", "ultrasonic", "ultrasonic"),
        ("CVI + MPI", "visual_difficult", "visual_difficult", "visual_difficult"),
        ("GVI", "visual_difficult", None, "visual_difficult"),
        ("mpi good", "mpi_good", "mpi_good", "mpi_good"),
    ],
)
def test_methods_by_zone(plan, word, in_air, under_water, zone_unknown):
    log = LOG + "".join(f"{name},2019-06-01,{word},No defects found,,\n" for name in "ABC")
    answer = plan(f"{REGISTER}C,F,25,60,\n", log, **IN_SERVICE)
    assert [history and history[0]["ndt"] for history in fields(answer, "history")] == [
        in_air,
        under_water,
        zone_unknown,
    ]


def test_a_blank_method_is_named_and_never_flatters(plan):
    assert "hot spot's own" in named(plan(REGISTER, f"{LOG}A,2019,,NRI,,", **IN_SERVICE), "method_blank")
    answer = plan(REGISTER, f"{LOG}A,2019,CVI,NRI,,\nA,2021,,NRI,,", **IN_SERVICE)
    assert [past["ndt"] for past in fields(answer, "history")[0]] == ["visual_difficult"] * 2
    answer = plan(REGISTER, "id,Date,How,Result\nA,2019,CVI,NRI", **IN_SERVICE)
    assert fields(answer, "history")[0][0]["ndt"] == "visual_difficult"


@pytest.mark.parametrize("row", ["A,2021,MPI,Not inspected,,", "A,,,Deferred,,", "A,2021,MPI,NRI,,no access to toe"])
def test_what_was_not_inspected_gets_no_credit(plan, row):
    assert fields(plan(REGISTER, LOG + row, **IN_SERVICE), "history") == [None, None]


@pytest.mark.parametrize("result", ["OK", "NI", "No change", "No indication?", "Acceptable", ""])
def test_a_result_that_may_hide_a_crack_is_refused(plan, result):
    assert [error["id"] for error in plan(REGISTER, f"{LOG}A,2021,MPI,{result},,", **IN_SERVICE)["errors"]] == ["A"]


def test_a_remark_that_contradicts_a_clean_result(plan):
    log = f"{LOG}A,2019,MPI,NRI,,small crack at 3 o'clock\nB,2017,MPI,NRI,,no cracks"
    assert statuses(plan(REGISTER, log, commissioned_year=2015)) == ["in_doubt", "met"]


def test_ids_that_nearly_match(plan):
    register = f"{HEADER}\nN1-B1,F,25,200\nN2-B1,F,25,200\n0030,F,25,200\nK77,F,25,200\n"
    log = f"{LOG}n1-b1,2019,MPI,NRI,,\nN2 B1,2019,MPI,Measured,2,\n30,2019,MPI,Repaired,,\n"
    answer = plan(register, log, commissioned_year=2015)
    assert [bool(history) for history in fields(answer, "history")] == [True, False, False, False]
    assert statuses(answer) == ["met", "in_doubt", "in_doubt", "met"]
    assert (
        statuses(plan(register, f"{LOG}K77,2017,MPI,NRI,,\n,2019,MPI,Measured,2,", commissioned_year=2015))[3]
        == "in_doubt"
    )


@pytest.mark.parametrize("again", ["A,2019-06-01,ACFM,NRI,,", "a,1 June 2019,,No indication,,", "A,2019,MPI,NRI,,"])
def test_one_inspection_logged_twice_counts_once(plan, again):
    options = {"commissioned_date": "2015-03-01", "current_year": 2020}
    once = f"{LOG}A,2019-06-01,MPI,NRI,,\n"
    risks = [plan(REGISTER, log, **options)["plans"][0]["annual_failure_probability"] for log in (once, once + again)]
    assert risks[0] == risks[1]


def test_an_inspection_at_age_3_1_is_credited_at_3(plan, database):
    register = f"{HEADER},Commissioned\nA,F,25,60,2015-12-01\n"
    [dated] = plan(register, f"{LOG}A,2019-01-10,mpi_above_water,NRI,,", current_year=2019)["plans"]
    history = [{"year": 3, "outcome": "no_indication"}]
    expected = database.plan(detail="F", thickness_mm=25, fdf=3, history=history, current_year=4)
    assert dated["annual_failure_probability"] == expected.annual_failure_probability
    assert dated["hot_spot"]["history"][0]["date"] == "2019-01-10"
    assert database.plan(dated["hot_spot"]).annual_failure_probability == expected.annual_failure_probability


def test_other_dates_settle_the_order_of_day_and_month(plan):
    answer = plan(REGISTER, f"{LOG}A,03/04/2019,MPI,NRI,,\nB,25/04/2019,MPI,NRI,,", **IN_SERVICE)
    assert fields(answer, "history")[0][0]["date"] == "2019-04-03"


def test_serial_dates_in_a_1904_workbook(plan):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Log=[["id", "Date", "Result"], ["A", 42155, "NRI"]])))
    book.epoch = CALENDAR_MAC_1904
    book.save(saved := io.BytesIO())
    assert fields(plan(REGISTER, saved.getvalue(), **IN_SERVICE), "history")[0][0]["date"] == "2019-06-01"


def test_an_owners_own_words(plan):
    words = """
        headers = { Knoten = "id", Kurve = "detail", Dicke = "thickness_mm", Jahre = "fatigue_life_years", \
Lage = "zone", Datum = "date", Verfahren = "ndt", Befund = "outcome" }
        environments = { "unter Wasser" = "submerged" }
        methods = { MP = "MPI" }
        results = { "o.B." = "no_indication" }
    """
    register = "Knoten;Kurve;Dicke [cm];Jahre;Lage\nB;F;2,5;60;Unter Wasser\n"
    [theirs] = plan(register, "Knoten;Datum;Verfahren;Befund\nB;17.06.2019;MP;o. B.\n", words, **IN_SERVICE)["plans"]
    ours = plan(REGISTER, f"{LOG}B,2019-06-17,mpi_underwater,No indication,,", **IN_SERVICE)["plans"][1]
    assert theirs["hot_spot"] == ours["hot_spot"]
    assert refusal(plan, register, words='[headers]\nKurve = "curve"').field == "words.headers.kurve"


def test_the_account(plan):
    answer = plan(f"{HEADER},Env,Drawing\nA,F,25,60,In air,1\nB,F,25,60,,2\n", environment="seawater_cp")
    [table] = answer["account"]["files"]
    assert [(c["letter"], c["field"], c["unit"]) for c in table["columns"]][2:] == [
        ("C", "thickness_mm", "mm"),
        ("D", "fatigue_life_years", "years"),
        ("E", "environment", None),
        ("F", None, None),
    ]
    assert answer["account"]["options_overridden"] == [{"field": "environment", "value": "seawater_cp", "rows": 1}]
    assert {"field": "environment", "value": "seawater_cp", "source": "option", "rows": 1} in answer["account"][
        "defaults"
    ]
    assert {"field": "stress_cov", "value": 0.25, "source": "default", "rows": 2} in answer["account"]["defaults"]


def test_a_small_file_cannot_make_a_vast_programme(plan):
    header = ",".join(f"{'note ' * 30}{number}" for number in range(150))
    with pytest.raises(TooLargeError, match="carried through"):
        plan(f"detail,t,fdf,{header}\n" + "F,25,3\n" * 30_000)


def test_an_old_jacket_on_every_face(plan, client, database_path):
    options = {"commissioned_year": 2001, "service_life_years": 40, "current_year": 2026}
    register = FILES / "old-jacket.csv"
    log = FILES / "field-log.csv"
    answer = plan(register, log, **options)
    outcomes = [history[0]["outcome"] for history in fields(answer, "history") if history]
    assert outcomes[6:] == [
        "measured",
        "ground",
        "measured",
        "no_indication",
        "no_indication",
        "repaired",
    ]
    [with_a_length] = [each for each in answer["plans"] if each["hot_spot"]["id"] == "N303-A2"]
    assert with_a_length["hot_spot"]["history"] is None
    assert "length_beside_clean_result" in [notice["code"] for notice in with_a_length["notices"]]
    assert (outcomes[2], answer["errors"]) == ("dry", [])
    assert [each["hot_spot"]["id"] for each in answer["plans"] if each["cracked"]] == ["N202-B1", "N402-A2"]
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    arguments = (register, "--log", log, *flags, "--database", database_path, "--format", "json")
    files = {"file": ("r", register.read_bytes()), "log": ("l", log.read_bytes())}
    assert client.post("/v1/plans", params=options, files=files).json() == answer
    assert json.loads(run_cli("plan", *arguments).out) == answer
    check = client.post("/v1/check", params=options, files=files).json()
    assert json.loads(run_cli("check", *arguments).out)["notices"] == check["notices"]
    assert (check["hot_spots"], check["errors"]) == (len(answer["plans"]), answer["errors"])
    assert check["account"] == answer["account"]
