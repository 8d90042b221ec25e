"""Adding inspections to a schedule, year by year, until it holds the thresholds or a year has no more room."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from genrbi._core.numerics import TINY
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.campaigns.fitting import ROUNDING, Room
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.terms.limits import SchedulingLimits, year_mask, years_of
from genrbi.systems.risk import Schedule, SystemState, campaigns_of, schedule_cost
from genrbi.systems.structure import Structure

_CAUTION = 0.6


@dataclass(frozen=True, eq=False)
class Choice:
    """`excess` is the probability of collapse over its ceiling, summed over the years."""

    schedule: Schedule
    excess: float
    own_thresholds_passed: int
    cost: float

    @property
    def holds(self) -> bool:
        return self.excess == 0


class _Campaign:
    """Who can still be inspected in one year: those who are `available`, as far as the `room` goes."""

    def __init__(self, state: SystemState, year: int, available: BoolArray, room: float, efforts: FloatArray) -> None:
        self.year = year
        self.available = available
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
                if self.is_limited:
                    self.available &= self._efforts <= self._room


class TopUp:
    """Adds the inspections that remove the most collapse risk for their price."""

    def __init__(self, structure: Structure, ceiling: FloatArray) -> None:
        members = structure.members
        self._structure = structure
        self._ceiling = ceiling
        own_limits = [structure.limits_of(member) for member in members]
        self._allowed = np.array([each.allowed for each in own_limits]).T
        self._thresholds = np.array([member.threshold for member in members])
        self._with_waits = {index: each for index, each in enumerate(own_limits) if each.waits}
        # One trial inspection tells what share of its risk a hot spot's method removes, and at what price.
        self._removed = np.zeros(len(members))
        self._price = np.ones(len(members))
        self._efforts = np.array([model.effort for model in structure.models])
        for index, member in enumerate(members):
            if years := years_of(self._allowed[:, index]):
                year = years[len(years) // 2]
                trial = given_plan(member.alone, [year])
                without = given_plan(member.alone, ())
                share = 1 - member.failed_alone(trial)[year] / max(member.failed_alone(without)[year], TINY)
                self._removed[index] = member.collapse_probability * max(share, 0.01)
                self._price[index] = max(
                    member.prices.inspection + trial.repair_probability[year - 1] * member.prices.repair, 1e-30
                )

    def _over(self, state: SystemState, year: int, end: int) -> tuple[FloatArray, FloatArray, BoolArray]:
        """Up to `end`: who is failed, [year, member]; the excess, [year]; and who passes their own threshold."""
        failed = state.failed(year, end)
        passing = np.zeros(self._thresholds.size, bool)
        if np.isfinite(self._thresholds).any():
            passing = np.asarray((state.annual(year, end) > self._thresholds).any(axis=0))
        return failed, state.system(failed) - self._ceiling[year:end], passing

    def _fill(self, state: SystemState, campaign: _Campaign, must_reach: int, wish_to_reach: int) -> None:
        year, available = campaign.year, campaign.available
        # Where room is short, it is the effort that an inspection costs.
        price = np.maximum(self._efforts, ROUNDING) if campaign.is_limited else self._price
        for attempt in range(available.size):
            failed, excess, passing = self._over(state, year, wish_to_reach)
            gains = failed * (self._removed * available)
            # Years that no campaign now could reach are left to a later one.
            hopeless = np.flatnonzero(excess > gains.sum(axis=1))
            reach = max(hopeless[0] if hopeless.size else excess.size, must_reach - year)
            chosen = np.flatnonzero(passing & available)
            worst = int(excess[:reach].argmax())
            if campaign.is_limited:
                chosen = chosen[np.argsort(-gains[worst, chosen] / price[chosen], kind="stable")]
            if not chosen.size and excess[worst] > 0:
                order = np.argsort(-gains[worst] / price, kind="stable")
                order = order[gains[worst, order] > 1e-6 * self._structure.system.system_threshold]
                # Too few at a time, because they also lower each other's risk; but faster if that drags on.
                count = np.searchsorted(gains[worst, order].cumsum(), _CAUTION * excess[worst]) + 1
                chosen = order[: max(count, 2 ** (attempt // 6))]
            if not chosen.size:
                return
            campaign.inspect(chosen.tolist())

    @staticmethod
    def _at_a_limit(
        state: SystemState, campaign: _Campaign, with_waits: dict[int, SchedulingLimits], start: Schedule
    ) -> list[int]:
        """The members whose next chance of an inspection would come too late for a longest interval or a backstop."""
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
            _, excess, passing = self._over(state, year, following)
            if year in planned or at_a_limit or excess.max() > 0 or (passing & available).any():
                self._fill(state, campaign, following, min(max(year + look_ahead, following), structure.life))
                _, excess, passing = self._over(state, year, following)
            total_excess += float(np.maximum(excess, 0).sum())
            passed = passed | passing
        return Choice(state.years, total_excess, int(passed.sum()), schedule_cost(structure, state.years))
