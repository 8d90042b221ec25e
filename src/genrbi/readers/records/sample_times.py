"""A record's duration and its gaps."""

import math

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.types import BoolArray, FloatArray, IntArray
from genrbi.monitoring.cycles import LARGEST_STRESS_MPA
from genrbi.readers.records.cells import SampleBlock
from genrbi.readers.records.rounding import Rounding, find_rounding
from genrbi.readers.records.stamps import DAY_S

_LONGEST_STEP = 1.501
_RATE_TOLERANCE = 0.05
_LISTED_GAPS = 5
_LATEST_S = 1e11


class SampleTimes:
    """Passes on the complete samples of each block. With `timed`, a block's first column holds its times.

    `daily` times are those of a clock that starts again at midnight.
    """

    def __init__(self, timed: bool, rate_hz: float | None, skip_gaps: bool, daily: bool = False) -> None:
        self._timed = timed
        self._rate = rate_hz
        self._skip = skip_gaps
        self._daily = daily
        self.step_s = None if timed or rate_hz is None else 1 / rate_hz
        self.gaps = 0
        self._rounding: Rounding | None = None
        self.samples = self._regular = self._dropped = 0
        self._regular_s = self._skipped_s = 0.0
        self._gap_rows: list[int] = []
        self._last: float | None = None

    def complete(self, block: SampleBlock) -> tuple[IntArray, FloatArray, FloatArray]:
        """The samples' rows, their times (or their rows again, where there are none), and their stresses."""
        rows, values = block
        stresses = values[:, int(self._timed) :]
        if not (_within(stresses, LARGEST_STRESS_MPA) and _within(values[:, : int(self._timed)], _LATEST_S)):
            limits = [_LATEST_S] * self._timed + [LARGEST_STRESS_MPA] * stresses.shape[1]
            rows, values = self._without_missing(rows, values, np.asarray((np.abs(values) <= limits).all(axis=1)))
        places = values[:, 0] if self._timed else rows.astype(np.float64)
        if rows.size:
            places = self._past_midnight(places) if self._daily else places
            self._advance(rows, places)
        return rows, places, values[:, int(self._timed) :]

    def finish(self) -> None:
        """Rounded times can be checked against the step only over the whole record."""
        if self._rounding is None:
            return
        expected_s = self._regular * self._rounding.step_s
        if abs(self._regular_s - expected_s) > _RATE_TOLERANCE * expected_s + self._rounding_error_s:
            rate = f"{self._regular / max(self._regular_s, 1e-9):.6g} Hz"
            if self._rate:
                raise _rate_differs(rate, self._rate)
            fault = f"has rounded times that give {1 / self._rounding.step_s:.6g} Hz at its start, but {rate} in all"
            raise InputError.of("record", fault, allowed="one sampling rate throughout")

    @property
    def _rounding_error_s(self) -> float:
        return self._rounding.tick_s * (self.gaps + 1) if self._rounding else 0.0

    @property
    def duration_s(self) -> float | None:
        """Each sample stands for one step, so skipped time is not counted."""
        if self.step_s is None:
            return None
        by_steps = self.samples * self.step_s
        if not self._timed:
            return by_steps
        by_times = self._regular_s + (self.samples - self._regular) * self.step_s
        return min(max(by_steps, by_times - self._rounding_error_s), by_times + self._rounding_error_s)

    def notices(self) -> list[Notice]:
        notices = []
        if self.gaps or self._dropped:
            rows = ", ".join(map(str, self._gap_rows)) + (", …" if self.gaps > _LISTED_GAPS else "")
            where = f", resuming at row {rows}" if rows else ""
            time = f"; {self._skipped_s:.6g} s, which is not counted as duration" if self._skipped_s else ""
            message = (
                f"Gaps skipped: {self.gaps}{where} (rows with a missing value: {self._dropped}{time}). The record is "
                "joined across each gap, and any cycle inside one is lost. Gaps in storms understate the damage."
            )
            notices.append(caution("gaps_skipped", message, row=next(iter(self._gap_rows), None)))
        if self.step_s and self.step_s >= 1:
            message = (
                f"The samples are {self.step_s:.4g} s apart, too far to catch the peaks of waves or vibration. Check "
                "the unit of time: the damage may be understated."
            )
            notices.append(caution("samples_far_apart", message))
        if self._rounding:
            tick_s, step_s = self._rounding
            message = f"The times are rounded to {tick_s:.4g} s, and the samples are taken as {step_s:.6g} s apart."
            if self._rate:
                notices.append(info("times_rounded", message))
            elif self._daily and tick_s >= 60:
                doubt = "If they are minutes and seconds, the damage is 60 times as fast. Set sampling_rate_hz."
                notices.append(danger("times_rounded", f"{message} {doubt}"))
            else:
                notices.append(caution("times_rounded", message))
        return notices

    def _without_missing(self, rows: IntArray, values: FloatArray, kept: BoolArray) -> tuple[IntArray, FloatArray]:
        missing = ~np.isfinite(values).all(axis=1)
        if (wrong := ~kept & ~missing).any():
            allowed = f"stresses within ±{LARGEST_STRESS_MPA:g} MPa and times within ±{_LATEST_S:g} s; check the units"
            raise InputError.of("record", f"row {rows[wrong][0]} holds a value that is too large", allowed=allowed)
        if not self._skip:
            raise gap_error(f"row {rows[missing][0]} has a blank or NaN")
        self._dropped += int(missing.sum())
        return rows[kept], values[kept]

    def _past_midnight(self, times: FloatArray) -> FloatArray:
        steps = np.diff(times, prepend=times[0] if self._last is None else self._last)
        days = np.where(steps < -DAY_S / 2, np.round(-steps / DAY_S), 0)
        return np.asarray(times + DAY_S * np.cumsum(days))

    def _advance(self, rows: IntArray, places: FloatArray) -> None:
        if not self._timed and rows[-1] - (rows[0] - 1 if self._last is None else self._last) == rows.size:
            self.samples += rows.size
            self._last = float(rows[-1])
            return
        joined = places if self._last is None else np.r_[self._last, places]
        steps = np.diff(joined)
        ends = rows[rows.size - steps.size :]
        if self._timed and steps.size:
            self._check_times(joined, steps, ends)
        step = (self.step_s or math.inf) if self._timed else 1
        longest = _LONGEST_STEP * step
        if self._rounding:
            longest = (math.ceil(step / self._rounding.tick_s) + 0.5) * self._rounding.tick_s
        jumps = np.flatnonzero(steps > longest)
        if jumps.size and not self._skip:
            row = ends[jumps[0]]
            size = steps[jumps[0]]
            if self._timed:
                fault = f"row {row} comes {size:.6g} s after the sample before it, where the step is {step:.6g} s"
                raise gap_error(fault)
            raise gap_error(f"row {row - int(size) + 1} is blank")
        if jumps.size:
            self.gaps += jumps.size
            self._gap_rows += ends[jumps[: _LISTED_GAPS - len(self._gap_rows)]].tolist()
            self._skipped_s += float((steps[jumps] - step).sum()) * (1 if self._timed else self.step_s or 0)
        self.samples += rows.size
        self._regular += steps.size - jumps.size
        self._regular_s += float(steps.sum() - steps[jumps].sum())
        self._last = float(places[-1])

    def _check_times(self, times: FloatArray, steps: FloatArray, ends: IntArray) -> None:
        if self.step_s is None and (steps >= 0).all():
            self._rounding = find_rounding(times, self._rate)
            if self._rounding is None and self._rate and not steps.any():
                # The whole piece lies within one tick, which is at most a minute.
                self._rounding = Rounding(1.0 if steps.size <= self._rate else 60.0, 1 / self._rate)
        if (backward := steps < (0 if self._rounding else 1e-9)).any():
            fault = f"the time in row {ends[np.argmax(backward)]} is not after the one before it"
            raise InputError.of("record", fault, allowed="rising times; for rounded ones, set sampling_rate_hz")
        if self.step_s is not None:
            return
        if self._rounding:
            self.step_s = self._rounding.step_s
            return
        self.step_s = float(np.quantile(steps, 0.5, method="lower"))
        mean_step_s = float(steps[steps <= _LONGEST_STEP * self.step_s].mean())
        if self._rate and abs(self._rate * mean_step_s - 1) > _RATE_TOLERANCE:
            raise _rate_differs(f"{1 / mean_step_s:.6g} Hz", self._rate)


def _within(values: FloatArray, limit: float) -> bool:
    return not values.size or bool(-limit <= values.min() and values.max() <= limit)


def _rate_differs(by_times: str, rate_hz: float) -> InputError:
    fault = f"differs from the record's times, which give {by_times}"
    return InputError.of("sampling_rate_hz", fault, rate_hz, "none; or a time unit, as in time (ms)")


def gap_error(fault: str, other_remedy: str = "") -> InputError:
    allowed = f"a record without gaps; or set skip_gaps to skip and report them{other_remedy}"
    return InputError.of("record", fault, allowed=allowed)
