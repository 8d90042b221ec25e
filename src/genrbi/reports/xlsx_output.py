"""A programme as an Excel workbook."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from genrbi._core.notices import most_urgent_first
from genrbi.programmes.programme import Programme
from genrbi.reports import audit, layout
from genrbi.reports.accounts import ACCOUNT_COLUMNS, account_cells
from genrbi.reports.structure_tables import structure_tables
from genrbi.reports.text import LEVELS, concerning, verdict_of
from genrbi.reports.xlsx_rows import Body, Styles, with_rows


class _Writer:
    """Lays the sheets out, and keeps their rows for `with_rows`."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._bold = book.add_format({"bold": True, "bottom": 1})
        self._quoted = book.add_format({"quote_prefix": True})
        self.bodies: list[Body] = []
        self.styles = Styles(
            alarm=self._style(bold=True, font_color="#9C0006", bg_color="#FFC7CE"),
            quoted=self._style(quote_prefix=True),
            small=self._style(num_format="0.00E+00"),
            large=self._style(num_format="#,##0"),
            percent=self._style(num_format="0.0%"),
        )

    def _style(self, **properties: object) -> int:
        return int(self._book.add_format(properties)._get_xf_index())  # noqa: SLF001

    def _title(self, sheet: Any, column: int, title: layout.Cell) -> None:
        if not isinstance(title, str):
            sheet.write_number(0, column, title, self._bold)
        elif title:
            # XlsxWriter would take text between these tags for its own markup.
            text = f"{title} " if title.startswith("<r>") else title
            sheet.write_string(0, column, text, self._quoted if title[0] in "=+-@" else self._bold)

    def sheet(
        self,
        name: str,
        header: Sequence[layout.Cell],
        rows: Iterable[Sequence[layout.Cell]],
        *widths: int,
        height: int | None = None,
    ) -> None:
        """The first columns get `widths`, and the others fit their headers. Rows of a known `height` are not held."""
        if height is None:
            rows = list(rows)
            height = len(rows)
        self.bodies.append(Body(rows, height, len(header)))
        sheet = self._book.add_worksheet(name)
        for column, title in enumerate(header):
            sheet.set_column(column, column, widths[column] if column < len(widths) else min(len(str(title)) + 5, 40))
            self._title(sheet, column, title)
        if len(header) > 2:
            sheet.autofilter(0, 0, height, len(header) - 1)
        sheet.freeze_panes(1, 2 if len(header) > 6 else 0)
        sheet.set_landscape()
        sheet.repeat_rows(0)


def _schedule(programme: Programme) -> Iterator[list[layout.Cell]]:
    years = layout.years(programme)
    for planned, plan in layout.worst_first(programme):
        due = layout.scheduled(programme, plan)
        name = layout.label(plan["hot_spot"]["id"], planned.row)
        yield [verdict_of(planned.status, planned.cracked), name, *map(dict.fromkeys(due, 1).get, years)]


def _notices(programme: Programme) -> Iterator[tuple[str, str]]:
    for notice in most_urgent_first(programme.notices):
        where = concerning(notice)
        yield f"{LEVELS[notice.level]}: {notice.code}", notice.message + (f" ({where})" if where else "")


def _summary(programme: Programme, tables: audit.Audit) -> Iterator[tuple[str, layout.Cell]]:
    yield from audit.basis_cells(programme)
    yield from layout.summary_cells(programme)
    yield "Costs by year", audit.COSTS_OF_IDLE_YEARS
    yield "Later years", audit.KEPT_AFTER_REPAIR
    if not tables.is_listed:
        yield "Left out", audit.NOT_LISTED
    yield from _notices(programme)
    yield from ((f"{role}: name, date and signature", None) for role in audit.SIGNATORIES)


class _Headers(NamedTuple):
    """Those of the four sheets that programs may read."""

    plans: Sequence[str]
    schedule: Sequence[str]
    by_year: Sequence[str]
    refused: Sequence[str]


def _names(programme: Programme) -> _Headers:
    return _Headers(
        layout.plan_columns(programme),
        ("status", "id"),
        layout.year_columns(programme),
        ("row", "id", "field", "message"),
    )


def _titles(programme: Programme) -> _Headers:
    by_year = [layout.title(name) for name in layout.year_columns(programme)]
    return _Headers(layout.plan_titles(programme), ("Status", "Hot spot"), by_year, ("Row", "Hot spot", "Field", "Why"))


def workbook(programme: Programme, with_names: bool = False) -> Iterator[bytes]:
    """`with_names` heads the columns as the CSV does, for programs, and not with titles for people."""
    headers = _names(programme) if with_names else _titles(programme)
    laid_out = io.BytesIO()
    with xlsxwriter.Workbook(laid_out, {"in_memory": True}) as book:
        writer = _Writer(book)
        tables = audit.Audit(programme)
        writer.sheet("Summary", ("Inspection programme", ""), _summary(programme, tables), 56, 68)
        plans = (layout.plan_cells(programme, *each) for each in layout.worst_first(programme))
        writer.sheet("Plans", headers.plans, plans, 12, 18, 24, height=len(programme.planned))
        titles: tuple[layout.Cell, ...] = (*headers.schedule, *layout.years(programme))
        writer.sheet("Schedule", titles, _schedule(programme), 12, 18, height=len(programme.planned))
        writer.sheet("By year", headers.by_year, layout.year_cells(programme))
        refused = ((error.row, error.id, error.field, error.message) for error in programme.errors)
        writer.sheet("Refused", headers.refused, refused, 8, 18, 20, 120)
        if programme.account:
            writer.sheet("How it was read", ACCOUNT_COLUMNS, account_cells(programme.account), 24, 44, 60)
        if tables.is_listed:
            writer.sheet("Ranking", tables.ranking_columns, tables.ranking, 8, 18, 20)
            writer.sheet("Work lists", audit.WORK_COLUMNS, tables.work_cells(), 8, 18, 22)
            writer.sheet("History", audit.HISTORY_COLUMNS, tables.history, 18, 8, 12, 22, 16)
            writer.sheet("Costs", audit.COST_COLUMNS, tables.costs)
        if tables.remedies:
            writer.sheet("Remedies", audit.REMEDY_COLUMNS, tables.remedies, 18, 18, 10, 44, 44)
        if tables.decisions:
            writer.sheet("Decisions", audit.DECISION_COLUMNS, tables.decisions, 18, 12, 20, 14, 18, 12, 44, 12, 30, 50)
        for table in structure_tables(programme.system):
            writer.sheet(table.title, table.columns, table.rows, *table.widths)
    yield with_rows(laid_out, writer.bodies, writer.styles)
