"""A record's rows as numbers: quickly where they are plain, and cell by cell where they are not."""

import contextlib
import datetime
import io
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genrbi._errors import InputError
from genrbi._types import FloatArray, IntArray
from genrbi.readers.cells import Row, Sheet
from genrbi.readers.numbers import CellError, NumberReader, Units
from genrbi.readers.records.headers import MISSING

STAMP = re.compile(r"\d+[-/]\d+[-/]\d|\d+\.\d+\.\d{4}|\d+:\d")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_EPOCH = datetime.datetime(2020, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=datetime.UTC)


@dataclass(frozen=True)
class Wanted:
    """A column to read. `units` is None for time stamps, and `unit` is "" where the values need no factor."""

    index: int
    units: Units | None
    unit: str = ""

    @property
    def factor(self) -> float:
        return (self.units or {}).get(self.unit, 1.0)


class Block(NamedTuple):
    """Row numbers, and `values` as [row, wanted column] in seconds and MPa. A missing value is NaN."""

    rows: IntArray
    values: FloatArray


def _stamp_seconds(cell: str) -> float:
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        stamp = datetime.datetime.fromisoformat(cell)
    except ValueError:
        raise CellError("is not an ISO 8601 time, such as 2025-03-01T12:00:00.5") from None
    return (stamp - (_EPOCH_UTC if stamp.tzinfo else _EPOCH)).total_seconds()


class CellReader:
    """`head` holds the first samples, which settle the decimal mark."""

    def __init__(self, head: Sheet, width: int, decimal: str | None) -> None:
        self._head, self._width = head, width
        cells = (cell for row in head.rows for cell in row.cells if not STAMP.match(cell))
        self._numbers = NumberReader(cells, head.delimiter, decimal)

    def rises(self) -> bool:
        """Whether the first column climbs as times do."""
        with contextlib.suppress(CellError):
            times = [self._numbers.read(row.cells[0], {}) for row in self._head.rows if row.cells[0]]
            return len(times) > 1 and all(a < b for a, b in itertools.pairwise(times))
        return False

    def tolerant(self, rows: Iterable[Row], wanted: Sequence[Wanted]) -> Block:
        numbers, values = [], []
        for row in rows:
            if any(row.cells[self._width :]):
                fault = f"row {row.number} has more cells than the first rows"
                raise InputError.of("record", fault, len(row.cells), f"{self._width}; check the decimal mark")
            numbers.append(row.number)
            values += [self._value(row, column) for column in wanted]
        return Block(np.array(numbers, np.int64), np.array(values, np.float64).reshape(-1, len(wanted)))

    def plain(self, text: str, first: int, wanted: Sequence[Wanted]) -> Block | None:
        """Whole lines with no blank and nothing unusual in them. None if they are not that."""
        delimiter, lines = self._head.delimiter, text.count("\n")
        if self._numbers.usual == "comma" and delimiter != "," and "." not in text:
            text = text.replace(",", ".")
        elif self._numbers.usual != "point":
            return None
        spaced = delimiter == " "
        cells = len(text.split()) if spaced else text.count(delimiter) + lines
        if cells != lines * self._width or not text.strip() or '"' in text:
            return None
        kinds = [(f"c{i}", "O" if column.units is None else "f8") for i, column in enumerate(wanted)]
        columns = [column.index for column in wanted]
        try:
            table = np.loadtxt(io.StringIO(text), kinds, None, None if spaced else delimiter, usecols=columns, ndmin=1)
            values = [
                [_stamp_seconds(cell) for cell in table[name]] if column.units is None else table[name]
                for (name, _), column in zip(kinds, wanted, strict=True)
            ]
        except ValueError:
            return None
        return scaled(np.column_stack(values), first, wanted) if table.size == lines else None

    def _value(self, row: Row, column: Wanted) -> float:
        cell = row.cells[column.index] if column.index < len(row.cells) else ""
        if MISSING.fullmatch(cell):
            return math.nan
        try:
            if column.units is None:
                return _stamp_seconds(cell)
            return self._numbers.read(cell, column.units, column.unit)
        except CellError as error:
            fault = f"row {row.number}: {self._head.address(row.number, column.index)} {error}"
            raise InputError.of("record", fault, cell, "a value; or, with skip_gaps, a blank or NaN") from None


def scaled(values: FloatArray, first: int, wanted: Sequence[Wanted]) -> Block:
    """Consecutive rows, converted from their columns' units."""
    with np.errstate(over="ignore", invalid="ignore"):
        return Block(np.arange(first, first + len(values)), values * [column.factor for column in wanted])
