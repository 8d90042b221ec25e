"""The tables that make a programme a report to sign: its basis, the ranking, the work lists and the histories."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import orjson

from genrbi._core.wording import label
from genrbi.corrosion.readings import GAUGING
from genrbi.planning.decision.advice import remedy_words
from genrbi.programmes.programme import Programme
from genrbi.programmes.stored import StoredPlan
from genrbi.reports.layout import Cell, Share, renewal_year, scheduled
from genrbi.reports.pictures.marks import Mark, place_of
from genrbi.reports.text import listed, verdict_of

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
RISK_COLUMNS = ("Probability if not inspected", "Risk")
CONSEQUENCES = {
    "collapse_probability": "its probability of collapse",
    "cost_failure": "its cost of failure",
    "consequence_class": "the weight of its consequence class",
}
WORK_COLUMNS = ("Year", "Hot spot", "Method", "Access group", "Repair past (mm)", "Status")
REMEDY_COLUMNS = ("Hot spot", "Status", "Holds to", "What would hold it", "Then inspect in")
DECISION_COLUMNS = ("Hot spot", "Decision", "Notice", "Years", "By", "Date", "Reason", "Findings", "State", "Risk left")
KEPT_AFTER_REPAIR = (
    "A hot spot's later years hold only while nothing is found at it. Kept after a repair, they can reach several "
    "times its threshold, so plan again with each campaign's results."
)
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
    "Remark",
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


def _history(plan: Mapping[str, Any]) -> Iterator[list[Cell]]:
    """Each entry with its remark. A row of the log that got no credit is listed too, and says so."""
    log = plan.get("log", ())
    remarks = defaultdict[object, dict[str, None]](dict)
    for row in (row for row in log if row.get("credited") and "remark" in row):
        remarks[row.get("year"), row.get("date"), row.get("ndt")][row["remark"]] = None
    for past in plan["hot_spot"].get("history") or ():
        when = past.get("year"), past.get("date")
        said = remarks.pop((*when, past.get("ndt")), None) or remarks.pop((*when, None), {})
        yield [*map(_whole(past).get, _HISTORY_FIELDS), "; ".join(said) or None]
    for row in (row for row in log if not row.get("credited") and "remark" in row):
        shown = row | {"ndt": row.get("method"), "outcome": f"{row.get('outcome')}, no credit"}
        yield [*map(shown.get, _HISTORY_FIELDS), row["remark"]]


def remedy_cells(plan: Mapping[str, Any], shift: int) -> Iterator[list[Cell]]:
    """For a plan or a structure that does not hold to its end, or has remedies. `shift` is added to its years."""
    holds_to = plan.get("holds_to_year")
    years = len(plan.get("annual_failure_probability") or plan["annual_system_failure_probability"])
    if holds_to is not None and holds_to < years and not plan.get("remedies"):
        yield [holds_to + shift, "No one remedy of its own", None]
    for each in plan.get("remedies") or ():
        words = remedy_words(each["remedy"], each["value"], shift or None)
        yield [(holds_to or 0) + shift, words, listed(year + shift for year in each["inspection_years"])]


def decision_cells(decision: Mapping[str, Any]) -> list[Cell]:
    risk = f"a peak of {decision['peak_probability']:.2g}"
    if (ratio := decision["peak_over_threshold"]) is not None:
        risk += f", {ratio:.2g} times the threshold"
    if (if_cracked := decision["peak_if_cracked"]) is not None:
        risk += f"; {if_cracked:.2g} if it is a crack"
    years = None if decision["years"] is None else listed(decision["years"]).replace(",", "")
    state = decision["state"].replace("_", " ") + (f": {decision['why']}" if decision["why"] else "")
    stated = [decision["decision"], decision["notice"], years, decision["by"], decision["date"], decision["reason"]]
    return [*stated, decision["findings"], state, risk]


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


def _mark(programme: Programme, planned: StoredPlan, plan: dict[str, Any], name: str) -> Mark:
    life = len(plan["annual_failure_probability"])
    holds = plan.get("holds_to_year", life) == life
    renewal = renewal_year(programme, plan) if plan.get("renewal_year", math.inf) <= life else None
    place_on_map = place_of(plan, programme.summary["map_columns"])
    return Mark(name, planned.status, planned.cracked, holds, scheduled(programme, plan), renewal, place_on_map)


def _risk_cells(programme: Programme, place: int, plan: dict[str, Any]) -> list[Cell]:
    """Those of the ranking from the next inspection on, but for the risk itself."""
    annual = plan["annual_failure_probability"]
    share = [Share(programme.system.collapse_shares[place])] if programme.system else []
    return [
        next(iter(scheduled(programme, plan)), None),
        annual[plan.get("current_year", 0)],
        max(annual),
        plan["expected_cost"]["failure"],
        *share,
        plan.get("probability_if_not_inspected"),
    ]


class Audit:
    """Made in one pass over the plans. One `with_pictures` has their `marks`, in place of the `ranking`."""

    def __init__(self, programme: Programme, with_pictures: bool = False) -> None:
        self.is_listed = len(programme.planned) <= MOST_LISTED
        self.history: list[list[Cell]] = []
        self.work: dict[int, list[list[Cell]]] = defaultdict(list)
        self.ranking_columns = (*RANKING_COLUMNS, *(["Share of collapse"] if programme.system else ()), *RISK_COLUMNS)
        self.remedies: list[list[Cell]] = []
        self.decisions: list[list[Cell]] = []
        if system := programme.system:
            whole = replace(system, plans=[]).to_dict()
            shift = system.plans[0].hot_spot["commissioned_year"] or 0
            self.remedies += (
                ["The structure", verdict_of(system.status, False), *each] for each in remedy_cells(whole, shift)
            )
        costs = Counter[tuple[Cell, ...]]()
        ranked = []
        self.marks: list[Mark] = []
        is_fleet = bool(programme.system and programme.system.groups)
        for place, planned in enumerate(programme.planned if self.is_listed else ()):
            plan = orjson.loads(planned.json)
            hot_spot = plan["hot_spot"]
            name = label(hot_spot["id"], planned.row)
            status = verdict_of(planned.status, planned.cracked)
            years = scheduled(programme, plan)
            costs[tuple(map(hot_spot.get, _COST_FIELDS))] += 1
            self.history += ([name, *cells] for cells in _history(plan))
            self.decisions += ([name, *decision_cells(each)] for each in plan.get("decisions", ()))
            if planned.meets_threshold is False and (plan.get("remedies") or not programme.system):
                shift = hot_spot["commissioned_year"] if programme.summary["calendar"] else 0
                self.remedies += ([name, status, *cells] for cells in remedy_cells(plan, shift))
            methods = plan.get("inspection_methods") or [
                hot_spot.get("ndt", GAUGING if "loss_mm" in plan else None)
            ] * len(years)
            for year, method in zip(years, methods, strict=True):
                access = hot_spot.get("access_group") or (hot_spot.get("group") if is_fleet else None)
                self.work[year].append([name, method, access, plan.get("repair_depth_mm"), status])
            if with_pictures:
                self.marks.append(_mark(programme, planned, plan, name))
            else:
                ranked.append([name, status, *_risk_cells(programme, place, plan)])
        ranking = programme.summary["ranking"]
        in_order = zip(ranking["places"], ranking["risks"], strict=True) if ranked else ()
        self.ranking: list[list[Cell]] = [
            [rank, *ranked[place], risk] for rank, (place, risk) in enumerate(in_order, 1)
        ]
        self.consequence = CONSEQUENCES[ranking["consequence"]]
        self.costs: list[list[Cell]] = [[count, *prices] for prices, count in costs.most_common()]
        self.work = dict(sorted(self.work.items()))

    def work_cells(self) -> Iterator[list[Cell]]:
        return ([year, *cells] for year, rows in self.work.items() for cells in rows)
