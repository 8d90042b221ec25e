"""The rows of a register's table, as entries."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from genrbi._core.account import WordAccount
from genrbi._core.errors import InputError, Problem, echo
from genrbi._core.notices import Notice, caution, danger, has_danger
from genrbi._core.stopping import checkpoint
from genrbi.programmes.register import Entry
from genrbi.readers.cells import Row
from genrbi.readers.dates import read_when
from genrbi.readers.headers import Column
from genrbi.readers.numbers import CellError
from genrbi.readers.registers.log_words import LOG_VOCABULARY, score_of
from genrbi.readers.registers.names import is_total
from genrbi.readers.registers.own_words import OwnWords, key_of
from genrbi.readers.registers.remarks import answers_with_a_finding, tells_of_a_finding
from genrbi.readers.registers.unread import remarks_by_row
from genrbi.readers.registers.words import environment_of, sn_class_of, spelling, zone_of
from genrbi.readers.table import Table, cell_at, check_cell, clean_id

_ENDLESS = re.compile(r"\+?(inf|infinite|infinity|infinite life|unlimited|∞)\.?", re.IGNORECASE)
_NONE = re.compile(r"[-–—]+|n/?a|none", re.IGNORECASE)
_LONGEST = {"fatigue_life_years": 1e15, "fdf": 1e12, "dff": 1e12}
_ZERO_IS_GOOD_NEWS = {
    "fatigue_damage",
    "rate_mm_per_year",
    "stress_cov",
    "rate_cov",
    "collapse_probability",
    "cost_failure",
    "current_year",
}
_KINDS = ("detail", "mechanism")
_MOST_REMEMBERED = 5000

Fields = dict[str, Any]


class RowReader:
    """Reads one table. Afterwards `notices` and `words` say what it passed over, and how it took each word."""

    def __init__(self, table: Table, own_words: OwnWords, extra: Mapping[str, int]) -> None:
        self._table = table
        self._own = own_words
        self._extra = extra
        self._findings = remarks_by_row(table, own_words.headers, tells_of_a_finding, answers_with_a_finding)
        self.notices: list[Notice] = []

    def entries(self) -> list[Entry]:
        table = self._table
        # Most columns hold few different texts, so each text is read once.
        columns = [
            (name, each, dict[tuple[type, str], Fields]())
            for name, column in table.columns.items()
            for each in (column, *column.other_sides)
        ]
        entries = [entry for row in table.rows if (entry := self._entry(row, columns))]
        return _without_duplicates(table, entries)

    def words(self) -> Iterator[WordAccount]:
        for name in ("detail", "environment", "zone"):
            cells = (
                Counter(self._table.cell(row, name) for row in self._table.rows) if name in self._table.columns else {}
            )
            for cell, rows in cells.items():
                taken = ", ".join(self._named(name, cell).values()) if cell else ""
                if taken != cell:
                    yield WordAccount(name, str(echo(cell)), str(echo(taken)), rows)

    def _entry(self, row: Row, columns: list[tuple[str, Column, dict[tuple[type, str], Fields]]]) -> Entry | None:
        checkpoint()
        table = self._table
        fields: Fields = {}
        problems = table.overflow(row)
        notices = []
        for name, column, remembered in columns:
            if column.index >= len(row.cells) or not (cell := row.cells[column.index]):
                continue
            try:
                if (read := remembered.get((type(cell), cell))) is None:
                    read = self._cell(name, column, cell)
                    if len(remembered) < _MOST_REMEMBERED:
                        remembered[type(cell), cell] = read
                fields |= _worse(name, fields, read) if name in fields else read
            except CellError as error:
                problems.append(table.problem(row, name, error, column.index))
        if problems and score_of(LOG_VOCABULARY.fields(row.cells)):
            fault = f"has the header of a log at {table.sheet.address(row.number, 0)}"
            raise InputError.of("register", fault, allowed="one table in a sheet; move the log to a sheet of its own")
        if problems and table.repeats_header(row, "register"):
            return None
        if self._is_no_hot_spot(row, fields):
            message = f"Row {row.number} is passed over: it is not a hot spot ({echo(' '.join(row.cells).strip())!r})."
            self.notices.append(caution("row_not_read", message))
            return None
        for name, column in table.columns.items():
            if column.other_sides and not all(cell_at(row, side.index) for side in (column, *column.other_sides)):
                message = (
                    f"One of the columns for {name} is blank, so the plan is for the other side of the weld alone."
                )
                notices.append(danger("one_side_only", message, field=name))
        if row.number in self._findings:
            notices.append(
                danger("finding_not_read", f"The register's {self._findings[row.number]}, which is not read.")
            )
        if row.number in table.sheet.struck_rows:
            notices.append(caution("struck_through", "The row is struck through, and is planned like the others."))
        extra = {name: clean_id(row.cells[i]) if i < len(row.cells) else "" for name, i in self._extra.items()}
        method_name = str(table.cell(row, "ndt"))[:100] or None
        return Entry(row.number, fields, extra or None, problems or (), (), notices or (), (), method_name)

    def _is_no_hot_spot(self, row: Row, fields: Fields) -> bool:
        """A total sums numbers, and has no detail or mechanism. Without such columns only its label tells."""
        table = self._table
        if "detail" in fields or "mechanism" in fields:
            return "id" not in fields and is_total(table, row, of_something=False)
        is_blank = not fields and not any(table.cell(row, name) for name in table.columns)
        return is_blank or is_total(table, row, of_something=any(name in table.columns for name in _KINDS))

    def _cell(self, name: str, column: Column, cell: str) -> Fields:
        """The fields that one cell gives."""
        check_cell(cell, zero_is_good_news=name in _ZERO_IS_GOOD_NEWS)
        if name == "id":
            return {"id": clean_id(cell)}
        if name in ("member", "bay"):
            return {} if _NONE.fullmatch(cell) else {name: clean_id(cell)}
        if name in ("commissioned_year", "commissioned_date"):
            when = read_when(cell, self._table.sheet.dates_from_1904)
            return {"commissioned_date": when.date} if when.date else {"commissioned_year": when.year}
        if name == "service_life_years" and cell.lower().startswith(("to ", "until ")):
            return {name: cell}
        units = self._table.vocabulary.headings[name].units
        if units is None or (name in ("threshold", "repair_depth_mm") and cell.lower() == "optimal"):
            return self._named(name, cell)
        if name in _LONGEST:
            # A life given as "> 1000" or "1000+" is taken at its bound, which errs on the safe side.
            bound = cell.lstrip(">≥= ").removesuffix("+") if cell[0] in ">≥" or cell[-1] == "+" else cell
            if _ENDLESS.fullmatch(bound):
                return {name: _LONGEST[name]}
            life = self._table.numbers.read(bound, units, column.unit)
            return {name: min(life, _LONGEST[name]) if math.isfinite(life) else life}
        if name == "fatigue_damage":
            damage = self._table.numbers.read(cell.lstrip("<≤= "), units, column.unit)
            if not 0 <= damage < math.inf:
                raise CellError("is not a damage of 0 or more")
            return {name: damage, "damage_period_years": column.period_years}
        return {name: self._table.numbers.read(cell, units, column.unit)}

    def _named(self, name: str, cell: str) -> dict[str, str]:
        own = self._own
        if name in ("environment", "zone"):
            word = own.environments.get(key_of(cell), cell)
            if zone := zone_of(word):
                return {"zone": zone}
            if environment := environment_of(word):
                return {"environment" if name == "environment" else "implied_environment": environment}
            return {name: cell}
        if name == "other_environment":
            word = own.environments.get(key_of(cell), cell)
            return {name: environment_of(word) or word}
        if name == "detail":
            word = own.details.get(key_of(cell), cell)
            if found := sn_class_of(word):
                return {"detail": found[0]} | ({"implied_environment": found[1]} if found[1] else {})
            return {"detail": spelling(name, word)}
        return {name: spelling(name, own.methods.get(key_of(cell), cell) if name == "ndt" else cell)}


def _worse(name: str, fields: Fields, read: Fields) -> Fields:
    """Of the two sides of a weld, the one that fails first."""
    if name == "fatigue_life_years":
        return read if read[name] < fields[name] else {}
    if name == "fatigue_damage":
        if read["damage_period_years"] != fields["damage_period_years"]:
            raise CellError("is a damage over other years than that of the other side")
        return read if read[name] > fields[name] else {}
    return read


def _is_no_worse(duplicate: Entry, standing: Fields) -> bool:
    """Whether a duplicate row is free of doubt, and differs, if at all, only by a longer life or a lower damage."""
    other = duplicate.fields
    if duplicate.problems or has_danger(duplicate.notices) or other.keys() != standing.keys():
        return False
    return all(
        (name in ("fdf", "fatigue_life_years") and other[name] > standing[name])
        or (name == "fatigue_damage" and other[name] < standing[name])
        for name in other
        if other[name] != standing[name]
    )


def _without_duplicates(table: Table, entries: list[Entry]) -> list[Entry]:
    """Of rows with one id, the first that a person sees stands."""
    sheet = table.sheet
    unseen = sheet.hidden_rows | sheet.struck_rows
    standing: dict[str, int] = {}
    for place in sorted(range(len(entries)), key=lambda i: entries[i].row in unseen) if unseen else range(len(entries)):
        entry = entries[place]
        if "id" not in entry.fields or (first := standing.setdefault(entry.fields["id"], place)) == place:
            continue
        kept = entries[first]
        address = sheet.address(entry.row, table.columns["id"].index)
        state = " is hidden or struck through, and" if entry.row in unseen else ""
        fault = f"{address}{state} is a duplicate of the id in row {kept.row}, whose plan stands"
        entries[place] = replace(entry, problems=[*entry.problems, Problem("id", fault, echo(entry.fields["id"]))])
        if not _is_no_worse(entry, kept.fields) and all(each.code != "duplicate_id" for each in kept.notices):
            message = f"Row {entry.row} has the same id with other values, which may need earlier inspections."
            entries[first] = replace(kept, notices=[*kept.notices, danger("duplicate_id", message, field="id")])
    return entries
