"""The first-order reliability method: the point of failure nearest to the origin of the normal scores."""

from dataclasses import dataclass

import numpy as np

from genrbi._core.numerics import optimize, special
from genrbi._core.types import FloatArray
from genrbi.uncertainty.responses import ResponseModel

_STEP = 1e-5
_ON_THE_SURFACE = 1e-4
_ALIGNED = 0.99


@dataclass(frozen=True, slots=True, kw_only=True)
class Form:
    """The design point is in the variables' own units. The importance factors are α², and add up to 1."""

    reliability_index: float
    probability: float
    design_point: dict[str, float]
    importance_factors: dict[str, float]


def _gradient(model: ResponseModel, scores: FloatArray) -> FloatArray:
    steps = _STEP * np.eye(scores.size)
    ahead, behind = np.split(model(np.vstack((scores + steps, scores - steps))), 2)
    return np.asarray((ahead - behind) / (2 * _STEP))


def _design_point(model: ResponseModel, start: FloatArray) -> FloatArray | None:
    """None unless the search ends on the limit state, with its normal through the origin."""
    slope = float(np.linalg.norm(_gradient(model, start)))
    if not 0 < slope < np.inf:
        return None
    constraint = {
        "type": "eq",
        "fun": lambda scores: model(scores[None]) / slope,
        "jac": lambda scores: _gradient(model, scores) / slope,
    }
    point: FloatArray = optimize.minimize(
        lambda scores: (scores @ scores / 2, scores),
        start,
        jac=True,
        method="SLSQP",
        bounds=[(-12, 12)] * start.size,
        constraints=constraint,
        options={"ftol": 1e-10},
    ).x
    if not np.isfinite(point).all():
        return None
    gradient = _gradient(model, point)
    length = np.linalg.norm(gradient)
    is_on_surface = abs(model(point[None])[0]) < _ON_THE_SURFACE * length
    is_aligned = abs(gradient @ point) >= _ALIGNED * length * np.linalg.norm(point) or np.linalg.norm(point) < 1e-4
    return point if is_on_surface and is_aligned else None


def first_order(model: ResponseModel, failed_sample: FloatArray | None) -> Form | None:
    """The search starts at the origin, and at a failed sample, since the first's gradient may vanish or mislead."""
    starts = [np.zeros(len(model.names)), *([] if failed_sample is None else [failed_sample])]
    with np.errstate(all="ignore"):
        points = [point for start in starts if (point := _design_point(model, start)) is not None]
    if not points:
        return None
    point = min(points, key=lambda each: float(each @ each))
    gradient = _gradient(model, point)
    alpha = -gradient / np.linalg.norm(gradient)
    index = float(alpha @ point)
    if model.inputs.is_correlated:
        # Der Kiureghian's γ, which does not depend on the order of the variables.
        alpha = np.linalg.solve(model.inputs.cholesky.T, alpha)
    return Form(
        reliability_index=index,
        probability=float(special.ndtr(-index)),
        design_point={name: float(values[0]) for name, values in model.inputs.values(point[None]).items()},
        importance_factors=dict(zip(model.names, (alpha**2 / (alpha @ alpha)).tolist(), strict=True)),
    )
