"""The tables that make a programme a report to sign: its basis, the ranking, the work lists and the histories."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import orjson

from genrbi.corrosion.readings import GAUGING
from genrbi.programmes.programme import Programme
from genrbi.reports.layout import Cell, Share, label, scheduled
from genrbi.reports.text import verdict_of

MOST_LISTED = 20_000
NOT_LISTED = f"The ranking, work lists, histories and unit costs are given for up to {MOST_LISTED:,} hot spots."
SIGNATORIES = ("Prepared by", "Checked by", "Approved by")
COSTS_OF_IDLE_YEARS = (
    "Costs also fall in years with no inspection. A failure can happen in any year, and a weld that is repaired starts "
    "its plan afresh, so its expected inspections and repairs lie between the campaigns."
)
COST_COLUMNS = ("Hot spots", "Inspection", "Repair", "Failure", "Discount rate")
RANKING_COLUMNS = (
    "Rank",
    "Hot spot",
    "Status",
    "Next inspection",
    "Failure probability next year",
    "Highest failure probability",
    "Expected failure cost",
)
WORK_COLUMNS = ("Year", "Hot spot", "Method", "Access group", "Repair past (mm)", "Status")
HISTORY_COLUMNS = (
    "Hot spot",
    "Year",
    "Date",
    "Method",
    "Outcome",
    "Depth (mm)",
    "Length (mm)",
    "Loss (mm)",
    "Remaining (mm)",
)
_HISTORY_FIELDS = ("year", "date", "ndt", "outcome", "depth_mm", "length_mm", "loss_mm", "remaining_mm")
_COST_FIELDS = ("cost_inspection", "cost_repair", "cost_failure", "discount_rate")


def _whole(past: Mapping[str, Any]) -> Mapping[str, Any]:
    """A thickness reading, with the method and the outcome that other entries have."""
    if "outcome" in past:
        return past
    return {"ndt": GAUGING, "outcome": next((n for n in ("renewed", "recoated") if past.get(n)), "gauged"), **past}


def finding_text(past: Mapping[str, Any]) -> str:
    finding = _whole(past)
    sizes = (f"{name.removesuffix('_mm')} {value} mm" for name, value in finding.items() if name.endswith("_mm"))
    facts = (finding.get("date") or finding.get("year"), finding.get("ndt"), finding.get("outcome"), *sizes)
    return ", ".join(str(fact) for fact in facts if fact is not None)


def basis_cells(programme: Programme) -> Iterator[tuple[str, Cell]]:
    if (record := programme.record) is None:
        return
    yield "Structure", record.structure or "not named"
    yield "Date", record.date
    yield "genrbi version", record.version
    for file in record.files:
        name = programme.file_names.get(file.role)
        yield f"SHA-256 of the {file.role}" + (f", {name}" if name else ""), file.sha256
    for name, value in record.options.items():
        yield f"Option {name}", value if isinstance(value, int | float | str) else orjson.dumps(value).decode()[:30_000]


class Audit:
    """Made in one pass over the plans."""

    def __init__(self, programme: Programme) -> None:
        self.is_listed = len(programme.planned) <= MOST_LISTED
        self.history: list[list[Cell]] = []
        self.work: dict[int, list[list[Cell]]] = defaultdict(list)
        self.ranking_columns = (*RANKING_COLUMNS, *(["Share of collapse"] if programme.system else ()))
        costs = Counter[tuple[Cell, ...]]()
        ranked = []
        for place, planned in enumerate(programme.planned if self.is_listed else ()):
            plan = orjson.loads(planned.json)
            hot_spot = plan["hot_spot"]
            name = label(hot_spot["id"], planned.row)
            status = verdict_of(planned.status, planned.cracked)
            years = scheduled(programme, plan)
            costs[tuple(map(hot_spot.get, _COST_FIELDS))] += 1
            self.history += ([name, *map(_whole(past).get, _HISTORY_FIELDS)] for past in hot_spot.get("history") or ())
            methods = plan.get("inspection_methods") or [
                hot_spot.get("ndt", GAUGING if "loss_mm" in plan else None)
            ] * len(years)
            for year, method in zip(years, methods, strict=True):
                self.work[year].append(
                    [name, method, hot_spot.get("access_group"), plan.get("repair_depth_mm"), status]
                )
            annual = plan["annual_failure_probability"]
            risk = [plan["expected_cost"]["failure"]]
            risk += [Share(programme.system.collapse_shares[place])] if programme.system else []
            cells = [name, status, years[0] if years else None, annual[plan.get("current_year", 0)], max(annual), *risk]
            ranked.append(((planned.meets_threshold is not False, -risk[-1]), cells))
        ranked.sort(key=lambda each: each[0])
        self.ranking: list[list[Cell]] = [[rank, *cells] for rank, (_, cells) in enumerate(ranked, 1)]
        self.costs: list[list[Cell]] = [[count, *prices] for prices, count in costs.most_common()]
        self.work = dict(sorted(self.work.items()))

    def work_cells(self) -> Iterator[list[Cell]]:
        return ([year, *cells] for year, listed in self.work.items() for cells in listed)
