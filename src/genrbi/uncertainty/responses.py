"""A model with random inputs, constants, and named responses, of which one is analysed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.types import FloatArray
from genrbi.uncertainty.joint import Joint

Responses = Callable[[Mapping[str, Any]], Mapping[str, Any]]
"""From the values of the variables and the constants, by name, to those of the responses."""


_CHUNK = 2**15


def no_progress(stage: str, done: int, total: int) -> None:
    """For a caller who wants none."""


@dataclass(frozen=True, eq=False)
class ResponseModel:
    """A `ScoreModel`. It has no `response` where an outside solver gives the results.

    `of_scores` is a shorter way to the responses, where there is one. `notices` go with every analysis.
    """

    inputs: Joint
    constants: Mapping[str, float]
    responses: Responses
    response_names: tuple[str, ...]
    response: str | None
    of_scores: Callable[[FloatArray], Mapping[str, Any]] | None = None
    notices: list[Notice] = field(default_factory=list)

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


def not_finite(responses: FloatArray, consequence: str) -> list[Notice]:
    count = int(np.count_nonzero(~np.isfinite(responses)))
    message = f"{count:,} of {responses.size:,} responses are not finite numbers. {consequence}"
    return [danger("response_not_a_number", message)] if count else []


def checked_count(count: int, least: int, most: int, field: str = "samples") -> int:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not least <= count <= most:
        raise InputError.of(field, "is out of range", count, f"a whole number from {least:,} to {most:,}")
    return int(count)
