"""Interpolated answers against direct ones, at random points between the nodes."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from genrbi.grid.axes import CATEGORIES, LOG_AXES, REFERENCE_LIFE_YEARS
from genrbi.grid.spec import Spec
from genrbi.hot_spots.generic_database import ACCEPTED_RATIO, GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.decision.plan import Plan
from genrbi.planning.reliability.engines import given_plan

ACCEPTED_EXTRA_INSPECTIONS = 0.03
_METHODS = ("interpolate", "checked")
_SHORTEST_LIFE_YEARS = 5
_BATCH = 10


def random_hot_spot(spec: Spec, seed: int, number: int) -> dict[str, Any]:
    """A point drawn evenly from the grid, on the scales on which it is interpolated."""
    random = np.random.default_rng([seed, number])
    axes = spec.axes.every()
    fields: dict[str, Any] = {name: axes[name][random.integers(len(axes[name]))] for name in CATEGORIES}
    for name, nodes in spec.axes.numeric().items():
        share = random.random()
        low = nodes[0]
        high = nodes[-1]
        fields[name] = low * (high / low) ** share if name in LOG_AXES else low + share * (high - low)
    shortest = min(_SHORTEST_LIFE_YEARS, spec.horizon_years)
    fields["service_life_years"] = life = int(random.integers(shortest, spec.horizon_years + 1))
    fields["fdf"] *= REFERENCE_LIFE_YEARS / life
    return fields


def _compare(generic: GenericDatabase, fields: dict[str, Any]) -> list[list[float]]:
    """For each method: threshold ratio, inspections, direct inspections, same plan, cost error, claimed."""
    hot_spot = HotSpot.parse(fields | {"method": "direct"})
    direct = HotSpotPlanner(generic, hot_spot)
    truth = direct.plan_with_costs().plan

    def row(plan: Plan) -> list[float]:
        worst = given_plan(direct.planner.model.engine(direct.planner.rule), plan.inspection_years).peak
        # An unchecked plan claims nothing, so it is judged wherever the threshold can be held.
        claimed = truth.meets_threshold if plan.meets_threshold is None else plan.meets_threshold
        cost = plan.expected_cost.total
        true_cost = truth.expected_cost.total
        # A hot spot that needs no inspection costs next to nothing, and a relative error in that says little.
        unit = max(true_cost, generic.spec.costs.cost_inspection)
        return [
            worst / fields["threshold"],
            len(plan.inspection_years),
            len(truth.inspection_years),
            plan.inspection_years == truth.inspection_years,
            abs(cost - true_cost) / unit if unit else 0.0,
            bool(claimed),
        ]

    planners = (HotSpotPlanner(generic, hot_spot.model_copy(update={"method": name})) for name in _METHODS)
    return [row(planner.plan_with_costs().plan) for planner in planners]


def _figures(rows: Any) -> dict[str, Any]:
    ratio, inspections, direct_inspections, same, cost_error, claimed = rows.T
    judged = ratio[claimed > 0]
    return {
        "plans_judged": judged.size,
        "plans_over_1_05": int((judged > ACCEPTED_RATIO).sum()),
        "worst_ratio": round(float(judged.max(initial=0)), 4),
        "extra_inspections": round(
            float((inspections - direct_inspections).sum() / max(direct_inspections.sum(), 1)), 5
        ),
        "same_plan": round(float(same.mean()), 4),
        "cost_error_median": float(f"{np.median(cost_error):.3g}"),
        "cost_error_95th": float(f"{np.quantile(cost_error, 0.95):.3g}"),
    }


def verify(
    generic: GenericDatabase, points: int, seed: int, workers: int, on_batch: Callable[[int], None]
) -> dict[str, Any]:
    """The figures for each method, and whether the checked plans are fit for use."""

    def batch(start: int) -> list[list[list[float]]]:
        numbers = range(start, min(start + _BATCH, points))
        return [_compare(generic, random_hot_spot(generic.spec, seed, number)) for number in numbers]

    rows = []
    pool = ThreadPoolExecutor(min(workers, math.ceil(points / _BATCH)))
    try:
        for done in pool.map(batch, range(0, points, _BATCH)):
            rows += done
            on_batch(len(rows))
    finally:
        pool.shutdown(cancel_futures=True)
    figures = {name: _figures(np.array(rows)[:, i]) for i, name in enumerate(_METHODS)}
    checked = figures["checked"]
    passed = checked["plans_over_1_05"] == 0 and checked["extra_inspections"] <= ACCEPTED_EXTRA_INSPECTIONS
    return {"points": points, "seed": seed, "passed": passed, **figures}
