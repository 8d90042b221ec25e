"""Workbooks of each kind, as real programs write them, read into sheets."""

import datetime
import io
import struct
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from readers.workbooks.sample import FORMATS, sample
from support import workbook

from genrbi._core.errors import InputError, TooLargeError
from genrbi.readers.cells import Exact, Merged, Uncalculated
from genrbi.readers.files import read_sheets

FILES = Path(__file__).parent / "workbooks"
SAMPLES = {"xlsxwriter.xlsx": sample(), "xlsxwriter-1904.xlsx": sample(dates_from_1904=True)} | {
    path.name: path.read_bytes() for path in sorted(FILES.glob("libreoffice*"))
}
SHEET = "xl/worksheets/sheet1.xml"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def read(data):
    return read_sheets(data, "register", lambda cells: 0)


def cells_of(sheet):
    return {row.number: row.cells for row in sheet.rows}


def refusal(data, kind=InputError):
    with pytest.raises(kind) as caught:
        read(data)
    (problem,) = caught.value.problems
    assert problem.field == "register"
    assert problem.allowed
    return problem.message


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(rows, after="", string="text"):
    """A workbook with one shared string, whose sheet has these rows."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet().write_string("A1", string)
    sheet = f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData>{after}</worksheet>'
    return zipped(parts_of(file.getvalue()) | {SHEET: sheet})


def ods(*tables):
    """A spreadsheet whose sheets have these rows."""
    spaces = (f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    sheets = "".join(f'<table:table table:name="S{n}">{rows}</table:table>' for n, rows in enumerate(tables))
    body = f"<office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body>"
    return zipped({"content.xml": f"<office:document-content {' '.join(spaces)}>{body}</office:document-content>"})


def ods_row(*cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'


def ods_cell(text="", repeats=1, attributes=""):
    content = f"<text:p>{text}</text:p>" if text else ""
    return f'<table:table-cell table:number-columns-repeated="{repeats}" {attributes}>{content}</table:table-cell>'


@pytest.fixture(scope="module", params=SAMPLES)
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def sheets(kind):
    return read(SAMPLES[kind])


def test_every_kind_gives_the_same_cells(sheets):
    cells = cells_of(sheets[0])
    assert cells == {
        1: ["Id", "Zone", "Old life", "Life", "Remarks"],
        2: ["Bø 1", "Splash", "1", "60"],
        3: ["Hidden", "Splash", "2", "600"],
        5: ["Struck", "Air", "3", "40"],
        6: ["Corrected", "", "400", "[struck out: 400] 120"],
        7: ["Formulas", "TRUE", "#DIV/0!", "120"],
        8: ["Two\nlines  apart", "", "", "45^1"],
    }
    assert [isinstance(cell, Exact) for cell in cells[7]] == [False, False, False, True]


def test_every_kind_tells_what_is_hidden_struck_merged_or_noted(sheets, kind):
    register, filtered, _ = sheets
    assert [(sheet.name, sheet.hidden) for sheet in sheets[:2]] == [("Register", False), ("Filtered", True)]
    assert register.hidden_rows == {3}
    assert register.hidden_columns == {2}
    assert register.struck_rows == {5}
    assert register.merged == (Merged(1, 4, 1, 5), Merged(2, 1, 3, 1))
    assert register.comments == {(2, 3): "Crack found in 2023", (9, 5): "On an empty cell"}
    assert register.dates_from_1904 == ("1904" in kind)
    assert filtered.hidden_rows == {3}


def test_every_kind_keeps_the_words_of_a_format_and_all_digits(sheets):
    for (code, value, expected), (_, [cell]) in zip(FORMATS, sheets[2].rows, strict=True):
        assert cell == expected, code
        assert isinstance(cell, Exact) == (isinstance(value, int | float) and code != "[h]:mm"), code


def test_built_in_formats_and_iso_dates_from_openpyxl():
    book = openpyxl.Workbook(iso_dates=True)
    book.active.append([datetime.date(2023, 6, 1), 45078, 0.5, -1250, 1e9, 59, "#N/A"])
    for address, code in {
        "B1": "mm-dd-yy",
        "C1": "0.00%",
        "D1": "#,##0_);(#,##0)",
        "E1": "d-mmm",
        "F1": "d-mmm",
    }.items():
        book.active[address].number_format = code
    expected = ["2023-06-01", "2023-06-01", "50%", "-1250", "########", "1900-02-28", "#N/A"]
    assert cells_of(read(saved(book))[0]) == {1: expected}


def by_openpyxl():
    return workbook(Data=[[1, "=A1*2"]])


def by_xlsxwriter():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet().write_row("A1", [1, "=A1*2"])
    return file.getvalue()


def by_xlwt():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    sheet.write(0, 0, 1)
    sheet.write(0, 1, xlwt.Formula("A1*2"))
    sheet.write(0, 2, "")
    return saved(book)


def by_hand_as_ods():
    number = ods_cell(attributes='office:value-type="float" office:value="1"')
    return ods(ods_row(number, ods_cell(attributes='table:formula="of:=[.A1]*2"')))


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter, by_xlwt, by_hand_as_ods])
def test_a_formula_that_was_never_calculated_is_neither_blank_nor_zero(write):
    assert [type(cell) for cell in read(write())[0].rows[0].cells] == [Exact, Uncalculated]


def test_an_error_saved_as_zero_is_an_error():
    cell = ods_cell("#DIV/0!", attributes='table:formula="of:=1/0" office:value-type="float" office:value="0"')
    assert cells_of(read(ods(ods_row(cell)))[0]) == {1: ["#DIV/0!"]}


def test_the_rarer_ways_to_write_an_xlsx_sheet():
    rows = (
        '<row><c t="inlineStr"><is><t>a_x000D_b &amp; c</t><rPh><t>guide</t></rPh></is></c><c/><c><v>2</v></c></row>'
        '<row ht="0"><c r="C2" t="str"><f>"x"</f><v>x</v></c><c r="A2" t="s"><v>0</v></c></row>'
        '<row r="9"><c t="str"><f>""</f><v></v></c><c r="XFD9"/></row>'
    )
    data = xlsx(rows)
    strict = {
        name: part.replace(MAIN.encode(), b"http://purl.oclc.org/ooxml/spreadsheetml/main")
        for name, part in parts_of(data).items()
    }
    for (sheet,) in (read(data), read(zipped(strict))):
        assert cells_of(sheet) == {1: ["a\rb & c", "", "2"], 2: ["text", "", "x"]}
        assert sheet.hidden_rows == {2}


def test_a_long_sheet_agrees_with_openpyxl_across_the_pieces_it_is_read_in():
    rows = [[f"HS <{number}> ø", number / 7, None, "x" * (number % 50) or None, number] for number in range(1500)]
    data = workbook(Data=rows)
    theirs = openpyxl.load_workbook(io.BytesIO(data), read_only=True).active.values
    expected = [[f"{value:.15g}" if isinstance(value, int | float) else value or "" for value in row] for row in theirs]
    assert [row.cells for row in read(data)[0].rows] == expected


def test_ods_repeats_are_written_out_only_where_they_hold_something():
    empty = ods_row(ods_cell(repeats=16_384), repeats=1_000_000)
    group = f'<table:table-row-group table:display="false">{ods_row(ods_cell("b"))}</table:table-row-group>'
    (sheet,) = read(ods(ods_row(ods_cell(), ods_cell("a", 2), ods_cell(repeats=16_000), repeats=2) + empty + group))
    assert cells_of(sheet) == {1: ["", "a", "a"], 2: ["", "a", "a"], 1_000_003: ["b"]}
    assert sheet.hidden_rows == {1_000_003}


def test_a_shared_string_is_held_once_and_a_huge_merged_range_costs_nothing():
    rows = '<row><c t="s"><v>0</v></c></row>' * 2 + '<row><c r="B3"><v>1</v></c></row>'
    (sheet,) = read(xlsx(rows, '<mergeCells><mergeCell ref="A2:XFD1048576"/></mergeCells>', string=" padded "))
    assert cells_of(sheet) == {1: ["padded"], 2: ["padded"], 3: ["padded", "1"]}
    assert len({id(row.cells[0]) for row in sheet.rows}) == 1
    assert sheet.merged == (Merged(2, 0, 1_048_576, 16_383),)


NOTE = "n" * 30_000
SHARED = '<row><c t="s"><v>0</v></c></row>'
FILLED_DOWN = SHARED + '<row><c r="B1"><v>1</v></c></row>' * 1000
TOO_LARGE = {
    "a shared note": (lambda: xlsx(SHARED * 100_000, string=NOTE), "too much text"),
    "a merged note": (
        lambda: xlsx(FILLED_DOWN, '<mergeCells><mergeCell ref="A1:A9999"/></mergeCells>', NOTE),
        "too much text",
    ),
    "a repeated note": (lambda: ods(ods_row(ods_cell(NOTE), repeats=100_000)), "too much text"),
    "rows": (lambda: xlsx(SHARED * 210_000), "too many rows"),
    "repeated rows": (lambda: ods(ods_row(ods_cell("a"), repeats=10**9)), "too many rows"),
    "repeated columns": (lambda: ods(ods_row(ods_cell("a", 10**9))), "too many columns"),
    "repeated cells": (lambda: ods(ods_row(ods_cell("a", 400), repeats=100_000)), "columns or cells"),
    "a far column": (lambda: xlsx('<row><c r="XFD1"><v>1</v></c></row>'), "too many columns"),
    "sheets": (lambda: ods(*[ods_row()] * 1001), "too many sheets"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_small_file_that_would_be_huge_is_refused_in_little_memory(case):
    write, cause = TOO_LARGE[case]
    data = write()
    tracemalloc.start()
    try:
        assert cause in refusal(data, TooLargeError)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6


def test_an_endless_row_is_refused(monkeypatch):
    monkeypatch.setattr("genrbi.readers.workbooks.archives._MOST_MARKS", 20_000)
    assert "too large" in refusal(xlsx(f"<row>{'<c/>' * 30_000}</row>"), TooLargeError)


def with_stream_named(name):
    """An xls file's container, whose one stream has another name."""
    data = bytearray(by_xlwt())
    entry = data.rindex("Workbook".encode("utf-16-le"))
    data[entry : entry + 66] = struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name) + 2)
    return bytes(data)


def with_password_record():
    """The second record of an encrypted xls workbook is FILEPASS."""
    return by_xlwt().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x00\x00", 1)


def with_part(kind, name, change):
    parts = parts_of(SAMPLES[kind])
    return zipped(parts | {name: change(parts[name])})


def replacing(kind, name, old, new):
    return with_part(kind, name, lambda part: part.replace(old, new, 1))


XLSX = "xlsxwriter.xlsx"
ODS = "libreoffice.ods"
ENCRYPTED = b"<manifest:encryption-data/></manifest:manifest>"
UNREADABLE = {
    "encrypted xlsx": (with_stream_named("EncryptedPackage"), "password"),
    "encrypted xls": (with_password_record(), "password"),
    "encrypted ods": (replacing(ODS, "META-INF/manifest.xml", b"</manifest:manifest>", ENCRYPTED), "password"),
    "xlsb": (replacing(XLSX, "_rels/.rels", b"workbook.xml", b"workbook.bin"), ".xlsb"),
    "doc": (with_stream_named("WordDocument"), "not a workbook"),
    "odt": (replacing(ODS, "mimetype", b"spreadsheet", b"text"), "not a spreadsheet"),
    "zip": (zipped({"register.csv": "id"}), "not a workbook"),
    "half an xlsx": (SAMPLES[XLSX][:3000], "damaged"),
    "half an ods": (SAMPLES[ODS][:3000], "damaged"),
    "half an xls": (SAMPLES["libreoffice.xls"][:6000], "damaged"),
    "half a sheet": (with_part(XLSX, SHEET, lambda part: part[: part.index(b'<row r="5"')]), "damaged"),
    "rows out of order": (replacing(XLSX, SHEET, b'<row r="5"', b'<row r="2"'), "out of order"),
    "a cell twice": (replacing(XLSX, SHEET, b'r="D2"', b'r="C2"'), "twice"),
    "entities": (replacing(XLSX, SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "damaged"),
}


@pytest.mark.parametrize("case", UNREADABLE)
def test_a_file_that_cannot_be_read_says_why(case, capsys):
    data, cause = UNREADABLE[case]
    assert cause in refusal(data)
    assert capsys.readouterr().out == ""
