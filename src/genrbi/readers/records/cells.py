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
from genrbi.readers.numbers import CellError, NumberReader, OverflowCellError, check_fits
from genrbi.readers.records.alignment import without_blanks
from genrbi.readers.records.columns import Layout
from genrbi.readers.records.headers import Preamble
from genrbi.readers.records.stamps import STAMP, StampReader
from genrbi.readers.records.values import LONGEST_CELL, MISSING, cells_of, sample_width, usual_cells
from genrbi.readers.units import Units

_VALUES_IN_A_BLOCK = 2**18
_COMMENT = re.compile(r"#(\s|$)")
_D_EXPONENT = re.compile(r"[\d.][dD][-+]?\d")
_RUN_TOGETHER = re.compile(r"\.\d+(e[-+]\d+)?[-.]\d", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"\.(?<!:\d\d\.)\d{3}(?!\d)")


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
        self._has_d_exponents = any(map(_D_EXPONENT.search, cells))
        numbers = (cell for cell in cells if not STAMP.match(cell))
        self.numbers = NumberReader(numbers, head.delimiter, decimal or preamble.decimal)
        columns = filter(None, (cells_of(preamble.samples, index) for index in range(self._filled_width)))
        has_decimal_column = any(all("." in cell and not STAMP.match(cell) for cell in column) for column in columns)
        # Among whole numbers, 1.250 may be 1250, and the largest stress of all.
        self._awaits_mark = self.numbers.may_group_thousands and not has_decimal_column
        if self._awaits_mark:
            self.numbers.usual = None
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
                self._check_apart(row)
                # Nothing shows which value is missing, so none of the row's can be trusted.
                yield Row(row.number, [])
            else:
                yield row

    def _check_apart(self, row: Row) -> None:
        """A value that fills its column touches the one before it. That is a large value, and not a missing one."""
        for index, cell in enumerate(row.cells):
            try:
                check_fits(cell)
                if _RUN_TOGETHER.search(cell[:LONGEST_CELL]) and not STAMP.match(cell):
                    raise OverflowCellError("holds two numbers that run together")
            except CellError as error:
                raise self._refusal(row, index, error) from None

    def _refusal(self, row: Row, index: int, error: CellError) -> InputError:
        fault = f"row {row.number}: {self.head.address(row.number, index)} {error}"
        allowed = "a value; or, with skip_gaps, a blank or NaN"
        if isinstance(error, OverflowCellError):
            allowed = "the value itself, which may be the largest stress; write the file again with wider columns"
        return InputError.of("record", fault, "".join(row.cells[index : index + 1]), allowed)

    def _look_for_mark(self, text: str) -> None:
        """Later rows may show the decimal point that the first ones did not."""
        later = NumberReader((cell for cell in re.split(r"[\s|]", text) if not STAMP.match(cell)), ";")
        if later.usual == "point":
            self.numbers.usual = "point"
            self._awaits_mark = False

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
        is_unambiguous = self._awaits_mark and not _THOUSANDS_OR_DECIMALS.search(text)
        if self._awaits_mark and not is_unambiguous:
            self._look_for_mark(text)
        if self.numbers.usual == "comma" and delimiter != "," and "." not in text:
            text = text.replace(",", ".")
        elif self.numbers.usual != "point" and not is_unambiguous:
            return None
        if self._has_d_exponents:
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
            return math.inf if "inf" in cell.lower() or "∞" in cell else math.nan
        try:
            if column.date_index is not None:
                date = "".join(row.cells[column.date_index : column.date_index + 1])
                return self._stamps.seconds_on(date, cell) if date else math.nan
            if column.units is None:
                return self._stamps.seconds(cell)
            return self.numbers.read(cell, column.units, column.unit)
        except CellError as error:
            raise self._refusal(row, column.index, error) from None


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
