"""What drives a response: rank correlations, and Sobol's indices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genrbi._core.notices import Notice, caution
from genrbi._core.types import FloatArray, Progress
from genrbi.uncertainty.chaos import Expansion, fit_expansion, quasi_random_blocks
from genrbi.uncertainty.responses import ResponseModel, checked_count, some_not_finite
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.surrogates import Runs, left_out

SOBOL_SAMPLES = 2**14
_MOST_RANKED = 2**13
_MOST_SCORES_AT_ONCE = 2**21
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


class _Samples(NamedTuple):
    """Two samples of `size` scores. They are drawn again for each use, a block at a time, to bound the memory."""

    size: int
    dimensions: int
    seed: int

    @property
    def rows(self) -> int:
        """Of one block."""
        return min(self.size, 1 << int(math.log2(_MOST_SCORES_AT_ONCE / (2 * self.dimensions))))

    def blocks(self) -> Iterator[list[FloatArray]]:
        for both in quasi_random_blocks(self.size, self.rows, 2 * self.dimensions, self.seed):
            yield np.hsplit(both, 2)


def _first_runs(model: ResponseModel, samples: _Samples) -> tuple[Runs, FloatArray]:
    """Enough runs of the first sample to rank, and all its responses."""
    ranked = np.empty((0, samples.dimensions))
    pieces = []
    for scores, _ in samples.blocks():
        pieces.append(model(scores))
        if len(ranked) < _MOST_RANKED:
            ranked = np.vstack((ranked, scores[np.isfinite(pieces[-1])][: _MOST_RANKED - len(ranked)]))
    responses = np.concatenate(pieces)
    name = model.analysed()
    return Runs(name, ranked, responses[np.isfinite(responses)][:_MOST_RANKED], left_out(name, responses)), responses


def _exact_expansion(model: ResponseModel, runs: Runs, samples: _Samples, responses: FloatArray) -> Expansion | None:
    """An expansion of the first runs, if it gives all the others too. A smooth response often has one."""
    if runs.notices or responses.size < _CHECKED_SHARE * _FITTED:
        return None
    expansion = fit_expansion(model.inputs, runs.scores[:_FITTED], runs.responses[:_FITTED])
    if expansion.leave_one_out_error > _EXACT:
        return None
    expanded = np.concatenate([expansion(scores) for scores, _ in samples.blocks()])
    return expansion if np.mean((expanded - responses) ** 2) < _EXACT * responses.var() else None


def _sums(table: FloatArray) -> FloatArray:
    """The sums over the samples that `_indices` takes: [sum, variable]. `table` is [response, sample].

    Its responses are those of the first sample, of the second, and then of the first with each variable in turn taken
    from the second. They are counted from a value near their mean, so that no digits are lost.
    """
    first, second, change = table[0], table[1], table[2:] - table[0]
    of_both = table.shape[1], (first + second).sum(), (first**2 + second**2).sum()
    of_each = change.sum(axis=1), (second * change).sum(axis=1), (change**2).sum(axis=1)
    return np.array(np.broadcast_arrays(*of_both, *of_each))


def _indices(sums: FloatArray) -> FloatArray:
    """The first-order and total indices, by the estimators of Saltelli et al. (2010): [kind, variable]."""
    both, both_squared, change, second_times_change, change_squared = sums[1:] / np.maximum(sums[0], 1)
    mean = both / 2
    variance = both_squared / 2 - mean**2
    first_order = second_times_change - mean * change
    return np.asarray(np.array([first_order, change_squared / 2]) / np.maximum(variance, 1e-300))


def _by_sampling(
    model: ResponseModel, samples: _Samples, first: FloatArray, progress: Progress
) -> tuple[ByVariable | None, ByVariable | None, list[Notice]]:
    count, dimensions, _ = samples
    blocks = count // samples.rows
    centre = np.median(first[np.isfinite(first)])
    sums, sums_of_half = np.zeros((2, 6, dimensions))
    not_numbers = 0
    for block, (scores, other_scores) in enumerate(samples.blocks()):
        drawn = np.arange(samples.rows) + block * samples.rows
        responses = [first[drawn], model(other_scores)]
        for place in range(dimensions):
            responses.append(model(np.where(np.arange(dimensions) == place, other_scores, scores)))
            progress("Sampling", (block * dimensions + place + 1) // blocks, dimensions)
        table = np.array(responses) - centre
        not_numbers += int(np.count_nonzero(~np.isfinite(table)))
        is_whole = np.isfinite(table).all(axis=0)
        sums += _sums(table[:, is_whole])
        sums_of_half += _sums(table[:, is_whole & (drawn < count // 2)])
    notices = some_not_finite(not_numbers, count * (dimensions + 2), "The indices are for the rest.")
    if sums[0, 0] < _LEAST_SAMPLES:
        return None, None, notices
    indices = _indices(sums)
    if (change := np.abs(indices - _indices(sums_of_half)).max()) > _UNSETTLED:
        message = f"An index differs by {change:.2f} on half the samples. Use more, or the response's logarithm."
        notices.append(caution("indices_unsettled", message))
    first_order, total = (dict(zip(model.names, each.tolist(), strict=True)) for each in indices)
    return first_order, total, notices


def sensitivities(model: ResponseModel, samples: int, seed: int, progress: Progress) -> Sensitivities:
    count = 2 ** math.ceil(math.log2(checked_count(samples, _LEAST_SAMPLES, 2**20)))
    drawn = _Samples(count, len(model.names), seed)
    runs, responses = _first_runs(model, drawn)
    first_order: ByVariable | None = None
    total: ByVariable | None = None
    notices: list[Notice] = []
    if model.inputs.is_correlated:
        notices = [*runs.notices, _CORRELATED]
    elif expansion := _exact_expansion(model, runs, drawn, responses):
        first_order, total = expansion.indices()
    else:
        first_order, total, notices = _by_sampling(model, drawn, responses, progress)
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
