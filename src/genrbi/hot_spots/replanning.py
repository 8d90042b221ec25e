"""Planning a hot spot or a plate again with something changed, as its owner would: from the plan's own `hot_spot`."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from genrbi._core.errors import InputError
from genrbi._core.stopping import checkpoint
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.planner import Assessment, Planner, PlanWithCosts
from genrbi.planning.updating.hot_spot_model import HotSpotModel

Fields = dict[str, Any]


class Replanned(NamedTuple):
    """A plan that `holds` keeps its threshold and its backstops from now on. No remedy undoes an overdue past."""

    planner: Planner[HotSpotModel]
    plan: Plan
    holds: bool

    @property
    def dangers(self) -> set[str]:
        return {notice.code for notice in self.plan.notices if notice.level == "danger"}


class PlanSource(Protocol):
    """A weld's planner, or a plate's."""

    @property
    def planner(self) -> Planner[HotSpotModel]: ...

    def plan_with_costs(self) -> PlanWithCosts: ...

    def answer(self, assessment: Assessment) -> PlanWithCosts: ...


class Replanner(NamedTuple):
    """`fields` are a request with its defaults filled in, and `source_of` reads such a request.

    A `threshold` stands in place of the request's own.
    """

    fields: Mapping[str, Any]
    source_of: Callable[[Fields], PlanSource]
    threshold: float | None = None

    def source(self, changes: Mapping[str, Any]) -> PlanSource:
        checkpoint()
        return self.source_of({name: value for name, value in {**self.fields, **changes}.items() if value is not None})

    def with_changes(self, changes: Mapping[str, Any], source: PlanSource | None = None) -> Replanned | None:
        """None where the changed request is refused. Its `source` is made here, unless the caller has it."""
        try:
            source = source or self.source(changes)
            source.planner.explains = False
            if self.threshold is None:
                plan, _, assessment = source.plan_with_costs()
            else:
                plan, _, assessment = source.answer(source.planner.at_threshold(self.threshold))
        except InputError:
            return None
        return Replanned(source.planner, plan, assessment is not None and assessment.verdict.holds_from_now)

    def peak_with(self, history: Sequence[Fields], years: Sequence[int]) -> float | None:
        """The highest probability under these years of inspection, after another history."""
        try:
            planner = self.source({"history": history, "inspection_methods": None}).planner
        except InputError:
            return None
        return planner.least_peak(planner.rule, math.inf, years)

    def history_with(self, entries: Sequence[Fields]) -> Fields:
        """The change that adds these entries to the history."""
        return {"history": [*(self.fields.get("history") or ()), *entries]}
