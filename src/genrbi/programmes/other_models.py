"""What a programme's verdict rests on: how its plans fare under other crack models, and what holding those costs."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import orjson

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.stopping import OutOfTimeError, checkpoint
from genrbi._core.wording import amount, counted
from genrbi.database import Database
from genrbi.hot_spots.models import ALTERNATIVE_CRACK_MODELS
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import GivenPlan
from genrbi.hot_spots.sensitivity import Alternative, alternatives_of
from genrbi.programmes.brief import BriefPoint, point
from genrbi.programmes.checking import of_row
from genrbi.programmes.programme import Programme, plan_with_options, totals_of
from genrbi.programmes.summary import OtherModels, RobustProgramme
from genrbi.systems.answers import plan_structure

MOST_HOT_SPOTS = 200
MOST_IN_A_SYSTEM = 20
"""Up to these, a report makes the check unasked."""
_AS_MANY_AS_ONE_WITH_A_COATING = 20

_Plan = dict[str, Any]


@dataclass(frozen=True, slots=True)
class RowSensitivity:
    """One weld's plan, with its own peak and its `alternatives`, the worst first."""

    row: int
    id: str | int | None
    peak_over_threshold: float
    alternatives: list[Alternative]

    def is_late_under(self, names: Iterable[str]) -> bool:
        """A plan that passes its threshold in any case is not held against the alternatives."""
        is_passed = any(each.peak_over_threshold > 1 for each in self.alternatives if each.name in names)
        return is_passed and self.peak_over_threshold <= 1


def _plans(programme: Programme) -> Iterator[tuple[int, _Plan]]:
    return ((each.row, orjson.loads(each.json)) for each in programme.planned)


def _request(plan: _Plan, **changes: object) -> dict[str, Any]:
    """An interpolated plan has no model to change."""
    stated = {name: value for name, value in plan["hot_spot"].items() if value is not None}
    return stated | ({"method": "checked"} if stated.get("method") == "interpolate" else {}) | changes


def _as_planned(database: Database, plan: _Plan) -> HotSpotPlanner:
    """The weld with the years, the methods and the threshold that its programme gave it."""
    fields = _request(plan, inspection_years=plan["inspection_years"], decision_table=False)
    fields |= {name: plan[name] for name in ("inspection_methods", "repair_depth_mm") if name in plan}
    if fields.get("threshold") == "optimal":
        fields["threshold"] = plan["threshold"]
    return HotSpotPlanner(database.generic, GivenPlan.parse(fields))


def judged_welds(
    database: Database, programme: Programme, names: Iterable[str] | None, on_row: Callable[[int], None]
) -> tuple[list[RowSensitivity], list[Notice]]:
    welds = []
    notices: list[Notice] = []
    for done, (row, plan) in enumerate(_plans(programme)):
        on_row(done)
        if plan["hot_spot"].get("mechanism") == "corrosion":
            continue
        name = plan["hot_spot"]["id"]
        try:
            planner = _as_planned(database, plan)
            with_costs = planner.plan_with_costs()
        except InputError as error:
            notices += of_row([caution("alternative_ruled_out", f"Every alternative is left out: {error}")], row, name)
            continue
        own = with_costs.plan
        alternatives, left_out = alternatives_of(planner, with_costs, names)
        peak = max(own.cumulative_failure_probability or own.annual_failure_probability)
        welds.append(RowSensitivity(row, name, peak / plan["threshold"], alternatives))
        notices += of_row(left_out, row, name)
    return welds, notices


def _robust(database: Database, programme: Programme) -> RobustProgramme | None:
    """The same programme with `robust` on every row. None if that loses a row."""
    options = dict(programme.record.options if programme.record else {})
    robust = plan_with_options(database, [_request(plan, robust=True) for _, plan in _plans(programme)], options, None)
    if robust.errors:
        return None
    inspections, _, cost = totals_of(robust.summary, None)
    return {"inspections": inspections, "expected_cost": cost, "not_met": len(robust.summary["not_meeting_threshold"])}


def of_a_register(
    database: Database, programme: Programme, welds: list[RowSensitivity], notices: list[Notice]
) -> OtherModels:
    late = [each for each in welds if each.is_late_under(ALTERNATIVE_CRACK_MODELS)]
    peaks = (
        other.peak_over_threshold
        for each in welds
        for other in each.alternatives
        if other.name in ALTERNATIVE_CRACK_MODELS
    )
    inspections, _, cost = totals_of(programme.summary, None)
    return {
        "inspections": inspections,
        "expected_cost": cost,
        "welds": len(welds),
        "late": len(late),
        "late_rows": [each.row for each in late],
        "not_compared": len({notice.row for notice in notices}),
        "highest_peak_over_threshold": max(peaks, default=None),
        "robust": _robust(database, programme),
    }


def _of_a_system(database: Database, programme: Programme, options: Mapping[str, Any]) -> OtherModels:
    """Its hot spots share one threshold, so a weld is late if the robust schedule inspects it sooner or more often."""
    rows, plans = zip(*_plans(programme), strict=True)
    fields = {**options, "hot_spots": [_request(plan, robust=True) for plan in plans], "uncorrelated_plan": False}
    fields |= {"monitoring": None, "dependent_inspection": None}
    robust = plan_structure(database.generic, fields, checkpoint, None)
    welds = [
        (row, plan, other) for row, plan, other in zip(rows, plans, robust.plans, strict=True) if not other.loss_mm
    ]
    late = [
        row
        for row, plan, other in welds
        if any(a < b for a, b in zip_longest(other.inspection_years, plan["inspection_years"], fillvalue=float("inf")))
    ]
    is_ruled_out = any(notice.code == "alternative_ruled_out" for notice in robust.notices)
    inspections, _, cost = totals_of(programme.summary, programme.system)
    return {
        "inspections": inspections,
        "expected_cost": cost,
        "welds": len(welds),
        "late": len(late),
        "late_rows": late,
        "not_compared": len(welds) * is_ruled_out,
        "highest_peak_over_threshold": None,
        "robust": {
            "inspections": sum(len(plan.inspection_years) for plan in robust.plans),
            "expected_cost": robust.expected_cost.total,
            "not_met": sum(plan.meets_threshold is False for plan in robust.plans),
        },
    }


def other_models_points(figures: OtherModels) -> Iterator[BriefPoint]:
    late, welds = figures["late"], counted(figures["welds"], "weld")
    text = "One crack model. Under four others that fit the same S-N curves, "
    text += f"{late:,} of {welds} would be inspected too late"
    if (peak := figures["highest_peak_over_threshold"] or 0) > 1:
        text += f". The worst plan of all would reach {peak:.1f} times its threshold"
    if left_out := figures["not_compared"]:
        text += f". Not every model could be tried at {counted(left_out, 'weld')}"
    if figures["welds"]:
        yield {"text": f"{text}.", "level": "caution" if late else "info", "rows": figures["late_rows"]}
    if robust := figures["robust"]:
        text = (
            f"A robust programme, which allows for the worst of them, takes "
            f"{counted(robust['inspections'], 'inspection')} in place of {figures['inspections']:,}, "
            f"and costs {amount(robust['expected_cost'])} in place of {amount(figures['expected_cost'])}."
        )
        if failing := robust["not_met"]:
            text += f" Judged so, {counted(failing, 'hot spot')} would be overdue or not met."
        yield point(text)


def _is_small(programme: Programme) -> bool:
    coated = sum(bool(each.basis.has_random_loading) for each in programme.planned)
    work = len(programme.planned) + (_AS_MANY_AS_ONE_WITH_A_COATING - 1) * coated
    return work <= (MOST_IN_A_SYSTEM if programme.system else MOST_HOT_SPOTS)


def _figures(programme: Programme, is_asked: bool) -> OtherModels | str:
    """Or else the reason why there are none."""
    database = programme.source.value
    options = programme.record.options if programme.record else {}
    if database is None or "study" in options:
        return "That needs the database that made the plan."
    if not (is_asked or _is_small(programme)):
        most = f"{MOST_IN_A_SYSTEM} hot spots of a system" if programme.system else f"{MOST_HOT_SPOTS} hot spots"
        return f"They are tried unasked for up to {most}, or fewer if coated. Set other models to true to try them."
    try:
        if programme.system:
            return _of_a_system(database, programme, options)
        return of_a_register(
            database, programme, *judged_welds(database, programme, ALTERNATIVE_CRACK_MODELS, lambda _: checkpoint())
        )
    except InputError as error:
        return f"They do not suit this structure: {error}"
    except OutOfTimeError:
        return "The service had no time or memory left. The command line has no such limit."


def with_other_models(programme: Programme, is_asked: bool) -> Programme:
    """The programme with that check in its summary. Unless it `is_asked` for, only a small one is checked."""
    has_one_model = any(not (each.basis.is_plate or each.basis.is_robust) for each in programme.planned)
    if programme.summary["other_models"] or not has_one_model:
        return programme
    *sections, rests_on = programme.summary["brief"]
    if rests_on["topic"] != "rests_on":  # Most rows were refused.
        return programme
    figures = _figures(programme, is_asked)
    *points, untried = rests_on["points"]
    if isinstance(figures, str):
        points.append(untried | {"text": f"{untried['text']} {figures}"})
    else:
        points += other_models_points(figures)
    brief = [*sections, rests_on | {"points": points}]
    return replace(
        programme,
        summary=programme.summary | {"brief": brief, "other_models": None if isinstance(figures, str) else figures},
    )
