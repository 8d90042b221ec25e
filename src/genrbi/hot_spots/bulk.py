"""Many plain hot spots in one kernel, which runs without the GIL while Python reads the next ones.

`HotSpotPlanner.plan_in_steps` is the reference for this, and tests hold the two to the same answers.
"""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from genrbi._core.interpreting import is_interpreting
from genrbi._core.notices import Notice
from genrbi._core.types import FloatArray
from genrbi.grid.lookup import Grid
from genrbi.grid.model import resolution
from genrbi.hot_spots.bulk_kernel import FIXED_INTERVAL, OWN, PLAIN_HOT_SPOT, TOPPED_UP, PlainPlans, plan_plain
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.resolving import DEFAULTS, WITH_STORED_PLANS, ResolvedHotSpot
from genrbi.physics.details import PARAMETERS
from genrbi.planning.decision.expected_cost import summed
from genrbi.planning.decision.plan import Plan, make_plan
from genrbi.planning.decision.verdict import Verdict
from genrbi.planning.terms.costs import UNIT_COSTS
from genrbi.planning.terms.settings import InspectionRule
from genrbi.planning.updating.hot_spot_model import first_open_year

_LARGEST_CHUNK = 512  # Larger ones leave a core idle at each end of a batch, and smaller ones wait more for the GIL.
_LARGEST_CHUNK_WORK = 2.5e8  # A kernel cannot be stopped, and this takes well under a second.
_LARGEST_CHUNK_WITH_TABLES = 64  # Where each hot spot brings its own, of up to 230 kB.
_NO_TABLES = np.empty((0, 0, 0), np.float32)
_NO_HISTORY = np.empty((0, 2), np.int64)

_FEW_PLANS = 100
"""So many single plans do not repay the time that it takes to load this kernel, or to compile it."""
_single_plans = itertools.count()

_PLAIN_FIELDS = {
    *("id", "detail", "environment", "ndt", "thickness_mm", "stress_cov", "method", "access_group", *PARAMETERS),
    *("fdf", "fatigue_life_years", "service_life_years", "original_service_life_years"),
    *("threshold", "threshold_kind", "target_reliability_index", "max_threshold", *WITH_STORED_PLANS),
    *("discount_rate", "repair_rule", "commissioned_year", "commissioned_date", *UNIT_COSTS),
    *("effort", "collapse_probability", "current_year", "history"),
}
"""Those that the kernel takes account of, or that cannot bear on a weld with no finding. Any other goes in steps."""

_Row = TypeVar("_Row")


class Weld(Protocol):
    """What is needed here of a `HotSpotPlanner`."""

    generic: GenericDatabase
    hot_spot: ResolvedHotSpot
    notices: list[Notice]

    def plan_in_steps(self) -> Plan: ...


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


def _has_only_clean_results(planner: Weld) -> bool:
    """By its own method, or by another whose tables the kernel has."""
    settings = planner.hot_spot.settings
    if settings.timeline is None:
        return True
    weld, *later_welds = settings.timeline.periods
    generic = planner.generic
    methods = generic.spec.axes.ndt if generic.grid.keeps_whole_tables else (settings.ndt,)
    return not later_welds and all(seen.result == "clean" and seen.ndt in methods for seen in weld.observations)


def is_plain(planner: Weld) -> bool:
    """Whether it has had no finding, is checked against a stored kind of annual threshold, and has no choices."""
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
        and _has_only_clean_results(planner)
    )


def _past(grid: Grid, hot_spot: ResolvedHotSpot, history: list[tuple[int, int]]) -> tuple[int, ...]:
    """Those fields of a `PLAIN_HOT_SPOT`. The year and method of each of its results are added to the `history`."""
    point, settings = hot_spot.point, hot_spot.settings
    if settings.timeline is None:
        return False, 0, 1, 0, 0
    [weld] = settings.timeline.periods
    start = len(history)
    for seen in weld.observations:
        *_, method = grid.places(point if seen.ndt == point.ndt else point._replace(ndt=seen.ndt))
        history.append((seen.year, method))
    first_open = first_open_year(weld, InspectionRule(settings.ndt, 0.0), settings)
    return True, settings.current_year, first_open, start, len(history)


def _prepared(planners: Sequence[Weld], interval: int) -> Callable[[], PlainPlans]:
    """The work for plain hot spots of one database, which any thread can do."""
    grid = planners[0].generic.grid
    spots = []
    points = []
    history: list[tuple[int, int]] = []
    longest_life = 0
    for planner in planners:
        _, point, threshold, settings, _, _, _, _ = planner.hot_spot
        life = settings.service_life_years
        past = _past(grid, planner.hot_spot, history)
        spots.append((*grid.places(point), *past, life, settings.repair.renews, threshold, *settings.prices))
        points.append(grid.coordinates(point, float(threshold)))
        longest_life = max(longest_life, life)
    arrays = np.array(spots, PLAIN_HOT_SPOT), np.array(points), np.array(history) if history else _NO_HISTORY
    untabulated = [] if grid.keeps_whole_tables else [planner.hot_spot.point for planner in planners]

    def work() -> PlainPlans:
        tables = [grid.no_indication(grid.curves_around(point), point.ndt) for point in untabulated]
        result = PlainPlans.blank(len(spots), longest_life, interval > 0)
        plan_plain(grid.tables, *arrays, np.array(tables) if tables else _NO_TABLES, interval, result)
        return result

    return work


def _solved(planners: Sequence[Weld], result: PlainPlans) -> Iterator[Solved | None]:
    """None where something is amiss. `plan_in_steps` then adds inspections, or says what is wrong."""
    all_facts = result.facts.tolist()
    all_costs = result.costs.tolist()
    for n, planner in enumerate(planners):
        is_solved, adjusted, fixed_holds, peak, probability_if_not_inspected, life_factor = all_facts[n]
        if not is_solved:
            yield None
            continue
        hot_spot = planner.hot_spot
        settings = hot_spot.settings
        life = settings.service_life_years
        costs = all_costs[n]
        times = list(filter(None, result.inspection_time[n].tolist()))
        years = list(map(int, times))  # No later year is barred, so none is brought forward.
        plan = make_plan(
            settings,
            Verdict(float(hot_spot.threshold), peak),
            years,
            planner.notices,
            inspection_times=times,
            method="checked",
            adjusted=adjusted,
            annual_failure_probability=result.annual_pf[n, :life].tolist(),
            due_year=years[0] if years else None,
            probability_if_not_inspected=probability_if_not_inspected,
            expected_cost=summed(*costs[OWN]),
            equivalent_fdf=hot_spot.fdf_with(life_factor) if settings.timeline else None,
            cracked=False if settings.timeline else None,
            hot_spot=hot_spot.echo,
            database=planner.generic.header.content_hash,
        )
        baseline = None
        if len(result.ledger):
            ledgers = result.ledger[n, :, :, :life]
            fixed = fixed_holds, summed(*costs[FIXED_INTERVAL]).total
            baseline = BaselineComparison(ledgers[OWN], ledgers[FIXED_INTERVAL], ledgers[TOPPED_UP], *fixed)
        yield Solved(plan, baseline)


def plan_if_plain(planner: Weld) -> Plan | None:
    """One hot spot by itself. None for the first few of a process too, which are planned in steps."""
    if next(_single_plans) < _FEW_PLANS or is_interpreting() or not is_plain(planner):
        return None
    [solved] = _solved([planner], _prepared([planner], 0)())
    return solved.plan if solved else None


def plans_at_once(planners: Sequence[Weld]) -> list[Plan]:
    """For a few plain hot spots of one database, on this thread."""
    solutions = zip(planners, _solved(planners, _prepared(planners, 0)()), strict=True)
    return [solved.plan if solved else planner.plan_in_steps() for planner, solved in solutions]


def _finished(
    chunk: deque[tuple[_Row, Weld | None]], work: Future[PlainPlans] | None
) -> Iterator[tuple[_Row, Solved | None]]:
    solutions = _solved([planner for _, planner in chunk if planner], work.result()) if work else iter(())
    while chunk:
        row, planner = chunk.popleft()  # Once the caller has planned it, a row can hold many megabytes.
        yield row, next(solutions) if planner else None


def solve_plain(
    generic: GenericDatabase, rows: Iterable[tuple[_Row, Weld | None]], interval: int = 0
) -> Iterator[tuple[_Row, Solved | None]]:
    """Each row, given with its weld if it is one, in order: with its plan if it is plain and in order, else None."""
    curves, time_refinement = resolution(generic.spec)
    # At most, each year's inspection updates every year's failure times on every curve.
    most_work = generic.spec.horizon_years**2 * curves * time_refinement
    largest = _LARGEST_CHUNK if generic.grid.keeps_whole_tables else _LARGEST_CHUNK_WITH_TABLES
    if interval:  # A programme's rows take twice as long to read, and hold more while they wait.
        largest //= 2
    size = min(int(_LARGEST_CHUNK_WORK / most_work), largest)
    waiting = ((row, each if each and is_plain(each) else None) for row, each in rows)
    earlier: Iterable[tuple[_Row, Solved | None]] = ()
    with ThreadPoolExecutor(1) as beside:  # One thread keeps up with the Python that feeds it.
        while chunk := deque(itertools.islice(waiting, size)):
            plain = [planner for _, planner in chunk if planner]
            work = beside.submit(_prepared(plain, interval)) if plain else None
            yield from earlier
            earlier = _finished(chunk, work)
        yield from earlier
