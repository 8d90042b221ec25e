"""A model as a file states it."""

import keyword
import math
import unicodedata
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pydantic import Field

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice
from genrbi._core.validation import Input, Number
from genrbi.uncertainty.expressions import RESERVED, Expression, compile_expression
from genrbi.uncertainty.field import FieldEquation, solved_field
from genrbi.uncertainty.joint import CORRELATIONS, MOST_VARIABLES, Correlations, Joint, Margin, Truncated
from genrbi.uncertainty.modes import on_parts
from genrbi.uncertainty.responses import ResponseModel
from genrbi.uncertainty.scipy_variables import ScipyVariable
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


def _bound(stated: object, field: str) -> float:
    if isinstance(stated, bool) or not isinstance(stated, int | float) or math.isnan(stated):
        raise InputError.of(field, "is not a number", stated, "a value of the variable")
    return float(stated)


def _variable(stated: object, field: str) -> tuple[Margin, list[Notice]]:
    """`low` and `high` cut off any distribution but the uniform, which they define."""
    if not isinstance(stated, Mapping):
        return Variable.parse(stated, under=field), []
    distribution = str(stated.get("distribution", "normal")).strip().lower()
    if distribution in ("uniform", "fixed"):
        return Variable.parse(stated, under=field), []
    parameters = {name: value for name, value in stated.items() if name not in ("low", "high")}
    is_cut_off = len(parameters) < len(stated)
    if is_cut_off and distribution == "truncnorm" and not parameters.keys() & {"a", "b"}:
        parameters["distribution"] = "norm"
    whole = (
        Variable.parse(parameters, under=field) if distribution in DISTRIBUTIONS else ScipyVariable(parameters, field)
    )
    doubts = whole.doubts() if isinstance(whole, ScipyVariable) else []
    if not is_cut_off:
        return whole, doubts
    if isinstance(whole, Variable) and whole.is_fixed:
        raise InputError.of(field, "has bounds but no scatter", allowed="a std above 0, or no low and high")
    low = _bound(stated.get("low", -math.inf), f"{field}.low")
    high = _bound(stated.get("high", math.inf), f"{field}.high")
    return Truncated(whole, low, high, field), doubts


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
    notices: list[Notice] = []
    for name, stated in file.variables.items():
        variable, doubts = _variable(stated, f"variables.{name}")
        notices += doubts
        if isinstance(variable, Variable) and variable.is_fixed:
            constants[name] = variable.expectation
        else:
            margins[name] = variable
    if not margins:
        raise InputError.of("variables", "has none that is random", allowed="at least one distribution")
    inputs = Joint(margins, file.correlations)
    given = [*margins, *constants]
    expressions: dict[str, Expression] = {}
    fixed: dict[str, float] = {}
    if file.field:
        expressions[file.field.name], of_field = solved_field(file.field, inputs, constants)
        notices += of_field
        # The solution holds only for the constants that it was found with.
        fixed = {name: constants.pop(name) for name in list(constants) if name not in file.field.over}
    in_parts = dict(expressions)
    for name, text in file.responses.items():
        in_parts[name] = compile_expression(text, [*given, *expressions], f"responses.{name}", on_parts)
        expressions[name] = compile_expression(text, [*given, *expressions], f"responses.{name}")
    if function:
        expressions["response"] = in_parts["response"] = lambda values: function(
            **{name: values[name] for name in given}
        )

    def evaluated(chosen: Mapping[str, Expression], values: Mapping[str, Any]) -> dict[str, Any]:
        known = {**fixed, **values}
        for name, expression in chosen.items():
            known[name] = expression(known)
        return {name: known[name] for name in chosen}

    return ResponseModel(
        inputs,
        constants,
        responses=partial(evaluated, expressions),
        response_names=tuple(expressions),
        response=next(reversed(expressions), None),
        notices=notices,
        in_parts=partial(evaluated, in_parts),
    )
