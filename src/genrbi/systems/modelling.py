"""One hot spot or plate of a structure, from what the caller says to a component that can be planned."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, info
from genrbi._core.numerics import TINY
from genrbi._core.stopping import Size, made_in_room
from genrbi._core.types import FloatArray
from genrbi.corrosion.planner import CorrosionPlanner
from genrbi.corrosion.request import CorrodingPlate
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.scheduling import DEFAULT_THRESHOLD
from genrbi.inspection.flooding import Flooding
from genrbi.planning.campaigns.demand import Demand
from genrbi.planning.decision.planner import Assessment, Planner
from genrbi.planning.decision.pricing import mean_prices
from genrbi.planning.reliability.engines import Engine
from genrbi.planning.terms.costs import UNIT_COSTS
from genrbi.planning.terms.limits import SchedulingLimits, no_year, year_mask, years_of
from genrbi.planning.terms.settings import InspectionRule
from genrbi.planning.terms.years import Years, check_inspection_years
from genrbi.planning.updating.hot_spot_model import HotSpotModel
from genrbi.planning.updating.mixed_posterior import MixedPosterior
from genrbi.planning.updating.quadrature_model import QuadratureModel
from genrbi.studies.model import Study
from genrbi.studies.running import quadrature_model, study_settings
from genrbi.systems import dependence
from genrbi.systems.common_factor import factor_nodes
from genrbi.systems.components import Component
from genrbi.systems.dependence import ConditionalFailureTimes
from genrbi.systems.futures import MOST_MIXTURE_BYTES, Futures, Memory
from genrbi.systems.hidden_failures import survey_years
from genrbi.systems.request import ECHOED_IF_GIVEN, Part, System, SystemHotSpot, SystemPlate

_LOWEST_ALLOWANCE = 1e-5
_HIGHEST_ALLOWANCE = 1e-2
_MIXTURES_AT_ONCE = 5


@dataclass(frozen=True, eq=False)
class ComponentModel:
    """One hot spot or plate as it was read, and what the answer says of it. A study's has no `source`.

    `shared` gives its failure times by its group's factor, and `uncorrelated` without one. `evidence` is its history's
    likelihood: [node]. Its own `threshold` is infinite unless it has one. `own_plan` is the plan that it needs by
    itself, where it has one.
    """

    part: Part
    planner: Planner[HotSpotModel]
    rule: InspectionRule
    shared: Callable[[], ConditionalFailureTimes]
    uncorrelated: Callable[[], ConditionalFailureTimes]
    evidence: FloatArray
    echo: dict[str, Any]
    notices: list[Notice]
    source: HotSpotPlanner | CorrosionPlanner | None = None
    threshold: float = math.inf
    own_plan: Assessment | None = None

    @property
    def id(self) -> str | int | None:
        return self.part.id

    @property
    def effort(self) -> float:
        return self.part.effort

    @property
    def is_plate(self) -> bool:
        return isinstance(self.source, CorrosionPlanner)

    @property
    def has_failed(self) -> bool:
        model = self.planner.model
        return model.own.has_failed if isinstance(model, QuadratureModel) else model.failure is not None

    @property
    def last_found_through(self) -> int:
        """The last year in which a crack was found through the wall, whether or not it was then repaired; or 0."""
        model = self.planner.model
        welds = model.periods if isinstance(model, QuadratureModel) else ()
        return max((seen.year for weld in welds for seen in weld.observations if seen.result == "through"), default=0)

    def equivalent_fdf(self, probability: float) -> float | None:
        """The FDF of a new hot spot with this probability of failing uninspected."""
        return self.source.equivalent_fdf(probability) if isinstance(self.source, HotSpotPlanner) else None

    @cached_property
    def demand(self) -> Demand | None:
        """A plate may be gauged early, to share a campaign, if each gauging of its own plan is a deadline."""
        own = self.own_plan
        if own is None or not self.is_plate or self.part.inspection_years is not None:
            return None
        engine = self.planner.model.engine(self.rule)
        limits = self.planner.limits(engine, self.threshold)
        demand = Demand(lambda: engine, limits, self.threshold, own.branch, 0)
        years = demand.own_years
        for count, year in enumerate(years):
            next_chance = min((each for each in demand.allowed if each > year), default=limits.allowed.size)
            if not demand.is_due(years[:count], year, next_chance):
                return None
        return demand

    @property
    def kept_years(self) -> Sequence[int]:
        """Those of its own plan, unless they may be brought forward."""
        return self.own_plan.branch.years if self.own_plan and not self.demand else ()


def allowance(threshold: float, count: int, collapse_probability: float) -> float:
    """A hot spot's equal share of a threshold on collapse. Its method and repair depth are chosen for that."""
    share = threshold / count / max(collapse_probability, TINY)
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


def weld_model(
    generic: GenericDatabase,
    hot_spot: SystemHotSpot,
    share: float,
    correlation: float,
    finest: float,
    rule: InspectionRule | None = None,
) -> ComponentModel:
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
    rule = rule or planner.best_rule(threshold or share)
    notices = list(source.notices)
    if len(planner.settings.method_costs or ()) > 1:
        message = "In a system each hot spot keeps to one of its ndt_options: the one that suits it best alone."
        notices.append(info("one_method_each", message, field="ndt_options"))
    own_plan = _own_plan(planner, rule, threshold, notices)
    if planner.settings.timeline:  # The prior is not needed again until repairs are priced.
        planner.model.forget_new_welds()
    echo = source.echo | {"threshold": hot_spot.threshold} | ({"robust": True} if hot_spot.robust else {})
    shared = partial(dependence.from_database, planner.model, rule, correlation, finest)
    uncorrelated = partial(dependence.uncorrelated, planner.model, rule)

    def make() -> ComponentModel:
        evidence = dependence.evidence_of(planner.model, rule, correlation, finest)
        limit = threshold or math.inf
        return ComponentModel(
            hot_spot, planner, rule, shared, uncorrelated, evidence, echo, notices, source, limit, own_plan
        )

    outcomes = dependence.outcomes_of(planner.model)
    return made_in_room(partial(_size_in_a_system, outcomes), make) if outcomes else make()


def _size_in_a_system(mixed: MixedPosterior) -> Size:
    """The search takes all the outcomes of a coated weld at once, beside those that it keeps of other welds."""
    megabytes = (_MIXTURES_AT_ONCE * mixed.bytes + MOST_MIXTURE_BYTES) / 1e6
    curves = mixed.typical.deterioration.weight.size
    causes = [
        ("coating_life_years", f"coating_life_years and rate_mm_per_year ({len(mixed.outcomes)} outcomes)"),
        ("fracture", f"any fracture, inspection_correlation or measured crack ({curves:,} growth curves)"),
    ]
    return Size(megabytes, 0, causes=causes)


def plate_model(generic: GenericDatabase, plate: SystemPlate, finest: float) -> ComponentModel:
    """A plate keeps the threshold that it has alone. Its loss says nothing of the fatigue of its group."""
    own_fields = plate.model_dump(include=CorrodingPlate.model_fields.keys() - {"inspection_years"}, exclude_unset=True)
    source = CorrosionPlanner(CorrodingPlate.parse(own_fields), generic.spec.costs.prices)
    planner = source.planner
    own_plan = source.plan_with_costs().assessment
    assert own_plan is not None
    nodes = factor_nodes(finest).size
    on_nodes = partial(dependence.of_a_plate, planner.model)
    return ComponentModel(
        plate,
        planner,
        planner.rule,
        partial(on_nodes, nodes),
        partial(on_nodes, 1),
        np.ones(nodes),
        source.echo | plate.model_dump(include={"group", *ECHOED_IF_GIVEN}),
        [*own_plan.remarks, *source.notices],
        source,
        own_plan.verdict.threshold,
        own_plan,
    )


def stated_models(
    study: Study, parts: Sequence[Part], correlations: Sequence[float], finest: float
) -> Iterator[ComponentModel]:
    planner = Planner(quadrature_model(study, study_settings(study)))
    rule = planner.rule
    stated = study.model_dump(include={*UNIT_COSTS, "discount_rate", "repair_rule", "service_life_years"})
    shared_for = cache(partial(dependence.from_study, study, finest=finest))
    uncorrelated = partial(dependence.uncorrelated, planner.model, rule)
    for part, correlation in zip(parts, correlations, strict=True):
        shared = partial(shared_for, correlation) if finest else uncorrelated
        echo = part.model_dump(exclude={"effort"} if part.effort == 1 else None) | stated | {"commissioned_year": None}
        yield ComponentModel(part, planner, rule, shared, uncorrelated, np.ones(factor_nodes(finest).size), echo, [])


def _still_hidden(model: HotSpotModel) -> FloatArray:
    """The share of each year's failures, [year − 1], that past dry surveys missed, unless the model holds those."""
    years = np.arange(1, model.settings.service_life_years + 1)
    dry_years = () if model.settings.flooding or model.period.is_through else model.period.dry_years
    surveys_since = (years[:, None] <= np.array(dry_years)).sum(axis=1)
    return np.asarray((1 - Flooding().detection_probability) ** surveys_since)


def _within(limits: SchedulingLimits, fixed: Years | None) -> SchedulingLimits:
    """The caller's `fixed` years are forced, and then no others are allowed."""
    life = limits.allowed.size
    if fixed is None:
        return limits.between(1, life - 1)
    check_inspection_years(fixed, life)
    if closed := [year for year in fixed if not limits.allowed[year - 1]]:
        raise InputError.of("inspection_years", "a year is past, or has no campaign", closed[0], "years still open")
    return limits._replace(allowed=no_year(life), forced=year_mask(fixed, life))


def _own_limits(model: ComponentModel, alone: Engine) -> SchedulingLimits:
    """Unless it keeps a plan of its own, whether its threshold has been passed is judged later, in its group."""
    return model.planner.limits(alone, model.threshold if model.own_plan else math.inf)


def _as_new(model: HotSpotModel, rule: InspectionRule) -> Engine:
    """The weld that a repair makes. It is for the caller to keep."""
    engine = model.as_new(rule, model.settings.current_year if model.has_changing_load else 0)
    if isinstance(model, QuadratureModel):
        model.forget_new_welds()
    return engine


def component_of(system: System, model: ComponentModel, group: int, collapse: float, memory: Memory) -> Component:
    planner = model.planner
    settings = planner.settings
    life = settings.service_life_years
    now = settings.current_year
    alone = planner.model.own_engine(model.rule)
    limits = _own_limits(model, alone)
    fixed = model.part.inspection_years
    past = np.zeros(life)
    if planner.past_pf is not None:
        past[:now] = planner.past_pf[0]
    # A survey for flooded or missing members does not find a plate that is too thin.
    is_surveyed = not model.is_plate or system.failures_found == "within_year"
    return Component(
        futures=Futures(model.shared, memory),
        alone=alone,
        as_new=memory.kept_unless_large(partial(_as_new, planner.model, model.rule)),
        group=group,
        threshold=model.threshold,
        limits=_within(limits.forcing(model.kept_years), fixed),
        is_fixed=fixed is not None,
        is_overdue=bool(years_of(limits.forced)),
        demand=model.demand,
        prices=mean_prices(planner.model, model.rule),
        renews=settings.repair.renews,
        now=now,
        surveyed=survey_years(system.surveys_every if is_surveyed else None, life),
        still_hidden=_still_hidden(planner.model),
        past=past,
        collapse_cost=collapse * system.cost_collapse,
    )
