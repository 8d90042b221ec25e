"""Several random variables with their correlations, by Nataf's model: correlated normal scores under each margin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Protocol

import numpy as np
from pydantic import Field

from genrbi._core.errors import InputError
from genrbi._core.numerics import optimize, special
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
_EVEN_SCORES = np.linspace(-7.5, 7.5, 301)
_ONE_IN_A_MILLION = 4.753424
_LEAST_KEPT = 1e-6


class Margin(Protocol):
    @property
    def distribution(self) -> str: ...

    def at(self, score: FloatArray) -> FloatArray: ...


def moments(margin: Margin) -> tuple[float, float]:
    """The mean and the standard deviation."""
    values = margin.at(_SCORES)
    mean = float(_WEIGHTS @ values)
    return mean, float(np.sqrt(_WEIGHTS @ (values - mean) ** 2))


@dataclass(frozen=True, slots=True, kw_only=True)
class Summary:
    """A variable as it was read. One value in a million is under `low`, and one over `high`.

    `mean` and `std` are NaN where the tails are too heavy for them.
    """

    distribution: str
    mean: float
    std: float
    low: float
    high: float


def summary(margin: Margin) -> Summary:
    weights = np.exp(-(_EVEN_SCORES**2) / 2)
    weights /= weights.sum()

    def expectation(values: FloatArray) -> float:
        terms = weights * values
        has_settled = np.abs(terms[[0, -1]]).max() <= 1e-4 * np.abs(terms).sum() < np.inf
        return float(terms.sum()) if has_settled else np.nan

    with np.errstate(all="ignore"):
        values = margin.at(_EVEN_SCORES)
        mean = expectation(values)
        std = expectation((values - mean) ** 2) ** 0.5
    low, high = margin.at(np.array([-_ONE_IN_A_MILLION, _ONE_IN_A_MILLION])).tolist()
    is_centred = abs(mean) < 1e-12 * std  # It is 0, but for rounding.
    return Summary(distribution=margin.distribution, mean=0.0 if is_centred else mean, std=std, low=low, high=high)


class Truncated:
    """A distribution cut off at two values, with the rest scaled up to a probability of 1."""

    def __init__(self, whole: Margin, low: float, high: float, field: str) -> None:
        self.distribution = f"truncated {whole.distribution}"
        self._whole = whole
        self._bounds = (low, high)
        self._below = float(special.ndtr(self._score_at(low)))
        self._above = float(special.ndtr(-self._score_at(high)))
        self._kept = 1 - self._below - self._above
        if not self._kept > _LEAST_KEPT:
            found = summary(whole)
            allowed = f"low under high, and a part of {found.low:.4g} to {found.high:.4g} between them"
            raise InputError.of(field, "has next to nothing between low and high", f"{low:g} to {high:g}", allowed)

    def _score_at(self, bound: float) -> float:
        def gap(score: float) -> float:
            return float(self._whole.at(np.array([score]))[0] - bound)

        if gap(_TABLE[0]) >= 0:
            return -np.inf
        if gap(_TABLE[-1]) <= 0:
            return np.inf
        return float(optimize.brentq(gap, _TABLE[0], _TABLE[-1]))

    def at(self, score: FloatArray) -> FloatArray:
        tail = self._kept * special.ndtr(-np.abs(score))
        of_whole = np.where(score < 0, special.ndtri(self._below + tail), -special.ndtri(self._above + tail))
        return np.asarray(np.clip(self._whole.at(of_whole), *self._bounds))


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
