"""What a programme asks of its owner: each task once, the most urgent first."""

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import Literal, NamedTuple, TypedDict

from genrbi._core.notice_groups import NoticeGroup, kind_of, kinds
from genrbi._core.notices import Notice
from genrbi.hot_spots.batch import RowError
from genrbi.planning.decision.advice import Remedy, remedy_words
from genrbi.programmes.outlines import Condition, Outline
from genrbi.systems.results import SystemPlan

ActionKind = Literal["inspect", "repair", "renew", "clarify"]

_OF_THE_STRUCTURE = ("system_not_met", "hot_spots_not_met")
_FEW_ROWS = 5


class Action(TypedDict):
    """One thing to do. Its `id` is null where it concerns the whole, and its `year` where no year is known."""

    id: str | int | None
    action: ActionKind
    year: int | None
    reason: str


class Cause(IntEnum):
    """Why something is to be done. Within a year, this is the order of urgency."""

    DAMAGE = 1
    OVERDUE = 2
    DOES_NOT_HOLD = 3
    DOUBT = 4
    DUE_NOW = 5
    CAUTION = 6
    RENEWAL = 7
    NEXT_CAMPAIGN = 8


class Task(NamedTuple):
    """An action with its cause, and with its hot spot if it has one. Its `year` is of the programme's kind."""

    cause: Cause
    action: ActionKind
    year: int | None
    reason: str
    hot_spot: Outline | None = None


class Years(NamedTuple):
    """A programme counts in the `calendar` only if every hot spot has a year of commissioning."""

    calendar: bool

    def start(self, hot_spot: Outline) -> int | None:
        return hot_spot.basis.commissioned_year if self.calendar else None

    def of(self, hot_spot: Outline, year_of_service: int) -> int:
        return year_of_service + (self.start(hot_spot) or 0)

    def now(self, hot_spot: Outline) -> int | None:
        return self.of(hot_spot, hot_spot.basis.now) if hot_spot.basis.knows_current_year else None

    def name(self, year: int) -> str:
        return str(year) if self.calendar else f"year {year}"


def _would_hold(condition: Condition, start: int | None) -> str:
    def worded(each: Remedy) -> str:
        is_of_a_sound_weld = each.value in ("repaired", "cause_removed") and not condition.has_crack
        return remedy_words(each.remedy, each.value, start) + ", to make the weld as new" * is_of_a_sound_weld

    words = "; or ".join(map(worded, condition.remedies))
    return f"Remedy: {words}." if words else "No one remedy that was tried is enough."


def _how_long_it_holds(holds_to: int | None, hot_spot: Outline, years: Years) -> str:
    if holds_to is not None and holds_to > hot_spot.basis.now:
        return f"Held only to {years.name(years.of(hot_spot, holds_to))} by the planned inspections."
    return "Not held by the planned inspections."


def _for_want_of_holding(hot_spot: Outline, condition: Condition, years: Years) -> Task:
    """More inspections if they would do, else the mending of known damage, and else the choice of a remedy."""
    holds = _how_long_it_holds(condition.holds_to_year, hot_spot, years)
    if more := [years.of(hot_spot, year) for year in condition.additional_years]:
        reason = f"{holds} Remedy: inspect also in {', '.join(map(years.name, more))}."
        return Task(Cause.DOES_NOT_HOLD, "inspect", more[0], reason, hot_spot)
    remedy = _would_hold(condition, years.start(hot_spot))
    can_be_mended = any(each.remedy == "repair" for each in condition.remedies)
    action: ActionKind = "clarify"
    if any(notice.code == "crowded_out" for notice in condition.dangers):
        remedy = remedy if condition.remedies else "The campaigns have no room in time."
    elif condition.has_crack:
        action = "repair"
        remedy = remedy if can_be_mended else f"Repair the crack, though that alone is not enough. {remedy}"
    elif can_be_mended and hot_spot.basis.is_plate:
        action = "renew"
    return Task(Cause.DOES_NOT_HOLD, action, years.now(hot_spot), f"{holds} {remedy}", hot_spot)


def _overdue(hot_spot: Outline, notices: Sequence[Notice], years: Years) -> Task:
    """It is to be inspected now, even where its plan has no such year."""
    now = years.now(hot_spot)
    reason = notices[0].message
    if not hot_spot.is_due_now:
        planned = hot_spot.next_years and years.name(years.of(hot_spot, hot_spot.next_years[0]))
        reason += f" The schedule has it only in {planned}." if planned else " The schedule leaves it out."
    return Task(Cause.OVERDUE, "inspect", now, reason, hot_spot)


def _of_its_condition(hot_spot: Outline, condition: Condition, years: Years, general: set[Notice]) -> Iterator[Task]:
    """The `general` dangers are on every plan, and are tasks of the whole."""
    now = years.now(hot_spot)
    by_action: dict[str | None, list[Notice]] = {}
    for notice in condition.dangers:
        if notice not in general and notice.code not in _OF_THE_STRUCTURE:
            by_action.setdefault(kind_of(notice).action, []).append(notice)
    mending: ActionKind = "renew" if hot_spot.basis.is_plate else "repair"
    if damage := by_action.get(mending):
        yield Task(Cause.DAMAGE, mending, now, " ".join(notice.message for notice in damage), hot_spot)
    elif condition.renewal_year is not None:
        year = years.of(hot_spot, max(condition.renewal_year, hot_spot.basis.now))
        reason = "It is expected to reach its renewal limit then. Gauging will tell whether that comes sooner."
        yield Task(Cause.RENEWAL, "renew", year, reason, hot_spot)
    if "inspect" in by_action:
        yield _overdue(hot_spot, by_action["inspect"], years)
    if "remedy" in by_action:
        yield _for_want_of_holding(hot_spot, condition, years)
    for notice in by_action.get("clarify", ()):
        yield Task(Cause.DOUBT, "clarify", now, notice.message, hot_spot)


def _inspections(hot_spots: Sequence[Outline], overdue: set[int], years: Years) -> Iterator[Task]:
    """Those of the current year, and of the first campaign after it."""
    later = [None if (year := each.year_after_now) is None else years.of(each, year) for each in hot_spots]
    next_campaign = min((year for year in later if year is not None), default=None)
    for hot_spot, year in zip(hot_spots, later, strict=True):
        if hot_spot.is_due_now and hot_spot.row not in overdue:
            yield Task(Cause.DUE_NOW, "inspect", years.now(hot_spot), "It is planned for this year.", hot_spot)
        if year is not None and year == next_campaign:
            yield Task(Cause.NEXT_CAMPAIGN, "inspect", year, "It is in the next campaign.", hot_spot)


def _of_a_caution(group: NoticeGroup, by_row: Mapping[int, Outline], now: int | None) -> Iterator[Task]:
    """One task for each of a few hot spots, or one for them all."""
    cure = group["how_to_clear"]
    if len(group["rows"]) > _FEW_ROWS:
        reason = f"{group['title']} ({len(group['rows']):,} hot spots). {cure}"
        yield Task(Cause.CAUTION, "clarify", now, reason.strip())
        return
    for detail in group["details"]:
        for row in detail["rows"] or [0]:
            reason = f"{detail['message']} {cure}".strip()
            yield Task(Cause.CAUTION, "clarify", now, reason, by_row.get(row))


def _of_the_whole(groups: Sequence[NoticeGroup], by_row: Mapping[int, Outline], now: int | None) -> Iterator[Task]:
    """The cautions, and each danger that concerns no one row."""
    for group in groups:
        if not group["needs_action"] or group["code"] in (*_OF_THE_STRUCTURE, "overdue"):
            continue
        if group["level"] == "caution":
            yield from _of_a_caution(group, by_row, now)
            continue
        is_remedy = group["code"] in kinds() and kinds()[group["code"]].action == "remedy"
        cause = Cause.DOES_NOT_HOLD if is_remedy else Cause.DOUBT
        yield from (Task(cause, "clarify", now, each["message"]) for each in group["details"] if not each["rows"])


def _of_collapse(system: SystemPlan, first: Outline, years: Years) -> Iterator[Task]:
    now = years.now(first)
    for notice in system.notices:
        if notice.code == "overdue":
            yield Task(Cause.OVERDUE, "inspect", now, notice.message)
        elif notice.code == "system_not_met":
            yield Task(Cause.DOES_NOT_HOLD, "clarify", now, notice.message)


def tasks_of(
    by_risk: Sequence[Outline],
    notices: Sequence[Notice],
    groups: Sequence[NoticeGroup],
    years: Years,
    system: SystemPlan | None,
) -> list[Task]:
    """By year, then by cause, then in the order of `by_risk`, which has the greatest risk first."""
    of_no_row = (notice for notice in notices if notice.row is None and not notice.rows)
    general = {notice for notice in of_no_row if notice.level == "danger" and notice.code != "overdue"}
    now = min((year for each in by_risk if (year := years.now(each)) is not None), default=None)
    tasks = [
        task for each in by_risk if each.condition for task in _of_its_condition(each, each.condition, years, general)
    ]
    overdue = {task.hot_spot.row for task in tasks if task.cause is Cause.OVERDUE and task.hot_spot}
    tasks += _inspections(by_risk, overdue, years)
    named_rows = {row for group in groups if len(group["rows"]) <= _FEW_ROWS for row in group["rows"]}
    tasks += _of_the_whole(groups, {each.row: each for each in by_risk if each.row in named_rows}, now)
    tasks += _of_collapse(system, by_risk[0], years) if system else ()
    return sorted(tasks, key=lambda task: (task.year or now or 0, task.cause))


def actions_of(tasks: Sequence[Task], errors: Sequence[RowError], now: int | None) -> list[Action]:
    """A refused row has no plan at all, so it comes with the doubts."""

    def action(task: Task) -> Action:
        hot_spot = task.hot_spot
        reason = f"Row {hot_spot.row}: {task.reason}" if hot_spot and hot_spot.id is None else task.reason
        return {"id": hot_spot.id if hot_spot else None, "action": task.action, "year": task.year, "reason": reason}

    graver = sum(task.cause < Cause.DOUBT and (task.year or 0) <= (now or 0) for task in tasks)
    refused: list[Action] = [
        {"id": error.id, "action": "clarify", "year": now, "reason": f"Row {error.row} is refused. {error.message}"}
        for error in errors
    ]
    return [*map(action, tasks[:graver]), *refused, *map(action, tasks[graver:])]
