"""A hot spot's past, put in years of service and checked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from genrbi._core import calendar
from genrbi._core.calendar import CALENDAR, whole_years_between, year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi.hot_spots.request import HotSpot
from genrbi.inspection.findings import SIZING_STD_MM, PastInspection


@dataclass(frozen=True)
class Timeline:
    """The inspections in order, each with its method and sizing error filled in, and with its place in the request."""

    current_year: int
    inspections: list[tuple[int, PastInspection]]


def _in_service(year: int, hot_spot: HotSpot, field: str) -> int:
    start, life = hot_spot.commissioned_year, hot_spot.service_life_years
    if year in CALENDAR:
        if start is None:
            raise InputError.of(field, "is a calendar year, so commissioned_year is required", year)
        if year < start:
            raise InputError.of(field, "is before commissioning", year, f"{start} or later")
    age = year - start if start and year in CALENDAR else year
    if age >= life:
        allowed = f"0 to {life - 1} years of service; for a life extension, give a longer service_life_years"
        raise InputError.of(field, "is not within the service life", year, allowed)
    return age


def age_at(past: PastInspection, hot_spot: HotSpot, field: str) -> int:
    """The whole years of service at an inspection. Rounding down takes it as earlier than it was: the safe side."""
    commissioned = hot_spot.commissioned_date
    if commissioned is None or past.year not in CALENDAR:
        return _in_service(past.year, hot_spot, f"{field}.year")
    if (past.date or f"{past.year}-12-31") < commissioned:
        raise InputError.of(f"{field}.date", "is before commissioning", past.date or past.year, f"from {commissioned}")
    age = max(whole_years_between(commissioned, past.date or f"{past.year}-01-01"), 0)
    return _in_service(age, hot_spot, f"{field}.year")


def _filled_in(past: PastInspection, hot_spot: HotSpot, ndt: str, field: str) -> PastInspection:
    if past.outcome == "measured" and (past.depth_mm or 0) >= hot_spot.thickness_mm:
        fault, allowed = "is a through crack, which has failed", f"below {hot_spot.thickness_mm:g}"
        raise InputError.of(f"{field}.depth_mm", fault, past.depth_mm, allowed)
    sizing = past.sizing_std_mm or (SIZING_STD_MM if past.outcome == "measured" else None)
    return past.model_copy(update={"ndt": ndt if past.ndt is None else past.ndt, "sizing_std_mm": sizing})


def _distinct(history: Sequence[PastInspection], ages: Sequence[int]) -> list[int]:
    """The places of the inspections, in order. One that is entered twice would put off the next, so it counts once."""
    results = [(past.ndt, past.outcome, past.depth_mm) for past in history]
    dated = {(past.year, result) for past, result in zip(history, results, strict=True) if past.date}
    undated_ages = {age for past, age in zip(history, ages, strict=True) if not past.date}

    def moment(place: int) -> tuple[int, str, int]:
        return ages[place], "" if ages[place] in undated_ages else str(history[place].date), place

    last_entry = {
        (ages[place], results[place]): place
        for place in sorted(range(len(history)), key=moment)
        if history[place].date or (history[place].year, results[place]) not in dated
    }
    return sorted(last_entry.values(), key=moment)


def _notices(hot_spot: HotSpot, history: Sequence[PastInspection], counted: int) -> Iterator[Notice]:
    if counted < len(history):
        message = "Inspections by one method with one result in the same year of service are counted once."
        yield info("inspection_repeated", message, field="history")
    if hot_spot.commissioned_date is None and any(past.date for past in history):
        message = (
            "Without commissioned_date only the year of an inspection's date counts, so it may be credited up to a "
            "year later in the life than it was made."
        )
        yield caution("dates_by_year", message, field="commissioned_date")
    if hot_spot.commissioned_date and any(past.year in CALENDAR and not past.date for past in history):
        message = "An inspection with a calendar year and no date is taken on 1 January, which errs on the safe side."
        yield info("date_assumed", message, field="history")


def read_timeline(hot_spot: HotSpot, ndt: str, filled: dict[str, Any], notices: list[Notice]) -> Timeline:
    """Also puts the history, with its defaults, into the request's echo."""
    history = [_filled_in(past, hot_spot, ndt, f"history[{i}]") for i, past in enumerate(hot_spot.history or ())]
    ages = [age_at(past, hot_spot, f"history[{i}]") for i, past in enumerate(history)]
    current = max(ages, default=0)
    if hot_spot.current_year is not None:
        current = _in_service(hot_spot.current_year, hot_spot, "current_year")
    for place, (past, age) in enumerate(zip(history, ages, strict=True)):
        is_later_in_calendar = (hot_spot.current_year or 0) in CALENDAR and past.year > (hot_spot.current_year or 0)
        if age > current or is_later_in_calendar:
            allowed = "inspections already done"
            raise InputError.of(f"history[{place}].year", "is after current_year", past.year, allowed)
    filled["history"] = [past.model_dump(exclude_none=True) for past in history] or None
    places = _distinct(history, ages)
    notices += _notices(hot_spot, history, len(places))
    return Timeline(current, [(place, history[place].model_copy(update={"year": ages[place]})) for place in places])


def without_current_year(
    commissioned_year: int | None, planned_years: Sequence[int], *, in_service: bool
) -> list[Notice]:
    """What to say of a plan for a real structure that was not told what year it is."""
    if commissioned_year is not None and planned_years and commissioned_year + planned_years[0] < calendar.this_year():
        message = (
            f"The inspection planned for {year_name(planned_years[0], commissioned_year)} is already in the past. "
            "Give current_year, and the history, to plan from now and to see whether it is overdue."
        )
        return [caution("years_past", message, field="current_year")]
    if commissioned_year is None and not in_service:
        return []
    start = "the last inspection" if in_service else "commissioning"
    message = f"Without current_year the plan starts from {start}, and cannot tell whether an inspection is overdue."
    return [info("current_year_not_given", message, field="current_year")]


def overdue_message(threshold: float, passed: int, last_seen: int, commissioned_year: int | None) -> str:
    """`passed` is the first year over the threshold, and `last_seen` that of the last inspection, or 0."""
    since = f"the threshold of {threshold:.3g} has been passed since {year_name(passed, commissioned_year)}"
    due = year_name(passed - 1, commissioned_year)
    if passed == 1:
        return f"Overdue: {since}."
    if passed - 1 == last_seen:
        return f"Overdue: {since}, in spite of the inspection in {due}."
    return f"Overdue: an inspection was due in {due}{' of service' * (commissioned_year is None)}, and {since}."
