"""The plan after monitoring, beside the plan before it."""

import itertools
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from genrbi._core.notices import Notice, caution, danger, most_urgent_first, warnings_of
from genrbi.database import Database, HotSpotLike, merged
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.hot_spots.request import HotSpot
from genrbi.inspection.evidence import RenewalPeriod, since_cause_removed
from genrbi.monitoring.cycles import Cycles, Sensing, with_bare_warnings
from genrbi.monitoring.updating import POOR_SENSING, MonitoringUpdate, UpdateOptions, update_hot_spot
from genrbi.planning.decision.plan import Plan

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
    "gaps_skipped": "gaps",
    "samples_far_apart": "samples too far apart to catch the peaks",
    "unit_assumed": "no stated unit",
    "time_unit_assumed": "no stated unit of time",
    "counts_in_doubt": "counts that are in doubt",
    "title_in_doubt": "a title that may change what its values mean",
}
"""The notices of a record that may understate the damage, and what each means."""


@dataclass(frozen=True, kw_only=True)
class MonitoredPlan:
    """The design's plan beside the plan after monitoring.

    Attributes
    ----------
    before, after : Plan
        The two plans. `after` also carries every danger among the `notices`.
    update : MonitoringUpdate
        The new fatigue life and stress CoV, and what they came from.
    sensing : Sensing or None
        The quality of virtual sensing.
    notices : list of Notice
        All that is to be known about the record and the update, the most urgent first.
    warnings : list of str
        The messages of the cautions and dangers. One that is given without a notice becomes a caution.

    Examples
    --------
    >>> import genrbi
    >>> cycles = genrbi.read_cycles(b'{"ranges_mpa": [20, 60], "counts": [9e5, 2e4], "duration_s": 3.2e7}')
    >>> result = update_from_monitoring(database, cycles, detail="F", fdf=3, thickness_mm=25)
    >>> result.after.hot_spot["stress_cov"] < result.before.hot_spot["stress_cov"]
    True
    """

    before: Plan
    after: Plan
    update: MonitoringUpdate
    sensing: Sensing | None
    notices: list[Notice] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        notices = with_bare_warnings(self.notices, self.warnings)
        object.__setattr__(self, "notices", notices)
        object.__setattr__(self, "warnings", warnings_of(notices))

    def to_dict(self) -> dict[str, Any]:
        """The answer as the service sends it.

        Examples
        --------
        >>> import genrbi
        >>> cycles = genrbi.read_cycles(b'{"ranges_mpa": [20, 60], "counts": [9e5, 2e4], "duration_s": 3.2e7}')
        >>> list(update_from_monitoring(database, cycles, detail="F", fdf=3, thickness_mm=25).to_dict())
        ['before', 'after', 'update', 'sensing', 'notices', 'warnings']
        """
        return vars(self) | {
            "before": self.before.to_dict(),
            "after": self.after.to_dict(),
            "update": asdict(self.update),
            "sensing": self.sensing and self.sensing.model_dump(mode="json"),
            "notices": [notice.to_dict() for notice in self.notices],
        }


def update_from_monitoring(
    database: Database, cycles: Cycles, hot_spot: HotSpotLike | None = None, /, **fields: Any
) -> MonitoredPlan:
    """Update a hot spot's fatigue life and stress CoV from the cycles counted at it, and plan again.

    The design is the prior for the Weibull scale of the stress ranges and for the cycle rate, and the record updates
    both (Li and Brennan 2024, eq. 9 and 10).

    Parameters
    ----------
    database : Database
    cycles : Cycles
        The record's count of ranges in MPa, with its duration in seconds.
    hot_spot : optional
        As for `Database.plan`.
    **fields
        The hot spot's fields, and three more: `sn_class`, where the hot spot names only a detail; `cov_floor`
        (0.1), the stress CoV that gauges cannot remove; and `record_year`, which says what `load_changes` the record
        already holds.

    Returns
    -------
    MonitoredPlan

    Raises
    ------
    InputError
        For a record with no cycles or no duration, or one that leaves too short a life or too wide a CoV to plan by.

    Examples
    --------
    A year of 100 MPa ranges does far more damage than this design assumed:

    >>> import genrbi
    >>> cycles = genrbi.read_cycles(b'{"ranges_mpa": [100], "counts": [5e4], "duration_s": 3.2e7}')
    >>> result = update_from_monitoring(database, cycles, detail="F", fdf=10, thickness_mm=25)
    >>> result.after.inspection_years[0] < result.before.inspection_years[0]
    True
    """
    options = UpdateOptions.parse({name: fields.pop(name) for name in UpdateOptions.model_fields if name in fields})
    design = HotSpot.parse(merged(hot_spot, fields))
    generic = database.generic
    before = database.plan(design)
    # Read for the grid, a long life would be cut to the grid's longest.
    resolved = generic.resolver.resolve(design.model_copy(update={"method": "direct"}))
    update, notices = update_hot_spot(generic.spec, resolved, cycles, options)
    life = update.fatigue_life_years
    cov = update.stress_cov
    axes = generic.spec.axes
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
    *repaired, present = resolved.settings.timeline.periods if resolved.settings.timeline else [RenewalPeriod()]
    has_cracked = bool(present.cracks or since_cause_removed(repaired))
    notices = most_urgent_first([*_put_off(before, after, cycles.sensing, notices, has_cracked), *notices])
    after = after.with_notices(*(notice for notice in notices if notice.level == "danger"))
    return MonitoredPlan(before=before, after=after, update=update, sensing=cycles.sensing, notices=notices)


def _put_off(
    before: Plan, after: Plan, sensing: Sensing | None, notices: list[Notice], has_cracked: bool
) -> list[Notice]:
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
    if has_cracked and any(is_later):
        message = (
            "AN INSPECTION IS PUT OFF at a weld that has cracked. The gauges may have missed what caused that, so keep "
            "the earlier plan until the crack is explained."
        )
        dangers.append(danger("inspection_put_off", message))
    return dangers
