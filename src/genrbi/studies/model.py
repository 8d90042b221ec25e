"""A study: one hot spot whose model is stated in full, with no calibration and no grid."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from genrbi._core.calendar import IsoDate, year_of
from genrbi._core.errors import InputError
from genrbi._core.numerics import special
from genrbi._core.types import FloatArray
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, NonNegative, Positive
from genrbi.inspection.detection import NDT_METHODS, DetectionCurve, FalseIndication
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION, History
from genrbi.physics.details import GrowthLaw, StressRatio
from genrbi.physics.fracture import Section
from genrbi.physics.growth import CrackGeometry
from genrbi.physics.growth_laws import GrowthRate, TwoStageLaw, bs7910_law, two_stage_rate
from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.physics.sn_curves import Environment
from genrbi.planning.terms.costs import CostModel
from genrbi.planning.terms.settings import PlanSettings
from genrbi.planning.terms.strategy import Fracture, Strategy
from genrbi.planning.terms.years import (
    LONGEST_LIFE_YEARS,
    ReliabilityIndex,
    Threshold,
    ThresholdKind,
    Year,
    Years,
    check_inspection_years,
    probability_at,
    require_one_target,
)
from genrbi.studies.loads import LoadFactors
from genrbi.studies.stepping import TWO_STAGE_EXPONENT
from genrbi.uncertainty.joint import CORRELATIONS, Correlations
from genrbi.uncertainty.variables import PositiveVariable, Variable, fixed

OWN_METHOD = "own"
"""The name of a study's own detection curve, in a history or in `ndt_options`."""

_RANDOM = "a number above 0, or a distribution"
_SMALLEST_DEPTH_MM = 1e-12
_SMALLEST_SHAPE = 0.05
_ASPECT = MODEL_PARAMETERS["initial_aspect_ratio"]
_FOOTPRINT = MODEL_PARAMETERS["footprint_ratio"]
_BENDING = MODEL_PARAMETERS["degree_of_bending"]
_INITIATION = MODEL_PARAMETERS["initiation_share"]
_LAW_KEYS = {
    "paris": ("ln_c", "c", "m"),
    "bs7910": ("environment", "stress_ratio", "threshold_intensity", "rate_factor"),
}


def _require_between(name: str, variable: Variable | None, low: float, high: float) -> None:
    if variable is not None and not low <= variable.expectation <= high:
        raise InputError.of(name, "is out of range", variable.expectation, f"a mean from {low:g} to {high:g}")


class Stress(Input):
    """One constant range, or Weibull ranges. Every factor multiplies them."""

    range_mpa: PositiveVariable | None = Field(None, description=_RANDOM)
    weibull_scale_mpa: PositiveVariable | None = Field(None, description=_RANDOM)
    weibull_shape: PositiveVariable | None = Field(None, description=_RANDOM)
    factors: tuple[PositiveVariable, ...] = Field((), max_length=12, description=f"up to 12, each {_RANDOM}")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        weibull = [self.weibull_scale_mpa is not None, self.weibull_shape is not None]
        if weibull != [self.range_mpa is None] * 2:
            allowed = "range_mpa, or both weibull_scale_mpa and weibull_shape"
            raise InputError.of("range_mpa", "the stress must be stated in one way", allowed=allowed)
        _require_between("weibull_shape", self.weibull_shape, 0.3, 10)
        return self


class Crack(Input):
    """A crack with a constant geometry factor, or, given `thickness_mm`, a surface crack in a plate."""

    initial_depth_mm: PositiveVariable = Field(description=_RANDOM)
    critical_depth_mm: PositiveVariable | None = Field(None, description=f"{_RANDOM}; the thickness if not given")
    geometry_factor: PositiveVariable | None = Field(None, description=_RANDOM)
    thickness_mm: Positive | None = Field(None, le=1000, description="above 0 and up to 1000")
    initial_aspect_ratio: Positive | None = Field(
        None, ge=_ASPECT.low, le=_ASPECT.high, description=_ASPECT.description
    )
    constant_aspect_ratio: StrictBool = False
    footprint_ratio: Positive | None = Field(
        None, ge=_FOOTPRINT.low, le=_FOOTPRINT.high, description=_FOOTPRINT.description
    )
    degree_of_bending: NonNegative = Field(0, le=_BENDING.high, description=_BENDING.bounds)
    width_mm: Positive | None = Field(None, le=1e6, description="the plate's width, at least twice its thickness")
    misalignment_factor: Positive | None = Field(None, ge=1, le=5, description="km, 1 to 5")
    ln_c: Variable | None = Field(None, description="ln of Paris' constant in N and mm: a number, or a distribution")
    c: PositiveVariable | None = Field(None, description=f"Paris' constant in N and mm: {_RANDOM}")
    m: PositiveVariable | None = Field(None, description="Paris' exponent: a number from 1 to 10, or a distribution")
    growth_law: GrowthLaw = Field("paris", description="paris, or bs7910 for two stages and a threshold")
    environment: Annotated[Environment, ANY_CASE] | None = Field(None, description="air, seawater_cp or free_corrosion")
    stress_ratio: StressRatio | None = Field(None, description="R, below 1")
    threshold_intensity: NonNegative | None = Field(None, le=1000, description="ΔK in N/mm^1.5, 0 to 1000")
    rate_factor: PositiveVariable | None = Field(None, description=_RANDOM)
    initiation_share: NonNegative = Field(0, le=_INITIATION.high, description=f"the {_INITIATION.description}")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for law, keys in _LAW_KEYS.items():
            for name in keys:
                if law != self.growth_law and getattr(self, name) is not None:
                    allowed = ", ".join(_LAW_KEYS[self.growth_law])
                    raise InputError.of(name, f"belongs to the {law} growth law", allowed=allowed)
        if self.growth_law == "paris" and self.m is None:
            raise InputError.of("m", "is required", allowed="a number from 1 to 10, or a distribution")
        if self.growth_law == "paris" and (self.ln_c is None) == (self.c is None):
            raise InputError.of("ln_c", "the growth constant must be stated in one way", allowed="ln_c or c")
        _require_between("m", self.m, 1, 10)
        _require_between("ln_c", self.ln_c, -100, 0)
        if self.thickness_mm is None:
            for name in ("geometry_factor", "critical_depth_mm"):
                if getattr(self, name) is None:
                    raise InputError.of(name, "is required without thickness_mm", allowed=_RANDOM)
            if self.footprint_ratio or self.degree_of_bending or self.width_mm or self.misalignment_factor:
                raise InputError.of(
                    "thickness_mm", "is required with a weld footprint, bending, a width or misalignment"
                )
        elif self.width_mm and self.width_mm < 2 * self.thickness_mm:
            raise InputError.of("width_mm", "is too narrow", self.width_mm, f"{2 * self.thickness_mm:g} or more")
        _require_between("critical_depth_mm", self.critical, 1e-3, self.thickness_mm or 1e5)
        if self.initial_depth_mm.expectation >= self.critical.expectation:
            allowed = f"a mean below {self.critical.expectation:g}"
            raise InputError.of("initial_depth_mm", "is not below the critical depth", None, allowed)
        return self

    @property
    def two_stage_law(self) -> TwoStageLaw | None:
        if self.growth_law == "paris":
            return None
        law = bs7910_law(self.environment or "air", 0.5 if self.stress_ratio is None else self.stress_ratio)
        return law if self.threshold_intensity is None else replace(law, threshold=self.threshold_intensity)

    @property
    def rate_multiplier(self) -> Variable | None:
        """Paris' constant where it is given as `c`, or the factor on both stages of a two-stage law."""
        if (law := self.two_stage_law) is None or self.rate_factor is not None:
            return self.c or self.rate_factor
        # The mean curves are means of log A, so the factor's median is 1.
        variance = (law.log_a_std * math.log(10)) ** 2
        return Variable(distribution="lognormal", mean=math.exp(variance / 2), cov=math.sqrt(math.expm1(variance)))

    @property
    def critical(self) -> Variable:
        return self.critical_depth_mm or fixed(self.thickness_mm or math.nan)

    @property
    def geometry(self) -> CrackGeometry:
        return CrackGeometry(
            critical_depth_mm=self.critical.expectation,
            aspect_ratio=self.initial_aspect_ratio or 0.2,
            thickness_mm=self.thickness_mm or 0.0,
            footprint_ratio=self.footprint_ratio or 0.0,
            degree_of_bending=self.degree_of_bending,
            constant_aspect_ratio=self.constant_aspect_ratio,
            misalignment_factor=self.misalignment_factor or 1.0,
            width_ratio=(self.width_mm or 0.0) / (self.thickness_mm or 1.0),
        )

    def section(self, fracture: Fracture) -> Section:
        """The plate under the extreme stress, to which misalignment adds bending too."""
        section = fracture.section(self.thickness_mm or 0.0, self.footprint_ratio or 0.0, self.width_mm or 0.0)
        added = ((self.misalignment_factor or 1.0) - 1) * section.membrane_mpa
        return section._replace(bending_mpa=section.bending_mpa + added)

    def initial_depths(self, score: FloatArray) -> FloatArray:
        """A normal variable can fall below 0, which stands for no flaw to speak of."""
        return np.maximum(self.initial_depth_mm.at(score), _SMALLEST_DEPTH_MM)


class Inspection(Input):
    """A detection curve of the study's own, or a built-in method."""

    pod: DetectionCurve | None = None
    ndt: Annotated[str | None, ANY_CASE] = Field(None, description=", ".join(NDT_METHODS))
    false_indication: FalseIndication = 0.0

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.pod is None) == (self.ndt is None):
            raise InputError.of("pod", "the detection curve must be stated in one way", allowed="pod or ndt")
        if self.ndt is not None and self.ndt not in (*NDT_METHODS, FLOODED_MEMBER_DETECTION):
            raise InputError.of("ndt", "is not an inspection method", self.ndt, ", ".join(NDT_METHODS))
        if self.pod and self.pod.false_indication and self.false_indication:
            raise InputError.of("false_indication", "is given in pod too", self.false_indication, "one of them")
        return self

    @property
    def name(self) -> str:
        return self.ndt or OWN_METHOD

    @property
    def curve(self) -> DetectionCurve:
        curve = self.pod or NDT_METHODS[str(self.ndt)]
        return curve.model_copy(update={"false_indication": self.false_indication or curve.false_indication})


class Study(Strategy, CostModel):
    """A threshold plan; or, given `inspection_years` or `interval_years`, that plan."""

    id: str | None = Field(None, max_length=1000, description="text of up to 1000 characters")
    service_life_years: Year = Field(20, description=f"whole years, 1 to {LONGEST_LIFE_YEARS}")
    cycles_per_year: PositiveVariable = Field(description=_RANDOM)
    threshold: Threshold | None = Field(None, description="a failure probability, 1e-9 to 0.5")
    threshold_kind: ThresholdKind = Field("annual", description="annual, or cumulative since the last inspection")
    target_reliability_index: ReliabilityIndex | None = Field(None, description="0 to 5.99, in place of threshold")
    inspection_years: Years | None = Field(None, description="whole years, from 1 to the service life less 1")
    interval_years: Year | None = Field(None, description="whole years, 1 or more")
    history: History | None = Field(None, description="past inspections, as for a hot spot")
    current_year: Annotated[int | None, NOT_BOOLEAN] = Field(
        None, ge=0, le=2400, description="a year of service or a calendar year"
    )
    commissioned_year: Annotated[int | None, NOT_BOOLEAN] = Field(None, ge=1900, le=2200, description="1900 to 2200")
    commissioned_date: IsoDate | None = Field(None, description="a date in commissioned_year, such as 2015-11-30")
    engine: Literal["quadrature", "monte-carlo"] | None = Field(None, description="quadrature or monte-carlo")
    correlations: Correlations | None = Field(None, description=CORRELATIONS)
    stress: Stress
    crack: Crack
    inspection: Inspection

    @model_validator(mode="before")
    @classmethod
    def _index_is_cumulative(cls, data: object) -> object:
        has_index = isinstance(data, dict) and data.get("target_reliability_index") is not None
        return {"threshold_kind": "cumulative", **data} if has_index and isinstance(data, dict) else data

    @model_validator(mode="after")
    def _one_plan(self) -> Self:
        require_one_target(self.threshold, self.target_reliability_index)
        if self.crack.two_stage_law and self.stress.weibull_shape and not self.stress.weibull_shape.is_fixed:
            raise InputError.of("stress.weibull_shape", "cannot be random with bs7910", allowed="a plain number")
        if self.inspection_years is not None and self.interval_years is not None:
            raise InputError.of("interval_years", "cannot be given with inspection_years", allowed="one of them")
        if self.commissioned_date is not None and self.commissioned_year != year_of(self.commissioned_date):
            raise InputError.of("commissioned_year", "must be the year of commissioned_date", self.commissioned_year)
        if self.fracture and self.crack.thickness_mm is None:
            raise InputError.of("crack.thickness_mm", "is required with fracture")
        has_threshold = self.target is not None or self.consequence_thresholds is not None
        if not has_threshold and self.inspection_years is None and self.interval_years is None:
            allowed = "threshold, target_reliability_index, inspection_years or interval_years"
            raise InputError.of("threshold", "the study names no plan", allowed=allowed)
        check_inspection_years(self.inspection_years or (), self.service_life_years)
        if self.inspection.name != FLOODED_MEMBER_DETECTION:
            self.check_method(self.inspection.name, "inspection")
        if any(past.length_mm and not past.depth_mm for past in self.history or ()):
            self._require_length("the history has a crack's length")
        return self

    @property
    def _has_length(self) -> bool:
        return bool(self.crack.thickness_mm or self.crack.initial_aspect_ratio)

    def _require_length(self, reason: str) -> None:
        if not self._has_length:
            raise InputError.of("crack.initial_aspect_ratio", f"is required, because {reason}", allowed=_ASPECT.bounds)

    def check_method(self, name: str, field: str) -> None:
        if name not in NDT_METHODS and not (name == OWN_METHOD and self.inspection.pod):
            allowed = ", ".join([*NDT_METHODS, *([OWN_METHOD] if self.inspection.pod else ())])
            raise InputError.of(field, "is not an inspection method", name, allowed)
        if self.method(name).measures == "length":
            self._require_length("this inspection method sees the crack's length")

    def method(self, name: str) -> DetectionCurve:
        return self.inspection.curve if name == self.inspection.name else NDT_METHODS[name]

    @property
    def usable_methods(self) -> list[str]:
        return [name for name, curve in NDT_METHODS.items() if self._has_length or curve.measures == "depth"]

    @property
    def nominal_exponent(self) -> float:
        """The power of the stress in the rate of damage. Under a two-stage law it is only about right."""
        return self.crack.m.expectation if self.crack.m else TWO_STAGE_EXPONENT

    def yearly_loads(self, settings: PlanSettings, first_year: int, years: int) -> LoadFactors:
        return LoadFactors.of(self.changes_by_year(settings), first_year, years)

    @property
    def target(self) -> float | None:
        """The threshold, however it was stated."""
        index = self.target_reliability_index
        return self.threshold if index is None else probability_at(index)

    @property
    def two_stage_rate(self) -> GrowthRate | None:
        law = self.crack.two_stage_law
        shape = self.stress.weibull_shape
        return two_stage_rate(law, shape.expectation if shape else None) if law else None

    @property
    def named_stress_multipliers(self) -> dict[str, Variable]:
        """Everything whose product scales ΔK, by its key in the study: the range or Weibull scale first."""
        parts = {
            "stress.range_mpa": self.stress.range_mpa,
            "stress.weibull_scale_mpa": self.stress.weibull_scale_mpa,
            **{f"stress.factors[{i}]": factor for i, factor in enumerate(self.stress.factors)},
            "crack.geometry_factor": self.crack.geometry_factor,
        }
        return {name: part for name, part in parts.items() if part is not None}

    @property
    def stress_multipliers(self) -> list[Variable]:
        return list(self.named_stress_multipliers.values())


def log_of(values: FloatArray) -> FloatArray:
    """ln of a factor on the growth rate. A normal variable can fall below 0, which stands for no growth."""
    return np.log(np.maximum(values, 1e-300))


def log_weibull_moment(m: float | FloatArray, shape: FloatArray) -> FloatArray:
    """ln Γ(1 + m/h): the mean of Δσ^m over Weibull ranges of scale 1 (Leira et al. 2019, eq. 24)."""
    return np.asarray(special.gammaln(1 + m / np.maximum(shape, _SMALLEST_SHAPE)))
