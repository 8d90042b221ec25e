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


def _at_most(points: list[BriefPoint], most: int) -> list[BriefPoint]:
    """The rest are counted in a last point, which is as grave as the first of them."""
    if len(points) <= most:
        return points
    rest = points[most - 1 :]
    rows = sorted({row for each in rest for row in each["rows"]})
    where = f", at {counted(len(rows), 'hot spot')}" if rows else ""
    text = f"There are {len(rest):,} more of these{where}. See the notices."
    return [*points[: most - 1], {"text": text, "level": rest[0]["level"], "rows": rows}]


def _by_reason(tasks: Iterable[Task], words: Callable[[str, Task], str]) -> list[BriefPoint]:
    """One point for each reason, worded from the names of the hot spots that share it."""
    alike: dict[tuple[str, str], list[Task]] = {}
    for task in tasks:
        alike.setdefault((task.action, task.reason), []).append(task)
    points = []
    for first, *others in alike.values():
        hot_spots = _hot_spots_of([first, *others])
        points.append(point(words(_names(hot_spots), first) if hot_spots else first.reason, "danger", hot_spots))
    return _at_most(points, _MOST_POINTS)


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
        self._groups = groups
        self._errors = errors
        self._refused = [error for error in errors if not is_of_a_decision(error)]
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
        if self._errors and self._statuses == {"met"}:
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
        if "not_checked" in self._statuses:
            yield "some plans are only interpolated"
        if count := len(self._refused):
            yield f"{counted(count, 'row')} {'has' if count == 1 else 'have'} no plan"
        if count := len(self._errors) - len(self._refused):
            yield f"{counted(count, 'decision')} could not be read"

    def _headline(self, status: Status) -> str:
        rows = len(self._refused) + len(self._hot_spots)
        if len(self._refused) > len(self._hot_spots):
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
            return f"{subject} holds {self._to_the_end}{condition if conditions else ' with no inspection'}."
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
        yield from _by_reason(self._tasks[Cause.DOES_NOT_HOLD], lambda names, task: f"{names}: {task.reason}")
        inspections, campaigns, cost = self._totals
        is_relative = all(basis.cost_failure == 1 for basis in self._bases)
        unit = "times the cost of one hot spot's failure" if is_relative else "in the unit of the costs given"
        work = f"{counted(inspections, 'inspection')} in {counted(campaigns, 'campaign')}"
        yield point(
            f"The plan has {work if inspections else 'no inspection'} {self._to_the_end}. "
            f"Its expected cost, with repairs and failures, is {amount(cost)} {unit}."
        )
        if inspections:
            yield point("Plan again after each campaign: a hot spot's later years hold only while nothing is found.")

    def _now(self) -> Iterator[BriefPoint]:
        damage = self._tasks[Cause.DAMAGE]
        yield from _by_reason(damage, lambda names, task: f"{task.action.capitalize()} {names}. {task.reason}")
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
        elif not (damage or due or self._tasks[Cause.OVERDUE]):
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
            yield point("No crack is on record as still in place.")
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

    def _to_clarify(self) -> list[BriefPoint]:
        points: list[BriefPoint] = []
        for refusal in refusals_of(self._errors):
            rows = refusal["rows"]
            is_decision = refusal["field"].startswith("decisions.")
            what = counted(len(rows), "decision") if is_decision else counted(len(rows), "row")
            text = f"{what} refused, {'as in ' * (len(rows) > 1)}row {rows[0]}. {refusal['cause']}"
            points.append({"text": text, "level": "danger", "rows": [] if is_decision else rows})
        points = _at_most(points, _MOST_POINTS)
        for group in self._groups:
            kind = kinds().get(group["code"])
            if group["needs_action"] and (kind is None or kind.action in ("clarify", None)):
                details = group["details"]
                places = {row: name for each in details for row, name in zip(each["rows"], each["ids"], strict=True)}
                names = [f"row {row}" if name is None else str(name) for row, name in places.items()]
                where = named(names) if len(names) <= _MOST_POINTS else counted(len(names), "hot spot")
                text = f"{group['title']}{f' ({where})' * bool(names)}. {group['how_to_clear']}".strip()
                points.append({"text": text, "level": group["level"], "rows": group["rows"]})
        return _at_most(points, _MOST_DOUBTS) or [point("Nothing.")]

    def _rests_on(self) -> Iterator[BriefPoint]:
        if self._system:
            of_groups = [each.threshold for each in self._system.groups if each.threshold is not None]
            limit = f"{min(of_groups):g} for a group" if of_groups else f"{self._system.system_threshold:g}"
            yield point(f"The annual probability of collapse stays under {limit}, for the correlation that was given.")
        if thresholds := sorted({basis.threshold for basis in self._bases if basis.threshold is not None}):
            span = f"{thresholds[0]:g}" + f" to {thresholds[-1]:g}" * (len(thresholds) > 1)
            kind = " or ".join(sorted({basis.threshold_kind for basis in self._bases}))
            which = "A hot spot's own" if self._system else "Each hot spot's"
            alone = "" if self._system else " Collapse of the whole structure is not assessed."
            yield point(f"{which} {kind} failure probability stays under its threshold, {span}.{alone}")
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
        """`with_other_models` replaces the very last point. With no plan, there is only what to clarify."""
        points: dict[Topic, Iterable[BriefPoint]] = {
            "conditions": self._conditions(),
            "now": self._now(),
            "next_campaign": self._next_campaign(),
            "cracks": self._cracks(),
            "clarify": self._to_clarify(),
            "rests_on": self._rests_on(),
        }
        topics: Iterable[Topic] = points if self._hot_spots else ("clarify",)
        return [{"topic": topic, "title": _TITLES[topic], "points": list(points[topic])} for topic in topics]
