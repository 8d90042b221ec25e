"""The form in which a model is offered to sampling and to analysis."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray


class ScoreModel(Protocol):
    """A response as a function of independent standard normal scores.

    The model holds the distributions, so its caller needs to know only how many scores to draw.
    The same scores always give the same response.
    """

    @property
    def names(self) -> tuple[str, ...]:
        """The random variables, in the order of the scores' columns."""
        ...

    def __call__(self, scores: FloatArray, /) -> FloatArray:
        """The response of each sample, from scores indexed [sample, variable]."""
        ...


def checked_scores(scores: ArrayLike, names: Sequence[str]) -> FloatArray:
    """Scores as an array [sample, variable], refusing any that do not fit these variables."""
    allowed = f"finite numbers, with a row for each sample and a column for each of: {', '.join(names) or 'nothing'}"
    try:
        array = np.asarray(scores, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError.of("scores", "must be a table of numbers", allowed=allowed) from None
    if array.ndim != 2 or array.shape[1] != len(names):
        raise InputError.of("scores", "have the wrong shape", str(array.shape), allowed)
    if not np.isfinite(array).all():
        raise InputError.of("scores", "must be finite", allowed=allowed)
    return array
