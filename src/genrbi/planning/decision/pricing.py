"""What a branch costs, with the new welds that its repairs make."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.planning.decision.expected_cost import (
    INSPECTIONS,
    REPAIRS,
    ExpectedCost,
    expected_cost,
    expected_events,
    present_values,
)
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.reliability.engines import Engine, given_plan
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.costs import Prices
from genrbi.planning.terms.limits import SchedulingLimits, every_year, no_year
from genrbi.planning.terms.settings import InspectionRule, InspectionRules, PlanSettings
from genrbi.planning.updating.hot_spot_model import HotSpotModel


class YearlyCosts(NamedTuple):
    """Expected events, [event, year − 1], and their prices. Where prices vary by year, the events hold the costs."""

    events: FloatArray
    prices: Prices
    now: int = 0

    @property
    def expected(self) -> ExpectedCost:
        return expected_cost(self.events, self.prices, self.now)

    @property
    def present(self) -> FloatArray:
        return self.events * present_values(self.prices, self.events.shape[1], self.now)


def _unit_costs(
    settings: PlanSettings, branch: Branch, rules: InspectionRules, engine_of: Callable[[InspectionRules], Engine]
) -> FloatArray:
    """The mean cost of each kind of event in each year: [event, year − 1]."""
    by_year = settings.rule_by_year(rules)
    costs = np.outer(settings.prices[:3], np.ones(settings.service_life_years))
    if settings.method_costs:
        costs[INSPECTIONS] = [settings.method_costs[rule.ndt] for rule in by_year]
    if grinding := settings.repair.grinding:
        for year in branch.years:
            # The repairs that would be made even with the grinding depth as the limit are those that are welded.
            rule = by_year[year - 1]
            deeper = rule._replace(repair_depth_mm=max(grinding.depth_mm, rule.repair_depth_mm))
            engine = engine_of((*by_year[: year - 1], deeper, *by_year[year:]))
            welded = given_plan(engine, branch.years).repair_probability[year - 1]
            repaired = branch.repair_probability[year - 1]
            share = min(welded / repaired, 1) if repaired else 1.0
            costs[REPAIRS, year - 1] = share * settings.prices.repair + (1 - share) * grinding.cost
    return costs


def mean_prices(model: HotSpotModel, rule: InspectionRule) -> Prices:
    """One price for each kind of event, for a plan that is not yet known. Repairs are priced as at mid-life."""
    settings = model.settings
    if not settings.has_varying_prices:
        return settings.prices
    year = (settings.current_year + settings.service_life_years + 1) // 2
    costs = _unit_costs(settings, given_plan(model.own_engine(rule), [year]), rule, model.own_engine)
    inspection, repair, _ = costs[:, year - 1].tolist()
    return settings.prices._replace(inspection=inspection, repair=repair)


def _events_of_new_weld(
    model: HotSpotModel, branch: Branch, rule: InspectionRule, threshold: float
) -> FloatArray | None:
    """A plan that suits an old crack, or the years before a change of load, does not suit a weld that is renewed.

    Under a changing load, one new weld stands for all: that of the mean year of repair. None if the plan suits.
    """
    settings = model.settings
    life = settings.service_life_years
    origin = 0
    if model.has_changing_load and (repairs := float(branch.repair_probability.sum())):
        origin = round(float(branch.repair_probability @ np.arange(1.0, life + 1)) / repairs)
    if not (settings.timeline or origin):
        return None
    if (rule, origin, threshold) not in model.new_weld_events:
        limits = SchedulingLimits(every_year(life), no_year(life), settings.longest_waits(since=0))
        own_plan = threshold_plan(model.as_new(rule, origin), threshold, limits)
        engine_of = partial(model.as_new, origin=origin)
        unit_costs = _unit_costs(settings, own_plan, rule, engine_of) if settings.has_varying_prices else None
        model.new_weld_events[rule, origin, threshold] = expected_events(own_plan, True, None, unit_costs)
    return model.new_weld_events[rule, origin, threshold]


def yearly_costs_of(model: HotSpotModel, branch: Branch, rules: InspectionRules, threshold: float) -> YearlyCosts:
    settings = model.settings
    renews = settings.repair.renews
    last_rule = rules if isinstance(rules, InspectionRule) else rules[-1]
    new_weld = _events_of_new_weld(model, branch, last_rule, threshold) if renews else None
    unit_costs = _unit_costs(settings, branch, rules, model.own_engine) if settings.has_varying_prices else None
    prices = settings.prices if unit_costs is None else Prices(1.0, 1.0, 1.0, settings.prices.discount_rate)
    return YearlyCosts(expected_events(branch, renews, new_weld, unit_costs), prices, settings.current_year)
