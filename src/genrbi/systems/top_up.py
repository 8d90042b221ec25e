"""Adding inspections to a schedule, year by year, until it holds the thresholds or a year has no more room."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genrbi._core.numerics import TINY
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.campaigns.fitting import ROUNDING, Room
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.terms.limits import SchedulingLimits, year_mask, years_of
from genrbi.systems.picking import Picker
from genrbi.systems.risk import Schedule, campaigns_of, schedule_cost
from genrbi.systems.state import SystemState
from genrbi.systems.structure import Structure

_LEAST_SHARE_REMOVED = 0.01


@dataclass(frozen=True, eq=False)
class Choice:
    """`excess` is the probability of collapse over its ceilings, summed over the years.

    The hot spots that are `over_own_limits` are given by their places.
    """

    schedule: Schedule
    excess: float
    over_own_limits: list[int]
    cost: float

    @property
    def holds(self) -> bool:
        return self.excess == 0


class Worth(NamedTuple):
    """The share of its risk that an inspection of each hot spot removes, and its price with any repair: [hot spot]."""

    share_removed: FloatArray
    price: FloatArray


def worth_of_inspections(structure: Structure) -> Worth:
    """From one trial inspection of each hot spot, in the middle of its open years."""
    count = len(structure.components)
    worth = Worth(np.zeros(count), np.ones(count))
    for index, component in enumerate(structure.components):
        if years := years_of(structure.limits_of(component).allowed):
            year = years[len(years) // 2]
            trial = given_plan(component.alone, [year])
            without = component.failed_alone(component.uninspected_alone)[year]
            left = component.failed_alone(trial)[year] / max(without, TINY)
            worth.share_removed[index] = max(1 - left, _LEAST_SHARE_REMOVED)
            prices = component.prices
            worth.price[index] = max(prices.inspection + trial.repair_probability[year - 1] * prices.repair, 1e-30)
    return worth


class _Campaign:
    """Who can still be inspected in one year: those who are `available`, as far as the `room` goes."""

    def __init__(self, state: SystemState, year: int, available: BoolArray, room: float, efforts: FloatArray) -> None:
        self.year = year
        self.available = available
        self.inspected = np.zeros_like(available)
        self.is_limited = room < math.inf
        self._state = state
        self._room = room * (1 + ROUNDING)
        self._efforts = efforts

    def inspect(self, indices: Iterable[int], even_if_full: bool = False) -> None:
        for index in indices:
            if even_if_full or self.available[index]:
                self._state.inspect(self.year, [index])
                self._room -= self._efforts[index]
                self.available[index] = False
                self.inspected[index] = True
                if self.is_limited:
                    self.available &= self._efforts <= self._room


class _Needs(NamedTuple):
    """Over some years: the `gains` of an `Outlook`, and the `excess` of each limit over its ceiling: [year, limit].

    `times_own_limit` is each hot spot's highest probability over its own threshold; for a plate that is due, infinity.
    """

    gains: FloatArray
    excess: FloatArray
    times_own_limit: FloatArray

    @property
    def passing(self) -> BoolArray:
        return self.times_own_limit > 1


class TopUp:
    """Adds the inspections that remove the most collapse risk for their price."""

    def __init__(self, structure: Structure, ceiling: FloatArray, worth: Worth) -> None:
        components = structure.components
        self._structure = structure
        self._ceiling = ceiling
        self._worth = worth
        own_limits = [structure.limits_of(component) for component in components]
        self._allowed = np.array([each.allowed for each in own_limits]).T
        self._thresholds = np.array([math.inf if each.demand else each.threshold for each in components])
        self._has_thresholds = bool(np.isfinite(self._thresholds).any())
        self._demands = {index: each.demand for index, each in enumerate(components) if each.demand}
        self._with_waits = {index: each for index, each in enumerate(own_limits) if each.waits}
        self._efforts = np.array([model.effort for model in structure.models])
        self._picker = Picker(structure, worth.price, self._efforts)

    def _needs(self, state: SystemState, year: int, end: int) -> _Needs:
        by_group, gains = state.outlook(year, end)
        times_own_limit = np.zeros(self._thresholds.size)
        if self._has_thresholds:
            times_own_limit = state.annual(year, end).max(axis=0) / self._thresholds
        for index, demand in self._demands.items():
            times_own_limit[index] = math.inf if demand.is_due(state.years[index], year, end) else 0
        return _Needs(gains, self._structure.layout.collapse(by_group) - self._ceiling[year:end], times_own_limit)

    def _fill(self, state: SystemState, campaign: _Campaign, must_reach: int, wish_to_reach: int) -> None:
        year, available = campaign.year, campaign.available
        for attempt in range(available.size):
            gains, excess, times_own_limit = self._needs(state, year, wish_to_reach)
            gains = gains * (self._worth.share_removed * available)
            # Years that no campaign now could reach are left to a later one.
            is_hopeless = np.logical_or.accumulate(excess > self._structure.layout.by_limit(gains), axis=0)
            is_hopeless[: must_reach - year] = False
            excess[is_hopeless] = -math.inf
            times_own_limit = np.where(available, times_own_limit, 0)
            chosen = self._picker(gains, excess, times_own_limit, campaign.inspected, campaign.is_limited, attempt)
            if not chosen.size:
                return
            campaign.inspect(chosen.tolist())

    @staticmethod
    def _at_a_limit(
        state: SystemState, campaign: _Campaign, with_waits: dict[int, SchedulingLimits], start: Schedule
    ) -> Sequence[int]:
        """The hot spots whose next chance of an inspection would come too late for a longest interval or a backstop."""
        chosen = []
        for index, limits in with_waits.items():
            planned = [*state.years[index], *(each for each in start[index] if each > campaign.year)]
            if campaign.available[index] and limits.cannot_wait(campaign.year, planned):
                chosen.append(index)
        return chosen

    def __call__(self, start: Schedule, look_ahead: int, room: Room | None = None) -> Choice:
        """With `room`, nothing is added in any other year or past its capacity."""
        structure = self._structure
        room = dict.fromkeys(range(1, structure.life + 1), math.inf) if room is None else room
        is_open = year_mask((year for year, capacity in room.items() if capacity), structure.life)
        allowed = self._allowed & is_open[:, None]
        with_waits = {index: each._replace(allowed=allowed[:, index]) for index, each in self._with_waits.items()}
        planned = campaigns_of(start)
        state = SystemState(structure, structure.credit)
        total_excess = 0.0
        passed = np.zeros(len(start), bool)
        chances = sorted({*years_of(np.asarray(allowed.any(axis=1))), *planned, structure.now})
        for year, following in zip(chances, [*chances[1:], structure.life], strict=True):
            capacity = room.get(year, 0.0)
            available = allowed[year - 1] & (self._efforts <= capacity) if year else np.zeros(len(start), bool)
            campaign = _Campaign(state, year, available, capacity, self._efforts)
            campaign.inspect(planned.get(year, ()), even_if_full=True)
            at_a_limit = self._at_a_limit(state, campaign, with_waits, start)
            campaign.inspect(at_a_limit)
            needs = self._needs(state, year, following)
            if year in planned or at_a_limit or needs.excess.max() > 0 or (needs.passing & available).any():
                self._fill(state, campaign, following, min(max(year + look_ahead, following), structure.life))
                needs = self._needs(state, year, following)
            total_excess += float(np.maximum(needs.excess, 0).sum())
            passed = passed | needs.passing
        schedule = state.years
        del state  # Pricing may need one of its own, and a large structure's is large.
        return Choice(schedule, total_excess, np.flatnonzero(passed).tolist(), schedule_cost(structure, schedule))
