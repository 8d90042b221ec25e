"""What a crack showed about the stress outlasts its repair (docs/method.md, eq. 12).

The time scale's standard normal score is z = v + e. The stress's part v has the variance ρ, its share of the scatter,
and the weld's own part e has 1 − ρ. A repair draws a new e and keeps v. Both z and v are integrated on an even grid.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.numerics import TINY
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray, SingleArray
from genrbi.inspection.evidence import Observation, RenewalPeriod
from genrbi.physics.growth import row_of_share
from genrbi.planning.deterioration.model import Deterioration
from genrbi.planning.deterioration.time_scale import TabulatedScale, TimeScale, scores_of_edges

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
    """ℓ(z) of one weld's findings at the `SCORES`, up to a factor, and about the chance of each crack."""

    at_scores: FloatArray
    chances: dict[Observation, float]

    def given_shared_part(self, shared: FloatArray, own_variance: float) -> FloatArray:
        """∫ ℓ(z) φ(z − v; own variance) dz at each value v of the part of z that is `shared`: [value]."""
        return np.asarray(_normal(SCORES - shared[:, None], own_variance) @ self.at_scores)


def _normal(x: FloatArray, variance: float) -> FloatArray:
    """The normal density, up to a factor."""
    return np.asarray(np.exp(-(x**2) / (2 * variance)))


def _with_own_part(by_score: FloatArray, variance: float) -> FloatArray:
    """The convolution of a function on the `SCORES`, [score], with a normal density."""
    offsets = _STEP * np.arange(1 - SCORES.size, SCORES.size, dtype=float)
    return np.asarray(np.convolve(by_score, _normal(offsets, variance), mode="valid"))


def _along_curves(table: SingleArray, share_of_life: FloatArray) -> FloatArray:
    """A table read at each share of life: [cell, curve]."""
    last = table.shape[0] - 1
    position = row_of_share(share_of_life, last)
    row = np.minimum(position.astype(int), last - 1)
    return np.asarray(table[row] + (position - row)[:, None] * (table[row + 1] - table[row]))


def _log_likelihood(deterioration: Deterioration, seen: Observation, share_of_life: FloatArray) -> FloatArray:
    """ln of the chance of one observation: [cell, curve]."""
    checkpoint()
    missed = _along_curves(deterioration.tables.no_indication(seen.ndt), share_of_life)
    result = np.log(np.maximum(missed if seen.result == "clean" else 1 - missed, TINY))
    if size := seen.size:
        sizes = _along_curves(
            deterioration.tables.depth_mm() if seen.depth else deterioration.tables.length_mm(), share_of_life
        )
        measured = min(size.mm, float(sizes.max()))
        result -= ((sizes - measured) / max(size.std_mm, _FINEST_SIZING * measured)) ** 2 / 2
    return np.asarray(result)


def _log_of_sum(log_mass: FloatArray) -> float:
    largest = float(log_mass.max())
    return largest + math.log(np.exp(log_mass - largest).sum())


def _on_the_grid(scores: FloatArray, mass: FloatArray) -> FloatArray:
    """Each mass is shared between the two nearest of the `SCORES`. What is above them all has no weight."""
    position = np.maximum((scores.ravel() - SCORES[0]) / _STEP, 0)
    is_within = position < SCORES.size - 1
    below = position[is_within].astype(int)
    upper_part = (position[is_within] - below) * mass.ravel()[is_within]
    lower_part = mass.ravel()[is_within] - upper_part
    return np.asarray(np.bincount(below, lower_part, SCORES.size) + np.bincount(below + 1, upper_part, SCORES.size))


def scale_likelihood(deterioration: Deterioration, weld: RenewalPeriod) -> ScaleLikelihood:
    """ℓ(z) in eq. 12: the chance of all that was seen of a weld, if its time scale has the score z."""
    equivalent_time = deterioration.equivalent_time_from(weld.origin)
    in_service = [seen for seen in weld.observations if seen.year > weld.origin]
    through_year = next((seen.year for seen in in_service if seen.result == "through"), None)
    while_whole = [seen for seen in in_service if through_year is None or seen.year < through_year]
    last_whole = math.log(equivalent_time[while_whole[-1].year - weld.origin]) if while_whole else None

    # The edges of the cells, in ln life.
    if through_year is not None:
        found = math.log(equivalent_time[through_year - weld.origin])
        edges = found - _FAILED * (_EARLIEST_FAILURE if last_whole is None else found - last_whole)
    elif last_whole is not None:
        longest = deterioration.scale.location + 6 * deterioration.scale.scatter
        edges = last_whole + _SURVIVED * max(longest - last_whole, _LEAST_REACH)
    else:
        return ScaleLikelihood(np.ones(SCORES.size), {})
    life = np.exp((edges[1:] + edges[:-1]) / 2)
    edge_scores = deterioration.scale.score(edges[:, None] - deterioration.log_life)
    scores = (edge_scores[1:] + edge_scores[:-1]) / 2

    log_mass = np.log(np.maximum(np.diff(edge_scores, axis=0) * deterioration.weight, TINY))
    log_prior = -(scores**2) / 2
    chances = {}
    for seen in while_whole:
        before = log_mass
        log_mass = before + _log_likelihood(deterioration, seen, equivalent_time[seen.year - weld.origin] / life)
        if seen.result == "crack":
            chances[seen] = math.exp(_log_of_sum(log_mass + log_prior) - _log_of_sum(before + log_prior))
    at_scores = _on_the_grid(scores, np.exp(log_mass - log_mass.max()))
    return ScaleLikelihood(at_scores / max(at_scores.max(), TINY), chances)


def remembered_scale(deterioration: Deterioration, repaired: Sequence[ScaleLikelihood]) -> TimeScale:
    """Eq. 12: the time scale of the weld that follows those that were `repaired`, whose cause is still there.

    f(v | findings) ∝ φ(v; ρ) · Π ∫ ℓ(z) φ(z − v; 1 − ρ) dz, and the new weld's z is v plus a new e.
    """
    share = min(deterioration.stress_share(), 1 - _LEAST_SHARE) if repaired else 0.0
    if share < _LEAST_SHARE:
        return deterioration.scale
    log_stress = -(SCORES**2) / (2 * share)
    for likelihood in repaired:
        log_stress += np.log(np.maximum(_with_own_part(likelihood.at_scores, 1 - share), TINY))
    new_weld = _with_own_part(np.exp(log_stress - log_stress.max()), 1 - share)
    new_weld /= new_weld.sum()

    standard = scores_of_edges(new_weld)
    edges = SCORES[:-1] + _STEP / 2

    def log_scale(score: FloatArray) -> FloatArray:
        # A crack is never good news: no quantile of the life is longer than that of a weld with no past.
        return deterioration.scale.at(np.minimum(np.interp(score, standard, edges), score))

    return TabulatedScale.of([log_scale])
