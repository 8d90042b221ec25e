"""The answer for a whole structure."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from genrbi._core.blas import one_blas_thread
from genrbi._core.collector import collecting_rarely
from genrbi._core.notices import danger, warnings_of
from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray, Progress
from genrbi.corrosion.planner import CorrosionPlanner
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.planning.campaigns.fitting import effort_by_year
from genrbi.planning.decision.advice import remedies_sentence
from genrbi.planning.decision.expected_cost import summed
from genrbi.planning.decision.plan import Plan, make_plan
from genrbi.planning.decision.verdict import status_of
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.reliability.probabilities import cumulative_failure_probability
from genrbi.systems.advice import advised, shortage_of, structure_remedies
from genrbi.systems.cautions import cautions, monitoring_cautions
from genrbi.systems.choosing import Chooser, Chosen
from genrbi.systems.information import inspection_value, monitoring_value
from genrbi.systems.repair_depth import with_best_repair_depth
from genrbi.systems.request import ECHOED_IF_GIVEN
from genrbi.systems.results import (
    Alone,
    BayResult,
    Campaign,
    CombinationUsed,
    GroupResult,
    SystemCost,
    SystemPlan,
    Update,
)
from genrbi.systems.risk import campaign_costs, campaigns_of, component_costs, risk_of, schedule_cost, times_threshold
from genrbi.systems.structure import Structure, read_structure
from genrbi.systems.uncorrelated import at_no_correlation


def _echo(structure: Structure, index: int) -> dict[str, Any]:
    """A hot spot as it can be sent again: with its member's probability of collapse, however that was given."""
    part = structure.layout.parts[index]
    fixed = part.inspection_years
    echo = structure.models[index].echo | {
        "collapse_probability": float(structure.layout.redundancy.single[index]),
        "capacity": None,
        "rif": None,
        "inspection_years": None if fixed is None else sorted(fixed),
    }
    if getattr(part, "repair_depth_mm", None) == "optimal":
        echo["repair_depth_mm"] = "optimal"
    if not structure.layout.knows_current_year and "current_year" in echo:
        echo["current_year"] = None
    return {name: value for name, value in echo.items() if value is not None or name not in ECHOED_IF_GIVEN}


def _due_year(chosen: Chosen, index: int) -> int | None:
    """The structure sets it, unless the hot spot's own limits ask sooner. A plate may only be sharing a campaign."""
    model, (verdict, _) = chosen.structure.models[index], chosen.of_components[index]
    own = model.planner.due_year(model.own_plan) if model.own_plan else None
    is_only_sharing = model.is_plate and not chosen.structure.layout.redundancy.single[index]
    years = [verdict.overdue_since, own, *(() if is_only_sharing else chosen.choice.schedule[index][:1])]
    if index in chosen.failing:
        years.append(verdict.holds_to(chosen.structure.now, chosen.structure.life))
    return min((year for year in years if year is not None), default=None)


def _plan(chooser: Chooser, chosen: Chosen, index: int, costs: FloatArray, database: str | None) -> Plan:
    structure = chosen.structure
    component, model = structure.components[index], structure.models[index]
    years = chosen.choice.schedule[index]
    planner, source = model.planner, model.source
    settings = planner.settings
    echo = _echo(structure, index)
    fields = {
        "annual_failure_probability": chosen.risk.annual[:, index].tolist(),
        "probability_if_not_inspected": float(chooser.past.next_year[index]),
        "method": "quadrature",
        "database": database,
        **planner.inspection_fields(model.rule, years),
    }
    if isinstance(source, CorrosionPlanner):
        branch = given_plan(planner.model.engine(model.rule), years)
        fields |= source.plan_fields | {
            "annual_failure_probability": branch.annual_pf.tolist(),
            "cumulative_failure_probability": branch.constrained_pf.tolist() if settings.cumulative else None,
            "probability_if_not_inspected": planner.probability_if_not_inspected(branch),
        }
    elif source:
        fields |= source.fracture_fields | {"method": source.request.method}
        fields |= {"repair_depth_mm": model.rule.repair_depth_mm} if echo["repair_depth_mm"] == "optimal" else {}
    if settings.timeline:
        uninspected = component.cumulative_failure_probability(structure.belief[component.group], structure.now)
        fields["equivalent_fdf"] = model.equivalent_fdf(uninspected)
        if not structure.layout.knows_current_year:
            settings = settings._replace(timeline=settings.timeline._replace(knows_current_year=False))
    verdict, faults = chosen.of_components[index]
    return make_plan(
        settings,
        verdict,
        list(years),
        faults + model.notices,
        inspection_times=list(map(float, years)),
        adjusted=False,
        expected_cost=summed(*costs.sum(axis=1).tolist()),
        hot_spot=echo,
        due_year=_due_year(chosen, index),
        **fields,
    )


def _updates(structure: Structure, plans: Sequence[Plan]) -> Iterator[Update]:
    for component, model, plan in zip(structure.components, structure.models, plans, strict=True):
        if plan.equivalent_fdf is not None:
            alone = model.equivalent_fdf(cumulative_failure_probability(component.uninspected_alone.annual_pf))
            yield Update(id=model.id, equivalent_fdf_alone=alone, equivalent_fdf=plan.equivalent_fdf)


def _collapse_shares(chosen: Chosen) -> list[float]:
    structure = chosen.structure
    by_hot_spot = chosen.risk.shares.sum(axis=0)
    whole = by_hot_spot.sum() + structure.layout.intact * (structure.life - structure.now)
    return list((by_hot_spot / max(whole, TINY)).tolist())


def _campaigns(chosen: Chosen) -> Iterator[Campaign]:
    structure, schedule = chosen.structure, chosen.choice.schedule
    access = structure.layout.access.of_hot_spot
    costs = campaign_costs(structure, schedule)
    effort = effort_by_year((model.effort for model in structure.models), schedule)
    for year, indices in campaigns_of(schedule).items():
        visits = list(dict.fromkeys(name for index in indices if (name := access[index])))
        yield Campaign(year=year, hot_spots=indices, campaign_cost=costs[year], effort=effort[year], visits=visits)


def _groups(chosen: Chosen, plans: Sequence[Plan]) -> Iterator[GroupResult]:
    structure = chosen.structure
    groups = structure.layout.groups
    own: list[list[Plan]] = [[] for _ in groups.names]
    for group, plan in zip(groups.number, plans, strict=True):
        own[group].append(plan)
    for group, verdict in enumerate(chosen.verdicts[1:]):
        verdict = verdict._replace(rests_on=(*verdict.rests_on, chosen.verdicts[0]))
        is_doubted = any(plan.status != "met" for plan in own[group])
        yield GroupResult(
            name=groups.names[group],
            threshold=groups.thresholds[group] if groups.thresholds else None,
            status=status_of(verdict.meets_threshold, verdict.is_overdue, is_doubted),
            holds_to_year=verdict.holds_to(structure.now, structure.life),
            inspection_years=sorted({year for plan in own[group] for year in plan.inspection_years}),
            annual_collapse_probability=chosen.risk.collapse[:, 1 + group].tolist(),
        )


def _bays(structure: Structure, shares: Sequence[float]) -> Iterator[BayResult]:
    members = structure.layout.redundancy.members
    for bay in structure.layout.redundancy.bays:
        yield BayResult(
            name=bay.name,
            members=[members[each].name for each in bay.members],
            pair_factor=bay.pair_factor,
            stress_increase=bay.stress_increase,
            collapse_share=sum(shares[hot_spot] for each in bay.members for hot_spot in members[each].hot_spots),
        )


def _alone(chosen: Chosen) -> Alone:
    structure, baseline = chosen.structure, chosen.baseline
    cost = schedule_cost(structure, baseline)
    return Alone(
        inspections=sum(map(len, baseline)),
        campaigns=len(campaigns_of(baseline)),
        expected_cost=cost,
        meets_threshold=times_threshold(structure, risk_of(structure, baseline, structure.credit).collapse) <= 1,
        saving=cost - chosen.choice.cost,
        saving_share=1 - chosen.choice.cost / cost if cost else None,
    )


@collecting_rarely()
@one_blas_thread()
def plan_structure(
    generic: GenericDatabase | None,
    fields: Mapping[str, Any],
    on_step: Callable[[], None],
    progress: Progress | None = None,
) -> SystemPlan:
    """`on_step` is called often, and may raise to stop the work."""
    chooser, chosen = with_best_repair_depth(Chooser(generic, read_structure(generic, fields, on_step, progress)))
    structure, choice, _, risk, _, faults, *_ = chosen
    layout, system, verdict = structure.layout, structure.system, chosen.verdict
    database = generic.header.content_hash if generic and not system.study else None
    cautious = risk_of(structure, choice.schedule, False) if structure.credit and structure.is_correlated else risk
    shortage = shortage_of(chooser, chosen)
    yearly_costs = component_costs(structure, choice.schedule)
    doubts = [notice for notice in structure.notices if notice.level == "danger"]
    plans = [
        advised(_plan(chooser, chosen, index, costs, database), chosen, index, shortage).with_notices(*doubts)
        for index, costs in enumerate(structure.steps.through("Writing the plans", yearly_costs))
    ]
    monitoring = monitoring_value(structure, system.monitoring, choice.schedule) if system.monitoring else None
    remedies = structure_remedies(chooser, chosen, shortage, fields, [plan.hot_spot for plan in plans])
    if any(each.is_breached for each in chosen.verdicts) and not (shortage.is_only_fault or system.study):
        sentence = remedies_sentence(remedies or (), structure.commissioned_year)
        faults = [*faults[:-1], replace(faults[-1], message=f"{faults[-1].message} {sentence}")]
    alone = _alone(chosen)
    uncorrelated, of_correlation = at_no_correlation(chooser, chosen)
    notices = [*faults, *shortage.notices, *cautions(structure, risk, cautious), *monitoring_cautions(monitoring)]
    notices += (*structure.notices, *chosen.remarks, *of_correlation)
    broken = sum(plan.meets_threshold is False for plan in plans)
    if broken and verdict.meets_threshold:
        message = f"The system threshold is held, but {broken} of the hot spots are overdue or fail their own limits."
        notices.insert(0, danger("hot_spots_not_met", message))
    campaigns = list(_campaigns(chosen))
    costs = {
        kind: sum(getattr(plan.expected_cost, kind) for plan in plans) for kind in ("inspection", "repair", "failure")
    }
    shares = _collapse_shares(chosen)
    asked = system.dependent_inspection
    return SystemPlan(
        without_correlation=uncorrelated,
        failures_found=system.failures_found,
        holds_to_year=verdict.holds_to(structure.now, structure.life),
        remedies=remedies,
        collapse_shares=shares,
        plans=plans,
        annual_system_failure_probability=risk.system.tolist(),
        meets_threshold=bool(verdict.meets_threshold),
        system_threshold=layout.system_threshold,
        intact_collapse_probability=layout.intact,
        future_credit=structure.credit,
        without_future_credit=cautious.system.tolist(),
        probability_of_no_indication=risk.probability_of_no_indication,
        campaigns=campaigns,
        expected_cost=SystemCost(
            **costs, campaigns=sum(each.campaign_cost for each in campaigns) + 0.0, total=choice.cost
        ),
        alone=alone,
        updates=list(_updates(structure, plans)),
        dependent_inspection=inspection_value(structure, asked) if asked else None,
        monitoring=monitoring,
        groups=list(_groups(chosen, plans)),
        bays=list(_bays(structure, shares)),
        combinations=[CombinationUsed(**each) for each in layout.combinations_as_used],
        database=database,
        warnings=warnings_of(notices),
        notices=notices,
        yearly_costs=yearly_costs,
    )
