"""Each column's name and unit, and which of them holds the times."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from genrbi._core.errors import InputError
from genrbi.readers.cells import Row
from genrbi.readers.headers import word_key
from genrbi.readers.records import values
from genrbi.readers.records.values import FOREIGN_UNITS, KNOWN_UNITS, LONGEST_CELL
from genrbi.readers.units import SECONDS, STRAIN, STRESS, split_header, split_last_word, unit_key, without_bracketed

_TIME = re.compile(
    r"t|(elapsed|date|utc|local|rel|relative|test|run)?time(stamp)?(utc)?\d?|date|elapsed|seconds|utc"
    r"|zeit|uhrzeit|datum|tid|tijd|temps|tiempo"
)
_COUNTER = re.compile(r"|index|sample|samples|row|record|no|nr|unnamed0")
_MOST_NAMED = 12


@dataclass(frozen=True)
class Channel:
    """One column of a record.

    `unit` is spelt as `unit_key` gives it, and is "" where the file states none. `label` is text that stands where
    a unit would, but is none that genrbi knows. A logger may also state the column's `step_s`, the index of its
    `own_time` column, and the `processing` (such as Avg) by which it made each value from several readings.
    """

    index: int
    name: str
    header: str = ""
    unit: str = ""
    label: str = ""
    step_s: float | None = None
    own_time: int | None = None
    processing: str = ""


@dataclass(frozen=True)
class Layout:
    """`columns` are all of them, and `channels` those that may be gauges. `titles` is the text above the header.

    `stamped` says that times are written as dates or clock times. `date` is the column that dates the clock times.
    """

    columns: list[Channel]
    channels: list[Channel]
    time: Channel | None = None
    date: Channel | None = None
    stamped: bool = False
    titles: str = ""


def named_columns(columns: Sequence[Channel]) -> str:
    """The columns' names for a message, cut short where there are many."""
    names = ", ".join(
        repr(column.name) if column.name else f"column {column.index + 1}" for column in columns[:_MOST_NAMED]
    )
    return names + (f" and {len(columns) - _MOST_NAMED} more" if len(columns) > _MOST_NAMED else "")


def has_time_name(name: str) -> bool:
    return bool(_TIME.fullmatch(word_key(name)))


def has_counter_name(name: str) -> bool:
    return bool(_COUNTER.fullmatch(word_key(name)))


def _from_header(index: int, header: str) -> Channel:
    text = unicodedata.normalize("NFKC", header).lstrip("# ")
    outside, bracketed = split_header(text)
    # A name may have brackets of its own, as in "G3 (N) (MPa)".
    for units in (STRESS, STRAIN, SECONDS, FOREIGN_UNITS, ("strain",)):
        for unit in bracketed:
            if unit_key(unit) in units:
                return Channel(index, without_bracketed(text, unit) or text, header, unit_key(unit))
    if split := split_last_word(text) or split_last_word(text.replace("-", " ")):
        stem = split[0]
        unit = unit_key(split[1])
        # "Leg S" is a gauge, but "time s" is in seconds.
        is_time_unit = has_time_name(stem) and not has_time_name(text) and not bracketed
        is_other_unit = unit in KNOWN_UNITS and unit not in SECONDS and (len(unit) > 1 or unit == "%")
        is_quantity = bool(re.search(r"(^|[\s:=])[\d.,]+$", stem)) and unit in ("hz", "m", "mm")
        if is_time_unit or (is_other_unit and not is_quantity and unit_key(text) not in KNOWN_UNITS):
            return Channel(index, stem, header, unit)
    if len(text) > 1 and unit_key(text) in KNOWN_UNITS:
        return Channel(index, text, header, unit_key(text))
    labels = [each for each in bracketed if not re.fullmatch(r"[\d, ]*", each)]
    if labels and has_time_name(outside):
        return Channel(index, outside, header, unit_key(labels[-1]))
    return Channel(index, text, header, label=labels[-1] if labels else "")


def read_column(index: int, header: str, below: str = "") -> Channel:
    """A column from its header, and from its cell in a row of units."""
    column = _from_header(index, header[:LONGEST_CELL])
    stated = below[:LONGEST_CELL].strip("()[]{}# ")
    unit = unit_key(stated)
    if unit in ("", "-", "ts", "rn", column.unit):
        return column
    if column.unit and not any(units.get(unit, 0) == units.get(column.unit) for units in (STRESS, STRAIN, SECONDS)):
        raise InputError.of("record", f"column {column.header!r} has two units", f"{column.unit} and {unit}", "one")
    if unit in KNOWN_UNITS or unit == "strain" or has_time_name(column.name):
        return replace(column, unit=unit, label="")
    return replace(column, label=stated)


def is_named_time(column: Channel) -> bool:
    """T (°C) is a temperature."""
    if column.unit in SECONDS and re.match(r"(time|zeit)\b", column.name, re.IGNORECASE):
        return True
    return has_time_name(column.name) and column.unit not in FOREIGN_UNITS


def states_time_or_unit(cells: Sequence[str]) -> bool:
    columns = [read_column(0, cell) for cell in cells]
    return any(column.unit in KNOWN_UNITS or is_named_time(column) for column in columns)


def looks_like_header(cells: Sequence[str]) -> bool:
    return states_time_or_unit(cells) or any(re.search("stress|strain|range", c[:LONGEST_CELL], re.I) for c in cells)


def _numeric_times(columns: Sequence[Channel], samples: Sequence[Row]) -> list[Channel]:
    """The columns that may hold times as numbers, from the best evidence that there is."""
    named = [column for column in columns if is_named_time(column)]
    if named:
        return [column for column in named if word_key(column.name) != "t" or column.unit] or named
    in_seconds = [column for column in columns if column.unit in SECONDS]
    if rising := [column for column in in_seconds if values.never_falls(values.rough_numbers(samples, column.index))]:
        return rising
    # pandas leaves the name of an index blank. One of whole numbers only counts the rows.
    first = values.rough_numbers(samples, 0)
    is_time_index = not columns[0].name and values.rises(first) and not all(number.is_integer() for number in first)
    return [columns[0]] if is_time_index else []


def _time_and_date(columns: Sequence[Channel], samples: Sequence[Row]) -> tuple[Channel | None, Channel | None]:
    stamped = [column for column in columns if values.is_stamped(samples, column.index)]
    dates = [column for column in stamped if values.is_date(samples, column.index)]
    stamps = [column for column in stamped if column not in dates]
    numeric = _numeric_times([column for column in columns if column not in stamped] or columns, samples)
    if stamps:
        is_dated = dates and values.is_clock(samples, stamps[0].index)
        return stamps[0], dates[0] if is_dated else None
    if len({tuple(values.cells_of(samples, column.index)) for column in numeric}) > 1:
        rising = [column for column in numeric if values.never_falls(values.rough_numbers(samples, column.index))]
        if len(rising) != 1 and not any(column.own_time is not None for column in columns):
            raise InputError.of("record", "has more than one time column", named_columns(numeric), "one")
        numeric = rising or numeric
    return next(iter(numeric or dates), None), None


def named_layout(columns: Sequence[Channel], samples: Sequence[Row], titles: str = "") -> Layout:
    """`samples` are the first ones, which show what each column holds."""
    time, date = _time_and_date(columns, samples)

    def may_be_gauge(column: Channel) -> bool:
        is_other_time = is_named_time(column) and word_key(column.name) != "t"
        if column in (time, date) or is_other_time or values.is_stamped(samples, column.index):
            return False
        return column.unit in KNOWN_UNITS or not has_counter_name(column.name)

    stamped = time is not None and values.is_stamped(samples, time.index)
    return Layout(list(columns), list(filter(may_be_gauge, columns)), time, date, stamped, titles)


def unnamed_layout(width: int, timed: bool, titles: str = "") -> Layout:
    """Columns with no header are named by their position, counted from 1."""
    columns = [Channel(index, str(index + 1)) for index in range(width)]
    return Layout(columns, columns[1:] if timed else columns, columns[0] if timed else None, titles=titles)


def layout_without_header(width: int, samples: Sequence[Row], titles: str) -> Layout:
    """Of several columns, the first is time if it holds stamps or rises."""
    if width > 1 and values.is_stamped(samples, 0):
        return named_layout(unnamed_layout(width, False).columns, samples, titles)
    return unnamed_layout(width, width > 1 and values.rises(values.rough_numbers(samples, 0)), titles)
