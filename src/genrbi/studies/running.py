"""Running a study on either engine."""

import math
from collections.abc import Mapping
from dataclasses import astuple
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import danger
from genrbi._core.validation import read_document
from genrbi.inspection.repair import Repair
from genrbi.planning.answers import Plan, StandardErrors, make_plan
from genrbi.planning.costs import ExpectedCost, expected_events
from genrbi.planning.engine import Branch, Engine
from genrbi.planning.policies import breach, given_plan, threshold_plan
from genrbi.planning.terms import Terms
from genrbi.planning.years import interval_years
from genrbi.studies.model import Study
from genrbi.studies.monte_carlo import DEFAULT_SAMPLES, Samples, draw_samples
from genrbi.studies.quadrature import quadrature_engine

_BATCHES = 40
_FAILURES_TO_RESOLVE = 100  # A count of 100 has a sampling error of 10 %.


def load_study(source: str | PathLike[str] | Mapping[str, Any]) -> Study:
    return Study.parse(dict(source) if isinstance(source, Mapping) else read_document(Path(source)))


def study_terms(study: Study) -> Terms:
    cumulative = study.threshold_kind == "cumulative"
    return Terms(study.service_life_years, "own", cumulative, study.prices, Repair.of(study.repair_rule))


def _cost(terms: Terms, branch: Branch) -> ExpectedCost:
    return terms.prices.expected_cost(expected_events(branch, terms.repair), 0)


def _schedule(study: Study, engine: Engine) -> tuple[Branch, str | None]:
    threshold = study.target or math.inf
    if study.interval_years is not None:
        branch = given_plan(engine, interval_years(study.interval_years, study.service_life_years))
    elif study.inspection_years is not None:
        branch = given_plan(engine, study.inspection_years)
    else:
        return threshold_plan(engine, threshold)
    return branch, None if branch.meets(threshold) else f"{breach(branch.limited, threshold)}."


def _standard_errors(terms: Terms, samples: Samples, branch: Branch, seed: int) -> StandardErrors:
    """Binomial errors of the probabilities, and batch errors of the costs."""
    at_risk = np.maximum(samples.at_risk(branch.years), 1)
    # A year without a single failure is not certain: it gets the error that one failure would have.
    annual = np.sqrt(np.maximum(branch.annual * (1 - branch.annual), 1 / at_risk) / at_risk)
    batches = (given_plan(part.engine(terms.cumulative), branch.years) for part in samples.batches(_BATCHES))
    costs = [astuple(_cost(terms, batch)) for batch in batches]
    return StandardErrors(
        samples=samples.failure_year.size,
        seed=seed,
        annual_failure_probability=annual.tolist(),
        expected_cost=ExpectedCost(*(np.std(costs, axis=0, ddof=1) / math.sqrt(_BATCHES)).tolist()),
    )


def run_study(
    study: str | PathLike[str] | Mapping[str, Any],
    *,
    engine: str = "quadrature",
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
) -> Plan:
    """Plan one fully stated model, with no database and no calibration.

    Parameters
    ----------
    study : path or mapping
        A TOML or JSON file, or its contents. Lengths are in mm, stresses in MPa and times in years.
    engine : {"quadrature", "monte-carlo"}
        Monte Carlo steps sampled cracks through time, as Straub and Faber (2004) do.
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
    if engine not in ("quadrature", "monte-carlo"):
        raise InputError.of("engine", "is not an engine", engine, "quadrature or monte-carlo")
    model = load_study(study)
    terms = study_terms(model)
    drawn = draw_samples(model, samples, seed) if engine == "monte-carlo" else None
    branch, fault = _schedule(model, drawn.engine(terms.cumulative) if drawn else quadrature_engine(model))
    notices = [danger("threshold_not_met", fault)] if fault else []
    if drawn and model.target and drawn.at_risk(branch.years).min() * model.target < _FAILURES_TO_RESOLVE:
        message = (
            f"Too few samples for this threshold: in some year fewer than {_FAILURES_TO_RESOLVE} failures "
            "would reach it, so an inspection may be planned too late. Use more samples, or quadrature."
        )
        notices.append(danger("too_few_samples", message))
    return make_plan(
        terms,
        branch.years,
        notices,
        inspection_times=branch.due[branch.due > 0].tolist(),
        threshold=model.target,
        meets_threshold=None if model.target is None else fault is None,
        method=engine,
        adjusted=False,
        annual_failure_probability=branch.annual.tolist(),
        expected_cost=_cost(terms, branch),
        hot_spot=model.model_dump(mode="json", exclude_none=True),
        database=None,
        cumulative_failure_probability=branch.limited.tolist() if terms.cumulative else None,
        standard_errors=_standard_errors(terms, drawn, branch, seed) if drawn else None,
    )
