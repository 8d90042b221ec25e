"""The plans of one hot spot, by whichever method it asks for."""

from collections.abc import Sequence

from genrbi._errors import InputError
from genrbi.database.cases import Case, CaseReader
from genrbi.database.direct import direct_deterioration
from genrbi.database.grid import Deterioration, Grid
from genrbi.database.request import HotSpot
from genrbi.database.store import Contents
from genrbi.planning.answers import Plan
from genrbi.planning.costs import discounted, price
from genrbi.planning.lives import lognormal_lives
from genrbi.planning.schedules import Branch, Quadrature, breach, given_plan, threshold_plan

ACCEPTED_RATIO = 1.05
"""How far a checked plan may pass its threshold under the direct model, in a database fit for use."""

_UNCHECKED = (
    "Interpolated and not checked: this plan may pass its threshold, and its probabilities and costs are "
    "those of neighbouring plans. Use method=checked to plan by."
)
_CORNER_FAILS = "A neighbouring plan in the grid cannot hold its threshold, so this one may well not."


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
        threshold = self.case.threshold
        if threshold != "optimal":
            return self.at_threshold(threshold)
        highest = self.case.hot_spot.max_threshold
        candidates = [t for t in self.source.spec.axes.threshold if t <= highest]
        if not candidates:
            lowest = self.source.spec.axes.threshold[0]
            fault = "is below every threshold of this database"
            raise InputError.of("max_threshold", fault, highest, f"{lowest:g} or above")
        return cheapest([self.at_threshold(t) for t in candidates])

    def at_threshold(self, threshold: float) -> Plan:
        case, grid = self.case, self.source.grid
        method, life = case.hot_spot.method, case.hot_spot.service_life_years
        if method != "direct":
            self.source.reader.check_threshold(case, threshold)
        if method == "direct" or case.filled["threshold_kind"] != self.source.spec.threshold_kind:
            branch, fault = threshold_plan(self.engine, threshold)
            return self._checked(branch, threshold, fault, adjusted=False)
        corners = grid.corners(case, threshold)
        times = grid.times(corners, life)
        years = [int(time) for time in times]
        if method == "checked":
            branch, fault = threshold_plan(self.engine, threshold)
            return self._checked(branch, threshold, fault, adjusted=branch.years != years)
        annual, events, corner_fails = grid.outcome(corners, case)
        warnings = [_UNCHECKED, _CORNER_FAILS] if corner_fails else [_UNCHECKED]
        return self._answer(years, times, threshold, None, method, False, annual.tolist(), events, warnings)

    def with_years(self, years: Sequence[int], threshold: float) -> Plan:
        """A given plan, judged against a threshold."""
        branch = given_plan(self.engine, years)
        fault = None if branch.holds(threshold) else f"{breach(branch, threshold)}."
        return self._checked(branch, threshold, fault, adjusted=False)

    def _checked(self, branch: Branch, threshold: float, fault: str | None, adjusted: bool) -> Plan:
        filled = self.case.filled
        return self._answer(
            branch.years,
            [time for time in branch.due.tolist() if time],
            threshold,
            fault is None,
            "direct" if filled["method"] == "direct" else "checked",
            adjusted,
            branch.annual.tolist(),
            discounted(branch.events(filled["repair_rule"]), filled["discount_rate"]),
            [fault] if fault else [],
            branch.held.tolist() if self.case.cumulative else None,
        )

    def _answer(
        self,
        years: list[int],
        times: list[float],
        threshold: float,
        meets: bool | None,
        method: str,
        adjusted: bool,
        annual: list[float],
        events: tuple[float, float, float],
        warnings: list[str],
        cumulative: list[float] | None = None,
    ) -> Plan:
        filled = self.case.filled
        commissioned = filled["commissioned_year"]
        return Plan(
            inspection_years=years,
            inspection_times=times,
            threshold=threshold,
            meets_threshold=meets,
            method=method,
            adjusted=adjusted,
            annual_failure_probability=annual,
            expected_cost=price(events, filled["cost_inspection"], filled["cost_repair"], filled["cost_failure"]),
            hot_spot=filled,
            database=self.source.header.content_hash,
            warnings=warnings + self.case.warnings,
            calendar_years=None if commissioned is None else [commissioned + year for year in years],
            cumulative_failure_probability=cumulative,
        )


def cheapest(plans: Sequence[Plan]) -> Plan:
    """The cheapest plan that is not known to pass its threshold, if there is one. The first wins a tie."""
    return min(plans, key=lambda plan: (plan.meets_threshold is False, plan.expected_cost.total))
