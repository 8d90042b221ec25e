"""What would hold a structure that is not met, and what to do with a result at one of its hot spots."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice
from genrbi._core.types import FloatArray
from genrbi.corrosion.planner import CorrosionPlanner
from genrbi.hot_spots.decision_table import no_later_than, with_table
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.remedies import first_that_holds, stress_factors, with_less_stress, with_shorter_life
from genrbi.hot_spots.replanning import Fields
from genrbi.hot_spots.scheduling import DEFAULT_THRESHOLD
from genrbi.planning.campaigns.enough import CROWDED_OUT, Enough, enough_limits, limit_notices
from genrbi.planning.campaigns.fitting import effort_by_year
from genrbi.planning.decision.advice import IfFound, Remedy, RemedyKind
from genrbi.planning.decision.expected_cost import ExpectedCost, summed
from genrbi.planning.decision.plan import Plan
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.planning.terms.limits import years_of
from genrbi.systems import alone
from genrbi.systems.choosing import NO_LIMITS, Chooser, Chosen
from genrbi.systems.modelling import ComponentModel
from genrbi.systems.request import System
from genrbi.systems.risk import Schedule, campaign_costs, campaigns_of, component_costs, risk_of, times_threshold
from genrbi.systems.structure import Structure, read_structure

_NO_WORSE = 1.1
_PRECISION = 0.03
_STRICTEST_OWN_THRESHOLD = 1e-6


class Shortage(NamedTuple):
    """Who is `crowded_out` by the limits on the campaigns. Limits that are `enough` are a remedy if `is_only_fault`."""

    is_only_fault: bool = False
    crowded_out: frozenset[int] = frozenset()
    enough: Enough | None = None
    notices: Sequence[Notice] = ()
    costs_with_enough: Sequence[FloatArray] = ()


def _cost_of(structure: Structure, schedule: Schedule) -> ExpectedCost:
    """With the campaigns among the inspections."""
    inspection, repair, failure = np.sum(component_costs(structure, schedule), axis=(0, 2)).tolist()
    return summed(inspection + sum(campaign_costs(structure, schedule).values()), repair, failure)


def _risk_over_threshold(chosen: Chosen) -> float:
    """The probability of collapse above its threshold, summed over the years."""
    return float((chosen.risk.collapse - chosen.structure.layout.thresholds).clip(min=0).sum())


def shortage_of(chooser: Chooser, chosen: Chosen) -> Shortage:
    """Against the schedule that the structure would have with no limits."""
    structure = chosen.structure
    limits = structure.system
    if not limits.has_limits:
        return Shortage()
    free = chosen if chosen.verdict.holds_from_now and not chosen.failing else chooser.chosen(NO_LIMITS)

    def is_worse(other: Chosen) -> bool:
        if free.verdict.holds_from_now or other.verdict.holds_from_now:
            return not other.verdict.holds_from_now
        return _risk_over_threshold(other) > _NO_WORSE * _risk_over_threshold(free)

    def trial(other_limits: CampaignLimits) -> Schedule | None:
        other = chooser.chosen(other_limits)
        return None if is_worse(other) or other.failing - free.failing else other.choice.schedule

    span = range(structure.first_year, structure.life)
    efforts = [model.effort for model in structure.models]
    crowded_out = chosen.failing - free.failing
    of_collapse = "cannot be held" if free.verdict.holds_from_now else "is higher than with no limits, which also fail"
    faults = [f"the probability of collapse {of_collapse}"] * is_worse(chosen)
    faults += [f"{len(crowded_out):,} of the hot spots cannot be inspected in time"] * bool(crowded_out)
    lowest = min(limits.capacities(span, structure.commissioned_year).values(), default=0)
    enough = enough_limits(limits, trial, efforts, lowest, _PRECISION) if faults else None
    effort = effort_by_year(efforts, chosen.choice.schedule)
    notices = limit_notices(limits, effort, span, structure.commissioned_year, ", and ".join(faults), enough)
    costs = component_costs(structure, enough.schedule) if enough and crowded_out else ()
    return Shortage(bool(enough) and free.verdict.holds_from_now, crowded_out, enough, list(notices), costs)


class _Replanner:
    """Plans a structure again from its hot spots as the answer gives them, each with its own changes."""

    def __init__(self, chooser: Chooser, fields: Mapping[str, Any], echoes: Sequence[Mapping[str, Any]]) -> None:
        self._chooser = chooser
        layout = chooser.structure.layout
        own = System.model_fields.keys() - {"overload", "hazard_slope", "monitoring", "dependent_inspection"}
        self._fields = {name: value for name, value in fields.items() if name in own}
        self._fields |= {"intact_collapse_probability": layout.intact, "combinations": layout.combinations_as_used}
        self._echoes = echoes

    def changes(self, of_one: Callable[[Mapping[str, Any]], Fields], only_welds: bool = True) -> list[Fields]:
        pairs = zip(self._echoes, self._chooser.structure.models, strict=True)
        return [{} if only_welds and model.is_plate else of_one(echo) for echo, model in pairs]

    def chooser(self, changes: Sequence[Fields]) -> Chooser:
        """An optimal repair depth stays as it was chosen."""
        generic, structure = self._chooser.generic, self._chooser.structure
        hot_spots = []
        for echo, model, own in zip(self._echoes, structure.models, changes, strict=True):
            depth = {"repair_depth_mm": model.echo["repair_depth_mm"]} if "repair_depth_mm" in model.echo else {}
            hot_spots.append({name: value for name, value in {**echo, **depth, **own}.items() if value is not None})
        fields = self._fields | {"hot_spots": hot_spots}
        return Chooser(generic, read_structure(generic, fields, structure.steps.on_step))

    def checked(self, kind: RemedyKind, value: str | float, changes: Sequence[Fields]) -> Remedy | None:
        try:
            chooser = self.chooser(changes)
        except InputError:
            return None
        chosen = chooser.chosen(chooser.structure.system)
        if not chosen.verdict.holds_from_now:
            return None
        return Remedy(
            remedy=kind,
            value=value,
            inspection_years=list(campaigns_of(chosen.choice.schedule)),
            expected_cost=_cost_of(chosen.structure, chosen.choice.schedule),
            changes={"hot_spots": list(changes)},
        )


def _lowest_risk(structure: Structure) -> FloatArray:
    """With every hot spot inspected whenever it can be. Failures that count together need their correlation."""
    if not structure.layout.redundancy.counts_several_failures:
        return alone.lowest_risk(structure)
    limits = map(structure.limits_of, structure.components)
    return risk_of(structure, [tuple(years_of(each.allowed | each.forced)) for each in limits], False).collapse


def _repaired_now(echo: Mapping[str, Any], model: ComponentModel, now: int) -> Fields:
    """The change that repairs a crack in place, or renews a plate whose allowance is used up."""
    if not (model.has_failed or model.planner.model.period.cracks):
        return {}
    entry = {"year": now, "renewed": True} if model.is_plate else {"year": now, "outcome": "repaired"}
    return {"history": [*(echo["history"] or ()), entry]}


def _of_the_structure(
    chooser: Chooser, chosen: Chosen, fields: Mapping[str, Any], echoes: Sequence[Mapping[str, Any]]
) -> Iterator[Remedy | None]:
    """Repairing every crack that is in place; less stress at every weld; a shorter life."""
    structure = chosen.structure
    now = structure.now
    replanner = _Replanner(chooser, fields, echoes)
    report = partial(structure.steps.report, "Looking for remedies")
    report(0, 3)
    repairs = [_repaired_now(echo, model, now) for echo, model in zip(echoes, structure.models, strict=True)]
    if any(repairs):
        yield replanner.checked("repair", "repaired", repairs)

    def less_stress(factor: float) -> list[Fields]:
        return replanner.changes(lambda echo: with_less_stress(echo, now, factor))

    def excess_at(factor: float) -> float:
        changed = replanner.chooser(less_stress(factor)).structure
        return times_threshold(changed, _lowest_risk(changed))

    report(1, 3)
    if not any(model.planner.model.failure for model in structure.models):
        factors = stress_factors(excess_at, max(times_threshold(structure, chosen.risk.collapse), _NO_WORSE))
        yield first_that_holds(replanner.checked("stress_factor", each, less_stress(each)) for each in factors)
    report(2, 3)
    if (life := chosen.verdict.holds_to(now, structure.life)) > now:
        shorter = replanner.changes(lambda echo: with_shorter_life(echo, life), only_welds=False)
        yield replanner.checked("service_life_years", life, shorter)
    report(3, 3)


def structure_remedies(
    chooser: Chooser, chosen: Chosen, shortage: Shortage, fields: Mapping[str, Any], echoes: Sequence[Mapping[str, Any]]
) -> list[Remedy] | None:
    """None for a structure that is met. One that is only overdue needs none but its inspections."""
    if shortage.is_only_fault and (enough := shortage.enough):
        return [enough.remedy(list(campaigns_of(enough.schedule)), _cost_of(chosen.structure, enough.schedule))]
    if chosen.verdict.meets_threshold:
        return None
    if chosen.verdict.holds_from_now or chosen.structure.system.study:
        return []
    return list(filter(None, _of_the_structure(chooser, chosen, fields, echoes)))


def table_in_a_system(
    source: HotSpotPlanner, years: list[int], ndt: str, repair_depth_mm: float, own_threshold: float | None, peak: float
) -> list[IfFound]:
    """After a finding a hot spot keeps a plan of its own: here, one that is no likelier to fail than this `peak`."""
    threshold = min(own_threshold or DEFAULT_THRESHOLD, max(peak, _STRICTEST_OWN_THRESHOLD))
    return no_later_than(source.if_found(years, [ndt], repair_depth_mm, threshold), next(iter(years[1:]), None))


def advised(plan: Plan, chosen: Chosen, index: int, shortage: Shortage) -> Plan:
    """A hot spot's own remedies are those of its own limits. What fails only with the structure has the structure's."""
    model = chosen.structure.models[index]
    source, own = model.source, model.own_plan
    if index in shortage.crowded_out:
        plan = plan.with_notices(CROWDED_OUT)
        if enough := shortage.enough:
            years = enough.schedule[index]
            cost = summed(*shortage.costs_with_enough[index].sum(axis=1).tolist())
            plan = replace(plan, remedies=[enough.remedy(list(years), cost)])
    elif source and index in chosen.failing and (own or plan.threshold):
        by_itself = source.answer(own or model.planner.at_threshold(model.threshold, model.rule))
        plan = replace(plan, remedies=source.remedies(by_itself))
    if plan.meets_threshold is False and plan.remedies is None:
        plan = replace(plan, remedies=[])
    if isinstance(source, CorrosionPlanner) and source.request.decision_table:
        plan = with_table(plan, source.if_found(plan.inspection_years))
    elif isinstance(source, HotSpotPlanner) and source.request.decision_table:
        peak = max(plan.annual_failure_probability)
        plan = with_table(plan, table_in_a_system(source, plan.inspection_years, *model.rule, plan.threshold, peak))
    return plan
