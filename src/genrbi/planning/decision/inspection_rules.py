"""Choosing the repair depth, and the method of each inspection, for the least expected cost."""

from collections.abc import Callable, Sequence

from genrbi.planning.terms.settings import InspectionRule, InspectionRules, PlanSettings
from genrbi.planning.updating.backstops import following_methods, known_depth_mm

Rank = tuple[float, float]
"""How far a plan is over its threshold, or 0; and its expected cost."""

Trial = Callable[[InspectionRules], tuple[Rank, list[int]]]
"""The rank and the inspection years of the plan that some rules give."""

_BEAM = 4


def repair_depths(settings: PlanSettings) -> Sequence[float]:
    """A repair depth is not chosen so that a crack which is left in place would be past it."""
    in_place = known_depth_mm(settings.timeline.periods[-1]) if settings.timeline and settings.backstop else None
    return [depth for depth in settings.repair_depths if depth >= (in_place or 0)] or settings.repair_depths


def methods_to_choose_from(settings: PlanSettings) -> Sequence[str]:
    """Where a crack is in place, only those that can follow it, if any can."""
    following = (
        following_methods(settings.timeline.periods[-1], settings) if settings.timeline and settings.backstop else None
    )
    return following or settings.methods


def _cheapest_mix(trial: Trial, methods: Sequence[InspectionRule], life: int) -> InspectionRules:
    """A beam search over the inspections in turn, in which each choice is judged by the whole plan that follows it.

    It starts from each method alone, so the mix is never dearer than the best of them.
    """
    tried: dict[tuple[InspectionRule, ...], tuple[Rank, list[int]]] = {}

    def rank(rules: tuple[InspectionRule, ...]) -> Rank:
        if rules not in tried:
            tried[rules] = trial(rules)
        return tried[rules][0]

    beam = sorted(((method,) * life for method in methods), key=rank)
    for count in range(life):
        rivals = dict.fromkeys(beam)
        for rules in beam:
            for year in tried[rules][1][count : count + 1]:
                # The inspection of this year takes one method, and all those after it take another.
                start = rules[: year - 1]
                rivals |= {
                    (*start, now, *(later,) * (life - year)): None for now in methods for later in {now, rules[-1]}
                }
        if all(len(tried[rules][1]) <= count for rules in beam):
            break
        beam = sorted(rivals, key=lambda rules: (rank(rules), rules))[:_BEAM]
    return beam[0]


def possible_rules(settings: PlanSettings) -> list[InspectionRule]:
    """Every rule that planning and pricing under these settings may ask for."""
    depths = {*repair_depths(settings), *([settings.repair.grinding.depth_mm] if settings.repair.grinding else ())}
    return [InspectionRule(ndt, depth) for ndt in settings.methods for depth in sorted(depths)]


def cheapest_rule(settings: PlanSettings, trial: Trial) -> InspectionRule:
    """The best one method, and its repair depth."""
    rules = [
        InspectionRule(ndt, depth) for ndt in methods_to_choose_from(settings) for depth in repair_depths(settings)
    ]
    return rules[0] if len(rules) == 1 else min(rules, key=lambda rule: trial(rule)[0])


def cheapest_rules(settings: PlanSettings, trial: Trial) -> InspectionRules:
    """The depth is chosen with the best single method, and the mix of methods at that depth."""
    best = cheapest_rule(settings, trial)
    methods = [best._replace(ndt=ndt) for ndt in methods_to_choose_from(settings)]
    return _cheapest_mix(trial, methods, settings.service_life_years) if len(methods) > 1 else best
