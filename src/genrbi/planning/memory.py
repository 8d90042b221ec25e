"""What a crack showed about the stress outlasts its repair.

The time scale's standard normal score is z = v + e. The stress's part v has the variance ρ, its share of the scatter,
and the weld's own part e has 1 − ρ. A repair draws a new e and keeps v. So, by Bayes' rule,

    p(v | findings) ∝ φ(v; ρ) · Π ∫ L(z) φ(z − v; 1 − ρ) dz,

with one factor for each repaired weld, whose findings have the likelihood L(z). It is integrated on an even grid.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.numerics import special
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray, SingleArray
from genrbi.inspection.evidence import Observation, Weld
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.engine import TINY
from genrbi.planning.time_scale import TabulatedScale, TimeScale

_STEP = 0.05
SCORES = _STEP * np.arange(-300, 161)
"""The grid of z, and of v."""

# Cells in ln(life / age when last seen whole). They are finest near 0, where a deep crack puts the life.
_SURVIVED = np.linspace(0, 1, 301) ** 3
_LEAST_REACH = 12.0
_FAILED = np.linspace(1, 0, 101)
_EARLIEST_FAILURE = 6.0
_FINEST_SIZING = 0.05
_LEAST_SHARE = 0.01


class ScaleLikelihood(NamedTuple):
    """L(z) of one weld's findings at the `SCORES`, up to a factor, and about the chance of each crack."""

    at_scores: FloatArray
    chances: dict[Observation, float]

    def given_shared_part(self, shared: FloatArray, own_variance: float) -> FloatArray:
        """∫ L(z) φ(z − v; own variance) dz at each value v of the part of z that is `shared`."""
        return np.asarray(_normal(SCORES - shared[:, None], own_variance) @ self.at_scores)


def _normal(x: FloatArray, variance: float) -> FloatArray:
    """The normal density, up to a factor."""
    return np.asarray(np.exp(-(x**2) / (2 * variance)))


def _with_own_part(by_score: FloatArray, variance: float) -> FloatArray:
    """The convolution of a function on the `SCORES` with a normal density."""
    offsets = _STEP * np.arange(1 - SCORES.size, SCORES.size, dtype=float)
    return np.asarray(np.convolve(by_score, _normal(offsets, variance), mode="valid"))


def _along_curves(table: SingleArray, share_of_life: FloatArray) -> FloatArray:
    """A table read at each share of life: [cell, curve]."""
    last = table.shape[0] - 1
    position = last * np.sqrt(np.maximum(1 - share_of_life, 0))
    row = np.minimum(position.astype(int), last - 1)
    return np.asarray(table[row] + (position - row)[:, None] * (table[row + 1] - table[row]))


def _log_likelihood(model: Deterioration, seen: Observation, share_of_life: FloatArray) -> FloatArray:
    """ln of the chance of one observation: [cell, curve]."""
    checkpoint()
    missed = _along_curves(model.tables.no_indication(seen.ndt), share_of_life)
    result = np.log(np.maximum(missed if seen.result == "clean" else 1 - missed, TINY))
    if size := seen.size:
        sizes = _along_curves(model.tables.depth_mm() if seen.depth else model.tables.length_mm(), share_of_life)
        measured = min(size.mm, float(sizes.max()))
        result -= ((sizes - measured) / max(size.std_mm, _FINEST_SIZING * measured)) ** 2 / 2
    return np.asarray(result)


def _on_the_grid(scores: FloatArray, mass: FloatArray) -> FloatArray:
    """Each mass is shared between the two nearest of the `SCORES`. What is above them all has no weight."""
    position = np.maximum((scores.ravel() - SCORES[0]) / _STEP, 0)
    is_within = position < SCORES.size - 1
    below = position[is_within].astype(int)
    upper_part = (position[is_within] - below) * mass.ravel()[is_within]
    lower_part = mass.ravel()[is_within] - upper_part
    return np.asarray(np.bincount(below, lower_part, SCORES.size) + np.bincount(below + 1, upper_part, SCORES.size))


def scale_likelihood(model: Deterioration, weld: Weld) -> ScaleLikelihood:
    """What a weld's findings say of its time scale."""
    clock = model.clock_from(weld.origin)
    in_service = [seen for seen in weld.observations if seen.year > weld.origin]
    through_year = next((seen.year for seen in in_service if seen.result == "through"), None)
    while_whole = [seen for seen in in_service if through_year is None or seen.year < through_year]
    last_whole = math.log(clock[while_whole[-1].year - weld.origin]) if while_whole else None

    # The edges of the cells, in ln life.
    if through_year is not None:
        found = math.log(clock[through_year - weld.origin])
        edges = found - _FAILED * (_EARLIEST_FAILURE if last_whole is None else found - last_whole)
    elif last_whole is not None:
        longest = model.scale.location + 6 * model.scale.scatter
        edges = last_whole + _SURVIVED * max(longest - last_whole, _LEAST_REACH)
    else:
        return ScaleLikelihood(np.ones(SCORES.size), {})
    life = np.exp((edges[1:] + edges[:-1]) / 2)
    edge_scores = model.scale.score(edges[:, None] - model.log_life)
    scores = (edge_scores[1:] + edge_scores[:-1]) / 2

    log_mass = np.log(np.maximum(np.diff(edge_scores, axis=0) * model.weight, TINY))
    log_prior = -(scores**2) / 2
    chances = {}
    for seen in while_whole:
        before = log_mass
        log_mass = before + _log_likelihood(model, seen, clock[seen.year - weld.origin] / life)
        if seen.result == "crack":
            chances[seen] = math.exp(special.logsumexp(log_mass + log_prior) - special.logsumexp(before + log_prior))
    at_scores = _on_the_grid(scores, np.exp(log_mass - log_mass.max()))
    return ScaleLikelihood(at_scores / max(at_scores.max(), TINY), chances)


def remembered_scale(model: Deterioration, repaired: Sequence[ScaleLikelihood]) -> TimeScale:
    """The time scale of the weld that follows those that were `repaired`, whose cause is still there."""
    share = min(model.stress_share(), 1 - _LEAST_SHARE) if repaired else 0.0
    if share < _LEAST_SHARE:
        return model.scale
    log_stress = -(SCORES**2) / (2 * share)
    for likelihood in repaired:
        log_stress += np.log(np.maximum(_with_own_part(likelihood.at_scores, 1 - share), TINY))
    new_weld = _with_own_part(np.exp(log_stress - log_stress.max()), 1 - share)
    new_weld /= new_weld.sum()

    # The standard normal score with the same probability below it as each edge of the grid's cells.
    below = new_weld.cumsum()[:-1]
    above = new_weld[::-1].cumsum()[::-1][1:]
    standard = np.where(below < 0.5, 1, -1) * special.ndtri(np.maximum(np.minimum(below, above), TINY))
    edges = SCORES[:-1] + _STEP / 2

    def log_scale(score: FloatArray) -> FloatArray:
        # A crack is never good news: no quantile of the life is longer than that of a weld with no past.
        return model.scale.at(np.minimum(np.interp(score, standard, edges), score))

    return TabulatedScale.of([log_scale])
