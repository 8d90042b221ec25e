"""A plate's history, put in years of service, checked, and cut at each renewal."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi.corrosion.request import CorrodingPlate, ThicknessReading
from genrbi.inspection.findings import PastInspection
from genrbi.inspection.timeline import Timeline, age_at, read_timeline

GAUGING = "gauging"
_BEYOND_ERROR = 3.0


class Gauged(NamedTuple):
    """The loss that was read in a year of service. `place` is its index in the request's history."""

    year: int
    loss_mm: float
    place: int


class PlateLife(NamedTuple):
    """One plate, from the year in which it was put in. `renewal` is the entry that ended it."""

    origin: int
    readings: list[Gauged]
    renewed_in: int | None = None
    renewal: ThicknessReading | None = None


class History(NamedTuple):
    """The last of the `plates` is the one that is there now."""

    timeline: Timeline | None
    plates: list[PlateLife]
    notices: list[Notice]


def _loss(reading: ThicknessReading, request: CorrodingPlate, field: str) -> float | None:
    original = reading.original_mm or request.thickness_mm
    margin = _BEYOND_ERROR * request.gauge_std_mm
    loss = reading.loss_mm
    if reading.remaining_mm is not None:
        if original is None:
            raise InputError.of(f"{field}.original_mm", "is required with remaining_mm", allowed="or thickness_mm")
        if loss is not None and abs(original - reading.remaining_mm - loss) > request.gauge_std_mm:
            raise InputError.of(
                f"{field}.loss_mm", "is not the original less the remaining thickness", loss, "one of them"
            )
        loss = original - reading.remaining_mm
    name = f"{field}.{'loss_mm' if reading.remaining_mm is None else 'remaining_mm'}"
    if loss is not None and loss < -margin:
        allowed = f"up to {margin:g} mm thicker; give the thickness as built, or a larger gauge_std_mm"
        raise InputError.of(name, "makes the plate thicker than it was built", -loss, allowed)
    if loss is not None and original is not None and loss > original:
        raise InputError.of(name, "is more than the thickness", loss, f"up to {original:g}")
    return loss


def _check_growth(readings: list[Gauged], request: CorrodingPlate) -> None:
    *earlier, latest = readings
    worst = max(earlier, key=lambda each: each.loss_mm)
    margin = _BEYOND_ERROR * math.sqrt(2) * request.gauge_std_mm
    if latest.loss_mm < worst.loss_mm - margin:
        when = year_name(worst.year, request.commissioned_year)
        fault = f"has grown back from a loss of {worst.loss_mm:g} mm in {when}, by more than the gauge's error"
        allowed = f"a loss of {worst.loss_mm - margin:.2f} mm or more; or a renewal between them"
        raise InputError.of(f"history[{latest.place}]", fault, latest.loss_mm, allowed)


def _state_of(plate: PlateLife, request: CorrodingPlate) -> Iterator[Notice]:
    worst = max(plate.readings, key=lambda each: each.loss_mm, default=None)
    if worst is None or worst.loss_mm <= request.renewal_limit_mm:
        return
    read = f"A loss of {worst.loss_mm:g} mm was read in {year_name(worst.year, request.commissioned_year)}"
    if worst.loss_mm >= request.allowance_mm:
        yield danger("allowance_used_up", f"{read}, which is the whole allowance. Renew it now.", field="history")
    else:
        message = f"{read}, past the limit of {request.renewal_limit_mm:g} mm, and no renewal is on record."
        yield danger("renewal_due", message, field="history")


def read_history(request: CorrodingPlate) -> History:
    entries = request.history or ()
    if not entries and request.current_year is None:
        return History(None, [PlateLife(0, [])], [])
    visits = [
        PastInspection(year=each.year, date=each.date, outcome="repaired" if each.renewed else "no_indication")
        for each in entries
    ]
    ages = [age_at(visit, request, f"history[{place}]") for place, visit in enumerate(visits)]
    plates = [PlateLife(0, [])]
    is_repeated = False
    for place in sorted(range(len(entries)), key=lambda i: (ages[i], entries[i].date or "", bool(entries[i].renewed))):
        readings = plates[-1].readings
        if (loss := _loss(entries[place], request, f"history[{place}]")) is not None:
            readings.append(Gauged(ages[place], loss, place))
            if len(readings) > 1 and readings[-2].year == ages[place]:
                is_repeated = True
                readings[-2:] = [max(readings[-2:])]
        if entries[place].renewed:
            plates[-1] = plates[-1]._replace(renewed_in=ages[place], renewal=entries[place])
            plates.append(PlateLife(ages[place], []))
    for plate in plates:
        for count in range(2, len(plate.readings) + 1):
            _check_growth(plate.readings[:count], request)
    timeline = read_timeline(visits, request, GAUGING, math.inf)
    notices = [each for each in timeline.notices if each.code != "inspection_repeated"]
    if is_repeated:
        message = "Several readings are from one year of service. The greatest loss is used, and the others are not."
        notices.append(caution("worst_reading_used", message, field="history"))
    return History(timeline, plates, [*_state_of(plates[-1], request), *notices])
