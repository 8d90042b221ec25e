import datetime
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, refusal, workbook

import genrbi
from genrbi._core.errors import TooLargeError
from genrbi.physics.details import PARAMETERS
from genrbi.readers import cells
from genrbi.readers.numbers import LENGTH, CellError, NumberReader
from genrbi.readers.registers.words import HEADINGS

HEADER = "id,detail,thickness_mm,fatigue_life_years"
CLEAN = f"{HEADER}\n0012,F,25.4,62.5\nÅ-2,T,40,1250\n"
EXPECTED = [
    {"id": "0012", "detail": "F", "thickness_mm": 25.4, "fatigue_life_years": 62.5},
    {"id": "Å-2", "detail": "T", "thickness_mm": 40, "fatigue_life_years": 1250},
]
ROWS = [HEADER.split(","), ["0012", "F", 25.4, 62.5], ["Å-2", "T", 40, 1250]]


@pytest.fixture
def plan(database):
    def plan(content, reading=None, **options):
        register = genrbi.read_register(content.encode() if isinstance(content, str) else content, **(reading or {}))
        return genrbi.plan_programme(database, register, **options).to_dict()

    return plan


def formatted_cells(sheet):
    for row in (["Jacket A"], [], ["Hot spot", "S-N curve", "t [mm]", "Life"], [12, "F", "25,4", 62.5], ROWS[2]):
        sheet.append(row)
    sheet["A4"].number_format = "0000"


SAME_AS_CLEAN = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "accents apart": CLEAN.replace("Å", "A\u030a"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250,0"),
    "spaces between thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1\u00a0250"),
    "thousands commas": CLEAN.replace("1250", '"1,250.0"'),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "titles and empty rows": "Jacket A, rev. 2; draft\n\n,,,\n" + CLEAN.replace("\n", "\n \n") + ",,,\n",
    "totals": CLEAN + "Total,,65.4,1312.5\n",
    "repeated header": CLEAN.replace("Å", f"{HEADER}\nÅ"),
    "trailing separators": CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "code fence": f"```csv\n{CLEAN}```\n",
    "engineers' words": CLEAN.replace(HEADER, "Hot spot,S-N CURVE, t [mm] ,Fatigue life (years)"),
    "units converted": "HotSpot ID,Class,Wall thickness (in),Fatigue life months\n0012,F,1,750\n"
    "Å-2,T curve,1.5748031496063,15000",
    "units row": "id,detail,thickness,fatigue life\n,,[m],yrs\n0012,F,0.0254,62.5\nÅ-2,T,0.04,1250",
    "units in cells": CLEAN.replace("25.4", "25.4 mm").replace("1250", "> 1250 years"),
    "xlsx": workbook(Notes=[["Read me"]], Register=ROWS),
    "xlsx as typed": workbook(Register=formatted_cells),
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_a_file_as_people_save_it(plan, database, content):
    answer = plan(content)
    assert answer["errors"] == []
    assert answer["plans"] == [database.plan(hot_spot).to_dict() for hot_spot in EXPECTED]


def test_every_field_has_a_heading():
    assert set(HEADINGS) == set(genrbi.HotSpot.model_fields) >= set(PARAMETERS)


def test_other_columns_are_carried_through(plan):
    answer = plan("Tag,Hot spot,S-N,t,DFF,Drawing,Drawing,\nx,A,F,25,3,007,=1+1,late\n")["plans"][0]
    assert (answer["hot_spot"]["id"], answer["hot_spot"]["fdf"]) == ("A", 3)
    assert answer["extra_columns"] == {"Tag": "x", "Drawing": "007", "Drawing column G": "=1+1", "column H": "late"}


def test_options_fill_only_what_is_lacking(plan):
    answer = plan(
        "id,detail,life,Environment\nA,F,60,\nB,F,,Seawater with CP\n", thickness_mm=30, fdf=4, environment="air"
    )
    filled = [
        [p["hot_spot"][name] for name in ("thickness_mm", "fdf", "fatigue_life_years", "environment")]
        for p in answer["plans"]
    ]
    assert filled == [[30, None, 60, "air"], [30, 4, None, "seawater_cp"]]
    assert answer["warnings"][0].startswith("environment is blank in 1 of the rows, first in row 2")
    assert refusal(plan, "id,detail,fdf\nA,F,3\n").field == "thickness_mm"
    assert refusal(plan, CLEAN, treshold=1).field == "treshold"
    assert refusal(plan, CLEAN, stress_cov=25).field == "stress_cov"


def test_percentages_and_merged_cells(plan):
    def fill(sheet):
        sheet.append([*ROWS[0], "Environment", "Stress CoV (%)", "Discount rate"])
        sheet.append([*ROWS[1], "CP", 20, 0.03])
        sheet.append([*ROWS[2], None, 0.2, "3 %"])
        sheet["F3"].number_format = sheet["G2"].number_format = "0%"
        sheet.merge_cells("E2:E3")

    for each in plan(workbook(Register=fill))["plans"]:
        assert [each["hot_spot"][name] for name in ("environment", "stress_cov", "discount_rate")] == [
            "seawater_cp",
            0.2,
            0.03,
        ]


@pytest.mark.parametrize(
    ("row", "field", "cause"),
    [
        ('B,F,25,"1,250"', "fatigue_life_years", "cell D3 could be 1.25 or 1250"),
        ("B,F,#DIV/0!,60", "thickness_mm", "cell C3 holds a spreadsheet error"),
        ("B,F,n/a,60", "thickness_mm", "cell C3 is not a number"),
        ("B,F,20-25,60", "thickness_mm", "cell C3 is not a number"),
        ("B,F,25,nan", "fatigue_life_years", "cell D3 is not a number"),
        ("B,F,25,1e999", "fatigue_life_years", "cell D3: must be a finite number"),
        ("B,F,,60", "thickness_mm", "cell C3: is required"),
        ("B,F,500,60", "thickness_mm", "12 to 80"),
        ("B,Q,25,60", "detail", "cell B3"),
        ("0012,F,25,60", "id", "cell A3 is a duplicate of the id in row 2"),
        ("B,F,25,5,60", "row", "5 cells under a header of 4"),
    ],
)
def test_one_bad_row_loses_no_other(plan, row, field, cause):
    answer = plan(CLEAN.replace("Å", f"{row}\nÅ"))
    assert [(p["hot_spot"], p["inspection_years"]) for p in answer["plans"]] == [
        (p["hot_spot"], p["inspection_years"]) for p in plan(CLEAN)["plans"]
    ]
    [error] = answer["errors"]
    assert (error["row"], error["id"], error["field"]) == (3, row.split(",")[0], field)
    assert cause in error["message"]


@pytest.mark.parametrize(
    ("value", "cause"),
    [("#N/A", "spreadsheet error"), ("=B1*2", "no saved value"), (datetime.date(2024, 5, 1), "not a number")],
)
def test_a_spreadsheets_faults_are_not_blanks(plan, value, cause):
    [error] = plan(workbook(Data=[[*ROWS[0], "stress_cov"], ROWS[1], [*ROWS[2], value]]))["errors"]
    assert "cell E3 of sheet 'Data'" in error["message"]
    assert cause in error["message"]


@pytest.mark.parametrize(
    ("others", "delimiter", "stated", "cell", "expected"),
    [
        ([], ",", None, "1.250", 1.25),
        (["2.5"], ";", None, "1.250", 1.25),
        (["2,5"], ";", None, "1,250", 1.25),
        ([], ";", None, "0,250", 0.25),
        ([], ",", "point", "1,250", 1250),
        ([], ";", "comma", "1.250", 1250),
        ([], ";", None, "1,250", None),
        ([], ";", None, "1.250", None),
        (["2,5"], ";", None, "1.250", None),
        (["2.5"], ",", None, "1,250", None),
        (["2.5", "2,5"], "\t", None, "1,250", None),
        ([], ",", "point", "2,5", None),
    ],
)
def test_the_decimal_mark_is_never_guessed(others, delimiter, stated, cell, expected):
    reader = NumberReader([*others, cell], delimiter, stated)
    if expected is None:
        with pytest.raises(CellError):
            reader.read(cell, LENGTH)
    else:
        assert reader.read(cell, LENGTH) == expected


@given(
    st.floats(1e-4, 1e9), st.sampled_from(["{:,.2f}", "{:.4f}", "{:.5e}"]), st.sampled_from([",.", ".,", " ,", "'."])
)
def test_numbers_in_any_convention(value, form, marks):
    text = form.format(value)
    typed = text.translate(str.maketrans(",.", marks))
    assert NumberReader([typed], ";").read(typed, LENGTH) == float(text.replace(",", ""))


@pytest.mark.parametrize(
    ("content", "field", "cause"),
    [
        ("", "register", "no header"),
        (f"{HEADER}\n", "register", "no hot spots"),
        (CLEAN.replace("thickness_mm", "thickness (furlong)"), "thickness_mm", "cell C1"),
        (CLEAN.replace("thickness_mm", "thickness_mm (in)"), "thickness_mm", "cell C1"),
        (CLEAN.replace("fatigue_life_years", "Fatigue life (cycles)"), "fatigue_life_years", "cell D1"),
        (CLEAN.replace("id,", "S-N curve,"), "detail", "cell A1 and 'detail' in cell B1"),
        (CLEAN.replace("id,", "Treshold,"), "threshold", "cell A1"),
        (CLEAN.replace("id,detail", "Repair cost (kEUR),Failure cost (EUR)"), "cost_repair", "differ"),
        (CLEAN.replace("0012", '"0012'), "register", "row 2"),
        (workbook(Old=ROWS, New=ROWS), "sheet", "cell A1 of sheet 'Old' and at cell A1 of sheet 'New'"),
        (workbook(Data=ROWS)[:500], "register", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "register", ".xls"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_that_cannot_be_read_says_where_and_why(plan, content, field, cause):
    problem = refusal(plan, content)
    assert problem.field == field
    assert cause in problem.message


def test_options_settle_what_is_ambiguous(plan):
    clean = plan(CLEAN)["plans"]
    assert plan(workbook(Old=ROWS[:2], New=ROWS), {"sheet": "new"})["plans"] == clean
    assert plan(CLEAN.replace("1250", '"1,250"'), {"decimal": "point"})["plans"] == clean
    assert plan(CLEAN.encode("cp850"), {"encoding": "cp850"})["plans"] == clean
    assert (
        plan(
            CLEAN.replace(HEADER, "Nr,Kurve,Dicke (mm),Jahre"),
            {"columns": "id=Nr;detail=Kurve;thickness_mm=Dicke (mm);fatigue_life_years=Jahre"},
        )["plans"]
        == clean
    )


def test_of_an_fdf_and_a_life_the_shorter_stands(plan):
    content = "id,detail,t,FDF,Fatigue life\nA,F,25,3,60.5\nB,F,25,3,400\n"
    answer = plan(content)
    assert [(each["hot_spot"]["fdf"], len(each["warnings"])) for each in answer["plans"]] == [(3, 0), (3, 1)]
    assert [p["hot_spot"]["fatigue_life_years"] for p in plan(content, {"columns": "fdf="})["plans"]] == [60.5, 400]


def test_what_is_not_read_is_mentioned(plan):
    warnings = plan("Service life: 30 years\nid,detail,t,fdf,Threshold used\nA,F,25,3,1e-3\nTotal,,25,,\n")["warnings"]
    assert [("threshold" in w, "service_life_years" in w, "Row 4" in w) for w in warnings] == [
        (True, False, False),
        (False, True, False),
        (False, False, True),
    ]


def test_limits(plan):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as file,
    ):
        for _ in range(cells.LARGEST_UNPACKED // 2**20 + 1):
            file.write(bytes(2**20))
    for content in (packed.getvalue(), HEADER + "\n,F,25,60" * (cells.MOST_ROWS + 1), CLEAN + "," * 600 + "x"):
        with pytest.raises(TooLargeError):
            plan(content)


def test_the_shipped_registers(plan):
    folder = ROOT / "examples" / "registers"
    assert len(genrbi.read_register(folder / "jacket.csv")) == 200
    filled = (folder / "template.csv").read_text() + "A,F,25,3,,,,,,\n"
    assert "extra_columns" not in plan(filled)["plans"][0]
