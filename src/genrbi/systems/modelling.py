"""One hot spot of a structure, from what the caller says to a member that can be planned."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.types import FloatArray
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.inspection.flooding import Flooding
from genrbi.planning.costs import UNIT_COSTS
from genrbi.planning.engines import Check
from genrbi.planning.in_service import InService
from genrbi.planning.integration import IntegratedEngines
from genrbi.planning.planner import Assessment, Planner
from genrbi.planning.policies import year_mask
from genrbi.planning.pricing import mean_prices
from genrbi.planning.years import check_inspection_years
from genrbi.studies.model import Study
from genrbi.studies.running import integrated_engines, study_terms
from genrbi.systems import dependence
from genrbi.systems.common_factor import factor_nodes
from genrbi.systems.hidden_failures import Surveys
from genrbi.systems.members import Member, SharedLives
from genrbi.systems.request import Part, System, SystemHotSpot

_USUAL_THRESHOLD = 1e-4
_LOWEST_ALLOWANCE = 1e-5
_HIGHEST_ALLOWANCE = 1e-2


@dataclass(frozen=True, eq=False)
class Label:
    """What the answer says of a member, beside its plan. A stated model has no `generic` hot spot.

    `own_plan` is the plan that its history needs by itself, where it has one.
    """

    id: str | int | None
    planner: Planner[IntegratedEngines]
    check: Check
    echo: dict[str, Any]
    notices: list[Notice]
    generic: HotSpotPlanner | None
    is_robust: bool = False
    own_plan: Assessment | None = None

    def equivalent_fdf(self, probability: float) -> float | None:
        """The FDF of a new hot spot with this probability of failing uninspected."""
        return self.generic.equivalent_fdf(probability) if self.generic else None


@dataclass(frozen=True, eq=False)
class MemberModel:
    """`evidence` is its history's likelihood at each node, and `threshold` its own, if it states one."""

    shared: SharedLives
    evidence: FloatArray
    label: Label
    threshold: float | None = None


def allowance(system: System, collapse_probability: float) -> float:
    """A hot spot's equal share of the system's threshold. Its method and repair depth are chosen for that."""
    share = system.system_threshold / len(system.hot_spots) / max(collapse_probability, 1e-300)
    return min(max(share, _LOWEST_ALLOWANCE), _HIGHEST_ALLOWANCE)


def _own_plan(
    planner: Planner[IntegratedEngines], check: Check, threshold: float | None, notices: list[Notice]
) -> Assessment | None:
    """The plan that a finding needs by itself. Clean results elsewhere, or a small consequence, do not heal it.

    A threshold of its own that must hold under several models keeps its plan too.
    """
    engines = planner.engines
    has_finding = engines.weld.cracks or engines.backstops or len(engines.readings) > 1
    if not (has_finding or (threshold and len(engines.cases) > 1)):
        return None
    threshold = threshold or _USUAL_THRESHOLD
    alone = planner.at_threshold(threshold, check)
    reason = "what its history shows" if has_finding else "the several models that it must hold under"
    message = f"For {reason}, this hot spot keeps its own plan to a threshold of {threshold:g}."
    notices += (info("own_plan_kept", message, field="history"), *alone.remarks)
    return alone


def generic_model(
    catalogue: Catalogue, hot_spot: SystemHotSpot, share: float, correlation: float, highest: float
) -> MemberModel:
    """A hot spot of a structure has a threshold only where it states one, or a class that sets one."""
    stated = (hot_spot.threshold, hot_spot.target_reliability_index, hot_spot.consequence_thresholds)
    has_threshold = any(each is not None for each in stated)
    # Alternative models matter here only to what it needs by itself. The structure is read again under each.
    is_robust_alone = hot_spot.robust and (has_threshold or bool(hot_spot.history))
    generic = HotSpotPlanner(
        catalogue, hot_spot.model_copy(update={"threshold_kind": "annual", "robust": is_robust_alone})
    )
    planner = generic.planner
    threshold = float(generic.hot_spot.threshold) if has_threshold else None
    check = planner.best_check(threshold or share)
    notices = list(generic.notices)
    if len(planner.terms.method_costs or ()) > 1:
        message = "In a system each hot spot keeps to one of its ndt_options: the one that suits it best alone."
        notices.append(info("one_method_each", message, field="ndt_options"))
    if hot_spot.access_group is not None:
        message = "A system has no cost of access, so access_group has no effect. cost_campaign is for each campaign."
        notices.append(caution("field_not_used", message, field="access_group"))
    own_plan = _own_plan(planner, check, threshold, notices)
    echo = generic.hot_spot.echo | {"threshold": hot_spot.threshold} | ({"robust": True} if hot_spot.robust else {})
    shared, evidence = dependence.from_database(planner, check, correlation, highest)
    label = Label(hot_spot.id, planner, check, echo, notices, generic, hot_spot.robust, own_plan)
    return MemberModel(shared, evidence, label, threshold)


def stated_models(
    study: Study, parts: Sequence[Part], correlations: Sequence[float], highest: float
) -> Iterator[MemberModel]:
    planner = Planner(integrated_engines(study, study_terms(study)))
    check = planner.check
    stated = study.model_dump(include={*UNIT_COSTS, "discount_rate", "repair_rule", "service_life_years"})
    shared_for = cache(partial(dependence.from_study, study, highest=highest))
    for part, correlation in zip(parts, correlations, strict=True):
        shared = shared_for(correlation) if highest else dependence.uncorrelated(planner, check)
        label = Label(part.id, planner, check, part.model_dump() | stated | {"commissioned_year": None}, [], None)
        yield MemberModel(shared, np.ones(factor_nodes(highest).size), label)


def _still_hidden(engines: IntegratedEngines) -> FloatArray:
    """A member that was surveyed and found dry had hardly failed before. Planned surveys already allow for that."""
    years = np.arange(1, engines.terms.service_life_years + 1)
    dry_years = () if engines.terms.flooding or engines.weld.is_through else engines.weld.dry_years
    surveys_since = (years[:, None] <= np.array(dry_years)).sum(axis=1)
    return np.asarray((1 - Flooding().detection_probability) ** surveys_since)


def member_of(system: System, part: Part, model: MemberModel, group: int, collapse: float) -> Member:
    label = model.label
    engines = label.planner.engines
    terms = label.planner.terms
    life = terms.service_life_years
    alone = engines.each(label.check)[0]
    open_years = alone.open_years & (np.arange(life) < life - 1)
    if terms.campaigns is not None:
        open_years &= year_mask(terms.campaigns, life)
    least_years = tuple(label.own_plan.branch.years) if label.own_plan else ()
    now = terms.current_year
    if now and any(label.planner.overdue_faults(model.threshold or math.inf)) and alone.open_years[now - 1]:
        least_years = tuple(sorted({now, *least_years}))
    fixed = part.inspection_years
    if fixed is not None:
        check_inspection_years(fixed, life)
        if closed := [year for year in fixed if not open_years[year - 1]]:
            raise InputError.of("inspection_years", "a year is past, or has no campaign", closed[0], "years still open")
        fixed = tuple(sorted(fixed))
        if least_years and not (fixed and fixed[0] <= least_years[0]):
            message = "The given years inspect this hot spot later than its history or its own threshold asks."
            label.notices.append(danger("follow_up_late", message, field="inspection_years"))
        least_years = fixed
        open_years = np.zeros(life, bool)
    label.echo.update(collapse_probability=collapse, capacity=None, inspection_years=fixed and list(fixed))
    prices = mean_prices(engines, label.check)
    past = np.zeros(life)
    if isinstance(alone, InService):
        past[: terms.current_year] = alone.past_probabilities()
    return Member(
        shared=model.shared,
        evidence=model.evidence,
        alone=alone,
        as_new=engines.as_new(label.check, terms.current_year if engines.has_changing_load else 0),
        group=group,
        collapse_probability=collapse,
        threshold=model.threshold,
        open_years=open_years,
        fixed_years=fixed,
        least_years=least_years,
        limits=label.planner.limits,
        prices=prices._replace(failure=prices.failure + collapse * system.cost_collapse),
        repair=terms.repair,
        now=terms.current_year,
        surveys=Surveys.every(system.surveys_every, life),
        still_hidden=_still_hidden(engines),
        past=past,
        collapse_cost=collapse * system.cost_collapse,
    )
