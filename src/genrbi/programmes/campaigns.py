"""A programme whose hot spots share campaigns, because mobilising and access cost something."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache, partial
from typing import NamedTuple

from genrbi._core.notices import Notice, caution
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.planning.decision.planner import Planner, PlanWithCosts
from genrbi.planning.updating.hot_spot_model import HotSpotModel
from genrbi.programmes.campaign_search import FixedCosts, choose_campaigns
from genrbi.programmes.candidates import PlannedHotSpot
from genrbi.programmes.checking import ReadRow
from genrbi.programmes.mechanisms import Request, RowPlanner, planner_of
from genrbi.programmes.options import ProgrammeOptions
from genrbi.programmes.summary import CampaignSummary
from genrbi.programmes.tally import Tally, access_group

_PLANNERS_KEPT = 256


class _Row(NamedTuple):
    """A row without its planner, which holds too much to keep for a whole register."""

    read: Callable[[RowPlanner], ReadRow]
    request: Request
    candidate: PlannedHotSpot | None


class Campaigns:
    """Plans a register's rows again, together. `alone` adds up the plans that they had before."""

    def __init__(self, generic: GenericDatabase, options: ProgrammeOptions) -> None:
        self._generic = generic
        self._options = options
        self._rows: list[_Row] = []
        self._planner_of = lru_cache(_PLANNERS_KEPT)(self._planner)
        self._rates: set[float] = set()
        self._dearest_failure = 0.0
        self.alone = Tally()

    def _planner(self, place: int) -> Planner[HotSpotModel]:
        return planner_of(self._generic, self._rows[place].request).planner

    def _add(self, row: ReadRow, with_costs: PlanWithCosts) -> None:
        settings = row.planner.settings
        candidate = None
        if with_costs.assessment and with_costs.plan.inspection_years:
            again = partial(self._planner_of, len(self._rows))
            candidate = PlannedHotSpot(row.planner.planner, again, with_costs.assessment, access_group(with_costs.plan))
            candidate.is_fixed |= getattr(row.planner.request, "inspection_years", None) is not None
        read = partial(ReadRow, row.entry, notices=row.notices, log_rows=row.log_rows)
        self._rows.append(_Row(read, row.planner.request, candidate))
        self.alone.add(with_costs.plan, with_costs.ledger, with_costs.plan.meets_threshold)
        self._rates.add(settings.prices.discount_rate)
        self._dearest_failure = max(self._dearest_failure, settings.prices.failure)

    @property
    def fixed_costs(self) -> FixedCosts:
        """They are discounted at the lowest of the rows' rates, to the earliest of their current years."""
        access = self._options.cost_access
        by_group = access if isinstance(access, Mapping) else dict.fromkeys(self.alone.groups, access or 0.0)
        return FixedCosts(self._options.cost_campaign or 0.0, by_group, min(self._rates, default=0.0), self.alone.now)

    def together(
        self, alone: Iterable[tuple[ReadRow, PlanWithCosts]], on_step: Callable[[], None]
    ) -> Iterator[tuple[ReadRow, PlanWithCosts]]:
        for row, with_costs in alone:
            self._add(row, with_costs)
        candidates = [each.candidate for each in self._rows if each.candidate]
        if not self.alone.calendar:
            for candidate in candidates:
                candidate.count_years_of_service()
        chosen = dict(zip(candidates, choose_campaigns(candidates, self.fixed_costs, on_step), strict=True))
        for read, request, spot in self._rows:
            on_step()
            planner = planner_of(self._generic, request)
            if spot is None or chosen[spot] == spot.own_years:
                yield read(planner), planner.plan_with_costs()
            else:
                years = spot.of_service(chosen[spot])
                yield read(planner), planner.answer(planner.planner.with_years(years, spot.threshold, spot.rules))

    def cost_of(self, tally: Tally) -> dict[int, float]:
        return self.fixed_costs.by_year(tally.years_by_group())

    def summary(self, tally: Tally) -> CampaignSummary:
        costs = self.cost_of(tally)
        costs_alone = self.cost_of(self.alone)
        total = tally.totals()["expected_cost"]["total"] + sum(costs.values())
        total_alone = self.alone.totals()["expected_cost"]["total"] + sum(costs_alone.values())
        return {
            "years": list(costs),
            "costs": list(costs.values()),
            "total": total,
            "campaigns_alone": len(costs_alone),
            "total_alone": total_alone,
            "saving": total_alone - total,
            "saving_share": 1 - total / total_alone if total_alone else None,
        }

    def notices(self) -> Iterator[Notice]:
        access = self._options.cost_access
        groups = self.alone.groups
        if access and not groups:
            yield caution("field_not_used", "No hot spot has an access_group, so cost_access has no effect.")
        elif isinstance(access, Mapping) and (unmatched := sorted(groups ^ access.keys())):
            message = f"These access groups have a cost but no hot spot, or no cost: {', '.join(unmatched[:20])}."
            yield caution("field_not_used", message, field="cost_access")
        if self._rows and (self._options.cost_campaign or 0) > self._dearest_failure:
            message = "A campaign costs more than any failure. Check that all the costs are in one unit."
            yield caution("cost_unit", message, field="cost_campaign")
