"""A spec: everything that decides what a database holds."""

import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, model_validator

from genrbi._core.errors import InputError
from genrbi._core.validation import NOT_BOOLEAN, Input, Positive, read_document
from genrbi.grid.axes import Axes, Name
from genrbi.inspection.detection import NDT_METHODS, DetectionCurve
from genrbi.physics.details import DEFAULT_PARAMETERS, DETAILS, PARAMETERS, Detail, ModelSettings
from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.physics.sn_curves import SN_CLASSES
from genrbi.planning.terms.costs import CostModel
from genrbi.planning.terms.years import ThresholdKind

DEFAULT_SPEC = Path(__file__).with_name("default.toml")
EMBEDDED_DATABASE = Path(__file__).with_name("default.h5")
"""The default spec's calibrations, which `make embedded` builds."""

SpecSource = str | PathLike[str] | Mapping[str, Any] | None


class Spec(Input):
    """A grid and its model. Once parsed it states every value, so later defaults cannot change its meaning."""

    name: str = Field("unnamed", max_length=200, description="text of up to 200 characters")
    horizon_years: Annotated[int, NOT_BOOLEAN] = Field(60, ge=2, le=120, description="whole years, 2 to 120")
    calibration_tolerance: Positive = Field(0.15, le=2, description="a gap in reliability index, up to 2")
    verification_points: Annotated[int, NOT_BOOLEAN] = Field(2000, ge=1, le=100_000, description="1 to 100000")
    threshold_kind: ThresholdKind = Field("annual", description="annual or cumulative")
    store_plans: StrictBool = Field(True, description="true or false")
    axes: Axes
    model: ModelSettings
    details: dict[Name, Detail]
    ndt: dict[Name, DetectionCurve]
    costs: CostModel = CostModel()

    @model_validator(mode="before")
    @classmethod
    def _fill_in_built_ins(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        model = data.get("model", {})
        details = data.get("details", {})
        ndt = data.get("ndt", {})
        if isinstance(model, dict):
            model = DEFAULT_PARAMETERS | {key: value for key, value in model.items() if value is not None}
        if isinstance(details, dict):
            details = _over_built_ins(details, DETAILS, ("sn_class", "sn_curve"), "details")
            if isinstance(model, dict):
                _refuse_hidden_geometry(model, data.get("details", {}), data.get("axes"))
        if isinstance(ndt, dict):
            ndt = _over_built_ins(ndt, NDT_METHODS, ("form", "x0_mm", "b"), "ndt", trigger=("form",))
        return data | {"model": model, "details": details, "ndt": ndt}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for axis, defined, section in (("detail", self.details, "details"), ("ndt", self.ndt, "ndt")):
            for name in getattr(self.axes, axis):
                if name not in defined:
                    allowed = f"{', '.join(defined)}, or one defined under [{section}.NAME]"
                    raise InputError.of(f"axes.{axis}", "names nothing that is defined", name, allowed)
        exponents = set(self.axes.numeric().get("paris_exponent", ()))
        exponents.update(self.parameters(detail)["paris_exponent"] for detail in self.details)
        for exponent in exponents:
            self.check_exponent(exponent, "model.paris_exponent")
        detail_of_class: dict[str, str] = {}
        for name, detail in self.details.items():
            if name.upper() in SN_CLASSES:
                raise InputError.of(f"details.{name}", "is an S-N class", allowed="any other name")
            for missing in sorted(set(PARAMETERS) - set(self.parameters(name)) - set(self.axes.numeric())):
                meaning = MODEL_PARAMETERS[missing].description
                raise InputError.of(f"details.{name}.{missing}", "is required", allowed=meaning)
            for sn_class in detail.selected_by if name in self.axes.detail else ():
                if detail_of_class.setdefault(sn_class, name) != name:
                    message = f"is already taken by {detail_of_class[sn_class]}"
                    raise InputError.of(f"details.{name}.selected_by", message, sn_class, "one detail a class")
        return self

    def check_exponent(self, exponent: float, field: str) -> None:
        """Refuse a Paris exponent that would be ignored."""
        if self.model.growth_law != "paris" and exponent != DEFAULT_PARAMETERS["paris_exponent"]:
            raise InputError.of(field, "has no effect on the bs7910 growth law", exponent, "leaving it out")

    def parameters(self, detail: str) -> dict[str, float]:
        """The model's parameters for one detail, before any axis or query sets them."""
        return self.model.given_parameters() | self.details[detail].given_parameters()

    @property
    def plan_count(self) -> int:
        return math.prod(len(nodes) for nodes in self.axes.every().values())

    @property
    def calibration_count(self) -> int:
        """The nodes of the model. Every method and threshold shares their calibrations."""
        return self.plan_count // (len(self.axes.ndt) * len(self.axes.threshold))

    def to_json(self) -> str:
        """The same text for the same spec, however it was written. Format 1 has no `store_plans`."""
        return self.model_dump_json(exclude_none=True, exclude={"store_plans"} if self.store_plans else None)


def _over_built_ins(
    given: dict[Any, Any],
    built_in: Mapping[str, Input],
    replaced_together: tuple[str, ...],
    section: str,
    trigger: tuple[str, ...] | None = None,
) -> dict[Any, Any]:
    """A section's entries with the built-in ones. An entry of a built-in's name changes only what it states."""
    merged: dict[Any, Any] = {name: item.model_dump(exclude_none=True) for name, item in built_in.items()}
    seen = set()
    for key, entry in sorted(given.items(), key=lambda item: str(item[0]).lower()):
        name = str(key).strip().lower()
        if name in seen:
            raise InputError.of(f"{section}.{name}", "is defined twice", allowed="one table for each name")
        seen.add(name)
        if name in merged and isinstance(entry, dict):
            replaces = any(key in entry for key in trigger or replaced_together)
            entry = {k: v for k, v in merged[name].items() if not (replaces and k in replaced_together)} | entry
        merged[name] = entry
    return merged


def _refuse_hidden_geometry(model: dict[Any, Any], details: dict[Any, Any], axes: object) -> None:
    """A built-in detail has its own geometry, which would silently win over one set for the whole model."""
    listed = axes.get("detail") if isinstance(axes, dict) else None
    own = {str(name).lower(): entry for name, entry in details.items() if isinstance(entry, dict)}
    for name in map(str.lower, map(str, listed if isinstance(listed, list | tuple) else [listed])):
        for key in DETAILS[name].given_parameters() if name in DETAILS else ():
            if key in model and key not in own.get(name, {}):
                allowed = f"{key} under [details.{name}], or as an axis"
                raise InputError.of(f"model.{key}", f"would not apply to {name}, which has its own", None, allowed)


def load_spec(source: SpecSource = None) -> Spec:
    """A spec from a TOML or JSON file or from a mapping; the default spec for None."""
    if isinstance(source, Mapping):
        return Spec.parse(dict(source))
    return Spec.parse(read_document(DEFAULT_SPEC if source is None else Path(source)))
