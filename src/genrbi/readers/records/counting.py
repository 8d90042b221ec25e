"""From a record's file, and a mode-shape table if there is one, to the cycles at a hot spot."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, has_danger
from genrbi._core.types import FloatArray
from genrbi.monitoring.counting import CycleCounter
from genrbi.monitoring.cycles import Cycles, empty_record
from genrbi.monitoring.health import frozen_notice
from genrbi.monitoring.runs import Stretch
from genrbi.monitoring.sensing import ModeShapes, VirtualSensor
from genrbi.readers.cells import LARGEST_FILE
from genrbi.readers.files import TableSource, file_bytes
from genrbi.readers.headers import word_key
from genrbi.readers.records.columns import Channel
from genrbi.readers.records.formats import read_record_file
from genrbi.readers.records.histograms import TABLE_COLUMNS, counted_columns, read_histogram
from genrbi.readers.records.mode_shapes import read_mode_shapes
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.record import Record, opened_record
from genrbi.readers.records.sample_times import gap_error
from genrbi.readers.records.saved import doubts_in, is_saved, read_saved, sensed_csv, sensing_in

_ALREADY_COUNTED = "does not apply to cycles that are already counted"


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
) -> tuple[VirtualSensor, list[Channel], list[Notice]]:
    """The sensor, the columns that feed it, and notices."""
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
    notices = []
    if unused:
        message = f"Columns with no row in the mode table are not used: {', '.join(unused)}."
        notices.append(caution("column_not_read", message))
    if table.other_columns:
        names = ", ".join(table.other_columns)
        message = f"Columns of the mode table are not used, since they are not named as modes: {names}."
        notices.append(caution("column_not_read", message, field="modes"))
    if table.guessed_encoding:
        message = (
            f"The mode table is not UTF-8, and is read as {table.guessed_encoding}. If that is wrong, set encoding."
        )
        notices.append(caution("encoding_guessed", message, field="modes"))
    return VirtualSensor(table, list(gauges), hot_spot), list(gauges.values()), notices


def _count_samples(
    record: Record, modes: TableSource | None, options: RecordOptions, check: Callable[[], None]
) -> Cycles:
    if options.duration_s:
        fault = "applies only to ranges that are already counted"
        raise InputError.of("duration_s", fault, options.duration_s, "sampling_rate_hz in its place")
    counter = CycleCounter(screen=False)
    if modes is None:
        for _, stresses in record.samples([record.chosen()]):
            check()
            counter.add(stresses[:, 0])
        sensing = sensing_in(record.layout.titles)
        notices = doubts_in(record.layout.titles)
    else:
        sensor, channels, unused = _sensor(record, read_mode_shapes(modes, options), options)
        for _, stresses in record.samples(channels):
            check()
            counter.add(sensor.add(stresses))
        sensing, doubts = sensor.quality()
        notices = doubts + unused
    cycles = counter.cycles()
    if cycles.samples > 2 and cycles.counts.sum() == 0.5:
        message = f"The values only rise or only fall. If they are counted ranges, the table needs {TABLE_COLUMNS}."
        notices.append(danger("no_reversals", message))
    return replace(
        cycles,
        duration_s=record.sample_times.duration_s,
        gaps=record.sample_times.gaps,
        sensing=sensing,
        notices=(*notices, *record.notices(), *cycles.notices),
    )


def _read_once(
    source: TableSource,
    modes: TableSource | None,
    options: RecordOptions,
    check: Callable[[], None],
    skipped: Sequence[Stretch] = (),
) -> tuple[Cycles, list[Stretch]]:
    """The cycles, and the frozen stretches that were counted with them."""
    with opened_record(source) as file:
        saved = is_saved(file.read(100))
        file.seek(0)
        if saved:
            if modes is not None:
                raise InputError.of("modes", _ALREADY_COUNTED)
            return read_saved(file_bytes(file.read(LARGEST_FILE + 1), "record"), options), []
        table = read_record_file(file, options)
        if modes is None and table.reader and (found := counted_columns(table.layout, table.reader.head.rows, options)):
            return read_histogram(table, found, options), []
        record = Record(table, options, skipped)
        return _count_samples(record, modes, options, check), record.frozen()


def count_without_frozen(
    source: TableSource, modes: TableSource | None, options: RecordOptions, check: Callable[[], None] = lambda: None
) -> tuple[Cycles, list[Stretch]]:
    """The cycles, and the stretches that were skipped as frozen.

    Only the whole record shows whether a stretch is frozen, so a record that has one is read twice.
    """
    for name in ("exclude", "use_modes"):
        if modes is None and getattr(options, name):
            raise InputError.of(name, "applies only with mode shapes", getattr(options, name))
    cycles, frozen = _read_once(source, modes, options, check)
    # A dead gauge has no cycles either, but has a danger that says so.
    if not cycles.counts[cycles.ranges_mpa > 0].any() and not has_danger(cycles.notices):
        raise empty_record()
    if not frozen:
        return cycles, []
    notice = frozen_notice(frozen, cycles.samples, skipped=not options.keep_flat)
    if options.keep_flat:
        return replace(cycles, notices=(notice, *cycles.notices)), []
    if not options.skip_gaps:
        first = min(frozen)
        fault = (
            f"column {first.gauge!r} looks frozen or dead from row {first.first_row} to row {first.last_row}, "
            f"where it stays at {first.stress_mpa:.5g} MPa"
        )
        raise gap_error(fault, "; or, if the stress did stand still, set keep_flat")
    cycles, _ = _read_once(source, modes, options, check, frozen)
    return replace(cycles, notices=(notice, *cycles.notices)), frozen


def count_record(
    source: TableSource, modes: TableSource | None, options: RecordOptions, check: Callable[[], None] = lambda: None
) -> Cycles:
    """`check` is called for each piece of the record, and may raise to stop the work."""
    return count_without_frozen(source, modes, options, check)[0]


def read_cycles(record: TableSource, modes: TableSource | None = None, **options: Any) -> Cycles:
    """Count the cycles in a gauge record, or read cycles that are already counted.

    Parameters
    ----------
    record : path or bytes
        Delimited text, a logger's file (TOA5, .lvm, catman ASCII), a workbook or an .npy array; or a table of
        counted ranges, or cycles saved as JSON.
    modes : path or bytes, optional
        A table of mode shapes. The record's columns are then gauges, and the cycles are those at the table's hot spot.
    **options
        `sampling_rate_hz`, `unit`, `youngs_modulus_mpa`, `channel`, `skip_gaps`, `missing_value`, `keep_flat`,
        `duration_s`, `exclude`, `use_modes`, `sheet`, `encoding` and `decimal`.

    Returns
    -------
    Cycles
        Its `notices` say which column was counted, in which unit, and what was passed over.

    Raises
    ------
    InputError
        Where the file is empty, could be read in two ways, or has a gap and `skip_gaps` is not set.

    Examples
    --------
    >>> read_cycles(b"time (s),stress (MPa)\\n0,-20\\n0.1,10\\n0.2,-30\\n").ranges_mpa.tolist()
    [30.0, 40.0]
    """
    return count_record(record, modes, RecordOptions.parse(options))


def sensed_record(
    source: TableSource, modes: TableSource, options: RecordOptions, counted: Cycles, skipped: Sequence[Stretch]
) -> Iterator[bytes]:
    """The hot spot's record as CSV. `counted` and `skipped` come from an earlier pass, since its title needs them."""
    with opened_record(source) as file:
        record = Record(read_record_file(file, options), options, skipped)
        sensor, channels, _ = _sensor(record, read_mode_shapes(modes, options), options)
        has_times = record.layout.time is not None
        rate_hz = options.sampling_rate_hz or (1 / channels[0].step_s if channels[0].step_s else None)

        def samples() -> Iterator[tuple[FloatArray, FloatArray]]:
            for places, stresses in record.samples(channels):
                yield places / rate_hz if rate_hz and not has_times else places, stresses @ sensor.weights

        yield from sensed_csv(counted, samples(), has_times or rate_hz is not None)
