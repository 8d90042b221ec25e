"""What a caller says about a corroding plate."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from genrbi._core.errors import InputError
from genrbi._core.validation import ANY_CASE, NonNegative, Number, Positive
from genrbi.hot_spots.scheduling import Scheduling
from genrbi.hot_spots.wastage import COATING_LIFE_COV, RATE_COV
from genrbi.inspection.findings import MOST_INSPECTIONS, Dated, list_from_text
from genrbi.planning.terms.strategy import Safeguards
from genrbi.planning.terms.years import Year

_RENEWAL_SHARE = 0.75
_LAW_FIELDS = {"power": "loss_exponent", "levelling": "levelling_years"}


class ThicknessReading(Dated):
    """A gauging, a renewal or a recoating, or a gauging with either. A gauging is of the loss, or of what remains."""

    loss_mm: Number | None = Field(None, ge=-10, le=500, description="the loss of thickness, up to the thickness")
    remaining_mm: NonNegative | None = Field(None, le=500, description="the thickness that was read, 0 to 500")
    original_mm: Positive | None = Field(None, le=500, description="as built, with remaining_mm; else thickness_mm")
    renewed: bool | None = Field(None, description="true where the plate was then renewed and coated again")
    recoated: bool | None = Field(None, description="true where the same plate was then coated again")
    cause_removed: bool | None = Field(None, description="true where either also removed the cause of a high rate")

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        is_coated = self.renewed or self.recoated
        if self.loss_mm is None and self.remaining_mm is None and not is_coated:
            raise InputError.of("loss_mm", "is required", allowed="loss_mm, remaining_mm, renewed or recoated")
        if self.cause_removed and not is_coated:
            raise InputError.of("cause_removed", "goes with a renewal or a recoating", True, "renewed or recoated")
        return self


class CorrodingPlate(Scheduling, Safeguards):
    """One place that loses thickness, and what is asked about it."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"allowance_mm": 4, "rate_mm_per_year": 0.15, "coating_life_years": 10}]}
    )

    mechanism: Annotated[Literal["corrosion"], ANY_CASE] = Field("corrosion", description="corrosion")
    allowance_mm: Positive = Field(ge=0.1, le=100, description="the loss that is failure, 0.1 to 100")
    rate_mm_per_year: Positive = Field(ge=1e-4, le=10, description="the mean rate once the coating is gone, 1e-4 to 10")
    rate_cov: Positive = Field(RATE_COV, ge=0.05, le=2, description="of the lognormal rate, 0.05 to 2")
    coating_life_years: NonNegative = Field(0.0, le=100, description="the mean coating life, 0 to 100")
    coating_life_cov: NonNegative = Field(COATING_LIFE_COV, le=1, description="of the lognormal coating life, 0 to 1")
    loss_model: Annotated[Literal["linear", "power", "levelling"], ANY_CASE] = Field(
        "linear", description="linear; power, with loss_exponent; or levelling, with levelling_years"
    )
    loss_exponent: Positive | None = Field(None, ge=0.2, le=2, description="of the time of exposure, 0.2 to 2")
    levelling_years: Positive | None = Field(
        None, ge=0.5, le=200, description="0.5 to 200; the loss levels off at the rate times this"
    )
    renewal_loss_mm: Positive | None = Field(
        None,
        description=f"a reading past it is a renewal; below the allowance, and {_RENEWAL_SHARE} of it if not given",
    )
    gauge_std_mm: Positive = Field(0.3, ge=0.02, le=5, description="the error of a reading, 0.02 to 5")
    thickness_mm: Positive | None = Field(None, le=500, description="as built, up to 500")
    longest_interval_years: Year | None = Field(None, description="the most years without a gauging, 1 or more")
    history: (
        Annotated[tuple[ThicknessReading, ...], Field(max_length=MOST_INSPECTIONS), BeforeValidator(list_from_text)]
        | None
    ) = Field(None, description='past readings, such as [{"year": 15, "loss_mm": 1.5}]')

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        for model, name in _LAW_FIELDS.items():
            if (self.loss_model == model) != (getattr(self, name) is not None):
                fault = f"is required for {model}" if self.loss_model == model else f"goes with loss_model {model}"
                raise InputError.of(name, fault, getattr(self, name))
        if self.renewal_limit_mm >= self.allowance_mm:
            allowed = f"below {self.allowance_mm:g}"
            raise InputError.of("renewal_loss_mm", "is not below the allowance", self.renewal_loss_mm, allowed)
        if self.thickness_mm is not None and self.allowance_mm > self.thickness_mm:
            allowed = f"up to {self.thickness_mm:g}"
            raise InputError.of("allowance_mm", "is more than the thickness", self.allowance_mm, allowed)
        return self

    @property
    def renewal_limit_mm(self) -> float:
        return self.renewal_loss_mm or _RENEWAL_SHARE * self.allowance_mm
