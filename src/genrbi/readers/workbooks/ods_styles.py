"""The styles of an OpenDocument spreadsheet, as far as they change what a cell says."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from genrbi.readers.workbooks.archives import local_name
from genrbi.readers.workbooks.number_formats import NumberFormat, number_format

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"

_LINE_THROUGH = (_STYLE + "text-line-through-style", _STYLE + "text-line-through-type")
_DEEPEST_INHERITANCE = 20
_MOST_ZEROS = 30
_THOUSANDS = {1e3: ",", 1e6: ",,", 1e9: ",,,"}


class OdsStyle(NamedTuple):
    """`struck` is None where the style does not say."""

    format: NumberFormat
    struck: bool | None
    raised: bool
    hidden: bool


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '"\\""') + '"'


def _digits_code(number: Element) -> str:
    places = ["0"] * min(max(int(number.get(_NUMBER + "min-integer-digits", 1)), 1), _MOST_ZEROS)
    for text in number.iterfind(_NUMBER + "embedded-text"):
        position = int(text.attrib[_NUMBER + "position"])
        if 0 <= position < _MOST_ZEROS:
            places = ["#"] * (position + 1 - len(places)) + places
            places[-position - 1] += _quoted(text.text or "")
    grouping = "#," if number.get(_NUMBER + "grouping") == "true" else ""
    decimals = ".0" if int(number.get(_NUMBER + "decimal-places", 0)) else ""
    thousands = _THOUSANDS.get(float(number.get(_NUMBER + "display-factor", 1)), "")
    return grouping + "".join(places) + decimals + thousands


def _section_code(style: Element) -> str:
    """One data style in Excel's notation. Dates, times and truth values say what they are in the cell."""
    if local_name(style.tag) in ("date-style", "time-style", "boolean-style"):
        return "General"
    code = ""
    for part in style:
        kind = local_name(part.tag)
        if kind == "text" and style.tag == _NUMBER + "percentage-style":
            code += "%".join(map(_quoted, (part.text or "").split("%")))
        elif kind == "text":
            code += _quoted(part.text or "")
        elif kind == "number":
            code += _digits_code(part)
        elif kind in ("scientific-number", "fraction"):
            code += "General"
        elif kind == "text-content":
            code += "@"
    return code


class Styles:
    """Styles by family and name. The content's own replace those of the same name that were added before."""

    def __init__(self) -> None:
        self._elements: dict[tuple[str, str | None], Element] = {}
        self._resolved: dict[tuple[str, str | None], OdsStyle] = {}

    def add(self, styles: Element) -> None:
        for style in styles:
            if name := style.get(_STYLE + "name"):
                family = "data" if style.tag.startswith(_NUMBER) else style.get(_STYLE + "family", "")
                self._elements[family, name] = style

    def _format_code(self, name: str | None) -> str:
        style = self._elements.get(("data", name))
        if style is None:
            return "General"
        sections = []
        for choice in style.iterfind(_STYLE + "map"):
            condition = choice.attrib[_STYLE + "condition"].replace(" ", "").removeprefix("value()").replace("!=", "<>")
            chosen = self._elements["data", choice.attrib[_STYLE + "apply-style-name"]]
            sections.append(f"[{condition}]{_section_code(chosen)}")
        return ";".join([*sections, _section_code(style)])

    def _properties(self, family: str, name: str | None) -> dict[str, str]:
        """All that a style states or inherits."""
        properties: dict[str, str] = {}
        for _ in range(_DEEPEST_INHERITANCE):
            style = self._elements.get((family, name))
            if style is None:
                break
            for element in [style, *style]:
                properties = element.attrib | properties
            name = style.get(_STYLE + "parent-style-name")
        return properties

    def get(self, family: str, name: str | None) -> OdsStyle:
        if (family, name) not in self._elements:
            name = None
        if (family, name) not in self._resolved:
            properties = self._properties(family, name)
            lines = [properties[name] for name in _LINE_THROUGH if name in properties]
            height = properties.get(_STYLE + "text-position", "0").split()[0]
            self._resolved[family, name] = OdsStyle(
                number_format(self._format_code(properties.get(_STYLE + "data-style-name"))),
                struck="none" not in lines if lines else None,
                raised=height == "super" or (height != "sub" and float(height.removesuffix("%")) > 0),
                hidden=properties.get(TABLE + "display") == "false",
            )
        return self._resolved[family, name]
