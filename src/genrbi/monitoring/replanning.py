"""The plan after monitoring, beside the plan before it."""

import itertools
import math
from dataclasses import asdict, dataclass
from typing import Any

from genrbi._core.notices import Notice, caution, danger, most_urgent_first, warnings_of
from genrbi.database import Database, HotSpotLike, merged
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.hot_spots.request import HotSpot
from genrbi.monitoring.cycles import Cycles, Sensing
from genrbi.monitoring.updating import POOR_SENSING, Update, UpdateOptions, update_hot_spot
from genrbi.planning.answers import Plan

_UNDERSTATING = {
    "gauge_frozen": "a frozen gauge",
    "gauge_flat": "a dead gauge",
    "gauge_quiet": "a gauge that all but stops",
    "gauge_clipped": "a clipped gauge",
    "gauge_faulty": "a faulty gauge",
    "no_reading": "overloads or lost readings",
    "values_are_statistics": "statistics in place of samples",
    "range_too_small": "ranges too small to be true",
    "damage_very_low": "under a hundredth of the design's damage",
}
"""The notices of a record that may understate the damage, and what each means."""


@dataclass(frozen=True, kw_only=True)
class MonitoredPlan:
    """The design's plan beside the plan after monitoring.

    Attributes
    ----------
    before, after : Plan
        The two plans. `after` also carries every danger among the `notices`.
    update : Update
        The new fatigue life and stress CoV, and what they came from.
    sensing : Sensing or None
        The quality of virtual sensing.
    notices : list of Notice
        All that is to be known about the record and the update, the most urgent first.
    """

    before: Plan
    after: Plan
    update: Update
    sensing: Sensing | None
    notices: list[Notice]

    @property
    def warnings(self) -> list[str]:
        """The messages of the cautions and dangers."""
        return warnings_of(self.notices)

    def to_dict(self) -> dict[str, Any]:
        """The answer as the service sends it."""
        return {
            "before": self.before.to_dict(),
            "after": self.after.to_dict(),
            "update": asdict(self.update),
            "sensing": self.sensing and self.sensing.model_dump(mode="json"),
            "notices": [notice.to_dict() for notice in self.notices],
            "warnings": self.warnings,
        }


def update_from_monitoring(
    database: Database, cycles: Cycles, hot_spot: HotSpotLike | None = None, /, **fields: Any
) -> MonitoredPlan:
    """Update a hot spot's fatigue life and stress CoV from the cycles counted at it, and plan again.

    Parameters
    ----------
    database : Database
    cycles : Cycles
        The record's count, with its duration.
    hot_spot : optional
        As for `Database.plan`.
    **fields
        The hot spot's fields, and two more: `sn_class`, where the hot spot names only a detail, and `cov_floor`
        (0.1), the stress CoV that gauges cannot remove.

    Returns
    -------
    MonitoredPlan
    """
    options = UpdateOptions.parse({name: fields.pop(name) for name in UpdateOptions.model_fields if name in fields})
    design = HotSpot.parse(merged(hot_spot, fields))
    catalogue = database.catalogue
    before = database.plan(design)
    # Read for the grid, a long life would be cut to the grid's longest.
    resolved = catalogue.resolver.resolve(design.model_copy(update={"method": "direct"}))
    update, notices = update_hot_spot(catalogue.spec, resolved, cycles, options)
    life = update.fatigue_life_years
    cov = update.stress_cov
    axes = catalogue.spec.axes
    changes: dict[str, Any] = {"fdf": None, "fatigue_life_years": life, "stress_cov": cov}
    on_grid = (
        axes.fdf[0] <= life / REFERENCE_LIFE_YEARS <= axes.fdf[-1] and axes.stress_cov[0] <= cov <= axes.stress_cov[-1]
    )
    if not on_grid and design.method != "direct":
        changes["method"] = "direct"
        message = (
            f"A fatigue life of {life:.3g} years with a stress CoV of {cov:.3g} is outside the database's grid, so "
            "the new plan is computed with method=direct."
        )
        notices.append(caution("outside_grid", message))
    after = database.plan(design, **changes)
    notices = most_urgent_first([*_put_off(before, after, cycles.sensing, notices), *notices])
    after = after.with_notices(*(notice for notice in notices if notice.level == "danger"))
    return MonitoredPlan(before=before, after=after, update=update, sensing=cycles.sensing, notices=notices)


def _put_off(before: Plan, after: Plan, sensing: Sensing | None, notices: list[Notice]) -> list[Notice]:
    """A danger for each doubtful ground on which the new plan inspects later than the old."""
    pairs = itertools.zip_longest(before.inspection_years, after.inspection_years, fillvalue=math.inf)
    is_later = [new > old for old, new in pairs]
    dangers = []
    if sensing and sensing.uncertainty > POOR_SENSING and any(is_later[:1]):
        message = (
            "THE FIRST INSPECTION IS PUT OFF on the strength of poor or unchecked virtual sensing. Keep the earlier "
            "plan until the mode shapes and gauges are confirmed."
        )
        dangers.append(danger("inspection_put_off", message))
    doubts = dict.fromkeys(_UNDERSTATING[notice.code] for notice in notices if notice.code in _UNDERSTATING)
    if doubts and any(is_later):
        message = (
            f"AN INSPECTION IS PUT OFF on the strength of a record with {' and '.join(doubts)}. Keep the earlier "
            "plan until the record is confirmed."
        )
        dangers.append(danger("inspection_put_off", message))
    return dangers
