"""What a plan's verdict rests on: its peak under each stated alternative."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, WithNotices, caution
from genrbi._core.stopping import checkpoint
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.models import ALTERNATIVE_CRACK_MODELS
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.planner import PlanWithCosts

_DEPENDENT_MISSES = 0.3
_MORE_STRESS_COV = 0.1
_SHORTER_LIFE = 0.5
DESCRIPTIONS = {
    "initiation": "No crack for the first 35 % of the life",
    "smaller_initial_flaw": "A mean initial depth of 0.03 mm, and no crack for the first 20 % of the life",
    "no_bending": "Membrane stress alone",
    "constant_geometry": "A one-dimensional crack with a constant geometry factor",
    "dependent_misses": f"A correlation between misses that is higher by {_DEPENDENT_MISSES}",
    "larger_stress_cov": f"A stress CoV that is higher by {_MORE_STRESS_COV}",
    "shorter_life": "Half the fatigue life",
}


@dataclass(frozen=True, slots=True)
class Alternative:
    """One other assumption: the plan's highest probability under it, and the years that it would need itself."""

    name: str
    description: str
    peak_over_threshold: float
    inspection_years: list[int]


@dataclass(frozen=True, slots=True, kw_only=True)
class Sensitivity(WithNotices):
    """A plan, and how it fares if an assumption is wrong, from `Database.sensitivity`.

    Attributes
    ----------
    plan : Plan
    alternatives : list of Alternative
        The worst first. Each has a `name`, a `description`, the plan's `peak_over_threshold` under it, and the
        `inspection_years` that would hold the threshold under it.
    notices : list of Notice
        The plan's own, and one for each alternative that could not be computed.

    Examples
    --------
    >>> worst = database.sensitivity(detail="F", fdf=3, thickness_mm=25).alternatives[0]
    >>> worst.peak_over_threshold > 1
    True
    """

    plan: Plan
    alternatives: list[Alternative]
    notices: list[Notice]

    def to_dict(self) -> dict[str, Any]:
        """The answer as the service sends it."""
        return {
            "plan": self.plan.to_dict(),
            "alternatives": [asdict(alternative) for alternative in self.alternatives],
            "notices": [notice.to_dict() for notice in self.notices],
            "warnings": self.warnings,
        }


def _changes(planner: HotSpotPlanner) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each alternative's name and description, and the fields that it changes."""
    request = planner.hot_spot.request
    for name, parameters in ALTERNATIVE_CRACK_MODELS.items():
        yield name, DESCRIPTIONS[name], dict(parameters)
    correlation = min(request.inspection_correlation + _DEPENDENT_MISSES, 0.9)
    yield (
        "dependent_misses",
        f"A correlation of {correlation:g} between misses",
        {"inspection_correlation": correlation},
    )
    cov = min(request.stress_cov + _MORE_STRESS_COV, 1)
    yield "larger_stress_cov", f"A stress CoV of {cov:g}", {"stress_cov": cov}
    life = _SHORTER_LIFE * planner.hot_spot.point.values["fdf"] * REFERENCE_LIFE_YEARS
    yield "shorter_life", f"Half the fatigue life: {life:.3g} years", {"fdf": None, "fatigue_life_years": life}


def alternatives_of(
    planner: HotSpotPlanner, with_costs: PlanWithCosts, names: Iterable[str] | None = None
) -> tuple[list[Alternative], list[Notice]]:
    """A plan under those alternatives, or under all; and a caution for each that could not be computed.

    Each is computed without the grid, so any database serves.
    """
    plan, _, assessment = with_costs
    threshold = plan.threshold or 0.0
    rules = assessment.rules if assessment else None
    alternatives = []
    notices = []
    for name, description, changes in _changes(planner):
        if names is not None and name not in names:
            continue
        checkpoint()
        request = planner.request.model_copy(update=changes | {"method": "direct", "robust": False})
        try:
            other = HotSpotPlanner(planner.generic, request).planner
        except InputError as error:
            message = f"The alternative {name} is left out: {error.problems[0].field} {error.problems[0].message}."
            notices.append(caution("alternative_ruled_out", message))
            continue
        peak = other.with_years(plan.inspection_years, threshold, rules).branch.peak
        alternatives.append(
            Alternative(name, description, peak / threshold, other.at_threshold(threshold).branch.years)
        )
    return sorted(alternatives, key=lambda alternative: -alternative.peak_over_threshold), notices


def sensitivity_of(generic: GenericDatabase, request: HotSpot) -> Sensitivity:
    planner = HotSpotPlanner(generic, request)
    with_costs = planner.plan_with_costs()
    plan = planner.advised(with_costs)
    alternatives, left_out = alternatives_of(planner, with_costs)
    return Sensitivity(plan=plan, alternatives=alternatives, notices=[*plan.notices, *left_out])
