"""Design values from an estimate of the coefficient of variation (annex F): Rd = Rm·exp(−αR·β·v).

Each takes the resistance as lognormal. Červenka's and the eigen method also take the inputs as fully correlated.
"""

import math
from dataclasses import dataclass

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.uncertainty.joint import moments
from genrbi.uncertainty.responses import ResponseModel

_CHARACTERISTIC_SCORE = 1.6448536269514722
_CERVENKAS_DIVISOR = 1.65


@dataclass(frozen=True, slots=True, kw_only=True)
class Ecov:
    cov: float
    design_value: float
    evaluations: int


def ecov_methods(model: ResponseModel, design_score: float) -> dict[str, Ecov] | None:
    """`design_score` is αR·β. None where the response is not above 0 at the points that the methods need."""
    margins = model.inputs.margins.values()
    mean, std = np.array([moments(margin) for margin in margins]).T
    step_score = design_score / math.sqrt(2)

    def resistance(points: FloatArray) -> FloatArray:
        return model.at_values(dict(zip(model.names, np.atleast_2d(points).T, strict=True)))[model.analysed()]

    def quantiles(scores: FloatArray) -> FloatArray:
        return np.array([margin.at(np.array([score]))[0] for margin, score in zip(margins, scores, strict=True)])

    at_mean = float(resistance(mean)[0])
    # Each input is stepped to the side on which the resistance falls.
    adverse = np.where(resistance(mean - np.diag(1e-3 * std)) <= at_mean, -1.0, 1.0)
    characteristic = float(resistance(quantiles(_CHARACTERISTIC_SCORE * adverse))[0])
    if not (at_mean > 0 and characteristic > 0):
        return None
    steps = quantiles(step_score * adverse) - mean

    def of_slopes(slopes: FloatArray) -> float:
        return math.sqrt((slopes * std) @ model.inputs.pearson @ (slopes * std)) / at_mean

    whole = resistance(mean + np.diag(steps))
    half = resistance(mean + np.diag(steps / 2))
    eigen_mean = float(np.linalg.norm(mean))
    eigen_std = float(np.linalg.norm(std))
    eigen_step = (
        -eigen_mean * math.expm1(-step_score * eigen_std / eigen_mean) if eigen_mean else step_score * eigen_std
    )
    eigen_slope = (3 * at_mean - 4 * resistance(mean + steps / 2)[0] + resistance(mean + steps)[0]) / eigen_step
    covs = {
        "cervenka": (math.log(at_mean / characteristic) / _CERVENKAS_DIVISOR, 2),
        "taylor_1": (of_slopes((whole - at_mean) / steps), mean.size + 1),
        "taylor_2": (of_slopes((4 * half - 3 * at_mean - whole) / steps), 2 * mean.size + 1),
        "eigen": (float(eigen_slope * eigen_std / at_mean), 3),
    }
    return {
        name: Ecov(cov=cov, design_value=at_mean * math.exp(-design_score * cov), evaluations=evaluations)
        for name, (cov, evaluations) in covs.items()
    }
