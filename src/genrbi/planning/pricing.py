"""What a branch costs, with the new welds that its repairs make."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.planning.costs import INSPECTIONS, REPAIRS, ExpectedCost, Prices, expected_events, yearly_costs
from genrbi.planning.engine import Branch, Engine, no_year
from genrbi.planning.engines import Check, Checks, Engines
from genrbi.planning.limits import Limit, Limits, within_limits
from genrbi.planning.lives import steady_clock
from genrbi.planning.policies import given_plan, threshold_plan, year_mask
from genrbi.planning.terms import Terms


class Priced(NamedTuple):
    """Expected events, [event, year − 1], and their prices. Where prices vary by year, the events hold the costs."""

    events: FloatArray
    prices: Prices

    def expected_cost(self, now: int) -> ExpectedCost:
        return self.prices.expected_cost(self.events, now)

    def present_costs(self, now: int) -> FloatArray:
        return self.events * self.prices.present_values(self.events.shape[1], now)


def ledger_of(present_costs: FloatArray, inspection_years: Sequence[int]) -> FloatArray:
    """A plan in the form that is added up: its costs by year, and under them a 1 in each year that it inspects."""
    return np.vstack((present_costs, year_mask(inspection_years, present_costs.shape[1])))


def _unit_costs(terms: Terms, branch: Branch, checks: Checks, engine_of: Callable[[Checks], Engine]) -> FloatArray:
    """The mean cost of each kind of event in each year: [event, year − 1]."""
    life = terms.service_life_years
    by_year = (checks,) * life if isinstance(checks, Check) else checks
    costs = np.outer(terms.prices[:3], np.ones(life))
    if terms.method_costs:
        costs[INSPECTIONS] = [terms.method_costs[check.ndt] for check in by_year]
    if grinding := terms.repair.grinding:
        for year in branch.years:
            # The repairs that would be made even with the grinding depth as the limit are those that are welded.
            check = by_year[year - 1]
            deeper = check._replace(repair_depth_mm=max(grinding.depth_mm, check.repair_depth_mm))
            engine = engine_of((*by_year[: year - 1], deeper, *by_year[year:]))
            welded = engine.follow(math.inf, no_year(life), branch.due > 0).repair[year - 1]
            share = min(welded / branch.repair[year - 1], 1) if branch.repair[year - 1] else 1.0
            costs[REPAIRS, year - 1] = share * terms.prices.repair + (1 - share) * grinding.cost
    return costs


def mean_prices(engines: Engines, check: Check) -> Prices:
    """One price for each kind of event, for a plan that is not yet known. Repairs are priced as at mid-life."""
    terms = engines.terms
    if not (terms.method_costs or terms.repair.grinding):
        return terms.prices
    year = (terms.current_year + terms.service_life_years + 1) // 2
    branch = given_plan(engines.each(check)[0], [year])
    costs = _unit_costs(terms, branch, check, lambda each: engines.each(each)[0])[:, year - 1]
    return terms.prices._replace(inspection=float(costs[INSPECTIONS]), repair=float(costs[REPAIRS]))


def _year_of_renewal(engines: Engines, branch: Branch) -> int:
    """Under a changing load, one new weld stands for all: that of the mean year of repair."""
    if not engines.has_changing_load:
        return 0
    total = float(branch.repair.sum())
    return round(float(branch.repair @ steady_clock(branch.due.size)[1:]) / total) if total else 0


def _plan_of_new_weld(engine: Engine, threshold: float, terms: Terms) -> Branch:
    if terms.longest_interval_years is None:
        return threshold_plan(engine, threshold)[0]
    limits = Limits([Limit(0, terms.longest_interval_years)], terms.service_life_years)
    return within_limits(lambda forced: threshold_plan(engine, threshold, forced=forced), engine.open_years, limits)[0]


def price_branch(engines: Engines, branch: Branch, checks: Checks, threshold: float) -> Priced:
    """A plan that suits an old crack, or the years before a change of load, does not suit a weld that is renewed."""
    terms = engines.terms
    origin = _year_of_renewal(engines, branch)
    later_check = checks if isinstance(checks, Check) else checks[-1]
    after_repair = None
    if terms.repair.renews and (terms.timeline or origin):
        after_repair = _plan_of_new_weld(engines.as_new(later_check, origin), threshold, terms)
    if not (terms.method_costs or terms.repair.grinding):
        return Priced(expected_events(branch, terms.repair, after_repair), terms.prices)
    later_costs = None
    if after_repair is not None:
        unit_costs = _unit_costs(terms, after_repair, later_check, lambda each: engines.as_new(each, origin))
        later_costs = yearly_costs(after_repair, unit_costs, terms.repair)
    unit_costs = _unit_costs(terms, branch, checks, lambda each: engines.each(each)[0])
    costs = yearly_costs(branch, unit_costs, terms.repair, later_costs)
    return Priced(costs, Prices(1.0, 1.0, 1.0, terms.prices.discount_rate))
