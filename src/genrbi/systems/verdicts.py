"""The verdicts on a schedule: the structure's, and each hot spot's."""

import math
from dataclasses import replace

from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, danger
from genrbi._core.types import FloatArray
from genrbi.planning.decision.verdict import Verdict, breach_message, fault_notices
from genrbi.planning.reliability.probabilities import first_year_over
from genrbi.planning.terms.limits import year_mask
from genrbi.planning.terms.years import Years
from genrbi.systems.modelling import MemberModel
from genrbi.systems.risk import Risk, SystemState
from genrbi.systems.structure import Structure


def _past_collapse(structure: Structure) -> FloatArray:
    """The probability of collapse up to now: [year − 1]. A hot spot counts only from its last inspection."""
    state = SystemState(structure, False)
    return state.system(state.failed(0, structure.now))


def opened_now(structure: Structure) -> Structure:
    """An overdue structure is inspected now, whether or not this is a campaign year."""
    if not first_year_over(_past_collapse(structure), structure.system.system_threshold):
        return structure
    now = year_mask([structure.now], structure.life)
    members = []
    for member in structure.members:
        limits = member.limits._replace(allowed=member.limits.allowed | (now & member.alone.open_years))
        members.append(member if member.is_fixed else replace(member, limits=limits))
    return replace(structure, members=members)


def judged(structure: Structure, risk: Risk) -> tuple[Verdict, list[Notice]]:
    """The verdict on the probability of collapse, and a danger for each fact that fails it."""
    threshold = structure.system.system_threshold
    start = structure.commissioned_year
    past = _past_collapse(structure)
    first_over = first_year_over(risk.system, threshold)
    verdict = Verdict(threshold, float(risk.system.max()), first_year_over(past, threshold), first_over=first_over)
    faults = []
    if verdict.is_overdue:
        worst = year_name(int(past.argmax()) + 1, start)
        message = f"Overdue: the probability of collapse was {past.max():.3g} in {worst}, over its threshold."
        faults.append(danger("overdue", message))
    if verdict.is_breached:
        breach = breach_message(risk.system, threshold, start)
        faults.append(
            danger("system_not_met", f"{breach}. No schedule of these methods in the open years was found to hold it.")
        )
    return verdict, faults


def judged_in_its_group(
    model: MemberModel, years: Years, annual_pf: FloatArray, past_pf: FloatArray, of_structure: Verdict
) -> tuple[Verdict, list[Notice]]:
    """The verdict on one hot spot. Beside its group it may be worse off than alone, and it must hold in both ways."""
    planner = model.planner
    start = planner.settings.commissioned_year
    if own := model.own_plan:
        is_as_alone = list(years) == own.branch.years
        assessed = own if is_as_alone else planner.with_years(years, own.verdict.threshold, model.rule)
        alone, faults = assessed.verdict, list(assessed.faults)
    else:
        alone = planner.verdict(math.inf, 0.0, years)
        faults = fault_notices(alone, planner.model)
    threshold = model.threshold
    passed_in = alone.passed_in or first_year_over(past_pf, threshold)
    verdict = Verdict(threshold, float(annual_pf.max()), passed_in, alone.missed, rests_on=(alone, of_structure))
    verdict = verdict._replace(first_over=first_year_over(annual_pf, threshold))
    if passed_in and not alone.is_overdue:
        message = f"Overdue: its own threshold of {threshold:.3g} was passed in {year_name(passed_in, start)}."
        faults.insert(0, danger("overdue", message))
    if verdict.is_breached and not (own and own.verdict.is_breached and faults):
        faults.append(danger("threshold_not_met", f"{breach_message(annual_pf, threshold, start)}."))
    if not of_structure.meets_threshold:
        faults.append(danger("system_not_met", "The structure does not meet its system threshold."))
    return verdict, faults
