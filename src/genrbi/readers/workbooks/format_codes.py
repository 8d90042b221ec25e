"""The sections of a number format's code, such as `[>1000]">1000";0.0" years"` (ECMA-376 part 1, 18.8.31)."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from genrbi.readers.workbooks.refusals import DamagedError

Kind = Literal["number", "date", "duration", "text", "words"]

_LONGEST_CODE = 1000
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|(?<=[0#?.])e[+-]|/[1-9]\d*|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\]", re.IGNORECASE)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"[0#?]|general|e[+-]|/\d+", re.IGNORECASE)
# Brackets hold a currency where it has a locale or is an ISO code.
_BRACKETED_WORDS = re.compile(r"\[\$(?![A-Z]{3}\])([^\]-]*)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


@dataclass(frozen=True)
class Section:
    """How some of the values are shown. One of kind "words" shows `before` and no number.

    `digits` has the placeholders and the text between them. `thousands` counts the divisions by 1,000.
    """

    kind: Kind
    before: str = ""
    digits: tuple[str, ...] = ()
    after: str = ""
    is_percent: bool = False
    thousands: int = 0
    condition: Callable[[float], bool] | None = None


def literal(token: str) -> str:
    """The text that a token shows. Padding is a space, and a colour or a currency in brackets is nothing."""
    if token[0] == '"':
        return token.strip('"')
    if token[0] == "\\":
        return token[1:]
    if token[0] in "_*":
        return " "
    if token[0] == "[":
        words = _BRACKETED_WORDS.fullmatch(token)
        return words[1] if words else ""
    return token


def _literals(tokens: list[str]) -> str:
    return "".join(map(literal, tokens))


def _condition(tokens: list[str]) -> Callable[[float], bool] | None:
    match = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    if match is None:
        return None
    compare = _COMPARISONS[match[1]]
    bound = float(match[2])
    return lambda value: bool(compare(value, bound))


def _is_date(tokens: list[str]) -> bool:
    """Beside a number, as in `0.0 mm`, the letters are a unit. The zeros of `ss.00` are not such a number."""
    bare = "".join(token.lower() for token in tokens if len(token) == 1)
    return bool(re.search("[dmyhs]", bare)) and not re.search("[0#?]", re.sub(r"s\.?0+", "s", bare))


def _number_section(tokens: list[str], places: list[int]) -> Section:
    start = places[0]
    if tokens[start - 1 : start] == ["."]:
        start -= 1
    end = places[-1] + 1
    if tokens[end : end + 1] == ["."]:
        end += 1
    thousands = 0
    while tokens[end + thousands : end + thousands + 1] == [","]:
        thousands += 1
    return Section(
        "number",
        before=_literals(tokens[:start]),
        digits=tuple(tokens[start:end]),
        after=_literals(tokens[end + thousands :]),
        is_percent="%" in tokens,
        thousands=thousands,
        condition=_condition(tokens),
    )


def _section(tokens: list[str]) -> Section:
    if "@" in tokens:
        at = tokens.index("@")
        return Section("text", before=_literals(tokens[:at]), after=_literals(tokens[at + 1 :]))
    if any(map(_ELAPSED.fullmatch, tokens)):
        return Section("duration", condition=_condition(tokens))
    if _is_date(tokens) and "general" not in map(str.lower, tokens):
        return Section("date", condition=_condition(tokens))
    places = [index for index, token in enumerate(tokens) if _PLACEHOLDER.fullmatch(token)]
    if not places:
        return Section("words", before=_literals(tokens), condition=_condition(tokens))
    return _number_section(tokens, places)


def sections_of(code: str) -> list[Section]:
    if len(code) > _LONGEST_CODE:
        raise DamagedError(f"a number format is over {_LONGEST_CODE:,} characters long")
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]
