"""A small neural network: one hidden layer of tanh units, fitted by penalised least squares."""

import math
from collections.abc import Callable

import numpy as np

from genrbi._core.numerics import optimize
from genrbi._core.types import FloatArray

_HIDDEN_UNITS = 8
_PENALTY = 0.1
_MOST_ITERATIONS = 500


def _with_bias(layer: FloatArray) -> FloatArray:
    return np.column_stack((layer, np.ones(len(layer))))


def fit_network(inputs: FloatArray, targets: FloatArray, seed: int) -> Callable[[FloatArray], FloatArray]:
    """The function from [sample, input] to [sample, target] that fits these samples.

    It minimises (Σ residual² + penalty · Σ weight²) / 2n over the n samples. The biases are not penalised.
    """
    mean = inputs.mean(axis=0)
    std = np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), 1.0)
    shapes = (inputs.shape[1] + 1, _HIDDEN_UNITS), (_HIDDEN_UNITS + 1, targets.shape[1])

    def layers(parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The weights into the hidden layer and out of it. The last row of each is its bias."""
        into, out_of = np.split(parameters, [math.prod(shapes[0])])
        return into.reshape(shapes[0]), out_of.reshape(shapes[1])

    standardised = _with_bias((inputs - mean) / std)
    is_weight = np.concatenate([np.arange(rows * columns) < (rows - 1) * columns for rows, columns in shapes])

    def loss_and_gradient(parameters: FloatArray) -> tuple[float, FloatArray]:
        into, out_of = layers(parameters)
        hidden = np.tanh(standardised @ into)
        residual = _with_bias(hidden) @ out_of - targets
        weights = parameters * is_weight
        loss = (np.square(residual).sum() + _PENALTY * weights @ weights) / 2
        by_out_of = _with_bias(hidden).T @ residual
        by_into = standardised.T @ ((residual @ out_of[:-1].T) * (1 - hidden**2))
        gradient = np.concatenate((by_into.ravel(), by_out_of.ravel())) + _PENALTY * weights
        return loss / len(inputs), gradient / len(inputs)

    random = np.random.default_rng(seed)
    # Starting weights of this size keep the tanh units off their flat ends.
    start = np.concatenate([random.uniform(-1, 1, math.prod(shape)) * math.sqrt(6 / sum(shape)) for shape in shapes])
    fit = optimize.minimize(
        loss_and_gradient, start, method="L-BFGS-B", jac=True, options={"maxiter": _MOST_ITERATIONS}
    )
    into, out_of = layers(fit.x)
    return lambda new: _with_bias(np.tanh(_with_bias((new - mean) / std) @ into)) @ out_of
