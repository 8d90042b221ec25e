"""Signs that a gauge died, clipped or spiked. A dead or clipped gauge reads as calm weather.

The limits are genrbi's own judgement; docs/gauge-records.md states them.
"""

import math
from collections.abc import Sequence

import numpy as np

from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray, IntArray
from genrbi.monitoring.activity import Activity
from genrbi.monitoring.extremes import Extremes
from genrbi.monitoring.runs import SHORTEST_FROZEN, Runs, Stretch

LONG_SHARE = 0.1
"""A stretch of this share of a record is too long for calm weather."""
_OUTLASTS = 8
_COARSE_SHARE = 0.05
_FADED_STEPS = 4
_FADED_SHARE = 0.05
_HARMLESS_SHARE = 0.01


class GaugeWatch:
    """Follows one gauge's samples piece by piece."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._runs = Runs()
        self._activity = Activity()
        self._highest = Extremes(+1)
        self._lowest = Extremes(-1)
        self._total_mpa = 0.0
        self._resolution_mpa = math.inf

    def add(self, rows: IntArray, stress_mpa: FloatArray) -> None:
        if not rows.size:
            return
        stress_mpa = np.ascontiguousarray(stress_mpa)
        for part in (self._runs, self._activity, self._highest, self._lowest):
            part.add(rows, stress_mpa)
        self._total_mpa += float(stress_mpa.sum())
        # A thousand samples from all over the piece are enough to show the steps in which a coarse gauge reads.
        steps = np.diff(np.unique(stress_mpa[:: max(rows.size // 1000, 1)]))
        self._resolution_mpa = min(self._resolution_mpa, float(steps.min(initial=math.inf)))

    @property
    def _resolution(self) -> float:
        steps = -np.r_[np.diff(self._highest.levels), np.diff(self._lowest.levels)]
        return min(self._resolution_mpa, float(steps.min(initial=math.inf)))

    def frozen(self) -> list[Stretch]:
        """The stretches of one value that a working gauge would not give. A gauge that never moves has none."""
        runs = self._runs
        long = LONG_SHARE * runs.samples
        shortest = min(_OUTLASTS * runs.natural_length, max(long, _OUTLASTS * runs.usual_length))
        stretches = [each for each in runs.longer_than(shortest) if each.length < runs.samples]
        rails = [rail.stress_mpa for end in (self._highest, self._lowest) if (rail := end.rail()) and rail.stress_mpa]
        at_rails = {
            each for each in stretches if any(math.isclose(each.stress_mpa, rail, rel_tol=1e-6) for rail in rails)
        }
        # A gauge that returns to its extreme again and again is clipped.
        clipped = {each for each in at_rails if each.length < long} if len(at_rails) > 2 else set()
        resolution = self._resolution
        frozen = [each for each in stretches if each not in clipped and not self._is_calm(each, resolution)]
        return [each._replace(gauge=self._name, is_held=self._is_reading(each.stress_mpa)) for each in frozen]

    def _is_reading(self, stress_mpa: float) -> bool:
        """A gauge that breaks goes to zero, or to an end of its range."""
        return stress_mpa != 0 and bool(-self._lowest.levels[0] < np.float32(stress_mpa) < self._highest.levels[0])

    def _is_calm(self, stretch: Stretch, resolution_mpa: float) -> bool:
        """A coarse gauge rests at its mean when the waves are smaller than its steps."""
        if self._runs.share_repeated < _COARSE_SHARE:
            return False
        whole_span_mpa = self._highest.levels[0] + self._lowest.levels[0]
        faded_mpa = max(_FADED_STEPS * resolution_mpa, _FADED_SHARE * whole_span_mpa)
        if self._activity.span_beside(stretch.start, stretch.length) <= faded_mpa:
            return True
        mean_mpa = self._total_mpa / self._runs.samples
        is_short = stretch.length < LONG_SHARE * self._runs.samples
        return is_short and abs(stretch.stress_mpa - mean_mpa) <= resolution_mpa

    def notices(self) -> list[Notice]:
        samples = self._runs.samples
        if self._highest.levels.size == 1 and samples >= SHORTEST_FROZEN:
            return [danger("gauge_flat", f"Column {self._name!r} never changes. The gauge is dead or not connected.")]
        return [*self._clipping(), *self._lull(), *self._spikes()]

    def _clipping(self) -> list[Notice]:
        notices = []
        for rail in filter(None, (self._highest.rail(), self._lowest.rail())):
            message = (
                f"Column {self._name!r} looks clipped at {rail.stress_mpa + 0:.5g} MPa: {rail.samples:,} samples have "
                f"that value, the first in row {rail.row}. The largest cycles, which do "
                "most of the damage, are cut short."
            )
            # A load that only pulls rests at zero.
            is_rest = rail.stress_mpa == 0
            notices.append(
                caution("gauge_clipped", message, row=rail.row)
                if is_rest
                else danger("gauge_clipped", message, row=rail.row)
            )
        return notices

    def _lull(self) -> list[Notice]:
        lull = self._activity.lull(LONG_SHARE, self._resolution)
        if lull is None:
            return []
        message = (
            f"Column {self._name!r} all but stops from about row {lull.first_row}, for {lull.share:.0%} of the record, "
            f"in which it moves by no more than about {lull.span_mpa:.2g} MPa. That time is counted as calm. If the "
            "gauge was dead or loose, cut it from the record."
        )
        return [caution("gauge_quiet", message, row=lull.first_row)]

    def _spikes(self) -> list[Notice]:
        notices = []
        for end, other in ((self._highest, self._lowest), (self._lowest, self._highest)):
            if spikes := end.spikes(other, self._total_mpa, self._runs.samples, self._resolution):
                message = (
                    f"Column {self._name!r} has lone spikes far outside its other values: {spikes.samples}, the "
                    f"largest of {spikes.stress_mpa:.5g} MPa in row {spikes.row}. They are counted. If they are "
                    "faults, blank them and set skip_gaps."
                )
                notices.append(caution("gauge_spike", message, row=spikes.row))
        return notices


def frozen_notice(stretches: Sequence[Stretch], samples: int, skipped: bool) -> Notice:
    """What was done with the frozen stretches of a record that had `samples` with them."""
    longest = max(stretches, key=lambda stretch: stretch.length)
    share = sum(stretch.length for stretch in stretches if stretch.gauge == longest.gauge) / samples
    found = (
        f"Column {longest.gauge!r} stays at one value for {100 * share:.3g} % of the record, longest at "
        f"{longest.stress_mpa:.5g} MPa in rows {longest.first_row} to {longest.last_row}."
    )
    if not skipped:
        message = f"{found} That time is counted as calm, as keep_flat says. If the gauge was dead, damage is missing."
        return caution("gauge_frozen", message, row=longest.first_row)
    message = f"{found} It is taken as frozen or dead, and that time is skipped. The rest may not be typical."
    if share < _HARMLESS_SHARE:
        return caution("gauge_frozen", message, row=longest.first_row)
    return danger("gauge_frozen", message, row=longest.first_row)
