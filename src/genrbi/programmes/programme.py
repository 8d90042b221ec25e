"""An inspection programme: a plan for each hot spot, and what they add up to."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import orjson

from genrbi._core.account import Account
from genrbi._core.collector import collecting_rarely
from genrbi._core.errors import InputError
from genrbi._core.notice_groups import notice_groups
from genrbi._core.notices import Notice, caution, grouped, warnings_of
from genrbi._core.record import Record, record_of
from genrbi._core.stopping import checkpoint, refusing_the_oversized
from genrbi._core.types import Unsaved
from genrbi.database import Database, HotSpotLike
from genrbi.hot_spots.batch import RowError
from genrbi.hot_spots.bulk import BaselineComparison, solve_plain
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.planner import PlanWithCosts
from genrbi.programmes.actions import Years, actions_of, tasks_of
from genrbi.programmes.baseline import Baseline, baseline_comparison
from genrbi.programmes.brief import brief_of
from genrbi.programmes.campaigns import Campaigns
from genrbi.programmes.checking import ReadRow, Rows, of_row
from genrbi.programmes.options import ProgrammeOptions
from genrbi.programmes.register import Register
from genrbi.programmes.situation import Extent, Situation
from genrbi.programmes.stored import PlanStore, StoredPlan
from genrbi.programmes.summary import Overview, Shortfall
from genrbi.programmes.tally import Tally
from genrbi.systems.results import SystemPlan

FOR_REPORTS = ("planned", "extra_columns", "system", "file_names", "source")
"""The fields of a `Programme` that are not sent as they stand."""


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
        The `verdict`, the `brief` and the `actions`; the totals, the figures `by_year`, the hot spots
        `not_meeting_threshold`, and the comparison with a `fixed_interval`.
        Costs are present values, in the unit of the hot spots' costs.
    notices : list of Notice
        What was passed over, assumed or is in doubt, with the same notice on several rows grouped into one.
    account : Account or None
        What became of each sheet, column and word, and what filled the gaps. None for a list.
    record : Record or None
        What a report needs to be audited, and the programme to be made again.
    planned, extra_columns, system, file_names, source
        For the reports. They are not part of the API.

    Examples
    --------
    >>> import genrbi
    >>> programme = genrbi.plan_programme(database, [{"detail": "F", "fdf": 3, "thickness_mm": 25}, {"detail": "F"}])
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
    record: Record | None = None
    file_names: Mapping[str, str] = field(default_factory=dict)
    source: Unsaved[Database] = field(default_factory=Unsaved, repr=False)

    @property
    def actions(self) -> list[dict[str, Any]]:
        """What to do, the most urgent first. Each has an `id`, an `action`, a `year` and a `reason`.

        Examples
        --------
        >>> import genrbi
        >>> late = {"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25, "current_year": 8}
        >>> genrbi.plan_programme(database, [late]).actions[0]  # doctest: +ELLIPSIS
        {'id': 'A', 'action': 'inspect', 'year': 8, 'reason': 'Overdue: an inspection was due in year 4 ...'}
        """
        actions: list[dict[str, Any]] = self.summary["actions"]
        return actions

    def to_dict(self) -> dict[str, Any]:
        """The programme as the service sends it, with `summary` under the key ``programme``.

        Examples
        --------
        >>> import genrbi
        >>> programme = genrbi.plan_programme(database, [{"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25}])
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
        "record": programme.record and asdict(programme.record),
        "database": programme.database,
        "programme": programme.summary,
    }
    written = {*answer, "summary", *FOR_REPORTS}
    return answer | {name: value for name, value in vars(programme).items() if name not in written}


def shortfall(plan: Plan, row: int) -> Shortfall:
    return {
        "row": row,
        "id": plan.hot_spot["id"],
        "reason": plan.warnings[0],
        "additional_years": plan.additional_years,
    }


def totals_of(summary: Mapping[str, Any], system: SystemPlan | None) -> Extent:
    campaigns = sum(each["inspections"] > 0 for each in summary["by_year"])
    of_campaigns = summary.get("campaigns")
    cost = of_campaigns["total"] if of_campaigns else summary["expected_cost"]["total"]
    return Extent(summary["inspections"], campaigns, system.expected_cost.total if system else cost)


def with_overview(
    totals: dict[str, Any],
    store: PlanStore,
    notices: list[Notice],
    errors: list[RowError],
    system: SystemPlan | None = None,
) -> dict[str, Any]:
    """A programme's whole summary, with the decision first."""
    years = Years(totals["calendar"])
    by_risk = [store.outlines[place] for place in totals["ranking"]["places"]]
    groups = notice_groups(notices)
    tasks = tasks_of(by_risk, notices, groups, years, system)
    statuses = {each.status for each in store.planned}
    situation = Situation(by_risk, statuses, tasks, groups, errors, totals_of(totals, system), years, system)
    overview: Overview = {
        "verdict": situation.verdict(),
        "brief": brief_of(situation),
        "actions": actions_of(tasks, errors, situation.now),
        "notice_groups": groups,
        "refusals": situation.refusals,
        "other_models": None,
        "risk_matrix": store.risk_matrix,
        "map_columns": store.locations.suggested(),
    }
    return {**overview, **totals}


_Planned = tuple[ReadRow, Plan, BaselineComparison]


def _read(rows: Rows) -> Iterator[ReadRow]:
    for entry in rows.register.entries:
        checkpoint()
        if row := rows.read(entry):
            yield row


def _with_costs(rows: Rows, row: ReadRow, for_campaigns: bool) -> PlanWithCosts | None:
    """None for a row that is refused."""
    try:
        with refusing_the_oversized():
            with_costs = row.planner.plan_with_costs()
        if for_campaigns and with_costs.assessment is None:
            raise InputError.of("method", "the grid holds no plans for campaigns", "interpolate", "checked or direct")
    except InputError as error:
        rows.refuse(row.entry, row.log_rows, error)
        return None
    return with_costs


def _planned_alone(rows: Rows, interval: int, on_row: Callable[[int], None]) -> Iterator[_Planned]:
    with_planners = ((row, row.planner if isinstance(row.planner, HotSpotPlanner) else None) for row in _read(rows))
    for done, (row, solved) in enumerate(solve_plain(rows.generic, with_planners, interval)):
        on_row(done)
        if solved and solved.baseline:
            yield row, solved.plan, solved.baseline
        elif with_costs := _with_costs(rows, row, for_campaigns=False):
            yield row, row.planner.advised(with_costs), baseline_comparison(row.planner, with_costs, interval)


def _planned_together(
    rows: Rows, campaigns: Campaigns, interval: int, on_row: Callable[[int], None]
) -> Iterator[_Planned]:
    def alone() -> Iterator[tuple[ReadRow, PlanWithCosts]]:
        for done, row in enumerate(_read(rows)):
            on_row(done)
            if with_costs := _with_costs(rows, row, for_campaigns=True):
                yield row, with_costs

    for row, with_costs, plan in campaigns.together(alone(), lambda: on_row(len(rows.register))):
        yield row, plan, baseline_comparison(row.planner, with_costs, interval)


@collecting_rarely()
def plan_with_options(
    database: Database,
    hot_spots: Register | Iterable[HotSpotLike],
    options: dict[str, Any],
    progress: Callable[[str, int, int], None] | None,
) -> Programme:
    """`plan_programme`, for options that come from outside and may have any name."""
    settings = ProgrammeOptions.taken_from(options)
    rows = Rows(database.generic, hot_spots, options)
    register = rows.register

    def report(done: int) -> None:
        if progress and len(register) and (done % 100 == 0 or done == len(register)):
            progress("Planning", done, len(register))

    campaigns = Campaigns(database.generic, settings) if settings.chooses_campaigns else None
    interval = settings.baseline_interval_years
    planned = (
        _planned_together(rows, campaigns, interval, report) if campaigns else _planned_alone(rows, interval, report)
    )
    doubts = [notice for notice in rows.of_files if notice.level == "danger"]
    store = PlanStore()
    shortfalls = []
    row_notices: list[Notice] = []
    reading_notices: list[Notice] = []
    tally = Tally()
    baseline = Baseline(interval)
    for row, plan, comparison in planned:
        number = row.entry.row
        plan = row.finished(plan, doubts)
        tally.add(plan, comparison.own, plan.meets_threshold)
        baseline.add(plan, comparison)
        store.add(plan, number, row.entry.extra, comparison.fixed_cost)
        if plan.notices:
            row_notices += of_row(plan.notices, number, plan.hot_spot["id"])
            reading_notices += of_row(row.notices, number, None)
        if plan.meets_threshold is False:
            shortfalls.append(shortfall(plan, number))
    report(len(register))

    totals = {
        "hot_spots": len(store.planned),
        **tally.totals(),
        "calendar": tally.calendar,
        "by_year": tally.by_year(),
        "fixed_interval": baseline.summary(
            tally, lambda each: sum(campaigns.cost_of(each).values()) if campaigns else 0
        ),
        "not_meeting_threshold": shortfalls,
        "in_doubt": store.in_doubt,
        "campaigns": campaigns.summary(tally) if campaigns else None,
        "ranking": store.ranking,
    }
    of_campaigns = campaigns.notices() if campaigns else ()
    notices = grouped([*rows.notices(), *_mixed_years(tally), *store.ranking_notices(), *of_campaigns, *row_notices])
    return Programme(
        database=database.content_hash,
        errors=rows.errors,
        warnings=warnings_of(notices),
        summary=with_overview(totals, store, notices, rows.errors),
        planned=store.planned,
        extra_columns=list(register.extra_columns),
        notices=notices,
        account=rows.account(),
        record=record_of(
            settings.structure,
            rows.files,
            settings.model_dump(exclude={"structure"}, exclude_none=True),
            (each.row for each in store.planned),
            grouped([*rows.notices(), *reading_notices]),
        ),
        file_names=register.file_names,
        source=Unsaved(database),
    )


def _mixed_years(tally: Tally) -> Iterator[Notice]:
    if len(tally.starts) > 1 and not tally.calendar:
        message = "Only some hot spots have a year of commissioning, so the totals are by year of service."
        yield caution("years_mixed", message, field="commissioned_year")
    if len(tally.present) > 1:
        message = (
            "Each hot spot is planned from its own last inspection or start of service, and its costs are discounted "
            "to that year. Give the current year to plan them all from now, and to see which are overdue."
        )
        yield caution("years_mixed", message, field="current_year")
