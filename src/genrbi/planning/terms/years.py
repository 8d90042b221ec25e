"""Years and thresholds, as a caller states them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from genrbi._core.calendar import CALENDAR
from genrbi._core.errors import InputError
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN

LONGEST_LIFE_YEARS = 200

Year = Annotated[int, Field(ge=1, le=LONGEST_LIFE_YEARS), NOT_BOOLEAN]


def _split(value: object) -> object:
    if not isinstance(value, str):
        return value
    return [] if value.strip().lower() == "none" else value.strip("[] ").replace(",", " ").replace(";", " ").split()


Years = Annotated[
    tuple[Annotated[int, NOT_BOOLEAN], ...], Field(max_length=LONGEST_LIFE_YEARS), BeforeValidator(_split)
]
"""A list of years, or text such as "5,10,15" from a query string or an option."""

_SERIES = re.compile(
    r"every\s+(?:(\d{1,3})\s*(?:years?|y)|year)(?:\s+from\s+(\d{1,4}))?(?:\s+(?:to|until)\s+(\d{1,4}))?", re.IGNORECASE
)
_END_YEAR = re.compile(r"(?:to|until)\s+(\d{4})", re.IGNORECASE)


def _series(value: object) -> object:
    found = _SERIES.fullmatch(value.strip()[:100]) if isinstance(value, str) else None
    if found is None:
        return value
    interval = int(found[1] or 1)
    first = int(found[2] or interval)
    longest = min(first + LONGEST_LIFE_YEARS - 1, CALENDAR[-1]) if first in CALENDAR else LONGEST_LIFE_YEARS
    last = int(found[3] or longest)
    if interval == 0 or not first <= last <= longest:
        raise ValueError("is not a series of years, such as every 4 years from 2027 to 2045")
    return tuple(range(first, last + 1, interval))


CampaignYears = Annotated[Years, BeforeValidator(_series)]
"""`Years`, or text such as "every 4 years from 2027"."""


def is_end_year(life: object) -> bool:
    """Whether a service life is given as "to 2045"."""
    return isinstance(life, str) and len(life) <= 100 and bool(_END_YEAR.fullmatch(life.strip()))


def life_in_years(life: object, fields: Mapping[str, Any]) -> int | None:
    """A service life as it was given, in whole years. None where it is not valid, which is left for validation."""
    if is_end_year(life):
        start = str(fields.get("commissioned_year") or fields.get("commissioned_date") or "").strip()[:4]
        if not start.isdecimal():
            allowed = f"a year, to place the end of life in {str(life).strip()[-4:]}"
            raise InputError.of("commissioned_year", "is required", allowed=allowed)
        return int(str(life).strip()[-4:]) - int(start)
    try:
        years = float(str(life)[:100])
    except ValueError:
        return None
    return int(years) if years.is_integer() and 1 <= years <= LONGEST_LIFE_YEARS else None


def with_life_in_years(fields: object) -> object:
    """A request whose service life is given as "to 2045", with the number of years in its place."""
    if isinstance(fields, dict) and is_end_year(life := fields.get("service_life_years")):
        return fields | {"service_life_years": life_in_years(life, fields)}
    return fields


Threshold = Annotated[float, Field(ge=1e-9, le=0.5), NOT_BOOLEAN]
ThresholdKind = Annotated[Literal["annual", "cumulative"], ANY_CASE]
ReliabilityIndex = Annotated[float, Field(ge=0, le=5.99), NOT_BOOLEAN]


def probability_at(reliability_index: float) -> float:
    """Φ(−β)."""
    return math.erfc(reliability_index / math.sqrt(2)) / 2


def require_one_target(threshold: object, reliability_index: float | None) -> None:
    if threshold is not None and reliability_index is not None:
        fault = "cannot be given with threshold"
        allowed = "one of threshold and target_reliability_index"
        raise InputError.of("target_reliability_index", fault, reliability_index, allowed)


def check_inspection_years(years: Sequence[int], service_life_years: int) -> None:
    """Refuse a year given twice, or one at which nothing is left to protect."""
    for year in years:
        if not 1 <= year < service_life_years or years.count(year) > 1:
            fault = "is given twice" if 1 <= year < service_life_years else "is outside the service life"
            allowed = f"different whole years of service from 1 to {service_life_years - 1}"
            raise InputError.of("inspection_years", f"a year {fault}", year, allowed)


def interval_years(interval: int, service_life_years: int) -> range:
    """The years of a fixed-interval plan."""
    return range(interval, service_life_years, interval)
