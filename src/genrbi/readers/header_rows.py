"""A header that is spread over several rows, joined into one."""

import itertools
import re
from typing import NamedTuple

from genrbi.readers.cells import Row, Sheet
from genrbi.readers.headers import Vocabulary
from genrbi.readers.units import split_header, unit_key

_VALUE = re.compile(r"[<>≥≤~+\-−\s]*[.,]?\d(?!/\D)")
_CHANGES_THE_MEANING = re.compile(
    r"\b(remaining|residual|required|design|target|allowable|factored|used|spent)\b", re.I
)
_MOST_ROWS_BELOW = 2


class HeaderRows(NamedTuple):
    """`joined` has one cell for each column. `rows` are those that it was made from, as they stand."""

    joined: Row
    rows: list[Row]
    titles: list[Row]
    body: list[Row]


def has_values(row: Row) -> bool:
    return any(_VALUE.match(cell) for cell in row.cells)


def _pairs(upper: list[str], lower: list[str]) -> list[tuple[str, str]]:
    """The cells of two rows, column by column. A heading spans the blanks to its right that have words below."""
    pairs: list[tuple[str, str]] = []
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        is_spanned = not above and bool(below and pairs and pairs[-1][1])
        pairs.append((pairs[-1][0] if is_spanned else above, "" if below == above else below))
    return pairs


def _is_unit(above: str, below: str, vocabulary: Vocabulary) -> bool:
    match = vocabulary.match(above)
    units = vocabulary.headings[match.field].units if match else None
    return not split_header(below)[0] or unit_key(below) in (units or ("-",))


def _continues_header(upper: Row, lower: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row holds more of the header: it has no values, and nothing that could be a name or a class."""
    if has_values(lower):
        return False
    for above, below in zip(upper.cells, lower.cells, strict=False):
        match = vocabulary.match(above)
        is_text_column = match is not None and vocabulary.headings[match.field].units is None
        is_header_word = (
            below in ("", above) or _is_unit(above, below, vocabulary) or vocabulary.match(f"{above} {below}")
        )
        if is_text_column and not is_header_word:
            return False
    return lower.cells != upper.cells and any(lower.cells[1:])


def _with_row_below(above: str, below: str, vocabulary: Vocabulary) -> str:
    if not (above and below):
        return above or below
    if _is_unit(above, below, vocabulary):
        return f"{above} [{below.strip('()[]{}')}]" if vocabulary.match(above) else above
    both = f"{above} {below}"
    if vocabulary.match(both):
        return both
    if vocabulary.match(below):
        return both if _CHANGES_THE_MEANING.search(above) else below
    return f"{above} ({below})" if vocabulary.match(above) else both


def _with_row_above(above: str, below: str, vocabulary: Vocabulary) -> str:
    """The row above may be a mere title, so it is used only where it changes what a column means."""
    if not below:
        return above if vocabulary.match(above) else ""
    both = f"{above} {below}".strip()
    if vocabulary.match(both) or (vocabulary.match(below) and _CHANGES_THE_MEANING.fullmatch(above)):
        return both
    return (
        f"{above} [{below.strip('()[]{}')}]"
        if vocabulary.match(above) and _is_unit(above, below, vocabulary)
        else below
    )


def read_header(sheet: Sheet, at: int, vocabulary: Vocabulary) -> HeaderRows:
    """`at` is the index of the row that looks most like the header."""
    first = last = at
    joined = sheet.rows[at]
    above = sheet.rows[at - 1] if at else None
    if above and above.number == joined.number - 1 and any(above.cells[1:]) and not has_values(above):
        cells = [_with_row_above(*pair, vocabulary) for pair in _pairs(above.cells, joined.cells)]
        while len(cells) > len(joined.cells) and not cells[-1]:
            cells.pop()
        if cells != joined.cells:
            first -= 1
            joined = Row(joined.number, cells)
    for below in sheet.rows[at + 1 : at + 1 + _MOST_ROWS_BELOW]:
        if not _continues_header(joined, below, vocabulary):
            break
        last += 1
        joined = Row(joined.number, [_with_row_below(*pair, vocabulary) for pair in _pairs(joined.cells, below.cells)])
    return HeaderRows(joined, sheet.rows[first : last + 1], sheet.rows[:first], sheet.rows[last + 1 :])
