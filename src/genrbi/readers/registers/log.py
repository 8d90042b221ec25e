"""An inspection log: a row for each inspection of a hot spot."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from genrbi._errors import InputError, Problem
from genrbi.readers.cells import Row, Sheet, find_header
from genrbi.readers.dates import When, read_when
from genrbi.readers.headers import Heading, Vocabulary, word_key
from genrbi.readers.numbers import LENGTH, CellError, check_usable
from genrbi.readers.registers.words import ID_HEADING, NDT_HEADING, spelling
from genrbi.readers.table import Table, clean_id

VOCABULARY = Vocabulary(
    {
        "id": ID_HEADING,
        "year": Heading("inspection year|year of service|service year|year inspected"),
        "date": Heading("inspection date|date inspected|date of inspection", "inspected|when"),
        "ndt": Heading(f"{NDT_HEADING.words}|method", NDT_HEADING.weak),
        "outcome": Heading("result|inspection result|inspection outcome", "finding|findings"),
        "depth_mm": Heading("depth|crack depth|measured depth", "", LENGTH),
        "sizing_std_mm": Heading("sizing std|sizing error|sizing sd", "", LENGTH),
    }
)
# "Crack" or "indication" alone is left out: it does not say whether the crack was repaired.
_SYNONYMS = {
    "no_indication": "noindication|noindications|nocrack|nocracks|"
    "nofinding|nofindings|nothingfound|nodefect|nodefects|none|clear|ni",
    "repaired": "repaired|repair|crackrepaired|weldrepair",
    "measured": "measured|crackmeasured|leftinplace|crackleftinplace",
}
_OUTCOMES = {word: name for name, words in _SYNONYMS.items() for word in words.split("|")}
_NEEDS = "a header row with columns for the id, the year or date, and the outcome"


@dataclass(frozen=True, eq=False)
class Record:
    """One row: a past inspection's fields, and what to say if its id is not in the register."""

    row: int
    when: When
    fields: dict[str, Any]
    problems: list[Problem]
    unknown_id: str


@dataclass(frozen=True, eq=False)
class Log:
    by_id: dict[str, list[Record]]
    warnings: list[str]


def log_score(cells: Sequence[str]) -> int:
    fields = VOCABULARY.fields(cells)
    return len(fields) if {"id", "outcome"} <= fields and fields & {"year", "date"} else 0


def _record(table: Table, row: Row) -> Record:
    fields: dict[str, Any] = {}
    when, problems = When(0), table.overflow(row)
    # Where a row has both, the date is the surer.
    timed = "date" if table.cell(row, "date") or "year" not in table.columns else "year"
    for name in (timed, "outcome", "ndt", "depth_mm", "sizing_std_mm"):
        try:
            check_usable(cell := table.cell(row, name))
            if name == timed:
                when = read_when(cell)
                fields["year"] = when.year
            elif name == "outcome":
                fields[name] = _OUTCOMES.get(word_key(cell), cell)
            elif cell and name == "ndt":
                fields[name] = spelling(name, cell)
            elif cell and (number := table.number(cell, name)):
                fields[name] = number
        except CellError as error:
            found = table.problem(row, name, error)
            problems.append(Problem(f"log.{name}", f"in the log, {found.message}", found.value))
    address = table.sheet.address(row.number, table.columns["id"].index)
    fault = (
        f"names {table.cell(row, 'id')[:80]!r}, which is not in the register" if table.cell(row, "id") else "is blank"
    )
    return Record(row.number, when, fields, problems, f"in the log, {address} {fault}")


def _in_order(records: list[Record]) -> list[Record]:
    """By date within a year where every date of that year is certain, and otherwise as the rows stand."""
    vague = {record.when.year for record in records if record.when.day is None}
    return sorted(records, key=lambda r: (r.when.year, (0, 0) if r.when.year in vague else r.when.day))


def read_log(sheet: Sheet | None, decimal: str | None) -> Log:
    points, at = find_header(sheet.rows, log_score) if sheet else (0, 0)
    if sheet is None or not points:
        raise InputError.of("log", "has no header row", allowed=_NEEDS)
    table = Table.of(sheet, at, VOCABULARY, decimal)
    by_id: dict[str, list[Record]] = {}
    ambiguous = []
    for row in table.rows:
        record = _record(table, row)
        by_id.setdefault(clean_id(table.cell(row, "id")), []).append(record)
        if record.when.ambiguous:
            name = "date" if table.cell(row, "date") else "year"
            ambiguous.append(f"{sheet.address(row.number, table.columns[name].index)} ({table.cell(row, name)})")
    warning = (
        f"Ambiguous dates in the log, which could have the day or the month first: {', '.join(ambiguous[:10])}"
        f"{' and more' * (len(ambiguous) > 10)}. Only their years are used, in the order of their rows."
    )
    return Log({name: _in_order(records) for name, records in by_id.items()}, [warning] if ambiguous else [])
