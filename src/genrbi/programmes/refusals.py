"""Refused rows by their cause, so that one fault in a column is said once."""

import re
from collections.abc import Iterable
from typing import TypedDict

from genrbi.hot_spots.batch import RowError

_PARTICULARS = re.compile(r"\(got .*?\)(?=\.|;|$)|cell [A-Z]+\d+|\d+(\.\d+)?")
_IN_A_HISTORY = re.compile(r"history\[\d+]\.(\w+): (row \d+ of [^:]+): ")


class Refusal(TypedDict):
    """The rows that were refused for one cause. The `cause` is worded as for the first of them."""

    cause: str
    field: str
    rows: list[int]


def by_cause(errors: Iterable[RowError]) -> list[list[RowError]]:
    """The commonest first."""
    alike: dict[str, list[RowError]] = {}
    for error in errors:
        alike.setdefault(_PARTICULARS.sub("", error.message), []).append(error)
    return sorted(alike.values(), key=len, reverse=True)


def _worded(message: str) -> str:
    return _IN_A_HISTORY.sub(r"In \2, the \1 ", message)


def refusals_of(errors: Iterable[RowError]) -> list[Refusal]:
    return [
        {"cause": _worded(each[0].message), "field": each[0].field, "rows": [error.row for error in each]}
        for each in by_cause(errors)
    ]
