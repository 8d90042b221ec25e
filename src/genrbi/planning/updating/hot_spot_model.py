"""One hot spot as the planner sees it: every posterior that its plan must hold under, and what its findings demand."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import BoolArray, FloatArray
from genrbi.inspection.evidence import Observation, RenewalPeriod, never_renewed, since_cause_removed
from genrbi.planning.reliability.engines import Engine, InServiceEngine, RememberingEngine, WorstCaseEngine, given_plan
from genrbi.planning.terms.limits import LongestWait
from genrbi.planning.terms.settings import InspectionRule, InspectionRules, PlanSettings
from genrbi.planning.updating.backstops import crack_notices, surprise_notice, through_if_longer, weld_backstops


class HistoryInterpretation(NamedTuple):
    """Which findings update the present weld: those of its `period`, and the stress that `earlier` welds showed."""

    earlier: Sequence[RenewalPeriod]
    period: RenewalPeriod


class Posterior(Protocol):
    """What is believed of a weld or a plate, under one interpretation of its history and one model."""

    @property
    def period(self) -> RenewalPeriod: ...

    def by_age(self, rules: InspectionRules, settings: PlanSettings) -> Engine:
        """An engine that counts years from the period's origin."""


def _interpretations(welds: Sequence[RenewalPeriod], settings: PlanSettings) -> list[HistoryInterpretation]:
    """The hot spot's own interpretation, and after it any other under which the plan must hold as well."""
    *repaired, present = [weld.on_its_length() for weld in welds] if settings.backstop else welds
    earlier = since_cause_removed(repaired)
    # A crack that is long for its depth is read on its length first, which is the worse, and then on its depth.
    as_it_may_be = [present] if present.cracks == welds[-1].cracks else [present, welds[-1]]
    interpretations = [HistoryInterpretation(earlier, weld) for weld in as_it_may_be]
    if repaired and not settings.repair.renews:
        # A repair that counts as a clean result must not hide what its crack showed.
        as_clean_results = [HistoryInterpretation((), never_renewed([*repaired, weld])) for weld in as_it_may_be]
        interpretations = [*as_clean_results, *(interpretations if earlier else ())]
    # With a small size and our own sizing error, a crack would be better news than a clean result.
    if present.has_assumed_sizing and not present.is_through:
        of_each_kind = interpretations[:: len(as_it_may_be)]
        interpretations += [each._replace(period=each.period.as_if_clean()) for each in of_each_kind]
    return interpretations


def _why_others(present: RenewalPeriod, settings: PlanSettings) -> Notice | None:
    if present.has_assumed_sizing:
        message = (
            "A known crack is reinspected no later than a clean result would have been. Its size alone would put "
            "the inspection off, but that rests on a sizing error that was not given."
        )
        return caution("crack_follow_up", message, field="history")
    if not settings.repair.renews:
        message = "A past repair counts as a clean result, but the plan also holds for the stress that it showed."
        return caution("repair_remembered", message, field="repair_rule")
    return None


def first_open_year(period: RenewalPeriod, rules: InspectionRules, settings: PlanSettings) -> int:
    """The first year in which an inspection is still to come and earns credit.

    Looking again at once, in the same way or at a known crack, would only seem to lower the risk.
    """
    now = settings.current_year
    if now == period.origin or (settings.flooding and now in period.dry_years):
        return now + 1
    ndt = rules.ndt if isinstance(rules, InspectionRule) else rules[now - 1].ndt
    for seen in period.observations:
        if seen.year == now and (seen.result != "clean" or seen.ndt == ndt):
            return now + 1
    return now


_AS_BUILT = [HistoryInterpretation((), RenewalPeriod())]
_THROUGH = danger(
    "through_crack",
    "A crack has gone through the wall, and has not been repaired. Repair it now; grinding alone cannot.",
    field="history",
)


class HotSpotModel(ABC):
    """A subclass fills in `posteriors`: first one for each of the `interpretations`, and then any for other models.

    `periods` are all the welds or coatings that the hot spot has had, and `period` is the present one.
    `longest_crack_mm` is the greatest length that the model grows. A `failure` that was found and still stands fails
    every plan. `other_interpretation` is what to say where another one makes a plan earlier. Pricing keeps its
    `new_weld_events` here, by rule, year of origin and threshold.
    """

    def __init__(self, settings: PlanSettings, has_changing_load: bool, longest_crack_mm: float = math.inf) -> None:
        self.settings = settings
        self.has_changing_load = has_changing_load
        self.posteriors = []
        self.notices: list[Notice] = []
        self.backstops: list[LongestWait] = []
        self.interpretations = _AS_BUILT
        self.periods = [_AS_BUILT[0].period]
        if settings.timeline:
            self.periods = settings.timeline.periods
            if settings.backstop and longest_crack_mm < math.inf:
                self.periods = [through_if_longer(weld, longest_crack_mm) for weld in self.periods]
            self.interpretations = _interpretations(self.periods, settings)
            self.notices += crack_notices(self.periods, longest_crack_mm, settings)
        self.period = self.periods[-1]
        self.failure = _THROUGH if self.period.is_through else None
        self.other_interpretation = _why_others(self.period, settings) if len(self.interpretations) > 1 else None

    @property
    def posteriors(self) -> list[Posterior]:
        return self._held

    @posteriors.setter
    def posteriors(self, posteriors: list[Posterior]) -> None:
        """What was worked out under any others is forgotten."""
        self._held = posteriors
        self._in_service: dict[tuple[int, InspectionRule], InServiceEngine] = {}
        self.new_weld_events: dict[tuple[InspectionRule, int, float], FloatArray] = {}

    def heed_findings(self, unlikely: Mapping[Observation, float]) -> None:
        """Doubt the model, and bound the plan, for what it finds `unlikely` and for cracks that went through."""
        *repaired, present = self.periods
        chances = {seen.place: chance for seen, chance in unlikely.items()}
        surprises = []
        for weld in since_cause_removed(repaired):
            for crack in [each for each in weld.cracks if each.result == "through" or each.place in chances][:1]:
                surprises.append(surprise_notice(crack, chances.get(crack.place), is_repaired=True))
        for seen in (each for each in present.observations if each.place in chances):
            surprises.append(surprise_notice(seen, chances[seen.place], is_repaired=False))
        self.notices[:0] = surprises
        if self.settings.backstop:
            self.backstops += weld_backstops(self.periods, chances.keys(), self.settings)

    def also_hold(self, other: "HotSpotModel") -> None:
        """Hold every plan under another model of the same hot spot too."""
        self.posteriors += other.posteriors
        self.backstops += other.backstops
        self.failure = self.failure or other.failure
        said = {notice.code for notice in self.notices}
        self.notices += (notice for notice in other.notices if notice.code not in said)

    @abstractmethod
    def as_new(self, rules: InspectionRules, origin: int = 0) -> Engine:
        """The engine of a weld with no past that is made in the year `origin`, for a whole service life from then."""

    @property
    def has_finding(self) -> bool:
        """Whether a crack is in place, or an earlier one bounds the plan. A plate's backstop is no finding."""
        return bool(self.period.cracks or self.failure or any(wait.repeats for wait in self.backstops))

    @property
    def last_inspected(self) -> int:
        """When the kind of inspection that is planned was last made."""
        return max([self.period.last_seen, *(self.period.dry_years if self.settings.flooding else ())])

    def _open_years(self, rules: InspectionRules) -> BoolArray:
        open_years = np.zeros(self.settings.service_life_years, bool)
        open_years[first_open_year(self.period, rules, self.settings) - 1 :] = True
        return open_years

    def _engine_in_service(self, posterior: Posterior, rules: InspectionRules) -> InServiceEngine:
        by_age = RememberingEngine(posterior.by_age(rules, self.settings))
        return InServiceEngine(by_age, posterior.period.origin, self.settings.current_year, self._open_years(rules))

    def _engines(self, posteriors: Sequence[Posterior], rules: InspectionRules) -> list[Engine]:
        if not self.settings.timeline:
            return [each.by_age(rules, self.settings) for each in posteriors]
        return [self._engine_in_service(each, rules) for each in posteriors]

    def _kept_engine(self, place: int, rule: InspectionRule) -> InServiceEngine:
        """That of the posterior in this `place`. It is kept for the branches that it remembers."""
        if (place, rule) not in self._in_service:
            self._in_service[place, rule] = self._engine_in_service(self._held[place], rule)
        return self._in_service[place, rule]

    def _engine(self, place: int, rules: InspectionRules) -> Engine:
        if not self.settings.timeline:
            return self._held[place].by_age(rules, self.settings)
        if isinstance(rules, InspectionRule):
            return self._kept_engine(place, rules)
        return self._engine_in_service(self._held[place], rules)

    def own_engine(self, rules: InspectionRules) -> Engine:
        return self._engine(0, rules)

    def engine(self, rules: InspectionRules) -> Engine:
        """One that holds a plan under every posterior, and gives the probabilities of the hot spot's own."""
        if len(self._held) == 1:
            return self._engine(0, rules)
        return WorstCaseEngine([self._engine(place, rules) for place in range(len(self._held))])

    def past_pf(self, rule: InspectionRule) -> FloatArray:
        """The constrained probability of each past year, or 0 before the last inspection: [posterior, year − 1]."""
        past = np.zeros((len(self._held), self.settings.current_year))
        for place in range(len(self._held)):
            by_age, origin, now, _ = self._kept_engine(place, rule)
            if now > origin:
                past[place, origin:] = given_plan(by_age, ()).constrained_pf[: now - origin]
        return past
