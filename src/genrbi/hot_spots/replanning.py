"""Planning a hot spot or a plate again with something changed, as its owner would: from the plan's own `hot_spot`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.stopping import checkpoint
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.planner import Planner, PlanWithCosts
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


class Replanner(NamedTuple):
    """`fields` are a request with its defaults filled in, and `plan_of` plans such a request."""

    fields: Mapping[str, Any]
    plan_of: Callable[[Fields], tuple[Planner[HotSpotModel], PlanWithCosts]]

    def with_changes(self, changes: Mapping[str, Any]) -> Replanned | None:
        """None where the changed request is refused."""
        checkpoint()
        fields = {name: value for name, value in {**self.fields, **changes}.items() if value is not None}
        try:
            planner, (plan, _, assessment) = self.plan_of(fields)
        except InputError:
            return None
        return Replanned(planner, plan, assessment is not None and assessment.verdict.holds_from_now)

    def history_with(self, entries: Sequence[Fields]) -> Fields:
        """The change that adds these entries to the history."""
        return {"history": [*(self.fields.get("history") or ()), *entries]}
