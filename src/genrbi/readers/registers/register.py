"""A hot-spot register, as people keep it in a spreadsheet, with its inspection log."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import Field

from genrbi._core.collector import collecting_rarely
from genrbi._core.errors import InputError, TooLargeError, echo
from genrbi._core.notices import Notice, danger
from genrbi._core.validation import Input
from genrbi.inspection.detection import is_by_eye
from genrbi.inspection.techniques import Technique, technique_of
from genrbi.programmes.register import Entry, Register
from genrbi.readers.cells import MOST_ROWS, HeaderScore, Sheet, column_letters, find_header, too_many_rows
from genrbi.readers.files import choose_sheet, read_sheets
from genrbi.readers.headers import Vocabulary, owners_field, word_key
from genrbi.readers.numbers import Decimal
from genrbi.readers.registers import columns, row_units, unread
from genrbi.readers.registers.combinations import combinations_of_sheets, is_combinations_sheet, lists_combinations
from genrbi.readers.registers.decisions import is_decisions_sheet, read_decisions
from genrbi.readers.registers.ids import Ids
from genrbi.readers.registers.joining import join_log, with_notices
from genrbi.readers.registers.log import Log, LogReading, find_logs, log_scorer, read_log
from genrbi.readers.registers.log_words import LOG_VOCABULARY
from genrbi.readers.registers.names import Listing
from genrbi.readers.registers.own_words import OwnWords, read_own_words
from genrbi.readers.registers.rows import RowReader
from genrbi.readers.registers.words import HEADINGS, header_score, is_plate
from genrbi.readers.registers.worse_values import UnreadNumbers, thinner_notices, worse_estimate_notices
from genrbi.readers.sources import Files
from genrbi.readers.table import Table, clean_id
from genrbi.systems.request import ECHOED_IF_GIVEN

_NO_HEADER = (
    "a header row with columns such as id, detail, thickness_mm and fdf, and a row for each hot spot. "
    "With curl, send the file by --data-binary, because -d strips its line ends"
)
_DESCRIPTIVE = ("zone", "consequence_class", "access_group", "group")
"""Columns that are read, and are carried through as well."""
_CARRIED_IN_PLACE = ("collapse_probability", "effort", "inspection_years", *ECHOED_IF_GIVEN)
"""The same, but among those that are not read, where programs that were written for earlier releases look for them."""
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

    def _pairs(self, vocabulary: Vocabulary) -> Iterator[tuple[str, str]]:
        for pair in filter(str.strip, (self.columns or "").split(";")):
            field, equals, header = (part.strip() for part in pair.partition("="))
            if not equals or not (field in vocabulary.headings or field in LOG_VOCABULARY.headings):
                raise InputError.of("columns", "must pair fields with headers", field, "FIELD=HEADER;FIELD=HEADER")
            yield field, header

    def log_columns(self, vocabulary: Vocabulary) -> dict[str, str]:
        """The fields that only a log has, each with its header, or with "" to leave it out."""
        return {field: header for field, header in self._pairs(vocabulary) if field not in vocabulary.headings}

    def chosen_columns(self, vocabulary: Vocabulary) -> dict[str, str]:
        chosen = {field: header for field, header in self._pairs(vocabulary) if field in vocabulary.headings}
        # Whoever names the column of the FDF, or leaves it out, has settled what a DFF column is.
        return {"dff": ""} | chosen if "fdf" in chosen else chosen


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
    columns.check_one_table(table, score, "register")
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


def _check_named(log_columns: Mapping[str, str], logs: Sequence[Log]) -> None:
    headers = [column.header for log in logs for column in log.account.columns]
    for field, header in log_columns.items():
        if header and not any(owners_field(each, {word_key(header): field}) for each in headers):
            allowed = ", ".join(map(repr, headers)) or "a log that has this header"
            raise InputError.of("columns", f"names no header of a log for {field}", header, allowed)


def _with_worse_values(entries: list[Entry], table: Table, numbers: UnreadNumbers) -> list[Entry]:
    """A register may hold a second life or rate, or a plate's latest thickness, in a column that is not read."""
    rows = {row.number: row for row in table.rows}
    result = []
    for entry in entries:
        notices: list[Notice] = []
        if is_plate(entry.fields):
            history = entry.fields["history"] if entry.log_rows else ()
            latest: Mapping[str, Any] = next((past for past in reversed(history) if "outcome" not in past), {})
            others = [other for other in numbers.gaugings(rows[entry.row]) if other.kind != "unknown"]
            notices += thinner_notices(others, entry.fields, latest, "the register")
        if numbers.has_estimates:
            notices += worse_estimate_notices(numbers.estimates(rows[entry.row]), entry.fields)
        result.append(replace(entry, notices=[*entry.notices, *notices]) if notices else entry)
    return result


def _with_unread_findings(entries: list[Entry], ids: Ids, sheets: Sequence[Sheet]) -> list[Entry]:
    """Put in doubt each hot spot that an unread sheet names beside a finding, and each plate beside a reading."""
    for sheet in sheets:
        plates = {entry.fields.get("id") for entry in entries if is_plate(entry.fields)}
        cracked = {known for cell in unread.cells_beside_findings(sheet) for known in ids.alike(clean_id(cell))}
        beside_gaugings = unread.cells_beside_gaugings(sheet) if plates else set()
        gauged = {known for cell in beside_gaugings for known in ids.alike(clean_id(cell))} & plates
        message = f"The sheet {sheet.name!r} is not read, and seems to report a finding or a reading at this hot spot."
        entries = with_notices(entries, {known: [danger("finding_not_read", message)] for known in cracked | gauged})
    return entries


def _with_noted_findings(entries: list[Entry], ids: Ids, notes: Sequence[tuple[str, str]]) -> list[Entry]:
    """Put in doubt each hot spot that a title or a footnote names beside a finding."""
    doubts: dict[str, list[Notice]] = {}
    for place, text in notes:
        notice = danger("finding_not_read", f"{place} says {echo(text)!r}, and is not read.")
        for known in ids.mentioned(text):
            doubts.setdefault(known, [notice])
    return with_notices(entries, doubts) if doubts else entries


def _has_visual(logs: Sequence[Log]) -> bool:
    methods = {record.fields.get("ndt", "") for log in logs for record in log.records if record.fields}
    visual = (Technique.CLOSE_VISUAL, Technique.GENERAL_VISUAL)
    return any(is_by_eye(method.lower()) or technique_of(method) in visual for method in methods)


@collecting_rarely()
def register_of(files: Files, options: Mapping[str, Any], vocabulary: Vocabulary) -> Register:
    settings = ReadingOptions.parse(options)
    own_words = read_own_words(files.words)
    log_columns = settings.log_columns(vocabulary)
    named = {word_key(header): field for field, header in log_columns.items() if header}
    own_words = own_words.model_copy(update={"headers": own_words.headers | named})
    chosen = settings.chosen_columns(vocabulary)
    content = files.content
    sheets = read_sheets(content, "register", _register_scorer(chosen, own_words), settings.encoding)
    is_of_a_system = "bay" in vocabulary.headings
    of_combinations = [each for each in sheets if is_of_a_system and is_combinations_sheet(each)]
    sheets = [each for each in sheets if each not in of_combinations]
    table = _register_table([each for each in sheets if not is_decisions_sheet(each)], settings, own_words, vocabulary)

    notices: list[Notice] = list(columns.settle_by_contents(table, own_words, chosen))
    described = (table.columns[name].index for name in _DESCRIPTIVE if name in table.columns)
    in_place = {
        table.title(each.index): each.index for name, each in table.columns.items() if name in _CARRIED_IN_PLACE
    }
    extra = dict(sorted((table.unread() | in_place).items(), key=lambda column: column[1]))
    extra |= {table.title(index): index for index in described}
    _check_carried(table, extra, len(content))
    listing = Listing(table, own_words.headers)
    notices += listing.write_ids()
    row_units.read_unit_columns(table, own_words.headers)
    if among_inches := row_units.uses_inches(table):
        row_units.refuse_bare_lengths(table)
    notices += unread.column_notices(table, "register", own_words.headers, [f for f in chosen if not chosen[f]])
    notices += unread.text_notices(table)
    notices += unread.sheet_notices(table, "register")
    reader = RowReader(table, own_words, extra)
    entries = columns.with_header_remarks(table, reader.entries(), notices)
    notices += reader.notices
    notices += columns.column_doubts(table, entries, chosen)
    columns.settle_dff(table, entries, notices)

    beside = [sheet for sheet in sheets if sheet is not table.sheet]
    log_sheets, others = find_logs(files, beside, settings.log_sheet, settings.encoding, log_scorer(own_words))
    of_decisions = list(filter(is_decisions_sheet, others))
    of_combinations += (each for each in others if is_of_a_system and lists_combinations(each))
    not_read = [sheet for sheet in others if sheet not in (*of_decisions, *of_combinations)]
    notes = list(unread.notes(table, "register"))
    ids = Ids(entries if log_sheets or not_read or notes else [], listing.names)
    left_out = [field for field, header in log_columns.items() if not header]
    reading = LogReading(settings.decimal, own_words, left_out, ids, among_inches, list(extra))
    logs = [read_log(sheet, called, reading) for sheet, called in log_sheets]
    _check_named(log_columns, logs)
    joined = join_log(entries, ids, [record for each in logs for record in each.records])
    notices += (notice for each in logs for notice in each.notices)
    notices += joined.notices
    entries = _with_worse_values(joined.entries, table, UnreadNumbers(table, own_words.headers, list(chosen)))
    entries = _with_noted_findings(entries, ids, [*notes, *(note for each in logs for note in each.notes)])
    combinations, of_their_sheets = combinations_of_sheets(of_combinations, settings.decimal)
    notices += (*of_their_sheets, *map(unread.unread_sheet, not_read))
    return Register(
        entries=_with_unread_findings(entries, ids, not_read),
        notices=notices,
        column_letters={name: column_letters(column.index) for name, column in table.columns.items()},
        extra_columns=list(extra),
        errors=joined.errors,
        tables=[table.account("register", reader.words()), *(each.account for each in logs)],
        sheets_not_read=[sheet.name for sheet in not_read],
        log_has_visual=_has_visual(logs),
        files=files.of_a_register,
        file_names=files.names,
        decisions=read_decisions(files.decisions, of_decisions, settings.encoding),
        combinations=combinations,
    )
