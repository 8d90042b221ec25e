"""The backstop for a plate. The model's rate is constant, so readings make it sure of itself; a real rate can rise.

Take the greatest rate that the readings show, and gauge again within half the time in which it uses up the allowance.
"""

import math
from typing import NamedTuple

from genrbi.corrosion.readings import CoatingPeriod, Gauged
from genrbi.planning.limits import Limit

_SHORTEST_SPAN_YEARS = 3


class Span(NamedTuple):
    """The loss between two readings, and its standard error.

    The error would swamp the rate over a span that `is_short`, so only its loss beyond that error counts.
    """

    years: float
    loss_mm: float
    error_mm: float
    since: str
    is_short: bool

    def rate(self, standard_errors: float = 1.0) -> float:
        margin_mm = -self.error_mm if self.is_short else standard_errors * self.error_mm
        return (self.loss_mm + margin_mm) / self.years


def _years_between(start: Gauged, end: Gauged) -> float:
    """Whole years of service, or fewer by the dates; at least one."""
    years = end.year - start.year
    if start.exact_age is None or end.exact_age is None:
        return years
    return max(min(years, round(end.exact_age - start.exact_age, 1)), 1)


def steepest_span(period: CoatingPeriod, gauge_std_mm: float) -> Span | None:
    """From any earlier reading, or from new, to the last one."""
    if not period.readings or period.readings[-1].year == period.origin:
        return None
    *earlier, last = period.readings
    of_two_readings = math.sqrt(2) * gauge_std_mm
    has_a_long_span = last.year - period.origin >= _SHORTEST_SPAN_YEARS
    at_origin = Gauged(period.origin, 0.0, exact_age=period.exact_origin)

    def span_from(start: Gauged, error_mm: float, since: str) -> Span:
        is_short = has_a_long_span and last.year - start.year < _SHORTEST_SPAN_YEARS
        return Span(_years_between(start, last), last.loss_mm - start.loss_mm, error_mm, since, is_short)

    spans = [span_from(start, of_two_readings, f"the reading {start.when}") for start in earlier]
    if period.is_recoated:
        spans.append(span_from(at_origin, of_two_readings, "its recoating"))
    else:
        spans.append(span_from(at_origin, gauge_std_mm, "it was new"))
    return max(spans, key=Span.rate)


def half_remaining_life(period: CoatingPeriod, span: Span, left_mm: float) -> Limit:
    last = period.readings[-1]
    life = left_mm / span.rate()
    years = max(int(life / 2), 1)
    with_or_less, sign = ("Less", "-") if span.is_short else ("With", "+")
    working = (
        f"By the reading {last.when} the plate had lost {span.loss_mm:.2f} mm in {span.years:g} "
        f"year{'s' * (span.years != 1)}, since {span.since}. {with_or_less} one standard error that is "
        f"({span.loss_mm:.2f} {sign} {span.error_mm:.2f}) / {span.years:g} = {span.rate():.3g} mm a year, which uses "
        f"up the remaining {left_mm:.2f} mm in {life:.1f} years. It is gauged within half that time: in whole years"
        f"{' and at least one' * (life < 2)}, {years}."
    )
    return Limit(last.year, years, repeats=False, working=working)
