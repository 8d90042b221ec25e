"""What a caller says about a hot spot. The service, the command line and Python share these models."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from genrbi._core.errors import InputError
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, NonNegative
from genrbi.grid.axes import Fdf, StressCov, Thickness
from genrbi.hot_spots.scheduling import Scheduling, campaigns
from genrbi.inspection.findings import History
from genrbi.inspection.repair import RepairRule
from genrbi.physics.details import Parameters
from genrbi.physics.sn_curves import Environment
from genrbi.planning.strategy import Strategy
from genrbi.planning.years import (
    Year,
    Years,
    check_inspection_years,
)

_ALTERNATIVES = (
    ("fdf", "fatigue_life_years"),
    ("threshold", "target_reliability_index"),
    ("campaign_years", "campaign_interval_years"),
)
Method = Literal["interpolate", "checked", "direct"]


_Text = Annotated[str, Field(max_length=1000)]


class HotSpot(Scheduling, Strategy, Parameters):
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

    detail: _Text = Field(description="a detail of the database, or an S-N class such as F")
    thickness_mm: Thickness = Field(description="the plate thickness, 2 to 500 mm")
    fdf: Fdf | None = Field(None, description="calculated fatigue life over service life, 0.001 to 1e12")
    fatigue_life_years: Annotated[float | None, NOT_BOOLEAN] = Field(
        None, ge=0.1, le=1e15, description="the calculated fatigue life, 0.1 to 1e15 years, in place of fdf"
    )
    environment: Annotated[Environment, ANY_CASE] = Field("air", description="air, seawater_cp or free_corrosion")
    stress_cov: StressCov = Field(0.25, description="the CoV of the calculated stress, 0 to 1")
    ndt: Annotated[_Text | None, ANY_CASE] = Field(
        None,
        description="an inspection method, or fmd; mpi_above_water in air and mpi_underwater elsewhere if not given",
    )
    repair_rule: RepairRule | None = Field(None, description="as_new or as_no_indication")
    method: Annotated[Method, ANY_CASE] = Field("checked", description="interpolate, checked or direct")
    coating_life_years: NonNegative | None = Field(
        None, le=100, description="the mean life of the coating or protection, 0 to 100; free corrosion follows it"
    )
    coating_life_cov: NonNegative | None = Field(None, le=1, description="0 to 1; 0.4 if not given")
    rate_mm_per_year: NonNegative | None = Field(
        None, le=10, description="the mean rate of thinning once any coating is gone, 0 to 10"
    )
    rate_cov: NonNegative | None = Field(None, le=2, description="0 to 2; 0.5 if not given")
    history: History | None = Field(
        None, description='past inspections, such as [{"year": 8, "outcome": "no_indication"}]'
    )
    original_service_life_years: Year | None = Field(
        None, description="for a life extension: the service life that fdf refers to, in whole years"
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.fdf is None) == (self.fatigue_life_years is None):
            fault = "is required" if self.fdf is None else "cannot be given with fatigue_life_years"
            raise InputError.of("fdf", fault, self.fdf, "one of fdf and fatigue_life_years")
        if self.method == "interpolate" and (self.campaign_years is not None or self.campaign_interval_years):
            raise InputError.of("method", "the grid holds no plans for campaigns", self.method, "checked or direct")
        for name, mean in (("coating_life_cov", self.coating_life_years), ("rate_cov", self.rate_mm_per_year)):
            if mean is None and getattr(self, name) is not None:
                raise InputError.of(
                    name, "has no mean to go with", getattr(self, name), "coating_life_years and rate_mm_per_year"
                )
        if self.method == "interpolate" and (self.history or self.current_year is not None):
            raise InputError.of(
                "method", "the grid holds no plans for a hot spot in service", self.method, "checked or direct"
            )
        return self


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
