"""Expected costs, by Straub and Faber's simplified decision tree (docs/method.md, eq. 6 to 9).

An array of events has the expected, undiscounted number of each kind in each year: [event, year − 1].
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.costs import Prices

INSPECTIONS, REPAIRS, FAILURES = range(3)
"""The rows of an array of events."""

INSPECTED = 3
"""The row of a ledger that marks the planned years. It follows the present costs of the events."""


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


@kernel
def first_life_events(
    inspected: BoolArray, annual_pf: FloatArray, repair_probability: FloatArray, renews: bool
) -> FloatArray:
    """Eq. 6: the events on the no-repair branch, which a failure ends, and so does a repair that `renews`.

    The arguments are [year − 1]. Nothing is inspected at the end of the last year.
    """
    events = np.zeros((3, annual_pf.size))
    on_branch = 1.0
    for t in range(annual_pf.size):
        events[FAILURES, t] = on_branch * annual_pf[t]
        on_branch *= 1 - annual_pf[t]
        if inspected[t] and t < annual_pf.size - 1:
            events[INSPECTIONS, t] = on_branch
            events[REPAIRS, t] = on_branch * repair_probability[t]
            if renews:
                on_branch *= 1 - repair_probability[t]
    return events


@kernel
def repairs_with_renewal(first_repairs: FloatArray) -> FloatArray:
    """Eq. 7, the renewal equation: all repairs, [year − 1], if every new weld has the first one's, age for age."""
    repairs = first_repairs.copy()
    for t in range(repairs.size - 1):
        renewals = repairs[t]
        if renewals > 0:
            for age in range(repairs.size - t - 1):
                repairs[t + 1 + age] += renewals * first_repairs[age]
    return repairs


@kernel
def events_with_replacement(first_life: FloatArray, repairs: FloatArray, new_weld: FloatArray) -> FloatArray:
    """Eq. 8: the first life's events, and for each year's `repairs`, those of a `new_weld` from that year on."""
    events = first_life.copy()
    years = events.shape[1]
    for t in range(years - 1):
        if repairs[t] > 0:
            for age in range(years - t - 1):
                events[INSPECTIONS, t + 1 + age] += repairs[t] * new_weld[INSPECTIONS, age]
                events[REPAIRS, t + 1 + age] += repairs[t] * new_weld[REPAIRS, age]
                events[FAILURES, t + 1 + age] += repairs[t] * new_weld[FAILURES, age]
    events[INSPECTIONS, years - 1] = events[REPAIRS, years - 1] = 0.0
    return events


@kernel
def events_with_renewal(
    inspected: BoolArray, annual_pf: FloatArray, repair_probability: FloatArray, renews: bool
) -> FloatArray:
    """Eq. 6 to 8, where a repair that `renews` starts the same plan afresh: Straub and Faber's recursion, unrolled."""
    first_life = first_life_events(inspected, annual_pf, repair_probability, renews)
    if not renews:
        return first_life
    return events_with_replacement(first_life, repairs_with_renewal(first_life[REPAIRS]), first_life)


@kernel
def events_with_new_weld(
    inspected: BoolArray, annual_pf: FloatArray, repair_probability: FloatArray, renews: bool, new_weld: FloatArray
) -> FloatArray:
    """Eq. 6 and 8, where a repair that `renews` brings the events of a `new_weld` with a plan of its own."""
    first_life = first_life_events(inspected, annual_pf, repair_probability, renews)
    return events_with_replacement(first_life, first_life[REPAIRS], new_weld) if renews else first_life


def expected_events(
    branch: Branch, renews: bool, new_weld: FloatArray | None = None, unit_costs: FloatArray | None = None
) -> FloatArray:
    """The events of a branch. A repair that `renews` brings those of the `new_weld`, or else starts this plan afresh.

    With `unit_costs`, [event, year − 1], the result and the `new_weld` hold costs in place of numbers.
    """
    on_branch = branch.inspected, branch.annual_pf, branch.repair_probability, renews
    if unit_costs is None:
        return events_with_renewal(*on_branch) if new_weld is None else events_with_new_weld(*on_branch, new_weld)
    first_life = first_life_events(*on_branch)
    weighted = first_life * unit_costs
    if not renews:
        return weighted
    if new_weld is None:
        return events_with_replacement(weighted, repairs_with_renewal(first_life[REPAIRS]), weighted)
    return events_with_replacement(weighted, first_life[REPAIRS], new_weld)


def expected_cost(events: FloatArray, prices: Prices, now: int) -> ExpectedCost:
    """Eq. 9: the value in the year `now` of each kind of event, in the unit of the prices."""
    inspections, repairs, failures = discounted(events, prices.discount_rate, now)
    return summed(inspections * prices.inspection, repairs * prices.repair, failures * prices.failure)


@lru_cache(maxsize=256)
def present_values(prices: Prices, years: int, now: int) -> FloatArray:
    """What one event of each kind in each year costs at `now`: [event, year − 1]. It must not be written to."""
    return np.outer(
        (prices.inspection, prices.repair, prices.failure), discount_factors(prices.discount_rate, years, now)
    )


@kernel
def discount_factors(rate: float, years: int, now: int) -> FloatArray:
    """(1 + r)^(now − t): the value at `now` of one unit paid at the end of each year t, as [year − 1]."""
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


def ledger_of(present_costs: FloatArray, inspection_years: Sequence[int]) -> FloatArray:
    """A plan as it is added up: its costs, [event, year − 1], and under them a 1 in each year that it inspects."""
    ledger = np.zeros((INSPECTED + 1, present_costs.shape[1]))
    ledger[:INSPECTED] = present_costs
    for year in inspection_years:
        ledger[INSPECTED, year - 1] = 1.0
    return ledger
