"""A table of decisions: a file of its own, a sheet named Decisions, or a list. A bad row loses no other."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from genrbi._core.errors import InputError, Problem
from genrbi._core.json import parse_json
from genrbi._core.record import InputFile
from genrbi._core.text import decode_text
from genrbi.programmes.decisions import MOST_DECISIONS, Decision, Decisions, refused
from genrbi.readers.cells import Row, Sheet, find_header
from genrbi.readers.dates import order_of, read_when
from genrbi.readers.files import choose_sheet, is_json, read_sheets
from genrbi.readers.headers import Heading, Vocabulary, word_key
from genrbi.readers.numbers import CellError
from genrbi.readers.registers.words import ID_HEADING
from genrbi.readers.table import Table, check_cell, clean_id

_VOCABULARY = Vocabulary(
    {
        "id": ID_HEADING,
        "decision": Heading(),
        "notice": Heading("notice code", "code|doubt"),
        "years": Heading("inspection years", "year"),
        "by": Heading("decided by|engineer|name|signed by", "approved by"),
        "date": Heading("decision date|date decided|decided on"),
        "reason": Heading("justification|rationale"),
        "findings": Heading(),
    }
)
_REQUIRED = ("id", "decision", "by", "date", "reason")
_NEEDS = "a header row with the columns id, decision, notice, years, by, date and reason"


def _score(cells: Sequence[str]) -> int:
    fields = _VOCABULARY.fields(cells)
    return len(fields) if {"id", "decision"} <= fields else 0


def is_decisions_sheet(sheet: Sheet) -> bool:
    """A sheet of that name which holds something else is one more that is not read."""
    header = find_header(sheet.rows, _score) if word_key(sheet.name) == "decisions" else (0, 0)
    return bool(header[0]) and _VOCABULARY.fields(sheet.rows[header[1]].cells).issuperset(_REQUIRED)


def _cell(table: Table, row: Row, name: str, order: str | None) -> str:
    check_cell(cell := table.cell(row, name))
    if name != "date":
        return clean_id(cell)
    if (date := read_when(cell, table.sheet.dates_from_1904).in_order(order).date) is None:
        raise CellError("is not one certain day; write it as 2026-03-31")
    return date


def _rows(sheet: Sheet) -> Iterator[tuple[int, dict[str, Any], list[Problem]]]:
    points, at = find_header(sheet.rows, _score)
    table = Table.of(sheet, at, _VOCABULARY, None) if points else None
    if table is None or not table.columns.keys() >= set(_REQUIRED):
        missing = [name for name in _REQUIRED if table and name not in table.columns]
        raise InputError.of(
            "decisions", f"has no column for {missing[0]}" if missing else "has no header row", None, _NEEDS
        )
    order = order_of(table.cell(row, "date") for row in table.rows)
    for row in table.rows:
        fields = {}
        problems = table.overflow(row)
        if row.number in sheet.struck_rows or row.number in sheet.hidden_rows:
            problems.append(
                Problem("row", "is hidden or struck through, so it may be withdrawn; show it, or delete it")
            )
        for name in (name for name in table.columns if table.cell(row, name)):
            try:
                fields[name] = _cell(table, row, name, order)
            except CellError as error:
                problems.append(table.problem(row, name, error))
        yield row.number, fields, problems


def _table_of(rows: Iterable[tuple[int, Any, list[Problem]]], files: Sequence[InputFile] = ()) -> Decisions:
    table = Decisions([], [], files)
    for count, (row, fields, problems) in enumerate(rows):
        if count == MOST_DECISIONS:
            raise InputError.of("decisions", "has too many rows", allowed=f"up to {MOST_DECISIONS:,}")
        try:
            if problems:
                raise InputError(*problems)
            table.rows.append((row, Decision.parse(fields)))
        except InputError as error:
            table.errors.append(refused(row, fields, error))
    return table


def read_decisions(
    source: bytes | Sequence[Mapping[str, Any]] | None, sheets: Sequence[Sheet] = (), encoding: str | None = None
) -> Decisions | None:
    """Those of the `sheets` of other files, and then those of their own `source`. None where there are neither."""
    if source is None and not sheets:
        return None
    rows = [row for sheet in sheets for row in _rows(sheet)]
    files = [InputFile.of("decisions", source)] if isinstance(source, bytes) else []
    listed: object = source
    if isinstance(source, bytes) and is_json(source):
        listed = parse_json(decode_text(source, name="decisions"), "decisions")
    elif isinstance(source, bytes):
        own = read_sheets(source, "decisions", _score, encoding)
        sheet = next(filter(is_decisions_sheet, own), None) or choose_sheet(own, None, _score) or Sheet([])
        listed = None
        rows += _rows(sheet)
    if not isinstance(listed, list | tuple | None):
        raise InputError.of("decisions", "must be a table, or a list of decisions", allowed=_NEEDS)
    rows += ((row, fields, []) for row, fields in enumerate(listed or (), 1))
    return _table_of(rows, files)
