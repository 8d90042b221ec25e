"""What to do with each result of the next inspection, found by planning again on that result."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from genrbi._core.calendar import year_name
from genrbi._core.notices import info
from genrbi.hot_spots.replanning import Replanned, Replanner
from genrbi.planning.decision.advice import Action, IfFound
from genrbi.planning.decision.plan import Plan
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.terms.settings import InspectionRule
from genrbi.planning.updating.hot_spot_model import HotSpotModel

_WATCHED_EDGES_MM = (0.5, 1.0, 2.0, 3.0, 4.0)
_REPAIRED_EDGES_MM = (1.0, 2.0, 4.0, 8.0)
_SHALLOWEST_MM = 0.1
_STATUSES = ("met", "in_doubt", "not_checked", "overdue", "not_met")
_OWN_PLAN = {"inspection_years": None, "inspection_methods": None, "decision_table": None}


class NextInspection(NamedTuple):
    """The `year` of service of a plan's next inspection, the years that it plans `later`, and how to plan again."""

    replanner: Replanner
    model: HotSpotModel
    year: int
    later: Sequence[int]

    def after(self, **result: Any) -> Replanned | None:
        """The plan once this result is in the log. Made by its due date, a dated result counts a year earlier."""
        is_dated = self.replanner.fields.get("commissioned_date") is not None
        counted_year = max(self.year - is_dated, self.model.period.last_seen)
        history = self.replanner.history_with([{"year": counted_year, **result}])
        return self.replanner.with_changes(history | _OWN_PLAN | {"current_year": self.year})

    def row(self, outcome: Any, action: Action, plans: Iterable[Replanned | None], **band: Any) -> IfFound:
        """The worst of these plans. One that is refused leaves the next year, unchecked."""
        next_years = []
        statuses: list[Any] = []
        kept = []
        for replanned in plans:
            if replanned is None:
                next_years.append(self.year + 1)
                statuses.append("not_checked")
                continue
            plan = replanned.plan
            next_years += plan.inspection_years[:1] or filter(None, [plan.due_year])
            statuses.append(plan.status)
            planner = replanned.planner
            kept.append(given_plan(planner.model.engine(planner.rule), self.later).peak / (plan.threshold or 1))
        return IfFound(
            outcome=outcome,
            action=action,
            next_inspection_year=min(next_years, default=None),
            status=max(statuses, key=_STATUSES.index),
            kept_peak_over_threshold=max(kept, default=None),
            **band,
        )


def _soonest(*years: int | None) -> int | None:
    return min((year for year in years if year is not None), default=None)


def monotone(bands: Iterable[IfFound]) -> list[IfFound]:
    """Under one action, a greater size never waits longer. Neighbours that then say the same become one."""
    rows: list[IfFound] = []
    for band in bands:
        if not rows or rows[-1].action != band.action:
            rows.append(band)
            continue
        last = rows[-1]
        next_year = _soonest(last.next_inspection_year, band.next_inspection_year)
        status = max(last.status, band.status, key=_STATUSES.index)
        band = replace(band, next_inspection_year=next_year, status=status)
        if (next_year, status) == (last.next_inspection_year, last.status):
            kept = max(last.kept_peak_over_threshold or 0, band.kept_peak_over_threshold or 0) or None
            probability = last.probability + band.probability
            rows[-1] = replace(band, from_mm=last.from_mm, probability=probability, kept_peak_over_threshold=kept)
        else:
            rows.append(band)
    return rows


def _flooding_table(inspection: NextInspection, ndt: str, flooded: float) -> list[IfFound]:
    dry = inspection.after(outcome="dry")
    repaired = inspection.after(outcome="repaired", ndt=ndt)
    return [
        inspection.row("dry", "watch" if inspection.model.period.cracks else "none", [dry], probability=1 - flooded),
        inspection.row("flooded", "repair", [repaired], probability=flooded),
    ]


def _watched(
    inspection: NextInspection, rule: InspectionRule, clean: Replanned, deeper_than: Callable[[float], float]
) -> Iterator[IfFound]:
    """A crack is left only up to the repair depth, and only while the plan with it holds and has no new danger."""
    edges = [*(edge for edge in _WATCHED_EDGES_MM if edge < rule.repair_depth_mm), rule.repair_depth_mm]
    for low, high in itertools.pairwise([0.0, *edges]):
        left = inspection.after(outcome="measured", ndt=rule.ndt, depth_mm=high)
        if left is None or not left.holds or left.dangers - clean.dangers:
            return
        probability = max(deeper_than(low) - deeper_than(high), 0)
        yield inspection.row("measured", "watch", [left], from_mm=low, to_mm=high, probability=probability)


def _repaired(
    inspection: NextInspection, ndt: str, shallowest_mm: float, deeper_than: Callable[[float], float]
) -> Iterator[IfFound]:
    """Each band is planned at both its ends. The last runs to a crack through the wall."""
    thickness_mm = inspection.replanner.fields["thickness_mm"]
    edges = [shallowest_mm, *(edge for edge in _REPAIRED_EDGES_MM if shallowest_mm < edge < thickness_mm), thickness_mm]
    plans = [inspection.after(outcome="repaired", ndt=ndt, depth_mm=max(edge, _SHALLOWEST_MM)) for edge in edges]
    for (low, high), at_its_ends in zip(itertools.pairwise(edges), itertools.pairwise(plans), strict=True):
        to_mm = high if high < thickness_mm else None
        probability = max(deeper_than(low) - (deeper_than(high) if to_mm else 0), 0)
        yield inspection.row("measured", "repair", at_its_ends, from_mm=low, to_mm=to_mm, probability=probability)


def weld_table(inspection: NextInspection, rule: InspectionRule) -> list[IfFound]:
    """`rule` is that of the inspection. With no repair depth every crack is repaired, as the plan takes it to be."""
    model = inspection.model
    found_deeper: dict[float, float] = {}

    def deeper_than(depth_mm: float) -> float:
        """The probability of an indication that is measured deeper."""
        if depth_mm not in found_deeper:
            branch = given_plan(model.own_engine(rule._replace(repair_depth_mm=depth_mm)), [inspection.year])
            found_deeper[depth_mm] = float(branch.repair_probability[inspection.year - 1])
        return found_deeper[depth_mm]

    if model.settings.flooding:
        return _flooding_table(inspection, rule.ndt, deeper_than(0.0))
    clean = inspection.after(outcome="no_indication", ndt=rule.ndt)
    may_be_left = clean is not None and clean.holds and "repair_due" not in clean.dangers
    watched = (
        list(_watched(inspection, rule, clean, deeper_than)) if clean and may_be_left and rule.repair_depth_mm else []
    )
    repaired = _repaired(inspection, rule.ndt, watched[-1].to_mm or 0.0 if watched else 0.0, deeper_than)
    action: Action = "none"
    if model.period.cracks:  # A clean result does not heal a crack that is known.
        action = "watch" if may_be_left else "repair"
        clean = clean if may_be_left else inspection.after(outcome="repaired", ndt=rule.ndt)
    nothing = inspection.row("no_indication", action, [clean], probability=1 - deeper_than(0.0))
    return [nothing, *monotone([*watched, *repaired])]


def no_later_than(table: Sequence[IfFound], year: int | None) -> list[IfFound]:
    """For a hot spot whose following inspection is set by its structure. A clean result keeps that year."""
    if not table:
        return []
    nothing, *found = table
    bounded = (replace(row, next_inspection_year=_soonest(row.next_inspection_year, year)) for row in found)
    if nothing.action == "repair":
        nothing = replace(nothing, next_inspection_year=_soonest(nothing.next_inspection_year, year))
    else:
        nothing = replace(nothing, next_inspection_year=year, status="not_checked", kept_peak_over_threshold=None)
    return [nothing, *monotone(bounded)]


def with_table(plan: Plan, table: list[IfFound]) -> Plan:
    """The plan with its table, and with what the table shows of keeping the schedule after a repair."""
    plan = replace(plan, if_found=table)
    peaks = [row.kept_peak_over_threshold or 0 for row in table if row.action == "repair"]
    if max(peaks, default=0) <= 1:
        return plan
    year = year_name(plan.inspection_years[0], plan.hot_spot["commissioned_year"])
    least, most = (f"{peak:.1f}" if peak < 10 else f"{peak:,.0f}" for peak in (min(peaks), max(peaks)))
    reach = f"up to {most}" if least == most else f"{least} to {most}"
    message = (
        f"These years hold only while nothing is repaired. Kept after a repair in {year}, they would reach {reach} "
        "times the threshold, depending on what was found. Plan again with every result."
    )
    return plan.with_notices(info("schedule_after_repair", message, field="decision_table"))
