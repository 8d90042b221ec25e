"""A schedule's probability of collapse while no inspection finds anything, and its expected cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.planning.decision.expected_cost import FAILURES, discount_factors
from genrbi.planning.terms.years import Years
from genrbi.systems.state import SystemState
from genrbi.systems.structure import Structure

Schedule = Sequence[Years]
"""Each hot spot's inspection years."""


@dataclass(frozen=True, eq=False)
class Risk:
    """Over the whole service life, with 0 for the past. `collapse` is [year − 1, limit], as `Layout.thresholds` are.

    `annual` and `failed` are [year − 1, hot spot], and so are the `shares` of what failures add to the collapses.
    """

    annual: FloatArray
    failed: FloatArray
    shares: FloatArray
    collapse: FloatArray
    probability_of_no_indication: float

    @property
    def system(self) -> FloatArray:
        return self.collapse[:, 0]


def campaigns_of(schedule: Schedule) -> dict[int, list[int]]:
    """The hot spots that are inspected in each year, in order of time."""
    campaigns: dict[int, list[int]] = {}
    for index, years in enumerate(schedule):
        for year in years:
            campaigns.setdefault(year, []).append(index)
    return dict(sorted(campaigns.items()))


def risk_of(structure: Structure, schedule: Schedule, credit: bool) -> Risk:
    layout = structure.layout
    state = SystemState(structure, credit)
    start = structure.now
    annual, failed, shares = np.zeros((3, structure.life, len(schedule)))
    collapse = np.zeros((structure.life, layout.thresholds.size))
    for year, indices in (*campaigns_of(schedule).items(), (structure.life, [])):
        annual[start:year] = state.annual(start, year)
        failed[start:year] = state.failed(start, year)
        shares[start:year] = state.shares(start, year)
        collapse[start:year] = layout.collapse(state.outlook(start, year).by_group)
        state.inspect(year, indices)
        start = year
    return Risk(annual, failed, shares, collapse, state.probability_of_no_indication)


def times_threshold(structure: Structure, collapse: FloatArray) -> float:
    """The highest of these probabilities, [year, limit], each over its threshold."""
    return float((collapse / structure.layout.thresholds).max(initial=0))


def campaign_costs(structure: Structure, schedule: Schedule) -> dict[int, float]:
    """The present cost of mobilising, and of access, in each year that has a campaign."""
    used: dict[str | None, set[int]] = {}
    for name, years in zip(structure.layout.access.of_hot_spot, schedule, strict=True):
        used.setdefault(name, set()).update(years)
    return structure.fixed_costs.by_year(used)


def _joint_collapse_costs(structure: Structure, schedule: Schedule) -> FloatArray | None:
    """Where failures count together, the cost of each year's probability of collapse: [year − 1, hot spot]."""
    if structure.layout.redundancy.is_additive or not structure.system.cost_collapse:
        return None
    discount = discount_factors(structure.fixed_costs.discount_rate, structure.life, structure.now)
    return structure.system.cost_collapse * discount[:, None] * risk_of(structure, schedule, False).shares


def component_costs(structure: Structure, schedule: Schedule) -> list[FloatArray]:
    """Each hot spot's present costs: [event, year − 1]."""
    joint = _joint_collapse_costs(structure, schedule)
    costs = []
    for index, (component, years) in enumerate(zip(structure.components, schedule, strict=True)):
        by_node = component.present_costs(years, with_collapse=joint is None)
        costs.append(np.einsum("zet,z->et", by_node, structure.belief_of_survivors[index]))
        costs[-1][FAILURES] += 0 if joint is None else joint[:, index]
    return costs


def schedule_cost(structure: Structure, schedule: Schedule) -> float:
    """Of keeping to the schedule whatever is found at other hot spots, so it takes no credit for good luck."""
    joint = _joint_collapse_costs(structure, schedule)
    own = sum(
        float(component.cost_by_node(years, with_collapse=joint is None) @ belief)
        for component, years, belief in zip(structure.components, schedule, structure.belief_of_survivors, strict=True)
    )
    return own + sum(campaign_costs(structure, schedule).values()) + (0 if joint is None else float(joint.sum()))
