"""A hot spot's model split into what its group shares and what is its own."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray
from genrbi.inspection.timeline import Finding
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.engine import TINY, Quadrature
from genrbi.planning.lives import Lives, steady_clock
from genrbi.planning.planner import Planner
from genrbi.planning.replay import InService, observe_inspection, replay
from genrbi.planning.time_scale import TabulatedScale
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
from genrbi.systems.members import SharedLives, weighted_lives


def uncorrelated(engine: Quadrature | InService) -> SharedLives:
    if isinstance(engine, InService):
        return SharedLives(engine.by_age.lives, independent, engine.by_age.no_repair, engine.weld.origin)
    return SharedLives(engine.lives, independent, engine.no_repair)


def _evidence(
    findings: Sequence[Finding], model: Deterioration, fresh: Callable[[int], Lives], project: Projection
) -> FloatArray:
    """The likelihood of a whole history at each node. A repair tells of an indication, whatever the repair rule."""
    origin = 0
    lives = fresh(origin)
    evidence = np.ones(project.remainder.density.shape[1])
    before = None
    for year, _, past in findings:
        # A crack that was measured and then repaired was indicated once.
        if not (past.outcome == "repaired" and before == (year, "measured")):
            lives, _ = observe_inspection(model, lives, year - origin, past, indicated=past.outcome != "no_indication")
        if past.outcome == "repaired":
            evidence *= project(lives).sum(axis=0)
            evidence /= max(evidence.max(), TINY)
            origin = year
            lives = fresh(origin)
        before = year, past.outcome
    return np.asarray(evidence * project(lives).sum(axis=0))


def from_database(planner: Planner, correlation: float, highest: float) -> tuple[SharedLives, FloatArray]:
    """A generic hot spot's lives, and its history's likelihood at each node."""
    engine = planner.engine
    terms = planner.terms
    if highest == 0:
        return uncorrelated(engine), np.ones(1)
    model = engine.model if isinstance(engine, InService) else planner.model
    no_repair = uncorrelated(engine).no_repair
    scale = model.scale
    project = Projection(model.log_life + scale.location, scale.scatter, normal_remainder(correlation, highest))

    def fresh(origin: int) -> Lives:
        clock = steady_clock(terms.service_life_years - origin)
        return weighted_lives(model.weight, clock, scale.scatter * math.sqrt(1 - correlation), model.time_refinement)

    if not (isinstance(engine, InService) and terms.timeline and terms.timeline.findings):
        return SharedLives(fresh(0), project, no_repair), np.ones(factor_nodes(highest).size)
    lives, _ = replay(model, fresh(engine.weld.origin), engine.weld)
    evidence = _evidence(terms.timeline.findings, model, fresh, project)
    return SharedLives(lives, project, no_repair, engine.weld.origin), evidence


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
