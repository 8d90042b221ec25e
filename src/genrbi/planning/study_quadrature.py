"""A study reduced to a family of growth curves times one random time scale."""

from collections.abc import Callable

import numpy as np

from genrbi._errors import InputError
from genrbi._types import FloatArray
from genrbi.fatigue.growth import GrowthCurves, grow
from genrbi.fatigue.growth_laws import paris_rate
from genrbi.planning.lives import GAUSS_POINTS, GAUSS_WEIGHTS
from genrbi.planning.schedules import Quadrature
from genrbi.planning.study_model import Study, log_of, log_weibull_moment
from genrbi.planning.time_scale import Term, TimeScale, scatter_of
from genrbi.planning.variables import Variable

_ROWS = 1025
_SMALLEST_SCATTER = 0.015
_OTHER_ENGINE = "the monte-carlo engine, which takes any model"


def _slowing(variable: Variable, power: float) -> Term:
    return lambda score: -power * log_of(variable.at(score))


def time_terms(study: Study) -> list[Term]:
    """ln(life in years) − ln(cycles at 1 MPa with C = 1), part by part."""
    crack, m, shape = study.crack, study.crack.m.expectation, study.stress.weibull_shape
    terms = [_slowing(study.cycles_per_year, 1), *(_slowing(part, m) for part in study.stress_multipliers)]
    if crack.c is not None:
        terms.append(_slowing(crack.c, 1))
    if (ln_c := crack.ln_c) is not None:
        terms.append(lambda score: -ln_c.at(score))
    if shape is not None:
        terms.append(lambda score: -log_weibull_moment(m, shape.at(score)))
    return terms


def score_rule(log_life: Callable[[FloatArray], FloatArray], widest: float) -> tuple[FloatArray, FloatArray]:
    """Gauss panels over a standard normal score, halved until ln life changes by at most `widest` in each."""
    edges = np.linspace(-6.5, 7, 19)
    middle = float(log_life(np.zeros(1))[0])
    for _ in range(12):
        # A life e^10 times shorter or longer than the median one needs no detail.
        coarse = np.abs(np.diff(np.clip(log_life(edges), middle - 10, middle + 10))) > widest
        if not coarse.any():
            break
        edges = np.sort(np.concatenate((edges, (edges[:-1] + edges[1:])[coarse] / 2)))
    scores = (edges[:-1, None] + np.diff(edges)[:, None] * GAUSS_POINTS).ravel()
    weight = (np.diff(edges)[:, None] * GAUSS_WEIGHTS).ravel() * np.exp(-(scores**2) / 2)
    return scores, weight / weight.sum()


def growth_curves(study: Study, scatter: float, refinement: float = 1.0) -> GrowthCurves:
    crack = study.crack
    rate = paris_rate(crack.m.expectation)

    def curves(scores: FloatArray, weight: FloatArray, rows: int) -> GrowthCurves:
        return grow(crack.geometry, rate, crack.initial_depths(scores), weight, rows=rows, refinement=refinement)

    scores, weight = np.zeros(1), np.ones(1)
    if not crack.initial_depth_mm.is_fixed:
        scores, weight = score_rule(lambda z: curves(z, z, 2).log_life, min(3 * scatter, 0.4) / refinement)
    return curves(scores, weight, round(_ROWS * refinement))


def reduce_study(study: Study, refinement: float = 1.0) -> tuple[GrowthCurves, TimeScale]:
    for name, variable in (("m", study.crack.m), ("critical_depth_mm", study.crack.critical)):
        if not variable.is_fixed:
            fault = "is random, which quadrature cannot take"
            raise InputError.of(f"crack.{name}", fault, allowed=f"a plain number, or {_OTHER_ENGINE}")
    terms = time_terms(study)
    if (scatter := scatter_of(terms)) < _SMALLEST_SCATTER:
        fault = "the stress and the growth constant have too little scatter for quadrature"
        allowed = f"a scatter in ln life of {_SMALLEST_SCATTER} or more, or {_OTHER_ENGINE}"
        raise InputError.of("crack.ln_c", fault, round(scatter, 4), allowed)
    return growth_curves(study, scatter, refinement), TimeScale.of(terms, refinement)


def quadrature_engine(study: Study, refinement: float = 1.0) -> Quadrature:
    """`refinement` multiplies every count of nodes, for convergence tests."""
    curves, scale = reduce_study(study, refinement)
    lives = scale.lives(curves.weight, curves.log_life, study.service_life_years, refinement)
    return Quadrature(lives, study.inspection.curve.probability_of_no_indication(curves.depth_mm, curves.length_mm))
