"""The fields that every mechanism shares: service life, threshold, costs, calendar and campaigns."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictInt, model_validator

from genrbi._core.calendar import CALENDAR, IsoDate, of_service, year_of
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, ONE_ERROR, Input, NonNegative
from genrbi.planning.terms.consequences import class_threshold
from genrbi.planning.terms.costs import Cost, DiscountRate, Prices, require_all_costs_or_none
from genrbi.planning.terms.strategy import Safeguards
from genrbi.planning.terms.years import (
    LONGEST_LIFE_YEARS,
    CampaignYears,
    ReliabilityIndex,
    Threshold,
    ThresholdKind,
    Year,
    Years,
    check_inspection_years,
    interval_years,
    require_one_target,
    with_life_in_years,
)

DEFAULT_THRESHOLD = 1e-4
_DEFAULT_MAX_THRESHOLD = 1e-3

Id = Annotated[Annotated[str, Field(max_length=1000)] | Annotated[StrictInt, Field(ge=-(2**53), le=2**53)], ONE_ERROR]
ECHOED_IF_GIVEN = frozenset(("inspection_years", "effort", "decision_table", "collapse_probability"))
_COST = "0 to 1e18, in any one unit; give all three costs or none"


class Scheduling(Input):
    id: Id | None = Field(None, description="any text of up to 1000 characters, returned as given")
    service_life_years: Year = Field(20, description=f"whole years, 1 to {LONGEST_LIFE_YEARS}; or such as to 2045")
    threshold: Annotated[Threshold | Annotated[Literal["optimal"], ANY_CASE], ONE_ERROR] | None = Field(
        None, description="a failure probability from 1e-9 to 0.5, or optimal; 1e-4 if not given"
    )
    threshold_kind: ThresholdKind | None = Field(
        None, description="annual, or cumulative since the last inspection; the database's kind if not given"
    )
    target_reliability_index: ReliabilityIndex | None = Field(
        None, description="0 to 5.99, in place of threshold; cumulative unless threshold_kind is annual"
    )
    max_threshold: Threshold = Field(
        _DEFAULT_MAX_THRESHOLD, description="the highest threshold that optimal may choose, 1e-9 to 0.5"
    )
    cost_inspection: Cost | None = Field(None, description=_COST)
    cost_repair: Cost | None = Field(None, description=_COST)
    cost_failure: Cost | None = Field(None, description=_COST)
    discount_rate: DiscountRate | None = Field(None, description="a yearly rate from 0 to below 1, such as 0.05")
    commissioned_year: Annotated[int | None, NOT_BOOLEAN] = Field(
        None, ge=1900, le=2200, description="the calendar year in which service began, 1900 to 2200"
    )
    commissioned_date: IsoDate | None = Field(
        None, description="the day on which service began, such as 2015-11-30; it gives commissioned_year"
    )
    campaign_years: CampaignYears | None = Field(
        None,
        description="the only years in which to inspect: years of service, or calendar years with commissioned_year; "
        "or such as every 4 years from 2027",
    )
    campaign_interval_years: Year | None = Field(
        None, description="a campaign every so many years of service, 1 or more"
    )
    access_group: Id | None = Field(None, description="text: hot spots that share the cost of access, such as a tank")
    current_year: Annotated[int | None, NOT_BOOLEAN] = Field(
        None,
        ge=0,
        le=2400,
        description="a year of service or a calendar year; that of the last inspection if not given",
    )
    inspection_years: Years | None = Field(
        None, description="a plan of your own, which is judged: years of service, or calendar years"
    )
    effort: NonNegative = Field(
        1.0, le=1e9, description="what one inspection takes, in hours, dives or any one unit; 0 to 1e9"
    )
    decision_table: bool = Field(False, description="true to say what to do with each result of the next inspection")
    collapse_probability: NonNegative | None = Field(
        None, le=1, description="of the structure once this hot spot has failed, 0 to 1; a programme ranks by it"
    )

    @model_validator(mode="before")
    @classmethod
    def _life_in_years(cls, fields: object) -> object:
        return with_life_in_years(fields)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_one_target(self.threshold, self.target_reliability_index)
        require_all_costs_or_none(
            [self.cost_inspection is not None, self.cost_repair is not None, self.cost_failure is not None]
        )
        if self.commissioned_date is not None:
            self._take_year_from(self.commissioned_date)
        if self.campaign_years is not None or self.campaign_interval_years is not None:
            self._check_campaigns()
        if self.inspection_years is not None:
            self._take_own_years(self.inspection_years)
        return self

    def prices(self, defaults: Prices) -> Prices:
        rate = defaults.discount_rate if self.discount_rate is None else self.discount_rate
        if self.cost_inspection is None or self.cost_repair is None or self.cost_failure is None:
            return defaults if self.discount_rate is None else defaults._replace(discount_rate=rate)
        return Prices(self.cost_inspection, self.cost_repair, self.cost_failure, rate)

    def _take_year_from(self, date: str) -> None:
        if self.commissioned_year not in (None, year_of(date)) or year_of(date) > 2200:
            allowed = "a date in commissioned_year, up to 2200"
            raise InputError.of("commissioned_date", "is not in the year of commissioning", date, allowed)
        self.__dict__["commissioned_year"] = year_of(date)
        self.model_fields_set.add("commissioned_year")

    def _take_own_years(self, years: Years) -> None:
        """Keep them as years of service."""
        start = self.commissioned_year
        if start is None and (placed := [year for year in years if year in CALENDAR]):
            raise InputError.of("commissioned_year", f"is required to place the inspection of {placed[0]}")
        first, last = (start or 0) + 1, (start or 0) + self.service_life_years - 1
        if outside := [year for year in years if year in CALENDAR and not first <= year <= last]:
            raise InputError.of(
                "inspection_years", "a year is outside the service life", outside[0], f"{first} to {last}"
            )
        ages = tuple(of_service(year, start) for year in years)
        check_inspection_years(ages, self.service_life_years)
        if self.threshold == "optimal":
            raise InputError.of("threshold", "cannot be chosen for a given plan", "optimal", "1e-9 to 0.5")
        self.__dict__["inspection_years"] = ages

    def _check_campaigns(self) -> None:
        if self.campaign_years is not None and self.campaign_interval_years is not None:
            fault = "cannot be given with campaign_years"
            raise InputError.of("campaign_interval_years", fault, self.campaign_interval_years, "one of them")
        for year in self.campaign_years or ():
            if year in CALENDAR and self.commissioned_year is None:
                raise InputError.of("commissioned_year", f"is required to place the campaign of {year}")
            if not (1 <= year <= LONGEST_LIFE_YEARS or year in CALENDAR):
                allowed = f"years of service from 1 to {LONGEST_LIFE_YEARS}, or calendar years"
                raise InputError.of("campaign_years", "is not a year", year, allowed)


def threshold_of_class(
    request: Scheduling,
    safeguards: Safeguards,
    threshold: float | Literal["optimal"],
    cumulative: bool,
    else_strictest: bool = False,
) -> tuple[float | None, list[Notice]]:
    """The threshold that a consequence class sets, if any. `threshold` is the request's own, or the default."""
    if safeguards.consequence_thresholds is not None and (threshold == "optimal" or cumulative):
        fault = "set an annual threshold, so cannot go with an optimal or a cumulative one"
        raise InputError.of("consequence_thresholds", fault, allowed="one of them")
    is_stated = request.threshold is not None or request.target_reliability_index is not None
    stated = threshold if is_stated and threshold != "optimal" else None
    return class_threshold(safeguards.consequence_class, safeguards.consequence_thresholds, stated, else_strictest)


def given_fields(request: Scheduling) -> dict[str, Any]:
    """Those of `ECHOED_IF_GIVEN` that a request sets to anything but their default."""
    values = ((name, request.__dict__[name]) for name in sorted(ECHOED_IF_GIVEN & request.model_fields_set))
    return {name: value for name, value in values if value != Scheduling.model_fields[name].default}


def refuse_past_years(years: Years, now: int) -> None:
    if past := [year for year in years if year < now]:
        allowed = f"years of service from {now} on; past inspections go in history"
        raise InputError.of("inspection_years", "a year is past", past[0], allowed)


def unused_threshold(request: Scheduling) -> list[Notice]:
    if request.max_threshold == _DEFAULT_MAX_THRESHOLD or request.threshold == "optimal":
        return []
    message = (
        f"max_threshold limits only what threshold=optimal may choose, so this plan is not held to its "
        f"{request.max_threshold:g}. To hold that, give it as the threshold."
    )
    return [caution("field_not_used", message, field="max_threshold")]


def campaigns(hot_spot: Scheduling) -> list[int] | None:
    """The years of service in which the owner can inspect; None for any year.

    One list serves a whole fleet, so a campaign outside this hot spot's life is passed over.
    """
    life = hot_spot.service_life_years
    if hot_spot.campaign_interval_years is not None:
        return list(interval_years(hot_spot.campaign_interval_years, life))
    if hot_spot.campaign_years is None:
        return None
    years = (of_service(year, hot_spot.commissioned_year) for year in hot_spot.campaign_years)
    return [year for year in years if 1 <= year < life]
