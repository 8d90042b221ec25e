"""A programme as tables. Every format draws on these, so they all say the same."""

import re
from collections.abc import Iterator
from typing import Any

import orjson

from genrbi._core.wording import amount
from genrbi.grid.layout import COST_KINDS
from genrbi.programmes.programme import Programme
from genrbi.programmes.stored import StoredPlan
from genrbi.programmes.summary import CampaignSummary
from genrbi.reports.text import CRACKED, VERDICTS, verdict_of
from genrbi.systems.results import SystemPlan

Cell = str | int | float | None


class Share(float):
    """A number that is shown as a percentage."""


REFUSED = "REFUSED"
ALARMS = (
    VERDICTS["not_met"],
    VERDICTS["overdue"],
    VERDICTS["in_doubt"],
    REFUSED,
    *(each + CRACKED for each in VERDICTS.values()),
)
_NOT_COMPARED = "not compared, since they are not equally safe"
_INPUTS = (
    "detail",
    "thickness_mm",
    "fdf",
    "fatigue_life_years",
    "service_life_years",
    "environment",
    "stress_cov",
    "ndt",
)
_COSTS = tuple(f"expected_cost_{kind}" for kind in COST_KINDS)
_TITLES = {
    "id": "Hot spot",
    "fdf": "FDF",
    "equivalent_fdf": "Equivalent FDF",
    "ndt": "Inspection method",
    "stress_cov": "Stress CoV",
    "thickness_mm": "Thickness (mm)",
    "critical_depth_mm": "Critical depth (mm)",
    "remaining_life_years": "Median remaining life (years)",
    "repair_depth_mm": "Repair depth (mm)",
    "fatigue_life_years": "Fatigue life (years)",
    "service_life_years": "Service life (years)",
}
_PLAN_COLUMNS = (
    "status",
    "id",
    "inspection_years",
    "calendar_years",
    "additional_years",
    "threshold",
    "meets_threshold",
    "peak_annual_failure_probability",
    "equivalent_fdf",
    *_COSTS,
    "fixed_interval_cost",
    *_INPUTS,
    "row",
    "notes",
    "repair_depth_mm",
    "inspection_methods",
    "mechanism",
    "critical_depth_mm",
    "remaining_life_years",
    "renewal_year",
)


def worst_first(programme: Programme, by_risk: bool = False) -> Iterator[tuple[StoredPlan, dict[str, Any]]]:
    """Those not met, then those in doubt or cracked, then the rest, each in the register's order.

    Those that are not met may come `by_risk`.
    """
    in_order = programme.planned
    if by_risk:
        failing = (in_order[place] for place in programme.summary["ranking"]["places"])
        in_order = [each for each in failing if each.meets_threshold is False]
        in_order += (each for each in programme.planned if each.meets_threshold is not False)
    for planned in sorted(
        in_order,
        key=lambda each: (each.meets_threshold is not False, each.status != "in_doubt", not each.cracked),
    ):
        yield planned, orjson.loads(planned.json)


def shown(cell: Cell) -> str:
    if isinstance(cell, Share):
        return f"{cell:.1%}".replace("-", "−")
    return "" if cell is None else amount(cell) if isinstance(cell, float) else str(cell)


def years(programme: Programme) -> list[int]:
    return [entry["year"] for entry in programme.summary["by_year"]]


def scheduled(programme: Programme, plan: dict[str, Any]) -> list[int]:
    """A plan's inspections, in the programme's kind of year."""
    found: list[int] = plan["calendar_years" if programme.summary["calendar"] else "inspection_years"]
    return found


def renewal_year(programme: Programme, plan: dict[str, Any]) -> int | None:
    """In the programme's kind of year."""
    year: int | None = plan.get("renewal_year")
    shift: int = plan["hot_spot"]["commissioned_year"] if programme.summary["calendar"] else 0
    return None if year is None else year + shift


def plan_columns(programme: Programme) -> list[str]:
    own = {*_PLAN_COLUMNS, "database", "notice_codes", "programme_notices"}
    extra = (
        f"{name} (register)" if name in own or name.startswith("year_") else name for name in programme.extra_columns
    )
    return [*_PLAN_COLUMNS, *extra]


def plan_titles(programme: Programme) -> list[str]:
    own = [title(name) for name in _PLAN_COLUMNS]
    return [*own, *(f"{name} (register)" if name in own else name for name in programme.extra_columns)]


def plan_cells(programme: Programme, planned: StoredPlan, plan: dict[str, Any]) -> list[Cell]:
    def spaced(name: str) -> str:
        return " ".join(map(str, plan.get(name, ())))

    hot_spot = plan["hot_spot"]
    meets = planned.meets_threshold
    return [
        verdict_of(planned.status, planned.cracked),
        None if hot_spot["id"] is None else str(hot_spot["id"]),
        *map(spaced, ("inspection_years", "calendar_years", "additional_years")),
        plan["threshold"],
        None if meets is None else str(meets).lower(),
        max(plan["annual_failure_probability"]),
        plan.get("equivalent_fdf"),
        *(plan["expected_cost"][kind] for kind in COST_KINDS),
        planned.fixed_interval_cost,
        *map(hot_spot.get, _INPUTS),
        planned.row,
        " ".join(notice["message"] for notice in plan["notices"]),
        plan.get("repair_depth_mm"),
        spaced("inspection_methods"),
        hot_spot.get("mechanism", "fatigue"),
        plan.get("critical_depth_mm"),
        plan.get("remaining_life_years", {}).get("median"),
        renewal_year(programme, plan),
        *(plan["extra_columns"][name] for name in programme.extra_columns),
    ]


def refused_cells(programme: Programme) -> Iterator[list[Cell]]:
    """Refused rows in the plans' columns, so that a single table loses no hot spot."""
    for error in programme.errors:
        known: dict[str, Cell] = {"status": REFUSED, "id": error.id, "row": error.row, "notes": error.message}
        yield [*map(known.get, _PLAN_COLUMNS), *(None for _ in programme.extra_columns)]


def year_columns(programme: Programme) -> tuple[str, ...]:
    *parts, total = _COSTS
    if programme.system:
        return ("year", "inspections", *parts, "expected_cost_campaign", total, "system_failure_probability")
    if programme.summary["campaigns"]:
        return ("year", "inspections", *parts, "expected_cost_campaign", total)
    return ("year", "inspections", *parts, total)


def year_titles(programme: Programme) -> list[str]:
    return [title(name) for name in year_columns(programme)]


def year_cells(programme: Programme) -> Iterator[list[Cell]]:
    campaigns = programme.summary.get("campaigns")
    mobilising = dict(zip(campaigns["years"], campaigns["costs"], strict=True)) if campaigns else {}
    for entry in programme.summary["by_year"]:
        cells = entry | {f"expected_cost_{kind}": cost for kind, cost in entry["expected_cost"].items()}
        if campaigns:
            cells["expected_cost_campaign"] = mobilising.get(entry["year"], 0.0)
            cells["expected_cost_total"] += cells["expected_cost_campaign"]
        yield [cells[name] for name in year_columns(programme)]


def title(column: str) -> str:
    """A column's name as a person reads it."""
    words = re.sub(r"expected_cost_(\w+)", r"\1 cost", column).replace("_", " ").capitalize()
    return _TITLES.get(column, words)


def _share(share: float | None) -> Share | None:
    return None if share is None else Share(share)


def _of_campaigns(campaigns: CampaignSummary) -> Iterator[tuple[str, Cell]]:
    yield "Campaigns", len(campaigns["years"])
    if campaigns["crowded_out"]:
        yield "With no room in the campaigns", campaigns["crowded_out"]
    for name, needed in (("Capacity", campaigns["capacity_needed"]), ("Campaigns", campaigns["campaigns_needed"])):
        if needed is not None:
            yield f"{name} that would be enough", needed
    yield "Expected cost, with campaigns", campaigns["total"]
    yield "Each hot spot alone: campaigns", campaigns["campaigns_alone"]
    yield "Each hot spot alone: expected cost", campaigns["total_alone"]
    if campaigns["crowded_out"]:
        yield "Saving against planning each alone", _NOT_COMPARED
    else:
        yield "Saving against planning each alone", campaigns["saving"]
        yield "That saving as a share", _share(campaigns["saving_share"])


def _against_a_fixed_interval(programme: Programme) -> Iterator[tuple[str, Cell]]:
    fixed = programme.summary["fixed_interval"]
    as_safe = fixed["at_equal_safety"]
    every = f"Every {fixed['interval_years']} years"
    yield "Expected cost", programme.summary["expected_cost"]["total"]
    if campaigns := programme.summary["campaigns"]:
        yield from _of_campaigns(campaigns)
    yield f"{every}: inspections", fixed["inspections"]
    yield f"{every}: not meeting their threshold", fixed["not_meeting_threshold"]
    yield f"{every}, topped up to equal safety: inspections", as_safe["inspections"]
    yield f"{every}, topped up to equal safety: expected cost", as_safe["total"]
    if campaigns and campaigns["crowded_out"]:
        yield "Saving against the fixed interval", _NOT_COMPARED
    else:
        yield "Saving against the fixed interval", as_safe["saving"]
        yield "Saving as a share", _share(as_safe["saving_share"])


def _of_a_system(plan: SystemPlan) -> Iterator[tuple[str, Cell]]:
    yield "Campaigns", len(plan.campaigns)
    yield "Expected cost, with campaigns", plan.expected_cost.total
    if peaks := [max(each.annual_collapse_probability) for each in plan.groups]:
        yield "Groups", len(plan.groups)
        yield "Groups that are not met, or in doubt", sum(each.status != "met" for each in plan.groups)
        yield "Highest annual probability of collapse in one group", max(peaks)
        yield "Visits to groups", sum(len(each.inspection_years) for each in plan.groups)
    yield "System threshold", plan.system_threshold
    yield "The system threshold is", VERDICTS[plan.status]
    yield "Highest annual probability of collapse", max(plan.annual_system_failure_probability)
    yield "The same, without future credit", max(plan.without_future_credit)
    yield "Each hot spot alone: inspections", plan.alone.inspections
    yield "Each hot spot alone: campaigns", plan.alone.campaigns
    yield "Each hot spot alone: expected cost", plan.alone.expected_cost
    if plan.alone.meets_threshold and plan.meets_threshold:
        yield "Saving against planning each alone", plan.alone.saving
        yield "Saving as a share", _share(plan.alone.saving_share)
    else:
        yield "Saving against planning each alone", _NOT_COMPARED
    yield "Failed members are found", plan.failures_found.replace("_", " ")
    if other := plan.without_correlation:
        yield "At correlation 0: this plan's highest probability", max(other.annual_system_failure_probability)
        yield "At correlation 0: inspections of its own plan", other.inspections
        yield "At correlation 0: the threshold is", VERDICTS["met" if other.meets_threshold else "not_met"]
    if inspection := plan.dependent_inspection:
        yield f"Value to the others of inspecting {inspection.id} in year {inspection.year}", inspection.value
    if monitoring := plan.monitoring:
        yield from ((f"Expected cost of the strategy: {name}", cost) for name, cost in monitoring.expected_cost.items())
        for name, value in monitoring.value_of_information_and_action.items():
            yield f"Value of information and action: {name}", value
        yield f"Value of the information from monitoring in year {monitoring.year}", monitoring.value_of_information
        yield from (
            (f"Probability that it shows {each.loading} loading", each.probability) for each in monitoring.outcomes
        )


def summary_cells(programme: Programme) -> list[tuple[str, Cell]]:
    summary = programme.summary
    return [
        ("Hot spots planned", summary["hot_spots"]),
        ("Not meeting their threshold", len(summary["not_meeting_threshold"])),
        ("In doubt", summary["in_doubt"]),
        ("With a crack in place", sum(each.cracked for each in programme.planned)),
        ("Rows refused", len(programme.errors)),
        ("Inspections", summary["inspections"]),
        *(_of_a_system(programme.system) if programme.system else _against_a_fixed_interval(programme)),
        ("Database", programme.database),
    ]
