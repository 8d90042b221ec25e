"""A table of ranges that are already counted."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.types import FloatArray
from genrbi.monitoring.cycles import LARGEST_STRESS_MPA, Cycles
from genrbi.monitoring.screening import range_doubts
from genrbi.readers.cells import MOST_ROWS, Row, too_many_rows
from genrbi.readers.headers import word_key
from genrbi.readers.numbers import CellError, with_e_exponent
from genrbi.readers.records import account, values
from genrbi.readers.records.cells import RecordFile, SampleReader
from genrbi.readers.records.columns import Channel, Layout, named_columns
from genrbi.readers.records.gauge_units import stress_unit, stress_units, unit_in_words
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.record import named_channel
from genrbi.readers.units import Units, split_header

_YEAR_S = 365.25 * 86400
_LEAP_YEAR_S = 366 * 86400
_MOST_CYCLES = 1e15
_CYCLES = re.compile(
    r"(n|no|nr|num|number)?(of)?(applied|counted|measured|total|full|half|annual|cumulative|cum)?"
    r"(cycles?|counts?|occurr?ences|reversals|exceedances?|zyklen|lastwechsel|lastspiele)(count|n|ni)?(peryear|year)?"
)
_WEAK_CYCLES = re.compile(r"n|ni|number|frequency|freq|anzahl")
_RANGE = re.compile(
    r"range|^rng|^delta(s|sigma|stress|strain|eps.*)?$|δ[σsε]|^d?sr$|^ds(igma)?$|schwingbreite|^bins?(cent(re|er)|mid.*)?$"
)
_AMPLITUDE = re.compile(r"amplitude|^(stress)?amp$|^(s|σ|sigma)a$")
_HALF_RANGE = re.compile(r"amplitude|(half|semi)[ _-]?(stress[ _-]|strain[ _-])?range|/ ?2\b", re.IGNORECASE)
_TURNING_POINT = re.compile(r"\b(max|maximum|peak)\b", re.IGNORECASE)
_SCALE = (
    r"(per |/ ?)(s|sec|second|min|minute|h|hr|hour|d|day|week|month)\b|hourly|daily|weekly|monthly"
    r"|thousands?|millions?|percent|\b[km] ?cycles|[x×*] ?10+|10\^\d|\b1e\d|\b1?[,']?000\b"
)
_YEARLY = r"(per |/ ?)(year|yr|annum)|annual|yearly"
_UPPER = re.compile(r"\b(to|upper|high|max|maximum|end|right|peak)\b", re.IGNORECASE)
_LOWER = re.compile(r"\b(from|lower|low|min|minimum|start|left|valley|trough)\b", re.IGNORECASE)
_NOT_A_RANGE = re.compile(r"^(?!range).*mean|index|time|^i(start|end)$|^bin(no|nr|number|id)$")
_BIN = re.compile(r"[(\[]([\d.]+) ?[,;] ?([\d.]+)[)\]]|([\d.,]+) ?(?:-|–|to) ?([\d.,]+)|(?:<=?|≤) ?([\d.,]+)")
TABLE_COLUMNS = "a column named range or amplitude, or two for a bin's edges; and one named cycles"


@dataclass(frozen=True)
class CountedColumns:
    """Where a table has its counts and its sizes. A `lower` edge goes with a `size` that is the upper one."""

    count: Channel
    size: Channel
    lower: Channel | None = None


def _key(column: Channel) -> str:
    return word_key(split_header(column.name)[0])


def _has_word(pattern: re.Pattern[str], column: Channel) -> bool:
    return bool(pattern.search(column.name.replace("_", " ")))


def _only(columns: Sequence[Channel], what: str, options: RecordOptions) -> Channel:
    if len(columns) == 1:
        return columns[0]
    if chosen := named_channel(columns, options.channel or ""):
        return chosen
    fault = f"is required, because the table has several columns of {what}"
    raise InputError.of("channel", fault, options.channel, named_columns(columns))


def _less_row_numbers(columns: Sequence[Channel], head: Sequence[Row]) -> list[Channel]:
    return [column for column in columns if not values.counts_up(values.rough_numbers(head, column.index))]


def _range_columns(columns: Sequence[Channel], head: Sequence[Row]) -> list[Channel]:
    """A column named only Bin may number the bins. It holds ranges if it does not, and nothing else gives a size."""
    named = [column for column in columns if _RANGE.search(_key(column))]
    bins = [column for column in named if _key(column) in ("bin", "bins")]
    ranges = [column for column in named if column not in bins]
    if ranges or any(_AMPLITUDE.search(_key(column)) for column in columns):
        return ranges
    return [column for column in bins if column.unit or _less_row_numbers([column], head)]


def counted_columns(layout: Layout, head: Sequence[Row], options: RecordOptions) -> CountedColumns | None:
    """None for a series of samples. A table that could be either is refused."""
    columns = [column for column in layout.columns if column not in (layout.time, layout.date)]
    counts = [column for column in columns if _CYCLES.fullmatch(_key(column))]
    weak = [column for column in columns if _WEAK_CYCLES.fullmatch(_key(column))]
    others = [column for column in columns if column not in counts + weak and not _NOT_A_RANGE.search(_key(column))]
    ranges = _range_columns(others, head)
    if layout.time is not None and not ranges:
        return None
    if layout.time is not None or not ranges:
        counts = _less_row_numbers(counts, head)
        weak = _less_row_numbers(weak, head)
    if not counts + weak:
        if not ranges or layout.time is not None:
            return None
        # Each gauge may have a column of counts, under its own name.
        chosen = named_channel([column for column in others if column not in ranges], options.channel or "")
        if chosen is None:
            fault = f"column {ranges[0].name!r} holds ranges, but no column holds their counts"
            raise InputError.of("record", fault, allowed=f"{TABLE_COLUMNS}, or named by channel")
        if chosen.unit or not values.rises(values.rough_numbers(head, ranges[0].index)):
            return None
        counts = [chosen]
    sizes = ranges or [column for column in others if _AMPLITUDE.search(_key(column))]
    plain = [column for column in sizes if not _has_word(_UPPER, column) and not _has_word(_LOWER, column)]
    uppers = [column for column in others if _has_word(_UPPER, column)]
    lowers = [column for column in others if _has_word(_LOWER, column) and column not in uppers]
    if not plain and not (uppers and (lowers or uppers[0] in sizes)):
        if counts and not (options.channel and values.rises(values.rough_numbers(head, counts[0].index))):
            fault = f"column {counts[0].name!r} holds counts, but no column is named as their ranges"
            raise InputError.of("record", fault, allowed=TABLE_COLUMNS)
        return None
    counts = counts or weak
    each = [column for column in counts if not re.search("cum|exceed", word_key(column.name))]
    if not each:
        fault = f"column {counts[0].name!r} holds cumulative counts"
        raise InputError.of("record", fault, allowed="the cycles of each range alone")
    count = _only(each, "counts", options)
    if plain:
        return CountedColumns(count, _only(plain, "ranges", options))
    return CountedColumns(count, _only(uppers, "upper edges", options), lowers[0] if lowers else None)


def _says_total(row: Row) -> bool:
    return any(word_key(cell[:20]) in ("total", "sum") for cell in row.cells)


class _Table:
    """The rows of a table of counts, as numbers."""

    def __init__(self, file: RecordFile, reader: SampleReader) -> None:
        self._reader = reader
        self.rows = list(itertools.islice(reader.checked(file.rows()), MOST_ROWS + 1))
        if len(self.rows) > MOST_ROWS:
            raise too_many_rows("record")
        # A word that the row above has too is a label, and the last row has the largest range.
        is_total = self.rows and _says_total(self.rows[-1]) and not any(map(_says_total, self.rows[-2:-1]))
        self.total = self.rows.pop() if is_total else None
        self.has_bins = False
        if reader.numbers.may_group_thousands:
            reader.numbers.usual = None

    def column(self, column: Channel, units: Units, unit: str, least: float, most: float) -> FloatArray:
        # Fortran's .12000-3 is a bin only beside others that can be nothing else.
        cells = values.cells_of(self.rows, column.index) if units else []
        self.has_bins |= any(_BIN.fullmatch(cell) and with_e_exponent(cell) == cell for cell in cells)
        return np.array([self._number(row, column, units, unit, least, most) for row in self.rows], np.float64)

    def _number(self, row: Row, column: Channel, units: Units, unit: str, least: float, most: float) -> float:
        cell = row.cells[column.index] if column.index < len(row.cells) else ""
        edges = _BIN.fullmatch(cell[: values.LONGEST_CELL]) if units and self.has_bins else None
        texts = list(filter(None, edges.groups())) if edges else [cell]
        try:
            number = max(self._reader.numbers.read(text, units, unit) for text in texts)
            if not least <= number <= most:
                raise CellError("is out of range")
        except CellError as error:
            fault = f"row {row.number}: {self._reader.head.address(row.number, column.index)} {error}"
            raise InputError.of("record", fault, cell, f"a number from {least:g} to {most:g}") from None
        return number


def _may_be_bins(first: FloatArray, second: FloatArray, is_named_peak: bool) -> bool:
    """Whether two columns could be bins' edges. Read as valleys and peaks, each bin would shrink to its width."""
    lower, upper = np.unique(np.sort(np.c_[first, second]), axis=0).T
    runs_one_way = (first <= second).all() or (first >= second).all()
    if not runs_one_way or (upper <= 0).any():
        return False
    # Rounded edges may overlap a little.
    are_apart = (upper[:-1] - lower[1:] <= 0.1 * (upper - lower)[1:]).all()
    return bool(are_apart or ((lower >= 0).all() and not is_named_peak))


def _ranges(table: _Table, found: CountedColumns, unit: str, units: Units) -> tuple[FloatArray, str]:
    """The ranges in MPa, and how they were had."""
    least = -LARGEST_STRESS_MPA if found.lower else 0
    sizes = table.column(found.size, units, unit, least, LARGEST_STRESS_MPA)
    is_size = _RANGE.search(_key(found.size)) or _AMPLITUDE.search(_key(found.size)) or "bin" in _key(found.size)
    source = f"column {found.size.name!r}"
    if found.lower:
        lower = table.column(found.lower, units, unit, least, LARGEST_STRESS_MPA)
        differences = np.abs(sizes - lower)
        if is_size:
            sizes = np.maximum(np.abs(sizes), np.abs(lower))
        elif _may_be_bins(lower, sizes, _has_word(_TURNING_POINT, found.size)):
            sizes = np.max([sizes, lower, differences], axis=0)
        else:
            return differences, f"the difference between {source} and column {found.lower.name!r}"
    if found.lower or table.has_bins:
        source = f"each bin's upper edge in {source}"
    if _AMPLITUDE.search(_key(found.size)) or _HALF_RANGE.search(found.size.header):
        return 2 * sizes, f"twice {source}"
    return sizes, source


def _scale_in_titles(titles: str, scale: str) -> list[Notice]:
    """A danger where a title gives the counts a scale, as in "cycles per day" or "millions of cycles"."""
    pattern = rf"(cycles|counts?)( are)?( in)?[ (\[]*({scale})|({scale})( of)? (cycles|counts)"
    if not (found := re.search(pattern, titles, re.IGNORECASE)):
        return []
    message = (
        f"The counts are read as all the cycles that were measured, but a title has {found[0]!r}. If that "
        "describes them, damage is missing: give the whole counts. If not, delete the title."
    )
    return [danger("counts_in_doubt", message)]


def _counts(table: _Table, column: Channel, titles: str, duration_s: float | None) -> tuple[FloatArray, list[Notice]]:
    counts = table.column(column, {}, "", 0, _MOST_CYCLES)
    words = word_key(f"{column.header} {column.label}")
    notices = []
    if column.unit not in ("", "n", "counts") or not re.fullmatch(
        r"n|ni|-|1|no\.?|cycles|(1?/|per )(year|yr|a)|", column.label
    ):
        fault = f"column {column.name!r} has a unit that cannot be converted"
        raise InputError.of("record", fault, column.unit or column.label, "cycles, or cycles per year")
    if scale := re.search(_SCALE, column.header.replace("_", " "), re.IGNORECASE):
        raise InputError.of(
            "record", f"column {column.name!r} holds scaled counts", scale[0], "cycles, or cycles per year"
        )
    if re.search("half|reversals", words) and not re.search("full|whole", words):
        counts = counts / 2
        notices.append(info("counts_converted", f"Column {column.name!r} holds half cycles, so it is halved."))
    if re.search("year|yr|annual", words) or column.label.endswith("/a"):
        counts = counts * (duration_s or _YEAR_S) / _YEAR_S
        message = f"Column {column.name!r} holds cycles a year. They are scaled to duration_s, the time measured."
        notices.append(info("counts_converted", message, field="duration_s"))
    elif duration_s and duration_s > _LEAP_YEAR_S:
        notices += _scale_in_titles(titles, _YEARLY)
    return counts, notices + _scale_in_titles(titles, _SCALE)


def read_histogram(file: RecordFile, found: CountedColumns, options: RecordOptions) -> Cycles:
    """The table's cycles as they stand. Mean stresses do not matter to welds, and are not read."""
    assert file.reader is not None
    if options.sampling_rate_hz:
        fault = "does not apply to ranges that are already counted"
        raise InputError.of("sampling_rate_hz", fault, options.sampling_rate_hz, "duration_s in its place")
    used = [column for column in (found.count, found.size, found.lower) if column]
    if options.channel and not named_channel(used, options.channel):
        raise InputError.of("channel", "is not the table's ranges or counts", options.channel, named_columns(used))
    unit, notices = stress_unit(found.size, file.layout.titles, options)
    if not unit:
        notices.append(caution("unit_assumed", "The record states no unit, and is read as MPa.", field="unit"))
    table = _Table(file, file.reader)
    ranges, source = _ranges(table, found, unit, stress_units(options))
    counts, conversions = _counts(table, found.count, file.layout.titles, options.duration_s)
    message = (
        f"The file is read as a table of counted cycles. Ranges are {source}, in {unit_in_words(unit, options)}, "
        f"and their counts are column {found.count.name!r}."
    )
    notices += [info("record_read", message), *conversions, *account.columns_not_read(file.layout, used)]
    if not _CYCLES.fullmatch(_key(found.count)) and not _WEAK_CYCLES.fullmatch(_key(found.count)):
        message = f"Column {found.count.name!r} is read as numbers of cycles, because it stands beside ranges."
        notices.append(caution("counts_in_doubt", message))
    if table.total:
        notices.append(info("row_not_read", f"Row {table.total.number} is a total.", row=table.total.number))
    kept = (counts > 0) & (ranges > 0)
    distinct, places = np.unique(ranges[kept], return_inverse=True)
    notices += [
        *range_doubts(distinct),
        *account.title_doubts(file.layout.titles),
        *account.unused_modulus([unit], options),
        *file.notices,
        *file.reader.notices(),
    ]
    totals = np.bincount(places, counts[kept]).astype(np.float64)
    return Cycles(ranges_mpa=distinct, counts=totals, duration_s=options.duration_s, notices=tuple(notices))
