"""A system's collapse probabilities, from a model file whose constant `capacity` is each hot spot's."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, info
from genrbi._core.validation import Input, Positive
from genrbi.programmes.register import Register
from genrbi.uncertainty.reliability import LEVEL_SAMPLES, reliability
from genrbi.uncertainty.responses import ResponseModel

_FIELD = "collapse_model"


class _Damaged(Input):
    capacity: Positive


def with_collapse_probabilities(
    fields: Mapping[str, Any], model: ResponseModel, on_step: Callable[[], None]
) -> tuple[dict[str, Any], list[Notice]]:
    """The response is below 0 for a collapse within a year. The model's own `capacity` is the intact one."""
    if "capacity" not in model.constants:
        raise InputError.of(_FIELD, "has no constant named capacity", allowed="that of the intact structure")
    for name in fields.keys() & {"overload", "intact_collapse_probability"}:
        raise InputError.of(name, f"cannot be given with {_FIELD}", allowed="one of them")
    notices: list[Notice] = []

    @cache
    def probability(capacity: float) -> float:
        on_step()
        result = reliability(model.changed(None, {"capacity": capacity}), LEVEL_SAMPLES, 0)
        estimate = (
            f"At a capacity of {capacity:g}, the model gives {result.probability:.3g} ± {result.standard_error:.1g}."
        )
        notices.append(info("collapse_from_model", estimate, field=_FIELD))
        doubts = (each for each in result.notices if not each.code.startswith("form_"))
        notices.extend(replace(each, message=f"{estimate} {each.message}", field=_FIELD) for each in doubts)
        return result.probability

    def converted(own: Any) -> Any:
        if not isinstance(own, Mapping) or own.get("capacity") is None or own.get("collapse_probability") is not None:
            return own
        capacity = _Damaged.parse({"capacity": own["capacity"]}).capacity
        return {name: value for name, value in own.items() if name != "capacity"} | {
            "collapse_probability": probability(capacity)
        }

    changed = {**fields, "intact_collapse_probability": probability(model.constants["capacity"])}
    hot_spots = fields.get("hot_spots")
    if isinstance(hot_spots, Register):
        changed["hot_spots"] = replace(
            hot_spots, entries=[replace(e, fields=converted(e.fields)) for e in hot_spots.entries]
        )
    elif isinstance(hot_spots, list | tuple):
        changed["hot_spots"] = [converted(each) for each in hot_spots]
    if isinstance(combinations := fields.get("combinations"), list):
        changed["combinations"] = [converted(each) for each in combinations]
    return changed, notices
