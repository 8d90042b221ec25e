"""What the counter itself can see of a faulty gauge, at no cost in speed. A file is checked more closely."""

import numpy as np

from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray
from genrbi.monitoring.health import LONG_SHARE

_IMPLAUSIBLE_RANGE_MPA = 2000
_NEGLIGIBLE_RANGE_MPA = 0.01
_SHORTEST_FROZEN = 1000
_FEWEST_RANGES = 20
_COARSE_RANGES = 200


def range_doubts(ranges_mpa: FloatArray) -> list[Notice]:
    """Whether the largest of the rising ranges suggests a wrong unit."""
    if ranges_mpa.size and ranges_mpa[-1] > _IMPLAUSIBLE_RANGE_MPA:
        message = (
            f"The largest range is {ranges_mpa[-1]:.4g} MPa, more than steel can bear. Check the unit, and look for "
            "a spike or a logger's code for a missing value."
        )
        return [caution("range_too_large", message)]
    if ranges_mpa.size and ranges_mpa[-1] < _NEGLIGIBLE_RANGE_MPA:
        message = (
            f"The largest range is {ranges_mpa[-1]:.4g} MPa, less than a gauge can resolve. Check the unit: plain "
            "strain (m/m) that is read as microstrain is a million times too small."
        )
        return [caution("range_too_small", message, field="unit")]
    return []


class FlatEnds:
    """The longest run of one value that reaches the end of a block."""

    def __init__(self) -> None:
        self._length = self._longest = self._longest_end = self._samples = 0
        self._last = np.nan

    def add(self, block: FloatArray) -> None:
        if block[0] == self._last:
            leading = _run_length(block)
            self._length += leading
            self._note(self._samples + leading)
        if block[0] != self._last or leading < block.size:
            self._length = _run_length(block[::-1])
        self._samples += block.size
        self._last = block[-1]
        self._note(self._samples)

    def _note(self, end: int) -> None:
        if self._length > self._longest:
            self._longest = self._length
            self._longest_end = end

    def notices(self, distinct_ranges: int) -> list[Notice]:
        share = self._longest / max(self._samples, 1)
        # A coarse gauge, which has few distinct ranges, may well rest for long.
        if self._longest < _SHORTEST_FROZEN or share < (LONG_SHARE if distinct_ranges > _COARSE_RANGES else 0.5):
            return []
        message = (
            f"Samples {self._longest_end - self._longest + 1} to {self._longest_end} have one value, which is "
            f"{share:.0%} of the record. That time is counted as calm. If the gauge was dead, leave them out."
        )
        return [danger("gauge_frozen", message)]


def _run_length(block: FloatArray) -> int:
    if block.size > 1 and block[1] != block[0]:
        return 1
    return int(np.argmax(block != block[0])) or block.size


def piled_up_range(ranges_mpa: FloatArray, counts: FloatArray) -> list[Notice]:
    """A gauge that clips at both ends gives its largest range again and again."""
    if ranges_mpa.size < _FEWEST_RANGES or counts[-1] < 5 or counts[-1] <= 4 * counts[-4:-1].max():
        return []
    if ranges_mpa[-2] < 0.9 * ranges_mpa[-1]:
        return []
    message = (
        f"The gauge looks clipped: {counts[-1]:,.0f} cycles have the largest range, {ranges_mpa[-1]:.5g} MPa. "
        "The largest cycles, which do most of the damage, are cut short."
    )
    return [danger("gauge_clipped", message)]
