"""Shared numerics. scipy is imported on first use: a plain plan needs little of it, and takes less time than that."""

import importlib
from typing import Any

import numpy as np

from genrbi._core.types import FloatArray

TINY = 1e-300
"""The floor under a probability that is divided by, or whose logarithm is taken."""


class _OnFirstUse:
    """Unlike importlib's lazy modules before Python 3.12, this is safe for threads."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = self.__dict__[name] = getattr(importlib.import_module(self._module), name)
        return value


interpolate = _OnFirstUse("scipy.interpolate")
linalg = _OnFirstUse("scipy.linalg")
optimize = _OnFirstUse("scipy.optimize")
special = _OnFirstUse("scipy.special")


def normal_weights(scores: FloatArray) -> FloatArray:
    """The trapezoidal rule over a standard normal variable: weights at evenly spaced scores, which add up to 1."""
    density = np.exp(-(scores**2) / 2)
    return np.asarray(density / density.sum())


def gauss_hermite(count: int) -> tuple[FloatArray, FloatArray]:
    """Gauss' rule over a standard normal variable: so many scores, and their weights, which add up to 1."""
    scores, weights = np.polynomial.hermite_e.hermegauss(count)
    return scores, weights / weights.sum()
