"""Arithmetic on arrays, as a model file states it. The text is parsed against an allow-list, and never executed."""

import ast
import difflib
import math
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from typing import Any

import numpy as np

from genrbi._core.errors import InputError

LONGEST = 2000
DEEPEST = 100

Values = Mapping[str, Any]
Expression = Callable[[Values], Any]
Adapter = Callable[[Callable[..., Any]], Callable[..., Any]]


def least(*values: Any) -> Any:
    return reduce(np.minimum, values)


def greatest(*values: Any) -> Any:
    return reduce(np.maximum, values)


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, if_true, if_false))


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
# Each with its number of arguments, where 0 is two or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    "sqrt": (np.sqrt, 1),
    "exp": (np.exp, 1),
    "log": (np.log, 1),
    "sin": (np.sin, 1),
    "cos": (np.cos, 1),
    "abs": (np.abs, 1),
    "min": (least, 0),
    "max": (greatest, 0),
    "where": (_where, 3),
}
RESERVED = frozenset({"pi", *_FUNCTIONS})
_ALLOWED = f"numbers, names, + - * / **, one of < <= > >=, pi, and {', '.join(_FUNCTIONS)}"


class _Compiler:
    def __init__(self, text: str, names: Collection[str], field: str, adapter: Adapter | None) -> None:
        self._adapter = adapter
        self._text = text
        self._names = names
        self._field = field

    def _refuse(self, node: ast.expr, fault: str, allowed: str = _ALLOWED) -> InputError:
        column = len(self._text.encode()[: node.col_offset].decode(errors="ignore")) + 1
        return InputError.of(
            self._field, f"at column {column}, {fault}", ast.get_source_segment(self._text, node), allowed
        )

    def _name(self, node: ast.Name) -> Expression:
        name = node.id
        if name == "pi":
            return lambda _: math.pi
        if name not in self._names:
            close = difflib.get_close_matches(name, list(self._names), n=1)
            fault = "the name is not defined before this" + (f"; perhaps it is {close[0]}" if close else "")
            raise self._refuse(node, fault, ", ".join(list(self._names)[:50]))
        return lambda values: values[name]

    def _number(self, node: ast.Constant) -> Expression:
        value = node.value
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
            raise self._refuse(node, "this is not a finite number")
        number = float(value)
        return lambda _: number

    def _operation(self, node: ast.expr) -> tuple[Callable[..., Any], list[ast.expr]]:
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            return _OPERATORS[type(node.op)], [node.left, node.right]
        if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
            return _OPERATORS[type(node.op)], [node.operand]
        if isinstance(node, ast.Compare) and len(node.ops) == 1 and type(node.ops[0]) in _COMPARISONS:
            compare = _COMPARISONS[type(node.ops[0])]
            # A comparison with NaN would be false, and so hide it.
            return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b)), [
                node.left,
                *node.comparators,
            ]
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in _FUNCTIONS:
            function, count = _FUNCTIONS[node.func.id]
            if node.keywords or (len(node.args) != count if count else len(node.args) < 2):
                raise self._refuse(
                    node, f"{node.func.id} has the wrong arguments", f"{count or 'two or more'}, unnamed"
                )
            return function, node.args
        is_caret = isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor)
        raise self._refuse(node, "a power is written **" if is_caret else "this is not allowed")

    def compiled(self, node: ast.expr, depth: int = 0) -> Expression:
        if depth > DEEPEST:
            raise self._refuse(node, "it is nested too deeply", f"{DEEPEST} levels; name a part as an earlier response")
        if isinstance(node, ast.Name):
            return self._name(node)
        if isinstance(node, ast.Constant):
            return self._number(node)
        function, operands = self._operation(node)
        if self._adapter:
            function = self._adapter(function)
        parts = [self.compiled(operand, depth + 1) for operand in operands]
        return lambda values: function(*[part(values) for part in parts])


def compile_expression(text: str, names: Collection[str], field: str, adapter: Adapter | None = None) -> Expression:
    """`names` are those that it may use, and `field` is what errors call it. An `adapter` wraps each operation."""
    if len(text) > LONGEST:
        raise InputError.of(field, "is too long", len(text), f"up to {LONGEST} characters")
    line = " ".join(text.split())
    if "#" in line:
        raise InputError.of(field, f"at column {line.index('#') + 1}, # would hide the rest", line, _ALLOWED)
    try:
        tree = ast.parse(line, mode="eval")
    except SyntaxError as error:
        raise InputError.of(field, f"at column {error.offset or len(line)}, {error.msg}", line, _ALLOWED) from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError.of(field, "cannot be parsed", line, _ALLOWED) from None
    return _Compiler(line, names, field, adapter).compiled(tree.body)
