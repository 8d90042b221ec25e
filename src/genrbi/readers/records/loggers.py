"""The preambles of Campbell Scientific's TOA5 tables and of HBM catman's ASCII exports."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from genrbi._core.errors import InputError
from genrbi.readers.cells import Row
from genrbi.readers.records import values
from genrbi.readers.records.columns import Channel, is_named_time, named_layout, read_column
from genrbi.readers.records.headers import Preamble
from genrbi.readers.units import SECONDS, unit_key

_CATMAN_SEPARATOR = re.compile(r"^SEPARATOR: *(9|32|44|59|124)\b", re.MULTILINE)
_CATMAN_STEP = re.compile(r"dt ?= ?(\d+(?:[.,]\d+)?(?:e[-+]?\d\d?)?) ?(\S+)", re.IGNORECASE)
_MOST_NUMERIC_SETTINGS = 20


def stated_columns(names: Row, units: Sequence[str], samples: Sequence[Row]) -> list[Channel]:
    """The columns of a logger's table, which has no value without a name."""
    width = values.filled_width(names.cells)
    filled = max((values.filled_width(row.cells) for row in samples), default=width)
    if filled > width or max((len(row.cells) for row in samples), default=width) < width:
        fault = f"the header in row {names.number} does not line up with the rows, which have {filled} values"
        raise InputError.of("record", fault, f"{width} names", "one name for each column")
    cells = itertools.zip_longest(names.cells[:width], units[:width], fillvalue="")
    return [read_column(index, name, unit) for index, (name, unit) in enumerate(cells)]


def toa5_preamble(rows: Sequence[Row]) -> Preamble | None:
    """A line about the logger, and then lines of names, units and processing. None if the rows are not that."""
    start = next((index for index, row in enumerate(rows) if values.is_sample(row.cells)), len(rows))
    above = rows[:start]
    has_title = len(above) > 1 and above[0].cells[0].upper() == "TOA5"
    if not has_title and [row.cells[0] for row in above[:2]] != ["TIMESTAMP", "TS"]:
        return None
    names = above[has_title]
    # A first sample with a spoilt time stamp is still a sample, and is refused in its turn.
    start = sum(row.number <= names.number + 2 for row in above)
    above = rows[:start]
    samples = rows[start:]
    # A line of blanks is not among the rows, so the others are told by their numbers.
    by_number = {row.number - names.number: row.cells for row in above}
    columns = stated_columns(names, by_number.get(1, []), [row for row in samples if values.is_sample(row.cells)])
    processing = dict(enumerate(by_number.get(2, [])))
    columns = [replace(column, processing=processing.get(column.index, "")[:20]) for column in columns]
    return Preamble(named_layout(columns, samples), above, samples)


def catman_delimiter(text: str) -> str | None:
    stated = _CATMAN_SEPARATOR.search(text[:2000]) if text.startswith("HBM_CATMAN") else None
    return chr(int(stated[1])) if stated else None


def _catman_step_s(cell: str) -> float | None:
    step = _CATMAN_STEP.fullmatch(cell)
    if step is None or unit_key(step[2]) not in SECONDS:
        return None
    return float(step[1].replace(",", ".")) * SECONDS[unit_key(step[2])] or None


def _catman_first_sample(rows: Sequence[Row], names_at: int) -> int:
    """Some of the channels' settings are numbers, so the samples are those that follow a blank line."""
    numeric = [
        index
        for index in range(names_at + 1, len(rows))
        if all(values.is_value(cell) or not cell for cell in rows[index].cells)
    ]
    for index in numeric[:_MOST_NUMERIC_SETTINGS]:
        if rows[index].number > rows[index - 1].number + 1:
            return index
    return numeric[0] if numeric else len(rows)


def catman_preamble(rows: Sequence[Row]) -> Preamble | None:
    """A few lines about the file, and then lines of names, units and settings. None if the rows are not that."""
    if not rows or not rows[0].cells[0].startswith("HBM_CATMAN"):
        return None
    stated = [i for i, row in enumerate(rows[:20]) if re.match("CHANNELS:|SEPARATOR:|MAXLINES:", row.cells[0])]
    if not stated or stated[-1] + 1 == len(rows):
        raise InputError.of("record", "is a catman file with no channel names", allowed="a whole ASCII export")
    names_at = stated[-1] + 1
    start = _catman_first_sample(rows, names_at)
    names, *settings = rows[names_at:start]
    samples = rows[start:]
    has_units = settings and settings[0].number == names.number + 1 and "=" not in settings[0].cells[0]
    columns = stated_columns(names, settings[0].cells if has_units else [], samples)
    steps = {i: step for row in settings for i, cell in enumerate(row.cells) if (step := _catman_step_s(cell))}
    # Each sample rate has a time channel of its own.
    times = {steps[column.index]: column.index for column in columns if is_named_time(column) and column.index in steps}
    columns = [
        replace(column, step_s=steps[column.index], own_time=times.get(steps[column.index]))
        if column.index in steps
        else column
        for column in columns
    ]
    has_commas = any("," in cell for row in samples for cell in row.cells)
    return Preamble(named_layout(columns, samples), rows[:start], samples, decimal="comma" if has_commas else None)
