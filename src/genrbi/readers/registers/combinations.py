"""A table of pushover results for several failed members: a file of its own, or a sheet named Combinations."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from genrbi._core.errors import InputError, Problem
from genrbi._core.json import parse_json
from genrbi._core.notices import Notice, danger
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
_ONE_MEMBER = re.compile(r"(failed|removed)?member(\d+|[a-z])")
_SEPARATORS = (r"[;\n|]", ",", r"\s[+&]\s|\sand\s", r"\+")
_NEEDS = "a header row with the columns members, at_least, and collapse_probability, capacity or rif"
_MOST_PROBLEMS = 20


def _score(cells: Sequence[str]) -> int:
    fields = _VOCABULARY.fields(cells) | {"members" for cell in cells if _ONE_MEMBER.fullmatch(word_key(cell[:100]))}
    return len(fields) if "members" in fields and not fields.isdisjoint(Damage.model_fields) else 0


def is_combinations_sheet(sheet: Sheet) -> bool:
    return word_key(sheet.name) == "combinations"


def combinations_of_sheets(sheets: Sequence[Sheet], decimal: str | None) -> tuple[list[CombinationLine], list[Notice]]:
    """One with no header that fits may hold load combinations, so it is a doubt and no refusal."""
    lines, notices = list[CombinationLine](), []
    for sheet in sheets:
        if find_header(sheet.rows, _score)[0]:
            lines += _lines_of(sheet, decimal)
        else:
            message = (
                f"The sheet {sheet.name!r} is not read, so any pushover results in it do not count. It needs {_NEEDS}."
            )
            notices.append(danger("sheet_not_read", f"{message} If it holds something else, give it another name."))
    return lines, notices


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
    table = Table.of(sheet, at, _VOCABULARY, decimal)
    if not 0 < len(table.rows) <= MOST_COMBINATIONS:
        raise InputError.of(
            "combinations", "has too many rows, or none", len(table.rows), f"1 to {MOST_COMBINATIONS:,}"
        )
    unread = list(table.unread().values())
    of_members = [index for index in unread if _ONE_MEMBER.fullmatch(word_key(table.title(index)[:100]))]
    for index in (each for each in unread if each not in of_members and "at_least" not in table.columns):
        # Without that number, a line would count only once all of its members had failed.
        if mostly(is_number, table.distinct(index)):
            fault = f"has no column for at_least, and its {table.named(index)} may be that"
            raise InputError.of("combinations", fault, allowed="a column named at_least, which may be blank for all")
    if column := table.columns.get("members"):
        of_members[:0] = (each.index for each in (column, *column.other_sides))
    problems = list[Problem]()
    for row in table.rows:
        place = f"combinations, row {row.number}"
        fields, faults = _line(table, row, of_members)
        problems += (Problem(f"{place}, {each.field}", each.message, each.value, each.allowed) for each in faults)
        yield CombinationLine(place, fields)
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
