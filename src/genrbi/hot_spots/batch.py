"""Many hot spots at once. One that is refused loses no other."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from genrbi._core.errors import InputError, echo
from genrbi.hot_spots.bulk import solve_plain
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.answers import Plan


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


class _Read(NamedTuple):
    row: int
    planner: HotSpotPlanner | RowError


def _read(catalogue: Catalogue, row: int, item: object) -> _Read:
    try:
        return _Read(row, HotSpotPlanner(catalogue, HotSpot.parse(item)))
    except InputError as error:
        return _Read(row, row_error(row, item, error))


def _planned(row: int, planner: HotSpotPlanner | RowError) -> Plan | RowError:
    if isinstance(planner, RowError):
        return planner
    try:
        return planner.plan()
    except InputError as error:
        return row_error(row, planner.request, error)


def plan_each(catalogue: Catalogue, hot_spots: Iterable[object]) -> Iterator[Plan | RowError]:
    rows = (_read(catalogue, row, item) for row, item in enumerate(hot_spots, 1))
    for read, solved in solve_plain(catalogue, rows):
        yield solved.plan if solved else _planned(*read)
