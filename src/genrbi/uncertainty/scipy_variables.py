"""Any continuous distribution of scipy.stats, with its parameters by their names there."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.numerics import interpolate, special
from genrbi._core.types import FloatArray
from genrbi.uncertainty.joint import summary
from genrbi.uncertainty.variables import DISTRIBUTIONS

_SEARCHED = ("ksone", "kstwo")  # They have a quantile function of their own, but it too is a search.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_FIRST_EDGES = np.sinh(np.linspace(-5.5, 5.5, 89))
_TABLE_REACH = 9.0
_SCORE_STEP = 0.02
_HALVINGS = 40
_SETTLED = 1e-9
_MOST_CELLS = 10_000
_LOST_PROBABILITY = 1e-6
_NOTICEABLE = 0.05


def _unbounded(low: float, high: float) -> tuple[Callable[[FloatArray], Any], Callable[[FloatArray], Any]]:
    """x(t), which spans the support as t spans all numbers, and dx/dt."""
    if math.isfinite(low) and math.isfinite(high):
        span = high - low
        return lambda t: low + span * special.expit(t), lambda t: span * special.expit(t) * special.expit(-t)
    if math.isfinite(low):
        return lambda t: low + np.exp(t), np.exp
    if math.isfinite(high):
        return lambda t: high - np.exp(-t), lambda t: np.exp(-t)
    return np.sinh, np.cosh


def _tabulated(standard: Any) -> Callable[[FloatArray], FloatArray] | None:
    """Values by normal score, from integrals of the density. None unless those settle, and add up to 1.

    Each tail is summed from its own end, so that a small probability keeps its digits.
    """
    value, slope = _unbounded(*standard.support())

    def probabilities(starts: FloatArray, ends: FloatArray) -> FloatArray:
        half_widths = (ends - starts) / 2
        t = starts[:, None] + half_widths[:, None] * (_POINTS + 1)
        density = np.nan_to_num(standard.pdf(value(t)) * slope(t), posinf=0)
        return np.asarray(half_widths * (density @ _WEIGHTS))

    edges = _FIRST_EDGES
    cells = probabilities(edges[:-1], edges[1:])
    unsettled = np.zeros(cells.size, bool)
    for _ in range(_HALVINGS):
        below = np.append(0, cells.cumsum())
        above = np.append(cells[::-1].cumsum()[::-1], 0)
        scores = np.where(below < above, special.ndtri(below), -special.ndtri(above))
        scores = np.clip(scores, -_TABLE_REACH, _TABLE_REACH)
        coarse = np.flatnonzero(unsettled | (np.diff(scores) > _SCORE_STEP))
        if not coarse.size or cells.size > _MOST_CELLS:
            break
        middles = (edges[coarse] + edges[coarse + 1]) / 2
        left = probabilities(edges[coarse], middles)
        right = probabilities(middles, edges[coarse + 1])
        unsettled[coarse] = np.abs(left + right - cells[coarse]) > _SETTLED
        unsettled = np.insert(unsettled, coarse + 1, unsettled[coarse])
        cells[coarse] = left
        cells = np.insert(cells, coarse + 1, right)
        edges = np.insert(edges, coarse + 1, middles)
    if coarse.size or not abs(cells.sum() - 1) < _LOST_PROBABILITY:
        return None
    inside = np.abs(scores) < _TABLE_REACH
    scores, first = np.unique(scores[inside], return_index=True)
    t_at = interpolate.PchipInterpolator(scores, edges[inside][first])
    return lambda score: np.asarray(value(t_at(np.clip(score, scores[0], scores[-1]))))


def _refuse_doubtful_bounds(a: float, b: float, loc: float, scale: float, field: str) -> None:
    """scipy counts truncnorm's a and b in standard deviations from loc. People often mean them as values."""
    low = loc + a * scale
    high = loc + b * scale
    could_be_values = a <= loc <= b and (low, high) != (a, b)
    is_negative_for_a_positive_quantity = -math.inf < a < 0 < loc
    if could_be_values and not is_negative_for_a_positive_quantity:
        fault = f"has a and b, which scipy counts in standard deviations from loc, so it runs from {low:g} to {high:g}"
        allowed = (
            f"low and high in place of a and b: low = {a:g}, high = {b:g} if you meant values, "
            f"or low = {low:g}, high = {high:g} if you meant that range"
        )
        raise InputError.of(field, fault, allowed=allowed)


class ScipyVariable:
    """Where scipy would search for each quantile, which takes milliseconds, they come from a table."""

    def __init__(self, stated: Mapping[str, Any], field: str) -> None:
        from scipy import stats  # Slow to import.

        self.distribution = str(stated["distribution"])
        self._field = field
        family = vars(stats).get(self.distribution)
        if not isinstance(family, stats.rv_continuous):
            allowed = f"{', '.join(DISTRIBUTIONS[1:])}, or a continuous one of scipy.stats"
            raise InputError.of(f"{field}.distribution", "is not a distribution", self.distribution, allowed)
        allowed = ", ".join(filter(None, (family.shapes, "loc", "scale", "and any low and high")))
        wrong_parameters = InputError.of(field, f"has wrong parameters for {self.distribution}", allowed=allowed)
        try:
            shapes = {name: float(value) for name, value in stated.items() if name != "distribution"}
            self._loc = shapes.pop("loc", 0.0)
            self._scale = shapes.pop("scale", 1.0)
            self._standard = family(**shapes)
            is_valid = not np.isnan(self._standard.support()).any()
        except (TypeError, ValueError):
            is_valid = False
        if not (is_valid and math.isfinite(self._loc) and 0 < self._scale < math.inf):
            raise wrong_parameters
        if self.distribution == "truncnorm":
            _refuse_doubtful_bounds(shapes["a"], shapes["b"], self._loc, self._scale, field)
        # `_ppf` is scipy's documented way for a distribution to give a formula for its quantiles.
        is_searched = "_ppf" not in vars(type(family)) or self.distribution in _SEARCHED
        # A circular distribution has no ends in scipy, and its quantiles are those of one turn.
        one_turn = stats.vonmises_line(**shapes) if self.distribution == "vonmises" else self._standard
        with np.errstate(all="ignore"):
            self._table = _tabulated(one_turn) if is_searched else None
            if not np.isfinite(self.at(np.zeros(1))).all():
                raise wrong_parameters

    def at(self, score: FloatArray) -> FloatArray:
        if self._table:
            return self._loc + self._scale * self._table(score)
        tail = special.ndtr(-np.abs(score))
        is_lower = score < 0
        values = np.empty(score.shape)
        values[is_lower] = self._standard.ppf(tail[is_lower])
        values[~is_lower] = self._standard.isf(tail[~is_lower])
        return self._loc + self._scale * values

    def doubts(self) -> list[Notice]:
        """Where loc and scale may have been meant as the mean and standard deviation, or a bound as a value."""
        has_scaled_bounds = self.distribution.startswith("trunc") and self._scale != 1
        if not self._loc and not has_scaled_bounds:
            return []
        found = summary(self)
        if np.allclose([found.mean - self._loc, found.std - self._scale], 0, atol=_NOTICEABLE * self._scale):
            return []
        message = (
            f"scipy shifts {self.distribution} by loc and stretches it by scale, with any bounds that it has. That "
            f"gives a mean of {found.mean:.4g}, a standard deviation of {found.std:.4g} and a range of "
            f"{found.low:.4g} to {found.high:.4g}. Check that you meant those."
        )
        return [caution("parameters_are_scipys", message, field=self._field)]
