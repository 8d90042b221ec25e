"""Sums of cycles by their range, in a fixed amount of memory.

Positive floats rise with their bits read as integers, so a range's leading bits number a logarithmic bin.
"""

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, IntArray

MOST_DISTINCT_RANGES = 100_000
_SLOT_BITS = 18
_DROPPED_BITS = 42  # of 52, which leaves 1024 bins for each doubling
_FIRST_BIN, _LAST_BIN = (int(np.float64(edge).view(np.int64)) >> _DROPPED_BITS for edge in (2.0**-30, 2.0**22))
_SCRAMBLE = 0x2545F4914F6CDD1D


@kernel
def _add_to_bins(bits: IntArray, counts: FloatArray, bins: FloatArray) -> None:
    for i in range(bits.size):
        above = ((bits[i] - 1) >> _DROPPED_BITS) + 1
        bins[min(max(above, _FIRST_BIN), _LAST_BIN) - _FIRST_BIN] += counts[i]


@kernel
def _add_to_table(bits: IntArray, counts: FloatArray, keys: IntArray, sums: FloatArray, distinct: int) -> int:
    """A hash table with linear probing, in which 0 marks a free slot. Stops once it holds too many ranges."""
    mask = keys.size - 1
    for i in range(bits.size):
        slot = (((bits[i] ^ (bits[i] >> 32)) * _SCRAMBLE) >> (64 - _SLOT_BITS)) & mask
        while keys[slot] != 0 and keys[slot] != bits[i]:
            slot = (slot + 1) & mask
        distinct += keys[slot] == 0
        keys[slot] = bits[i]
        sums[slot] += counts[i]
        if distinct > MOST_DISTINCT_RANGES:
            break
    return distinct


class RangeHistogram:
    """Bins are kept from the start, so the totals do not depend on when the exact table filled up."""

    def __init__(self, exact: bool) -> None:
        self.was_exact = exact
        self.binned = not exact
        self._bins = np.zeros(_LAST_BIN - _FIRST_BIN + 1)
        self._sums = np.zeros(2**_SLOT_BITS if exact else 0)
        self._keys = np.zeros(self._sums.size, np.int64)
        self._distinct = 0

    def add(self, ranges: FloatArray, counts: FloatArray) -> None:
        bits = ranges.view(np.int64)
        _add_to_bins(bits, counts, self._bins)
        if not self.binned:
            self._distinct = _add_to_table(bits, counts, self._keys, self._sums, self._distinct)
            if self._distinct > MOST_DISTINCT_RANGES:
                self.binned = True
                self._keys = np.zeros(0, np.int64)
                self._sums = np.zeros(0)

    def totals(self) -> tuple[FloatArray, FloatArray]:
        """The distinct ranges in rising order, and their counts."""
        if self.binned:
            used = np.flatnonzero(self._bins)
            return ((used + _FIRST_BIN) << _DROPPED_BITS).view(np.float64), self._bins[used]
        used = np.flatnonzero(self._keys)
        used = used[np.argsort(self._keys[used])]
        return self._keys[used].view(np.float64), self._sums[used]
