"""The shapes of the answers, for the OpenAPI document. The routes themselves write plain dicts.

An answer that has a result type is derived from it. Only where its `to_dict` departs from the type is that said here.
"""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from genrbi._core.errors import Problem
from genrbi._core.validation import Input
from genrbi.corrosion.request import CorrodingPlate
from genrbi.hot_spots.comparison import Comparison
from genrbi.hot_spots.request import HotSpot
from genrbi.hot_spots.sensitivity import Sensitivity
from genrbi.monitoring.cycles import Cycles
from genrbi.monitoring.replanning import MonitoredPlan
from genrbi.planning.decision.plan import Plan
from genrbi.programmes.changes import Changes
from genrbi.programmes.checking import RegisterCheck
from genrbi.programmes.decisions import Decision
from genrbi.programmes.programme import FOR_REPORTS, Programme
from genrbi.programmes.sensitivity import RegisterSensitivity
from genrbi.programmes.summary import ProgrammeSummary, SystemSummary
from genrbi.reports.packs.contents import WorkPack
from genrbi.service.schemas import adapted_schema, schema_of
from genrbi.systems import results
from genrbi.systems.request import MOST_HOT_SPOTS, System, SystemHotSpot, SystemPlate
from genrbi.systems.results import SystemPlan

PLAN = schema_of(Plan)
SENSITIVITY = schema_of(Sensitivity)
REGISTER_SENSITIVITY = schema_of(RegisterSensitivity)
CHANGES = schema_of(Changes)
PACK = schema_of(WorkPack)
CYCLES = schema_of(Cycles)
MONITORED_PLAN = schema_of(MonitoredPlan)
CHECK = adapted_schema(RegisterCheck, "Check", "How a register would be read. Nothing is planned.")
_REGISTER_PLAN: Any = create_model(
    "RegisterPlan",
    __base__=PLAN,
    extra_columns=(dict[str, str] | None, Field(None, description="The register's other columns, carried through.")),
)
SYSTEM_PLAN = adapted_schema(
    SystemPlan,
    "SystemPlan",
    "A plan for each hot spot, and the structure's annual probability of collapse while nothing is found.",
    without=("actions", *results.FOR_REPORTS),
    programme=(SystemSummary, "The verdict, what to do, and the totals."),
    plans=(list[_REGISTER_PLAN], "One for each hot spot, in their order."),
)
PROGRAMME = adapted_schema(
    Programme,
    "Plans",
    "A plan for each hot spot that can have one, an error for each of the others, and their totals.",
    without=("summary", "actions", *FOR_REPORTS),
    plans=(list[_REGISTER_PLAN], "In the order of the register's rows."),
    programme=(ProgrammeSummary, "The verdict, what to do, the totals, and the comparison with a fixed interval."),
)

_THRESHOLD_PLAN: Any = adapted_schema(
    Plan,
    "ThresholdPlan",
    without=("hot_spot", "database"),
    cheapest=(bool, "True for the one cheapest acceptable plan of either kind."),
)
_INTERVAL_PLAN: Any = create_model("IntervalPlan", __base__=_THRESHOLD_PLAN, interval_years=(int, ...))
COMPARISON = adapted_schema(
    Comparison,
    "Thresholds",
    "Every threshold of the database, and fixed intervals judged against `max_threshold`.",
    without=("uninspected", "optimal", "cheapest"),
    thresholds=(list[_THRESHOLD_PLAN], "A plan for each of the database's thresholds."),
    fixed_intervals=(list[_INTERVAL_PLAN], "A plan for each fixed interval."),
    repair_by_size=(_THRESHOLD_PLAN | None, "The plan with the optimal repair depth, where that is cheaper."),
    optimal_threshold=(float | None, "What `threshold=optimal` chooses. Null where no plan is acceptable."),
    uninspected_annual_failure_probability=(list[float], "One for each year, if nothing is ever inspected."),
    hot_spot=(dict[str, Any], "The request, with every default filled in."),
    database=(str, "The content hash of the database that answered."),
    warnings=(list[str], "The messages of the cautions and dangers."),
)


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

    hot_spots: list[SystemHotSpot | SystemPlate] = Field(max_length=MOST_HOT_SPOTS, description="at least one")
    service_life_years: int | None = None
    decisions: list[Decision] | None = None
    structure: str | None = Field(None, description="the structure's name, for the report")


class HotSpotList(BaseModel):
    """Hot spots to plan. The list may also be sent by itself, and so may a programme that was saved as JSON."""

    hot_spots: list[HotSpot | CorrodingPlate]
    decisions: list[Decision] | None = None


class TwoProgrammes(Input):
    """Each is the JSON of a programme or of a system plan. They may also be sent as two files of a form."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"old": {"plans": []}, "new": {"plans": []}}]})

    old: dict[str, Any] = Field(description="the earlier programme")
    new: dict[str, Any] = Field(description="the later programme")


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
