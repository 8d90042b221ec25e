"""A hot spot's model split into what its group shares and what is its own."""

import math
from dataclasses import replace

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.engine import TINY
from genrbi.planning.engines import Check
from genrbi.planning.integration import IntegratedEngines
from genrbi.planning.lives import steady_clock
from genrbi.planning.planner import Planner
from genrbi.planning.replay import replay
from genrbi.planning.time_scale import LognormalScale, TabulatedScale
from genrbi.studies.model import Study
from genrbi.studies.quadrature import growth_curves, time_terms
from genrbi.systems.common_factor import (
    Projection,
    factor_nodes,
    factor_weights,
    independent,
    normal_remainder,
    tabulated_remainder,
)
from genrbi.systems.members import Severing, SharedLives, weighted_lives


def uncorrelated(planner: Planner[IntegratedEngines], check: Check) -> SharedLives:
    state = planner.engines.own.state
    weld = state.weld
    flooding = planner.terms.flooding
    if state.has_failed or flooding:
        # Neither is inspected along its curves.
        blind = np.ones((2, state.lives.mass.shape[1]), np.float32)
        dry_ages = [year - weld.origin for year in weld.dry_years]
        severing = Severing.of(state.lives, flooding, dry_ages) if flooding and not state.has_failed else None
        return SharedLives(state.lives, independent, blind, weld.origin, severing)
    return SharedLives(state.lives, independent, planner.engines.own.no_repair(check), weld.origin)


def _evidence(engines: IntegratedEngines, correlation: float, highest: float) -> FloatArray:
    """The likelihood of a whole history at each node: that of every weld, whatever the repair rule."""
    shared_part = -math.sqrt(correlation) * factor_nodes(highest)
    evidence = np.ones(shared_part.size)
    welds = [weld.on_its_length() if engines.terms.backstop else weld for weld in engines.welds if weld.observations]
    for likelihood in engines.likelihoods(engines.model, welds):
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
    planner: Planner[IntegratedEngines], check: Check, correlation: float, highest: float
) -> tuple[SharedLives, FloatArray]:
    """A generic hot spot's lives, and its history's likelihood at each node.

    A weld that remembers the stress of an earlier one counts that beside the common factor: the safe side.
    """
    alone = uncorrelated(planner, check)
    if highest == 0:
        return alone, np.ones(1)
    model, weld, *_ = state = planner.engines.own.state
    evidence = _evidence(planner.engines, correlation, highest)
    if state.has_failed:
        return replace(alone, project=lambda lives: independent(lives).repeat(evidence.size, axis=1)), evidence
    own_scatter = model.scale.scatter * math.sqrt(1 - correlation)
    fresh = weighted_lives(model.weight, model.clock_from(weld.origin), own_scatter, model.time_refinement)
    lives, _ = replay(model, fresh, weld)
    return replace(alone, lives=lives, project=_projection(model, correlation, highest)), evidence


def from_study(study: Study, correlation: float, highest: float) -> SharedLives:
    """A stated model's crack. What is shared comes out of its normal and lognormal variables."""
    scores = np.linspace(-6, 6, 121)
    weights = factor_weights(scores)
    others = []
    mean = 0.0
    normal = 0.0
    total = 0.0
    for term in time_terms(study):
        x = np.clip(values := term(scores), values[60] - 30, values[60] + 30)
        variance = float(weights @ (x - weights @ x) ** 2)
        total += variance
        if np.allclose(np.diff(x, 2), 0, atol=1e-9):
            mean = mean + float(x[60])
            normal = normal + variance
        else:
            others.append(term)
    if correlation * total > 0.98 * normal:
        fault = "is more than the study's lognormal variables can share"
        raise InputError.of("correlation", fault, correlation, f"0 to {math.floor(98 * normal / total) / 100:g}")
    loading = math.sqrt(correlation * total)
    own = math.sqrt(normal - correlation * total)
    scale = TabulatedScale.of([*others, lambda score: mean + own * score])
    curves = growth_curves(study, scale.scatter)
    return SharedLives(
        weighted_lives(curves.weight, steady_clock(study.service_life_years), scale.scatter, 1.0),
        Projection(curves.log_life, 1.0, tabulated_remainder(scale, loading, factor_nodes(highest))),
        study.inspection.curve.probability_of_no_indication(curves.depth_mm, curves.length_mm),
    )
