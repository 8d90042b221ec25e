"""A weld whose loading is itself random, as when its coating fails at an unknown time. Each outcome is a part."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray
from genrbi.planning.deterioration.model import Deterioration
from genrbi.planning.reliability.engines import BeliefEngine, Engine, given_plan
from genrbi.planning.terms.settings import InspectionRules, PlanSettings
from genrbi.planning.updating.hot_spot_model import Posterior
from genrbi.planning.updating.posterior import QuadraturePosterior, log_likelihood
from genrbi.planning.updating.quadrature_model import QuadratureModel


class _MixedBelief(NamedTuple):
    """`mass` is the chance of each part, of no repair in the `years`, and of failing in each year: [part, year − 1]."""

    engines: Sequence[Engine]
    weights: FloatArray
    years: tuple[int, ...]
    mass: FloatArray

    @classmethod
    def after(cls, engines: Sequence[Engine], weights: FloatArray, years: tuple[int, ...]) -> "_MixedBelief":
        branches = [given_plan(engine, years) for engine in engines]
        annual_pf = np.array([branch.annual_pf for branch in branches])
        unrepaired = 1 - np.array([branch.repair_probability for branch in branches])
        certain = np.ones((len(engines), 1))
        on_branch = np.hstack((certain, np.cumprod((1 - annual_pf) * unrepaired, axis=1)))
        pmf = on_branch * np.hstack((annual_pf, certain))
        return cls(engines, weights, years, weights[:, None] * pmf)

    def failure_time_pmf(self) -> FloatArray:
        return np.asarray(self.mass.sum(axis=0))

    def given_no_repair(self, year: int) -> tuple["_MixedBelief", float]:
        later = self.after(self.engines, self.weights, (*self.years, year))
        return later, float(later.mass[:, year:].sum() / max(self.mass[:, year:].sum(), TINY))


def _log_likelihood(part: QuadraturePosterior) -> float:
    model = part.deterioration
    return log_likelihood(model.tables, model.failure_times(part.period.origin), part.period)


class MixedPosterior:
    """The findings of the present weld tell which outcome it has: Bayes' rule takes the `priors` to the `weights`."""

    def __init__(self, posteriors: Sequence[Posterior], priors: Sequence[float]) -> None:
        self.parts = [part for part in posteriors if isinstance(part, QuadraturePosterior)]
        self.period = self.parts[0].period
        self.priors = priors
        log_weights = np.log(priors) + [_log_likelihood(part) for part in self.parts]
        weights = np.exp(log_weights - log_weights.max())
        self.weights = weights / weights.sum()

    def by_age(self, rules: InspectionRules, settings: PlanSettings) -> Engine:
        belief = _MixedBelief.after([part.by_age(rules, settings) for part in self.parts], self.weights, ())
        years = settings.service_life_years - self.period.origin
        return BeliefEngine(belief, years, settings.cumulative, self.period.age_last_seen)


def with_random_loading(
    typical: Deterioration,
    settings: PlanSettings,
    alternatives: Mapping[str, Deterioration],
    outcomes: Iterable[tuple[FloatArray, float]],
) -> QuadratureModel:
    """Each outcome is an equivalent time and its probability. The `typical` one gives notices, and prices new welds."""
    model = QuadratureModel(typical, settings, alternatives)
    parts = []
    priors = []
    for equivalent_time, probability in outcomes:
        others = {name: each._replace(equivalent_time=equivalent_time) for name, each in alternatives.items()}
        try:
            part = QuadratureModel(typical._replace(equivalent_time=equivalent_time), settings, others)
        except InputError:
            continue  # The history rules this outcome out.
        if len(part.posteriors) == len(model.posteriors):
            parts.append(part.posteriors)
            priors.append(probability)
    if parts:
        model.posteriors = [MixedPosterior(alike, priors) for alike in zip(*parts, strict=True)]
    return model
