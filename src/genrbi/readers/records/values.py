"""Telling a record's values from its words."""

import itertools
import math
import re
import statistics
from collections.abc import Sequence

from genrbi.readers.cells import Row
from genrbi.readers.numbers import with_e_exponent
from genrbi.readers.records.stamps import STAMP
from genrbi.readers.units import SECONDS, STRAIN, STRESS, unit_key

LONGEST_CELL = 200
_FORCES = ("n", "kn", "mn", "knm", "nm", "lbf", "kg", "bar")
_ELECTRICAL = ("v", "mv", "µv", "uv", "v/v", "mv/v", "µv/v", "uv/v", "volt", "volts", "ma", "ohm", "counts", "bits")
_MOTIONS = ("m", "cm", "mm", "m/s", "m/s2", "m/s^2", "g", "hz", "deg", "°")
_TEMPERATURES = ("°c", "degc", "°f", "degf", "k")
FOREIGN_UNITS = frozenset({*_FORCES, *_ELECTRICAL, *_MOTIONS, *_TEMPERATURES, "%"})
"""Units of other quantities. A column in one of them is never counted."""
KNOWN_UNITS = frozenset({*SECONDS, *STRESS, *STRAIN, *FOREIGN_UNITS})

MISSING = re.compile(r"|[-+]?(nan|inf|infinity|∞|1\.#(inf|ind|qnan)0*)|<?n/?a>?|nat|null|none|-+|#n/a", re.IGNORECASE)
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,:/'’+\-–\sTZ]*(?:[ed][-+]?\d+)?\s*(.*)", re.IGNORECASE | re.DOTALL)
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)|#n/a", re.IGNORECASE)
_BIN = re.compile(r"[(\[][\d.]+ ?[,;] ?[\d.]+[)\]]|[<>≤≥]=? ?[\d.,]+|[\d.,]+ to [\d.,]+")
_UNITS_IN_CELLS = frozenset(unit for unit in KNOWN_UNITS if len(unit) > 1 or unit in SECONDS or unit == "%") - {"hz"}


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a time, a bin or a logger's NaN, in place of a name."""
    cell = cell[:LONGEST_CELL]
    number = _VALUE.fullmatch(cell)
    if number and (not number[1] or unit_key(number[1]) in _UNITS_IN_CELLS):
        return True
    is_stamp = STAMP.match(cell) and not re.search(r"[^\W\d_]{4}", re.sub(r"^.*\d:\d\d", "", cell))
    return bool((is_stamp and ":" in cell) or _NOT_FINITE.fullmatch(cell) or _BIN.fullmatch(cell) or _is_date(cell))


def _is_date(cell: str) -> bool:
    return bool(re.fullmatch(r"\d\d?[-/ ][A-Za-z]{3}[-/ ]\d{2,4}", cell))


def is_sample(cells: Sequence[str]) -> bool:
    return is_value(next(filter(None, cells), ""))


def filled_width(cells: Sequence[str]) -> int:
    """How many cells there are, less the empty ones at the end."""
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def usual_cells(samples: Sequence[Row]) -> int:
    """How many cells most rows have, with any empty ones at their end."""
    return statistics.mode(len(row.cells) for row in samples) if samples else 1


def sample_width(samples: Sequence[Row]) -> int:
    """How many columns hold values. A stray row with more is refused in its turn."""
    return min(usual_cells(samples), max((filled_width(row.cells) for row in samples), default=1))


def cells_of(samples: Sequence[Row], column: int) -> list[str]:
    """A column's cells that hold something."""
    cells = (row.cells[column][:LONGEST_CELL] for row in samples if column < len(row.cells))
    return [cell for cell in cells if not MISSING.fullmatch(cell)]


def rough_numbers(samples: Sequence[Row], column: int) -> list[float]:
    """A column's numbers, read well enough to tell what kind of column it is. Empty if any is not a number."""
    cells = (with_e_exponent(cell.replace("−", "-")).replace(",", ".") for cell in cells_of(samples, column))
    try:
        return [number for number in map(float, cells) if math.isfinite(number)]
    except ValueError:
        return []


def rises(numbers: Sequence[float]) -> bool:
    return len(numbers) > 1 and all(earlier < later for earlier, later in itertools.pairwise(numbers))


def never_falls(numbers: Sequence[float]) -> bool:
    """Whether numbers climb as times do that may be rounded."""
    return len(set(numbers)) > 1 and all(earlier <= later for earlier, later in itertools.pairwise(numbers))


def counts_up(numbers: Sequence[float]) -> bool:
    return len(numbers) > 1 and all(later - earlier == 1 for earlier, later in itertools.pairwise(numbers))


def are_serial_dates(numbers: Sequence[float]) -> bool:
    """Whether times look like a spreadsheet's days since 1900. As seconds, they would be sampled at over 20 kHz."""
    return never_falls(numbers) and 30_000 < numbers[0] < 60_000 and numbers[-1] - numbers[0] < 5e-5 * len(numbers)


def is_stamped(samples: Sequence[Row], column: int) -> bool:
    """Whether a column holds dates or clock times."""
    return any(STAMP.match(cell) for cell in cells_of(samples, column))


def is_clock(samples: Sequence[Row], column: int) -> bool:
    """Whether a column holds times of day with no date."""
    return any(re.match(r"\d+:\d\d", cell) for cell in cells_of(samples, column)[:1])


def is_date(samples: Sequence[Row], column: int) -> bool:
    """Whether a column holds dates with no time of day. A workbook writes them as midnight."""
    cells = [re.sub(r"[T ]00:00(:00)?$", "", cell) for cell in cells_of(samples, column)]
    return bool(cells) and all(STAMP.match(cell) and ":" not in cell for cell in cells)
