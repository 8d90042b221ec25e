"""The one verdict on a plan or a structure. It follows from typed facts, and so do the notices that explain it."""

from typing import Literal, NamedTuple

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, danger
from genrbi._core.types import FloatArray
from genrbi.planning.terms.limits import Gap
from genrbi.planning.updating.hot_spot_model import HotSpotModel

Status = Literal["met", "in_doubt", "not_met", "overdue", "not_checked"]


class Verdict(NamedTuple):
    """The facts. An infinite `threshold` is none, and `peak` is the highest constrained probability to come.

    `passed_in` is the first past year over the threshold since the last inspection, and `first_over` the first to come.
    `missed` is a wait that has run out, and `gap` one that will. What `has_failed` has a through crack, or no allowance
    left. A peak that is interpolated, or from too few samples, is not `is_checked`. The verdicts that it `rests_on`
    must be met too.
    """

    threshold: float
    peak: float = 0.0
    passed_in: int | None = None
    missed: Gap | None = None
    gap: Gap | None = None
    has_failed: bool = False
    is_checked: bool = True
    rests_on: tuple["Verdict", ...] = ()
    first_over: int | None = None

    @property
    def is_breached(self) -> bool:
        return not self.peak <= self.threshold  # A probability that is not a number is a breach.

    @property
    def is_overdue(self) -> bool:
        return bool(self.passed_in or self.missed)

    @property
    def overdue_since(self) -> int | None:
        """The year in which an inspection fell due, if that is past."""
        by_threshold = self.passed_in - 1 if self.passed_in else None
        by_wait = self.missed.due if self.missed else None
        return min((year for year in (by_threshold, by_wait) if year is not None), default=None)

    @property
    def holds_from_now(self) -> bool:
        """Whether the years to come are in order, whatever the past was."""
        is_own_in_order = not (self.is_breached or self.gap or self.has_failed)
        return is_own_in_order and all(other.holds_from_now for other in self.rests_on)

    def holds_to(self, now: int, life: int) -> int:
        """The last year of service to which the plan holds. If it fails at once, that is when it last held."""
        ends = [life, *(other.holds_to(now, life) for other in self.rests_on)]
        if self.is_breached:
            ends.append(self.first_over - 1 if self.first_over else now)
        if self.gap:
            ends.append(self.gap.due)
        if self.has_failed:
            ends.append(now)
        if min(ends) <= now and self.overdue_since is not None:
            ends.append(self.overdue_since)
        return min(ends)

    @property
    def meets_threshold(self) -> bool | None:
        """True only if no year is over the threshold, and nothing else is amiss. None if that is not known."""
        if self.is_breached or self.is_overdue or self.gap or self.has_failed:
            return False
        if self.rests_on and not all(other.meets_threshold for other in self.rests_on):
            return False
        return True if self.is_checked else None


def status_of(meets_threshold: bool | None, is_overdue: bool | None = None, is_doubted: bool = False) -> Status:
    """The verdict in one word. What `is_doubted` has a notice of danger beside it."""
    if is_overdue:
        return "overdue"
    if meets_threshold is None:
        return "not_checked"
    if not meets_threshold:
        return "not_met"
    return "in_doubt" if is_doubted else "met"


def breach_message(probabilities: FloatArray, threshold: float, commissioned_year: int | None) -> str:
    """Where and by how much a plan passes its threshold."""
    over = np.flatnonzero(probabilities > threshold)
    worst = int(np.argmax(probabilities))
    return (
        f"The threshold of {threshold:.3g} is not met: the failure probability passes it in "
        f"{over.size} of {probabilities.size} years, first in {year_name(int(over[0]) + 1, commissioned_year)}, "
        f"and reaches {probabilities[worst]:.3g} in {year_name(worst + 1, commissioned_year)}"
    )


def is_overdue_in_spite_of_inspection(verdict: Verdict, model: HotSpotModel) -> bool:
    """Whether the threshold was passed in the very year after the last inspection."""
    return bool(model.last_inspected) and verdict.passed_in == model.last_inspected + 1


def fault_notices(verdict: Verdict, model: HotSpotModel, breach: str = "") -> list[Notice]:
    """A danger for each fact that fails a hot spot, or for its failure alone. `breach` words too high a peak."""
    if verdict.has_failed and model.failure:
        return [model.failure]
    start = model.settings.commissioned_year
    faults = []
    if verdict.is_overdue:
        outlook = " Inspected as planned, it holds from now on." * verdict.holds_from_now
        faults.append(danger("overdue", _overdue_message(verdict, model) + outlook))
    if verdict.is_breached:
        faults.append(danger("threshold_not_met", breach))
    if gap := verdict.gap:
        unseen = f"nothing is inspected between {year_name(gap.start, start)} and {year_name(gap.end, start)}"
        if working := gap.wait.working:
            message = (
                f"A backstop is not met: an inspection is due by {year_name(gap.due, start)}, and {unseen}. {working}"
            )
        else:
            message = f"The longest interval of {gap.wait.years} years is not met: {unseen}."
        faults.append(danger("interval_not_met", message, field="backstop" if working else "longest_interval_years"))
    return faults


def _overdue_message(verdict: Verdict, model: HotSpotModel) -> str:
    """It names the threshold, unless that was not passed or a backstop fell due before it."""
    start = model.settings.commissioned_year
    missed = verdict.missed
    last_safe_year = (verdict.passed_in or 0) - 1
    if missed and (not verdict.passed_in or (missed.wait.working and missed.due < last_safe_year)):
        rule = "a backstop" if missed.wait.working else "the longest interval"
        message = f"Overdue: by {rule}, an inspection was due in {year_name(missed.due, start)}."
        return f"{message} {missed.wait.working}".strip()
    passed = f"the threshold of {verdict.threshold:.3g} has been passed since {year_name(last_safe_year + 1, start)}"
    due = year_name(last_safe_year, start)
    if last_safe_year == 0:
        return f"Overdue: {passed}."
    if is_overdue_in_spite_of_inspection(verdict, model):
        made = [seen.when for period in model.periods for seen in period.observations if seen.year == last_safe_year]
        when = made[-1] if made else f"in {due}"
        return f"Overdue: {passed}, in spite of the inspection {when}: such an inspection could not hold it for a year."
    return f"Overdue: an inspection was due in {due}{' of service' * (start is None)}, and {passed}."
