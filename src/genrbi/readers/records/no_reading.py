"""The numbers that loggers write where they have no reading."""

import numpy as np

from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import BoolArray, FloatArray, IntArray

_NINES = (999, 999.25, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 9999.999, 99999, 99999.9, 999999, 9999999)
_OTHERS = (6999, 7999, 8888, 32767, 32768, 65535, 8388607, 8388608, 2147483647, 2147483648)
_CODES = np.array(sorted(_NINES + _OTHERS), np.float64)
_OVERRANGE = 1e20
"""Instruments write an overload as 9.9e37, 1e30, or the largest number that they have."""
_CLEARANCE = 0.25
"""A code lies outside the readings by this share of their span. Among them, it is a reading."""
_TOLERANCE = 1e-7


def _are_codes(raw: FloatArray) -> BoolArray:
    size = np.abs(raw)
    nearest = _CODES[np.minimum(np.searchsorted(_CODES, size * (1 - _TOLERANCE)), _CODES.size - 1)]
    return np.asarray((np.abs(size - nearest) <= _TOLERANCE * nearest) | (size >= _OVERRANGE))


def _codes_outside_readings(raw: FloatArray) -> BoolArray:
    codes = _are_codes(raw)
    readings = raw[~codes & ~np.isnan(raw)]
    if not readings.size:
        return codes
    clearance = _CLEARANCE * np.ptp(readings)
    return np.asarray(codes & ((raw < readings.min() - clearance) | (raw > readings.max() + clearance)))


class NoReadings:
    """Turns one column's codes and infinities into NaN. `factor` is that from the column's unit to MPa."""

    def __init__(self, name: str, factor: float, stated_code: float | None) -> None:
        self._name = name
        self._factor = factor
        self._stated_code = stated_code
        self._count = 0
        self._may_be_overload = False
        self.first: tuple[int, float] | None = None
        """The row and the value of the first."""

    def blank(self, rows: IntArray, stress_mpa: FloatArray) -> None:
        """Changes `stress_mpa` in place."""
        extremes = np.array([np.fmin.reduce(stress_mpa), np.fmax.reduce(stress_mpa)])
        with np.errstate(over="ignore", invalid="ignore"):
            if self._stated_code is None and not _are_codes(extremes / self._factor).any():
                return
            raw = stress_mpa / self._factor
            codes = _codes_outside_readings(raw)
        stated = np.zeros_like(codes)
        if self._stated_code is not None:
            stated = np.isclose(raw, self._stated_code, rtol=_TOLERANCE, atol=0)
        self._may_be_overload |= bool((codes & ~stated).any())
        codes |= stated
        if codes.any():
            at = int(np.argmax(codes))
            self.first = self.first or (int(rows[at]), float(raw[at]))
            self._count += int(codes.sum())
            stress_mpa[codes] = np.nan

    def notices(self) -> list[Notice]:
        if self.first is None:
            return []
        row, value = self.first
        message = (
            f"Column {self._name!r} holds a logger's code for no reading or overload, first {value:.10g} in row {row}. "
            f"Such rows are skipped as gaps: {self._count}. If the gauge was over its range, "
            "the largest cycles are lost."
        )
        if self._may_be_overload:
            return [danger("no_reading", f"{message} If the code never means that, give it as missing_value.", row=row)]
        return [caution("no_reading", message, row=row)]
