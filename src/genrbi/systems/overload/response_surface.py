"""A quadratic response surface for base shear, with its predictive uncertainty (Leira et al. 2019, eq. 11 to 17)."""

from dataclasses import dataclass

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray

TERMS = 6


def _terms(height: FloatArray, period: FloatArray) -> FloatArray:
    height, period = np.broadcast_arrays(height, period)
    return np.stack([np.ones_like(height), height, period, height**2, period**2, height * period], axis=-1)


@dataclass(frozen=True, eq=False)
class ResponseSurface:
    """L = a0 + a1·H + a2·T + a3·H² + a4·T² + a5·H·T. `spread` is a square root of (XᵀX)⁻¹."""

    coefficients: FloatArray
    spread: FloatArray
    residual_std: float
    degrees_of_freedom: int
    r_squared: float

    @classmethod
    def fit(cls, height: FloatArray, period: FloatArray, shear: FloatArray) -> "ResponseSurface":
        design = _terms(height, period)
        sizes = np.linalg.norm(design, axis=0)
        left, singular, right = np.linalg.svd(design / sizes, full_matrices=False)
        if singular[-1] < 1e-9 * singular[0]:
            allowed = "at least three heights and three periods, varied independently"
            raise InputError.of("period_s", "the points do not determine a quadratic surface", allowed=allowed)
        spread = right.T / singular / sizes[:, None]
        coefficients = spread @ (left.T @ shear)
        squares = float(np.sum((shear - design @ coefficients) ** 2))
        freedom = shear.size - TERMS
        total = float(np.sum((shear - shear.mean()) ** 2))
        # Their eq. 17 gives the variance, though it is printed as the deviation.
        return cls(coefficients, spread, (squares / freedom) ** 0.5, freedom, 1 - squares / total if total else 0.0)

    def predict(self, height: FloatArray, period: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The centre and the scale of the load's Student-t distribution.

        The inverse in their eq. 15 is that of the fitted points, though it is printed as that of the new ones.
        """
        terms = _terms(height, period)
        return terms @ self.coefficients, self.residual_std * np.sqrt(1 + np.square(terms @ self.spread).sum(axis=-1))
