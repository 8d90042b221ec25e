"""A sheet as a table of named columns."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from genrbi._core.account import ColumnAccount, TableAccount, WordAccount
from genrbi._core.errors import InputError, Problem, echo
from genrbi.readers.cells import Doubtful, Row, Sheet, ZeroResult, column_letters
from genrbi.readers.header_rows import read_header
from genrbi.readers.headers import Column, Vocabulary, used_indices
from genrbi.readers.numbers import CellError, NumberReader, check_usable
from genrbi.readers.units import unit_key

_FIELDS_OF_A_HEADER = 3


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet with its header found and its columns recognised. `header` is `header_rows` joined into one.

    `aids` are the columns that are no field but help to read one, such as a column of units, each with its role.
    `with_row_units` are the fields that such a column gives the unit of.
    """

    sheet: Sheet
    header: Row
    header_rows: list[Row]
    titles: list[Row]
    rows: list[Row]
    columns: dict[str, Column]
    vocabulary: Vocabulary
    numbers: NumberReader
    width: int
    aids: dict[int, str] = field(default_factory=dict)
    with_row_units: set[str] = field(default_factory=set)

    @classmethod
    def of(
        cls,
        sheet: Sheet,
        at: int,
        vocabulary: Vocabulary,
        decimal: str | None,
        chosen: Mapping[str, str] | None = None,
        own_words: Mapping[str, str] | None = None,
    ) -> "Table":
        """`at` is the header's index among the sheet's rows."""
        header, header_rows, titles, rows = read_header(sheet, at, vocabulary)
        # A printout's header comes again on each page.
        repeats = [row.cells for row in header_rows]
        rows = [row for row in rows if row.cells not in repeats]
        columns = vocabulary.columns(sheet, header, chosen or {}, own_words or {})
        numeric = used_indices({n: c for n, c in columns.items() if vocabulary.headings[n].units is not None})
        cells = {row.cells[i] for row in rows for i in numeric if i < len(row.cells) and type(row.cells[i]) is str}
        # Some programs end every row but the header with a separator.
        trailing = len(rows) > 1 and all(len(row.cells) > len(header.cells) and not row.cells[-1] for row in rows)
        numbers = NumberReader(cells, sheet.delimiter, decimal)
        return cls(sheet, header, header_rows, titles, rows, columns, vocabulary, numbers, len(header.cells) + trailing)

    def title(self, index: int) -> str:
        """A column's header, or "" where it has none."""
        return self.header.cells[index] if index < len(self.header.cells) else ""

    def named(self, index: int) -> str:
        """A column as a message names it."""
        sheet = f" of sheet {self.sheet.name!r}" if self.sheet.name else ""
        return f"column {column_letters(index)}{sheet}" + (
            f" ({echo(self.title(index))!r})" if self.title(index) else ""
        )

    def distinct(self, index: int) -> list[str]:
        """The different texts in a column, blanks apart."""
        return list(filter(None, dict.fromkeys(row.cells[index] for row in self.rows if index < len(row.cells))))

    def unread(self) -> dict[str, int]:
        """The columns that became no field and hold anything, each under a name of its own."""
        used = used_indices(self.columns) | self.aids.keys()
        width = self.width if self.sheet.delimiter else max(len(row.cells) for row in (self.header, *self.rows))
        names: dict[str, int] = {}
        seen = Counter[str]()
        for index in (index for index in range(width) if index not in used):
            name = clean_id(self.title(index))
            if name or any(index < len(row.cells) and row.cells[index] for row in self.rows):
                seen[name] += 1
                names[name if name and seen[name] == 1 else f"{name} column {column_letters(index)}".strip()] = index
        return names

    def repeats_header(self, row: Row, name: str) -> bool:
        """Whether a row is the header again. Another header is refused: its columns or units may differ."""
        if sum(self.vocabulary.match(cell) is not None for cell in row.cells) < _FIELDS_OF_A_HEADER:
            return False
        if self._meanings(row) != self._meanings(self.header):
            raise self.second_header(row, name)
        return True

    def second_header(self, row: Row, name: str) -> InputError:
        fault = f"has a second, different header at {self.sheet.address(row.number, 0)}"
        return InputError.of(name, fault, allowed="one table in a sheet; move the other to a sheet of its own")

    def _meanings(self, row: Row) -> dict[int, tuple[object, ...]]:
        matches = {index: match for index, cell in enumerate(row.cells) if (match := self.vocabulary.match(cell))}
        return {index: (m.field, m.period_years, *map(unit_key, m.units)) for index, m in matches.items()}

    def account(self, role: Literal["register", "log"], words: Iterable[WordAccount]) -> TableAccount:
        read = {
            each.index: (name, each.unit or self._own_unit(name))
            for name, column in self.columns.items()
            for each in (column, *column.other_sides)
        }
        read = {index: (aid, None) for index, aid in self.aids.items()} | read
        columns = [
            ColumnAccount(column_letters(index), str(echo(self.title(index))), *read.get(index, (None, None)))
            for index in sorted({*read, *self.unread().values()})
        ]
        return TableAccount(
            role=role,
            sheet=self.sheet.name or None,
            encoding=self.sheet.guessed_encoding,
            separator=self.sheet.delimiter or None,
            header_rows=[row.number for row in self.header_rows],
            rows=len(self.rows),
            columns=columns,
            words=list(words),
        )

    def _own_unit(self, name: str) -> str | None:
        """The unit that a column is read in where it states none."""
        if self.vocabulary.headings[name].units is None:
            return None
        if name in self.with_row_units:
            return "as each row says"
        return "mm" if name.endswith("_mm") else "years" if name.endswith("_years") else None

    def cell(self, row: Row, name: str) -> str:
        column = self.columns.get(name)
        return row.cells[column.index] if column and column.index < len(row.cells) else ""

    def number(self, cell: str, name: str) -> float:
        return self.numbers.read(cell, self.vocabulary.headings[name].units or {}, self.columns[name].unit)

    def problem(self, row: Row, name: str, fault: object, index: int | None = None) -> Problem:
        index = self.columns[name].index if index is None else index
        return Problem(name, f"{self.sheet.address(row.number, index)} {fault}", echo(cell_at(row, index)) or None)

    def overflow(self, row: Row) -> list[Problem]:
        """A cell too many means that the others may have slipped into the wrong columns."""
        delimiter = self.sheet.delimiter
        if not delimiter or not (any(row.cells[self.width :]) or (delimiter == "," and len(row.cells) > self.width)):
            return []
        fault = f"has {len(row.cells)} cells under a header of {len(self.header.cells)}"
        return [Problem("row", f"{fault}; put quotation marks round a value that holds {delimiter!r}")]


def cell_at(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def check_cell(cell: str, *, zero_is_good_news: bool = False) -> None:
    """Refuse a cell that says nothing for certain. A formula's 0 is such a cell where it would put off inspections."""
    if zero_is_good_news and isinstance(cell, ZeroResult):
        raise CellError(
            "holds a formula whose saved result is exactly 0, as in a workbook that was never calculated; "
            "recalculate all of it and save it again, or type 0 if that is the true value"
        )
    if isinstance(cell, Doubtful):
        raise CellError(cell.fault)
    check_usable(cell)


def clean_id(cell: str) -> str:
    """One spelling for accented letters, so that the same id matches itself from any computer."""
    return str(unicodedata.normalize("NFC", cell))
