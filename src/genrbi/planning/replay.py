"""Bayesian updating: the lives of the weld that is there now, given what was seen of it."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray
from genrbi.inspection.evidence import Observation, Weld
from genrbi.planning.deterioration import Deterioration, refined, with_dependent_misses
from genrbi.planning.engine import TINY, advance, annual_probability, observe, observe_size, without_empty_rows
from genrbi.planning.lives import Lives
from genrbi.planning.terms import Terms

# For a measured crack: how many times the curves and the failure times are multiplied, in turn, until converged.
_LEVELS = ((1, 4), (2, 8), (4, 16), (8, 32), (8, 96))
_MOST_LIVES = 1.5e7
_MOST_WORK = 3e8
_CONVERGED = 0.02
_BROAD = 6.0  # A size over its sizing error.
_BROAD_TIME_REFINEMENT = 2
_WITH_HALF_THE_CURVES = 0.1
_FINEST_SIZING = 0.02
_IMPOSSIBLE = 1e-18

SURPRISING = 1e-4
"""A finding with less of a chance than this puts the model in doubt."""


class State(NamedTuple):
    """A weld's lives, on a clock from its origin. `model` has the curves that they lie on.

    `chances` has about the chance of each observation, given those before it.
    """

    model: Deterioration
    weld: Weld
    lives: Lives
    chances: Mapping[Observation, float] = MappingProxyType({})
    notices: Sequence[Notice] = ()
    has_failed: bool = False


class UnexplainedError(InputError):
    """An observation that no life of the model can give."""

    seen: Observation


def observe_inspection(model: Deterioration, lives: Lives, age: int, seen: Observation) -> tuple[Lives, float]:
    """The lives given one observation, and about its chance."""
    checkpoint()
    no_indication = model.tables.no_indication(seen.ndt)
    if seen.result == "clean":
        return observe(lives, age, no_indication)
    lives, chance = observe(lives, age, np.maximum(1 - no_indication, 0))
    if seen.size is None:
        return lives, chance
    sizes = model.tables.depth_mm() if seen.depth else model.tables.length_mm()
    measured = min(seen.size.mm, float(sizes[0].max()))
    std = max(seen.size.std_mm, _FINEST_SIZING * measured)
    lives, chance_of_size = observe_size(lives, age, sizes, measured, std)
    return lives, chance * chance_of_size


def replay(model: Deterioration, lives: Lives, weld: Weld) -> tuple[Lives, dict[Observation, float]]:
    """A new weld's lives given all that was seen of it, and about the chance of each observation."""
    chances = {}
    for seen in weld.observations:
        lives, chances[seen] = observe_inspection(model, lives, seen.year - weld.origin, seen)
    return lives, chances


def log_likelihood(state: State) -> float:
    """ln of the chance that a weld lasts to each of its observations and gives it, up to a constant."""
    model = state.model
    weld = state.weld
    if weld.is_through:
        return 0.0
    lives = model.lives(model.clock_from(weld.origin))
    total = 0.0
    for seen in weld.observations:
        age = seen.year - weld.origin
        lasts = float(advance(lives)[age:].sum())
        lives, chance = observe_inspection(model, lives, age, seen)
        total += math.log(max(lasts * chance, TINY))
    return total


def _updated(model: Deterioration, weld: Weld, terms: Terms) -> State:
    checkpoint()
    model = with_dependent_misses(model, terms.inspection_correlation)
    lives, chances = replay(model, model.lives(model.clock_from(weld.origin)), weld)
    for seen, chance in chances.items():
        if chance < _IMPOSSIBLE:
            fault = "cannot be reconciled with this hot spot's fatigue life and its earlier history"
            allowed = "an outcome that the model can give; assess this one apart"
            error = UnexplainedError.of(f"history[{seen.place}]", fault, allowed=allowed)
            error.seen = seen
            raise error
    return State(model, weld, lives, chances)


def failed_state(model: Deterioration, weld: Weld) -> State:
    """A weld with no life left: it fails in the year after it was last seen."""
    lives = model.lives(model.clock_from(weld.origin))
    mass = np.zeros_like(lives.mass)
    mass[lives.starts[weld.last_seen - weld.origin], 0] = 1
    return State(model, weld, lives.with_mass(mass), has_failed=True)


def _is_past_fracture(model: Deterioration, weld: Weld) -> bool:
    """Whether a crack is as large as the largest that lasts the extreme stress."""
    if model.to_the_wall is None or not weld.is_sized:
        return False
    deepest_mm = float(model.tables.depth_mm()[0].max())
    longest_mm = float(model.tables.length_mm()[0].max())
    return any(crack.size and crack.size.mm >= (deepest_mm if crack.depth else longest_mm) for crack in weld.cracks)


def _agree(annual: FloatArray, coarser: FloatArray, tolerance: float) -> bool:
    """Years that the hot spot will hardly live to see do not count."""
    relevant = np.cumprod(1 - annual) > 1e-3
    return bool((np.abs(annual - coarser)[relevant] <= 1e-8 + tolerance * coarser[relevant]).all())


def _is_broad(weld: Weld) -> bool:
    crack, *others = weld.cracks
    return not others and crack.size is not None and crack.size.mm <= _BROAD * crack.size.std_mm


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
    if weld.is_through or (terms.backstop and _is_past_fracture(model, weld)):
        return failed_state(model, weld)
    if not weld.is_sized:
        return _updated(model, weld, terms)
    if model.denser is None and _is_broad(weld) and (quick := _quickly(model, weld, terms)):
        return quick
    curves = with_dependent_misses(model, terms.inspection_correlation).weight.size
    usual_size = 4 * (terms.service_life_years + 10) * curves
    passes = len(weld.observations) + terms.service_life_years - weld.last_seen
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
    return state._replace(notices=[danger("integration_coarse", message, field="history")])
