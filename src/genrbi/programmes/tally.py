"""The totals of many plans."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from genrbi._core.calendar import CALENDAR
from genrbi._core.types import FloatArray
from genrbi.planning.answers import Plan
from genrbi.planning.years import LONGEST_LIFE_YEARS
from genrbi.programmes.summary import CostParts, ProgrammeYear, Totals


def _costs(parts: Iterable[float]) -> CostParts:
    inspection, repair, failure = map(float, parts)
    total = inspection + repair + failure
    return CostParts({"inspection": inspection, "repair": repair, "failure": failure, "total": total})


def access_group(plan: Plan) -> str | None:
    group = plan.hot_spot.get("access_group")
    return None if group is None else str(group)


class Tally:
    """Inspections and present costs by year, kept apart for each year of commissioning."""

    def __init__(self) -> None:
        self._costs: dict[int | None, FloatArray] = {}
        self._inspections: dict[int | None, Counter[int]] = {}
        self._longest: dict[int | None, int] = {}
        self._earliest: dict[int | None, int] = {}
        self._used = defaultdict[tuple[int | None, str | None], set[int]](set)
        self._presents: set[tuple[int | None, int]] = set()
        self.not_meeting = 0

    def add(self, plan: Plan, costs: FloatArray) -> None:
        """`costs` are the plan's present costs: [event, year − 1]."""
        start = plan.hot_spot["commissioned_year"]
        now = plan.current_year or 0
        years = costs.shape[1]
        if start not in self._costs:
            self._costs[start] = np.zeros((3, LONGEST_LIFE_YEARS))
            self._inspections[start] = Counter()
        self._costs[start][:, :years] += costs
        self._inspections[start].update(plan.inspection_years)
        self._earliest[start] = min(self._earliest.get(start) or years, now or 1)
        self._longest[start] = max(self._longest.get(start, 0), years)
        self._presents.add((start, now))
        self._used[start, access_group(plan)].update(plan.inspection_years)
        self.not_meeting += plan.meets_threshold is False

    @property
    def starts(self) -> set[int | None]:
        return set(self._costs)

    @property
    def calendar(self) -> bool:
        return bool(self._costs) and None not in self._costs

    @property
    def present(self) -> set[int]:
        return {(start or 0) + now for start, now in self._presents}

    @property
    def now(self) -> int:
        """The earliest year that a plan starts from."""
        return min((self._shift(start) + now for start, now in self._presents), default=0)

    @property
    def groups(self) -> set[str]:
        return {group for _, group in self._used if group is not None}

    def _shift(self, start: int | None) -> int:
        return (start or 0) if self.calendar else 0

    def years_by_group(self) -> dict[str | None, set[int]]:
        """The years in which anything of each access group is inspected."""
        used = defaultdict[str | None, set[int]](set)
        for (start, group), years in self._used.items():
            used[group].update(self._shift(start) + year for year in years)
        return used

    def totals(self) -> Totals:
        costs = sum((by_year.sum(axis=1) for by_year in self._costs.values()), np.zeros(3))
        return {"inspections": sum(c.total() for c in self._inspections.values()), "expected_cost": _costs(costs)}

    def by_year(self) -> list[ProgrammeYear]:
        costs = np.zeros((3, CALENDAR.stop + 1))
        counts = Counter[int]()
        used = set[int]()
        for start, longest in self._longest.items():
            shift = self._shift(start)
            costs[:, shift + 1 : shift + longest + 1] += self._costs[start][:, :longest]
            counts.update({shift + year: count for year, count in self._inspections[start].items()})
            used |= {shift + self._earliest[start], shift + longest}
        years = range(min(used), max(used) + 1) if used else ()
        return [{"year": year, "inspections": counts[year], "expected_cost": _costs(costs[:, year])} for year in years]
