"""What a programme is compared with: inspecting every hot spot at one interval."""

from collections.abc import Callable

from genrbi.hot_spots.bulk import BesideInterval
from genrbi.hot_spots.planner import Costed
from genrbi.planning.answers import Plan
from genrbi.planning.years import interval_years
from genrbi.programmes.mechanisms import RowPlanner
from genrbi.programmes.summary import FixedInterval
from genrbi.programmes.tally import Tally


def beside_interval(planner: RowPlanner, costed: Costed, interval_in_years: int) -> BesideInterval:
    terms = planner.terms
    threshold = costed.plan.threshold or 0
    checks = costed.assessment.checks if costed.assessment and not terms.method_costs else None
    years = interval_years(interval_in_years, terms.service_life_years)
    fixed = planner.with_years(years, threshold, checks)
    own_ledger = costed.ledger
    topped_up_ledger = fixed_ledger = fixed.ledger
    if costed.assessment and not costed.assessment.branch.meets(threshold):
        topped_up_ledger = own_ledger  # Where the programme itself falls short there is no saving to claim.
    elif fixed.assessment and fixed.assessment.faults:
        topped_up_ledger = planner.topped_up(years, threshold, fixed.assessment.checks).ledger
    holds = fixed.plan.meets_threshold is not False
    return BesideInterval(own_ledger, fixed_ledger, topped_up_ledger, holds, fixed.plan.expected_cost.total)


class Baseline:
    """The plain interval may be cheap only because it is unsafe, so it is also topped up to the same thresholds."""

    def __init__(self, interval_years: int) -> None:
        self._interval = interval_years
        self._plain = Tally()
        self._as_safe = Tally()

    def add(self, plan: Plan, beside: BesideInterval) -> None:
        self._plain.add(plan, beside.fixed, beside.fixed_holds)
        self._as_safe.add(plan, beside.topped_up, None)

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
