"""A workbook's dates and times as ISO text."""

import datetime

NO_DATE = "########"
"""What a spreadsheet shows for a date that it cannot write."""

_ORIGIN_1900 = datetime.datetime(1899, 12, 30)
_ORIGIN_1904 = datetime.datetime(1904, 1, 1)
_FALSE_LEAP_DAY = 60
_DAY = datetime.timedelta(days=1)


def _span(days: float) -> datetime.timedelta:
    """To the millisecond, which is all that a spreadsheet keeps."""
    return datetime.timedelta(milliseconds=round(days * 86_400_000))


def moment_text(moment: datetime.datetime) -> str:
    return moment.date().isoformat() if moment.time() == datetime.time() else moment.isoformat(" ")


def duration_text(days: float) -> str:
    """Under a day, this is a time of day."""
    try:
        span = _span(days)
    except (OverflowError, ValueError):
        return NO_DATE
    if datetime.timedelta() <= span < _DAY:
        return (datetime.datetime.min + span).time().isoformat()
    return str(span)


def serial_text(days: float, from_1904: bool) -> str:
    """A serial date in the workbook's own epoch."""
    if 0 <= days < 1:
        return duration_text(days)
    origin = _ORIGIN_1904 if from_1904 else _ORIGIN_1900
    if not from_1904 and 0 < days < _FALSE_LEAP_DAY:
        origin += _DAY  # Excel counts a 29 February 1900.
    try:
        return moment_text(origin + _span(days))
    except (OverflowError, ValueError):
        return NO_DATE
