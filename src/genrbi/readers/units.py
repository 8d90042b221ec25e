"""Units as people spell them, and how a header is split into a name and a unit."""

import re
import unicodedata
from collections.abc import Mapping

Units = Mapping[str, float]
"""A quantity's units, spelt as `unit_key` gives them, and the factor from each to genrbi's own."""

_NONE = ("-", "1", "ratio", "fraction")
INCHES: Units = dict.fromkeys(("in", "inch", "inches", '"', "”", "''", "′′"), 25.4)
_THOUSANDTHS: Units = dict.fromkeys(("mils", "thou"), 0.0254)
LENGTH: Units = {"mm": 1, "cm": 10, "m": 1000, "µm": 1e-3, "um": 1e-3, **INCHES, **_THOUSANDTHS}
"""In mm. A bare "mil" is not here, because people also say it for a millimetre, which is 39 times as long."""
YEARS: Units = (
    dict.fromkeys(("years", "year", "yrs", "yr", "y", "a"), 1.0)
    | dict.fromkeys(("months", "month"), 1 / 12)
    | dict.fromkeys(("days", "day", "d"), 1 / 365.25)
    | dict.fromkeys(("hours", "hrs", "h"), 1 / 8766)
)
RATIO: Units = dict.fromkeys(_NONE, 1.0) | dict.fromkeys(("%", "percent", "pct"), 0.01)
_PER_YEAR = dict.fromkeys(("1/year", "1/yr", "1/y", "1/a", "/year", "/yr", "peryear", "annual", "pa"), 1.0)
YEARLY_RATIO: Units = {**RATIO, **_PER_YEAR} | dict.fromkeys(("%/year", "%/yr", "%peryear", "%pa"), 0.01)
YEARLY_COUNT: Units = dict.fromkeys(_NONE, 1.0) | _PER_YEAR | {"hz": 365.25 * 86400}

LOSS_RATE: Units = {
    f"{length}{per}{year}": LENGTH[length]
    for length in ("mm", "µm", "um", "in", "inch", "inches", *_THOUSANDTHS)
    for per in ("/", "per")
    for year in ("year", "yr", "y", "a")
} | {"mpy": LENGTH["mils"], "ipy": LENGTH["in"]}
"""In mm a year."""

SECONDS: Units = (
    dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0)
    | dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3)
    | dict.fromkeys(("µs", "us", "microseconds"), 1e-6)
    | dict.fromkeys(("ns", "nanoseconds"), 1e-9)
    | dict.fromkeys(("min", "minutes"), 60.0)
    | dict.fromkeys(("h", "hr", "hours"), 3600.0)
    | dict.fromkeys(("d", "days"), 86400.0)
)
STRESS: Units = (
    dict.fromkeys(("mpa", "n/mm2", "n/mm^2", "mn/m2", "mn/m^2"), 1.0)
    | dict.fromkeys(("pa", "n/m2", "n/m^2"), 1e-6)
    | dict.fromkeys(("kpa", "kn/m2", "kn/m^2"), 1e-3)
    | dict.fromkeys(("gpa", "kn/mm2", "kn/mm^2"), 1e3)
    | dict.fromkeys(("kn/cm2", "kn/cm^2"), 10.0)
    | {"ksi": 6.894757, "psi": 6.894757e-3}
)
"""In MPa."""
STRAIN: Units = (
    dict.fromkeys(("microstrain", "microstrains", "micro-strain", "µε", "uε", "µe", "ue", "µeps", "ueps"), 1e-6)
    | dict.fromkeys(("µstrain", "ustrain", "µstr", "ustr", "µm/m", "um/m", "µin/in", "uin/in"), 1e-6)
    | dict.fromkeys(("mm/m", "millistrain"), 1e-3)
    | dict.fromkeys(("m/m", "mm/mm", "in/in"), 1.0)
)
"""As a plain ratio. The bare word "strain" is not here, because people also write it over microstrain."""

_BRACKETS = re.compile(r"[(\[{（［｛]([^)\]}）］｝]*)[)\]}）］｝]")
_LAST_WORD = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)([^\s_]+)")


def unit_key(text: str) -> str:
    """A unit in one case, without spaces and full stops, as the tables here spell it."""
    return re.sub(r"[\s.]", "", unicodedata.normalize("NFKC", text).lower()).replace("μ", "µ").replace("–", "-")


def unit_names(units: Units) -> str:
    """One spelling of each unit, for a message."""
    first_spellings: dict[float, str] = {}
    for spelling, factor in units.items():
        first_spellings.setdefault(factor, spelling)
    return ", ".join(first_spellings.values())


def split_header(header: str) -> tuple[str, list[str]]:
    """Split a header into its name and the texts that it has in brackets.

    Parameters
    ----------
    header : str
        One cell of a header row.

    Returns
    -------
    name : str
        What stands outside the brackets, with single spaces.
    bracketed : list of str
        What stands in each pair of brackets, as it was typed. It may be a unit, or a part of the name.

    Examples
    --------
    >>> split_header("G3 (north) [MPa]")
    ('G3', ['north', 'MPa'])
    """
    name = " ".join(_BRACKETS.sub(" ", header).split())
    return name, _BRACKETS.findall(header)


def without_bracketed(header: str, text: str) -> str:
    """The header less the brackets that hold `text`. Its other brackets stay."""
    kept = _BRACKETS.sub(lambda found: " " if found[1] == text else found[0], header)
    return " ".join(kept.split())


def split_last_word(name: str) -> tuple[str, str] | None:
    """A name's stem and its last word, which may be a unit, as in "life in years", "t/mm" or "stress_MPa"."""
    match = _LAST_WORD.fullmatch(name)
    return (match[1], match[2]) if match else None
