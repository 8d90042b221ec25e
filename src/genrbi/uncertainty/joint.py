"""Several random variables with their correlations, by Nataf's model: correlated normal scores under each margin."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Annotated, Protocol

import numpy as np
from pydantic import Field

from genrbi._core.errors import InputError
from genrbi._core.numerics import optimize
from genrbi._core.types import FloatArray
from genrbi._core.validation import NOT_BOOLEAN

MOST_VARIABLES = 100

Correlations = Annotated[
    tuple[tuple[str, str, Annotated[float, Field(gt=-1, lt=1), NOT_BOOLEAN]], ...], Field(max_length=MOST_VARIABLES**2)
]
CORRELATIONS = 'pairs with their Pearson correlation, above -1 and below 1, such as [["r", "s", 0.3]]'

_SCORES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_TABLE = np.linspace(-8, 8, 16_001)
_HIGHEST = 1 - 1e-9


class Margin(Protocol):
    @property
    def distribution(self) -> str: ...

    def at(self, score: FloatArray) -> FloatArray: ...


def moments(margin: Margin) -> tuple[float, float]:
    """The mean and the standard deviation."""
    values = margin.at(_SCORES)
    mean = float(_WEIGHTS @ values)
    return mean, float(np.sqrt(_WEIGHTS @ (values - mean) ** 2))


def score_of(margin: Margin, values: FloatArray) -> FloatArray:
    """The inverse of `Margin.at`."""
    return np.asarray(np.interp(values, margin.at(_TABLE), _TABLE))


def _of_scores(first: Margin, second: Margin, pearson: float, field: str) -> float:
    """The correlation of the normal scores that gives two variables this one."""
    first_mean, first_std = moments(first)
    second_mean, second_std = moments(second)
    weighted = _WEIGHTS * (first.at(_SCORES) - first_mean) / first_std

    def correlation(rho: float) -> float:
        scores = rho * _SCORES[:, None] + np.sqrt(1 - rho**2) * _SCORES
        return float(weighted @ ((second.at(scores) - second_mean) / second_std) @ _WEIGHTS)

    lowest = correlation(-_HIGHEST)
    highest = correlation(_HIGHEST)
    if not lowest < pearson < highest:
        raise InputError.of(field, "is more than these distributions allow", pearson, f"{lowest:.3f} to {highest:.3f}")
    return float(optimize.brentq(lambda rho: correlation(rho) - pearson, -_HIGHEST, _HIGHEST))


class Joint:
    """Arrays are [sample, variable]. `pearson` is the matrix that was asked for."""

    def __init__(self, margins: Mapping[str, Margin], correlations: Sequence[tuple[str, str, float]] = ()) -> None:
        self.margins = dict(margins)
        self.names = tuple(margins)
        self.pearson = np.eye(len(margins))
        self._pairs: dict[tuple[int, ...], str] = {}
        for place, (*pair, pearson) in enumerate(correlations):
            field = f"correlations[{place}]"
            for name in pair:
                if name not in margins:
                    raise InputError.of(field, "names no random variable", name, ", ".join(margins))
            i, j = sorted(self.names.index(str(name)) for name in pair)
            if i == j or self._pairs.setdefault((i, j), field) != field:
                raise InputError.of(field, "repeats a variable or a pair", pair[0], "each pair of two variables once")
            self.pearson[i, j] = self.pearson[j, i] = pearson
        self.is_correlated = bool(np.count_nonzero(self.pearson) > len(margins))

    @cached_property
    def cholesky(self) -> FloatArray:
        matrix = np.eye(len(self.names))
        for (i, j), field in self._pairs.items():
            first, second = self.margins[self.names[i]], self.margins[self.names[j]]
            matrix[i, j] = matrix[j, i] = _of_scores(first, second, self.pearson[i, j], field)
        try:
            return np.asarray(np.linalg.cholesky(matrix), float)
        except np.linalg.LinAlgError:
            fault = "contradict each other: their matrix is not positive definite"
            raise InputError.of(
                "correlations", fault, allowed="weaker correlations, or those that they imply"
            ) from None

    def correlated(self, scores: FloatArray) -> FloatArray:
        return scores @ self.cholesky.T if self.is_correlated else scores

    def values(self, scores: FloatArray) -> dict[str, FloatArray]:
        """Each variable's values, from independent standard normal scores."""
        columns = self.correlated(scores).T
        return {name: margin.at(column) for (name, margin), column in zip(self.margins.items(), columns, strict=True)}

    def scores(self, values: Mapping[str, FloatArray]) -> FloatArray:
        """The inverse of `values`."""
        columns = np.array([score_of(margin, values[name]) for name, margin in self.margins.items()])
        return np.asarray(np.linalg.solve(self.cholesky, columns) if self.is_correlated else columns).T
