"""A hot spot whose clock is itself random, as when its coating fails at an unknown time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray
from genrbi.inspection.evidence import Weld
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.engine import TINY, Engine
from genrbi.planning.engines import Case, Checks
from genrbi.planning.integration import IntegratedCase, IntegratedEngines
from genrbi.planning.policies import given_plan
from genrbi.planning.replay import log_likelihood
from genrbi.planning.stepwise import Stepwise
from genrbi.planning.terms import Terms


class RandomClock(NamedTuple):
    """Each of the `clocks` has a probability."""

    clocks: Sequence[FloatArray]
    weights: FloatArray


@dataclass(frozen=True, eq=False)
class _MixedBelief:
    """`mass` is the chance of each part, of no repair in the `years`, and of failing in each year: [part, year − 1]."""

    engines: Sequence[Engine]
    weights: FloatArray
    years: tuple[int, ...]
    mass: FloatArray

    @classmethod
    def after(cls, engines: Sequence[Engine], weights: FloatArray, years: tuple[int, ...]) -> "_MixedBelief":
        branches = [given_plan(engine, years) for engine in engines]
        annual = np.array([branch.annual for branch in branches])
        unrepaired = 1 - np.array([branch.repair for branch in branches])
        on_branch = np.cumprod((1 - annual) * unrepaired, axis=1)
        at_start = np.hstack((np.ones((len(engines), 1)), on_branch))
        failing = at_start * np.hstack((annual, np.ones((len(engines), 1))))
        return cls(engines, weights, years, weights[:, None] * failing)

    def failing(self) -> FloatArray:
        return np.asarray(self.mass.sum(axis=0))

    def unrepaired(self, year: int) -> tuple["_MixedBelief", float]:
        later = self.after(self.engines, self.weights, (*self.years, year))
        return later, float(later.mass[:, year:].sum() / max(self.mass[:, year:].sum(), TINY))


class _MixedCase(NamedTuple):
    parts: Sequence[IntegratedCase]
    weights: FloatArray
    weld: Weld
    terms: Terms

    def by_age(self, checks: Checks) -> Engine:
        weld = self.weld
        belief = _MixedBelief.after([part.by_age(checks) for part in self.parts], self.weights, ())
        years = self.terms.service_life_years - weld.origin
        return Stepwise(belief, years, self.terms.cumulative, weld.last_seen - weld.origin)


def _mixed(parts: Sequence[Case], priors: Sequence[float], terms: Terms) -> _MixedCase:
    """The findings of the present weld tell which clock it is on, by Bayes' rule."""
    cases = [part for part in parts if isinstance(part, IntegratedCase)]
    log_weights = np.array([math.log(prior) + log_likelihood(c.state) for c, prior in zip(cases, priors, strict=True)])
    weights = np.exp(log_weights - log_weights.max())
    return _MixedCase(cases, weights / weights.sum(), cases[0].weld, terms)


class MixedEngines(IntegratedEngines):
    """The model's own clock is a typical one. It serves for notices, and for the cost of renewed welds."""

    def __init__(
        self, model: Deterioration, terms: Terms, alternatives: Mapping[str, Deterioration] | None, random: RandomClock
    ) -> None:
        super().__init__(model, terms, alternatives)
        parts = []
        priors = []
        for clock, weight in zip(*random, strict=True):
            others = {name: each._replace(clock=clock) for name, each in (alternatives or {}).items()}
            try:
                cases = IntegratedEngines(model._replace(clock=clock), terms, others).cases
            except InputError:
                continue  # The history rules this clock out.
            if len(cases) == len(self.cases):
                parts.append(cases)
                priors.append(weight)
        if parts:
            self.cases = [_mixed(of_reading, priors, terms) for of_reading in zip(*parts, strict=True)]
