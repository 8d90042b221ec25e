"""A programme as CSV."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator

from genrbi.programmes.programme import Programme
from genrbi.reports import layout


def _inert(cell: layout.Cell) -> layout.Cell:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def csv_lines(rows: Iterable[Iterable[layout.Cell]]) -> Iterator[bytes]:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in rows:
        writer.writerow(map(_inert, row))
        yield buffer.getvalue().encode()
        buffer.seek(0)
        buffer.truncate()


def _plan_rows(programme: Programme) -> Iterator[list[layout.Cell]]:
    years = layout.years(programme)
    yield [*layout.plan_columns(programme), *(f"year_{year}" for year in years), "database"]
    for planned, plan in layout.worst_first(programme):
        due = layout.scheduled(programme, plan)
        yield [*layout.plan_cells(programme, planned, plan), *(int(year in due) for year in years), programme.database]
    for cells in layout.refused_cells(programme):
        yield [*cells, *(None for _ in years), programme.database]


def plans_csv(programme: Programme) -> Iterator[bytes]:
    """A row for each hot spot: its plan, its other columns, and a 1 under each year in which it is inspected."""
    # Excel needs the mark to read UTF-8, and other programs trip on it, so it is written only where it matters.
    plain = all(each.json.isascii() for each in programme._planned) and str(programme.errors).isascii()
    yield b"" if plain else codecs.BOM_UTF8
    yield from csv_lines(_plan_rows(programme))


def years_csv(programme: Programme) -> Iterator[bytes]:
    rows = ([*cells, programme.database] for cells in layout.year_cells(programme))
    return csv_lines([[*layout.year_columns(programme), "database"], *rows])
