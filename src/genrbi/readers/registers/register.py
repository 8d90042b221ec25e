"""A hot-spot register, as people keep it in a spreadsheet."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field

from genrbi._errors import InputError, Problem, echo
from genrbi._validation import Input
from genrbi.database.batch import RowError
from genrbi.readers.cells import MOST_ROWS, Sheet, column_letters, find_header, too_many_rows
from genrbi.readers.files import TableSource, choose_sheet, read_sheets
from genrbi.readers.headers import Vocabulary, word_key
from genrbi.readers.numbers import CellError, Decimal, check_usable
from genrbi.readers.registers.log import Log, log_score, read_log
from genrbi.readers.registers.words import VOCABULARY, header_score, spelling
from genrbi.readers.table import Table, clean_id

_TOTALS = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)
_LOG_NAME = re.compile(r"\blog\b|inspection|history", re.IGNORECASE)
_LIVES = ("fdf", "fatigue_life_years")
_NO_HEADER = (
    "a header row with columns such as id, detail, thickness_mm and fdf, and a row for each hot spot. "
    "With curl, send the file by --data-binary, because -d strips its line ends"
)


class ReadingOptions(Input):
    """What a file cannot say about itself."""

    sheet: str | None = Field(None, description="the name of the workbook's sheet that holds the register")
    log_sheet: str | None = Field(None, description="the name of the sheet that holds the inspection log")
    encoding: str | None = Field(None, max_length=40, description="a text encoding, such as cp1250")
    decimal: Decimal | None = Field(None, description="point or comma")
    columns: str | None = Field(None, description="fields and their headers, such as detail=S-N curve;fdf=")

    def chosen_columns(self, words: Vocabulary) -> dict[str, str]:
        pairs = [
            [part.strip() for part in pair.split("=", 1)] for pair in (self.columns or "").split(";") if pair.strip()
        ]
        for pair in pairs:
            if len(pair) != 2 or pair[0] not in words.headings:
                raise InputError.of("columns", "must pair fields with headers", pair[0], "FIELD=HEADER;FIELD=HEADER")
        return {pair[0]: pair[1] for pair in pairs}


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """One row: its hot spot's fields, its other columns, and what is wrong with its cells."""

    row: int
    fields: Any
    extra: dict[str, str] | None = None
    problems: Sequence[Problem] = ()
    log_rows: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Register:
    """The hot spots of a file, from `read_register`. `warnings` say what was passed over."""

    _entries: list[Entry]
    warnings: list[str] = field(default_factory=list)
    _places: Mapping[str, str] = field(default_factory=dict)
    _extra_columns: Sequence[str] = ()
    _errors: Sequence[RowError] = ()

    def __len__(self) -> int:
        return len(self._entries)


def _value(table: Table, name: str, cell: str) -> object:
    check_usable(cell)
    if name == "id":
        return clean_id(cell)
    if table.vocabulary.headings[name].units is None or (name == "threshold" and cell.lower() == "optimal"):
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
        name = table.vocabulary.resembled(text)
        if name and name not in {*table.columns, "id", *_LIVES} and word_key(text):
            yield f"{where} mentions {name}, but is not read. Give it as a column of that name, or as an option."


def _blanks(table: Table, entries: Sequence[Entry]) -> Iterator[str]:
    """A gap in a column that is otherwise filled in is more often an oversight than a wish for the default."""
    for name in ("service_life_years", "environment", "ndt", "stress_cov"):
        rows = [entry.row for entry in entries if name not in entry.fields and not entry.problems]
        if name in table.columns and 0 < len(rows) < len(entries):
            yield f"{name} is blank in {len(rows)} of the rows, first in row {rows[0]}: the option or default applies."


def _cost_unit(table: Table) -> Iterator[str]:
    units = {name: c.unit for name, c in table.columns.items() if name.startswith("cost_")}
    if len(set(units.values())) > 1:
        stated = ", ".join(f"{name} in {unit or 'no unit'}" for name, unit in units.items())
        raise InputError.of(next(iter(units)), f"the cost columns differ: {stated}", allowed="one unit for all costs")
    if any(units.values()):
        yield f"Costs are in {echo(next(iter(units.values())))}, as the headers say. Any given as options must be too."


def _with_history(entries: list[Entry], log: Log) -> tuple[list[Entry], list[RowError]]:
    """A hot spot with a bad row in the log gets no plan: that row might have been a crack."""
    unclaimed, joined = dict(log.by_id), []
    for entry in entries:
        if not (records := unclaimed.pop(entry.fields.get("id"), None)):
            joined.append(entry)
            continue
        problems = [*entry.problems, *(problem for record in records for problem in record.problems)]
        if "history" in entry.fields:
            problems.append(Problem("history", "is given both in the register and in the log"))
        fields = entry.fields | {"history": [record.fields for record in records]}
        joined.append(Entry(entry.row, fields, entry.extra, problems, [record.row for record in records]))
    errors = [
        RowError(row=record.row, id=name or None, field="log.id", message=f"log.id: {record.unknown_id}")
        for name, records in unclaimed.items()
        for record in records
    ]
    return joined, errors


def _log(source: TableSource | None, sheets: list[Sheet], settings: ReadingOptions) -> Log | None:
    if source is not None:
        sheets = read_sheets(source, "log", log_score, settings.encoding)
    sheet = choose_sheet(sheets, settings.log_sheet, log_score, "log_sheet")
    return read_log(sheet, settings.decimal) if sheet or source is not None else None


def read_register(source: TableSource, *, log: TableSource | None = None, **options: Any) -> Register:
    """Read a CSV, TSV or xlsx register from a path or from its bytes.

    The inspection log is `log`, or else another sheet of the register's workbook. The options are `sheet`,
    `log_sheet`, `encoding`, `decimal` and `columns`. A file that cannot be read raises `InputError`; a bad
    row is kept, and is reported when the register is planned.
    """
    return register_of(source, log, options, VOCABULARY)


def register_of(
    source: TableSource, log: TableSource | None, options: Mapping[str, Any], words: Vocabulary
) -> Register:
    settings = ReadingOptions.parse(options)
    chosen = settings.chosen_columns(words)
    named = {word_key(header) for header in chosen.values() if header}

    def score(cells: Sequence[str]) -> int:
        return header_score(cells) + sum(word_key(cell) in named for cell in cells if named)

    sheets = read_sheets(source, "register", score, settings.encoding)
    # A log may repeat the register's columns beside its own.
    others = [each for each in sheets if not find_header(each.rows, log_score)[0]]
    registers = others if settings.sheet is None and any(find_header(o.rows, score)[0] for o in others) else sheets
    sheet = choose_sheet(registers, settings.sheet, score)
    points, at = find_header(sheet.rows, score) if sheet else (0, 0)
    table = Table.of(sheet, at, words, settings.decimal, chosen) if sheet and points else None
    if table is None or not table.rows:
        raise InputError.of("register", "has no header row" if table is None else "has no hot spots", None, _NO_HEADER)
    if len(table.rows) > MOST_ROWS:
        raise too_many_rows("register")
    extra = _extra_columns(table)
    warnings = [*_cost_unit(table), *_unread(table, extra)]
    entries = list(_entries(table, extra, warnings))
    warnings += _blanks(table, entries)
    places = {name: column_letters(column.index) for name, column in table.columns.items()}
    rest, errors = [each for each in sheets if each is not sheet], list[RowError]()
    if inspections := _log(log, rest, settings):
        entries, errors = _with_history(entries, inspections)
        warnings += inspections.warnings
    elif named_logs := [each.name for each in rest if each.rows and _LOG_NAME.search(each.name)]:
        warnings.append(f"The sheet {named_logs[0]!r} is not read: a log needs an id, a date and an outcome.")
    return Register(entries, warnings, places, list(extra), errors)
