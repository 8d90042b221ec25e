"""When one hot spot needs another inspection, after any years that it is given. Answers are remembered."""

import bisect
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray
from genrbi.planning.reliability.engines import Engine, given_plan
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.limits import SchedulingLimits, years_of

Years = tuple[int, ...]
"""In order, and in the programme's kind of year."""

_ROUNDING = 1 + 1e-6
_LEAST_SHARE_REMOVED = 0.01
_LATE_YEAR_PF = 1e-4


class _Outlook(NamedTuple):
    """`due` are the years past which it cannot wait, and `pf` is the constrained probability: [year of service − 1]."""

    due: Years
    pf: FloatArray


class Demand:
    """`own` is the branch of its plan made alone. Where even that is not met, the demand is to do no worse.

    `engine_of` gives its engine, which is too large to keep. Its risk is its probability times its `consequence`.
    One that `has_finding` goes before the others for its next look. One that `is_pinned` has the owner's own years.
    """

    def __init__(
        self, engine_of: Callable[[], Engine], limits: SchedulingLimits, threshold: float, own: Branch, shift: int
    ) -> None:
        self._engine_of = engine_of
        self._limits = limits
        self._own = own
        self._ceiling = threshold if own.peak <= threshold else np.maximum(own.constrained_pf * _ROUNDING, threshold)
        self._own_gaps = {year for gap in limits.gaps(own.years) for year in range(gap.due, gap.end)}
        self._share_removed: float | None = None
        self.threshold = threshold
        self.effort = 1.0
        self.consequence = 1.0
        self.has_finding = False
        self.is_pinned = False
        self.count_from(shift)

    def count_from(self, shift: int) -> None:
        """Its years become those of service plus this."""
        self.shift = shift
        self.own_years = tuple(shift + age for age in self._own.years)
        self.forced = tuple(shift + age for age in years_of(self._limits.forced))
        self.allowed = frozenset(shift + age for age in years_of(self._limits.allowed[:-1])).union(self.forced)
        self._outlooks: dict[Years, _Outlook] = {}
        self.remember(self._own)

    def of_service(self, years: Sequence[int]) -> list[int]:
        return [year - self.shift for year in years]

    def remember(self, branch: Branch) -> _Outlook:
        ages = branch.years
        due = set(np.flatnonzero(branch.constrained_pf > self._ceiling).tolist())
        if self._limits.waits:
            due |= {year for gap in self._limits.gaps(ages) for year in range(gap.due, gap.end)} - self._own_gaps
        if self.forced:  # It is overdue, and so due in every year until it is inspected.
            due.update(range(self.forced[0] - self.shift, min(ages, default=self._limits.allowed.size)))
        outlook = _Outlook(tuple(self.shift + age for age in sorted(due)), branch.constrained_pf)
        self._outlooks[tuple(self.shift + age for age in ages)] = outlook
        return outlook

    def _outlook(self, years: Years) -> _Outlook:
        return self._outlooks.get(years) or self.remember(given_plan(self._engine_of(), self.of_service(years)))

    def due(self, years: Years) -> Years:
        """The years by which these inspections need another. With none, they hold."""
        return self._outlook(years).due

    def is_due(self, years: Years, start: int, stop: int) -> bool:
        """Whether it cannot wait from the year `start` until `stop`."""
        due = self.due(years)
        place = bisect.bisect_left(due, start)
        return place < len(due) and due[place] < stop

    def has_a_finding_unseen(self, years: Years) -> bool:
        """Whether these years leave a finding without its next look. That result settles what comes after."""
        return self.has_finding and bool(self.own_years) and (not years or years[0] > self.own_years[0])

    def risk_removed(self, years: Years, start: int, stop: int) -> float:
        """By one more inspection in `start`, until `stop`. It removes the share that the first of its own plan does."""
        if self._share_removed is None:
            first = min(self._own.years, default=0)
            left = self._own.constrained_pf[first] / max(self._outlook(()).pf[first], TINY)
            self._share_removed = max(1 - float(left), _LEAST_SHARE_REMOVED)
        at_risk = self._outlook(years).pf[max(start - self.shift, 0) : stop - self.shift].sum()
        return self.consequence * self._share_removed * float(at_risk)

    def shortfall(self, years: Years) -> float:
        """The risk in the years for which it waits too long. Each counts for at least its threshold."""
        due = self.due(years)
        if not due:
            return 0.0
        pf = self._outlook(years).pf[self.of_service(due)]
        return max(self.consequence, TINY**0.25) * float(np.maximum(pf, min(self.threshold, _LATE_YEAR_PF)).sum())
