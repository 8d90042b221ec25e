"""A chaos expansion that is constrained by a linear differential equation (annex F of the seminar report).

It needs no solver's samples. The equation and its conditions are met by weighted least squares at quasi-random points.
"""

import itertools
import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi._core.numerics import linalg, special
from genrbi._core.types import FloatArray
from genrbi._core.validation import NOT_BOOLEAN, Input, Number
from genrbi.uncertainty.chaos import exponents_up_to, quasi_random_scores
from genrbi.uncertainty.expressions import Expression, compile_expression
from genrbi.uncertainty.joint import Joint

_MOST_TERMS = 1500
_POINTS_PER_TERM = 4
_FURTHEST_SCORE = 6.0
_LOOSE = 1e-2


class Condition(Input):
    at: dict[str, Number] = Field(min_length=1, description="where it holds, such as { t = 0 }")
    equation: str = Field(description="an expression that is 0 there")


class FieldEquation(Input):
    """The field spans the random variables and the constants in `over`. Derivatives are named as in f_t and f_xx."""

    name: str = Field("f", pattern=r"^[A-Za-z]\w{0,20}$", description="a short name")
    over: dict[str, tuple[Number, Number]] = Field(
        {}, description="constants with their ranges, such as { x = [0, 1] }"
    )
    equation: str = Field(description="an expression that is 0 everywhere, and linear in the field")
    conditions: tuple[Condition, ...] = Field(min_length=1, max_length=20, description="1 to 20 conditions")
    degree: Annotated[int, NOT_BOOLEAN] = Field(12, ge=1, le=30, description="the total degree, 1 to 30")


class _Basis:
    """Products of Legendre polynomials over a box."""

    def __init__(self, ranges: Mapping[str, tuple[float, float]], degree: int) -> None:
        if math.comb(len(ranges) + degree, degree) > _MOST_TERMS:
            fault = f"is too high for {len(ranges)} dimensions"
            raise InputError.of("field.degree", fault, degree, f"up to {_MOST_TERMS} terms")
        self.ranges = ranges
        self._degree = degree
        self.exponents = exponents_up_to(len(ranges), degree)

    def at(self, points: Mapping[str, Any], derivative: tuple[str, ...] = ()) -> FloatArray:
        """[point, term]."""
        matrix: Any = 1.0
        for place, (name, (low, high)) in enumerate(self.ranges.items()):
            order = derivative.count(name)
            series = np.polynomial.legendre.legder(np.eye(self._degree + 1), order, 2 / (high - low))
            position = (2 * np.atleast_1d(points[name]) - low - high) / (high - low)
            of_degrees = np.polynomial.legendre.legvander(position, len(series) - 1) @ series
            matrix = matrix * of_degrees[..., self.exponents[:, place]]
        return np.asarray(matrix)


def _ranges(stated: FieldEquation, inputs: Joint, constants: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    for name, (low, high) in stated.over.items():
        if name not in constants or not low <= constants[name] <= high or low == high:
            raise InputError.of(f"field.over.{name}", "must be a constant, with a range that holds its value")
    ends = np.array([-_FURTHEST_SCORE, _FURTHEST_SCORE])
    of_variables = {name: margin.at(ends).tolist() for name, margin in inputs.margins.items()}
    return {**stated.over, **{name: (low, high) for name, (low, high) in of_variables.items()}}


def _linear_system(
    text: str, field: str, name: str, basis: _Basis, points: Mapping[str, Any], count: int
) -> tuple[FloatArray, FloatArray]:
    """An equation at some points, as a matrix times the coefficients, and what that must equal."""
    orders = (each for n in (1, 2) for each in itertools.product(basis.ranges, repeat=n))
    derivatives = {name: ()} | {f"{name}_{''.join(each)}": each for each in orders}
    equation = compile_expression(text, [*points, *derivatives], field)

    def value(**given: float) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.broadcast_to(equation({**points, **dict.fromkeys(derivatives, 0.0), **given}), count)

    rest = value()
    factors = {symbol: value(**{symbol: 1.0}) - rest for symbol in derivatives}
    used = [symbol for symbol, factor in factors.items() if factor.any()]
    all_at_once = value(**dict.fromkeys(derivatives, -2.0))
    if not used or not np.allclose(all_at_once, rest - 2 * sum(factors.values())):
        raise InputError.of(field, f"must be finite, and linear in {name} and its derivatives", text)
    return np.sum([factors[symbol][:, None] * basis.at(points, derivatives[symbol]) for symbol in used], axis=0), -rest


def solved_field(
    stated: FieldEquation, inputs: Joint, constants: Mapping[str, float]
) -> tuple[Expression, list[Notice]]:
    """The field as a response, which is NaN outside its ranges; and how well it meets its equations."""
    basis = _Basis(_ranges(stated, inputs, constants), stated.degree)
    count = _POINTS_PER_TERM * len(basis.exponents)
    # Chebyshev's spacing puts more points near the edges, where polynomials stray.
    shares = (1 - np.cos(np.pi * special.ndtr(quasi_random_scores(count, len(basis.ranges), 0)))) / 2
    inside = {
        name: low + (high - low) * share
        for (name, (low, high)), share in zip(basis.ranges.items(), shares.T, strict=True)
    }
    systems = [_linear_system(stated.equation, "field.equation", stated.name, basis, {**constants, **inside}, count)]
    for place, condition in enumerate(stated.conditions):
        field = f"field.conditions[{place}]"
        for name in condition.at.keys() - basis.ranges.keys():
            raise InputError.of(f"{field}.at", "names no dimension", name, ", ".join(basis.ranges))
        points = {**constants, **inside, **{name: np.full(count, value) for name, value in condition.at.items()}}
        systems.append(_linear_system(condition.equation, f"{field}.equation", stated.name, basis, points, count))
    weights = [1 / np.sqrt(np.mean(matrix**2)) for matrix, _ in systems]
    matrix = np.vstack([weight * each for weight, (each, _) in zip(weights, systems, strict=True)])
    target = np.concatenate([weight * each for weight, (_, each) in zip(weights, systems, strict=True)])
    coefficients, _, rank, _ = linalg.lstsq(matrix, target, cond=1e-12, lapack_driver="gelsy")
    if rank < coefficients.size:
        raise InputError.of("field.conditions", "do not determine the field", allowed="more conditions")
    residual = float(np.linalg.norm(matrix @ coefficients - target) / max(float(np.linalg.norm(target)), 1e-300))

    def field_at(values: Mapping[str, Any]) -> FloatArray:
        is_inside: Any = True
        for name, (low, high) in basis.ranges.items():
            is_inside = is_inside & (np.abs(2 * values[name] - low - high) <= (high - low) * (1 + 1e-6))
        return np.asarray(np.where(is_inside, basis.at(values) @ coefficients, np.nan))

    level = caution if residual > _LOOSE else info
    message = f"The field meets its equations to a relative residual of {residual:.1e}, which is no bound on its error."
    return field_at, [level("field_residual", message, field="field")]
