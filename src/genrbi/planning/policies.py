"""Threshold, fixed-interval and given plans, on either engine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal, Protocol

import numpy as np
from pydantic import BeforeValidator, Field

from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN
from genrbi.planning.costs import add_restarts, branch_events, yearly_events
from genrbi.planning.lives import Lives
from genrbi.planning.risk import follow_branch

LONGEST_LIFE_YEARS = 200

Year = Annotated[int, Field(ge=1, le=LONGEST_LIFE_YEARS), NOT_BOOLEAN]


def _split(value: object) -> object:
    if not isinstance(value, str):
        return value
    return [] if value.strip().lower() == "none" else value.strip("[] ").replace(",", " ").replace(";", " ").split()


Years = Annotated[
    tuple[Annotated[int, NOT_BOOLEAN], ...], Field(max_length=LONGEST_LIFE_YEARS), BeforeValidator(_split)
]
"""A list of years, or text such as "5,10,15" from a query string or an option."""

Threshold = Annotated[float, Field(ge=1e-9, le=0.5), NOT_BOOLEAN]
ThresholdKind = Annotated[Literal["annual", "cumulative"], ANY_CASE]
ReliabilityIndex = Annotated[float, Field(ge=0, le=5.99), NOT_BOOLEAN]


def probability_at(reliability_index: float) -> float:
    """Φ(−β)."""
    return math.erfc(reliability_index / math.sqrt(2)) / 2


def require_one_target(threshold: object, reliability_index: float | None) -> None:
    if threshold is not None and reliability_index is not None:
        fault, allowed = "cannot be given with threshold", "one of threshold and target_reliability_index"
        raise InputError.of("target_reliability_index", fault, reliability_index, allowed)


@dataclass(frozen=True, eq=False, slots=True)
class Branch:
    """What happens while nothing is found. Index t − 1 is year t; see `risk.walk` for the fields."""

    due: FloatArray
    annual: FloatArray
    held: FloatArray
    indication: FloatArray

    @property
    def years(self) -> list[int]:
        return [index + 1 for index in self.due.nonzero()[0].tolist()]

    def holds(self, threshold: float) -> bool:
        return bool(max(self.held.tolist()) <= threshold)

    def events(self, repair_rule: str, after_repair: "Branch | None" = None) -> FloatArray:
        """Expected inspections, repairs and failures in each year: [event, year − 1].

        A hot spot repaired as new starts this plan afresh, or else the one given.
        """
        if repair_rule == "as_new" and after_repair is not None:
            first = branch_events(self.due > 0, self.annual, self.indication, True)
            return add_restarts(first.copy(), first[1], after_repair.events(repair_rule))
        return yearly_events(self.due > 0, self.annual, self.indication, repair_rule == "as_new")


class Engine(Protocol):
    """Anything that can follow the no-indication branch of one hot spot."""

    @property
    def service_life_years(self) -> int: ...

    @property
    def open_years(self) -> BoolArray:
        """The years in which an inspection can still be made."""
        ...

    def walk(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        """Inspect in the `forced` years, and in the `allowed` years that the threshold demands."""
        ...


@dataclass(frozen=True, eq=False, slots=True)
class Quadrature:
    """The engine without sampling noise."""

    lives: Lives
    no_indication: SingleArray
    cumulative: bool = False

    @property
    def service_life_years(self) -> int:
        return self.lives.starts.size - 2

    @property
    def open_years(self) -> BoolArray:
        return every_and_no_year(self.service_life_years)[0]

    def walk(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        lives, table = self.lives, self.no_indication
        return Branch(
            *follow_branch(lives.time, lives.starts, lives.mass, table, threshold, self.cumulative, allowed, forced, 0)
        )


@lru_cache(maxsize=LONGEST_LIFE_YEARS)
def every_and_no_year(service_life_years: int) -> tuple[BoolArray, BoolArray]:
    """Two shared masks, which must not be written to."""
    return np.ones(service_life_years, bool), np.zeros(service_life_years, bool)


def year_mask(years: Sequence[int], service_life_years: int) -> BoolArray:
    mask = np.zeros(service_life_years, bool)
    mask[[year - 1 for year in years]] = True
    return mask


def check_inspection_years(years: Sequence[int], service_life_years: int) -> None:
    """Refuse a year given twice, or one at which nothing is left to protect."""
    for year in years:
        if not 1 <= year < service_life_years or years.count(year) > 1:
            fault = "is given twice" if 1 <= year < service_life_years else "is outside the service life"
            allowed = f"different whole years of service from 1 to {service_life_years - 1}"
            raise InputError.of("inspection_years", f"a year {fault}", year, allowed)


def interval_years(interval: int, service_life_years: int) -> range:
    """The years of a fixed-interval plan."""
    return range(interval, service_life_years, interval)


def given_plan(engine: Engine, years: Sequence[int]) -> Branch:
    life = engine.service_life_years
    return engine.walk(math.inf, every_and_no_year(life)[1], year_mask(years, life))


def threshold_plan(
    engine: Engine, threshold: float, allowed: BoolArray | None = None, commissioned_year: int | None = None
) -> tuple[Branch, str | None]:
    """Inspect as late as the threshold allows. Returns the plan, and why it fails if it does.

    A weak method may need more than one look to hold the threshold. Where the latest possible
    inspections are not enough but more would be, earlier ones are added, latest first.
    """
    never = every_and_no_year(engine.service_life_years)[1]
    usable = engine.open_years if allowed is None else engine.open_years & allowed
    branch = engine.walk(threshold, usable, never)
    if branch.holds(threshold):
        return branch, None
    if not engine.walk(threshold, usable, usable).holds(threshold):
        if branch.held[0] > threshold:
            cause = f"no inspection can come before {year_name(1, commissioned_year)}"
        else:
            often = "every year" if allowed is None else "in every campaign"
            cause = f"even inspecting {often} with this method cannot hold it"
        return branch, f"{breach(branch.held, threshold, commissioned_year)}, and {cause}."
    forced = never.copy()
    while not branch.holds(threshold):
        passed = int(np.argmax(branch.held > threshold))
        forced[np.flatnonzero(usable[:passed] & (branch.due[:passed] == 0))[-1]] = True
        branch = engine.walk(threshold, usable, forced)
    return branch, None


def additional_years(engine: Engine, threshold: float, allowed: BoolArray) -> list[int] | None:
    """Years that would hold the threshold together with all the allowed ones; None if no years can."""
    branch = engine.walk(threshold, engine.open_years, allowed)
    if not branch.holds(threshold):
        branch, fault = threshold_plan(engine, threshold)
        if fault:
            return None
    return [year for year in branch.years if not allowed[year - 1]]


def breach(held: FloatArray, threshold: float, commissioned_year: int | None = None) -> str:
    """Where and by how much a plan passes its threshold."""
    over = np.flatnonzero(held > threshold)
    worst = int(np.argmax(held))
    return (
        f"The threshold of {threshold:.3g} is not met: the failure probability passes it in "
        f"{over.size} of {held.size} years, first in {year_name(int(over[0]) + 1, commissioned_year)}, "
        f"and reaches {held[worst]:.3g} in {year_name(worst + 1, commissioned_year)}"
    )
