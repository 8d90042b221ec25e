"""Which years to inspect in: the threshold rule on any engine, within a hot spot's scheduling limits."""

from genrbi._core.types import BoolArray, IntArray
from genrbi.planning.reliability.engines import Engine
from genrbi.planning.reliability.probabilities import first_year_over
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.limits import SchedulingLimits, no_year, years_of


def threshold_plan(engine: Engine, threshold: float, limits: SchedulingLimits | None = None) -> Branch:
    """Inspect as late as the threshold and the limits allow (Straub and Faber 2004). With no limits, in any year."""
    limits = limits or SchedulingLimits(engine.open_years, no_year(engine.open_years.size))
    return _holding(engine, threshold, limits.allowed, limits.forced, limits.due_years(engine.open_years))


def _holding(engine: Engine, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
    """A weak method may need more than one look to hold the threshold.

    Where the latest possible inspections are not enough, earlier ones are added, latest first. Where nothing is enough,
    every allowed year is inspected up to the last that is over the threshold, so no year is worse than it must be.
    """
    branch = engine.follow(threshold, allowed, forced, due)
    if branch.peak <= threshold:
        return branch
    best_possible = engine.follow(threshold, allowed, allowed | forced, due)
    last_beyond_help = max(years_of(best_possible.constrained_pf > threshold), default=0)
    forced = forced.copy()
    if last_beyond_help:
        forced[: last_beyond_help - 1] |= allowed[: last_beyond_help - 1]
        branch = engine.follow(threshold, allowed, forced, due)
    while years_later := first_year_over(branch.constrained_pf[last_beyond_help:], threshold):
        first_over = last_beyond_help + years_later
        unused = years_of((allowed & ~branch.inspected)[: first_over - 1])
        forced[unused[-1] - 1] = True
        branch = engine.follow(threshold, allowed, forced, due)
    return branch


def additional_years(engine: Engine, threshold: float, limits: SchedulingLimits) -> list[int] | None:
    """Years that would hold the threshold and the waits beside every allowed year; None if no years can."""
    available = limits.allowed | limits.forced
    in_any_year = limits._replace(allowed=engine.open_years)
    due = in_any_year.due_years(engine.open_years)
    branch = engine.follow(threshold, engine.open_years, available, due)
    if branch.peak > threshold:
        branch = threshold_plan(engine, threshold, in_any_year)
    return years_of(branch.inspected & ~available) if branch.peak <= threshold else None
