"""All that a plan depends on beside its model of deterioration and its threshold."""

from typing import NamedTuple

from genrbi.inspection.repair import Repair
from genrbi.inspection.timeline import Timeline
from genrbi.planning.costs import Prices


class Terms(NamedTuple):
    """`campaigns` are the only years of service in which to inspect, or None for any. A new hot spot has no timeline.

    With `cumulative`, the threshold is on the probability of failure since the last inspection.
    """

    service_life_years: int
    ndt: str
    cumulative: bool
    prices: Prices
    repair: Repair
    campaigns: list[int] | None = None
    commissioned_year: int | None = None
    timeline: Timeline | None = None

    @property
    def current_year(self) -> int:
        return self.timeline.current_year if self.timeline else 0
