"""What a caller says about a whole structure."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from genrbi._core.errors import InputError, TooLargeError
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, NonNegative, Positive
from genrbi.hot_spots.request import HotSpot
from genrbi.hot_spots.scheduling import Id
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.planning.terms.costs import Cost
from genrbi.planning.terms.strategy import STRATEGY_FIELDS
from genrbi.planning.terms.years import Threshold, Year, Years
from genrbi.studies.model import Study
from genrbi.systems.overload.waves import Overload

MOST_HOT_SPOTS = 5000
HIGHEST_CORRELATION = 0.95

Probability = Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN]
Correlation = Annotated[float, Field(ge=0, le=HIGHEST_CORRELATION), NOT_BOOLEAN]
_CORRELATION = f"0 to {HIGHEST_CORRELATION}"


class Part(Input):
    """What a hot spot is to its structure."""

    id: Id | None = Field(None, description="any text of up to 1000 characters, returned as given")
    collapse_probability: Probability | None = Field(
        None, description="the annual probability of collapse once this hot spot has failed, 0 to 1"
    )
    capacity: Positive | None = Field(None, description="the structure's capacity without it, with overload; above 0")
    group: Id | None = Field(None, description="text; hot spots are correlated only within their group")
    inspection_years: Years | None = Field(None, description="years of service, to fix this hot spot's plan")
    effort: NonNegative = Field(1.0, le=1e9, description="what one inspection takes, in any one unit; 0 to 1e9")

    @model_validator(mode="after")
    def _one_consequence(self) -> Self:
        if (self.collapse_probability is None) == (self.capacity is None):
            fault = "is required" if self.capacity is None else "cannot be given with capacity"
            raise InputError.of("collapse_probability", fault, allowed="a probability from 0 to 1, or a capacity")
        return self


class SystemHotSpot(Part, HotSpot):
    """A hot spot of a structure. It has a threshold of its own only if one is given."""

    @model_validator(mode="after")
    def _suits_a_system(self) -> Self:
        if self.method == "interpolate":
            raise InputError.of("method", "the grid holds no system plans", self.method, "checked or direct")
        for name in ("coating_life_years", "rate_mm_per_year"):
            if getattr(self, name) is not None:
                allowed = "load_changes, for protection that is lost in a known year; or a programme"
                raise InputError.of(name, "cannot be planned in a system", getattr(self, name), allowed)
        if self.threshold == "optimal":
            raise InputError.of("threshold", "is chosen by the system plan", "optimal", "a number, or none")
        if self.threshold_kind == "cumulative" or (self.target_reliability_index and not self.threshold_kind):
            raise InputError.of("threshold_kind", "must be annual in a system", "cumulative", "annual")
        return self


class DependentInspection(Input):
    """An inspection whose worth to the other hot spots is wanted."""

    id: Id = Field(description="the id of a hot spot")
    year: Year = Field(description="a year of service that is not past")


class Monitoring(Input):
    """Load monitoring that might be bought. It reports low, expected or high loading."""

    cost: Cost = Field(0.0, description="its whole cost, 0 to 1e18")
    share: Correlation | None = Field(
        None,
        description="the share of the variance of ln life that it reveals; the whole correlation if not given",
    )
    id: Id | None = Field(None, description="the monitored hot spot; the first if not given")
    year: Year | None = Field(
        None, description="when it is installed, for a year; the year before the first campaign if not given"
    )
    targets: tuple[Threshold, Threshold] | None = Field(
        None,
        description="two rising annual probabilities that divide the outcomes; equally likely outcomes if not given",
    )

    @field_validator("targets")
    @classmethod
    def _rising(cls, targets: tuple[float, float] | None) -> tuple[float, float] | None:
        if targets and targets[0] >= targets[1]:
            raise ValueError("must rise")
        return targets


class System(CampaignLimits):
    """A structure. Any field of a hot spot may stand here too, and then fills in for the hot spots that lack it."""

    hot_spots: list[Any] = Field(min_length=1, description=f"a list of 1 to {MOST_HOT_SPOTS} hot spots")
    system_threshold: Threshold = Field(
        1e-4, description="the annual probability of collapse to stay under, 1e-9 to 0.5"
    )
    intact_collapse_probability: Probability | None = Field(
        None, description="the annual probability of collapse with no hot spot failed, 0 to 1; 0 if not given"
    )
    correlation: Correlation = Field(0.0, description=f"of ln life within a group, {_CORRELATION}")
    group_correlations: dict[str, Correlation] = Field({}, description=f"for named groups, each {_CORRELATION}")
    future_credit: StrictBool | None = Field(
        None,
        description="true or false: whether planned inspections count for other hot spots; if not given, true "
        "unless the chance that all of them find nothing is under 1 %",
    )
    failures_found: Annotated[Literal["at_inspection", "within_year"], ANY_CASE] = Field(
        "at_inspection", description="at_inspection; or within_year, if every failed member is found within its year"
    )
    survey_interval_years: Year | None = Field(
        None, description="a general or flooded member survey, which finds failed members, every so many years"
    )
    cost_campaign: Cost = Field(0.0, description="of mobilising in a year with any inspection, 0 to 1e18")
    cost_collapse: Cost = Field(0.0, description="of a collapse, 0 to 1e18")
    overload: Overload | None = Field(
        None, description="wave loading, from which capacities give collapse probabilities"
    )
    study: Study | None = Field(None, description="one stated model for every hot spot, in place of the database's")
    dependent_inspection: DependentInspection | None = None
    monitoring: Monitoring | None = None

    @property
    def surveys_every(self) -> int | None:
        """Finding each failure within its year is the same as a survey in every year."""
        return 1 if self.failures_found == "within_year" else self.survey_interval_years

    @field_validator("hot_spots", mode="before")
    @classmethod
    def _not_too_many(cls, value: object) -> object:
        check_count(len(value) if isinstance(value, list | tuple) else 0, "")
        return value

    @field_validator("future_credit", mode="before")
    @classmethod
    def _from_text(cls, value: object) -> object:
        return {"true": True, "false": False}.get(value.lower(), value) if isinstance(value, str) else value

    @field_validator("study", mode="before")
    @classmethod
    def _without_a_plan(cls, value: object) -> object:
        if not isinstance(value, dict):
            return value
        for name in ("threshold", "threshold_kind", "target_reliability_index", "inspection_years", "interval_years"):
            if name in value:
                raise InputError.of(name, "does not belong in a system's study", allowed="system_threshold, at the top")
        for name in sorted(
            value.keys()
            & {*STRATEGY_FIELDS, "history", "current_year", "commissioned_year", "commissioned_date", "correlations"}
        ):
            raise InputError.of(
                name, "does not belong in a system's study", allowed="hot spots of a database, which take it"
            )
        return value | {"inspection_years": []}


def check_count(count: int, field: str = "hot_spots") -> None:
    if count > MOST_HOT_SPOTS:
        raise TooLargeError.of(field, "are too many", count, f"up to {MOST_HOT_SPOTS:,} in one system")
