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
from genrbi.planning.answers import Plan, StandardErrors, make_plan
from genrbi.planning.consequences import class_threshold
from genrbi.planning.costs import ExpectedCost
from genrbi.planning.engines import Engines
from genrbi.planning.fracture import CriticalCrack, with_fracture
from genrbi.planning.integration import IntegratedEngines
from genrbi.planning.planner import Assessment, Planner
from genrbi.planning.policies import given_plan
from genrbi.planning.pricing import price_branch
from genrbi.planning.terms import Terms
from genrbi.planning.years import interval_years
from genrbi.studies.model import Study
from genrbi.studies.monte_carlo import DEFAULT_SAMPLES, SampledEngines
from genrbi.studies.quadrature import alternative_models, deterioration_of, typical_growth

_BATCHES = 40
_FAILURES_TO_RESOLVE = 100  # A count of 100 has a sampling error of 10 %.


def load_study(source: str | PathLike[str] | Mapping[str, Any]) -> Study:
    return Study.parse(dict(source) if isinstance(source, Mapping) else read_document(Path(source)))


def study_terms(study: Study) -> Terms:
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
    terms = Terms(
        study.service_life_years, ndt, cumulative, study.prices, repair, None, study.commissioned_year, timeline
    )
    return study.applied_to(terms, critical, study.check_method)


def integrated_engines(study: Study, terms: Terms) -> IntegratedEngines:
    model = deterioration_of(study, terms)
    alternatives = alternative_models(study, terms, model) if study.robust else {}
    if fracture := study.fracture:
        section = study.crack.section(fracture)
        model = with_fracture(model, fracture, section)
        alternatives = {name: with_fracture(each, fracture, section) for name, each in alternatives.items()}
    return IntegratedEngines(model, terms, alternatives)


def _assessment(study: Study, planner: Planner[Engines], threshold: float) -> Assessment:
    if study.interval_years is not None:
        return planner.with_years(interval_years(study.interval_years, study.service_life_years), threshold)
    if study.inspection_years is None:
        return planner.at_threshold(threshold)
    now = planner.terms.current_year
    if past := [year for year in study.inspection_years if year < now]:
        raise InputError.of(
            "inspection_years", "a year is past", past[0], f"years from {now} on; past inspections go in history"
        )
    return planner.with_years(study.inspection_years, threshold)


def _sampling(engines: SampledEngines, assessment: Assessment, samples: int, seed: int) -> tuple[StandardErrors, bool]:
    """Binomial errors of the probabilities, batch errors of the costs, and whether the threshold is resolved."""
    branch = assessment.branch
    checks = assessment.checks
    origin = engines.own.weld.origin
    now = engines.terms.current_year
    at_risk = np.maximum(engines.own.samples(checks).at_risk([year - origin for year in branch.years]), 1)[
        now - origin :
    ]
    # A year without a single failure is not certain: it gets the error that one failure would have.
    variance = np.maximum(branch.annual * (1 - branch.annual), np.pad(1 / at_risk, (now, 0)))
    annual = np.sqrt(variance * np.pad(1 / at_risk, (now, 0)))
    costs = []
    for batch in (engines.batch(number, _BATCHES) for number in range(_BATCHES)):
        priced = price_branch(batch, given_plan(batch.joint(checks), branch.years), checks, assessment.threshold)
        costs.append(astuple(priced.expected_cost(now)))
    errors = StandardErrors(
        samples=samples,
        seed=seed,
        annual_failure_probability=annual.tolist(),
        expected_cost=ExpectedCost(*(np.std(costs, axis=0, ddof=1) / math.sqrt(_BATCHES)).tolist()),
    )
    is_resolved = at_risk.min() * assessment.threshold >= _FAILURES_TO_RESOLVE
    return errors, is_resolved and engines.own.drawn.fewest >= _FAILURES_TO_RESOLVE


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
    model = load_study(study)
    if engine is None or engine is _DEFAULT_ENGINE:
        engine = model.engine or "quadrature"
    terms = study_terms(model)
    of_class, notices = class_threshold(model.consequence_class, model.consequence_thresholds, model.target)
    threshold = of_class or model.target
    engines = (
        integrated_engines(model, terms) if engine == "quadrature" else SampledEngines(model, terms, samples, seed)
    )
    planner = Planner(engines, model.other_methods if engine == "quadrature" else ())
    assessment = _assessment(model, planner, threshold or math.inf)
    notices = [*assessment.faults, *assessment.remarks, *engines.notices, *notices]
    notices += (
        *(terms.timeline.notices if terms.timeline else ()),
        *model.strategy_notices(terms, model.changes_by_year(terms)),
    )
    fields = planner.plan_fields(assessment) | {"threshold": threshold}
    if fracture := model.fracture:
        critical = CriticalCrack.of(typical_growth(model), fracture, model.crack.section(fracture))
        fields |= critical.plan_fields()
        notices += critical.notices(fracture, engines.weld.cracks)
    is_judged = threshold is not None
    if isinstance(engines, SampledEngines):
        fields["standard_errors"], is_resolved = _sampling(engines, assessment, samples, seed)
        if threshold is not None and not is_resolved:
            notices.append(_too_few_samples())
            is_judged = False
    if not (is_judged or assessment.faults):
        fields["meets_threshold"] = None
    echo = model.model_dump(mode="json", exclude_none=True)
    return make_plan(
        terms, assessment.branch.years, notices, method=engine, adjusted=False, hot_spot=echo, database=None, **fields
    )
