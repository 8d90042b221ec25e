"""Expected costs of a plan, by Straub and Faber's simplified decision tree."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from genrbi._core.compile import kernel
from genrbi._core.errors import InputError
from genrbi._core.types import BoolArray, FloatArray
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input

Cost = Annotated[float, Field(ge=0, le=1e18), NOT_BOOLEAN]
DiscountRate = Annotated[float, Field(ge=0, lt=1), NOT_BOOLEAN]
RepairRule = Annotated[Literal["as_new", "as_no_indication"], ANY_CASE]

UNIT_COSTS = ("cost_inspection", "cost_repair", "cost_failure")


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


@dataclass(frozen=True, slots=True)
class ExpectedCost:
    """Present values, in the unit of the costs that were given."""

    inspection: float
    repair: float
    failure: float
    total: float


def price(events: tuple[float, float, float], inspection: float, repair: float, failure: float) -> ExpectedCost:
    """Turn discounted expected numbers of inspections, repairs and failures into costs."""
    parts = events[0] * inspection, events[1] * repair, events[2] * failure
    return ExpectedCost(*parts, parts[0] + parts[1] + parts[2])


@kernel
def branch_events(inspected: BoolArray, annual: FloatArray, indication: FloatArray, repair_leaves: bool) -> FloatArray:
    """Expected inspections, repairs and failures along the no-indication branch: [event, year − 1].

    Every indication is repaired, and a failure ends the life. Nothing is inspected at the end of the last year.
    """
    events, on_branch = np.zeros((3, annual.size)), 1.0
    for t in range(annual.size):
        events[2, t] = on_branch * annual[t]
        on_branch *= 1 - annual[t]
        if inspected[t] and t < annual.size - 1:
            events[0, t], events[1, t] = on_branch, on_branch * indication[t]
            if repair_leaves:
                on_branch *= 1 - indication[t]
    return events


@kernel
def add_restarts(events: FloatArray, repairs: FloatArray, afresh: FloatArray) -> FloatArray:
    """Add to `events`, for each year's repairs, the events of a hot spot that is new in that year."""
    years = events.shape[1]
    for t in range(years - 1):
        restarts = repairs[t]
        if restarts > 0:
            for age in range(years - t - 1):
                events[0, t + 1 + age] += restarts * afresh[0, age]
                events[1, t + 1 + age] += restarts * afresh[1, age]
                events[2, t + 1 + age] += restarts * afresh[2, age]
    events[0, years - 1] = events[1, years - 1] = 0.0
    return events


@kernel
def yearly_events(inspected: BoolArray, annual: FloatArray, indication: FloatArray, as_new: bool) -> FloatArray:
    """Expected inspections, repairs and failures in each year, undiscounted: [event, year − 1].

    A hot spot repaired as new starts the same plan afresh. The repairs that restart it are those of the
    result, as it grows: a renewal equation, equal to the recursion of Straub and Faber (2004).
    """
    first = branch_events(inspected, annual, indication, as_new)
    if not as_new:
        return first
    events = first.copy()
    return add_restarts(events, events[1], first)


@kernel
def discounted(events: FloatArray, rate: float, now: int) -> tuple[float, float, float]:
    """The value at time `now` of one unit of cost for each kind of event, paid at the end of its year."""
    inspections = repairs = failures = 0.0
    factor = (1 + rate) ** now
    for t in range(events.shape[1]):
        factor /= 1 + rate
        inspections += factor * events[0, t]
        repairs += factor * events[1, t]
        failures += factor * events[2, t]
    return inspections, repairs, failures
