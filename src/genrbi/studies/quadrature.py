"""A study reduced to a family of growth curves times one random time scale."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.numerics import normal_weights, optimize
from genrbi._core.types import FloatArray
from genrbi.physics.growth import GrowthCurves, grow
from genrbi.physics.growth_laws import paris_rate
from genrbi.planning.deterioration.failure_times import GAUSS_POINTS, GAUSS_WEIGHTS, steady_equivalent_time
from genrbi.planning.deterioration.model import CrackTables, Deterioration
from genrbi.planning.deterioration.time_scale import ScalePart, TabulatedScale, scatter_of
from genrbi.planning.terms.settings import PlanSettings
from genrbi.studies.model import Study, log_of, log_weibull_moment
from genrbi.uncertainty.variables import Variable, fixed

_ROWS = 1025
_MOST_CURVES = 20_000
_NEGLIGIBLE = 1e-13
_SMALLEST_SCATTER = 0.015
_WIDEST_PANEL = 0.4  # in ln life
_FURTHEST_TERM = 5.0
_HIGHEST_SHARE = 0.95
_SMALLER_FLAW = 0.03 / 0.11
_OTHER_ENGINE = "the monte-carlo engine, which takes any model"


def _slowing(variable: Variable, power: float) -> ScalePart:
    return lambda score: -power * log_of(variable.at(score))


def time_scale_parts(study: Study) -> list[ScalePart]:
    """The independent parts of ln(life in years) − ln(life of a growth curve).

    In a one-slope law the stress is among them. In a two-stage law it changes a curve's shape instead.
    """
    crack = study.crack
    shape = study.stress.weibull_shape
    parts = [_slowing(part, 1) for part in (study.cycles_per_year, crack.rate_multiplier) if part is not None]
    if (ln_c := crack.ln_c) is not None:
        parts.append(lambda score: -ln_c.at(score))
    if crack.m is not None:
        m = crack.m.expectation
        parts += [_slowing(part, m) for part in study.stress_multipliers]
        if shape is not None:
            parts.append(lambda score: -log_weibull_moment(m, shape.at(score)))
    return parts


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


def _stress_rule(study: Study, scatter: float, refinement: float) -> tuple[FloatArray, FloatArray]:
    """The stresses and weights that a two-stage family spans: the trapezoidal rule in their normal score."""
    law = study.crack.two_stage_law
    parts = study.stress_multipliers
    if law is None:
        return np.ones(1), np.ones(1)
    if all(part.is_fixed for part in parts):
        return np.array([math.prod(part.expectation for part in parts)]), np.ones(1)
    log_stress = TabulatedScale.of([_slowing(part, -1) for part in parts])
    spread = float(np.diff(log_stress.at(np.array([-0.5, 0.5])))[0])
    scores = np.arange(-5, 6.5, min(0.4, min(scatter, 0.5) / (law.m_low * spread)) / refinement)
    return np.exp(log_stress.at(scores)), normal_weights(scores)


def growth_curves(
    study: Study, scatter: float, refinement: float = 1.0, most_change: float = _WIDEST_PANEL
) -> GrowthCurves:
    crack = study.crack
    rate = study.two_stage_rate or paris_rate(crack.m.expectation if crack.m else math.nan)
    stresses, stress_weight = _stress_rule(study, scatter, refinement)
    curves = partial(grow, crack.geometry, rate, initiation_share=crack.initiation_share, refinement=refinement)

    def log_life(scores: FloatArray) -> FloatArray:
        # The rule is made for a stress high enough to cause failures.
        high = np.full(scores.size, stresses[int(0.65 * stresses.size)])
        return curves(crack.initial_depths(scores), scores, stress_mpa=high, rows=2).log_life

    scores = np.zeros(1)
    weight = np.ones(1)
    if not crack.initial_depth_mm.is_fixed:
        scores, weight = score_rule(log_life, min(3 * scatter, most_change if stresses.size == 1 else 1.5) / refinement)
    weights = np.outer(stress_weight, weight)
    stress_index, depth_index = np.nonzero(weights > _NEGLIGIBLE)
    if depth_index.size > _MOST_CURVES * refinement**2:
        fault = "has too little scatter beside the stress's for quadrature"
        raise InputError.of("crack.rate_factor", fault, allowed=f"a wider distribution, or {_OTHER_ENGINE}")
    return curves(
        crack.initial_depths(scores)[depth_index],
        weights[stress_index, depth_index],
        stress_mpa=stresses[stress_index],
        rows=round((_ROWS if stresses.size == 1 else _ROWS / 2) * refinement),
    )


def reduce_study(study: Study, refinement: float = 1.0) -> tuple[GrowthCurves, TabulatedScale]:
    if study.correlations:
        raise InputError.of("correlations", "cannot be taken by quadrature", allowed=_OTHER_ENGINE)
    for name, variable in (("m", study.crack.m), ("critical_depth_mm", study.crack.critical)):
        if variable is not None and not variable.is_fixed:
            fault = "is random, which quadrature cannot take"
            raise InputError.of(f"crack.{name}", fault, allowed=f"a plain number, or {_OTHER_ENGINE}")
    if (law := study.crack.two_stage_law) and law.threshold and study.stress.range_mpa:
        fault = "one stress range either passes the growth threshold or does not, which quadrature cannot take"
        raise InputError.of("stress.range_mpa", fault, allowed=f"Weibull ranges, or {_OTHER_ENGINE}")
    parts = time_scale_parts(study)
    if (scatter := scatter_of(parts)) < _SMALLEST_SCATTER:
        fault = "the stress and the growth constant have too little scatter for quadrature"
        allowed = f"a scatter in ln life of {_SMALLEST_SCATTER} or more, or {_OTHER_ENGINE}"
        raise InputError.of("crack.rate_factor" if law else "crack.ln_c", fault, round(scatter, 4), allowed)
    return growth_curves(study, scatter, refinement), TabulatedScale.of(parts, refinement)


def _tables(study: Study, curves: GrowthCurves) -> CrackTables:
    return CrackTables.of(
        curves, lambda ndt: study.method(ndt).probability_of_no_indication(curves.depth_mm, curves.length_mm)
    )


def _variance(part: ScalePart) -> float:
    scores, weights = np.polynomial.hermite_e.hermegauss(9)
    median = part(np.zeros(1))
    values = np.clip(part(scores), median - _FURTHEST_TERM, median + _FURTHEST_TERM)
    return float(np.cov(values, aweights=weights, ddof=0))


def _stress_share(study: Study) -> float:
    """The share of the time scale's variance that a new weld in the same place would keep."""
    if study.crack.two_stage_law and not all(part.is_fixed for part in study.stress_multipliers):
        fault = "has a repair, and under a two-stage law quadrature cannot carry the stress over to the new weld"
        raise InputError.of("history", fault, allowed=f"cause_removed, or {_OTHER_ENGINE}")
    crack = study.crack
    steady = crack.model_copy(update=dict.fromkeys(("ln_c", "c", "geometry_factor")) | {"rate_factor": fixed(1.0)})
    kept = sum(map(_variance, time_scale_parts(study.model_copy(update={"crack": steady}))))
    return min(kept / sum(map(_variance, time_scale_parts(study))), _HIGHEST_SHARE)


def _equivalent_time(study: Study, settings: PlanSettings) -> FloatArray:
    years = study.service_life_years
    if not study.load_changes:
        return steady_equivalent_time(years)
    loads = study.yearly_loads(settings, 0, years)
    if study.crack.two_stage_law and (loads.stress != 1).any():
        fault = "changes the stress, which under a two-stage law changes the shape of the growth curves"
        raise InputError.of("load_changes", fault, allowed=f"cycles_factor, or {_OTHER_ENGINE}")
    return np.concatenate(([0.0], loads.damage_rates(study.nominal_exponent).cumsum()))


def deterioration_of(study: Study, settings: PlanSettings) -> Deterioration:
    curves, scale = reduce_study(study)
    tables = _tables(study, curves)
    denser = partial(_denser, study)
    return Deterioration(
        curves.weight,
        curves.log_life,
        scale,
        1.0,
        tables,
        _equivalent_time(study, settings),
        partial(_stress_share, study),
        denser,
    )


def typical_growth(study: Study) -> CrackTables:
    """One curve, with every variable at its median or its mean. Either engine's studies have one."""
    crack = study.crack
    rate = study.two_stage_rate or paris_rate(crack.m.expectation if crack.m else math.nan)
    stress = np.array([math.prod(part.expectation for part in study.stress_multipliers)])
    curves = grow(crack.geometry, rate, crack.initial_depths(np.zeros(1)), np.ones(1), stress_mpa=stress, rows=_ROWS)
    return _tables(study, curves)


def _denser(study: Study, factor: int) -> tuple[FloatArray, FloatArray, CrackTables]:
    """A study's curves stand at Gauss points, so more are grown and not interpolated."""
    curves = growth_curves(study, scatter_of(time_scale_parts(study)) / factor, most_change=_WIDEST_PANEL / factor)
    return curves.weight, curves.log_life, _tables(study, curves)


def _failing_at_all(model: Deterioration) -> float:
    return float(model.failure_times().pmf()[:-1].sum())


def alternative_models(study: Study, settings: PlanSettings, model: Deterioration) -> dict[str, Deterioration]:
    """The alternative crack models, each with its lives scaled to fail as often within the service life."""
    crack = study.crack
    depth = crack.initial_depth_mm
    smaller = {name: _SMALLER_FLAW * value for name in ("mean", "std", "median") if (value := getattr(depth, name))}
    changes: dict[str, dict[str, object]] = {
        "initiation": {"initiation_share": 0.35},
        "smaller_initial_flaw": {"initial_depth_mm": depth.model_copy(update=smaller), "initiation_share": 0.2},
        **({"no_bending": {"degree_of_bending": 0.0}} if crack.degree_of_bending else {}),
    }
    if crack.thickness_mm:
        no_plate = {"thickness_mm": None, "footprint_ratio": None, "degree_of_bending": 0.0, "width_mm": None}
        changes["constant_geometry"] = no_plate | {"critical_depth_mm": crack.critical}
    target = max(_failing_at_all(model), 1e-20)

    def scaled(change: dict[str, object]) -> Deterioration:
        other = deterioration_of(study.model_copy(update={"crack": crack.model_copy(update=change)}), settings)

        def gap(shift: float) -> float:
            return math.log(max(_failing_at_all(other._replace(log_life=other.log_life + shift)), 1e-40) / target)

        shift = optimize.brentq(gap, -15, 15, xtol=1e-3) if gap(-15) > 0 > gap(15) else 0.0
        return other._replace(scale=other.scale.later(shift))

    return {name: scaled(change) for name, change in changes.items()}
