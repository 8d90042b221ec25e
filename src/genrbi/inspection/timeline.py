"""A hot spot's past, put in years of service and checked."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from genrbi._core.calendar import CALENDAR, whole_years_between
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION, PastInspection


class ServiceDates(Protocol):
    """The fields of a request that place its history in time."""

    @property
    def service_life_years(self) -> int: ...
    @property
    def commissioned_year(self) -> int | None: ...
    @property
    def commissioned_date(self) -> str | None: ...
    @property
    def current_year(self) -> int | None: ...


class Finding(NamedTuple):
    """A past inspection in its `year` of service. `place` is its index in the request's history."""

    year: int
    place: int
    inspection: PastInspection


class Timeline(NamedTuple):
    """`findings` are in order of time, and `history` is the request's own with its defaults filled in.

    Unless `knows_current_year`, the current year is that of the last inspection.
    """

    current_year: int
    knows_current_year: bool
    findings: list[Finding]
    history: list[PastInspection]
    notices: list[Notice]


def _year_of_service(year: int, dates: ServiceDates, field: str) -> int:
    start = dates.commissioned_year
    age = year
    if year in CALENDAR:
        if start is None:
            raise InputError.of(field, "is a calendar year, so commissioned_year is required", year)
        if year < start:
            raise InputError.of(field, "is before commissioning", year, f"{start} or later")
        age = year - start
    if age >= dates.service_life_years:
        last = dates.service_life_years - 1
        allowed = f"0 to {last} years of service; for a life extension, give a longer service_life_years"
        raise InputError.of(field, "is not within the service life", year, allowed)
    return age


def age_at(past: PastInspection, dates: ServiceDates, field: str) -> int:
    """The whole years of service at an inspection. Rounding down takes it as earlier than it was: the safe side."""
    commissioned = dates.commissioned_date
    if commissioned is None or past.year not in CALENDAR:
        return _year_of_service(past.year, dates, f"{field}.year")
    if (past.date or f"{past.year}-12-31") < commissioned:
        raise InputError.of(f"{field}.date", "is before commissioning", past.date or past.year, f"from {commissioned}")
    age = max(whole_years_between(commissioned, past.date or f"{past.year}-01-01"), 0)
    return _year_of_service(age, dates, f"{field}.year")


def _filled_in(past: PastInspection, ndt: str, critical_depth_mm: float, field: str) -> PastInspection:
    """A sizing error is not filled in: one that is given says more than our default does."""
    if past.outcome in ("measured", "indication") and (past.depth_mm or 0) >= critical_depth_mm:
        allowed = f"below {critical_depth_mm:g}; or the outcome through"
        raise InputError.of(f"{field}.depth_mm", "is a through crack, which has failed", past.depth_mm, allowed)
    if past.outcome in ("dry", "flooded"):
        return past.model_copy(update={"ndt": FLOODED_MEMBER_DETECTION})
    method = ndt if past.ndt is None else past.ndt
    if method != FLOODED_MEMBER_DETECTION or past.is_repair or past.is_through:
        return past.model_copy(update={"ndt": method})
    if past.outcome != "no_indication":
        fault = "must name the method that found the crack, since flooded member detection sees only a through one"
        raise InputError.of(f"{field}.ndt", fault, method, "another method; or the outcome flooded")
    return past.model_copy(update={"ndt": method, "outcome": "dry"})


def _distinct(history: Sequence[PastInspection], ages: Sequence[int]) -> list[int]:
    """The places of the inspections, in order. One that is entered twice would put off the next, so it counts once."""
    results = [(past.ndt, past.outcome, past.depth_mm, past.length_mm) for past in history]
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


def _notices(dates: ServiceDates, history: Sequence[PastInspection], counted: int) -> Iterator[Notice]:
    if counted < len(history):
        message = "Inspections by one method with one result in the same year of service are counted once."
        yield info("inspection_repeated", message, field="history")
    if any(past.depth_mm and past.length_mm for past in history):
        message = "A crack has both a depth and a length. Its depth is used, and its length is not."
        yield info("length_not_used", message, field="history")
    if dates.commissioned_date is None and any(past.date for past in history):
        message = (
            "Without commissioned_date only the year of an inspection's date counts, so it may be credited up to a "
            "year later in the life than it was made."
        )
        yield caution("dates_by_year", message, field="commissioned_date")
    if dates.commissioned_date and any(past.year in CALENDAR and not past.date for past in history):
        message = "An inspection with a calendar year and no date is taken on 1 January, which errs on the safe side."
        yield info("date_assumed", message, field="history")


def _current_year(dates: ServiceDates, history: Sequence[PastInspection], ages: Sequence[int]) -> int:
    if dates.current_year is None:
        return max(ages, default=0)
    current = _year_of_service(dates.current_year, dates, "current_year")
    for place, (past, age) in enumerate(zip(history, ages, strict=True)):
        is_later_in_calendar = dates.current_year in CALENDAR and past.year > dates.current_year
        if age > current or is_later_in_calendar:
            allowed = "inspections already done"
            raise InputError.of(f"history[{place}].year", "is after current_year", past.year, allowed)
    return current


def read_timeline(
    stated: Sequence[PastInspection], dates: ServiceDates, ndt: str, critical_depth_mm: float
) -> Timeline:
    """`ndt` is the method of any inspection that names none."""
    history = [_filled_in(past, ndt, critical_depth_mm, f"history[{i}]") for i, past in enumerate(stated)]
    ages = [age_at(past, dates, f"history[{i}]") for i, past in enumerate(history)]
    findings = [Finding(ages[place], place, history[place]) for place in _distinct(history, ages)]
    return Timeline(
        current_year=_current_year(dates, history, ages),
        knows_current_year=dates.current_year is not None,
        findings=findings,
        history=history,
        notices=list(_notices(dates, history, len(findings))),
    )
