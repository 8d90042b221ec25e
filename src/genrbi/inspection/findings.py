"""Past inspections, as a caller states them."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from genrbi._core.calendar import IsoDate, year_of
from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, Positive

SIZING_STD_MM = 0.5
"""The standard deviation of a measured depth where none is given. It is our choice, not a standard's."""

FLOODED_MEMBER_DETECTION = "fmd"
MOST_INSPECTIONS = 200

_NO_YEAR = -1
_OUTCOMES = "no_indication, indication, measured, repaired, ground, through, dry or flooded"

Outcome = Literal["no_indication", "repaired", "measured", "indication", "ground", "through", "dry", "flooded"]


class Dated(Input):
    """An entry of a history."""

    date: IsoDate | None = Field(None, description="the day, such as 2024-01-31, in place of year")
    year: Annotated[int, NOT_BOOLEAN] = Field(
        default_factory=lambda known: year_of(known["date"]) if known.get("date") else _NO_YEAR,
        ge=0,
        le=2400,
        description="a whole year of service, or a calendar year with commissioned_year",
    )

    @model_validator(mode="after")
    def _has_one_time(self) -> Self:
        if self.year == _NO_YEAR:
            raise InputError.of("year", "is required", allowed="a year of service, a calendar year, or a date")
        if self.date is not None and self.year != year_of(self.date):
            raise InputError.of("year", f"is not the year of the date {self.date}", self.year, "one of year and date")
        return self


class PastInspection(Dated):
    """One inspection that has been done. An `indication` or a `measured` crack is one that was left in place."""

    outcome: Annotated[Outcome, ANY_CASE] = Field(description=_OUTCOMES)
    ndt: Annotated[str | None, ANY_CASE] = Field(
        None, max_length=100, description="the method; the hot spot's if not given"
    )
    depth_mm: Positive | None = Field(
        None, description="the measured depth, above 0; from the thickness on, it is through"
    )
    length_mm: Positive | None = Field(None, le=1e5, description="the measured surface length, above 0")
    sizing_std_mm: Positive | None = Field(
        None,
        le=100,
        description=f"the standard deviation of the depth, or of a length alone; above 0, {SIZING_STD_MM} if not given",
    )
    cause_removed: bool | None = Field(None, description="true where a repair also removed the high stress")

    @model_validator(mode="after")
    def _sizes_go_with_a_crack(self) -> Self:
        if self.outcome == "measured" and self.depth_mm is None and self.length_mm is None:
            allowed = "depth_mm or length_mm; or the outcome indication"
            raise InputError.of("depth_mm", "is required for a measured crack", allowed=allowed)
        for name, size in (("depth_mm", self.depth_mm), ("length_mm", self.length_mm)):
            if size is not None and self.outcome in ("no_indication", "dry"):
                raise InputError.of(name, f"cannot go with {self.outcome}", size, "outcome measured or repaired")
        if self.cause_removed and not self.is_repair:
            raise InputError.of("cause_removed", f"cannot go with {self.outcome}", True, "outcome repaired or ground")
        return self

    @property
    def is_repair(self) -> bool:
        return self.outcome in ("repaired", "ground")

    @property
    def is_through(self) -> bool:
        return self.outcome in ("through", "flooded")


def list_from_text(value: object) -> object:
    """A list may come as its JSON text, from a query string or an option. It is counted before it is validated."""
    entries = parse_json(value, "") if isinstance(value, str) else value
    if isinstance(entries, list | tuple) and len(entries) > MOST_INSPECTIONS:
        raise InputError.of("", "has too many entries", len(entries), f"up to {MOST_INSPECTIONS}")
    return entries


History = Annotated[tuple[PastInspection, ...], Field(max_length=MOST_INSPECTIONS), BeforeValidator(list_from_text)]
