"""The columns of a work pack, which goes to the field and comes back as a log."""

import re
import zlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from genrbi.readers.cells import Row, Sheet
from genrbi.readers.headers import word_key
from genrbi.readers.registers.log_words import LOG_VOCABULARY
from genrbi.readers.table import cell_at
from genrbi.readers.units import split_header

ID = "Hot spot"
METHOD = "Method"
BRIEFING = ("Campaign", "Due", "Status", "Last finding", "Last remark", "Attention", "If found")
"""What the programme tells the inspector. These are read again only where they were typed over."""
CHECK = "Check"
"""Marks of the text that the pack gave, by which anything that was typed over it is told."""
RESULTS = ("Date", "Result", "Depth (mm)", "Length (mm)", "Remaining thickness (mm)", "Remarks")
NOTES_SHEET = "How to fill in the pack"

OWN_COLUMNS = {
    word_key(title): str(next(iter(LOG_VOCABULARY.fields([title])))) for title in (ID, METHOD, *RESULTS[:-1])
}
"""They mean this in a pack, whatever the owner's words make of the same headers elsewhere."""

_OWN_KEYS = {word_key(split_header(title)[0]) for title in (ID, METHOD, *BRIEFING, CHECK, *RESULTS)}
_WORD = re.compile("[a-z]{3,}")
_MARK_LENGTH = 4
_TELLING_HEADERS = {word_key("Last finding"), word_key("If found")}


def title_in_a_pack(name: str) -> str:
    """A register's own column keeps its header, unless that would pass for one of the pack's, as a water depth may."""
    match = LOG_VOCABULARY.match(name)
    is_taken = word_key(split_header(name)[0]) in _OWN_KEYS or (match and not (match.field == "id" and match.weak))
    return f"Register's {name}" if is_taken else name


def is_pack(header: Sequence[str]) -> bool:
    return _TELLING_HEADERS.issubset(word_key(cell[:100]) for cell in header)


def set_aside(extra_columns: Iterable[str]) -> dict[str, str]:
    """A pack's columns that hold no result, as the owner's own words would pass them over."""
    return dict.fromkeys(map(word_key, (*BRIEFING, CHECK, *map(title_in_a_pack, extra_columns))), "")


def _mark(text: str) -> str:
    """Of its words alone, since a spreadsheet may save numbers, dates and line ends in its own way."""
    words = " ".join(_WORD.findall(text.lower()))
    return f"{zlib.crc32(words.encode()):08x}"[:_MARK_LENGTH] if words else ""


def check_of(cells: Iterable[object]) -> str:
    return "C" + "".join(dict.fromkeys(_mark(str(cell)) for cell in cells))


def with_typed_text(sheet: Sheet, header_at: int, told: Collection[str]) -> Sheet:
    """The sheet with any changed cell of the columns that are `told` added to its row's remark, to be read there."""
    header = sheet.rows[header_at].cells
    keys = [word_key(title[:100]) for title in header]
    if not {word_key(CHECK), word_key(RESULTS[-1])} <= set(keys):
        return sheet
    check_at, remark_at = keys.index(word_key(CHECK)), keys.index(word_key(RESULTS[-1]))
    places = [place for place, key in enumerate(keys) if key in told and place != check_at]

    def with_remark(row: Row) -> Row:
        check = cell_at(row, check_at).lower()
        marks = {"", *(check[start : start + _MARK_LENGTH] for start in range(1, len(check), _MARK_LENGTH))}
        typed = [cell_at(row, place) for place in places if _mark(cell_at(row, place)) not in marks]
        if not typed:
            return row
        cells = [*row.cells, *[""] * (remark_at + 1 - len(row.cells))]
        cells[remark_at] = "; ".join(filter(None, (cells[remark_at], *typed)))
        return Row(row.number, cells)

    return replace(sheet, rows=[*sheet.rows[: header_at + 1], *map(with_remark, sheet.rows[header_at + 1 :])])
