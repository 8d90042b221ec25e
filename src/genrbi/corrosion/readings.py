"""A plate's history as evidence: put in years of service, checked, and cut wherever the plate got a new coating."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi.corrosion.request import CorrodingPlate, ThicknessReading
from genrbi.inspection.evidence import Observation, RenewalPeriod
from genrbi.inspection.timeline import Timeline, age_at, current_year_of, date_notices, exact_age_at, in_order, when_of

GAUGING = "gauging"
BEYOND_ERROR = 3.0
_OVER_NOMINAL = 0.15  # The share of its thickness by which a plate may have been delivered thick.
_USUAL_THICKNESS_MM = 10.0
_ANOTHER_UNIT = 2.0
_ONE_SURVEY_YEARS = 0.2  # Readings closer than this may be of different spots.


class Gauged(NamedTuple):
    """The loss that was read in a year of service. `place` is its index in the request's history.

    `rise_mm` is how much of the loss came since an earlier survey in the same year, which was made `rise_since`.
    """

    year: int
    loss_mm: float
    place: int = 0
    when: str = ""
    exact_age: float | None = None
    rise_mm: float = 0.0
    rise_since: str = ""


class CoatingPeriod(NamedTuple):
    """A plate under one coating, from the year in which it was put in or recoated.

    Its readings are of the loss since then, beside the `earlier_loss_mm` of a plate that `is_recoated`. With
    `has_paused`, a recoating within it could not be credited, so its readings understate the rate.
    """

    origin: int
    readings: list[Gauged]
    is_recoated: bool = False
    earlier_loss_mm: float = 0.0
    has_paused: bool = False
    cause_removed: bool = False
    exact_origin: float | None = None

    @property
    def worst_loss_mm(self) -> float:
        """Since the plate was put in."""
        return self.earlier_loss_mm + max([0.0, *(reading.loss_mm for reading in self.readings)])


class History(NamedTuple):
    """The last of the `periods` is the present one. `worst` is the greatest loss read on the plate that is there."""

    timeline: Timeline | None
    periods: list[CoatingPeriod]
    worst: Gauged | None
    notices: list[Notice]


class _Plate(NamedTuple):
    """One piece of steel, with the entries that it has had."""

    origin: int
    readings: list[Gauged]
    recoatings: list[tuple[int, ThicknessReading]]
    cause_removed: bool = False
    exact_origin: float = 0.0


def _as_built(entry: ThicknessReading, request: CorrodingPlate, field: str, notices: list[Notice]) -> float | None:
    """Of the entry's thickness as built and the plate's own, the greater: it gives the greater loss."""
    if entry.original_mm is None or request.thickness_mm is None:
        return entry.original_mm or request.thickness_mm
    thinner, thicker = sorted((entry.original_mm, request.thickness_mm))
    if thicker > _ANOTHER_UNIT * thinner:
        fault = f"contradicts the plate's thickness of {request.thickness_mm:g} mm, and may be in another unit"
        allowed = "mm; in a log, give the unit in the header, such as (in), or in a Units column"
        raise InputError.of(f"{field}.original_mm", fault, entry.original_mm, allowed)
    if thicker - thinner > BEYOND_ERROR * request.gauge_std_mm:
        message = (
            f"A reading gives the thickness as built as {entry.original_mm:g} mm, but the plate's is "
            f"{request.thickness_mm:g} mm. The loss is taken from the greater. Correct whichever is wrong."
        )
        notices.append(danger("thickness_disagrees", message, field="thickness_mm"))
    return thicker


def _loss(entry: ThicknessReading, request: CorrodingPlate, field: str, notices: list[Notice]) -> float | None:
    original = _as_built(entry, request, field, notices)
    loss = entry.loss_mm
    if entry.remaining_mm is not None:
        if original is None:
            raise InputError.of(f"{field}.original_mm", "is required with remaining_mm", allowed="or thickness_mm")
        if loss is not None and abs((entry.original_mm or original) - entry.remaining_mm - loss) > request.gauge_std_mm:
            raise InputError.of(
                f"{field}.loss_mm", "is not the original less the remaining thickness", loss, "one of them"
            )
        loss = original - entry.remaining_mm
    name = f"{field}.{'loss_mm' if entry.remaining_mm is None else 'remaining_mm'}"
    margin = max(BEYOND_ERROR * request.gauge_std_mm, _OVER_NOMINAL * (original or _USUAL_THICKNESS_MM))
    if loss is not None and loss < -margin:
        allowed = f"up to {margin:g} mm thicker; give the thickness as built, or a larger gauge_std_mm"
        raise InputError.of(name, "makes the plate thicker than it was built", -loss, allowed)
    if loss is not None and original is not None and loss > original:
        raise InputError.of(name, "is more than the thickness", loss, f"up to {original:g}")
    return loss


def _plates(request: CorrodingPlate, ages: Sequence[int], notices: list[Notice]) -> list[_Plate]:
    """A reading on a renewal's entry, or after it in that year, is the new plate's if it shows next to no loss."""
    entries = request.history or ()
    as_new_mm = min(BEYOND_ERROR * request.gauge_std_mm, request.renewal_limit_mm / 2)
    plates = [_Plate(0, [], [])]
    renewed_on = None
    for place in in_order(entries, ages):
        entry = entries[place]
        year = ages[place]
        exact_age = exact_age_at(entry, request)
        if entry.renewed:
            if len(plates) == 1 or plates[-1].origin < year:
                plates.append(_Plate(year, [], [], exact_origin=exact_age))
            plates[-2] = plates[-2]._replace(cause_removed=plates[-2].cause_removed or bool(entry.cause_removed))
            renewed_on = entry.date
        elif entry.recoated:
            plates[-1].recoatings.append((year, entry))
        if (loss := _loss(entry, request, f"history[{place}]", notices)) is not None:
            is_dated_later = bool(entry.date and renewed_on and entry.date > renewed_on)
            may_be_either = len(plates) > 1 and plates[-1].origin == year and not is_dated_later
            plate = plates[-2] if may_be_either and loss > as_new_mm else plates[-1]
            plate.readings.append(Gauged(year, loss, place, when_of(entry, request), exact_age))
    return plates


def _worst_with_its_rise(of_year: Sequence[Gauged]) -> Gauged:
    worst = max(of_year)
    survey_began = (worst.exact_age or 0) - _ONE_SURVEY_YEARS
    earlier = [reading for reading in of_year if reading.exact_age is not None and reading.exact_age < survey_began]
    if not earlier:
        return worst
    return worst._replace(rise_mm=worst.loss_mm - max(earlier).loss_mm, rise_since=max(earlier).when)


def _worst_of_each_year(readings: Sequence[Gauged], notices: list[Notice]) -> list[Gauged]:
    worst = [
        _worst_with_its_rise(list(of_year)) for _, of_year in itertools.groupby(readings, lambda reading: reading.year)
    ]
    if len(worst) < len(readings):
        message = "Several readings are from one year of service. The model uses only the greatest loss."
        notices.append(caution("worst_reading_used", message, field="history"))
    return worst


def _check_growth(readings: Sequence[Gauged], request: CorrodingPlate) -> None:
    margin = BEYOND_ERROR * math.sqrt(2) * request.gauge_std_mm
    for count, latest in enumerate(readings[1:], 1):
        worst = max(readings[:count], key=lambda each: each.loss_mm)
        if latest.loss_mm < worst.loss_mm - margin:
            fault = f"has grown back from a loss of {worst.loss_mm:g} mm {worst.when}, by more than the gauge's error"
            allowed = f"a loss of {worst.loss_mm - margin:.2f} mm or more; or a renewal between them"
            raise InputError.of(f"history[{latest.place}]", fault, latest.loss_mm, allowed)


def _from_as_built(readings: list[Gauged], request: CorrodingPlate, notices: list[Notice]) -> list[Gauged]:
    """A plate that was delivered thick would hide its rate, so its losses count from its thickest reading."""
    thickest = min(readings, key=lambda reading: reading.loss_mm, default=None)
    if thickest is None or -thickest.loss_mm <= request.gauge_std_mm + 1e-9:
        return readings
    excess = -thickest.loss_mm
    message = (
        f"The reading {thickest.when} is {excess:.3g} mm above the nominal thickness, so the plate is taken to have "
        "been built that much thicker, and its losses count from there. If the extra steel may be lost too, give that "
        "thickness and raise the allowance."
    )
    notices.append(caution("above_nominal", message, field="thickness_mm"))
    return [reading._replace(loss_mm=reading.loss_mm + excess) for reading in readings]


def _periods(plate: _Plate, request: CorrodingPlate, notices: list[Notice]) -> Iterator[CoatingPeriod]:
    """A recoating starts a new period where a reading of its year says how much steel it protects."""
    period = CoatingPeriod(plate.origin, plate.readings, exact_origin=plate.exact_origin)
    greatest_mm = min(request.renewal_limit_mm, request.allowance_mm - 2 * request.gauge_std_mm)
    for year, entry in plate.recoatings:
        if year == period.origin:
            continue
        before = [reading for reading in period.readings if reading.year <= year]
        ended = period._replace(readings=before, cause_removed=bool(entry.cause_removed))
        if not request.coating_life_years:
            reason = "coating_life_years is 0"
        elif not before or before[-1].year < year:
            reason = "no thickness was read in that year"
        elif ended.worst_loss_mm >= greatest_mm:
            reason = "too little of the allowance was left"
        else:
            yield ended
            lost = ended.worst_loss_mm - period.earlier_loss_mm
            after = [each._replace(loss_mm=each.loss_mm - lost) for each in period.readings[len(before) :]]
            period = CoatingPeriod(
                year, after, is_recoated=True, earlier_loss_mm=ended.worst_loss_mm, exact_origin=before[-1].exact_age
            )
            continue
        message = f"The recoating {when_of(entry, request)} gets no credit, because {reason}."
        notices.append(caution("no_credit", message, field="history"))
        period = period._replace(has_paused=period.has_paused or len(before) < len(period.readings))
    yield period._replace(cause_removed=plate.cause_removed)


def read_history(request: CorrodingPlate) -> History:
    entries = request.history or ()
    if not entries and request.current_year is None:
        return History(None, [CoatingPeriod(0, [])], None, [])
    ages = [age_at(entry, request, f"history[{place}]") for place, entry in enumerate(entries)]
    current_year = current_year_of(request, entries, ages)
    notices = list(date_notices(request, entries))
    periods: list[CoatingPeriod] = []
    readings: list[Gauged] = []
    for plate in _plates(request, ages, notices):
        readings = _worst_of_each_year(plate.readings, notices)
        _check_growth(readings, request)
        readings = _from_as_built(readings, request, notices)
        periods += _periods(plate._replace(readings=readings), request, notices)
    seen = [Observation(each.year, "clean", GAUGING, each.when, each.place) for each in periods[-1].readings]
    timeline = Timeline(
        current_year, request.current_year is not None, [RenewalPeriod(periods[-1].origin, seen)], [], []
    )
    worst = max(readings, key=lambda reading: reading.loss_mm, default=None)
    return History(timeline, periods, worst, list(dict.fromkeys(notices)))
