"""Many plain hot spots in one kernel, which runs without the GIL while Python reads the next ones.

`HotSpotPlanner` is the reference for this, and tests hold the two to the same answers.
"""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from genrbi._core.types import FloatArray
from genrbi.grid.model import resolution
from genrbi.hot_spots.bulk_kernel import FIXED_INTERVAL, OWN, TOPPED_UP, Branches, branches
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.planning.answers import Plan, make_plan
from genrbi.planning.costs import summed

_LARGEST_CHUNK = 512  # Larger ones leave a core idle at each end of a batch, and smaller ones wait more for the GIL.
_LARGEST_CHUNK_WORK = 2.5e8  # A kernel cannot be stopped, and this takes well under a second.


class _HasPlanner(Protocol):
    @property
    def planner(self) -> object: ...


_Row = TypeVar("_Row", bound=_HasPlanner)


class BesideInterval(NamedTuple):
    """The ledgers of a hot spot's own plan, of a fixed interval, and of that interval topped up to the threshold."""

    own: FloatArray
    fixed: FloatArray
    topped_up: FloatArray
    fixed_holds: bool
    fixed_cost: float


class Solved(NamedTuple):
    plan: Plan
    beside: BesideInterval | None


def is_plain(planner: HotSpotPlanner) -> bool:
    """Whether it is a new hot spot, checked against a stored kind of annual threshold, with no choices to make."""
    request, _, threshold, terms, _, _, _, has_stored_plans = planner.hot_spot
    catalogue = planner.catalogue
    return (
        has_stored_plans
        and request.method == "checked"
        and not (terms.timeline or terms.cumulative or terms.campaigns is not None)
        and catalogue.spec.threshold_kind == "annual"
        and threshold != "optimal"
        and catalogue.resolver.ranges.has_threshold(threshold)
        and catalogue.grid.keeps_whole_tables
    )


def _prepared(planners: Sequence[HotSpotPlanner], interval: int) -> Callable[[], Branches]:
    """The work for plain hot spots of one database, which any thread can do."""
    grid = planners[0].catalogue.grid
    whole: list[int] = []
    real: list[float] = []
    longest_life = 0
    for planner in planners:
        hot_spot = planner.hot_spot
        terms = hot_spot.terms
        threshold = float(hot_spot.threshold)
        whole += (*grid.places(hot_spot.point), terms.service_life_years, terms.repair.renews)
        real += (threshold, *terms.prices, *grid.coordinates(hot_spot.point, threshold))
        longest_life = max(longest_life, terms.service_life_years)
    rows = np.array(whole, np.int64).reshape(len(planners), -1), np.array(real).reshape(len(planners), -1)
    return partial(branches, grid.tables, *rows, longest_life, interval)


def _beside_interval(result: Branches, n: int, life: int) -> BesideInterval:
    ledgers = result.ledger[n, :, :, :life]
    fixed_cost = summed(*result.costs[n, FIXED_INTERVAL].tolist()).total
    holds = bool(result.holds[n, FIXED_INTERVAL])
    return BesideInterval(ledgers[OWN], ledgers[FIXED_INTERVAL], ledgers[TOPPED_UP], holds, fixed_cost)


def _solved(planners: Sequence[HotSpotPlanner], result: Branches) -> Iterator[Solved | None]:
    """None where the latest inspections do not hold the threshold. `HotSpotPlanner` then adds more, or says why not."""
    has_interval = len(result.ledger) > 0
    # The last plan is the topped-up one, if there is any but the hot spot's own.
    holding = (result.holds[:, OWN] & result.holds[:, -1]).tolist()
    costs = zip(*result.costs[:, OWN].T.tolist(), strict=True)
    adjusted = result.adjusted.tolist()
    planned = result.due.nonzero()
    years = (planned[1] + 1).tolist()
    times = result.due[planned].tolist()
    starts = planned[0].searchsorted(range(len(planners) + 1)).tolist()
    for n, (planner, cost) in enumerate(zip(planners, costs, strict=True)):
        if not holding[n]:
            yield None
            continue
        hot_spot = planner.hot_spot
        life = hot_spot.terms.service_life_years
        own = slice(starts[n], starts[n + 1])
        plan = make_plan(
            hot_spot.terms,
            years[own],
            planner.notices,
            inspection_times=times[own],
            threshold=hot_spot.threshold,
            meets_threshold=True,
            method="checked",
            adjusted=adjusted[n],
            annual_failure_probability=result.annual[n, :life].tolist(),
            expected_cost=summed(*cost),
            hot_spot=hot_spot.echo,
            database=planner.catalogue.header.content_hash,
        )
        yield Solved(plan, _beside_interval(result, n, life) if has_interval else None)


def plans_at_once(planners: Sequence[HotSpotPlanner]) -> list[Plan]:
    """For a few plain hot spots of one database, on this thread."""
    solutions = _solved(planners, _prepared(planners, 0)())
    return [solved.plan if solved else planner.plan() for planner, solved in zip(planners, solutions, strict=True)]


def _finished(
    chunk: deque[tuple[_Row, HotSpotPlanner | None]], work: Future[Branches] | None
) -> Iterator[tuple[_Row, Solved | None]]:
    solutions = _solved([planner for _, planner in chunk if planner], work.result()) if work else iter(())
    while chunk:
        row, planner = chunk.popleft()  # Once the caller has planned it, a row can hold many megabytes.
        yield row, next(solutions) if planner else None


def _chunk_size(catalogue: Catalogue) -> int:
    """At most, each year's inspection updates every year's lives on every curve."""
    curves, time_refinement = resolution(catalogue.spec)
    work = catalogue.spec.horizon_years**2 * curves * time_refinement
    return min(int(_LARGEST_CHUNK_WORK / work), _LARGEST_CHUNK)


def solve_plain(catalogue: Catalogue, rows: Iterable[_Row], interval: int = 0) -> Iterator[tuple[_Row, Solved | None]]:
    """Each row in order, with its plan if it is plain and holds its threshold. The others are left to the caller."""

    def if_plain(planner: object) -> HotSpotPlanner | None:
        return planner if isinstance(planner, HotSpotPlanner) and is_plain(planner) else None

    size = _chunk_size(catalogue)
    waiting = ((row, if_plain(row.planner)) for row in rows)
    earlier: Iterable[tuple[_Row, Solved | None]] = ()
    with ThreadPoolExecutor(1) as beside:  # One thread keeps up with the Python that feeds it.
        while chunk := deque(itertools.islice(waiting, size)):
            plain = [planner for _, planner in chunk if planner]
            work = beside.submit(_prepared(plain, interval)) if plain else None
            yield from earlier
            earlier = _finished(chunk, work)
        yield from earlier
