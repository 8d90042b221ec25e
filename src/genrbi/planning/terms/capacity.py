"""The limits on a structure's campaigns, as a caller states them. Programmes and systems share these fields."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from genrbi._core.calendar import CALENDAR
from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.notices import Notice, caution, info
from genrbi._core.validation import ONE_ERROR, Input, NonNegative
from genrbi.planning.terms.years import LONGEST_LIFE_YEARS, Year

OTHER_YEARS = "other"


def _from_text(value: object) -> object:
    value = parse_json(value, "") if isinstance(value, str) and value.lstrip().startswith("{") else value
    return {str(year).strip().lower(): each for year, each in value.items()} if isinstance(value, dict) else value


def _by_year(capacities: dict[str, float]) -> dict[str, float]:
    for name in capacities.keys() - {OTHER_YEARS}:
        if name != str(int(name)) or not (1 <= int(name) <= LONGEST_LIFE_YEARS or int(name) in CALENDAR):
            raise ValueError("is not a year")
    return capacities


Capacity = float | dict[str, float]
_Capacity = Annotated[
    NonNegative | Annotated[dict[str, NonNegative], Field(min_length=1, max_length=500), AfterValidator(_by_year)],
    ONE_ERROR,
    BeforeValidator(_from_text),
]


class CampaignLimits(Input):
    campaign_capacity: _Capacity | None = Field(
        None,
        description='the most effort in one year, 0 or more: one number, or by year, such as {"2027": 20, "other": 8}',
    )
    max_campaigns: Year | None = Field(None, description="the most years with any inspection, 1 or more")

    @property
    def has_limits(self) -> bool:
        return self.campaign_capacity is not None or self.max_campaigns is not None

    def capacities(self, years: Iterable[int], shift: int | None) -> dict[int, float]:
        """The capacity of each of these years. `shift` turns them into their other kind, calendar or of service."""
        stated = self.campaign_capacity
        if not isinstance(stated, dict):
            return dict.fromkeys(years, math.inf if stated is None else stated)
        listed = {int(year): capacity for year, capacity in stated.items() if year != OTHER_YEARS}
        years = list(years)
        is_in_calendar = bool(years) and years[0] in CALENDAR
        if shift is None and (unplaced := [year for year in listed if (year in CALENDAR) != is_in_calendar]):
            allowed = (
                "calendar years" if is_in_calendar else "years of service; or commissioned_year for every hot spot"
            )
            raise InputError.of("campaign_capacity", "has a year that cannot be placed", unplaced[0], allowed)
        result = {}
        for year in years:
            given = [listed[each] for each in (year, year + (shift or 0)) if each in listed]
            result[year] = min(given, default=stated.get(OTHER_YEARS, math.inf))
        return result

    def raised_to(self, capacity: float) -> Capacity:
        """The stated capacity, with at least this much in every year."""
        stated = self.campaign_capacity
        return {year: max(each, capacity) for year, each in stated.items()} if isinstance(stated, dict) else capacity

    def capacity_notices(self, years: Iterable[int], shift: int | None) -> Iterator[Notice]:
        """`years` are all that are still to come."""
        stated = self.campaign_capacity
        if not isinstance(stated, dict):
            return
        to_come = {str(each) for year in years for each in (year, year + (shift or 0))}
        if outside := sorted(stated.keys() - to_come - {OTHER_YEARS}):
            message = (
                f"The capacity of {', '.join(outside[:20])} has no effect, since no inspection can be planned then."
            )
            yield caution("field_not_used", message, field="campaign_capacity")
        if OTHER_YEARS not in stated:
            message = 'The years that campaign_capacity does not list have no limit. Give theirs as "other".'
            yield info("default_used", message, field="campaign_capacity")
