"""Rainflow counting (ASTM E1049, 5.4.4) of a record that arrives in pieces."""

import copy
import math

import numpy as np
from numpy.typing import ArrayLike

from genrbi._core.compile import kernel
from genrbi._core.errors import InputError
from genrbi._core.notices import caution
from genrbi._core.types import FloatArray
from genrbi.monitoring.cycles import LARGEST_STRESS_MPA, Cycles, empty_record
from genrbi.monitoring.histogram import MOST_DISTINCT_RANGES, RangeHistogram
from genrbi.monitoring.screening import FlatEnds, piled_up_range, range_doubts

_BLOCK = 2**14


@kernel
def _reversals(samples: FloatArray, last: float, heading: int, found: FloatArray) -> tuple[int, int]:
    """Fills `found` with the peaks and valleys before the last sample. `heading` is 0 until the stress moves."""
    count = 0
    for sample in samples:
        # Written without branches: in a noisy record a turn cannot be predicted.
        step = int(sample > last) - int(sample < last)
        found[count] = last
        count += (step != 0) & (step != heading)
        heading = step if step != 0 else heading
        last = sample
    return count, heading


@kernel
def _close_cycles(
    reversals: FloatArray, stack: FloatArray, size: int, ranges: FloatArray, counts: FloatArray
) -> tuple[int, int]:
    """The standard's steps 1 to 5. Returns the new size of the stack, and how many ranges were counted."""
    closed = 0
    for point in reversals:
        while size >= 2:
            y = abs(stack[size - 1] - stack[size - 2])
            if abs(point - stack[size - 1]) < y:
                break
            ranges[closed] = y
            if size == 2:
                counts[closed] = 0.5
                stack[0] = stack[1]
                size = 1
            else:
                counts[closed] = 1.0
                size = size - 2
            closed += 1
        stack[size] = point
        size += 1
    return size, closed


def _count_into(histogram: RangeHistogram, reversals: FloatArray, stack: FloatArray, size: int) -> int:
    """Add the ranges that the reversals close. The stack must have room for them all; its new size is returned."""
    ranges = np.empty(size + reversals.size)
    counts = np.empty(ranges.size)
    size, closed = _close_cycles(reversals, stack, size, ranges, counts)
    histogram.add(ranges[:closed], counts[:closed])
    return size


class CycleCounter:
    """Counts a stress record piece by piece. The result is the same however the record is cut.

    The method is the rainflow count of ASTM E1049, 5.4.4. The first and last samples count as reversals, and ranges
    that never close count as half cycles.

    Parameters
    ----------
    exact : bool
        Whether ranges are kept exact up to 100,000 distinct ones. Otherwise each is rounded up by at most 0.1 %.
    screen : bool
        Whether to give notices of a gauge that looks dead or clipped.

    Examples
    --------
    The standard's own example, in two pieces:

    >>> counter = CycleCounter()
    >>> counter.add([-2, 1, -3, 5])
    >>> counter.add([-1, 3, -4, 4, -2])
    >>> counter.cycles().ranges_mpa.tolist()
    [3.0, 4.0, 6.0, 8.0, 9.0]
    """

    def __init__(self, *, exact: bool = True, screen: bool = True) -> None:
        self._histogram = RangeHistogram(exact)
        self._flat_ends = FlatEnds() if screen else None
        self._stack = np.empty(0)
        self._size = self._heading = self._samples = 0
        self._last = 0.0

    def add(self, stress_mpa: ArrayLike) -> None:
        """Count the next samples.

        Parameters
        ----------
        stress_mpa : array_like
            One finite stress for each sample, in MPa.

        Raises
        ------
        InputError
            For a sample that is not a stress. A piece that is refused changes nothing.

        Examples
        --------
        >>> counter = CycleCounter()
        >>> counter.add([0, 50, 0])
        >>> counter.cycles().samples
        3
        """
        samples = self._checked(stress_mpa)
        if samples.size and not self._samples:
            self._last = float(samples[0])
        found = np.empty(min(samples.size, _BLOCK))
        for start in range(0, samples.size, _BLOCK):
            block = np.require(samples[start : start + _BLOCK], np.float64, ["C", "W", "A"])
            count, self._heading = _reversals(block, self._last, self._heading, found)
            self._last = float(block[-1])
            self._push(found[:count])
            if self._flat_ends:
                self._flat_ends.add(block)
        self._samples += samples.size

    def cycles(self, *, sampling_rate_hz: float | None = None) -> Cycles:
        """The count if the record ended here. More samples can still be added.

        Parameters
        ----------
        sampling_rate_hz : float, optional
            Samples a second. It gives the count a duration, which an update needs.

        Returns
        -------
        Cycles

        Examples
        --------
        >>> counter = CycleCounter()
        >>> counter.add([0, 50, 0, 50])
        >>> counter.cycles(sampling_rate_hz=2).duration_s
        2.0
        """
        if sampling_rate_hz is not None and not 0 < sampling_rate_hz < math.inf:
            raise InputError.of("sampling_rate_hz", "is out of range", sampling_rate_hz, "a number above 0")
        histogram = self._with_residue()
        ranges, counts = histogram.totals()
        notices = range_doubts(ranges)
        if histogram.was_exact and histogram.binned:
            message = (
                f"There are over {MOST_DISTINCT_RANGES:,} distinct ranges, so each is rounded up by at most 0.1 %."
            )
            notices.insert(0, caution("ranges_binned", message))
        if self._flat_ends:
            notices += self._flat_ends.notices(ranges.size) + piled_up_range(ranges, counts)
        return Cycles(
            ranges_mpa=ranges,
            counts=counts,
            samples=self._samples,
            duration_s=None if sampling_rate_hz is None else self._samples / sampling_rate_hz,
            binned=histogram.binned,
            notices=tuple(notices),
        )

    def _checked(self, stress_mpa: ArrayLike) -> FloatArray:
        allowed = f"a one-dimensional array of finite stresses within ±{LARGEST_STRESS_MPA:g} MPa"
        if np.ma.is_masked(stress_mpa):
            raise InputError.of("stress_mpa", "has masked samples", allowed=allowed)
        try:
            samples = np.asarray(stress_mpa)
        except ValueError:
            samples = np.asarray(None)
        if samples.ndim != 1 or samples.dtype.kind not in "fiu":
            raise InputError.of("stress_mpa", "is not a series of numbers", allowed=allowed)
        if (
            samples.size
            and not -LARGEST_STRESS_MPA <= float(samples.min()) <= float(samples.max()) <= LARGEST_STRESS_MPA
        ):
            index = int(np.argmin(np.abs(samples.astype(np.float64)) <= LARGEST_STRESS_MPA))
            fault = f"sample {self._samples + index + 1} is not a stress"
            raise InputError.of("stress_mpa", fault, float(samples[index]), allowed)
        return samples

    def _push(self, reversals: FloatArray) -> None:
        needed = self._size + reversals.size
        if needed > self._stack.size:
            self._stack = np.concatenate([self._stack[: self._size], np.empty(needed)])
        self._size = _count_into(self._histogram, reversals, self._stack, self._size)

    def _with_residue(self) -> RangeHistogram:
        """A copy of the count, with the last sample as a reversal and the open ranges as half cycles (step 6)."""
        histogram = copy.deepcopy(self._histogram)
        last = np.array([self._last] if self._heading else [])
        stack = np.concatenate([self._stack[: self._size], last])
        size = _count_into(histogram, last, stack, self._size)
        residue = np.abs(np.diff(stack[:size]))
        histogram.add(residue, np.full(residue.size, 0.5))
        return histogram


def count_cycles(stress_mpa: ArrayLike, *, sampling_rate_hz: float | None = None) -> Cycles:
    """Count the cycles in an array of stresses by the rainflow method of ASTM E1049.

    Parameters
    ----------
    stress_mpa : array_like
        One finite stress for each sample, in MPa.
    sampling_rate_hz : float, optional
        Samples a second. It gives the count a duration, which an update needs.

    Returns
    -------
    Cycles

    Raises
    ------
    InputError
        For an empty array, or a sample that is not a stress.

    Examples
    --------
    >>> count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2]).counts.tolist()
    [0.5, 1.5, 0.5, 1.0, 0.5]
    """
    counter = CycleCounter()
    counter.add(stress_mpa)
    cycles = counter.cycles(sampling_rate_hz=sampling_rate_hz)
    if not cycles.samples:
        raise empty_record("stress_mpa")
    return cycles
