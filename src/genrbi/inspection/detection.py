"""Probability of detection, and of an indication."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from genrbi._core.errors import InputError
from genrbi._core.numerics import special
from genrbi._core.types import FloatArray, SingleArray
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, Number, Positive

FalseIndication = Annotated[float, Field(ge=0, lt=1, description="a probability from 0 to below 1"), NOT_BOOLEAN]

_Signal = Annotated[float, Field(ge=-1e6, le=1e6), NOT_BOOLEAN]
_Sizes = FloatArray | SingleArray
_PARAMETERS = {
    "log_logistic": ("x0_mm", "b"),
    "exponential": ("mean_mm",),
    "table": ("sizes_mm", "probabilities"),
    "signal_noise": ("signal_mean", "signal_std", "noise_std", "false_call_rate"),
}


class DetectionCurve(Input):
    """The chance that an inspection finds a crack of a given size."""

    form: Annotated[Literal["log_logistic", "exponential", "table", "signal_noise"], ANY_CASE]
    x0_mm: Positive | None = Field(None, description="the size found half of the time, above 0")
    b: Positive | None = Field(None, le=50, description="the curve's steepness, above 0 and up to 50")
    mean_mm: Positive | None = Field(None, description="the mean detectable size, above 0")
    sizes_mm: tuple[Positive, ...] | None = Field(None, max_length=1000, description="rising sizes above 0")
    probabilities: tuple[Number, ...] | None = Field(None, description="one from 0 to 1 for each size")
    signal_mean: tuple[_Signal, _Signal] | None = Field(
        None, description="its value with no crack, and its rise per mm"
    )
    signal_std: tuple[_Signal, _Signal] | None = Field(
        None, description="its value with no crack, and its change per mm"
    )
    noise_std: Positive | None = Field(None, le=1e6, description="the deviation of the noise, above 0")
    false_call_rate: Positive | None = Field(None, lt=1, description="how often noise passes the threshold, 0 to 1")
    measures: Annotated[Literal["depth", "length"], ANY_CASE] = "depth"
    false_indication: FalseIndication = 0.0

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        wanted = _PARAMETERS[self.form]
        for name in (name for names in _PARAMETERS.values() for name in names):
            if (getattr(self, name) is None) == (name in wanted):
                verb = "is required by" if name in wanted else "does not belong to"
                raise InputError.of(name, f"{verb} the {self.form} form", allowed=", ".join(wanted))
        if self.sizes_mm is not None and self.probabilities is not None:
            if not self.sizes_mm or np.any(np.diff(self.sizes_mm) <= 0):
                raise InputError.of("sizes_mm", "must rise", allowed="one or more rising sizes")
            steps = np.diff([0, *self.probabilities, 1])
            if len(self.probabilities) != len(self.sizes_mm) or np.any(steps < 0):
                allowed = "one probability for each size, from 0 to 1 and never falling"
                raise InputError.of("probabilities", "do not form a detection curve", allowed=allowed)
        if self.signal_mean and self.signal_std and (self.signal_mean[1] <= 0 or self.signal_std[0] <= 0):
            name = "signal_mean" if self.signal_mean[1] <= 0 else "signal_std"
            raise InputError.of(
                name, "does not form a detection curve", allowed="a rising mean, and a deviation above 0"
            )
        return self

    def probability_of_miss(self, size_mm: _Sizes) -> FloatArray:
        """1 − PoD, computed directly so that it keeps its precision for large cracks.

        The log-logistic form is DNV-RP-C210's (Li and Brennan 2024, eq. 40) and the exponential one their
        eq. 39. A table is joined by straight lines from the origin, and stays level past its last size. A
        normal signal is missed where it falls below the threshold that noise sets (Leira et al. 2019, eq. 30).
        """
        if self.x0_mm is not None and self.b is not None:
            with np.errstate(over="ignore"):
                return np.asarray(1 / (1 + (size_mm / self.x0_mm) ** self.b))
        if self.mean_mm is not None:
            return np.asarray(np.exp(-size_mm / self.mean_mm))
        if self.signal_mean and self.signal_std and self.noise_std and self.false_call_rate:
            size = np.minimum(size_mm, 1e6, dtype=float)
            mean, rise = self.signal_mean
            std, change = self.signal_std
            threshold = -self.noise_std * special.ndtri(self.false_call_rate)
            # A falling deviation reaches 0 at some size, and from there on the signal is its mean.
            return np.asarray(special.ndtr((threshold - mean - rise * size) / np.maximum(std + change * size, 1e-9)))
        sizes = (0.0, *(self.sizes_mm or ()))
        found = (0.0, *(self.probabilities or ()))
        return np.asarray(1 - np.interp(size_mm, sizes, found))

    def probability_of_no_indication(self, depth_mm: _Sizes, length_mm: _Sizes) -> SingleArray:
        """1 − PoI: the crack is missed, and there is no false call (Li and Brennan 2024, eq. 43)."""
        size_mm = length_mm if self.measures == "length" else depth_mm
        return (self.probability_of_miss(size_mm) * (1 - self.false_indication)).astype(np.float32)


def is_by_eye(method: str) -> bool:
    return method.startswith("visual")


def weakest(methods: Mapping[str, DetectionCurve]) -> str:
    """The method that is the likeliest to miss a crack that matters: one 3 mm deep and 18 mm long."""
    depth_mm = np.array([3.0])
    length_mm = np.array([18.0])
    return max(methods, key=lambda name: float(methods[name].probability_of_no_indication(depth_mm, length_mm)[0]))


def _log_logistic(x0_mm: float, b: float, measures: Literal["depth", "length"] = "depth") -> DetectionCurve:
    return DetectionCurve(form="log_logistic", x0_mm=x0_mm, b=b, measures=measures)


# DNV-RP-C210's curves, as given by Li and Brennan (2024, Tables 1 and 2). The visual ones rest on judgement.
NDT_METHODS = {
    "mpi_good": _log_logistic(0.41, 1.43),
    "mpi_above_water": _log_logistic(0.45, 0.90),
    "mpi_underwater": _log_logistic(1.16, 0.90),
    "ultrasonic": _log_logistic(0.410, 0.642),
    "visual_easy": _log_logistic(15.78, 1.079, "length"),
    "visual_moderate": _log_logistic(37.15, 0.954, "length"),
    "visual_difficult": _log_logistic(83.03, 1.079, "length"),
}
