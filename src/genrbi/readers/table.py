"""A sheet as a table of named columns."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from genrbi._errors import Problem, echo
from genrbi.readers.cells import Row, Sheet
from genrbi.readers.headers import Column, Vocabulary
from genrbi.readers.numbers import NumberReader


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet with its header found and its columns recognised."""

    sheet: Sheet
    header: Row
    titles: list[Row]
    rows: list[Row]
    columns: dict[str, Column]
    vocabulary: Vocabulary
    numbers: NumberReader
    width: int

    @classmethod
    def of(
        cls, sheet: Sheet, at: int, vocabulary: Vocabulary, decimal: str | None, chosen: Mapping[str, str] | None = None
    ) -> "Table":
        """`at` is the header's index among the sheet's rows."""
        header, rows = sheet.rows[at], sheet.rows[at + 1 :]
        units = rows.pop(0) if rows and vocabulary.is_units_row(rows[0], header) else None
        # A printout's header comes again on each page.
        rows = [row for row in rows if row.cells != header.cells]
        columns = vocabulary.columns(sheet, header, units, chosen)
        numeric = [c.index for name, c in columns.items() if vocabulary.headings[name].units is not None]
        cells = (row.cells[index] for row in rows for index in numeric if index < len(row.cells))
        # Some programs end every row but the header with a separator.
        trailing = len(rows) > 1 and all(len(row.cells) > len(header.cells) and not row.cells[-1] for row in rows)
        numbers = NumberReader(cells, sheet.delimiter, decimal)
        return cls(sheet, header, sheet.rows[:at], rows, columns, vocabulary, numbers, len(header.cells) + trailing)

    def cell(self, row: Row, name: str) -> str:
        column = self.columns.get(name)
        return row.cells[column.index] if column and column.index < len(row.cells) else ""

    def number(self, cell: str, name: str) -> float:
        return self.numbers.read(cell, self.vocabulary.headings[name].units or {}, self.columns[name].unit)

    def problem(self, row: Row, name: str, fault: object) -> Problem:
        address = self.sheet.address(row.number, self.columns[name].index)
        return Problem(name, f"{address} {fault}", echo(self.cell(row, name)) or None)

    def overflow(self, row: Row) -> list[Problem]:
        """A cell too many means that the others may have slipped into the wrong columns."""
        delimiter = self.sheet.delimiter
        if not delimiter or not (any(row.cells[self.width :]) or (delimiter == "," and len(row.cells) > self.width)):
            return []
        fault = f"has {len(row.cells)} cells under a header of {len(self.header.cells)}"
        return [Problem("row", f"{fault}; put quotation marks round a value that holds {delimiter!r}")]


def clean_id(cell: str) -> str:
    """One spelling for accented letters, so that the same id matches itself from any computer."""
    return str(unicodedata.normalize("NFC", cell))
