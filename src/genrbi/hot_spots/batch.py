"""Many hot spots at once. One that is refused loses no other."""

import itertools
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any

from genrbi._core.errors import InputError, echo
from genrbi.hot_spots.bulk import is_plain, plans_of, prepared
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.answers import Plan

_CHUNK = 256
_KERNEL_THREADS = 1  # It keeps up with the Python that feeds it.


@dataclass(frozen=True, slots=True, kw_only=True)
class RowError:
    """Why one hot spot of a batch has no plan.

    In a list the first row is 1; a register keeps its own rows.

    Examples
    --------
    >>> [error] = database.plans([{"id": "A", "detail": "F", "fdf": 3}]).errors
    >>> error.row, error.id, error.field
    (1, 'A', 'thickness_mm')
    """

    row: int
    id: str | int | None
    field: str
    message: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Batch:
    """The plans in the order of their hot spots, and the hot spots that were refused.

    Examples
    --------
    >>> list(database.plans([{"detail": "F", "fdf": 3, "thickness_mm": 25}]).to_dict())
    ['plans', 'errors']
    """

    plans: list[Plan]
    errors: list[RowError]

    def to_dict(self) -> dict[str, Any]:
        """The batch as the service sends it."""
        return {"plans": [plan.to_dict() for plan in self.plans], "errors": [asdict(e) for e in self.errors]}


def row_error(row: int, item: object, error: InputError) -> RowError:
    given = item.get("id") if isinstance(item, dict) else getattr(item, "id", None)
    name = echo(given) if isinstance(given, int) else None
    if isinstance(given, str):
        name = given[:1000].encode(errors="replace").decode()
    message = "; ".join(map(str, error.problems))
    return RowError(
        row=row, id=name if isinstance(name, str | int) else None, field=error.problems[0].field, message=message
    )


class _Chunk:
    """Some rows. Their plain hot spots are under way on the pool from when it is made."""

    def __init__(self, catalogue: Catalogue, rows: Iterable[tuple[int, object]], pool: ThreadPoolExecutor) -> None:
        self.results: dict[int, Plan | RowError | None] = {}
        by_method: dict[str, dict[int, HotSpotPlanner]] = {}
        for row, item in rows:
            try:
                planner = HotSpotPlanner(catalogue, HotSpot.parse(item))
                self.results[row] = None if is_plain(planner) else planner.plan()
            except InputError as error:
                self.results[row] = row_error(row, item, error)
            if self.results[row] is None:
                by_method.setdefault(planner.terms.ndt, {})[row] = planner
        self._under_way = [(each, pool.submit(prepared(catalogue, list(each.values())))) for each in by_method.values()]

    def finished(self) -> Iterator[Plan | RowError]:
        for planners, branches in self._under_way:
            self.results.update(zip(planners, plans_of(list(planners.values()), branches.result()), strict=True))
        return (result for result in self.results.values() if result is not None)


def plan_each(catalogue: Catalogue, hot_spots: Iterable[object]) -> Iterator[Plan | RowError]:
    rows = enumerate(hot_spots, 1)
    with ThreadPoolExecutor(_KERNEL_THREADS) as pool:
        earlier = None
        while (chunk := _Chunk(catalogue, itertools.islice(rows, _CHUNK), pool)).results:
            yield from earlier.finished() if earlier else ()
            earlier = chunk
        yield from earlier.finished() if earlier else ()
