"""What a caller says about a programme as a whole."""

from typing import Any, Self

from pydantic import Field

from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.planning.terms.costs import AccessCosts, Cost
from genrbi.planning.terms.years import Year

CAMPAIGN_OPTIONS = ("cost_campaign", "cost_access", *CampaignLimits.model_fields)
"""With any of these, the hot spots are planned together."""


class ProgrammeOptions(CampaignLimits):
    baseline_interval_years: Year = Field(5, description="the fixed interval to compare with, in whole years")
    structure: str | None = Field(None, max_length=200, description="the structure's name, for the report")
    cost_campaign: Cost | None = Field(
        None, description="of mobilising in a year, 0 to 1e18; with it, the campaign years are chosen"
    )
    cost_access: AccessCosts | None = Field(
        None, description='of opening an access_group in a year: one cost for all, or such as {"tank 3": 5e3}'
    )

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """What is left in `options` are fields of a hot spot."""
        return cls.parse({name: options.pop(name) for name in cls.model_fields if name in options})

    @property
    def chooses_campaigns(self) -> bool:
        return bool(self.cost_campaign or self.cost_access or self.has_limits)
