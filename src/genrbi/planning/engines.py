"""The engines of one hot spot, for any choice of method and repair depth, by whichever way of calculating."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.notices import Notice
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.engine import Engine
from genrbi.planning.in_service import Envelope, InService
from genrbi.planning.terms import Terms
from genrbi.planning.welds import Weld, crack_notices, never_renewed, welds_of

REPAIR_DEPTHS_MM = (0.0, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0)
"""Those from which the optimal one is chosen."""


class Check(NamedTuple):
    """One planned inspection: its method, and the measured depth past which it leads to a repair."""

    ndt: str
    repair_depth_mm: float


Checks = Check | tuple[Check, ...]
"""The same in every year, or one for each year of the service life."""


class Reading(NamedTuple):
    """One way to read a history: the weld that is there now, and the `earlier` ones whose stress it remembers."""

    earlier: Sequence[Weld]
    weld: Weld


class Case(Protocol):
    """What is believed of a weld under one reading of its history, and one model."""

    @property
    def weld(self) -> Weld: ...

    def by_age(self, checks: Checks) -> Engine:
        """An engine that counts years from the weld's origin."""
        ...


def _readings(welds: Sequence[Weld], terms: Terms) -> list[Reading]:
    """The hot spot's own reading, and after it any other under which the plan must hold as well."""
    *earlier, present = welds
    readings = [Reading(earlier, present)]
    if earlier and not terms.repair.renews:
        # A repair that counts as a clean result must not hide what its crack showed.
        is_cured = earlier[-1].findings[-1].inspection.cause_removed
        readings = [Reading((), never_renewed(welds)), *(() if is_cured else readings)]
    # With a small size and our own sizing error, a crack would be better news than a clean result.
    if present.has_assumed_sizing and not present.is_through:
        readings += [Reading(reading.earlier, reading.weld.as_if_clean()) for reading in readings]
    return readings


_AS_BUILT = [Reading((), Weld())]


class Engines(ABC):
    """A subclass fills in `cases`: first one for each of the `readings`, and then any for other models."""

    def __init__(self, terms: Terms, has_changing_load: bool) -> None:
        self.terms = terms
        self.has_changing_load = has_changing_load
        self.cases: list[Case] = []
        self.notices: list[Notice] = []
        self.readings = _AS_BUILT
        self.weld = _AS_BUILT[0].weld
        if terms.timeline:
            welds = welds_of(terms.timeline.findings)
            self.readings = _readings(welds, terms)
            self.weld = welds[-1]
            self.notices += crack_notices(welds, terms.commissioned_year)

    @abstractmethod
    def as_new(self, checks: Checks, origin: int = 0) -> Engine:
        """The engine of a weld with no past that is made in the year `origin`, for a whole service life from then."""

    @property
    def last_inspected(self) -> int:
        """When the kind of inspection that is planned was last made."""
        return max([self.weld.last_seen, *(self.weld.dry_years if self.terms.flooding else ())])

    def _open_years(self, checks: Checks) -> BoolArray:
        now = self.terms.current_year
        open_years = np.ones(self.terms.service_life_years, bool)
        if now == 0:
            return open_years
        open_years[: now - 1] = False
        # Looking again at once, in the same way or at a known crack, would only seem to lower the risk.
        ndt = checks.ndt if isinstance(checks, Check) else checks[now - 1].ndt
        just_made = [finding.inspection for finding in self.weld.findings if finding.year == now]
        is_repeat = any(past.leaves_crack or past.ndt == ndt for past in just_made)
        if is_repeat or now == self.weld.origin or (self.terms.flooding and now in self.weld.dry_years):
            open_years[now - 1] = False
        return open_years

    def each(self, checks: Checks) -> list[Engine]:
        """One engine for each case. The first is the hot spot's own."""
        if not self.terms.timeline:
            return [case.by_age(checks) for case in self.cases]
        open_years = self._open_years(checks)
        now = self.terms.current_year
        return [InService(case.by_age(checks), case.weld.origin, now, open_years) for case in self.cases]

    def joint(self, checks: Checks) -> Engine:
        engines = self.each(checks)
        return engines[0] if len(engines) == 1 else Envelope(engines)

    def past_probabilities(self, check: Check) -> list[FloatArray]:
        return [engine.past_probabilities() for engine in self.each(check) if isinstance(engine, InService)]
