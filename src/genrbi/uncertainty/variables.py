"""Random variables, as a study states them."""

import contextlib
import math
from functools import lru_cache
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, Field, model_serializer, model_validator

from genrbi._core.errors import InputError
from genrbi._core.numerics import optimize, special
from genrbi._core.types import FloatArray
from genrbi._core.validation import ANY_CASE, Input, NonNegative, Number, Positive

_LARGEST = 1e15
_Distribution = Literal["fixed", "normal", "lognormal", "exponential", "weibull", "gumbel", "uniform"]
DISTRIBUTIONS: tuple[str, ...] = get_args(_Distribution)


def lognormal_parameters(mean: float, cov: float) -> tuple[float, float]:
    """The mean and standard deviation of the logarithm of a lognormal variable."""
    variance = math.log1p(cov**2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


class Variable(Input):
    """A plain number, or a distribution. `mean` and `std` are the variable's own, for a lognormal too."""

    distribution: Annotated[_Distribution, ANY_CASE] = Field(description=", ".join(DISTRIBUTIONS[1:]))
    mean: Number | None = Field(None, ge=-_LARGEST, le=_LARGEST)
    std: NonNegative | None = Field(None, le=_LARGEST, description="0 or above")
    cov: NonNegative | None = Field(None, le=10, description="std over mean, 0 to 10")
    median: Positive | None = Field(None, le=_LARGEST, description="above 0, for an exponential variable")
    low: Number | None = Field(None, ge=-_LARGEST, le=_LARGEST, description="for a uniform variable")
    high: Number | None = Field(None, ge=-_LARGEST, le=_LARGEST, description="for a uniform variable; above low")

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, data: object) -> object:
        if isinstance(data, dict | Variable):
            return data
        if isinstance(data, str):
            with contextlib.suppress(ValueError):
                data = float(data)
        if isinstance(data, bool) or not isinstance(data, int | float) or not abs(data) <= _LARGEST:
            raise ValueError("must be a finite number, or a table with a distribution")
        return {"distribution": "fixed", "mean": data}

    @model_validator(mode="after")
    def _well_stated(self) -> Self:
        given = [name for name in ("mean", "std", "cov", "median", "low", "high") if getattr(self, name) is not None]
        forms = {"fixed": [["mean"]], "exponential": [["mean"], ["median"]], "uniform": [["low", "high"]]}.get(
            self.distribution, [["mean", "std"], ["mean", "cov"]]
        )
        if given not in forms:
            fault = f"{self.distribution} cannot be stated by {' and '.join(given) or 'nothing'}"
            raise InputError.of("distribution", fault, allowed=", or ".join(" and ".join(f) for f in forms))
        if self.low is not None and self.high is not None and self.high <= self.low:
            raise InputError.of("high", "is not above low", self.high)
        if self.distribution not in ("fixed", "normal", "gumbel", "uniform") and self.expectation <= 0:
            raise InputError.of("mean", f"must be above 0 for {self.distribution}", self.mean)
        if self.distribution == "weibull" and not self.is_fixed and not 1e-3 <= self.deviation / self.expectation <= 10:
            raise InputError.of("std", "is out of range", self.deviation, "0.001 to 10 times the mean")
        return self

    @model_serializer
    def _as_given(self) -> Any:
        return self.mean if self.distribution == "fixed" else {k: v for k, v in self if v is not None}

    @property
    def expectation(self) -> float:
        if self.low is not None and self.high is not None:
            return (self.low + self.high) / 2
        return self.mean if self.mean is not None else (self.median or 0) / math.log(2)

    @property
    def deviation(self) -> float:
        if self.low is not None and self.high is not None:
            return (self.high - self.low) / math.sqrt(12)
        if self.distribution == "exponential":
            return self.expectation
        return self.std if self.std is not None else (self.cov or 0) * abs(self.expectation)

    @property
    def is_fixed(self) -> bool:
        return self.deviation == 0

    def at(self, score: FloatArray) -> FloatArray:
        """The value with the same cumulative probability as each standard normal score."""
        mean = self.expectation
        std = self.deviation
        if self.is_fixed or self.distribution == "normal":
            return mean + std * score
        if self.distribution == "lognormal":
            log_mean, log_std = lognormal_parameters(mean, std / mean)
            return np.asarray(np.exp(log_mean + log_std * score))
        if self.distribution == "uniform":
            return np.asarray(mean + std * math.sqrt(12) * (special.ndtr(score) - 0.5))
        if self.distribution == "gumbel":  # Of maxima.
            reduced = -np.log(np.maximum(-special.log_ndtr(score), 1e-300))
            return np.asarray(mean + std * math.sqrt(6) / math.pi * (reduced - np.euler_gamma))
        # −ln(1 − Φ) is exponential with a mean of 1, and any power of that is Weibull.
        exponential = np.asarray(-special.log_ndtr(-score))
        if self.distribution == "exponential":
            return np.asarray(mean * exponential)
        power = _weibull_power(std / mean)
        return np.asarray(mean / math.gamma(1 + power) * exponential**power)


@lru_cache(maxsize=256)
def _weibull_power(cov: float) -> float:
    """One over the shape of the Weibull distribution that has this CoV."""

    def gap(power: float) -> float:
        return math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power) - math.log1p(cov**2)

    return float(optimize.brentq(gap, 1e-5, 20))


def _positive(variable: Variable) -> Variable:
    if variable.expectation <= 0:
        raise ValueError("must be above 0")
    return variable


PositiveVariable = Annotated[Variable, AfterValidator(_positive)]


def fixed(value: float) -> Variable:
    return Variable(distribution="fixed", mean=value)
