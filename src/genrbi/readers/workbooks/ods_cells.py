"""The text of an OpenDocument spreadsheet's cells."""

import datetime
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from genrbi.readers.cells import Uncalculated, ZeroResult
from genrbi.readers.workbooks.dates import NO_DATE, duration_text, moment_text
from genrbi.readers.workbooks.number_formats import number_format
from genrbi.readers.workbooks.ods_styles import OFFICE, TABLE, TEXT, OdsStyle, Styles
from genrbi.readers.workbooks.rich_text import Run, text_of_runs

_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]?|Err:\d+")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_UNITS_IN_A_DAY = (1, 24, 1440, 86400)
_WHITESPACE = {TEXT + "tab": "\t", TEXT + "line-break": "\n"}
_MOST_SPACES = 100


def _inner_runs(element: Element, font: Run, styles: Styles) -> Iterator[Run]:
    """`font` is the font of the text round the element."""
    if element.tag == TEXT + "span":
        style = styles.get("text", element.get(TEXT + "style-name"))
        font = Run("", font.struck if style.struck is None else style.struck, style.raised or font.raised)
    if element.tag == TEXT + "s":
        text = " " * min(int(element.get(TEXT + "c", 1)), _MOST_SPACES)
    else:
        text = _WHITESPACE.get(element.tag) or element.text or ""
    yield Run(text, font.struck, font.raised)
    for child in element:
        yield from _inner_runs(child, font, styles)
        yield Run(child.tail or "", font.struck, font.raised)


def paragraph_runs(holder: Element, styles: Styles) -> list[Run]:
    """The text of a cell or a comment."""
    runs = []
    for paragraph in holder:
        if paragraph.tag in (TEXT + "p", TEXT + "h"):
            runs.append(Run("\n"))
            runs.extend(_inner_runs(paragraph, Run(""), styles))
    return runs


def _date_text(value: str) -> str:
    try:
        return moment_text(datetime.datetime.fromisoformat(value.removesuffix("Z")))
    except ValueError:
        return NO_DATE


def _time_text(value: str) -> str:
    match = _DURATION.fullmatch(value)
    if match is None:
        return NO_DATE
    sign, *counts = match.groups("0")
    days = sum(float(count) / units for count, units in zip(counts, _UNITS_IN_A_DAY, strict=True))
    return duration_text(-days if sign else days)


def _value_text(cell: Element, kind: str, style: OdsStyle) -> str:
    if kind == "date":
        return _date_text(cell.attrib[OFFICE + "date-value"])
    if kind == "time":
        return _time_text(cell.attrib[OFFICE + "time-value"])
    if kind == "boolean":
        return "TRUE" if cell.attrib[OFFICE + "boolean-value"].lower() in ("true", "1") else "FALSE"
    is_bare_percentage = kind == "percentage" and style.format is number_format("General")
    shown = number_format("0%") if is_bare_percentage else style.format
    return shown.number(float(cell.attrib[OFFICE + "value"]), dates_from_1904=False)


def read_cell(cell: Element, style: OdsStyle, styles: Styles) -> tuple[str, bool]:
    """A cell's text, and whether it is struck through."""
    kind = cell.get(OFFICE + "value-type", "")
    formula = cell.get(TABLE + "formula")
    has_value = kind not in ("", "string", "void")
    struck = bool(style.struck)
    if has_value and formula is None:
        return _value_text(cell, kind, style), struck
    runs = paragraph_runs(cell, styles)
    shown, shown_struck = text_of_runs(runs, struck)
    # Some programs save an error as the number 0, which only the text gives away.
    if cell.get(_CALC_TYPE) == "error" or (formula is not None and _ERROR.fullmatch(shown)):
        return shown or "#VALUE!", struck
    if formula is not None and not runs and not any(key.endswith("value") for key in cell.attrib):
        return Uncalculated(formula.removeprefix("of:") or "="), struck
    if has_value and shown not in ("TRUE", "FALSE"):
        text = _value_text(cell, kind, style)
        is_zero = float(cell.get(OFFICE + "value") or 1) == 0
        return ZeroResult(text) if is_zero else text, struck
    if not shown:
        return cell.get(OFFICE + "string-value", "").strip(), struck
    return shown, shown_struck
