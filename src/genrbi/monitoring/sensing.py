"""The stress at a hot spot from gauges elsewhere, and its quality (Li and Brennan 2024, eq. 5 to 8)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genrbi._core.blas import one_blas_thread
from genrbi._core.errors import InputError, TooLargeError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray
from genrbi.monitoring.counting import CycleCounter
from genrbi.monitoring.cycles import LARGEST_RATIO, Cycles, GaugeQuality, Sensing
from genrbi.monitoring.expansion import (
    WORST_CONDITION,
    condition_number,
    expansion_weights,
    leave_one_out_weights,
    misfit,
)

UNCHECKED_COV = 0.3
MOST_GAUGES = 100
_LEVELS = (np.arange(20) + 0.5) / 20
_SOUND_COD = 0.98
_FAULTY_MISFIT = 5


@dataclass(frozen=True, eq=False)
class ModeShapes:
    """The stress in each mode at gauges and hot spots: `values` is [location, mode].

    `other_columns` are those of the table that were not taken for modes. `guessed_encoding` is its code page, if
    that had to be guessed.
    """

    locations: tuple[str, ...]
    modes: tuple[str, ...]
    values: FloatArray
    other_columns: tuple[str, ...] = ()
    guessed_encoding: str | None = None


def range_ratio(measured: Cycles, predicted: Cycles) -> tuple[float, float]:
    """Bias and CoV (eq. 7 and 8), of the two ranges that are exceeded equally often.

    The paper leaves its bins open. Here each holds a twentieth of the measured Σ count × range³, so that the
    many small cycles of noise do not outvote those that do the damage.
    """
    if not (measured.counts.size and predicted.counts.size):
        return (LARGEST_RATIO if measured.counts.size else 1 / LARGEST_RATIO if predicted.counts.size else 1), 0
    ranges = measured.ranges_mpa[::-1]
    counts = measured.counts[::-1]
    damage = np.cumsum(np.r_[0, counts * ranges**3])
    exceeded = np.interp(_LEVELS * damage[-1], damage, np.cumsum(np.r_[0, counts]))
    actual, virtual = (
        np.r_[cycles.ranges_mpa[::-1], 1e-30][np.searchsorted(np.cumsum(cycles.counts[::-1]), exceeded)]
        for cycles in (measured, predicted)
    )
    ratios = np.clip(actual / virtual, 1 / LARGEST_RATIO, LARGEST_RATIO)
    return float(ratios.mean()), float(ratios.std() / ratios.mean())


class VirtualSensor:
    """Expands a record piece by piece, and meanwhile predicts each gauge from the others."""

    def __init__(self, table: ModeShapes, gauges: Sequence[str], hot_spot: str) -> None:
        if len(gauges) > MOST_GAUGES:
            raise TooLargeError.of("record", "has too many gauges", len(gauges), f"up to {MOST_GAUGES}")
        values = table.values[[table.locations.index(name) for name in (*gauges, hot_spot)]]
        # A mode's scale is arbitrary, and must not decide the condition number.
        largest = np.abs(values).max(axis=0)
        values = values / np.where(largest > 0, largest, 1)
        self._shapes = values[:-1]
        self._gauges = gauges
        self._hot_spot = hot_spot
        self._modes = table.modes
        self._condition = condition_number(self._shapes)
        if self._condition > WORST_CONDITION:
            fault = (
                f"are ill-conditioned: {len(gauges)} gauges cannot tell these {len(table.modes)} modes apart "
                f"(condition number {self._condition:.3g})"
            )
            allowed = f"a condition number up to {WORST_CONDITION}; add gauges, or choose fewer modes with use_modes"
            raise InputError.of("modes", fault, ", ".join(table.modes), allowed)
        self.weights = expansion_weights(self._shapes, values[-1])
        self._left_out = leave_one_out_weights(self._shapes)
        self._counters = {gauge: (CycleCounter(exact=False), CycleCounter(exact=False)) for gauge in self._left_out}
        self._samples = 0
        self._origin = np.zeros(len(gauges))
        self._sums = np.zeros(len(gauges))
        self._products = np.zeros((len(gauges), len(gauges)))

    @one_blas_thread()
    def add(self, stress_mpa: FloatArray) -> FloatArray:
        """The hot spot's stresses for the next samples of the gauges, [sample, gauge]."""
        if len(stress_mpa) and not self._samples:
            self._origin = stress_mpa[0].copy()
        shifted = stress_mpa - self._origin
        self._samples += len(shifted)
        self._sums += shifted.sum(axis=0)
        self._products += shifted.T @ shifted
        for gauge, (measured, predicted) in self._counters.items():
            measured.add(stress_mpa[:, gauge])
            predicted.add(stress_mpa @ self._left_out[gauge])
        return stress_mpa @ self.weights

    def quality(self) -> tuple[Sensing, list[Notice]]:
        """The figures, and notices. Means are taken out: a gauge's zero has no bearing on its ranges."""
        mean = self._sums / max(self._samples, 1)
        covariance = self._products / max(self._samples, 1) - np.outer(mean, mean)
        figures = [self._figures(gauge, covariance) for gauge in range(len(self._gauges))]
        faulty = self._faulty(figures, covariance)
        bias, cov = self._pooled(figures, covariance)
        checked = all(gauge.bias is not None for gauge in figures)
        notices = []
        for name in (self._gauges[gauge] for gauge in sorted(faulty)):
            message = (
                f"Gauge {name} looks faulty: it disagrees with the other gauges. It is still in use; "
                f"set exclude to {name} to leave it out."
            )
            notices.append(danger("gauge_faulty", message))
        if not checked:
            names = ", ".join(gauge.name for gauge in figures if gauge.bias is None)
            message = (
                f"The quality of virtual sensing is unchecked: no spare gauge can stand in for {names}. "
                f"A CoV of at least {UNCHECKED_COV} is allowed for it."
            )
            notices.append(caution("sensing_unchecked", message))
        sensing = Sensing(
            bias=bias,
            cov=cov if checked else max(cov, UNCHECKED_COV),
            checked=checked,
            gauges=tuple(each.model_copy(update={"faulty": i in faulty}) for i, each in enumerate(figures)),
            hot_spot=self._hot_spot,
            modes=self._modes,
            condition_number=self._condition,
        )
        return sensing, notices

    def _figures(self, gauge: int, covariance: FloatArray) -> GaugeQuality:
        if gauge not in self._left_out:
            return GaugeQuality(name=self._gauges[gauge])
        weights = self._left_out[gauge]
        uu = covariance[gauge, gauge]
        uv = covariance[gauge] @ weights
        vv = weights @ covariance @ weights
        bias, cov = range_ratio(*(counter.cycles() for counter in self._counters[gauge]))
        trac = min(uv**2 / (uu * vv), 1) if min(uu, vv) > 1e-20 else 0
        cod = min(1 - (uu - 2 * uv + vv) / uu, 1) if uu > 1e-20 else None
        return GaugeQuality(name=self._gauges[gauge], trac=trac, cod=cod, bias=bias, cov=cov)

    def _faulty(self, figures: list[GaugeQuality], covariance: FloatArray) -> set[int]:
        """A bad gauge spoils the predictions of the good ones too. It is the one without which the rest agree."""
        variances = np.diag(covariance)
        faulty = set(np.flatnonzero(variances < 1e-12 * variances.max()).tolist())
        if self._left_out and len(figures) >= len(self._modes) + 2:
            rest, gauge = min((misfit(self._shapes, covariance, gauge), gauge) for gauge in self._left_out)
            cod = figures[gauge].cod
            if cod is not None and cod < _SOUND_COD and _FAULTY_MISFIT * rest < misfit(self._shapes, covariance):
                faulty.add(gauge)
        return faulty

    def _pooled(self, figures: list[GaugeQuality], covariance: FloatArray) -> tuple[float, float]:
        """The gauges' ratios as one population, weighted by variance. Their differences count as scatter."""
        rows = [
            (max(covariance[i, i], weights @ covariance @ weights, 1e-30), math.log(bias), figures[i].cov)
            for i, weights in self._left_out.items()
            if (bias := figures[i].bias)
        ]
        if not rows:
            return 1, 0
        variances, logs, covs = np.array(rows).T
        centre = np.average(logs, weights=variances)
        spread = np.average((logs - centre) ** 2 + covs**2, weights=variances)
        return min(max(math.exp(centre), 1 / LARGEST_RATIO), LARGEST_RATIO), math.sqrt(spread)
