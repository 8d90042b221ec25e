"""Expected costs of a plan, by Straub and Faber's simplified decision tree."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from genrbi._compile import kernel
from genrbi._errors import InputError
from genrbi._types import BoolArray, FloatArray
from genrbi._validation import ANY_CASE, NOT_BOOLEAN, Input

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
def yearly_events(inspected: BoolArray, annual: FloatArray, indication: FloatArray, as_new: bool) -> FloatArray:
    """Expected inspections, repairs and failures in each year, undiscounted: [event, year − 1].

    Every indication is repaired and a failure ends the life. A hot spot repaired as new starts the same
    plan afresh, so its events are those of the first branch, shifted: a renewal equation, equal to the
    recursion of Straub and Faber (2004). Nothing is inspected at the end of the last year.
    """
    years = annual.size
    first = np.zeros((3, years))
    on_branch = 1.0
    for t in range(years):
        first[2, t] = on_branch * annual[t]
        on_branch *= 1 - annual[t]
        if inspected[t] and t < years - 1:
            first[0, t], first[1, t] = on_branch, on_branch * indication[t]
            if as_new:
                on_branch *= 1 - indication[t]
    if not as_new:
        return first
    events = first.copy()
    for t in range(years - 1):
        restarts = events[1, t]
        if restarts > 0:
            for age in range(years - t - 1):
                events[0, t + 1 + age] += restarts * first[0, age]
                events[1, t + 1 + age] += restarts * first[1, age]
                events[2, t + 1 + age] += restarts * first[2, age]
    events[0, years - 1] = events[1, years - 1] = 0.0
    return events


@kernel
def discounted(events: FloatArray, rate: float) -> tuple[float, float, float]:
    """The present value of one unit of cost for each kind of event, paid at the end of its year."""
    inspections = repairs = failures = 0.0
    factor = 1.0
    for t in range(events.shape[1]):
        factor /= 1 + rate
        inspections += factor * events[0, t]
        repairs += factor * events[1, t]
        failures += factor * events[2, t]
    return inspections, repairs, failures
