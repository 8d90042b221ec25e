"""Sparse polynomial chaos (annex F of the seminar report): least squares on a few orthonormal polynomials.

Terms are added greedily, by orthogonal matching pursuit, and the set with the least leave-one-out error is kept.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from genrbi._core.numerics import linalg, special
from genrbi._core.types import FloatArray, IntArray
from genrbi.uncertainty.joint import Joint

_DEGREES = (2, 4, 7, 12)
_MOST_CANDIDATES = 3000
_MOST_TERMS = 150
_SAMPLES_PER_TERM = 3
_PATIENCE = 15
_MOST_COPIED = 2**20
_EXACT = 1e-9


class _OwnChild(np.random.SeedSequence):
    """scipy draws from a child of the generator that it is given. With this, a seed keeps the stream that it names."""

    def spawn(self, n_children: int) -> list[Self]:
        return [self] * n_children


def quasi_random_blocks(count: int, rows: int, dimensions: int, seed: int) -> Iterator[FloatArray]:
    """Standard normal scores from a scrambled Sobol sequence, so many `rows` at a time. Both are powers of 2."""
    from scipy.stats import qmc  # Slow to import.

    sequence = qmc.Sobol(dimensions, rng=np.random.default_rng(_OwnChild(seed)))
    for _ in range(count // rows):
        yield np.asarray(special.ndtri(sequence.random(rows) + 2.0**-31))


def quasi_random_scores(count: int, dimensions: int, seed: int) -> FloatArray:
    rows = 2 ** math.ceil(math.log2(count))
    return next(quasi_random_blocks(rows, rows, dimensions, seed))[:count]


def _exponents(dimensions: int, degree: int, interactions: int) -> Iterator[tuple[int, ...]]:
    if dimensions == 0 or degree == 0 or interactions == 0:
        yield (0,) * dimensions
        return
    for first in range(degree + 1):
        for rest in _exponents(dimensions - 1, degree - first, interactions - bool(first)):
            yield (first, *rest)


@lru_cache(maxsize=32)
def exponents_up_to(dimensions: int, degree: int, interactions: int | None = None) -> IntArray:
    """[term, variable], with the constant first. No term has more than `interactions` variables."""
    return np.array(list(_exponents(dimensions, degree, interactions or dimensions)))


def _candidates(dimensions: int, degree: int) -> IntArray:
    """With as many variables in a term as there is room for."""
    count = 1
    interactions = 0
    while interactions < min(dimensions, degree):
        count += math.comb(dimensions, interactions + 1) * math.comb(degree, interactions + 1)
        if count > _MOST_CANDIDATES and interactions:
            break
        interactions += 1
    return exponents_up_to(dimensions, degree, interactions)


def _polynomials(inputs: Joint, scores: FloatArray, degree: int) -> Iterator[FloatArray]:
    """For each variable: [degree, sample]. Legendre's suit a uniform variable, and Hermite's in its score any other."""
    orders = np.arange(degree + 1)[:, None]
    for margin, score in zip(inputs.margins.values(), scores.T, strict=True):
        if margin.distribution == "uniform" and not inputs.is_correlated:
            yield np.polynomial.legendre.legvander(2 * special.ndtr(score) - 1, degree).T * np.sqrt(2 * orders + 1)
        else:
            yield np.polynomial.hermite_e.hermevander(score, degree).T / np.sqrt(special.factorial(orders))


def _in_blocks(terms: IntArray, samples: int) -> list[IntArray]:
    """So that no step copies much of a basis."""
    return np.array_split(terms, terms.size * samples // _MOST_COPIED + 1)


def _basis(inputs: Joint, scores: FloatArray, exponents: IntArray) -> FloatArray:
    """[term, sample]."""
    basis = np.ones((len(exponents), len(scores)))
    for family, of_variable in zip(_polynomials(inputs, scores, int(exponents.max())), exponents.T, strict=True):
        for used in _in_blocks(np.flatnonzero(of_variable), len(scores)):
            basis[used] *= family[of_variable[used]]
    return basis


@dataclass(frozen=True, eq=False)
class Expansion:
    """`leave_one_out_error` is a share of the response's variance."""

    inputs: Joint
    exponents: IntArray
    coefficients: FloatArray
    leave_one_out_error: float

    def __call__(self, scores: FloatArray) -> FloatArray:
        pieces = np.array_split(scores, len(scores) // 2**14 + 1)
        return np.concatenate([self.coefficients @ _basis(self.inputs, piece, self.exponents) for piece in pieces])

    @property
    def mean(self) -> float:
        return float(self.coefficients[0])

    @property
    def variance(self) -> float:
        return float(np.square(self.coefficients[1:]).sum())

    def indices(self) -> tuple[dict[str, float], dict[str, float]]:
        """Sobol's first-order and total indices, which are shares of the squared coefficients."""
        involves = self.exponents > 0
        shares = self.coefficients**2 / max(self.variance, 1e-300)
        first_order = shares @ (involves & (involves.sum(axis=1, keepdims=True) == 1))
        names = self.inputs.names
        return dict(zip(names, first_order.tolist(), strict=True)), dict(
            zip(names, (shares @ involves).tolist(), strict=True)
        )


def _pursuit(basis: FloatArray, responses: FloatArray) -> tuple[list[int], float]:
    """The terms to keep, and their error. Chosen terms are kept orthonormal, so each step is one projection."""
    count = responses.size
    most = min(_MOST_TERMS, len(basis), max(count // _SAMPLES_PER_TERM, 2))
    lengths = np.hstack([np.linalg.norm(basis[terms], axis=1) for terms in _in_blocks(np.arange(len(basis)), count)])
    orthonormal = np.zeros((most, count))
    inverse = np.zeros((most, most))  # Of the triangle that turns the orthonormal terms into the chosen ones.
    residual = responses.copy()
    leverage = np.zeros(count)
    variance = max(float(responses.var()), 1e-300)
    chosen: list[int] = []
    errors: list[float] = []
    for size in range(most):
        term = int(np.argmax(np.abs(basis @ residual) / lengths)) if size else 0
        overlaps = orthonormal[:size] @ basis[term]
        direction = basis[term] - overlaps @ orthonormal[:size]
        if (length := float(np.linalg.norm(direction))) < 1e-6 * lengths[term]:
            break
        orthonormal[size] = direction / length
        inverse[:size, size] = -inverse[:size, :size] @ overlaps / length
        inverse[size, size] = 1 / length
        residual -= (orthonormal[size] @ residual) * orthonormal[size]
        leverage += orthonormal[size] ** 2
        chosen.append(term)
        # The correction of Chapelle et al. (2002) guards against terms that the samples hardly tell apart.
        correction = count / (count - size - 1) * (1 + float(np.square(inverse[: size + 1]).sum()))
        errors.append(correction * float(np.mean((residual / np.maximum(1 - leverage, 1e-9)) ** 2)) / variance)
        if errors[-1] < _EXACT or size - int(np.argmin(errors)) >= _PATIENCE:
            break
    best = int(np.argmin(errors))
    return chosen[: best + 1], errors[best]


def _fit_of_degree(inputs: Joint, scores: FloatArray, responses: FloatArray, degree: int) -> Expansion:
    exponents = _candidates(len(inputs.names), degree)
    basis = _basis(inputs, scores, exponents)
    terms, error = _pursuit(basis, responses)
    coefficients = linalg.lstsq(basis[terms].T, responses, lapack_driver="gelsy")[0]
    return Expansion(inputs, exponents[terms], coefficients, error)


def fit_expansion(inputs: Joint, scores: FloatArray, responses: FloatArray) -> Expansion:
    """The best of several total degrees."""
    fits = []
    for degree in _DEGREES:
        fits.append(_fit_of_degree(inputs, scores, responses, degree))
        if fits[-1].leave_one_out_error < _EXACT:
            break
    return min(fits, key=lambda fit: fit.leave_one_out_error)
