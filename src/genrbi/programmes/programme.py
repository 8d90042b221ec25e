"""An inspection programme: a plan for each hot spot, and what they add up to."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import orjson
from pydantic import Field

from genrbi._core.account import Account
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, grouped, warnings_of
from genrbi._core.types import FloatArray
from genrbi._core.validation import Input
from genrbi.database import Database, HotSpotLike
from genrbi.hot_spots.batch import RowError
from genrbi.hot_spots.planner import Costed
from genrbi.planning.answers import Plan, Status
from genrbi.planning.terms import Terms
from genrbi.planning.years import Year, interval_years
from genrbi.programmes.checking import Rows, of_row
from genrbi.programmes.register import Register
from genrbi.programmes.tally import Tally
from genrbi.systems.answers import SystemPlan


class ProgrammeOptions(Input):
    baseline_interval_years: Year = Field(5, description="the fixed interval to compare with, in whole years")


class Planned(NamedTuple):
    """A plan is kept as its JSON, which takes half the memory and gives the garbage collector nothing to scan."""

    row: int
    meets_threshold: bool | None
    status: Status
    fixed_interval_cost: float | None
    json: bytes


@dataclass(frozen=True, eq=False)
class Programme:
    """From `plan_programme`. `summary` holds the totals, the figures by year and the fixed-interval comparison."""

    database: str
    errors: list[RowError]
    warnings: list[str]
    summary: dict[str, Any]
    _planned: list[Planned]
    _extra_columns: list[str]
    _system: SystemPlan | None = None
    notices: list[Notice] = field(default_factory=list)
    account: Account | None = None

    def to_dict(self) -> dict[str, Any]:
        """The programme as the service sends it."""
        return {"plans": [orjson.loads(planned.json) for planned in self._planned], **self._rest()}

    def _rest(self) -> dict[str, Any]:
        return {
            "errors": [asdict(error) for error in self.errors],
            "warnings": self.warnings,
            "notices": [notice.to_dict() for notice in self.notices],
            "account": self.account and asdict(self.account),
            "database": self.database,
            "programme": self.summary,
        }


def _present_costs(costed: Costed, terms: Terms) -> FloatArray:
    return costed.events * terms.prices.present_values(terms.service_life_years, terms.current_year)


def keep(plan: Plan, row: int, extra: dict[str, str] | None, fixed_interval_cost: float | None) -> Planned:
    answer = plan.to_dict() | ({"extra_columns": extra} if extra else {})
    # Copied, because each of orjson's results keeps kilobytes of spare room.
    return Planned(row, plan.meets_threshold, plan.status, fixed_interval_cost, bytes(memoryview(orjson.dumps(answer))))


def shortfall(plan: Plan, row: int) -> dict[str, Any]:
    return {
        "row": row,
        "id": plan.hot_spot["id"],
        "reason": plan.warnings[0],
        "additional_years": plan.additional_years,
    }


def plan_programme(
    database: Database,
    hot_spots: Register | Iterable[HotSpotLike],
    /,
    *,
    progress: Callable[[str, int, int], None] | None = None,
    **options: Any,
) -> Programme:
    """Plan a register or a list of hot spots. A row that is refused loses no other.

    `baseline_interval_years` (5) is the fixed interval that the saving is measured against. Any other
    option is a hot spot's field, and fills in for the rows that lack it.
    """
    return plan_with_options(database, hot_spots, options, progress)


def plan_with_options(
    database: Database,
    hot_spots: Register | Iterable[HotSpotLike],
    options: dict[str, Any],
    progress: Callable[[str, int, int], None] | None,
) -> Programme:
    """`plan_programme`, for options that come from outside and may have any name."""
    own = {name: options.pop(name) for name in ProgrammeOptions.model_fields if name in options}
    interval = ProgrammeOptions.parse(own).baseline_interval_years
    rows = Rows(database.catalogue, hot_spots, options)
    register = rows.register
    doubts = [notice for notice in register.notices if notice.level == "danger"]
    planned = []
    failing = []
    row_notices: list[Notice] = []
    tally = Tally()
    baseline = Tally()
    for done, entry in enumerate(register.entries):
        if progress and done % 100 == 0:
            progress("Planning", done, len(register))
        if (row := rows.read(entry)) is None:
            continue
        try:
            costed = row.planner.costed_plan()
        except InputError as error:
            rows.refuse(entry, row.log_rows, error)
            continue
        plan = costed.plan.with_notices(*row.notices, *doubts) if row.notices or doubts else costed.plan
        terms = row.planner.hot_spot.terms
        fixed = row.planner.with_years(interval_years(interval, costed.events.shape[1]), plan.threshold or 0)
        tally.add(plan, _present_costs(costed, terms))
        baseline.add(fixed.plan, _present_costs(fixed, terms))
        planned.append(keep(plan, entry.row, entry.extra, fixed.plan.expected_cost.total))
        row_notices += of_row(plan.notices, entry.row, plan.hot_spot["id"])
        if plan.meets_threshold is False:
            failing.append(shortfall(plan, entry.row))
    if progress and len(register):
        progress("Planning", len(register), len(register))
    notices = grouped([*rows.notices(), *_mixed_years(tally), *row_notices])
    return Programme(
        database=database.content_hash,
        errors=rows.errors,
        warnings=warnings_of(notices),
        summary=_summary(len(planned), tally, baseline, interval)
        | {"not_meeting_threshold": failing, "in_doubt": in_doubt(planned)},
        _planned=planned,
        _extra_columns=list(register.extra_columns),
        notices=notices,
        account=rows.account(),
    )


def in_doubt(planned: Iterable[Planned]) -> int:
    return sum(each.status == "in_doubt" for each in planned)


def _summary(count: int, tally: Tally, baseline: Tally, interval: int) -> dict[str, Any]:
    ours = tally.totals()
    theirs = baseline.totals()
    fixed_cost = theirs["expected_cost"]["total"]
    saving = fixed_cost - ours["expected_cost"]["total"]
    comparison = {
        "interval_years": interval,
        **theirs,
        "not_meeting_threshold": baseline.not_meeting,
        "saving": saving,
        "saving_share": saving / fixed_cost if fixed_cost else None,
    }
    return {
        "hot_spots": count,
        **ours,
        "calendar": tally.calendar,
        "by_year": tally.by_year(),
        "fixed_interval": comparison,
    }


def _mixed_years(tally: Tally) -> Iterator[Notice]:
    if len(tally.starts) > 1 and not tally.calendar:
        message = "Only some hot spots have a commissioned_year, so the totals are by year of service."
        yield caution("years_mixed", message, field="commissioned_year")
    if len(tally.present) > 1:
        message = (
            "Each hot spot is planned from its own last inspection or start of service, and its costs are discounted "
            "to that year. Give current_year to plan them all from now, and to see which are overdue."
        )
        yield caution("years_mixed", message, field="current_year")
