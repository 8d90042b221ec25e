"""How much memory and time a hot spot's plan will take, from the shapes of its arrays and before any is made.

The counts of arrays are fitted to measured peaks; `benchmarks/bounded.py` compares the two.
"""

import math
from collections.abc import Iterator, Sequence

from genrbi._core.stopping import Size
from genrbi.grid.model import CURVE_ROWS
from genrbi.hot_spots.resolving import ResolvedHotSpot
from genrbi.planning.deterioration.model import Deterioration, with_dependent_misses
from genrbi.planning.terms.settings import REPAIR_DEPTHS_MM, PlanSettings
from genrbi.planning.updating.random_loading import MOST_COPIED_BYTES, MOST_KEPT_BYTES

_MEGABYTES_A_CELL = 4e-6
_MASSES_AT_ONCE = 3
_TABLES_AT_ONCE = 8
_MODELS_OF_A_TABLE = 10
_MOST_REFINED_CELLS = 1.5e7
_SHARP = 20  # A size over its sizing error.
_SECONDS_A_CELL_MADE_AGAIN = 6e-8


def _rows(model: Deterioration, settings: PlanSettings) -> int:
    """About how many failure times it has: four to a panel, and more panels for a sharp repair criterion."""
    deepest_mm = min(settings.deepest_repair_mm or 0, REPAIR_DEPTHS_MM[-1]) or settings.repair.depth_mm
    refinement = max(model.time_refinement, min(deepest_mm / settings.repair.sizing_std_mm / 6, 8))
    panels = 3 if settings.flooding else math.ceil(refinement)
    return 4 * panels * (settings.service_life_years + 6)


def _refinement(hot_spot: ResolvedHotSpot) -> tuple[int, int]:
    """The factors on the curves and on the failure times that measured cracks will probably need.

    A decision table plans for one more crack, if any may be left in place.
    """
    settings = hot_spot.settings
    cracks = settings.timeline.periods[-1].cracks if settings.timeline else []
    sharpness = [crack.size.mm / crack.size.std_mm for crack in cracks if crack.size]
    if hot_spot.request.decision_table and settings.repair_depths[-1]:
        sharpness.append(settings.repair_depths[-1] / settings.repair.sizing_std_mm)
    if not sharpness:
        return 1, 1
    return (8, 96) if len(sharpness) > 1 or sharpness[0] > _SHARP else (4, 16)


def _causes(
    hot_spot: ResolvedHotSpot, models: Sequence[Deterioration], outcomes: int, is_sized: bool
) -> Iterator[tuple[str, str]]:
    request, settings = hot_spot.request, hot_spot.settings
    stated = models[0]
    if outcomes > 1:
        names = [name for name in ("coating_life_years", "rate_mm_per_year") if getattr(request, name)]
        yield names[0], f"{' with '.join(names)} ({outcomes} outcomes)"
    if (toughnesses := stated.weight.size // stated.without_fracture().weight.size) > 1:
        yield "fracture", f"fracture ({toughnesses} values of a random toughness)"
    if correlation := settings.inspection_correlation:
        values = with_dependent_misses(stated, correlation).weight.size // stated.weight.size
        yield "inspection_correlation", f"inspection_correlation ({values} values)"
    if len(models) > 1:
        yield "robust", f"robust ({len(models)} crack models)"
    if len(settings.repair_depths) > 1:
        yield "repair_depth_mm", f"an optimal repair_depth_mm ({len(settings.repair_depths)} depths)"
    if len(settings.methods) > 1:
        yield "ndt_options", f"ndt_options ({len(settings.methods)} methods)"
    if is_sized:
        yield "history", "a measured crack (a finer integration)"
    if request.decision_table:
        yield "decision_table", "decision_table (a plan for each result)"
    if request.other_environment not in (None, request.environment):
        yield "other_environment", "other_environment (2 S-N curves)"
    yield "service_life_years", f"service_life_years ({settings.service_life_years} years)"


def size_of(hot_spot: ResolvedHotSpot, models: Sequence[Deterioration], outcomes: int) -> Size:
    """Of a plan that holds under these `models`, with so many `outcomes` of its loading, and of its advice."""
    request, settings = hot_spot.request, hot_spot.settings
    denser, finer = _refinement(hot_spot)
    cells = table_cells = refined_cells = largest = 0.0
    for model in models:
        curves = with_dependent_misses(model, settings.inspection_correlation).weight.size
        usual = curves * _rows(model, settings)
        refined = max(min(usual * denser * finer, _MOST_REFINED_CELLS), usual * min(finer, 4))
        cells += usual
        table_cells += CURVE_ROWS * curves * min(denser, max(refined / usual / 4, 1))
        refined_cells += refined
        largest = max(largest, refined)
    environments = 1 + (request.other_environment not in (None, request.environment))
    rules = len(settings.repair_depths) * len(settings.methods)
    # Beside a table for each rule, there is one of the depths, where those are read.
    tables = rules + bool(settings.repair_depths[-1] or denser > 1 or request.fracture)
    held = _MEGABYTES_A_CELL * (max(cells, refined_cells / 2) + tables * table_cells)
    at_work = _MEGABYTES_A_CELL * (_MASSES_AT_ONCE * max(cells, largest) + _TABLES_AT_ONCE * table_cells)
    more_models = (rules > 1) + _MODELS_OF_A_TABLE * bool(request.decision_table)
    peak = environments * (max(at_work, held) + more_models * held)
    seconds = 0.0
    if outcomes > 1:
        all_parts = environments * outcomes * refined_cells * _MEGABYTES_A_CELL
        peak += min(all_parts, MOST_KEPT_BYTES / 1e6) + min(all_parts, MOST_COPIED_BYTES / 1e6)
        seconds = environments * outcomes * cells * _SECONDS_A_CELL_MADE_AGAIN
    return Size(peak, held, seconds, list(_causes(hot_spot, models, outcomes, denser > 1)))
