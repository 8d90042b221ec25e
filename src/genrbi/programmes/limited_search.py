"""A register's schedule within the limits on its campaigns: the least risk left over, and then the least cost."""

from collections.abc import Callable, Sequence

from genrbi.planning.campaigns.costs import FixedCosts
from genrbi.planning.campaigns.demand import Years
from genrbi.planning.campaigns.enough import Enough, enough_limits
from genrbi.planning.campaigns.fitting import effort_by_year, fit, is_within
from genrbi.planning.campaigns.year_sets import Rank, all_moves, best_years, short_moves, spread_out
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.programmes.campaign_search import SAMPLE, Weighted, sample_of, years_by_group
from genrbi.programmes.candidates import Candidate
from genrbi.programmes.exchanges import Exchanges

_FEW = 12
"""Up to so many hot spots, every move of a year is tried."""
_PRECISION_IF_LARGE = 0.03


class LimitedSearch:
    """`free` is the schedule with no limits. `shift` turns the years of the `span` into their other kind."""

    def __init__(
        self,
        spots: Sequence[Candidate],
        free: Sequence[Years],
        fixed: FixedCosts,
        span: range,
        shift: int | None,
        on_step: Callable[[], None],
    ) -> None:
        self._spots = spots
        self._free = free
        self._fixed = fixed
        self._span = span
        self._shift = shift
        self._on_step = on_step
        self._efforts = [spot.effort for spot in spots]
        self._is_small = len(spots) <= SAMPLE
        self._pinned_years = {year for spot in spots if spot.is_pinned for year in spot.own_years}
        self._exchanges = Exchanges(spots, fixed, span, on_step) if self._is_small else None
        self._at_any_capacity: dict[int | None, Sequence[Years]] = {None: free}

    def shortfall(self, schedule: Sequence[Years]) -> float:
        return sum(spot.shortfall(years) for spot, years in zip(self._spots, schedule, strict=True))

    def schedule(self, limits: CampaignLimits, gives_up: bool = False) -> Sequence[Years]:
        """A limit that does not bind changes nothing. A search that `gives_up` is only to tell whether all fits."""
        most = limits.max_campaigns
        if most not in self._at_any_capacity:
            self._at_any_capacity[most] = self._within(CampaignLimits.parse({"max_campaigns": most}), self._free)
        return self._within(limits, self._at_any_capacity[most], gives_up)

    def enough(self, stated: CampaignLimits) -> Enough | None:
        """No search is made with fewer campaigns than one hot spot needs by itself."""
        most_alone = max(len(spot.own_years) for spot in self._spots)

        def trial(limits: CampaignLimits) -> Sequence[Years] | None:
            if limits.max_campaigns and limits.max_campaigns < most_alone:
                return None
            schedule = self.schedule(limits, gives_up=True)
            return None if any(map(Candidate.due, self._spots, schedule)) else schedule

        capacities = stated.capacities(self._span, self._shift)
        overdue = sum(spot.effort for spot in self._spots if spot.forced[:1] == (self._span.start,))
        # The overdue must all go now. If that is what fails, nothing less can be enough.
        lowest = overdue * (1 - 1e-9) if overdue > capacities[self._span.start] else min(capacities.values())
        return enough_limits(stated, trial, self._efforts, lowest, 0.0 if self._is_small else _PRECISION_IF_LARGE)

    def _within(self, limits: CampaignLimits, start: Sequence[Years], gives_up: bool = False) -> Sequence[Years]:
        capacities = limits.capacities(self._span, self._shift)
        effort = effort_by_year(self._efforts, start)
        if is_within(effort, capacities, limits.max_campaigns):
            return start
        most = max(limits.max_campaigns or len(self._span), len(self._pinned_years))
        room_in = [list(self._span)] if most >= len(self._span) or not limits.max_campaigns else []
        if limits.max_campaigns or self._fixed.mobilisation:
            room_in.insert(0, list(self._open_years(capacities, most, effort)))
        tried = []
        for years in room_in:
            room = {year: capacities[year] for year in years}
            tried.append(fit(self._spots, room, self._on_step, gives_up=gives_up and not self._is_small))
            if not self.shortfall(tried[-1]):
                break
        best = min(tried, key=self.shortfall)
        return self._exchanges.improved(best, capacities, most) if self._exchanges else best

    def _rank(self, sample: Weighted, capacities: dict[int, float], years: Years) -> Rank:
        spots = [spot for spot, _ in sample]
        efforts = [spot.effort * weight for spot, weight in sample]
        room = {year: capacities[year] for year in (*years, *self._pinned_years)}
        plans = fit(spots, room, self._on_step, efforts)
        planned = list(zip(sample, plans, strict=True))
        if shortfall := sum(weight * spot.shortfall(plan) for (spot, weight), plan in planned):
            return sum(spot.has_a_finding_unseen(plan) for (spot, _), plan in planned), shortfall, 0.0
        own = sum(weight * spot.cost(plan) for (spot, weight), plan in planned)
        return 0, 0.0, own + sum(self._fixed.by_year(years_by_group(spots, plans)).values())

    def _open_years(self, capacities: dict[int, float], most: int, effort: dict[int, float]) -> Years:
        """`effort` is that of the schedule to start from. A large register is searched on a sample."""
        pinned = self._pinned_years
        sample = sample_of([spot for spot in self._spots if not spot.is_pinned])
        sample += ((spot, 1.0) for spot in self._spots if spot.is_pinned)
        count = min(most, len(effort))
        busiest = sorted(effort, key=lambda year: (year not in pinned, -effort[year]))[:count]
        starts = [pinned, busiest, sample[0][0].own_years[:count], *spread_out(count, min(effort), self._span)]
        starts += [self._span, [*busiest, *(year - 1 for year in busiest)], range(min(effort), min(effort) + count)]

        def rank(years: Years) -> Rank:
            return self._rank(sample, capacities, years) if len(pinned.union(years)) <= most else (float("inf"),)

        moves, descents = (all_moves, 3) if len(self._spots) <= _FEW else (short_moves, 2 if self._is_small else 1)
        return tuple(sorted(pinned.union(best_years(rank, starts, moves, self._span, most, descents=descents))))
