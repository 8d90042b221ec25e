"""The plans of one hot spot, by whichever method it asks for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, warnings_of
from genrbi._core.types import FloatArray
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.lookup import Deterioration, Grid
from genrbi.grid.store import Contents
from genrbi.hot_spots.direct import direct_deterioration
from genrbi.hot_spots.in_service import has_known_crack, updated_engine
from genrbi.hot_spots.request import HotSpot, campaigns
from genrbi.hot_spots.resolving import Case, CaseReader
from genrbi.hot_spots.timeline import overdue_message, without_current_year
from genrbi.planning.answers import Plan
from genrbi.planning.costs import discounted, price
from genrbi.planning.lives import lognormal_lives
from genrbi.planning.policies import (
    Branch,
    Quadrature,
    additional_years,
    breach,
    given_plan,
    threshold_plan,
    year_mask,
)
from genrbi.planning.updating import Updated, equivalent_life_factor, failing_at_all

ACCEPTED_RATIO = 1.05
"""How far a checked plan may pass its threshold under the direct model, in a database fit for use."""

_UNCHECKED = caution(
    "not_checked",
    "Interpolated and not checked: this plan may pass its threshold, and its probabilities and costs are "
    "those of neighbouring plans. Use method=checked to plan by.",
)
_CORNER_FAILS = danger(
    "neighbour_not_met", "A neighbouring plan in the grid cannot hold its threshold, so this one may well not."
)


class Costed(NamedTuple):
    """A plan, and its expected inspections, repairs and failures in each year: [event, year − 1]."""

    plan: Plan
    events: FloatArray


class Source:
    """A database's contents, made ready for look-ups."""

    def __init__(self, contents: Contents) -> None:
        self.header = header = contents.header
        self.spec = header.spec
        self.grid = Grid(header.spec, contents.arrays)
        self.reader = CaseReader(header.spec)
        worst = header.verification.get("checked", {}).get("worst_ratio", 0)
        self.doubts = []
        if worst > ACCEPTED_RATIO:
            message = (
                f"This database's grid is coarse: in its verification a checked plan reached {worst:.2f} times "
                "its threshold. Confirm with method=direct, or rebuild it with more nodes."
            )
            self.doubts.append(danger("database_coarse", message))


class Planner:
    """Holds one hot spot's model, so that several plans can be tried on it."""

    __slots__ = ("_as_new", "_model", "_updated", "case", "source")

    def __init__(self, source: Source, hot_spot: HotSpot) -> None:
        self.source = source
        self.case: Case = source.reader.read(hot_spot)
        if hot_spot.method != "direct":
            self.case.notices.extend(source.doubts)
        self._model: Deterioration | None = None
        self._as_new: Quadrature | None = None
        self._updated: Updated | None = None

    @property
    def model(self) -> Deterioration:
        if self._model is None:
            case, source = self.case, self.source
            direct = case.hot_spot.method == "direct"
            self._model = direct_deterioration(source.spec, case) if direct else source.grid.deterioration(case)
        return self._model

    @property
    def as_new(self) -> Quadrature:
        """The engine for the hot spot at the start of its life, whatever its history."""
        if self._as_new is None:
            m, life = self.model, self.case.hot_spot.service_life_years
            lives = lognormal_lives(m.weight, m.log_life, m.location, m.scatter, life, m.time_refinement)
            self._as_new = Quadrature(lives, m.no_indication(self.case.ndt), self.case.cumulative)
        return self._as_new

    @property
    def engine(self) -> Quadrature | Updated:
        if self.case.timeline is None:
            return self.as_new
        if self._updated is None:
            self._updated = updated_engine(self.model, self.case, self.case.timeline)
        return self._updated

    def plan(self) -> Plan:
        """The plan that the hot spot asks for."""
        return self.costed_plan().plan

    def costed_plan(self) -> Costed:
        threshold = self.case.threshold
        if threshold != "optimal":
            return self.at_threshold(threshold)
        highest = self.case.hot_spot.max_threshold
        candidates = [t for t in self.source.spec.axes.threshold if t <= highest]
        if not candidates:
            lowest = self.source.spec.axes.threshold[0]
            fault = "is below every threshold of this database"
            raise InputError.of("max_threshold", fault, highest, f"{lowest:g} or above")
        return min(map(self.at_threshold, candidates), key=lambda costed: preference(costed.plan))

    def at_threshold(self, threshold: float) -> Costed:
        case, grid = self.case, self.source.grid
        method, life = case.hot_spot.method, case.hot_spot.service_life_years
        if method != "direct":
            self.source.reader.check_threshold(case, threshold)
        if method == "direct" or case.filled["threshold_kind"] != self.source.spec.threshold_kind:
            return self._planned(threshold, None)
        corners = grid.corners(case, threshold)
        times = grid.times(corners, life)
        years = [int(time) for time in times]
        if method == "checked":
            return self._planned(
                threshold, [year for year in years if self.engine.open_years[year - 1]] if case.timeline else years
            )
        annual, events, corner_fails = grid.outcome(corners, case)
        return self._answer(
            years,
            events,
            [_UNCHECKED, _CORNER_FAILS] if corner_fails else [_UNCHECKED],
            inspection_times=times,
            threshold=threshold,
            meets_threshold=None,
            method=method,
            adjusted=False,
            annual_failure_probability=annual.tolist(),
        )

    def with_years(self, years: Sequence[int], threshold: float) -> Costed:
        """A given plan, judged against a threshold. Years that are past are left out."""
        branch = given_plan(self.engine, years)
        if branch.holds(threshold):
            return self._checked(branch, threshold, None)
        return self._checked(
            branch, threshold, f"{breach(branch.held, threshold, self.case.hot_spot.commissioned_year)}."
        )

    def _planned(self, threshold: float, interpolated: list[int] | None) -> Costed:
        engine, usable = self.engine, campaigns(self.case.hot_spot)
        allowed = None if usable is None else year_mask(usable, engine.service_life_years)
        start = self.case.hot_spot.commissioned_year
        branch, fault = threshold_plan(engine, threshold, allowed, start)
        more = additional_years(engine, threshold, allowed) if fault and allowed is not None else None
        if more:
            named = ", ".join(str(year + (start or 0)) for year in more)
            fault = f"{fault} It needs these years{' of service' * (start is None)} as well: {named}."
        return self._checked(branch, threshold, fault, interpolated, more)

    def _checked(
        self,
        branch: Branch,
        threshold: float,
        fault: str | None,
        interpolated: list[int] | None = None,
        more: list[int] | None = None,
    ) -> Costed:
        filled, years, engine = self.case.filled, branch.years, self.engine
        faults, after_repair, in_service = [danger("threshold_not_met", fault)] if fault else [], None, dict[str, Any]()
        if isinstance(engine, Updated):
            # The plan from here on suits an old crack. After a repair, the hot spot needs that of a new one.
            after_repair = threshold_plan(self.as_new, threshold)[0]
            faults, in_service = self._in_service(engine, threshold, faults)
        return self._answer(
            years,
            branch.events(filled["repair_rule"], after_repair),
            faults,
            inspection_times=[time for time in branch.due.tolist() if time],
            threshold=threshold,
            meets_threshold=not faults,
            method="direct" if filled["method"] == "direct" else "checked",
            adjusted=interpolated is not None and interpolated != years,
            annual_failure_probability=branch.annual.tolist(),
            additional_years=more,
            cumulative_failure_probability=branch.held.tolist() if self.case.cumulative else None,
            **in_service,
        )

    def _in_service(
        self, engine: Updated, threshold: float, faults: list[Notice]
    ) -> tuple[list[Notice], dict[str, Any]]:
        case, model, now = self.case, self.model, engine.current_year
        start = case.hot_spot.commissioned_year
        uninspected = given_plan(engine, ())
        if faults and case.timeline and has_known_crack(case, case.timeline):
            by_year = int((uninspected.held > threshold).argmax())
            when = f"by {year_name(by_year, start)}" if by_year > now else "now"
            faults = [danger("threshold_not_met", f"{faults[0].message} Repair the measured crack {when}.")]
        if passed := engine.first_year_over(threshold):
            faults = [danger("overdue", overdue_message(threshold, passed, engine.last_seen, start)), *faults]
        overdue = None if case.hot_spot.current_year is None and not passed else passed is not None
        remaining = failing_at_all(uninspected.annual)
        log_life, life = model.log_life + model.location, engine.service_life_years
        factor = equivalent_life_factor(model.weight, log_life, model.scatter, life, remaining)
        fdf = factor * case.values["fdf"] * REFERENCE_LIFE_YEARS / life
        return faults, {"current_year": now, "overdue": overdue, "equivalent_fdf": fdf}

    def _answer(self, years: list[int], events: FloatArray, faults: list[Notice], **fields: Any) -> Costed:
        filled = self.case.filled
        commissioned, present = (
            filled["commissioned_year"],
            discounted(events, filled["discount_rate"], fields.get("current_year", 0)),
        )
        notices = faults + self.case.notices
        if self.case.hot_spot.current_year is None and (commissioned is not None or self.case.timeline):
            notices += without_current_year(commissioned, years, in_service=self.case.timeline is not None)
        plan = Plan(
            inspection_years=years,
            expected_cost=price(present, filled["cost_inspection"], filled["cost_repair"], filled["cost_failure"]),
            hot_spot=filled,
            database=self.source.header.content_hash,
            warnings=warnings_of(notices) if notices else [],
            notices=notices,
            calendar_years=None if commissioned is None else [commissioned + year for year in years],
            **fields,
        )
        return Costed(plan, events)


def preference(plan: Plan) -> tuple[bool, float]:
    """Sorts the cheapest plan first, but one that is known to pass its threshold after all that are not."""
    return plan.meets_threshold is False, plan.expected_cost.total
