"""What a caller says about a whole structure."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from genrbi._core.errors import InputError, TooLargeError
from genrbi._core.validation import ANY_CASE, MAPPING_FROM_TEXT, NOT_BOOLEAN, ONE_ERROR, Input, NonNegative, Positive
from genrbi.corrosion.request import CorrodingPlate
from genrbi.hot_spots.request import HotSpot
from genrbi.hot_spots.scheduling import Id
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.planning.terms.costs import AccessCosts, Cost
from genrbi.planning.terms.strategy import STRATEGY_FIELDS
from genrbi.planning.terms.years import Threshold, Year, Years
from genrbi.studies.model import Study
from genrbi.systems.overload.waves import Overload

MOST_HOT_SPOTS = 5000
HIGHEST_CORRELATION = 0.95
MOST_COMBINATIONS = 5000
MOST_IN_A_COMBINATION = 50
_MOST_IN_ALL_COMBINATIONS = 20_000

PAIR_FACTOR = 100.0
STRESS_INCREASE = 1.7
"""A bay's defaults. Both come from the plastic analysis of one truss: see docs/validation.md."""

Probability = Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN]
Correlation = Annotated[float, Field(ge=0, le=HIGHEST_CORRELATION), NOT_BOOLEAN]
_CORRELATION = f"0 to {HIGHEST_CORRELATION}"


_PairFactor = Annotated[float, Field(ge=1, le=1e9), NOT_BOOLEAN]
_StressIncrease = Annotated[float, Field(ge=1, le=10), NOT_BOOLEAN]
_BY_NAME = Field(min_length=1, max_length=MOST_HOT_SPOTS)


class Damage(Input):
    """How likely collapse is in a damaged state, said in one of three ways."""

    collapse_probability: Probability | None = Field(
        None, description="the annual probability of collapse once it has failed, 0 to 1"
    )
    capacity: Positive | None = Field(None, description="the structure's capacity without it, with overload; above 0")
    rif: Probability | None = Field(
        None, description="the residual influence factor: damaged over intact capacity, 0 to 1; with hazard_slope"
    )

    @property
    def needs_a_consequence(self) -> bool:
        return True

    @model_validator(mode="after")
    def _one_consequence(self) -> Self:
        given = [name for name in Damage.model_fields if getattr(self, name) is not None]
        may_be_another_hot_spots = getattr(self, "member", None) is not None
        if len(given) > 1 or (not given and self.needs_a_consequence and not may_be_another_hot_spots):
            fault = f"cannot be given with {given[1]}" if given else "is required"
            allowed = "one of a probability from 0 to 1, a capacity and a rif"
            raise InputError.of(given[0] if given else "collapse_probability", fault, allowed=allowed)
        return self


class Combination(Damage):
    """A pushover result for several failed members."""

    members: tuple[Id, ...] = Field(
        min_length=2,
        max_length=MOST_IN_A_COMBINATION,
        description=f"2 to {MOST_IN_A_COMBINATION} names of members, or ids of hot spots",
    )
    at_least: Annotated[int, Field(ge=1), NOT_BOOLEAN] | None = Field(
        None, description="how many of them have failed, from 1 to their number; all if not given"
    )

    @model_validator(mode="after")
    def _has_so_many(self) -> Self:
        if (self.at_least or 0) > len(self.members):
            raise InputError.of("at_least", "is more than its members", self.at_least, f"1 to {len(self.members)}")
        return self


class Part(Damage):
    """What a hot spot is to its structure."""

    id: Id | None = Field(None, description="any text of up to 1000 characters, returned as given")
    group: Id | None = Field(None, description="text: hot spots that share their loading, such as on one turbine")
    inspection_years: Years | None = Field(None, description="years of service, to fix this hot spot's plan")
    effort: NonNegative = Field(1.0, le=1e9, description="what one inspection takes, in any one unit; 0 to 1e9")
    member: Id | None = Field(None, description="text: the member, which fails when any of its hot spots does")
    bay: Id | None = Field(None, description="text: the members of one bay back each other up")
    pair_factor: _PairFactor | None = Field(None, description="that of its bay, 1 to 1e9; the largest given counts")
    stress_increase: _StressIncrease | None = Field(
        None, description="that of its bay, 1 to 10; the largest given counts"
    )


ECHOED_IF_GIVEN = ("rif", "member", "bay", "pair_factor", "stress_increase")


class SystemHotSpot(Part, HotSpot):
    """A hot spot of a structure. It has a threshold of its own only if one is given."""

    @model_validator(mode="after")
    def _suits_a_system(self) -> Self:
        if self.method == "interpolate":
            raise InputError.of("method", "the grid holds no system plans", self.method, "checked or direct")
        if self.threshold == "optimal":
            raise InputError.of("threshold", "is chosen by the system plan", "optimal", "a number, or none")
        if self.threshold_kind == "cumulative" or (self.target_reliability_index and not self.threshold_kind):
            raise InputError.of("threshold_kind", "must be annual in a system", "cumulative", "annual")
        return self


class SystemPlate(Part, CorrodingPlate):
    """A corroding plate of a structure. It keeps a threshold of its own, and may count towards collapse as well."""

    @property
    def needs_a_consequence(self) -> bool:
        return self.bay is not None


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
        1e-4, description="the annual probability of collapse to stay under, 1e-9 to 0.5; of any group, in a fleet"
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
    pair_factor: (
        Annotated[_PairFactor | Annotated[dict[str, _PairFactor], _BY_NAME], ONE_ERROR, MAPPING_FROM_TEXT] | None
    ) = Field(
        None,
        description="each further failed member of a bay multiplies its collapse probability by this, 1 to 1e9: one "
        f"number, or by bay; {PAIR_FACTOR:g} if not given",
    )
    stress_increase: (
        Annotated[_StressIncrease | Annotated[dict[str, _StressIncrease], _BY_NAME], ONE_ERROR, MAPPING_FROM_TEXT]
        | None
    ) = Field(
        None,
        description="the largest stress ratio in a bay once one member is lost, 1 to 10: one number, or by bay; "
        f"{STRESS_INCREASE:g} if not given",
    )
    combinations: list[Combination] | None = Field(
        None,
        max_length=MOST_COMBINATIONS,
        description=f"a list of up to {MOST_COMBINATIONS:,} pushover results for several failed members",
    )
    hazard_slope: Annotated[float, Field(gt=0, le=1000), NOT_BOOLEAN] | None = Field(
        None,
        description="with rif: the rise in ln(collapse probability) per unit of capacity lost, up to 1000",
    )
    shared_correlation: Correlation = Field(0.0, description="of ln life between groups, from 0 to each group's own")
    group_threshold: (
        Annotated[Threshold | Annotated[dict[str, Threshold], _BY_NAME], ONE_ERROR, MAPPING_FROM_TEXT] | None
    ) = Field(None, description="each group's annual probability of collapse, 1e-9 to 0.5: one number, or by group")
    cost_access: AccessCosts | None = Field(
        None, description="of reaching an access_group, or else a group, in a year, 0 to 1e18: one cost, or by name"
    )
    uncorrelated_plan: StrictBool = Field(
        True, description="true or false: whether to plan at correlation 0 as well, for without_correlation"
    )

    @property
    def limits_the_sum(self) -> bool:
        """Groups with thresholds of their own are held to one on their sum only if that is given too."""
        return self.group_threshold is None or "system_threshold" in self.model_fields_set

    @property
    def surveys_every(self) -> int | None:
        """Finding each failure within its year is the same as a survey in every year."""
        return 1 if self.failures_found == "within_year" else self.survey_interval_years

    @field_validator("hot_spots", mode="before")
    @classmethod
    def _not_too_many(cls, value: object) -> object:
        check_count(len(value) if isinstance(value, list | tuple) else 0, "")
        return value

    @field_validator("combinations")
    @classmethod
    def _not_too_long(cls, combinations: list[Combination] | None) -> list[Combination] | None:
        if (count := sum(len(each.members) for each in combinations or ())) > _MOST_IN_ALL_COMBINATIONS:
            raise TooLargeError.of("", "name too many members", count, f"up to {_MOST_IN_ALL_COMBINATIONS:,} in all")
        return combinations

    @field_validator("future_credit", "uncorrelated_plan", mode="before")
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


def defaults_in(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a system's fields that fill in for its hot spots and plates."""
    names = {*SystemHotSpot.model_fields, *SystemPlate.model_fields} - System.model_fields.keys()
    return {name: value for name, value in fields.items() if name in names}


def check_count(count: int, field: str = "hot_spots") -> None:
    if count > MOST_HOT_SPOTS:
        raise TooLargeError.of(field, "are too many", count, f"up to {MOST_HOT_SPOTS:,} in one system")
