"""Answers as plain text, for a terminal."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from genrbi._core.calendar import year_name
from genrbi._core.notice_groups import NoticeDetail, NoticeGroup, detail_of, notice_groups
from genrbi._core.notices import Level, Notice
from genrbi._core.wording import amount, label
from genrbi.hot_spots.comparison import Comparison
from genrbi.hot_spots.sensitivity import Sensitivity
from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.planning.decision.advice import IfFound, remedy_words
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.verdict import Status

if TYPE_CHECKING:
    from genrbi.building.estimate import Estimate

LEVELS: dict[Level, str] = {"info": "Note", "caution": "Caution", "danger": "DANGER"}
_MOST_NAMED = 12
_WIDTH = 100
_NOT_STORED = ", not stored"
CRACKED = ", CRACKED"
_BAR_PER_DECADE = 15
_OUTCOMES = {"no_indication": "Nothing found", "dry": "Dry", "flooded": "Flooded"}
_ACTIONS = {"none": "no action", "watch": "watch", "repair": "repair"}
VERDICTS: dict[Status, str] = {
    "met": "met",
    "in_doubt": "IN DOUBT",
    "not_met": "NOT MET",
    "overdue": "OVERDUE",
    "not_checked": "not checked",
}


def printable(value: object) -> str:
    """Text with its control characters spelt out, so that it cannot move a cursor or forge a line."""
    text = str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def columns(rows: Iterable[Sequence[object]]) -> str:
    cells = [[printable(cell) for cell in row] for row in rows]
    # One very long cell would otherwise pad every other row to its width.
    widths = [min(max(map(len, column)), 70) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part) + "\n"


def wrapped(words: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    return textwrap.fill(
        printable(words), _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )


def detail_names(detail: NoticeDetail, most: int = _MOST_NAMED) -> str:
    """The hot spots or rows that a notice is about, or "" where it is about the whole answer."""
    rows, ids = detail["rows"], detail["ids"]
    names = [label(name, row) for row, name in zip(rows[:most], ids, strict=False)]
    return ", ".join(names) + (f" and {len(rows) - len(names):,} more" if len(rows) > len(names) else "")


def _detail_words(detail: NoticeDetail) -> str:
    return detail["message"] + f" ({detail_names(detail)})" * bool(detail["rows"])


def notice_line(notice: Notice, levels: Mapping[Level, str] = LEVELS) -> str:
    return printable(f"{levels[notice.level]}: {_detail_words(detail_of(notice))} [{notice.code}]")


def _group_lines(group: NoticeGroup) -> Iterator[str]:
    """A kind that needs action has its heading, its effect and its cure. Any other notice is one line."""
    level = LEVELS[group["level"] if group["needs_action"] else "info"]
    if not group["how_to_clear"]:
        for detail in group["details"]:
            yield wrapped(f"{_detail_words(detail)} [{group['code']}]", f"{level}: ")
        return
    yield f"{level}: {group['title']} [{group['code']}]"
    yield from (wrapped(_detail_words(detail), "  - ") for detail in group["details"])
    yield wrapped(f"{group['effect']} To clear it: {group['how_to_clear']}", "  ")


def groups_text(groups: Iterable[NoticeGroup]) -> str:
    return "\n".join(line for group in groups for line in _group_lines(group))


def notice_lines(notices: Iterable[Notice]) -> str:
    return groups_text(notice_groups(notices))


def listed(years: Iterable[int]) -> str:
    return ", ".join(map(str, years)) or "none"


def verdict_of(status: Status, cracked: bool | None) -> str:
    return VERDICTS[status] + CRACKED * bool(cracked)


def verdict(plan: Plan) -> str:
    return verdict_of(plan.status, plan.cracked)


def _basis(plan: Plan) -> str:
    """The fields that move a plan and have defaults."""
    stated = [f"{name} {plan.hot_spot[name]}" for name in ("service_life_years", "environment", "stress_cov", "ndt")]
    parameters = [f"{name} {plan.hot_spot[name]:g}" for name in MODEL_PARAMETERS if plan.hot_spot.get(name) is not None]
    return ", ".join(stated + parameters)


def _corrosion_outlook(plan: Plan) -> list[tuple[str, object]]:
    if (life := plan.remaining_life_years) is None:
        return []
    low, median, high = ("over 500" if each is None else f"{each:g}" for each in (life.p05, life.median, life.p95))
    start = plan.hot_spot["commissioned_year"]
    renewal = "over 500 years" if plan.renewal_year is None else year_name(plan.renewal_year, start)
    return [("Remaining life", f"{median} years (90 %: {low} to {high})"), ("Renewal expected in", renewal)]


def outcome_words(row: IfFound) -> str:
    """An outcome of an inspection, as the inspector sees it."""
    if row.outcome not in ("measured", "gauged"):
        return _OUTCOMES[row.outcome]
    if not (row.from_mm or row.to_mm):
        return "Any crack" if row.outcome == "measured" else "Any loss"
    over = f" over {row.from_mm:g}" if row.from_mm else ""
    up_to = "" if row.to_mm is None else f"{' and' if over else ''} up to {row.to_mm:g}"
    return f"Crack{over}{up_to} mm deep" if row.outcome == "measured" else f"Loss{over}{up_to} mm"


def action_words(row: IfFound) -> str:
    return "renew" if (row.outcome, row.action) == ("gauged", "repair") else _ACTIONS[row.action]


def if_found_text(table: Sequence[IfFound], year: int, start: int | None) -> str:
    rows = [(f"If found in {year_name(year, start)}", "Chance", "Action", "Next", "At worst")]
    for row in table:
        next_year = "none" if row.next_inspection_year is None else year_name(row.next_inspection_year, start)
        rows.append((outcome_words(row), f"{row.probability:.2g}", action_words(row), next_year, VERDICTS[row.status]))
    return columns(rows)


def _remedies_text(plan: Plan) -> str:
    start = plan.hot_spot.get("commissioned_year")
    rows = [("What would hold it", "Expected cost", "Then inspect in")]
    for each in plan.remedies or ():
        years = listed(year + (start or 0) for year in each.inspection_years)
        rows.append((remedy_words(each.remedy, each.value, start), amount(each.expected_cost.total), years))
    if plan.remedies is None:
        rows += ((remedy_words("method", ndt, start), "", "") for ndt in plan.methods_that_hold or ())
    return columns(rows) if len(rows) > 1 else ""


def plan_text(plan: Plan) -> str:
    cost = plan.expected_cost
    errors = plan.standard_errors
    summary: list[tuple[str, object]] = [] if plan.hot_spot.get("id") is None else [("Hot spot", plan.hot_spot["id"])]
    if plan.threshold is not None:
        summary.append(("Threshold", f"{plan.threshold:.3g} {plan.hot_spot['threshold_kind']} ({verdict(plan)})"))
    summary.append(("Inspect in years", listed(plan.inspection_years)))
    if plan.calendar_years is not None:
        summary.append(("Calendar years", listed(plan.calendar_years)))
    if plan.current_year is not None:
        summary.append(("Current year", plan.current_year))
    if plan.equivalent_fdf is not None:
        summary.append(("Equivalent FDF", f"{plan.equivalent_fdf:.3g}"))
    if plan.repair_depth_mm is not None:
        summary.append(
            ("Repair", f"deeper than {plan.repair_depth_mm:g} mm" if plan.repair_depth_mm else "every indication")
        )
    if plan.critical_depth_mm is not None:
        summary.append(("Critical depth", f"{plan.critical_depth_mm:.3g} mm"))
    summary += _corrosion_outlook(plan)
    start = plan.hot_spot.get("commissioned_year")
    if plan.meets_threshold is False and plan.holds_to_year is not None:
        is_past = plan.holds_to_year < (plan.current_year or 0)
        summary.append(("Last held in" if is_past else "Holds to", year_name(plan.holds_to_year, start)))
    if plan.due_year is not None and [plan.due_year] != plan.inspection_years[:1]:
        summary.append(("Next inspection due by", year_name(plan.due_year, start)))
    if plan.current_year is not None and plan.probability_if_not_inspected is not None:
        summary.append(("If nothing is done now", f"{plan.probability_if_not_inspected:.2e} next year"))
    parts = f"inspection {amount(cost.inspection)}, repair {amount(cost.repair)}, failure {amount(cost.failure)}"
    spread = f" ± {amount(errors.expected_cost.total)}" if errors else ""
    summary += [("Expected cost", f"{amount(cost.total)}{spread} ({parts})"), ("Method", plan.method)]
    if plan.database:
        summary.append(("Planned for", _basis(plan)))
        summary.append(("Database", plan.database))
    methods = plan.inspection_methods or [""] * len(plan.inspection_years)
    actions = {year: f"inspect {method}".strip() for year, method in zip(plan.inspection_years, methods, strict=True)}
    years = [("Year", "Annual failure probability", "")]
    for year, probability in enumerate(plan.annual_failure_probability, 1):
        spread = f" ± {errors.annual_failure_probability[year - 1]:.1e}" if errors else ""
        shown = f"{probability:.2e}{spread}" if year > (plan.current_year or 0) else "past"
        years.append((str(year), shown, actions.get(year, "")))
    table = if_found_text(plan.if_found, plan.inspection_years[0], start) if plan.if_found else ""
    return paragraphs(columns(summary), _remedies_text(plan), table, notice_lines(plan.notices), columns(years))


def comparison_text(comparison: Comparison) -> str:
    named = [(f"threshold {plan.threshold:g}", plan) for plan in comparison.thresholds]
    named += [(f"{years}-year interval", plan) for years, plan in comparison.fixed_intervals.items()]
    if by_size := comparison.repair_by_size:
        named.append((f"threshold {by_size.threshold:g}, repair past {by_size.repair_depth_mm:g} mm", by_size))
    rows = [("Plan", "Expected cost", "Threshold", "", "Inspection years")]
    for name, plan in named:
        mark = "cheapest" if plan is comparison.cheapest else ""
        rows.append((name, amount(plan.expected_cost.total), verdict(plan), mark, listed(plan.inspection_years)))
    common = comparison.notices
    footer = f"Fixed intervals are judged against {comparison.uninspected.threshold:g}."
    return paragraphs(columns(rows), notice_lines(common), f"{footer}\nDatabase {comparison.uninspected.database}")


def sensitivity_text(sensitivity: Sensitivity) -> str:
    """The bars are on a logarithmic scale, and start at the threshold."""
    plan = sensitivity.plan
    summary = [
        ("Inspect in years", listed(plan.inspection_years)),
        ("Threshold", f"{plan.threshold:.3g} ({verdict(plan)})"),
    ]
    rows = [("If instead", "Peak / threshold", "", "Inspect in")]
    for each in sensitivity.alternatives:
        bar = "#" * math.ceil(_BAR_PER_DECADE * math.log10(min(max(each.peak_over_threshold, 1), 100)))
        rows.append((each.name, f"{each.peak_over_threshold:.3g}", bar, listed(each.inspection_years)))
    meanings = columns((each.name, each.description) for each in sensitivity.alternatives)
    return paragraphs(columns(summary), columns(rows), meanings, notice_lines(sensitivity.notices))


def verification_text(figures: dict[str, Any]) -> str:
    methods = figures["interpolate"], figures["checked"]
    rows = [
        (f"{figures['points']} points, seed {figures['seed']}", "interpolate", "checked"),
        ("Plans over 1.05 × threshold", *(f"{m['plans_over_1_05']} of {m['plans_judged']}" for m in methods)),
        ("Worst probability / threshold", *(f"{m['worst_ratio']:.3f}" for m in methods)),
        ("Inspections, against direct", *(f"{m['extra_inspections']:+.2%}" for m in methods)),
        ("Same years as direct", *(f"{m['same_plan']:.1%}" for m in methods)),
        ("Cost error, median", *(f"{m['cost_error_median']:.2%}" for m in methods)),
        ("Cost error, 95th percentile", *(f"{m['cost_error_95th']:.2%}" for m in methods)),
    ]
    outcome = "passed." if figures["passed"] else "FAILED: the grid is too coarse. Add nodes to its numeric axes."
    return paragraphs(columns(rows), f"Verification of checked plans {outcome}")


def estimate_text(estimate: "Estimate") -> str:
    seconds = math.ceil(estimate.seconds)
    time = f"{seconds} s" if seconds < 120 else f"{seconds / 60:.0f} min"
    rows = [
        ("Plans", f"{estimate.plan_count:,}{'' if estimate.store_plans else _NOT_STORED}"),
        ("Size", f"{estimate.size_bytes / 1e6:,.1f} MB{'' if estimate.store_plans else ', before it is compressed'}"),
        ("Estimated time", f"{time}, with --workers {estimate.workers} on this machine"),
    ]
    return paragraphs(columns(rows))


def info_text(info: dict[str, Any]) -> str:
    summary = [
        ("Name", info["name"]),
        ("Hash", info["hash"]),
        ("Format version", info["format_version"]),
        ("Plans", f"{info['plan_count']:,}{'' if info['spec'].get('store_plans', True) else _NOT_STORED}"),
        ("Thresholds", info["threshold_kind"]),
        ("Service lives", f"to {info['horizon_years']} years; the FDF axis is for {info['reference_life_years']}"),
        ("Calibration", f"within {info['largest_calibration_residual']:.3f} of the S-N reliability index"),
    ]
    axes = [
        (name, ", ".join(value if isinstance(value, str) else f"{value:g}" for value in axis["values"]))
        for name, axis in info["axes"].items()
    ]
    return paragraphs(columns(summary), columns(axes), verification_text(info["verification"]).rstrip())
