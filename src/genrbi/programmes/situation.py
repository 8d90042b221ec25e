"""The one verdict on a whole programme, and its headline."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypedDict

from genrbi._core.notice_groups import NoticeGroup
from genrbi._core.wording import counted
from genrbi.hot_spots.batch import RowError
from genrbi.planning.decision.verdict import Status
from genrbi.programmes.actions import Cause, Task, Years
from genrbi.programmes.decisions import is_of_a_decision
from genrbi.programmes.outlines import Outline
from genrbi.programmes.refusals import refusals_of
from genrbi.systems.results import SystemPlan

_GAPS = {"sheet_not_read": "a sheet is not read", "years_past": "the plan starts in the past"}
"""Cautions that leave each plan met, but not the whole."""


class ProgrammeVerdict(TypedDict):
    """Whether the whole holds to its `end_year`. It is `met` only if every row was planned, and is met."""

    status: Status
    headline: str
    current_year: int | None
    end_year: int | None


class Extent(NamedTuple):
    """The `cost` includes that of the `campaigns`, where they have one."""

    inspections: int
    campaigns: int
    cost: float


def hot_spots_of(tasks: Iterable[Task]) -> list[Outline]:
    return list({task.hot_spot.row: task.hot_spot for task in tasks if task.hot_spot}.values())


class Situation:
    """Where a whole programme stands. `hot_spots` have the greatest risk first, and `statuses` are the plans'."""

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
        self.hot_spots = hot_spots
        self._statuses = statuses | ({system.status} if system else set())
        self.tasks = {cause: [task for task in tasks if task.cause is cause] for cause in Cause}
        self.errors = errors
        self.refusals = refusals_of(errors)
        self.open_notices = [group for group in groups if group["needs_action"]]
        self._gaps = [_GAPS[group["code"]] for group in self.open_notices if group["code"] in _GAPS]
        self.refused = [error for error in errors if not is_of_a_decision(error)]
        self.is_mostly_refused = len(self.refused) > len(hot_spots)
        self.totals = totals
        self.years = years
        self.system = system
        self.bases = {each.basis: each for each in hot_spots}
        self._ends = sorted({years.of(each, basis.life) for basis, each in self.bases.items()})
        self.now = min((now for each in self.bases.values() if (now := years.now(each)) is not None), default=None)

    @property
    def _has_failed(self) -> bool:
        dangers = (notice for each in self.hot_spots if each.condition for notice in each.condition.dangers)
        return any(notice.code in ("through_crack", "allowance_used_up") for notice in dangers)

    @property
    def to_the_end(self) -> str:
        first, last = (self.years.name(self._ends[place]) for place in (0, -1))
        return f"to {last}" if first == last else f"to the end of service ({first} to {last})"

    def _status(self) -> Status:
        if self._has_failed or self.tasks[Cause.DOES_NOT_HOLD]:
            return "not_met"
        if self.tasks[Cause.OVERDUE]:
            return "overdue"
        if not self.hot_spots:
            return "not_checked"
        if (self.errors or self._gaps) and self._statuses == {"met"}:
            return "in_doubt"
        worst_first: tuple[Status, ...] = ("not_met", "overdue", "not_checked", "in_doubt")
        return next((status for status in worst_first if status in self._statuses), "met")

    def _faults(self) -> Iterator[str]:
        """What keeps the whole from being met, the gravest first."""
        if self.system and any(notice.code == "system_not_met" for notice in self.system.notices):
            yield "a threshold on collapse is passed"
        # A hot spot counts once, under the worst that is wrong with it. Overdue inspections are counted apart.
        damaged, not_held, doubted = (
            {each.row for each in hot_spots_of(self.tasks[cause])}
            for cause in (Cause.DAMAGE, Cause.DOES_NOT_HOLD, Cause.DOUBT)
        )
        if damaged:
            yield f"{counted(len(damaged), 'hot spot')} must be repaired or renewed now"
        if count := len(not_held - damaged):
            yield f"{counted(count, 'hot spot')} {'is' if count == 1 else 'are'} not held by the planned inspections"
        if count := len(hot_spots_of(self.tasks[Cause.OVERDUE])):
            yield f"{counted(count, 'inspection')} {'is' if count == 1 else 'are'} overdue"
        elif self.tasks[Cause.OVERDUE]:
            yield "its probability of collapse has already been over its threshold"
        if any(task.hot_spot is None for task in self.tasks[Cause.DOUBT]):
            yield "a doubt concerns every plan"
        elif count := len(doubted - damaged - not_held):
            yield f"{counted(count, 'plan')} may be too late"
        yield from dict.fromkeys(self._gaps)
        if "not_checked" in self._statuses:
            yield "some plans are only interpolated"
        if count := len(self.refused):
            yield f"{counted(count, 'row')} {'has' if count == 1 else 'have'} no plan"
        if count := len(self.errors) - len(self.refused):
            yield f"{counted(count, 'decision')} could not be read"

    def _headline(self, status: Status) -> str:
        rows = len(self.refused) + len(self.hot_spots)
        if self.is_mostly_refused:
            commonest = refusals_of(self.refused)[0]
            count = len(commonest["rows"])
            share = "" if count == len(self.refused) else f", {count:,} of them"
            cause = f"{share} for one cause, as in row" if count > 1 else ". The first is row"
            refused = f"{len(self.refused):,} of the {counted(rows, 'row')} could not be planned"
            return f"{refused}{cause} {commonest['rows'][0]}. {commonest['cause']}"
        if not self.hot_spots:
            return "There is no hot spot to plan."
        subject = "The hot spot" if rows == 1 and not self.system else "The structure"
        faults = "; ".join(self._faults())
        if status == "met":
            conditions = ["inspected as planned"] * bool(self.totals.inspections)
            conditions += ["its plates are renewed in time"] * bool(self.tasks[Cause.RENEWAL])
            condition = f", if {'it is ' * bool(self.totals.inspections)}{' and '.join(conditions)}"
            still_open = f" Clarify {counted(len(self.open_notices), 'caution')} first." * bool(self.open_notices)
            return f"{subject} holds {self.to_the_end}{condition if conditions else ' with no inspection'}.{still_open}"
        if status == "not_met":
            return f"{subject} does not hold {self.to_the_end} as it stands{f': {faults}' * bool(faults)}."
        if status == "overdue":
            return f"{subject} is not within its limits today: {faults}."
        return f"It is not certain that {subject.lower()} holds {self.to_the_end}{f': {faults}' * bool(faults)}."

    def verdict(self) -> ProgrammeVerdict:
        status = self._status()
        end_year = max(self._ends, default=None)
        return {"status": status, "headline": self._headline(status), "current_year": self.now, "end_year": end_year}
