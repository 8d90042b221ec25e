"""Making a large frozen dataclass quickly."""

import copy
import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

_Frozen = TypeVar("_Frozen")


def maker_of(frozen: type[_Frozen]) -> Callable[[dict[str, Any]], _Frozen]:
    """A function that does `frozen(**fields)`, for a dataclass with slots and no `__post_init__`.

    A frozen `__init__` sets each field by a call of `object.__setattr__`. It takes a quarter of the time to fill in a
    class with the same slots that is not frozen, and then to change the object's class.
    """
    fields: Any = getattr(frozen, "__dataclass_fields__")  # noqa: B009
    alike = [(name, Any, copy.copy(field)) for name, field in fields.items()]
    unfrozen = dataclasses.make_dataclass(frozen.__name__, alike, slots=True, eq=False, repr=False)

    def make(values: dict[str, Any]) -> _Frozen:
        made: _Frozen = unfrozen(**values)
        made.__class__ = frozen
        return made

    return make
