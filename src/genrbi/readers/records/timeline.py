"""A record's duration and its gaps."""

import math

import numpy as np

from genrbi._errors import InputError
from genrbi._types import BoolArray, FloatArray, IntArray
from genrbi.monitoring.cycles import LARGEST_STRESS_MPA
from genrbi.readers.records.cells import Block
from genrbi.readers.records.options import RecordOptions

_LONGEST_STEP = 1.5
_RATE_TOLERANCE = 0.05
_LISTED_GAPS = 5
_LATEST_S = 1e11


class Timeline:
    """Passes on the complete samples of each block. With `timed`, a block's first column holds its times."""

    def __init__(self, timed: bool, options: RecordOptions) -> None:
        self._timed, self._skip, self._rate = timed, options.skip_gaps, options.sampling_rate_hz
        self.step_s = None if timed or self._rate is None else 1 / self._rate
        self.gaps = 0
        self._samples = self._regular = self._dropped = 0
        self._regular_s = self._skipped_s = 0.0
        self._gap_rows: list[int] = []
        self._last: float | None = None

    def complete(self, block: Block) -> tuple[FloatArray, FloatArray]:
        """The samples' times, or their row numbers where there are none, and their stresses."""
        rows, values = block
        limits = [_LATEST_S] * self._timed + [LARGEST_STRESS_MPA] * (values.shape[1] - self._timed)
        if not (usable := np.abs(values) <= limits).all():
            rows, values = self._without_missing(rows, values, np.asarray(usable.all(axis=1)))
        places = values[:, 0] if self._timed else rows.astype(np.float64)
        if rows.size:
            self._advance(rows, places)
        return places, values[:, int(self._timed) :]

    @property
    def duration_s(self) -> float | None:
        """Each sample stands for one step, so skipped time is not counted."""
        if self.step_s is None:
            return None
        if not self._timed:
            return self._samples * self.step_s
        return self._regular_s + (self._samples - self._regular) * self.step_s

    def warnings(self) -> list[str]:
        warnings = []
        if self.gaps or self._dropped:
            rows = ", ".join(map(str, self._gap_rows)) + (", …" if self.gaps > _LISTED_GAPS else "")
            where = f", resuming at row {rows}" if rows else ""
            time = f"; {self._skipped_s:.6g} s, which is not counted as duration" if self._skipped_s else ""
            warnings.append(
                f"Gaps skipped: {self.gaps}{where} (rows with a missing value: {self._dropped}{time}). The record is "
                "joined across each gap, and any cycle inside one is lost. Gaps in storms understate the damage."
            )
        if self.step_s and self.step_s >= 1:
            warnings.append(
                f"The samples are {self.step_s:.4g} s apart, too far to catch the peaks of waves or vibration. Check "
                "the unit of time: the damage may be understated."
            )
        return warnings

    def _without_missing(self, rows: IntArray, values: FloatArray, kept: BoolArray) -> tuple[IntArray, FloatArray]:
        missing = np.isnan(values).any(axis=1)
        if (wrong := ~kept & ~missing).any():
            allowed = f"stresses within ±{LARGEST_STRESS_MPA:g} MPa and times within ±{_LATEST_S:g} s; check the units"
            raise InputError.of("record", f"row {rows[wrong][0]} holds a value that is too large", allowed=allowed)
        if not self._skip:
            raise _gap(f"row {rows[missing][0]} has a blank or NaN")
        self._dropped += int(missing.sum())
        return rows[kept], values[kept]

    def _advance(self, rows: IntArray, places: FloatArray) -> None:
        steps = np.diff(places) if self._last is None else np.diff(places, prepend=self._last)
        ends = rows[rows.size - steps.size :]
        if self._timed and steps.size:
            self._check_times(steps, ends)
        step = (self.step_s or math.inf) if self._timed else 1
        jumps = np.flatnonzero(steps > _LONGEST_STEP * step)
        if jumps.size and not self._skip:
            row, size = ends[jumps[0]], steps[jumps[0]]
            if self._timed:
                raise _gap(f"row {row} comes {size:.6g} s after the sample before it, where the step is {step:.6g} s")
            raise _gap(f"row {row - int(size) + 1} is blank")
        if jumps.size:
            self.gaps += jumps.size
            self._gap_rows += ends[jumps[: _LISTED_GAPS - len(self._gap_rows)]].tolist()
            self._skipped_s += float((steps[jumps] - step).sum()) * (1 if self._timed else self.step_s or 0)
        self._samples += rows.size
        self._regular += steps.size - jumps.size
        self._regular_s += float(steps.sum() - steps[jumps].sum())
        self._last = float(places[-1])

    def _check_times(self, steps: FloatArray, ends: IntArray) -> None:
        if (steps < 1e-9).any():
            fault = f"the time in row {ends[np.argmax(steps < 1e-9)]} is not after the one before it"
            raise InputError.of("record", fault, allowed="rising times, written finely enough to differ")
        if self.step_s is None:
            self.step_s = float(np.quantile(steps, 0.5, method="lower"))
            if self._rate and abs(self._rate * self.step_s - 1) > _RATE_TOLERANCE:
                fault = f"differs from the record's times, which give {1 / self.step_s:.6g} Hz"
                raise InputError.of("sampling_rate_hz", fault, self._rate, "none; or a time unit, as in time (ms)")


def _gap(fault: str) -> InputError:
    return InputError.of("record", fault, allowed="a record without gaps; or set skip_gaps to skip and report them")
