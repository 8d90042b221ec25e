"""A programme as an Excel workbook."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from genrbi._core.wording import label
from genrbi.programmes.programme import Programme
from genrbi.reports import audit, layout
from genrbi.reports.accounts import ACCOUNT_COLUMNS, account_cells
from genrbi.reports.structure_tables import structure_tables
from genrbi.reports.text import LEVELS, VERDICTS, detail_names, verdict_of
from genrbi.reports.xlsx_rows import Body, Styles, row_height, with_rows

_A4 = 9
_WIDE_COLUMN = 40
"""A sheet that has one holds sentences."""
_WIDEST_PAGE, _WIDEST_UPRIGHT_PAGE = 200, 130
"""In characters, which are then about 7 points high."""
_NOTICE_COLUMNS = ("Level", "Kind", "Notice", "Hot spots", "What it does to the plan", "How to clear it", "Code")
_MOST_NAMED = 200


class _Writer:
    """Lays the sheets out, and keeps their rows for `with_rows`."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        self._quoted = book.add_format({"quote_prefix": True})
        self.bodies: list[Body] = []
        self.styles = Styles(
            alarm=self._style(bold=True, font_color="#9C0006", bg_color="#FFC7CE"),
            quoted=self._style(quote_prefix=True, text_wrap=True),
            small=self._style(num_format="0.00E+00"),
            large=self._style(num_format="#,##0"),
            percent=self._style(num_format="0.0%"),
            wrapped=self._style(text_wrap=True),
            fraction=self._style(num_format="0.000##"),
            decimal=self._style(num_format="0.0#"),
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
        of_headers = (7 if isinstance(title, int) else min(len(str(title)) + 4, 18) for title in header[len(widths) :])
        every_width = [*widths, *of_headers]
        wrapped_to = every_width if height is None and max(every_width) >= _WIDE_COLUMN else ()
        if height is None:
            rows = list(rows)
            height = len(rows)
        self.bodies.append(Body(rows, height, len(header), wrapped_to))
        sheet = self._book.add_worksheet(name)
        sheet.set_row(0, row_height(header, [width - 3 for width in every_width]))
        for column, (title, width) in enumerate(zip(header, every_width, strict=False)):
            sheet.set_column(column, column, width)
            self._title(sheet, column, title)
        if len(header) > 2:
            sheet.autofilter(0, 0, height, len(header) - 1)
        sheet.freeze_panes(1, 2 if len(header) > 6 else 0)
        _set_up_for_print(sheet, sum(every_width))


def _set_up_for_print(sheet: Any, width: int) -> None:
    """A wide sheet takes several pages across, and each has its headers and the hot spots' names."""
    pages_across = math.ceil(width / _WIDEST_PAGE)
    sheet.set_paper(_A4)
    if width > _WIDEST_UPRIGHT_PAGE:
        sheet.set_landscape()
    sheet.set_margins(0.5, 0.5, 0.5, 0.7)
    sheet.fit_to_pages(pages_across, 0)
    sheet.set_footer("&L&A&RPage &P of &N")
    sheet.hide_gridlines(0)
    sheet.repeat_rows(0)
    if pages_across > 1:
        sheet.repeat_columns(0, 1)


def _schedule(programme: Programme) -> Iterator[list[layout.Cell]]:
    years = layout.years(programme)
    for planned, plan in layout.worst_first(programme):
        due = layout.scheduled(programme, plan)
        name = label(plan["hot_spot"]["id"], planned.row)
        yield [verdict_of(planned.status, planned.cracked), name, *map(dict.fromkeys(due, 1).get, years)]


def _notices(programme: Programme) -> Iterator[list[layout.Cell]]:
    for group in programme.summary["notice_groups"]:
        level = LEVELS[group["level"] if group["needs_action"] else "info"]
        for detail in group["details"]:
            names = detail_names(detail, _MOST_NAMED)
            yield [
                level,
                group["title"],
                detail["message"],
                names,
                group["effect"],
                group["how_to_clear"],
                group["code"],
            ]


def _summary(programme: Programme, tables: audit.Audit) -> Iterator[tuple[str, layout.Cell]]:
    verdict = programme.summary["verdict"]
    yield VERDICTS[verdict["status"]], verdict["headline"]
    for section in programme.summary["brief"]:
        yield from ((section["title"], point["text"]) for point in section["points"])
    yield "", None
    yield from audit.basis_cells(programme)
    yield from layout.summary_cells(programme)
    yield "Costs by year", audit.COSTS_OF_IDLE_YEARS
    yield "Later years", audit.KEPT_AFTER_REPAIR
    if not tables.is_listed:
        yield "Left out", audit.NOT_LISTED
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
    by_year = layout.year_titles(programme)
    return _Headers(layout.plan_titles(programme), ("Status", "Hot spot"), by_year, ("Row", "Hot spot", "Field", "Why"))


def workbook(programme: Programme, with_names: bool = False) -> Iterator[bytes]:
    """`with_names` heads the columns as the CSV does, for programs, and not with titles for people."""
    headers = _names(programme) if with_names else _titles(programme)
    laid_out = io.BytesIO()
    with xlsxwriter.Workbook(laid_out, {"in_memory": True, "default_format_properties": {"valign": "top"}}) as book:
        writer = _Writer(book)
        tables = audit.Audit(programme)
        writer.sheet("Summary", ("Inspection programme", ""), _summary(programme, tables), 40, 90)
        plans = (layout.plan_cells(programme, *each) for each in layout.worst_first(programme))
        writer.sheet("Plans", headers.plans, plans, 20, 18, 24, 34, height=len(programme.planned))
        titles: tuple[layout.Cell, ...] = (*headers.schedule, *layout.years(programme))
        writer.sheet("Schedule", titles, _schedule(programme), 20, 18, height=len(programme.planned))
        writer.sheet("By year", headers.by_year, layout.year_cells(programme))
        refused = ((error.row, error.id, error.field, error.message) for error in programme.errors)
        writer.sheet("Refused", headers.refused, refused, 8, 18, 20, 120)
        if programme.account:
            writer.sheet("How it was read", ACCOUNT_COLUMNS, account_cells(programme.account), 24, 44, 60)
        if tables.is_listed:
            writer.sheet("Ranking", tables.ranking_columns, tables.ranking, 8, 18, 20)
            writer.sheet("Work lists", audit.WORK_COLUMNS, tables.work_cells(), 8, 18, 22)
            writer.sheet("History", audit.HISTORY_COLUMNS, tables.history, 18, 8, 12, 22, 24, 12, 12, 12, 12, 50)
            writer.sheet("Costs", audit.COST_COLUMNS, tables.costs)
        if tables.remedies:
            writer.sheet("Remedies", audit.REMEDY_COLUMNS, tables.remedies, 18, 18, 10, 44, 44)
        if tables.decisions:
            writer.sheet("Decisions", audit.DECISION_COLUMNS, tables.decisions, 18, 12, 20, 14, 18, 12, 44, 12, 30, 50)
        for table in structure_tables(programme.system):
            writer.sheet(table.title, table.columns, table.rows, *table.widths)
        actions = ([each["year"], each["action"], each["id"], each["reason"]] for each in programme.actions)
        writer.sheet("Actions", ("Year", "Action", "Hot spot", "Why"), actions, 8, 10, 18, 90)
        writer.sheet("Notices", _NOTICE_COLUMNS, _notices(programme), 9, 22, 52, 34, 30, 30, 20)
    yield with_rows(laid_out, writer.bodies, writer.styles)
