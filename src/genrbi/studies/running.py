"""Running a study on either engine."""

import math
from collections.abc import Mapping
from dataclasses import astuple
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.validation import read_document
from genrbi.inspection.detection import NDT_METHODS
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION
from genrbi.inspection.repair import Repair
from genrbi.inspection.timeline import read_timeline
from genrbi.planning.decision.expected_cost import ExpectedCost
from genrbi.planning.decision.plan import Plan, StandardErrors
from genrbi.planning.decision.planner import Assessment, Planner
from genrbi.planning.decision.pricing import yearly_costs_of
from genrbi.planning.deterioration.fracture import CriticalCrack, with_fracture
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.terms.consequences import class_threshold
from genrbi.planning.terms.settings import PlanSettings
from genrbi.planning.terms.years import interval_years
from genrbi.planning.updating.hot_spot_model import HotSpotModel
from genrbi.planning.updating.quadrature_model import QuadratureModel
from genrbi.studies.model import Study
from genrbi.studies.monte_carlo import DEFAULT_SAMPLES, MonteCarloModel
from genrbi.studies.quadrature import alternative_models, deterioration_of, typical_growth

_BATCHES = 40
_FAILURES_TO_RESOLVE = 100  # A count of 100 has a sampling error of 10 %.


def load_study(source: str | PathLike[str] | Mapping[str, Any]) -> Study:
    return Study.parse(dict(source) if isinstance(source, Mapping) else read_document(Path(source)))


def study_settings(study: Study) -> PlanSettings:
    critical = study.crack.critical.expectation
    ndt = study.inspection.name
    timeline = None
    if study.history or study.current_year is not None:
        for place, past in enumerate(study.history or ()):
            if past.ndt not in (None, FLOODED_MEMBER_DETECTION):
                study.check_method(str(past.ndt), f"history[{place}].ndt")
        curves = {name: study.method(name) for name in (ndt, *NDT_METHODS) if name != FLOODED_MEMBER_DETECTION}
        timeline = read_timeline(study.history or (), study, study.method_of_history(ndt, curves), critical)
    cumulative = study.threshold_kind == "cumulative"
    repair = Repair.of(study.repair_rule)
    settings = PlanSettings(
        study.service_life_years, ndt, cumulative, study.prices, repair, None, study.commissioned_year, timeline
    )
    return study.applied_to(settings, critical, study.check_method)


def quadrature_model(study: Study, settings: PlanSettings) -> QuadratureModel:
    deterioration = deterioration_of(study, settings)
    alternatives = alternative_models(study, settings, deterioration) if study.robust else {}
    if fracture := study.fracture:
        section = study.crack.section(fracture)
        deterioration = with_fracture(deterioration, fracture, section)
        alternatives = {name: with_fracture(each, fracture, section) for name, each in alternatives.items()}
    return QuadratureModel(deterioration, settings, alternatives)


def _assessment(study: Study, planner: Planner[HotSpotModel], threshold: float) -> Assessment:
    if study.interval_years is not None:
        return planner.with_years(interval_years(study.interval_years, study.service_life_years), threshold)
    if study.inspection_years is None:
        return planner.at_threshold(threshold)
    now = planner.settings.current_year
    if past := [year for year in study.inspection_years if year < now]:
        raise InputError.of(
            "inspection_years", "a year is past", past[0], f"years from {now} on; past inspections go in history"
        )
    return planner.with_years(study.inspection_years, threshold)


def _sampling(model: MonteCarloModel, assessment: Assessment, samples: int, seed: int) -> tuple[StandardErrors, bool]:
    """Binomial errors of the probabilities, batch errors of the costs, and whether the threshold is resolved."""
    branch = assessment.branch
    rules = assessment.rules
    threshold = assessment.verdict.threshold
    origin = model.own.period.origin
    now = model.settings.current_year
    ages = [year - origin for year in branch.years]
    at_risk = np.maximum(model.own.by_age(rules, model.settings).at_risk(ages), 1)[now - origin :]
    # A year without a single failure is not certain: it gets the error that one failure would have.
    variance = np.maximum(branch.annual_pf * (1 - branch.annual_pf), np.pad(1 / at_risk, (now, 0)))
    annual = np.sqrt(variance * np.pad(1 / at_risk, (now, 0)))
    costs = []
    for batch in (model.batch(number, _BATCHES) for number in range(_BATCHES)):
        of_batch = given_plan(batch.engine(rules), branch.years)
        costs.append(astuple(yearly_costs_of(batch, of_batch, rules, threshold).expected))
    errors = StandardErrors(
        samples=samples,
        seed=seed,
        annual_failure_probability=annual.tolist(),
        expected_cost=ExpectedCost(*(np.std(costs, axis=0, ddof=1) / math.sqrt(_BATCHES)).tolist()),
    )
    is_resolved = at_risk.min() * threshold >= _FAILURES_TO_RESOLVE
    return errors, is_resolved and model.own.drawn.fewest >= _FAILURES_TO_RESOLVE


def _too_few_samples() -> Notice:
    message = (
        f"Too few samples for this threshold: in some year fewer than {_FAILURES_TO_RESOLVE} failures "
        "would reach it, so an inspection may be planned too late. Use more samples, or quadrature."
    )
    return danger("too_few_samples", message)


class _UnlessTheStudySays(str):
    """The default engine, as distinct from the same name given by a caller."""


_DEFAULT_ENGINE = _UnlessTheStudySays("quadrature")


def run_study(
    study: str | PathLike[str] | Mapping[str, Any],
    *,
    engine: str | None = _DEFAULT_ENGINE,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
) -> Plan:
    """Plan one fully stated model, with no database and no calibration.

    Parameters
    ----------
    study : path or mapping
        A TOML or JSON file, or its contents. Lengths are in mm, stresses in MPa and times in years.
    engine : {"quadrature", "monte-carlo"}
        The study's own if not given, and else quadrature. Monte Carlo steps sampled cracks through time, as
        Straub and Faber (2004) do.
    samples, seed : int
        For Monte Carlo.

    Returns
    -------
    Plan

    Examples
    --------
    >>> crack = {"initial_depth_mm": 1, "critical_depth_mm": 20, "geometry_factor": 1, "m": 3}
    >>> crack["ln_c"] = {"distribution": "normal", "mean": -29, "std": 0.5}
    >>> study = {"cycles_per_year": 1e6, "stress": {"range_mpa": 30}, "crack": crack}
    >>> run_study(study | {"inspection": {"ndt": "mpi_good"}, "interval_years": 8}).inspection_years
    [8, 16]
    """
    if engine not in (None, "quadrature", "monte-carlo"):
        raise InputError.of("engine", "is not an engine", engine, "quadrature or monte-carlo")
    stated = load_study(study)
    if engine is None or engine is _DEFAULT_ENGINE:
        engine = stated.engine or "quadrature"
    settings = study_settings(stated)
    of_class, notices = class_threshold(stated.consequence_class, stated.consequence_thresholds, stated.target)
    threshold = of_class or stated.target
    model = (
        quadrature_model(stated, settings)
        if engine == "quadrature"
        else MonteCarloModel(stated, settings, samples, seed)
    )
    planner = Planner(model, stated.usable_methods if engine == "quadrature" else ())
    assessment = _assessment(stated, planner, threshold or math.inf)
    notices = [*model.notices, *notices]
    notices += (
        *(settings.timeline.notices if settings.timeline else ()),
        *stated.strategy_notices(settings, stated.changes_by_year(settings)),
    )
    fields: dict[str, Any] = {"method": engine, "database": None}
    if fracture := stated.fracture:
        critical = CriticalCrack.of(typical_growth(stated), fracture, stated.crack.section(fracture))
        fields |= critical.plan_fields()
        notices += critical.notices(fracture, model.period.cracks)
    is_judged = threshold is not None
    if isinstance(model, MonteCarloModel):
        fields["standard_errors"], is_resolved = _sampling(model, assessment, samples, seed)
        if threshold is not None and not is_resolved:
            notices.append(_too_few_samples())
            is_judged = False
    assessment = assessment._replace(verdict=assessment.verdict._replace(is_checked=is_judged))
    echo = stated.model_dump(mode="json", exclude_none=True)
    return planner.answer(assessment, notices, hot_spot=echo, **fields).plan
