"""Past inspections, as a caller states them."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from genrbi._core.calendar import IsoDate, year_of
from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, Positive

SIZING_STD_MM = 0.5
"""The standard deviation of a measured depth where none is given. It is our choice, not a standard's."""

MOST_INSPECTIONS = 200

_NO_YEAR = -1

Outcome = Literal["no_indication", "repaired", "measured"]


class PastInspection(Input):
    """One inspection that has been done. A `measured` crack is one that was left in place."""

    date: IsoDate | None = Field(None, description="the day, such as 2024-01-31, in place of year")
    year: Annotated[int, NOT_BOOLEAN] = Field(
        default_factory=lambda known: year_of(known["date"]) if known.get("date") else _NO_YEAR,
        ge=0,
        le=2400,
        description="a whole year of service, or a calendar year with commissioned_year",
    )
    outcome: Annotated[Outcome, ANY_CASE] = Field(description="no_indication, repaired or measured")
    ndt: Annotated[str | None, ANY_CASE] = Field(
        None, max_length=100, description="the method; the hot spot's if not given"
    )
    depth_mm: Positive | None = Field(None, description="the measured depth, above 0 and below the thickness")
    sizing_std_mm: Positive | None = Field(
        None, le=100, description=f"the standard deviation of that depth, above 0; {SIZING_STD_MM} if not given"
    )

    @model_validator(mode="after")
    def _has_one_time(self) -> Self:
        if self.year == _NO_YEAR:
            raise InputError.of("year", "is required", allowed="a year of service, a calendar year, or a date")
        if self.date is not None and self.year != year_of(self.date):
            raise InputError.of("year", f"is not the year of the date {self.date}", self.year, "one of year and date")
        return self

    @model_validator(mode="after")
    def _depth_goes_with_a_crack(self) -> Self:
        if self.outcome == "measured" and self.depth_mm is None:
            raise InputError.of("depth_mm", "is required for a measured crack", allowed="a depth above 0")
        if self.outcome == "no_indication" and self.depth_mm is not None:
            raise InputError.of(
                "depth_mm", "cannot go with no_indication", self.depth_mm, "outcome measured or repaired"
            )
        return self


def _from_text(value: object) -> object:
    return parse_json(value, "") if isinstance(value, str) else value


History = Annotated[tuple[PastInspection, ...], Field(max_length=MOST_INSPECTIONS), BeforeValidator(_from_text)]
"""A list, or its JSON text from a query string or an option."""
