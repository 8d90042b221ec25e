"""A model with random inputs, constants, and named responses, of which one is analysed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.types import FloatArray
from genrbi.uncertainty.expressions import least
from genrbi.uncertainty.joint import Joint
from genrbi.uncertainty.modes import as_parts

Responses = Callable[[Mapping[str, Any]], Mapping[str, Any]]
"""From the values of the variables and the constants, by name, to those of the responses."""


_CHUNK = 2**15
_SPREAD_SAMPLES = 1000


def no_progress(stage: str, done: int, total: int) -> None:
    """For a caller who wants none."""


@dataclass(frozen=True, eq=False)
class ResponseModel:
    """A `ScoreModel`. It has no `response` where an outside solver gives the results.

    `of_scores` is a shorter way to the responses, where there is one. `notices` go with every analysis.
    `in_parts` gives the responses as `modes.Parts`, where they are expressions.
    """

    inputs: Joint
    constants: Mapping[str, float]
    responses: Responses
    response_names: tuple[str, ...]
    response: str | None
    of_scores: Callable[[FloatArray], Mapping[str, Any]] | None = None
    notices: list[Notice] = field(default_factory=list)
    in_parts: Responses | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.inputs.names

    def changed(self, response: str | None, constants: Mapping[str, float] | None) -> "ResponseModel":
        if response is not None and response not in self.response_names:
            raise InputError.of("response", "is not a response", response, ", ".join(self.response_names))
        for name in (constants or {}).keys() - self.constants.keys():
            raise InputError.of("constants", "names no constant", name, ", ".join(self.constants) or "none")
        return replace(self, response=response or self.response, constants={**self.constants, **(constants or {})})

    def at_values(self, values: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        """Every response. `values` may replace constants too."""
        shape = np.broadcast_shapes(*(np.shape(each) for each in values.values()))
        with np.errstate(all="ignore"):
            responses = self.responses({**self.constants, **values})
        try:
            return {name: np.broadcast_to(np.asarray(each, float), shape) for name, each in responses.items()}
        except (ValueError, TypeError):
            raise InputError.of(
                "function", "must give one number for each sample", allowed="a vectorised function"
            ) from None

    def analysed(self) -> str:
        if self.response is None:
            raise InputError.of(
                "responses", "is required", allowed="a response; or, for sensitivity and design, results"
            )
        return self.response

    def __call__(self, scores: FloatArray, /) -> FloatArray:
        name = self.analysed()
        pieces = (scores[start : start + _CHUNK] for start in range(0, len(scores), _CHUNK))
        if self.of_scores:
            return np.concatenate([self.of_scores(piece)[name] for piece in pieces])
        return np.concatenate([self.at_values(self.inputs.values(piece))[name] for piece in pieces])


def on_one_scale(model: ResponseModel) -> ResponseModel:
    """The model with each failure mode divided by its own spread, so that units cannot hide one behind another.

    The region of failure is unchanged. A model with one mode, or whose modes cannot be seen, is returned as it is.
    """
    name = model.analysed()
    in_parts = model.in_parts
    if in_parts is None:
        return model
    scores = np.random.default_rng(0).standard_normal((_SPREAD_SAMPLES, len(model.names)))
    with np.errstate(all="ignore"):
        response, modes, _ = as_parts(in_parts({**model.constants, **model.inputs.values(scores)})[name])
        if len(modes) == 1 or not np.allclose(least(*modes), response, atol=0, equal_nan=True):
            return model
        spreads = [_spread(mode) for mode in modes]
    if not any(spreads):
        return model

    def responses(values: Mapping[str, Any]) -> dict[str, Any]:
        response, modes, _ = in_parts(values)[name]
        margin = least(*(mode / spread for mode, spread in zip(modes, spreads, strict=True) if spread))
        # The response itself says what fails, since a factor may change its sign far out in a tail.
        size = np.maximum(np.nan_to_num(np.abs(margin)), np.finfo(float).tiny)
        return {name: np.sign(response) * size}

    return replace(model, responses=responses, in_parts=None)


def _spread(mode: FloatArray) -> float:
    """The standard deviation of a normal margin, by quantiles. It is 0 for a margin that is mostly level."""
    finite = np.extract(np.isfinite(mode), mode)
    return float(np.ptp(np.quantile(finite, [0.16, 0.84])) / 2) if finite.size else 0.0


def not_finite(responses: FloatArray, consequence: str) -> list[Notice]:
    return some_not_finite(int(np.count_nonzero(~np.isfinite(responses))), responses.size, consequence)


def some_not_finite(count: int, total: int, consequence: str) -> list[Notice]:
    message = f"{count:,} of {total:,} responses are not finite numbers. {consequence}"
    return [danger("response_not_a_number", message)] if count else []


def checked_count(count: int, fewest: int, most: int, field: str = "samples") -> int:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not fewest <= count <= most:
        raise InputError.of(field, "is out of range", count, f"a whole number from {fewest:,} to {most:,}")
    return int(count)
