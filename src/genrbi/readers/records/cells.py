"""A record's rows as numbers: quickly where they are plain, and cell by cell where they are not."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.types import FloatArray, IntArray
from genrbi.readers.cells import Row, Sheet
from genrbi.readers.numbers import CellError, NumberReader
from genrbi.readers.records.alignment import without_blanks
from genrbi.readers.records.columns import Layout
from genrbi.readers.records.headers import Preamble
from genrbi.readers.records.stamps import STAMP, StampReader
from genrbi.readers.records.values import FORTRAN_EXPONENT, LONGEST_CELL, MISSING, sample_width, usual_cells
from genrbi.readers.units import Units

_VALUES_IN_A_BLOCK = 2**18
_COMMENT = re.compile(r"#(\s|$)")


@dataclass(frozen=True)
class Wanted:
    """A column to read. `units` is None for time stamps, and `unit` is "" where the values need no factor.

    `date_index` is the column that dates a column of clock times.
    """

    index: int
    units: Units | None
    unit: str = ""
    date_index: int | None = None

    @property
    def factor(self) -> float:
        return (self.units or {}).get(self.unit, 1.0)


class SampleBlock(NamedTuple):
    """Row numbers, and `values` as [row, wanted column] in seconds and MPa. A missing value is not finite."""

    rows: IntArray
    values: FloatArray


class SampleReader:
    """Reads the rows below a preamble. Its first samples settle the decimal mark."""

    def __init__(self, head: Sheet, preamble: Preamble, decimal: str | None) -> None:
        self.head = replace(head, rows=list(preamble.samples))
        self._collapsed = preamble.collapsed
        self._usual_width = usual_cells(preamble.samples)
        self._filled_width = sample_width(preamble.samples)
        self._most_cells = len(preamble.layout.columns)
        self._headings = [row.cells for row in preamble.above if not row.cells[0][:1].isdigit()]
        cells = [cell for row in preamble.samples for cell in row.cells if len(cell) < LONGEST_CELL]
        self._is_fortran = any(map(FORTRAN_EXPONENT.search, cells))
        numbers = (cell for cell in cells if not STAMP.match(cell))
        self.numbers = NumberReader(numbers, head.delimiter, decimal or preamble.decimal)
        self._stamps = StampReader()
        self._passed_over = 0
        self._first_passed_over = 0

    def notices(self) -> list[Notice]:
        if not self._passed_over:
            return []
        row = self._first_passed_over
        message = f"Comments or repeated headers are passed over: {self._passed_over} rows, from row {row} on."
        return [caution("row_not_read", message, row=row)]

    def checked(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows that hold samples, each with its values under their own names."""
        for row in map(without_blanks, rows) if self._collapsed else rows:
            if not row.cells[0][:1].isdigit() and (_COMMENT.match(row.cells[0]) or row.cells in self._headings):
                self._first_passed_over = self._first_passed_over or row.number
                self._passed_over += 1
            elif any(row.cells[self._most_cells :]):
                fault = f"row {row.number} has more cells than the first rows"
                raise InputError.of("record", fault, len(row.cells), f"{self._most_cells}; check the decimal mark")
            elif self._collapsed and len(row.cells) < self._filled_width:
                # Nothing shows which value is missing, so none of the row's can be trusted.
                yield Row(row.number, [])
            else:
                yield row

    def tolerant(self, rows: Iterable[Row], wanted: Sequence[Wanted]) -> Iterator[SampleBlock]:
        samples = self.checked(rows)
        while True:
            numbers = []
            values = []
            for row in itertools.islice(samples, _VALUES_IN_A_BLOCK // len(wanted)):
                numbers.append(row.number)
                values += [self._value(row, column) for column in wanted]
            if not numbers:
                return
            yield SampleBlock(np.array(numbers, np.int64), np.array(values, np.float64).reshape(-1, len(wanted)))

    def plain(self, text: str, first: int, wanted: Sequence[Wanted]) -> SampleBlock | None:
        """Whole lines with no blank and nothing unusual in them. None if they are not that."""
        delimiter = self.head.delimiter
        lines = text.count("\n")
        if self.numbers.usual == "comma" and delimiter != "," and "." not in text:
            text = text.replace(",", ".")
        elif self.numbers.usual != "point":
            return None
        if self._is_fortran:
            text = text.replace("D", "E").replace("d", "e")
        cells = len(text.split()) if self._collapsed else text.count(delimiter) + lines
        if cells != lines * self._usual_width or not text.strip():
            return None
        has_quotes = '"' in text
        if has_quotes and (self._collapsed or text.count('"') % 2):
            return None
        columns = [column.index for column in wanted]
        kinds = ["O" if column.units is None else "f8" for column in wanted]
        if wanted[0].date_index is not None:
            columns.append(wanted[0].date_index)
            kinds.append("O")
        if self._collapsed:
            # Reading the last column shows that no row is short.
            columns.append(self._usual_width - 1)
            kinds.append("U1")
        try:
            table = np.loadtxt(
                text.split("\n"),
                dtype=[(str(place), kind) for place, kind in enumerate(kinds)],
                comments=None,
                delimiter=None if self._collapsed else delimiter,
                quotechar='"' if has_quotes else None,
                usecols=columns,
                ndmin=1,
            )
            values = [table[str(place)] for place in range(len(wanted))]
            if wanted[0].date_index is not None:
                values[0] = np.array(list(map(self._stamps.seconds_on, table[str(len(wanted))], values[0])))
            elif wanted[0].units is None:
                values[0] = np.array(list(map(self._stamps.seconds, values[0])))
        except ValueError:
            return None
        return scaled(np.column_stack(values), first, wanted) if table.size == lines else None

    def _value(self, row: Row, column: Wanted) -> float:
        cell = row.cells[column.index] if column.index < len(row.cells) else ""
        if MISSING.fullmatch(cell):
            return math.inf if "inf" in cell.lower() else math.nan
        try:
            if column.date_index is not None:
                date = "".join(row.cells[column.date_index : column.date_index + 1])
                return self._stamps.seconds_on(date, cell) if date else math.nan
            if column.units is None:
                return self._stamps.seconds(cell)
            number = FORTRAN_EXPONENT.sub("e", cell) if self._is_fortran else cell
            return self.numbers.read(number, column.units, column.unit)
        except CellError as error:
            fault = f"row {row.number}: {self.head.address(row.number, column.index)} {error}"
            raise InputError.of("record", fault, cell, "a value; or, with skip_gaps, a blank or NaN") from None


@dataclass(frozen=True)
class RecordFile:
    """An open record, whose `blocks` or `rows` can be read once. An array has no rows of text, and no `reader`.

    `notices` may grow while it is read.
    """

    layout: Layout
    blocks: Callable[[Sequence[Wanted]], Iterator[SampleBlock]]
    rows: Callable[[], Iterator[Row]] = lambda: iter(())
    reader: SampleReader | None = None
    notices: list[Notice] = field(default_factory=list)


def scaled(values: FloatArray, first: int, wanted: Sequence[Wanted]) -> SampleBlock:
    """Consecutive rows, converted from their columns' units."""
    factors = [column.factor for column in wanted]
    if any(factor != 1 for factor in factors):
        with np.errstate(over="ignore", invalid="ignore"):
            values = values * factors
    return SampleBlock(np.arange(first, first + len(values)), values)
