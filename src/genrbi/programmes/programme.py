"""An inspection programme: a plan for each hot spot, and what they add up to."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import orjson
from pydantic import Field

from genrbi._errors import InputError, Problem
from genrbi._types import FloatArray
from genrbi._validation import Input
from genrbi.database.batch import RowError, row_error
from genrbi.database.cases import fdf_life
from genrbi.database.database import Database, HotSpotLike, source_of
from genrbi.database.planner import Costed, Planner
from genrbi.database.request import HotSpot, with_defaults
from genrbi.planning.answers import Plan
from genrbi.planning.costs import UNIT_COSTS
from genrbi.planning.schedules import Year, interval_years
from genrbi.programmes.tally import Tally
from genrbi.readers.registers.register import Entry, Register
from genrbi.reports.text import verdict
from genrbi.systems.answers import SystemPlan

_REQUIRED = (("detail",), ("thickness_mm",), ("fdf", "fatigue_life_years"))
_SAME_LIFE = 0.02


class ProgrammeOptions(Input):
    baseline_interval_years: Year = Field(5, description="the fixed interval to compare with, in whole years")


class Planned(NamedTuple):
    """A plan is kept as its JSON, which takes half the memory and gives the garbage collector nothing to scan."""

    row: int
    meets_threshold: bool | None
    verdict: str
    fixed_interval_cost: float | None
    json: bytes


@dataclass(frozen=True, eq=False)
class Programme:
    """From `plan_programme`. `summary` holds the totals, the figures by year and the fixed-interval comparison."""

    database: str
    errors: list[RowError]
    warnings: list[str]
    summary: dict[str, Any]
    _planned: list[Planned]
    _extra_columns: list[str]
    _system: SystemPlan | None = None

    def to_dict(self) -> dict[str, Any]:
        """The programme as the service sends it."""
        return {"plans": [orjson.loads(planned.json) for planned in self._planned], **self._rest()}

    def _rest(self) -> dict[str, Any]:
        errors = [asdict(error) for error in self.errors]
        return {"errors": errors, "warnings": self.warnings, "database": self.database, "programme": self.summary}


@lru_cache(maxsize=64)
def _discount_factors(rate: float, years: int, now: int) -> FloatArray:
    return np.asarray((1 + rate) ** (now - np.arange(1.0, years + 1)))


def _present_costs(costed: Costed) -> FloatArray:
    filled, years = costed.plan.hot_spot, costed.events.shape[1]
    units = np.array([[filled[name]] for name in UNIT_COSTS])
    return np.asarray(
        costed.events * units * _discount_factors(filled["discount_rate"], years, costed.plan.current_year or 0)
    )


def _check_defaults(defaults: Mapping[str, Any], register: Register | None) -> None:
    """A wrong option or a missing column is one error, not one for every row."""
    for name, value in defaults.items():
        try:
            HotSpot.parse({name: value})
        except InputError as error:
            if own := [problem for problem in error.problems if problem.message != "is required"]:
                raise InputError(*own) from None
    for names in _REQUIRED:
        if register is not None and not any(name in register._places or name in defaults for name in names):
            allowed = f"a column or an option named {' or '.join(names)}"
            raise InputError.of(names[0], "has no column in the register", allowed=allowed)


def entry_fields(entry: Entry, defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A register row's own fields. Where it shows both a factor and a life, and they agree, the shorter stands."""
    if entry.problems:
        raise InputError(*entry.problems)
    own = dict(entry.fields)
    if "fdf" in own and "fatigue_life_years" in own:
        names = ("service_life_years", "original_service_life_years")
        lives = {name: value for name in names if (value := own.get(name, defaults.get(name))) is not None}
        life = own["fdf"] * fdf_life(HotSpot.parse({"detail": "", "thickness_mm": 25, "fdf": 1} | lives))
        # They may not agree because a DFF column holds the required factor.
        if abs(life - own["fatigue_life_years"]) > _SAME_LIFE * life:
            fault = f"gives a life of {life:g} years, but the fatigue life is {own['fatigue_life_years']:g}"
            allowed = "one of the two; to pass over this column, set columns to fdf="
            raise InputError.of("fdf", fault, own["fdf"], allowed)
        del own["fdf" if life > own["fatigue_life_years"] else "fatigue_life_years"]
    return own


def _hot_spot(entry: Entry, defaults: Mapping[str, Any], from_file: bool) -> HotSpot:
    own = entry_fields(entry, defaults) if from_file else entry.fields
    own = own.model_dump(exclude_unset=True) if isinstance(own, HotSpot) else own
    return HotSpot.parse(with_defaults(own, defaults) if defaults and isinstance(own, Mapping) else own)


def keep(plan: Plan, row: int, extra: dict[str, str] | None, fixed_interval_cost: float | None) -> Planned:
    answer = plan.to_dict() | ({"extra_columns": extra} if extra else {})
    # Copied, because each of orjson's results keeps kilobytes of spare room.
    return Planned(
        row, plan.meets_threshold, verdict(plan), fixed_interval_cost, bytes(memoryview(orjson.dumps(answer)))
    )


def shortfall(plan: Plan, row: int) -> dict[str, Any]:
    return {
        "row": row,
        "id": plan.hot_spot["id"],
        "reason": plan.warnings[0],
        "additional_years": plan.additional_years,
    }


def placed(problem: Problem, entry: Entry, places: Mapping[str, str]) -> Problem:
    """Say where in the file a field that was refused came from."""
    if entry.log_rows and (past := re.match(r"history\[(\d+)]", problem.field)):
        return replace(problem, message=f"row {entry.log_rows[int(past[1])]} of the log: {problem.message}")
    if problem.field not in places or problem.message.startswith("cell "):
        return problem
    return replace(problem, message=f"cell {places[problem.field]}{entry.row}: {problem.message}")


def plan_programme(
    database: Database,
    hot_spots: Register | Iterable[HotSpotLike],
    /,
    *,
    progress: Callable[[str, int, int], None] | None = None,
    **options: Any,
) -> Programme:
    """Plan a register or a list of hot spots. A row that is refused loses no other.

    `baseline_interval_years` (5) is the fixed interval that the saving is measured against. Any other
    option is a hot spot's field, and fills in for the rows that lack it.
    """
    return plan_with_options(database, hot_spots, options, progress)


def plan_with_options(
    database: Database,
    hot_spots: Register | Iterable[HotSpotLike],
    options: dict[str, Any],
    progress: Callable[[str, int, int], None] | None,
) -> Programme:
    """`plan_programme`, for options that come from outside and may have any name."""
    own = {name: options.pop(name) for name in ProgrammeOptions.model_fields if name in options}
    interval = ProgrammeOptions.parse(own).baseline_interval_years
    from_file = isinstance(hot_spots, Register)
    register = (
        hot_spots if isinstance(hot_spots, Register) else Register([Entry(*row) for row in enumerate(hot_spots, 1)])
    )
    _check_defaults(options, register if from_file else None)
    source, planned, errors, failing = source_of(database), [], list(register._errors), []
    tally, baseline = Tally(), Tally()
    for done, entry in enumerate(register._entries):
        if progress and done % 100 == 0:
            progress("Planning", done, len(register))
        try:
            planner = Planner(source, _hot_spot(entry, options, from_file))
            costed = planner.costed_plan()
        except InputError as error:
            problems = (placed(problem, entry, register._places) for problem in error.problems)
            errors.append(row_error(entry.row, entry.fields, InputError(*problems)))
            continue
        plan = costed.plan
        fixed = planner.with_years(interval_years(interval, costed.events.shape[1]), plan.threshold or 0)
        tally.add(plan, _present_costs(costed))
        baseline.add(fixed.plan, _present_costs(fixed))
        planned.append(keep(plan, entry.row, entry.extra, fixed.plan.expected_cost.total))
        if plan.meets_threshold is False:
            failing.append(shortfall(plan, entry.row))
    if progress and len(register):
        progress("Planning", len(register), len(register))
    summary = _summary(len(planned), tally, baseline, interval) | {"not_meeting_threshold": failing}
    warnings = [*register.warnings, *_warnings(planned, tally)]
    return Programme(database.content_hash, errors, warnings, summary, planned, list(register._extra_columns))


def _summary(count: int, tally: Tally, baseline: Tally, interval: int) -> dict[str, Any]:
    ours, theirs = tally.totals(), baseline.totals()
    fixed_cost = theirs["expected_cost"]["total"]
    saving = fixed_cost - ours["expected_cost"]["total"]
    comparison = {
        "interval_years": interval,
        **theirs,
        "not_meeting_threshold": baseline.not_meeting,
        "saving": saving,
        "saving_share": saving / fixed_cost if fixed_cost else None,
    }
    return {
        "hot_spots": count,
        **ours,
        "calendar": tally.calendar,
        "by_year": tally.by_year(),
        "fixed_interval": comparison,
    }


def _warnings(planned: list[Planned], tally: Tally) -> Iterator[str]:
    if unchecked := sum(each.meets_threshold is None for each in planned):
        yield f"{unchecked} plans are interpolated and not checked, and may pass their thresholds."
    if len(tally.starts) > 1 and not tally.calendar:
        yield "Only some hot spots have a commissioned_year, so the totals are by year of service."
    if len(tally.present) > 1:
        yield (
            "Each hot spot is planned from its own last inspection or start of service, and its costs are discounted "
            "to that year. Give current_year to plan them all from now, and to see which are overdue."
        )
