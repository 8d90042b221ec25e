"""Which years to inspect in: the threshold rule on any engine, within a hot spot's scheduling limits."""

from collections.abc import Callable

from genrbi._core.types import BoolArray
from genrbi.planning.reliability.engines import Engine
from genrbi.planning.reliability.probabilities import first_year_over
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.limits import SchedulingLimits, no_year, years_of


def threshold_plan(engine: Engine, threshold: float, limits: SchedulingLimits | None = None) -> Branch:
    """Inspect as late as the threshold and the limits allow (Straub and Faber 2004). With no limits, in any year."""
    limits = limits or SchedulingLimits(engine.open_years, no_year(engine.open_years.size))
    return within_waits(lambda each: _holding(engine, threshold, each.allowed, each.forced), limits)


def within_waits(plan: Callable[[SchedulingLimits], Branch], limits: SchedulingLimits) -> Branch:
    """Force inspections into a `plan` until no wait is too long, or no allowed year could shorten it."""
    branch = plan(limits)
    while limits.waits and (year := limits.year_to_add(branch.years)):
        limits = limits.forcing([year])
        branch = plan(limits)
    return branch


def _holding(engine: Engine, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
    """A weak method may need more than one look to hold the threshold.

    Where the latest possible inspections are not enough, earlier ones are added, latest first. Where nothing is enough,
    every allowed year is inspected up to the last that is over the threshold, so no year is worse than it must be.
    """
    branch = engine.follow(threshold, allowed, forced)
    if branch.peak <= threshold:
        return branch
    best_possible = engine.follow(threshold, allowed, allowed | forced)
    last_beyond_help = max(years_of(best_possible.constrained_pf > threshold), default=0)
    forced = forced.copy()
    if last_beyond_help:
        forced[: last_beyond_help - 1] |= allowed[: last_beyond_help - 1]
        branch = engine.follow(threshold, allowed, forced)
    while years_later := first_year_over(branch.constrained_pf[last_beyond_help:], threshold):
        first_over = last_beyond_help + years_later
        unused = years_of((allowed & ~branch.inspected)[: first_over - 1])
        forced[unused[-1] - 1] = True
        branch = engine.follow(threshold, allowed, forced)
    return branch


def additional_years(engine: Engine, threshold: float, limits: SchedulingLimits) -> list[int] | None:
    """Years that would hold the threshold and the waits beside every allowed year; None if no years can."""
    available = limits.allowed | limits.forced
    in_any_year = limits._replace(allowed=engine.open_years)
    with_them_all = in_any_year._replace(forced=available)
    branch = within_waits(lambda each: engine.follow(threshold, each.allowed, each.forced), with_them_all)
    if branch.peak > threshold:
        branch = threshold_plan(engine, threshold, in_any_year)
    return years_of(branch.inspected & ~available) if branch.peak <= threshold else None
