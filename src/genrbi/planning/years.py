"""Years and thresholds, as a caller states them."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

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
