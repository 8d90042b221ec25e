"""Many plain hot spots in one kernel, which runs without the GIL while Python reads the next ones.

`HotSpotPlanner` is the reference for this, and tests hold the two to the same answers.
"""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.grid.model import resolution
from genrbi.hot_spots.bulk_kernel import FIXED_INTERVAL, OWN, PLAIN_HOT_SPOT, TOPPED_UP, PlainPlans, plan_plain
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.resolving import DEFAULTS, WITH_STORED_PLANS
from genrbi.physics.details import PARAMETERS
from genrbi.planning.decision.expected_cost import summed
from genrbi.planning.decision.plan import Plan, make_plan
from genrbi.planning.decision.verdict import Verdict
from genrbi.planning.terms.costs import UNIT_COSTS

_LARGEST_CHUNK = 512  # Larger ones leave a core idle at each end of a batch, and smaller ones wait more for the GIL.
_LARGEST_CHUNK_WORK = 2.5e8  # A kernel cannot be stopped, and this takes well under a second.
_LARGEST_CHUNK_WITH_TABLES = 64  # Where each hot spot brings its own, of up to 230 kB.
_NO_TABLES = np.empty((0, 0, 0), np.float32)


_PLAIN_FIELDS = {
    *("id", "detail", "environment", "ndt", "thickness_mm", "stress_cov", "method", "access_group", *PARAMETERS),
    *("fdf", "fatigue_life_years", "service_life_years", "original_service_life_years"),
    *("threshold", "threshold_kind", "target_reliability_index", "max_threshold", *WITH_STORED_PLANS),
    *("discount_rate", "repair_rule", "commissioned_year", "commissioned_date", *UNIT_COSTS),
    *("effort", "collapse_probability"),
}
"""Those that the kernel takes account of, or that cannot bear on a new hot spot. Any other takes the plain way."""

_Row = TypeVar("_Row")


class BaselineComparison(NamedTuple):
    """The ledgers of a hot spot's own plan, of a fixed interval, and of that interval topped up to the threshold."""

    own: FloatArray
    fixed: FloatArray
    topped_up: FloatArray
    fixed_holds: bool
    fixed_cost: float


class Solved(NamedTuple):
    plan: Plan
    baseline: BaselineComparison | None


def is_plain(planner: HotSpotPlanner) -> bool:
    """Whether it is a new hot spot, checked against a stored kind of annual threshold, with no choices to make."""
    request, _, threshold, settings, _, _, _, has_stored_plans = planner.hot_spot
    generic = planner.generic
    given = request.model_fields_set
    return (
        (given <= _PLAIN_FIELDS or all(getattr(request, name) == DEFAULTS.get(name) for name in given - _PLAIN_FIELDS))
        and has_stored_plans
        and request.method == "checked"
        and not settings.cumulative
        and generic.spec.threshold_kind == "annual"
        and threshold != "optimal"
        and generic.resolver.ranges.has_threshold(threshold)
    )


def _prepared(planners: Sequence[HotSpotPlanner], interval: int) -> Callable[[], PlainPlans]:
    """The work for plain hot spots of one database, which any thread can do."""
    grid = planners[0].generic.grid
    spots = []
    points = []
    longest_life = 0
    for planner in planners:
        _, point, threshold, settings, _, _, _, _ = planner.hot_spot
        life = settings.service_life_years
        spots.append((*grid.places(point), life, settings.repair.renews, threshold, *settings.prices))
        points.append(grid.coordinates(point, float(threshold)))
        longest_life = max(longest_life, life)
    arrays = grid.tables, np.array(spots, PLAIN_HOT_SPOT), np.array(points)
    untabulated = [] if grid.keeps_whole_tables else [planner.hot_spot.point for planner in planners]

    def work() -> PlainPlans:
        tables = [grid.no_indication(grid.curves_around(point), point.ndt) for point in untabulated]
        return plan_plain(*arrays, np.array(tables) if tables else _NO_TABLES, longest_life, interval)

    return work


def _solved(planners: Sequence[HotSpotPlanner], result: PlainPlans) -> Iterator[Solved | None]:
    """None where the latest inspections do not hold the threshold. `HotSpotPlanner` then adds more, or says why not."""
    peaks = result.peak.tolist()
    costs = result.costs.tolist()
    adjusted = result.adjusted.tolist()
    planned = result.inspection_time.nonzero()
    years = (planned[1] + 1).tolist()
    times = result.inspection_time[planned].tolist()
    starts = planned[0].searchsorted(range(len(planners) + 1)).tolist()
    for n, planner in enumerate(planners):
        hot_spot = planner.hot_spot
        threshold = float(hot_spot.threshold)
        # The last plan is the topped-up one, if there is any but the hot spot's own.
        if not (peaks[n][OWN] <= threshold and peaks[n][-1] <= threshold):
            yield None
            continue
        life = hot_spot.settings.service_life_years
        own = slice(starts[n], starts[n + 1])
        annual_pf = result.annual_pf[n, :life].tolist()
        plan = make_plan(
            hot_spot.settings,
            Verdict(threshold, peaks[n][OWN]),
            years[own],
            planner.notices,
            inspection_times=times[own],
            method="checked",
            adjusted=adjusted[n],
            annual_failure_probability=annual_pf,
            due_year=years[own.start] if own.start < own.stop else None,
            probability_if_not_inspected=annual_pf[0],
            expected_cost=summed(*costs[n][OWN]),
            hot_spot=hot_spot.echo,
            database=planner.generic.header.content_hash,
        )
        baseline = None
        if len(result.ledger):
            ledgers = result.ledger[n, :, :, :life]
            fixed = peaks[n][FIXED_INTERVAL] <= threshold, summed(*costs[n][FIXED_INTERVAL]).total
            baseline = BaselineComparison(ledgers[OWN], ledgers[FIXED_INTERVAL], ledgers[TOPPED_UP], *fixed)
        yield Solved(plan, baseline)


def plans_at_once(planners: Sequence[HotSpotPlanner]) -> list[Plan]:
    """For a few plain hot spots of one database, on this thread."""
    solutions = _solved(planners, _prepared(planners, 0)())
    return [solved.plan if solved else planner.plan() for planner, solved in zip(planners, solutions, strict=True)]


def _finished(
    chunk: deque[tuple[_Row, HotSpotPlanner | None]], work: Future[PlainPlans] | None
) -> Iterator[tuple[_Row, Solved | None]]:
    solutions = _solved([planner for _, planner in chunk if planner], work.result()) if work else iter(())
    while chunk:
        row, planner = chunk.popleft()  # Once the caller has planned it, a row can hold many megabytes.
        yield row, next(solutions) if planner else None


def solve_plain(
    generic: GenericDatabase, rows: Iterable[tuple[_Row, object]], interval: int = 0
) -> Iterator[tuple[_Row, Solved | None]]:
    """Each row, given with its planner, in order: with its plan if it is plain and holds its threshold, else None."""
    curves, time_refinement = resolution(generic.spec)
    # At most, each year's inspection updates every year's failure times on every curve.
    most_work = generic.spec.horizon_years**2 * curves * time_refinement
    largest = _LARGEST_CHUNK if generic.grid.keeps_whole_tables else _LARGEST_CHUNK_WITH_TABLES
    size = min(int(_LARGEST_CHUNK_WORK / most_work), largest)
    waiting = ((row, each if isinstance(each, HotSpotPlanner) and is_plain(each) else None) for row, each in rows)
    earlier: Iterable[tuple[_Row, Solved | None]] = ()
    with ThreadPoolExecutor(1) as beside:  # One thread keeps up with the Python that feeds it.
        while chunk := deque(itertools.islice(waiting, size)):
            plain = [planner for _, planner in chunk if planner]
            work = beside.submit(_prepared(plain, interval)) if plain else None
            yield from earlier
            earlier = _finished(chunk, work)
        yield from earlier
