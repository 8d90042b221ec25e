"""The summary that every face of a programme leads with. Under its verdict come the conditions and what to do."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, TypedDict

from genrbi._core.notice_groups import NoticeGroup, kinds
from genrbi._core.notices import Level
from genrbi._core.wording import amount, counted, label, named
from genrbi.programmes.actions import Cause, Task
from genrbi.programmes.outlines import Outline
from genrbi.programmes.situation import Situation, hot_spots_of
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
_SHORT_MESSAGE, _LONGEST_QUOTED = 110, 400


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


def point(text: str, level: Level = "info", hot_spots: Iterable[Outline] = ()) -> BriefPoint:
    return {"text": text, "level": level, "rows": [each.row for each in hot_spots]}


def _names(hot_spots: Sequence[Outline]) -> str:
    return named([each.name for each in hot_spots])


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
        hot_spots = hot_spots_of(group)
        yield point(words(_names(hot_spots), group[0]), "danger", hot_spots)
    if rest := hot_spots_of(task for group in groups[len(shown) :] for task in group):
        yield point(f"{of_the_rest}: {_names(rest)}. The actions say what each needs.", "danger", rest)


def _of_a_kind(group: NoticeGroup) -> BriefPoint:
    """Its messages are quoted if they are short, and at more length where a finding may have been missed."""
    details = group["details"]
    places = {row: name for each in details for row, name in zip(each["rows"], each["ids"], strict=True)}
    names = [label(name, row) for row, name in places.items()]
    where = named(names) if len(names) <= _MOST_POINTS else counted(len(names), "hot spot")
    messages = " ".join(each["message"] for each in details)
    may_hide_something = group["level"] == "danger" or group["code"].endswith("_not_read")
    is_quoted = len(messages) <= (_LONGEST_QUOTED if may_hide_something else _SHORT_MESSAGE * (len(details) == 1))
    what = f"{group['title']}{f' ({where})' * bool(names)}."
    text = " ".join(filter(None, (what, messages * is_quoted, group["how_to_clear"])))
    return {"text": text, "level": group["level"], "rows": group["rows"]}


def _conditions(situation: Situation) -> Iterator[BriefPoint]:
    if situation.refused:
        names = named([label(each.id, each.row) for each in situation.refused])
        text = f"Nothing here covers the refused rows, which may be overdue or cracked: {names}."
        yield {"text": text, "level": "danger", "rows": [each.row for each in situation.refused]}
    failing = situation.tasks[Cause.DOES_NOT_HOLD]
    yield from _by_reason(failing, lambda names, task: f"{names}: {task.reason}", "Not held either")
    inspections, campaigns, cost = situation.totals
    is_relative = all(basis.cost_failure == 1 for basis in situation.bases)
    unit = "times the cost of one hot spot's failure" if is_relative else "in the unit of the costs given"
    work = f"{counted(inspections, 'inspection')} in {counted(campaigns, 'campaign')}"
    yield point(
        f"The plan has {work if inspections else 'no inspection'} {situation.to_the_end}. "
        f"Its expected cost, with repairs and failures, is {amount(cost)} {unit}."
    )
    if inspections:
        yield point("Plan again after each campaign: the later years hold only while nothing is found.")


def _now(situation: Situation) -> Iterator[BriefPoint]:
    damage = situation.tasks[Cause.DAMAGE]
    yield from _by_reason(
        damage, lambda names, task: f"{task.action.capitalize()} {names}. {task.reason}", "Repair or renew also"
    )
    mendable = (task for task in situation.tasks[Cause.DOES_NOT_HOLD] if task.action in ("repair", "renew"))
    listed = {each.row for each in hot_spots_of(damage)}
    if to_mend := [each for each in hot_spots_of(mendable) if each.row not in listed]:
        yield point(f"Repair or renew what inspection cannot hold: {_names(to_mend)}.", "danger", to_mend)
    yield from (point(task.reason, "danger") for task in situation.tasks[Cause.OVERDUE] if task.hot_spot is None)
    if overdue := hot_spots_of(situation.tasks[Cause.OVERDUE]):
        text = f"Inspect {counted(len(overdue), 'overdue hot spot')}, the greatest risk first: {_names(overdue)}."
        if unplanned := sum(not each.is_due_now for each in overdue):
            text += f" The schedule has {unplanned:,} of them too late."
        yield point(text, "danger", overdue)
    if due := hot_spots_of(situation.tasks[Cause.DUE_NOW]):
        text = f"Inspect {counted(len(due), 'hot spot')} planned for this year: {_names(due)}."
        yield point(text, "caution", due)
    missing = (task for task in situation.tasks[Cause.DOES_NOT_HOLD] if task.action == "inspect")
    lacking = hot_spots_of(
        task for task in missing if task.hot_spot and task.year == situation.years.now(task.hot_spot)
    )
    overdue_rows = {each.row for each in overdue}
    if lacking := [each for each in lacking if each.row not in overdue_rows]:
        yield point(f"Inspect {_names(lacking)} this year, though the schedule does not.", "danger", lacking)
    doubted = hot_spots_of(situation.tasks[Cause.DOUBT])
    if doubted:
        yield point(f"Clarify the doubts at {_names(doubted)}: the schedule may be too late there.", "danger", doubted)
    if situation.errors or any(task.hot_spot is None for task in situation.tasks[Cause.DOUBT]):
        yield point("Correct the files as is said below, and plan again: more may be due.", "danger")
    if not all(basis.knows_current_year for basis in situation.bases):
        yield point("No current year is given, so more may be due or overdue today than is shown.")
    elif not (damage or to_mend or due or lacking or doubted or situation.errors or situation.tasks[Cause.OVERDUE]):
        yield point(f"No inspection is planned for {situation.years.name(situation.now or 0)}.")


def _next_campaign(situation: Situation) -> Iterator[BriefPoint]:
    if tasks := situation.tasks[Cause.NEXT_CAMPAIGN]:
        hot_spots = hot_spots_of(tasks)
        year = situation.years.name(tasks[0].year or 0)
        text = f"In {year}, inspect {counted(len(hot_spots), 'hot spot')}: {_names(hot_spots)}."
        yield point(text, hot_spots=hot_spots)
    else:
        yield point("None is planned.")


def _cracks(situation: Situation) -> Iterator[BriefPoint]:
    known = [(each, each.condition) for each in situation.hot_spots if each.condition]
    if cracked := [each for each, condition in known if condition.has_crack]:
        yield point(f"A crack is in place at {_names(cracked)}.", "caution", cracked)
    elif not all(basis.is_plate for basis in situation.bases):
        is_in_doubt = situation.refused or situation.tasks[Cause.DOUBT]
        unknown = "Whether a crack is in place is not known until the points to clarify are settled."
        yield point(unknown, "caution") if is_in_doubt else point("No crack is on record as still in place.")
    if repaired := [each for each, condition in known if condition.was_repaired]:
        yield point(f"Cracks have been repaired or ground out at {_names(repaired)}.", hot_spots=repaired)
    by_year: dict[int, list[Task]] = {}
    for task in situation.tasks[Cause.RENEWAL]:
        by_year.setdefault(task.year or 0, []).append(task)
    if by_year:
        plates = hot_spots_of(situation.tasks[Cause.RENEWAL])
        each_year = [
            f"{_names(hot_spots_of(tasks))} by {situation.years.name(year)}" for year, tasks in by_year.items()
        ]
        more = "; and more later" * (len(each_year) > _MOST_POINTS)
        text = f"Expect to renew {counted(len(plates), 'plate')}: {'; '.join(each_year[:_MOST_POINTS])}{more}."
        yield point(text, "caution", plates)
    elif any(basis.is_plate for basis in situation.bases):
        further = "other " * any(task.action == "renew" for task in situation.tasks[Cause.DAMAGE])
        yield point(f"No {further}plate is expected to need renewal {situation.to_the_end.replace('to', 'by', 1)}.")


def _to_clarify(situation: Situation) -> Iterator[BriefPoint]:
    refusals = situation.refusals
    for refusal in refusals[:_MOST_POINTS]:
        rows = refusal["rows"]
        is_decision = refusal["field"].startswith("decisions.")
        what = counted(len(rows), "decision" if is_decision else "row")
        text = f"{what} refused, {'as in ' * (len(rows) > 1)}row {rows[0]}. {refusal['cause']}"
        yield {"text": text, "level": "danger", "rows": [] if is_decision else rows}
    if others := sum(len(refusal["rows"]) for refusal in refusals[_MOST_POINTS:]):
        yield point(f"{others:,} more refused, for other causes.", "danger")
    in_other_topics = {code for code, kind in kinds().items() if kind.action not in ("clarify", None)}
    groups = [group for group in situation.open_notices if group["code"] not in in_other_topics]
    yield from map(_of_a_kind, groups[:_MOST_DOUBTS])
    if rest := groups[_MOST_DOUBTS:]:
        rows = sorted({row for group in rest for row in group["rows"]})
        text = f"See the notices for the rest. {' '.join(group['title'] + '.' for group in rest)}"
        yield {"text": text, "level": rest[0]["level"], "rows": rows}
    if not (refusals or groups):
        yield point("Nothing.")


def _of_collapse(system: SystemPlan) -> Iterator[BriefPoint]:
    of_groups = [each.threshold for each in system.groups if each.threshold is not None]
    limit = f"{min(of_groups):g} for a group" if of_groups else f"{system.system_threshold:g}"
    options = system.record.options if system.record else {}
    correlation = max([options.get("correlation", 0), *options.get("group_correlations", {}).values()])
    up_to = "up to " * bool(options.get("group_correlations"))
    lives = f"correlated by {up_to}{correlation:g}" if correlation else "taken as independent"
    yield point(f"A limit of {limit} on the annual probability of collapse, with the hot spots' lives {lives}.")
    if any((notice.code, notice.field) == ("several_failures", "bay") for notice in system.notices):
        text = "Members with no bay count one at a time. If they back each other up, the risk may be many times higher."
        yield point(text, "caution")


def _rests_on(situation: Situation) -> Iterator[BriefPoint]:
    if situation.system:
        yield from _of_collapse(situation.system)
    if thresholds := sorted({basis.threshold for basis in situation.bases if basis.threshold is not None}):
        span = f"{thresholds[0]:g}" + f" to {thresholds[-1]:g}" * (len(thresholds) > 1)
        kind = " or ".join(sorted({basis.threshold_kind for basis in situation.bases}))
        which = "a hot spot's own" if situation.system else "each hot spot's"
        alone = "" if situation.system else " Collapse of the whole structure is not assessed."
        yield point(f"A threshold of {span} on {which} {kind} failure probability.{alone}")
    accepted = [each for each in situation.hot_spots if each.condition and each.condition.accepted_doubts]
    if accepted:
        yield point(f"Recorded decisions accept doubts at {_names(accepted)}.", hot_spots=accepted)
    if all(basis.is_plate for basis in situation.bases):
        yield point("Uniform corrosion. Pitting is not modelled.")
    elif all(basis.is_robust or basis.is_plate for basis in situation.bases):
        yield point("Five crack models: the plan is robust, and is held to the worst that each history allows.")
    else:
        yield point("One crack model. Others may need more inspections, and have not been tried here.")


def brief_of(situation: Situation) -> list[BriefSection]:
    """`with_other_models` replaces the very last point. If most rows have no plan, little else can be said."""
    points: dict[Topic, Iterable[BriefPoint]] = {
        "conditions": _conditions(situation),
        "now": _now(situation),
        "next_campaign": _next_campaign(situation),
        "cracks": _cracks(situation),
        "clarify": _to_clarify(situation),
        "rests_on": _rests_on(situation),
    }
    if situation.hot_spots and not situation.is_mostly_refused:
        return [{"topic": topic, "title": _TITLES[topic], "points": list(each)} for topic, each in points.items()]
    dangers = [each for each in points["now"] if each["level"] == "danger" and each["rows"]]
    few: dict[Topic, list[BriefPoint]] = {"now": dangers, "clarify": list(points["clarify"])}
    return [{"topic": topic, "title": _TITLES[topic], "points": each} for topic, each in few.items() if each]
