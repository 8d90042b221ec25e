"""Who is in one campaign's work pack, the greatest risk first, and what is to be said of the pack as a whole."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from os import PathLike
from typing import Annotated, Any

import orjson
from pydantic import Field

from genrbi._core.calendar import CALENDAR, year_name
from genrbi._core.errors import InputError, first_named
from genrbi._core.json import parse_json
from genrbi._core.notices import Notice, WithNotices, caution, danger, grouped
from genrbi._core.stopping import checkpoint
from genrbi._core.text import decode_text
from genrbi._core.validation import NOT_BOOLEAN, Input
from genrbi._core.wording import label
from genrbi.corrosion.planner import CorrosionPlanner
from genrbi.corrosion.request import CorrodingPlate
from genrbi.database import Database, open_database
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.decision.advice import IfFound
from genrbi.planning.decision.verdict import status_of
from genrbi.programmes.decisions import is_of_a_decision
from genrbi.programmes.programme import Programme
from genrbi.programmes.ranking import Stake, ranking_of
from genrbi.programmes.saved import SavedProgramme
from genrbi.readers.files import TableSource, file_bytes
from genrbi.readers.registers import packs
from genrbi.reports.packs import briefing
from genrbi.reports.packs.briefing import PackedPlan
from genrbi.reports.packs.files import PACK_FORMATS, PackRow, PackTable
from genrbi.reports.text import verdict_of
from genrbi.systems.advice import table_in_a_system
from genrbi.systems.results import SystemPlan

MOST_TABLES = 500
"""Past so many hot spots a pack has decision tables only on request, since each takes several plans."""

ProgrammeSource = Programme | SystemPlan | Mapping[str, Any] | TableSource


class PackOptions(Input):
    year: Annotated[int | None, NOT_BOOLEAN] = Field(
        None, ge=1, le=2400, description="the campaign's year, as the programme names it; the next one if not given"
    )
    decision_table: bool | None = Field(
        None, description=f"whether to say what to do with each result; if not given, for up to {MOST_TABLES} hot spots"
    )


@dataclass(frozen=True, kw_only=True)
class WorkPack(WithNotices):
    """One campaign's work, from `work_pack`. Filled in, its workbook or its CSV is a log.

    Attributes
    ----------
    year : int
        A calendar year, or a year of service where the programme has no calendar.
    columns : list of str
        The last six are blank, for the results.
    rows : list of dict
        One for each hot spot, by column, the greatest risk first.
    effort : float
        Of all its inspections.
    notices : list of Notice
        What is missing from the pack, or in doubt.

    Examples
    --------
    >>> import genrbi
    >>> programme = genrbi.plan_programme(database, [{"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25}])
    >>> pack = genrbi.work_pack(programme, database=database)
    >>> pack.year, pack.rows[0]["Hot spot"], pack.rows[0]["Method"]
    (4, 'A', 'MPI above water')
    """

    structure: str | None
    year: int
    columns: list[str]
    rows: list[PackRow]
    effort: float
    notices: list[Notice]
    _results: list[list[str]]

    def to_dict(self) -> dict[str, Any]:
        """The pack as the service sends it as JSON.

        Examples
        --------
        >>> import genrbi
        >>> programme = genrbi.plan_programme(database, [{"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25}])
        >>> genrbi.work_pack(programme, 7, database=database).to_dict()["year"]
        7
        """
        sent = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return sent | {"notices": [notice.to_dict() for notice in self.notices], "warnings": self.warnings}

    def render(self, format: str) -> bytes:
        """The pack as a file's contents: "xlsx", "csv", "html", "text" or "json".

        Examples
        --------
        >>> import genrbi
        >>> programme = genrbi.plan_programme(database, [{"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25}])
        >>> genrbi.work_pack(programme, database=database).render("csv")[:16]
        b'Hot spot,Method,'
        """
        if format == "json":
            return orjson.dumps(self.to_dict(), option=orjson.OPT_APPEND_NEWLINE)
        if format not in PACK_FORMATS:
            raise InputError.of("format", "is not a format of a work pack", format, ", ".join([*PACK_FORMATS, "json"]))
        table = PackTable(self.structure, self.year, self.columns, self.rows, self._results, self.effort, self.notices)
        return PACK_FORMATS[format](table)


def _document(source: ProgrammeSource) -> Any:
    if isinstance(source, Programme | SystemPlan):
        return orjson.loads(orjson.dumps(source.to_dict()))
    if isinstance(source, str | bytes | PathLike):
        return parse_json(decode_text(file_bytes(source, "programme"), name="programme"), "programme")
    return source


def _campaigns(saved: SavedProgramme) -> dict[int, dict[int, int]]:
    """For each year: the places of its plans, each with the place of that year among its own."""
    is_in_calendar = all(plan.calendar_years is not None for plan in saved.plans)
    campaigns: dict[int, dict[int, int]] = {}
    for place, plan in enumerate(saved.plans):
        for count, year in enumerate((plan.calendar_years or ()) if is_in_calendar else plan.inspection_years):
            campaigns.setdefault(year, {})[place] = count
    return dict(sorted(campaigns.items()))


def _table(plan: PackedPlan, is_of_a_system: bool, database: Callable[[], Database]) -> list[IfFound]:
    """The saved one, or else one that is made now."""
    if plan.if_found is not None:
        return plan.if_found
    fields = plan.fields | {"inspection_years": None}
    if plan.spot.mechanism == "corrosion":
        fields = {name: value for name, value in fields.items() if name in CorrodingPlate.model_fields}
        return CorrosionPlanner(CorrodingPlate.parse(fields)).if_found(plan.inspection_years)
    fields = {name: value for name, value in fields.items() if name in HotSpot.model_fields}
    fields |= {"method": "checked"} if fields.get("method") == "interpolate" else {}
    source = HotSpotPlanner(database().generic, HotSpot.parse(fields))
    if not is_of_a_system:
        return source.if_found(plan.inspection_years, plan.inspection_methods, plan.repair_depth_mm)
    rule = plan.method(0), plan.repair_depth_mm or 0.0
    return table_in_a_system(source, plan.inspection_years, *rule, plan.threshold, max(plan.annual_failure_probability))


def _general_notices(saved: SavedProgramme, earlier: list[int], left_out: list[object]) -> Iterator[Notice]:
    if refused := [error for error in saved.errors if not is_of_a_decision(error)]:
        named = first_named([error.id or f"row {error.row}" for error in refused])
        yield danger("rows_refused", f"The programme refused rows whose hot spots may be due too: {named}.")
    if left_out:
        yield caution("not_in_pack", f"Not met or in doubt, and not in this campaign: {first_named(left_out)}.")
    if earlier:
        first = year_name(earlier[0], 0 if earlier[0] in CALENDAR else None)
        message = (
            f"The campaign of {first} comes before this one. Plan again with its results, and make this pack anew."
        )
        yield caution("earlier_campaign", message)


class _Packer:
    """Makes each hot spot's row. Afterwards `notices` say what a row lacks."""

    def __init__(self, saved: SavedProgramme, year: int, database: Callable[[], Database] | None) -> None:
        self._saved = saved
        self._year = year
        self._database = database
        self._is_a_sample = any(each.code in ("future_credit", "rests_on_correlation") for each in saved.notices)
        self._method_names = briefing.latest_method_names(saved.plans)
        self._extra = list(dict.fromkeys(name for plan in saved.plans for name in plan.extra_columns or ()))
        self.columns = [
            packs.ID,
            *map(packs.title_in_a_pack, self._extra),
            packs.METHOD,
            *packs.BRIEFING,
            packs.CHECK,
            *packs.RESULTS,
        ]
        self.notices: list[Notice] = []

    def _if_found(self, plan: PackedPlan, row: int, count: int) -> str:
        if count:
            return "It depends on an earlier inspection, which is still to be made."
        if self._database is None:
            return ""
        try:
            table = _table(plan, self._saved.system_threshold is not None, self._database)
        except InputError as error:
            message = f"No decision table could be made: {error.problems[0]}"
            self.notices.append(Notice("no_decision_table", "caution", message, row, plan.spot.id))
            return "Tell the engineer of any finding."
        return " ".join(briefing.if_found_lines(plan, table))

    def row(self, plan: PackedPlan, row: int, count: int) -> PackRow:
        """`count` is the place of this campaign among the hot spot's own years."""
        checkpoint()
        if plan.spot.id is None:
            message = "The hot spot has no id, so its result cannot be read back. Give the register a column of ids."
            self.notices.append(Notice("no_id", "caution", message, row))
        year_of_service = plan.inspection_years[count]
        status = plan.status or status_of(plan.meets_threshold, plan.overdue)
        name = label(plan.spot.id, row)
        method = briefing.method_name(plan, plan.method(count), self._method_names)
        own = [(plan.extra_columns or {}).get(title, "") for title in self._extra]
        told: list[str | int] = [
            self._year,
            briefing.due(plan, year_of_service if count or plan.due_year is None else plan.due_year),
            verdict_of(status, plan.cracked),
            *briefing.last_finding(plan),
            briefing.attention(plan, self._is_a_sample),
            self._if_found(plan, row, count),
        ]
        cells = [name, *own, method, *told, packs.check_of([*own, *told]), *[""] * len(packs.RESULTS)]
        return dict(zip(self.columns, cells, strict=True))


def pack_of(source: ProgrammeSource, options: PackOptions, database: Callable[[], Database]) -> WorkPack:
    """`database` is called only where a decision table has to be made."""
    document = _document(source)
    saved = SavedProgramme.of(document, "programme")
    campaigns = _campaigns(saved)
    year = min(campaigns, default=None) if options.year is None else options.year
    if year not in campaigns or year is None:
        allowed = ", ".join(map(str, campaigns)) or "none: this programme has no inspections"
        raise InputError.of("year", "has no campaign", year, allowed)
    counts = campaigns[year]
    plans = [PackedPlan.parse(document["plans"][place], under=f"programme.plans[{place}]") for place in counts]
    rows = saved.record.rows if saved.record else range(1, len(saved.plans) + 1)
    has_tables = len(plans) <= MOST_TABLES if options.decision_table is None else options.decision_table
    opened = cache(database)
    packer = _Packer(saved, year, opened if has_tables else None)
    stakes = [Stake.of(vars(plan.spot), plan.threshold) for plan in plans]
    order = ranking_of(range(len(plans)), stakes, [plan.probability for plan in plans])["places"]
    places = list(counts)
    cells = [packer.row(plans[each], rows[places[each]], counts[places[each]]) for each in order]
    left_out = [
        plan.hot_spot.get("id") or f"row {row}"
        for place, (plan, row) in enumerate(zip(saved.plans, rows, strict=True))
        if place not in counts and (plan.meets_threshold is False or plan.status == "in_doubt")
    ]
    notices = [*_general_notices(saved, [each for each in campaigns if each < year], left_out), *packer.notices]
    if options.decision_table is None and not has_tables:
        message = f"With over {MOST_TABLES} hot spots, the column If found is filled only on request: decision_table."
        notices.append(caution("no_decision_table", message, field="decision_table"))
    if opened.cache_info().currsize and saved.database not in (None, opened().content_hash):
        message = "The column If found is from another database than the programme. Plan again, or name that one."
        notices.append(caution("database_differs", message, field="database"))
    return WorkPack(
        structure=saved.record.structure if saved.record else None,
        year=year,
        columns=packer.columns,
        rows=cells,
        effort=sum(plan.spot.effort for plan in plans),
        notices=grouped(notices),
        _results=[briefing.results_for(plans[each].method(counts[places[each]])) for each in order],
    )


def work_pack(
    programme: ProgrammeSource,
    year: int | None = None,
    *,
    database: Database | None = None,
    decision_table: bool | None = None,
) -> WorkPack:
    """One campaign's work pack: where to go, how to inspect, what to do with each result, and room to write it.

    Parameters
    ----------
    programme : Programme, SystemPlan, mapping, path or bytes
        The last three are its JSON.
    year : int, optional
        As the programme names its years. The next campaign's if not given.
    database : Database, optional
        For the decision tables that the programme does not hold. That of `open_database` if not given.
    decision_table : bool, optional
        Whether to say what to do with each result. If not given, for up to 500 hot spots.

    Returns
    -------
    WorkPack

    Raises
    ------
    InputError
        For a year with no campaign, or a file that is no programme.

    Examples
    --------
    >>> import genrbi
    >>> programme = genrbi.plan_programme(database, [{"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25}])
    >>> work_pack(programme, database=database).rows[0]["If found"].split(".")[0]
    'Nothing found: no action, next in year 7'
    """
    options = PackOptions.parse({"year": year, "decision_table": decision_table})
    return pack_of(programme, options, lambda: database or open_database())
