"""A cheaper schedule for a small register: again and again, a few hot spots give up their years and choose anew."""

import heapq
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.planning.campaigns.costs import FixedCosts
from genrbi.planning.campaigns.demand import Years
from genrbi.planning.campaigns.fitting import ROUNDING
from genrbi.programmes.candidates import Candidate

_PLANS_IN_ALL = 2400
_DEAD_ENDS_A_PLAN = 8
_EXCHANGES = 2000
_MOST_AT_ONCE = 5
_SETBACK = 0.02
"""At first an exchange may raise the cost by this share, to get out of a local best."""


def holding_plans(spot: Candidate, most_tried: int) -> Iterator[Years]:
    """Its plans that hold, from the latest on, by the years in all that their inspections are brought forward."""
    waiting = [(0, spot.forced)]
    while waiting and (most_tried := most_tried - 1) >= 0:
        brought_forward, years = heapq.heappop(waiting)
        if not (due := spot.due(years)):
            yield years
            continue
        in_time = sorted((year for year in spot.allowed if max(years, default=0) < year <= due[0]), reverse=True)
        for steps, year in enumerate(in_time):
            heapq.heappush(waiting, (brought_forward + steps, (*years, year)))


class _Choices(NamedTuple):
    """One hot spot's `plans`, their `costs`, and whether each inspects in a year: [plan, year]."""

    plans: list[Years]
    costs: FloatArray
    inspects: FloatArray


class Exchanges:
    """The draws are seeded, so a register always gets the same schedule."""

    def __init__(self, spots: Sequence[Candidate], fixed: FixedCosts, span: range, on_step: Callable[[], None]) -> None:
        self._spots = spots
        self._span = span
        self._on_step = on_step
        self._efforts = np.array([spot.effort for spot in spots])
        discount = (1 + fixed.discount_rate) ** (fixed.now - np.array(span, float))
        self._mobilising = fixed.mobilisation * discount
        groups = list(dict.fromkeys(spot.access_group for spot in spots))
        self._group = [groups.index(spot.access_group) for spot in spots]
        self._is_in_group = np.equal.outer(range(len(groups)), self._group).astype(float)
        self._access = np.outer([0.0 if name is None else fixed.access.get(name, 0.0) for name in groups], discount)

    @cached_property
    def _holding(self) -> list[list[Years]]:
        count = _PLANS_IN_ALL // len(self._spots)
        plans = []
        for spot in self._spots:
            self._on_step()
            others = () if spot.is_fixed else islice(holding_plans(spot, _DEAD_ENDS_A_PLAN * count), count)
            plans.append([spot.own_years, *others])
        return plans

    def _choices(self, schedule: Sequence[Years]) -> list[_Choices]:
        """Each one's present plan comes first. If that falls short, any plan that holds is better."""
        shortfalls = [spot.shortfall(years) for spot, years in zip(self._spots, schedule, strict=True)]
        prohibitive = 1e3 * (sum(spot.cost(spot.own_years) for spot in self._spots) + self._mobilising.sum()) or 1.0
        choices = []
        for spot, years, holding, shortfall in zip(self._spots, schedule, self._holding, shortfalls, strict=True):
            self._on_step()
            plans = list(dict.fromkeys([years, *holding]))
            costs = np.array([spot.cost(plan) for plan in plans])
            if shortfall:
                costs[0] += prohibitive * (1 + len(schedule) * shortfall / max(shortfalls))
            inspects = np.array([[year in plan for year in self._span] for plan in plans], float)
            choices.append(_Choices(plans, costs, inspects))
        return choices

    def _fixed_cost(self, inspects: FloatArray) -> float:
        """`inspects` is [hot spot, year]."""
        return float(
            self._mobilising @ inspects.any(axis=0) + (self._access * (self._is_in_group @ inspects > 0)).sum()
        )

    def _cheapest(
        self, index: int, own: _Choices, inspects: FloatArray, room: FloatArray, most: int, toll: FloatArray
    ) -> int | None:
        """The cheapest plan that fits beside the others', counting a `toll` on each year that it uses."""
        is_new = ~inspects.any(axis=0)
        is_new_to_group = self._is_in_group[self._group[index]] @ inspects == 0
        is_full = self._efforts @ inspects + self._efforts[index] > room
        price = is_new * self._mobilising + is_new_to_group * self._access[self._group[index]] + toll
        fits = (own.inspects @ is_full == 0) & (own.inspects @ is_new + np.count_nonzero(~is_new) <= most)
        return int(np.where(fits, own.costs + own.inspects @ price, np.inf).argmin()) if fits.any() else None

    def improved(self, schedule: Sequence[Years], capacities: Mapping[int, float], most: int) -> Sequence[Years]:
        """It holds every hot spot that the `schedule` holds, in at `most` so many campaigns."""
        movable = [index for index, spot in enumerate(self._spots) if not spot.is_pinned]
        if not movable:
            return schedule
        choices = self._choices(schedule)
        room = np.array([capacities[year] for year in self._span]) * (1 + ROUNDING)
        draw = random.Random(0)
        chosen = best = [0] * len(schedule)
        inspects = np.array([own.inspects[0] for own in choices])
        cost = least = sum(own.costs[0] for own in choices) + self._fixed_cost(inspects)
        scale = np.mean([spot.cost(spot.own_years) for spot in self._spots]) + self._mobilising.mean()
        for exchange in range(_EXCHANGES):
            if exchange % 100 == 0:
                self._on_step()
            moved = draw.sample(movable, draw.randint(1, min(_MOST_AT_ONCE, len(movable))))
            trial, trial_inspects = list(chosen), inspects.copy()
            trial_inspects[moved] = 0
            for index in moved:
                # A random toll on the years makes the first to choose leave other years to the rest.
                toll = scale * draw.choice((0, 0.02, 0.3)) * np.array([draw.random() for _ in self._span])
                if (plan := self._cheapest(index, choices[index], trial_inspects, room, most, toll)) is None:
                    break
                trial[index], trial_inspects[index] = plan, choices[index].inspects[plan]
            else:
                trial_cost = sum(own.costs[plan] for own, plan in zip(choices, trial, strict=True))
                trial_cost += self._fixed_cost(trial_inspects)
                if trial_cost < cost + _SETBACK * scale * (1 - exchange / _EXCHANGES):
                    chosen, inspects, cost = trial, trial_inspects, trial_cost
                if trial_cost < least:
                    best, least = trial, trial_cost
        return [own.plans[plan] for own, plan in zip(choices, best, strict=True)]
