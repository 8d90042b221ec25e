"""xlsx workbooks, read as the text that a person sees in them."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from genrbi._errors import InputError, TooLargeError
from genrbi.readers.cells import LARGEST_UNPACKED, Exact, Row, Sheet, Uncalculated, check_size

_PIECE = 2**20
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_ROW_WITH_VALUES = re.compile(rb"</c>(?:<c [^>]*/>)*</row>")
_LAST_ROW = 2**20


@dataclass
class _Survey:
    """What openpyxl's streaming reader does not tell, or tells too slowly to refuse a file by."""

    rows: int = 0
    has_formulas: bool = False
    merged: set[bytes] = field(default_factory=set)


def _survey(archive: zipfile.ZipFile, member: str) -> _Survey:
    survey, carried = _Survey(), b""
    with archive.open(member) as file:
        while piece := file.read(_PIECE):
            survey.rows += len(_ROW_WITH_VALUES.findall(piece))
            joined, carried = carried + piece, piece[-60:]
            survey.has_formulas = survey.has_formulas or bool(_FORMULA.search(joined))
            survey.merged.update(_MERGED.findall(joined))
    return survey


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return value.date().isoformat() if value.time() == datetime.time() else value.isoformat(" ")
    if not isinstance(value, int | float):
        return str(value)
    shown = cell.number_format
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return Exact(f"{100 * value:.15g}%")
    # An id typed as 0012 is often the number 12 under the format 0000.
    return Exact(f"{value:.15g}".zfill(len(shown) if set(shown) == {"0"} and value % 1 == 0 else 0))


def _fill_down(rows: list[Row], merged: set[bytes], name: str) -> None:
    """A cell merged down several rows shows its value in each. Left blank, they would get a default."""
    by_number, filled = {row.number: row.cells for row in rows}, 0
    for reference in merged:
        column, top, _, bottom = range_boundaries(reference.decode())
        if top in by_number and column <= len(by_number[top]):
            check_size(name, 0, 0, filled := filled + bottom - top)
            for cells in filter(None, map(by_number.get, range(top + 1, bottom + 1))):
                cells.extend([""] * (column - len(cells)))
                cells[column - 1] = by_number[top][column - 1]


def _rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    cells_seen = count = 0
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # Some programs state them wrongly, which would cut the sheet short.
    pairs = zip(values.iter_rows(), formulas.iter_rows() if formulas else itertools.repeat(()), strict=False)
    for number, (cells, written) in enumerate(itertools.islice(pairs, _LAST_ROW), 1):
        check_size(name, 0, 0, cells_seen := cells_seen + len(cells))
        texts = [_text(cell) for cell in cells]
        for index, cell in enumerate(written):
            if cell.data_type == "f" and cells[index].value is None and cells[index].data_type == "n":
                texts[index] = Uncalculated(cell.value if isinstance(cell.value, str) else "=")
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            check_size(name, count := count + 1, len(texts), 0)
            yield Row(number, texts)


def _sheets(data: bytes, name: str) -> Iterator[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
        raise TooLargeError.of(name, "is too large once unpacked", allowed=f"up to {LARGEST_UNPACKED // 2**20} MiB")
    surveys = {member: _survey(archive, member) for member in archive.namelist() if member.endswith(".xml")}
    check_size(name, max((survey.rows for survey in surveys.values()), default=0), 0, 0)
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = None
    for sheet in values.worksheets:
        survey = surveys.get(sheet._worksheet_path, _Survey())
        if survey.has_formulas:
            formulas = formulas or openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        rows = list(_rows(sheet, formulas[sheet.title] if formulas and survey.has_formulas else None, name))
        _fill_down(rows, survey.merged, name)
        yield Sheet(rows, name=sheet.title, hidden=sheet.sheet_state != "visible")


def read_workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        return list(_sheets(data, name))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        fault = f"is not an xlsx workbook, or is damaged ({type(error).__name__})"
        raise InputError.of(name, fault, allowed="CSV, TSV or an xlsx workbook") from None


# openpyxl warns of each feature that it would lose on saving. Nothing is saved here.
warnings.filterwarnings("ignore", module=r"openpyxl\.", category=UserWarning)
