"""A mode-shape table: a row for each gauge and hot spot, and a column for each mode."""

import math
import re
from collections.abc import Sequence

import numpy as np

from genrbi._core.errors import InputError
from genrbi.monitoring.sensing import ModeShapes
from genrbi.readers.cells import Row, Sheet, find_header
from genrbi.readers.files import TableSource, choose_sheet, read_sheets
from genrbi.readers.headers import word_key
from genrbi.readers.numbers import CellError, NumberReader
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.values import is_value
from genrbi.readers.units import unit_key

_MODE = re.compile(r"(mode(shape)?|shape|phi|φ|m)\d+.*|.*mode\d*")
_NAME = re.compile(r"location|name|gauge|sensor|channel|point|id")
_ALLOWED = "a table with the header: location, mode 1, mode 2, …"


def _mode_columns(cells: Sequence[str]) -> list[int]:
    """Told by name, so that a column of positions is never taken for a mode."""
    return [index for index, cell in enumerate(cells) if _MODE.fullmatch(word_key(cell[:100]))]


def _score(cells: Sequence[str]) -> int:
    modes = len(_mode_columns(cells))
    return modes if modes < len(cells) and any(cells[1:]) else 0


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _chosen(header: Row, wanted: str | None) -> list[int]:
    columns = _mode_columns(header.cells)
    if not wanted:
        return columns
    known = {str(n): i for n, i in enumerate(columns, 1)} | {word_key(header.cells[i]): i for i in columns}
    for name in wanted.split(","):
        if word_key(name) not in known:
            allowed = f"{', '.join(header.cells[i] for i in columns)}; or positions from 1 to {len(columns)}"
            raise InputError.of("use_modes", "names no mode of the table", name, allowed)
    return sorted({known[word_key(name)] for name in wanted.split(",")})


def _value(sheet: Sheet, numbers: NumberReader, row: Row, index: int) -> float:
    try:
        if not math.isfinite(value := numbers.read(_cell(row, index), {})):
            raise CellError("is too large")
    except CellError as error:
        fault = f"{sheet.address(row.number, index)} {error}"
        raise InputError.of("modes", fault, _cell(row, index), "the mode's stress there") from None
    return value


def read_mode_shapes(source: TableSource, options: RecordOptions) -> ModeShapes:
    """Every row must be in the same unit of stress. Which unit, and each mode's scale, do not matter."""
    sheet = choose_sheet(read_sheets(source, "modes", _score, options.encoding), None, _score, "modes")
    if sheet is None:
        raise InputError.of("modes", "has no header that names a mode", allowed=_ALLOWED)
    header, *rows = sheet.rows[find_header(sheet.rows, _score)[1] :]
    keys = [word_key(cell) for cell in header.cells]
    columns = _chosen(header, options.use_modes)
    others = sorted(set(range(len(keys))) - set(_mode_columns(header.cells)))
    label = next((i for i, key in enumerate(keys) if _NAME.fullmatch(key)), None)
    if label is None:
        label = next((i for i in others if any(_cell(row, i) for row in rows)), others[0])
    is_unnamed = rows and word_key(_cell(rows[0], label)) in ("", "unit", "units")
    if is_unnamed and not any(is_value(_cell(rows[0], index)) for index in columns):
        rows = rows[1:]  # a row of units
    for index in (i for i, key in enumerate(keys) if key in ("unit", "units")):
        if len(units := {unit_key(_cell(row, index)) for row in rows}) > 1:
            raise InputError.of("modes", "mixes units", ", ".join(sorted(units)), "one unit for every row")
    names: dict[str, None] = {}
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise InputError.of("modes", f"row {row.number} has more cells than the header", allowed=_ALLOWED)
        if not (name := _cell(row, label)) or name in names:
            raise InputError.of("modes", f"row {row.number} needs a name of its own", name, "each location once")
        names[name] = None
    if not rows:
        raise InputError.of("modes", "has no rows", allowed=_ALLOWED)
    numbers = NumberReader((_cell(row, i) for row in rows for i in columns), sheet.delimiter, options.decimal)
    values = np.array([[_value(sheet, numbers, row, index) for index in columns] for row in rows])
    unused = tuple(header.cells[i] for i in others if i != label and any(is_value(_cell(row, i)) for row in rows))
    return ModeShapes(
        tuple(names), tuple(header.cells[index] for index in columns), values, unused, sheet.guessed_encoding
    )
