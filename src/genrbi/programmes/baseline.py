"""What a programme is compared with: inspecting every hot spot at one interval."""

from collections.abc import Callable

from genrbi.hot_spots.bulk import BaselineComparison
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.planner import PlanWithCosts
from genrbi.planning.terms.years import interval_years
from genrbi.programmes.mechanisms import RowPlanner
from genrbi.programmes.summary import FixedInterval
from genrbi.programmes.tally import Tally


def baseline_comparison(row: RowPlanner, own: PlanWithCosts, interval_in_years: int) -> BaselineComparison:
    planner = row.planner
    threshold = own.plan.threshold or 0
    rules = own.assessment.rules if own.assessment and not planner.settings.method_costs else None
    years = interval_years(interval_in_years, planner.settings.service_life_years)
    fixed = planner.outcome(years, threshold, rules)
    holds = bool(fixed.verdict.meets_threshold)
    own_ledger = own.ledger
    topped_up_ledger = fixed_ledger = fixed.ledger
    if own.assessment and own.assessment.verdict.is_breached:
        topped_up_ledger = own_ledger  # Where the programme itself falls short there is no saving to claim.
    elif not holds:
        topped_up_ledger = planner.topped_up(years, threshold, fixed.rules).ledger
    return BaselineComparison(own_ledger, fixed_ledger, topped_up_ledger, holds, fixed.costs.expected.total)


class Baseline:
    """The plain interval may be cheap only because it is unsafe, so it is also topped up to the same thresholds."""

    def __init__(self, interval_years: int) -> None:
        self._interval = interval_years
        self._plain = Tally()
        self._as_safe = Tally()

    def add(self, plan: Plan, comparison: BaselineComparison) -> None:
        self._plain.add(plan, comparison.fixed, comparison.fixed_holds)
        self._as_safe.add(plan, comparison.topped_up, None)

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
