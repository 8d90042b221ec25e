"""The probability of collapse in each damaged state: as it is given, from a capacity, or from an influence factor."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi.systems.request import Damage, System


class Consequences(NamedTuple):
    """`damaged` has None for a state that gives none."""

    intact: float
    damaged: list[float | None]
    notices: list[Notice]


def collapse_from_rif(rif: float, intact: float, hazard_slope: float) -> float:
    """Eq. 19: the annual probability of collapse, where a share `rif` of the intact capacity is left."""
    return math.exp(min(math.log(intact) + hazard_slope * (1 - rif), 0))


def _rif_notices(system: System, intact: float, count: int) -> list[Notice]:
    slope = system.hazard_slope
    if not count:
        message = "Nothing gives a residual influence factor (rif), so hazard_slope has no effect."
        return [] if slope is None else [caution("field_not_used", message, field="hazard_slope")]
    if slope is None:
        allowed = "the rise in ln(probability of collapse) for each unit of capacity lost; see docs/systems.md"
        raise InputError.of("hazard_slope", "is required with a rif", allowed=allowed)
    if not intact:
        raise InputError.of("intact_collapse_probability", "is required with a rif", allowed="a probability above 0")
    message = f"{count:,} of the collapse probabilities are {intact:.3g} × exp({slope:g} × (1 − rif)), and at most 1."
    return [info("collapse_from_rif", message, field="rif")]


def read_consequences(system: System, states: Sequence[Damage]) -> Consequences:
    overload = system.overload
    intact = system.intact_collapse_probability
    capacities = [state.capacity for state in states if state.capacity is not None]
    if overload is None and capacities:
        raise InputError.of("overload", "is required where a hot spot or a combination gives a capacity")
    if overload is not None and overload.intact_capacity is not None:
        if intact is not None:
            raise InputError.of("intact_collapse_probability", "cannot be given with overload.intact_capacity", intact)
        capacities.append(overload.intact_capacity)
    derived = iter(overload.collapse_probabilities(capacities) if overload and capacities else ())
    damaged = [state.collapse_probability if state.capacity is None else next(derived) for state in states]
    intact = next(derived, intact or 0.0)
    notices = list(overload.notices(capacities)) if overload and capacities else []
    notices += _rif_notices(system, intact, sum(state.rif is not None for state in states))
    for place, state in enumerate(states):
        if state.rif is not None and system.hazard_slope:
            damaged[place] = collapse_from_rif(state.rif, intact, system.hazard_slope)
    return Consequences(intact, damaged, notices)
