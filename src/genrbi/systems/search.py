"""Choosing which hot spots to inspect in which year.

Several starting schedules are each topped up, year by year, until they hold the thresholds, and the cheapest
wins. That is a good schedule, not a proven optimum.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.systems import alone
from genrbi.systems.limited import LimitedSystem
from genrbi.systems.risk import Schedule, campaigns_of
from genrbi.systems.structure import Structure
from genrbi.systems.top_up import Choice, TopUp, Worth, worth_of_inspections

_CALENDARS = (1, 2, 3, 5, 8)
_LOOK_AHEADS = (1, 2, 4, 8, 200)
_BEYOND_REACH = 1.1


def _without_failed_risks(structure: Structure) -> Structure:
    """No inspection helps a hot spot that has failed, and its risk must not excuse the others from the threshold."""
    failed = [index for index, model in enumerate(structure.models) if model.has_failed]
    if not failed:
        return structure
    layout = structure.layout
    return replace(structure, layout=replace(layout, redundancy=layout.redundancy.with_sound(failed)))


class Groundwork:
    """What a search takes from each hot spot alone. It is the same at any correlation, with credit or without."""

    def __init__(self, structure: Structure) -> None:
        self._structure = _without_failed_risks(structure)

    def serves(self, other: Structure) -> bool:
        """Whether the same structure, after other results or at another correlation, has the same years open."""
        pairs = zip(self._structure.components, other.components, strict=True)
        return all(np.array_equal(own.limits[:2], others.limits[:2]) for own, others in pairs)

    @cached_property
    def worth(self) -> Worth:
        return worth_of_inspections(self._structure)

    @cached_property
    def ceiling(self) -> FloatArray:
        """The thresholds, [year − 1, limit]. Where nothing could hold one, it is a little over the best possible."""
        thresholds = self._structure.layout.thresholds
        lowest = alone.lowest_risk(self._structure)
        ceiling = np.where(lowest > thresholds, _BEYOND_REACH * lowest, thresholds)
        ceiling[: self._structure.first_year] = math.inf
        return ceiling

    @cached_property
    def starts(self) -> list[tuple[Schedule, int]]:
        """Schedules to start from, each with the years that a campaign should try to cover. The baseline is first."""
        structure = self._structure
        fixed = [component.forced_years for component in structure.components]
        ages = np.arange(1, structure.life + 1) - structure.now
        paying = alone.self_paying(structure, [ages % interval == 0 for interval in _CALENDARS])
        return [
            (alone.equal_shares(structure, self.ceiling), 1),
            *((fixed, years) for years in _LOOK_AHEADS),
            *((schedule, interval) for schedule, interval in zip(paying, _CALENDARS, strict=True) if schedule != fixed),
        ]


class Search:
    """The `baseline` is each hot spot planned alone to the same thresholds, in any year and at any effort.

    `stage` names the search where progress is shown, and `also` is one more schedule to start from.
    """

    def __init__(self, structure: Structure, groundwork: Groundwork, stage: str, also: Schedule | None = None) -> None:
        structure.steps.report(stage, 0, len(_LOOK_AHEADS) + len(_CALENDARS) + 1)
        structure = _without_failed_risks(structure)
        top_up = TopUp(structure, groundwork.ceiling, groundwork.worth)
        starts = [*groundwork.starts, *([(also, 1)] if also else [])]
        choices = [top_up(start, look_ahead) for start, look_ahead in structure.steps.through(stage, starts)]
        # Hot spots that are planned alone cannot see that they fail together, so that baseline needs topping up.
        self.baseline = choices[0].schedule if structure.layout.redundancy.counts_several_failures else starts[0][0]
        free = min(choices, key=lambda choice: (not choice.holds, len(choice.over_own_limits), choice.cost))
        if free.over_own_limits:
            # A top-up waits until a limit is about to be passed, which is too late for one that it then cannot hold.
            start, planned_alone = list(free.schedule), starts[0][0]
            for index in free.over_own_limits:
                start[index] = tuple(sorted({*start[index], *planned_alone[index]}))
            free = top_up(start, 1)
        self._limited = LimitedSystem(structure, top_up, free)

    def choice(self, limits: CampaignLimits) -> Choice:
        """The best schedule found within these limits."""
        return self._limited.choice(limits)


def topped_up(structure: Structure, schedule: Schedule, limits: CampaignLimits) -> Choice:
    """The schedule with whatever more it needs to hold this structure's thresholds, as far as there is room."""
    groundwork = Groundwork(structure)
    top_up = TopUp(_without_failed_risks(structure), groundwork.ceiling, groundwork.worth)
    if not limits.has_limits:
        return top_up(schedule, 1)
    span = range(structure.first_year, structure.life)
    capacities = limits.capacities(span, structure.commissioned_year)
    used = campaigns_of(schedule)
    wanted = campaigns_of(top_up(schedule, 1).schedule)
    spare = max((limits.max_campaigns or len(span)) - len(used), 0)
    more = sorted((year for year in span if year not in used), key=lambda year: year not in wanted)[:spare]
    return top_up(schedule, 1, {year: capacities[year] for year in (*used, *more)})
