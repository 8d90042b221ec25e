"""A history as evidence: what was seen of each weld, in one form however it was logged.

Plans, repair memory, systems and Monte Carlo all read this, and never the entries themselves.
"""

import itertools
from collections.abc import Sequence
from typing import Literal, NamedTuple

from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION, SIZING_STD_MM, PastInspection

LONGEST_SHAPE = 20.0
"""A crack's length over its depth, 2c/a, at the least a/c of 0.1 that Mk was fitted to."""

_LEAST_LENGTH_STD_MM = 3.0
_LENGTH_COV = 0.15


class Entry(NamedTuple):
    """An entry of a history in its `year` of service. `place` is its index in the request, and `when` its own words."""

    year: int
    place: int
    when: str
    stated: PastInspection


class Size(NamedTuple):
    """A measured size, and the standard deviation of its error. Our default for that `is_assumed`."""

    mm: float
    std_mm: float
    is_assumed: bool


class Observation(NamedTuple):
    """What was seen of a weld in a `year` of service. `when` reads "on 2025-06-13", "in 2025" or "in year 7"."""

    year: int
    result: Literal["clean", "crack", "through"]
    ndt: str
    when: str
    place: int
    depth: Size | None = None
    length: Size | None = None

    @property
    def size(self) -> Size | None:
        """The size that updates the model: the depth, or else the length."""
        return self.depth or self.length

    @property
    def is_long_for_its_depth(self) -> bool:
        return bool(self.depth and self.length and self.length.mm > LONGEST_SHAPE * self.depth.mm)

    def as_clean(self) -> "Observation":
        return self._replace(result="clean", depth=None, length=None)


class RenewalPeriod(NamedTuple):
    """A weld or a plate from one renewal to the next: its year of `origin`, what was seen of it, and its dry surveys.

    The last observation of a weld that is gone is the crack that was repaired, with its `cause_removed` or not.
    """

    origin: int = 0
    observations: Sequence[Observation] = ()
    dry_years: Sequence[int] = ()
    cause_removed: bool = False

    @property
    def last_seen(self) -> int:
        return self.observations[-1].year if self.observations else self.origin

    @property
    def age_last_seen(self) -> int:
        return self.last_seen - self.origin

    @property
    def dry_ages(self) -> list[int]:
        return [year - self.origin for year in self.dry_years]

    @property
    def cracks(self) -> list[Observation]:
        return [seen for seen in self.observations if seen.result != "clean"]

    @property
    def is_through(self) -> bool:
        return any(seen.result == "through" for seen in self.observations)

    @property
    def is_sized(self) -> bool:
        return any(seen.size for seen in self.observations)

    @property
    def has_assumed_sizing(self) -> bool:
        """Whether a crack has no size, or a sizing error that is only our default."""
        return any(crack.size is None or crack.size.is_assumed for crack in self.cracks)

    def as_if_clean(self) -> "RenewalPeriod":
        """The same weld, had each of its inspections found nothing."""
        by_inspection = {(seen.year, seen.ndt): seen.as_clean() for seen in self.observations}
        return self._replace(observations=list(by_inspection.values()))

    def on_its_length(self) -> "RenewalPeriod":
        """The same weld, with the length alone of any crack that is long for its depth."""
        seen = [each._replace(depth=None) if each.is_long_for_its_depth else each for each in self.observations]
        return self._replace(observations=seen)


def _depth(past: PastInspection) -> Size | None:
    if past.depth_mm is None:
        return None
    return Size(past.depth_mm, past.sizing_std_mm or SIZING_STD_MM, past.sizing_std_mm is None)


def _length(past: PastInspection) -> Size | None:
    """A stated sizing error is that of the depth, where there is one. The default is our own choice."""
    if past.length_mm is None:
        return None
    if past.sizing_std_mm and past.depth_mm is None:
        return Size(past.length_mm, past.sizing_std_mm, is_assumed=False)
    return Size(past.length_mm, max(_LEAST_LENGTH_STD_MM, _LENGTH_COV * past.length_mm), is_assumed=True)


def _one_crack(entries: Sequence[Entry], critical_depth_mm: float) -> Observation:
    """Finding, sizing and repairing a crack in one year are one observation, of the greatest size that was given."""
    stated = [entry.stated for entry in entries]
    depth = max(filter(None, map(_depth, stated)), default=None)
    length = max(filter(None, map(_length, stated)), default=None)
    largest = max(entries, key=lambda entry: (entry.stated.depth_mm or 0, entry.stated.length_mm or 0))
    crack = Observation(largest.year, "crack", str(largest.stated.ndt), largest.when, largest.place, depth, length)

    # Where surveys are planned, a repair that names no method is of a flooded member, unless its crack is logged too.
    is_flooded = all(past.ndt == FLOODED_MEMBER_DETECTION for past in stated)
    is_past_the_wall = depth is not None and depth.mm >= critical_depth_mm
    if is_flooded or is_past_the_wall or any(past.is_through for past in stated):
        return crack._replace(result="through")
    if crack.ndt == FLOODED_MEMBER_DETECTION:
        return crack._replace(ndt=next(str(past.ndt) for past in stated if past.ndt != FLOODED_MEMBER_DETECTION))
    return crack


def _with_year(weld: RenewalPeriod, entries: Sequence[Entry], critical_depth_mm: float) -> RenewalPeriod:
    """The weld with one year's entries added."""
    clean = [
        Observation(year, "clean", str(past.ndt), when, place)
        for year, place, when, past in entries
        if past.outcome == "no_indication"
    ]
    of_cracks = [entry for entry in entries if entry.stated.outcome not in ("no_indication", "dry")]
    cracks = [_one_crack(of_cracks, critical_depth_mm)] if of_cracks else []
    dry_years = [entry.year for entry in entries if entry.stated.outcome == "dry"]
    return RenewalPeriod(weld.origin, [*weld.observations, *clean, *cracks], [*weld.dry_years, *dry_years])


def _is_grinding(past: PastInspection) -> bool:
    """Where surveys are planned, a repair that names no method is that of a flooded member, whatever it is called."""
    return past.outcome == "ground" and past.ndt != FLOODED_MEMBER_DETECTION


def welds_of(entries: Sequence[Entry], critical_depth_mm: float) -> list[RenewalPeriod]:
    """Every weld that the hot spot has had, from its entries in order of time. The last is the one there now.

    Repairs in one year are one repair. What is listed after it was seen of the new weld. Grinding does not repair a
    crack that is through the wall.
    """
    welds = [RenewalPeriod()]
    for year, group in itertools.groupby(entries, lambda entry: entry.year):
        of_year = list(group)
        repairs = [index for index, entry in enumerate(of_year) if entry.stated.is_repair]
        if repairs:
            cause_removed = any(of_year[index].stated.cause_removed for index in repairs)
            is_only_ground = all(_is_grinding(of_year[index].stated) for index in repairs)
            repaired = _with_year(welds[-1], of_year[: repairs[-1] + 1], critical_depth_mm)
            if not (repaired.is_through and is_only_ground):
                welds[-1:] = [repaired._replace(cause_removed=cause_removed), RenewalPeriod(year)]
                of_year = of_year[repairs[-1] + 1 :]
        welds[-1] = _with_year(welds[-1], of_year, critical_depth_mm)
    return welds


def since_cause_removed(repaired: Sequence[RenewalPeriod]) -> Sequence[RenewalPeriod]:
    """The repaired welds whose cause is still there: those after the last one whose cause was removed."""
    cured = [index for index, weld in enumerate(repaired) if weld.cause_removed]
    return repaired[cured[-1] + 1 :] if cured else repaired


def never_renewed(welds: Sequence[RenewalPeriod]) -> RenewalPeriod:
    """One weld for the whole life, with each repair as a clean result. What a repaired crack told is gone with it."""
    *repaired, present = welds
    earlier = []
    for weld in repaired:
        earlier += [seen for seen in weld.observations if seen.result == "clean"]
        earlier += [seen for seen in weld.observations[-1:] if seen.result == "crack"]
    return RenewalPeriod(
        0, [*RenewalPeriod(0, earlier).as_if_clean().observations, *present.observations], present.dry_years
    )
