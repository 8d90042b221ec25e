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
from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.models import ALTERNATIVE_CRACK_MODELS
from genrbi.planning.decision.expected_cost import summed
from genrbi.planning.decision.plan import Plan, make_plan
from genrbi.planning.decision.verdict import Verdict, breach_message, fault_notices
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.reliability.probabilities import cumulative_failure_probability, first_year_over
from genrbi.planning.terms.limits import year_mask
from genrbi.planning.terms.years import Years
from genrbi.systems.information import MonitoringValue, inspection_value, monitoring_value
from genrbi.systems.modelling import MemberModel
from genrbi.systems.results import Alone, Campaign, SystemCost, SystemPlan, Uncorrelated, Update
from genrbi.systems.risk import Risk, Schedule, SystemState, campaign_cost, campaigns_of, risk_of, schedule_cost
from genrbi.systems.search import Choice, search, topped_up
from genrbi.systems.structure import OTHER_ENVIRONMENT, Structure, read_structure

_LIKELY = 0.5
_LEAST_CREDIBLE = 0.01


def _past_collapse(structure: Structure) -> FloatArray:
    """The probability of collapse up to now: [year − 1]. A hot spot counts only from its last inspection."""
    state = SystemState(structure, False)
    return state.system(state.failed(0, structure.now))


def _opened_now(structure: Structure) -> Structure:
    """An overdue structure is inspected now, whether or not this is a campaign year."""
    if not first_year_over(_past_collapse(structure), structure.system.system_threshold):
        return structure
    now = year_mask([structure.now], structure.life)
    members = []
    for member in structure.members:
        limits = member.limits._replace(allowed=member.limits.allowed | (now & member.alone.open_years))
        members.append(member if member.is_fixed else replace(member, limits=limits))
    return replace(structure, members=members)


def _judged(structure: Structure, risk: Risk) -> tuple[Verdict, list[Notice]]:
    """The verdict on the probability of collapse, and a danger for each fact that fails it."""
    threshold = structure.system.system_threshold
    start = structure.commissioned_year
    past = _past_collapse(structure)
    verdict = Verdict(threshold, float(risk.system.max()), passed_in=first_year_over(past, threshold))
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


def _judged_in_its_group(
    model: MemberModel, years: Years, annual_pf: FloatArray, past_pf: FloatArray, of_structure: Verdict
) -> tuple[Verdict, list[Notice]]:
    """The verdict on one hot spot. Beside its group it may be worse off than alone, and it must hold in both ways."""
    planner = model.planner
    start = planner.settings.commissioned_year
    if own := model.own_plan:
        is_as_alone = list(years) == own.branch.years
        judged = own if is_as_alone else planner.with_years(years, own.verdict.threshold, model.rule)
        alone, faults = judged.verdict, list(judged.faults)
    else:
        alone = planner.verdict(math.inf, 0.0, years)
        faults = fault_notices(alone, planner.model)
    threshold = model.threshold
    passed_in = alone.passed_in or first_year_over(past_pf, threshold)
    verdict = Verdict(threshold, float(annual_pf.max()), passed_in, alone.missed, rests_on=(alone, of_structure))
    if passed_in and not alone.is_overdue:
        message = f"Overdue: its own threshold of {threshold:.3g} was passed in {year_name(passed_in, start)}."
        faults.insert(0, danger("overdue", message))
    if verdict.is_breached and not (own and own.verdict.is_breached and faults):
        faults.append(danger("threshold_not_met", f"{breach_message(annual_pf, threshold, start)}."))
    if not of_structure.meets_threshold:
        faults.append(danger("system_not_met", "The structure does not meet its system threshold."))
    return verdict, faults


def _plan(
    structure: Structure, index: int, years: Years, judged: tuple[Verdict, list[Notice]], **fields: Any
) -> tuple[Plan, FloatArray]:
    """One hot spot's plan, and its present costs: [event, year − 1]."""
    member = structure.members[index]
    model = structure.models[index]
    settings = model.planner.settings
    echo = model.echo
    belief = structure.belief[member.group]
    costs = np.einsum("qet,q->et", member.present_costs(years), member.given_survival(belief))
    if settings.timeline:
        fields["equivalent_fdf"] = model.equivalent_fdf(member.cumulative_failure_probability(belief, structure.now))
        if not structure.knows_current_year:
            settings = settings._replace(timeline=settings.timeline._replace(knows_current_year=False))
            echo = echo | {"current_year": None}
    verdict, faults = judged
    plan = make_plan(
        settings,
        verdict,
        list(years),
        faults + model.notices,
        inspection_times=list(map(float, years)),
        method=model.from_database.request.method if model.from_database else "quadrature",
        adjusted=False,
        expected_cost=summed(*costs.sum(axis=1).tolist()),
        hot_spot=echo,
        **fields,
        **model.planner.inspection_fields(model.rule, years),
        **(model.from_database.fracture_fields if model.from_database else {}),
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
    is_open = structure.system.future_credit is None and any(not m.is_fixed for m in structure.members)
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
    crack_models = list(ALTERNATIVE_CRACK_MODELS) if any(model.echo.get("robust") for model in structure.models) else []
    has_other_curve = any(model.echo.get("other_environment") for model in structure.models)
    return [*crack_models, *[OTHER_ENVIRONMENT] * has_other_curve]


def _under_alternatives(
    structure: Structure, choice: Choice, read: Callable[[str], Structure]
) -> tuple[Choice, list[Verdict], list[Notice]]:
    """Add what the schedule needs under each alternative. An inspection more never raises a risk."""
    schedule = choice.schedule
    verdicts = []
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
        verdict, faults = _judged(alternative, risk_of(alternative, schedule, structure.credit))
        verdicts.append(verdict)
        notices += (replace(fault, message=f"Under {what}: {fault.message}", field=field) for fault in faults)
    if schedule is not choice.schedule:
        choice = replace(choice, schedule=schedule, cost=schedule_cost(structure, schedule))
    return choice, verdicts, notices


def _uncorrelated(structure: Structure, schedule: Schedule) -> Uncorrelated:
    """`structure` is read with no correlation, and `schedule` is the one that was planned with it."""
    own, _ = search(structure)
    risk = risk_of(structure, schedule, False)
    return Uncorrelated(
        annual_system_failure_probability=risk.system.tolist(),
        this_plan_holds=bool(_judged(structure, risk)[0].meets_threshold),
        inspections=sum(map(len, own.schedule)),
        expected_cost=own.cost,
        meets_threshold=bool(_judged(structure, risk_of(structure, own.schedule, False))[0].meets_threshold),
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
    by_member = risk.failed.sum(axis=0) * structure.collapse_given_failure
    whole = by_member.sum() + structure.intact * (structure.life - structure.now)
    return list((by_member / max(whole, TINY)).tolist())


@one_blas_thread()
def plan_structure(
    generic: GenericDatabase | None, fields: Mapping[str, Any], on_step: Callable[[], None]
) -> SystemPlan:
    structure = _opened_now(read_structure(generic, fields, on_step))
    system = structure.system
    database = generic.header.content_hash if generic and not structure.system.study else None
    structure, choice, baseline = _searched(structure)
    read_again = partial(read_structure, generic, fields, on_step)
    choice, under_alternatives, of_alternatives = _under_alternatives(structure, choice, read_again)
    risk, cautious = (risk_of(structure, choice.schedule, credit) for credit in (structure.credit, False))
    past = SystemState(structure, False).annual(0, structure.now)
    verdict, faults = _judged(structure, risk)
    verdict = verdict._replace(rests_on=tuple(under_alternatives))
    faults = faults or [each for each in of_alternatives if each.level == "danger"]
    planned = []
    for i, (model, years, annual_pf) in enumerate(zip(structure.models, choice.schedule, risk.annual.T, strict=True)):
        judged = _judged_in_its_group(model, years, annual_pf, past[:, i], verdict)
        planned.append(
            _plan(structure, i, years, judged, annual_failure_probability=annual_pf.tolist(), database=database)
        )
    doubts = [notice for notice in structure.notices if notice.level == "danger"]
    plans = [plan.with_notices(*doubts) for plan, _ in planned]
    costs = {
        kind: sum(getattr(plan.expected_cost, kind) for plan in plans) for kind in ("inspection", "repair", "failure")
    }
    baseline_cost = schedule_cost(structure, baseline)
    updates = [
        Update(
            id=model.id,
            equivalent_fdf_alone=model.equivalent_fdf(
                cumulative_failure_probability(given_plan(member.alone, ()).annual_pf)
            ),
            equivalent_fdf=plan.equivalent_fdf,
        )
        for member, model, plan in zip(structure.members, structure.models, plans, strict=True)
        if plan.equivalent_fdf is not None
    ]
    monitoring = monitoring_value(structure, system.monitoring, choice.schedule) if system.monitoring else None
    notices = [*faults, *_cautions(structure, risk, cautious), *_monitoring_cautions(monitoring), *structure.notices]
    notices += (each for each in of_alternatives if each.level != "danger")
    uncorrelated = None
    if max(structure.correlations) > 0:
        independent = read_structure(generic, {**fields, "correlation": 0, "group_correlations": {}}, on_step)
        uncorrelated = _uncorrelated(_opened_now(independent), choice.schedule)
        if verdict.meets_threshold and not uncorrelated.this_plan_holds:
            notices.append(_rests_on_correlation(uncorrelated, choice.schedule, system.system_threshold))
    broken = sum(plan.meets_threshold is False for plan in plans)
    if broken and verdict.meets_threshold:
        message = f"The system threshold is held, but {broken} of the hot spots are overdue or fail their own limits."
        notices.insert(0, danger("hot_spots_not_met", message))
    return SystemPlan(
        without_correlation=uncorrelated,
        failures_found=system.failures_found,
        collapse_shares=_collapse_shares(structure, risk),
        plans=plans,
        annual_system_failure_probability=risk.system.tolist(),
        meets_threshold=bool(verdict.meets_threshold),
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
