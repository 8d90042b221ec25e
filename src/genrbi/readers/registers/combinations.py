"""A table of pushover results for several failed members: a file of its own, or a sheet named Combinations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from genrbi._core.errors import InputError, Problem, echo, first_named
from genrbi._core.json import parse_json
from genrbi._core.notices import Notice, danger, info
from genrbi._core.text import decode_text
from genrbi.programmes.register import CombinationLine
from genrbi.readers.cells import Row, Sheet, find_header
from genrbi.readers.files import choose_sheet, is_json, read_sheets
from genrbi.readers.headers import Heading, Vocabulary, word_key
from genrbi.readers.numbers import CellError
from genrbi.readers.registers.unread import is_number, mostly
from genrbi.readers.registers.words import SYSTEM_VOCABULARY
from genrbi.readers.table import Table, cell_at, check_cell, clean_id
from genrbi.systems.request import MOST_COMBINATIONS, Damage

_VOCABULARY = Vocabulary(
    {
        "members": Heading(
            "member|failed members|members failed|removed members|members removed",
            repeats=True,
            is_spelt_like_others=True,
        ),
        "at_least": Heading("k|min failed|minimum failed|number failed|at least failed|k out of n", "", {"-": 1}),
        "name": Heading("", "id|no|case|case no|line|item|combination|load case", repeats=True),
        **{name: SYSTEM_VOCABULARY.headings[name] for name in Damage.model_fields},
    }
)
_ONE_MEMBER = re.compile(r"(failed|removed)?member(\d+|[a-z])|(first|second|third|fourth|\d(st|nd|rd|th))member")
_A_COUNT = re.compile(
    r"\b(any|either|at least|out of|\d+ ?(of|oo|/) ?\d+|(one|two|three|four) (of|or more))\b", re.IGNORECASE
)
_SEPARATORS = (r"[;\n|]", ",", r"\s[+&]\s|\sand\s", r"\+")
_NEEDS = "a header row with the columns members, at_least, and collapse_probability, capacity or rif"
_MOST_PROBLEMS = 20
_SAMPLE = 50


def _is_of_members(header: str) -> bool:
    return "members" in _VOCABULARY.fields([header]) or bool(_ONE_MEMBER.fullmatch(word_key(header[:100])))


def _score(cells: Sequence[str]) -> int:
    fields = _VOCABULARY.fields(cells) | {"members" for cell in cells if _is_of_members(cell)}
    return len(fields) if "members" in fields and not fields.isdisjoint(Damage.model_fields) else 0


def is_combinations_sheet(sheet: Sheet) -> bool:
    return word_key(sheet.name) == "combinations"


def lists_combinations(sheet: Sheet) -> bool:
    """Whatever its name, it has their header, and some row with several members."""
    points, at = find_header(sheet.rows, _score)
    if not points:
        return False
    header = sheet.rows[at].cells
    places = [i for i, cell in enumerate(header) if _is_of_members(cell)]
    rows = ([cell for i in places if (cell := cell_at(row, i))] for row in sheet.rows[at + 1 : at + _SAMPLE])
    return any(len(cells) > 1 or (cells and re.search("|".join(_SEPARATORS), cells[0])) for cells in rows)


def combinations_of_sheets(sheets: Sequence[Sheet], decimal: str | None) -> tuple[list[CombinationLine], list[Notice]]:
    """One with no header that fits may hold load combinations, so it is a doubt and no refusal."""
    lines, notices = list[CombinationLine](), []
    for sheet in sheets:
        if find_header(sheet.rows, _score)[0]:
            lines += _lines_of(sheet, decimal)
        else:
            message = f"The sheet {sheet.name!r} is not read, so any pushover results in it do not count."
            notices.append(danger("sheet_not_read", f"{message} It needs {_NEEDS}; or else another name."))
    return lines, notices


def unread_notices(lines: Sequence[CombinationLine]) -> list[Notice]:
    headers = [repr(echo(header)) for header in dict.fromkeys(header for line in lines for header in line.unread)]
    message = f"Columns of the combinations that are not read: {first_named(headers)}."
    return [info("column_not_read", message, field="combinations")] if headers else []


def _names(cells: Sequence[str]) -> list[str]:
    """One in each of several cells; or all in one, parted by the first kind of separator that it has."""
    for cell in cells:
        check_cell(cell)
    separator = next((each for each in _SEPARATORS if len(cells) == 1 and re.search(each, cells[0])), None)
    names = re.split(separator, cells[0]) if separator else cells
    return [clean_id(name.strip()) for name in names if name.strip()]


def _line(table: Table, row: Row, of_members: Sequence[int]) -> tuple[dict[str, Any], list[Problem]]:
    fields: dict[str, Any] = {}
    problems = table.overflow(row)
    try:
        fields["members"] = _names([cell for index in of_members if (cell := cell_at(row, index))])
    except CellError as error:
        problems.append(table.problem(row, "members", error, of_members[0]))
    for name in (name for name in ("at_least", *Damage.model_fields) if table.cell(row, name)):
        cell = table.cell(row, name)
        try:
            check_cell(cell, zero_is_good_news=name == "collapse_probability")
            fields[name] = None if (name, cell.lower()) == ("at_least", "all") else table.number(cell, name)
        except CellError as error:
            problems.append(table.problem(row, name, error))
    return fields, problems


def _lines_of(sheet: Sheet, decimal: str | None) -> Iterator[CombinationLine]:
    """A row that is hidden or struck through counts like the others, which is the safer reading."""
    points, at = find_header(sheet.rows, _score)
    if not points:
        raise InputError.of("combinations", "has no header row", allowed=_NEEDS)
    try:
        table = Table.of(sheet, at, _VOCABULARY, decimal)
    except InputError as error:
        raise InputError(*(replace(each, field=f"combinations, {each.field}") for each in error.problems)) from None
    if not 0 < len(table.rows) <= MOST_COMBINATIONS:
        raise InputError.of(
            "combinations", "has too many rows, or none", len(table.rows), f"1 to {MOST_COMBINATIONS:,}"
        )
    of_members = [index for index in table.unread().values() if _is_of_members(table.title(index))]
    unread = [index for index in table.unread().values() if index not in of_members]
    if column := table.columns.get("members"):
        of_members[:0] = (each.index for each in (column, *column.other_sides))
    may_be_counts = [i for i in unread if "at_least" not in table.columns and mostly(is_number, table.distinct(i))]
    problems = list[Problem]()
    for row in table.rows:
        place = f"combinations, row {row.number}"
        fields, faults = _line(table, row, of_members)
        problems += (Problem(f"{place}, {each.field}", each.message, each.value, each.allowed) for each in faults)
        others = {index: cell for index in unread if (cell := cell_at(row, index))}
        for index, cell in () if "at_least" in fields else others.items():
            # Without that number, the line would count only once all of its members had failed.
            if index in may_be_counts or _A_COUNT.search(cell[:1000]):
                fault = f"is not given, and the {table.named(index)} may say it"
                problems.append(
                    Problem(f"{place}, at_least", fault, echo(cell), "a number or all, in a column at_least")
                )
        yield CombinationLine(place, fields, [table.title(index) or table.named(index) for index in others])
    if problems:
        raise InputError(*problems[:_MOST_PROBLEMS])


def read_combinations(source: object, encoding: str | None, decimal: str | None) -> list[CombinationLine]:
    """From a list, or from the contents of a file that holds a table or a JSON list."""
    if isinstance(source, bytes) and not is_json(source):
        sheets = read_sheets(source, "combinations", _score, encoding)
        sheet = next(filter(is_combinations_sheet, sheets), None) or choose_sheet(sheets, None, _score, "combinations")
        return list(_lines_of(sheet or Sheet([]), decimal))
    listed = (
        parse_json(decode_text(source, name="combinations"), "combinations") if isinstance(source, bytes) else source
    )
    if not isinstance(listed, list | tuple | None):
        raise InputError.of("combinations", "must be a list, or a file that is sent with the request", allowed=_NEEDS)
    return [CombinationLine(f"combinations[{place}]", each) for place, each in enumerate(listed or ())]
