"""The shapes of the answers, for the OpenAPI document. The routes themselves write plain dicts."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from genrbi._core.account import Account
from genrbi._core.errors import Problem
from genrbi._core.notices import Notice
from genrbi.hot_spots.batch import RowError
from genrbi.planning.answers import Status
from genrbi.planning.costs import ExpectedCost
from genrbi.systems.answers import Alone, Campaign, SystemCost, Update
from genrbi.systems.information import InspectionValue, MonitoringValue
from genrbi.systems.request import MOST_HOT_SPOTS, System, SystemHotSpot


class PlanFigures(BaseModel):
    inspection_years: list[int] = Field(description="Years of service; an inspection in year t happens at time t.")
    inspection_times: list[float] = Field(description="When the threshold would be reached without each one.")
    threshold: float | None = Field(description="Null for a hot spot of a system that has none of its own.")
    meets_threshold: bool | None = Field(description="Null where it was not checked. If false, `warnings` says why.")
    method: str
    adjusted: bool = Field(description="Whether the check changed the interpolated plan.")
    annual_failure_probability: list[float] = Field(description="One for each year, given nothing found so far.")
    expected_cost: ExpectedCost
    warnings: list[str]
    notices: list[Notice]
    status: Status = Field(description="`in_doubt` where the threshold is met beside a notice of danger.")
    calendar_years: list[int] | None = Field(None, description="Present where `commissioned_year` was given.")
    current_year: int | None = Field(None, description="The year of service that the plan and its costs start from.")
    overdue: bool | None = Field(None, description="Whether the threshold has been passed since the last inspection.")
    equivalent_fdf: float | None = Field(
        None, description="That of an uninspected hot spot with the same remaining risk."
    )
    additional_years: list[int] | None = Field(None, description="Needed beside the campaigns to hold the threshold.")
    cumulative_failure_probability: list[float] | None = Field(
        None, description="Since the last inspection. Present where a cumulative threshold was checked."
    )


class Plan(PlanFigures):
    """When to inspect one hot spot, the risk that remains and what it costs."""

    hot_spot: dict[str, Any] = Field(description="The request, with every default filled in.")
    database: str | None = Field(description="The content hash of the database that answered.")


class RegisterPlan(Plan):
    extra_columns: dict[str, str] | None = Field(None, description="The register's other columns, carried through.")


class ProgrammeYear(BaseModel):
    year: int
    inspections: int
    expected_cost: ExpectedCost


class Shortfall(BaseModel):
    row: int
    id: str | int | None
    reason: str
    additional_years: list[int] | None


class FixedInterval(BaseModel):
    """Inspecting every hot spot at one interval, and what the programme saves against that."""

    interval_years: int
    inspections: int
    expected_cost: ExpectedCost
    not_meeting_threshold: int
    saving: float
    saving_share: float | None


class ProgrammeSummary(BaseModel):
    hot_spots: int
    inspections: int
    expected_cost: ExpectedCost
    calendar: bool = Field(description="Whether `by_year` is in calendar years.")
    by_year: list[ProgrammeYear]
    fixed_interval: FixedInterval
    not_meeting_threshold: list[Shortfall]
    in_doubt: int


class Plans(BaseModel):
    """A plan for each hot spot that can have one, an error for each of the others, and their totals."""

    plans: list[RegisterPlan]
    errors: list[RowError]
    warnings: list[str]
    notices: list[Notice]
    database: str
    programme: ProgrammeSummary
    account: Account | None


class Check(BaseModel):
    """How a register would be read. Nothing is planned."""

    hot_spots: int
    account: Account | None
    notices: list[Notice]
    warnings: list[str]
    errors: list[RowError]


class ThresholdPlan(PlanFigures):
    cheapest: bool = Field(description="True for the one cheapest acceptable plan of either kind.")


class IntervalPlan(ThresholdPlan):
    interval_years: int


class Thresholds(BaseModel):
    """Every threshold of the database, and fixed intervals judged against `max_threshold`."""

    thresholds: list[ThresholdPlan]
    fixed_intervals: list[IntervalPlan]
    optimal_threshold: float | None
    uninspected_annual_failure_probability: list[float]
    hot_spot: dict[str, Any]
    database: str
    notices: list[Notice]
    warnings: list[str]


class SystemRequest(System):
    """A structure. Any field of a hot spot may stand here too, and then fills in for the hot spots that lack it."""

    model_config = ConfigDict(
        extra="allow",
        json_schema_extra={
            "examples": [
                {
                    "hot_spots": [
                        {"id": "A1", "detail": "T", "fdf": 2, "thickness_mm": 40, "collapse_probability": 0.02},
                        {"id": "A2", "detail": "F", "fdf": 3, "thickness_mm": 25, "collapse_probability": 0.005},
                    ],
                    "correlation": 0.6,
                    "intact_collapse_probability": 5e-6,
                    "system_threshold": 2e-5,
                    "service_life_years": 25,
                }
            ]
        },
    )

    hot_spots: list[SystemHotSpot] = Field(min_length=1, max_length=MOST_HOT_SPOTS)
    service_life_years: int = 20


class SystemPlan(BaseModel):
    """A plan for each hot spot, and the structure's annual probability of collapse while nothing is found."""

    plans: list[Plan]
    annual_system_failure_probability: list[float]
    meets_threshold: bool
    system_threshold: float
    intact_collapse_probability: float
    future_credit: bool = Field(description="Whether planned inspections counted for other hot spots too.")
    without_future_credit: list[float] = Field(description="If no planned inspection counts for another hot spot.")
    probability_of_no_indication: float = Field(description="That every planned inspection is clean.")
    campaigns: list[Campaign]
    expected_cost: SystemCost
    alone: Alone
    updates: list[Update]
    dependent_inspection: InspectionValue | None
    monitoring: MonitoringValue | None
    status: Status
    account: Account | None
    database: str | None
    warnings: list[str]
    notices: list[Notice]


class DatabaseInfo(BaseModel):
    """What the database covers, and how well it interpolates."""

    name: str
    hash: str
    format_version: int
    built_by: str
    threshold_kind: str
    plan_count: int
    horizon_years: int
    reference_life_years: int
    axes: dict[str, dict[str, Any]]
    largest_calibration_residual: float
    verification: dict[str, Any]
    spec: dict[str, Any]


class Health(BaseModel):
    status: str
    database: str


class ProblemDocument(BaseModel):
    """An RFC 9457 problem document. `field`, `value` and `allowed` are those of the first error."""

    type: str
    title: str
    status: int
    detail: str
    field: str | None = None
    value: str | int | float | bool | None = None
    allowed: str | None = None
    errors: list[Problem] = []
