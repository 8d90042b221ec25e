"""One model under one set of terms: its plans, each judged against a threshold and priced."""

from collections.abc import Sequence
from typing import NamedTuple

from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, danger
from genrbi._core.types import FloatArray
from genrbi.planning.costs import expected_events
from genrbi.planning.deterioration import Deterioration, prior_lives
from genrbi.planning.engine import Branch, Quadrature
from genrbi.planning.lives import steady_clock
from genrbi.planning.policies import additional_years, breach, first_year_over, given_plan, threshold_plan, year_mask
from genrbi.planning.replay import InService, in_service_engine
from genrbi.planning.terms import Terms


class Assessment(NamedTuple):
    """A branch as a plan. `faults` say why it does not meet its threshold, and `events` are [event, year − 1]."""

    branch: Branch
    threshold: float
    faults: list[Notice]
    events: FloatArray
    overdue: bool | None = None
    additional_years: list[int] | None = None


def overdue_message(threshold: float, first_over: int, last_seen: int, commissioned_year: int | None) -> str:
    since = f"the threshold of {threshold:.3g} has been passed since {year_name(first_over, commissioned_year)}"
    due = year_name(first_over - 1, commissioned_year)
    if first_over == 1:
        return f"Overdue: {since}."
    if first_over - 1 == last_seen:
        return f"Overdue: {since}, in spite of the inspection in {due}."
    return f"Overdue: an inspection was due in {due}{' of service' * (commissioned_year is None)}, and {since}."


class Planner:
    """Holds the engines of one hot spot, so that several plans can be tried on it."""

    __slots__ = ("_as_new", "engine", "model", "terms")

    def __init__(self, model: Deterioration, terms: Terms) -> None:
        self.model = model
        self.terms = terms
        self._as_new: Quadrature | None = None
        self.engine = in_service_engine(model, terms, terms.timeline) if terms.timeline else self.as_new

    @property
    def as_new(self) -> Quadrature:
        """The engine for the hot spot at the start of its life, whatever its history."""
        if self._as_new is None:
            lives = prior_lives(self.model, steady_clock(self.terms.service_life_years))
            self._as_new = Quadrature(lives, self.model.no_indication(self.terms.ndt), self.terms.cumulative)
        return self._as_new

    @property
    def notices(self) -> Sequence[Notice]:
        """What its history showed, whichever plan follows."""
        return self.engine.notices if isinstance(self.engine, InService) else ()

    def at_threshold(self, threshold: float) -> Assessment:
        terms = self.terms
        start = terms.commissioned_year
        allowed = None if terms.campaigns is None else year_mask(terms.campaigns, terms.service_life_years)
        branch, fault = threshold_plan(self.engine, threshold, allowed, start)
        more = additional_years(self.engine, threshold, allowed) if fault and allowed is not None else None
        if more:
            named = ", ".join(str(year + (start or 0)) for year in more)
            fault = f"{fault} It needs these years{' of service' * (start is None)} as well: {named}."
        return self._assessed(branch, threshold, fault, more)

    def with_years(self, years: Sequence[int], threshold: float) -> Assessment:
        """A given plan. Years that are past are left out."""
        branch = given_plan(self.engine, years)
        fault = (
            None if branch.meets(threshold) else f"{breach(branch.limited, threshold, self.terms.commissioned_year)}."
        )
        return self._assessed(branch, threshold, fault, None)

    def _assessed(self, branch: Branch, threshold: float, fault: str | None, more: list[int] | None) -> Assessment:
        engine = self.engine
        terms = self.terms
        if not isinstance(engine, InService):
            faults = [danger("threshold_not_met", fault)] if fault else []
            return Assessment(branch, threshold, faults, expected_events(branch, terms.repair), None, more)
        faults = []
        first_over = first_year_over(engine.past_probabilities(), threshold)
        if first_over:
            message = overdue_message(threshold, first_over, engine.weld.last_seen, terms.commissioned_year)
            faults.append(danger("overdue", message))
        if fault:
            advice = f" Repair the measured crack {self._repair_by(threshold)}." if engine.weld.is_cracked else ""
            faults.append(danger("threshold_not_met", fault + advice))
        can_tell = first_over or (terms.timeline and terms.timeline.knows_current_year)
        # The plan from here on suits an old crack. After a repair, the hot spot needs that of a new one.
        after_repair, _ = threshold_plan(self.as_new, threshold)
        events = expected_events(branch, terms.repair, after_repair)
        return Assessment(branch, threshold, faults, events, first_over is not None if can_tell else None, more)

    def _repair_by(self, threshold: float) -> str:
        last_safe_year = (first_year_over(given_plan(self.engine, ()).limited, threshold) or 1) - 1
        if last_safe_year <= self.terms.current_year:
            return "now"
        return f"by {year_name(last_safe_year, self.terms.commissioned_year)}"
