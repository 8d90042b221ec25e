"""LabVIEW measurement files (.lvm): a file header, and then segments that may each have a header of their own."""

import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi._core.types import FloatArray
from genrbi.readers.cells import Row, Sheet, check_size
from genrbi.readers.delimited import first_rows, split_rows
from genrbi.readers.numbers import CellError
from genrbi.readers.records import values
from genrbi.readers.records.cells import RecordFile, SampleBlock, SampleReader, Wanted
from genrbi.readers.records.columns import Channel, Layout, read_column
from genrbi.readers.records.headers import Preamble
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.separators import HEAD_ROWS
from genrbi.readers.records.stamps import StampReader
from genrbi.readers.units import SECONDS, unit_key

_TAG_LINE = re.compile(r"^(?!NaN\b|Inf\b)[A-Za-z*].*\n", re.MULTILINE)
_TAGS = ("X_Value", "Y_Unit_Label", "X_Unit_Label", "X_Dimension", "X_Columns", "X0", "Delta_X", "Date", "Time")
_OPENING_TAGS = (*_TAGS, "Channels", "Notes", "LabVIEW Measurement", "Test_", "UUT_", "***")
_ALLOWED = "an .lvm file whose segments all hold the same channels against time"


@dataclass
class _Stretch:
    """Lines of samples, with the `tags` in force. It `opens` a segment if a header comes just before it."""

    text: str
    first_row: int
    opens: bool
    tags: dict[str, list[str]] = field(default_factory=dict)

    def tag(self, name: str, column: int) -> str:
        """A segment's header has each channel's setting in that channel's column."""
        return "".join(self.tags.get(name, [])[column : column + 1])

    def number(self, name: str, column: int) -> float | None:
        numbers = values.rough_numbers([Row(0, [self.tag(name, column)])], 0)
        return numbers[0] if numbers else None


def is_labview(text: str) -> bool:
    return text.startswith("LabVIEW Measurement")


def _stretches(pieces: Iterable[str], delimiter: str) -> Iterator[_Stretch]:
    tags: dict[str, list[str]] = {}
    row = 1
    opens = in_special_block = False
    in_header = True
    for piece in pieces:
        position = 0
        for line in itertools.chain(_TAG_LINE.finditer(piece), [None]):
            text = piece[position : line.start() if line else None]
            if text.strip(f"\n {delimiter}") and not (in_header or in_special_block):
                yield _Stretch(text, row, opens, dict(tags))
                opens = False
            row += text.count("\n")
            if line is None:
                break
            cells = [cell.strip() for cell in line[0].split(delimiter)]
            if cells[0] in ("***Start_Special***", "***End_Special***"):
                in_special_block = cells[0] == "***Start_Special***"
            elif not in_special_block:
                if not (in_header or opens or cells[0].startswith(_OPENING_TAGS)):
                    raise InputError.of("record", f"row {row} is neither a sample nor a header", cells[0], _ALLOWED)
                opens = True
                in_header = cells[0] not in ("***End_of_Header***", "X_Value")
                if cells[0] in _TAGS:
                    tags[cells[0]] = cells
            row += 1
            position = line.end()


def _columns(stretch: _Stretch) -> list[Channel]:
    names = stretch.tags.get("X_Value")
    if names is None:
        raise InputError.of("record", f"has no line of names (X_Value) above row {stretch.first_row}", allowed=_ALLOWED)
    columns = []
    own_time = 0
    for index, name in enumerate(names[: values.filled_width(names)]):
        if name == "X_Value":
            own_time = index
            columns.append(Channel(index, name, name, "s"))
            continue
        if stretch.tag("X_Dimension", index) not in ("", "Time"):
            raise InputError.of("record", f"column {name!r} is not against time", stretch.tag("X_Dimension", index))
        if SECONDS.get(unit_key(time_unit := stretch.tag("X_Unit_Label", index)), 1) != 1:
            raise InputError.of("record", f"column {name!r} is not against seconds", time_unit, "an X_Unit_Label of s")
        columns.append(replace(read_column(index, name, stretch.tag("Y_Unit_Label", index)), own_time=own_time))
    return columns


class _Clock:
    """Puts the segments' samples on one time axis. Each may start from 0 again, and then its header dates it."""

    def __init__(self, column: int, rate_hz: float | None) -> None:
        self._column = column
        self._rate_hz = rate_hz
        self._stamps = StampReader()
        self._next_s: float | None = None
        self._last_s = self._offset_s = self._step_s = self._untimed_s = 0.0
        self._origin_s: float | None = None
        self.joined = 0

    def times(self, stretch: _Stretch, block: SampleBlock, is_written: bool) -> FloatArray:
        """The times of a block. Unless they are written in its first column, they follow from X0 and Delta_X."""
        if stretch.opens:
            self._step_s = 1 / self._rate_hz if self._rate_hz else stretch.number("Delta_X", self._column) or 0.0
            self._untimed_s = stretch.number("X0", self._column) or 0.0
        if is_written:
            times = block.values[:, 0]
        else:
            if self._step_s <= 0:
                raise InputError.of("sampling_rate_hz", "is required, because the file has no times and no Delta_X")
            times = self._untimed_s + self._step_s * np.arange(block.rows.size)
            self._untimed_s = float(times[-1]) + self._step_s
        known = times[np.isfinite(times)]
        if known.size:
            if stretch.opens:
                self._start_segment(stretch, float(known[0]))
            self._last_s = float(known[-1]) + self._offset_s
            self._next_s = self._last_s + self._step_s
        stretch.opens = False
        return times + self._offset_s

    def _start_segment(self, stretch: _Stretch, first_s: float) -> None:
        try:
            dated_s = self._stamps.seconds_on(stretch.tag("Date", self._column), stretch.tag("Time", self._column))
        except CellError:
            dated_s = None
        if self._next_s is None:
            self._origin_s = None if dated_s is None else dated_s - first_s
        elif first_s + self._offset_s <= self._last_s:
            start_s = -np.inf if dated_s is None or self._origin_s is None else dated_s - self._origin_s
            self.joined += start_s <= self._last_s
            self._offset_s = max(start_s, self._next_s) - first_s


def read_labview(text: str, pieces: Iterator[str], options: RecordOptions, notices: list[Notice]) -> RecordFile:
    """`text` is the start of the file, and `pieces` are the rest, in whole lines."""
    separator = re.search(r"^Separator(.)", text, re.MULTILINE)
    delimiter = separator[1] if separator and separator[1] in "\t,;" else "\t"
    mark = re.search(r"^Decimal_Separator.\"?([.,])", text, re.MULTILINE)
    decimal = None if mark is None else {".": "point", ",": "comma"}[mark[1]]
    stretches = _stretches(itertools.chain([text], pieces), delimiter)
    first = next(stretches, None)
    if first is None:
        raise InputError.of("record", "is an .lvm file with no samples", allowed=_ALLOWED)
    columns = _columns(first)
    check_size("record", 0, len(columns), 0)
    channels = [column for column in columns if column.name not in ("X_Value", "Comment")]
    samples = first_rows(first.text, delimiter, HEAD_ROWS, first.first_row)
    if samples and channels and not channels[-1].index < len(samples[0].cells) <= len(columns) + 1:
        fault = f"the header does not line up with row {samples[0].number}, which has {len(samples[0].cells)} cells"
        raise InputError.of("record", fault, allowed="one name for each column")
    layout = Layout(columns, channels, columns[0])
    reader = SampleReader(
        Sheet([], delimiter=delimiter), Preamble(layout, [], samples, decimal=decimal), options.decimal
    )
    is_written = bool(values.cells_of(samples, 0))
    # LabVIEW writes a step of 1 where it was given none.
    has_no_step = first.number("Delta_X", 1) in (1, None)
    is_counter = not is_written or values.counts_up(values.rough_numbers(samples, 0))
    rate_hz = options.sampling_rate_hz if has_no_step and is_counter else None
    if rate_hz:
        is_written = False
        notices.append(info("times_replaced", "The file has LabVIEW's default step of 1, so sampling_rate_hz is used."))
    elif not is_written:
        layout = replace(layout, time=Channel(0, "Delta_X", unit="s"))

    def blocks(wanted: Sequence[Wanted]) -> Iterator[SampleBlock]:
        clock = _Clock(wanted[1].index, rate_hz)
        read = wanted if is_written else wanted[1:]
        for stretch in itertools.chain([first], stretches):
            if stretch.opens and _columns(stretch) != columns:
                fault = f"the segment at row {stretch.first_row} has other channels or units than the first"
                raise InputError.of("record", fault, allowed=_ALLOWED)
            rows = split_rows(io.StringIO(stretch.text), delimiter, "record", stretch.first_row)
            plain = reader.plain(stretch.text, stretch.first_row, read)
            for block in [plain] if plain else reader.tolerant(rows, read):
                stresses = block.values[:, 1:] if is_written else block.values
                yield SampleBlock(block.rows, np.column_stack([clock.times(stretch, block, is_written), stresses]))
        if clock.joined:
            message = (
                f"Segments that start again with no later time in their header are joined end to end: {clock.joined}. "
                "Any pause between them cannot be seen."
            )
            notices.append(caution("segments_joined", message))

    return RecordFile(layout, blocks, reader=reader, notices=notices)
