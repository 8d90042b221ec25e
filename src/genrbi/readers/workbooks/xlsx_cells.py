"""The text of an xlsx file's cells, from their values, styles and shared strings."""

import datetime
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from genrbi.readers.cells import Uncalculated, ZeroResult, unescaped
from genrbi.readers.workbooks.archives import namespace
from genrbi.readers.workbooks.dates import moment_text
from genrbi.readers.workbooks.number_formats import NumberFormat, built_in_code, number_format
from genrbi.readers.workbooks.refusals import DamagedError
from genrbi.readers.workbooks.rich_text import Run, text_of_runs

String = str | tuple[Run, ...]
"""Trimmed plain text, or the runs of rich text."""


class XlsxStyle(NamedTuple):
    format: NumberFormat
    struck: bool


def is_true(value: str | None) -> bool:
    return value in ("1", "true")


def _is_struck(font: Element) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and is_true(strike.get("val", "1"))


def _run(element: Element, prefix: str) -> Run:
    text = unescaped(element.findtext(prefix + "t", ""))
    font = element.find(prefix + "rPr")
    if font is None:
        return Run(text)
    return Run(text, _is_struck(font), raised=font.find("{*}vertAlign[@val='superscript']") is not None)


def read_string(element: Element) -> String:
    """A shared string, an inline string or a comment's text. Phonetic guides are not part of it."""
    if len(element) == 1 and element[0].tag.endswith("}t"):
        return unescaped(element[0].text or "").strip()
    prefix = namespace(element)
    return tuple(_run(each, prefix) for each in [element, *element.findall(prefix + "r")])


def read_styles(styles: Element) -> dict[str | None, XlsxStyle]:
    """By the attribute that a cell names its style with."""
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    struck = {str(index) for index, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
    result: dict[str | None, XlsxStyle] = {"0": XlsxStyle(number_format("General"), False)}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        number = style.get("numFmtId") or "0"
        code = codes[number] if number in codes else built_in_code(int(number))
        result[str(index)] = XlsxStyle(number_format(code), style.get("fontId", "0") in struck)
    result[None] = result[""] = result["0"]
    return result


class CellReader:
    """Equal cells share one string in memory.

    `awaits_calculation` says that the workbook asks to be calculated when it is opened. Programs that cannot
    calculate ask for that, and some save a 0 in place of each result.
    """

    def __init__(
        self,
        strings: list[String],
        styles: dict[str | None, XlsxStyle],
        dates_from_1904: bool,
        awaits_calculation: bool,
    ) -> None:
        self._strings = strings
        self._styles = styles
        self._dates_from_1904 = dates_from_1904
        self._awaits_calculation = awaits_calculation
        self.saved = lru_cache(maxsize=2**12)(self._read_saved)

    def _text(self, string: String, style: XlsxStyle) -> tuple[str, bool]:
        if isinstance(string, str):
            return style.format.text(string), style.struck
        text, struck = text_of_runs(string, style.struck)
        return style.format.text(text), struck

    def _read_saved(self, kind: str, value: str, style_name: str | None) -> tuple[str, bool]:
        """As `read`, for a cell that has a value and nothing else."""
        style = self._styles[style_name]
        if kind == "n":
            return style.format.number(float(value), self._dates_from_1904), style.struck
        if kind == "s":
            if "-" in value:
                raise DamagedError("a cell's text is missing")
            return self._text(self._strings[int(value)], style)
        if kind == "b":
            return "TRUE" if is_true(value) else "FALSE", style.struck
        if kind == "d" and "-" in value:
            return moment_text(datetime.datetime.fromisoformat(value.removesuffix("Z"))), style.struck
        if kind == "e":
            return value, style.struck
        return self._text(unescaped(value).strip(), style)

    def _is_uncalculated(self, kind: str, value: str | None) -> bool:
        if kind == "str":
            return value is None
        return not value or (self._awaits_calculation and kind == "n" and value == "0")

    def read(self, cell: Element, prefix: str) -> tuple[str, bool]:
        """A cell's text, and whether it is struck through. `prefix` is the sheet's namespace."""
        kind = cell.get("t") or "n"
        value = cell.findtext(prefix + "v")
        style = self._styles[cell.get("s")]
        inline = cell.find(prefix + "is")
        if inline is not None:
            return self._text(read_string(inline), style)
        formula = cell.findtext(prefix + "f")
        if formula is not None and self._is_uncalculated(kind, value):
            return Uncalculated(f"={formula}"), style.struck
        if not value:
            return "#VALUE!" if kind == "e" else "", False
        text, struck = self.saved(kind, value, cell.get("s"))
        is_zero = formula is not None and (float(value) == 0 if kind == "n" else text == "0")
        return ZeroResult(text) if is_zero else text, struck
