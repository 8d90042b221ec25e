"""A programme as an Excel workbook."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xlsxwriter

from genrbi._core.notices import most_urgent_first
from genrbi._core.stopping import checkpoint
from genrbi.programmes.programme import Programme
from genrbi.reports import audit, layout
from genrbi.reports.accounts import ACCOUNT_COLUMNS, account_cells
from genrbi.reports.text import LEVELS, concerning, verdict_of


class _Writer:
    """Writes sheets row by row. Text is always written as text, whatever it starts with."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._bold = book.add_format({"bold": True, "bottom": 1})
        self._alarm = book.add_format({"bold": True, "font_color": "#9C0006", "bg_color": "#FFC7CE"})
        self._quoted = book.add_format({"quote_prefix": True})
        self._small = book.add_format({"num_format": "0.00E+00"})
        self._percent = book.add_format({"num_format": "0.0%"})
        self._large = book.add_format({"num_format": "#,##0"})

    def _cell(self, sheet: Any, row: int, column: int, value: layout.Cell, style: Any = None) -> None:
        if isinstance(value, str) and value:
            if value in layout.ALARMS:
                style = self._alarm
            elif value[0] in "=+-@":
                style = self._quoted
            # XlsxWriter would take text between these tags for its own markup.
            sheet.write_string(row, column, f"{value} " if value.startswith("<r>") else value, style)
        elif isinstance(value, layout.Share):
            sheet.write_number(row, column, value, self._percent)
        elif isinstance(value, float) and not style:
            size = abs(value)
            sheet.write_number(
                row, column, value, self._small if 0 < size < 1e-3 else self._large if size >= 1e4 else None
            )
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, style)

    def sheet(
        self, name: str, header: Sequence[layout.Cell], rows: Iterable[Sequence[layout.Cell]], *widths: int
    ) -> None:
        """The first columns get `widths`, and the others fit their headers."""
        sheet = self._book.add_worksheet(name)
        for column, title in enumerate(header):
            sheet.set_column(column, column, widths[column] if column < len(widths) else min(len(str(title)) + 5, 40))
            self._cell(sheet, 0, column, title, self._bold)
        row = 0
        for row, cells in enumerate(rows, 1):
            checkpoint()
            for column, value in enumerate(cells):
                if value is not None:
                    self._cell(sheet, row, column, value)
        if len(header) > 2:
            sheet.autofilter(0, 0, row, len(header) - 1)
        sheet.freeze_panes(1, 2 if len(header) > 6 else 0)
        sheet.set_landscape()
        sheet.repeat_rows(0)


def _schedule(programme: Programme) -> Iterator[list[layout.Cell]]:
    years = layout.years(programme)
    for planned, plan in layout.worst_first(programme):
        due = layout.scheduled(programme, plan)
        name = layout.label(plan["hot_spot"]["id"], planned.row)
        yield [verdict_of(planned.status, planned.cracked), name, *(1 if year in due else None for year in years)]


def _notices(programme: Programme) -> Iterator[tuple[str, str]]:
    for notice in most_urgent_first(programme.notices):
        where = concerning(notice)
        yield f"{LEVELS[notice.level]}: {notice.code}", notice.message + (f" ({where})" if where else "")


def _summary(programme: Programme, tables: audit.Audit) -> Iterator[tuple[str, layout.Cell]]:
    yield from audit.basis_cells(programme)
    yield from layout.summary_cells(programme)
    yield "Costs by year", audit.COSTS_OF_IDLE_YEARS
    if not tables.is_listed:
        yield "Left out", audit.NOT_LISTED
    yield from _notices(programme)
    yield from ((f"{role}: name, date and signature", None) for role in audit.SIGNATORIES)


def workbook(programme: Programme) -> Iterator[bytes]:
    output = io.BytesIO()
    try:
        _write(programme, output)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # The OSError of a full temporary folder.
    yield output.getvalue()


def _write(programme: Programme, output: io.BytesIO) -> None:
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        writer = _Writer(book)
        tables = audit.Audit(programme)
        writer.sheet("Summary", ("Inspection programme", ""), _summary(programme, tables), 56, 68)
        plans = (layout.plan_cells(programme, *each) for each in layout.worst_first(programme))
        writer.sheet("Plans", layout.plan_titles(programme), plans, 12, 18, 24)
        writer.sheet("Schedule", ("Status", "Hot spot", *layout.years(programme)), _schedule(programme), 12, 18)
        writer.sheet("By year", [*map(layout.title, layout.year_columns(programme))], layout.year_cells(programme))
        refused = ((error.row, error.id, error.field, error.message) for error in programme.errors)
        writer.sheet("Refused", ("Row", "Hot spot", "Field", "Why"), refused, 8, 18, 20, 120)
        if programme.account:
            writer.sheet("How it was read", ACCOUNT_COLUMNS, account_cells(programme.account), 24, 44, 60)
        if tables.is_listed:
            writer.sheet("Ranking", tables.ranking_columns, tables.ranking, 8, 18, 20)
            writer.sheet("Work lists", audit.WORK_COLUMNS, tables.work_cells(), 8, 18, 22)
            writer.sheet("History", audit.HISTORY_COLUMNS, tables.history, 18, 8, 12, 22, 16)
            writer.sheet("Costs", audit.COST_COLUMNS, tables.costs)
