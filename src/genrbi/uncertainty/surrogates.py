"""A chaos expansion of a model, from its own responses or from an outside solver's results."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.types import FloatArray
from genrbi.uncertainty.chaos import Expansion, fit_expansion, quasi_random_scores
from genrbi.uncertainty.identification import SPECIMEN
from genrbi.uncertainty.responses import ResponseModel, checked_count, not_finite

Columns = Mapping[str, Sequence[float] | FloatArray]
"""A table of numbers, by its headers."""

SAMPLE = "sample"
_LEAST_SAMPLES = 8
_MOST_SAMPLES = 10_000
_POOR = 0.01


def left_out(name: str, responses: FloatArray) -> list[Notice]:
    """What to say of the responses that are not finite. Too few others are refused."""
    if (count := int(np.isfinite(responses).sum())) < _LEAST_SAMPLES:
        raise InputError.of(name, "is a finite number in too few samples", count, f"{_LEAST_SAMPLES} or more")
    return not_finite(responses, "They are left out, and may be the worst.")


class Runs(NamedTuple):
    """Evaluations of a model. Those that gave no number are left out, with a notice."""

    response: str
    scores: FloatArray
    responses: FloatArray
    notices: list[Notice]

    @classmethod
    def finite(cls, name: str, scores: FloatArray, responses: FloatArray) -> "Runs":
        kept = np.isfinite(responses)
        return cls(name, scores[kept], responses[kept], left_out(name, responses))

    def expansion(self, model: ResponseModel) -> tuple[Expansion, list[Notice]]:
        expansion = fit_expansion(model.inputs, self.scores, self.responses)
        error = expansion.leave_one_out_error
        message = f"The expansion misses {error:.1%} of the variance, and more in the tails. Use more samples."
        return expansion, [caution("expansion_poor", message)] if error > _POOR else []


def own_runs(model: ResponseModel, samples: int, seed: int) -> Runs:
    scores = quasi_random_scores(checked_count(samples, _LEAST_SAMPLES, _MOST_SAMPLES), len(model.names), seed)
    return Runs.finite(model.analysed(), scores, model(scores))


def _numbers(results: Columns, name: str) -> FloatArray:
    try:
        return np.asarray(results[name], float)
    except (TypeError, ValueError):
        raise InputError.of(f"results.{name}", "has text", allowed="numbers, and NaN for a run that failed") from None


def _is_a_result(column: Sequence[float] | FloatArray) -> bool:
    """Text is not, nor is a count of the rows."""
    numbers = []
    for cell in column:
        with contextlib.suppress(TypeError, ValueError):
            numbers.append(float(cell))
    is_a_count = numbers in (list(range(len(column))), list(range(1, len(column) + 1)))
    return bool(numbers) and not is_a_count


def _result_name(model: ResponseModel, results: Columns, response: str | None) -> str:
    others = [name for name in results if name not in (*model.names, SAMPLE)]
    if response in others:
        return str(response)
    candidates = [name for name in others if name not in (*model.constants, SPECIMEN) and _is_a_result(results[name])]
    if response or not candidates:
        allowed = ", ".join(candidates) or "one more column of numbers"
        raise InputError.of("results", "has no column for the response", response, allowed)
    if len(candidates) == 1:
        return candidates[0]
    if set(candidates) == set(model.response_names):
        return model.analysed()
    fault = "must be given, because several columns of the results could be the one to analyse"
    raise InputError.of("response", fault, allowed=", ".join(map(str, candidates)))


def outside_runs(model: ResponseModel, results: Columns, response: str | None) -> Runs:
    """`results` are a sample plan with the solver's responses. Where there are several, one must be named."""
    for name in model.names:
        if name not in results:
            raise InputError.of(
                "results", "has no column for a variable", name, "the sample plan's columns, and a result"
            )
    name = _result_name(model, results, response)
    checked_count(len(results[name]), _LEAST_SAMPLES, _MOST_SAMPLES, "results")
    values = {variable: _numbers(results, variable) for variable in model.names}
    for variable, margin in model.inputs.margins.items():
        low, high = margin.at(np.array([-7.0, 7.0]))
        if (outside := np.flatnonzero(~((low <= values[variable]) & (values[variable] <= high)))).size:
            fault = f"in sample {outside[0] + 1}, is not a value of its distribution"
            raise InputError.of(f"results.{variable}", fault, values[variable][outside[0]], f"{low:.4g} to {high:.4g}")
    return Runs.finite(name, model.inputs.scores(values), _numbers(results, name))
