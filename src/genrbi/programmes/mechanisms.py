"""Fatigue and corrosion rows in one register: which a row is, which fields it takes, and who plans it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from genrbi._core.notices import Notice, caution, danger, info
from genrbi.corrosion.mechanism import ONLY_CORROSION, weld_or_plate
from genrbi.corrosion.planner import CorrosionPlanner
from genrbi.corrosion.request import CorrodingPlate, ThicknessReading
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.systems.request import SystemPlate

Request = HotSpot | CorrodingPlate
RowPlanner = HotSpotPlanner | CorrosionPlanner

PLATE_FIELDS = SystemPlate.model_fields.keys()
"""With those that only a system's register can have."""
_LIVES = {"fdf", "fatigue_life_years", "fatigue_damage"}


def request_of(own: object, options: Mapping[str, Any]) -> Request:
    return weld_or_plate(own, options, HotSpot, CorrodingPlate)


def planner_of(generic: GenericDatabase, request: Request) -> RowPlanner:
    if isinstance(request, CorrodingPlate):
        return CorrosionPlanner(request, generic.spec.costs.prices)
    return HotSpotPlanner(generic, request)


def settle_fatigue_row(own: dict[str, Any]) -> Iterator[Notice]:
    """A shared register may fill in a corrosion column for every row."""
    if unused := sorted((own.keys() & ONLY_CORROSION) - {"mechanism"}):
        message = f"This is a fatigue row, so it has no gauging plan and {', '.join(unused)} is not used."
        yield caution("field_not_used", message, field="mechanism")
    for name in (*unused, "mechanism"):
        own.pop(name, None)


def settle_corrosion_row(own: dict[str, Any], log_rows: Sequence[str], notices: list[Notice]) -> Sequence[str]:
    """Leave only a corroding plate's fields, and readings in its history. Returns the rows of the log that stay."""
    if unused := sorted(own.keys() - PLATE_FIELDS - {"damage_period_years"}):
        level = info if _LIVES.isdisjoint(unused) else caution
        message = (
            f"This is a corrosion row, so it has no plan against cracks, and these are not used: {', '.join(unused)}."
        )
        notices.append(level("field_not_used", message, field="mechanism"))
    for name in own.keys() - PLATE_FIELDS:
        del own[name]
    if not log_rows:
        return log_rows
    kept = {}
    for place, past in zip(log_rows, own["history"], strict=True):
        if "outcome" not in past:
            kept[place] = {name: value for name, value in past.items() if name in ThicknessReading.model_fields}
        elif past["outcome"] in ("no_indication", "dry"):
            notices.append(caution("no_credit", f"The result in {place} has no thickness, and gets no credit."))
        else:
            message = (
                f"The result in {place} is {past['outcome']}, which a corrosion row cannot use. A renewal is 'renewed'."
            )
            notices.append(danger("finding_not_read", message))
    own["history"] = list(kept.values()) or None
    return list(kept)
