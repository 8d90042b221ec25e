"""A hot spot's past, put in years of service and checked."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from genrbi._core.calendar import CALENDAR, decimal_year, whole_years_between, year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi.inspection.evidence import Entry, RenewalPeriod, welds_of
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION, Dated, PastInspection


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


class Timeline(NamedTuple):
    """`periods` are the evidence, and `history` is the request's own with its defaults filled in.

    Unless `knows_current_year`, the current year is that of the last inspection.
    """

    current_year: int
    knows_current_year: bool
    periods: list[RenewalPeriod]
    history: list[PastInspection]
    notices: list[Notice]


def year_of_service(year: int, dates: ServiceDates, field: str) -> int:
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


def age_at(past: Dated, dates: ServiceDates, field: str) -> int:
    """The whole years of service at an inspection. Rounding down takes it as earlier than it was: the safe side."""
    commissioned = dates.commissioned_date
    if commissioned is None or past.year not in CALENDAR:
        return year_of_service(past.year, dates, f"{field}.year")
    if (past.date or f"{past.year}-12-31") < commissioned:
        raise InputError.of(f"{field}.date", "is before commissioning", past.date or past.year, f"from {commissioned}")
    age = max(whole_years_between(commissioned, past.date or f"{past.year}-01-01"), 0)
    return year_of_service(age, dates, f"{field}.year")


def exact_age_at(past: Dated, dates: ServiceDates) -> float:
    """The years of service at an inspection, with their fraction where its date or calendar year gives one."""
    if past.year not in CALENDAR or dates.commissioned_year is None:
        return past.year
    return decimal_year(past.year, past.date) - decimal_year(dates.commissioned_year, dates.commissioned_date)


def when_of(past: Dated, dates: ServiceDates) -> str:
    """An entry's time as a message gives it: its own date or year, and not the year of service that it counts in."""
    if past.date:
        return f"on {past.date}"
    return f"in {past.year if past.year in CALENDAR else year_name(past.year, dates.commissioned_year)}"


def in_order(history: Sequence[Dated], ages: Sequence[int]) -> list[int]:
    """The places of the entries in order of time. In a year where one has no date, they stay as they are listed."""
    undated_ages = {age for past, age in zip(history, ages, strict=True) if not past.date}

    def moment(place: int) -> tuple[int, str]:
        return ages[place], "" if ages[place] in undated_ages else str(history[place].date)

    return sorted(range(len(history)), key=moment)


def date_notices(dates: ServiceDates, history: Sequence[Dated]) -> Iterator[Notice]:
    if dates.commissioned_date is None and any(past.date for past in history):
        message = (
            "Without the date of commissioning, only the year of an inspection's date counts, so it may be credited "
            "up to a year later in the life than it was made."
        )
        yield caution("dates_by_year", message, field="commissioned_date")
    if dates.commissioned_date and any(past.year in CALENDAR and not past.date for past in history):
        message = "An inspection with a calendar year and no date is taken on 1 January, which errs on the safe side."
        yield info("date_assumed", message, field="history")


def current_year_of(dates: ServiceDates, history: Sequence[Dated], ages: Sequence[int]) -> int:
    if dates.current_year is None:
        return max(ages, default=0)
    current = year_of_service(dates.current_year, dates, "current_year")
    for place, (past, age) in enumerate(zip(history, ages, strict=True)):
        is_later_in_calendar = dates.current_year in CALENDAR and past.year > dates.current_year
        if age > current or is_later_in_calendar:
            allowed = "inspections already done"
            raise InputError.of(f"history[{place}].year", "is after current_year", past.year, allowed)
    return current


def _filled_in(past: PastInspection, ndt: str, field: str) -> PastInspection:
    """A sizing error is not filled in: one that is given says more than our default does."""
    if past.outcome in ("dry", "flooded"):
        return past.model_copy(update={"ndt": FLOODED_MEMBER_DETECTION})
    method = ndt if past.ndt is None else past.ndt
    if method != FLOODED_MEMBER_DETECTION or past.is_repair or past.is_through:
        return past.model_copy(update={"ndt": method})
    if past.outcome != "no_indication":
        fault = "must name the method that found the crack, since flooded member detection sees only a through one"
        raise InputError.of(f"{field}.ndt", fault, method, "another method; or the outcome flooded")
    return past.model_copy(update={"ndt": method, "outcome": "dry"})


def _ages(history: Sequence[PastInspection], dates: ServiceDates) -> list[int]:
    """A crack with only a calendar year is no earlier than a repair of that year which is listed before it."""
    ages = [age_at(past, dates, f"history[{i}]") for i, past in enumerate(history)]
    repaired_at: dict[int, int] = {}
    for place, past in enumerate(history):
        if past.is_repair:
            repaired_at[past.year] = max(ages[place], repaired_at.get(past.year, 0))
        elif not past.date and past.outcome not in ("no_indication", "dry"):
            ages[place] = max(ages[place], repaired_at.get(past.year, 0))
    return ages


def _distinct(history: Sequence[PastInspection], ages: Sequence[int]) -> list[int]:
    """The places of the inspections, in order. One that is entered twice would put off the next, so it counts once."""
    results = [(past.ndt, past.outcome, past.depth_mm, past.length_mm, past.cause_removed) for past in history]
    dated = {(past.year, result) for past, result in zip(history, results, strict=True) if past.date}
    ordered = in_order(history, ages)
    last_entry = {
        (ages[place], results[place]): place
        for place in ordered
        if history[place].date or (history[place].year, results[place]) not in dated
    }
    kept = set(last_entry.values())
    return [place for place in ordered if place in kept]


def _notices(history: Sequence[PastInspection], counted: int, welds: Sequence[RenewalPeriod]) -> Iterator[Notice]:
    cracks = [crack for weld in welds for crack in weld.cracks]
    if counted < len(history):
        message = "Inspections by one method with one result in the same year of service are counted once."
        yield info("inspection_repeated", message, field="history")
    if len({(past.year, past.depth_mm) for past in history if past.depth_mm}) > sum(bool(c.depth) for c in cracks):
        message = "A crack has several depths in one year of service. The greatest is used, and the others are not."
        yield info("worst_reading_used", message, field="history")
    if any(crack.depth and crack.length and not crack.is_long_for_its_depth for crack in cracks):
        message = (
            "A crack has both a depth and a length. Its shape is within the model's, so it is planned on its depth."
        )
        yield info("length_not_used", message, field="history")


def read_timeline(
    stated: Sequence[PastInspection], dates: ServiceDates, ndt: str, critical_depth_mm: float
) -> Timeline:
    """`ndt` is the method of any inspection that names none."""
    history = [_filled_in(past, ndt, f"history[{i}]") for i, past in enumerate(stated)]
    ages = _ages(history, dates)
    entries = [Entry(ages[i], i, when_of(history[i], dates), history[i]) for i in _distinct(history, ages)]
    welds = welds_of(entries, critical_depth_mm)
    return Timeline(
        current_year=current_year_of(dates, history, ages),
        knows_current_year=dates.current_year is not None,
        periods=welds,
        history=history,
        notices=[*_notices(history, len(entries), welds), *date_notices(dates, history)],
    )
