"""The pre-posterior value of load monitoring on a brittle Daniels system (Thöns and Schneider 2016)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from genrbi._core.blas import one_blas_thread
from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray, IntArray
from genrbi.planning.decision.expected_cost import ExpectedCost, discount_factors, summed
from genrbi.systems.daniels.collapse import BATCHES, collapse_probabilities
from genrbi.systems.daniels.fatigue import THRESHOLD_FACTORS, plan_hot_spot
from genrbi.systems.daniels.request import DanielsSystem
from genrbi.systems.daniels.strength import strength_of


@dataclass(frozen=True)
class DanielsStrategy:
    """One way to manage a Daniels system (Thöns and Schneider 2016).

    Costs are present values in the unit of the system's costs, without the monitoring's own.

    Attributes
    ----------
    hot_spot_cost : ExpectedCost
        Of the inspections, repairs and through cracks of all components.
    collapse_cost, total_cost : float
        The expected cost of collapse, and its sum with the hot spots' cost.
    annual_failure_probability : tuple of float
        Of collapse in each year from 1 on, given none before; or regardless of earlier years, where collapse is
        counted every year.
    collapse_cost_standard_error, annual_failure_probability_standard_error
        The sampling errors, at one standard deviation.

    Examples
    --------
    >>> strategy = daniels_monitoring_value(fdfs=[2, 2], service_life_years=5, samples=1000).with_monitoring
    >>> len(strategy.annual_failure_probability)
    5
    """

    hot_spot_cost: ExpectedCost
    collapse_cost: float
    total_cost: float
    annual_failure_probability: tuple[float, ...]
    collapse_cost_standard_error: float
    annual_failure_probability_standard_error: tuple[float, ...]


@dataclass(frozen=True)
class DanielsValue:
    """What load monitoring is worth (Thöns and Schneider 2016). Values are present values, in the unit of the costs.

    Attributes
    ----------
    value : float
        The total cost `without_monitoring` less that `with_monitoring`. It is never negative.
    net_value, monitoring_cost : float
        The value less the cost of monitoring, and that cost.
    threshold_value : float
        The saving by `remade_threshold_plans` against `threshold_plans`. It may be negative.
    mean_load_value : float
        The same, but with the extreme load's model factor found at its mean. That credits monitoring with a
        favourable result, so it is no value of information. It may be negative.
    standard_errors : dict
        The sampling errors of the four values, by name.
    without_monitoring, with_monitoring : DanielsStrategy
        Each on its cheapest plans.
    threshold_plans, remade_threshold_plans : DanielsStrategy
        The plans made to the threshold without monitoring, and those that every reading obliges the owner to adopt.
    best_threshold : float
        The annual failure probability that is cheapest to plan to without monitoring, or 0 for yearly inspections.
    inspection_years : tuple of tuple of int
        Each component's threshold plan, in years of service.
    meets_threshold : bool
        Whether all of those plans hold the threshold.
    mean_resistance : float
        An intact component's, in the unit of the load.

    Examples
    --------
    >>> result = daniels_monitoring_value(fdfs=[2, 2], service_life_years=5, samples=1000)
    >>> result.net_value == result.value - result.monitoring_cost
    True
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
    cost = summed(inspections * system.cost_inspection, repairs * system.cost_repair, failures * system.cost_failure)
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

    It is the pre-posterior analysis of Thöns and Schneider (2016), and with no fields the system is that of their
    section 5.

    Parameters
    ----------
    system : mapping, optional
        The system's fields.
    **fields
        These replace the mapping's. The main ones are `fdfs`, one for each component; `service_life_years`;
        `thickness_mm`; the hot spots' annual `threshold`; `measurement_cov`; the costs, in any one unit; and `samples`
        and `seed`. docs/daniels-system.md lists them all.

    Returns
    -------
    DanielsValue

    Raises
    ------
    InputError
        For a field that is refused.

    Examples
    --------
    >>> result = daniels_monitoring_value(fdfs=[2, 2], service_life_years=5, samples=1000)
    >>> result.with_monitoring.total_cost <= result.without_monitoring.total_cost
    True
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
