"""Choosing which hot spots to inspect in which year.

Several starting schedules are each topped up, year by year, until they hold the thresholds, and the cheapest
wins. That is a good schedule, not a proven optimum.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from genrbi._core.numerics import TINY
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.terms.limits import years_of
from genrbi.systems import alone
from genrbi.systems.risk import Schedule, SystemState, campaigns_of, schedule_cost
from genrbi.systems.structure import Structure

_CALENDARS = (1, 2, 3, 5, 8)
_LOOK_AHEADS = (1, 2, 4, 8, 200)
_BEYOND_REACH = 1.1
_CAUTION = 0.6


@dataclass(frozen=True, eq=False)
class Choice:
    schedule: Schedule
    holds: bool
    own_thresholds_passed: int
    cost: float


class _TopUp:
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

    def _campaign(
        self, state: SystemState, year: int, must_reach: int, wish_to_reach: int, available: BoolArray
    ) -> None:
        for attempt in range(available.size):
            failed, excess, passing = self._over(state, year, wish_to_reach)
            gains = failed * (self._removed * available)
            # Years that no campaign now could reach are left to a later one.
            hopeless = np.flatnonzero(excess > gains.sum(axis=1))
            reach = max(hopeless[0] if hopeless.size else excess.size, must_reach - year)
            chosen = np.flatnonzero(passing & available)
            worst = int(excess[:reach].argmax())
            if not chosen.size and excess[worst] > 0:
                order = np.argsort(-gains[worst] / self._price, kind="stable")
                order = order[gains[worst, order] > 1e-6 * self._structure.system.system_threshold]
                # Too few at a time, because they also lower each other's risk; but faster if that drags on.
                count = np.searchsorted(gains[worst, order].cumsum(), _CAUTION * excess[worst]) + 1
                chosen = order[: max(count, 2 ** (attempt // 6))]
            if not chosen.size:
                return
            state.inspect(year, chosen.tolist())
            available[chosen] = False

    def _at_a_limit(self, state: SystemState, year: int, available: BoolArray, start: Schedule) -> list[int]:
        """The members whose next chance of an inspection would come too late for a longest interval or a backstop."""
        chosen = []
        for index, limits in self._with_waits.items():
            planned = [*state.years[index], *(each for each in start[index] if each > year)]
            if available[index] and limits.cannot_wait(year, planned):
                chosen.append(index)
        return chosen

    def __call__(self, start: Schedule, look_ahead: int) -> Choice:
        structure = self._structure
        planned = campaigns_of(start)
        state = SystemState(structure, structure.credit)
        holds = True
        passed = np.zeros(len(start), bool)
        chances = sorted({*years_of(np.asarray(self._allowed.any(axis=1))), *planned, structure.now})
        for year, following in zip(chances, [*chances[1:], structure.life], strict=True):
            state.inspect(year, planned.get(year, ()))
            available = self._allowed[year - 1].copy() if year else np.zeros(len(start), bool)
            available[planned.get(year, [])] = False
            at_interval = self._at_a_limit(state, year, available, start)
            state.inspect(year, at_interval)
            available[at_interval] = False
            _, excess, passing = self._over(state, year, following)
            if year in planned or at_interval or excess.max() > 0 or (passing & available).any():
                self._campaign(
                    state, year, following, min(max(year + look_ahead, following), structure.life), available
                )
                _, excess, passing = self._over(state, year, following)
            holds = holds and bool(excess.max() <= 0)
            passed = passed | passing
        return Choice(state.years, holds, int(passed.sum()), schedule_cost(structure, state.years))


def _starts(structure: Structure, baseline: Schedule) -> Iterator[tuple[Schedule, int]]:
    """Schedules to start from, each with the years that a campaign should try to cover."""
    yield baseline, 1
    fixed = [member.forced_years for member in structure.members]
    ages = np.arange(1, structure.life + 1) - structure.now
    for years in _LOOK_AHEADS:
        yield fixed, years
    for interval in _CALENDARS:
        if (paying := alone.self_paying(structure, ages % interval == 0)) != fixed:
            yield paying, interval


def _ceiling(structure: Structure) -> FloatArray:
    """The threshold, [year − 1]. Where nothing could hold it, it is a little over the best possible."""
    threshold = structure.system.system_threshold
    lowest = alone.lowest_risk(structure)
    ceiling = np.where(lowest > threshold, _BEYOND_REACH * lowest, threshold)
    ceiling[: structure.first_year] = math.inf
    return ceiling


def _without_failed_risks(structure: Structure) -> Structure:
    """No inspection helps a member that has failed, and its risk must not excuse the others from the threshold."""
    has_failed = [model.planner.model.own.has_failed for model in structure.models]
    if not any(has_failed):
        return structure
    pairs = zip(structure.members, has_failed, strict=True)
    return replace(structure, members=[replace(m, collapse_probability=0) if failed else m for m, failed in pairs])


def search(structure: Structure, also: Schedule | None = None) -> tuple[Choice, Schedule]:
    """The best schedule found, and the baseline: each hot spot planned alone to the same system threshold.

    `also` is one more schedule to start from.
    """
    structure = _without_failed_risks(structure)
    ceiling = _ceiling(structure)
    baseline = alone.equal_shares(structure, ceiling)
    top_up = _TopUp(structure, ceiling)
    starts = itertools.chain(_starts(structure, baseline), [(also, 1)] if also else [])
    choices = (top_up(start, look_ahead) for start, look_ahead in starts)
    return min(choices, key=lambda choice: (not choice.holds, choice.own_thresholds_passed, choice.cost)), baseline


def topped_up(structure: Structure, schedule: Schedule) -> Choice:
    """The schedule with whatever more it needs to hold this structure's thresholds."""
    structure = _without_failed_risks(structure)
    return _TopUp(structure, _ceiling(structure))(schedule, 1)
