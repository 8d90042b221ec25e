"""What drives a response: rank correlations, and Sobol's indices."""

import math
from dataclasses import dataclass

import numpy as np

from genrbi._core.notices import Notice, caution
from genrbi._core.types import FloatArray, Progress
from genrbi.uncertainty.chaos import Expansion, fit_expansion, quasi_random_scores
from genrbi.uncertainty.responses import ResponseModel, checked_count, not_finite
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.surrogates import Runs

SOBOL_SAMPLES = 2**14
_MOST_RANKED = 2**13
_LEAST_SAMPLES = 16
_FITTED = 256
_CHECKED_SHARE = 4
_EXACT = 1e-6  # As a share of the variance.
_UNSETTLED = 0.03
_CORRELATED = caution(
    "indices_need_independence", "Sobol indices need independent variables, so only rank correlations are given."
)

ByVariable = dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Sensitivities(Result):
    """Each is by variable. `first_order` and `total` are shares of the response's variance."""

    spearman: ByVariable
    first_order: ByVariable | None
    total: ByVariable | None
    evaluations: int


def _spearman(model: ResponseModel, runs: Runs) -> ByVariable:
    from scipy import stats  # Slow to import.

    # A variable has the ranks of its own correlated score.
    table = np.column_stack((model.inputs.correlated(runs.scores), runs.responses))[:_MOST_RANKED]
    with np.errstate(all="ignore"):
        correlations = np.corrcoef(stats.rankdata(table, axis=0).T)[-1, :-1]
    return dict(zip(model.names, correlations.tolist(), strict=True))


def _indices(first: FloatArray, second: FloatArray, mixed: FloatArray) -> FloatArray:
    """The first-order and total indices, by the estimators of Saltelli et al. (2010): [kind, variable].

    `mixed[i]` has variable i from the second sample, and the others from the first.
    """
    both = np.concatenate((first, second))
    first_order = np.mean((second - both.mean()) * (mixed - first), axis=1)
    total = np.mean((mixed - first) ** 2, axis=1) / 2
    return np.asarray(np.array([first_order, total]) / max(both.var(), 1e-300))


def _exact_expansion(model: ResponseModel, runs: Runs) -> Expansion | None:
    """An expansion of the first runs, if it gives all the others too. A smooth response often has one."""
    if runs.notices or runs.responses.size < _CHECKED_SHARE * _FITTED:
        return None
    expansion = fit_expansion(model.inputs, runs.scores[:_FITTED], runs.responses[:_FITTED])
    if expansion.leave_one_out_error > _EXACT:
        return None
    missed = np.mean((expansion(runs.scores) - runs.responses) ** 2)
    return expansion if missed < _EXACT * runs.responses.var() else None


def _by_sampling(
    model: ResponseModel, scores: FloatArray, other_scores: FloatArray, first: FloatArray, progress: Progress
) -> tuple[ByVariable | None, ByVariable | None, list[Notice]]:
    dimensions = len(model.names)
    responses = [first, model(other_scores)]
    for place in range(dimensions):
        responses.append(model(np.where(np.arange(dimensions) == place, other_scores, scores)))
        progress("Sampling", place + 1, dimensions)
    table = np.array(responses)
    notices = not_finite(table, "The indices are for the rest.")
    table = table[:, np.isfinite(table).all(axis=0)]
    if table.shape[1] < _LEAST_SAMPLES:
        return None, None, notices
    indices, of_half = (_indices(each[0], each[1], each[2:]) for each in (table, table[:, : table.shape[1] // 2]))
    if (change := np.abs(indices - of_half).max()) > _UNSETTLED:
        message = f"An index differs by {change:.2f} on half the samples. Use more, or the response's logarithm."
        notices.append(caution("indices_unsettled", message))
    first_order, total = (dict(zip(model.names, each.tolist(), strict=True)) for each in indices)
    return first_order, total, notices


def sensitivities(model: ResponseModel, samples: int, seed: int, progress: Progress) -> Sensitivities:
    count = 2 ** math.ceil(math.log2(checked_count(samples, _LEAST_SAMPLES, 2**20)))
    scores, other_scores = np.hsplit(quasi_random_scores(count, 2 * len(model.names), seed), 2)
    responses = model(scores)
    runs = Runs.finite(model.analysed(), scores, responses)
    first_order: ByVariable | None = None
    total: ByVariable | None = None
    notices: list[Notice] = []
    if model.inputs.is_correlated:
        notices = [*runs.notices, _CORRELATED]
    elif expansion := _exact_expansion(model, runs):
        first_order, total = expansion.indices()
    else:
        first_order, total, notices = _by_sampling(model, scores, other_scores, responses, progress)
        count *= len(model.names) + 2
    return Sensitivities(
        response=model.response,
        seed=seed,
        notices=[*notices, *model.notices],
        spearman=_spearman(model, runs),
        first_order=first_order,
        total=total,
        evaluations=count,
    )


def sensitivities_of_runs(model: ResponseModel, runs: Runs, seed: int) -> Sensitivities:
    """From a chaos expansion, which needs far fewer evaluations."""
    first_order = total = None
    notices = [_CORRELATED]
    if not model.inputs.is_correlated:
        expansion, notices = runs.expansion(model)
        first_order, total = expansion.indices()
    return Sensitivities(
        response=runs.response,
        seed=seed,
        notices=[*runs.notices, *notices, *model.notices],
        spearman=_spearman(model, runs),
        first_order=first_order,
        total=total,
        evaluations=runs.responses.size,
    )
