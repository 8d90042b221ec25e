"""What a table's first rows say: where its samples start, and which row names the columns."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi.readers.cells import Row, Sheet, find_header
from genrbi.readers.records import alignment, values
from genrbi.readers.records.columns import (
    Layout,
    has_time_name,
    layout_without_header,
    looks_like_header,
    named_layout,
    read_column,
    states_time_or_unit,
)
from genrbi.readers.records.values import KNOWN_UNITS, LONGEST_CELL, is_sample, is_value
from genrbi.readers.units import SECONDS, unit_key

ALLOWED = "CSV, TSV, xlsx or .npy, with a column of stresses or strains"
_SPOILT = re.compile(r"n/?a|null|none|#[A-Z/0]+[!?]", re.IGNORECASE)
_OVERFLOW = re.compile(r"(?<!\*)\*{2,30}(?!\*)")
"""Stars that fill a number's column. A longer run is a ruled line."""
_MOST_NUMBERS_IN_TITLES = 3
_UNITS_WITHIN = 6


@dataclass(frozen=True)
class Preamble:
    """A table's head, understood. `above` are the rows before the first `samples`.

    `collapsed` says that a run of separators counts as one. `decimal` is the mark, where the format settles it.
    """

    layout: Layout
    above: Sequence[Row]
    samples: Sequence[Row]
    collapsed: bool = False
    decimal: str | None = None
    notices: tuple[Notice, ...] = ()


def title_text(rows: Sequence[Row]) -> str:
    return "\n".join(" ".join(cell[:LONGEST_CELL] for cell in row.cells)[:1000] for row in rows)


def _header_score(cells: Sequence[str]) -> int:
    names = [cell for cell in cells if cell]
    if any(is_value(name) or _SPOILT.fullmatch(name) for name in names):
        return 0
    return 2 if looks_like_header(names) else int(len(names) > 1)


def _is_spoilt_sample(cells: Sequence[str], width: int) -> bool:
    """Taken for the header, a sample whose first cell is bad would hide the real names and units."""
    text = " ".join(cells)[:1000]
    if _OVERFLOW.search(text) and not re.search(r"[^-+.,:/\d\s*EDTZ]", text, re.IGNORECASE):
        return True
    if width == 1:
        return len(cells) == 1 and bool(_SPOILT.fullmatch(cells[0]))
    is_blank = all(values.MISSING.fullmatch(cell) for cell in cells) and any(map(_SPOILT.fullmatch, cells))
    return len(cells) == width and (is_blank or (not looks_like_header(cells) and any(map(is_value, cells))))


def _has_pandas_names(cells: Sequence[str]) -> bool:
    """pandas numbers the columns that have no names, and leaves a blank over its index."""
    return len(cells) > 1 and list(cells) == ["", *map(str, range(len(cells) - 1))]


def _next_sample(rows: Sequence[Row], start: int) -> int:
    return next((index for index in range(start, len(rows)) if is_sample(rows[index].cells)), len(rows))


def first_sample(rows: Sequence[Row]) -> int:
    """The index of the first row of values. A date or a few numbers above the header are titles."""
    start = _next_sample(rows, 0)
    if start + 1 < len(rows) and _has_pandas_names(rows[start].cells) and rows[start + 1].cells[0]:
        return start + 1
    score, offset = find_header(rows[start:], _header_score)
    later = _next_sample(rows, start + offset)
    if score and later < len(rows):
        width = len(rows[later].cells)
        alike = [row for row in rows[start:later] if is_sample(row.cells) and len(row.cells) == width]
        is_named_before = any(len(row.cells) >= width and _header_score(row.cells) >= score for row in rows[:start])
        if not alike or (len(alike) <= _MOST_NUMBERS_IN_TITLES and not is_named_before):
            start = later
    while 0 < start < len(rows) and _is_spoilt_sample(rows[start - 1].cells, len(rows[start].cells)):
        start -= 1
    return start


def _is_units_row(cells: Sequence[str]) -> bool:
    cells = [cell[:LONGEST_CELL].lstrip("# ") for cell in cells]
    if any(has_time_name(cell) and unit_key(cell) not in SECONDS for cell in cells):
        return False
    bracketed = [cell[:1] in ("(", "[") and cell[-1] in ")]" for cell in cells]
    known = [is_marked or unit_key(cell) in KNOWN_UNITS for cell, is_marked in zip(cells, bracketed, strict=True)]
    # "Leg B (MPa)", cut at its spaces, is a name.
    return any(known) and not any(states_time_or_unit([c]) for c, unit in zip(cells, known, strict=True) if not unit)


class _HeaderSearch:
    """The rows above the samples, tried as their header. `lines` is the text by row number; a workbook has none."""

    def __init__(self, samples: Sequence[Row], delimiter: str, lines: dict[int, str]) -> None:
        self._samples = samples
        self._delimiter = delimiter
        self._lines = lines
        widest = max((values.filled_width(row.cells) for row in samples), default=1)
        self.width = values.sample_width(samples) if delimiter else widest

    def names(self, row: Row) -> list[str] | None:
        """A name for each column, if the row has them."""
        if not self._samples or not self._delimiter:
            is_wide = self.width == 1 or any(row.cells[1:])
            return row.cells + [""] * (self.width - len(row.cells)) if is_wide else None
        if self.width == 1 and values.filled_width(row.cells) == 1:
            return row.cells[:1]
        first_line = self._lines[self._samples[0].number]
        for names in alignment.splittings(self._lines[row.number], first_line, self._delimiter):
            if (found := alignment.lined_up(names, self._samples, self._delimiter)) and not self._is_title(row, names):
                return found
        return None

    def _is_title(self, row: Row, names: Sequence[str]) -> bool:
        """Words that are not separated as the values are, and name no time or unit, over a column of times."""
        is_cut_otherwise = len(names) == 1 or (self._delimiter != " " and values.filled_width(row.cells) == 1)
        if not is_cut_otherwise or states_time_or_unit(names):
            return False
        first = values.rough_numbers(self._samples, 0)
        is_index = len(names) == 1 and values.counts_up(first) and self._delimiter == " "
        return not is_index and (values.rises(first) or values.is_stamped(self._samples, 0))

    def is_misfit(self, row: Row) -> bool:
        """Whether a row that does not line up was still meant as the header."""
        if self._delimiter == " ":
            return states_time_or_unit(row.cells) and not re.search(r"[:=]", self._lines[row.number])
        return any(row.cells[1:]) and _header_score(row.cells) > 0 and not row.cells[0].endswith((":", "="))

    def misfit(self, row: Row) -> InputError:
        fault = (
            f"the header in row {row.number} does not line up with the rows: row {self._samples[0].number} "
            f"and those below it have {self.width} values"
        )
        allowed = "one name for each column, separated as the values are; check the decimal mark too"
        return InputError.of("record", fault, self._lines[row.number].strip(), allowed)

    def header(self, above: Sequence[Row]) -> tuple[Row, list[str], list[str]] | None:
        """The header row, its names and the units below them."""
        near = above[-_UNITS_WITHIN:]
        for before, row in reversed(list(itertools.pairwise(near))):
            names = self.names(before)
            units = self.names(row)
            if not names or _is_units_row(names) or not _is_units_row(units or row.cells):
                continue
            if units is None and self._delimiter != " ":
                units = row.cells
            # Among spaces, nothing shows which column a missing unit belongs to. Time stamps need none.
            is_short = units and self._delimiter == " " and names[0] and not units[0]
            if units is None or (is_short and not values.is_stamped(self._samples, 0)):
                raise self.misfit(row)
            is_last = row is above[-1] or not states_time_or_unit(self.names(above[-1]) or [])
            if sum(map(bool, names)) >= sum(map(bool, units)) and (is_last or _is_units_row(above[-1].cells)):
                return before, names, units
        for row in reversed(self._less_remarks(above)):
            if not any(re.search(r"\w", cell) for cell in row.cells):
                continue  # A ruled line.
            if names := self._with_index_name(row, above) or self.names(row):
                return row, names, []
            if self.is_misfit(row):
                raise self.misfit(row)
        return None

    def _less_remarks(self, above: Sequence[Row]) -> Sequence[Row]:
        """Comments may stand between the samples and a header that is plainly one."""
        for end in range(len(above), 0, -1):
            row = above[end - 1]
            if states_time_or_unit(self.names(row) or []):
                return above[:end]
            if not alignment.is_comment(self._lines.get(row.number, "")) or states_time_or_unit(row.cells):
                break
        return above

    def _with_index_name(self, row: Row, above: Sequence[Row]) -> list[str] | None:
        """pandas prints the name of an index on a line of its own, below the other names."""
        if self._delimiter != " " or len(above) < 2 or row is not above[-1] or self.width == 1:
            return None
        line = self._lines[row.number].strip()
        names = self.names(above[-2]) if self._lines[above[-2].number].startswith(" ") else None
        if not names or "" not in names[:2] or "  " in line:
            return None
        at = names.index("")
        return [*names[:at], line, *names[at + 1 :]]


def _doubts(above: Sequence[Row], width: int) -> list[Notice]:
    numbered = [row for row in above if len(row.cells) == width and values.rough_numbers([row], width - 1)]
    return [
        caution("row_not_read", f"Row {row.number} holds numbers above the header, and is not counted.", row=row.number)
        for row in numbered
        if is_sample(row.cells) and not _has_pandas_names(row.cells)
    ]


def read_preamble(head: Sheet, lines: dict[int, str]) -> Preamble:
    """The preamble of a table in no logger's own format. `lines` is a text file's first lines, by row number."""
    start = first_sample(head.rows)
    above = head.rows[:start]
    samples = head.rows[start:]
    if above and not samples and not (len(above) <= 3 and any(looks_like_header(row.cells) for row in above)):
        raise InputError.of("record", "has no rows of numbers near its start", allowed=ALLOWED)
    samples = [row for row in samples if is_sample(row.cells)] or samples
    notices = []
    is_padded = bool(head.delimiter == "\t" and above and samples) and alignment.is_padded_with_tabs(above[-1], samples)
    if is_padded:
        notices.append(info("header_lined_up", "A run of tabs is read as one, which gives each value a name."))
        lines = {number: re.sub(r"\t[\t ]*", "\t", line.strip()) for number, line in lines.items()}
        above, samples = ([alignment.without_blanks(row) for row in rows] for rows in (above, samples))
    search = _HeaderSearch(samples, head.delimiter, lines)
    notices += _doubts(above, search.width)
    if found := search.header(above):
        header, names, units = found
        cells = itertools.zip_longest(names, units[: len(names)], fillvalue="")
        columns = [read_column(index, name, unit) for index, (name, unit) in enumerate(cells)]
        layout = named_layout(columns, samples, title_text([row for row in above if row is not header]))
        if not names[0] and header.cells[0]:
            message = f"Row {header.number} has one name too few, so the first column is read as R's or pandas' index."
            is_plain_index = head.delimiter == " " or lines[header.number].startswith('"')
            notices.append(info("header_lined_up", message) if is_plain_index else caution("header_lined_up", message))
    else:
        layout = layout_without_header(search.width, samples, title_text(above))
    return Preamble(layout, above, samples, is_padded or head.delimiter == " ", notices=tuple(notices))
