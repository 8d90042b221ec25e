"""Workbooks of Excel 97 to 2003, through xlrd."""

import dataclasses
import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from genrbi.readers.cells import Merged, Sheet, Uncalculated, ZeroResult
from genrbi.readers.workbooks.number_formats import built_in_code, number_format
from genrbi.readers.workbooks.refusals import DamagedError, has_password, other_kind
from genrbi.readers.workbooks.rich_text import Run, text_of_runs
from genrbi.readers.workbooks.sheets import Budget, SheetBuilder

_SUPERSCRIPT = 1
_FIRST_UNICODE_VERSION = 80
# xlwt cannot calculate. It saves empty text as each formula's result, and for nothing else.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None    "
_WITHOUT_VALUE = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
# The kinds of record, from [MS-XLS] 2.3. A formula's has had three numbers.
_FORMULA = (0x0006, 0x0206, 0x0406)
_END = 0x000A
_SHEET = 0x0085
_WORKSHEET = 0


def _check_container(data: bytes, name: str) -> None:
    """An encrypted xlsx file and a Word document come in the same container as an xls workbook."""
    container = CompDoc(data, logfile=io.StringIO())
    streams = {entry.name.lower(): entry for entry in container.dirlist}
    if "encryptedpackage" in streams:
        raise has_password(name)
    if not streams.keys() & {"workbook", "book"}:
        raise other_kind(name, "an Office file that is not a workbook")
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            _check_chain(container.SSAT, entry.first_SID)


def _check_chain(following: list[int], sector: int) -> None:
    """xlrd would follow a loop of short sectors until memory ran out."""
    seen = set()
    while sector >= 0:
        if sector in seen:
            raise DamagedError("its sectors form a loop")
        seen.add(sector)
        sector = following[sector]


def _open(data: bytes, name: str) -> Any:
    try:
        return xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise has_password(name) from None
        raise


def _records(stream: bytes, start: int) -> Iterator[tuple[int, int]]:
    """The kind of each record of one sheet or of the workbook's own part, and where its contents start."""
    while True:
        kind, size = struct.unpack_from("<HH", stream, start)
        if kind == _END:
            return
        yield kind, start + 4
        start += 4 + size


def _formula_cells(book: Any) -> Iterator[set[tuple[int, int]]]:
    """For each worksheet, the row and column of each formula. xlrd gives a formula's result as a plain value."""
    for kind, at in _records(book.mem, book.base):
        if kind != _SHEET:
            continue
        offset, _, sheet_kind = struct.unpack_from("<iBB", book.mem, at)
        if sheet_kind == _WORKSHEET:
            records = _records(book.mem, book.base + offset)
            yield {struct.unpack_from("<HH", book.mem, start) for each, start in records if each in _FORMULA}


def _runs(book: Any, text: str, changes: list[tuple[int, int]]) -> list[Run]:
    """`changes` has the offset at which each font starts."""
    ends = [*(offset for offset, _ in changes[1:]), len(text)]
    runs = [Run(text[: changes[0][0]])]
    for (start, font_index), end in zip(changes, ends, strict=True):
        font = book.font_list[font_index]
        runs.append(Run(text[start:end], bool(font.struck_out), font.escapement == _SUPERSCRIPT))
    return runs


def _cell(book: Any, sheet: Any, row: int, column: int) -> tuple[str, bool]:
    """A cell's text, and whether it is struck through."""
    cell = sheet.cell(row, column)
    style = book.xf_list[cell.xf_index]
    struck = bool(book.font_list[style.font_index].struck_out)
    shown = number_format(book.format_map[style.format_key].format_str or built_in_code(style.format_key))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!"), struck
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE", struck
    if cell.ctype != xlrd.XL_CELL_TEXT:
        return shown.number(cell.value, bool(book.datemode)), struck
    if changes := sheet.rich_text_runlist_map.get((row, column)):
        text, struck = text_of_runs(_runs(book, cell.value, changes), struck)
        return shown.text(text), struck
    return shown.text(cell.value.strip()), struck


def _read_row(
    book: Any, sheet: Any, row: int, builder: SheetBuilder, formulas: set[tuple[int, int]], is_from_xlwt: bool
) -> None:
    cells: list[str] = []
    all_struck = True
    for column, kind in enumerate(sheet.row_types(row)):
        if kind in _WITHOUT_VALUE:
            continue
        text, struck = _cell(book, sheet, row, column)
        if is_from_xlwt and sheet.cell_value(row, column) == "":
            text = Uncalculated("=")
        elif (row, column) in formulas and kind == xlrd.XL_CELL_NUMBER and sheet.cell_value(row, column) == 0:
            text = ZeroResult(text)
        if text:
            builder.place(cells, row + 1, column, text)
            all_struck = all_struck and struck
    layout = sheet.rowinfo_map.get(row)
    hidden = layout is not None and bool(layout.hidden or layout.height == 0)
    builder.add_row(row + 1, cells, hidden=hidden, struck=all_struck)


def _read_sheet(book: Any, sheet: Any, budget: Budget, formulas: set[tuple[int, int]], is_from_xlwt: bool) -> Sheet:
    builder = SheetBuilder(budget)
    for row in range(sheet.nrows):
        _read_row(book, sheet, row, builder, formulas, is_from_xlwt)
    for column, layout in sheet.colinfo_map.items():
        if layout.hidden or layout.width == 0:
            builder.hide_columns(column, column)
    for top, below, left, beyond in sheet.merged_cells:
        builder.merge(Merged(top + 1, left, below, beyond - 1))
    for (row, column), note in sheet.cell_note_map.items():
        builder.comment(row + 1, column, note.text)
    result = builder.finish(sheet.name, hidden=bool(sheet.visibility), dates_from_1904=bool(book.datemode))
    is_guessed = book.biff_version < _FIRST_UNICODE_VERSION and book.codepage is None
    return dataclasses.replace(result, guessed_encoding=book.encoding if is_guessed else None)


def read_xls(data: bytes, budget: Budget) -> list[Sheet]:
    _check_container(data, budget.name)
    is_from_xlwt = _XLWT_SIGNATURE in data
    sheets = []
    with _open(data, budget.name) as book:
        for index, formulas in zip(range(book.nsheets), _formula_cells(book), strict=True):
            sheets.append(_read_sheet(book, book.sheet_by_index(index), budget, formulas, is_from_xlwt))
            book.unload_sheet(index)
    return sheets
