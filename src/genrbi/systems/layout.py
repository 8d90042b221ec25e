"""A request read as far as it can be without a model of fatigue: its hot spots, and how they hang together."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from genrbi._core.errors import InputError, Problem
from genrbi._core.notices import Notice
from genrbi._core.types import FloatArray
from genrbi.corrosion.mechanism import weld_or_plate
from genrbi.hot_spots.request import life_not_taken, with_defaults
from genrbi.inspection.timeline import age_at
from genrbi.systems.consequences import read_consequences
from genrbi.systems.groups import Access, Groups, access_notices, read_access, read_groups, summed_by
from genrbi.systems.redundancy import Redundancy, read_redundancy, redundancy_notices
from genrbi.systems.request import Part, System, SystemHotSpot, SystemPlate, defaults_in

_SHARED = ("service_life_years", "commissioned_year", "commissioned_date", "current_year", "discount_rate")
_MOST_PROBLEMS = 20

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Layout:
    """`intact` is the probability of collapse with nothing failed."""

    system: System
    parts: Sequence[Part]
    groups: Groups
    redundancy: Redundancy
    access: Access
    intact: float
    knows_current_year: bool
    notices: list[Notice]

    @property
    def system_threshold(self) -> float:
        """Where only the groups have thresholds, it is the sum that those allow."""
        return self.system.system_threshold if self.system.limits_the_sum else min(sum(self.groups.thresholds), 1.0)

    @cached_property
    def thresholds(self) -> FloatArray:
        """[limit]: that on the whole structure, and then in a fleet each group's. An infinite one is none."""
        of_groups = self.groups.thresholds or [np.inf] * len(self.groups.names) * self.groups.is_fleet
        return np.array([self.system.system_threshold if self.system.limits_the_sum else np.inf, *of_groups])

    @property
    def combinations_as_used(self) -> list[dict[str, Any]]:
        """Each with its probability of collapse, however that was given."""
        pairs = zip(self.system.combinations or (), self.redundancy.combinations, strict=True)
        return [used._asdict() | {"members": list(stated.members)} for stated, used in pairs]

    def limits_on(self, group: int) -> list[int]:
        """The places in `thresholds` that a hot spot of this group counts towards."""
        return [0, 1 + group] if self.groups.is_fleet else [0]

    def by_limit(self, by_hot_spot: FloatArray) -> FloatArray:
        """From [year, hot spot] to the sums that `thresholds` apply to: [year, limit]."""
        return self._with_their_sum(summed_by(by_hot_spot, self.groups.number, len(self.groups.names)))

    def _with_their_sum(self, by_group: FloatArray) -> FloatArray:
        whole = by_group.sum(axis=1, keepdims=True)
        return np.hstack((whole, by_group)) if self.groups.is_fleet else whole

    def collapse(self, by_group: FloatArray) -> FloatArray:
        """From what failures add in each group, [year, group], to what `thresholds` apply to: [year, limit].

        The intact probability counts once in the whole, and in full for each group.
        """
        return np.minimum(self.intact + self._with_their_sum(by_group), 1)


def for_each_hot_spot(count: int, read: Callable[[int], _Result]) -> list[_Result]:
    """A structure cannot be planned without any one of its hot spots, so one that is refused refuses it all."""
    results = []
    problems = list[Problem]()
    for index in range(count):
        try:
            results.append(read(index))
        except InputError as error:
            problems += (replace(problem, field=f"hot_spots[{index}].{problem.field}") for problem in error.problems)
            if len(problems) >= _MOST_PROBLEMS:
                break
    if problems:
        raise InputError(*problems)
    return results


def hot_spot_or_plate(own: object, defaults: Mapping[str, Any]) -> SystemHotSpot | SystemPlate:
    return weld_or_plate(own, defaults, SystemHotSpot, SystemPlate)


def _common(hot_spots: Sequence[SystemHotSpot | SystemPlate]) -> dict[str, Any]:
    """What a structure has only one of. A hot spot that says nothing takes it from the others."""
    common: dict[str, Any] = {}
    for name in _SHARED:
        given = {getattr(each, name) for each in hot_spots if name in each.model_fields_set} - {None}
        if len(given) > 1:
            raise InputError.of(
                name, "differs between the hot spots", f"{min(given)} and {max(given)}", "one for the structure"
            )
        if given:
            common[name] = given.pop()
    return common


def _last_inspected(hot_spots: Sequence[SystemHotSpot | SystemPlate]) -> int | None:
    """The year of service of the structure's last inspection. Bad years are left for each hot spot's own check."""
    ages = []
    for hot_spot in hot_spots:
        with contextlib.suppress(InputError):
            ages += [age_at(past, hot_spot, "history") for past in hot_spot.history or ()]
    return max(ages, default=None)


def _read_parts(system: System, defaults: Mapping[str, Any]) -> tuple[Sequence[Part], bool]:
    """The hot spots, all in one calendar; and whether the current year was given."""
    stated = system.hot_spots
    if system.study is not None:
        filled = [with_defaults(own, defaults) if isinstance(own, Mapping) else own for own in stated]
        return for_each_hot_spot(len(stated), lambda index: Part.parse(filled[index])), False
    parts = for_each_hot_spot(len(stated), lambda index: hot_spot_or_plate(stated[index], defaults))
    common = _common(parts)
    parts = [part.model_copy(update=common) for part in parts]
    if "current_year" not in common and (last := _last_inspected(parts)) is not None:
        parts = [part.model_copy(update={"current_year": last}) for part in parts]
    return parts, "current_year" in common


def read_layout(fields: Mapping[str, Any]) -> Layout:
    defaults = defaults_in(fields)
    system = System.parse({name: value for name, value in fields.items() if name not in defaults})
    parts, knows_current_year = _read_parts(system, defaults)
    intact, collapse, notices = read_consequences(system, [*parts, *(system.combinations or ())])
    groups = read_groups(system, parts)
    redundancy = read_redundancy(system, parts, collapse, groups)
    access = read_access(system, parts)
    notices += life_not_taken(system.hot_spots, defaults)
    notices += (*redundancy_notices(system, parts, redundancy), *access_notices(system, parts, access))
    layout = Layout(system, parts, groups, redundancy, access, intact, knows_current_year, notices)
    if intact >= (lowest := layout.thresholds.min()):
        field = "system_threshold" if lowest == layout.thresholds[0] else "group_threshold"
        fault = f"leaves no room under {field}, whatever is inspected"
        raise InputError.of("intact_collapse_probability", fault, intact, f"below {lowest:g}")
    return layout
