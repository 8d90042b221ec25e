"""A record's outermost values, which show clipping and spikes."""

from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray, IntArray

_LEVELS = 64
_PILE_UP = 4
_FEWEST_CLIPPED = 5
_FEWEST_LEVELS = 8
_FEWEST_IN_A_TAIL = 30


class Outliers(NamedTuple):
    """Some samples at one end of a record: the outermost value, how many they are, and a row that holds one."""

    stress_mpa: float
    samples: int
    row: int


class Extremes:
    """The highest distinct values of `sign` × stress, in falling order, with how often each came and its first row."""

    def __init__(self, sign: int) -> None:
        self._sign = sign
        self.levels = np.empty(0)
        self._counts = np.empty(0)
        self._rows = np.empty(0, np.int64)

    def add(self, rows: IntArray, stress_mpa: FloatArray) -> None:
        if self.levels.size < _LEVELS and stress_mpa.size > 2**14:
            # A short start sets a floor, which spares sorting all the rest.
            self._merge(rows[: 2**14], stress_mpa[: 2**14])
            rows = rows[2**14 :]
            stress_mpa = stress_mpa[2**14 :]
        if self.levels.size == _LEVELS:
            floor = self.levels[-1] - 1e-6 * abs(self.levels[-1])
            outer = np.flatnonzero(stress_mpa >= floor if self._sign > 0 else stress_mpa <= -floor)
            rows = rows[outer]
            stress_mpa = stress_mpa[outer]
        self._merge(rows, stress_mpa)

    def _merge(self, rows: IntArray, stress_mpa: FloatArray) -> None:
        # Single precision joins values that differ only by rounding.
        levels = np.r_[self.levels, (self._sign * stress_mpa).astype(np.float32)]
        distinct, firsts, places = np.unique(-levels, return_index=True, return_inverse=True)
        self.levels = -distinct[:_LEVELS]
        self._counts = np.bincount(places, np.r_[self._counts, np.ones(rows.size)])[:_LEVELS].astype(np.float64)
        self._rows = np.r_[self._rows, rows][firsts[:_LEVELS]]

    def rail(self) -> Outliers | None:
        """The value at which samples pile up as a gauge's range ends. A few spikes may lie beyond it.

        A quantised sine wave stays at most 2.4 times as long at its crest as at the level below, and random loads
        grow rarer towards their extreme.
        """
        for at in range(self.levels.size - _FEWEST_LEVELS + 1):
            count = self._counts[at]
            if self._counts[:at].sum() > count / _PILE_UP or count < _FEWEST_CLIPPED:
                continue
            # A coarse gauge's commonest value has others just beyond it, which a limit has not.
            if at and self.levels[at - 1] - self.levels[at] < 3 * (self.levels[at] - self.levels[at + 1]):
                continue
            first, second, third = self._counts[at + 1 : at + 4]
            piles_up = count > _PILE_UP * max(first, second, third)
            thins_out = _FEWEST_IN_A_TAIL <= first < second < third and first < 0.9 * third
            if piles_up or (thins_out and count > first + 3 * np.sqrt(first)):
                return Outliers(self._sign * float(self.levels[at]), int(count), int(self._rows[at]))
        return None

    def spikes(self, other: "Extremes", total_mpa: float, samples: int, resolution_mpa: float) -> Outliers | None:
        """A few samples that lie over twice as far from the mean as any other; five times, in a short record."""
        if samples < _FEWEST_LEVELS:
            return None
        reach = 1 if samples >= 100 else 4
        found = None
        for at in range(min(self.levels.size, other.levels.size) - 1):
            outside = self._counts[: at + 1].sum()
            if outside > max(1, samples / 100):
                break
            mean = (self._sign * total_mpa - self._counts[: at + 1] @ self.levels[: at + 1]) / (samples - outside)
            edge = self.levels[at + 1]
            span = edge + other.levels[at + 1]
            if self.levels[at] - edge > max(reach * (edge - mean), span / 4, 4 * resolution_mpa):
                found = Outliers(self._sign * float(self.levels[0]), int(outside), int(self._rows[0]))
        return found
