"""The axes of a grid, as a spec states them."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, create_model, model_validator

from genrbi._core.errors import InputError
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, Number
from genrbi.physics.details import PARAMETERS, Parameters
from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.physics.sn_curves import Environment

REFERENCE_LIFE_YEARS = 20
"""The FDF axis is for this service life. Only FDF × service life matters to the probabilities."""

CATEGORIES = ("detail", "environment", "ndt")
_LOG_PARAMETERS = [name for name, parameter in MODEL_PARAMETERS.items() if parameter.is_logarithmic]
LOG_AXES = frozenset({"fdf", "thickness_mm", "threshold", *_LOG_PARAMETERS})
MOST_NODES = 1000
_MOST_AT_ONCE = 100

Fdf = Annotated[float, Field(ge=1e-3, le=1e12), NOT_BOOLEAN]
Thickness = Annotated[float, Field(ge=2, le=500), NOT_BOOLEAN]
StressCov = Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN]
Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_.-]{0,63}$"), ANY_CASE]


class _Limits(Parameters):
    """What one node of each numeric axis may be."""

    fdf: Fdf | None = Field(None, le=1e5, description="0.001 to 1e5")
    thickness_mm: Thickness | None = Field(None, description="2 to 500")
    stress_cov: StressCov | None = Field(None, description="0 to 1")
    threshold: Number | None = Field(None, ge=1e-9, le=0.5, description="1e-9 to 0.5")


class _Range(Input):
    start: Number
    stop: Number
    count: Annotated[int, Field(ge=2, le=MOST_NODES, description=f"2 to {MOST_NODES}"), NOT_BOOLEAN]


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


_LISTED = BeforeValidator(_as_list)
_NODES = f"a rising list of 1 to {MOST_NODES} numbers, or {{start, stop, count}}"
_Nodes = Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_NODES, description=_NODES), _LISTED]
_NAMES = "a list of names, in letters, digits, _ . and -"
_Names = Annotated[tuple[Name, ...], Field(min_length=1, max_length=MOST_NODES, description=_NAMES), _LISTED]


class _RequiredAxes(Input):
    detail: _Names
    environment: Annotated[tuple[Annotated[Environment, ANY_CASE], ...], Field(min_length=1), _LISTED]
    ndt: _Names
    fdf: _Nodes
    thickness_mm: _Nodes
    stress_cov: _Nodes
    threshold: _Nodes


if TYPE_CHECKING:
    _EveryAxis = _RequiredAxes
else:
    _EveryAxis = create_model("_EveryAxis", __base__=_RequiredAxes, **dict.fromkeys(PARAMETERS, (_Nodes | None, None)))


class Axes(_EveryAxis):
    """The nodes of the grid. Past the first seven, an axis is optional."""

    @model_validator(mode="before")
    @classmethod
    def _expand_ranges(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        ranges = {k: v for k, v in data.items() if isinstance(v, dict) and k in _Limits.model_fields}
        return data | {name: _spread(name, given) for name, given in ranges.items()}

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        # Every method and threshold of a node is computed in one piece.
        for name in ("ndt", "threshold"):
            if (count := len(getattr(self, name))) > _MOST_AT_ONCE:
                raise InputError.of(name, "has too many nodes", count, f"up to {_MOST_AT_ONCE}")
        for name in CATEGORIES:
            nodes = getattr(self, name)
            if repeated := [node for node in nodes if nodes.count(node) > 1]:
                raise InputError.of(name, "lists a name twice", repeated[0], "each name once")
        for name, nodes in self.numeric().items():
            for node in nodes:
                _Limits.parse({name: node})
            for before, after in pairwise(nodes):
                if after <= before or math.isclose(after, before, rel_tol=1e-6):
                    raise InputError.of(name, f"must rise after {before:g}", after, _NODES)
        return self

    def numeric(self) -> dict[str, tuple[float, ...]]:
        """The interpolated axes, in the order in which they are stored."""
        names = ("fdf", "thickness_mm", "stress_cov", *PARAMETERS, "threshold")
        return {name: nodes for name in names if (nodes := getattr(self, name)) is not None}

    def every(self) -> dict[str, tuple[str, ...] | tuple[float, ...]]:
        return {**{name: getattr(self, name) for name in CATEGORIES}, **self.numeric()}


def _spread(name: str, given: object) -> list[float]:
    """Nodes that are even on the scale on which the axis is interpolated."""
    ends = _Range.parse(given, under=name)
    for end in (ends.start, ends.stop):
        _Limits.parse({name: end})
    space = np.geomspace if name in LOG_AXES else np.linspace
    inner = [float(f"{node:.6g}") for node in space(ends.start, ends.stop, ends.count)[1:-1]]
    return [ends.start, *inner, ends.stop]
