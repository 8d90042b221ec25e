"""A hot spot's model split into what its group shares and what is its own."""

import math
from collections.abc import Callable

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray
from genrbi.hot_spots.in_service import Entries, Family, since_renewal
from genrbi.hot_spots.planner import Planner
from genrbi.planning.lives import Lives
from genrbi.planning.policies import Quadrature
from genrbi.planning.time_scale import TimeScale
from genrbi.planning.updating import Updated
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
from genrbi.systems.members import TINY, Crack, weighted_lives


def uncorrelated(engine: Quadrature | Updated) -> tuple[Crack, FloatArray]:
    past = (engine.origin, engine.last_seen) if isinstance(engine, Updated) else ()
    return Crack(engine.lives, independent, engine.no_indication, *past), np.ones(1)


def _evidence(entries: Entries, family: Family, fresh: Callable[[int], Lives], project: Projection) -> FloatArray:
    """The likelihood of a whole history at each node. A repair tells of an indication, whatever the repair rule."""
    origin, lives, evidence, before = 0, fresh(0), np.ones(project.remainder.density.shape[1]), None
    for _, past in entries:
        # A crack that was measured and then repaired was indicated once.
        if not (past.outcome == "repaired" and before == (past.year, "measured")):
            lives, _ = family.observe(lives, past.year - origin, past, indicated=past.outcome != "no_indication")
        if past.outcome == "repaired":
            evidence *= project(lives).sum(axis=0)
            evidence /= max(evidence.max(), TINY)
            origin, lives = past.year, fresh(past.year)
        before = past.year, past.outcome
    return np.asarray(evidence * project(lives).sum(axis=0))


def from_database(planner: Planner, correlation: float, highest: float) -> tuple[Crack, FloatArray]:
    """A generic hot spot's crack, and its history's likelihood."""
    engine, model, case = planner.engine, planner.model, planner.case
    if highest == 0:
        return uncorrelated(engine)
    factor, refinement = engine.resolution if isinstance(engine, Updated) else (1, 1.0)
    family = Family(model, factor)
    weight, log_life = family.curves()
    project = Projection(log_life + model.location, model.scatter, normal_remainder(correlation, highest))

    def fresh(origin: int) -> Lives:
        years, own_scatter = engine.service_life_years - origin, model.scatter * math.sqrt(1 - correlation)
        return weighted_lives(weight, years, own_scatter, max(refinement, model.time_refinement))

    if not (isinstance(engine, Updated) and case.timeline and case.timeline.inspections):
        return Crack(fresh(0), project, engine.no_indication), np.ones(factor_nodes(highest).size)
    origin, entries = since_renewal(case, case.timeline)
    lives = fresh(origin)
    for _, past in entries:
        lives, _ = family.observe(lives, past.year - origin, past, indicated=past.outcome == "measured")
    crack = Crack(lives, project, engine.no_indication, origin, engine.last_seen)
    return crack, _evidence(case.timeline.inspections, family, fresh, project)


def from_study(study: Study, correlation: float, highest: float) -> Crack:
    """A stated model's crack. What is shared comes out of its normal and lognormal variables."""
    scores = np.linspace(-6, 6, 121)
    weights, others, mean, normal, total = factor_weights(scores), [], 0.0, 0.0, 0.0
    for term in time_terms(study):
        x = np.clip(values := term(scores), values[60] - 30, values[60] + 30)
        variance = float(weights @ (x - weights @ x) ** 2)
        total += variance
        if np.allclose(np.diff(x, 2), 0, atol=1e-9):
            mean, normal = mean + float(x[60]), normal + variance
        else:
            others.append(term)
    if correlation * total > 0.98 * normal:
        fault = "is more than the study's lognormal variables can share"
        raise InputError.of("correlation", fault, correlation, f"0 to {math.floor(98 * normal / total) / 100:g}")
    loading, own = math.sqrt(correlation * total), math.sqrt(normal - correlation * total)
    scale = TimeScale.of([*others, lambda score: mean + own * score])
    curves = growth_curves(study, scale.scatter)
    return Crack(
        weighted_lives(curves.weight, study.service_life_years, scale.scatter, 1.0),
        Projection(curves.log_life, 1.0, tabulated_remainder(scale, loading, factor_nodes(highest))),
        study.inspection.curve.probability_of_no_indication(curves.depth_mm, curves.length_mm),
    )
