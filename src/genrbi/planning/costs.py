"""Expected costs of a plan, by Straub and Faber's simplified decision tree."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from genrbi._core.compile import kernel
from genrbi._core.errors import InputError
from genrbi._core.types import BoolArray, FloatArray
from genrbi._core.validation import NOT_BOOLEAN, Input
from genrbi.inspection.repair import Repair, RepairRule
from genrbi.planning.engine import Branch

Cost = Annotated[float, Field(ge=0, le=1e18), NOT_BOOLEAN]
DiscountRate = Annotated[float, Field(ge=0, lt=1), NOT_BOOLEAN]

UNIT_COSTS = ("cost_inspection", "cost_repair", "cost_failure")
INSPECTIONS, REPAIRS, FAILURES = range(3)
"""The rows of an array of events."""
INSPECTED = 3
"""The row of a ledger that marks the planned years. It follows the present costs of the events."""


def require_all_costs_or_none(given: list[bool]) -> None:
    """Costs in a currency beside the default ones, which are relative, would give a meaningless total."""
    if any(given) and not all(given):
        missing = UNIT_COSTS[given.index(False)]
        raise InputError.of(missing, "is required with the other costs", allowed="all three costs, or none")


class CostModel(Input):
    """Unit costs, in any one unit. The defaults are relative to a failure (Thöns and Schneider 2016)."""

    cost_inspection: Cost = Field(0.001, description="0 to 1e18")
    cost_repair: Cost = Field(0.01, description="0 to 1e18")
    cost_failure: Cost = Field(1.0, description="0 to 1e18")
    discount_rate: DiscountRate = Field(0.05, description="a yearly rate from 0 to below 1, such as 0.05")
    repair_rule: RepairRule = Field("as_new", description="as_new or as_no_indication")

    @model_validator(mode="after")
    def _all_costs_or_none(self) -> Self:
        require_all_costs_or_none([name in self.model_fields_set for name in UNIT_COSTS])
        return self

    @property
    def prices(self) -> "Prices":
        return Prices(self.cost_inspection, self.cost_repair, self.cost_failure, self.discount_rate)


@dataclass(frozen=True, slots=True)
class ExpectedCost:
    """Present values of what a plan is expected to cost, in the unit of the costs that were given.

    Attributes
    ----------
    inspection, repair, failure, total : float
        The three kinds of cost in the decision tree of Straub and Faber (2004), and their sum.

    Examples
    --------
    >>> cost = database.plan(detail="F", fdf=3, thickness_mm=25).expected_cost
    >>> cost.total == cost.inspection + cost.repair + cost.failure
    True
    """

    inspection: float
    repair: float
    failure: float
    total: float


def summed(inspection: float, repair: float, failure: float) -> ExpectedCost:
    return ExpectedCost(inspection, repair, failure, inspection + repair + failure)


class Prices(NamedTuple):
    """The cost of one event of each kind, and the yearly discount rate."""

    inspection: float
    repair: float
    failure: float
    discount_rate: float

    def of(self, inspections: float, repairs: float, failures: float) -> ExpectedCost:
        """The cost of numbers of events that are already discounted."""
        return summed(inspections * self.inspection, repairs * self.repair, failures * self.failure)

    def expected_cost(self, events: FloatArray, now: int) -> ExpectedCost:
        return self.of(*discounted(events, self.discount_rate, now))

    def present_values(self, years: int, now: int) -> FloatArray:
        """What one event of each kind in each year costs at `now`: [event, year − 1]."""
        return np.outer((self.inspection, self.repair, self.failure), discount_factors(self.discount_rate, years, now))


@kernel
def discount_factors(rate: float, years: int, now: int) -> FloatArray:
    """(1 + r)^(now − t): the value at `now` of one unit paid at the end of each year t."""
    factors = np.empty(years)
    factor = (1 + rate) ** now
    for t in range(years):
        factor /= 1 + rate
        factors[t] = factor
    return factors


@kernel
def discounted(events: FloatArray, rate: float, now: int) -> tuple[float, float, float]:
    """The discounted numbers of inspections, repairs and failures.

    This is `events @ discount_factors`, summed strictly in order of time: a database's hash depends on the rounding.
    """
    inspections = repairs = failures = 0.0
    factor = (1 + rate) ** now
    for t in range(events.shape[1]):
        factor /= 1 + rate
        inspections += factor * events[INSPECTIONS, t]
        repairs += factor * events[REPAIRS, t]
        failures += factor * events[FAILURES, t]
    return inspections, repairs, failures


@kernel
def branch_events(inspected: BoolArray, annual: FloatArray, repair: FloatArray, repair_leaves: bool) -> FloatArray:
    """Expected inspections, repairs and failures along the no-repair branch: [event, year − 1].

    A failure ends the life. Nothing is inspected at the end of the last year.
    """
    events = np.zeros((3, annual.size))
    on_branch = 1.0
    for t in range(annual.size):
        events[FAILURES, t] = on_branch * annual[t]
        on_branch *= 1 - annual[t]
        if inspected[t] and t < annual.size - 1:
            events[INSPECTIONS, t] = on_branch
            events[REPAIRS, t] = on_branch * repair[t]
            if repair_leaves:
                on_branch *= 1 - repair[t]
    return events


@kernel
def add_restarts(events: FloatArray, repairs: FloatArray, afresh: FloatArray) -> FloatArray:
    """Add to `events`, for each year's repairs, the events of a hot spot that is new in that year."""
    years = events.shape[1]
    for t in range(years - 1):
        restarts = repairs[t]
        if restarts > 0:
            for age in range(years - t - 1):
                events[INSPECTIONS, t + 1 + age] += restarts * afresh[INSPECTIONS, age]
                events[REPAIRS, t + 1 + age] += restarts * afresh[REPAIRS, age]
                events[FAILURES, t + 1 + age] += restarts * afresh[FAILURES, age]
    events[INSPECTIONS, years - 1] = 0.0
    events[REPAIRS, years - 1] = 0.0
    return events


@kernel
def yearly_events(inspected: BoolArray, annual: FloatArray, repair: FloatArray, renews: bool) -> FloatArray:
    """Expected inspections, repairs and failures in each year, undiscounted: [event, year − 1].

    A hot spot that a repair renews starts the same plan afresh. The repairs that restart it are those of the
    result, as it grows: a renewal equation, equal to the recursion of Straub and Faber (2004).
    """
    first_life = branch_events(inspected, annual, repair, renews)
    if not renews:
        return first_life
    events = first_life.copy()
    return add_restarts(events, events[REPAIRS], first_life)


def expected_events(branch: Branch, repair: Repair, after_repair: Branch | None = None) -> FloatArray:
    """`yearly_events` of a branch. A hot spot that is renewed starts `after_repair`, or else this plan afresh."""
    if not repair.renews or after_repair is None:
        return yearly_events(branch.due > 0, branch.annual, branch.repair, repair.renews)
    first_life = branch_events(branch.due > 0, branch.annual, branch.repair, True)
    return add_restarts(first_life.copy(), first_life[REPAIRS], expected_events(after_repair, repair))


def yearly_costs(
    branch: Branch, unit_costs: FloatArray, repair: Repair, after_repair: FloatArray | None = None
) -> FloatArray:
    """Undiscounted costs where an event's price changes from year to year. All arrays are [event, year − 1].

    `after_repair` has the yearly costs of a hot spot that is renewed, if it does not start this plan afresh.
    """
    first_life = branch_events(branch.due > 0, branch.annual, branch.repair, repair.renews)
    costs = first_life * unit_costs
    if not repair.renews:
        return costs
    if after_repair is not None:
        return add_restarts(costs, first_life[REPAIRS], after_repair)
    return add_restarts(costs.copy(), expected_events(branch, repair)[REPAIRS], costs)
