"""A work pack as a workbook to fill in, as CSV for a maintenance system, and as a page to print."""

import codecs
import io
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from genrbi._core.calendar import CALENDAR
from genrbi._core.notices import Notice, most_urgent_first
from genrbi.readers.registers import packs
from genrbi.reports.csv_output import csv_lines
from genrbi.reports.html_output import templates
from genrbi.reports.layout import ALARMS
from genrbi.reports.text import columns, notice_line, notice_lines, paragraphs

PackRow = dict[str, str | int]

_WIDTHS = {
    "Last finding": 34,
    "Last remark": 26,
    "Attention": 36,
    "If found": 72,
    "Result": 19,
    "Remarks": 34,
    "Date": 12,
    packs.CHECK: 8,
}
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_LINE_POINTS = 15
_HIGHEST_ROW_POINTS = 409
_LONGEST_LIST = 255


class PackTable(NamedTuple):
    """`results` are the words to choose from in each row."""

    structure: str | None
    year: int
    columns: Sequence[str]
    rows: Sequence[PackRow]
    results: Sequence[list[str]]
    effort: float
    notices: Sequence[Notice]

    @property
    def title(self) -> str:
        year = self.year if self.year in CALENDAR else f"year {self.year}"
        return f"Work pack for {year}" + (f": {self.structure}" if self.structure else "")

    @property
    def extent(self) -> str:
        effort = f", with an effort of {self.effort:g}" * (self.effort != len(self.rows))
        return f"{len(self.rows):,} to inspect{effort}. The greatest risk comes first."

    @property
    def instructions(self) -> list[str]:
        when = (
            f"the date as {self.year}-06-30"
            if self.year in CALENDAR
            else f"the year of service, {self.year}, under Date"
        )
        return [
            f"Write {when}, and choose the result. If you used another method, change the Method.",
            "Give a crack's depth and length as found, before any repair. For a plate, give the thinnest reading.",
            "Leave a row blank if it was not inspected. If only part of a weld could be reached, say so under Remarks.",
            "Under If found, take a crack's depth as at least a fifth of its length. Repair a crack that has no size.",
            "The years under If found are a forecast. A schedule holds only until something is found or repaired: kept "
            "after a repair, it can reach several times its threshold. Plan again with this pack as one more log.",
        ]


def _lines(title: str, cell: str | int) -> list[str]:
    if title == "If found":
        return _SENTENCE_END.split(str(cell))
    return str(cell).split(" | ") if title in ("Last finding", "Last remark") else [str(cell)]


def _csv(pack: PackTable) -> bytes:
    content = b"".join(csv_lines([pack.columns, *(row.values() for row in pack.rows)], keeps_numbers=True))
    return content if content.isascii() else codecs.BOM_UTF8 + content


def _text(pack: PackTable) -> bytes:
    told = [title for title in pack.columns if title not in (*packs.RESULTS, packs.CHECK, "Campaign")]
    blocks = (
        columns(
            (title * (not place), line)
            for title in told
            if row[title]
            for place, line in enumerate(_lines(title, row[title]))
        )
        for row in pack.rows
    )
    return paragraphs(f"{pack.title}\n{pack.extent}", notice_lines(pack.notices), *blocks).encode()


def _html(pack: PackTable) -> bytes:
    own = pack.columns[1 : pack.columns.index(packs.METHOD)]
    notices = list(map(notice_line, most_urgent_first(pack.notices)))
    page = templates().get_template("pack.html")
    words = list(dict.fromkeys(word for each in pack.results for word in each))
    texts = {"own": own, "notices": notices, "words": words, "results": packs.RESULTS, "alarms": ALARMS}
    return page.render(pack=pack, lines=_lines, **texts).encode()


def _write(sheet: Any, row: int, column: int, cell: str | int, style: Any) -> None:
    """Text stays text, whatever it starts with. XlsxWriter would take text between these tags for its own markup."""
    if isinstance(cell, int):
        sheet.write_number(row, column, cell, style)
    elif cell:
        sheet.write_string(row, column, f"{cell} " if cell.startswith("<r>") else cell, style)
    else:
        sheet.write_blank(row, column, None, style)


def _add_lists(sheet: Any, pack: PackTable) -> None:
    """They advise and do not refuse, since a log takes more words than these."""
    method, result = map(pack.columns.index, (packs.METHOD, "Result"))
    used = (str(row[packs.METHOD]) for row in pack.rows)
    methods = [
        name
        for name in dict.fromkeys((*used, "MPI", "ACFM", "UT", "CVI", "FMD"))
        if "," not in name and '"' not in name
    ]
    if len(",".join(methods)) <= _LONGEST_LIST:
        sheet.data_validation(
            1, method, len(pack.rows), method, {"validate": "list", "source": methods, "show_error": False}
        )
    for row, words in enumerate(pack.results, 1):
        message = "This word is not in the list, and may be refused when the pack is read."
        rule = {"validate": "list", "source": words, "error_type": "warning", "error_message": message}
        sheet.data_validation(row, result, row, result, rule)
    sizes = {"validate": "decimal", "criteria": ">=", "value": 0, "error_message": "Give a number, in mm."}
    sheet.data_validation(1, result + 1, len(pack.rows), result + 3, sizes)


def _add_work(book: Any, pack: PackTable) -> None:
    sheet = book.add_worksheet("Work pack")
    plain = {"text_wrap": True, "valign": "top", "align": "left", "border": 1, "border_color": "#C8CDD4"}
    to_fill = {"bg_color": "#FFF9DB"}
    told, alarm = book.add_format(plain), book.add_format(plain | {"bold": True, "font_color": "#9C0006"})
    styles = dict.fromkeys(packs.RESULTS, book.add_format(plain | to_fill))
    styles["Date"] = book.add_format(plain | to_fill | ({"num_format": "yyyy-mm-dd"} if pack.year in CALENDAR else {}))
    styles[packs.CHECK] = book.add_format(plain | {"font_size": 6, "font_color": "#8A93A0"})
    widths = {}
    for column, title in enumerate(pack.columns):
        longest = max(len(str(row[title])) for row in pack.rows)
        fitted = max(longest, *map(len, title.split() or [""])) + 3
        widths[title] = min(fitted, _WIDTHS.get(title, 24)) if title not in packs.RESULTS else _WIDTHS.get(title, 12)
        sheet.set_column(column, column, widths[title])
        header = book.add_format(plain | {"bold": True, "bg_color": "#FFE98A" if title in packs.RESULTS else "#E6E9EE"})
        _write(sheet, 0, column, title, header)
    sheet.set_row(0, 3 * _LINE_POINTS)
    for number, row in enumerate(pack.rows, 1):
        height = 2
        for column, (title, cell) in enumerate(row.items()):
            lines = _lines(title, cell)
            if title != packs.CHECK:
                height = max(height, sum(math.ceil(len(line) / (widths[title] - 2)) for line in lines))
            style = alarm if title == "Status" and cell in ALARMS else styles.get(title, told)
            _write(sheet, number, column, "\n".join(lines) if isinstance(cell, str) else cell, style)
        sheet.set_row(number, min(height * _LINE_POINTS, _HIGHEST_ROW_POINTS))
    _add_lists(sheet, pack)
    sheet.autofilter(0, 0, len(pack.rows), len(pack.columns) - 1)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.set_paper(8)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_footer(f"&L{pack.title[:100].replace('&', '&&')}&RPage &P of &N")


def _workbook(pack: PackTable) -> bytes:
    import xlsxwriter  # Only when needed, for a small server.

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _add_work(book, pack)
        notes = book.add_worksheet(packs.NOTES_SHEET)
        notes.set_column(0, 0, 120)
        notes.fit_to_pages(1, 0)
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        texts = [pack.title, pack.extent, *map(notice_line, most_urgent_first(pack.notices)), *pack.instructions]
        for row, text in enumerate(texts):
            _write(notes, row, 0, text, wrapped if row else book.add_format({"bold": True}))
            notes.set_row(row, (math.ceil(len(text) / 115) + 0.4) * _LINE_POINTS)
    return content.getvalue()


PACK_FORMATS: dict[str, Callable[[PackTable], bytes]] = {"xlsx": _workbook, "csv": _csv, "html": _html, "text": _text}
