"""The pre-posterior value of load monitoring on a brittle Daniels system (Thöns and Schneider 2016)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from genrbi._core.blas import one_blas_thread
from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray, IntArray
from genrbi.planning.costs import ExpectedCost, Prices, discount_factors
from genrbi.systems.daniels.collapse import BATCHES, collapse_probabilities
from genrbi.systems.daniels.fatigue import THRESHOLD_FACTORS, plan_hot_spot
from genrbi.systems.daniels.request import DanielsSystem
from genrbi.systems.daniels.strength import strength_of


@dataclass(frozen=True)
class DanielsStrategy:
    """One way to manage the system. Costs are present values, without the monitoring's own.

    `annual_failure_probability` is that of collapse in each year from 1 on, given none before; or regardless
    of earlier years, where collapse is counted every year.
    """

    hot_spot_cost: ExpectedCost
    collapse_cost: float
    total_cost: float
    annual_failure_probability: tuple[float, ...]
    collapse_cost_standard_error: float
    annual_failure_probability_standard_error: tuple[float, ...]


@dataclass(frozen=True)
class DanielsValue:
    """What load monitoring is worth, in the unit of the costs.

    `value` is the total cost `without_monitoring` less that `with_monitoring`, each on its cheapest plans. It is
    never negative. `net_value` is that less the `monitoring_cost`.

    Two other figures start from the `threshold_plans`, made without monitoring, and may be negative.
    `threshold_value` is the saving by `remade_threshold_plans`, which every reading obliges the owner to adopt.
    `mean_load_value` also takes the extreme load's model factor to be found at its mean, so it is no value of
    information: it credits monitoring with a favourable result.

    `standard_errors` has those of the four values, by name. `best_threshold` is the one that is cheapest without
    monitoring, or 0 for yearly inspections. `inspection_years` holds each component's threshold plan, and
    `meets_threshold` says whether they all hold it. `mean_resistance` is an intact component's.
    """

    value: float
    net_value: float
    monitoring_cost: float
    threshold_value: float
    mean_load_value: float
    standard_errors: dict[str, float]
    without_monitoring: DanielsStrategy
    with_monitoring: DanielsStrategy
    threshold_plans: DanielsStrategy
    remade_threshold_plans: DanielsStrategy
    best_threshold: float
    inspection_years: tuple[tuple[int, ...], ...]
    meets_threshold: bool
    mean_resistance: float


def _standard_error(batches: FloatArray) -> FloatArray:
    return np.asarray(batches.std(axis=0, ddof=1) / math.sqrt(BATCHES))


def _strategy(
    system: DanielsSystem,
    events: FloatArray,
    collapses: FloatArray,
    collapse_prices: FloatArray,
    probability: FloatArray,
    policies: IntArray,
) -> DanielsStrategy:
    """The result of following one policy for each reading of the extreme load."""
    inspections, repairs, failures = (probability @ events[policies]).tolist()
    cost = Prices(system.cost_inspection, system.cost_repair, system.cost_failure, system.discount_rate).of(
        inspections, repairs, failures
    )
    yearly = probability @ collapses[:, policies, np.arange(policies.size)]
    first = yearly.mean(axis=0)
    risk = yearly @ collapse_prices
    earlier = first.cumsum() - first if system.collapse_counted == "once" else 0.0
    standing = np.maximum(1 - earlier, np.maximum(first, 1e-300))
    return DanielsStrategy(
        hot_spot_cost=cost,
        collapse_cost=float(risk.mean()),
        total_cost=cost.total + float(risk.mean()),
        annual_failure_probability=tuple((first / standing).tolist()),
        collapse_cost_standard_error=float(_standard_error(risk)),
        annual_failure_probability_standard_error=tuple((_standard_error(yearly) / standing).tolist()),
    )


@one_blas_thread()
def daniels_monitoring_value(system: Mapping[str, Any] | None = None, /, **fields: Any) -> DanielsValue:
    """The value of monitoring the loads on up to 20 brittle, equally loaded components that crack by fatigue.

    Give the fields as a mapping, as keywords or both; keywords win. With none, the system is that of Thöns and
    Schneider (2016). docs/daniels-system.md lists the fields. Raises `InputError` for one that is refused.
    """
    if system is not None and not isinstance(system, Mapping):
        raise InputError.of("system", "must be an object of named fields", system)
    given = DanielsSystem.parse({**(system or {}), **fields})
    by_fdf = {fdf: plan_hot_spot(given, fdf) for fdf in set(given.fdfs)}
    hot_spots = [by_fdf[fdf] for fdf in given.fdfs]
    strength = strength_of(given)
    probability = strength.probability
    readings = np.arange(strength.probability.size)

    discount = discount_factors(given.discount_rate, given.service_life_years, 0)
    collapse_prices = given.cost_collapse * discount
    collapses = collapse_probabilities(given, hot_spots, strength)
    events = np.sum([hot_spot.events for hot_spot in hot_spots], axis=0)
    hot_spot_costs = events @ [given.cost_inspection, given.cost_repair, given.cost_failure]
    costs = collapses @ collapse_prices + hot_spot_costs[:, None]

    # Only the even policies are open without monitoring. With it they all are, so no reading can leave a loss.
    expected = costs.mean(axis=0)[:, readings]
    level = int(np.argmin(expected[::2] @ probability))
    blind = np.full(readings.size, 2 * level)
    informed = np.argmin(expected, axis=0)
    prior = np.zeros_like(blind)
    remade = np.ones_like(blind)
    value = float((expected[blind, readings] - expected[informed, readings]) @ probability)

    def total(policies: IntArray) -> FloatArray:
        return np.asarray(costs[:, policies, readings] @ probability)

    def strategy(policies: IntArray) -> DanielsStrategy:
        return _strategy(given, events, collapses, collapse_prices, probability, policies)

    savings = {
        "value": total(blind) - total(informed),
        "net_value": total(blind) - total(informed),
        "threshold_value": total(prior) - total(remade),
        "mean_load_value": total(prior) - costs[:, 1, -1],
    }
    monitoring_cost = len(hot_spots) * given.cost_channel + given.cost_monitoring_per_year * float(discount.sum())
    return DanielsValue(
        value=value,
        net_value=value - monitoring_cost,
        monitoring_cost=monitoring_cost,
        threshold_value=float(savings["threshold_value"].mean()),
        mean_load_value=float(savings["mean_load_value"].mean()),
        standard_errors={name: float(_standard_error(saving)) for name, saving in savings.items()},
        without_monitoring=strategy(blind),
        with_monitoring=strategy(informed),
        threshold_plans=strategy(prior),
        remade_threshold_plans=strategy(remade),
        best_threshold=given.threshold * float(THRESHOLD_FACTORS[level]),
        inspection_years=tuple(tuple((h.inspected[0, 0].nonzero()[0] + 1).tolist()) for h in hot_spots),
        meets_threshold=all(hot_spot.meets_threshold for hot_spot in hot_spots),
        mean_resistance=strength.mean_resistance,
    )
