"""A hot spot's past, put in years of service and checked."""

from dataclasses import dataclass
from typing import Any

from genrbi._errors import InputError
from genrbi.database.request import CALENDAR, HotSpot
from genrbi.planning.history import SIZING_STD_MM, PastInspection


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


def read_timeline(hot_spot: HotSpot, ndt: str, filled: dict[str, Any]) -> Timeline:
    """Also puts the history and the current year, with their defaults, into the request's echo."""
    stated, inspections = [], {}
    for index, past in enumerate(hot_spot.history or ()):
        field = f"history[{index}]"
        if past.outcome == "measured" and (past.depth_mm or 0) >= hot_spot.thickness_mm:
            fault, allowed = "is a through crack, which has failed", f"below {hot_spot.thickness_mm:g}"
            raise InputError.of(f"{field}.depth_mm", fault, past.depth_mm, allowed)
        sizing = past.sizing_std_mm or (SIZING_STD_MM if past.outcome == "measured" else None)
        whole = past.model_copy(update={"ndt": ndt if past.ndt is None else past.ndt, "sizing_std_mm": sizing})
        stated.append(whole.model_dump(exclude_none=True))
        # The same entry twice is one inspection: counted twice, it would put off the next.
        inspections[whole.model_copy(update={"year": _in_service(past.year, hot_spot, f"{field}.year")})] = index
    last = max((past.year for past in inspections), default=0)
    current = last if hot_spot.current_year is None else _in_service(hot_spot.current_year, hot_spot, "current_year")
    for past, index in inspections.items():
        if past.year > current:
            given = stated[index]["year"]
            raise InputError.of(f"history[{index}].year", "is after current_year", given, "inspections already done")
    filled["history"] = stated or None
    filled["current_year"] = current if hot_spot.current_year is None else hot_spot.current_year
    return Timeline(current, sorted(((i, past) for past, i in inspections.items()), key=lambda e: (e[1].year, e[0])))
