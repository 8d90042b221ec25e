"""Bayesian updating: the lives of the weld that is there now, given what was seen of it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray
from genrbi.inspection.findings import PastInspection
from genrbi.planning.deterioration import Deterioration, refined, with_dependent_misses
from genrbi.planning.engine import TINY, advance, annual_probability, observe, observe_size, without_empty_rows
from genrbi.planning.lives import Lives
from genrbi.planning.terms import Terms
from genrbi.planning.welds import Weld

# For a measured crack: how many times the curves and the failure times are multiplied, in turn, until converged.
_LEVELS = ((1, 4), (2, 8), (4, 16), (8, 32), (8, 96))
_MOST_LIVES = 1.5e7
_MOST_WORK = 3e8
_CONVERGED = 0.02
_BROAD = 6.0  # A size over its sizing error.
_BROAD_TIME_REFINEMENT = 2
_WITH_HALF_THE_CURVES = 0.1
_FINEST_SIZING = 0.02
_SURPRISING = 1e-4
_IMPOSSIBLE = 1e-18


class State(NamedTuple):
    """A weld's lives, on a clock from its origin. `model` has the curves that they lie on."""

    model: Deterioration
    weld: Weld
    lives: Lives
    notices: Sequence[Notice] = ()


def observe_inspection(model: Deterioration, lives: Lives, age: int, past: PastInspection) -> tuple[Lives, float]:
    """The lives given one inspection's outcome, and about the chance of that outcome."""
    checkpoint()
    no_indication = model.tables.no_indication(str(past.ndt))
    if past.outcome == "no_indication":
        return observe(lives, age, no_indication)
    lives, chance = observe(lives, age, np.maximum(1 - no_indication, 0))
    size = past.depth_mm or past.length_mm
    if size is None:
        return lives, chance
    sizes = model.tables.depth_mm() if past.depth_mm else model.tables.length_mm()
    # A crack longer than any that the model grows is taken as its longest: one that is about to break through.
    size = min(size, float(sizes[0].max()))
    lives, chance_of_size = observe_size(lives, age, sizes, size, max(past.size_std_mm, _FINEST_SIZING * size))
    return lives, chance * chance_of_size


def replay(model: Deterioration, lives: Lives, weld: Weld) -> tuple[Lives, list[float]]:
    """A new weld's lives given all of its findings, and about the chance of each."""
    chances = []
    for year, _, past in weld.findings:
        lives, chance = observe_inspection(model, lives, year - weld.origin, past)
        chances.append(chance)
    return lives, chances


def log_likelihood(state: State) -> float:
    """ln of the chance that a weld lasts to each of its findings and gives it, up to a constant."""
    model = state.model
    weld = state.weld
    if weld.is_through:
        return 0.0
    lives = model.lives(model.clock_from(weld.origin))
    total = 0.0
    for year, _, past in weld.findings:
        lasts = float(advance(lives)[year - weld.origin :].sum())
        lives, chance = observe_inspection(model, lives, year - weld.origin, past)
        total += math.log(max(lasts * chance, TINY))
    return total


def _surprises(weld: Weld, chances: Sequence[float], commissioned_year: int | None) -> Iterator[Notice]:
    for finding, chance in zip(weld.findings, chances, strict=True):
        if chance < _IMPOSSIBLE:
            fault = "cannot be reconciled with this hot spot's fatigue life and its earlier history"
            allowed = "an outcome that the model can give; assess this one apart"
            raise InputError.of(f"history[{finding.place}]", fault, allowed=allowed)
        if chance < _SURPRISING:
            message = (
                f"The outcome of {year_name(finding.year, commissioned_year)} had a chance of about {chance:.0e} under "
                "this hot spot's model. Its fatigue life may be wrong, or the flaw may not be a fatigue crack."
            )
            yield danger("surprising_outcome", message, field="history")


def _updated(model: Deterioration, weld: Weld, terms: Terms) -> State:
    checkpoint()
    model = with_dependent_misses(model, terms.inspection_correlation)
    prior = model.lives(model.clock_from(weld.origin))
    if not weld.findings:
        return State(model, weld, prior)
    lives, chances = replay(model, prior, weld)
    return State(model, weld, lives, list(_surprises(weld, chances, terms.commissioned_year)))


def _failed(model: Deterioration, weld: Weld) -> State:
    """A weld with a through crack has no life left: it fails in the year after it was last seen."""
    lives = model.lives(model.clock_from(weld.origin))
    mass = np.zeros_like(lives.mass)
    mass[lives.starts[weld.last_seen - weld.origin], 0] = 1
    return State(model, weld, lives.with_mass(mass))


def _agree(annual: FloatArray, coarser: FloatArray, tolerance: float) -> bool:
    """Years that the hot spot will hardly live to see do not count."""
    relevant = np.cumprod(1 - annual) > 1e-3
    return bool((np.abs(annual - coarser)[relevant] <= 1e-8 + tolerance * coarser[relevant]).all())


def _is_broad(weld: Weld) -> bool:
    crack, *others = (finding.inspection for finding in weld.cracks)
    return not others and (crack.depth_mm or crack.length_mm or 0) <= _BROAD * crack.size_std_mm


def _quickly(model: Deterioration, weld: Weld, terms: Terms) -> State | None:
    """The state after one broad measurement, if the usual curves resolve it. That spares a second calculation.

    Over the curves the rule is trapezoidal, so its error is about the fourth power of that with every other curve.
    """
    state = _updated(refined(model, 1, _BROAD_TIME_REFINEMENT), weld, terms)
    lives = without_empty_rows(state.lives)
    every_other = lives.with_mass(lives.mass[:, ::2])
    is_resolved = _agree(
        annual_probability(advance(lives)), annual_probability(advance(every_other)), _WITH_HALF_THE_CURVES
    )
    return state._replace(lives=lives) if is_resolved else None


def updated_state(model: Deterioration, weld: Weld, terms: Terms) -> State:
    """For a measured crack the model is refined until the answer settles, within a bound on the work."""
    if weld.is_through:
        return _failed(model, weld)
    if not weld.is_sized:
        return _updated(model, weld, terms)
    if model.denser is None and _is_broad(weld) and (quick := _quickly(model, weld, terms)):
        return quick
    curves = with_dependent_misses(model, terms.inspection_correlation).weight.size
    usual_size = 4 * (terms.service_life_years + 10) * curves
    passes = len(weld.findings) + terms.service_life_years - weld.last_seen
    most_lives = min(_MOST_LIVES, _MOST_WORK / passes)
    levels = [level for level in _LEVELS if usual_size * math.prod(level) <= most_lives]
    coarser = None
    for factor, refinement in levels or _LEVELS[:1]:
        state = _updated(refined(model, factor, refinement), weld, terms)
        annual = annual_probability(advance(state.lives))
        state = state._replace(lives=without_empty_rows(state.lives))
        if coarser is not None and _agree(annual, coarser, _CONVERGED):
            return state
        coarser = annual
    message = (
        "The measured sizes pin the crack down too tightly to integrate to 2 %, so an inspection may be planned too "
        "late. Check sizing_std_mm, and give repeated readings of one inspection as one."
    )
    return state._replace(notices=[*state.notices, danger("integration_coarse", message, field="history")])
