"""What a programme is compared with: inspecting every hot spot at one interval."""

from collections.abc import Callable

from genrbi.hot_spots.planner import Costed
from genrbi.planning.years import interval_years
from genrbi.programmes.mechanisms import RowPlanner
from genrbi.programmes.summary import FixedInterval
from genrbi.programmes.tally import Tally


class Baseline:
    """The plain interval may be cheap only because it is unsafe, so it is also topped up to the same thresholds."""

    def __init__(self, interval_years: int) -> None:
        self._interval = interval_years
        self._plain = Tally()
        self._as_safe = Tally()

    def add(self, planner: RowPlanner, costed: Costed) -> float:
        """Returns the hot spot's cost at the plain interval."""
        terms = planner.terms
        threshold = costed.plan.threshold or 0
        checks = costed.assessment.checks if costed.assessment and not terms.method_costs else None
        years = interval_years(self._interval, terms.service_life_years)
        plain = planner.with_years(years, threshold, checks)
        self._plain.add(plain.plan, costs := plain.priced.present_costs(terms.current_year))
        as_safe = plain
        if costed.assessment and not costed.assessment.branch.meets(threshold):
            as_safe = costed  # Where the programme itself falls short there is no saving to claim.
        elif plain.assessment and plain.assessment.faults:
            as_safe = planner.topped_up(years, threshold, plain.assessment.checks)
        self._as_safe.add(as_safe.plan, costs if as_safe is plain else as_safe.priced.present_costs(terms.current_year))
        return plain.plan.expected_cost.total

    def summary(self, programme: Tally, campaign_cost: Callable[[Tally], float]) -> FixedInterval:
        def whole_cost(tally: Tally) -> float:
            return tally.totals()["expected_cost"]["total"] + campaign_cost(tally)

        own, plain, as_safe = map(whole_cost, (programme, self._plain, self._as_safe))
        return {
            "interval_years": self._interval,
            **self._plain.totals(),
            "not_meeting_threshold": self._plain.not_meeting,
            "saving": plain - own,
            "saving_share": (plain - own) / plain if plain else None,
            "at_equal_safety": {
                "inspections": self._as_safe.totals()["inspections"],
                "total": as_safe,
                "saving": as_safe - own,
                "saving_share": (as_safe - own) / as_safe if as_safe else None,
            },
        }
