"""An inspection log: a row for each inspection of a hot spot."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from genrbi._core.account import TableAccount, WordAccount
from genrbi._core.errors import InputError, Problem, echo
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.stopping import checkpoint
from genrbi.inspection.techniques import Technique, technique_of
from genrbi.readers.cells import HeaderScore, Row, Sheet, find_header
from genrbi.readers.dates import When, read_when
from genrbi.readers.headers import Column, owners_field, word_key
from genrbi.readers.numbers import CellError, check_usable, read_flag
from genrbi.readers.registers import unread
from genrbi.readers.registers.log_words import (
    LOG_VOCABULARY,
    Result,
    result_of,
    score_of,
    tells_of_a_finding,
    tells_of_no_inspection,
)
from genrbi.readers.registers.own_words import OwnWords, key_of
from genrbi.readers.table import Table, clean_id

_NEEDS = "a header row with columns for the id, the year or date, and the outcome"
_SIZES = ("depth_mm", "length_mm", "sizing_std_mm")
_THICKNESSES = ("loss_mm", "remaining_mm", "original_mm")
_NO_SIZE = ("-", "–", "n/a", "na")
_MOST_NAMED = 10


@dataclass(eq=False)
class LogEntry:
    """One row. `fields` are those of a past inspection, or None for a row that gets no credit."""

    id: str
    row: int
    place: str
    id_address: str
    when: When = field(default_factory=lambda: When(0))
    fields: dict[str, Any] | None = None
    is_clean: bool = False
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Log:
    records: list[LogEntry]
    notices: list[Notice]
    account: TableAccount


def log_scorer(own_words: OwnWords) -> HeaderScore:
    def score(cells: Sequence[str]) -> int:
        own = {owners_field(cell, own_words.headers) for cell in cells}
        return score_of(LOG_VOCABULARY.fields(cells) | {name for name in LOG_VOCABULARY.headings if name in own})

    return score


class _LogReader:
    def __init__(self, table: Table, own_words: OwnWords) -> None:
        self._table = table
        self._own = own_words
        self._findings = unread.remarks_by_row(table, own_words.headers, tells_of_a_finding)
        self._not_inspected = unread.remarks_by_row(table, own_words.headers, tells_of_no_inspection)
        self._order = self._order_of_dates()
        self.results = Counter[tuple[str, str]]()
        self.ambiguous: list[str] = []

    def _timed(self, row: Row) -> str:
        """The column that says when. Where a row has both, the date is the surer."""
        return "date" if self._table.cell(row, "date") or "year" not in self._table.columns else "year"

    def _order_of_dates(self) -> str | None:
        """Whether the day or the month comes first, where the dates that show it agree."""
        orders = set()
        for cell in {self._table.cell(row, self._timed(row)) for row in self._table.rows}:
            with contextlib.suppress(CellError):
                orders.add(read_when(cell).order)
        orders.discard(None)
        return orders.pop() if len(orders) == 1 else None

    def record(self, row: Row) -> LogEntry | None:
        checkpoint()
        table = self._table
        sheet = f"sheet {table.sheet.name!r} of " if table.sheet.name else ""
        address = table.sheet.address(row.number, table.columns["id"].index)
        record = LogEntry(clean_id(table.cell(row, "id")), row.number, f"row {row.number} of {sheet}the log", address)
        record.problems += (Problem("log.row", f"{record.place} {each.message}") for each in table.overflow(row))
        cells: dict[str, Any] = {}
        is_gauged = any(table.cell(row, name).lower() not in ("", *_NO_SIZE) for name in _THICKNESSES[:2])
        says_more = table.cell(row, "outcome") or not is_gauged
        for name in (self._timed(row), *["outcome"] * bool(says_more), "ndt", "cause_removed", *_SIZES, *_THICKNESSES):
            try:
                cells[name] = self._cell(row, name)
            except CellError as error:
                self._refuse(record, row, name, str(error))
        if record.problems and table.repeats_header(row, "log"):
            return None
        if cells.get("outcome") == "not_inspected" and not any(cells.get(name) for name in _SIZES) and not is_gauged:
            record.problems.clear()
            record.is_clean = True
            record.notices.append(
                info("not_inspected", "A row of the log says that no inspection was made, and gets no credit.")
            )
        elif not record.problems:
            record.when = cells.pop(self._timed(row))
            if is_gauged or cells["outcome"] in ("gauged", "renewed"):
                self._interpret_gauging(record, row, cells)
                return record
            self._interpret(
                record, row, {name: value for name, value in cells.items() if value and name != "original_mm"}
            )
        return record

    def _refuse(self, record: LogEntry, row: Row, name: str, fault: str) -> None:
        found = self._table.problem(row, name, fault)
        record.problems.append(Problem(f"log.{name}", f"in the log, {found.message}", found.value))

    def _cell(self, row: Row, name: str) -> Any:
        table = self._table
        check_usable(cell := table.cell(row, name))
        if name in ("year", "date"):
            when = read_when(cell, table.sheet.dates_from_1904).in_order(self._order)
            if when.ambiguous:
                self.ambiguous.append(f"{table.sheet.address(row.number, table.columns[name].index)} ({cell})")
            return when
        if name == "outcome":
            return self._result(cell)
        if name == "cause_removed":
            return read_flag(cell)
        if name == "ndt":
            return self._own.methods.get(key_of(cell), cell)
        return table.number(cell, name) if cell and cell.lower() not in _NO_SIZE else None

    def _result(self, cell: str) -> Result:
        result = self._own.results.get(key_of(cell)) or result_of(cell)
        if result is None:
            doubt = "may mean no indication or not inspected" if word_key(cell) == "ni" else "is not a known result"
            known = "no indication, repaired, measured or not inspected"
            raise CellError(f"{doubt if cell else 'is blank'}; write {known}, or give its meaning in words")
        self.results[cell, result] += 1
        return result

    def _interpret(self, record: LogEntry, row: Row, cells: dict[str, Any]) -> None:
        """Turn a row's cells into a past inspection, or say why they cannot be one."""
        result = cells["outcome"]
        record.is_clean = result in ("no_indication", "dry")
        if record.is_clean and row.number in self._findings:
            message = f"In {record.place}, {self._findings[row.number]} beside a clean result, and is not read."
            record.notices.append(danger("finding_not_read", message))
        if record.is_clean and (reason := self._no_credit(row)):
            record.notices.append(caution("no_credit", f"The clean result in {record.place} gets no credit: {reason}."))
            return
        if result == "not_inspected":
            self._refuse(record, row, "outcome", "says not inspected, but the row has a size")
        if result == "indication":
            message = "The log does not say what was done about a crack, so it is taken as left in place."
            record.notices.append(caution("crack_taken_as_left", message))
        if record.is_clean and (length := cells.pop("length_mm", None)):
            message = (
                f"In {record.place} a length of {length:g} mm stands beside a clean result. It is taken as the "
                "length of weld that was inspected; if it is a crack's, this plan is too late."
            )
            record.notices.append(danger("length_beside_clean_result", message))
        date = {"date": record.when.date} if record.when.date else {}
        record.fields = cells | date | {"year": record.when.year, "outcome": _outcome(cells)}

    def _interpret_gauging(self, record: LogEntry, row: Row, cells: dict[str, Any]) -> None:
        """A thickness reading or a renewal has no outcome."""
        result = cells.get("outcome", "gauged")
        if result not in ("gauged", "renewed", "measured", "no_indication") or any(cells[name] for name in _SIZES):
            self._refuse(record, row, "outcome", "cannot go with a thickness; write gauged or renewed, or use two rows")
        if row.number in self._findings and result != "renewed":
            message = f"In {record.place}, {self._findings[row.number]} beside a thickness reading, and is not read."
            record.notices.append(danger("finding_not_read", message))
        if reason := self._no_credit(row):
            record.notices.append(caution("no_credit", f"The reading in {record.place} is used, though {reason}."))
        fields = {name: cells[name] for name in _THICKNESSES if cells[name] is not None}
        if result == "renewed":
            fields |= {"renewed": True, "cause_removed": cells["cause_removed"] or None}
        record.fields = fields | {"year": record.when.year, "date": record.when.date}

    def _no_credit(self, row: Row) -> str | None:
        if row.number in self._table.sheet.struck_rows:
            return "its row is struck through"
        return f"its {self._not_inspected[row.number]}" if row.number in self._not_inspected else None


def _outcome(cells: dict[str, Any]) -> str:
    """A survey for flooded members sees only through cracks. Any other crack is measured if it has a size."""
    result: str = cells["outcome"]
    if technique_of(cells.get("ndt", "")) is Technique.FLOODED_MEMBER:
        return {"no_indication": "dry", "measured": "through", "indication": "through"}.get(result, result)
    if result in ("measured", "indication"):
        return "measured" if "depth_mm" in cells or "length_mm" in cells else "indication"
    return result


def _adopt_methods(table: Table, own_words: OwnWords) -> Iterator[Notice]:
    """Left unread, a column of visual inspections would be credited as the hot spot's own, better method."""
    if "ndt" in table.columns:
        return
    for index in table.unread().values():
        if owners_field(table.title(index), own_words.headers) is None and unread.mostly(
            unread.is_method, table.distinct(index)
        ):
            table.columns["ndt"] = Column(index, "")
            message = f"The log's {table.named(index)} is read as the method, because its cells name methods."
            yield caution("column_by_contents", message, field="ndt")
            return


def read_log(sheet: Sheet | None, decimal: str | None, own_words: OwnWords) -> Log:
    points, at = find_header(sheet.rows, log_scorer(own_words)) if sheet else (0, 0)
    if sheet is None or not points:
        raise InputError.of("log", "has no header row", allowed=_NEEDS)
    table = Table.of(sheet, at, LOG_VOCABULARY, decimal, None, own_words.headers)
    if not score_of(set(table.columns)):
        raise InputError.of("log", "lacks a column", allowed=_NEEDS)
    notices = list(_adopt_methods(table, own_words))
    reader = _LogReader(table, own_words)
    records = [record for row in table.rows if (record := reader.record(row))]
    if reader.ambiguous:
        named = ", ".join(reader.ambiguous[:_MOST_NAMED]) + " and more" * (len(reader.ambiguous) > _MOST_NAMED)
        message = (
            f"Ambiguous dates in the log, which could have the day or the month first: {named}. "
            "Only their years are used, in the order of their rows."
        )
        notices.append(caution("date_ambiguous", message))
    notices += unread.column_notices(table, "log", own_words.headers, ())
    notices += unread.text_notices(table)
    notices += unread.sheet_notices(table, "log")
    results = (WordAccount("outcome", str(echo(cell)), result, n) for (cell, result), n in reader.results.items())
    return Log(records, notices, table.account("log", (word for word in results if word.written != word.taken_as)))
