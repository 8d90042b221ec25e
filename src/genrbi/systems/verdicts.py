"""The verdicts on a schedule: the structure's, each group's, and each hot spot's."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.errors import echo, first_named
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray
from genrbi.planning.decision.verdict import Verdict, breach_message, fault_notices
from genrbi.planning.reliability.probabilities import first_year_over
from genrbi.planning.terms.limits import Gap, LongestWait, year_mask, years_of
from genrbi.planning.terms.years import Years
from genrbi.systems.components import Component
from genrbi.systems.modelling import ComponentModel
from genrbi.systems.risk import Risk
from genrbi.systems.state import SystemState
from genrbi.systems.structure import Structure


class Past(NamedTuple):
    """The years up to now, given every result. A hot spot counts only from its last inspection.

    `collapse` is [year − 1, limit] and `annual` is [year − 1, hot spot]. `next_year` is the latter's next row, if
    nothing is done now.
    """

    collapse: FloatArray
    annual: FloatArray
    next_year: FloatArray


def past_of(structure: Structure) -> Past:
    state = SystemState(structure, False, start=0)
    now = structure.now
    collapse = structure.layout.collapse(state.outlook(0, now).by_group)
    return Past(collapse, state.annual(0, now), state.annual(now, now + 1)[0])


def _first_chance(component: Component) -> int | None:
    """The current year, whatever the campaigns; or next year, if it has only just been looked at."""
    return min(years_of(component.alone.open_years[:-1]), default=None)


def _inspected_at_once(component: Component, model: ComponentModel) -> Component:
    year = _first_chance(component)
    if component.is_fixed or model.has_failed or year is None:
        return component
    return replace(component, limits=component.limits.forcing([year]))


def _beside_failures(structure: Structure) -> dict[int, LongestWait]:
    """Shed load may have cracked a failed member's partners. A repair ends that load, but does not clear them."""
    models = structure.models
    waits = {}
    for failed, model in enumerate(models):
        if not (model.has_failed or model.last_found_through):
            continue
        name = repr(echo(model.id)) if model.id is not None else f"hot_spots[{failed}]"
        reason = f"It has carried the load of a failed member, at {name}, and is to be inspected at once."
        if model.has_failed:
            reason += " The rest of the schedule counts on that repair. If the repair must wait, give a load change."
        for index in structure.layout.redundancy.backing_up(failed):
            is_cleared = not model.has_failed and models[index].planner.model.last_inspected >= model.last_found_through
            year = _first_chance(structure.components[index])
            if year is not None and not (is_cleared or models[index].has_failed):
                waits[index] = LongestWait(structure.now, year - structure.now, False, reason)
    return waits


def opened_now(structure: Structure, past: Past) -> Structure:
    """What is overdue is inspected now, whether or not this is a campaign year. So is what backs up a failed member."""
    layout = structure.layout
    is_over = np.asarray((past.collapse > layout.thresholds).any(axis=0))
    beside_failures = _beside_failures(structure)
    components = []
    for index, (component, model) in enumerate(zip(structure.components, structure.models, strict=True)):
        if structure.now and component.alone.open_years[structure.now - 1]:
            now = year_mask([structure.now], structure.life)
            if model.own_plan is None and first_year_over(past.annual[:, index], component.threshold):
                component = _inspected_at_once(replace(component, is_overdue=True), model)
            if not component.is_fixed and is_over[layout.limits_on(component.group)].any():
                component = replace(component, limits=component.limits._replace(allowed=component.limits.allowed | now))
        if index in beside_failures:
            component = _inspected_at_once(replace(component, beside_a_failure=beside_failures[index]), model)
        components.append(component)
    return replace(structure, components=components)


def _faults(verdict: Verdict, past: FloatArray, to_come: FloatArray, start: int | None) -> tuple[str, str]:
    """The words for a probability of collapse that is overdue, and for one that will pass its threshold; or ""."""
    overdue = breach = ""
    if verdict.is_overdue:
        worst = year_name(int(past.argmax()) + 1, start)
        overdue = f"Overdue: the probability of collapse was {past.max():.3g} in {worst}, over its threshold."
    if verdict.is_breached:
        breach = breach_message(to_come, verdict.threshold, start)
        breach += ". No schedule of these methods, with the years that are open or given, was found to hold it."
    return overdue, breach


def judged(structure: Structure, past: Past, risk: Risk) -> tuple[list[Verdict], list[Notice]]:
    """The verdict on each of the `Layout.thresholds`, and a danger for each kind of fact that fails any."""
    start = structure.commissioned_year
    verdicts = []
    words = []
    for threshold, so_far, to_come in zip(structure.layout.thresholds, past.collapse.T, risk.collapse.T, strict=True):
        verdict = Verdict(float(threshold), float(to_come.max()), first_year_over(so_far, threshold))
        verdicts.append(verdict._replace(first_over=first_year_over(to_come, threshold)))
        words.append(_faults(verdicts[-1], so_far, to_come, start))
    names = [repr(echo(name)) for name in structure.layout.groups.names]
    faults = []
    for code, (of_the_whole, *of_groups) in zip(("overdue", "system_not_met"), zip(*words, strict=True), strict=True):
        faults += [danger(code, of_the_whole)] if of_the_whole else []
        if failing := [group for group, message in enumerate(of_groups) if message]:
            worst, *others = sorted(failing, key=lambda group: verdicts[1 + group].threshold - verdicts[1 + group].peak)
            more = f" So it is for {first_named([names[group] for group in others])}." * bool(others)
            faults.append(danger(code, f"Group {names[worst]}: {of_groups[worst]}{more}", field="group_threshold"))
    return verdicts, faults


def of_the_whole(verdicts: Sequence[Verdict]) -> Verdict:
    """The structure holds only if each of its groups does."""
    whole, *of_groups = verdicts
    return whole._replace(rests_on=(*whole.rests_on, *of_groups))


def judged_in_its_group(
    model: ComponentModel,
    component: Component,
    years: Years,
    annual_pf: FloatArray,
    past_pf: FloatArray,
    of_collapse: Sequence[Verdict],
) -> tuple[Verdict, list[Notice]]:
    """The verdict on one hot spot. Beside its group it may be worse off than alone, and it must hold in both ways.

    It also rests on the verdicts `of_collapse` of the structure, and in a fleet of its own group.
    """
    planner = model.planner
    start = planner.settings.commissioned_year
    if own := model.own_plan:
        is_as_alone = list(years) == own.branch.years
        assessed = own if is_as_alone else planner.with_years(years, own.verdict.threshold, model.rule)
        alone, faults = assessed.verdict, list(assessed.faults)
    else:
        alone = planner.verdict(math.inf, 0.0, years)
        faults = fault_notices(alone, planner.model)
    remarks = []
    if wait := component.beside_a_failure:
        gap = Gap(wait.since, min(years, default=planner.settings.service_life_years), wait)
        if gap.end > gap.due:
            alone = alone._replace(gap=gap)
            late = f"{wait.working} The years that are given, or the limits on the campaigns, put that off."
            faults.insert(0, danger("beside_a_failed_member", late, field="bay"))
        else:
            remarks.append(caution("beside_a_failed_member", wait.working, field="bay"))
    threshold = model.threshold
    if model.is_plate:  # Its group tells nothing of it.
        verdict = alone._replace(rests_on=(alone, *of_collapse))
    else:
        passed_in = alone.passed_in or first_year_over(past_pf, threshold)
        verdict = Verdict(threshold, float(annual_pf.max()), passed_in, alone.missed, rests_on=(alone, *of_collapse))
        verdict = verdict._replace(first_over=first_year_over(annual_pf, threshold))
        if passed_in and not alone.is_overdue:
            message = f"Overdue: its own threshold of {threshold:.3g} was passed in {year_name(passed_in, start)}."
            faults.insert(0, danger("overdue", message))
        if verdict.is_breached and not (own and own.verdict.is_breached and faults):
            faults.append(danger("threshold_not_met", f"{breach_message(annual_pf, threshold, start)}."))
    of_structure, *of_group = of_collapse
    if not of_structure.meets_threshold:
        faults.append(danger("system_not_met", "The structure does not meet its system threshold."))
    elif of_group and not of_group[0].meets_threshold:
        faults.append(danger("system_not_met", "Its group does not meet its threshold on collapse."))
    needed = [*model.kept_years, *[component.now] * component.is_overdue]
    if component.is_fixed and needed and min(years, default=math.inf) > min(needed):
        message = "The given years inspect this hot spot later than its history or its own threshold asks."
        faults.append(danger("follow_up_late", message, field="inspection_years"))
    return verdict, faults + remarks
