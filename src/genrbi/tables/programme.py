"""An inspection programme: a plan for each hot spot, and what they add up to."""

import re
from collections import Counter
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
from genrbi.database.database import Database, HotSpotLike, source_of
from genrbi.database.planner import Costed, Planner
from genrbi.database.request import CALENDAR, HotSpot
from genrbi.planning.costs import UNIT_COSTS
from genrbi.planning.schedules import LONGEST_LIFE_YEARS, Year, interval_years
from genrbi.tables.registers import Entry, Register
from genrbi.tables.text import verdict

_REQUIRED = (("detail",), ("thickness_mm",), ("fdf", "fatigue_life_years"))
_ALTERNATIVES = (
    ("fdf", "fatigue_life_years"),
    ("threshold", "target_reliability_index"),
    ("campaign_years", "campaign_interval_years"),
)
_SAME_LIFE = 0.02


class ProgrammeOptions(Input):
    baseline_interval_years: Year = Field(5, description="the fixed interval to compare with, in whole years")


class Planned(NamedTuple):
    """A plan is kept as its JSON, which takes half the memory and gives the garbage collector nothing to scan."""

    row: int
    meets_threshold: bool | None
    verdict: str
    fixed_interval_cost: float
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

    def to_dict(self) -> dict[str, Any]:
        """The programme as the service sends it."""
        return {"plans": [orjson.loads(planned.json) for planned in self._planned], **self._rest()}

    def _rest(self) -> dict[str, Any]:
        errors = [asdict(error) for error in self.errors]
        return {"errors": errors, "warnings": self.warnings, "database": self.database, "programme": self.summary}


@lru_cache(maxsize=64)
def _discount_factors(rate: float, years: int, now: int) -> FloatArray:
    return np.asarray((1 + rate) ** (now - np.arange(1.0, years + 1)))


def _costs(parts: Iterable[float]) -> dict[str, float]:
    inspection, repair, failure = map(float, parts)
    return {"inspection": inspection, "repair": repair, "failure": failure, "total": inspection + repair + failure}


class _Tally:
    """Inspections and present costs by year, kept apart for each year of commissioning."""

    def __init__(self) -> None:
        self._costs: dict[int | None, FloatArray] = {}
        self._inspections: dict[int | None, Counter[int]] = {}
        self._longest: dict[int | None, int] = {}
        self._earliest: dict[int | None, int] = {}
        self.not_meeting = 0
        self.present: set[int] = set()

    def add(self, costed: Costed) -> None:
        filled, years = costed.plan.hot_spot, costed.events.shape[1]
        start, now = filled["commissioned_year"], costed.plan.current_year or 0
        self.present.add((start or 0) + now)
        self._earliest[start] = min(self._earliest.get(start) or years, now or 1)
        if start not in self._costs:
            self._costs[start], self._inspections[start] = np.zeros((3, LONGEST_LIFE_YEARS)), Counter()
        units = np.array([[filled[name]] for name in UNIT_COSTS])
        self._costs[start][:, :years] += costed.events * units * _discount_factors(filled["discount_rate"], years, now)
        self._inspections[start].update(costed.plan.inspection_years)
        self._longest[start] = max(self._longest.get(start, 0), years)
        self.not_meeting += costed.plan.meets_threshold is False

    @property
    def starts(self) -> set[int | None]:
        return set(self._costs)

    @property
    def calendar(self) -> bool:
        return bool(self._costs) and None not in self._costs

    def totals(self) -> dict[str, Any]:
        costs = sum((by_year.sum(axis=1) for by_year in self._costs.values()), np.zeros(3))
        return {"inspections": sum(c.total() for c in self._inspections.values()), "expected_cost": _costs(costs)}

    def by_year(self) -> list[dict[str, Any]]:
        costs, counts, used = np.zeros((3, CALENDAR.stop + 1)), Counter[int](), set[int]()
        for start, longest in self._longest.items():
            shift = (start or 0) if self.calendar else 0
            costs[:, shift + 1 : shift + longest + 1] += self._costs[start][:, :longest]
            counts.update({shift + year: count for year, count in self._inspections[start].items()})
            used |= {shift + self._earliest[start], shift + longest}
        years = range(min(used), max(used) + 1) if used else ()
        return [{"year": year, "inspections": counts[year], "expected_cost": _costs(costs[:, year])} for year in years]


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


def _hot_spot(entry: Entry, defaults: Mapping[str, Any], from_file: bool) -> HotSpot:
    if entry.problems:
        raise InputError(*entry.problems)
    own = entry.fields.model_dump(exclude_unset=True) if isinstance(entry.fields, HotSpot) else entry.fields
    if not isinstance(own, Mapping) or not (defaults or from_file):
        return HotSpot.parse(own)
    fields = {**defaults, **{name: value for name, value in own.items() if value is not None or name not in defaults}}
    for pair in _ALTERNATIVES:
        for given, other in (pair, pair[::-1]):
            if own.get(given) is not None and own.get(other) is None:
                fields.pop(other, None)
    if from_file and "fdf" in own and "fatigue_life_years" in own:
        # Registers often show both. Where they agree the shorter stands; a DFF column may be the required factor.
        life = HotSpot.parse(fields | {"fdf": None}).service_life_years * own["fdf"]
        if abs(life - own["fatigue_life_years"]) > _SAME_LIFE * life:
            fault = f"gives a life of {life:g} years, but the fatigue life is {own['fatigue_life_years']:g}"
            raise InputError.of(
                "fdf", fault, own["fdf"], "one of the two; to pass over this column, set columns to fdf="
            )
        del fields["fdf" if life > own["fatigue_life_years"] else "fatigue_life_years"]
    return HotSpot.parse(fields)


def _placed(problem: Problem, entry: Entry, places: Mapping[str, str]) -> Problem:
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
    tally, baseline = _Tally(), _Tally()
    for done, entry in enumerate(register._entries):
        if progress and done % 100 == 0:
            progress("Planning", done, len(register))
        try:
            planner = Planner(source, _hot_spot(entry, options, from_file))
            costed = planner.costed_plan()
        except InputError as error:
            problems = (_placed(problem, entry, register._places) for problem in error.problems)
            errors.append(row_error(entry.row, entry.fields, InputError(*problems)))
            continue
        plan = costed.plan
        fixed = planner.with_years(interval_years(interval, costed.events.shape[1]), plan.threshold or 0)
        tally.add(costed)
        baseline.add(fixed)
        answer = plan.to_dict() | ({"extra_columns": entry.extra} if entry.extra else {})
        # Copied, because each of orjson's results keeps kilobytes of spare room.
        json = bytes(memoryview(orjson.dumps(answer)))
        planned.append(Planned(entry.row, plan.meets_threshold, verdict(plan), fixed.plan.expected_cost.total, json))
        if plan.meets_threshold is False:
            reason, more = plan.warnings[0], plan.additional_years
            failing.append({"row": entry.row, "id": plan.hot_spot["id"], "reason": reason, "additional_years": more})
    if progress and len(register):
        progress("Planning", len(register), len(register))
    summary = _summary(len(planned), tally, baseline, interval) | {"not_meeting_threshold": failing}
    warnings = [*register.warnings, *_warnings(planned, tally)]
    return Programme(database.content_hash, errors, warnings, summary, planned, list(register._extra_columns))


def _summary(count: int, tally: _Tally, baseline: _Tally, interval: int) -> dict[str, Any]:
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


def _warnings(planned: list[Planned], tally: _Tally) -> Iterator[str]:
    if unchecked := sum(each.meets_threshold is None for each in planned):
        yield f"{unchecked} plans are interpolated and not checked, and may pass their thresholds."
    if len(tally.starts) > 1 and not tally.calendar:
        yield "Only some hot spots have a commissioned_year, so the totals are by year of service."
    if len(tally.present) > 1:
        yield (
            "Each hot spot is planned from its own last inspection or start of service, and its costs are discounted "
            "to that year. Give current_year to plan them all from now, and to see which are overdue."
        )
