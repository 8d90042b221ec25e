"""What two saved plans of a hot spot say differently, apart from how they spell it."""

from typing import Any

from genrbi._core.calendar import of_service
from genrbi.corrosion.request import CorrodingPlate
from genrbi.hot_spots.request import HotSpot
from genrbi.programmes.saved import SavedPlan, without_default_sizing

_DEFAULTS = {
    mechanism: {name: field.default for name, field in kind.model_fields.items() if not field.is_required()}
    for mechanism, kind in (("fatigue", HotSpot), ("corrosion", CorrodingPlate))
}

Finding = dict[str, Any]


def _of_service(year: object, plan: SavedPlan) -> object:
    start = plan.hot_spot.get("commissioned_year")
    return of_service(year, start) if isinstance(year, int) and isinstance(start, int) else year


def inputs_as_meant(plan: SavedPlan) -> dict[str, Any]:
    """Its fields with every default filled in, years of service for calendar years, and an FDF as its fatigue life."""
    stated = plan.stated
    meant = _DEFAULTS["corrosion" if stated.get("mechanism") == "corrosion" else "fatigue"] | stated
    meant["current_year"] = _of_service(meant["current_year"], plan)
    if isinstance(campaigns := meant["campaign_years"], list):
        meant["campaign_years"] = sorted(str(_of_service(year, plan)) for year in campaigns)
    if isinstance(detail := meant.get("detail"), str):
        meant["detail"] = detail.strip().lower()
    fdf_life = meant.get("original_service_life_years") or meant["service_life_years"]
    if isinstance(fdf := meant.get("fdf"), int | float) and isinstance(fdf_life, int):
        meant["fatigue_life_years"] = fdf * fdf_life
    if isinstance(life := meant.get("fatigue_life_years"), int | float):
        meant["fdf"] = meant["fatigue_life_years"] = float(f"{life:.12g}")
    return meant


def newly_read(old: SavedPlan, new: SavedPlan) -> set[str]:
    """The fields whose columns are unchanged, but which the `old` plan's release only carried through."""
    ranked_by_risk = old.probability_if_not_inspected is not None
    if ranked_by_risk or not old.extra_columns or not old.extra_columns.items() <= (new.extra_columns or {}).items():
        return set()
    return {"collapse_probability", "effort"} - old.stated.keys()


def _as_meant(entry: Finding, plan: SavedPlan, has_default_sizing: bool) -> Finding:
    """All that a finding says but its day, which one programme may know and the other not."""
    stated = without_default_sizing(entry) if has_default_sizing else entry
    meant = {
        name: value for name, value in stated.items() if name != "date" and value is not None and value is not False
    }
    return meant | {"year": _of_service(entry.get("year"), plan)}


def findings_added_and_removed(old: SavedPlan, new: SavedPlan) -> tuple[list[Finding], list[Finding]]:
    """Each finding of the old plan stands for one of the new: on its own day, or else where either has no day."""
    has_default_sizing = old.is_of_first_release or new.is_of_first_release
    removed = [(_as_meant(each, old, has_default_sizing), each) for each in old.history]
    added = [(_as_meant(each, new, has_default_sizing), each) for each in new.history]
    for may_lack_a_day in (False, True):
        for meant, entry in list(removed):
            for place, (other_meant, other) in enumerate(added):
                days = entry.get("date"), other.get("date")
                if meant == other_meant and (days[0] == days[1] or (may_lack_a_day and None in days)):
                    removed.remove((meant, entry))
                    del added[place]
                    break
    # A row that was logged twice, and is now there once, has not gone.
    new_findings = [each for _, each in added if each not in old.history]
    gone = [each for _, each in removed if each not in new.history]
    return new_findings, gone
