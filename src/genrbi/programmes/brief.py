"""The summary that every face of a programme leads with: the verdict, its conditions, and what to do."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, TypedDict

from genrbi._core.notice_groups import NoticeGroup, kinds
from genrbi._core.notices import Level
from genrbi._core.wording import amount, counted, named
from genrbi.hot_spots.batch import RowError
from genrbi.planning.decision.verdict import Status
from genrbi.programmes.actions import Cause, Task, Years
from genrbi.programmes.decisions import is_of_a_decision
from genrbi.programmes.outlines import Outline
from genrbi.programmes.refusals import refusals_of
from genrbi.systems.results import SystemPlan

Topic = Literal["conditions", "now", "next_campaign", "cracks", "clarify", "rests_on"]

_TITLES: dict[Topic, str] = {
    "conditions": "Conditions",
    "now": "Do now",
    "next_campaign": "Next campaign",
    "cracks": "Cracks, repairs and renewals",
    "clarify": "To clarify",
    "rests_on": "What “met” rests on",
}
_MOST_POINTS = 4
_MOST_DOUBTS = 6
_SHORT_MESSAGE = 110
_GAPS = {"sheet_not_read": "a sheet is not read", "years_past": "the plan starts in the past"}
"""Cautions that leave each plan met, but not the whole."""


class ProgrammeVerdict(TypedDict):
    """Whether the whole holds to its `end_year`. It is `met` only if every row was planned, and is met."""

    status: Status
    headline: str
    current_year: int | None
    end_year: int | None


class BriefPoint(TypedDict):
    """One statement of the summary, and the register's rows that it concerns."""

    text: str
    level: Level
    rows: list[int]


class BriefSection(TypedDict):
    """One part of the summary."""

    topic: Topic
    title: str
    points: list[BriefPoint]


class Extent(NamedTuple):
    """The `cost` includes that of the `campaigns`, where they have one."""

    inspections: int
    campaigns: int
    cost: float


def point(text: str, level: Level = "info", hot_spots: Iterable[Outline] = ()) -> BriefPoint:
    return {"text": text, "level": level, "rows": [each.row for each in hot_spots]}


def _names(hot_spots: Sequence[Outline]) -> str:
    return named([each.name for each in hot_spots])


def _hot_spots_of(tasks: Iterable[Task]) -> list[Outline]:
    return list({task.hot_spot.row: task.hot_spot for task in tasks if task.hot_spot}.values())


def _by_reason(tasks: Iterable[Task], words: Callable[[str, Task], str], of_the_rest: str) -> Iterator[BriefPoint]:
    """One point for each of the first few reasons, worded from the names of the hot spots that share it."""
    alike: dict[tuple[str, str], list[Task]] = {}
    for task in tasks:
        if task.hot_spot:
            alike.setdefault((task.action, task.reason), []).append(task)
        else:
            yield point(task.reason, "danger")
    groups = list(alike.values())
    shown = groups if len(groups) <= _MOST_POINTS else groups[: _MOST_POINTS - 1]
    for group in shown:
        hot_spots = _hot_spots_of(group)
        yield point(words(_names(hot_spots), group[0]), "danger", hot_spots)
    if rest := _hot_spots_of(task for group in groups[len(shown) :] for task in group):
        yield point(f"{of_the_rest}: {_names(rest)}. The actions say what each needs.", "danger", rest)


def _of_a_kind(group: NoticeGroup) -> BriefPoint:
    """One short message says more than its kind's title."""
    details = group["details"]
    places = {row: name for each in details for row, name in zip(each["rows"], each["ids"], strict=True)}
    names = [f"row {row}" if name is None else str(name) for row, name in places.items()]
    where = named(names) if len(names) <= _MOST_POINTS else counted(len(names), "hot spot")
    is_short = len(details) == 1 and len(details[0]["message"]) <= _SHORT_MESSAGE
    what = details[0]["message"].rstrip(".") if is_short else group["title"]
    text = f"{what}{f' ({where})' * bool(names)}. {group['how_to_clear']}".strip()
    return {"text": text, "level": group["level"], "rows": group["rows"]}


class Brief:
    """Words one programme. `hot_spots` have the greatest risk first, and `statuses` are those that any plan has."""

    def __init__(
        self,
        hot_spots: Sequence[Outline],
        statuses: set[Status],
        tasks: Sequence[Task],
        groups: Sequence[NoticeGroup],
        errors: Sequence[RowError],
        totals: Extent,
        years: Years,
        system: SystemPlan | None,
    ) -> None:
        self._hot_spots = hot_spots
        self._statuses = statuses | ({system.status} if system else set())
        self._tasks = {cause: [task for task in tasks if task.cause is cause] for cause in Cause}
        self._errors = errors
        self._open = [group for group in groups if group["needs_action"]]
        self._gaps = [_GAPS[group["code"]] for group in self._open if group["code"] in _GAPS]
        self._refused = [error for error in errors if not is_of_a_decision(error)]
        self._is_mostly_refused = len(self._refused) > len(hot_spots)
        self._totals = totals
        self._years = years
        self._system = system
        self._bases = {each.basis: each for each in hot_spots}
        self._ends = sorted({years.of(each, basis.life) for basis, each in self._bases.items()})
        self.now = min((now for each in self._bases.values() if (now := years.now(each)) is not None), default=None)
        failed = (task for task in self._tasks[Cause.DAMAGE] if not self._holds(task.hot_spot))
        self._failing = _hot_spots_of([*failed, *self._tasks[Cause.DOES_NOT_HOLD]])

    @staticmethod
    def _holds(hot_spot: Outline | None) -> bool:
        dangers = hot_spot.condition.dangers if hot_spot and hot_spot.condition else ()
        return all(notice.code not in ("through_crack", "allowance_used_up") for notice in dangers)

    @property
    def _to_the_end(self) -> str:
        first, last = (self._years.name(self._ends[place]) for place in (0, -1))
        return f"to {last}" if first == last else f"to the end of service ({first} to {last})"

    def _status(self) -> Status:
        if self._failing or self._tasks[Cause.DOES_NOT_HOLD]:
            return "not_met"
        if self._tasks[Cause.OVERDUE]:
            return "overdue"
        if not self._hot_spots:
            return "not_checked"
        if (self._errors or self._gaps) and self._statuses == {"met"}:
            return "in_doubt"
        worst_first: tuple[Status, ...] = ("not_met", "overdue", "not_checked", "in_doubt")
        return next((status for status in worst_first if status in self._statuses), "met")

    def _faults(self) -> Iterator[str]:
        """What keeps the whole from being met, the gravest first."""
        if self._system and any(notice.code == "system_not_met" for notice in self._system.notices):
            yield "a threshold on collapse is passed"
        if count := len(self._failing):
            yield f"{counted(count, 'hot spot')} {'is' if count == 1 else 'are'} not held by the planned inspections"
        if count := len(_hot_spots_of(self._tasks[Cause.OVERDUE])):
            yield f"{counted(count, 'inspection')} {'is' if count == 1 else 'are'} overdue"
        elif self._tasks[Cause.OVERDUE]:
            yield "its probability of collapse has already been over its threshold"
        if count := len(_hot_spots_of(self._tasks[Cause.DAMAGE])):
            yield f"{counted(count, 'hot spot')} must be repaired or renewed now"
        if any(task.hot_spot is None for task in self._tasks[Cause.DOUBT]):
            yield "a doubt concerns every plan"
        elif count := len(_hot_spots_of(self._tasks[Cause.DOUBT])):
            yield f"{counted(count, 'plan')} may be too late"
        yield from dict.fromkeys(self._gaps)
        if "not_checked" in self._statuses:
            yield "some plans are only interpolated"
        if count := len(self._refused):
            yield f"{counted(count, 'row')} {'has' if count == 1 else 'have'} no plan"
        if count := len(self._errors) - len(self._refused):
            yield f"{counted(count, 'decision')} could not be read"

    def _headline(self, status: Status) -> str:
        rows = len(self._refused) + len(self._hot_spots)
        if self._is_mostly_refused:
            commonest = refusals_of(self._refused)[0]
            count = len(commonest["rows"])
            share = "" if count == len(self._refused) else f", {count:,} of them"
            cause = f"{share} for one cause, as in row" if count > 1 else ". The first is row"
            refused = f"{len(self._refused):,} of the {counted(rows, 'row')} could not be planned"
            return f"{refused}{cause} {commonest['rows'][0]}. {commonest['cause']}"
        if not self._hot_spots:
            return "There is no hot spot to plan."
        subject = "The hot spot" if rows == 1 and not self._system else "The structure"
        faults = "; ".join(self._faults())
        if status == "met":
            conditions = ["inspected as planned"] * bool(self._totals.inspections)
            conditions += ["its plates are renewed in time"] * bool(self._tasks[Cause.RENEWAL])
            condition = f", if {'it is ' * bool(self._totals.inspections)}{' and '.join(conditions)}"
            still_open = f" Clarify {counted(len(self._open), 'caution')} first." * bool(self._open)
            return (
                f"{subject} holds {self._to_the_end}{condition if conditions else ' with no inspection'}.{still_open}"
            )
        if status == "not_met":
            return f"{subject} does not hold {self._to_the_end} as it stands{f': {faults}' * bool(faults)}."
        if status == "overdue":
            return f"{subject} is not within its limits today: {faults}."
        return f"It is not certain that {subject.lower()} holds {self._to_the_end}{f': {faults}' * bool(faults)}."

    def verdict(self) -> ProgrammeVerdict:
        status = self._status()
        end_year = max(self._ends, default=None)
        return {"status": status, "headline": self._headline(status), "current_year": self.now, "end_year": end_year}

    def _conditions(self) -> Iterator[BriefPoint]:
        if self._refused:
            names = named([f"row {each.row}" if each.id is None else str(each.id) for each in self._refused])
            text = f"Nothing here covers the refused rows, which may be overdue or cracked: {names}."
            yield {"text": text, "level": "danger", "rows": [each.row for each in self._refused]}
        failing = self._tasks[Cause.DOES_NOT_HOLD]
        yield from _by_reason(failing, lambda names, task: f"{names}: {task.reason}", "Not held either")
        inspections, campaigns, cost = self._totals
        is_relative = all(basis.cost_failure == 1 for basis in self._bases)
        unit = "times the cost of one hot spot's failure" if is_relative else "in the unit of the costs given"
        work = f"{counted(inspections, 'inspection')} in {counted(campaigns, 'campaign')}"
        yield point(
            f"The plan has {work if inspections else 'no inspection'} {self._to_the_end}. "
            f"Its expected cost, with repairs and failures, is {amount(cost)} {unit}."
        )
        if inspections:
            yield point("Plan again after each campaign: the later years hold only while nothing is found.")

    def _now(self) -> Iterator[BriefPoint]:
        damage = self._tasks[Cause.DAMAGE]
        yield from _by_reason(
            damage, lambda names, task: f"{task.action.capitalize()} {names}. {task.reason}", "Repair or renew also"
        )
        mendable = (task for task in self._tasks[Cause.DOES_NOT_HOLD] if task.action in ("repair", "renew"))
        listed = {each.row for each in _hot_spots_of(damage)}
        if to_mend := [each for each in _hot_spots_of(mendable) if each.row not in listed]:
            yield point(f"Repair or renew what inspection cannot hold: {_names(to_mend)}.", "danger", to_mend)
        yield from (point(task.reason, "danger") for task in self._tasks[Cause.OVERDUE] if task.hot_spot is None)
        if overdue := _hot_spots_of(self._tasks[Cause.OVERDUE]):
            text = f"Inspect {counted(len(overdue), 'overdue hot spot')}, the greatest risk first: {_names(overdue)}."
            if unplanned := sum(not each.is_due_now for each in overdue):
                text += f" The schedule has {unplanned:,} of them too late."
            yield point(text, "danger", overdue)
        if due := _hot_spots_of(self._tasks[Cause.DUE_NOW]):
            text = f"Inspect {counted(len(due), 'hot spot')} planned for this year: {_names(due)}."
            yield point(text, "caution", due)
        if not all(basis.knows_current_year for basis in self._bases):
            yield point("No current year is given, so the plan cannot tell what is due or overdue today.")
        elif not (damage or to_mend or due or self._tasks[Cause.OVERDUE]):
            yield point(f"No inspection is planned for {self._years.name(self.now or 0)}.")

    def _next_campaign(self) -> Iterator[BriefPoint]:
        if tasks := self._tasks[Cause.NEXT_CAMPAIGN]:
            hot_spots = _hot_spots_of(tasks)
            year = self._years.name(tasks[0].year or 0)
            text = f"In {year}, inspect {counted(len(hot_spots), 'hot spot')}: {_names(hot_spots)}."
            yield point(text, hot_spots=hot_spots)
        else:
            yield point("None is planned.")

    def _cracks(self) -> Iterator[BriefPoint]:
        known = [(each, each.condition) for each in self._hot_spots if each.condition]
        if cracked := [each for each, condition in known if condition.has_crack]:
            yield point(f"A crack is in place at {_names(cracked)}.", "caution", cracked)
        elif not all(basis.is_plate for basis in self._bases):
            is_all_read = not (self._refused or self._tasks[Cause.DOUBT])
            yield point(
                f"No crack is on record as still in place{'' if is_all_read else ', but see the doubts below'}."
            )
        if repaired := [each for each, condition in known if condition.was_repaired]:
            yield point(f"Cracks have been repaired or ground out at {_names(repaired)}.", hot_spots=repaired)
        by_year: dict[int, list[Task]] = {}
        for task in self._tasks[Cause.RENEWAL]:
            by_year.setdefault(task.year or 0, []).append(task)
        if by_year:
            plates = _hot_spots_of(self._tasks[Cause.RENEWAL])
            each_year = [
                f"{_names(_hot_spots_of(tasks))} by {self._years.name(year)}" for year, tasks in by_year.items()
            ]
            more = "; and more later" * (len(each_year) > _MOST_POINTS)
            text = f"Expect to renew {counted(len(plates), 'plate')}: {'; '.join(each_year[:_MOST_POINTS])}{more}."
            yield point(text, "caution", plates)
        elif any(basis.is_plate for basis in self._bases):
            further = "other " * any(task.action == "renew" for task in self._tasks[Cause.DAMAGE])
            yield point(f"No {further}plate is expected to need renewal {self._to_the_end.replace('to', 'by', 1)}.")

    def _to_clarify(self) -> Iterator[BriefPoint]:
        refusals = refusals_of(self._errors)
        for refusal in refusals[:_MOST_POINTS]:
            rows = refusal["rows"]
            is_decision = refusal["field"].startswith("decisions.")
            what = counted(len(rows), "decision" if is_decision else "row")
            text = f"{what} refused, {'as in ' * (len(rows) > 1)}row {rows[0]}. {refusal['cause']}"
            yield {"text": text, "level": "danger", "rows": [] if is_decision else rows}
        if others := sum(len(refusal["rows"]) for refusal in refusals[_MOST_POINTS:]):
            yield point(f"{others:,} more refused, for other causes.", "danger")
        in_other_topics = {code for code, kind in kinds().items() if kind.action not in ("clarify", None)}
        groups = [group for group in self._open if group["code"] not in in_other_topics]
        yield from map(_of_a_kind, groups[:_MOST_DOUBTS])
        if rest := groups[_MOST_DOUBTS:]:
            rows = sorted({row for group in rest for row in group["rows"]})
            text = f"See the notices for the rest. {' '.join(group['title'] + '.' for group in rest)}"
            yield {"text": text, "level": rest[0]["level"], "rows": rows}
        if not (refusals or groups):
            yield point("Nothing.")

    def _rests_on(self) -> Iterator[BriefPoint]:
        if self._system:
            of_groups = [each.threshold for each in self._system.groups if each.threshold is not None]
            limit = f"{min(of_groups):g} for a group" if of_groups else f"{self._system.system_threshold:g}"
            yield point(f"A limit of {limit} on the annual probability of collapse, at the correlation that was given.")
        if thresholds := sorted({basis.threshold for basis in self._bases if basis.threshold is not None}):
            span = f"{thresholds[0]:g}" + f" to {thresholds[-1]:g}" * (len(thresholds) > 1)
            kind = " or ".join(sorted({basis.threshold_kind for basis in self._bases}))
            which = "a hot spot's own" if self._system else "each hot spot's"
            alone = "" if self._system else " Collapse of the whole structure is not assessed."
            yield point(f"A threshold of {span} on {which} {kind} failure probability.{alone}")
        accepted = [each for each in self._hot_spots if each.condition and each.condition.accepted_doubts]
        if accepted:
            yield point(f"Recorded decisions accept doubts at {_names(accepted)}.", hot_spots=accepted)
        if all(basis.is_plate for basis in self._bases):
            yield point("Uniform corrosion. Pitting is not modelled.")
        elif all(basis.is_robust or basis.is_plate for basis in self._bases):
            yield point("Five crack models: the plan is robust, and is held to the worst of them.")
        else:
            yield point("One crack model. Others may need more inspections, and have not been tried here.")

    def sections(self) -> list[BriefSection]:
        """`with_other_models` replaces the very last point. Where most rows have no plan, it only says why."""
        points: dict[Topic, Iterable[BriefPoint]] = {
            "conditions": self._conditions(),
            "now": self._now(),
            "next_campaign": self._next_campaign(),
            "cracks": self._cracks(),
            "clarify": self._to_clarify(),
            "rests_on": self._rests_on(),
        }
        topics: Iterable[Topic] = points if self._hot_spots and not self._is_mostly_refused else ("clarify",)
        return [{"topic": topic, "title": _TITLES[topic], "points": list(points[topic])} for topic in topics]
