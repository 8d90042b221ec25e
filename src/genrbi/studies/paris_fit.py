"""Paris' constants from tests of crack growth, and the study that they make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.numerics import optimize, special
from genrbi._core.types import FloatArray
from genrbi._core.validation import Input, Positive
from genrbi.uncertainty.expressions import compile_expression
from genrbi.uncertainty.identification import rows_by_specimen
from genrbi.uncertainty.results import Result

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_LEAST_READINGS = 4
_FEW_SPECIMENS = 10
_POOR_FIT = 0.1
_EXPONENTS = (1.0, 10.0)


class GrowthTest(Input):
    stress_range_mpa: Positive = Field(le=5000, description="the constant range of the tests, above 0")
    geometry_factor: str = Field("1", description="a number, or an expression in the crack size a")
    cycles_per_year: Positive = Field(1e4, le=1e12, description="for the study that is written, above 0")


@dataclass(frozen=True, slots=True, kw_only=True)
class SpecimenFit:
    """`misfit` is the root mean square residual of ln cycles."""

    specimen: str | None
    ln_c: float
    m: float
    misfit: float


@dataclass(frozen=True, kw_only=True)
class ParisFit(Result):
    """The mean and scatter of ln C and m, in N and mm, and a `study` of the test piece that has them."""

    parameters: dict[str, float]
    std: dict[str, float]
    correlation: float
    specimens: list[SpecimenFit]
    study: dict[str, Any]


class _Path:
    """N = ∫ da / (C·ΔK^m) between one specimen's readings, by Gauss' rule in ln a."""

    def __init__(self, sizes_mm: FloatArray, test: GrowthTest) -> None:
        steps = np.diff(np.log(sizes_mm))[:, None]
        size = sizes_mm[:-1, None] * np.exp(steps * (_POINTS + 1) / 2)
        with np.errstate(all="ignore"):
            geometry = compile_expression(test.geometry_factor, ["a"], "geometry_factor")({"a": size})
            self.log_intensity = np.log(geometry * test.stress_range_mpa * np.sqrt(np.pi * size))
        if not np.isfinite(self.log_intensity).all():
            raise InputError.of("geometry_factor", "is not above 0 at every crack size", test.geometry_factor)
        self._weight = size * steps * _WEIGHTS / 2

    def log_cycles(self, ln_c: float, m: float) -> FloatArray:
        """From the first reading to each later one."""
        steps = special.logsumexp(-m * self.log_intensity, axis=1, b=self._weight)
        return np.asarray(np.logaddexp.accumulate(steps) - ln_c)


def _fitted(
    name: str | None, sizes_mm: FloatArray, cycles: FloatArray, test: GrowthTest
) -> tuple[SpecimenFit, FloatArray]:
    """With the fit's own covariance. The rate at a central ΔK is sought, since ln C and m are almost one parameter."""
    order = np.argsort(cycles, kind="stable")
    sizes_mm = sizes_mm[order]
    cycles = cycles[order]
    is_rising = np.isfinite([sizes_mm, cycles]).all() and (np.diff(sizes_mm) >= 0).all() and (np.diff(cycles) > 0).all()
    if sizes_mm.size < _LEAST_READINGS or not is_rising or not 0 < sizes_mm[0] < sizes_mm[1]:
        allowed = (
            f"{_LEAST_READINGS} or more readings, at different cycles, of a crack that starts to grow and never shrinks"
        )
        raise InputError.of("data", "has a specimen that cannot be fitted", name, allowed)
    path = _Path(sizes_mm, test)
    central = float(path.log_intensity.mean())
    measured = np.log(cycles[1:] - cycles[0])
    start = float(np.mean(path.log_cycles(-3 * central, 3) - measured))
    fit = optimize.least_squares(lambda x: path.log_cycles(x[0] - x[1] * central, x[1]) - measured, (start, 3.0))
    log_rate, m = fit.x.tolist()
    if not _EXPONENTS[0] <= m <= _EXPONENTS[1]:
        raise InputError.of(
            "data", f"gives an exponent of {m:.3g} for a specimen", name, "growth that follows Paris' law"
        )
    to_constants = np.array([[1, -central], [0, 1]])
    covariance = 2 * fit.cost / (measured.size - 2) * np.linalg.inv(fit.jac.T @ fit.jac)
    found = SpecimenFit(specimen=name, ln_c=log_rate - m * central, m=m, misfit=float(np.sqrt(np.mean(fit.fun**2))))
    return found, to_constants @ covariance @ to_constants.T


def _study(
    mean: FloatArray, std: FloatArray, correlation: float, sizes_mm: FloatArray, test: GrowthTest
) -> dict[str, Any]:
    """A study has a constant geometry factor, so it takes the one that gives the same life at the mean exponent."""
    sizes = np.geomspace(sizes_mm.min(), sizes_mm.max(), 20)
    plain = test.model_copy(update={"geometry_factor": "1"})
    gap = _Path(sizes, plain).log_cycles(0, mean[1])[-1] - _Path(sizes, test).log_cycles(0, mean[1])[-1]
    crack: dict[str, Any] = {
        "initial_depth_mm": float(sizes[0]),
        "critical_depth_mm": float(sizes[-1]),
        "geometry_factor": math.exp(gap / mean[1]),
    }
    for name, its_mean, its_std in zip(("ln_c", "m"), mean.tolist(), std.tolist(), strict=True):
        crack[name] = {"distribution": "normal", "mean": its_mean, "std": its_std}
    return {
        "engine": "monte-carlo",
        "cycles_per_year": test.cycles_per_year,
        "threshold": 1e-3,
        "correlations": [["crack.ln_c", "crack.m", correlation]],
        "stress": {"range_mpa": test.stress_range_mpa},
        "crack": crack,
        "inspection": {"ndt": "mpi_above_water"},
    }


def _doubts(fits: Sequence[SpecimenFit]) -> list[Notice]:
    message = (
        "The study is of the test piece, with no scatter in its stress or its initial crack. Put in those of your "
        "hot spot, with its cycles, threshold and inspection method, before you plan by it."
    )
    notices = [caution("study_is_of_the_test", message)]
    if len(fits) < _FEW_SPECIMENS:
        source = "is only the error of the fit" if len(fits) < 3 else "is poorly known"
        notices.append(
            caution("few_specimens", f"With so few specimens the scatter {source}. The material's may be wider.")
        )
    if poor := [str(fit.specimen) for fit in fits if fit.misfit > _POOR_FIT]:
        notices.append(caution("fit_poor", f"Paris' law misses the cycles by over 10 % for: {', '.join(poor[:20])}."))
    return notices


def fit_paris(data: Mapping[str, Sequence[Any]], /, **test: Any) -> ParisFit:
    """Fit Paris' constants to each specimen, by least squares on ln cycles.

    Parameters
    ----------
    data : mapping of columns
        `crack_mm` and `cycles`, and `specimen` where there are several.
    stress_range_mpa : float
    geometry_factor : str, default "1"
        A number, or an expression in the crack size `a`.
    cycles_per_year : float, default 1e4
        For the study.

    Returns
    -------
    ParisFit
        With `parameters`, `std` and `correlation`, and a `study` that `run_study` takes.

    Examples
    --------
    >>> data = {"crack_mm": [1, 2, 4, 8, 16], "cycles": [0, 105_200, 179_600, 232_200, 269_400]}
    >>> round(fit_paris(data, stress_range_mpa=100).parameters["m"], 2)
    3.0
    """
    stated = GrowthTest.parse(test | {"geometry_factor": str(test.get("geometry_factor", 1))})
    for name in {"crack_mm", "cycles"} - data.keys():
        raise InputError.of("data", f"has no column {name}", allowed="crack_mm, cycles, and any specimen")
    sizes_mm = np.asarray(data["crack_mm"], float)
    cycles = np.asarray(data["cycles"], float)
    specimens = rows_by_specimen(data, cycles.size)
    if not specimens or len({len(column) for column in data.values()}) > 1:
        raise InputError.of("data", "is empty, or has columns of different lengths")
    fits, covariances = zip(
        *(_fitted(name, sizes_mm[rows], cycles[rows], stated) for name, rows in specimens.items()), strict=True
    )
    table = np.array([(fit.ln_c, fit.m) for fit in fits])
    covariance = np.cov(table.T) if len(fits) > 2 else np.mean(covariances, axis=0) + np.cov(table.T, ddof=0)
    std = np.sqrt(np.maximum(np.diag(covariance), 1e-18))
    correlation = float(np.clip(covariance[0, 1] / std.prod(), -0.999999, 0.999999))
    return ParisFit(
        response="cycles",
        seed=0,
        notices=_doubts(fits),
        parameters=dict(zip(("ln_c", "m"), table.mean(axis=0).tolist(), strict=True)),
        std=dict(zip(("ln_c", "m"), std.tolist(), strict=True)),
        correlation=correlation,
        specimens=list(fits),
        study=_study(table.mean(axis=0), std, correlation, sizes_mm, stated),
    )
