"""How a hot spot is loaded, inspected and repaired, as a caller states it. Hot spots and studies share these fields."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from genrbi._core.calendar import CALENDAR
from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.notices import Notice, caution, info
from genrbi._core.types import FloatArray
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, ONE_ERROR, Input, NonNegative, Positive
from genrbi.inspection.detection import DetectionCurve, weakest
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION, SIZING_STD_MM, list_from_text
from genrbi.inspection.flooding import Flooding
from genrbi.inspection.repair import Grinding, Repair
from genrbi.physics.fracture import Section, Steel
from genrbi.physics.sn_curves import Environment
from genrbi.planning.terms.consequences import ConsequenceThresholds
from genrbi.planning.terms.costs import Cost
from genrbi.planning.terms.settings import CRACK_FOLLOW_UP_YEARS, PlanSettings
from genrbi.planning.terms.years import Year
from genrbi.uncertainty.variables import PositiveVariable

_MOST_METHODS = 10
_LEAST_TOUGHNESS = 1e-3
_FLOODING_FIELDS = ("penetration_life_ratio", "penetration_life_log_std", "fmd_detection_probability")
_DEFAULT_FLOODING = Flooding()


class LoadChange(Input):
    """What holds from the end of `year` on, relative to the original. What it does not state stays as it was."""

    year: Annotated[int, NOT_BOOLEAN] = Field(ge=0, le=2400, description="a year of service, or a calendar year")
    stress_factor: Positive | None = Field(None, ge=0.01, le=10, description="on every stress range, 0.01 to 10")
    cycles_factor: NonNegative | None = Field(None, le=100, description="on the cycles a year, 0 to 100")
    environment: Annotated[Environment, ANY_CASE] | None = Field(None, description="air, seawater_cp or free_corrosion")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.stress_factor is None and self.cycles_factor is None and self.environment is None:
            raise InputError.of(
                "stress_factor", "the entry changes nothing", allowed="stress_factor, cycles_factor or environment"
            )
        return self


class Fracture(Input):
    """The steel, and the largest stress that the hot spot is to bear. That stress is taken to come every year."""

    toughness_mpa_sqrt_m: PositiveVariable = Field(description="Kmat: a number from 10 to 1000, or a distribution")
    yield_mpa: Positive = Field(ge=100, le=2000, description="100 to 2000")
    tensile_mpa: Positive = Field(le=3000, description="above the yield stress, and up to 3000")
    membrane_mpa: NonNegative = Field(le=3000, description="the extreme membrane stress at the hot spot, 0 to 3000")
    bending_mpa: NonNegative = Field(0.0, le=3000, description="the extreme bending stress, 0 to 3000")
    residual_mpa: NonNegative | None = Field(
        None, le=3000, description="0 to 3000; the yield stress, relaxed by the load, if not given"
    )
    youngs_modulus_mpa: Positive = Field(207_000.0, ge=1e5, le=3e5, description="1e5 to 3e5")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.tensile_mpa <= self.yield_mpa:
            raise InputError.of("yield_mpa", "is not below the tensile strength", self.yield_mpa, "below tensile_mpa")
        if not 10 <= (toughness := self.toughness_mpa_sqrt_m.expectation) <= 1000:
            raise InputError.of("toughness_mpa_sqrt_m", "is out of range", toughness, "10 to 1000, in MPa√m")
        if self.membrane_mpa + self.bending_mpa == 0:
            raise InputError.of("membrane_mpa", "is 0, and so is bending_mpa", 0, "the extreme stress")
        uncracked = (self.bending_mpa + math.hypot(self.bending_mpa, 3 * self.membrane_mpa)) / 3
        if uncracked >= (flow := (self.yield_mpa + self.tensile_mpa) / 2):
            fault = "with bending_mpa, collapses the plate even without a crack"
            raise InputError.of("membrane_mpa", fault, self.membrane_mpa, f"a reference stress below {flow:g}")
        return self

    @property
    def steel(self) -> Steel:
        return Steel(float(self.yield_mpa), float(self.tensile_mpa), float(self.youngs_modulus_mpa))

    def section(self, thickness_mm: float, footprint_ratio: float, width_mm: float = 0.0) -> Section:
        residual = -1.0 if self.residual_mpa is None else self.residual_mpa
        return Section(
            *map(float, (thickness_mm, footprint_ratio, width_mm, self.membrane_mpa, self.bending_mpa, residual))
        )

    def toughness_at(self, score: FloatArray) -> FloatArray:
        return np.maximum(self.toughness_mpa_sqrt_m.at(score), _LEAST_TOUGHNESS)


def _object_from_text(value: object) -> object:
    return parse_json(value, "") if isinstance(value, str) else value


def _in_lower_case(costs: dict[str, float]) -> dict[str, float]:
    folded = {name.strip().lower(): cost for name, cost in costs.items()}
    if len(folded) < len(costs):
        raise ValueError("names a method twice")
    return folded


_LoadChanges = Annotated[tuple[LoadChange, ...], BeforeValidator(list_from_text)]
_MethodCosts = Annotated[
    dict[Annotated[str, Field(max_length=100)], Cost],
    Field(min_length=1, max_length=_MOST_METHODS),
    BeforeValidator(_object_from_text),
    AfterValidator(_in_lower_case),
]
_RepairDepth = Annotated[
    Annotated[float, Field(ge=0, le=500), NOT_BOOLEAN] | Annotated[Literal["optimal"], ANY_CASE], ONE_ERROR
]


class Safeguards(Input):
    """How cautious a plan is. Plates share these fields."""

    backstop: bool = Field(True, description="true or false; false gives the model's own years, whatever was found")
    robust: bool = Field(
        False, description="true to hold the threshold under each alternative crack model, or a changing rate, too"
    )
    consequence_class: Annotated[Annotated[str, Field(max_length=100)] | int, ONE_ERROR] | None = Field(
        None, description="any name; it sets the threshold only with consequence_thresholds"
    )
    consequence_thresholds: ConsequenceThresholds | None = Field(
        None,
        description='thresholds by class, such as {"high": 1e-5, "low": 1e-3}; or jcss, jcss_costly or jcss_cheap',
    )


class Strategy(Safeguards):
    """With none of these, every indication is repaired and the load never changes."""

    repair_depth_mm: _RepairDepth = Field(
        0.0, description="repair only what is measured deeper: 0 to below the thickness, or optimal"
    )
    sizing_std_mm: Positive | None = Field(
        None,
        ge=0.05,
        le=10,
        description=f"the sizing error of planned inspections, 0.05 to 10; {SIZING_STD_MM} if not given",
    )
    grinding_depth_mm: Positive | None = Field(
        None,
        le=500,
        description="cracks to repair that are measured shallower are ground out; above 0, with cost_grinding",
    )
    cost_grinding: Cost | None = Field(None, description="0 to 1e18, in the unit of the other costs")
    load_changes: _LoadChanges | None = Field(
        None, description='changes of load or environment, such as [{"year": 10, "stress_factor": 1.2}]'
    )
    longest_interval_years: Year | None = Field(None, description="the most years without an inspection, 1 or more")
    ndt_options: _MethodCosts | None = Field(
        None,
        description='up to 10 methods with their costs, such as {"mpi_underwater": 0.003, "visual_moderate": 0.0005}',
    )
    inspection_correlation: NonNegative = Field(0, le=0.9, description="between misses at the same spot, 0 to 0.9")
    fracture: Annotated[Fracture, BeforeValidator(_object_from_text)] | None = Field(
        None,
        description="toughness_mpa_sqrt_m, yield_mpa, tensile_mpa, membrane_mpa and bending_mpa, to check fracture",
    )
    crack_follow_up_years: Year = Field(
        CRACK_FOLLOW_UP_YEARS, description="the most years without a look at a crack in place, 1 or more"
    )
    penetration_life_ratio: Positive | None = Field(
        None,
        ge=0.001,
        le=10,
        description="with ndt fmd: the median life after a through crack over that before it, 0.001 to 10",
    )
    penetration_life_log_std: Positive | None = Field(
        None, ge=0.1, le=3, description="with ndt fmd: the standard deviation of that ratio's logarithm, 0.1 to 3"
    )
    fmd_detection_probability: Positive | None = Field(
        None, lt=1, description="with ndt fmd: the chance that a survey finds a flooded member, above 0 and below 1"
    )

    def flooding(self, ndt: str) -> Flooding | None:
        given = [self.penetration_life_ratio, self.penetration_life_log_std, self.fmd_detection_probability]
        if ndt != FLOODED_MEMBER_DETECTION:
            for name, value in zip(_FLOODING_FIELDS, given, strict=True):
                if value is not None:
                    raise InputError.of(name, "applies only to flooded member detection", value, "ndt fmd")
            return None
        for name in ("repair_depth_mm", "grinding_depth_mm", "ndt_options", "fracture"):
            if getattr(self, name):
                raise InputError.of(name, "cannot go with flooded member detection, which finds only through cracks")
        return Flooding(*(value or default for value, default in zip(given, _DEFAULT_FLOODING, strict=True)))

    def _grinding(self, critical_depth_mm: float) -> Grinding | None:
        if self.grinding_depth_mm is None and self.cost_grinding is None:
            return None
        if self.grinding_depth_mm is None or self.cost_grinding is None:
            missing = "cost_grinding" if self.cost_grinding is None else "grinding_depth_mm"
            raise InputError.of(missing, "is required", allowed="both grinding_depth_mm and cost_grinding, or neither")
        least = 0 if self.repair_depth_mm == "optimal" else self.repair_depth_mm
        if not least < self.grinding_depth_mm < critical_depth_mm:
            allowed = f"between the repair depth, {least:g}, and {critical_depth_mm:g}"
            raise InputError.of("grinding_depth_mm", "is out of range", self.grinding_depth_mm, allowed)
        return Grinding(self.grinding_depth_mm, self.cost_grinding)

    def applied_to(
        self, settings: PlanSettings, critical_depth_mm: float, check_method: Callable[[str, str], None]
    ) -> PlanSettings:
        """The settings with this strategy. `check_method` refuses a method, given its name and its field."""
        depth = 0.0 if self.repair_depth_mm == "optimal" else self.repair_depth_mm
        if depth >= critical_depth_mm:
            raise InputError.of(
                "repair_depth_mm", "is a through crack", depth, f"below {critical_depth_mm:g}, or optimal"
            )
        for name in self.ndt_options or ():
            check_method(name, "ndt_options")
        repair = Repair(
            settings.repair.renews, depth, self.sizing_std_mm or SIZING_STD_MM, self._grinding(critical_depth_mm)
        )
        return settings._replace(
            repair=repair,
            deepest_repair_mm=critical_depth_mm / 2 if self.repair_depth_mm == "optimal" else None,
            longest_interval_years=self.longest_interval_years,
            method_costs=self.ndt_options,
            inspection_correlation=self.inspection_correlation,
            flooding=self.flooding(settings.ndt),
            backstop=self.backstop,
            crack_follow_up_years=self.crack_follow_up_years,
        )

    def method_of_history(self, ndt: str, curves: Mapping[str, DetectionCurve]) -> str:
        """The method of a past inspection that names none: the weakest that the hot spot may have been given."""
        offered = {name: curves[name] for name in (ndt, *(self.ndt_options or ())) if name in curves}
        return weakest(offered) if self.ndt_options and ndt in offered else ndt

    def changes_by_year(self, settings: PlanSettings) -> Mapping[int, LoadChange]:
        """The load changes in order, by their year of service."""
        changes: dict[int, LoadChange] = {}
        for place, change in enumerate(self.load_changes or ()):
            field = f"load_changes[{place}].year"
            year = change.year
            if year in CALENDAR:
                if settings.commissioned_year is None:
                    raise InputError.of(field, "is a calendar year, so commissioned_year is required", year)
                year = max(year - settings.commissioned_year, 0)
            if changes.setdefault(year, change) is not change:
                raise InputError.of(field, "is given twice", change.year, "one entry for each year")
        return dict(sorted(changes.items()))

    def strategy_notices(self, settings: PlanSettings, changes: Mapping[int, LoadChange]) -> Iterator[Notice]:
        by_size = self.repair_depth_mm or self.grinding_depth_mm
        if self.repair_depth_mm:
            message = "Shallow cracks are left in place, and the plan allows for that. Plan again after any finding."
            yield info("repair_by_size", message, field="repair_depth_mm")
        if self.sizing_std_mm is not None and not by_size:
            message = "sizing_std_mm is of planned inspections, and has no effect without repair_depth_mm."
            yield caution("field_not_used", message, field="sizing_std_mm")
        if not self.backstop and self.crack_follow_up_years != CRACK_FOLLOW_UP_YEARS:
            message = "crack_follow_up_years is a backstop, and has no effect while backstop is false."
            yield caution("field_not_used", message, field="crack_follow_up_years")
        if changes and max(changes) >= settings.service_life_years:
            message = "A load change comes at or after the end of the service life, and has no effect."
            yield caution("field_not_used", message, field="load_changes")
        if flooding := settings.flooding:
            message = (
                f"Failure here is the severing of the member, a median of {flooding.median_ratio:g} of its life after "
                f"a through crack, with a scatter of {flooding.log_std:g} in the logarithm. A survey finds a flooded "
                f"member with a chance of {flooding.detection_probability:g}. The defaults are not a standard's values."
            )
            yield caution("failure_is_severing", message, field="ndt")


STRATEGY_FIELDS = frozenset(Strategy.model_fields)
