"""A system's plan under the recorded decisions on its hot spots."""

import contextlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.types import Progress
from genrbi.corrosion.planner import plate_replanner
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import replanner_of
from genrbi.programmes.deciding import Decider, Standing, id_of, with_decisions
from genrbi.programmes.decisions import Decisions
from genrbi.programmes.filling import Filled
from genrbi.systems.answers import plan_structure
from genrbi.systems.layout import hot_spot_or_plate
from genrbi.systems.request import defaults_in
from genrbi.systems.results import SystemPlan

_DECIDED = ("inspection_years", "history")
_OF_ITS_YEARS = re.compile(r"hot_spots\[(\d+)]\.inspection_years")


class DecidedSystem:
    """`rows` are the hot spots as they were read, where they come from a register."""

    def __init__(
        self,
        generic: GenericDatabase | None,
        fields: Mapping[str, Any],
        decisions: Decisions | None,
        rows: Sequence[Filled],
    ) -> None:
        self._generic = generic
        self._fields = fields
        self._standings: dict[int, list[Standing]] = {}
        self._changes: dict[int, dict[str, Any]] = {}
        hot_spots = fields.get("hot_spots")
        self._decider = None
        if decisions is None or not isinstance(hot_spots, list | tuple):
            return
        if "study" in fields:
            raise InputError.of("decisions", "cannot go with a study", allowed="hot spots of a database")
        self._decider = Decider(decisions, list(map(id_of, hot_spots)))
        defaults = defaults_in(fields)
        for place, own in enumerate(hot_spots):
            if self._decider.concerns(id_of(own)) and isinstance(own, Mapping):
                with contextlib.suppress(InputError):  # Planning refuses it, and says where it stands.
                    request = hot_spot_or_plate(own, defaults)
                    log, notices = (rows[place].log, rows[place].notices) if rows else ((), [])
                    decided, self._standings[place] = self._decider.decided(request, log, notices)
                    changed = {name for name in _DECIDED if getattr(decided, name) != getattr(request, name)}
                    self._changes[place] = decided.model_dump(include=changed, exclude_unset=True)

    def plan(self, on_step: Callable[[], None], progress: Progress | None) -> SystemPlan:
        """Years that the structure cannot take refuse their decision, and not the structure."""
        fields = dict(self._fields)
        if self._changes:
            fields["hot_spots"] = [
                {**own, **self._changes[place]} if place in self._changes else own
                for place, own in enumerate(fields["hot_spots"])
            ]
        try:
            return plan_structure(self._generic, fields, on_step, progress)
        except InputError as error:
            places = ((_OF_ITS_YEARS.fullmatch(problem.field), problem) for problem in error.problems)
            decided = {place for place, changes in self._changes.items() if "inspection_years" in changes}
            faults = {int(found[1]): problem for found, problem in places if found and int(found[1]) in decided}
            if not (faults and self._decider):
                raise
            for place, problem in faults.items():
                setting = next(each for each in self._standings[place] if each.sets_years)
                self._decider.refuse(setting.row, setting.decision, InputError(replace(problem, field="years")))
                self._standings[place].remove(setting)
                del self._changes[place]["inspection_years"]
        return self.plan(on_step, progress)

    def with_decisions(self, system: SystemPlan) -> SystemPlan:
        if self._decider is None or self._generic is None:
            return system
        plans = list(system.plans)
        for place, standings in self._standings.items():
            if standings:
                echo = plans[place].hot_spot
                is_plate = echo.get("mechanism") == "corrosion"
                replanner = plate_replanner(echo) if is_plate else replanner_of(self._generic, echo)
                plans[place] = with_decisions(plans[place], standings, replanner)
        return replace(system, plans=plans, errors=self._decider.errors)
