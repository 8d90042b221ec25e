"""A hot-spot register, as people keep it in a spreadsheet, with its inspection log."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import Field

from genrbi._core.collector import collecting_rarely
from genrbi._core.errors import InputError, TooLargeError
from genrbi._core.notices import Notice
from genrbi._core.record import InputFile
from genrbi._core.validation import Input
from genrbi.inspection.techniques import Technique, technique_of
from genrbi.programmes.register import Entry, Register
from genrbi.readers.cells import MOST_ROWS, HeaderScore, Sheet, column_letters, find_header, too_many_rows
from genrbi.readers.files import TableSource, choose_sheet, file_bytes, read_sheets
from genrbi.readers.headers import Vocabulary, owners_field, word_key
from genrbi.readers.numbers import Decimal
from genrbi.readers.registers import columns, unread
from genrbi.readers.registers.joining import join_log
from genrbi.readers.registers.log import Log, log_scorer, read_log
from genrbi.readers.registers.own_words import OwnWords, WordsSource, read_own_words
from genrbi.readers.registers.rows import RowReader
from genrbi.readers.registers.words import HEADINGS, VOCABULARY, header_score
from genrbi.readers.table import Table

_NO_HEADER = (
    "a header row with columns such as id, detail, thickness_mm and fdf, and a row for each hot spot. "
    "With curl, send the file by --data-binary, because -d strips its line ends"
)
_DESCRIPTIVE = ("zone", "consequence_class", "access_group")
"""Columns that are read, and are carried through as well."""
_CARRIED_ALWAYS = 10_000_000
_CARRIED_PER_BYTE = 60
_CHARACTERS_AROUND_A_CELL = 8


class ReadingOptions(Input):
    """What a file cannot say about itself."""

    sheet: str | None = Field(None, description="the name of the workbook's sheet that holds the register")
    log_sheet: str | None = Field(None, description="the name of the sheet that holds the inspection log")
    encoding: str | None = Field(None, max_length=40, description="a text encoding, such as cp1250")
    decimal: Decimal | None = Field(None, description="point or comma")
    columns: str | None = Field(None, description="fields and their headers, such as detail=S-N curve;fdf=")

    def chosen_columns(self, vocabulary: Vocabulary) -> dict[str, str]:
        chosen = {}
        for pair in filter(str.strip, (self.columns or "").split(";")):
            field, equals, header = (part.strip() for part in pair.partition("="))
            if not equals or field not in vocabulary.headings:
                raise InputError.of("columns", "must pair fields with headers", field, "FIELD=HEADER;FIELD=HEADER")
            chosen[field] = header
        # Whoever names the column of the FDF, or leaves it out, has settled what a DFF column is.
        return {"dff": ""} | chosen if "fdf" in chosen else chosen


def read_register(
    source: TableSource, *, log: TableSource | None = None, words: WordsSource | None = None, **options: Any
) -> Register:
    """Read a register of hot spots, and account for everything in it.

    Parameters
    ----------
    source : path or bytes
        CSV or TSV text, or an xlsx, ods or xls workbook.
    log : path or bytes, optional
        An inspection log. Logs on other sheets of the register's workbook are read in any case.
    words : path, bytes or mapping, optional
        The owner's own headers and words, as TOML or JSON.
    **options
        `sheet`, `log_sheet`, `encoding`, `decimal` and `columns`, for what a file cannot say about itself.

    Returns
    -------
    Register
        A bad row is kept, and is reported when the register is planned.

    Raises
    ------
    InputError
        If a file cannot be read.

    Examples
    --------
    >>> len(read_register(b"Hot spot,S-N curve,t (mm),Fatigue damage\\nA,F,25,0.33\\nB,T,40,0.1\\n"))
    2
    """
    return register_of(source, log, words, options, VOCABULARY)


def _register_scorer(chosen: Mapping[str, str], own_words: OwnWords) -> HeaderScore:
    named = {word_key(header): field for field, header in chosen.items() if header}
    named |= {
        key: field for key, field in own_words.headers.items() if field in HEADINGS and field not in ("id", "ndt")
    }

    def score(cells: Sequence[str]) -> int:
        return header_score(cells) + sum(bool(owners_field(cell[:200], named)) for cell in cells)

    return score


def _register_table(
    sheets: list[Sheet], settings: ReadingOptions, own_words: OwnWords, vocabulary: Vocabulary
) -> Table:
    chosen = settings.chosen_columns(vocabulary)
    score = _register_scorer(chosen, own_words)
    # A log may repeat the register's columns beside its own.
    others = [each for each in sheets if not find_header(each.rows, log_scorer(own_words))[0]]
    registers = others if settings.sheet is None and any(find_header(o.rows, score)[0] for o in others) else sheets
    sheet = choose_sheet(registers, settings.sheet, score)
    points, at = find_header(sheet.rows, score) if sheet else (0, 0)
    if sheet is None or not points:
        raise InputError.of("register", "has no header row", None, _NO_HEADER)
    table = Table.of(sheet, at, vocabulary, settings.decimal, chosen, own_words.headers)
    if not table.rows:
        raise InputError.of("register", "has no hot spots", None, _NO_HEADER)
    if len(table.rows) > MOST_ROWS:
        raise too_many_rows("register")
    return table


def _check_carried(table: Table, extra: Mapping[str, int], file_size: int) -> None:
    """Each plan repeats the names of the other columns, so a small file could make a vast programme."""
    names = sum(len(name) + _CHARACTERS_AROUND_A_CELL for name in extra)
    most = _CARRIED_ALWAYS + _CARRIED_PER_BYTE * file_size
    carried = names * len(table.rows)
    if extra and carried <= most:
        carried += sum(sum(map(len, row.cells)) for row in table.rows)
    if carried > most:
        fault = "has too much in the columns that are only carried through; delete those that you do not need"
        raise TooLargeError.of("register", fault, allowed=f"up to {most:,} characters in all rows, headers included")


def _log_sheets(log: list[Sheet] | None, beside: list[Sheet], wanted: str | None, score: HeaderScore) -> list[Sheet]:
    """The sheet named; or every visible one that is a log, in the log's file and beside the register."""
    if wanted is not None:
        return [sheet for sheet in [choose_sheet(beside if log is None else log, wanted, score, "log_sheet")] if sheet]
    found = [sheet for sheet in (*(log or ()), *beside) if find_header(sheet.rows, score)[0]]
    if log is not None and not any(sheet in found for sheet in log):
        return log[:1]
    return [sheet for sheet in found if not sheet.hidden] or found


def _with_unread_findings(entries: list[Entry], sheets: Sequence[Sheet]) -> list[Entry]:
    for sheet in sheets:
        found = unread.findings_in(sheet, {entry.fields["id"] for entry in entries if "id" in entry.fields})
        entries = [
            replace(entry, notices=[*entry.notices, found[entry.fields["id"]]])
            if entry.fields.get("id") in found
            else entry
            for entry in entries
        ]
    return entries


def _has_visual(logs: Sequence[Log]) -> bool:
    methods = {record.fields.get("ndt", "") for log in logs for record in log.records if record.fields}
    visual = (Technique.CLOSE_VISUAL, Technique.GENERAL_VISUAL)
    return any(method.lower().startswith("visual") or technique_of(method) in visual for method in methods)


@collecting_rarely()
def register_of(
    source: TableSource,
    log: TableSource | None,
    words: WordsSource | None,
    options: Mapping[str, Any],
    vocabulary: Vocabulary,
) -> Register:
    settings = ReadingOptions.parse(options)
    given = {"register": source, "log": log, "words": words}
    names = {role: Path(path).name for role, path in given.items() if isinstance(path, str | PathLike)}
    log = None if log is None else file_bytes(log, "log")
    words = file_bytes(words, "words") if isinstance(words, str | PathLike) else words
    own_words = read_own_words(words)
    chosen = settings.chosen_columns(vocabulary)
    content = file_bytes(source, "register")
    sheets = read_sheets(content, "register", _register_scorer(chosen, own_words), settings.encoding)
    table = _register_table(sheets, settings, own_words, vocabulary)

    notices: list[Notice] = list(columns.settle_by_contents(table, own_words, chosen))
    described = (table.columns[name].index for name in _DESCRIPTIVE if name in table.columns)
    extra = table.unread() | {table.title(index): index for index in described}
    _check_carried(table, extra, len(content))
    notices += unread.column_notices(table, "register", own_words.headers, [f for f in chosen if not chosen[f]])
    notices += unread.text_notices(table)
    notices += unread.sheet_notices(table, "register")
    reader = RowReader(table, own_words, extra)
    entries = columns.with_header_remarks(table, reader.entries(), notices)
    notices += reader.notices
    notices += columns.column_doubts(table, entries, chosen)
    columns.settle_dff(table, entries, notices)

    score = log_scorer(own_words)
    beside = [sheet for sheet in sheets if sheet is not table.sheet]
    in_log_file = None if log is None else read_sheets(log, "log", score, settings.encoding)
    log_sheets = _log_sheets(in_log_file, beside, settings.log_sheet, score)
    logs = [read_log(sheet, settings.decimal, own_words) for sheet in log_sheets]
    joined = join_log(entries, [record for each in logs for record in each.records])
    notices += (notice for each in logs for notice in each.notices)
    notices += joined.notices

    not_read = [sheet for sheet in (*beside, *(in_log_file or ())) if sheet.rows and sheet not in log_sheets]
    notices += map(unread.unread_sheet, not_read)
    return Register(
        entries=_with_unread_findings(joined.entries, not_read),
        notices=notices,
        column_letters={name: column_letters(column.index) for name, column in table.columns.items()},
        extra_columns=list(extra),
        errors=joined.errors,
        tables=[table.account("register", reader.words()), *(each.account for each in logs)],
        sheets_not_read=[sheet.name for sheet in not_read],
        log_has_visual=_has_visual(logs),
        files=[
            InputFile.of(role, data)
            for role, data in zip(given, (content, log, words), strict=True)
            if isinstance(data, bytes)
        ],
        file_names=names,
    )
