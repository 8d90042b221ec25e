"""The rows of a worksheet as XML (ECMA-376, part 1, 18.3), put into a workbook that XlsxWriter has laid out.

XlsxWriter takes four times as long for each cell, which on a large register is longer than all the planning.
"""

import io
import math
import re
import textwrap
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from html import escape
from typing import NamedTuple

import orjson
from xlsxwriter.utility import xl_col_to_name, xl_range

from genrbi._core.stopping import checkpoint
from genrbi.reports.layout import ALARMS, Cell, Share

_LONGEST_TEXT = 32_767
_MOST_SHOWN = 3000
_LINE_POINTS, _TALLEST_ROW = 15, 409
_ROWS_AT_ONCE = 200
_TEXTS_KEPT = 1024
_FASTEST = 1
# A character that XML cannot hold is written as _xHHHH_, so text that looks like that has its underscore written so.
_TO_BE_CODED = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")


class Styles(NamedTuple):
    """The workbook's numbers for its cell formats."""

    alarm: int
    quoted: int
    small: int
    large: int
    percent: int
    wrapped: int
    fraction: int
    decimal: int


class Body(NamedTuple):
    """What goes under a sheet's header. The rows are made as they are written.

    Where the columns' widths are given as `wrapped_to`, long text wraps and its row is made tall enough.
    """

    rows: Iterable[Sequence[Cell]]
    height: int
    width: int
    wrapped_to: Sequence[int]


def _coded(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"


def _text_cell(text: str, styles: Styles, wraps: bool) -> str:
    """Text is always written as text, whatever it starts with."""
    style = styles.alarm if text in ALARMS else styles.quoted if text[0] in "=+-@" else styles.wrapped * wraps
    coded = _TO_BE_CODED.sub(_coded, text[:_LONGEST_TEXT])
    space = ' xml:space="preserve"' if text[0].isspace() or text[-1].isspace() else ""
    return f's="{style}" t="inlineStr"><is><t{space}>{escape(coded, quote=False)}</t></is>'


def _number_cell(value: float, styles: Styles) -> str:
    if not math.isfinite(value):
        raise ValueError(f"A workbook cannot hold the number {value}.")
    size = abs(value)
    if isinstance(value, Share):
        style = styles.percent
    elif size >= 1000:
        style = styles.large
    elif value.is_integer():
        style = 0
    else:
        style = styles.small if size < 1e-3 else styles.fraction if size < 1 else styles.decimal
    # orjson gives the shortest digits that read back exactly, several times as fast as `repr`.
    return f's="{style}"><v>{orjson.dumps(float(value)).decode()}</v>'


def row_height(cells: Sequence[Cell], widths: Sequence[int]) -> int | None:
    """In points, or None for one line. Not every spreadsheet program works it out when it opens a file."""
    texts = ((cell, width) for cell, width in zip(cells, widths, strict=False) if isinstance(cell, str))
    lines = [len(textwrap.wrap(text[:_MOST_SHOWN], width)) for text, width in texts if len(text) > width]
    return min(_LINE_POINTS * max(lines), _TALLEST_ROW) if lines else None


def _rows(body: Body, styles: Styles) -> Iterator[bytes]:
    letters = [xl_col_to_name(column) for column in range(body.width)]
    text_cell = lru_cache(_TEXTS_KEPT)(partial(_text_cell, styles=styles, wraps=bool(body.wrapped_to)))
    parts = []
    for number, cells in enumerate(body.rows, 2):
        row = str(number)
        points = row_height(cells, body.wrapped_to) if body.wrapped_to else None
        parts.append(f'<row r="{row}" ht="{points}" customHeight="1">' if points else f'<row r="{row}">')
        for letter, value in zip(letters, cells, strict=True):
            if value is None:
                continue
            if isinstance(value, str):
                if value:
                    parts.append(f'<c r="{letter}{row}" {text_cell(value)}</c>')
            elif isinstance(value, float):
                parts.append(f'<c r="{letter}{row}" {_number_cell(value, styles)}</c>')
            else:
                parts.append(f'<c r="{letter}{row}"><v>{int(value)}</v></c>')
        parts.append("</row>")
        if number % _ROWS_AT_ONCE == 0:
            checkpoint()
            yield "".join(parts).encode(errors="replace")
            parts.clear()
    yield "".join(parts).encode(errors="replace")


def _sheet(with_header: bytes, body: Body, styles: Styles) -> Iterator[bytes]:
    extent = xl_range(0, 0, body.height, body.width - 1)
    resized = re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="{extent}"'.encode(), with_header, count=1)
    end_of_rows = resized.index(b"</sheetData>")
    yield resized[:end_of_rows]
    yield from _rows(body, styles)
    yield resized[end_of_rows:]


def with_rows(workbook: io.BytesIO, bodies: Sequence[Body], styles: Styles) -> bytes:
    """The workbook's sheets have only their headers. `bodies` are in their order."""
    by_name = {f"xl/worksheets/sheet{number}.xml": body for number, body in enumerate(bodies, 1)}
    output = io.BytesIO()
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=_FASTEST) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            with target.open(name, "w") as part:
                part.writelines(_sheet(content, by_name[name], styles) if name in by_name else [content])
    return output.getvalue()
