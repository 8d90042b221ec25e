"""What a caller says about a hot spot. The service, the command line and Python share these models."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, NonNegative
from genrbi.grid.axes import Fdf, StressCov, Thickness
from genrbi.hot_spots.scheduling import Scheduling, campaigns
from genrbi.inspection.findings import History, list_from_text
from genrbi.inspection.repair import RepairRule
from genrbi.physics.details import Parameters
from genrbi.physics.sn_curves import Environment
from genrbi.planning.terms.strategy import Strategy
from genrbi.planning.terms.years import Year, Years, is_end_year, life_in_years

_ALTERNATIVES = (
    ("fdf", "fatigue_life_years"),
    ("threshold", "target_reliability_index"),
    ("campaign_years", "campaign_interval_years"),
    ("collapse_probability", "capacity"),
    ("collapse_probability", "rif"),
    ("capacity", "rif"),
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
    other_environment: Annotated[Environment, ANY_CASE] | None = Field(
        None, description="air, seawater_cp or free_corrosion: the plan also holds if the life is on this S-N curve"
    )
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
        if self.method == "interpolate" and self.inspection_years is not None:
            raise InputError.of("method", "the grid holds no given plans", self.method, "checked or direct")
        if self.method == "interpolate" and self.decision_table:
            raise InputError.of("method", "the grid holds no plans after a finding", self.method, "checked or direct")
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
    if is_end_year(defaults.get("service_life_years")):
        return with_longer_life(fields, defaults["service_life_years"])
    return fields


def is_relative_to_the_life(fields: Mapping[str, Any]) -> bool:
    """Whether the fatigue life is given as an FDF or a damage, which mean more over a longer service life."""
    return fields.get("fdf") is not None or "fatigue_damage" in fields


def with_longer_life(fields: dict[str, Any], life: object) -> dict[str, Any]:
    """A hot spot's fields with this service life, if it is the longer. An FDF or a damage keeps its meaning."""
    own_years = life_in_years(fields.get("service_life_years"), fields)
    years = life_in_years(life, fields)
    if own_years is None or years is None or years <= own_years:
        return fields
    longer = fields | {"service_life_years": years}
    if is_relative_to_the_life(fields):
        longer["original_service_life_years"] = fields.get("original_service_life_years") or own_years
    return longer


def life_not_taken(hot_spots: Iterable[object], defaults: Mapping[str, Any]) -> list[Notice]:
    """A service life that is given for all, and that every hot spot overrides, was probably meant to extend them."""
    life = defaults.get("service_life_years")
    years = None if is_end_year(life) else life_in_years(life, defaults)
    if years is None:
        return []
    own_lives: list[int] = []
    for own in (each for each in hot_spots if isinstance(each, Mapping)):
        if own.get("service_life_years") is None:
            return []
        with contextlib.suppress(InputError):  # That hot spot is refused by itself.
            own_lives += filter(None, [life_in_years(own["service_life_years"], {**defaults, **own})])
    if min(own_lives, default=years) >= years or years in own_lives:
        return []
    message = (
        f"A service life of {years} years is asked for, but every hot spot states its own, as short as "
        f"{min(own_lives)} years, and is planned only for that. To extend them, give the end year with the year of "
        "commissioning, such as 'to 2040'."
    )
    return [danger("option_overridden", message, field="service_life_years")]


def fdf_life(hot_spot: HotSpot) -> int:
    """The service life that the hot spot's FDF refers to."""
    return hot_spot.original_service_life_years or hot_spot.service_life_years


class GivenPlan(HotSpot):
    """A hot spot with inspection years of the caller's own."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"detail": "F", "fdf": 3, "thickness_mm": 25, "inspection_years": [5, 10, 15]}]}
    )

    inspection_years: Years = Field(description="a list of whole years, from 1 to the service life less 1")
    inspection_methods: Annotated[tuple[Annotated[_Text, ANY_CASE], ...], BeforeValidator(list_from_text)] | None = (
        Field(
            None,
            description='with ndt_options: one of them for each year, such as ["mpi_underwater", "visual_moderate"]',
        )
    )

    @model_validator(mode="after")
    def _can_be_evaluated(self) -> Self:
        if campaigns(self) is not None:
            raise InputError.of("inspection_years", "cannot be given with campaigns", allowed="one of them")
        methods = self.inspection_methods
        if methods and (len(methods) != len(self.inspection_years) or not set(methods) <= set(self.ndt_options or ())):
            raise InputError.of("inspection_methods", "do not fit", methods, "one of ndt_options for each year")
        return self
