"""All that a plan depends on beside its model of deterioration and its threshold."""

from collections.abc import Mapping
from typing import NamedTuple

from genrbi.inspection.flooding import Flooding
from genrbi.inspection.repair import Repair
from genrbi.inspection.timeline import Timeline
from genrbi.planning.terms.costs import Prices
from genrbi.planning.terms.limits import LongestWait

REPAIR_DEPTHS_MM = (0.0, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0)
"""Those from which the optimal one is chosen."""

CRACK_FOLLOW_UP_YEARS = 5
"""The longest wait for a crack in place, where none is given. It is our choice, not a standard's."""


class InspectionRule(NamedTuple):
    """One planned inspection: its method, and the measured depth past which it leads to a repair."""

    ndt: str
    repair_depth_mm: float


InspectionRules = InspectionRule | tuple[InspectionRule, ...]
"""The same in every year, or one for each year of the service life."""


class PlanSettings(NamedTuple):
    """`campaigns` are the only years of service in which to inspect, or None for any. A new hot spot has no timeline.

    With `cumulative`, the threshold is on the probability of failure since the last inspection. With
    `deepest_repair_mm` the planner chooses the repair depth, up to that; with `method_costs`, the method of each
    inspection. With `flooding`, the inspections are surveys for flooded members. Without `backstop`, the model alone
    sets the years.
    """

    service_life_years: int
    ndt: str
    cumulative: bool
    prices: Prices
    repair: Repair
    campaigns: list[int] | None = None
    commissioned_year: int | None = None
    timeline: Timeline | None = None
    deepest_repair_mm: float | None = None
    longest_interval_years: int | None = None
    method_costs: Mapping[str, float] | None = None
    inspection_correlation: float = 0.0
    flooding: Flooding | None = None
    backstop: bool = True
    crack_follow_up_years: int = CRACK_FOLLOW_UP_YEARS

    @property
    def current_year(self) -> int:
        return self.timeline.current_year if self.timeline else 0

    @property
    def methods(self) -> list[str]:
        """The one that is stated, or those that the planner may choose from."""
        return list(self.method_costs or [self.ndt])

    @property
    def repair_depths(self) -> list[float]:
        """The one that is stated, or the rising ones that the planner may choose from."""
        if self.deepest_repair_mm is None:
            return [self.repair.depth_mm]
        return [depth for depth in REPAIR_DEPTHS_MM if depth <= self.deepest_repair_mm]

    @property
    def has_choices(self) -> bool:
        """Whether the planner chooses a repair depth, or between methods."""
        return self.deepest_repair_mm is not None or len(self.methods) > 1

    @property
    def has_varying_prices(self) -> bool:
        return bool(self.method_costs or self.repair.grinding)

    def rule_by_year(self, rules: InspectionRules) -> tuple[InspectionRule, ...]:
        return (rules,) * self.service_life_years if isinstance(rules, InspectionRule) else rules

    def longest_waits(self, since: int) -> list[LongestWait]:
        """The owner's longest interval, if there is one, from the year of the last inspection."""
        return [LongestWait(since, self.longest_interval_years)] if self.longest_interval_years else []
