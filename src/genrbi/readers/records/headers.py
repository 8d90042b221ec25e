"""What a record's first rows say: where its samples start, and each column's name and unit."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from genrbi._errors import InputError
from genrbi.readers.cells import Row
from genrbi.readers.headers import word_key
from genrbi.readers.numbers import Units, unit_key
from genrbi.readers.records.options import RecordOptions

SECONDS: Units = (
    dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0)
    | dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3)
    | dict.fromkeys(("µs", "us", "microseconds"), 1e-6)
    | dict.fromkeys(("min", "minutes"), 60.0)
    | dict.fromkeys(("h", "hr", "hours"), 3600.0)
    | dict.fromkeys(("d", "days"), 86400.0)
)
_MPA: Units = {
    "mpa": 1,
    "n/mm2": 1,
    "n/mm^2": 1,
    "pa": 1e-6,
    "kpa": 1e-3,
    "gpa": 1e3,
    "ksi": 6.894757,
    "psi": 6.894757e-3,
}
_MICROSTRAIN = ("microstrain", "microstrains", "µε", "µe", "ue", "µstrain", "ustrain", "µm/m", "um/m")
_STRAIN: Units = dict.fromkeys(_MICROSTRAIN, 1e-6) | {"mm/m": 1e-3, "m/m": 1, "mm/mm": 1}
_FOREIGN = ("kn", "mn", "knm", "nm", "mv", "mv/v", "volt", "volts", "mm", "kg", "bar", "°c", "%", "m/s2", "ns")
_UNITS = {*SECONDS, *_MPA, *_STRAIN, *_FOREIGN}

_TIME = re.compile(r"t|(elapsed|date|utc|local)?time(stamp)?(utc)?|date|elapsed|seconds|utc|zeit|tid|tijd|temps|tiempo")
_COUNTER = re.compile(r"|index|sample|samples|row|record|no|nr|unnamed0")
_BRACKETED = re.compile(r"\s*[(\[{]([^)\]}]*)[)\]}]")
_SUFFIXED = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[,/]\s*|[\s_-]+)([^\s_]+)")
_VALUE = re.compile(r"[-+−]?(?:[.,]?\d[\d.,:/'’+\-\sTZ]*(?:e[-+]?\d+)?\s*(.*)|inf|infinity)", re.I | re.DOTALL)
MISSING = re.compile(r"|[-+]?nan|n/?a|null|none|-+|#n/a", re.IGNORECASE)
_LONGEST_CELL = 200


@dataclass(frozen=True)
class Channel:
    """`unit` is spelt as `unit_key` gives it, and is "" where the file states none."""

    index: int
    name: str
    header: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Layout:
    """`titles` is the text above the header."""

    width: int
    time: Channel | None
    channels: list[Channel]
    titles: str = ""


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a time or a logger's NaN, in place of a name."""
    match = _VALUE.fullmatch(cell[:_LONGEST_CELL])
    return (not match[1] or unit_key(match[1]) in _UNITS) if match else cell.lower() in ("nan", "#n/a")


def is_sample(cells: Sequence[str]) -> bool:
    return is_value(next(filter(None, cells), ""))


def _name_and_unit(header: str) -> tuple[str, str]:
    header = unicodedata.normalize("NFKC", header[:_LONGEST_CELL]).lstrip("# ")
    if brackets := list(_BRACKETED.finditer(header)):
        # A name may have brackets of its own, as in "G3 (north) (MPa)".
        found = next((each for each in brackets if unit_key(each[1]) in _UNITS), brackets[-1])
        return (header[: found.start()] + header[found.end() :]).strip() or header, unit_key(found[1])
    if match := _SUFFIXED.fullmatch(header):
        unit = unit_key(match[2])
        # "Leg S" is a gauge, but "time s" is in seconds.
        if _TIME.fullmatch(word_key(match[1])) and not _TIME.fullmatch(word_key(header)):
            return match[1], unit
        if unit in _UNITS and unit not in SECONDS and unit_key(header) not in _UNITS:
            return match[1], unit
    return header, unit_key(header) if len(header) > 1 and unit_key(header) in _UNITS else ""


def _is_time(channel: Channel) -> bool:
    return channel.unit in SECONDS or bool(_TIME.fullmatch(word_key(channel.name)))


def _is_units_row(cells: Sequence[str]) -> bool:
    if any(_TIME.fullmatch(word_key(cell)) and unit_key(cell) not in SECONDS for cell in cells):
        return False
    return any(unit_key(cell) in _UNITS or (cell[:1] in ("(", "[") and cell[-1] in ")]") for cell in cells)


def looks_like_header(cells: Sequence[str]) -> bool:
    channels = [Channel(0, name, unit=unit) for name, unit in map(_name_and_unit, cells)]
    return any(c.unit in _UNITS or _is_time(c) or re.search("stress|strain", c.name, re.I) for c in channels)


def unnamed_layout(width: int, timed: bool, titles: str = "") -> Layout:
    """Columns with no header are named by their position, counted from 1."""
    channels = [Channel(index, str(index + 1)) for index in range(width)]
    return Layout(width, channels[0], channels[1:], titles) if timed else Layout(width, None, channels, titles)


def named_layout(above: Sequence[Row], width: int) -> Layout | None:
    """The layout that the rows above the samples give, or None where they are only titles."""
    wide = [row for row in above if width == 1 or any(row.cells[1:])]
    if not wide:
        return None
    header, units = wide[-1], [""] * width
    for before, row in zip(wide[-3:-1], wide[-3:][1:], strict=True):
        if _is_units_row(row.cells) and sum(map(bool, before.cells)) >= sum(map(bool, row.cells)):
            header, units = before, row.cells
    width = max(width, len(header.cells))
    columns = []
    for index, (text, below) in enumerate(
        zip(header.cells + [""] * width, [*units, *[""] * width][:width], strict=False)
    ):
        (name, unit), below = _name_and_unit(text), unit_key(below.strip("()[]{}"))
        if unit and below not in ("", "-", unit):
            raise InputError.of("record", f"column {text!r} has two units", f"{unit} and {below}", "one")
        columns.append(Channel(index, name, text, unit or below))
    times = [column for column in columns if _is_time(column)]
    if len(times) > 1:
        names = ", ".join(column.header for column in times)
        raise InputError.of("record", "has more than one time column", names, "one, of seconds or ISO 8601 stamps")
    channels = [c for c in columns if c not in times and (c.unit in _UNITS or not _COUNTER.fullmatch(word_key(c.name)))]
    titles = "\n".join(" ".join(row.cells) for row in above if row.number < header.number)
    return Layout(width, times[0] if times else None, channels, titles)


def stress_units(options: RecordOptions) -> Units:
    return {**_MPA, **{unit: strain * options.youngs_modulus_mpa for unit, strain in _STRAIN.items()}}


def stress_unit(channel: Channel, titles: str, options: RecordOptions) -> str:
    """The unit of a column, or "" where nothing states or hints at one."""
    units = stress_units(options)
    if channel.unit and channel.unit not in units:
        allowed = "MPa, Pa, kPa, GPa, ksi, psi, microstrain, mm/m or m/m"
        raise InputError.of("unit", f"of column {channel.name!r} cannot be converted", channel.unit, allowed)
    if channel.unit and options.unit and units[channel.unit] != units[options.unit]:
        fault = f"differs from that of column {channel.name!r}, which is {channel.unit}"
        raise InputError.of("unit", fault, options.unit, "the column's own, or none")
    if unit := channel.unit or options.unit:
        return unit
    words = {unit_key(word) for word in re.findall(r"[\w/^]+", f"{channel.header} {titles}".replace("_", " "))}
    if any("strain" in word or (word in units and units[word] != 1) for word in words):
        fault = f"is required: the file mentions strain or another unit, and column {channel.name!r} states none"
        raise InputError.of("unit", fault, allowed="mpa or microstrain; or a unit in the header, as in G1 (kPa)")
    return ""
