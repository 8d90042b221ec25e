"""Modal decomposition and expansion (Li and Brennan 2024, eq. 2 to 4)."""

import math

import numpy as np

from genrbi._core.types import FloatArray

WORST_CONDITION = 100
"""Past this, an error of 1 % in the gauges can be as large as a mode's whole amplitude."""


def condition_number(shapes: FloatArray) -> float:
    """Of the modes at the gauges, [gauge, mode]. It is infinite where the gauges cannot tell them apart."""
    if shapes.shape[0] < shapes.shape[1]:
        return math.inf
    singular = np.linalg.svd(shapes, compute_uv=False)
    # Modes have a largest value of 1, so gauges that all sit near nodes are ill-conditioned too.
    return float(max(singular[0], 1) / singular[-1]) if singular[-1] > 1e-12 else math.inf


def expansion_weights(shapes: FloatArray, target: FloatArray) -> FloatArray:
    """What each gauge contributes to the stress where the modes have the values `target`."""
    return np.asarray(target @ np.linalg.pinv(shapes))


def leave_one_out_weights(shapes: FloatArray) -> dict[int, FloatArray]:
    """Weights that predict a gauge from the others, for each gauge that the others can do without."""
    others = {gauge: np.delete(shapes, gauge, axis=0) for gauge in range(len(shapes))}
    return {
        gauge: np.insert(expansion_weights(rest, shapes[gauge]), gauge, 0)
        for gauge, rest in others.items()
        if condition_number(rest) <= WORST_CONDITION
    }


def misfit(shapes: FloatArray, covariance: FloatArray, without: int | None = None) -> float:
    """The variance of the gauges that the modes cannot explain, for each spare gauge."""
    kept = [gauge for gauge in range(len(shapes)) if gauge != without]
    unexplained = np.eye(len(kept)) - shapes[kept] @ np.linalg.pinv(shapes[kept])
    return float(np.trace(unexplained @ covariance[np.ix_(kept, kept)]) / (len(kept) - shapes.shape[1]))
