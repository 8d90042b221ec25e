"""Latin hypercubes, with correlation control by simulated annealing (annex B of the seminar report)."""

import math
from typing import Literal

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.numerics import special
from genrbi._core.types import FloatArray, IntArray
from genrbi.uncertainty.joint import Joint, Margin

Strata = Literal["means", "medians"]

_FURTHEST_SCORE = 8.0
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_SWAPS_PER_VALUE = 400
_MOST_SWAPS = 3_000_000
_COOLING = 1e-6  # The last temperature over the first.


def stratum_values(margin: Margin, count: int, strata: Strata) -> FloatArray:
    """The centroid or the median of each of `count` equally likely strata."""
    if strata == "medians":
        return margin.at(special.ndtri((np.arange(count) + 0.5) / count))
    edges = np.clip(special.ndtri(np.arange(count + 1) / count), -_FURTHEST_SCORE, _FURTHEST_SCORE)
    scores = edges[:-1, None] + np.diff(edges)[:, None] * (_POINTS + 1) / 2
    return np.asarray(np.average(margin.at(scores), axis=1, weights=_WEIGHTS * np.exp(-(scores**2) / 2)))


@kernel
def _anneal(columns: FloatArray, order: IntArray, error: FloatArray, swaps: int, seed: int) -> None:
    """Swap values within columns, to lower the sum of the squared errors of the correlations. All is changed in place.

    `columns` are [variable, sample], with a mean of 0 and a length of 1, so that a product of two is their correlation.
    """
    np.random.seed(seed)  # noqa: NPY002, the only generator that a kernel has.
    variables, count = columns.shape
    for swap in range(swaps):
        temperature = _COOLING ** (swap / swaps) / count**2
        i, a, b = np.random.randint(variables), np.random.randint(count), np.random.randint(count)  # noqa: NPY002
        moved = columns[i, a] - columns[i, b]
        growth = 0.0
        for j in range(variables):
            change = 0.0 if j == i else moved * (columns[j, b] - columns[j, a])
            growth += change * (2 * error[i, j] + change)
        if growth > 0 and np.random.random() > math.exp(-growth / temperature):  # noqa: NPY002
            continue
        for j in range(variables):
            if j != i:
                error[i, j] += moved * (columns[j, b] - columns[j, a])
                error[j, i] = error[i, j]
        columns[i, a], columns[i, b] = columns[i, b], columns[i, a]
        order[i, a], order[i, b] = order[i, b], order[i, a]


def latin_hypercube(inputs: Joint, count: int, strata: Strata, seed: int) -> dict[str, FloatArray]:
    """Annealing starts from the ranks of a normal sample with about the right correlations."""
    random = np.random.default_rng(seed)
    values = np.array([stratum_values(margin, count, strata) for margin in inputs.margins.values()])
    variances, axes = np.linalg.eigh(inputs.pearson)
    normal = (axes * np.sqrt(np.maximum(variances, 0))) @ random.standard_normal(values.shape)
    order = normal.argsort(axis=1).argsort(axis=1)
    if len(values) > 1:
        columns = np.take_along_axis(values - values.mean(axis=1, keepdims=True), order, axis=1)
        columns /= np.linalg.norm(columns, axis=1, keepdims=True)
        swaps = min(_SWAPS_PER_VALUE * values.size, _MOST_SWAPS)
        _anneal(columns, order, columns @ columns.T - inputs.pearson, swaps, int(random.integers(2**31)))
    return dict(zip(inputs.names, np.take_along_axis(values, order, axis=1), strict=True))
