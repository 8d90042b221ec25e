"""Times that are written more coarsely than the samples were taken."""

from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray

_FEWEST_UNEVEN_STEPS = 4
_LARGEST_SCATTER_TICKS = 1.5


class Rounding(NamedTuple):
    """Times are whole multiples of `tick_s`, and the samples are `step_s` apart."""

    tick_s: float
    step_s: float


def _longest_unbroken(times: FloatArray, longest_step: float) -> FloatArray:
    edges = np.r_[0, np.flatnonzero(np.diff(times) > longest_step) + 1, times.size]
    longest = int(np.argmax(np.diff(edges)))
    return times[edges[longest] : edges[longest + 1]]


def find_rounding(times: FloatArray, rate_hz: float | None) -> Rounding | None:
    """Rounded times repeat, or step by one tick and by two, in an even pattern. Lost or doubled rows have none."""
    steps = np.diff(times)
    moving = steps[steps > 1e-9]
    if not moving.size:
        return None
    tick = float(moving.min())
    repeats = moving.size < steps.size
    times = _longest_unbroken(times, (1.5 if repeats else 2.5) * tick)
    ticks = np.diff(times) / tick
    if not ticks.size or np.abs(ticks - np.round(ticks)).max() > 0.05:
        return None
    uneven = np.count_nonzero(np.round(ticks) != 1)
    if rate_hz and uneven:
        in_ticks = 1 / (rate_hz * tick)
        if in_ticks < 0.999 if repeats else 1.001 < in_ticks < 2:
            return Rounding(tick, 1 / rate_hz)
    if uneven < _FEWEST_UNEVEN_STEPS:
        return None
    slope, origin = np.polyfit(np.arange(times.size), times - times[0], 1)
    if np.ptp(times - times[0] - origin - slope * np.arange(times.size)) > _LARGEST_SCATTER_TICKS * tick:
        return None
    # The moments at which the time changes are known best, where many samples share one.
    changes = np.flatnonzero(ticks > 0.5) + 1
    if slope < tick / 2 and changes.size > 1:
        slope = (times[changes[-1]] - times[changes[0]]) / (changes[-1] - changes[0])
    return Rounding(tick, float(slope)) if changes.size > 1 else None
