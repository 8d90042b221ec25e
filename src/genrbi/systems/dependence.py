"""A hot spot's model split into what its group shares and what is its own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.numerics import TINY, normal_weights
from genrbi._core.types import FloatArray, SingleArray
from genrbi.inspection.flooding import Flooding
from genrbi.planning.deterioration.failure_times import (
    FailureTimeDistribution,
    failure_time_nodes,
    steady_equivalent_time,
)
from genrbi.planning.deterioration.member_severance import SeveranceBelief
from genrbi.planning.deterioration.model import Deterioration
from genrbi.planning.deterioration.time_scale import LognormalScale, TabulatedScale
from genrbi.planning.reliability.bayes import times_likelihood
from genrbi.planning.terms.settings import InspectionRule
from genrbi.planning.updating.posterior import given_history
from genrbi.planning.updating.quadrature_model import QuadratureModel
from genrbi.studies.model import Study
from genrbi.studies.quadrature import growth_curves, time_scale_parts
from genrbi.systems.common_factor import Projection, factor_nodes, normal_remainder, tabulated_remainder

Years = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class _Severance:
    """For flooded member detection: `share[s, t]` of the cracks that go through in year t sever the member in s."""

    share: FloatArray
    detection_probability: float
    dry_ages: list[int]

    @classmethod
    def of(cls, failure_times: FailureTimeDistribution, flooding: Flooding, dry_ages: list[int]) -> "_Severance":
        belief = SeveranceBelief.of(failure_times, flooding, ())
        in_year = belief.through_year[:, None] == np.arange(1, failure_times.years + 2)
        weights = in_year * np.maximum(belief.mass, TINY)[:, None]
        share = belief.severing.T @ weights / np.maximum(weights.sum(axis=0), TINY)
        return cls(share, flooding.detection_probability, dry_ages)

    def after_surveys(self, through: FloatArray, ages: list[int]) -> FloatArray:
        """From the mass that goes through in each year to the mass that is severed unseen: [year − 1, node]."""
        surveys = [*self.dry_ages, *ages]
        missed = (1 - self.detection_probability) ** (np.arange(len(through))[:, None] < surveys).sum(axis=1)
        severed = self.share @ (through * missed[:, None])
        severed[: max(surveys, default=0)] = 0
        return np.asarray(severed)


@dataclass(frozen=True, eq=False)
class ConditionalFailureTimes:
    """Those of the weld that was made in the year `origin`, given its own findings, at each node of the factor."""

    failure_times: FailureTimeDistribution
    project: Callable[[FailureTimeDistribution], FloatArray]
    no_repair: SingleArray
    origin: int = 0
    severance: _Severance | None = None

    def failure_time_pmf(self, years: Years) -> FloatArray:
        """The mass that needs no repair in `years`, by its year of failure: [year − 1, node]."""
        ages = [year - self.origin for year in years]
        failure_times = self.failure_times
        for age in () if self.severance else ages:
            failure_times = times_likelihood(failure_times, age, self.no_repair)
        pmf = self.project(failure_times)
        if self.severance:
            pmf = self.severance.after_surveys(pmf, ages)
        return np.vstack((np.zeros((self.origin, pmf.shape[1])), pmf)) if self.origin else pmf


def _with_weights_alone(
    weight: FloatArray, time: FloatArray, scatter: float, refinement: float
) -> FailureTimeDistribution:
    """Failure times that carry their quadrature weights but no density, which a `Projection` supplies."""
    log_time, width, starts = failure_time_nodes(time, scatter, float(refinement))
    width[0] = width[-1] = 1
    return FailureTimeDistribution(np.exp(log_time), starts, np.outer(width, weight).astype(np.float32), time)


def uncorrelated(model: QuadratureModel, rule: InspectionRule, nodes: int = 1) -> ConditionalFailureTimes:
    """The hot spot's own posterior, the same at each of so many `nodes`."""
    own = model.own
    flooding = model.settings.flooding
    no_repair = own.never_repaired if own.has_failed or flooding else own.no_repair(rule, model.settings)
    severance = (
        _Severance.of(own.failure_times, flooding, own.period.dry_ages) if flooding and not own.has_failed else None
    )
    return ConditionalFailureTimes(
        own.failure_times,
        lambda each: each.pmf()[:, None].repeat(nodes, axis=1),
        no_repair,
        own.period.origin,
        severance,
    )


def _evidence(model: QuadratureModel, correlation: float, highest: float) -> FloatArray:
    """The likelihood of a whole history, [node]: that of every weld, whatever the repair rule."""
    shared_part = -math.sqrt(correlation) * factor_nodes(highest)
    evidence = np.ones(shared_part.size)
    welds = [weld.on_its_length() if model.settings.backstop else weld for weld in model.periods if weld.observations]
    for likelihood in model.likelihoods(model.deterioration, welds):
        evidence *= np.maximum(likelihood.given_shared_part(shared_part, 1 - correlation), TINY)
        evidence /= evidence.max()
    return evidence


def _projection(model: Deterioration, correlation: float, highest: float) -> Projection:
    scale = model.scale
    if isinstance(scale, LognormalScale):
        return Projection(model.log_life + scale.location, scale.scatter, normal_remainder(correlation, highest))
    # A scale that remembers a repair keeps its shape, and gives up the same share of its variance to the factor.
    mean = float(np.average(scale.centres, weights=scale.mass))
    std = math.sqrt(np.average((scale.centres - mean) ** 2, weights=scale.mass))
    kept = math.sqrt(1 - correlation)
    own = TabulatedScale(mean + kept * (scale.centres - mean), scale.mass, kept * scale.scatter)
    return Projection(
        model.log_life, 1.0, tabulated_remainder(own, math.sqrt(correlation) * std, factor_nodes(highest))
    )


def from_database(
    model: QuadratureModel, rule: InspectionRule, correlation: float, highest: float
) -> tuple[ConditionalFailureTimes, FloatArray]:
    """A generic hot spot's failure times, and its history's likelihood: [node]. `highest` sets the nodes.

    A weld that remembers the stress of an earlier one counts that beside the common factor: the safe side.
    """
    evidence = _evidence(model, correlation, highest) if highest else np.ones(1)
    alone = uncorrelated(model, rule, evidence.size)
    if highest == 0 or model.own.has_failed:
        return alone, evidence
    stated = model.own.deterioration
    own_scatter = stated.scale.scatter * math.sqrt(1 - correlation)
    prior = _with_weights_alone(
        stated.weight, stated.equivalent_time_from(alone.origin), own_scatter, stated.time_refinement
    )
    posterior, _ = given_history(stated.tables, prior, model.own.period)
    return replace(alone, failure_times=posterior, project=_projection(stated, correlation, highest)), evidence


def from_study(study: Study, correlation: float, highest: float) -> ConditionalFailureTimes:
    """A stated model's crack. What is shared comes out of its normal and lognormal variables."""
    scores = np.linspace(-6, 6, 121)
    weights = normal_weights(scores)
    others = []
    mean = 0.0
    normal = 0.0
    total = 0.0
    for part in time_scale_parts(study):
        x = np.clip(values := part(scores), values[60] - 30, values[60] + 30)
        variance = float(weights @ (x - weights @ x) ** 2)
        total += variance
        if np.allclose(np.diff(x, 2), 0, atol=1e-9):
            mean = mean + float(x[60])
            normal = normal + variance
        else:
            others.append(part)
    if correlation * total > 0.98 * normal:
        fault = "is more than the study's lognormal variables can share"
        raise InputError.of("correlation", fault, correlation, f"0 to {math.floor(98 * normal / total) / 100:g}")
    loading = math.sqrt(correlation * total)
    own = math.sqrt(normal - correlation * total)
    scale = TabulatedScale.of([*others, lambda score: mean + own * score])
    curves = growth_curves(study, scale.scatter)
    return ConditionalFailureTimes(
        _with_weights_alone(curves.weight, steady_equivalent_time(study.service_life_years), scale.scatter, 1.0),
        Projection(curves.log_life, 1.0, tabulated_remainder(scale, loading, factor_nodes(highest))),
        study.inspection.curve.probability_of_no_indication(curves.depth_mm, curves.length_mm),
    )
