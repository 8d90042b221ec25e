"""Numbers as people type them: either decimal mark, grouped thousands, and a unit."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Annotated, Literal

from genrbi._core.validation import ANY_CASE
from genrbi.readers.cells import Exact, Uncalculated
from genrbi.readers.units import LENGTH, RATIO, YEARLY_COUNT, YEARLY_RATIO, YEARS, Units, unit_key

__all__ = [
    "LENGTH",
    "RATIO",
    "YEARLY_COUNT",
    "YEARLY_RATIO",
    "YEARS",
    "CellError",
    "Decimal",
    "NumberReader",
    "Units",
    "check_usable",
    "unit_key",
]

Decimal = Annotated[Literal["point", "comma"], ANY_CASE]

_NUMBER = re.compile(
    r"([+-]?)((?:\d|[.,]\d)(?:[\d.,]|[ '’](?=\d{3}))*)(e[+-]?\d{1,3})?\s*(.*)", re.IGNORECASE | re.DOTALL
)
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "-", "")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    "point": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+)(?:\.\d*)?"),
    "comma": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,\d*)?"),
}
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÀ-Ý/0_ ]+[!?]|#N/?[AVDB]|#{3,}|#¡[A-Z/0]+!|Err:\d+")


class CellError(ValueError):
    """Why a cell cannot be used, as the end of a sentence that begins with its address."""


def check_usable(cell: str) -> None:
    """An error cell is not a blank, and neither is a formula that was never calculated."""
    if isinstance(cell, Uncalculated):
        raise CellError("holds a formula with no saved value; open the workbook and save it again")
    if cell[:1] in "#E" and _SPREADSHEET_ERROR.fullmatch(cell):
        raise CellError("holds a spreadsheet error")


def _parts(cell: str) -> tuple[str, ...] | None:
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell).replace("−", "-")) if len(cell) < 100 else None
    return match.groups("") if match else None


class NumberReader:
    """Reads the numbers of one file.

    Most numbers show their own decimal mark. 1,250 and 1.250 do not. Unless the mark is stated, they are
    read as 1.25 only where the rest of the file agrees, and never as 1250: a life a thousand times too long
    would put off an inspection.
    """

    def __init__(self, cells: Iterable[str], delimiter: str, stated: str | None = None) -> None:
        self._stated = stated
        seen: set[str] = set()
        for cell in cells:
            typed = not isinstance(cell, Exact) and ("," in cell or ("." in cell and "point" not in seen))
            if typed and (parts := _parts(cell)):
                fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(parts[1])]
                seen.update(fitting if len(fitting) == 1 else ())
        self.usual = stated or ("point" if seen == {"point"} or not (seen or delimiter == ";") else None)
        if not stated and seen == {"comma"} and delimiter != ",":
            self.usual = "comma"

    def _digits(self, digits: str, exact: bool) -> str:
        marks = ["point"] if exact else [self._stated] if self._stated else list(_FORMS)
        if len(marks) > 1 and _EITHER.fullmatch(digits):
            marks = ["comma" if "," in digits else "point"]
            if marks != [self.usual]:
                small = digits.replace(",", ".")
                large = re.sub(r"\D", "", digits)
                raise CellError(f"could be {float(small):g} or {large}; retype it, or set decimal to point or comma")
        for mark in marks:
            if _FORMS[mark].fullmatch(digits):
                return (
                    re.sub(r"[^\d.]", "", digits)
                    if mark == "point"
                    else re.sub(r"[^\d,]", "", digits).replace(",", ".")
                )
        raise CellError(f"is not a number with a decimal {self._stated}" if self._stated else "is not a number")

    def read(self, cell: str, units: Units, column_unit: str = "") -> float:
        """The value in genrbi's units. A unit in the cell must be one of `units`, and agree with the column's."""
        check_usable(cell)
        if cell.isascii() and cell.isdigit() and len(cell) < 16:
            value = float(cell)
            unit = ""
        elif parts := _parts(cell):
            sign, digits, exponent, rest = parts
            value = float(sign + self._digits(digits, isinstance(cell, Exact)) + exponent)
            unit = unit_key(rest)
        else:
            raise CellError("is not a number")
        if unit and unit != column_unit and (unit not in units or unit[0] in "-1"):
            raise CellError("is not a number" + (f" in {', '.join(units)}" if units else ""))
        factor = units.get(unit or column_unit, 1.0)
        if unit and units.get(column_unit, factor) != factor and not (unit == "%" and units[column_unit] == 1):
            raise CellError(f"is in {unit}, but its column is in {column_unit}")
        return value if factor == 1 else float(f"{value * factor:.12g}")


def read_flag(cell: str) -> bool:
    """Yes or no, where a blank is no."""
    word = cell.strip().lower()
    if word not in (*_YES, *_NO):
        raise CellError("is neither yes nor no")
    return word in _YES
