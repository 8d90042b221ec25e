"""An inspection log: a row for each inspection of a hot spot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from genrbi._core.account import TableAccount, WordAccount
from genrbi._core.errors import InputError, echo
from genrbi._core.notices import Notice, caution
from genrbi.readers.cells import HeaderScore, Sheet, find_header
from genrbi.readers.headers import Column, owners_field
from genrbi.readers.registers import names, row_units, unread
from genrbi.readers.registers.columns import check_one_table, worse_side_notices
from genrbi.readers.registers.ids import Ids
from genrbi.readers.registers.log_rows import LogEntry, LogRowReader
from genrbi.readers.registers.log_words import LOG_VOCABULARY, score_of
from genrbi.readers.registers.own_words import OwnWords
from genrbi.readers.table import Table, cell_at, clean_id

_NEEDS = "a header row with columns for the id, the year or date, and the outcome, the loss or the remaining thickness"
_MOST_NAMED = 10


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


def read_log(
    sheet: Sheet, decimal: str | None, own_words: OwnWords, left_out: Sequence[str], ids: Ids, among_inches: bool
) -> Log:
    """`ids` are the register's, and `among_inches` says whether the register uses inches."""
    score = log_scorer(own_words)
    points, at = find_header(sheet.rows, score)
    if not points:
        raise InputError.of("log", "has no header row", allowed=_NEEDS)
    table = Table.of(sheet, at, LOG_VOCABULARY, decimal, dict.fromkeys(left_out, ""), own_words.headers)
    check_one_table(table, score, "log")
    _choose_id(table, own_words, ids)
    if not score_of(set(table.columns)):
        raise InputError.of("log", "lacks a column", allowed=_NEEDS)
    notices = list(_adopt_methods(table, own_words))
    row_units.read_unit_columns(table, own_words.headers)
    if among_inches or row_units.uses_inches(table):
        row_units.refuse_bare_lengths(table)
    reader = LogRowReader(table, own_words, ids)
    records = [record for row in table.rows if (record := reader.record(row))]
    notices += reader.notices
    notices += worse_side_notices(table, "log")
    if reader.ambiguous:
        named = ", ".join(reader.ambiguous[:_MOST_NAMED]) + " and more" * (len(reader.ambiguous) > _MOST_NAMED)
        message = (
            f"Ambiguous dates in the log, which could have the day or the month first: {named}. "
            "Only their years are used, in the order of their rows."
        )
        notices.append(caution("date_ambiguous", message))
    notices += unread.column_notices(table, "log", own_words.headers, left_out)
    notices += unread.text_notices(table)
    notices += unread.sheet_notices(table, "log")
    results = (WordAccount("outcome", str(echo(cell)), result, n) for (cell, result), n in reader.results.items())
    account = table.account("log", (word for word in results if word.written != word.taken_as))
    return Log(records, notices, account, list(unread.notes(table, "log")))
