"""The model as a spec or a request states it, and the generic weld details."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, create_model, field_validator, model_validator

from genrbi._core.errors import InputError
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, Positive
from genrbi.physics.parameters import MODEL_PARAMETERS, ModelParameter
from genrbi.physics.sn_curves import SN_CLASSES, Environment, SNCurve, design_curve

PARAMETERS = tuple(MODEL_PARAMETERS)
DEFAULT_PARAMETERS = {name: each.default for name, each in MODEL_PARAMETERS.items() if each.default is not None}


def _optional_field(parameter: ModelParameter) -> tuple[object, None]:
    bounded = Field(ge=parameter.low, le=parameter.high, description=parameter.description)
    return Annotated[float | None, bounded, NOT_BOOLEAN], None


if TYPE_CHECKING:
    from genrbi.physics.parameters import ParameterFields
else:
    ParameterFields = create_model(
        "ParameterFields", __base__=Input, **{name: _optional_field(each) for name, each in MODEL_PARAMETERS.items()}
    )


class Parameters(ParameterFields):
    """Any of these can be set for a whole spec, set for one detail, or made an axis that queries choose on."""

    def given_parameters(self) -> dict[str, float]:
        values = self.__dict__
        return {name: values[name] for name in PARAMETERS if values[name] is not None}


GrowthLaw = Annotated[Literal["paris", "bs7910"], ANY_CASE]
StressRatio = Annotated[float, Field(ge=-10, lt=1), NOT_BOOLEAN]


class ModelSettings(Parameters):
    """The parameters of every detail, and the growth law."""

    growth_law: GrowthLaw = Field("paris", description="paris, or bs7910 for two stages and a threshold")
    stress_ratio: StressRatio = Field(0.5, description="R, below 1; bs7910 has curves for below 0.5 and for the rest")


class OwnSNCurve(Input):
    """A design curve of one or two slopes, used in every environment: log N = log a − m·log Δσ."""

    m1: Positive = Field(ge=2, le=10, description="the first slope, 2 to 10")
    log_a1: Positive = Field(ge=8, le=30, description="log a of the first slope, 8 to 30")
    m2: Positive | None = Field(None, ge=2, le=25, description="the slope past the knee, 2 to 25")
    knee_cycles: Positive = Field(1e7, ge=1e4, le=1e10, description="cycles at the knee, 1e4 to 1e10")

    def curve(self) -> SNCurve:
        straight = SNCurve(self.m1, self.log_a1, self.m1, self.log_a1, self.knee_cycles)
        return straight if self.m2 is None else straight.bent(self.m2)


class Detail(Parameters):
    """A kind of weld: its S-N curve, the S-N classes that select it, and its own parameters."""

    sn_class: str | None = Field(None, description=f"one of {', '.join(SN_CLASSES)}")
    sn_curve: OwnSNCurve | None = None
    selected_by: tuple[str, ...] = Field((), description=f"S-N classes from {', '.join(SN_CLASSES[2:])}")

    @field_validator("sn_class")
    @classmethod
    def _known_class(cls, name: str | None) -> str | None:
        if name is not None and name.upper() not in SN_CLASSES:
            raise ValueError("is not an S-N class")
        return name and name.upper()

    @field_validator("selected_by")
    @classmethod
    def _welded_classes(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := [name for name in names if name.upper() not in SN_CLASSES[2:]]:
            raise ValueError(f"{unknown[0]!r} is not a welded S-N class")
        return tuple(name.upper() for name in names)

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.sn_class is None) == (self.sn_curve is None):
            raise InputError.of("sn_class", "a detail needs one S-N curve", allowed="sn_class or sn_curve")
        return self

    def design_curve(self, environment: Environment) -> SNCurve:
        return self.sn_curve.curve() if self.sn_curve else design_curve(str(self.sn_class), environment)


def _detail(sn_class: str, footprint: float, bending: float, selected_by: str) -> Detail:
    classes = tuple(selected_by.split())
    return Detail(sn_class=sn_class, footprint_ratio=footprint, degree_of_bending=bending, selected_by=classes)


# Representative geometries of our own choosing. At one FDF, classes C to W3 have the same S-N reliability,
# which is why a class can stand for a detail.
DETAILS = {
    "butt_weld": _detail("D", 0.5, 0, "C C1 C2 D"),
    "transverse_attachment": _detail("F", 1.25, 0.25, "E F"),
    "longitudinal_attachment": _detail("F1", 2.75, 0, "F1 F3 G W1 W2 W3"),
    "tubular_joint": _detail("T", 1.17, 0.8, "T"),
}
