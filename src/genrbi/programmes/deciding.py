"""Which decisions still stand, and what they do to a plan. None overrules a verdict."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

import orjson

from genrbi._core import calendar
from genrbi._core.calendar import CALENDAR, in_calendar, of_service, year_name, year_of
from genrbi._core.errors import InputError, echo
from genrbi._core.notice_groups import VERDICT_CODES
from genrbi._core.notices import Notice, caution, info, warnings_of
from genrbi.corrosion.request import CorrodingPlate
from genrbi.hot_spots.batch import RowError
from genrbi.hot_spots.replanning import Replanner
from genrbi.hot_spots.request import HotSpot
from genrbi.inspection.timeline import age_at
from genrbi.planning.decision.advice import DecisionState, RecordedDecision
from genrbi.planning.decision.plan import Plan
from genrbi.programmes.decisions import Decision, Decisions, refused

_Request = TypeVar("_Request", bound=HotSpot | CorrodingPlate)
Finding = Mapping[str, Any]

_MAY_HIDE_A_CRACK = ("finding_not_read", "length_beside_clean_result")
_MARKED = (
    "year",
    "date",
    "outcome",
    "depth_mm",
    "length_mm",
    "loss_mm",
    "remaining_mm",
    "renewed",
    "recoated",
    "remark",
)


class Standing(NamedTuple):
    """A decision beside its hot spot's findings. `why` says why it is no longer in force."""

    row: int
    decision: Decision
    findings: str
    state: DecisionState = "applied"
    why: str = ""

    @property
    def sets_years(self) -> bool:
        return (self.decision.decision, self.state) == ("inspect_in", "applied")


def id_of(hot_spot: object) -> object:
    return hot_spot.get("id") if isinstance(hot_spot, Mapping) else getattr(hot_spot, "id", None)


def findings_of(request: HotSpot | CorrodingPlate, log: Sequence[Finding]) -> Sequence[Finding]:
    """Every result in its log, with credit or without; or else its history."""
    made = [row for row in log if row.get("outcome") != "not_inspected" or row.get("may_be_a_crack")]
    return made or [past.model_dump(exclude_none=True) for past in request.history or ()]


def mark_of(findings: Sequence[Finding]) -> str:
    """A short name that changes with any of these findings, but not with their order."""
    each = sorted(orjson.dumps([finding.get(name) for name in _MARKED]) for finding in findings)
    return f"F-{hashlib.sha256(b''.join(each)).hexdigest()[:8]}"


def _why_lapsed(decision: Decision, findings: Sequence[Finding], start: int | None) -> str:
    """By the mark where the decision has one, and else by the dates. A finding that may be later counts as later."""
    mark = mark_of(findings)
    if decision.findings is not None:
        return "its findings have changed since" * (decision.findings.upper() != mark.upper())
    for finding in reversed(findings):
        year = None if finding.get("year") is None else in_calendar(finding["year"], start)
        if date := finding.get("date"):
            if date > decision.date:
                return f"there is a later finding, of {date}"
        elif year is None or year not in CALENDAR or year >= year_of(decision.date):
            return f"a finding with no date may be later. If it is not, write {mark} in the decision's column findings"
    return ""


def _key(name: object) -> str:
    return " ".join(str(name).casefold().split())


class Decider:
    """Takes each hot spot's decisions in turn. Afterwards `errors` has those that are refused."""

    def __init__(self, decisions: Decisions, ids: Sequence[object]) -> None:
        """`ids` are all the hot spots', planned or not. Letter case matters only where two differ by no more."""
        self._errors = list(decisions.errors)
        self._by_id: dict[str, list[tuple[int, Decision]]] = {}
        exact = {str(name) for name in ids if name is not None}
        caseless: dict[str, list[str]] = {}
        for name in exact:
            caseless.setdefault(_key(name), []).append(name)
        for row, decision in decisions.rows:
            fitting = [str(decision.id)] if str(decision.id) in exact else caseless.get(_key(decision.id), [])
            if len(fitting) == 1:
                self._by_id.setdefault(fitting[0], []).append((row, decision))
            else:
                self.refuse(row, decision, InputError.of("id", "is not that of one hot spot", decision.id))

    @property
    def errors(self) -> list[RowError]:
        return sorted(dict.fromkeys(self._errors), key=lambda error: error.row)

    def refuse(self, row: int, decision: Decision, error: InputError) -> None:
        self._errors.append(refused(row, decision, error))

    def concerns(self, name: object) -> bool:
        return str(name) in self._by_id

    def decided(
        self, request: _Request, log: Sequence[Finding], notices: Sequence[Notice]
    ) -> tuple[_Request, list[Standing]]:
        """The request with the years and the results that its decisions give it, and how each of those stands.

        `notices` are those of reading its row and its `log`.
        """
        if not self.concerns(request.id):
            return request, []
        findings = findings_of(request, log)
        start = request.commissioned_year
        this_year = max(calendar.this_year(), in_calendar(request.current_year or 0, start))
        standings: list[Standing] = []
        decided = request
        for row, decision in sorted(self._by_id[str(request.id)], key=lambda each: each[1].date, reverse=True):
            standing = Standing(row, decision, decision.findings or mark_of(findings))
            try:
                if year_of(decision.date) > this_year:
                    raise InputError.of(
                        "date", "is in the future", decision.date, f"a day up to the end of {this_year}"
                    )
                if why := _why_lapsed(decision, findings, start):
                    standing = standing._replace(findings=decision.findings or "", state="lapsed", why=why)
                elif decision.decision == "inspect_in" and decided is not request:
                    standing = standing._replace(state="not_used", why="another decision, no older, sets its years")
                elif decision.decision == "inspect_in":
                    decided, standing = _with_years(request, standing)
            except InputError as error:
                self.refuse(row, decision, error)
                continue
            standings.append(standing)
        standings = _one_doubt_each(standings, notices)
        return _with_accepted_results(decided, log, standings), sorted(standings, key=lambda standing: standing.row)


def _one_doubt_each(standings: Sequence[Standing], notices: Sequence[Notice]) -> list[Standing]:
    """Of several dangers with one code, it cannot be told which a decision means. So each needs its own."""
    doubts = Counter(each.code for each in set(notices) if each.level == "danger" and each.code not in VERDICT_CODES)
    stated = {(each.decision.notice, each.decision.reason) for each in standings if each.state == "applied"}
    accepted = Counter(code for code, _ in stated)

    def checked(standing: Standing) -> Standing:
        code = standing.decision.notice
        if code is None or standing.state != "applied" or accepted[code] >= doubts[code]:
            return standing
        why = f"the hot spot has {doubts[code]} doubts of this kind, and each needs a decision with its own reason"
        return standing._replace(state="not_used", why=why)

    return list(map(checked, standings))


def _is_cleared(row: Finding, standings: Sequence[Standing]) -> bool:
    """Whether a clean result was withheld only for doubts that are accepted."""
    accepted = {each.decision.notice for each in standings if each.state == "applied"}
    return bool(row.get("withheld_for")) and accepted.issuperset(row["withheld_for"])


def entry_of(row: Finding) -> dict[str, Any]:
    """A withheld row of the log, as an entry of a history."""
    return {name: row[name] for name in ("date", "year", "outcome", "ndt") if name in row}


def without_entries(history: Sequence[Mapping[str, Any]], rows: Sequence[Finding]) -> list[dict[str, Any]]:
    """A history without the entries that these withheld rows added to it."""
    entries = list(map(dict, history))
    for row in rows:
        alike = [each for each in entries if all(each.get(name) == row.get(name) for name in ("date", "year"))]
        for entry in [each for each in alike if each.get("outcome") in ("no_indication", "dry")][-1:]:
            entries.reverse()
            entries.remove(entry)
            entries.reverse()
    return entries


def _with_accepted_results(request: _Request, log: Sequence[Finding], standings: Sequence[Standing]) -> _Request:
    if not (cleared := [entry_of(row) for row in log if _is_cleared(row, standings)]):
        return request
    fields = request.model_dump(exclude_unset=True)
    with_results = type(request).parse(fields | {"history": [*(fields.get("history") or ()), *cleared]})
    return cast(_Request, with_results)


def _with_years(request: _Request, standing: Standing) -> tuple[_Request, Standing]:
    """A year that has gone by with no result ends the decision, so that the hot spot is not left uninspected."""
    fields = request.model_dump(exclude_unset=True) | {"inspection_years": standing.decision.years}
    try:
        decided: Any = type(request).parse(fields)
    except InputError as error:
        raise InputError(*(replace(each, field="years") for each in error.problems)) from None
    start = request.commissioned_year
    now = of_service(request.current_year or 0, start)
    now = max([now, *(age_at(past, request, "history") for past in request.history or ())])
    if past := [year for year in decided.inspection_years if year < now]:
        return request, standing._replace(
            state="lapsed", why=f"its inspection of {year_name(past[0], start)} was not made"
        )
    return decided, standing


def _accepted(standing: Standing, notices: list[Notice], cleared: Sequence[Finding]) -> Standing:
    """Put a note in place of each doubt that is accepted."""
    decision = standing.decision
    doubts = [place for place, each in enumerate(notices) if each.level != "info" and each.code == decision.notice]
    if not doubts:
        codes = ", ".join(dict.fromkeys(each.code for each in notices if each.level != "info")) or "none"
        why = f"the hot spot has no open notice {echo(decision.notice)!r}. Its open notices are: {codes}"
        return standing._replace(state="not_used", why=why)
    if decision.notice in VERDICT_CODES:
        return standing._replace(state="recorded", why="no decision makes a plan that fails met")
    credit = ", so the clean result counts" * any(decision.notice in row["withheld_for"] for row in cleared)
    for place in doubts:
        message = f"Accepted by {decision.by} on {decision.date}{credit}. The doubt was: {notices[place].message}"
        notices[place] = replace(notices[place], level="info", message=message)
    return standing


def notices_of(standings: Sequence[Standing]) -> Iterator[Notice]:
    for _, decision, _, state, why in standings:
        whose = f"The decision of {decision.by} on {decision.date}"
        if state == "lapsed":
            yield caution("decision_lapsed", f"{whose} has lapsed, and is not used: {why}.", field="decisions")
        elif state == "not_used":
            yield caution("decision_not_used", f"{whose} is not used: {why}.", field="decisions")
        elif state == "recorded":
            yield info("decision_recorded", f"{whose} is on record, but {why}.", field="decisions")
        elif decision.decision == "inspect_in":
            yield info("decision_recorded", f"{whose} sets these years.", field="decisions")


def _peak_if_cracked(plan: Plan, cleared: Sequence[Finding], replanner: Replanner) -> float | None:
    """With an indication in place of each result that may be a crack."""
    doubted = [row for row in plan.log or () if row.get("may_be_a_crack") and "year" in row]
    cracks = [entry_of(row) | {"outcome": "indication"} for row in doubted]
    history = without_entries(plan.hot_spot["history"] or (), cleared)
    return replanner.peak_with([*history, *cracks], plan.inspection_years) if cracks else None


def with_decisions(plan: Plan, standings: Sequence[Standing], replanner: Replanner) -> Plan:
    """For the plan of a request that a `Decider` gave."""
    cleared = [row for row in plan.log or () if _is_cleared(row, standings)]
    log = plan.log and [row | {"credited": True} if row in cleared else row for row in plan.log]
    notices = list(plan.notices)
    standings = [
        _accepted(each, notices, cleared) if (each.state, each.decision.decision) == ("applied", "accept") else each
        for each in _one_doubt_each(standings, plan.notices)
    ]
    notices += notices_of(standings)
    peak = max(plan.cumulative_failure_probability or plan.annual_failure_probability)
    records = []
    for _, decision, findings, state, why in standings:
        may_be_cracked = state == "applied" and decision.notice in _MAY_HIDE_A_CRACK
        records.append(
            RecordedDecision(
                **decision.model_dump(exclude={"id", "findings", "years"}),
                years=None if decision.years is None else list(decision.years),
                findings=findings or None,
                state=state,
                why=why or None,
                peak_probability=peak,
                peak_over_threshold=peak / plan.threshold if plan.threshold else None,
                peak_if_cracked=_peak_if_cracked(plan, cleared, replanner) if may_be_cracked else None,
            )
        )
    return replace(plan, decisions=records, log=log, notices=notices, warnings=warnings_of(notices))
