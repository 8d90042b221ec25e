"""Many hot spots at once. One that is refused loses no other."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from genrbi._core.errors import InputError, echo
from genrbi._core.stopping import refusing_the_oversized
from genrbi.hot_spots.bulk import solve_plain
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.decision.plan import Plan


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


def plan_each(generic: GenericDatabase, hot_spots: Iterable[object]) -> Iterator[Plan | RowError]:
    def read(row: int, item: object) -> HotSpotPlanner | RowError:
        try:
            return HotSpotPlanner(generic, HotSpot.parse(item))
        except InputError as error:
            return row_error(row, item, error)

    planners = (read(row, item) for row, item in enumerate(hot_spots, 1))
    rows = ((each, None if isinstance(each, RowError) else each) for each in planners)
    for row, (planner, solved) in enumerate(solve_plain(generic, rows), 1):
        if isinstance(planner, RowError):
            yield planner
            continue
        try:
            with refusing_the_oversized():
                answer: Plan | RowError = solved.plan if solved else planner.plan_in_steps()
        except InputError as error:
            answer = row_error(row, planner.request, error)
        yield answer
