"""A structure that can be planned: its layout, with a model of each hot spot and what the past results showed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray, Progress
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.planning.campaigns.costs import FixedCosts
from genrbi.planning.terms.limits import SchedulingLimits
from genrbi.planning.terms.settings import InspectionRule
from genrbi.systems.common_factor import Factors, finest_correlation
from genrbi.systems.components import Component
from genrbi.systems.futures import Futures, Memory
from genrbi.systems.layout import Layout, for_each_hot_spot, read_layout
from genrbi.systems.modelling import ComponentModel, allowance, component_of, plate_model, stated_models, weld_model
from genrbi.systems.request import Part, System, SystemHotSpot, SystemPlate

_Item = TypeVar("_Item")


class Steps(NamedTuple):
    """`on_step` is called often, and may raise to stop the work."""

    on_step: Callable[[], None]
    progress: Progress | None

    def report(self, stage: str, done: int, total: int) -> None:
        self.on_step()
        if self.progress:
            self.progress(stage, done, total)

    def through(self, stage: str, items: Sequence[_Item]) -> Iterator[_Item]:
        for done, item in enumerate(items):
            self.report(stage, done, len(items))
            yield item
        self.report(stage, len(items), len(items))


@dataclass(frozen=True, eq=False)
class Structure:
    """`log_evidence` is ln of the likelihood of each group's past results: [group, node].

    Nothing can be decided before `first_year`. With `credit`, a planned inspection counts for the other hot spots too.
    """

    layout: Layout
    components: list[Component]
    models: list[ComponentModel]
    factors: Factors
    log_evidence: FloatArray
    first_year: int
    credit: bool
    notices: list[Notice]
    steps: Steps
    memory: Memory

    @property
    def system(self) -> System:
        return self.layout.system

    @property
    def life(self) -> int:
        return self.components[0].past.size

    @property
    def now(self) -> int:
        return self.components[0].now

    @property
    def commissioned_year(self) -> int | None:
        return self.models[0].planner.settings.commissioned_year

    @property
    def is_correlated(self) -> bool:
        return max(self.layout.groups.correlations) > 0

    @cached_property
    def belief(self) -> FloatArray:
        """The distribution of each group's factor, given every past result: [group, node]."""
        return self.factors.beliefs(self.log_evidence)

    @cached_property
    def log_belief(self) -> FloatArray:
        return np.asarray(np.log(np.maximum(self.belief, TINY)))

    @cached_property
    def belief_of_survivors(self) -> list[FloatArray]:
        """For each hot spot, its group's belief once it is known to have lasted until now."""
        return [component.given_survival(self.belief[component.group]) for component in self.components]

    @cached_property
    def fixed_costs(self) -> FixedCosts:
        rate = self.components[0].prices.discount_rate
        return FixedCosts(self.system.cost_campaign, self.layout.access.costs, rate, self.now)

    def limits_of(self, component: Component) -> SchedulingLimits:
        return component.limits.between(self.first_year, self.life)

    def index_of(self, identifier: object, field: str) -> int:
        for index, model in enumerate(self.models):
            if model.id is not None and str(model.id) == str(identifier):
                return index
        raise InputError.of(field, "is not the id of a hot spot", identifier, "an id from hot_spots")


def _model_of(
    generic: GenericDatabase, layout: Layout, index: int, part: Part, rule: InspectionRule | None = None
) -> ComponentModel:
    groups = layout.groups
    finest = finest_correlation(groups.correlations, groups.shared_correlation)
    if isinstance(part, SystemPlate):
        return plate_model(generic, part, finest)
    assert isinstance(part, SystemHotSpot)
    share = allowance(layout.system_threshold, len(layout.parts), layout.redundancy.single[index])
    return weld_model(generic, part, share, groups.correlations[groups.number[index]], finest, rule)


def _assembled(layout: Layout, models: list[ComponentModel], steps: Steps) -> Structure:
    groups = layout.groups
    memory = Memory(len(models) * models[0].planner.settings.service_life_years)
    single = layout.redundancy.single.tolist()
    components = for_each_hot_spot(
        len(models), lambda i: component_of(layout.system, models[i], int(groups.number[i]), single[i], memory)
    )
    factors = Factors(groups.correlations, groups.shared_correlation)
    log_evidence = np.zeros((len(groups.names), factors.nodes.size))
    for group, model in zip(groups.number, models, strict=True):
        log_evidence[group] += np.log(np.maximum(model.evidence, TINY))
    notices = list(layout.notices)
    if factors.nodes.size > 1 and factors.beliefs(log_evidence)[:, -1].max() > 1e-3:
        message = "The past results are far worse than the fatigue lives allow, so even these figures may be too low."
        notices.append(danger("results_worse_than_lives", message))
    first_year = max(components[0].now, 1)
    credit = layout.system.future_credit is not False
    return Structure(layout, components, models, factors, log_evidence, first_year, credit, notices, steps, memory)


def read_structure(
    generic: GenericDatabase | None,
    fields: Mapping[str, Any],
    on_step: Callable[[], None],
    progress: Progress | None = None,
) -> Structure:
    layout = read_layout(fields)
    steps = Steps(on_step, progress)
    groups, parts = layout.groups, layout.parts
    if study := layout.system.study:
        finest = finest_correlation(groups.correlations, groups.shared_correlation)
        correlations = [groups.correlations[group] for group in groups.number]
        return _assembled(layout, list(stated_models(study, parts, correlations, finest)), steps)
    if generic is None:
        raise InputError.of("study", "is required where there is no database")

    def model_of(index: int) -> ComponentModel:
        steps.report("Modelling", index + 1, len(parts))
        return _model_of(generic, layout, index, parts[index])

    return _assembled(layout, for_each_hot_spot(len(parts), model_of), steps)


def with_changed_welds(
    generic: GenericDatabase, structure: Structure, changes: Sequence[Mapping[str, Any]], keeps_rules: bool
) -> Structure:
    """The structure with these fields changed in each hot spot. Its methods and repair depths may be kept."""

    def model_of(index: int) -> ComponentModel:
        structure.steps.on_step()
        model = structure.models[index]
        if not changes[index]:
            return model
        part = model.part.model_copy(update=changes[index])
        return _model_of(generic, structure.layout, index, part, model.rule if keeps_rules else None)

    return _assembled(structure.layout, for_each_hot_spot(len(changes), model_of), structure.steps)


def without_correlation(structure: Structure) -> Structure:
    """Every hot spot is the same by itself, so only its failure times are made again."""
    structure.memory.clear()
    layout = replace(structure.layout, groups=structure.layout.groups.uncorrelated())
    components = [
        replace(component, futures=Futures(model.uncorrelated, structure.memory))
        for component, model in zip(structure.components, structure.models, strict=True)
    ]
    factors = Factors(layout.groups.correlations, 0)
    no_evidence = np.zeros((len(layout.groups.names), 1))
    return replace(
        structure, layout=layout, components=components, factors=factors, log_evidence=no_evidence, credit=False
    )
