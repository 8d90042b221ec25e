"""What information about the common factor is worth before it is bought: pre-posterior analysis."""

import math
from dataclasses import dataclass, replace

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.numerics import TINY, optimize, special
from genrbi._core.types import FloatArray
from genrbi.systems import alone
from genrbi.systems.components import Component
from genrbi.systems.request import DependentInspection, Monitoring
from genrbi.systems.risk import Schedule, campaigns_of, risk_of, schedule_cost, times_threshold
from genrbi.systems.search import Groundwork, Search
from genrbi.systems.structure import Structure

_OUTCOMES = ("low", "expected", "high")
_FURTHEST_SIGNAL = 8.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Benefit:
    """What one hot spot gains from another's inspection, and its equivalent FDF after each outcome."""

    id: str | int | None
    value: float
    fdf_if_no_indication: float | None
    fdf_if_indication: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class InspectionValue:
    """The expected value of sample information (EVSI): the sum of the benefits, before the inspection's cost."""

    id: str | int
    year: int
    probability_of_indication: float
    value: float
    benefits: list[Benefit]


@dataclass(frozen=True, slots=True, kw_only=True)
class MonitoringOutcome:
    """The plan that follows one outcome. Its cost is given that outcome, and without the monitoring."""

    loading: str
    probability: float
    campaign_years: list[int]
    expected_cost: float
    meets_threshold: bool
    annual_system_failure_probability: list[float]


@dataclass(frozen=True, slots=True, kw_only=True)
class MonitoringValue:
    """Leira et al.'s three strategies: do nothing; inspect and repair; monitor first.

    `value_of_information_and_action` is what each of the last two saves against the first.
    `value_of_information` is what knowing the outcome saves, before its cost, for an owner who may also keep
    the plan. It is never negative.
    """

    year: int
    expected_cost: dict[str, float]
    value_of_information_and_action: dict[str, float]
    value_of_information: float
    outcomes: list[MonitoringOutcome]


def _gain(costs: FloatArray) -> float:
    """`costs[action, outcome]` are weighted by probability. Each outcome's gain over the prior's best action."""
    return float((costs[costs.sum(axis=1).argmin()] - costs.min(axis=0)).sum())


def _informed(structure: Structure, group: int, likelihood: FloatArray) -> Structure:
    """The structure after an outcome in one group, of this likelihood: [node]."""
    log_evidence = structure.log_evidence.copy()
    log_evidence[group] += np.log(np.maximum(likelihood, TINY))
    return replace(structure, log_evidence=log_evidence)


def _seen_from_each_group(structure: Structure, group: int, likelihood: FloatArray) -> FloatArray:
    """The chance of an outcome in one group at each node of every group's factor, by Bayes' rule: [group, node]."""
    chance = structure.belief[group] @ likelihood
    return np.asarray(chance * _informed(structure, group, likelihood).belief / np.maximum(structure.belief, TINY))


def inspection_value(structure: Structure, asked: DependentInspection) -> InspectionValue:
    """Each other hot spot takes its cheapest plan from that year on, with or without the result (Straub and Faber)."""
    index = structure.index_of(asked.id, "dependent_inspection.id")
    year = asked.year
    inspected = structure.components[index]
    if not (year < structure.life and inspected.alone.open_years[year - 1]):
        allowed = f"{structure.first_year} to {structure.life - 1}, and not just inspected"
        raise InputError.of("dependent_inspection.year", "is not open for inspection", year, allowed)
    # A hot spot that has failed by then is indicated for certain.
    clean = np.minimum(inspected.futures.after((year,)).clean / np.maximum(inspected.alive_now, TINY), 1)
    likelihoods = np.array([clean, 1 - clean])
    belief = structure.belief[inspected.group]
    on_each_outcome = np.array([_seen_from_each_group(structure, inspected.group, each) for each in likelihoods])
    later = replace(structure, first_year=year)
    benefits = []
    for component, model in zip(structure.components, structure.models, strict=True):
        is_dependent = component.group == inspected.group or structure.layout.groups.shared_correlation
        if component is not inspected and is_dependent and not model.is_plate:
            structure.steps.on_step()
            plans = (
                [component.forced_years]
                if component.is_fixed
                else alone.threshold_plans(component, later.limits_of(component).allowed)
            )
            own_belief, own_likelihoods = structure.belief[component.group], on_each_outcome[:, component.group]
            by_node = np.array([component.cost_by_node(years, with_collapse=True) for years in plans])
            costs = by_node @ (own_likelihoods * component.given_survival(own_belief)).T
            after = [
                model.equivalent_fdf(component.cumulative_failure_probability(own_belief * each, structure.now))
                for each in own_likelihoods
            ]
            benefits.append(
                Benefit(id=model.id, value=_gain(costs), fdf_if_no_indication=after[0], fdf_if_indication=after[1])
            )
    return InspectionValue(
        id=asked.id,
        year=year,
        probability_of_indication=float(likelihoods[1] @ inspected.given_survival(belief)),
        value=sum(benefit.value for benefit in benefits),
        benefits=benefits,
    )


def _outcome_likelihoods(structure: Structure, component: Component, asked: Monitoring, year: int) -> FloatArray:
    """[outcome, node]. The signal is standard normal, and correlated with the factor by the share that it sees."""
    correlation = structure.layout.groups.correlations[component.group]
    nodes = structure.factors.nodes
    share = correlation if asked.share is None else asked.share
    if not 0 < share <= correlation:
        fault = "must be above 0, and within the correlation of the monitored hot spot's group"
        raise InputError.of(
            "monitoring.share", fault, share, f"up to {correlation:g}; raise correlation to what monitoring can see"
        )
    # A signal sharper than the nodes are close could not be integrated.
    noise = max(math.sqrt(1 - share / correlation), 0.6 * float(nodes[1] - nodes[0]))
    signal = math.sqrt(1 - noise**2) * nodes
    belief = structure.belief[component.group]

    def excess(y: float, target: float | None, third: int) -> float:
        if target is None:
            return float(belief @ special.ndtr((y - signal) / noise)) - third / 3
        log_weights = np.log(np.maximum(belief, TINY)) - ((y - signal) / noise) ** 2 / 2
        mass = component.futures.uninspected[max(year, structure.now + 1) - 1 :] @ np.exp(
            log_weights - log_weights.max()
        )
        return float(mass[0] / max(mass.sum(), TINY)) - target

    def cut(target: float | None, third: int) -> float:
        low = -_FURTHEST_SIGNAL
        high = _FURTHEST_SIGNAL
        if excess(low, target, third) >= 0 or excess(high, target, third) <= 0:
            return low if excess(low, target, third) >= 0 else high
        return float(optimize.brentq(excess, low, high, (target, third)))

    cuts = [cut(target, third) for third, target in enumerate(asked.targets or (None, None), 1)]
    below: FloatArray = special.ndtr((np.array([-math.inf, *cuts, math.inf])[:, None] - signal) / noise)
    return np.diff(below, axis=0)


def monitoring_value(structure: Structure, asked: Monitoring, plan: Schedule) -> MonitoringValue:
    """Monitoring runs for a year before the first campaign, and the structure is then planned for its outcome."""
    component = structure.components[0 if asked.id is None else structure.index_of(asked.id, "monitoring.id")]
    latest = min(campaigns_of(plan), default=structure.life - 1) - 1
    year = asked.year if asked.year is not None else latest if any(plan) else structure.now
    if not structure.now <= year <= latest:
        fault = "leaves no year to monitor in before the first campaign"
        raise InputError.of("monitoring.year", fault, year, f"from the current year to {latest}")
    later = replace(structure, first_year=year + 1)
    groundwork = Groundwork(later)
    outcomes = []
    kept = []
    weighted = []
    for loading, likelihood in zip(_OUTCOMES, _outcome_likelihoods(structure, component, asked, year), strict=True):
        probability = float(structure.belief[component.group] @ likelihood)
        if probability < 1e-9:
            continue
        informed = _informed(later, component.group, likelihood)
        choice = Search(informed, groundwork, f"Searching for {loading} loading", also=plan).choice(informed.system)
        risk = risk_of(informed, choice.schedule, structure.credit)
        outcomes.append(
            MonitoringOutcome(
                loading=loading,
                probability=probability,
                campaign_years=list(campaigns_of(choice.schedule)),
                expected_cost=choice.cost,
                meets_threshold=times_threshold(structure, risk.collapse[year + 1 :]) <= 1,
                annual_system_failure_probability=risk.system.tolist(),
            )
        )
        kept.append(probability * schedule_cost(informed, plan))
        weighted.append(probability * choice.cost)
    costs = {
        "nothing": schedule_cost(structure, [()] * len(plan)),
        "inspect": schedule_cost(structure, plan),
        "monitor": sum(weighted) + asked.cost * (1 + structure.fixed_costs.discount_rate) ** (structure.now - year),
    }
    return MonitoringValue(
        year=year,
        expected_cost=costs,
        value_of_information_and_action={name: costs["nothing"] - costs[name] for name in ("inspect", "monitor")},
        value_of_information=sum(same - min(same, changed) for same, changed in zip(kept, weighted, strict=True)),
        outcomes=outcomes,
    )
