"""Choosing the repair depth, and the method of each inspection, for the least expected cost."""

from collections.abc import Callable, Sequence

from genrbi.planning.backstops import following_methods, known_depth_mm
from genrbi.planning.engines import Check, Checks
from genrbi.planning.terms import Terms

Rank = tuple[float, float]
"""How far a plan is over its threshold, or 0; and its expected cost."""

Trial = Callable[[Checks], tuple[Rank, list[int]]]
"""The rank and the inspection years of the plan that some checks give."""

_BEAM = 4


def repair_depths(terms: Terms) -> Sequence[float]:
    """A repair depth is not chosen so that a crack which is left in place would be past it."""
    in_place = known_depth_mm(terms.timeline.welds[-1]) if terms.timeline and terms.backstop else None
    return [depth for depth in terms.repair_depths if depth >= (in_place or 0)] or terms.repair_depths


def methods_to_choose_from(terms: Terms) -> Sequence[str]:
    """Where a crack is in place, only those that can follow it, if any can."""
    following = following_methods(terms.timeline.welds[-1], terms) if terms.timeline and terms.backstop else None
    return following or terms.methods


def _cheapest_mix(trial: Trial, methods: Sequence[Check], life: int) -> Checks:
    """A beam search over the inspections in turn, in which each choice is judged by the whole plan that follows it.

    It starts from each method alone, so the mix is never dearer than the best of them.
    """
    tried: dict[tuple[Check, ...], tuple[Rank, list[int]]] = {}

    def rank(checks: tuple[Check, ...]) -> Rank:
        if checks not in tried:
            tried[checks] = trial(checks)
        return tried[checks][0]

    beam = sorted(((method,) * life for method in methods), key=rank)
    for count in range(life):
        rivals = dict.fromkeys(beam)
        for checks in beam:
            for year in tried[checks][1][count : count + 1]:
                # The inspection of this year takes one method, and all those after it take another.
                start = checks[: year - 1]
                rivals |= {
                    (*start, now, *(later,) * (life - year)): None for now in methods for later in {now, checks[-1]}
                }
        if all(len(tried[checks][1]) <= count for checks in beam):
            break
        beam = sorted(rivals, key=lambda checks: (rank(checks), checks))[:_BEAM]
    return beam[0]


def possible_checks(terms: Terms) -> list[Check]:
    """Every check that planning and pricing under these terms may ask for."""
    depths = {*repair_depths(terms), *([terms.repair.grinding.depth_mm] if terms.repair.grinding else ())}
    return [Check(ndt, depth) for ndt in terms.methods for depth in sorted(depths)]


def cheapest_check(terms: Terms, trial: Trial) -> Check:
    """The best one method, and its repair depth."""
    checks = [Check(ndt, depth) for ndt in methods_to_choose_from(terms) for depth in repair_depths(terms)]
    return checks[0] if len(checks) == 1 else min(checks, key=lambda check: trial(check)[0])


def cheapest_checks(terms: Terms, trial: Trial) -> Checks:
    """The depth is chosen with the best single method, and the mix of methods at that depth."""
    best = cheapest_check(terms, trial)
    methods = [best._replace(ndt=ndt) for ndt in methods_to_choose_from(terms)]
    return _cheapest_mix(trial, methods, terms.service_life_years) if len(methods) > 1 else best
