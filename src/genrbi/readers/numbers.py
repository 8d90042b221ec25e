"""Numbers as people type them: either decimal mark, grouped thousands, Fortran's forms, fractions, and a unit."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Annotated, Literal

from genrbi._core.validation import ANY_CASE
from genrbi.readers.cells import Exact, Uncalculated
from genrbi.readers.units import INCHES, LENGTH, RATIO, YEARLY_COUNT, YEARLY_RATIO, YEARS, Units, unit_key, unit_names

__all__ = [
    "LENGTH",
    "RATIO",
    "YEARLY_COUNT",
    "YEARLY_RATIO",
    "YEARS",
    "CellError",
    "Decimal",
    "NumberReader",
    "OverflowCellError",
    "Units",
    "check_fits",
    "check_usable",
    "unit_key",
    "with_e_exponent",
]

Decimal = Annotated[Literal["point", "comma"], ANY_CASE]

_NUMBER = re.compile(
    r"([+-]?)((?:\d|[.,]\d)(?:[\d.,]|[ '’](?=\d{3}))*)(e[+-]?\d{1,3})?\s*(.*)", re.IGNORECASE | re.DOTALL
)
_D_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+]?\d+$)")
_BARE_EXPONENT = re.compile(
    r"""([-+]?
        (?=[1-9]\. | 0?\.[1-9] | 0?\.0+[-+])        # scaled as Fortran scales: 6.1204, .61204, or zero
        \d?\.\d{3}
        (?:\d+ | (?=\+ | -0\d | -[1-3]\d\d))        # a fourth decimal, or an exponent that ends no range
    )([-+]\d{1,3})""",
    re.VERBOSE,
)
_RANGE_OR_EXPONENT = re.compile(r"[-+]?\d?\.\d+[-+]\d{1,3}")
_FRACTION = re.compile(r"(?:(\d{1,3})(?: +| ?- ?))?(\d\d?)[/⁄](\d\d?)\s*(\D*)")
_ONE_SIGN_FRACTION = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞])")
_RAISED_DIGIT = re.compile(r"[\d.,][⁰¹²³⁴-⁹₀-₉]")
_PARTS_OF_AN_INCH = (2, 4, 8, 16, 32, 64)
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


class OverflowCellError(CellError):
    """Stars in place of a number. It was probably the largest of its column, so it is never taken for a blank."""


def check_fits(cell: str) -> None:
    """Fortran fills a column with stars where the number is too wide for it. They may touch the next number."""
    if "**" in cell or cell == "*":
        raise OverflowCellError("holds stars, which a program prints for a number too large for its column")


def check_usable(cell: str) -> None:
    """An error cell is not a blank, and neither is a formula that was never calculated."""
    if isinstance(cell, Uncalculated):
        raise CellError("holds a formula with no saved value; open the workbook and save it again")
    if cell[:1] in "#E" and _SPREADSHEET_ERROR.fullmatch(cell):
        raise CellError("holds a spreadsheet error")


def with_e_exponent(cell: str) -> str:
    """A Fortran number in the usual form: 1.2D-3 as 1.2e-3, and .61204-1 as .61204e-1. Other text is unchanged.

    Without its letter, an exponent looks like the end of a range or a date. So the digits before it must be as a
    program prints them, and 10-12, 1.5-2 and 0.125-1 are not numbers.
    """
    bare = _BARE_EXPONENT.fullmatch(cell)
    return f"{bare[1]}e{bare[2]}" if bare else _D_EXPONENT.sub("e", cell)


def _plain_text(cell: str) -> str:
    """The cell in plain digits and signs, or "" if it is no number. Left to Unicode, 1¼ is 11/4 and 10³ is 103."""
    if len(cell) >= 100 or _RAISED_DIGIT.search(cell):
        return ""
    if cell.isascii():
        return cell
    spaced = _ONE_SIGN_FRACTION.sub(" ", cell)
    return unicodedata.normalize("NFKC", spaced).replace("−", "-")


def _parts(text: str) -> tuple[str, ...] | None:
    """The sign, the digits, the exponent and what follows them."""
    match = _NUMBER.fullmatch(with_e_exponent(text))
    return match.groups("") if match else None


def _inches(whole: str, numerator: str, denominator: str) -> float:
    """A fraction as a rule is marked. Any other, such as 10/12 or 12/16, may be a date or two values."""
    is_in_lowest_terms = int(numerator) % 2 == 1 and int(numerator) < int(denominator)
    if int(denominator) not in _PARTS_OF_AN_INCH or not is_in_lowest_terms:
        raise CellError("is not a number, nor a fraction of an inch such as 5/8 or 1 1/4")
    return int(whole or 0) + int(numerator) / int(denominator)


def _why_not_a_number(text: str, unit: str, units: Units) -> str:
    if _RANGE_OR_EXPONENT.fullmatch(text):
        return "is not a number: it could be a range, or have an exponent; give one value, with an E before an exponent"
    if unit.replace("mil", "mils", 1) in units:
        return "is in mil, which is said for a thousandth of an inch and for a millimetre; write mils or mm"
    if "in" in units and _FRACTION.fullmatch(text):
        return "is not a number; a fraction is read only in inches, so give its unit"
    return f"is not a number in {unit_names(units)}" if unit and units else "is not a number"


class NumberReader:
    """Reads the numbers of one file.

    Most numbers show their own decimal mark. 1,250 and 1.250 do not. Unless the mark is stated, they are
    read as 1.25 only where the rest of the file agrees, and never as 1250: a life a thousand times too long
    would put off an inspection.

    `may_group_thousands` says that a file has whole numbers, and nothing to show that a point is its decimal mark.
    Where too small a number is the unsafe one, as for a load, the caller then sets `usual` to None.
    """

    def __init__(self, cells: Iterable[str], delimiter: str, stated: str | None = None) -> None:
        self._stated = stated
        seen: set[str] = set()
        has_whole_numbers = False
        for cell in cells:
            has_whole_numbers = has_whole_numbers or cell.lstrip("-").isdigit()
            typed = not isinstance(cell, Exact) and ("," in cell or ("." in cell and "point" not in seen))
            if typed and (parts := _parts(_plain_text(cell))):
                fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(parts[1])]
                seen.update(fitting if len(fitting) == 1 else ())
        self.usual = stated or ("point" if seen == {"point"} or not (seen or delimiter == ";") else None)
        if not stated and seen == {"comma"} and delimiter != ",":
            self.usual = "comma"
        self.may_group_thousands = has_whole_numbers and not (stated or seen) and delimiter not in (",", ";")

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

    def _value_and_unit(self, cell: str, units: Units, column_unit: str) -> tuple[float, str]:
        check_fits(cell)
        text = _plain_text(cell)
        if fraction := _FRACTION.fullmatch(text):
            whole, numerator, denominator, rest = fraction.groups("")
            unit = unit_key(rest)
            if (unit or column_unit) in INCHES and (unit or column_unit) in units:
                return _inches(whole, numerator, denominator), unit
        parts = _parts(text)
        # In inches, 0.3125-1 is a range from five sixteenths.
        if parts is None or (column_unit in INCHES and _RANGE_OR_EXPONENT.fullmatch(text)):
            raise CellError(_why_not_a_number(text, "", units))
        sign, digits, exponent, rest = parts
        value = float(sign + self._digits(digits, isinstance(cell, Exact)) + exponent)
        unit = unit_key(rest) if rest else ""
        if unit and unit != column_unit and (unit not in units or unit[0] in "-1"):
            raise CellError(_why_not_a_number(text, unit, units))
        return value, unit

    def read(self, cell: str, units: Units, column_unit: str = "") -> float:
        """The value in genrbi's units. A unit in the cell must be one of `units`, and agree with the column's."""
        check_usable(cell)
        digits = cell.removeprefix("-").replace(".", "", 1) if self.usual == "point" else cell
        if digits.isascii() and digits.isdigit() and len(cell) < 16:
            value, unit = float(cell), ""
        else:
            value, unit = self._value_and_unit(cell, units, column_unit)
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
