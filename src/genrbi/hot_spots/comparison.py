"""Every threshold and fixed interval for one hot spot, side by side."""

import contextlib
from dataclasses import dataclass
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, warnings_of
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.scheduling import given_fields
from genrbi.planning.decision.plan import Plan
from genrbi.planning.terms.years import interval_years

_INTERVALS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30)


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """The plans of one hot spot by threshold and by fixed interval, from `Database.thresholds`.

    Attributes
    ----------
    thresholds : list of Plan
        One for each of the database's thresholds.
    fixed_intervals : dict of int to Plan
        By the interval in years. Only those that fit any campaigns are listed. These and `uninspected`
        are judged against `max_threshold`.
    optimal, cheapest : Plan or None
        What ``threshold="optimal"`` gives, and the cheapest acceptable plan of either kind. Each is None where no
        plan is acceptable.
    repair_by_size : Plan or None
        The hot spot's own plan with the optimal repair depth, where that is cheaper than repairing every indication.

    Examples
    --------
    >>> comparison = database.thresholds(detail="F", fdf=3, thickness_mm=25)
    >>> comparison.cheapest.expected_cost.total <= comparison.optimal.expected_cost.total
    True
    """

    thresholds: list[Plan]
    fixed_intervals: dict[int, Plan]
    uninspected: Plan
    optimal: Plan | None
    cheapest: Plan | None
    repair_by_size: Plan | None = None

    @property
    def notices(self) -> list[Notice]:
        """Those that hold whichever threshold is chosen."""
        first, *others = self.thresholds
        return [notice for notice in first.notices if all(notice in plan.notices for plan in others)]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as the service sends it."""

        def row(plan: Plan) -> dict[str, Any]:
            answer = plan.to_dict()
            del answer["hot_spot"], answer["database"]
            return answer | {"cheapest": plan is self.cheapest}

        return {
            "thresholds": [row(plan) for plan in self.thresholds],
            "fixed_intervals": [{"interval_years": n, **row(plan)} for n, plan in self.fixed_intervals.items()],
            "optimal_threshold": self.optimal.threshold if self.optimal else None,
            "repair_by_size": self.repair_by_size and row(self.repair_by_size),
            "uninspected_annual_failure_probability": self.uninspected.annual_failure_probability,
            "hot_spot": self.uninspected.hot_spot,
            "database": self.uninspected.database,
            "notices": [notice.to_dict() for notice in self.notices],
            "warnings": warnings_of(self.notices),
        }


def _repair_by_size(planner: HotSpotPlanner) -> Plan | None:
    request = planner.hot_spot.request
    if request.repair_depth_mm or planner.hot_spot.settings.flooding:
        return None
    method = "direct" if request.method == "direct" else "checked"
    by_size = HotSpotPlanner(
        planner.generic, request.model_copy(update={"repair_depth_mm": "optimal", "method": method})
    )
    with contextlib.suppress(InputError):  # The comparison itself does not need the hot spot's threshold to be stored.
        plan = by_size.plan_with_costs().plan
        return plan if plan.repair_depth_mm and plan.meets_threshold else None
    return None


def compare(planner: HotSpotPlanner) -> Comparison:
    for name in given_fields(planner.request).keys() & {"inspection_years", "decision_table"}:
        raise InputError.of(name, "goes with one plan, and not with a comparison", allowed="plan or evaluate")
    settings = planner.hot_spot.settings
    life = settings.service_life_years
    highest = planner.hot_spot.request.max_threshold
    planner.notices = [notice for notice in planner.notices if notice.field != "max_threshold"]  # Here it is used.
    thresholds = {threshold: planner.at_threshold(threshold).plan for threshold in planner.generic.spec.axes.threshold}
    optimal = None
    if acceptable := [threshold for threshold in thresholds if threshold <= highest]:
        best = min(map(planner.best_holding, acceptable), key=planner.preference).plan
        if best.meets_threshold is not False and best.threshold is not None:
            optimal = thresholds[best.threshold] = best
    fixed = {}
    for interval in (interval for interval in _INTERVALS if interval < life):
        years = [year for year in interval_years(interval, life) if year >= settings.current_year]
        if settings.campaigns is None or set(years) <= set(settings.campaigns):
            fixed[interval] = planner.answer(planner.planner.with_years(years, highest)).plan
    rivals = [plan for plan in (optimal, *fixed.values()) if plan and plan.meets_threshold is not False]
    return Comparison(
        thresholds=list(thresholds.values()),
        fixed_intervals=fixed,
        uninspected=planner.answer(planner.planner.with_years((), highest)).plan,
        optimal=optimal,
        cheapest=min(rivals, key=lambda plan: plan.expected_cost.total, default=None),
        repair_by_size=_repair_by_size(planner),
    )
