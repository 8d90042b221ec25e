"""A hot spot's model split into what its group shares and what is its own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION
from genrbi.inspection.timeline import Finding
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.engine import TINY
from genrbi.planning.engines import Check
from genrbi.planning.integration import IntegratedEngines
from genrbi.planning.lives import Lives, steady_clock
from genrbi.planning.planner import Planner
from genrbi.planning.replay import observe_inspection, replay
from genrbi.planning.time_scale import TabulatedScale, TimeScale
from genrbi.planning.welds import welds_of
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
    if weld.is_through or flooding:
        # Neither is inspected along its curves.
        blind = np.ones((2, state.lives.mass.shape[1]), np.float32)
        dry_ages = [year - weld.origin for year in weld.dry_years]
        severing = Severing.of(state.lives, flooding, dry_ages) if flooding and not weld.is_through else None
        return SharedLives(state.lives, independent, blind, weld.origin, severing)
    return SharedLives(state.lives, independent, planner.engines.own.no_repair(check), weld.origin)


def _evidence(
    findings: Sequence[Finding], model: Deterioration, fresh: Callable[[int], Lives], project: Projection
) -> FloatArray:
    """The likelihood of a whole history at each node. A repair tells of an indication, whatever the repair rule."""
    evidence = np.ones(project.remainder.density.shape[1])
    for weld in welds_of(findings):
        lives = fresh(weld.origin)
        for year, _, past in weld.findings:
            # A crack that was measured and then repaired was indicated once.
            if not (past.is_repair and any(crack.year == year for crack in weld.cracks)):
                unsized = past.model_copy(update={"depth_mm": None, "length_mm": None}) if past.is_repair else past
                if past.ndt != FLOODED_MEMBER_DETECTION:
                    lives, _ = observe_inspection(model, lives, year - weld.origin, unsized)
        evidence *= project(lives).sum(axis=0)
        evidence /= max(evidence.max(), TINY)
    return evidence


def from_database(
    planner: Planner[IntegratedEngines], check: Check, correlation: float, highest: float
) -> tuple[SharedLives, FloatArray]:
    """A generic hot spot's lives, and its history's likelihood at each node.

    A weld that remembers the stress of an earlier one counts that beside the common factor: the safe side.
    """
    alone = uncorrelated(planner, check)
    if highest == 0:
        return alone, np.ones(1)
    model = planner.engines.own.state.model
    weld = planner.engines.own.state.weld
    remainder = normal_remainder(correlation, highest)

    def projection(scale: TimeScale) -> Projection:
        return Projection(model.log_life + scale.location, scale.scatter, remainder)

    def fresh(origin: int) -> Lives:
        own_scatter = model.scale.scatter * math.sqrt(1 - correlation)
        return weighted_lives(model.weight, model.clock_from(origin), own_scatter, model.time_refinement)

    timeline = planner.terms.timeline
    evidence = np.ones(factor_nodes(highest).size)
    if timeline and timeline.findings:
        evidence = _evidence(timeline.findings, model, fresh, projection(planner.engines.model.scale))
    if weld.is_through:
        return replace(alone, project=lambda lives: independent(lives).repeat(evidence.size, axis=1)), evidence
    lives, _ = replay(model, fresh(weld.origin), weld)
    return replace(alone, lives=lives, project=projection(model.scale)), evidence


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
