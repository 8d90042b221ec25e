"""Running a study on either engine."""

import math
from collections.abc import Mapping
from dataclasses import astuple
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import danger, warnings_of
from genrbi._core.validation import read_document
from genrbi.planning.answers import Plan, StandardErrors
from genrbi.planning.costs import ExpectedCost, discounted, price
from genrbi.planning.policies import Branch, Engine, breach, given_plan, interval_years, threshold_plan
from genrbi.studies.model import Study
from genrbi.studies.monte_carlo import DEFAULT_SAMPLES, MonteCarlo, monte_carlo_engine
from genrbi.studies.quadrature import quadrature_engine

_BATCHES = 40
_FAILURES_TO_RESOLVE = 100  # A count of 100 has a sampling error of 10 %.


def load_study(source: str | PathLike[str] | Mapping[str, Any]) -> Study:
    return Study.parse(dict(source) if isinstance(source, Mapping) else read_document(Path(source)))


def study_cost(study: Study, branch: Branch) -> ExpectedCost:
    events = discounted(branch.events(study.repair_rule), study.discount_rate, 0)
    return price(events, study.cost_inspection, study.cost_repair, study.cost_failure)


def _schedule(study: Study, engine: Engine) -> tuple[Branch, str | None]:
    if study.interval_years is not None:
        branch = given_plan(engine, interval_years(study.interval_years, study.service_life_years))
    elif study.inspection_years is not None:
        branch = given_plan(engine, study.inspection_years)
    else:
        return threshold_plan(engine, study.target or math.inf)
    holds = study.target is None or branch.holds(study.target)
    return branch, None if holds else f"{breach(branch.held, study.target or math.inf)}."


def _sampling(study: Study, engine: MonteCarlo, branch: Branch, seed: int) -> tuple[StandardErrors, bool]:
    """Binomial errors of the probabilities, batch errors of the costs, and whether the threshold is resolved."""
    inspected = branch.due > 0
    at_risk = np.maximum(engine.follow(math.inf, inspected, inspected)[1], 1)
    # A year without a single failure is not certain: it gets the error that one failure would have.
    annual = np.sqrt(np.maximum(branch.annual * (1 - branch.annual), 1 / at_risk) / at_risk)
    costs = [astuple(study_cost(study, given_plan(part, branch.years))) for part in engine.batches(_BATCHES)]
    errors = StandardErrors(
        samples=engine.failure_year.size,
        seed=seed,
        annual_failure_probability=annual.tolist(),
        expected_cost=ExpectedCost(*(np.std(costs, axis=0, ddof=1) / math.sqrt(_BATCHES)).tolist()),
    )
    return errors, study.target is None or at_risk.min() * study.target >= _FAILURES_TO_RESOLVE


def run_study(
    study: str | PathLike[str] | Mapping[str, Any],
    *,
    engine: str = "quadrature",
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
) -> Plan:
    """Plan one fully stated model, from a TOML or JSON file or a mapping.

    `engine` is "quadrature" or "monte-carlo"; `samples` and `seed` are for the latter.
    """
    if engine not in ("quadrature", "monte-carlo"):
        raise InputError.of("engine", "is not an engine", engine, "quadrature or monte-carlo")
    model = load_study(study)
    solver = quadrature_engine(model) if engine == "quadrature" else monte_carlo_engine(model, samples, seed)
    branch, fault = _schedule(model, solver)
    meets = None if model.target is None else fault is None
    notices = [danger("threshold_not_met", fault)] if fault else []
    errors = None
    if isinstance(solver, MonteCarlo):
        errors, resolved = _sampling(model, solver, branch, seed)
        if not resolved:
            message = (
                f"Too few samples for this threshold: in some year fewer than {_FAILURES_TO_RESOLVE} failures "
                "would reach it, so an inspection may be planned too late. Use more samples, or quadrature."
            )
            notices.append(danger("too_few_samples", message))
    return Plan(
        inspection_years=branch.years,
        inspection_times=branch.due[branch.due > 0].tolist(),
        threshold=model.target,
        meets_threshold=meets,
        method=engine,
        adjusted=False,
        annual_failure_probability=branch.annual.tolist(),
        expected_cost=study_cost(model, branch),
        hot_spot=model.model_dump(mode="json", exclude_none=True),
        database=None,
        warnings=warnings_of(notices),
        notices=notices,
        cumulative_failure_probability=branch.held.tolist() if model.threshold_kind == "cumulative" else None,
        standard_errors=errors,
    )
