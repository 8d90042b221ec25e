"""What a crack showed about the stress outlasts its repair.

The time scale's standard normal score is z = √ρ·u + √(1 − ρ)·e, where ρ is the stress's share of the scatter. A repair
draws a new e and keeps u. Each weld's findings update z by Bayes' rule, and u follows by regression on it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray, SingleArray
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION
from genrbi.inspection.timeline import Finding
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.engine import TINY
from genrbi.planning.time_scale import TimeScale
from genrbi.planning.welds import Weld

# Cells in ln(life / age at the repair). They are finest near 0, where a deep crack puts the life.
_SURVIVED = 12 * np.linspace(0, 1, 301) ** 3
_FAILED = np.linspace(1, 0, 101)
_EARLIEST_FAILURE = 6.0
_FINEST_SIZING = 0.05
_RELEVANT_SCORE = 4.5


class Score(NamedTuple):
    """A normal distribution."""

    mean: float = 0.0
    variance: float = 1.0


def _along_curves(table: SingleArray, share_of_life: FloatArray) -> FloatArray:
    """A table read at each share of life: [cell, curve]."""
    last = table.shape[0] - 1
    position = last * np.sqrt(np.maximum(1 - share_of_life, 0))
    row = np.minimum(position.astype(int), last - 1)
    return np.asarray(table[row] + (position - row)[:, None] * (table[row + 1] - table[row]))


def _log_likelihood(model: Deterioration, finding: Finding, share_of_life: FloatArray) -> FloatArray | float:
    checkpoint()
    past = finding.inspection
    if past.ndt == FLOODED_MEMBER_DETECTION:
        return 0.0
    missed = _along_curves(model.tables.no_indication(str(past.ndt)), share_of_life)
    result = np.log(np.maximum(missed if past.outcome == "no_indication" else 1 - missed, TINY))
    if size := past.depth_mm or past.length_mm:
        sizes = _along_curves(model.tables.depth_mm() if past.depth_mm else model.tables.length_mm(), share_of_life)
        measured = min(size, float(sizes.max()))
        result -= ((sizes - measured) / max(past.size_std_mm, _FINEST_SIZING * size)) ** 2 / 2
    return np.asarray(result)


def _informative(weld: Weld) -> tuple[list[Finding], Finding | None]:
    """The findings before any through crack, and that crack. One that was measured and then repaired was found once."""
    findings = list(weld.findings)
    repair = findings[-1]
    is_found_already = any(crack.year == repair.year for crack in weld.cracks)
    if is_found_already and (weld.is_sized or not (repair.inspection.depth_mm or repair.inspection.length_mm)):
        findings.pop()
    for place, finding in enumerate(findings):
        is_flooded = finding.inspection.is_repair and finding.inspection.ndt == FLOODED_MEMBER_DETECTION
        if finding.inspection.is_through or is_flooded:
            return [each for each in findings[:place] if each.year < finding.year], finding
    return findings, None


def _posterior(model: Deterioration, weld: Weld, prior: Score) -> Score:
    """The distribution of z, given all that was seen of a weld up to its repair."""
    clock = model.clock_from(weld.origin)
    findings, through = _informative(weld)
    findings = [finding for finding in findings if finding.year > weld.origin]
    last_whole = clock[findings[-1].year - weld.origin] if findings else 0.0
    if through and through.year > weld.origin:
        found = math.log(clock[through.year - weld.origin])
        edges = found - _FAILED * (found - math.log(last_whole) if last_whole else _EARLIEST_FAILURE)
    elif findings:
        edges = math.log(last_whole) + _SURVIVED
    else:
        return prior
    life = np.exp((edges[1:] + edges[:-1]) / 2)
    edge_scores = model.scale.score(edges[:, None] - model.log_life)
    scores = (edge_scores[1:] + edge_scores[:-1]) / 2
    log_mass = np.log(np.maximum(np.diff(edge_scores, axis=0) * model.weight, TINY))
    log_mass -= (scores - prior.mean) ** 2 / (2 * prior.variance)
    for finding in findings:
        log_mass += _log_likelihood(model, finding, clock[finding.year - weld.origin] / life)
    mass = np.exp(log_mass - log_mass.max())
    mean = float(np.average(scores, weights=mass))
    return Score(mean, float(np.average((scores - mean) ** 2, weights=mass)))


def remembered_scale(model: Deterioration, repaired: Sequence[Weld]) -> TimeScale:
    """The time scale of the weld that follows those that were `repaired`."""
    if repaired[-1].findings[-1].inspection.cause_removed:
        return model.scale
    share = model.stress_share()
    loading = math.sqrt(share)

    def of_a_new_weld(stress: Score) -> Score:
        return Score(loading * stress.mean, share * stress.variance + 1 - share)

    stress = Score()
    for weld in repaired:
        if weld.findings[-1].inspection.cause_removed:
            stress = Score()
            continue
        before = of_a_new_weld(stress)
        after = _posterior(model, weld, before)
        gain = loading * stress.variance / before.variance
        stress = Score(
            stress.mean + gain * (after.mean - before.mean),
            stress.variance + gain**2 * (after.variance - before.variance),
        )
    if stress == Score():
        return model.scale
    # A crack is never good news: down to the scores that thresholds turn on, no life is longer than a new weld's.
    score = of_a_new_weld(stress)
    mean = min(score.mean, 0.0)
    return model.scale.given(mean, max(math.sqrt(score.variance), 1 + mean / _RELEVANT_SCORE))
