"""An inspection log: a row for each inspection of a hot spot."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from genrbi._core.account import TableAccount, WordAccount
from genrbi._core.errors import InputError, echo, first_named
from genrbi._core.notices import Notice, caution
from genrbi.readers.cells import HeaderScore, Sheet, find_header
from genrbi.readers.files import choose_sheet, read_sheets
from genrbi.readers.headers import Column, owners_field, word_key
from genrbi.readers.registers import names, packs, row_units, unread
from genrbi.readers.registers.columns import check_one_table, worse_side_notices
from genrbi.readers.registers.ids import Ids
from genrbi.readers.registers.log_rows import LogEntry, LogRowReader
from genrbi.readers.registers.log_words import LOG_VOCABULARY, score_of
from genrbi.readers.registers.own_words import OwnWords
from genrbi.readers.sources import Files, log_role
from genrbi.readers.table import Table, cell_at, clean_id

_NEEDS = "a header row with columns for the id, the year or date, and the outcome, the loss or the remaining thickness"
_MOST_NAMED = 10
_REMARKS = re.compile("(inspectors?|inspection)?(remark|comment|note|observation)s?")


class LogReading(NamedTuple):
    """What every log of a register is read with. `ids`, `among_inches` and `extra_columns` are the register's."""

    decimal: str | None
    own_words: OwnWords
    left_out: Sequence[str]
    ids: Ids
    among_inches: bool
    extra_columns: Sequence[str]


@dataclass(frozen=True, eq=False)
class Log:
    records: list[LogEntry]
    notices: list[Notice]
    account: TableAccount
    notes: list[tuple[str, str]]


def log_scorer(own_words: OwnWords) -> HeaderScore:
    def score(cells: Sequence[str]) -> int:
        own = {owners_field(cell, own_words.headers) for cell in cells}
        own |= {"id"} if any(map(names.names_a_part, cells)) else set()
        return score_of(LOG_VOCABULARY.fields(cells) | {name for name in LOG_VOCABULARY.headings if name in own})

    return score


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


def _choose_id(table: Table, own_words: OwnWords, ids: Ids) -> None:
    """Of several columns of names, the id is the one in which the register knows most.

    One that may only number the log's rows comes last, since 1, 2 and 3 could be any hot spots.
    """
    first = [table.columns["id"].index] if "id" in table.columns else []
    if names.has_plain_ids(table) or any(owners_field(table.title(index), own_words.headers) for index in first):
        return

    def merit(index: int) -> tuple[bool, bool, int]:
        known = sum(ids.is_known(clean_id(cell_at(row, index))) for row in table.rows)
        return (
            known > 0 and not names.counts_rows(table, index),
            known > 0 and not names.is_member(table.title(index)),
            known,
        )

    if others := names.other_id_columns(table, own_words.headers):
        table.columns["id"] = Column(max([*first, *others], key=merit), "")


def find_logs(
    files: Files, beside: list[Sheet], wanted: str | None, encoding: str | None, score: HeaderScore
) -> tuple[list[tuple[Sheet, str]], list[Sheet]]:
    """The sheets that are logs, each with what to call its file; and the others that hold anything.

    They are every visible one that is a log, in the logs' files and `beside` the register. Where a file has the sheet
    that is `wanted`, that is its only one.
    """
    by_file = {"log": beside}
    for number, content in enumerate(files.logs, 1):
        name = files.names.get(log_role(number))
        called = f"log {echo(name)!r}" if name and len(files.logs) > 1 else f"log number {number}"
        by_file[called if called not in by_file else f"log number {number}"] = read_sheets(
            content, "log", score, encoding
        )
    everything = [sheet for sheets in by_file.values() for sheet in sheets]
    named = wanted and choose_sheet(everything, wanted, score, "log_sheet")
    logs: list[tuple[Sheet, str]] = []
    for called, sheets in reversed(by_file.items()):
        found = [sheet for sheet in sheets if find_header(sheet.rows, score)[0]]
        found = [sheet for sheet in found if not sheet.hidden] or (found if sheets is not beside or not logs else [])
        if named:
            own = [sheet for sheet in sheets if sheet.name.strip().lower() == named.name.strip().lower()]
            found = own if own or sheets is beside else found
        if not found and sheets is not beside:
            found = sheets[:1]  # It is refused, with what a log needs.
        logs[:0] = ((sheet, called if len(by_file) > 2 else "log") for sheet in found)
    read = [sheet for sheet, _ in logs]
    return logs, [each for each in everything if each.rows and each not in read and each.name != packs.NOTES_SHEET]


def _remark_columns(table: Table) -> list[int]:
    return [index for index in table.unread().values() if _REMARKS.fullmatch(word_key(table.title(index)[:100]))]


def read_log(sheet: Sheet, called: str, reading: LogReading) -> Log:
    """Messages name its file as it is `called`."""
    decimal, own_words, left_out, ids, among_inches, extra_columns = reading
    score = log_scorer(own_words)
    points, at = find_header(sheet.rows, score)
    if not points:
        raise InputError.of(
            "log", "has no header row" if called == "log" else f"the {called} has no header row", allowed=_NEEDS
        )
    briefing = packs.set_aside(extra_columns) if packs.is_pack(sheet.rows[at].cells) else {}
    if briefing:
        sheet = packs.with_typed_text(sheet, at, briefing)
        own_words = own_words.model_copy(update={"headers": own_words.headers | briefing | packs.OWN_COLUMNS})
    table = Table.of(sheet, at, LOG_VOCABULARY, decimal, dict.fromkeys(left_out, ""), own_words.headers)
    table.aids.update({i: "work pack" for i in table.unread().values() if word_key(table.title(i)) in briefing})
    check_one_table(table, score, "log")
    _choose_id(table, own_words, ids)
    if not score_of(set(table.columns)):
        raise InputError.of("log", "lacks a column", allowed=_NEEDS)
    notices = list(_adopt_methods(table, own_words))
    row_units.read_unit_columns(table, own_words.headers)
    if among_inches or row_units.uses_inches(table):
        row_units.refuse_bare_lengths(table)
    remarks = _remark_columns(table)
    reader = LogRowReader(table, own_words, ids, called, remarks)
    records = [record for row in table.rows if (record := reader.record(row))]
    notices += reader.notices
    table.aids.update(dict.fromkeys(remarks, "remark"))  # Only now, since the rows are read beside all that is unread.
    notices += worse_side_notices(table, called)
    if reader.ambiguous:
        named = first_named(reader.ambiguous, _MOST_NAMED)
        message = (
            f"Ambiguous dates in the {called}, which could have the day or the month first: {named}. "
            "Only their years are used, in the order of their rows."
        )
        notices.append(caution("date_ambiguous", message))
    notices += unread.column_notices(table, called, own_words.headers, left_out)
    notices += unread.text_notices(table)
    notices += unread.sheet_notices(table, called)
    results = (WordAccount("outcome", str(echo(cell)), result, n) for (cell, result), n in reader.results.items())
    account = table.account("log", (word for word in results if word.written != word.taken_as))
    return Log(records, notices, account, list(unread.notes(table, called)))
