"""The engines of one hot spot, for any choice of method and repair depth, by whichever way of calculating."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import BoolArray, FloatArray
from genrbi.inspection.evidence import Observation, Weld, never_renewed, since_cause_removed
from genrbi.planning.backstops import crack_notices, surprise_notice, through_if_longer, weld_backstops
from genrbi.planning.engine import Engine
from genrbi.planning.in_service import Envelope, InService
from genrbi.planning.limits import Limit
from genrbi.planning.terms import Terms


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
    *repaired, present = [weld.on_its_length() for weld in welds] if terms.backstop else welds
    earlier = since_cause_removed(repaired)
    # A crack that is long for its depth is read on its length first, which is the worse, and then on its depth.
    as_it_may_be = [present] if present.cracks == welds[-1].cracks else [present, welds[-1]]
    readings = [Reading(earlier, weld) for weld in as_it_may_be]
    if repaired and not terms.repair.renews:
        # A repair that counts as a clean result must not hide what its crack showed.
        as_clean_results = [Reading((), never_renewed([*repaired, weld])) for weld in as_it_may_be]
        readings = [*as_clean_results, *(readings if earlier else ())]
    # With a small size and our own sizing error, a crack would be better news than a clean result.
    if present.has_assumed_sizing and not present.is_through:
        readings += [Reading(each.earlier, each.weld.as_if_clean()) for each in readings[:: len(as_it_may_be)]]
    return readings


def _why_other_readings(present: Weld, terms: Terms) -> Notice | None:
    if present.has_assumed_sizing:
        message = (
            "A known crack is reinspected no later than a clean result would have been. Its size alone would put "
            "the inspection off, but that rests on a sizing error that was not given: see sizing_std_mm."
        )
        return caution("crack_follow_up", message, field="history")
    if not terms.repair.renews:
        message = "A past repair counts as a clean result, but the plan also holds for the stress that it showed."
        return caution("repair_remembered", message, field="repair_rule")
    return None


_AS_BUILT = [Reading((), Weld())]
_THROUGH = danger(
    "through_crack",
    "A crack has gone through the wall, and has not been repaired. Repair it now; grinding alone cannot.",
    field="history",
)


class Engines(ABC):
    """A subclass fills in `cases`: first one for each of the `readings`, and then any for other models.

    `welds` are all that the hot spot has had, and `weld` is the one there now. `longest_crack_mm` is the greatest
    length that the model grows. A `failure` that was found and still stands fails every plan. `other_reading` is
    what to say where another reading of the history makes a plan earlier.
    """

    def __init__(self, terms: Terms, has_changing_load: bool, longest_crack_mm: float = math.inf) -> None:
        self.terms = terms
        self.has_changing_load = has_changing_load
        self.cases: list[Case] = []
        self.notices: list[Notice] = []
        self.backstops: list[Limit] = []
        self.readings = _AS_BUILT
        self.welds = [_AS_BUILT[0].weld]
        if terms.timeline:
            self.welds = terms.timeline.welds
            if terms.backstop and longest_crack_mm < math.inf:
                self.welds = [through_if_longer(weld, longest_crack_mm) for weld in self.welds]
            self.readings = _readings(self.welds, terms)
            self.notices += crack_notices(self.welds, longest_crack_mm, terms)
        self.weld = self.welds[-1]
        self.failure = _THROUGH if self.weld.is_through else None
        self.other_reading = _why_other_readings(self.weld, terms) if len(self.readings) > 1 else None

    def heed_findings(self, unlikely: Mapping[Observation, float]) -> None:
        """Doubt the model, and bound the plan, for what it finds `unlikely` and for cracks that went through."""
        *repaired, present = self.welds
        chances = {seen.place: chance for seen, chance in unlikely.items()}
        surprises = []
        for weld in since_cause_removed(repaired):
            for crack in [each for each in weld.cracks if each.result == "through" or each.place in chances][:1]:
                surprises.append(surprise_notice(crack, chances.get(crack.place), is_repaired=True))
        for seen in (each for each in present.observations if each.place in chances):
            surprises.append(surprise_notice(seen, chances[seen.place], is_repaired=False))
        self.notices[:0] = surprises
        if self.terms.backstop:
            self.backstops += weld_backstops(self.welds, chances.keys(), self.terms)

    def also_hold(self, other: "Engines") -> None:
        """Hold every plan under the engines of another reading of the hot spot's inputs too."""
        self.cases += other.cases
        self.backstops += other.backstops
        self.failure = self.failure or other.failure
        said = {notice.code for notice in self.notices}
        self.notices += (notice for notice in other.notices if notice.code not in said)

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
        just_made = [seen for seen in self.weld.observations if seen.year == now]
        is_repeat = any(seen.result != "clean" or seen.ndt == ndt for seen in just_made)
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
