"""Choosing the campaign years, and who is inspected in each.

The cost is that of the hot spots' plans, plus mobilising in each year that is used, plus access to each group in each
year that it is used. Every set of years gives a schedule that holds the thresholds, because a hot spot that cannot
wait for a campaign adds a year of its own and pays for it. A local search then drops, adds, moves and merges years.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from genrbi.planning.campaigns.costs import FixedCosts
from genrbi.planning.campaigns.demand import Years
from genrbi.planning.campaigns.year_sets import all_moves
from genrbi.programmes.candidates import Candidate

SAMPLE = 48
"""A large register is searched on so many hot spots, each standing for those most like it."""
_STARTS = 4
_LONGEST_INTERVAL = 10
_ROUNDS = 3

Weighted = Sequence[tuple[Candidate, float]]


class _Trial(NamedTuple):
    cost: float
    used: Years


def years_by_group(spots: Iterable[Candidate], plans: Iterable[Years]) -> dict[str | None, set[int]]:
    used = defaultdict[str | None, set[int]](set)
    for spot, years in zip(spots, plans, strict=True):
        used[spot.access_group].update(years)
    return used


def _subsets(years: Years, within: Years) -> Iterator[Iterable[int]]:
    """The moves that need no new mobilisation."""
    for year in within:
        yield set(years) ^ {year}
    for before, after in itertools.pairwise(within):
        if (before in years) != (after in years):
            yield set(years) ^ {before, after}


class _Search:
    """For some of the hot spots, while the years of all `others` stand."""

    def __init__(
        self, spots: Weighted, others: Mapping[str | None, set[int]], fixed: FixedCosts, on_step: Callable[[], None]
    ) -> None:
        self._spots = spots
        self._others = others
        self._fixed = fixed
        self._on_step = on_step
        self._tried: dict[Years, _Trial] = {}

    def trial(self, years: Iterable[int]) -> _Trial:
        campaigns = tuple(sorted(set(years)))
        if campaigns not in self._tried:
            self._on_step()
            plans = [spot.plan_within(campaigns) for spot, _ in self._spots]
            used = years_by_group((spot for spot, _ in self._spots), plans)
            taken = tuple(sorted(set().union(*used.values())))
            # A year that one hot spot has to add is open to the others too.
            added = [year for year in taken if year not in campaigns]
            if added:
                self._tried[campaigns] = self.trial((*campaigns, added[0]))
            else:
                own = sum(weight * spot.cost(plan) for (spot, weight), plan in zip(self._spots, plans, strict=True))
                fixed = sum(self._fixed.by_year({**self._others, **used}).values())
                self._tried[campaigns] = _Trial(own + fixed, taken)
        return self._tried[campaigns]

    def improved(self, best: _Trial, moves: Callable[[Years], Iterator[Iterable[int]]]) -> _Trial:
        while (better := min(map(self.trial, moves(best.used)), default=best)).cost < best.cost:
            best = better
        return best


def sample_of(spots: Sequence[Candidate]) -> list[tuple[Candidate, float]]:
    """The most demanding of each run of like hot spots stands for the run."""
    ordered = sorted(spots, key=lambda spot: (-len(spot.own_years), spot.own_years))
    count = min(len(ordered), SAMPLE)
    edges = [len(ordered) * i // count for i in range(count + 1)]
    return [(ordered[start], float(end - start)) for start, end in itertools.pairwise(edges)]


def _common_years(spots: Sequence[Candidate], span: range, fixed: FixedCosts, on_step: Callable[[], None]) -> Years:
    sample = sample_of(spots)
    starts: list[Iterable[int]] = [(), span, *(spot.own_years for spot, _ in sample)]
    starts += (span[first::step] for step in range(2, _LONGEST_INTERVAL + 1) for first in range(step))
    for _ in range(_ROUNDS):
        search = _Search(sample, {}, fixed, on_step)
        promising = sorted(set(map(search.trial, starts)))[:_STARTS]
        years = min(search.improved(start, lambda used: all_moves(used, span)) for start in promising).used
        # Hot spots outside the sample may need other years. A few of them then join it.
        left_out = {}
        for spot in spots:
            on_step()
            if beside := frozenset(spot.plan_within(years)).difference(years):
                left_out[beside] = spot
        if not left_out:
            break
        sample += ((spot, 1.0) for spot in list(left_out.values())[: SAMPLE // 4])
        starts = [years]
    return years


def _polished(spot: Candidate, years: Years, paid_for: Years) -> Years:
    """Within the years that are paid for anyway, an earlier inspection or one more may cost less than the latest."""
    while True:
        others = (tuple(sorted(each)) for each in _subsets(years, paid_for))
        best = min([years, *filter(spot.holds, others)], key=spot.cost)
        if best == years:
            return years
        years = best


def choose_campaigns(spots: Sequence[Candidate], fixed: FixedCosts, on_step: Callable[[], None]) -> list[Years]:
    """Each hot spot's years. They never cost more in all than the plans made alone."""
    if not spots:
        return []
    span = range(fixed.now, max(spot.own_years[-1] for spot in spots) + 1)
    is_small = len(spots) <= SAMPLE
    common = _common_years(spots, span, fixed, on_step)
    plans = [spot.plan_within(common) for spot in spots]
    places = defaultdict[str | None, list[int]](list)
    for place, spot in enumerate(spots):
        places[spot.access_group].append(place)

    used = years_by_group(spots, plans)
    with_access = [group for group in places if group is not None and fixed.access.get(group)]
    for group in with_access * (2 if is_small else 1):
        others = {name: years for name, years in used.items() if name != group}
        members = [spots[place] for place in places[group]]
        search = _Search(sample_of(members), others, fixed, on_step)
        moves = (lambda years: all_moves(years, span)) if is_small else (lambda years: _subsets(years, common))
        chosen = search.improved(search.trial(used[group]), moves).used
        for place in places[group]:
            plans[place] = spots[place].plan_within(chosen)
        used[group] = {year for place in places[group] for year in plans[place]}

    if is_small:
        mobilised = set().union(*used.values())
        for place, spot in enumerate(spots):
            paid_for = used[spot.access_group] if spot.access_group in with_access else mobilised
            plans[place] = _polished(spot, plans[place], tuple(sorted(paid_for)))

    def total(schedule: list[Years]) -> float:
        own = sum(spot.cost(years) for spot, years in zip(spots, schedule, strict=True))
        return own + sum(fixed.by_year(years_by_group(spots, schedule)).values())

    return min(plans, [spot.own_years for spot in spots], key=total)
