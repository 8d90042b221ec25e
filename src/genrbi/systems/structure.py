"""A request read into a structure that can be planned."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from genrbi._core.errors import InputError, Problem
from genrbi._core.notices import Notice, danger
from genrbi._core.numerics import TINY, normal_weights
from genrbi._core.types import FloatArray
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.models import ALTERNATIVE_CRACK_MODELS, in_other_environment
from genrbi.hot_spots.request import life_not_taken, with_defaults
from genrbi.inspection.timeline import age_at
from genrbi.planning.decision.expected_cost import discount_factors
from genrbi.planning.terms.limits import SchedulingLimits
from genrbi.systems.common_factor import factor_nodes
from genrbi.systems.members import Member
from genrbi.systems.modelling import MemberModel, allowance, generic_model, member_of, stated_models
from genrbi.systems.request import Part, System, SystemHotSpot

_SHARED = ("service_life_years", "commissioned_year", "commissioned_date", "current_year")
_MOST_PROBLEMS = 20

OTHER_ENVIRONMENT = "other_environment"


@dataclass(frozen=True, eq=False)
class Structure:
    """`belief[group]` is the distribution of that group's factor over `nodes`, given every past result.

    Nothing can be decided before `first_year`. With `credit`, a planned inspection counts for its whole group.
    """

    system: System
    members: list[Member]
    models: list[MemberModel]
    nodes: FloatArray
    correlations: list[float]
    belief: FloatArray
    intact: float
    first_year: int
    credit: bool
    knows_current_year: bool
    notices: list[Notice]
    on_step: Callable[[], None]

    @property
    def life(self) -> int:
        return self.members[0].past.size

    @property
    def now(self) -> int:
        return self.members[0].now

    @property
    def commissioned_year(self) -> int | None:
        return self.models[0].planner.settings.commissioned_year

    @cached_property
    def collapse_given_failure(self) -> FloatArray:
        return np.array([member.collapse_probability for member in self.members])

    def limits_of(self, member: Member) -> SchedulingLimits:
        return member.limits.between(self.first_year, self.life)

    def discounted(self, cost: float, year: int) -> float:
        return float(cost * discount_factors(self.members[0].prices.discount_rate, year + 1, self.now + 1)[year])

    def index_of(self, identifier: object, field: str) -> int:
        for index, model in enumerate(self.models):
            if model.id is not None and str(model.id) == str(identifier):
                return index
        raise InputError.of(field, "is not the id of a hot spot", identifier, "an id from hot_spots")


def _each(items: Sequence[Any], read: Callable[[Any], Any]) -> list[Any]:
    """A structure cannot be planned without any one of its hot spots, so one that is refused refuses it all."""
    results = []
    problems = list[Problem]()
    for index, item in enumerate(items):
        try:
            results.append(read(item))
        except InputError as error:
            problems += (replace(problem, field=f"hot_spots[{index}].{problem.field}") for problem in error.problems)
            if len(problems) >= _MOST_PROBLEMS:
                break
    if problems:
        raise InputError(*problems)
    return results


def _common(hot_spots: Sequence[SystemHotSpot]) -> dict[str, Any]:
    """What a structure has only one of. A hot spot that says nothing takes it from the others."""
    common: dict[str, Any] = {}
    for name in (*_SHARED, "discount_rate"):
        given = {getattr(each, name) for each in hot_spots if name in each.model_fields_set} - {None}
        if len(given) > 1:
            raise InputError.of(
                name, "differs between the hot spots", f"{min(given)} and {max(given)}", "one for the structure"
            )
        if given:
            common[name] = given.pop()
    return common


def _last_inspected(hot_spots: Sequence[SystemHotSpot]) -> int | None:
    """The year of service of the structure's last inspection. Bad years are left for each hot spot's own check."""
    ages = []
    for hot_spot in hot_spots:
        with contextlib.suppress(InputError):
            ages += [age_at(past, hot_spot, "history") for past in hot_spot.history or ()]
    return max(ages, default=None)


def _collapse(system: System, parts: Sequence[Part]) -> tuple[list[float], float, list[Notice]]:
    """Each hot spot's collapse probability, the intact one, and any doubts about them."""
    overload = system.overload
    intact = system.intact_collapse_probability
    capacities = [part.capacity for part in parts if part.capacity is not None]
    if overload is None and capacities:
        raise InputError.of("overload", "is required where a hot spot gives a capacity")
    if overload is not None and overload.intact_capacity is not None:
        if intact is not None:
            raise InputError.of("intact_collapse_probability", "cannot be given with overload.intact_capacity", intact)
        capacities.append(overload.intact_capacity)
    derived = iter(overload.collapse_probabilities(capacities) if overload and capacities else ())
    probabilities = [next(derived) if p.collapse_probability is None else p.collapse_probability for p in parts]
    intact = next(derived, intact or 0.0)
    if intact >= system.system_threshold:
        fault = "leaves no room under system_threshold, whatever is inspected"
        raise InputError.of("intact_collapse_probability", fault, intact, f"below {system.system_threshold:g}")
    return probabilities, intact, list(overload.notices(capacities)) if overload and capacities else []


def _group_key(name: object) -> str:
    """A slip of case or spacing must not hide a crack from its neighbours."""
    return "" if name is None else "".join(str(name).casefold().split())


def _groups(system: System, parts: Sequence[Part]) -> tuple[list[int], list[float]]:
    """Each hot spot's group by its number, and each group's correlation."""
    names = {_group_key(part.group): "" if part.group is None else str(part.group) for part in parts}
    numbers = {key: number for number, key in enumerate(names)}
    stated: dict[str, float] = {}
    for name, correlation in system.group_correlations.items():
        if _group_key(name) not in names:
            allowed = ", ".join(list(names.values())[:20])
            raise InputError.of("group_correlations", "names no hot spot's group", name, allowed)
        if stated.setdefault(_group_key(name), correlation) != correlation:
            allowed = "one for each group; case and spaces do not tell groups apart"
            raise InputError.of("group_correlations", "gives a group two correlations", name, allowed)
    return [numbers[_group_key(part.group)] for part in parts], [stated.get(key, system.correlation) for key in names]


def _under(alternative: str, hot_spot: SystemHotSpot, generic: GenericDatabase) -> SystemHotSpot:
    """A hot spot under another crack model or on its other S-N curve, if it asks to hold there too."""
    if alternative == OTHER_ENVIRONMENT and hot_spot.other_environment:
        ndt = generic.resolver.resolve(hot_spot).settings.ndt
        return hot_spot.model_copy(update=in_other_environment(generic, hot_spot, ndt) | {"robust": False})
    if alternative != OTHER_ENVIRONMENT and hot_spot.robust:
        return hot_spot.model_copy(
            update={"method": "direct", "robust": False, **ALTERNATIVE_CRACK_MODELS[alternative]}
        )
    return hot_spot


def normalised(log_belief: FloatArray) -> FloatArray:
    """From ln weights to probabilities that add up to 1 over the last axis: […, node]."""
    belief = np.exp(log_belief - log_belief.max(axis=-1, keepdims=True))
    return np.asarray(belief / belief.sum(axis=-1, keepdims=True))


def read_structure(
    generic: GenericDatabase | None,
    fields: Mapping[str, Any],
    on_step: Callable[[], None],
    alternative: str | None = None,
) -> Structure:
    """`on_step` is called often, and may raise to stop the work. Hot spots take any `alternative` that they ask for."""
    defaults = {name: value for name, value in fields.items() if name in SystemHotSpot.model_fields}
    system = System.parse({name: value for name, value in fields.items() if name not in defaults})
    kind = SystemHotSpot if system.study is None else Part
    parts = _each(
        system.hot_spots, lambda own: kind.parse(with_defaults(own, defaults) if isinstance(own, Mapping) else own)
    )
    collapse, intact, notices = _collapse(system, parts)
    notices += life_not_taken(system.hot_spots, defaults)
    groups, correlations = _groups(system, parts)
    highest = max(correlations)
    knows_current_year = False
    if system.study is not None:
        models = list(stated_models(system.study, parts, [correlations[group] for group in groups], highest))
    elif generic is None:
        raise InputError.of("study", "is required where there is no database")
    else:
        if alternative:
            parts = [_under(alternative, part, generic) for part in parts]
        common = _common(parts)
        parts = [part.model_copy(update=common) for part in parts]
        knows_current_year = "current_year" in common
        if not knows_current_year and (last := _last_inspected(parts)) is not None:
            parts = [part.model_copy(update={"current_year": last}) for part in parts]

        def model_of(index: int) -> MemberModel:
            on_step()
            share = allowance(system, collapse[index])
            return generic_model(generic, parts[index], share, correlations[groups[index]], highest)

        models = _each(range(len(parts)), model_of)
    members = _each(range(len(parts)), lambda i: member_of(system, parts[i], models[i], groups[i], collapse[i]))
    nodes = factor_nodes(highest)
    log_belief = np.tile(np.log(normal_weights(nodes)), (len(correlations), 1))
    for group, model in zip(groups, models, strict=True):
        log_belief[group] += np.log(np.maximum(model.evidence, TINY))
    belief = normalised(log_belief)
    if nodes.size > 1 and belief[:, -1].max() > 1e-3:
        message = "The past results are far worse than the fatigue lives allow, so even these figures may be too low."
        notices.append(danger("results_worse_than_lives", message))
    return Structure(
        system,
        members,
        models,
        nodes,
        correlations,
        belief,
        intact,
        max(members[0].now, 1),
        system.future_credit is not False,
        knows_current_year,
        notices,
        on_step,
    )
