"""A programme as CSV."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from genrbi._core.errors import first_named
from genrbi._core.notices import Level, Notice, most_urgent_first
from genrbi.programmes.programme import Programme
from genrbi.programmes.refusals import refusals_of
from genrbi.reports import layout
from genrbi.reports.text import LEVELS, notice_line

_LONGEST_CELL = 30_000
_LEVELS: dict[Level, str] = {**LEVELS, "caution": "Warning"}  # Programs may look for this word in a cell.
_SIGNED_NUMBER = re.compile(r"[+-]\d+([.,]\d+)?")


def _inert(cell: layout.Cell) -> layout.Cell:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def _inert_unless_a_number(cell: layout.Cell) -> layout.Cell:
    return cell if isinstance(cell, str) and _SIGNED_NUMBER.fullmatch(cell) else _inert(cell)


def csv_lines(rows: Iterable[Iterable[layout.Cell]], keeps_numbers: bool = False) -> Iterator[bytes]:
    """With `keeps_numbers`, text such as an elevation of -12.0 stays as it is, for another program to import."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in rows:
        writer.writerow(map(_inert_unless_a_number if keeps_numbers else _inert, row))
        yield buffer.getvalue().encode()
        buffer.seek(0)
        buffer.truncate()


def _in_first_row(notices: Iterable[Notice], before: Iterable[str] = ()) -> Iterator[str]:
    """A table has no place for what concerns it as a whole, so that stands in the last cell of its first row."""
    text = " | ".join([*before, *(notice_line(notice, _LEVELS) for notice in most_urgent_first(notices))])
    if len(text) > _LONGEST_CELL:
        text = f"{text[:_LONGEST_CELL]} ... The other formats have the rest."
    return itertools.chain([text], itertools.repeat(""))


def _plan_rows(programme: Programme) -> Iterator[list[layout.Cell]]:
    years = layout.years(programme)
    general = _in_first_row(notice for notice in programme.notices if notice.row is None and notice.rows is None)
    yield [
        *layout.plan_columns(programme),
        *(f"year_{year}" for year in years),
        "database",
        "notice_codes",
        "programme_notices",
    ]
    for planned, plan in layout.worst_first(programme):
        due = layout.scheduled(programme, plan)
        marks = (int(year in due) for year in years)
        codes = " ".join(dict.fromkeys(notice["code"] for notice in plan["notices"]))
        yield [*layout.plan_cells(programme, planned, plan), *marks, programme.database, codes, next(general)]
    for cells in layout.refused_cells(programme):
        yield [*cells, *(None for _ in years), programme.database, None, next(general)]


def plans_csv(programme: Programme) -> Iterator[bytes]:
    """A row for each hot spot: its plan, its other columns, and a 1 under each year in which it is inspected."""
    # Excel needs the mark to read UTF-8, and other programs trip on it, so it is written only where it matters.
    plain = (
        all(each.json.isascii() for each in programme.planned) and str([programme.errors, programme.notices]).isascii()
    )
    yield b"" if plain else codecs.BOM_UTF8
    yield from csv_lines(_plan_rows(programme))


def years_csv(programme: Programme) -> Iterator[bytes]:
    """A row for each year. Refused rows have no place among them, so the notices name those first."""
    refusals = refusals_of(programme.errors)
    left_out = [
        f"Refused, and not in these totals: row {first_named(each['rows'])}. {each['cause']}" for each in refusals
    ]
    notices = _in_first_row(programme.notices, left_out)
    rows = ([*cells, programme.database, next(notices)] for cells in layout.year_cells(programme))
    return csv_lines([[*layout.year_columns(programme), "database", "programme_notices"], *rows])
