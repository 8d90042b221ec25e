"""What a caller says about a hot spot. The service, the command line and Python share these models."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, StrictInt, model_validator

from genrbi._core.calendar import CALENDAR, IsoDate, year_of
from genrbi._core.errors import InputError
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, ONE_ERROR
from genrbi.grid.axes import Fdf, StressCov, Thickness
from genrbi.inspection.findings import History
from genrbi.inspection.repair import RepairRule
from genrbi.physics.details import Parameters
from genrbi.physics.sn_curves import Environment
from genrbi.planning.costs import Cost, DiscountRate, require_all_costs_or_none
from genrbi.planning.strategy import Strategy
from genrbi.planning.years import (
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

_ALTERNATIVES = (
    ("fdf", "fatigue_life_years"),
    ("threshold", "target_reliability_index"),
    ("campaign_years", "campaign_interval_years"),
)
Method = Literal["interpolate", "checked", "direct"]


_Text = Annotated[str, Field(max_length=1000)]
Id = Annotated[_Text | Annotated[StrictInt, Field(ge=-(2**53), le=2**53)], ONE_ERROR]
_COST = "0 to 1e18, in any one unit; give all three costs or none"


class HotSpot(Strategy, Parameters):
    """One fatigue hot spot, and what is asked about it.

    `Database.plan` lists the fields. `HotSpot.parse` validates a mapping of them without planning.

    Examples
    --------
    >>> HotSpot.parse({"detail": "F", "fdf": "3", "thickness_mm": 25}).service_life_years
    20
    """

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"id": "B12-toe", "detail": "F", "fdf": 3, "thickness_mm": 25}]}
    )

    id: Id | None = Field(None, description="any text of up to 1000 characters, returned as given")
    detail: _Text = Field(description="a detail of the database, or an S-N class such as F")
    thickness_mm: Thickness = Field(description="the plate thickness, 2 to 500 mm")
    fdf: Fdf | None = Field(None, description="calculated fatigue life over service life, 0.001 to 1e12")
    fatigue_life_years: Annotated[float | None, NOT_BOOLEAN] = Field(
        None, ge=0.1, le=1e15, description="the calculated fatigue life, 0.1 to 1e15 years, in place of fdf"
    )
    service_life_years: Year = Field(20, description=f"whole years, 1 to {LONGEST_LIFE_YEARS}; or such as to 2045")
    environment: Annotated[Environment, ANY_CASE] = Field("air", description="air, seawater_cp or free_corrosion")
    stress_cov: StressCov = Field(0.25, description="the CoV of the calculated stress, 0 to 1")
    ndt: Annotated[_Text | None, ANY_CASE] = Field(
        None,
        description="an inspection method, or fmd; mpi_above_water in air and mpi_underwater elsewhere if not given",
    )
    threshold: Annotated[Threshold | Annotated[Literal["optimal"], ANY_CASE], ONE_ERROR] | None = Field(
        None, description="a failure probability from 1e-9 to 0.5, or optimal; 1e-4 if not given"
    )
    threshold_kind: ThresholdKind | None = Field(
        None, description="annual, or cumulative since the last inspection; the database's kind if not given"
    )
    target_reliability_index: ReliabilityIndex | None = Field(
        None, description="0 to 5.99, in place of threshold; cumulative unless threshold_kind is annual"
    )
    max_threshold: Threshold = Field(1e-3, description="the highest threshold that optimal may choose, 1e-9 to 0.5")
    cost_inspection: Cost | None = Field(None, description=_COST)
    cost_repair: Cost | None = Field(None, description=_COST)
    cost_failure: Cost | None = Field(None, description=_COST)
    discount_rate: DiscountRate | None = Field(None, description="a yearly rate from 0 to below 1, such as 0.05")
    repair_rule: RepairRule | None = Field(None, description="as_new or as_no_indication")
    method: Annotated[Method, ANY_CASE] = Field("checked", description="interpolate, checked or direct")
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
    history: History | None = Field(
        None, description='past inspections, such as [{"year": 8, "outcome": "no_indication"}]'
    )
    current_year: Annotated[int | None, NOT_BOOLEAN] = Field(
        None,
        ge=0,
        le=2400,
        description="a year of service or a calendar year; that of the last inspection if not given",
    )
    original_service_life_years: Year | None = Field(
        None, description="for a life extension: the service life that fdf refers to, in whole years"
    )

    @model_validator(mode="before")
    @classmethod
    def _life_in_years(cls, fields: object) -> object:
        return with_life_in_years(fields)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.fdf is None) == (self.fatigue_life_years is None):
            fault = "is required" if self.fdf is None else "cannot be given with fatigue_life_years"
            raise InputError.of("fdf", fault, self.fdf, "one of fdf and fatigue_life_years")
        require_one_target(self.threshold, self.target_reliability_index)
        require_all_costs_or_none(
            [self.cost_inspection is not None, self.cost_repair is not None, self.cost_failure is not None]
        )
        if self.commissioned_date is not None:
            self._take_year_from(self.commissioned_date)
        if self.campaign_years is not None or self.campaign_interval_years is not None:
            self._check_campaigns()
        if self.method == "interpolate" and (self.history or self.current_year is not None):
            raise InputError.of(
                "method", "the grid holds no plans for a hot spot in service", self.method, "checked or direct"
            )
        return self

    def _take_year_from(self, date: str) -> None:
        if self.commissioned_year not in (None, year_of(date)) or year_of(date) > 2200:
            allowed = "a date in commissioned_year, up to 2200"
            raise InputError.of("commissioned_date", "is not in the year of commissioning", date, allowed)
        self.__dict__["commissioned_year"] = year_of(date)
        self.model_fields_set.add("commissioned_year")

    def _check_campaigns(self) -> None:
        if self.campaign_years is not None and self.campaign_interval_years is not None:
            fault = "cannot be given with campaign_years"
            raise InputError.of("campaign_interval_years", fault, self.campaign_interval_years, "one of them")
        if self.method == "interpolate":
            raise InputError.of("method", "the grid holds no plans for campaigns", self.method, "checked or direct")
        for year in self.campaign_years or ():
            if year in CALENDAR and self.commissioned_year is None:
                raise InputError.of("commissioned_year", f"is required to place the campaign of {year}")
            if not (1 <= year <= LONGEST_LIFE_YEARS or year in CALENDAR):
                allowed = f"years of service from 1 to {LONGEST_LIFE_YEARS}, or calendar years"
                raise InputError.of("campaign_years", "is not a year", year, allowed)


def with_defaults(own: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A hot spot's fields, with defaults for those that it lacks and does not state in another way."""
    fields = {**defaults, **{name: value for name, value in own.items() if value is not None or name not in defaults}}
    for pair in _ALTERNATIVES:
        for given, other in (pair, pair[::-1]):
            if own.get(given) is not None and own.get(other) is None:
                fields.pop(other, None)
    if own.get("commissioned_date") is not None and own.get("commissioned_year") is None:
        fields.pop("commissioned_year", None)
    elif own.get("commissioned_date") is None and (year := own.get("commissioned_year")) is not None:
        is_same_year = str(fields.get("commissioned_date"))[:4] == str(year)[:4]
        fields["commissioned_date"] = fields["commissioned_date"] if is_same_year else None
    return fields


def fdf_life(hot_spot: HotSpot) -> int:
    """The service life that the hot spot's FDF refers to."""
    return hot_spot.original_service_life_years or hot_spot.service_life_years


def campaigns(hot_spot: HotSpot) -> list[int] | None:
    """The years of service in which the owner can inspect; None for any year.

    One list serves a whole fleet, so a campaign outside this hot spot's life is passed over.
    """
    life = hot_spot.service_life_years
    if hot_spot.campaign_interval_years is not None:
        return list(interval_years(hot_spot.campaign_interval_years, life))
    if hot_spot.campaign_years is None:
        return None
    start = hot_spot.commissioned_year or 0
    years = (year - start if year in CALENDAR else year for year in hot_spot.campaign_years)
    return [year for year in years if 1 <= year < life]


class GivenPlan(HotSpot):
    """A hot spot with inspection years of the caller's own."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"detail": "F", "fdf": 3, "thickness_mm": 25, "inspection_years": [5, 10, 15]}]}
    )

    inspection_years: Years = Field(description="a list of whole years, from 1 to the service life less 1")

    @model_validator(mode="after")
    def _can_be_evaluated(self) -> Self:
        check_inspection_years(self.inspection_years, self.service_life_years)
        if self.method == "interpolate":
            raise InputError.of("method", "the grid holds no given plans", self.method, "checked or direct")
        if campaigns(self) is not None:
            raise InputError.of("inspection_years", "cannot be given with campaigns", allowed="one of them")
        if self.threshold == "optimal":
            raise InputError.of("threshold", "cannot be chosen for a given plan", "optimal", "1e-9 to 0.5")
        return self
