"""The failure modes of a response: the margins of which it is the least.

They are found by carrying each min, max and abs outwards through the arithmetic around it. So `1 - max(a, b)` has the
modes `1 - a` and `1 - b`, and `k * min(r1, r2) - s` has `k * r1 - s` and `k * r2 - s`.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from genrbi.uncertainty.expressions import greatest, least

_MOST_PARTS = 200
_MOST_COMBINATIONS = 32
# For each operand, whether the result rises with it, where the operands are above 0.
_RISES: dict[Callable[..., Any], tuple[bool, ...]] = {
    np.add: (True, True),
    np.subtract: (True, False),
    np.multiply: (True, True),
    np.divide: (True, False),
    np.power: (True, True),
    np.negative: (False,),
    **dict.fromkeys((np.positive, np.sqrt, np.exp, np.log), (True,)),
}


class Parts(NamedTuple):
    """A value, with the values of which it is the least, and those of which it is the greatest."""

    value: Any
    least_of: list[Any]
    greatest_of: list[Any]


def as_parts(value: Any) -> Parts:
    return value if isinstance(value, Parts) else Parts(value, [value], [value])


def _rises(function: Callable[..., Any], values: list[Any]) -> list[bool]:
    if function in (least, greatest):
        return [True] * len(values)
    rises = list(_RISES[function])
    if function in (np.multiply, np.divide, np.power):
        is_negative_constant = [np.ndim(value) == 0 and value < 0 for value in values]
        return [rises[0] != is_negative_constant[1], rises[1] != is_negative_constant[0]]
    return rises


def on_parts(function: Callable[..., Any]) -> Callable[..., Parts]:
    """One operation of an expression, made to work on `Parts`."""

    def operation(*given: Any) -> Parts:
        operands = [as_parts(each) for each in given]
        values = [each.value for each in operands]
        value = function(*values)
        if function is np.abs:
            return on_parts(greatest)(operands[0], on_parts(np.negative)(operands[0]))._replace(least_of=[value])
        if function not in (least, greatest, *_RISES):
            return as_parts(value)

        def combinations(is_least: bool) -> list[Any]:
            pairs = zip(operands, _rises(function, values), strict=True)
            choices = [each.least_of if rises == is_least else each.greatest_of for each, rises in pairs]
            if function is (least if is_least else greatest):
                parts = list(itertools.chain(*choices))
                return parts if len(parts) <= _MOST_PARTS else [value]
            counts = [len(each) for each in choices]
            if not 1 < math.prod(counts) <= max(_MOST_COMBINATIONS, *counts):
                return [value]
            return [function(*each) for each in itertools.product(*choices)]

        return Parts(value, combinations(is_least=True), combinations(is_least=False))

    return operation
