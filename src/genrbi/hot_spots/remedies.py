"""What would hold a plan that is not met. Each remedy changes the request, and is checked by planning with it."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from genrbi._core.calendar import of_service
from genrbi._core.errors import InputError
from genrbi._core.notices import warnings_of
from genrbi._core.numerics import TINY
from genrbi.hot_spots.replanning import Fields, PlanSource, Replanner
from genrbi.planning.decision.advice import Remedy, RemedyKind, remedies_sentence
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.planner import PlanWithCosts
from genrbi.planning.decision.verdict import Verdict, is_overdue_in_spite_of_inspection
from genrbi.planning.terms.settings import InspectionRule
from genrbi.planning.updating.hot_spot_model import HotSpotModel

_LEAST_PERCENT = 20
_USUAL_SLOPE = 10.0
_SECANT_TRIALS = 5
_SHORTER_LIVES_TRIED = 3


def checked(
    replanner: Replanner, kind: RemedyKind, value: str | float, changes: Fields, source: PlanSource | None = None
) -> Remedy | None:
    """The remedy, if the plan with these changes holds."""
    replanned = replanner.with_changes(changes, source)
    if replanned is None or not replanned.holds:
        return None
    plan = replanned.plan
    return Remedy(
        remedy=kind,
        value=value,
        inspection_years=plan.inspection_years,
        expected_cost=plan.expected_cost,
        changes=changes,
    )


def first_that_holds(remedies: Iterable[Remedy | None]) -> Remedy | None:
    return next(filter(None, remedies), None)


def repaired_now(replanner: Replanner, now: int) -> Iterator[tuple[str, Fields]]:
    """A weld's repair as its log would give it, and then one that also removes the cause."""
    entry = {"year": now, "outcome": "repaired"}
    yield "repaired", replanner.history_with([entry])
    yield "cause_removed", replanner.history_with([entry | {"cause_removed": True}])


def with_less_stress(fields: Mapping[str, Any], now: int, factor: float) -> Fields:
    """The load changes that multiply every stress range from now on by this factor."""
    start = fields.get("commissioned_year")
    by_year = {max(of_service(change["year"], start), 0): dict(change) for change in fields.get("load_changes") or ()}
    by_year.setdefault(now, {"year": now})
    stress = 1.0
    for year, change in sorted(by_year.items()):
        stress = change.get("stress_factor", stress)
        if year >= now:
            change["stress_factor"] = round(stress * factor, 6)
    return {"load_changes": [change for _, change in sorted(by_year.items())]}


def with_shorter_life(fields: Mapping[str, Any], life: int) -> Fields:
    """An FDF still refers to the life that it was given for."""
    changes: Fields = {"service_life_years": life}
    if fields.get("fdf"):
        changes["original_service_life_years"] = (
            fields.get("original_service_life_years") or fields["service_life_years"]
        )
    if (own_years := fields.get("inspection_years")) is not None:
        changes["inspection_years"] = [year for year in own_years if year < life]
        if methods := fields.get("inspection_methods"):
            changes["inspection_methods"] = [ndt for year, ndt in zip(own_years, methods, strict=True) if year < life]
    return changes


def _highest_holding_percent(excess_at: Callable[[int], float], excess_now: float) -> int | None:
    """The highest stress at which a peak over its threshold, the excess, is at most 1. It rises with the stress.

    The logarithm of the excess is nearly linear in that of the stress, so a secant finds it in about three trials.
    """
    holding, failing = _LEAST_PERCENT - 1, 100
    percent, log_excess, slope = 100, math.log(excess_now), _USUAL_SLOPE
    for trial in itertools.count():
        if failing - holding == 1:
            break
        guess = percent * math.exp(max(min(-log_excess / slope, 1), -1))
        guess = int(guess) if trial < _SECANT_TRIALS else (holding + failing) // 2
        guess = min(max(guess, holding + 1), failing - 1)
        log_excess_at_guess = math.log(max(excess_at(guess), TINY))
        slope = max((log_excess_at_guess - log_excess) / math.log(guess / percent), 1)
        percent, log_excess = guess, log_excess_at_guess
        holding, failing = (percent, failing) if log_excess <= 0 else (holding, percent)
    return holding if holding >= _LEAST_PERCENT else None


def stress_factors(excess_at: Callable[[float], float], excess_now: float) -> list[float]:
    """Those to try in turn. `excess_at` is the best that inspection could do, so a plan may need a little less."""
    try:
        highest = _highest_holding_percent(lambda percent: excess_at(percent / 100), excess_now)
    except InputError:
        return []
    return [(highest - less) / 100 for less in (0, 3, 10) if highest and highest - less >= _LEAST_PERCENT]


def _less_stress(replanner: Replanner, now: int, verdict: Verdict) -> Remedy | None:
    """The least reduction with which inspection can hold the threshold."""
    fields = replanner.fields
    last_that_held: dict[float, PlanSource] = {}

    def excess_at(factor: float) -> float:
        nonlocal last_that_held
        source = replanner.source(with_less_stress(fields, now, factor))
        planner = source.planner
        rules = (InspectionRule(ndt, planner.settings.repair_depths[0]) for ndt in planner.settings.methods)
        peak = min(planner.least_peak(rule, verdict.threshold, fields.get("inspection_years")) for rule in rules)
        if peak <= verdict.threshold:
            last_that_held = {factor: source}
        return peak / verdict.threshold

    factors = stress_factors(excess_at, verdict.peak / verdict.threshold)
    return first_that_holds(
        checked(
            replanner, "stress_factor", factor, with_less_stress(fields, now, factor), last_that_held.pop(factor, None)
        )
        for factor in factors
    )


def shorter_life(replanner: Replanner, plan: Plan) -> Remedy | None:
    """A backstop may ask for a look before the new end of service, so a few earlier ends are tried too."""
    longest = min(plan.holds_to_year or 0, replanner.fields["service_life_years"] - 1)
    lives = range(longest, plan.current_year or 0, -1)[:_SHORTER_LIVES_TRIED]
    return first_that_holds(
        checked(replanner, "service_life_years", life, with_shorter_life(replanner.fields, life)) for life in lives
    )


def weld_remedies(replanner: Replanner, plan: Plan, verdict: Verdict, methods: Iterable[str]) -> list[Remedy]:
    """`methods` are those worth trying in place of the weld's own."""
    now = plan.current_year or 0
    remedies = []
    if now:
        remedies.append(first_that_holds(checked(replanner, "repair", *each) for each in repaired_now(replanner, now)))
    for ndt in methods:
        changes = {"ndt": ndt} | {
            name: None for name in ("ndt_options", "inspection_methods") if name in replanner.fields
        }
        remedies.append(checked(replanner, "method", ndt, changes))
    if verdict.is_breached and not (verdict.has_failed or verdict.gap):  # Less stress lifts no backstop.
        remedies.append(_less_stress(replanner, now, verdict))
    if not verdict.holds_from_now:
        remedies.append(shorter_life(replanner, plan))
    return [remedy for remedy in remedies if remedy]


def needs_remedies(verdict: Verdict, model: HotSpotModel) -> bool:
    """What is only overdue needs none but its inspection, unless the last one could not hold it."""
    return not verdict.holds_from_now or is_overdue_in_spite_of_inspection(verdict, model)


def with_remedies(with_costs: PlanWithCosts, remedies: list[Remedy] | None) -> Plan:
    """The plan's first notices word its faults, and the last of those then says what would hold it."""
    plan, _, assessment = with_costs
    if remedies is None or assessment is None:
        return plan
    notices = list(plan.notices)
    if remedies or not assessment.verdict.holds_from_now:
        last = len(assessment.faults) - 1
        sentence = remedies_sentence(remedies, plan.hot_spot["commissioned_year"], assessment.verdict.holds_from_now)
        notices[last] = replace(notices[last], message=f"{notices[last].message} {sentence}")
    return replace(plan, remedies=remedies, notices=notices, warnings=warnings_of(notices))
