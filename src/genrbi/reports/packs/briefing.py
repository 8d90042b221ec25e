"""What a work pack tells the inspector of one hot spot, in the owner's words."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from pydantic import Field

from genrbi._core.calendar import CALENDAR, IsoDate, in_calendar, year_name
from genrbi._core.notice_groups import VERDICT_CODES
from genrbi._core.notices import Notice
from genrbi.corrosion.readings import GAUGING
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION
from genrbi.planning.decision.advice import IfFound, remedy_words
from genrbi.programmes.saved import Saved, SavedLogRow, SavedPlan
from genrbi.reports.text import action_words, outcome_words

_SPELLINGS = {"mpi": "MPI", "fmd": "FMD"}
_UNREMARKABLE = ("no_indication", "dry", "gauged", "not_inspected")
_SIZES = {"depth_mm": "deep", "length_mm": "long", "loss_mm": "lost", "remaining_mm": "left"}
_RESULTS = {
    GAUGING: ("Gauged", "Renewed", "Recoated"),
    FLOODED_MEMBER_DETECTION: ("Dry", "Flooded", "Repaired"),
    "": ("No indication", "Crack left in place", "Repaired", "Ground out", "Through-wall crack"),
}
_IN_THE_STATUS = VERDICT_CODES - {"through_crack", "allowance_used_up", "system_not_met"}


class _Past(SavedLogRow):
    renewed: bool | None = None
    recoated: bool | None = None


class _HotSpot(Saved):
    id: str | int | None = None
    ndt: str | None = None
    mechanism: str = "fatigue"
    thickness_mm: float | None = None
    commissioned_year: int | None = Field(None, ge=1900, le=2200)
    commissioned_date: IsoDate | None = None
    effort: float = 1.0
    access_group: str | int | None = None
    collapse_probability: float | None = None
    cost_failure: float = 1.0
    consequence_class: str | int | None = None
    consequence_thresholds: Any = None
    history: list[_Past] | None = None


class _Remedy(Saved):
    remedy: str
    value: str | int | float


class PackedPlan(SavedPlan):
    """All that a pack needs of a saved plan. Earlier releases saved less."""

    threshold: float | None = None
    annual_failure_probability: list[float] = Field(min_length=1)
    due_year: int | None = Field(None, ge=0, le=200)
    holds_to_year: int | None = None
    cracked: bool | None = None
    inspection_methods: list[str] | None = None
    repair_depth_mm: float | None = None
    notices: list[Notice] = Field([])
    remedies: list[_Remedy] | None = None
    if_found: list[IfFound] | None = None

    @cached_property
    def spot(self) -> _HotSpot:
        return _HotSpot.parse(self.hot_spot, under="programme.plans.hot_spot")

    def method(self, place: int) -> str:
        """That of its inspection at this place among its years."""
        if self.spot.mechanism == "corrosion":
            return GAUGING
        return next(iter((self.inspection_methods or ())[place:]), self.spot.ndt or "")

    @property
    def probability(self) -> float:
        """Next year, if nothing is done now. An earlier release has it only with this year's inspection."""
        annual = self.annual_failure_probability
        return self.probability_if_not_inspected or annual[min(max(self.current_year or 0, 0), len(annual) - 1)]


def results_for(method: str) -> list[str]:
    """The words that a log takes, for the list that the inspector chooses from."""
    return [*_RESULTS.get(method, _RESULTS[""]), "Not inspected"]


def plain_method(method: str) -> str:
    """One of our names as a person writes it. A log reads it back as the same method."""
    words = " ".join(_SPELLINGS.get(word, word) for word in method.split("_"))
    return words[:1].upper() + words[1:]


def latest_method_names(plans: Iterable[SavedPlan]) -> dict[str, str]:
    """For each method, the word in the latest row of the log that was taken as it."""
    rows = [row for plan in plans for row in plan.log or () if row.method and row.credited]
    rows.sort(key=lambda row: (row.year or 0, row.date or ""))
    return {row.ndt or GAUGING: str(row.method) for row in rows if (row.ndt or row.outcome == "gauged")}


def method_name(plan: PackedPlan, method: str, in_the_log: Mapping[str, str]) -> str:
    """The register's own word for it, or else the log's. Our own names are spelt out."""
    name = plan.method_name if plan.method_name and method == plan.spot.ndt else in_the_log.get(method, method)
    return plain_method(name) if name == method else name


def due(plan: PackedPlan, year_of_service: int) -> str | int:
    """The anniversary of commissioning where its day is known, and else the year."""
    spot = plan.spot
    year = year_of_service + (spot.commissioned_year or 0)
    if spot.commissioned_date is None:
        return year
    start = datetime.date.fromisoformat(spot.commissioned_date)
    return start.replace(year=year, day=28 if (start.month, start.day) == (2, 29) else start.day).isoformat()


def _when(row: SavedLogRow, start: int | None) -> str:
    if row.date or row.year is None or row.year in CALENDAR:
        return row.date or str(row.year or "Undated")
    return year_name(row.year, start)


def _finding(row: SavedLogRow, start: int | None) -> str:
    method = row.method or plain_method(row.ndt or "")
    result = row.result or plain_method(row.outcome or "gauged")
    sizes = (f"{size:g} mm {word}" for name, word in _SIZES.items() if (size := getattr(row, name)) is not None)
    return f"{' '.join(filter(None, (_when(row, start), method)))}: {', '.join((result, *sizes))}"


def _as_a_log(history: Iterable[_Past], start: int | None) -> list[SavedLogRow]:
    rows: list[SavedLogRow] = []
    for past in history:
        work = "renewed" if past.renewed else "recoated" if past.recoated else "gauged"
        rows.append(past.model_copy(update={"outcome": past.outcome or work}))
    return sorted(rows, key=lambda row: (in_calendar(row.year or 0, start), row.date or ""))


def last_finding(plan: PackedPlan) -> tuple[str, str]:
    """The last result, and the last inspection of the weld and crack or repair if those were earlier; with remarks."""
    start = plan.spot.commissioned_year
    rows = plan.log or _as_a_log(plan.spot.history or (), start)
    made = [row for row in rows if row.outcome != "not_inspected"]
    at_the_spot = [row for row in made if row.credited is not False and row.outcome != "dry"]
    notable = [row for row in made if row.outcome not in _UNREMARKABLE]
    doubted = [row for row in made if row.may_be_a_crack and not row.credited]
    latest = [each[-1] for each in (made, at_the_spot, notable, doubted) if each]
    shown = [row for row in reversed(made) if any(row is each for each in latest)]
    remarked = [row for row in rows if row.remark][-1:] + [row for row in shown if row.remark]
    remarks = dict.fromkeys(f"{_when(row, start)}: {row.remark}" for row in remarked)
    findings = " | ".join(_finding(row, start) for row in shown)
    return findings or "None on record", " | ".join(remarks)


def attention(plan: PackedPlan, stands_for_others: bool) -> str:
    """Its doubts, and what would hold it if inspection cannot. Its status says the rest."""
    told = (each for each in plan.notices if each.level == "danger" or each.code == "beside_a_failed_member")
    doubts = [each.message for each in told if each.code not in _IN_THE_STATUS]
    if stands_for_others and plan.spot.mechanism != "corrosion":
        doubts.append("Tell the engineer of any crack before you leave: it may call for more inspections at once.")
    remedies = [remedy_words(each.remedy, each.value, plan.spot.commissioned_year) for each in plan.remedies or ()]
    if plan.holds_to_year is not None and plan.holds_to_year < len(plan.annual_failure_probability):
        doubts.append("The planned inspections do not hold it to the end of service.")
    return " ".join([*doubts, *([f"It would hold with: {'; '.join(remedies)}."] if remedies else [])])


def if_found_lines(plan: PackedPlan, table: Sequence[IfFound]) -> list[str]:
    """A plate's losses are given as the thickness left too, since that is what a gauge shows."""
    lines = []
    for row in table:
        outcome = outcome_words(row)
        if row.outcome == "gauged" and (thickness_mm := plan.spot.thickness_mm) and (row.to_mm or row.from_mm):
            left = (
                f"at least {thickness_mm - row.to_mm:g}"
                if row.to_mm
                else f"under {thickness_mm - (row.from_mm or 0):g}"
            )
            outcome += f" ({left} mm left)"
        next_year = row.next_inspection_year
        then = "no more needed" if next_year is None else f"next in {year_name(next_year, plan.spot.commissioned_year)}"
        is_doubtful = row.status in ("not_met", "overdue", "in_doubt")
        lines.append(f"{outcome}: {action_words(row)}, {then}{', and tell the engineer at once' * is_doubtful}.")
    return lines
