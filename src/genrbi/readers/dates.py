"""Years and dates in their usual spellings. A date that could be read in two ways is never guessed at."""

import datetime
import re
from typing import NamedTuple

from genrbi.readers.numbers import CellError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d.*")
_SERIALS = range(10_000, 100_000)
_SERIAL_ORIGIN = datetime.date(1899, 12, 30)
_ALLOWED = "is not a year or a date; write it as 2024 or 2024-01-31"


class When(NamedTuple):
    """A year of service or a calendar year; the month and day, where they are certain; and whether they are not."""

    year: int
    day: tuple[int, int] | None = None
    ambiguous: bool = False


def _is_date(year: int, month: int, day: int) -> bool:
    try:
        return datetime.date(year, month, day).year >= 1900
    except (ValueError, OverflowError):
        return False


def _from_number(value: float) -> When:
    if int(value) in _SERIALS:
        date = _SERIAL_ORIGIN + datetime.timedelta(int(value))
        return When(date.year, (date.month, date.day))
    return When(int(value))


def read_when(cell: str) -> When:
    """A part of a year is dropped, which takes an inspection as earlier than it was: the safe side."""
    text = _TIME.sub("", cell.lower().replace("t", "T", 1) if re.match(r"\d{4}-\d\d-\d\dT", cell) else cell.lower())
    text = re.sub(r"^(year|yr|y)\s*", "", text)
    if re.fullmatch(r"\d{1,5}([.,]\d+)?", text) and not re.fullmatch(r"\d\d?\.(19|20)\d\d", text):
        return _from_number(float(text.replace(",", ".")))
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
    year, rest = int(years[0]), [*named, *(int(word) for word in numbers if word != years[0])]
    rest += [1] * (len(rest) == 1)
    orders = {(rest[0], rest[1])}
    if len(words) == 3 and not named and words[0] != years[0]:
        orders.add((rest[1], rest[0]))
    if not (days := [order for order in orders if _is_date(year, *order)]):
        raise CellError(_ALLOWED)
    return When(year, days[0] if len(days) == 1 and len(words) == 3 else None, len(days) > 1)
