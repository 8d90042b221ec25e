"""A request read against one database's spec: names resolved, defaults filled in, ranges checked."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.lookup import GridPoint
from genrbi.grid.spec import Spec
from genrbi.hot_spots.ranges import ROUNDING, USE_DIRECT, GridRanges
from genrbi.hot_spots.request import HotSpot, fdf_life
from genrbi.hot_spots.scheduling import (
    DEFAULT_THRESHOLD,
    ECHOED_IF_GIVEN,
    campaigns,
    given_fields,
    threshold_of_class,
    unused_threshold,
)
from genrbi.hot_spots.wastage import mean_wastage
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION
from genrbi.inspection.repair import Repair
from genrbi.inspection.timeline import Timeline, read_timeline
from genrbi.physics.details import PARAMETERS
from genrbi.planning.terms.settings import PlanSettings
from genrbi.planning.terms.strategy import STRATEGY_FIELDS, LoadChange
from genrbi.planning.terms.years import probability_at

# Past this FDF no probability is large enough to calibrate on, or to matter.
_HIGHEST_DIRECT_FDF = 1e5
_ROOT_CRACKS = (
    "Class {} welds fail from the root. The model is of a toe crack, and surface methods cannot see a root "
    "crack before it breaks through: do not rely on this plan without an assessment of the root."
)

_WASTAGE_FIELDS = {"coating_life_years", "coating_life_cov", "rate_mm_per_year", "rate_cov"}
OWN_MODEL_FIELDS = STRATEGY_FIELDS | _WASTAGE_FIELDS | {"other_environment"}
"""With any of these, the stored plans do not apply."""

DEFAULTS = {name: field.default for name, field in HotSpot.model_fields.items()}
WITH_STORED_PLANS = {"consequence_class", "consequence_thresholds", "backstop", "crack_follow_up_years"}


@cache
def _always_echoed(kind: type[HotSpot]) -> tuple[str, ...]:
    """A model parameter or a field of the strategy is echoed only where it is given."""
    if_given = {*PARAMETERS, *OWN_MODEL_FIELDS, *ECHOED_IF_GIVEN}
    return (*(name for name in kind.model_fields if name not in if_given), "repair_depth_mm")


def _shown(name: str, value: Any) -> tuple[str, Any]:
    if isinstance(value, tuple):
        return name, [{key: each for key, each in entry.__dict__.items() if each is not None} for entry in value]
    return name, value.model_dump(exclude_none=True) if isinstance(value, BaseModel) else value


class ResolvedHotSpot(NamedTuple):
    """A request with nothing left open: its place in the grid, its threshold, and the settings of its plan.

    `echo` is the request with every default filled in. It is for the answer, and nothing is computed from it.
    The grid `has_stored_plans` only for a hot spot with no strategy of its own.
    """

    request: HotSpot
    point: GridPoint
    threshold: float | Literal["optimal"]
    settings: PlanSettings
    notices: tuple[Notice, ...]
    echo: dict[str, Any]
    load_changes: Mapping[int, LoadChange] | None = None
    has_stored_plans: bool = True

    def fdf_with(self, life_factor: float) -> float:
        """Its FDF over its own service life, were its fatigue life so many times as long."""
        return life_factor * self.point.values["fdf"] * REFERENCE_LIFE_YEARS / self.settings.service_life_years


class Resolver:
    """Resolves requests for one spec."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self.ranges = GridRanges(spec)
        self._parameters = {name: spec.parameters(name) for name in spec.details}
        self._parameter_axes = [name for name in self.ranges.nodes if name in PARAMETERS]
        self._prices = spec.costs.prices
        # A class selects a detail of the grid in preference to one that is only defined.
        ordered = sorted(spec.details, key=lambda name: name in spec.axes.detail)
        self._details = {c.lower(): name for name in ordered for c in spec.details[name].selected_by}
        self._details |= {name: name for name in spec.details}

    def resolve(self, request: HotSpot) -> ResolvedHotSpot:
        notices = unused_threshold(request)
        fields = request.__dict__
        echo = {name: fields[name] for name in _always_echoed(type(request))}
        if not ECHOED_IF_GIVEN.isdisjoint(request.model_fields_set):
            echo |= given_fields(request)
        given = {name: value for name in PARAMETERS if (value := fields[name]) is not None}
        detail = self._detail(request, notices)
        values = self._values(request, detail, given)
        echo |= {name: values[name] for name in (*self._parameter_axes, *given)}
        threshold = self._threshold(request, echo)
        settings = self._settings(request, echo, notices)
        is_flooding = settings.ndt == FLOODED_MEMBER_DETECTION
        point = GridPoint(detail, request.environment, self._spec.axes.ndt[0] if is_flooding else settings.ndt, values)
        if request.method == "direct":
            self._spec.check_exponent(values["paris_exponent"], "paris_exponent")
            self.check_method(point.ndt, "ndt")
            self._cap_fdf(request, values, _HIGHEST_DIRECT_FDF, "the highest that is computed", notices)
        else:
            self.ranges.check_categories(request, point.ndt, echo["threshold_kind"])
            self.ranges.check_fixed(given, self._parameters[detail])
            self._cap_fdf(request, values, self.ranges.nodes["fdf"][-1], "the top of the grid", notices)
            self.ranges.check_values(request, values)
        resolved = ResolvedHotSpot(request, point, threshold, settings, tuple(notices), echo)
        if not is_flooding and OWN_MODEL_FIELDS.isdisjoint(request.model_fields_set):
            return resolved
        return self._with_strategy(resolved)

    def _with_strategy(self, resolved: ResolvedHotSpot) -> ResolvedHotSpot:
        request = resolved.request
        fields = request.__dict__
        stated = {
            name for name in OWN_MODEL_FIELDS.intersection(request.model_fields_set) if fields[name] != DEFAULTS[name]
        }
        resolved.echo.update(_shown(name, fields[name]) for name in sorted(stated))
        settings = request.applied_to(resolved.settings, request.thickness_mm, self.check_method)
        threshold, notices = self._threshold_of_class(resolved)
        changes = request.changes_by_year(settings)
        notices += (*request.strategy_notices(settings, changes), *self._load_notices(resolved, changes))
        notices += self._wastage_notices(resolved, settings)
        not_stored = sorted(stated - WITH_STORED_PLANS) or ["ndt"] * bool(settings.flooding)
        if not_stored and request.method == "interpolate":
            raise InputError.of(
                "method", f"the grid holds no plans for {not_stored[0]}", request.method, "checked or direct"
            )
        return ResolvedHotSpot(
            request,
            resolved.point,
            threshold,
            settings,
            (*resolved.notices, *notices),
            resolved.echo,
            changes,
            not not_stored,
        )

    def _threshold_of_class(self, resolved: ResolvedHotSpot) -> tuple[float | Literal["optimal"], list[Notice]]:
        request = resolved.request
        of_class, notices = threshold_of_class(request, request, resolved.threshold, resolved.settings.cumulative)
        if of_class is None:
            return resolved.threshold, notices
        resolved.echo["threshold"] = request.threshold
        return of_class, notices

    def _load_notices(self, resolved: ResolvedHotSpot, changes: Mapping[int, LoadChange]) -> Iterator[Notice]:
        request = resolved.request
        environments = {change.environment for change in changes.values()} - {None, request.environment}
        if environments and self._spec.details[resolved.point.detail].sn_curve is not None:
            fault = "changes the environment, but this detail has one S-N curve for all"
            raise InputError.of("load_changes", fault, allowed="stress_factor and cycles_factor")
        if environments and request.environment == "air" and request.ndt is None and not request.ndt_options:
            message = "The hot spot goes from air into seawater, and is still inspected by MPI above water."
            yield caution("method_after_change", message, field="ndt")

    def _wastage_notices(self, resolved: ResolvedHotSpot, settings: PlanSettings) -> Iterator[Notice]:
        request = resolved.request
        if mean_wastage(request) is None:
            return
        if settings.flooding:
            raise InputError.of(
                "ndt", "cannot be fmd on a plate that corrodes", "fmd", "another method, or load_changes"
            )
        if request.coating_life_years is None:
            message = "The plate thins from the start, and its S-N curve stays as it is. For a coating, give its life."
            yield info("wastage_assumed", message, field="coating_life_years")
        elif self._spec.details[resolved.point.detail].sn_curve is not None:
            raise InputError.of(
                "coating_life_years", "changes the environment, but this detail has one S-N curve for all"
            )
        elif request.environment == "free_corrosion":
            message = "The fatigue life is already for free corrosion, so the coating only puts off any thinning."
            yield caution("wastage_assumed", message, field="coating_life_years")
        else:
            message = (
                f"The fatigue life is taken to be for {request.environment}, and free corrosion to follow the coating."
            )
            yield info("wastage_assumed", message, field="coating_life_years")

    def check_method(self, name: str, field: str) -> None:
        if name not in self._spec.ndt:
            raise InputError.of(field, "is not an inspection method", name, ", ".join(self._spec.ndt))

    def _detail(self, request: HotSpot, notices: list[Notice]) -> str:
        name = request.detail.strip().lower()
        detail = self._details.get(name)
        usable = self._spec.details if request.method == "direct" else self._spec.axes.detail
        if detail is None or detail not in usable:
            classes = [c for known in usable for c in self._spec.details[known].selected_by]
            allowed = ", ".join(usable) + (f", or an S-N class: {', '.join(classes)}" if classes else "")
            if name in ("b1", "b2"):
                fault = "class B is unwelded material, and the model is of a crack growing from a weld toe"
            else:
                fault = "is not a detail" if detail is None else f"is not in this database; {USE_DIRECT}"
            raise InputError.of("detail", fault, request.detail, allowed)
        if name in ("w1", "w2", "w3"):
            notices.append(danger("root_crack", _ROOT_CRACKS.format(name.upper()), field="detail"))
        return detail

    def _values(self, request: HotSpot, detail: str, given: dict[str, float]) -> dict[str, float]:
        values = self._parameters[detail] | given
        for name in self._parameter_axes:
            if name not in values:
                raise InputError.of(name, f"is required for {detail}", allowed=self.ranges.described(name))
        fatigue_life = request.fatigue_life_years or (request.fdf or 0) * fdf_life(request)
        values["fdf"] = fatigue_life / REFERENCE_LIFE_YEARS
        values["thickness_mm"] = request.thickness_mm
        values["stress_cov"] = request.stress_cov
        return values

    def _threshold(self, request: HotSpot, echo: dict[str, Any]) -> float | Literal["optimal"]:
        index = request.target_reliability_index
        if request.threshold_kind is None:
            echo["threshold_kind"] = self._spec.threshold_kind if index is None else "cumulative"
        if index is not None:
            return probability_at(index)
        threshold = echo["threshold"] = request.threshold or DEFAULT_THRESHOLD
        return threshold

    def _settings(self, request: HotSpot, echo: dict[str, Any], notices: list[Notice]) -> PlanSettings:
        ndt = request.ndt
        if ndt is None:
            ndt = echo["ndt"] = "mpi_above_water" if request.environment == "air" else "mpi_underwater"
        prices = request.prices(self._prices)
        echo["cost_inspection"], echo["cost_repair"], echo["cost_failure"], echo["discount_rate"] = prices
        rule = echo["repair_rule"] = request.repair_rule or self._spec.costs.repair_rule
        timeline = (
            self._timeline(request, ndt, notices) if request.history or request.current_year is not None else None
        )
        echo["history"] = (
            [past.model_dump(exclude_none=True) for past in timeline.history] or None if timeline else None
        )
        cumulative = echo["threshold_kind"] == "cumulative"
        life = request.service_life_years
        return PlanSettings(
            life, ndt, cumulative, prices, Repair.of(rule), campaigns(request), request.commissioned_year, timeline
        )

    def _timeline(self, request: HotSpot, ndt: str, notices: list[Notice]) -> Timeline:
        for index, past in enumerate(request.history or ()):
            if past.ndt not in (None, FLOODED_MEMBER_DETECTION):
                self.check_method(str(past.ndt), f"history[{index}].ndt")
        life = request.service_life_years
        if request.fdf and life > REFERENCE_LIFE_YEARS and request.original_service_life_years is None:
            message = (
                f"The FDF is taken over {life} years, which is a fatigue life of {request.fdf * life:g} years. "
                "If this is a life extension, give the original design life, or the life in years."
            )
            notices.append(caution("fdf_over_long_life", message, field="fdf"))
        method = request.method_of_history(ndt, self._spec.ndt)
        timeline = read_timeline(request.history or (), request, method, request.thickness_mm)
        notices += timeline.notices
        if request.ndt_options and any(past.ndt is None for past in request.history or ()):
            message = f"A past inspection that names no method is taken as {method}, the weakest that is offered."
            notices.append(caution("method_blank", message, field="history"))
        if timeline.periods[-1].dry_years and ndt != FLOODED_MEMBER_DETECTION:
            message = (
                "A survey that found the member dry is no inspection of its weld, and does not put one off. It counts "
                "only where such surveys are planned as the method, and against hidden failures in a system."
            )
            notices.append(caution("no_credit", message, field="history"))
        return timeline

    def _cap_fdf(
        self, request: HotSpot, values: dict[str, float], highest: float, what: str, notices: list[Notice]
    ) -> None:
        if values["fdf"] <= highest * (1 + ROUNDING):
            return
        values["fdf"] = highest
        life = highest * REFERENCE_LIFE_YEARS
        message = (
            f"The fatigue life is above {life:g} years (FDF {life / fdf_life(request):.4g}), "
            f"{what}. The answer is for that life, which errs on the safe side."
        )
        notices.append(caution("life_capped", message))
