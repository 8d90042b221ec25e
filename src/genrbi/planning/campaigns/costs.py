"""What a campaign costs beside its inspections."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class FixedCosts(NamedTuple):
    """The cost of mobilising, and of access to each group, and the year and rate that they are discounted by."""

    mobilisation: float
    access: Mapping[str, float]
    discount_rate: float
    now: int

    def by_year(self, used: Mapping[str | None, Iterable[int]]) -> dict[int, float]:
        """The present cost of each campaign, from the years in which each access group is inspected."""
        costs: dict[int, float] = {}
        for group, years in used.items():
            access = 0.0 if group is None else self.access.get(group, 0.0)
            for year in years:
                costs[year] = costs.get(year, self.mobilisation) + access
        return {year: cost * (1 + self.discount_rate) ** (self.now - year) for year, cost in sorted(costs.items())}
