"""How hot spots make up members, and which members back each other up, from what the caller says."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError, echo, first_named
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray, IntArray
from genrbi.systems.collapse import Clusters, Term, bay_term, combination_term
from genrbi.systems.groups import Groups
from genrbi.systems.names import name_key, spellings, value_for_each
from genrbi.systems.request import PAIR_FACTOR, STRESS_INCREASE, Combination, Part, System

_SET_ASIDE = "If that column only describes the rows, set columns to"


class Member(NamedTuple):
    """Hot spots in series, by their places. `collapse_probability` is with this member alone failed."""

    name: str
    hot_spots: list[int]
    collapse_probability: float
    group: int


class Bay(NamedTuple):
    name: str
    members: list[int]
    pair_factor: float
    stress_increase: float


class OutOf(NamedTuple):
    """A combination: `at_least` so many of these members."""

    members: list[int]
    at_least: int
    collapse_probability: float


def _starts(lengths: Iterable[int]) -> IntArray:
    return np.array([0, *itertools.accumulate(lengths)], np.int64)


@dataclass(frozen=True, eq=False)
class Redundancy:
    """Bays and combinations name members by their places. Hot spots that are `taken_as_sound` count for nothing."""

    members: list[Member]
    bays: list[Bay]
    combinations: list[OutOf]
    taken_as_sound: frozenset[int] = frozenset()

    @property
    def counts_several_failures(self) -> bool:
        return any(len(bay.members) > 1 for bay in self.bays) or bool(self.combinations)

    @cached_property
    def is_additive(self) -> bool:
        """Whether each hot spot is a risk by itself, so that eq. 14 holds."""
        return not self.counts_several_failures and all(len(member.hot_spots) == 1 for member in self.members)

    @cached_property
    def single(self) -> FloatArray:
        """The probability of collapse with one hot spot failed: [hot spot]."""
        single = np.zeros(sum(len(member.hot_spots) for member in self.members))
        for member in self.members:
            single[member.hot_spots] = member.collapse_probability
        single[list(self.taken_as_sound)] = 0
        return single

    def with_sound(self, hot_spots: Iterable[int]) -> "Redundancy":
        return replace(self, taken_as_sound=frozenset(hot_spots))

    def backing_up(self, hot_spot: int) -> set[int]:
        """The hot spots of the other members that share a bay or a combination with this one's."""
        own = next(place for place, member in enumerate(self.members) if hot_spot in member.hot_spots)
        tied = [*(bay.members for bay in self.bays), *(each.members for each in self.combinations)]
        others = {place for members in tied if own in members for place in members} - {own}
        return {each for place in others for each in self.members[place].hot_spots}

    def _terms(self) -> list[Term]:
        single = np.array([member.collapse_probability for member in self.members])
        in_bays = {member for bay in self.bays for member in bay.members}
        terms = [bay_term(bay.members, single, bay.pair_factor, bay.stress_increase) for bay in self.bays]
        terms += (bay_term([member], single, 1, 1) for member in range(single.size) if member not in in_bays)
        return terms + [combination_term(members, single, k, p) for members, k, p in self.combinations]

    @cached_property
    def clusters(self) -> Clusters:
        terms = self._terms()
        label = np.arange(len(self.members))
        for term in (term for term in terms if len(term.members) > 1):
            joined = label[list(term.members)]
            label[np.isin(label, joined)] = joined.min()
        _, cluster = np.unique(label, return_inverse=True)
        order = np.argsort(cluster, kind="stable")
        first_member = _starts(np.bincount(cluster))
        within_cluster = np.argsort(order) - first_member[cluster]
        terms.sort(key=lambda term: cluster[term.members[0]])
        members = [self.members[place] for place in order]
        hot_spots = [[each for each in member.hot_spots if each not in self.taken_as_sound] for member in members]
        return Clusters(
            group=np.array([members[first].group for first in first_member[:-1]], np.int64),
            first_member=first_member,
            first_hot_spot=_starts(map(len, hot_spots)),
            hot_spots=np.array([each for of_member in hot_spots for each in of_member], np.int64),
            first_term=_starts(np.bincount([cluster[term.members[0]] for term in terms])),
            first_term_member=_starts(len(term.members) for term in terms),
            term_members=np.concatenate([within_cluster[list(term.members)] for term in terms]),
            first_given=_starts(term.given_count.size for term in terms),
            given_count=np.concatenate([term.given_count.ravel() for term in terms]),
            damage_rate=np.array([term.damage_rate for term in terms], float),
        )

    @cached_property
    def cluster_of(self) -> IntArray:
        """[hot spot]. One that is taken as sound is in none, and has 0."""
        clusters = self.clusters
        sizes = np.diff(clusters.first_hot_spot[clusters.first_member])
        cluster_of = np.zeros(self.single.size, np.int64)
        cluster_of[clusters.hot_spots] = np.repeat(np.arange(sizes.size), sizes)
        return cluster_of


def _one_group(hot_spots: Sequence[int], groups: Groups, field: str, name: object) -> int:
    """`field` is member or bay."""
    first = int(groups.number[hot_spots[0]])
    for place in (place for place in hot_spots if groups.number[place] != first):
        both = " and ".join(repr(echo(groups.names[group])) for group in (first, groups.number[place]))
        allowed = f"a name that one group alone uses, such as with its turbine in front. {_SET_ASIDE} {field}="
        raise InputError.of(f"hot_spots[{place}].{field}", f"spans the groups {both}", name, allowed)
    return first


def _members(parts: Sequence[Part], collapse: Sequence[float | None], groups: Groups) -> list[Member]:
    places: dict[str | int, list[int]] = {}
    for place, part in enumerate(parts):
        places.setdefault(name_key(part.member) or place, []).append(place)
    members = []
    for key, hot_spots in places.items():
        first = parts[hot_spots[0]]
        if isinstance(key, int) and name_key(first.id) in places:
            fault = "is required, since other hot spots give this one's id as their member"
            raise InputError.of(f"hot_spots[{key}].member", fault, allowed="that name too, or a member of its own")
        name = first.member if isinstance(key, str) else f"hot_spots[{key}]" if first.id is None else first.id
        stated = [each for place in hot_spots if (each := collapse[place]) is not None]
        if not stated and any(parts[place].needs_a_consequence for place in hot_spots):
            allowed = "a probability from 0 to 1, a capacity or a rif, for at least one hot spot of each member"
            raise InputError.of(f"hot_spots[{hot_spots[0]}].collapse_probability", "is required", allowed=allowed)
        members.append(
            Member(str(name), hot_spots, max(stated, default=0.0), _one_group(hot_spots, groups, "member", name))
        )
    return members


def _bays(system: System, parts: Sequence[Part], members: Sequence[Member], groups: Groups) -> list[Bay]:
    """A factor that the bay's hot spots give, or that is given for it by name, comes before the one for all bays."""
    names = spellings(part.bay for part in parts if name_key(part.bay))
    in_bay: dict[str, list[int]] = {key: [] for key in names}
    for number, member in enumerate(members):
        stated = {key: place for place in member.hot_spots if (key := name_key(parts[place].bay))}
        if len(stated) > 1:
            first, second, *_ = stated
            fault = f"differs within the member {echo(member.name)!r}, which is also in {echo(names[first])!r}"
            allowed = f"one bay for each member; combinations serve any other tie. {_SET_ASIDE} member="
            raise InputError.of(f"hot_spots[{stated[second]}].bay", fault, names[second], allowed)
        for key in stated:
            in_bay[key].append(number)
    hot_spots = {key: [place for number in in_bay[key] for place in members[number].hot_spots] for key in names}

    def largest(field: str, default: float) -> dict[str, float]:
        for_all = getattr(system, field)
        of_system = value_for_each(for_all, names, field, "bay")
        by_name = set(map(name_key, for_all)) if isinstance(for_all, dict) else set()
        factors = {}
        for key in names:
            given = [getattr(parts[place], field) for place in hot_spots[key]]
            given += [of_system[key]] if key in by_name else []
            factors[key] = max(filter(None, given), default=of_system.get(key, default))
        return factors

    for key, name in names.items():
        _one_group(hot_spots[key], groups, "bay", name)
    pair_factors, increases = largest("pair_factor", PAIR_FACTOR), largest("stress_increase", STRESS_INCREASE)
    return [Bay(name, in_bay[key], pair_factors[key], increases[key]) for key, name in names.items()]


def _combinations(
    stated: Sequence[Combination], collapse: Sequence[float | None], parts: Sequence[Part], members: Sequence[Member]
) -> Iterator[OutOf]:
    """A member's name comes before a hot spot's id."""
    by_id: dict[str, set[int]] = {}
    by_name: dict[str, set[int]] = {}
    for number, member in enumerate(members):
        for part in (parts[place] for place in member.hot_spots):
            by_id.setdefault(name_key(part.id), set()).add(number)
            by_name[name_key(part.member)] = {number}
    known = {key: numbers for key, numbers in (by_id | by_name).items() if key}
    for place, (combination, probability) in enumerate(zip(stated, collapse, strict=True)):
        field = f"combinations[{place}].members"
        numbers: list[int] = []
        for name in combination.members:
            if len(found := known.get(name_key(name), set())) != 1:
                fault = "names several hot spots" if found else "names no member and no hot spot"
                raise InputError.of(field, fault, name, first_named([member.name for member in members], 8))
            if not found.isdisjoint(numbers):
                raise InputError.of(field, "names one member twice", name, "different members")
            numbers += found
        if len({members[number].group for number in numbers}) > 1:
            raise InputError.of(
                field, "are in different groups", first_named(combination.members), "those of one group"
            )
        yield OutOf(numbers, combination.at_least or len(numbers), probability or 0.0)


def read_redundancy(
    system: System, parts: Sequence[Part], collapse: Sequence[float | None], groups: Groups
) -> Redundancy:
    """`collapse` has each hot spot's probability, and then each combination's."""
    members = _members(parts, collapse, groups)
    combinations = _combinations(system.combinations or (), collapse[len(parts) :], parts, members)
    return Redundancy(members, _bays(system, parts, members, groups), list(combinations))


def redundancy_notices(system: System, parts: Sequence[Part], redundancy: Redundancy) -> Iterator[Notice]:
    """What was given to no effect. Each may be a slip that leaves two failures uncounted."""
    members = redundancy.members
    if lone := [bay.name for bay in redundancy.bays if len(bay.members) == 1]:
        message = f"These bays have one member only, so no second failure is counted in them: {first_named(lone)}."
        advice = "Check the names of their bays and members. A member that has no partner needs no bay."
        yield danger("field_not_used", f"{message} {advice}", field="bay")
    in_bays = {place for bay in redundancy.bays for number in bay.members for place in members[number].hot_spots}
    for field in ("pair_factor", "stress_increase"):
        outside = [part for place, part in enumerate(parts) if getattr(part, field) and place not in in_bays]
        if not in_bays and (outside or getattr(system, field)):
            yield caution("field_not_used", f"No hot spot has a bay, so {field} has no effect.", field=field)
        elif outside:
            message = f"{field} has no effect on hot spots that have no bay: {first_named([p.id for p in outside])}."
            yield caution("field_not_used", message, field=field)
    for numbers, at_least, probability in redundancy.combinations:
        if probability < sorted(members[number].collapse_probability for number in numbers)[at_least - 1]:
            message = (
                f"The combination of {first_named([members[number].name for number in numbers])} has a lower "
                "probability of collapse than one of them has alone, so it adds nothing. Check its value."
            )
            yield caution("field_not_used", message, field="combinations")
            return
