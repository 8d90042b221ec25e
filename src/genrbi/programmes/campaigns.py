"""A programme whose hot spots share campaigns, because those cost something or are limited."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from genrbi._core.notices import Notice, caution, info
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.planning.campaigns.costs import FixedCosts
from genrbi.planning.campaigns.demand import Years
from genrbi.planning.campaigns.enough import CROWDED_OUT, Enough, limit_notices
from genrbi.planning.campaigns.fitting import effort_by_year
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.planner import Planner, PlanWithCosts
from genrbi.planning.updating.hot_spot_model import HotSpotModel
from genrbi.programmes.campaign_search import choose_campaigns
from genrbi.programmes.candidates import Candidate
from genrbi.programmes.checking import ReadRow
from genrbi.programmes.limited_search import LimitedSearch
from genrbi.programmes.mechanisms import Request, RowPlanner, planner_of
from genrbi.programmes.options import ProgrammeOptions
from genrbi.programmes.ranking import Stake, consequences
from genrbi.programmes.summary import CampaignSummary
from genrbi.programmes.tally import Tally, access_group

_PLANNERS_KEPT = 256


class _Row(NamedTuple):
    """A row without its planner, which holds too much to keep for a whole register."""

    read: Callable[[RowPlanner], ReadRow]
    request: Request
    candidate: Candidate | None
    stake: Stake


class Campaigns:
    """Plans a register's rows again, together. `alone` adds up the plans that they had before."""

    def __init__(self, generic: GenericDatabase, options: ProgrammeOptions) -> None:
        self._generic = generic
        self._options = options
        self._rows: list[_Row] = []
        self._planner_of = lru_cache(_PLANNERS_KEPT)(self._planner)
        self._rates: set[float] = set()
        self._dearest_failure = 0.0
        self._effort: dict[int, float] = {}
        self._crowded_out = 0
        self._enough: Enough | None = None
        self._of_limits: list[Notice] = []
        self.alone = Tally()

    def _planner(self, place: int) -> Planner[HotSpotModel]:
        return planner_of(self._generic, self._rows[place].request).planner

    def _add(self, row: ReadRow, with_costs: PlanWithCosts) -> None:
        plan, _, assessment = with_costs
        request = row.planner.request
        settings = row.planner.settings
        candidate = None
        if assessment and plan.inspection_years:
            again = partial(self._planner_of, len(self._rows))
            candidate = Candidate(row.planner.planner, again, assessment, access_group(plan))
            candidate.effort = request.effort
            candidate.is_pinned = request.inspection_years is not None
            candidate.is_fixed |= candidate.is_pinned
        self._rows.append(_Row(row.without_planner(), request, candidate, Stake.of(plan.hot_spot, plan.threshold)))
        self.alone.add(plan, with_costs.ledger, plan.meets_threshold)
        self._rates.add(settings.prices.discount_rate)
        self._dearest_failure = max(self._dearest_failure, settings.prices.failure)

    @property
    def fixed_costs(self) -> FixedCosts:
        """They are discounted at the lowest of the rows' rates, to the earliest of their current years."""
        access = self._options.cost_access
        by_group = access if isinstance(access, Mapping) else dict.fromkeys(self.alone.groups, access or 0.0)
        return FixedCosts(self._options.cost_campaign or 0.0, by_group, min(self._rates, default=0.0), self.alone.now)

    def _chosen(self, spots: Sequence[Candidate], on_step: Callable[[], None]) -> Sequence[Years]:
        options = self._options
        free = [spot.own_years for spot in spots]
        if options.cost_campaign or options.cost_access:
            free = choose_campaigns(spots, self.fixed_costs, on_step)
        if not (options.has_limits and spots):
            return free
        span = range(min(min(spot.allowed.union(spot.own_years)) for spot in spots), self.alone.end)
        starts = self.alone.starts
        to_service = -(next(iter(starts)) or 0) if self.alone.calendar and len(starts) == 1 else None
        search = LimitedSearch(spots, free, self.fixed_costs, span, to_service, on_step)
        schedule = search.schedule(options)
        self._crowded_out = sum(bool(spot.due(years)) for spot, years in zip(spots, schedule, strict=True))
        self._enough = search.enough(options) if self._crowded_out else None
        effort = effort_by_year((spot.effort for spot in spots), schedule)
        what_fails = f"{self._crowded_out:,} of the hot spots cannot be inspected in time" * bool(self._crowded_out)
        self._of_limits = list(limit_notices(options, effort, span, to_service, what_fails, self._enough))
        return schedule

    def together(
        self, alone: Iterable[tuple[ReadRow, PlanWithCosts]], on_step: Callable[[], None]
    ) -> Iterator[tuple[ReadRow, PlanWithCosts, Plan]]:
        """Each row with its plan in the campaigns: as it is priced, and with its advice."""
        for row, with_costs in alone:
            self._add(row, with_costs)
        for each, consequence in zip(self._rows, consequences([each.stake for each in self._rows])[1], strict=True):
            if each.candidate:
                each.candidate.consequence = consequence
                if not self.alone.calendar:
                    each.candidate.count_from(0)
        spots = [each.candidate for each in self._rows if each.candidate]
        schedule = self._chosen(spots, on_step)
        self._effort = effort_by_year((spot.effort for spot in spots), schedule)
        chosen = dict(
            zip(spots, zip(schedule, self._enough.schedule if self._enough else schedule, strict=True), strict=True)
        )
        for read, request, spot, _ in self._rows:
            on_step()
            planner = planner_of(self._generic, request)
            if spot is None or chosen[spot][0] == spot.own_years:
                with_costs = planner.plan_with_costs()
                yield read(planner), with_costs, planner.advised(with_costs)
            else:
                yield read(planner), *self._in_other_years(planner, spot, *chosen[spot])

    def _in_other_years(
        self, planner: RowPlanner, spot: Candidate, years: Years, with_enough: Years
    ) -> tuple[PlanWithCosts, Plan]:
        """The remedy for a hot spot that only the limits fail is to raise them."""
        with_costs = planner.answer(planner.planner.with_years(spot.of_service(years), spot.threshold, spot.rules))
        if not spot.due(years):
            return with_costs, planner.advised(with_costs)
        if spot.is_fixed or self._enough is None:
            return with_costs, planner.advised(with_costs).with_notices(CROWDED_OUT)
        ages = spot.of_service(with_enough)
        remedy = self._enough.remedy(ages, planner.planner.with_years(ages, spot.threshold, spot.rules).costs.expected)
        plan = planner.advised(with_costs._replace(assessment=None))
        return with_costs, replace(plan, remedies=[remedy]).with_notices(CROWDED_OUT)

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
            "effort": [self._effort.get(year, 0.0) for year in costs],
            "crowded_out": self._crowded_out,
            "capacity_needed": self._enough.capacity if self._enough else None,
            "campaigns_needed": self._enough.campaigns if self._enough else None,
        }

    def notices(self) -> Iterator[Notice]:
        yield from self._of_limits
        has_effort = any("effort" in each.request.model_fields_set for each in self._rows)
        if self._options.campaign_capacity is not None and not has_effort:
            message = "No effort is given, so campaign_capacity counts inspections."
            yield info("default_used", message, field="effort")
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
