"""Policies: which years to inspect in, on any engine."""

import math
from collections.abc import Sequence

import numpy as np

from genrbi._core.calendar import year_name
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.engine import Branch, Engine, no_year


def year_mask(years: Sequence[int], service_life_years: int) -> BoolArray:
    mask = np.zeros(service_life_years, bool)
    mask[[year - 1 for year in years]] = True
    return mask


def given_plan(engine: Engine, years: Sequence[int]) -> Branch:
    life = engine.open_years.size
    return engine.follow(math.inf, no_year(life), year_mask(years, life))


def threshold_plan(
    engine: Engine,
    threshold: float,
    allowed: BoolArray | None = None,
    commissioned_year: int | None = None,
    forced: BoolArray | None = None,
) -> tuple[Branch, str | None]:
    """Inspect as late as the threshold allows (Straub and Faber 2004). Returns the plan, and why it fails if it does.

    A weak method may need more than one look to hold the threshold. Where the latest possible inspections are not
    enough, earlier ones are added, latest first. Where nothing is enough, every usable year is inspected up to the
    last that is over the threshold, so no year is worse than it must be.
    """
    usable = engine.open_years if allowed is None else engine.open_years & allowed
    forced = no_year(usable.size) if forced is None else forced
    branch = engine.follow(threshold, usable, forced)
    if branch.meets(threshold):
        return branch, None
    beyond_help = np.flatnonzero(engine.follow(threshold, usable, usable | forced).limited > threshold)
    settled = int(beyond_help[-1]) + 1 if beyond_help.size else 0
    forced = forced.copy()
    if settled:
        forced[: settled - 1] |= usable[: settled - 1]
        branch = engine.follow(threshold, usable, forced)
    while (first_over := first_year_over(branch.limited[settled:], threshold)) is not None:
        before = settled + first_over - 1
        unused = np.flatnonzero(usable[:before] & (branch.due[:before] == 0))
        forced[unused[-1]] = True
        branch = engine.follow(threshold, usable, forced)
    if not settled:
        return branch, None
    if branch.limited[0] > threshold:
        cause = f"no inspection can come before {year_name(1, commissioned_year)}"
    else:
        often = "every year" if allowed is None else "in every campaign"
        cause = f"even inspecting {often} with this method cannot hold it"
    return branch, f"{breach(branch.limited, threshold, commissioned_year)}, and {cause}."


def first_year_over(probabilities: FloatArray, threshold: float) -> int | None:
    """A hot spot or a structure is overdue if there is one between its last inspection and now."""
    over = np.flatnonzero(probabilities > threshold)
    return int(over[0]) + 1 if over.size else None


def breach(probabilities: FloatArray, threshold: float, commissioned_year: int | None = None) -> str:
    """Where and by how much a plan passes its threshold."""
    over = np.flatnonzero(probabilities > threshold)
    worst = int(np.argmax(probabilities))
    return (
        f"The threshold of {threshold:.3g} is not met: the failure probability passes it in "
        f"{over.size} of {probabilities.size} years, first in {year_name(int(over[0]) + 1, commissioned_year)}, "
        f"and reaches {probabilities[worst]:.3g} in {year_name(worst + 1, commissioned_year)}"
    )
