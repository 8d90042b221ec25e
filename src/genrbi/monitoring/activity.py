"""How much a gauge moves in each part of its record, in a fixed amount of memory."""

from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray, IntArray

_WINDOWS = 2048
_QUIET = 1 / 20
"""A dead gauge's noise spans less than this share of what the gauge did beside it."""


class Lull(NamedTuple):
    first_row: int
    share: float
    span_mpa: float


class Activity:
    """The lowest and highest stress in each of up to 2048 windows, which double in length as the record grows."""

    def __init__(self) -> None:
        self._length = 64
        self._samples = 0
        self._lows = np.full(_WINDOWS, np.inf)
        self._highs = np.full(_WINDOWS, -np.inf)
        self._rows = np.full(_WINDOWS, np.inf)

    def add(self, rows: IntArray, stress_mpa: FloatArray) -> None:
        while self._samples + rows.size > self._length * _WINDOWS:
            self._length *= 2
            unused = np.full(_WINDOWS // 2, np.inf)
            self._lows = np.r_[self._lows.reshape(-1, 2).min(axis=1), unused]
            self._highs = np.r_[self._highs.reshape(-1, 2).max(axis=1), -unused]
            self._rows = np.r_[self._rows[::2], unused]
        starts = np.maximum(np.arange(-(self._samples % self._length), rows.size, self._length), 0)
        windows = self._samples // self._length + np.arange(starts.size)
        self._lows[windows] = np.minimum(self._lows[windows], np.minimum.reduceat(stress_mpa, starts))
        self._highs[windows] = np.maximum(self._highs[windows], np.maximum.reduceat(stress_mpa, starts))
        self._rows[windows] = np.minimum(self._rows[windows], rows[starts])
        self._samples += rows.size

    def span_beside(self, start: int, length: int) -> float:
        """The span of the stress in the hundredth of the record on each side of some samples."""
        margin = max(self._samples // 100, self._length)
        first = max(start - margin, 0) // self._length
        last = (start + length + margin) // self._length
        return float(self._highs[first : last + 1].max() - self._lows[first : last + 1].min())

    def lull(self, least_share: float, resolution_mpa: float) -> Lull | None:
        """The longest stretch in which the gauge all but stops, if it stops or starts at once. Weather fades."""
        spans = np.maximum((self._highs - self._lows)[: self._samples // self._length], resolution_mpa)
        if spans.size < 10:
            return None
        is_quiet = spans < _QUIET * np.quantile(spans, 0.95)
        edges = np.flatnonzero(np.diff(np.r_[False, is_quiet, False])).reshape(-1, 2)
        if not edges.size:
            return None
        first, end = edges[np.argmax(edges[:, 1] - edges[:, 0])]
        share = (end - first) / spans.size
        noise = float(np.median(spans[first:end]))
        inside = np.flatnonzero(spans[first:end] < 2 * noise) + first
        beside = np.r_[spans[max(inside[0] - 2, 0) : inside[0]], spans[inside[-1] + 1 : inside[-1] + 3]]
        if share < least_share or noise > _QUIET * beside.max(initial=0):
            return None
        return Lull(int(self._rows[first]), float(share), noise)
