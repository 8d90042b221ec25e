"""One hot spot of a structure, from what the caller says to a member that can be planned."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.scheduling import DEFAULT_THRESHOLD
from genrbi.inspection.flooding import Flooding
from genrbi.planning.decision.planner import Assessment, Planner
from genrbi.planning.decision.pricing import mean_prices
from genrbi.planning.reliability.engines import Engine
from genrbi.planning.terms.costs import UNIT_COSTS
from genrbi.planning.terms.limits import SchedulingLimits, no_year, year_mask, years_of
from genrbi.planning.terms.settings import InspectionRule
from genrbi.planning.terms.years import check_inspection_years
from genrbi.planning.updating.quadrature_model import QuadratureModel
from genrbi.studies.model import Study
from genrbi.studies.running import quadrature_model, study_settings
from genrbi.systems import dependence
from genrbi.systems.common_factor import factor_nodes
from genrbi.systems.dependence import ConditionalFailureTimes
from genrbi.systems.hidden_failures import Surveys
from genrbi.systems.members import Member
from genrbi.systems.request import Part, System, SystemHotSpot

_LOWEST_ALLOWANCE = 1e-5
_HIGHEST_ALLOWANCE = 1e-2


@dataclass(frozen=True, eq=False)
class MemberModel:
    """One hot spot as it was read, and what the answer says of it. Only a database's hot spot is `from_database`.

    `evidence` is its history's likelihood: [node]. Its own `threshold` is infinite unless it states one. `own_plan`
    is the plan that its history needs by itself, where it has one.
    """

    id: str | int | None
    planner: Planner[QuadratureModel]
    rule: InspectionRule
    shared: ConditionalFailureTimes
    evidence: FloatArray
    echo: dict[str, Any]
    notices: list[Notice]
    from_database: HotSpotPlanner | None = None
    threshold: float = math.inf
    own_plan: Assessment | None = None
    effort: float = 1.0

    def equivalent_fdf(self, probability: float) -> float | None:
        """The FDF of a new hot spot with this probability of failing uninspected."""
        return self.from_database.equivalent_fdf(probability) if self.from_database else None


def allowance(system: System, collapse_probability: float) -> float:
    """A hot spot's equal share of the system's threshold. Its method and repair depth are chosen for that."""
    share = system.system_threshold / len(system.hot_spots) / max(collapse_probability, TINY)
    return min(max(share, _LOWEST_ALLOWANCE), _HIGHEST_ALLOWANCE)


def _own_plan(
    planner: Planner[QuadratureModel], rule: InspectionRule, threshold: float | None, notices: list[Notice]
) -> Assessment | None:
    """The plan that a finding needs by itself. Clean results elsewhere, or a small consequence, do not heal it.

    A threshold of its own that must hold under several models keeps its plan too.
    """
    model = planner.model
    has_finding = model.period.cracks or model.backstops or len(model.interpretations) > 1
    if not (has_finding or (threshold and len(model.posteriors) > 1)):
        return None
    threshold = threshold or DEFAULT_THRESHOLD
    alone = planner.at_threshold(threshold, rule)
    reason = "what its history shows" if has_finding else "the several models that it must hold under"
    message = f"For {reason}, this hot spot keeps its own plan to a threshold of {threshold:g}."
    notices += (info("own_plan_kept", message, field="history"), *alone.remarks)
    return alone


def generic_model(
    generic: GenericDatabase, hot_spot: SystemHotSpot, share: float, correlation: float, highest: float
) -> MemberModel:
    """A hot spot of a structure has a threshold only where it states one, or a class that sets one."""
    stated = (hot_spot.threshold, hot_spot.target_reliability_index, hot_spot.consequence_thresholds)
    has_threshold = any(each is not None for each in stated)
    # Alternative models matter here only to what it needs by itself. The structure is read again under each.
    is_robust_alone = hot_spot.robust and (has_threshold or bool(hot_spot.history))
    source = HotSpotPlanner(
        generic, hot_spot.model_copy(update={"threshold_kind": "annual", "robust": is_robust_alone})
    )
    planner = source.planner
    threshold = float(source.hot_spot.threshold) if has_threshold else None
    rule = planner.best_rule(threshold or share)
    notices = list(source.notices)
    if len(planner.settings.method_costs or ()) > 1:
        message = "In a system each hot spot keeps to one of its ndt_options: the one that suits it best alone."
        notices.append(info("one_method_each", message, field="ndt_options"))
    if hot_spot.access_group is not None:
        message = "A system has no cost of access, so access_group has no effect. cost_campaign is for each campaign."
        notices.append(caution("field_not_used", message, field="access_group"))
    own_plan = _own_plan(planner, rule, threshold, notices)
    echo = source.echo | {"threshold": hot_spot.threshold} | ({"robust": True} if hot_spot.robust else {})
    shared = dependence.from_database(planner.model, rule, correlation, highest)
    return MemberModel(
        hot_spot.id, planner, rule, *shared, echo, notices, source, threshold or math.inf, own_plan, hot_spot.effort
    )


def stated_models(
    study: Study, parts: Sequence[Part], correlations: Sequence[float], highest: float
) -> Iterator[MemberModel]:
    planner = Planner(quadrature_model(study, study_settings(study)))
    rule = planner.rule
    stated = study.model_dump(include={*UNIT_COSTS, "discount_rate", "repair_rule", "service_life_years"})
    shared_for = cache(partial(dependence.from_study, study, highest=highest))
    for part, correlation in zip(parts, correlations, strict=True):
        shared = shared_for(correlation) if highest else dependence.uncorrelated(planner.model, rule)
        echo = part.model_dump(exclude={"effort"} if part.effort == 1 else None) | stated | {"commissioned_year": None}
        yield MemberModel(
            part.id, planner, rule, shared, np.ones(factor_nodes(highest).size), echo, [], effort=part.effort
        )


def _still_hidden(model: QuadratureModel) -> FloatArray:
    """The share of each year's failures, [year − 1], that past dry surveys missed, unless the model holds those."""
    years = np.arange(1, model.settings.service_life_years + 1)
    dry_years = () if model.settings.flooding or model.period.is_through else model.period.dry_years
    surveys_since = (years[:, None] <= np.array(dry_years)).sum(axis=1)
    return np.asarray((1 - Flooding().detection_probability) ** surveys_since)


def _limits(member: MemberModel, alone: Engine, fixed: Sequence[int] | None) -> SchedulingLimits:
    """Those that it has alone, with the years of its own plan forced; or the caller's `fixed` years, and no others."""
    life = alone.open_years.size
    limits = member.planner.limits(alone, member.threshold).forcing(
        member.own_plan.branch.years if member.own_plan else ()
    )
    if fixed is None:
        return limits.between(1, life - 1)
    check_inspection_years(fixed, life)
    if closed := [year for year in fixed if not limits.allowed[year - 1]]:
        raise InputError.of("inspection_years", "a year is past, or has no campaign", closed[0], "years still open")
    if min(fixed, default=life) > min(years_of(limits.forced), default=life):
        message = "The given years inspect this hot spot later than its history or its own threshold asks."
        member.notices.append(danger("follow_up_late", message, field="inspection_years"))
    return limits._replace(allowed=no_year(life), forced=year_mask(fixed, life))


def member_of(system: System, part: Part, member: MemberModel, group: int, collapse: float) -> Member:
    model = member.planner.model
    life = model.settings.service_life_years
    now = model.settings.current_year
    alone = model.own_engine(member.rule)
    fixed = part.inspection_years
    member.echo.update(collapse_probability=collapse, capacity=None, inspection_years=fixed and sorted(fixed))
    prices = mean_prices(model, member.rule)
    past = np.zeros(life)
    if member.planner.past_pf is not None:
        past[:now] = member.planner.past_pf[0]
    return Member(
        shared=member.shared,
        alone=alone,
        as_new=model.as_new(member.rule, now if model.has_changing_load else 0),
        group=group,
        collapse_probability=collapse,
        threshold=member.threshold,
        limits=_limits(member, alone, fixed),
        is_fixed=fixed is not None,
        prices=prices._replace(failure=prices.failure + collapse * system.cost_collapse),
        renews=model.settings.repair.renews,
        now=now,
        surveys=Surveys.every(system.surveys_every, life),
        still_hidden=_still_hidden(model),
        past=past,
        collapse_cost=collapse * system.cost_collapse,
    )
