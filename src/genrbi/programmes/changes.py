"""What changed between two programmes, and why."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import orjson

from genrbi._core.calendar import in_calendar
from genrbi._core.notices import Notice, WithNotices, caution, danger, grouped
from genrbi._core.stopping import checkpoint
from genrbi.planning.decision.verdict import Status, status_of
from genrbi.programmes.meanings import findings_added_and_removed, inputs_as_meant, newly_read
from genrbi.programmes.options import CAMPAIGN_OPTIONS
from genrbi.programmes.programme import Programme
from genrbi.programmes.saved import SavedPlan, SavedProgramme
from genrbi.systems.results import SystemPlan

Cause = Literal["inputs", "findings", "time", "database", "version", "options", "other_hot_spots"]
_SAME_COST = 1e-9


@dataclass(frozen=True, slots=True)
class FieldChange:
    field: str
    old: Any
    new: Any


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict:
    """A hot spot's plan in one of the programmes. Its years are those of the calendar where both have them."""

    status: Status
    years: list[int]
    expected_cost: float


@dataclass(frozen=True, slots=True, kw_only=True)
class HotSpotChange:
    """`old` is None for a hot spot that was added, and `new` for one that is gone or refused."""

    id: str
    old: Verdict | None
    new: Verdict | None
    causes: list[Cause]
    inputs: list[FieldChange]
    findings_added: list[dict[str, Any]]
    findings_removed: list[dict[str, Any]]


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes(WithNotices):
    """What changed from one programme to the next, from `compare_programmes`.

    Attributes
    ----------
    hot_spots : list of HotSpotChange
        Those whose inputs, findings, years or verdict differ, with the `causes`.
    unchanged : int
        How many others there are.
    programme : list of FieldChange
        The database, the version, the options and the files that differ.
    notices : list of Notice
        Inspections that were missed or put off, and findings or hot spots that have gone.

    Examples
    --------
    >>> import genrbi
    >>> old, new = (genrbi.plan_programme(database, [{"detail": "F", "thickness_mm": 25}], fdf=n) for n in (3, 2))
    >>> genrbi.compare_programmes(old, new).hot_spots[0].causes
    ['inputs']
    """

    hot_spots: list[HotSpotChange]
    unchanged: int
    programme: list[FieldChange]
    notices: list[Notice]

    def to_dict(self) -> dict[str, Any]:
        """The changes as the service sends them."""
        return {
            "hot_spots": [asdict(change) for change in self.hot_spots],
            "unchanged": self.unchanged,
            "programme": [asdict(change) for change in self.programme],
            "notices": [notice.to_dict() for notice in self.notices],
            "warnings": self.warnings,
        }


def _by_id(programme: SavedProgramme) -> dict[str, SavedPlan]:
    """Hot spots with no id, or the same one, are matched in their order."""
    seen = Counter[str]()
    plans = {}
    for plan in programme.plans:
        name = "(no id)" if plan.hot_spot.get("id") is None else str(plan.hot_spot["id"])
        seen[name] += 1
        plans[name if seen[name] == 1 else f"{name} #{seen[name]}"] = plan
    return plans


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[FieldChange]:
    names = dict.fromkeys([*old, *new])
    return [FieldChange(name, old.get(name), new.get(name)) for name in names if old.get(name) != new.get(name)]


def _as_a_whole(programme: SavedProgramme, other: SavedProgramme) -> dict[str, Any]:
    """The first release recorded no options and no files, so beside it none are known to differ."""
    record = programme.record
    tools = {"database": programme.database, "version": record and record.version}
    if not (record and other.record):
        return tools
    return tools | programme.options | {f"{file.role} file": file.sha256 for file in record.files}


def _verdict(plan: SavedPlan, is_in_calendar: bool) -> Verdict:
    status = plan.status or status_of(plan.meets_threshold, plan.overdue)
    years = (plan.calendar_years or []) if is_in_calendar else plan.inspection_years
    return Verdict(status=status, years=years, expected_cost=plan.expected_cost.total)


def _change(name: str, old: SavedPlan, new: SavedPlan, shared: list[Cause], otherwise: Cause) -> HotSpotChange | None:
    is_in_calendar = old.calendar_years is not None and new.calendar_years is not None
    before = _verdict(old, is_in_calendar)
    after = _verdict(new, is_in_calendar)
    differing = {each.field for each in _differences(inputs_as_meant(old), inputs_as_meant(new))} - {"history", "id"}
    differing -= newly_read(old, new)
    inputs = [each for each in _differences(old.hot_spot, new.hot_spot) if each.field in differing]
    added, removed = findings_added_and_removed(old, new)
    causes: list[Cause] = []
    if any(each.field != "current_year" for each in inputs):
        causes.append("inputs")
    if added or removed:
        causes.append("findings")
    is_same_plan = (before.status, before.years) == (after.status, after.years)
    has_moved_on = any(each.field == "current_year" for each in inputs)
    is_same_cost = has_moved_on or abs(before.expected_cost - after.expected_cost) <= _SAME_COST * before.expected_cost
    if is_same_plan and is_same_cost and not causes:
        return None
    if "findings" not in causes and old.history != new.history:
        causes.append("findings")  # A day that is now known can move a result into another year of service.
    if has_moved_on:
        causes.append("time")
    still_to_come = [year for year in old.inspection_years if year >= (new.current_year or 0)]
    if causes == ["time"] and otherwise == "other_hot_spots" and still_to_come != new.inspection_years and not shared:
        causes.append(otherwise)
    return HotSpotChange(
        id=name,
        old=before,
        new=after,
        causes=[*causes, *shared] or [otherwise],
        inputs=inputs,
        findings_added=added,
        findings_removed=removed,
    )


def _doubts(change: HotSpotChange, old: SavedPlan, new: SavedPlan) -> Iterator[Notice]:
    if change.findings_removed:
        is_bad = any(each.get("outcome") not in ("no_indication", "dry") for each in change.findings_removed)
        yield (danger if is_bad else caution)("finding_removed", "An earlier result is no longer in the history.")
    now = new.current_year or 0
    if not change.findings_added and old.inspection_years and old.inspection_years[0] < now:
        yield danger("inspection_missed", "An inspection was planned before now, and the history has no new result.")
    start = new.hot_spot.get("commissioned_year")
    made_in = {in_calendar(each["year"], start) for each in change.findings_added if each.get("year")}
    to_come = [year for year in old.inspection_years if year >= now and in_calendar(year, start) not in made_in]
    is_later = bool(to_come) and (not new.inspection_years or new.inspection_years[0] > to_come[0])
    is_clean = change.findings_added and all(
        e.get("outcome") in ("no_indication", "dry") for e in change.findings_added
    )
    if is_later and not (is_clean and "inputs" not in change.causes):
        yield caution("inspection_put_off", "The next inspection is later than it was, and not for a clean result.")


def _alone(name: str, old: SavedPlan | None, new: SavedPlan | None) -> HotSpotChange:
    before, after = (_verdict(plan, plan.calendar_years is not None) if plan else None for plan in (old, new))
    return HotSpotChange(
        id=name, old=before, new=after, causes=["inputs"], inputs=[], findings_added=[], findings_removed=[]
    )


def changes_between(old: SavedProgramme, new: SavedProgramme) -> Changes:
    whole = _differences(_as_a_whole(old, new), _as_a_whole(new, old))
    named = {each.field for each in whole if not each.field.endswith(" file")} - {"structure"}
    of_tools: tuple[Cause, ...] = ("database", "version")
    shared = [cause for cause in of_tools if cause in named]
    if named - {*of_tools, "baseline_interval_years"}:
        shared.append("options")
    is_planned_together = new.system_threshold or any(new.options.get(name) for name in CAMPAIGN_OPTIONS)
    otherwise: Cause = "other_hot_spots" if is_planned_together else "version"
    earlier = _by_id(old)
    later = _by_id(new)
    changes = []
    notices: list[Notice] = []
    for place, name in enumerate(dict.fromkeys([*later, *earlier]), 1):
        checkpoint()
        doubts: list[Notice] = []
        if name not in later:
            changes.append(_alone(name, earlier[name], None))
            doubts = [danger("hot_spot_gone", "The hot spot had a plan, and is now refused or not in the register.")]
        elif name not in earlier:
            changes.append(_alone(name, None, later[name]))
        elif change := _change(name, earlier[name], later[name], shared, otherwise):
            changes.append(change)
            doubts = list(_doubts(change, earlier[name], later[name]))
        notices += (replace(notice, row=place, id=name) for notice in doubts)
    unchanged = len(earlier.keys() | later.keys()) - len(changes)
    return Changes(hot_spots=changes, unchanged=unchanged, programme=whole, notices=grouped(notices))


def compare_programmes(
    old: Programme | SystemPlan | Mapping[str, Any], new: Programme | SystemPlan | Mapping[str, Any]
) -> Changes:
    """Say what changed between two programmes, and whether inputs, findings or the database did it.

    Parameters
    ----------
    old, new : Programme, SystemPlan or mapping
        A mapping is a programme's JSON. Hot spots are matched by their ids.

    Returns
    -------
    Changes

    Examples
    --------
    >>> import genrbi
    >>> programme = genrbi.plan_programme(database, [{"detail": "F", "fdf": 3, "thickness_mm": 25}])
    >>> compare_programmes(programme, programme.to_dict()).unchanged
    1
    """

    def saved(programme: object, name: str) -> SavedProgramme:
        if isinstance(programme, Programme | SystemPlan):
            programme = orjson.loads(orjson.dumps(programme.to_dict()))
        return SavedProgramme.of(programme, name)

    return changes_between(saved(old, "old"), saved(new, "new"))
