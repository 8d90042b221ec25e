"""The rows of an inspection log, each as a past inspection, a thickness reading or a row with no credit."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from genrbi._core.errors import Problem, echo
from genrbi._core.notices import Notice, caution, danger, has_danger, info
from genrbi._core.stopping import checkpoint
from genrbi.inspection.techniques import Technique, technique_of
from genrbi.readers.cells import Row
from genrbi.readers.dates import When, order_of, read_when
from genrbi.readers.headers import Column, word_key
from genrbi.readers.numbers import CellError, read_flag
from genrbi.readers.registers import names, remarks, unread
from genrbi.readers.registers.ids import Ids
from genrbi.readers.registers.log_words import Result, may_be_an_order, result_of
from genrbi.readers.registers.own_words import OwnWords, key_of
from genrbi.readers.registers.worse_values import Unread, UnreadNumbers, larger_crack
from genrbi.readers.table import Table, cell_at, check_cell, clean_id
from genrbi.readers.units import LENGTH

_SIZES = ("depth_mm", "length_mm", "sizing_std_mm")
_THICKNESSES = ("loss_mm", "remaining_mm", "original_mm")
_NO_SIZE = ("", "-", "–", "n/a", "na")
_WORK = ("repaired", "ground", "renewed", "recoated")
_FIRST_CALENDAR_YEAR = 1900
_MADE_INERT = ("'=", "'+", "'-", "'@")
_LEFT_BLANK: dict[str, Any] = {"outcome": "not_inspected"}
_LONGEST_WORD = 100
_LONGEST_REMARK = 2000


@dataclass(eq=False)
class LogEntry:
    """One row. `fields` are those of a past inspection, or None for a row that gets no credit.

    `name` is what the row says of its joint and member, where it does. `other_gaugings` gives its unread
    numbers that may be readings. A crack that `was_through` has that from a remark. A renewal or a recoating
    that `may_be_undone` counts only if a later reading shows the plate as it is. `written` is the row in the
    inspector's words, and `log` what its file is called. The fields of a clean result that is in doubt are `withheld`.
    """

    id: str
    row: int
    place: str
    id_address: str
    name: names.Name
    other_gaugings: Callable[[], Iterable[Unread]]
    log: str
    written: dict[str, Any] | None = None
    withheld: dict[str, Any] | None = None
    when: When = field(default_factory=lambda: When(0))
    fields: dict[str, Any] | None = None
    is_clean: bool = False
    was_through: bool = False
    may_be_undone: bool = False
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


class LogRowReader:
    """Reads one log. Afterwards `notices`, `results` and `ambiguous` say how it took the rows."""

    def __init__(self, table: Table, own_words: OwnWords, ids: Ids, called: str, remarks_in: Sequence[int]) -> None:
        self._called = called
        self._remarks_in = remarks_in
        self._table = table
        self._own = own_words
        self._ids = ids
        own = own_words.headers
        self._name_columns = names.log_name_columns(table, own)
        if ids.has_parts:
            table.aids.update({index: "id" for index in self._name_columns[:2] if index is not None})
        self._measures = [name for name in (*_SIZES, *_THICKNESSES) if name in table.columns]
        self._unread = UnreadNumbers(table, own)
        self._remark_columns = names.unsettled(table, own)
        self._findings = unread.remarks_by_row(table, own, remarks.tells_of_a_finding, remarks.answers_with_a_finding)
        self._through = unread.remarks_by_row(table, own, remarks.tells_of_a_through_crack)
        self._part_only = unread.remarks_by_row(table, own, remarks.tells_of_part_only, remarks.answers_with_part_only)
        self._to_do = unread.remarks_by_row(table, own, remarks.tells_of_work_to_do)
        self._thinner = unread.remarks_by_row(table, own, remarks.tells_of_a_thinner_plate)
        self._method_in_title = _method_in_title(table)
        self._has_losses = any(
            cell[0] not in "-−–" and not set(cell).isdisjoint("123456789")
            for cell in (table.distinct(table.columns["loss_mm"].index) if "loss_mm" in table.columns else ())
        )
        self.notices: list[Notice] = []
        self._order = order_of(table.cell(row, self._timed(row)) for row in table.rows)
        self.results = Counter[tuple[str, str]]()
        self.ambiguous: list[str] = []

    def _timed(self, row: Row) -> str:
        """The column that says when. Where a row has both, the date is the surer."""
        return "date" if self._table.cell(row, "date") or "year" not in self._table.columns else "year"

    def record(self, row: Row) -> LogEntry | None:
        checkpoint()
        table = self._table
        sheet = f"sheet {table.sheet.name!r} of " if table.sheet.name else ""
        place = f"row {row.number} of {sheet}the {self._called}"
        address = table.sheet.address(row.number, table.columns["id"].index)
        name = names.name_of(row, self._name_columns)
        gaugings = partial(self._unread.gaugings, row)
        record = LogEntry(self._id(row), row.number, place, address, name, gaugings, self._called)
        if self._is_total(record, row):
            label = echo(" ".join(row.cells).strip())
            message = f"In the {self._called}, row {row.number} is passed over as a total ({label!r})."
            self.notices.append(caution("row_not_read", message))
            return None
        is_gauged = any(self._filled(row, name) for name in _THICKNESSES[:2])
        cells = _LEFT_BLANK if self._is_left_blank(row) else self._cells(record, row, is_gauged)
        as_written = self._as_written(row, cells) | {"place": place}
        if record.problems and table.repeats_header(row, "log"):
            return None
        if cells.get("outcome") == "not_inspected" and not any(cells.get(name) for name in _SIZES) and not is_gauged:
            record.problems.clear()
            record.is_clean = True
            message = "A row of the log is blank or says that no inspection was made, and gets no credit."
            record.notices.append(info("not_inspected", message))
            self._doubt_finding(record, self._findings, "a row with no inspection")
        elif not record.problems:
            record.when = cells.pop(self._timed(row))
            if is_gauged or cells["outcome"] in ("gauged", "renewed", "recoated"):
                self._interpret_gauging(record, row, cells)
            else:
                given = {name: value for name, value in cells.items() if value and name != "original_mm"}
                self._interpret(record, row, given)
        if record.fields is None and has_danger(record.notices):
            as_written["may_be_a_crack"] = True
        if record.withheld:
            doubts = [notice.code for notice in record.notices if notice.level == "danger"]
            as_written |= {"withheld_for": doubts, "withheld": record.withheld}
        if cells.get("outcome") != "not_inspected" or as_written.keys() & {"remark", "may_be_a_crack"}:
            record.written = as_written
        return record

    def _id(self, row: Row) -> str:
        """A CSV of ours has an apostrophe before an id that starts like a formula."""
        written = clean_id(self._table.cell(row, "id"))
        return written[1:] if written[:2] in _MADE_INERT and not self._ids.is_known(written) else written

    def _is_left_blank(self, row: Row) -> bool:
        """Whether a row names its hot spot and has no date, result or size, as one of a work pack that was not done."""
        table = self._table
        is_filled = any(table.cell(row, name) for name in ("date", "year", "outcome", "cause_removed"))
        has_a_size = any(self._filled(row, name) for name in self._measures if name != "original_mm")
        return bool(table.cell(row, "id")) and not (is_filled or has_a_size or table.overflow(row))

    def _as_written(self, row: Row, cells: Mapping[str, Any]) -> dict[str, Any]:
        when = cells.get(self._timed(row))
        remark = "; ".join(filter(None, (cell_at(row, index) for index in self._remarks_in)))
        written = {
            "year": when and when.year,
            "date": when and when.date,
            "method": str(self._table.cell(row, "ndt"))[:_LONGEST_WORD] or None,
            "result": str(self._table.cell(row, "outcome"))[:_LONGEST_WORD] or None,
            "outcome": cells.get("outcome", "gauged"),
            **{name: cells.get(name) or None for name in ("depth_mm", "length_mm")},
            **{name: cells.get(name) for name in ("loss_mm", "remaining_mm")},
            "remark": remark[:_LONGEST_REMARK] or None,
        }
        return {name: value for name, value in written.items() if value is not None}

    def _is_total(self, record: LogEntry, row: Row) -> bool:
        if self._ids.is_known(record.id) or not names.is_total(self._table, row, of_something=True):
            return False
        return result_of(self._table.cell(row, "outcome")) is None

    def _cells(self, record: LogEntry, row: Row, is_gauged: bool) -> dict[str, Any]:
        """The values of a row. What is wrong with it goes into the record's problems."""
        table = self._table
        record.problems += (Problem("log.row", f"{record.place} {each.message}") for each in table.overflow(row))
        has_results = "outcome" in table.columns
        if not (has_results or is_gauged):
            name = "remaining_mm" if "remaining_mm" in table.columns else "loss_mm"
            self._refuse(record, row, name, "has no reading; give it, or delete the row if none was taken")
        says_more = table.cell(row, "outcome") or (has_results and not is_gauged)
        cells: dict[str, Any] = dict.fromkeys((*_SIZES, *_THICKNESSES))
        for name in ("id", self._timed(row), *["outcome"] * bool(says_more), "ndt", "cause_removed"):
            try:
                cells[name] = self._word(row, name)
            except CellError as error:
                self._refuse(record, row, name, str(error))
        cells.pop("id", None)
        # A formula's 0 can be believed as a size beside a clean result, and as a loss beside the thickness read.
        is_clean = cells.get("outcome") in ("no_indication", "dry", "not_inspected") or is_gauged
        zero_is_good_news = {"depth_mm": not is_clean, "length_mm": not is_clean}
        zero_is_good_news["loss_mm"] = not self._filled(row, "remaining_mm")
        for name in self._measures:
            values = []
            for column in self._filled(row, name):
                try:
                    check_cell(row.cells[column.index], zero_is_good_news=zero_is_good_news.get(name, False))
                    values.append(table.numbers.read(row.cells[column.index], LENGTH, column.unit))
                except CellError as error:
                    self._refuse(record, row, name, str(error), column.index)
            cells[name] = min(values, default=None) if name == "remaining_mm" else max(values, default=None)
        return cells

    def _filled(self, row: Row, name: str) -> list[Column]:
        """The columns in which a row gives a size or a thickness."""
        if (column := self._table.columns.get(name)) is None:
            return []
        return [each for each in (column, *column.other_sides) if cell_at(row, each.index).lower() not in _NO_SIZE]

    def _refuse(self, record: LogEntry, row: Row, name: str, fault: str, index: int | None = None) -> None:
        found = self._table.problem(row, name, fault, index)
        record.problems.append(Problem(f"log.{name}", f"in the {self._called}, {found.message}", found.value))

    def _word(self, row: Row, name: str) -> Any:
        check_cell(cell := self._table.cell(row, name), zero_is_good_news=name in ("year", "date"))
        if name in ("year", "date"):
            return self._when(row, name)
        if name == "outcome":
            return self._result(cell)
        if name == "cause_removed":
            return read_flag(cell)
        return self._own.methods.get(key_of(cell), cell) if name == "ndt" else cell

    def _when(self, row: Row, name: str) -> When:
        table = self._table
        cell = table.cell(row, name)
        when = read_when(cell, table.sheet.dates_from_1904).in_order(self._order)
        if when.ambiguous:
            self.ambiguous.append(f"{table.sheet.address(row.number, table.columns[name].index)} ({cell})")
        # A campaign may run past New Year, so one year's difference is no fault.
        year = table.cell(row, "year")
        is_calendar_year = len(year) == 4 and year.isdecimal() and int(year) >= _FIRST_CALENDAR_YEAR
        if is_calendar_year and abs(when.year - int(year)) > 1:
            raise CellError(f"is not in the row's year, {year}; correct one of them")
        return when

    def _result(self, cell: str) -> Result:
        result = self._own.results.get(key_of(cell)) or result_of(cell)
        if result is None:
            doubt = "may mean no indication or not inspected" if word_key(cell) == "ni" else "is not a known result"
            known = "no indication, repaired, measured or not inspected"
            if not self._table.columns.keys().isdisjoint(_THICKNESSES):
                known = f"gauged, renewed, recoated, {known}"
            raise CellError(f"{doubt if cell else 'is blank'}; write {known}, or give its meaning in words")
        self.results[cell, result] += 1
        return result

    def _interpret(self, record: LogEntry, row: Row, cells: dict[str, Any]) -> None:
        """Turn a row's cells into a past inspection, or say why they cannot be one."""
        result = cells["outcome"]
        record.is_clean = result in ("no_indication", "dry")
        if result == "not_inspected":
            self._refuse(record, row, "outcome", "says not inspected, but the row has a size")
        if not record.is_clean:
            self._take_the_worse_crack(record, row, cells)
        elif not self._was_done_in_full(record, row, cells):
            return
        date = {"date": record.when.date} if record.when.date else {}
        fields = cells | date | {"year": record.when.year, "outcome": _outcome(cells)}
        # A clean result that its row contradicts must not put off an inspection. One with a depth is refused.
        if record.is_clean and has_danger(record.notices) and "depth_mm" not in cells:
            record.withheld = fields
        else:
            record.fields = fields

    def _was_done_in_full(self, record: LogEntry, row: Row, cells: dict[str, Any]) -> bool:
        """For a clean result. Anything in its row that tells of a crack is a danger."""
        self._doubt_finding(record, self._findings, "a clean result", "and may tell of a crack. The row gets no credit")
        if length := cells.pop("length_mm", None):
            message = (
                f"In {record.place} a length of {length:g} mm stands beside a clean result, which gets no credit. If "
                "it is a crack's, this plan is too late. If it is the length inspected, set the column aside."
            )
            record.notices.append(danger("length_beside_clean_result", message))
        if "depth_mm" in cells:
            return True  # The request refuses it.
        if reason := self._why_not_done(row, cells["outcome"]):
            record.notices.append(caution("no_credit", f"The clean result in {record.place} gets no credit: {reason}."))
            return False
        if "ndt" not in cells and (method := self._method_named(row)):
            cells["ndt"] = method
            message = f"A clean result with no method is taken as {method!r}, as its row or the log's heading says."
            record.notices.append(caution("method_blank", message, field="ndt"))
        return True

    def _take_the_worse_crack(self, record: LogEntry, row: Row, cells: dict[str, Any]) -> None:
        """The crack is as large as anything in its row says, and is still there if its repair is in doubt."""
        result = cells["outcome"]
        if result == "indication":
            message = "The log does not say what was done about a crack, so it is taken as left in place."
            record.notices.append(caution("crack_taken_as_left", message))
        if result in ("indication", "measured", "repaired", "ground"):
            record.was_through = record.row in self._through
            beside = "a crack that is not given as through the wall"
            self._doubt_finding(record, self._through, beside, "so it is taken as through")
            larger, notices = larger_crack(self._unread.crack_sizes(row), cells, record.place)
            cells |= larger
            record.notices += notices
        is_repair = result in ("repaired", "ground")
        taken = "is taken as a crack left in place" if is_repair else "is used"
        if self._doubt_work(record, row, result, taken) and is_repair:
            cells["outcome"] = "measured"
            cells.pop("cause_removed", None)

    def _method_named(self, row: Row) -> str | None:
        """A result such as "No visible cracks" is no MPI, whatever the hot spot's own method is."""
        if self._table.cell(row, "outcome").casefold().endswith(("dry", "flooded")):
            return self._method_in_title
        texts = (self._table.cell(row, "outcome"), *(cell_at(row, index) for index in self._remark_columns))
        return remarks.weakest_technique("; ".join((*texts, self._method_in_title or "")))

    def _interpret_gauging(self, record: LogEntry, row: Row, cells: dict[str, Any]) -> None:
        """A thickness reading, a renewal or a new coating has no outcome."""
        result = cells.get("outcome", "gauged")
        # "Measured" can be said of a thickness, but "Crack measured" and "Left in place" cannot.
        is_crack = result == "measured" and re.search("crack|left", self._table.cell(row, "outcome"), re.IGNORECASE)
        is_possible = result in ("gauged", "renewed", "recoated", "measured", "no_indication") and not is_crack
        if not is_possible or any(cells[name] for name in _SIZES):
            name = "outcome" if "outcome" in self._table.columns else next(name for name in _SIZES if cells[name])
            fault = "cannot go with a thickness; write gauged, renewed or recoated, or use two rows"
            self._refuse(record, row, name, fault)
        if result != "renewed":
            self._doubt_finding(
                record, self._findings, "a thickness reading" if result != "recoated" else "a recoating"
            )
        if result not in ("renewed", "recoated"):
            self._doubt_finding(record, self._thinner, "a thickness reading")
        if (cells["loss_mm"] or 0) < 0 and cells["remaining_mm"] is None and not self._has_losses:
            message = (
                f"The loss in {record.place} is below zero, and is taken as steel above the nominal thickness. But no "
                "loss in the log is above zero, so the sign may mean steel lost. Give the remaining thickness instead."
            )
            record.notices.append(danger("result_in_doubt", message))
        is_work = result in ("renewed", "recoated")
        taken = "counts only once a later reading follows it" if is_work else "is used"
        record.may_be_undone = self._doubt_work(record, row, result, taken) and is_work
        fields = {name: cells[name] for name in _THICKNESSES if cells[name] is not None}
        if result == "renewed":
            fields |= {"renewed": True, "cause_removed": cells["cause_removed"] or None}
        if result == "recoated":
            fields["recoated"] = True
        record.fields = fields | {"year": record.when.year, "date": record.when.date}

    @staticmethod
    def _doubt_finding(record: LogEntry, findings: Mapping[int, str], beside: str, so: str = "and is not read") -> None:
        if record.row in findings:
            message = f"In {record.place}, {findings[record.row]} beside {beside}, {so}."
            record.notices.append(danger("finding_not_read", message))

    def _doubt_work(self, record: LogEntry, row: Row, result: str, taken: str) -> bool:
        """Whether the work may not have been done in full. `taken` says what becomes of the row then."""
        if reason := self._why_not_done(row, result):
            message = (
                f"The result in {record.place} is in doubt, because {reason}. It {taken}. Correct the row to say what "
                "was done and found, or delete it."
            )
            record.notices.append(danger("result_in_doubt", message))
        return bool(reason)

    def _why_not_done(self, row: Row, result: str) -> str | None:
        if row.number in self._table.sheet.struck_rows:
            return "its row is struck through"
        written = self._table.cell(row, "outcome")
        if result in _WORK and may_be_an_order(written) and key_of(written) not in self._own.results:
            return f"{echo(written)!r} may ask for the work, where {result!r} would report it"
        remark = self._part_only.get(row.number) or (self._to_do.get(row.number) if result in _WORK else None)
        return f"its {remark}" if remark else None


def _method_in_title(table: Table) -> str | None:
    """The weakest technique that a log's titles, sheet name or headers' brackets name, as in "CVI 2019"."""
    brackets = (column.remark for column in table.columns.values())
    titles = (cell for row in table.titles for cell in row.cells)
    return remarks.weakest_technique(" ".join((table.sheet.name, *brackets, *titles)))


def _outcome(cells: dict[str, Any]) -> str:
    """A survey for flooded members sees only through cracks. Any other crack is measured if it has a size."""
    result: str = cells["outcome"]
    if technique_of(cells.get("ndt", "")) is Technique.FLOODED_MEMBER:
        return {"no_indication": "dry", "measured": "through", "indication": "through"}.get(result, result)
    if result in ("measured", "indication"):
        return "measured" if "depth_mm" in cells or "length_mm" in cells else "indication"
    return result
