"""A hot spot's model split into what its group shares and what is its own."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.numerics import TINY, normal_weights
from genrbi._core.types import FloatArray, SingleArray
from genrbi.corrosion.model import PlateModel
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
from genrbi.planning.reliability.threshold_rule import Belief
from genrbi.planning.terms.settings import InspectionRule, PlanSettings
from genrbi.planning.updating.mixed_posterior import MixedPosterior, with_likelihood
from genrbi.planning.updating.posterior import QuadraturePosterior
from genrbi.planning.updating.quadrature_model import QuadratureModel
from genrbi.studies.model import Study
from genrbi.studies.quadrature import growth_curves, time_scale_parts
from genrbi.systems.common_factor import Projection, factor_nodes, normal_remainder, tabulated_remainder


class ConditionalFailureTimes(Protocol):
    """What is known of a hot spot at each node of its group's factor, as its planned inspections come out clean."""

    def failure_time_pmf(self) -> FloatArray:
        """The mass that has needed no repair, by its year of failure: [year − 1, node]. Its scale is kept."""

    def given_no_repair(self, year: int) -> "ConditionalFailureTimes": ...


def _from_origin(by_age: FloatArray, origin: int) -> FloatArray:
    return np.vstack((np.zeros((origin, by_age.shape[1])), by_age)) if origin else by_age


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

    def after_surveys(self, through: FloatArray) -> FloatArray:
        """From the mass that goes through in each year to the mass that is severed unseen: [year − 1, node]."""
        surveys = self.dry_ages
        missed = (1 - self.detection_probability) ** (np.arange(len(through))[:, None] < surveys).sum(axis=1)
        severed = self.share @ (through * missed[:, None])
        severed[: max(surveys, default=0)] = 0
        return np.asarray(severed)


class _Weld(NamedTuple):
    """The weld that was made in the year `origin`, given its own findings."""

    failure_times: FailureTimeDistribution
    project: Callable[[FailureTimeDistribution], FloatArray]
    no_repair: SingleArray
    origin: int = 0
    severance: _Severance | None = None

    def failure_time_pmf(self) -> FloatArray:
        pmf = self.project(self.failure_times)
        return _from_origin(self.severance.after_surveys(pmf) if self.severance else pmf, self.origin)

    def given_no_repair(self, year: int) -> "_Weld":
        age = year - self.origin
        if self.severance:
            return self._replace(severance=replace(self.severance, dry_ages=[*self.severance.dry_ages, age]))
        return self._replace(failure_times=times_likelihood(self.failure_times.after(age), age, self.no_repair))


class _Mixture(NamedTuple):
    """A weld under each outcome of its coating and thinning. Those are its own, and not its group's."""

    parts: Sequence[_Weld]
    weights: FloatArray

    @classmethod
    def of(cls, weighted: Iterable[tuple[_Weld, float]]) -> "_Mixture":
        parts, weights = zip(*weighted, strict=True)
        return cls(parts, np.array(weights) / max(sum(weights), TINY))

    def failure_time_pmf(self) -> FloatArray:
        return np.tensordot(self.weights, [part.failure_time_pmf() for part in self.parts], axes=1)

    def given_no_repair(self, year: int) -> "_Mixture":
        return _Mixture([part.given_no_repair(year) for part in self.parts], self.weights)


def mixture_bytes(failure_times: ConditionalFailureTimes) -> int:
    """What a mixture holds, which is a hundred times as much as any other kind. For those it is 0."""
    parts = failure_times.parts if isinstance(failure_times, _Mixture) else ()
    return sum(part.failure_times.mass.nbytes for part in parts)


class _Plate(NamedTuple):
    """A plate owes nothing to the factor. `pmf` is by age, and `belief` is None once its allowance is used up."""

    belief: Belief | None
    pmf: FloatArray
    origin: int
    nodes: int

    def failure_time_pmf(self) -> FloatArray:
        return _from_origin(self.pmf[:, None].repeat(self.nodes, axis=1), self.origin)

    def given_no_repair(self, year: int) -> "_Plate":
        age = year - self.origin
        pmf = np.zeros_like(self.pmf)
        if self.belief is None:
            return self._replace(pmf=pmf)
        belief, chance = self.belief.given_no_repair(age)
        to_come = belief.failure_time_pmf()[age:]
        pmf[age:] = to_come / max(to_come.sum(), TINY) * chance * self.pmf[age:].sum()
        return self._replace(belief=belief, pmf=pmf)


def of_a_plate(model: PlateModel, nodes: int) -> ConditionalFailureTimes:
    """One whose allowance is used up has failed, whatever its model makes of that."""
    belief, period, _ = model.own
    pmf = belief.failure_time_pmf().copy()
    pmf[: period.age_last_seen] = 0
    if model.failure:
        return _Plate(None, 1.0 * (np.arange(pmf.size) == period.age_last_seen), period.origin, nodes)
    return _Plate(belief, pmf, period.origin, nodes)


def _with_weights_alone(
    weight: FloatArray, time: FloatArray, scatter: float, refinement: float
) -> FailureTimeDistribution:
    """Failure times that carry their quadrature weights but no density, which a `Projection` supplies."""
    log_time, width, starts = failure_time_nodes(time, scatter, float(refinement))
    width[0] = width[-1] = 1
    return FailureTimeDistribution(np.exp(log_time), starts, np.outer(width, weight).astype(np.float32), time)


def _independent(own: QuadraturePosterior, rule: InspectionRule, settings: PlanSettings, nodes: int) -> _Weld:
    flooding = settings.flooding
    no_repair = own.never_repaired if own.has_failed or flooding else own.no_repair(rule, settings)
    severance = (
        _Severance.of(own.failure_times, flooding, own.period.dry_ages) if flooding and not own.has_failed else None
    )
    return _Weld(
        own.failure_times,
        lambda each: each.pmf()[:, None].repeat(nodes, axis=1),
        no_repair,
        own.period.origin,
        severance,
    )


def outcomes_of(model: QuadratureModel) -> MixedPosterior | None:
    """Those of a weld whose coating life or thinning is random."""
    first = model.posteriors[0]
    return first if isinstance(first, MixedPosterior) else None


def uncorrelated(model: QuadratureModel, rule: InspectionRule, nodes: int = 1) -> ConditionalFailureTimes:
    """The hot spot's own posterior, the same at each of so many `nodes`."""
    if outcomes := outcomes_of(model):
        settings = model.settings
        return _Mixture.of((_independent(part, rule, settings, nodes), weight) for part, weight in outcomes.parts())
    return _independent(model.own, rule, model.settings, nodes)


def _projection(model: Deterioration, correlation: float, finest: float) -> Projection:
    scale = model.scale
    if isinstance(scale, LognormalScale):
        return Projection(model.log_life + scale.location, scale.scatter, normal_remainder(correlation, finest))
    # A scale that remembers a repair keeps its shape, and gives up the same share of its variance to the factor.
    mean = float(np.average(scale.centres, weights=scale.mass))
    std = math.sqrt(np.average((scale.centres - mean) ** 2, weights=scale.mass))
    kept = math.sqrt(1 - correlation)
    own = TabulatedScale(mean + kept * (scale.centres - mean), scale.mass, kept * scale.scatter)
    return Projection(model.log_life, 1.0, tabulated_remainder(own, math.sqrt(correlation) * std, factor_nodes(finest)))


def _unweighted_prior(own: QuadraturePosterior, correlation: float) -> FailureTimeDistribution:
    stated = own.deterioration
    own_scatter = stated.scale.scatter * math.sqrt(1 - correlation)
    time = stated.equivalent_time_from(own.period.origin)
    return _with_weights_alone(stated.weight, time, own_scatter, stated.time_refinement)


def _dependent(
    own: QuadraturePosterior, rule: InspectionRule, settings: PlanSettings, correlation: float, finest: float
) -> tuple[_Weld, float]:
    """The weld, scaled to 1 on its history, and the likelihood that takes that back."""
    posterior, likelihood = with_likelihood(own.deterioration.tables, _unweighted_prior(own, correlation), own.period)
    projection = _projection(own.deterioration, correlation, finest)
    weld = _independent(own, rule, settings, 1)._replace(failure_times=posterior, project=projection.at_nodes)
    return weld, likelihood


def _dependent_mixture(
    mixed: MixedPosterior, rule: InspectionRule, settings: PlanSettings, correlation: float, finest: float
) -> _Mixture:
    parts = (_dependent(part, rule, settings, correlation, finest) for part, _ in mixed.parts())
    return _Mixture.of(
        (weld, outcome.probability * likelihood)
        for (weld, likelihood), outcome in zip(parts, mixed.outcomes, strict=True)
    )


def from_database(
    model: QuadratureModel, rule: InspectionRule, correlation: float, finest: float
) -> ConditionalFailureTimes:
    """A generic hot spot's failure times. `finest` sets the nodes.

    A weld that remembers the stress of an earlier one counts that beside the common factor: the safe side.
    """
    if finest == 0 or model.own.has_failed:
        return uncorrelated(model, rule, factor_nodes(finest).size)
    if outcomes := outcomes_of(model):
        return _dependent_mixture(outcomes, rule, model.settings, correlation, finest)
    return _dependent(model.own, rule, model.settings, correlation, finest)[0]


def evidence_of(model: QuadratureModel, rule: InspectionRule, correlation: float, finest: float) -> FloatArray:
    """The likelihood of a whole history, [node]: that of every weld, whatever the repair rule."""
    if finest == 0:
        return np.ones(1)
    if (outcomes := outcomes_of(model)) and len(model.periods) == 1 and model.period.observations:
        # A clean result may be owed to a coating that lasted, which says nothing of the other hot spots.
        mixture = _dependent_mixture(outcomes, rule, model.settings, correlation, finest)
        unsurveyed = mixture._replace(parts=[part._replace(severance=None) for part in mixture.parts])
        evidence = unsurveyed.failure_time_pmf().sum(axis=0)
        return np.asarray(evidence / max(evidence.max(), TINY))
    shared_part = -math.sqrt(correlation) * factor_nodes(finest)
    evidence = np.ones(shared_part.size)
    welds = [weld.on_its_length() if model.settings.backstop else weld for weld in model.periods if weld.observations]
    for likelihood in model.likelihoods(model.deterioration, welds):
        evidence *= np.maximum(likelihood.given_shared_part(shared_part, 1 - correlation), TINY)
        evidence /= evidence.max()
    return evidence


def from_study(study: Study, correlation: float, finest: float) -> ConditionalFailureTimes:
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
    return _Weld(
        _with_weights_alone(curves.weight, steady_equivalent_time(study.service_life_years), scale.scatter, 1.0),
        Projection(curves.log_life, 1.0, tabulated_remainder(scale, loading, factor_nodes(finest))).at_nodes,
        study.inspection.curve.probability_of_no_indication(curves.depth_mm, curves.length_mm),
    )
