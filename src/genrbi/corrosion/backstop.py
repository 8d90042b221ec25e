"""The backstop for a plate. The model's rate is constant, so readings make it sure of itself; a real rate can rise.

Take the greatest rate that the readings show, and gauge again within half the time in which it uses up the allowance.
"""

import math
from typing import NamedTuple

from genrbi.corrosion.readings import CoatingPeriod, Gauged
from genrbi.planning.limits import Limit

_SHORTEST_SPAN_YEARS = 3


class Span(NamedTuple):
    """The loss between two readings, and its standard error."""

    years: int
    loss_mm: float
    error_mm: float
    since: str

    def rate(self, standard_errors: float = 1.0) -> float:
        return (self.loss_mm + standard_errors * self.error_mm) / self.years


def steepest_span(period: CoatingPeriod, gauge_std_mm: float) -> Span | None:
    """From any earlier reading, or from new, to the last one; over at least 3 years where there is such a span."""
    if not period.readings or period.readings[-1].year == period.origin:
        return None
    *earlier, last = period.readings
    of_two_readings = math.sqrt(2) * gauge_std_mm

    def span_from(start: Gauged, error_mm: float, since: str) -> Span:
        return Span(last.year - start.year, last.loss_mm - start.loss_mm, error_mm, since)

    spans = [span_from(start, of_two_readings, f"the reading {start.when}") for start in earlier]
    if period.is_recoated:
        spans.append(span_from(Gauged(period.origin, 0.0), of_two_readings, "its recoating"))
    else:
        spans.append(span_from(Gauged(period.origin, 0.0), gauge_std_mm, "it was new"))
    long_enough = [span for span in spans if span.years >= _SHORTEST_SPAN_YEARS]
    return max(long_enough or spans, key=Span.rate)


def half_remaining_life(period: CoatingPeriod, span: Span, left_mm: float) -> Limit:
    last = period.readings[-1]
    life = left_mm / span.rate()
    years = max(int(life / 2), 1)
    working = (
        f"By the reading {last.when} the plate had lost {span.loss_mm:.2f} mm in the {span.years} years since "
        f"{span.since}. With one standard error that is ({span.loss_mm:.2f} + {span.error_mm:.2f}) / {span.years} = "
        f"{span.rate():.3g} mm a year, which uses up the remaining {left_mm:.2f} mm in {life:.1f} years. It is gauged "
        f"within half that time: in whole years, {years}."
    )
    return Limit(last.year, years, repeats=False, working=working)
