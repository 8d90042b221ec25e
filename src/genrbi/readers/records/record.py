"""A gauge record, read piece by piece as stresses in MPa."""

import contextlib
import io
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.paths import as_input
from genrbi._core.types import FloatArray
from genrbi.monitoring.cycles import empty_record
from genrbi.monitoring.health import GaugeWatch
from genrbi.monitoring.runs import Stretch
from genrbi.readers.cells import Row
from genrbi.readers.files import TableSource
from genrbi.readers.headers import word_key
from genrbi.readers.records import account, values
from genrbi.readers.records.cells import RecordFile, SampleBlock, Wanted
from genrbi.readers.records.columns import Channel
from genrbi.readers.records.gauge_units import stress_unit, stress_units
from genrbi.readers.records.no_reading import NoReadings
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.sample_times import SampleTimes, gap_error
from genrbi.readers.units import SECONDS, split_header


@contextlib.contextmanager
def opened_record(source: TableSource) -> Iterator[IO[bytes]]:
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else as_input(source).open("rb") as file:
            yield file
    except OSError as error:
        raise InputError.of("record", f"cannot be read: {error.strerror or error}", str(source)) from None


def named_channel(channels: Sequence[Channel], name: str) -> Channel | None:
    """Letter case, punctuation and brackets count only where they tell two columns apart."""
    key = word_key(name)
    found = (
        [c for c in channels if name in (c.name, c.header)]
        or [c for c in channels if key and key in (word_key(c.name), word_key(c.header))]
        or [c for c in channels if key and c.label and key == word_key(split_header(c.name)[0])]
    )
    if len(found) > 1:
        raise InputError.of("record", "has two columns of one name", name, "a different name for each")
    return found[0] if found else None


class Record:
    """Its samples can be read once. After that, `sample_times`, `frozen` and `notices` describe them.

    The rows of the `skipped` stretches, which an earlier reading found frozen, are gaps.
    """

    def __init__(self, file: RecordFile, options: RecordOptions, skipped: Sequence[Stretch] = ()) -> None:
        self._file = file
        self._options = options
        self._skipped = np.array(
            sorted((each.first_row + each.is_held, each.last_row) for each in skipped), np.int64
        ).reshape(-1, 2)
        self.layout = file.layout
        self.sample_times = SampleTimes(False, None, False)
        self._notices: list[Notice] = []
        self._watches: list[GaugeWatch] = []
        if not self.layout.channels:
            raise InputError.of("record", "has no column of stresses or strains", allowed="one or more, with headers")

    def named(self, name: str) -> Channel | None:
        return named_channel(self.layout.channels, name)

    def chosen(self) -> Channel:
        """The column that the options name, or the only one."""
        channels = self.layout.channels
        name = self._options.channel
        names = ", ".join(channel.name for channel in channels)
        if name is None and len(channels) > 1:
            hint = "; for one column with decimal commas, set decimal to comma" if names == "1, 2" else ""
            fault = "is required, because the record has several columns and no mode shapes are given"
            raise InputError.of("channel", fault, allowed=names + hint)
        if (channel := channels[0] if name is None else self.named(name)) is None:
            raise InputError.of("channel", "is not a column of the record", name, names)
        return channel

    def frozen(self) -> list[Stretch]:
        return [stretch for watch in self._watches for stretch in watch.frozen()]

    def notices(self) -> list[Notice]:
        gauges = [notice for watch in self._watches for notice in watch.notices()]
        rows = self._file.reader.notices() if self._file.reader else []
        return [*self._notices, *self.sample_times.notices(), *gauges, *self._file.notices, *rows]

    def samples(self, channels: Sequence[Channel]) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Times in seconds (or row numbers, in a record with none), and stresses as [sample, channel]."""
        options = self._options
        units = self._units(channels)
        time = self._time_of(channels)
        rate_hz = self._rate_hz(channels)
        head = self._file.reader.head.rows if self._file.reader else []
        is_daily = time is not None and self.layout.date is None and values.is_clock(head, time.index)
        self.sample_times = SampleTimes(time is not None, rate_hz, options.skip_gaps, is_daily)
        self._watches = [GaugeWatch(channel.name) for channel in channels]
        gauges = [Wanted(c.index, stress_units(options), unit) for c, unit in zip(channels, units, strict=True)]
        codes = [NoReadings(c.name, g.factor, options.missing_value) for c, g in zip(channels, gauges, strict=True)]
        for block in self._file.blocks(self._time_column(time, head) + gauges):
            self._blank_gaps(block, codes)
            rows, places, stresses = self.sample_times.complete(block)
            for column, watch in enumerate(self._watches):
                watch.add(rows, stresses[:, column])
            yield places, stresses
        if not self.sample_times.samples:
            raise empty_record()
        self.sample_times.finish()
        self._notices += [notice for column in codes for notice in column.notices()]
        self._notices += account.column_doubts(self.layout, channels, head)
        self._notices += account.record_account(self.layout, channels, units, time, self.sample_times.step_s, options)

    def _blank_gaps(self, block: SampleBlock, codes: Sequence[NoReadings]) -> None:
        stresses = block.values[:, -len(codes) :]
        for column, no_readings in enumerate(codes):
            no_readings.blank(block.rows, stresses[:, column])
            if no_readings.first and not self._options.skip_gaps:
                row, value = no_readings.first
                raise gap_error(f"row {row} holds {value:.10g}, a logger's code for no reading or overload")
        if self._skipped.size:
            latest = np.searchsorted(self._skipped[:, 0], block.rows, side="right") - 1
            ends = np.maximum.accumulate(self._skipped[:, 1])
            stresses[(latest >= 0) & (block.rows <= ends[latest])] = np.nan

    def _units(self, channels: Sequence[Channel]) -> list[str]:
        units = []
        for channel in channels:
            unit, doubts = stress_unit(channel, self.layout.titles, self._options)
            units.append(unit)
            self._notices += doubts
        if not all(units):
            if any(unit and stress_units(self._options)[unit] != 1 for unit in units):
                fault = f"of column {channels[units.index('')].name!r} is not stated, and the others are not in MPa"
                raise InputError.of("unit", fault, allowed="a unit in every gauge's header")
            self._notices.append(
                caution("unit_assumed", "The record states no unit, and is read as MPa.", field="unit")
            )
        return units

    def _time_of(self, channels: Sequence[Channel]) -> Channel | None:
        """A logger may give each sample rate, or each channel, a time column of its own."""
        first = channels[0]
        if any(channel.step_s != first.step_s for channel in channels):
            raise InputError.of("record", "has gauges that are sampled at different rates", allowed="one rate")
        time = self.layout.time
        if time and first.own_time not in (None, time.index):
            return self.layout.columns[first.own_time or 0]
        return None if time and first.step_s and time.step_s not in (None, first.step_s) else time

    def _rate_hz(self, channels: Sequence[Channel]) -> float | None:
        given_hz = self._options.sampling_rate_hz
        if (step_s := channels[0].step_s) is None:
            return given_hz if self.layout.time else self._rate_by_titles_hz(given_hz)
        if given_hz and abs(given_hz * step_s - 1) > 0.05:
            fault = f"differs from the step that the file states, which gives {1 / step_s:.6g} Hz"
            raise InputError.of("sampling_rate_hz", fault, given_hz, "none")
        return given_hz or 1 / step_s

    def _rate_by_titles_hz(self, given_hz: float | None) -> float | None:
        stated_hz = account.rate_in_titles_hz(self.layout)
        if given_hz and stated_hz and abs(given_hz / stated_hz - 1) > 0.05:
            message = f"The file's title gives {stated_hz:g} Hz, but sampling_rate_hz is used, which is {given_hz:g}."
            # Too low a rate spreads the damage over too long a time.
            notice = danger if given_hz < stated_hz else caution
            self._notices.append(notice("rate_in_doubt", message, field="sampling_rate_hz"))
        return given_hz or stated_hz or None

    def _time_column(self, time: Channel | None, head: Sequence[Row]) -> list[Wanted]:
        if time is None:
            return []
        if self.layout.stamped:
            return [Wanted(time.index, None, date_index=self.layout.date.index if self.layout.date else None)]
        if time.unit and time.unit not in SECONDS:
            raise InputError.of("record", "has times in an unknown unit", time.unit, "s, ms, µs, ns, min, h or d")
        if not time.unit and self._options.sampling_rate_hz is None:
            name = time.name or str(time.index + 1)
            if values.are_serial_dates(values.rough_numbers(head, time.index)):
                fault = f"column {name!r} may hold a spreadsheet's dates, which are in days"
                raise InputError.of("record", fault, allowed="a unit in its header, as in time (d) or time (s)")
            self._notices.append(caution("time_unit_assumed", f"Column {name!r} is read as time in seconds."))
        return [Wanted(time.index, SECONDS, time.unit)]
