"""A system plan as a programme, so that it can be written in every format."""

from typing import Any

from genrbi._core.notices import Notice, grouped, warnings_of
from genrbi.planning.decision.expected_cost import ledger_of
from genrbi.programmes.checking import of_row
from genrbi.programmes.programme import Programme, shortfall, with_overview
from genrbi.programmes.stored import PlanStore
from genrbi.programmes.tally import Tally
from genrbi.systems.results import SystemPlan


def system_programme(plan: SystemPlan) -> Programme:
    rows = plan.rows or [(row, None) for row in range(1, len(plan.plans) + 1)]
    tally = Tally()
    store = PlanStore()
    shortfalls = []
    row_notices: list[Notice] = []
    for each, costs, (row, extra) in zip(plan.plans, plan.yearly_costs, rows, strict=True):
        tally.add(each, ledger_of(costs, each.inspection_years), each.meets_threshold)
        store.add(each, row, extra, None)
        row_notices += of_row((n for n in each.notices if n.code != "system_not_met"), row, each.hot_spot["id"])
        # That the whole structure falls short is said once, not for every hot spot.
        if each.meets_threshold is False and each.notices[0].code != "system_not_met":
            shortfalls.append(shortfall(each, row))
    shift = plan.plans[0].hot_spot["commissioned_year"] or 0
    mobilising = {campaign.year + shift: campaign.campaign_cost for campaign in plan.campaigns}
    by_year = []
    for entry in tally.by_year():
        year = entry["year"]
        costs_of_year = entry["expected_cost"] | {"campaign": mobilising.get(year, 0.0)}
        costs_of_year["total"] += costs_of_year["campaign"]
        collapse = plan.annual_system_failure_probability[year - shift - 1]
        by_year.append({**entry, "expected_cost": costs_of_year, "system_failure_probability": collapse})
    summary: dict[str, Any] = {
        "hot_spots": len(store.planned),
        **tally.totals(),
        "calendar": tally.calendar,
        "by_year": by_year,
    }
    summary["not_meeting_threshold"] = shortfalls
    summary["in_doubt"] = store.in_doubt
    summary["ranking"] = store.ranking
    notices = grouped([*plan.notices, *row_notices])
    return Programme(
        database=plan.database or "none: a stated model",
        errors=plan.errors,
        warnings=warnings_of(notices),
        summary=with_overview(summary, store, notices, plan.errors, plan),
        planned=store.planned,
        extra_columns=list(rows[0][1] or ()),
        system=plan,
        notices=notices,
        account=plan.account,
        record=plan.record,
        file_names=plan.file_names,
        source=plan.source,
    )
