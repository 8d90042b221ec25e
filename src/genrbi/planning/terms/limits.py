"""The limits on a schedule that hold whatever the probabilities say. Thresholds, campaigns and systems all ask these.

Years are years of service. A mask of years is [year − 1], and is never written to once it is made.
"""

import itertools
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, IntArray


def year_mask(years: Iterable[int], service_life_years: int) -> BoolArray:
    mask = np.zeros(service_life_years, bool)
    for year in years:
        mask[year - 1] = True
    return mask


def years_of(mask: BoolArray | FloatArray) -> list[int]:
    return [index + 1 for index in mask.nonzero()[0].tolist()]


@cache
def every_year(service_life_years: int) -> BoolArray:
    return np.ones(service_life_years, bool)


@cache
def no_year(service_life_years: int) -> BoolArray:
    return np.zeros(service_life_years, bool)


@cache
def never_due(service_life_years: int) -> IntArray:
    """`SchedulingLimits.due_years` where there is no wait."""
    return np.full(service_life_years, service_life_years)


class LongestWait(NamedTuple):
    """An inspection comes within `years` of the year `since`, and if it `repeats`, of each inspection after it.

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
    wait: LongestWait

    @property
    def due(self) -> int:
        return self.start + self.wait.years


class SchedulingLimits(NamedTuple):
    """A hot spot may be inspected in its `allowed` years, must be in its `forced` ones, and keeps to its `waits`.

    `planned` years are in order.
    """

    allowed: BoolArray
    forced: BoolArray
    waits: Sequence[LongestWait] = ()
    current_year: int = 0

    def forcing(self, years: Iterable[int]) -> "SchedulingLimits":
        return self._replace(forced=self.forced | year_mask(years, self.forced.size))

    def between(self, first: int, last: int) -> "SchedulingLimits":
        """With no year allowed before the `first` or after the `last`."""
        allowed = np.zeros_like(self.allowed)
        allowed[first - 1 : last] = self.allowed[first - 1 : last]
        return self._replace(allowed=allowed)

    def cannot_wait(self, year: int, planned: Sequence[int]) -> bool:
        """Whether the next allowed year after this one would be too late for a wait, beside the `planned` years."""
        running = (gap for gap in self.gaps(planned) if gap.start < year < gap.end)
        return any(not self.allowed[year : gap.due].any() for gap in running)

    def gaps(self, planned: Sequence[int]) -> list[Gap]:
        """The waits that are too long, the first due first. One that ends now is over, and counts as `missed`."""
        gaps = []
        for wait in self.waits:
            later = [year for year in planned if year > wait.since]
            spans = itertools.pairwise([wait.since, *later, self.allowed.size])
            for start, end in spans if wait.repeats else [next(spans)]:
                if end - start > wait.years and end > self.current_year:
                    gaps.append(Gap(start, end, wait))
        return sorted(gaps, key=lambda gap: gap.due)

    def first_gap(self, planned: Sequence[int]) -> Gap | None:
        return next(iter(self.gaps(planned)), None) if self.waits else None

    @property
    def missed(self) -> Gap | None:
        """The wait that ran out first, if any did before the current year."""
        gap = self.first_gap(())
        return gap if gap and gap.due < self.current_year else None

    def due_years(self, open_years: BoolArray) -> IntArray:
        """The year in which the waits force the next inspection: [year of the last one that is planned].

        A year that cannot be planned stands for none so far. The last year of service stands for never.
        """
        if not self.waits:
            return never_due(open_years.size)
        due = never_due(open_years.size).copy()
        chances = (self.allowed | self.forced) & open_years
        for wait in self.waits:
            _bring_forward(due, chances, wait.since, wait.years, wait.repeats)
        return due


@kernel
def _bring_forward(due: IntArray, chances: BoolArray, since: int, years: int, repeats: bool) -> None:
    """Keep `due` to one more wait: at the last of the `chances` that is in time, or else at the earliest."""
    life = due.size
    for last in range(life):
        has_looked = last > since and chances[last - 1]
        start = last if has_looked else since
        if (has_looked and not repeats) or start + years >= life:
            continue
        chosen = life
        for year in range(start + 1, life):
            if chances[year - 1] and (year <= start + years or chosen == life):
                chosen = year
        due[last] = min(due[last], chosen)
