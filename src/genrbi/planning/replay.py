"""Bayesian updating on a history, and the engine from the current year on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import BoolArray, FloatArray
from genrbi.inspection.findings import PastInspection
from genrbi.inspection.repair import Repair
from genrbi.inspection.timeline import Finding, Timeline
from genrbi.planning.deterioration import Deterioration, Refined, prior_lives
from genrbi.planning.engine import Branch, Quadrature, no_year, observe, observe_size
from genrbi.planning.lives import Lives, steady_clock
from genrbi.planning.policies import given_plan
from genrbi.planning.terms import Terms

# For a measured crack: how many times the curves and the failure times are multiplied, in turn, until converged.
_LEVELS = ((1, 4), (2, 8), (4, 16), (8, 32), (8, 96))
_MOST_LIVES = 1.5e7
_CONVERGED = 0.02
_FINEST_SIZING = 0.02
_SURPRISING = 1e-4
_IMPOSSIBLE = 1e-18


class Weld(NamedTuple):
    """The weld that is there now: the year in which it was made, and the findings that still tell of it."""

    origin: int
    findings: Sequence[Finding]

    @property
    def last_seen(self) -> int:
        return max([self.origin, *(finding.year for finding in self.findings)])

    @property
    def is_cracked(self) -> bool:
        return any(finding.inspection.outcome == "measured" for finding in self.findings)


def present_weld(findings: Sequence[Finding], repair: Repair) -> Weld:
    repairs = [place for place, finding in enumerate(findings) if finding.inspection.outcome == "repaired"]
    if not repairs:
        return Weld(0, findings)
    last = repairs[-1]
    if repair.renews:
        return Weld(findings[last].year, findings[last + 1 :])
    # As if nothing had been found: the crack that was measured is gone, and so is what it told.
    return Weld(
        0, [each for place, each in enumerate(findings) if place > last or each.inspection.outcome != "measured"]
    )


def observe_inspection(
    model: Deterioration, lives: Lives, age: int, past: PastInspection, *, indicated: bool
) -> tuple[Lives, float]:
    """The lives given one inspection's outcome, and about the chance of that outcome."""
    no_indication = model.no_indication(str(past.ndt))
    lives, chance = observe(lives, age, np.maximum(1 - no_indication, 0) if indicated else no_indication)
    if past.outcome != "measured" or not (past.depth_mm and past.sizing_std_mm):
        return lives, chance
    std = max(past.sizing_std_mm, _FINEST_SIZING * past.depth_mm)
    lives, chance_of_depth = observe_size(lives, age, model.depth_mm(), past.depth_mm, std)
    return lives, chance * chance_of_depth


def replay(model: Deterioration, lives: Lives, weld: Weld) -> tuple[Lives, list[float]]:
    """A new weld's lives given all of its findings, and about the chance of each."""
    chances = []
    for year, _, past in weld.findings:
        lives, chance = observe_inspection(model, lives, year - weld.origin, past, indicated=past.outcome == "measured")
        chances.append(chance)
    return lives, chances


@dataclass(frozen=True, eq=False)
class InService:
    """An engine for a hot spot with a past. Its arrays span the whole service life, with 0 for the past.

    `by_age` counts its years from the weld's origin. `model` is the one that it was made from, as refined.
    """

    by_age: Quadrature
    model: Deterioration
    weld: Weld
    current_year: int
    open_years: BoolArray
    notices: Sequence[Notice]

    def _since_last_seen(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> FloatArray:
        origin = self.weld.origin
        fields = np.zeros((4, self.open_years.size))
        fields[:, origin:] = self.by_age.follow(
            threshold, (allowed & self.open_years)[origin:], (forced & self.open_years)[origin:]
        )
        due = fields[0]
        due[due > 0] += origin
        return fields

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        branch = Branch(*self._since_last_seen(threshold, allowed, forced))
        branch.annual[: self.current_year] = 0
        branch.limited[: self.current_year] = 0
        return branch

    def past_probabilities(self) -> FloatArray:
        """The limited probability of each year up to now. It is 0 before the last inspection."""
        never = no_year(self.open_years.size)
        return Branch(*self._since_last_seen(math.inf, never, never)).limited[: self.current_year]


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


def _open_years(weld: Weld, terms: Terms) -> BoolArray:
    now = terms.current_year
    open_years = np.arange(1, terms.service_life_years + 1) >= max(now, weld.origin + 1)
    # Looking again at once, in the same way or at a known crack, would only seem to lower the risk.
    for year, _, past in weld.findings:
        if year == now > 0 and (past.outcome == "measured" or past.ndt == terms.ndt):
            open_years[now - 1] = False
    return open_years


def _updated(model: Deterioration, weld: Weld, terms: Terms) -> InService:
    prior = prior_lives(model, steady_clock(terms.service_life_years - weld.origin))
    lives, chances = replay(model, prior, weld)
    notices = list(_surprises(weld, chances, terms.commissioned_year))
    by_age = Quadrature(lives, model.no_indication(terms.ndt), terms.cumulative, weld.last_seen - weld.origin)
    return InService(by_age, model, weld, terms.current_year, _open_years(weld, terms), notices)


def _agree(annual: FloatArray, coarser: FloatArray) -> bool:
    """Years that the hot spot will hardly live to see do not count."""
    relevant = np.cumprod(1 - annual) > 1e-3
    return bool(np.allclose(annual[relevant], coarser[relevant], rtol=_CONVERGED, atol=1e-8))


def in_service_engine(model: Deterioration, terms: Terms, timeline: Timeline) -> InService:
    """The engine from the current year on. For a measured crack the model is refined until the answer settles."""
    weld = present_weld(timeline.findings, terms.repair)
    if not weld.is_cracked:
        return _updated(model, weld, terms)
    usual_size = 4 * (terms.service_life_years + 10) * model.weight.size
    coarser = None
    for factor, refinement in (level for level in _LEVELS if usual_size * math.prod(level) <= _MOST_LIVES):
        engine = _updated(Refined(model, factor, refinement), weld, terms)
        annual = given_plan(engine, ()).annual
        if coarser is not None and _agree(annual, coarser):
            return engine
        coarser = annual
    message = "The measured depths pin the crack down too tightly to integrate to 2 %. Check sizing_std_mm."
    return replace(engine, notices=[*engine.notices, caution("integration_coarse", message, field="history")])
