"""The optimal repair depth in a structure, where it depends on how often the structure has each hot spot inspected."""

from collections.abc import Mapping
from typing import Any

from genrbi.planning.decision.inspection_rules import repair_depths
from genrbi.planning.terms.settings import REPAIR_DEPTHS_MM
from genrbi.systems.choosing import Chooser, Chosen
from genrbi.systems.modelling import ComponentModel
from genrbi.systems.structure import with_changed_welds

_USUAL_MM = 2.0
_DEARER_IN_A_ROW = 2


def _nearest_open(model: ComponentModel, depth_mm: float) -> Mapping[str, Any]:
    """The change that gives a hot spot this depth, as far as its wall, its grinding and any crack in place allow."""
    settings = model.planner.settings
    if settings.deepest_repair_mm is None:
        return {}
    grinding = settings.repair.grinding
    depths = [each for each in repair_depths(settings) if not grinding or each < grinding.depth_mm]
    return {"repair_depth_mm": min(depths, key=lambda each: abs(each - depth_mm))} if depths else {}


def _rank(chosen: Chosen) -> tuple[bool, bool, int, float]:
    verdict = chosen.verdict
    return not verdict.meets_threshold, not verdict.holds_from_now, len(chosen.failing), chosen.choice.cost


def with_best_repair_depth(chooser: Chooser) -> tuple[Chooser, Chosen]:
    """The depths that suit each hot spot alone are tried against one for all, from 2 mm up and down while that pays."""
    structure, generic = chooser.as_read, chooser.generic
    best = chooser, chooser.chosen(structure.system)
    if generic is None or not any(_nearest_open(model, _USUAL_MM) for model in structure.models):
        return best
    ranks: dict[float, tuple[bool, bool, int, float]] = {}
    usual = REPAIR_DEPTHS_MM.index(_USUAL_MM)
    for depths in (REPAIR_DEPTHS_MM[usual:], REPAIR_DEPTHS_MM[usual - 1 :: -1]):
        dearer = 0
        for depth_mm in depths:
            changes = [_nearest_open(model, depth_mm) for model in structure.models]
            trial = Chooser(generic, with_changed_welds(generic, structure, changes, keeps_rules=False))
            chosen = trial.chosen(structure.system)
            ranks[depth_mm] = _rank(chosen)
            best = (trial, chosen) if ranks[depth_mm] < _rank(best[1]) else best
            dearer = dearer + 1 if ranks[depth_mm] > min(ranks.values()) else 0
            if dearer == _DEARER_IN_A_ROW:
                break
    return best
