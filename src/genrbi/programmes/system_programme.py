"""A system plan as a programme, so that it can be written in every format."""

from typing import Any

from genrbi.programmes.programme import Programme, keep, shortfall
from genrbi.programmes.tally import Tally
from genrbi.systems.answers import SystemPlan


def system_programme(plan: SystemPlan) -> Programme:
    rows = plan._rows or [(row, None) for row in range(1, len(plan.plans) + 1)]
    tally, planned, failing = Tally(), [], []
    for each, costs, (row, extra) in zip(plan.plans, plan._yearly_costs, rows, strict=True):
        tally.add(each, costs)
        planned.append(keep(each, row, extra, None))
        # That the whole structure falls short is said once, not for every hot spot.
        if each.threshold and (each.overdue or max(each.annual_failure_probability) > each.threshold):
            failing.append(shortfall(each, row))
    shift = plan.plans[0].hot_spot["commissioned_year"] or 0
    mobilising = {campaign.year + shift: campaign.campaign_cost for campaign in plan.campaigns}
    by_year = tally.by_year()
    for entry in by_year:
        year, costs_of_year = entry["year"], entry["expected_cost"]
        costs_of_year["campaign"] = mobilising.get(year, 0.0)
        costs_of_year["total"] += costs_of_year["campaign"]
        entry["system_failure_probability"] = plan.annual_system_failure_probability[year - shift - 1]
    summary: dict[str, Any] = {
        "hot_spots": len(planned),
        **tally.totals(),
        "calendar": tally.calendar,
        "by_year": by_year,
    }
    summary["not_meeting_threshold"] = failing
    return Programme(
        plan.database or "none: a stated model", [], plan.warnings, summary, planned, list(rows[0][1] or ()), plan
    )
