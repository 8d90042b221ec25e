import datetime
import json

import pytest
from support import HOT_SPOT, ROOT, refusal, run_cli, workbook

import genrbi
from genrbi.readers.dates import read_when
from genrbi.readers.numbers import CellError

REGISTER = "id,detail,t,fdf,commissioned\n007,F,25,3,2015\nB,F,25,3,2015\n"
LOG = """Hot spot,Date,Method,Result,Depth (mm)
007,2023-05-30,,Repaired,
007,2023-05-20,Ultrasonic,Measured,2.5
007,2019,,No indication,0
"""
HISTORY = [
    {"year": 2019, "outcome": "no_indication"},
    {"date": "2023-05-20", "outcome": "measured", "ndt": "ultrasonic", "depth_mm": 2.5},
    {"date": "2023-05-30", "outcome": "repaired"},
]


def rows(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.fixture
def plan(database):
    def plan(log, register=None):
        hot_spots = genrbi.read_register(register or REGISTER.encode(), log=log and log.encode())
        return genrbi.plan_programme(database, hot_spots, current_year=2025)

    return plan


@pytest.mark.parametrize(
    "cell",
    ["2024", "2024.0", "2024-01-31", "2024-01-31T08:30:00Z", "2024-01-31 08:30", "2024/1/31", "31/01/2024", "1/31/2024",
     "31.01.2024", "31 Jan 2024", "January 31st, 2024", "31-OCT-2024", "Jan 2024", "01/2024", "06.2024",
     "2024-06", "20240131", "45322", "45322.4"],
)  # fmt: skip
def test_the_usual_spellings(cell):
    when = read_when(cell)
    assert (when.year, when.ambiguous) == (2024, False)


@pytest.mark.parametrize("cell", ["03/04/05", "Jan-24", "31/02/2024", "2023-2024", "2023/24", "summer 2024", "", "-3"])
def test_what_is_not_one_date(cell):
    with pytest.raises(CellError):
        read_when(cell)


def test_years_of_service():
    assert [read_when(cell).year for cell in ("8", "8.7", "8,7", "Year 8")] == [8] * 4


def test_a_log_as_a_file_or_a_sheet(plan, database):
    programme = plan(LOG)
    expected = [
        database.plan(HOT_SPOT, id=name, history=history, commissioned_year=2015, current_year=2025).to_dict()
        for name, history in (("007", HISTORY), ("B", None))
    ]
    assert programme.errors == []
    for planned, stated in zip(programme.to_dict()["plans"], expected, strict=True):
        of_the_files = {"notices": [], "warnings": [], "log": []}
        assert planned | of_the_files == stated | of_the_files
    log = rows(LOG)
    log[1][1] = datetime.date(2023, 5, 30)
    in_one_workbook = plan(None, workbook(Inspections=log, Register=rows(REGISTER)))
    assert in_one_workbook.to_dict()["plans"] == programme.to_dict()["plans"]
    summary = programme.summary
    assert [each["id"] for each in summary["not_meeting_threshold"]] == ["B"]
    assert (summary["by_year"][0]["year"], summary["by_year"][0]["inspections"]) == (
        2025,
        sum(2025 in plan["calendar_years"] for plan in expected),
    )
    assert summary["expected_cost"]["total"] == pytest.approx(sum(p["expected_cost"]["total"] for p in expected))
    assert genrbi.render_programme(programme, "csv").splitlines()[1].startswith(b"OVERDUE,B")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("B,03/04/21,,None,", "cell B5 is an ambiguous date"),
        ("B,2012-06-01,,None,", "row 5 of the log: is before commissioning"),
        ("B,2030-06-01,,None,", "row 5 of the log: is after current_year"),
        ("B,2020,,Dent,3", "cell D5 is not a known result"),
        ("B,2020,,Measured,#REF!", "cell E5 holds a spreadsheet error"),
    ],
)
def test_a_bad_row_stops_its_own_hot_spot_only(plan, line, cause):
    programme = plan(LOG + line)
    assert [each["hot_spot"]["id"] for each in programme.to_dict()["plans"]] == ["007"]
    assert [(error.id, cause in error.message) for error in programme.errors] == [("B", True)]


def test_an_unknown_id_and_an_ambiguous_day_are_named(plan):
    programme = plan(LOG + "7,2020,,None,\nB,03/04/2021,,None,\n")
    [error] = programme.errors
    assert (error.row, error.id, error.field) == (5, "7", "log.id")
    assert "cell B6 (03/04/2021)" in programme.warnings[0]
    assert programme.to_dict()["plans"][1]["hot_spot"]["history"][0]["year"] == 2021


def test_a_log_that_cannot_be_read_is_never_passed_over_silently(plan):
    assert refusal(plan, "id,when\n007,2020\n").field == "log"
    assert (
        "'Inspection log' is not read"
        in plan(None, workbook(Register=rows(REGISTER), **{"Inspection log": [["id", "x"]]})).warnings[0]
    )


def test_the_command_and_the_service(plan, client, database_path, tmp_path):
    (tmp_path / "r.csv").write_text(REGISTER)
    (tmp_path / "l.csv").write_text(LOG)
    options = ("--log", tmp_path / "l.csv", "--current-year", 2025, "--database", database_path, "--format", "json")
    posted = client.post("/v1/plans?current_year=2025", files={"log": ("l", LOG), "file": ("r", REGISTER)})
    assert json.loads(run_cli("plan", tmp_path / "r.csv", *options).out) == posted.json() == plan(LOG).to_dict()


def test_the_shipped_log(database):
    folder = ROOT / "examples" / "registers"
    register = genrbi.read_register(folder / "jacket.csv", log=folder / "jacket-log.csv")
    programme = genrbi.plan_programme(database, register, commissioned_year=2020, current_year=2026)
    assert sum(bool(each["hot_spot"]["history"]) for each in programme.to_dict()["plans"]) == 4
