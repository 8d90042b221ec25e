"""A gauge record, read piece by piece as stresses in MPa."""

import contextlib
import io
from collections.abc import Iterator, Sequence
from typing import IO

from genrbi._errors import InputError
from genrbi._types import FloatArray
from genrbi.readers.files import TableSource
from genrbi.readers.headers import word_key
from genrbi.readers.records.cells import Wanted
from genrbi.readers.records.formats import read_record_file
from genrbi.readers.records.headers import SECONDS, Channel, stress_unit, stress_units
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.timeline import Timeline


@contextlib.contextmanager
def opened_record(source: TableSource) -> Iterator[IO[bytes]]:
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else open(source, "rb") as file:
            yield file
    except OSError as error:
        raise InputError.of("record", f"cannot be read: {error.strerror or error}", str(source)) from None


class Record:
    """Its samples can be read once. After that, `timeline` and `warnings` describe them."""

    def __init__(self, file: IO[bytes], options: RecordOptions) -> None:
        self._file, self._options = read_record_file(file, options), options
        self.layout = self._file.layout
        self.timeline = Timeline(self.layout.time is not None, options)
        self._assumed: list[str] = []
        if not self.layout.channels:
            raise InputError.of("record", "has no column of stresses or strains", allowed="one or more, with headers")

    @property
    def warnings(self) -> list[str]:
        return self._assumed + self.timeline.warnings()

    def named(self, name: str) -> Channel | None:
        """Letter case and punctuation count only where they tell two columns apart."""
        channels = self.layout.channels
        found = [c for c in channels if name in (c.name, c.header)] or [
            c for c in channels if word_key(name) in {word_key(c.name), word_key(c.header)} - {""}
        ]
        if len(found) > 1:
            raise InputError.of("record", "has two columns of one name", name, "a different name for each")
        return found[0] if found else None

    def chosen(self) -> Channel:
        """The column that the options name, or the only one."""
        channels, name = self.layout.channels, self._options.channel
        names = ", ".join(channel.name for channel in channels)
        if name is None and len(channels) > 1:
            hint = "; for one column with decimal commas, set decimal to comma" if names == "1, 2" else ""
            fault = "is required, because the record has several columns and no mode shapes are given"
            raise InputError.of("channel", fault, allowed=names + hint)
        if (channel := channels[0] if name is None else self.named(name)) is None:
            raise InputError.of("channel", "is not a column of the record", name, names)
        return channel

    def samples(self, channels: Sequence[Channel]) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Times in seconds (or row numbers, in a record with none), and stresses as [sample, channel]."""
        units = [stress_unit(channel, self.layout.titles, self._options) for channel in channels]
        if not all(units):
            if any(unit and stress_units(self._options)[unit] != 1 for unit in units):
                fault = f"of column {channels[units.index('')].name!r} is not stated, and the others are not in MPa"
                raise InputError.of("unit", fault, allowed="a unit in every gauge's header")
            self._assumed.append("The record states no unit, and is read as MPa.")
        wanted = [Wanted(c.index, stress_units(self._options), unit) for c, unit in zip(channels, units, strict=True)]
        return map(self.timeline.complete, self._file.blocks(self._time_column() + wanted))

    def _time_column(self) -> list[Wanted]:
        if (time := self.layout.time) is None:
            return []
        if self._file.stamped:
            return [Wanted(time.index, None)]
        if time.unit and time.unit not in SECONDS:
            raise InputError.of("record", "has times in an unknown unit", time.unit, "s, ms, µs, min, h or d")
        if not time.unit and self._options.sampling_rate_hz is None:
            self._assumed.append(f"Column {time.name!r} is read as time in seconds.")
        return [Wanted(time.index, SECONDS, time.unit)]
