"""What was read from a record, and what was not."""

import re
from collections.abc import Sequence

from genrbi._core.errors import echo
from genrbi._core.notices import Notice, caution, info
from genrbi.readers.cells import Row
from genrbi.readers.records import values
from genrbi.readers.records.columns import Channel, Layout, named_columns
from genrbi.readers.records.gauge_units import unit_in_words
from genrbi.readers.records.options import ALL_STRAINS, RecordOptions

_STATISTIC = re.compile(r".*[ _](avg|mean|average|std|rms|max|min|range)|(mean|average|rms|max|min) .*|range", re.I)
_ANNOUNCES_A_NUMBER = re.compile(r"sampl\w* (rate|frequency|interval)|number of|time step|next line", re.IGNORECASE)
_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _](?:rate|frequency)|fs)[ :=]+(\d{1,7}(?:\.\d+|,\d\d?)?) ?(k?)Hz", re.IGNORECASE
)
_MAY_UNDERSTATE = re.compile(
    r"\bscf\b|concentration|nominal|amplitude|availab|uptime|downtime|coverage|multipl|divided|scaled|filter|decimat"
    r"|excerpt|extract\b|\bcalm\b|\bparked\b|\bidl(e|ing)\b",
    re.IGNORECASE,
)
_LEADING_ROWS = 3


def _time_base(layout: Layout, time: Channel | None, step_s: float | None, options: RecordOptions) -> str:
    step = f", {step_s:.6g} s apart" if step_s else ""
    if time is not None:
        source = named_columns([layout.date, time] if layout.date else [time])
        kind = "as time stamps" if layout.stamped else f"in {time.unit or 's'}"
        return f"Times are from {source}, {kind}{step}."
    if step_s is None:
        return "It has no times, so its duration is unknown."
    return (
        f"Times are from {'sampling_rate_hz' if options.sampling_rate_hz else 'the step that the file states'}{step}."
    )


def columns_not_read(layout: Layout, used: Sequence[Channel | None]) -> list[Notice]:
    indices = {column.index for column in used if column}
    unread = [column for column in layout.columns if column.index not in indices]
    return [info("column_not_read", f"These columns are not read: {named_columns(unread)}.")] if unread else []


def unused_modulus(units: Sequence[str], options: RecordOptions) -> list[Notice]:
    if "youngs_modulus_mpa" not in options.model_fields_set or any(unit in ALL_STRAINS for unit in units):
        return []
    message = "youngs_modulus_mpa is not used, because the record is read as stress."
    return [caution("option_not_used", message, field="youngs_modulus_mpa")]


def record_account(
    layout: Layout,
    channels: Sequence[Channel],
    units: Sequence[str],
    time: Channel | None,
    step_s: float | None,
    options: RecordOptions,
) -> list[Notice]:
    """Which columns were counted, in which unit and on which time base; and which were not read."""
    subject = f"Column {named_columns(channels)} is" if len(channels) == 1 else f"Gauges {named_columns(channels)} are"
    in_units = " and ".join(dict.fromkeys(unit_in_words(unit, options) for unit in units))
    read = info("record_read", f"{subject} read in {in_units}. {_time_base(layout, time, step_s, options)}")
    return [read, *columns_not_read(layout, [*channels, time, layout.date]), *unused_modulus(units, options)]


def _setting_among_samples(layout: Layout, head: Sequence[Row]) -> list[Notice]:
    """In a single column, nothing but its size or a title tells a rate or a count from a sample."""
    numbers = values.rough_numbers(head, 0)
    if len(layout.columns) > 1 or len(numbers) != len(head) or len(numbers) < _LEADING_ROWS + 4:
        return []
    rest = numbers[_LEADING_ROWS:]
    span = max(rest) - min(rest)
    odd = [at for at in range(_LEADING_ROWS) if span and numbers[at] > max(rest) + span]
    last_words = layout.columns[0].header or layout.titles.rpartition("\n")[2]
    if _ANNOUNCES_A_NUMBER.search(last_words) and not re.search(r"\d", last_words):
        odd = [0]
    if not odd:
        return []
    row = head[odd[0]]
    message = (
        f"Row {row.number} holds {row.cells[0]}, which may be a sampling rate or a count. It is counted as a sample; "
        "if it is none, delete the row."
    )
    return [caution("first_sample_in_doubt", message, row=row.number)]


def _numbers_as_names(layout: Layout, head: Sequence[Row]) -> list[Notice]:
    """pandas names its columns 0, 1, … unless it is told otherwise."""
    if len(head) < 2 or len(layout.columns) < 2 or any(column.header for column in layout.columns):
        return []
    if head[0].cells != list(map(str, range(len(layout.columns)))) or any(cell.isdigit() for cell in head[1].cells):
        return []
    message = f"Row {head[0].number} may only number the columns. It is counted as a sample; if it is none, delete it."
    return [caution("first_sample_in_doubt", message, row=head[0].number)]


def title_doubts(titles: str) -> list[Notice]:
    """A title that may say that the values are less than the hot spot's whole stress history."""
    line = next((line for line in titles.splitlines() if _MAY_UNDERSTATE.search(line)), None)
    if line is None:
        return []
    message = (
        f"A title says {echo(line.strip())!r}, and is not read. The values are taken as they stand, as the whole "
        "stress that the S-N curve needs. If they are not, correct them; if they are, delete the title."
    )
    return [caution("title_in_doubt", message)]


def rate_in_titles_hz(layout: Layout) -> float | None:
    """Of several rates the highest, which does the damage in the shortest time."""
    stated = _RATE.findall(f"{layout.titles}\n{layout.columns[0].header}")
    return max((float(rate.replace(",", ".")) * (1000 if kilo else 1) for rate, kilo in stated), default=None)


def column_doubts(layout: Layout, channels: Sequence[Channel], head: Sequence[Row]) -> list[Notice]:
    """Signs that the counted columns hold something else than the samples of a gauge."""
    notices = _setting_among_samples(layout, head) + _numbers_as_names(layout, head) + title_doubts(layout.titles)
    for channel in channels:
        is_processed = channel.processing.lower() not in ("", "smp")
        if is_processed or (not channel.processing and _STATISTIC.fullmatch(channel.name)):
            message = (
                f"Column {channel.name!r} seems to hold a statistic of each interval, and not samples. "
                "Its ranges may understate the gauge's."
            )
            notices.append(caution("values_are_statistics", message))
    return notices
