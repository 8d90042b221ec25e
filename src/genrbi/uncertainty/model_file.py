"""A model as a file states it."""

import keyword
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pydantic import Field

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice
from genrbi._core.numerics import special
from genrbi._core.types import FloatArray
from genrbi._core.validation import Input, Number
from genrbi.uncertainty.expressions import RESERVED, Expression, compile_expression
from genrbi.uncertainty.field import FieldEquation, solved_field
from genrbi.uncertainty.joint import CORRELATIONS, MOST_VARIABLES, Correlations, Joint, Margin
from genrbi.uncertainty.responses import ResponseModel
from genrbi.uncertainty.variables import DISTRIBUTIONS, Variable

_MOST_NAMES = 200


class ModelFile(Input):
    correlations: Correlations = Field((), description=CORRELATIONS)
    variables: dict[str, Any] = Field(
        min_length=1, max_length=MOST_VARIABLES, description=f"1 to {MOST_VARIABLES} numbers or distributions"
    )
    constants: dict[str, Number] = Field({}, max_length=_MOST_NAMES, description=f"up to {_MOST_NAMES} numbers")
    responses: dict[str, str] = Field({}, max_length=_MOST_NAMES, description=f"up to {_MOST_NAMES} expressions")
    field: FieldEquation | None = None


class ScipyVariable:
    """Any continuous distribution of scipy.stats, with its parameters by their names there."""

    def __init__(self, stated: Mapping[str, Any], field: str) -> None:
        from scipy import stats  # Slow to import.

        parameters = dict(stated)
        self.distribution = str(parameters.pop("distribution"))
        family = vars(stats).get(self.distribution)
        if not isinstance(family, stats.rv_continuous):
            allowed = f"{', '.join(DISTRIBUTIONS[1:])}, or a continuous one of scipy.stats"
            raise InputError.of(f"{field}.distribution", "is not a distribution", self.distribution, allowed)
        allowed = ", ".join(filter(None, (family.shapes, "loc", "scale")))
        try:
            self._frozen = family(**{name: float(value) for name, value in parameters.items()})
            is_valid = np.isfinite(self._frozen.median())
        except (TypeError, ValueError):
            is_valid = False
        if not is_valid:
            raise InputError.of(field, f"has wrong parameters for {self.distribution}", allowed=allowed)

    def at(self, score: FloatArray) -> FloatArray:
        tail = special.ndtr(-np.abs(score))
        return np.asarray(np.where(score < 0, self._frozen.ppf(tail), self._frozen.isf(tail)))


def _variable(stated: object, field: str) -> Variable | ScipyVariable:
    if isinstance(stated, Mapping) and str(stated.get("distribution", "normal")).strip().lower() not in DISTRIBUTIONS:
        return ScipyVariable(stated, field)
    return Variable.parse(stated, under=field)


def _check_names(file: ModelFile) -> None:
    taken = {*RESERVED, *([file.field.name] if file.field else ())}
    for section in ("variables", "constants", "responses"):
        for name in getattr(file, section):
            is_plain = name.isidentifier() and name == unicodedata.normalize("NFKC", name) and len(name) <= 100
            if not is_plain or keyword.iskeyword(name) or name in taken:
                allowed = "letters, digits and _, used once, and no word of Python's or function's name"
                raise InputError.of(section, "has a name that cannot be used", name, allowed)
            taken.add(name)


def stated_model(document: object, function: Callable[..., Any] | None = None) -> ResponseModel:
    """A `function` takes the variables and constants as keywords, and its result is the last response, `response`."""
    file = ModelFile.parse(document)
    _check_names(file)
    margins: dict[str, Margin] = {}
    constants = dict(file.constants)
    for name, stated in file.variables.items():
        variable = _variable(stated, f"variables.{name}")
        if isinstance(variable, Variable) and variable.is_fixed:
            constants[name] = variable.expectation
        else:
            margins[name] = variable
    if not margins:
        raise InputError.of("variables", "has none that is random", allowed="at least one distribution")
    inputs = Joint(margins, file.correlations)
    given = [*margins, *constants]
    expressions: dict[str, Expression] = {}
    notices: list[Notice] = []
    fixed: dict[str, float] = {}
    if file.field:
        expressions[file.field.name], notices = solved_field(file.field, inputs, constants)
        # The solution holds only for the constants that it was found with.
        fixed = {name: constants.pop(name) for name in list(constants) if name not in file.field.over}
    for name, text in file.responses.items():
        expressions[name] = compile_expression(text, [*given, *expressions], f"responses.{name}")
    if function:
        expressions["response"] = lambda values: function(**{name: values[name] for name in given})

    def responses(values: Mapping[str, Any]) -> dict[str, Any]:
        known = {**fixed, **values}
        for name, expression in expressions.items():
            known[name] = expression(known)
        return {name: known[name] for name in expressions}

    return ResponseModel(
        inputs, constants, responses, tuple(expressions), next(reversed(expressions), None), None, notices
    )
