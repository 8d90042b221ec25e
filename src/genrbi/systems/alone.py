"""Plans made for one hot spot at a time: the baseline, and starting points for the system's search.

Masks of years are [year − 1], and the `ceiling` on the probability of collapse is [year − 1, limit].
"""

import math
from collections.abc import Sequence

import numpy as np

from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.limits import never_due, no_year, years_of
from genrbi.planning.terms.years import Years
from genrbi.systems.components import Component
from genrbi.systems.state import SeveralFailures, system_failure_probability
from genrbi.systems.structure import Structure

_LADDER = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5)
_BISECTIONS = 10


def threshold_plans(component: Component, allowed: BoolArray) -> dict[Years, Branch]:
    """The different plans that a ladder of thresholds gives, from no inspection to the most."""
    plans: dict[Years, Branch] = {(): component.uninspected_alone}
    peak = plans[()].annual_pf.max()
    for threshold in _LADDER:
        if threshold < peak:
            branch = component.alone.follow(threshold, allowed, no_year(allowed.size), never_due(allowed.size))
            plans[tuple(branch.years)] = branch
    return plans


def self_paying(structure: Structure, calendars: Sequence[BoolArray]) -> list[list[Years]]:
    """For each calendar, each hot spot's cheapest plan in its years, with no regard to any threshold."""
    schedules: list[list[Years]] = [[] for _ in calendars]
    for component, model in zip(structure.components, structure.models, strict=True):
        structure.steps.on_step()
        is_free = not (component.is_fixed or model.is_plate)
        # Where all its failures cost less than the cheapest inspection, no inspection can pay.
        may_pay = is_free and component.cost_alone(component.uninspected_alone) > component.present_values[0, -1]
        allowed = structure.limits_of(component).allowed
        costs: dict[Years, float] = {}
        for calendar, schedule in zip(calendars, schedules, strict=True):
            plans = threshold_plans(component, allowed & calendar) if may_pay else {}
            costs |= {years: component.cost_alone(branch) for years, branch in plans.items() if years not in costs}
            schedule.append(tuple(sorted({*component.forced_years, *min(plans, key=costs.__getitem__, default=())})))
    return schedules


def _if_independent(structure: Structure, failed: Sequence[FloatArray]) -> FloatArray:
    """The probability of collapse, [year − 1, limit], from each hot spot's probability of being failed."""
    layout = structure.layout
    by_year = np.ascontiguousarray(np.transpose(failed))
    if layout.redundancy.is_additive:
        return layout.collapse(system_failure_probability(layout, by_year).by_group)
    several = SeveralFailures(layout, by_year[:, :, None].astype(np.float32), 0)
    return layout.collapse(several.outlook(structure.life, np.ones((len(layout.groups.names), 1))).by_group)


def lowest_risk(structure: Structure) -> FloatArray:
    """The probability of collapse with every hot spot inspected whenever it can be, each taken alone."""
    failed = []
    for component in structure.components:
        structure.steps.on_step()
        allowed, forced, *_ = structure.limits_of(component)
        failed.append(component.failed_alone(given_plan(component.alone, years_of(allowed | forced))))
    return _if_independent(structure, failed)


class _ThresholdPlans:
    """One hot spot's plan, and its probability of being failed, to any threshold."""

    def __init__(self, structure: Structure, component: Component) -> None:
        self._component = component
        own_years = component.demand.own_years if component.demand else ()
        # The waits are kept when a schedule is topped up, which can then put their inspections into its campaigns.
        self._limits = structure.limits_of(component)._replace(waits=()).forcing(own_years)
        resting = given_plan(component.alone, years_of(self._limits.forced))
        self._resting = tuple(resting.years), component.failed_alone(resting)
        self._peak = 0.0 if component.is_fixed else resting.annual_pf.max()

    def at(self, threshold: float) -> tuple[Years, FloatArray]:
        component = self._component
        threshold = min(threshold, component.threshold)
        if self._peak <= threshold:
            return self._resting
        branch = threshold_plan(component.alone, threshold, self._limits)
        return tuple(branch.years), component.failed_alone(branch)


def equal_shares(structure: Structure, ceiling: FloatArray) -> list[Years]:
    """Threshold plans that give every hot spot the same allowance of collapse risk: the largest that holds.

    Where only the groups have thresholds, each group has an allowance of its own.
    """
    layout = structure.layout
    group = layout.groups.number
    single = layout.redundancy.single.tolist()
    plans = [_ThresholdPlans(structure, component) for component in structure.components]

    def attempt(allowances: FloatArray) -> tuple[list[Years], BoolArray]:
        """`allowances` are [group], and so is whether they hold."""
        structure.steps.on_step()
        shares = (each / p if p else math.inf for each, p in zip(allowances[group].tolist(), single, strict=True))
        schedule, failed = zip(*map(_ThresholdPlans.at, plans, shares), strict=True)
        holds = np.asarray((_if_independent(structure, failed) <= ceiling).all(axis=0))
        return list(schedule), np.full(allowances.size, holds.all()) if layout.system.limits_the_sum else holds[1:]

    of_groups = layout.thresholds[1:] if layout.groups.is_fleet else np.full(len(layout.groups.names), math.inf)
    high = np.minimum(layout.thresholds[0], of_groups) - layout.intact
    best, has_held = attempt(high)
    lowest = high / len(plans) / 30 / (structure.system.surveys_every or structure.life)
    low = np.where(has_held, high, lowest)
    for _ in range(0 if has_held.all() else _BISECTIONS):
        middle = np.sqrt(low * high)
        schedule, holds = attempt(middle)
        best = [new if is_better else old for new, old, is_better in zip(schedule, best, holds[group], strict=True)]
        low, high, has_held = np.where(holds, middle, low), np.where(holds, high, middle), has_held | holds
    return best if has_held.all() else attempt(low)[0]
