"""Who is inspected when, within each year's capacity.

The campaigns are taken in order of time. Those who cannot wait for the next one go in this one, or in the latest
earlier one that has room. Where not all of them fit, the most urgent do, and the others are due again in the next.
"""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from genrbi.planning.campaigns.demand import Demand, Years

Room = Mapping[int, float]
"""The effort that each year of a campaign can take. Any other year is closed."""

ROUNDING = 1e-9
_NEVER = 10_000


def effort_by_year(efforts: Iterable[float], plans: Iterable[Years]) -> dict[int, float]:
    by_year = defaultdict[int, float](float)
    for effort, years in zip(efforts, plans, strict=True):
        for year in years:
            by_year[year] += effort
    return dict(sorted(by_year.items()))


def is_within(effort: Mapping[int, float], capacities: Room, max_campaigns: int | None) -> bool:
    fits = all(each <= capacities.get(year, 0) * (1 + ROUNDING) for year, each in effort.items())
    return fits and len(effort) <= (max_campaigns or math.inf)


class _Fitting:
    def __init__(self, demands: Sequence[Demand], efforts: Sequence[float], room: Room) -> None:
        self._demands = demands
        self._efforts = efforts
        self.plans: list[Years] = [demand.own_years if demand.is_pinned else () for demand in demands]
        booked = effort_by_year(efforts, self.plans)
        self._room = {year: room[year] * (1 + ROUNDING) - booked.get(year, 0) for year in sorted(room) if room[year]}
        self.open_years = list(self._room)

    def _book(self, index: int, year: int) -> None:
        self.plans[index] = tuple(sorted((*self.plans[index], year)))
        self._room[year] -= self._efforts[index]

    def _years_with_room(self, index: int, after: int, until: int) -> list[int]:
        """The latest first."""
        years = self.open_years[
            bisect.bisect_right(self.open_years, after) : bisect.bisect_right(self.open_years, until)
        ]
        allowed, effort = self._demands[index].allowed, self._efforts[index]
        return [year for year in reversed(years) if self._room[year] >= effort and year in allowed]

    def _seats(self, indices: Iterable[int], choices: Mapping[int, list[int]]) -> dict[int, int] | None:
        """A year for each of them, or None. Those with the least choice, and then the most demanding, choose first."""

        def order(index: int) -> tuple[float, ...]:
            return -choices[index][-1], -self._efforts[index], -len(self._demands[index].own_years), index

        room = dict(self._room)
        seats = {}
        for index in sorted(indices, key=order):
            year = next((year for year in choices[index] if room[year] >= self._efforts[index]), None)
            if year is None:
                return None
            seats[index] = year
            room[year] -= self._efforts[index]
        return seats

    def _goes_first(self, index: int) -> bool:
        """A finding outranks the model, for its next look."""
        return self._demands[index].has_finding and not self.plans[index]

    def _most_urgent_first(self, indices: Iterable[int], year: int, following: int) -> list[int]:
        """After the findings comes the risk that is removed for the effort."""

        def urgency(index: int) -> tuple[bool, float]:
            demand = self._demands[index]
            removed = demand.risk_removed(self.plans[index], year, following)
            return self._goes_first(index), removed / (demand.effort or ROUNDING)

        return sorted(indices, key=urgency, reverse=True)

    def _how_many_fit(self, in_order: Sequence[int], choices: Mapping[int, list[int]]) -> int:
        counts = range(1, len(in_order) + 1)
        return bisect.bisect_left(counts, True, key=lambda count: self._seats(in_order[:count], choices) is None)

    def _with_a_large_job_first(self, in_order: list[int], count: int, year: int, following: int) -> list[int]:
        """The first that does not fit may remove more risk than all the `count` smaller jobs that keep it out."""
        findings = list(itertools.takewhile(self._goes_first, in_order[:count]))
        smaller, large = in_order[len(findings) : count], in_order[count]
        removed = [self._demands[each].risk_removed(self.plans[each], year, following) for each in (large, *smaller)]
        return [*findings, large, *smaller, *in_order[count + 1 :]] if removed[0] > sum(removed[1:]) else in_order

    def _seat(self, due: Sequence[int], year: int, following: int) -> None:
        choices = {index: self._years_with_room(index, max(self.plans[index], default=0), year) for index in due}
        waiting = [index for index in due if choices[index]]
        seats = self._seats(waiting, choices)
        if seats is None:
            waiting = self._most_urgent_first(waiting, year, following)
            count = self._how_many_fit(waiting, choices)
            if (
                count < len(waiting)
                and (other := self._with_a_large_job_first(waiting, count, year, following)) != waiting
            ):
                waiting, count = other, self._how_many_fit(other, choices)
            seats = self._seats(waiting[:count], choices) or {}
        for index, seat in seats.items():
            self._book(index, seat)
        for index in (index for index in waiting if index not in seats):  # A smaller job may still fit.
            for seat in self._years_with_room(index, max(self.plans[index], default=0), year)[:1]:
                self._book(index, seat)

    def _look_earlier_too(self, index: int, year: int, following: int) -> None:
        """A weak method may need more than one look. They are added only if, with all that are free, it would hold."""
        demand = self._demands[index]
        free = [each for each in self._years_with_room(index, 0, year) if each not in self.plans[index]]
        if not free or demand.is_due(tuple(sorted((*self.plans[index], *free))), year, following):
            return
        while demand.is_due(self.plans[index], year, following):
            self._book(index, free.pop(0))

    def campaign(self, year: int, following: int) -> bool:
        """Whether all who cannot wait for the `following` campaign were fitted in."""

        def still_due(indices: Iterable[int]) -> list[int]:
            return [index for index in indices if self._demands[index].is_due(self.plans[index], year, following)]

        due = still_due(index for index, demand in enumerate(self._demands) if not demand.is_pinned)
        self._seat(due, year, following)
        for index in self._most_urgent_first(still_due(due), year, following):
            self._look_earlier_too(index, year, following)
        return not still_due(due)


def fit(
    demands: Sequence[Demand],
    room: Room,
    on_step: Callable[[], None],
    efforts: Sequence[float] | None = None,
    gives_up: bool = False,
) -> list[Years]:
    """Each hot spot's years. Only pinned ones can overfill a year.

    `efforts` stand in for the demands' own, for a sample. A fitting that `gives_up` ends at its first shortfall.
    """
    fitting = _Fitting(demands, efforts or [demand.effort for demand in demands], room)
    for year, following in itertools.pairwise([*fitting.open_years, _NEVER]):
        on_step()
        if not fitting.campaign(year, following) and gives_up:
            break
    return fitting.plans
