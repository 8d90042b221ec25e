"""Time stamps as seconds. Only the steps between them matter, so their origin is arbitrary."""

import contextlib
import datetime
import re

from genrbi.readers.numbers import CellError

DAY_S = 86400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
STAMP = re.compile(
    rf"\d+[-/]\d+[-/]\d|\d\d?\.\d\d?\.\d\d|\d{{4}}\.\d\d\.\d\d|\d+:\d|\d+ days? \d"
    rf"|\d\d?[-/. ]+{_MONTH}[-/. ]+\d\d|{_MONTH}[-. ]+\d\d?[-, ]+\d{{4}}",
    re.IGNORECASE,
)
"""How a date or a clock time begins."""

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_MINUTES = re.compile(r"([0-5]?\d):([0-5]\d[.,]\d+)")
_LOCAL = re.compile(
    r"(?P<date>.*?)[T_ ,]*(?<![\d:])(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d+)|:(?P<millis>\d{3}))?)?"
    r" ?(?P<half>[ap]m)? ?(?:Z|UTC|GMT)? ?(?:(?P<sign>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d))?",
    re.IGNORECASE,
)
_EPOCH = datetime.datetime(2020, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=datetime.UTC)
_NOT_A_TIME = "is not a date and time, such as 2025-03-01T12:00:00.5 (ISO 8601) or 01.03.2025 12:00:00,5"


def _day_by_order(date: str) -> dict[str, int]:
    """The days since the epoch, under each order of day, month and year that makes a date of the text."""
    words = re.findall(r"[a-z]+|\d+", date.lower())
    if len(words) != 3 or len(date) > 30:
        return {}
    named = [index for index, word in enumerate(words) if word[:3] in _MONTHS]
    numbers = [str(_MONTHS.index(word[:3]) + 1) if word[:3] in _MONTHS else word for word in words]
    days = {}
    for order in ("ymd",) if len(words[0]) == 4 and not named else ("dmy", "mdy", "ymd"):
        if named and named != [order.index("m")]:
            continue
        with contextlib.suppress(ValueError, OverflowError):
            year, month, day = (int(numbers[order.index(part)]) for part in "ymd")
            days[order] = (datetime.datetime(year + 2000 * (year < 100), month, day) - _EPOCH).days
    return days


class StampReader:
    """Reads the stamps of one record, in their order.

    01/02/2025 may be in January or in February. That matters only when the date changes, and then the order is
    taken under which the record goes on soonest. Time in a gap is never counted, so the duration is the same.
    """

    def __init__(self) -> None:
        self._days: dict[str, int] = {"": 0}
        self._latest_day = 0
        self._latest_by_order: dict[str, int] = {}

    def seconds(self, cell: str) -> float:
        if clock := _CLOCK.fullmatch(cell):
            return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        try:
            stamp = datetime.datetime.fromisoformat(cell)
        except ValueError:
            return self._local_seconds(cell)
        return (stamp - (_EPOCH_UTC if stamp.tzinfo else _EPOCH)).total_seconds()

    def seconds_on(self, date: str, clock: str) -> float:
        """From a column of dates and one of clock times."""
        day = re.sub(r"[T ]00:00(:00)?$", "", date) if ":" in date else date
        return self.seconds(f"{day} {clock}")

    def _local_seconds(self, cell: str) -> float:
        if minutes := _MINUTES.fullmatch(cell):
            return 60 * int(minutes[1]) + float(minutes[2].replace(",", "."))
        stamp = _LOCAL.fullmatch(cell) if len(cell) < 80 else None
        if stamp is None or int(stamp["hour"]) > 24:
            raise CellError(_NOT_A_TIME)
        hour = int(stamp["hour"])
        if stamp["half"]:
            hour = hour % 12 + 12 * (stamp["half"].lower() == "pm")
        second = float(f"{stamp['second'] or 0}.{stamp['fraction'] or stamp['millis'] or 0}")
        seconds = DAY_S * self._day(stamp["date"]) + 3600 * hour + 60 * int(stamp["minute"]) + second
        if stamp["sign"]:
            offset = 3600 * int(stamp["zone_hour"]) + 60 * int(stamp["zone_minute"])
            seconds -= offset if stamp["sign"] == "+" else -offset
        return seconds

    def _day(self, date: str) -> int:
        if date not in self._days:
            elapsed = re.fullmatch(r"(\d{1,6}) days?", date)
            self._days[date] = int(elapsed[1]) if elapsed else self._next_day(date)
        return self._days[date]

    def _next_day(self, date: str) -> int:
        by_order = _day_by_order(date)
        if self._latest_by_order:
            by_order = {order: day for order, day in by_order.items() if order in self._latest_by_order}
        if not by_order:
            raise CellError(_NOT_A_TIME)
        if self._latest_by_order:
            steps = [day - self._latest_by_order[order] for order, day in by_order.items()]
            self._latest_day += min((step for step in steps if step >= 0), default=max(steps))
        else:
            self._latest_day = next(iter(by_order.values()))
        self._latest_by_order = by_order
        return self._latest_day
