"""A request read against one database's spec: names resolved, defaults filled in, ranges checked."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.spec import Spec
from genrbi.hot_spots.request import HotSpot
from genrbi.hot_spots.timeline import Timeline, read_timeline
from genrbi.physics.details import PARAMETERS
from genrbi.planning.policies import probability_at

_ROUNDING = 1e-9
_DEFAULT_THRESHOLD = 1e-4
_USE_DIRECT = "method=direct computes it without the grid"
# Past this FDF no probability is large enough to calibrate on, or to matter.
_HIGHEST_DIRECT_FDF = 1e5
_ROOT_CRACKS = (
    "Class {} welds fail from the root. The model is of a toe crack, and surface methods cannot see a root "
    "crack before it breaks through: do not rely on this plan without an assessment of the root."
)


@dataclass(frozen=True, slots=True, eq=False)
class Case:
    """`values` holds every numeric input of the model, with the FDF at the reference life."""

    hot_spot: HotSpot
    detail: str
    ndt: str
    threshold: float | Literal["optimal"]
    cumulative: bool
    values: dict[str, float]
    filled: dict[str, Any]
    notices: list[Notice]
    timeline: Timeline | None


def fdf_life(hot_spot: HotSpot) -> int:
    """The service life that the hot spot's FDF refers to."""
    return hot_spot.original_service_life_years or hot_spot.service_life_years


class CaseReader:
    """Turns requests into cases for one spec."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._nodes = spec.axes.numeric()
        self._parameters = {name: spec.parameters(name) for name in spec.details}
        self._parameter_axes = [name for name in self._nodes if name in PARAMETERS]
        self._ranges = [
            (name, nodes[0] * (1 - _ROUNDING), nodes[-1] * (1 + _ROUNDING))
            for name, nodes in self._nodes.items()
            if name != "threshold"
        ]
        self._costs = spec.costs.model_dump()
        # A class selects a detail of the grid in preference to one that is only defined.
        ordered = sorted(spec.details, key=lambda name: name in spec.axes.detail)
        self._details = {c.lower(): name for name in ordered for c in spec.details[name].selected_by}
        self._details |= {name: name for name in spec.details}

    def read(self, hot_spot: HotSpot) -> Case:
        notices: list[Notice] = []
        filled = hot_spot.__dict__.copy()
        given = {name: value for name in PARAMETERS if (value := filled.pop(name)) is not None}
        detail = self._detail(hot_spot, notices)
        ndt = hot_spot.ndt
        if ndt is None:
            ndt = filled["ndt"] = "mpi_above_water" if hot_spot.environment == "air" else "mpi_underwater"
        for name, default in self._costs.items():
            if filled[name] is None:
                filled[name] = default
        values = self._parameters[detail] | given
        for name in self._parameter_axes:
            if name not in values:
                raise InputError.of(name, f"is required for {detail}", allowed=self._range(name))
            filled[name] = values[name]
        filled |= given
        filled["history"] = None
        life = hot_spot.fatigue_life_years or (hot_spot.fdf or 0) * fdf_life(hot_spot)
        values["fdf"] = life / REFERENCE_LIFE_YEARS
        values["thickness_mm"], values["stress_cov"] = hot_spot.thickness_mm, hot_spot.stress_cov
        threshold = self._target(filled)
        timeline = (
            self._timeline(hot_spot, ndt, filled, notices)
            if hot_spot.history or hot_spot.current_year is not None
            else None
        )
        case = Case(
            hot_spot,
            detail,
            ndt,
            threshold,
            filled["threshold_kind"] == "cumulative",
            values,
            filled,
            notices,
            timeline,
        )
        if hot_spot.method == "direct":
            self._spec.check_exponent(values["paris_exponent"], "paris_exponent")
            self.check_method(ndt, "ndt")
            values["fdf"] = self._capped_fdf(case, _HIGHEST_DIRECT_FDF, "the highest that is computed")
        else:
            self._check_on_grid(case, given)
        return case

    def _timeline(self, hot_spot: HotSpot, ndt: str, filled: dict[str, Any], notices: list[Notice]) -> Timeline:
        for index, past in enumerate(hot_spot.history or ()):
            if past.ndt is not None:
                self.check_method(past.ndt, f"history[{index}].ndt")
        life = hot_spot.service_life_years
        if hot_spot.fdf and life > REFERENCE_LIFE_YEARS and hot_spot.original_service_life_years is None:
            message = (
                f"The FDF is taken over {life} years, which is a fatigue life of {hot_spot.fdf * life:g} years. "
                "If this is a life extension, give original_service_life_years or fatigue_life_years."
            )
            notices.append(caution("fdf_over_long_life", message, field="fdf"))
        return read_timeline(hot_spot, ndt, filled, notices)

    def _target(self, filled: dict[str, Any]) -> float | Literal["optimal"]:
        """The threshold. Its kind, and its default, are filled in."""
        index = filled["target_reliability_index"]
        if filled["threshold_kind"] is None:
            filled["threshold_kind"] = self._spec.threshold_kind if index is None else "cumulative"
        if index is not None:
            return probability_at(index)
        threshold: float | Literal["optimal"] = filled["threshold"] or _DEFAULT_THRESHOLD
        filled["threshold"] = threshold
        return threshold

    def check_method(self, name: str, field: str) -> None:
        if name not in self._spec.ndt:
            raise InputError.of(field, "is not an inspection method", name, ", ".join(self._spec.ndt))

    def _detail(self, hot_spot: HotSpot, notices: list[Notice]) -> str:
        name = hot_spot.detail.strip().lower()
        detail = self._details.get(name)
        if detail is None or (hot_spot.method != "direct" and detail not in self._spec.axes.detail):
            usable = self._spec.details if hot_spot.method == "direct" else self._spec.axes.detail
            classes = [c for known in usable for c in self._spec.details[known].selected_by]
            allowed = ", ".join(usable) + (f", or an S-N class: {', '.join(classes)}" if classes else "")
            if name in ("b1", "b2"):
                fault = "class B is unwelded material, and the model is of a crack growing from a weld toe"
            else:
                fault = "is not a detail" if detail is None else f"is not in this database; {_USE_DIRECT}"
            raise InputError.of("detail", fault, hot_spot.detail, allowed)
        if name in ("w1", "w2", "w3"):
            notices.append(danger("root_crack", _ROOT_CRACKS.format(name.upper()), field="detail"))
        return detail

    def _range(self, name: str, scale: float = 1.0) -> str:
        low, high = self._nodes[name][0] * scale, self._nodes[name][-1] * scale
        return f"only {low:g}" if low == high else f"{low:g} to {high:g}"

    def _capped_fdf(self, case: Case, highest: float, what: str) -> float:
        if case.values["fdf"] <= highest * (1 + _ROUNDING):
            return case.values["fdf"]
        life = highest * REFERENCE_LIFE_YEARS
        message = (
            f"The fatigue life is above {life:g} years (FDF {life / fdf_life(case.hot_spot):.4g}), "
            f"{what}. The answer is for that life, which errs on the safe side."
        )
        case.notices.append(caution("life_capped", message))
        return highest

    def _check_on_grid(self, case: Case, given: dict[str, float]) -> None:
        hot_spot, spec, values = case.hot_spot, self._spec, case.values
        outside = f"is outside this database; {_USE_DIRECT}"
        if hot_spot.environment not in spec.axes.environment:
            raise InputError.of("environment", outside, hot_spot.environment, ", ".join(spec.axes.environment))
        if case.ndt not in spec.axes.ndt:
            fault = outside if case.ndt in spec.ndt else "is not an inspection method"
            raise InputError.of("ndt", fault, case.ndt, ", ".join(spec.axes.ndt))
        if hot_spot.service_life_years > spec.horizon_years:
            raise InputError.of(
                "service_life_years", outside, hot_spot.service_life_years, f"1 to {spec.horizon_years}"
            )
        if hot_spot.method == "interpolate" and (kind := case.filled["threshold_kind"]) != spec.threshold_kind:
            fault = "is not the kind of the stored plans; method=checked can plan for it"
            raise InputError.of("threshold_kind", fault, kind, spec.threshold_kind)
        for name, value in given.items():
            if name not in self._nodes and not math.isclose(value, fixed := self._parameters[case.detail][name]):
                raise InputError.of(name, outside, value, f"only {fixed:g}")
        values["fdf"] = self._capped_fdf(case, self._nodes["fdf"][-1], "the top of the grid")
        for name, low, high in self._ranges:
            if low <= values[name] <= high:
                continue
            if name != "fdf":
                raise InputError.of(name, outside, values[name], self._range(name))
            if hot_spot.fdf is None:
                allowed = f"{self._range(name, REFERENCE_LIFE_YEARS)} years, or above"
                raise InputError.of("fatigue_life_years", outside, hot_spot.fatigue_life_years, allowed)
            life = fdf_life(hot_spot)
            allowed = f"{self._range(name, REFERENCE_LIFE_YEARS / life)}, or above, at a service life of {life} years"
            raise InputError.of(name, outside, hot_spot.fdf, allowed)

    def check_threshold(self, case: Case, threshold: float) -> None:
        """Refuse a threshold for which the grid holds no plans."""
        nodes = self._nodes["threshold"]
        if not nodes[0] * (1 - _ROUNDING) <= threshold <= nodes[-1] * (1 + _ROUNDING):
            fault = f"is outside this database; {_USE_DIRECT}"
            if (index := case.hot_spot.target_reliability_index) is not None:
                low, high = (-NormalDist().inv_cdf(node) for node in (nodes[-1], nodes[0]))
                allowed = f"{math.ceil(100 * low) / 100:g} to {math.floor(100 * high) / 100:g}"
                raise InputError.of("target_reliability_index", fault, index, allowed)
            raise InputError.of("threshold", fault, threshold, f"{self._range('threshold')}, or optimal")
