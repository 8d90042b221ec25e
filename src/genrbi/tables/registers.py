"""A hot-spot register, as people keep it in a spreadsheet."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field

from genrbi._errors import InputError, Problem, echo
from genrbi._validation import Input
from genrbi.tables.cells import MOST_ROWS, Row, Sheet, column_letters, find_header, too_many_rows
from genrbi.tables.files import TableSource, choose_sheet, read_sheets
from genrbi.tables.headers import Column, Vocabulary, word_key
from genrbi.tables.numbers import CellError, Decimal, NumberReader, check_usable
from genrbi.tables.register_words import HEADINGS, VOCABULARY, header_score, spelling

_TOTALS = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)
_LIVES = ("fdf", "fatigue_life_years")
_NO_HEADER = (
    "a header row with columns such as id, detail, thickness_mm and fdf, and a row for each hot spot. "
    "With curl, send the file by --data-binary, because -d strips its line ends"
)


class ReadingOptions(Input):
    """What a file cannot say about itself."""

    sheet: str | None = Field(None, description="the name of the workbook's sheet that holds the register")
    encoding: str | None = Field(None, max_length=40, description="a text encoding, such as cp1250")
    decimal: Decimal | None = Field(None, description="point or comma")
    columns: str | None = Field(None, description="fields and their headers, such as detail=S-N curve;fdf=")

    def chosen_columns(self) -> dict[str, str]:
        pairs = [
            [part.strip() for part in pair.split("=", 1)] for pair in (self.columns or "").split(";") if pair.strip()
        ]
        for pair in pairs:
            if len(pair) != 2 or pair[0] not in HEADINGS:
                raise InputError.of("columns", "must pair fields with headers", pair[0], "FIELD=HEADER;FIELD=HEADER")
        return {pair[0]: pair[1] for pair in pairs}


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """One row: its hot spot's fields, its other columns, and what is wrong with its cells."""

    row: int
    fields: Any
    extra: dict[str, str] | None = None
    problems: Sequence[Problem] = ()


@dataclass(frozen=True, eq=False)
class Register:
    """The hot spots of a file, from `read_register`. `warnings` say what was passed over."""

    _entries: list[Entry]
    warnings: list[str] = field(default_factory=list)
    _places: Mapping[str, str] = field(default_factory=dict)
    _extra_columns: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self._entries)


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


def _value(table: Table, name: str, cell: str) -> object:
    check_usable(cell)
    if name == "id":
        return clean_id(cell)
    if HEADINGS[name].units is None or (name == "threshold" and cell.lower() == "optimal"):
        return spelling(name, cell)
    # A life given as "> 1000" is taken at its bound, which errs on the safe side.
    return table.number(cell.lstrip(">≥= ") if name in _LIVES and cell[0] in ">≥" else cell, name)


def _entries(table: Table, extra: Mapping[str, int], warnings: list[str]) -> Iterator[Entry]:
    first_rows: dict[str, int] = {}
    for row in table.rows:
        cells = {name: cell for name in table.columns if (cell := table.cell(row, name))}
        if not cells or (any(map(_TOTALS.fullmatch, row.cells[:3])) and not {"id", "detail"} <= set(cells)):
            warnings.append(
                f"Row {row.number} is passed over: it is not a hot spot ({echo(' '.join(row.cells).strip())!r})."
            )
            continue
        fields, problems = {}, table.overflow(row)
        for name, cell in cells.items():
            try:
                fields[name] = _value(table, name, cell)
            except CellError as error:
                problems.append(table.problem(row, name, error))
        if (label := fields.get("id")) and (first := first_rows.setdefault(str(label), row.number)) != row.number:
            problems.append(table.problem(row, "id", f"is a duplicate of the id in row {first}, whose plan stands"))
        others = {name: clean_id(row.cells[i]) if i < len(row.cells) else "" for name, i in extra.items()}
        yield Entry(row.number, fields, others or None, problems or ())


def _extra_columns(table: Table) -> dict[str, int]:
    used, names, seen = {column.index for column in table.columns.values()}, {}, Counter[str]()
    width = table.width if table.sheet.delimiter else max(len(row.cells) for row in (table.header, *table.rows))
    for index in (index for index in range(width) if index not in used):
        name = clean_id(table.header.cells[index]) if index < len(table.header.cells) else ""
        if name or any(index < len(row.cells) and row.cells[index] for row in table.rows):
            seen[name] += 1
            names[name if name and seen[name] == 1 else f"{name} column {column_letters(index)}".strip()] = index
    return names


def _unread(table: Table, extra: Mapping[str, int]) -> Iterator[str]:
    """Whatever names a field but is not read: the field would otherwise get its default unnoticed."""
    texts = [(f"The column {echo(name)!r}", name) for name in extra]
    texts += [(f"Row {row.number}, above the header,", " ".join(row.cells)) for row in table.titles]
    for where, text in texts:
        name = VOCABULARY.resembled(text)
        if name and name not in {*table.columns, "id", *_LIVES} and word_key(text):
            yield f"{where} mentions {name}, but is not read. Give it as a column of that name, or as an option."


def _blanks(table: Table, entries: Sequence[Entry]) -> Iterator[str]:
    """A gap in a column that is otherwise filled in is more often an oversight than a wish for the default."""
    for name in ("service_life_years", "environment", "ndt", "stress_cov"):
        rows = [entry.row for entry in entries if name not in entry.fields and not entry.problems]
        if name in table.columns and 0 < len(rows) < len(entries):
            yield f"{name} is blank in {len(rows)} of the rows, first in row {rows[0]}. They get the option or the default."


def _cost_unit(table: Table) -> Iterator[str]:
    units = {name: c.unit for name, c in table.columns.items() if name.startswith("cost_")}
    if len(set(units.values())) > 1:
        stated = ", ".join(f"{name} in {unit or 'no unit'}" for name, unit in units.items())
        raise InputError.of(next(iter(units)), f"the cost columns differ: {stated}", allowed="one unit for all costs")
    if any(units.values()):
        yield f"Costs are in {echo(next(iter(units.values())))}, as the headers say. Any given as options must be too."


def read_register(source: TableSource, **options: Any) -> Register:
    """Read a CSV, TSV or xlsx register from a path or from its bytes.

    The options are `sheet`, `encoding`, `decimal` and `columns`. A file that cannot be read raises
    `InputError`; a bad row is kept, and is reported when the register is planned.
    """
    settings = ReadingOptions.parse(options)
    chosen = settings.chosen_columns()
    named = {word_key(header) for header in chosen.values() if header}

    def score(cells: Sequence[str]) -> int:
        return header_score(cells) + sum(word_key(cell) in named for cell in cells if named)

    sheet = choose_sheet(read_sheets(source, "register", score, settings.encoding), settings.sheet, score)
    points, at = find_header(sheet.rows, score) if sheet else (0, 0)
    table = Table.of(sheet, at, VOCABULARY, settings.decimal, chosen) if sheet and points else None
    if table is None or not table.rows:
        raise InputError.of("register", "has no header row" if table is None else "has no hot spots", None, _NO_HEADER)
    if len(table.rows) > MOST_ROWS:
        raise too_many_rows("register")
    extra = _extra_columns(table)
    warnings = [*_cost_unit(table), *_unread(table, extra)]
    entries = list(_entries(table, extra, warnings))
    warnings += _blanks(table, entries)
    places = {name: column_letters(column.index) for name, column in table.columns.items()}
    return Register(entries, warnings, places, list(extra))
