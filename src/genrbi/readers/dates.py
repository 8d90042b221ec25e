"""Years and dates in their usual spellings. A date that could be read in two ways is never guessed at."""

import contextlib
import datetime
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from genrbi.readers.numbers import CellError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d.*")
_SERIALS = range(10_000, 100_000)
_SERIAL_ORIGIN = datetime.date(1899, 12, 30)
_SERIAL_ORIGIN_1904 = datetime.date(1904, 1, 1)
_ALLOWED = "is not a year or a date; write it as 2024 or 2024-01-31"


class When(NamedTuple):
    """A year of service or a calendar year, and the month and day where they are certain.

    A date such as 03/04/2024 is `ambiguous`, and `day_first` is then its month and day if read in that order.
    `order` says which came first in a date such as 31/01/2024.
    """

    year: int
    day: tuple[int, int] | None = None
    day_first: tuple[int, int] | None = None
    order: Literal["day", "month"] | None = None

    @property
    def ambiguous(self) -> bool:
        return self.day_first is not None

    @property
    def date(self) -> str | None:
        return None if self.day is None else datetime.date(self.year, *self.day).isoformat()

    def in_order(self, order: str | None) -> "When":
        """An ambiguous date, settled by the order that the other dates of its column show."""
        if self.day_first is None or order is None:
            return self
        month, day = self.day_first
        return When(self.year, (month, day) if order == "day" else (day, month))


def order_of(cells: Iterable[str]) -> str | None:
    """Whether the day or the month comes first in a column, where the dates that show it agree."""
    orders = set()
    for cell in set(cells):
        with contextlib.suppress(CellError):
            orders.add(read_when(cell).order)
    orders.discard(None)
    return orders.pop() if len(orders) == 1 else None


def _is_date(year: int, month: int, day: int) -> bool:
    try:
        return datetime.date(year, month, day).year >= 1900
    except (ValueError, OverflowError):
        return False


def _from_number(value: float, from_1904: bool) -> When:
    if int(value) in _SERIALS:
        date = (_SERIAL_ORIGIN_1904 if from_1904 else _SERIAL_ORIGIN) + datetime.timedelta(int(value))
        return When(date.year, (date.month, date.day))
    return When(int(value))


def _day_and_month(year: int, first: int, second: int) -> When:
    """A date that ends in its year, and may have either its day or its month first."""
    as_day_first = _is_date(year, second, first)
    as_month_first = _is_date(year, first, second)
    if as_day_first and as_month_first:
        return When(year, (first, second)) if first == second else When(year, day_first=(second, first))
    if as_day_first:
        return When(year, (second, first), order="day")
    if as_month_first:
        return When(year, (first, second), order="month")
    raise CellError(_ALLOWED)


def read_when(cell: str, from_1904: bool = False) -> When:
    """A part of a year is dropped, which takes an inspection as earlier than it was: the safe side."""
    if len(cell) > 100:
        raise CellError(_ALLOWED)
    return _when(cell, from_1904)


@lru_cache(maxsize=4096)
def _when(cell: str, from_1904: bool) -> When:
    text = _TIME.sub("", cell.lower().replace("t", "T", 1) if re.match(r"\d{4}-\d\d-\d\dT", cell) else cell.lower())
    text = re.sub(r"^(year|yr|y)\s*", "", text)
    if re.fullmatch(r"\d{1,5}([.,]\d+)?", text) and not re.fullmatch(r"\d\d?\.(19|20)\d\d", text):
        return _from_number(float(text.replace(",", ".")), from_1904)
    words = re.findall(r"[a-z]+|\d{1,8}", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(words) == 1 and re.fullmatch(r"\d{8}", words[0]):
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    named = [_MONTHS.index(word[:3]) + 1 for word in words if word[:3] in _MONTHS]
    numbers = [word for word in words if word.isdigit()]
    if len(words) not in (2, 3) or len(named) > 1 or len(named) + len(numbers) != len(words):
        raise CellError(_ALLOWED)
    years = [word for word in numbers if len(word) == 4]
    if len(years) != 1:
        raise CellError("is an ambiguous date: its year cannot be told; write the year with four digits")
    year = int(years[0])
    rest = [*named, *(int(word) for word in numbers if word != years[0])]
    if len(words) == 3 and not named and words[0] != years[0]:
        return _day_and_month(year, rest[0], rest[1])
    month, day = rest if len(rest) == 2 else (rest[0], 1)
    if not _is_date(year, month, day):
        raise CellError(_ALLOWED)
    return When(year, (month, day) if len(words) == 3 else None)
