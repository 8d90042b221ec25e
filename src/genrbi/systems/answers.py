"""The answer for a whole structure."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from genrbi._core.blas import one_blas_thread
from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info, warnings_of
from genrbi._core.types import FloatArray
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.models import ALTERNATIVE_CRACK_MODELS
from genrbi.planning.answers import Plan, make_plan
from genrbi.planning.costs import summed
from genrbi.planning.engine import TINY, failing_at_all
from genrbi.planning.policies import breach, first_year_over, given_plan
from genrbi.systems.information import MonitoringValue, inspection_value, monitoring_value
from genrbi.systems.members import Years
from genrbi.systems.modelling import Label
from genrbi.systems.results import Alone, Campaign, SystemCost, SystemPlan, Uncorrelated, Update
from genrbi.systems.risk import Outlook, Risk, Schedule, campaign_cost, campaigns_of, expected_cost, risk_of
from genrbi.systems.search import Choice, search, topped_up
from genrbi.systems.structure import OTHER_ENVIRONMENT, Structure, read_structure

_LIKELY = 0.5
_LEAST_CREDIBLE = 0.01


def _past_collapse(structure: Structure) -> FloatArray:
    """The probability of collapse in each year up to now. A hot spot counts only from its last inspection."""
    outlook = Outlook(structure, False)
    return outlook.system(outlook.failed(0, structure.now))


def _opened_now(structure: Structure) -> Structure:
    """An overdue structure is inspected now, whether or not this is a campaign year."""
    if not first_year_over(_past_collapse(structure), structure.system.system_threshold):
        return structure
    is_now = np.arange(1, structure.life + 1) == structure.now
    members = [
        member
        if member.fixed_years is not None
        else replace(member, open_years=member.open_years | (is_now & member.alone.open_years))
        for member in structure.members
    ]
    return replace(structure, members=members)


def _faults(structure: Structure, risk: Risk) -> Iterator[Notice]:
    threshold = structure.system.system_threshold
    start = structure.commissioned_year
    collapse = _past_collapse(structure)
    if first_year_over(collapse, threshold):
        worst = year_name(int(collapse.argmax()) + 1, start)
        message = f"Overdue: the probability of collapse was {collapse.max():.3g} in {worst}, over its threshold."
        yield danger("overdue", message)
    if risk.system.max() > threshold:
        fault = breach(risk.system, threshold, start)
        yield danger("system_not_met", f"{fault}. No schedule of these methods in the open years was found to hold it.")


def _own_faults(
    label: Label, threshold: float | None, years: Years, annual: FloatArray, past: FloatArray
) -> tuple[list[Notice], bool]:
    """Why a hot spot fails its own threshold and limits in this schedule, and whether it is overdue."""
    planner = label.planner
    start = planner.terms.commissioned_year
    if label.own_plan:
        judged = planner.with_years(years, label.own_plan.threshold, label.check)
        is_as_alone = list(years) == label.own_plan.branch.years
        faults = list(label.own_plan.faults if is_as_alone else judged.faults)
        is_overdue = bool(judged.overdue)
    else:
        faults = list(planner.overdue_faults(math.inf))
        is_overdue = bool(faults)
        faults += planner.gap_faults(years)
    # Beside its group, a hot spot may be worse off than alone.
    if threshold and not is_overdue and (first_over := first_year_over(past, threshold)):
        when = year_name(first_over, start)
        faults.insert(0, danger("overdue", f"Overdue: its own threshold of {threshold:.3g} was passed in {when}."))
        is_overdue = True
    is_said = label.own_plan and not label.own_plan.branch.meets(label.own_plan.threshold)
    if threshold and annual.max() > threshold and not is_said:
        faults.append(danger("threshold_not_met", f"{breach(annual, threshold, start)}."))
    return faults, is_overdue


def _plan(
    structure: Structure,
    index: int,
    years: Years,
    annual: FloatArray,
    past: FloatArray,
    system_meets: bool,
    database: str | None,
) -> tuple[Plan, FloatArray]:
    """One hot spot's plan, and its present costs: [event, year − 1]."""
    member = structure.members[index]
    label = structure.labels[index]
    terms = label.planner.terms
    echo = label.echo
    if terms.timeline and not structure.knows_current_year:
        terms = terms._replace(timeline=terms.timeline._replace(knows_current_year=False))
        echo = echo | {"current_year": None}
    belief = structure.belief[member.group]
    costs = np.einsum("qet,q->et", member.present_costs(years), member.given_survival(belief))
    own = member.threshold
    faults, is_overdue = _own_faults(label, own, years, annual, past)
    if not system_meets:
        faults.append(danger("system_not_met", "The structure does not meet its system threshold."))
    plan = make_plan(
        terms,
        list(years),
        faults + label.notices,
        inspection_times=list(map(float, years)),
        threshold=own,
        meets_threshold=not faults,
        method=label.generic.hot_spot.request.method if label.generic else "quadrature",
        adjusted=False,
        annual_failure_probability=annual.tolist(),
        expected_cost=summed(*costs.sum(axis=1).tolist()),
        hot_spot=echo,
        database=database,
        overdue=is_overdue if structure.knows_current_year or is_overdue else None,
        cracked=bool(label.planner.engines.weld.cracks) if terms.timeline else None,
        equivalent_fdf=label.equivalent_fdf(member.failing_at_all(belief, structure.now)) if terms.timeline else None,
        **label.planner.check_fields(label.check, years),
        **(label.generic.fracture_fields if label.generic else {}),
    )
    return plan, costs


def _cautions(structure: Structure, risk: Risk, cautious: Risk) -> Iterator[Notice]:
    """With many inspections, that all are clean is a lucky outcome, and a plan that counts on it must say so."""
    if cautious.system.max() > structure.system.system_threshold >= risk.system.max():
        chance = risk.probability_of_no_indication
        odds = f"That has a chance of {chance:.2g}" + (", so expect to inspect more" if chance < _LIKELY else "")
        yield caution(
            "future_credit",
            "After the first campaign this plan holds only while no inspection finds anything at any hot spot. "
            f"{odds}. Plan again with the results of each campaign. For a plan that does not count on the "
            "other hot spots' results, set future_credit to false.",
        )
    system = structure.system
    if system.failures_found == "within_year":
        message = (
            "Every failed member is taken to be found, and made good, within its year. That needs a yearly survey."
        )
        yield info("failures_found_within_year", message, field="failures_found")
    elif system.survey_interval_years:
        level = caution if structure.now >= system.survey_interval_years else info
        message = (
            f"A survey is taken to find every failed member in each year of service that is a multiple of "
            f"{system.survey_interval_years}, and any such survey in the past to have found none. Its cost is left out."
        )
        yield level("surveys_assumed", message, field="survey_interval_years")
    if risk.failed.sum(axis=1).max() > 0.1:
        message = "Over 0.1 failed members are expected in some year. Collapse after two failures is left out."
        yield caution("several_failures", message)
    elif len(structure.members) > 1:
        message = (
            "Failed members are counted one at a time. If two together are far worse than each alone, collapse is "
            "more likely than stated, and the more so the higher the correlation."
        )
        yield info("several_failures", message)


def _monitoring_cautions(monitoring: MonitoringValue | None) -> Iterator[Notice]:
    for outcome in monitoring.outcomes if monitoring else ():
        if not outcome.meets_threshold:
            yield caution(
                "monitoring_outcome_not_met",
                f"If monitoring shows {outcome.loading} loading (a chance of {outcome.probability:.2g}), no schedule "
                "found holds the system threshold. The value of monitoring leaves out the cost of further measures.",
            )


def _searched(structure: Structure) -> tuple[Structure, Choice, Schedule]:
    """Unless the caller says, credit is taken only where it is not a bet on next to impossible luck."""
    choice, baseline = search(structure)
    is_open = structure.system.future_credit is None and any(m.fixed_years is None for m in structure.members)
    if is_open and max(structure.correlations) > 0:
        chance = risk_of(structure, choice.schedule, True).probability_of_no_indication
        if chance < _LEAST_CREDIBLE:
            note = (
                f"Planned inspections count only for their own hot spots: that all of them find nothing has a chance "
                f"of {chance:.1g}. Real results do count for the others, so plan again after each campaign."
            )
            structure = replace(
                structure, credit=False, notices=[caution("no_future_credit", note), *structure.notices]
            )
            choice, baseline = search(structure)
    return structure, choice, baseline


def _alternatives(structure: Structure) -> list[str]:
    """The other crack models and S-N curves under which some hot spot asks for the schedule to hold."""
    crack_models = list(ALTERNATIVE_CRACK_MODELS) if any(label.is_robust for label in structure.labels) else []
    has_other_curve = any(label.echo.get("other_environment") for label in structure.labels)
    return [*crack_models, *[OTHER_ENVIRONMENT] * has_other_curve]


def _under_alternatives(
    structure: Structure, choice: Choice, read: Callable[[str], Structure]
) -> tuple[Choice, list[Notice]]:
    """Add what the schedule needs under each alternative. An inspection more never raises a risk."""
    schedule = choice.schedule
    notices = []
    for name in _alternatives(structure):
        field = OTHER_ENVIRONMENT if name == OTHER_ENVIRONMENT else "robust"
        what = "the other S-N curve" if name == OTHER_ENVIRONMENT else f"the alternative model {name}"
        try:
            alternative = replace(_opened_now(read(name)), credit=structure.credit)
        except InputError:
            message = f"A history rules out {what}, so the plan is not held to it."
            notices.append(caution("alternative_ruled_out", message, field=field))
            continue
        schedule = topped_up(alternative, schedule).schedule
        for fault in _faults(alternative, risk_of(alternative, schedule, structure.credit)):
            notices.append(replace(fault, message=f"Under {what}: {fault.message}", field=field))
    if schedule is choice.schedule:
        return choice, notices
    return replace(choice, schedule=schedule, cost=expected_cost(structure, schedule)), notices


def _uncorrelated(structure: Structure, schedule: Schedule) -> Uncorrelated:
    """`structure` is read with no correlation, and `schedule` is the one that was planned with it."""
    own, _ = search(structure)
    collapse = risk_of(structure, schedule, False).system
    return Uncorrelated(
        annual_system_failure_probability=collapse.tolist(),
        this_plan_holds=not any(_faults(structure, risk_of(structure, schedule, False))),
        inspections=sum(map(len, own.schedule)),
        expected_cost=own.cost,
        meets_threshold=not any(_faults(structure, risk_of(structure, own.schedule, False))),
    )


def _rests_on_correlation(uncorrelated: Uncorrelated, schedule: Schedule, threshold: float) -> Notice:
    peak = max(uncorrelated.annual_system_failure_probability) / threshold
    outcome = "meets the threshold" if uncorrelated.meets_threshold else "is overdue or does not meet the threshold"
    message = (
        f"This verdict rests on the correlation. At 0 this plan reaches {peak:.3g} times the system threshold, and the "
        f"plan made for 0 has {uncorrelated.inspections} inspections in place of {sum(map(len, schedule))}, "
        f"and {outcome}."
    )
    return caution("rests_on_correlation", message, field="correlation")


def _collapse_shares(structure: Structure, risk: Risk) -> list[float]:
    by_member = risk.failed.sum(axis=0) * [member.collapse_probability for member in structure.members]
    whole = by_member.sum() + structure.intact * (structure.life - structure.now)
    return list((by_member / max(whole, TINY)).tolist())


@one_blas_thread()
def plan_structure(catalogue: Catalogue | None, fields: Mapping[str, Any], on_step: Callable[[], None]) -> SystemPlan:
    structure = _opened_now(read_structure(catalogue, fields, on_step))
    system = structure.system
    database = catalogue.header.content_hash if catalogue and not structure.system.study else None
    structure, choice, baseline = _searched(structure)
    read_again = partial(read_structure, catalogue, fields, on_step)
    choice, of_alternatives = _under_alternatives(structure, choice, read_again)
    risk, cautious = (risk_of(structure, choice.schedule, credit) for credit in (structure.credit, False))
    past = Outlook(structure, False).annual(0, structure.now)
    faults = [*_faults(structure, risk)] or [each for each in of_alternatives if each.level == "danger"]
    planned = [
        _plan(structure, i, years, risk.annual[:, i], past[:, i], not faults, database)
        for i, years in enumerate(choice.schedule)
    ]
    doubts = [notice for notice in structure.notices if notice.level == "danger"]
    plans = [plan.with_notices(*doubts) for plan, _ in planned]
    costs = {
        kind: sum(getattr(plan.expected_cost, kind) for plan in plans) for kind in ("inspection", "repair", "failure")
    }
    baseline_cost = expected_cost(structure, baseline)
    updates = [
        Update(
            id=label.id,
            equivalent_fdf_alone=label.equivalent_fdf(failing_at_all(given_plan(member.alone, ()).annual)),
            equivalent_fdf=plan.equivalent_fdf,
        )
        for member, label, plan in zip(structure.members, structure.labels, plans, strict=True)
        if plan.equivalent_fdf is not None
    ]
    monitoring = monitoring_value(structure, system.monitoring, choice.schedule) if system.monitoring else None
    notices = [*faults, *_cautions(structure, risk, cautious), *_monitoring_cautions(monitoring), *structure.notices]
    notices += (each for each in of_alternatives if each.level != "danger")
    uncorrelated = None
    if max(structure.correlations) > 0:
        independent = read_structure(catalogue, {**fields, "correlation": 0, "group_correlations": {}}, on_step)
        uncorrelated = _uncorrelated(_opened_now(independent), choice.schedule)
        if not faults and not uncorrelated.this_plan_holds:
            notices.append(_rests_on_correlation(uncorrelated, choice.schedule, system.system_threshold))
    broken = sum(plan.meets_threshold is False for plan in plans)
    if broken and not faults:
        message = f"The system threshold is held, but {broken} of the hot spots are overdue or fail their own limits."
        notices.insert(0, danger("hot_spots_not_met", message))
    return SystemPlan(
        without_correlation=uncorrelated,
        failures_found=system.failures_found,
        collapse_shares=_collapse_shares(structure, risk),
        plans=plans,
        annual_system_failure_probability=risk.system.tolist(),
        meets_threshold=not faults,
        system_threshold=system.system_threshold,
        intact_collapse_probability=structure.intact,
        future_credit=structure.credit,
        without_future_credit=cautious.system.tolist(),
        probability_of_no_indication=risk.probability_of_no_indication,
        campaigns=[
            Campaign(year=year, hot_spots=indices, campaign_cost=structure.discounted(system.cost_campaign, year))
            for year, indices in campaigns_of(choice.schedule).items()
        ],
        expected_cost=SystemCost(
            **costs, campaigns=float(campaign_cost(structure, choice.schedule)), total=choice.cost
        ),
        alone=Alone(
            inspections=sum(map(len, baseline)),
            campaigns=len(campaigns_of(baseline)),
            expected_cost=baseline_cost,
            meets_threshold=bool(
                risk_of(structure, baseline, structure.credit).system.max() <= system.system_threshold
            ),
            saving=baseline_cost - choice.cost,
            saving_share=1 - choice.cost / baseline_cost if baseline_cost else None,
        ),
        updates=updates,
        dependent_inspection=inspection_value(structure, system.dependent_inspection)
        if system.dependent_inspection
        else None,
        monitoring=monitoring,
        database=database,
        warnings=warnings_of(notices),
        notices=notices,
        yearly_costs=[yearly for _, yearly in planned],
    )
