"""Dates, and the two ways to name a year: by the calendar, or by the time in service."""

import datetime
from typing import Annotated

from pydantic import BeforeValidator, Field

CALENDAR = range(1900, 2401)


def _iso_date(value: object) -> str:
    try:
        date = value if isinstance(value, datetime.date) else datetime.datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError("is not a date") from None
    if date.year not in CALENDAR:
        raise ValueError(f"is not a date from {CALENDAR[0]} to {CALENDAR[-1]}")
    return date.isoformat()[:10]


IsoDate = Annotated[str, Field(json_schema_extra={"format": "date"}), BeforeValidator(_iso_date)]
"""A date as its text, 2024-01-31, which sorts in time's order and is valid in JSON."""


def year_of(date: IsoDate) -> int:
    return int(date[:4])


def whole_years_between(start: IsoDate, end: IsoDate) -> int:
    """How many anniversaries of `start` have been reached by `end`."""
    is_before_anniversary = end[5:] < start[5:]
    return year_of(end) - year_of(start) - is_before_anniversary


def decimal_year(year: int, date: IsoDate | None) -> float:
    """A date in years, or the middle of a calendar year that has none."""
    if date is None:
        return year + 0.5
    day = datetime.date.fromisoformat(date).timetuple().tm_yday
    return year + (day - 1) / 365.25


def of_service(year: int, commissioned_year: int | None) -> int:
    """A year of either kind as a year of service. With no year of commissioning, it stays as it is."""
    return year - (commissioned_year or 0) if year in CALENDAR else year


def in_calendar(year: int, commissioned_year: int | None) -> int:
    """A year of either kind in the calendar. With no year of commissioning, it stays as it is."""
    return year if year in CALENDAR else year + (commissioned_year or 0)


def year_name(year_of_service: int, commissioned_year: int | None) -> str:
    """A year as a message names it: in the calendar where the schedule is."""
    return f"year {year_of_service}" if commissioned_year is None else str(commissioned_year + year_of_service)


def this_year() -> int:
    return datetime.date.today().year
