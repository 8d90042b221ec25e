"""Refused rows by their cause, so that one fault in a column is said once."""

import re
from collections.abc import Iterable
from typing import TypedDict

from genrbi.hot_spots.batch import RowError

_PARTICULARS = re.compile(r"\(got .*?\)(?=\.|;|$)|cell [A-Z]+\d+|\d+(\.\d+)?")


class Refusal(TypedDict):
    """The rows that were refused for one cause. The `cause` is worded as for the first of them."""

    cause: str
    field: str
    rows: list[int]


def refusals_of(errors: Iterable[RowError]) -> list[Refusal]:
    """The commonest first."""
    by_cause: dict[str, Refusal] = {}
    for error in errors:
        cause = _PARTICULARS.sub("", error.message)
        by_cause.setdefault(cause, {"cause": error.message, "field": error.field, "rows": []})["rows"].append(error.row)
    return sorted(by_cause.values(), key=lambda refusal: -len(refusal["rows"]))
