"""An inspection programme: a plan for each hot spot, and what they add up to."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import orjson
from pydantic import Field

from genrbi._core.account import Account
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, grouped, warnings_of
from genrbi._core.validation import Input
from genrbi.database import Database, HotSpotLike
from genrbi.hot_spots.batch import RowError
from genrbi.planning.answers import Plan, Status
from genrbi.planning.years import Year, interval_years
from genrbi.programmes.checking import Rows, of_row
from genrbi.programmes.register import Register
from genrbi.programmes.summary import ProgrammeSummary, Shortfall
from genrbi.programmes.tally import Tally
from genrbi.systems.answers import SystemPlan

FOR_REPORTS = ("planned", "extra_columns", "system")
"""The fields of a `Programme` that are not sent as they stand."""


class ProgrammeOptions(Input):
    baseline_interval_years: Year = Field(5, description="the fixed interval to compare with, in whole years")


class StoredPlan(NamedTuple):
    """A plan is kept as its JSON, which takes half the memory and gives the garbage collector nothing to scan."""

    row: int
    meets_threshold: bool | None
    status: Status
    cracked: bool
    fixed_interval_cost: float | None
    json: bytes


@dataclass(frozen=True, eq=False)
class Programme:
    """An inspection programme, from `plan_programme`. `to_dict` and `render_programme` give its plans.

    Attributes
    ----------
    database : str
        The content hash of the database that answered.
    errors : list of RowError
        The rows that were refused, and so have no plan.
    warnings : list of str
        The messages of the cautions and dangers.
    summary : dict
        The totals, the figures `by_year`, the hot spots `not_meeting_threshold`, and the comparison with a
        `fixed_interval`. Costs are present values, in the unit of the hot spots' costs.
    notices : list of Notice
        What was passed over, assumed or is in doubt, with the same notice on several rows grouped into one.
    account : Account or None
        What became of each sheet, column and word, and what filled the gaps. None for a list.
    planned, extra_columns, system
        For the reports. They are not part of the API.

    Examples
    --------
    >>> programme = plan_programme(database, [{"detail": "F", "fdf": 3, "thickness_mm": 25}, {"detail": "F"}])
    >>> programme.summary["hot_spots"], [error.row for error in programme.errors]
    (1, [2])
    """

    database: str
    errors: list[RowError]
    warnings: list[str]
    summary: dict[str, Any]
    planned: list[StoredPlan]
    extra_columns: list[str]
    system: SystemPlan | None = None
    notices: list[Notice] = field(default_factory=list)
    account: Account | None = None

    def to_dict(self) -> dict[str, Any]:
        """The programme as the service sends it, with `summary` under the key ``programme``.

        Examples
        --------
        >>> programme = plan_programme(database, [{"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25}])
        >>> [(plan["hot_spot"]["id"], plan["status"]) for plan in programme.to_dict()["plans"]]
        [('A', 'met')]
        """
        return {"plans": [orjson.loads(planned.json) for planned in self.planned], **without_plans(self)}


def without_plans(programme: Programme) -> dict[str, Any]:
    """All of `to_dict` but the plans, for a writer that copies their stored JSON."""
    answer = {
        "errors": [asdict(error) for error in programme.errors],
        "warnings": programme.warnings,
        "notices": [notice.to_dict() for notice in programme.notices],
        "account": programme.account and asdict(programme.account),
        "database": programme.database,
        "programme": programme.summary,
    }
    written = {*answer, "summary", *FOR_REPORTS}
    return answer | {name: value for name, value in vars(programme).items() if name not in written}


def stored_plan(plan: Plan, row: int, extra: dict[str, str] | None, fixed_interval_cost: float | None) -> StoredPlan:
    answer = plan.to_dict() | ({"extra_columns": extra} if extra else {})
    # Copied, because each of orjson's results keeps kilobytes of spare room.
    return StoredPlan(
        row,
        plan.meets_threshold,
        plan.status,
        bool(plan.cracked),
        fixed_interval_cost,
        bytes(memoryview(orjson.dumps(answer))),
    )


def shortfall(plan: Plan, row: int) -> Shortfall:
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

    Each hot spot is planned by itself, as by `Database.plan` (Straub and Faber 2004).

    Parameters
    ----------
    database : Database
    hot_spots : Register or iterable
        From `read_register`, or a list of hot spots.
    progress : callable, optional
        Called with the name of the stage, the rows done and the number of rows.
    **options
        `baseline_interval_years` (5) is the fixed interval, in whole years, that the saving is measured against.
        Any other option is a hot spot's field, and fills in for the rows that lack it.

    Returns
    -------
    Programme

    Raises
    ------
    InputError
        For an option that is refused, or a required column that neither the register nor an option gives.

    Examples
    --------
    >>> import genrbi
    >>> register = genrbi.read_register(b"id,detail,fdf\\nA,F,3\\nB,T,6\\n")
    >>> programme = plan_programme(database, register, thickness_mm=25, baseline_interval_years=4)
    >>> programme.summary["fixed_interval"]["inspections"]  # Both, in years 4, 8, 12 and 16.
    8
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
    shortfalls = []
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
        checks = costed.assessment.checks if costed.assessment and not terms.method_costs else None
        fixed = row.planner.with_years(interval_years(interval, terms.service_life_years), plan.threshold or 0, checks)
        tally.add(plan, costed.priced.present_costs(terms.current_year))
        baseline.add(fixed.plan, fixed.priced.present_costs(terms.current_year))
        planned.append(stored_plan(plan, entry.row, entry.extra, fixed.plan.expected_cost.total))
        row_notices += of_row(plan.notices, entry.row, plan.hot_spot["id"])
        if plan.meets_threshold is False:
            shortfalls.append(shortfall(plan, entry.row))
    if progress and len(register):
        progress("Planning", len(register), len(register))
    notices = grouped([*rows.notices(), *_mixed_years(tally), *row_notices])
    return Programme(
        database=database.content_hash,
        errors=rows.errors,
        warnings=warnings_of(notices),
        summary=dict(_summary(planned, shortfalls, tally, baseline, interval)),
        planned=planned,
        extra_columns=list(register.extra_columns),
        notices=notices,
        account=rows.account(),
    )


def in_doubt(planned: Iterable[StoredPlan]) -> int:
    return sum(each.status == "in_doubt" for each in planned)


def _summary(
    planned: list[StoredPlan], shortfalls: list[Shortfall], tally: Tally, baseline: Tally, interval: int
) -> ProgrammeSummary:
    totals = tally.totals()
    fixed_totals = baseline.totals()
    fixed_cost = fixed_totals["expected_cost"]["total"]
    saving = fixed_cost - totals["expected_cost"]["total"]
    return {
        "hot_spots": len(planned),
        **totals,
        "calendar": tally.calendar,
        "by_year": tally.by_year(),
        "fixed_interval": {
            "interval_years": interval,
            **fixed_totals,
            "not_meeting_threshold": baseline.not_meeting,
            "saving": saving,
            "saving_share": saving / fixed_cost if fixed_cost else None,
        },
        "not_meeting_threshold": shortfalls,
        "in_doubt": in_doubt(planned),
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
