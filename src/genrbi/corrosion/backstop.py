"""The backstop for a plate. The model's rate is constant, so readings make it sure of itself; a real rate can rise.

Take the greatest rate that the readings show, and gauge again within half the time in which it uses up the allowance.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from genrbi.corrosion.readings import CoatingPeriod, Gauged
from genrbi.planning.terms.limits import LongestWait

_SHORTEST_SPAN_YEARS = 3


class Span(NamedTuple):
    """The loss between two readings, and its standard error.

    `rate` adds that error to the loss, or with `less_error` subtracts it. `counted_years` is what it divides by.
    """

    years: float
    loss_mm: float
    error_mm: float
    since: str
    counted_years: float
    less_error: bool = False

    def rate(self, standard_errors: float = 1.0) -> float:
        margin_mm = -self.error_mm if self.less_error else standard_errors * self.error_mm
        return (self.loss_mm + margin_mm) / self.counted_years


def _years_between(start: Gauged, end: Gauged) -> float:
    """Whole years of service, or fewer by the dates; at least one."""
    years: float = end.year - start.year
    if start.exact_age is not None and end.exact_age is not None:
        years = min(years, round(end.exact_age - start.exact_age, 1))
    return max(years, 1)


def _spans(period: CoatingPeriod, gauge_std_mm: float) -> Iterator[Span]:
    """From each earlier reading, and from new, to the last one."""
    *earlier, last = period.readings
    of_two_readings = math.sqrt(2) * gauge_std_mm
    at_origin = Gauged(period.origin, 0.0, exact_age=period.exact_origin)
    if last.rise_since:
        earlier.append(Gauged(last.year, last.loss_mm - last.rise_mm, when=last.rise_since))
    starts = [(start, of_two_readings, f"the reading {start.when}") for start in earlier]
    if period.is_recoated:
        starts.append((at_origin, of_two_readings, "its recoating"))
    else:
        starts.append((at_origin, gauge_std_mm, "it was new"))

    has_a_long_span = last.year - period.origin >= _SHORTEST_SPAN_YEARS
    for start, error_mm, since in starts:
        years = _years_between(start, last)
        span = Span(years, last.loss_mm - start.loss_mm, error_mm, since, counted_years=years)
        if has_a_long_span and last.year - start.year < _SHORTEST_SPAN_YEARS:
            # Over so short a time the error would swamp the rate.
            yield span._replace(counted_years=_SHORTEST_SPAN_YEARS)
            yield span._replace(less_error=True)
        else:
            yield span


def steepest_span(period: CoatingPeriod, gauge_std_mm: float) -> Span | None:
    if not period.readings or period.readings[-1].year == period.origin:
        return None
    return max(_spans(period, gauge_std_mm), key=Span.rate)


def half_remaining_life(period: CoatingPeriod, span: Span, left_mm: float) -> LongestWait:
    last = period.readings[-1]
    life = left_mm / span.rate()
    years = max(int(life / 2), 1)
    how, sign = ("Less one standard error", "-") if span.less_error else ("With one standard error", "+")
    if span.counted_years > span.years:
        how += f", and over at least {span.counted_years} years,"
    working = (
        f"By the reading {last.when} the plate had lost {span.loss_mm:.2f} mm in {span.years:g} "
        f"year{'s' * (span.years != 1)}, since {span.since}. {how} that is "
        f"({span.loss_mm:.2f} {sign} {span.error_mm:.2f}) / {span.counted_years:g} = {span.rate():.3g} mm a year, "
        f"which uses up the remaining {left_mm:.2f} mm in {math.floor(10 * life) / 10:.1f} years. It is gauged within "
        f"half that time: in whole years{' and at least one' * (life < 2)}, {years}. The plan's remaining life and "
        "renewal year are the model's, and do not allow for this rate."
    )
    return LongestWait(last.year, years, repeats=False, working=working)
