"""A structure's groups, such as the turbines of a fleet: their correlations, thresholds and costs of access."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.errors import InputError, first_named
from genrbi._core.notices import Notice, caution
from genrbi._core.types import FloatArray, IntArray
from genrbi.systems.names import OTHERS, name_key, spellings, value_for_each
from genrbi.systems.request import Part, System


class Groups(NamedTuple):
    """`number` is each hot spot's group. `thresholds` is empty where the groups have none of their own."""

    number: IntArray
    names: list[str]
    correlations: list[float]
    shared_correlation: float
    thresholds: list[float]

    @property
    def is_fleet(self) -> bool:
        return bool(self.shared_correlation or self.thresholds)

    def uncorrelated(self) -> "Groups":
        return self._replace(correlations=[0.0] * len(self.names), shared_correlation=0.0)


@kernel
def summed_by(values: FloatArray, group: IntArray, groups: int) -> FloatArray:
    """From [year, place] to the sums over each `group`: [year, group]."""
    sums = np.zeros((values.shape[0], groups))
    for t in range(values.shape[0]):
        for place in range(group.size):
            sums[t, group[place]] += values[t, place]
    return sums


def read_groups(system: System, parts: Sequence[Part]) -> Groups:
    names = spellings(part.group for part in parts)
    numbers = {key: number for number, key in enumerate(names)}
    stated = value_for_each(system.group_correlations, names, "group_correlations", "group")
    correlations = [stated.get(key, system.correlation) for key in names]
    if system.shared_correlation > min(correlations):
        allowed = f"0 to {min(correlations):g}, the lowest correlation within a group"
        fault = "is more than the hot spots of one group share"
        raise InputError.of("shared_correlation", fault, system.shared_correlation, allowed)
    thresholds = value_for_each(system.group_threshold, names, "group_threshold", "group")
    if system.group_threshold is not None and (missing := [names[key] for key in names if key not in thresholds]):
        allowed = f'one for every group, or "{OTHERS}" for the rest'
        raise InputError.of("group_threshold", f"has none for {first_named(missing)}", allowed=allowed)
    number = np.array([numbers[name_key(part.group)] for part in parts])
    groups = Groups(number, list(names.values()), correlations, system.shared_correlation, [])
    groups = groups._replace(thresholds=[thresholds[key] for key in names if thresholds])
    if groups.is_fleet and "" in names:
        # It would be a turbine of its own, and its risk would be missing from the one that it belongs to.
        allowed = "the name of its turbine or structure; for a column with another header, set columns to group=HEADER"
        field = f"hot_spots[{number.tolist().index(numbers[''])}].group"
        raise InputError.of(field, "is required in a fleet", allowed=allowed)
    return groups


class Access(NamedTuple):
    """`of_hot_spot` is what must be opened or visited for each, if anything; `costs` are by those names."""

    of_hot_spot: list[str | None]
    costs: dict[str, float]


def read_access(system: System, parts: Sequence[Part]) -> Access:
    """A hot spot with no access group is reached by a visit to its group."""
    stated = [getattr(part, "access_group", None) for part in parts]
    stated = [part.group if own is None else own for part, own in zip(parts, stated, strict=True)]
    names = spellings(name for name in stated if name_key(name))
    costs = value_for_each(system.cost_access, names, "cost_access", "access group, or group")
    return Access([names.get(name_key(name)) for name in stated], {names[key]: cost for key, cost in costs.items()})


def access_notices(system: System, parts: Sequence[Part], access: Access) -> Iterator[Notice]:
    if system.cost_access is None:
        if any(getattr(part, "access_group", None) is not None for part in parts):
            message = "No cost_access is given, so access_group has no effect."
            yield caution("field_not_used", message, field="access_group")
    elif not any(access.of_hot_spot):
        message = "No hot spot has an access_group or a group, so cost_access has no effect."
        yield caution("field_not_used", message, field="cost_access")
    elif isinstance(system.cost_access, Mapping) and (free := {*access.of_hot_spot} - {None, *access.costs}):
        message = f"These have no cost of access: {first_named(sorted(map(str, free)))}."
        yield caution("field_not_used", message, field="cost_access")
