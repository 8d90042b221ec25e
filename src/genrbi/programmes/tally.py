"""The totals of many plans."""

from collections import defaultdict

import numpy as np

from genrbi._core.calendar import CALENDAR
from genrbi._core.types import FloatArray
from genrbi.planning.decision.expected_cost import INSPECTED
from genrbi.planning.decision.plan import Plan
from genrbi.programmes.summary import CostParts, ProgrammeYear, Totals


def _totals(column: FloatArray) -> Totals:
    inspection, repair, failure, inspected = column.tolist()
    costs = {"inspection": inspection, "repair": repair, "failure": failure, "total": inspection + repair + failure}
    return {"inspections": round(inspected), "expected_cost": CostParts(costs)}


def _years_of(ledger: FloatArray) -> list[int]:
    return [index + 1 for index in ledger[INSPECTED].nonzero()[0].tolist()]


def access_group(plan: Plan) -> str | None:
    group = plan.hot_spot.get("access_group")
    return None if group is None else str(group)


class Tally:
    """The ledgers of many plans, kept apart for each year of commissioning and current year."""

    def __init__(self) -> None:
        self._ledgers = defaultdict[tuple[int | None, int], FloatArray](lambda: np.zeros((INSPECTED + 1, 0)))
        self._used = defaultdict[tuple[int | None, str], set[int]](set)
        self.not_meeting = 0

    def add(self, plan: Plan, ledger: FloatArray, meets_threshold: bool | None) -> None:
        """`plan` says which hot spot it is and from when. The ledger may be that of another of its plans."""
        start = plan.hot_spot["commissioned_year"]
        key = start, plan.current_year or 0
        years = ledger.shape[1]
        total = self._ledgers[key]
        if years > total.shape[1]:
            total = self._ledgers[key] = np.pad(total, ((0, 0), (0, years - total.shape[1])))
        its_years = total if years == total.shape[1] else total[:, :years]
        its_years += ledger
        if (group := access_group(plan)) is not None:
            self._used[start, group].update(_years_of(ledger))
        self.not_meeting += meets_threshold is False

    @property
    def starts(self) -> set[int | None]:
        return {start for start, _ in self._ledgers}

    @property
    def calendar(self) -> bool:
        return bool(self._ledgers) and all(start is not None for start, _ in self._ledgers)

    @property
    def present(self) -> set[int]:
        return {(start or 0) + now for start, now in self._ledgers}

    @property
    def now(self) -> int:
        """The earliest year that a plan starts from."""
        shifts = self._shifts()
        return min((shifts[start] + now for start, now in self._ledgers), default=0)

    @property
    def end(self) -> int:
        """The latest year that a plan runs to."""
        shifts = self._shifts()
        return max((shifts[start] + ledger.shape[1] for (start, _), ledger in self._ledgers.items()), default=0)

    @property
    def groups(self) -> set[str]:
        return {group for _, group in self._used}

    def _shifts(self) -> dict[int | None, int]:
        """What to add to the years of service, for each year of commissioning."""
        calendar = self.calendar
        return {start: (start or 0) if calendar else 0 for start in self.starts}

    def _whole_ledger(self) -> FloatArray:
        shifts = self._shifts()
        whole = np.zeros((INSPECTED + 1, CALENDAR.stop))
        for (start, _), ledger in self._ledgers.items():
            whole[:, shifts[start] : shifts[start] + ledger.shape[1]] += ledger
        return whole

    def years_by_group(self) -> dict[str | None, set[int]]:
        """The years in which anything of each access group is inspected; and under None, anything at all."""
        shifts = self._shifts()
        used = defaultdict[str | None, set[int]](set, {None: set(_years_of(self._whole_ledger()))})
        for (start, group), years in self._used.items():
            used[group].update(shifts[start] + year for year in years)
        return used

    def totals(self) -> Totals:
        return _totals(self._whole_ledger().sum(axis=1))

    def by_year(self) -> list[ProgrammeYear]:
        if not self._ledgers:
            return []
        shifts = self._shifts()
        first = min(shifts[start] + min(now or 1, ledger.shape[1]) for (start, now), ledger in self._ledgers.items())
        whole = self._whole_ledger()
        return [{"year": year, **_totals(whole[:, year - 1])} for year in range(first, self.end + 1)]
