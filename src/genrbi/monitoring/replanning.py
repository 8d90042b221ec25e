"""The plan after monitoring, beside the plan before it."""

from dataclasses import asdict, dataclass
from typing import Any

from genrbi.database.axes import REFERENCE_LIFE_YEARS
from genrbi.database.database import Database, HotSpotLike, merged, source_of
from genrbi.database.request import HotSpot
from genrbi.monitoring.cycles import Cycles, Sensing
from genrbi.monitoring.updating import POOR_SENSING, Update, UpdateOptions, update_hot_spot
from genrbi.planning.answers import Plan


@dataclass(frozen=True, kw_only=True)
class MonitoredPlan:
    """The design's plan, the plan after monitoring, and the `update` that lies between them. Read the `warnings`."""

    before: Plan
    after: Plan
    update: Update
    sensing: Sensing | None
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The answer as the service sends it."""
        return {
            "before": self.before.to_dict(),
            "after": self.after.to_dict(),
            "update": asdict(self.update),
            "sensing": self.sensing and self.sensing.model_dump(mode="json"),
            "warnings": self.warnings,
        }


def update_from_monitoring(
    database: Database, cycles: Cycles, hot_spot: HotSpotLike | None = None, /, **fields: Any
) -> MonitoredPlan:
    """Update a hot spot's fatigue life and stress CoV from the cycles counted at it, and plan again.

    The hot spot is given as to `Database.plan`. Two more keywords are taken: `sn_class`, where the hot spot names
    only a detail, and `cov_floor` (0.1), the stress CoV that gauges cannot remove.
    """
    options = UpdateOptions.parse({name: fields.pop(name) for name in UpdateOptions.model_fields if name in fields})
    design, source = HotSpot.parse(merged(hot_spot, fields)), source_of(database)
    before = database.plan(design)
    # Read for the grid, a long life would be cut to the grid's longest.
    case = source.reader.read(design.model_copy(update={"method": "direct"}))
    update, warnings = update_hot_spot(source.spec, case, cycles, options)
    life, cov, axes = update.fatigue_life_years, update.stress_cov, source.spec.axes
    changes: dict[str, Any] = {"fdf": None, "fatigue_life_years": life, "stress_cov": cov}
    on_grid = (
        axes.fdf[0] <= life / REFERENCE_LIFE_YEARS <= axes.fdf[-1] and axes.stress_cov[0] <= cov <= axes.stress_cov[-1]
    )
    if not on_grid and design.method != "direct":
        changes["method"] = "direct"
        warnings.append(
            f"A fatigue life of {life:.3g} years with a stress CoV of {cov:.3g} is outside the database's grid, so "
            "the new plan is computed with method=direct."
        )
    after = database.plan(design, **changes)
    if cycles.sensing and cycles.sensing.uncertainty > POOR_SENSING and _first_year(after) > _first_year(before):
        warnings.insert(
            0,
            "THE FIRST INSPECTION IS PUT OFF on the strength of poor or unchecked virtual sensing. Keep the earlier "
            "plan until the mode shapes and gauges are confirmed.",
        )
    return MonitoredPlan(before=before, after=after, update=update, sensing=cycles.sensing, warnings=warnings)


def _first_year(plan: Plan) -> float:
    return min(plan.inspection_years, default=float("inf"))
