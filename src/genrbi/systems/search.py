"""Choosing which hot spots to inspect in which year.

Several starting schedules are each topped up, year by year, until they hold the thresholds, and the cheapest
wins. That is a good schedule, not a proven optimum.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.systems import alone
from genrbi.systems.limited import LimitedSystem
from genrbi.systems.risk import Schedule, campaigns_of
from genrbi.systems.structure import Structure
from genrbi.systems.top_up import Choice, TopUp

_CALENDARS = (1, 2, 3, 5, 8)
_LOOK_AHEADS = (1, 2, 4, 8, 200)
_BEYOND_REACH = 1.1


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


class Search:
    """The `baseline` is each hot spot planned alone to the same system threshold, in any year and at any effort.

    `also` is one more schedule to start from.
    """

    def __init__(self, structure: Structure, also: Schedule | None = None) -> None:
        structure = _without_failed_risks(structure)
        ceiling = _ceiling(structure)
        self.baseline = alone.equal_shares(structure, ceiling)
        top_up = TopUp(structure, ceiling)
        starts = itertools.chain(_starts(structure, self.baseline), [(also, 1)] if also else [])
        choices = (top_up(start, look_ahead) for start, look_ahead in starts)
        free = min(choices, key=lambda choice: (not choice.holds, choice.own_thresholds_passed, choice.cost))
        self._limited = LimitedSystem(structure, top_up, free)

    def choice(self, limits: CampaignLimits) -> Choice:
        """The best schedule found within these limits."""
        return self._limited.choice(limits)


def topped_up(structure: Structure, schedule: Schedule, limits: CampaignLimits) -> Choice:
    """The schedule with whatever more it needs to hold this structure's thresholds, as far as there is room."""
    structure = _without_failed_risks(structure)
    top_up = TopUp(structure, _ceiling(structure))
    if not limits.has_limits:
        return top_up(schedule, 1)
    span = range(structure.first_year, structure.life)
    capacities = limits.capacities(span, structure.commissioned_year)
    used = campaigns_of(schedule)
    wanted = campaigns_of(top_up(schedule, 1).schedule)
    spare = max((limits.max_campaigns or len(span)) - len(used), 0)
    more = sorted((year for year in span if year not in used), key=lambda year: year not in wanted)[:spare]
    return top_up(schedule, 1, {year: capacities[year] for year in (*used, *more)})
