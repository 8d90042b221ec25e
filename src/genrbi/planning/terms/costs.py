"""Unit costs, as a caller states them."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from genrbi._core.errors import InputError
from genrbi._core.validation import MAPPING_FROM_TEXT, NOT_BOOLEAN, ONE_ERROR, Input
from genrbi.inspection.repair import RepairRule

Cost = Annotated[float, Field(ge=0, le=1e18), NOT_BOOLEAN]
DiscountRate = Annotated[float, Field(ge=0, lt=1), NOT_BOOLEAN]
AccessCosts = Annotated[Cost | Annotated[dict[str, Cost], Field(max_length=10_000)], ONE_ERROR, MAPPING_FROM_TEXT]

UNIT_COSTS = ("cost_inspection", "cost_repair", "cost_failure")


class Prices(NamedTuple):
    """The cost of one event of each kind, and the yearly discount rate."""

    inspection: float
    repair: float
    failure: float
    discount_rate: float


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
    def prices(self) -> Prices:
        return Prices(self.cost_inspection, self.cost_repair, self.cost_failure, self.discount_rate)
