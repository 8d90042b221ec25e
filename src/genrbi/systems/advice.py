"""What would hold a structure that is not met, and what to do with a result at one of its hot spots."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice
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
from genrbi.systems import alone
from genrbi.systems.choosing import NO_LIMITS, Chooser, Chosen
from genrbi.systems.modelling import MemberModel
from genrbi.systems.request import System
from genrbi.systems.risk import Schedule, campaign_cost, campaigns_of, member_costs
from genrbi.systems.structure import Structure

_NO_WORSE = 1.1
_PRECISION = 0.03
_STRICTEST_OWN_THRESHOLD = 1e-6


class Shortage(NamedTuple):
    """Who is `crowded_out` by the limits on the campaigns. Limits that are `enough` are a remedy if `is_only_fault`."""

    is_only_fault: bool = False
    crowded_out: frozenset[int] = frozenset()
    enough: Enough | None = None
    notices: Sequence[Notice] = ()


def _cost_of(structure: Structure, schedule: Schedule) -> ExpectedCost:
    """With the campaigns among the inspections."""
    by_member = (member_costs(structure, index, years).sum(axis=1) for index, years in enumerate(schedule))
    inspection, repair, failure = map(float, map(sum, zip(*by_member, strict=True)))
    return summed(inspection + campaign_cost(structure, schedule), repair, failure)


def _risk_over_threshold(chosen: Chosen) -> float:
    """The probability of collapse above its threshold, summed over the years."""
    return float((chosen.risk.system - chosen.verdict.threshold).clip(min=0).sum())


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
    return Shortage(bool(enough) and free.verdict.holds_from_now, crowded_out, enough, list(notices))


class _Replanner:
    """Plans a structure again from its hot spots as the answer gives them, each with its own changes."""

    def __init__(self, chooser: Chooser, structure: Structure) -> None:
        self._chooser = chooser
        own = System.model_fields.keys() - {"overload", "monitoring", "dependent_inspection"}
        self._fields = {name: value for name, value in chooser.fields.items() if name in own}
        self._fields["intact_collapse_probability"] = structure.intact
        self._echoes = [model.echo for model in structure.models]

    def changes(self, of_one: Callable[[Mapping[str, Any]], Fields]) -> list[Fields]:
        return [of_one(echo) for echo in self._echoes]

    def chooser(self, changes: Sequence[Fields]) -> Chooser:
        changed = (echo | own for echo, own in zip(self._echoes, changes, strict=True))
        hot_spots = [{name: value for name, value in each.items() if value is not None} for each in changed]
        return Chooser(self._chooser.generic, self._fields | {"hot_spots": hot_spots}, self._chooser.structure.on_step)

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


def _of_the_structure(chooser: Chooser, chosen: Chosen) -> Iterator[Remedy | None]:
    """Repairing every crack that is in place; less stress at every hot spot; a shorter life."""
    structure, verdict = chosen.structure, chosen.verdict
    now = structure.now
    replanner = _Replanner(chooser, structure)
    weld_models = [model.planner.model for model in structure.models]
    if any(model.period.cracks for model in weld_models):
        repaired = {"year": now, "outcome": "repaired"}
        repairs = replanner.changes(lambda echo: {"history": [*(echo["history"] or ()), repaired]})
        changes = [own if model.period.cracks else {} for own, model in zip(repairs, weld_models, strict=True)]
        yield replanner.checked("repair", "repaired", changes)

    def less_stress(factor: float) -> list[Fields]:
        return replanner.changes(lambda echo: with_less_stress(echo, now, factor))

    def excess_at(factor: float) -> float:
        return float(alone.lowest_risk(replanner.chooser(less_stress(factor)).structure).max()) / verdict.threshold

    if not any(model.failure for model in weld_models):
        factors = stress_factors(excess_at, max(verdict.peak / verdict.threshold, _NO_WORSE))
        yield first_that_holds(replanner.checked("stress_factor", each, less_stress(each)) for each in factors)
    if (life := verdict.holds_to(now, structure.life)) > now:
        yield replanner.checked(
            "service_life_years", life, replanner.changes(lambda echo: with_shorter_life(echo, life))
        )


def structure_remedies(chooser: Chooser, chosen: Chosen, shortage: Shortage) -> list[Remedy] | None:
    """None for a structure that is met. One that is only overdue needs none but its inspections."""
    if shortage.is_only_fault and (enough := shortage.enough):
        return [enough.remedy(list(campaigns_of(enough.schedule)), _cost_of(chosen.structure, enough.schedule))]
    if chosen.verdict.meets_threshold:
        return None
    if chosen.verdict.holds_from_now or chosen.structure.system.study:
        return []
    return list(filter(None, _of_the_structure(chooser, chosen)))


def member_table(
    source: HotSpotPlanner, years: list[int], ndt: str, repair_depth_mm: float, own_threshold: float | None, peak: float
) -> list[IfFound]:
    """After a finding a hot spot keeps a plan of its own: here, one that is no likelier to fail than this `peak`."""
    threshold = min(own_threshold or DEFAULT_THRESHOLD, max(peak, _STRICTEST_OWN_THRESHOLD))
    return no_later_than(source.if_found(years, [ndt], repair_depth_mm, threshold), next(iter(years[1:]), None))


def advised(plan: Plan, model: MemberModel, chosen: Chosen, index: int, shortage: Shortage) -> Plan:
    """A hot spot's own remedies are those of its own limits. What fails only with the structure has the structure's."""
    source, own = model.from_database, model.own_plan
    if index in shortage.crowded_out:
        plan = plan.with_notices(CROWDED_OUT)
        if enough := shortage.enough:
            years = enough.schedule[index]
            cost = summed(*member_costs(chosen.structure, index, years).sum(axis=1).tolist())
            plan = replace(plan, remedies=[enough.remedy(list(years), cost)])
    elif source and index in chosen.failing and (own or plan.threshold):
        by_itself = source.answer(own or model.planner.at_threshold(model.threshold, model.rule))
        plan = replace(plan, remedies=source.remedies(by_itself))
    if plan.meets_threshold is False and plan.remedies is None:
        plan = replace(plan, remedies=[])
    if source and source.request.decision_table:
        peak = max(plan.annual_failure_probability)
        plan = with_table(plan, member_table(source, plan.inspection_years, *model.rule, plan.threshold, peak))
    return plan
