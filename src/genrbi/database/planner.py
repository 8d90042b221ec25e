"""The plans of one hot spot, by whichever method it asks for."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from genrbi._errors import InputError
from genrbi._types import FloatArray
from genrbi.database.cases import Case, CaseReader
from genrbi.database.direct import direct_deterioration
from genrbi.database.grid import Deterioration, Grid
from genrbi.database.request import HotSpot, campaigns
from genrbi.database.store import Contents
from genrbi.planning.answers import Plan
from genrbi.planning.costs import discounted, price
from genrbi.planning.lives import lognormal_lives
from genrbi.planning.schedules import (
    Branch,
    Quadrature,
    additional_years,
    breach,
    given_plan,
    threshold_plan,
    year_mask,
)

ACCEPTED_RATIO = 1.05
"""How far a checked plan may pass its threshold under the direct model, in a database fit for use."""

_UNCHECKED = (
    "Interpolated and not checked: this plan may pass its threshold, and its probabilities and costs are "
    "those of neighbouring plans. Use method=checked to plan by."
)
_CORNER_FAILS = "A neighbouring plan in the grid cannot hold its threshold, so this one may well not."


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
            self.doubts.append(
                f"This database's grid is coarse: in its verification a checked plan reached {worst:.2f} times "
                "its threshold. Confirm with method=direct, or rebuild it with more nodes."
            )


class Planner:
    """Holds one hot spot's model, so that several plans can be tried on it."""

    __slots__ = ("_engine", "_model", "case", "source")

    def __init__(self, source: Source, hot_spot: HotSpot) -> None:
        self.source = source
        self.case: Case = source.reader.read(hot_spot)
        if hot_spot.method != "direct":
            self.case.warnings.extend(source.doubts)
        self._model: Deterioration | None = None
        self._engine: Quadrature | None = None

    @property
    def model(self) -> Deterioration:
        if self._model is None:
            case, source = self.case, self.source
            direct = case.hot_spot.method == "direct"
            self._model = direct_deterioration(source.spec, case) if direct else source.grid.deterioration(case)
        return self._model

    @property
    def engine(self) -> Quadrature:
        if self._engine is None:
            m, life = self.model, self.case.hot_spot.service_life_years
            lives = lognormal_lives(m.weight, m.log_life, m.location, m.scatter, life, m.time_refinement)
            self._engine = Quadrature(lives, m.no_indication(self.case.ndt), self.case.cumulative)
        return self._engine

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
            return self._planned(threshold, years)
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
        """A given plan, judged against a threshold."""
        branch = given_plan(self.engine, years)
        return self._checked(branch, threshold, None if branch.holds(threshold) else f"{breach(branch, threshold)}.")

    def _planned(self, threshold: float, interpolated: list[int] | None) -> Costed:
        engine, usable = self.engine, campaigns(self.case.hot_spot)
        allowed = None if usable is None else year_mask(usable, engine.service_life_years)
        branch, fault = threshold_plan(engine, threshold, allowed)
        more = additional_years(engine, threshold, allowed) if fault and allowed is not None else None
        if more:
            fault = f"{fault} It needs these years of service as well: {', '.join(map(str, more))}."
        return self._checked(branch, threshold, fault, interpolated, more)

    def _checked(
        self,
        branch: Branch,
        threshold: float,
        fault: str | None,
        interpolated: list[int] | None = None,
        more: list[int] | None = None,
    ) -> Costed:
        filled, years = self.case.filled, branch.years
        return self._answer(
            years,
            branch.events(filled["repair_rule"]),
            [fault] if fault else [],
            inspection_times=[time for time in branch.due.tolist() if time],
            threshold=threshold,
            meets_threshold=fault is None,
            method="direct" if filled["method"] == "direct" else "checked",
            adjusted=interpolated is not None and interpolated != years,
            annual_failure_probability=branch.annual.tolist(),
            additional_years=more,
            cumulative_failure_probability=branch.held.tolist() if self.case.cumulative else None,
        )

    def _answer(self, years: list[int], events: FloatArray, warnings: list[str], **fields: Any) -> Costed:
        filled = self.case.filled
        commissioned, present = filled["commissioned_year"], discounted(events, filled["discount_rate"])
        plan = Plan(
            inspection_years=years,
            expected_cost=price(present, filled["cost_inspection"], filled["cost_repair"], filled["cost_failure"]),
            hot_spot=filled,
            database=self.source.header.content_hash,
            warnings=warnings + self.case.warnings,
            calendar_years=None if commissioned is None else [commissioned + year for year in years],
            **fields,
        )
        return Costed(plan, events)


def preference(plan: Plan) -> tuple[bool, float]:
    """Sorts the cheapest plan first, but one that is known to pass its threshold after all that are not."""
    return plan.meets_threshold is False, plan.expected_cost.total
