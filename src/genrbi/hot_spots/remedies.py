"""What would hold a plan that is not met. Each remedy changes the request, and is checked by planning with it."""

import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from genrbi._core.calendar import CALENDAR
from genrbi._core.notices import warnings_of
from genrbi.hot_spots.replanning import Fields, Replanner
from genrbi.planning.decision.advice import Remedy, RemedyKind, remedies_sentence
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.verdict import Verdict

STRESS_PERCENTS = range(20, 100)
"""The stresses that are tried, in per cent of today's."""

_SHORTER_LIVES_TRIED = 3


def checked(replanner: Replanner, kind: RemedyKind, value: str | float, changes: Fields) -> Remedy | None:
    """The remedy, if the plan with these changes holds."""
    replanned = replanner.with_changes(changes)
    if replanned is None or not replanned.holds:
        return None
    plan = replanned.plan
    return Remedy(
        remedy=kind,
        value=value,
        inspection_years=plan.inspection_years,
        expected_cost=plan.expected_cost,
        changes=changes,
    )


def first_that_holds(remedies: Iterable[Remedy | None]) -> Remedy | None:
    return next(filter(None, remedies), None)


def repaired_now(replanner: Replanner, now: int) -> Iterator[tuple[str, Fields]]:
    """A weld's repair as its log would give it, and then one that also removes the cause."""
    entry = {"year": now, "outcome": "repaired"}
    yield "repaired", replanner.history_with([entry])
    yield "cause_removed", replanner.history_with([entry | {"cause_removed": True}])


def with_less_stress(fields: Mapping[str, Any], now: int, factor: float) -> Fields:
    """The load changes that multiply every stress range from now on by this factor."""
    start = fields.get("commissioned_year") or 0
    by_year = {
        max(change["year"] - start, 0) if change["year"] in CALENDAR else change["year"]: dict(change)
        for change in fields.get("load_changes") or ()
    }
    by_year.setdefault(now, {"year": now})
    stress = 1.0
    for year, change in sorted(by_year.items()):
        stress = change.get("stress_factor", stress)
        if year >= now:
            change["stress_factor"] = round(stress * factor, 6)
    return {"load_changes": [change for _, change in sorted(by_year.items())]}


def with_shorter_life(fields: Mapping[str, Any], life: int) -> Fields:
    """An FDF still refers to the life that it was given for."""
    changes: Fields = {"service_life_years": life}
    if fields.get("fdf"):
        changes["original_service_life_years"] = (
            fields.get("original_service_life_years") or fields["service_life_years"]
        )
    if (own_years := fields.get("inspection_years")) is not None:
        changes["inspection_years"] = [year for year in own_years if year < life]
        if methods := fields.get("inspection_methods"):
            changes["inspection_methods"] = [ndt for year, ndt in zip(own_years, methods, strict=True) if year < life]
    return changes


def _less_stress(replanner: Replanner, now: int) -> Remedy | None:
    """The least reduction that holds, by bisection."""
    tried: dict[int, Remedy | None] = {}

    def fails(percent: int) -> bool:
        factor = percent / 100
        tried[percent] = checked(replanner, "stress_factor", factor, with_less_stress(replanner.fields, now, factor))
        return tried[percent] is None

    holding = bisect.bisect_left(STRESS_PERCENTS, True, key=fails)
    return tried[STRESS_PERCENTS[holding - 1]] if holding else None


def shorter_life(replanner: Replanner, plan: Plan) -> Remedy | None:
    """A backstop may ask for a look before the new end of service, so a few earlier ends are tried too."""
    longest = min(plan.holds_to_year or 0, replanner.fields["service_life_years"] - 1)
    lives = range(longest, plan.current_year or 0, -1)[:_SHORTER_LIVES_TRIED]
    return first_that_holds(
        checked(replanner, "service_life_years", life, with_shorter_life(replanner.fields, life)) for life in lives
    )


def weld_remedies(replanner: Replanner, plan: Plan, verdict: Verdict, methods: Iterable[str]) -> list[Remedy]:
    """`methods` are those worth trying in place of the weld's own."""
    now = plan.current_year or 0
    remedies = []
    if now:
        remedies.append(first_that_holds(checked(replanner, "repair", *each) for each in repaired_now(replanner, now)))
    for ndt in methods:
        changes = {"ndt": ndt} | {
            name: None for name in ("ndt_options", "inspection_methods") if name in replanner.fields
        }
        remedies.append(checked(replanner, "method", ndt, changes))
    if verdict.is_breached and not (verdict.has_failed or verdict.gap):  # Less stress lifts no backstop.
        remedies.append(_less_stress(replanner, now))
    if not verdict.holds_from_now:
        remedies.append(shorter_life(replanner, plan))
    return [remedy for remedy in remedies if remedy]


def with_remedies(plan: Plan, remedies: Sequence[Remedy], faults: int) -> Plan:
    """The plan's first notices are its `faults`, and the last of those then says what would hold it."""
    notices = list(plan.notices)
    sentence = remedies_sentence(remedies, plan.hot_spot["commissioned_year"])
    notices[faults - 1] = replace(notices[faults - 1], message=f"{notices[faults - 1].message} {sentence}")
    return replace(plan, remedies=list(remedies), notices=notices, warnings=warnings_of(notices))
