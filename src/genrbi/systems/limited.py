"""A structure's schedule within the limits on its campaigns.

The inspections of a schedule that holds are brought forward until they fit. That leaves more risk for later years, so
the schedule is topped up and fitted again. Where nothing fits, each year's room goes to what removes the most risk.
"""

import math
from collections.abc import Sequence
from functools import partial

from genrbi.planning.campaigns.demand import Demand, Years
from genrbi.planning.campaigns.fitting import Room, effort_by_year, fit, is_within
from genrbi.planning.campaigns.year_sets import Rank, best_years, short_moves, spread_out
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.planning.terms.limits import year_mask
from genrbi.systems.risk import Schedule
from genrbi.systems.structure import Structure
from genrbi.systems.top_up import Choice, TopUp

_ROUNDS = 5
_TRIALS_TIMES_COMPONENTS = 2400
_FEWEST_TRIALS = 8


class _Scheduled(Demand):
    """A component whose years in a schedule are its deadlines, beside those that its own findings and waits set."""

    def __init__(self, structure: Structure, index: int, years: Years) -> None:
        component, model = structure.components[index], structure.models[index]
        planner = model.planner
        engine_of = partial(planner.model.engine, model.rule)
        at_once = [structure.now] * component.is_overdue
        at_once += [wait.since + wait.years] if (wait := component.beside_a_failure) else []
        limits = structure.limits_of(component)._replace(forced=year_mask(at_once, structure.life))
        threshold = model.own_plan.verdict.threshold if model.own_plan else math.inf
        super().__init__(engine_of, limits, threshold, given_plan(engine_of(), years), 0)
        self._life = structure.life
        self._has_own_needs = bool(model.own_plan or limits.waits or self.forced)
        self.effort = model.effort
        self.consequence = float(structure.layout.redundancy.single[index])
        self.has_finding = planner.model.has_finding or bool(component.beside_a_failure)
        self.is_pinned = component.is_fixed

    def own_due(self, years: Years) -> Years:
        return super().due(years) if self._has_own_needs and not self.is_pinned else ()

    def due(self, years: Years) -> Years:
        deadline = self.own_years[len(years)] if len(years) < len(self.own_years) else self._life
        return tuple(sorted({*self.own_due(years), *range(deadline, self._life)}))


class LimitedSystem:
    """`free` is the best schedule with no limits."""

    def __init__(self, structure: Structure, top_up: TopUp, free: Choice) -> None:
        self._structure = structure
        self._top_up = top_up
        self._span = range(structure.first_year, structure.life)
        self._efforts = [model.effort for model in structure.models]
        # One look at a hot spot that has failed comes before the risk of collapse. More looks would not help it.
        self._forced = [
            component.forced_years[: 1 if model.has_failed and not component.is_fixed else None]
            for component, model in zip(structure.components, structure.models, strict=True)
        ]
        self._pinned_years = {
            year for component in structure.components if component.is_fixed for year in component.forced_years
        }
        self._demands: dict[tuple[int, Years], _Scheduled] = {}
        self._free = free
        self._choices: dict[tuple[str, int | None], Choice] = {}

    def choice(self, limits: CampaignLimits) -> Choice:
        """A limit that does not bind changes nothing."""
        key = repr(limits.campaign_capacity), limits.max_campaigns
        if key not in self._choices:
            start = self._free
            if limits.campaign_capacity is not None:
                start = self.choice(CampaignLimits.parse({"max_campaigns": limits.max_campaigns}))
            self._choices[key] = self._within(limits, start)
        return self._choices[key]

    def _demand(self, index: int, years: Years) -> _Scheduled:
        if (index, years) not in self._demands:
            self._demands[index, years] = _Scheduled(self._structure, index, years)
        return self._demands[index, years]

    def _fitted(self, schedule: Schedule, room: Room) -> Schedule:
        busy = [index for index, years in enumerate(schedule) if years]
        fitted = fit([self._demand(index, schedule[index]) for index in busy], room, self._structure.steps.on_step)
        by_index = dict(zip(busy, fitted, strict=True))
        return [by_index.get(index, ()) for index in range(len(schedule))]

    def _rank(self, choice: Choice) -> Rank:
        """Findings come first; then the risk of collapse over its threshold; then the hot spots' own limits."""
        pairs = enumerate(zip(self._free.schedule, choice.schedule, strict=True))
        planned = [(self._demand(index, free), years) for index, (free, years) in pairs if free]
        late = sum(bool(demand.own_due(years)) for demand, years in planned)
        unseen = sum(demand.has_a_finding_unseen(years) for demand, years in planned if demand.own_due(years))
        return unseen, choice.excess, late + len(choice.over_own_limits), choice.cost

    def _year_by_year(self, room: Room) -> Choice:
        return self._top_up(self._fitted(self._forced, room), 1, room)

    def _brought_forward(self, wanted: Schedule, room: Room) -> Choice:
        any_effort = {year: math.inf for year, capacity in room.items() if capacity}
        for _ in range(_ROUNDS):
            fitted = self._fitted(wanted, room)
            topped_up = self._top_up(fitted, 1, any_effort)
            wanted = topped_up.schedule
            if is_within(effort_by_year(self._efforts, wanted), room, None):
                return topped_up
        return self._top_up(fitted, 1, room)

    def _open_years(self, capacities: Room, most: int, effort: Room) -> Sequence[int]:
        pinned = self._pinned_years
        count = min(most, len(effort))
        busiest = sorted(effort, key=lambda year: (year not in pinned, -effort[year]))[:count]

        def rank(years: Years) -> Rank:
            if len(pinned.union(years)) > most:
                return (math.inf,)
            return self._rank(self._year_by_year({year: capacities[year] for year in (*years, *pinned)}))

        starts = [pinned, busiest, *spread_out(count, min(effort), self._span)]
        trials = max(_TRIALS_TIMES_COMPONENTS // len(self._efforts), _FEWEST_TRIALS)
        return sorted(pinned.union(best_years(rank, starts, short_moves, self._span, most, most_trials=trials)))

    def _within(self, limits: CampaignLimits, start: Choice) -> Choice:
        capacities = limits.capacities(self._span, self._structure.commissioned_year)
        effort = effort_by_year(self._efforts, start.schedule)
        if is_within(effort, capacities, limits.max_campaigns):
            return start
        years: Sequence[int] = self._span
        if limits.max_campaigns and limits.max_campaigns < len(self._span):
            years = self._open_years(capacities, max(limits.max_campaigns, len(self._pinned_years)), effort)
        room = {year: capacities[year] for year in years}
        as_late_as_can_be = self._year_by_year({year: math.inf for year in room if room[year]})
        if limits.campaign_capacity is None:
            return min(as_late_as_can_be, self._brought_forward(start.schedule, room), key=self._rank)
        seeds = (start.schedule, as_late_as_can_be.schedule)
        return min([self._year_by_year(room), *(self._brought_forward(seed, room) for seed in seeds)], key=self._rank)
