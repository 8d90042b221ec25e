"""Every threshold and fixed interval for one hot spot, side by side."""

from dataclasses import dataclass
from typing import Any

from genrbi._core.notices import Notice, warnings_of
from genrbi.hot_spots.planner import HotSpotPlanner, preference
from genrbi.planning.answers import Plan
from genrbi.planning.years import interval_years

_INTERVALS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30)


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """The plans of one hot spot by threshold and by fixed interval, from `Database.thresholds`.

    Attributes
    ----------
    thresholds : list of Plan
        One for each of the database's thresholds.
    fixed_intervals : dict of int to Plan
        By the interval in years. These and `uninspected` are judged against `max_threshold`.
    optimal, cheapest : Plan or None
        What ``threshold="optimal"`` gives, and the cheapest acceptable plan of either kind. Each is None where no
        plan is acceptable.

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
            "uninspected_annual_failure_probability": self.uninspected.annual_failure_probability,
            "hot_spot": self.uninspected.hot_spot,
            "database": self.uninspected.database,
            "notices": [notice.to_dict() for notice in self.notices],
            "warnings": warnings_of(self.notices),
        }


def compare(planner: HotSpotPlanner) -> Comparison:
    life = planner.hot_spot.terms.service_life_years
    highest = planner.hot_spot.request.max_threshold
    thresholds = [planner.at_threshold(threshold).plan for threshold in planner.catalogue.spec.axes.threshold]
    fixed = {n: planner.with_years(interval_years(n, life), highest).plan for n in _INTERVALS if n < life}

    def best(plans: list[Plan]) -> Plan | None:
        acceptable = [p for p in plans if p.meets_threshold is not False and (p.threshold or 0) <= highest]
        return min(acceptable, key=preference, default=None)

    return Comparison(
        thresholds=thresholds,
        fixed_intervals=fixed,
        uninspected=planner.with_years((), highest).plan,
        optimal=best(thresholds),
        cheapest=best([*thresholds, *fixed.values()]),
    )
