"""The workbook's rows, as openpyxl reads them."""

import csv
import io
import re

import openpyxl
import pytest
from support import HOT_SPOT

import genrbi

TEXTS = [
    "a<b & c>d",
    " padded ",
    "=1+1",
    "-A",
    "<r>x</r>",
    "]]>",
    "_x0041_",
    "bell\x07",
    "line\r\nbreak",
    "节点😀",
    "\uffff",
]


def as_excel_reads(text):
    return re.sub("_x([0-9A-F]{4})_", lambda code: chr(int(code[1], 16)), text)


def book_of(programme, **options):
    return openpyxl.load_workbook(io.BytesIO(genrbi.render_programme(programme, "xlsx")), **options)


def test_any_text_stays_that_text(database):
    sheet = book_of(genrbi.plan_programme(database, [HOT_SPOT | {"id": text} for text in TEXTS]))["Plans"]
    cells = sheet["B"][1:]
    assert [as_excel_reads(cell.value) for cell in cells] == TEXTS
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells if cell.quotePrefix] == ["=1+1", "-A"]


def test_a_long_register_has_the_cells_of_its_csv(database):
    costs = {"cost_inspection": 1e4, "cost_repair": 1e6, "cost_failure": 1e8}
    hot_spots = [HOT_SPOT | costs | {"id": f"H{n}", "fdf": 0.5 + n / 50} for n in range(450)]
    programme = genrbi.plan_programme(database, hot_spots)
    _, *expected = csv.reader(io.StringIO(genrbi.render_programme(programme, "csv").decode("utf-8-sig")))
    # A streaming reader trusts the sheet's stated size.
    _, *rows = book_of(programme, read_only=True)["Plans"].values
    assert len(rows) == 450
    for row, texts in zip(rows, expected, strict=True):
        for value, text in zip(row, texts, strict=False):
            assert value == (float(text) if isinstance(value, int | float) else text or None)

    sheet = book_of(programme)["Plans"]
    first = {title.value: cell for title, cell in zip(sheet[1], sheet[2], strict=True)}
    assert (first["Status"].value, first["Status"].font.bold) == ("NOT MET", True)
    assert first["Threshold"].number_format == "0.00E+00"
    assert first["Total cost"].number_format == "#,##0"
    assert sheet.auto_filter.ref == sheet.dimensions


@pytest.mark.parametrize("hot_spots", [[], [{"id": "no life"}]])
def test_a_programme_with_no_plans(database, hot_spots):
    book = book_of(genrbi.plan_programme(database, hot_spots))
    assert (book["Plans"].max_row, book["Refused"].max_row) == (1, 1 + len(hot_spots))
