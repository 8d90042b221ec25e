"""From a record's file, and a mode-shape table if there is one, to the cycles at a hot spot."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from genrbi._errors import InputError
from genrbi._types import FloatArray
from genrbi.monitoring.counting import CycleCounter
from genrbi.monitoring.cycles import Cycles, Sensing
from genrbi.monitoring.sensing import ModeShapes, VirtualSensor
from genrbi.readers.cells import LARGEST_FILE
from genrbi.readers.files import TableSource, file_bytes
from genrbi.readers.headers import word_key
from genrbi.readers.records.headers import Channel
from genrbi.readers.records.mode_shapes import read_mode_shapes
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.record import Record, opened_record
from genrbi.readers.records.saved import is_saved, read_saved, sensed_csv, sensing_in


def _hot_spot(table: ModeShapes, unmeasured: list[str], wanted: str | None) -> str:
    if wanted is None:
        if len(unmeasured) != 1:
            fault = f"is required, because {len(unmeasured)} rows of the mode table have no column in the record"
            raise InputError.of("channel", fault, allowed=", ".join(unmeasured or table.locations))
        return unmeasured[0]
    found = [name for name in table.locations if word_key(name) == word_key(wanted)]
    if wanted not in found and len(found) != 1:
        raise InputError.of("channel", "is not a row of the mode table", wanted, ", ".join(table.locations))
    return wanted if wanted in found else found[0]


def _sensor(
    record: Record, table: ModeShapes, options: RecordOptions
) -> tuple[VirtualSensor, list[Channel], list[str]]:
    """The sensor, the columns that feed it, and warnings."""
    columns = {name: channel for name in table.locations if (channel := record.named(name))}
    if not columns:
        names = ", ".join(channel.name for channel in record.layout.channels)
        raise InputError.of("modes", "has no row named as a column of the record", allowed=names)
    if len(set(columns.values())) < len(columns):
        raise InputError.of("modes", "has two rows for one column of the record", allowed="names that differ clearly")
    hot_spot = _hot_spot(table, [name for name in table.locations if name not in columns], options.channel)
    excluded = []
    for name in options.exclude.split(",") if options.exclude else ():
        if (channel := record.named(name.strip())) is None:
            raise InputError.of("exclude", "is not a gauge", name, ", ".join(columns))
        excluded.append(channel)
    gauges = {name: channel for name, channel in columns.items() if channel not in excluded}
    unused = [c.name for c in record.layout.channels if c not in (*columns.values(), *excluded)]
    warnings = [f"Columns with no row in the mode table are not used: {', '.join(unused)}."] if unused else []
    if table.other_columns:
        names = ", ".join(table.other_columns)
        warnings.append(f"Columns of the mode table are not used, since they are not named as modes: {names}.")
    return VirtualSensor(table, list(gauges), hot_spot), list(gauges.values()), warnings


def count_record(
    source: TableSource, modes: TableSource | None, options: RecordOptions, check: Callable[[], None] = lambda: None
) -> Cycles:
    """`check` is called for each piece of the record, and may raise to stop the work."""
    for name in ("exclude", "use_modes"):
        if modes is None and getattr(options, name):
            raise InputError.of(name, "applies only with mode shapes", getattr(options, name))
    with opened_record(source) as file:
        saved = is_saved(file.read(100))
        file.seek(0)
        if saved:
            if modes is not None or options.unit == "microstrain":
                fault = "does not apply to cycles that are already counted"
                raise InputError.of("unit" if modes is None else "modes", fault)
            return read_saved(file_bytes(file.read(LARGEST_FILE + 1), "record"), options.sampling_rate_hz)
        record, counter = Record(file, options), CycleCounter()
        sensor, channels, warnings = (
            (None, [record.chosen()], [])
            if modes is None
            else _sensor(record, read_mode_shapes(modes, options), options)
        )
        for _, stresses in record.samples(channels):
            check()
            counter.add(sensor.add(stresses) if sensor else stresses[:, 0])
    sensing, doubts = sensor.quality() if sensor else (sensing_in(record.layout.titles), [])
    cycles, timeline = counter.cycles(), record.timeline
    notes = (*doubts, *warnings, *record.warnings, *cycles.warnings)
    return replace(cycles, duration_s=timeline.duration_s, gaps=timeline.gaps, sensing=sensing, warnings=notes)


def read_cycles(record: TableSource, modes: TableSource | None = None, **options: Any) -> Cycles:
    """Count the cycles in a CSV, TSV, xlsx or .npy record, given as a path or as bytes. Saved cycles are read too.

    With a table of mode shapes, the record's columns are gauges, and the cycles are those at the table's hot spot.
    The options are `sampling_rate_hz`, `unit`, `youngs_modulus_mpa`, `channel`, `skip_gaps`, `exclude`,
    `use_modes`, `sheet`, `encoding` and `decimal`.
    """
    return count_record(record, modes, RecordOptions.parse(options))


def sensed_record(source: TableSource, modes: TableSource, options: RecordOptions, sensing: Sensing) -> Iterator[bytes]:
    """The hot spot's record as CSV. `sensing` comes from an earlier pass, since it is written first."""
    with opened_record(source) as file:
        record = Record(file, options)
        sensor, channels, _ = _sensor(record, read_mode_shapes(modes, options), options)
        is_timed, rate = record.layout.time is not None, options.sampling_rate_hz

        def samples() -> Iterator[tuple[FloatArray, FloatArray]]:
            for places, stresses in record.samples(channels):
                yield places / rate if rate and not is_timed else places, stresses @ sensor.weights

        yield from sensed_csv(sensing, samples(), is_timed or rate is not None)
