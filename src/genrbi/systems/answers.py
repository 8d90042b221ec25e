"""The answer for a whole structure."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from genrbi._core.blas import one_blas_thread
from genrbi._core.notices import Notice, caution, danger, info, warnings_of
from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.planning.campaigns.fitting import effort_by_year
from genrbi.planning.decision.advice import remedies_sentence
from genrbi.planning.decision.expected_cost import summed
from genrbi.planning.decision.plan import Plan, make_plan
from genrbi.planning.decision.verdict import Verdict
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.reliability.probabilities import cumulative_failure_probability
from genrbi.planning.terms.years import Years
from genrbi.systems.advice import advised, shortage_of, structure_remedies
from genrbi.systems.choosing import Chooser, Chosen
from genrbi.systems.information import MonitoringValue, inspection_value, monitoring_value
from genrbi.systems.results import Alone, Campaign, SystemCost, SystemPlan, Uncorrelated, Update
from genrbi.systems.risk import (
    Risk,
    Schedule,
    SystemState,
    campaign_cost,
    campaigns_of,
    member_costs,
    risk_of,
    schedule_cost,
)
from genrbi.systems.search import Search
from genrbi.systems.structure import Structure, read_structure
from genrbi.systems.verdicts import judged, opened_now

_LIKELY = 0.5


def _plan(
    structure: Structure, index: int, years: Years, judgement: tuple[Verdict, list[Notice]], **fields: Any
) -> tuple[Plan, FloatArray]:
    """One hot spot's plan, and its present costs: [event, year − 1]."""
    member = structure.members[index]
    model = structure.models[index]
    settings = model.planner.settings
    echo = model.echo
    belief = structure.belief[member.group]
    costs = member_costs(structure, index, years)
    if settings.timeline:
        fields["equivalent_fdf"] = model.equivalent_fdf(member.cumulative_failure_probability(belief, structure.now))
        if not structure.knows_current_year:
            settings = settings._replace(timeline=settings.timeline._replace(knows_current_year=False))
            echo = echo | {"current_year": None}
    verdict, faults = judgement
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


def _uncorrelated(structure: Structure, schedule: Schedule) -> Uncorrelated:
    """`structure` is read with no correlation, and `schedule` is the one that was planned with it."""
    own = Search(structure).choice(structure.system)
    risk = risk_of(structure, schedule, False)
    return Uncorrelated(
        annual_system_failure_probability=risk.system.tolist(),
        this_plan_holds=bool(judged(structure, risk)[0].meets_threshold),
        inspections=sum(map(len, own.schedule)),
        expected_cost=own.cost,
        meets_threshold=bool(judged(structure, risk_of(structure, own.schedule, False))[0].meets_threshold),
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


def _due_year(chosen: Chosen, index: int) -> int | None:
    """The structure sets it, unless the hot spot's own limits ask sooner."""
    model, (verdict, _) = chosen.structure.models[index], chosen.of_members[index]
    own = model.planner.due_year(model.own_plan) if model.own_plan else None
    years = [verdict.overdue_since, own, *chosen.choice.schedule[index][:1]]
    if index in chosen.failing:
        years.append(verdict.holds_to(chosen.structure.now, chosen.structure.life))
    return min((year for year in years if year is not None), default=None)


def _plans(chosen: Chosen, database: str | None) -> Iterator[tuple[Plan, FloatArray]]:
    structure = chosen.structure
    [if_not_inspected] = SystemState(structure, False).annual(structure.now, structure.now + 1).tolist()
    for index, years in enumerate(chosen.choice.schedule):
        yield _plan(
            structure,
            index,
            years,
            chosen.of_members[index],
            annual_failure_probability=chosen.risk.annual[:, index].tolist(),
            due_year=_due_year(chosen, index),
            probability_if_not_inspected=if_not_inspected[index],
            database=database,
        )


@one_blas_thread()
def plan_structure(
    generic: GenericDatabase | None, fields: Mapping[str, Any], on_step: Callable[[], None]
) -> SystemPlan:
    chooser = Chooser(generic, fields, on_step)
    system = chooser.structure.system
    database = generic.header.content_hash if generic and not system.study else None
    chosen = chooser.chosen(system)
    structure, choice, baseline, risk, verdict, faults, *_ = chosen
    cautious = risk_of(structure, choice.schedule, False)
    shortage = shortage_of(chooser, chosen)
    planned = list(_plans(chosen, database))
    doubts = [notice for notice in structure.notices if notice.level == "danger"]
    plans = [
        advised(plan, model, chosen, index, shortage).with_notices(*doubts)
        for index, (model, (plan, _)) in enumerate(zip(structure.models, planned, strict=True))
    ]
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
    remedies = structure_remedies(chooser, chosen, shortage)
    if verdict.is_breached and not (shortage.is_only_fault or system.study):
        sentence = remedies_sentence(remedies or (), structure.commissioned_year)
        faults = [*faults[:-1], replace(faults[-1], message=f"{faults[-1].message} {sentence}")]
    notices = [*faults, *shortage.notices]
    notices += [*_cautions(structure, risk, cautious), *_monitoring_cautions(monitoring), *structure.notices]
    notices += chosen.remarks
    effort = effort_by_year((model.effort for model in structure.models), choice.schedule)
    uncorrelated = None
    if max(structure.correlations) > 0:
        independent = read_structure(generic, {**fields, "correlation": 0, "group_correlations": {}}, on_step)
        uncorrelated = _uncorrelated(opened_now(independent), choice.schedule)
        if verdict.meets_threshold and not uncorrelated.this_plan_holds:
            notices.append(_rests_on_correlation(uncorrelated, choice.schedule, system.system_threshold))
    broken = sum(plan.meets_threshold is False for plan in plans)
    if broken and verdict.meets_threshold:
        message = f"The system threshold is held, but {broken} of the hot spots are overdue or fail their own limits."
        notices.insert(0, danger("hot_spots_not_met", message))
    return SystemPlan(
        without_correlation=uncorrelated,
        failures_found=system.failures_found,
        holds_to_year=verdict.holds_to(structure.now, structure.life),
        remedies=remedies,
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
            Campaign(
                year=year,
                hot_spots=indices,
                campaign_cost=structure.discounted(system.cost_campaign, year),
                effort=effort[year],
            )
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
