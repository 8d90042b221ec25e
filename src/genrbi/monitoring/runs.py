"""Runs of samples with one value, and the longest that a working gauge makes."""

from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray, IntArray

SHORTEST_FROZEN = 30
_FEWEST_OF_A_CLASS = 3
_CLASSES_BRIDGED = 3


class Stretch(NamedTuple):
    """Consecutive samples of one value. `start` counts the samples before it.

    `is_held` says that the first of them was a true reading, which the logger then repeated.
    """

    start: int
    length: int
    first_row: int
    last_row: int
    stress_mpa: float
    gauge: str = ""
    is_held: bool = False


class Runs:
    """Counts runs in classes of length, each twice the last, and keeps those of `SHORTEST_FROZEN` samples or more."""

    def __init__(self) -> None:
        self.samples = 0
        self._classes = np.zeros(64, np.int64)
        self._long: list[FloatArray] = []
        self._open: Stretch | None = None

    def add(self, rows: IntArray, stress_mpa: FloatArray) -> None:
        # Most gauges seldom repeat a value, so the repeats are sought and the rest only counted.
        repeats = np.flatnonzero(stress_mpa[1:] == stress_mpa[:-1])
        firsts = repeats[np.diff(repeats, prepend=-2) > 1]
        lasts = repeats[np.diff(repeats, append=stress_mpa.size + 1) > 1] + 1
        end = stress_mpa.size - 1
        # The first and the last run may go on in the neighbouring pieces, however short they are here.
        if not firsts.size or firsts[0] > 0:
            firsts = np.r_[0, firsts]
            lasts = np.r_[0, lasts]
        if lasts[-1] < end:
            firsts = np.r_[firsts, end]
            lasts = np.r_[lasts, end]
        lengths = lasts - firsts + 1
        self._classes[0] += stress_mpa.size - lengths.sum()
        runs = np.column_stack([firsts + self.samples, lengths, rows[firsts], rows[lasts], stress_mpa[firsts]])
        if self._open and self._open.stress_mpa == stress_mpa[0]:
            runs[0, :3] = self._open.start, self._open.length + lengths[0], self._open.first_row
        elif self._open:
            runs = np.vstack([self._open[:5], runs])
        self._open = _stretch(runs[-1])
        closed = runs[:-1]
        self._classes += np.bincount(np.log2(closed[:, 1]).astype(np.int64), minlength=self._classes.size)
        self._long.append(closed[closed[:, 1] >= SHORTEST_FROZEN])
        self.samples += stress_mpa.size

    def longer_than(self, length: float) -> list[Stretch]:
        runs = [_stretch(run) for piece in self._long for run in piece[piece[:, 1] > length]]
        is_long = self._open and self._open.length > length and self._open.length >= SHORTEST_FROZEN
        return [*runs, self._open] if self._open and is_long else runs

    @property
    def usual_length(self) -> int:
        """The upper end of the commonest class."""
        return int(2 ** (np.argmax(self._classes) + 1))

    @property
    def natural_length(self) -> int:
        """How far the lengths go on from the usual one without a break, as those of a coarse gauge do."""
        last = int(np.argmax(self._classes))
        for later in np.flatnonzero(self._classes >= _FEWEST_OF_A_CLASS):
            if last < later <= last + _CLASSES_BRIDGED:
                last = int(later)
        return int(2 ** (last + 1))

    @property
    def share_repeated(self) -> float:
        """The share of all runs that are longer than one sample."""
        return float(self._classes[1:].sum() / max(self._classes.sum(), 1))


def _stretch(run: FloatArray) -> Stretch:
    start, length, first_row, last_row = map(int, run[:4])
    return Stretch(start, length, first_row, last_row, float(run[4]))
