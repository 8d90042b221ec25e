"""Limits on the wait for an inspection, whatever the probabilities say. Every scheduler asks these."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, danger, info
from genrbi._core.types import BoolArray
from genrbi.planning.engine import Branch


class Limit(NamedTuple):
    """An inspection comes within `years` of the year `since`, and if the limit `repeats`, of each inspection after it.

    A backstop has its `working`: the rule and its sum, in words. The owner's longest interval has none.
    """

    since: int
    years: int
    repeats: bool = True
    working: str = ""


class Gap(NamedTuple):
    """A wait that is too long: from the year `start` to the next inspection, or to the end of the service life."""

    start: int
    end: int
    limit: Limit

    @property
    def due(self) -> int:
        return self.start + self.limit.years


class Limits(NamedTuple):
    """All the limits of one hot spot. Years are years of service, and `planned` ones are in order."""

    each: Sequence[Limit]
    service_life_years: int
    current_year: int = 0

    def _gaps(self, planned: Sequence[int]) -> Iterator[Gap]:
        for limit in self.each:
            later = [year for year in planned if year > limit.since]
            waits = itertools.pairwise([limit.since, *later, self.service_life_years])
            for start, end in waits if limit.repeats else [next(waits)]:
                if end - start > limit.years:
                    yield Gap(start, end, limit)

    def gaps(self, planned: Sequence[int]) -> list[Gap]:
        """The waits that are too long, the first due first. One that ends now is over, and counts as `overdue`."""
        return sorted((gap for gap in self._gaps(planned) if gap.end > self.current_year), key=lambda gap: gap.due)

    def due(self, planned: Sequence[int]) -> int | None:
        """The year by which these inspections need another, or None if they keep every limit."""
        return min((gap.due for gap in self.gaps(planned)), default=None) if self.each else None

    @property
    def overdue(self) -> Gap | None:
        first = self.gaps(())[:1] if self.each else []
        return first[0] if first and first[0].due < self.current_year else None


def within_limits(
    plan: Callable[[BoolArray], tuple[Branch, str | None]], usable: BoolArray, limits: Limits
) -> tuple[Branch, str | None]:
    """Force inspections into a `plan` until no wait is too long: as late as allowed, or else as early as possible."""
    forced = np.zeros_like(usable)
    while True:
        branch, fault = plan(forced)
        for gap in limits.gaps(branch.years):
            within = gap.start + 1 + np.flatnonzero(usable[gap.start : gap.end - 1])
            if within.size:
                in_time = within[within <= gap.due]
                forced[(in_time[-1] if in_time.size else within[0]) - 1] = True
                break
        else:
            return branch, fault


def overdue_notice(gap: Gap, commissioned_year: int | None) -> Notice:
    rule = "a backstop" if gap.limit.working else "the longest interval"
    message = f"Overdue: by {rule}, an inspection was due in {year_name(gap.due, commissioned_year)}."
    return danger("overdue", f"{message} {gap.limit.working}".strip())


def gap_notice(gap: Gap, commissioned_year: int | None) -> Notice:
    start, due, end = (year_name(year, commissioned_year) for year in (gap.start, gap.due, gap.end))
    unseen = f"nothing is inspected between {start} and {end}"
    if gap.limit.working:
        message = f"A backstop is not met: an inspection is due by {due}, and {unseen}. {gap.limit.working}"
        return danger("interval_not_met", message, field="backstop")
    message = f"The longest interval of {gap.limit.years} years is not met: {unseen}."
    return danger("interval_not_met", message, field="longest_interval_years")


def backstop_notice(gap: Gap, is_next: bool, commissioned_year: int | None) -> Notice:
    """Says which rule set the year, where the threshold alone would have left this `gap`."""
    if is_next:
        start = f"A backstop, not the threshold, sets the next inspection: by {year_name(gap.due, commissioned_year)}."
    else:
        start = "The threshold sets the next inspection, and a backstop adds later ones."
    return info("backstop", f"{start} {gap.limit.working}", field="backstop")
