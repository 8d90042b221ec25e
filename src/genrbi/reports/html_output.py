"""A programme as a report to print and sign. templates/programme.html lays out what is gathered here."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import orjson

from genrbi._core.wording import counted, label, named, plain_name
from genrbi.programmes.programme import Programme
from genrbi.reports import audit, layout
from genrbi.reports.accounts import ACCOUNT_COLUMNS, account_cells
from genrbi.reports.pictures import charts
from genrbi.reports.pictures.marks import STATUS_LOOKS, Mark, due_band, due_looks
from genrbi.reports.pictures.structure_map import Spot, structure_map
from genrbi.reports.structure_tables import structure_tables
from genrbi.reports.text import LEVELS, detail_names, listed, verdict_of

if TYPE_CHECKING:
    import jinja2

_OUTCOMES = {"no_indication": "nothing found", "ground": "ground out"}
_HYPHENATED = re.compile(r"(?<!\S)\w{1,10}(?:-\w{1,10}){1,3}")


def _unbroken(words: str) -> str:
    """HTML in which a name such as A1-301 is not broken at its hyphen."""
    return _HYPHENATED.sub(r'<span class="name">\g<0></span>', html.escape(words, quote=False))


@cache
def templates() -> "jinja2.Environment":
    import jinja2  # Only when needed, for a small server.

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("genrbi.reports"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals["zip"] = zip
    environment.filters |= {"shown": layout.shown, "unbroken": _unbroken}
    return environment


class _Figure(NamedTuple):
    caption: str
    svg: str


def _maps(programme: Programme, marks: Sequence[Mark]) -> Iterator[_Figure]:
    summary = programme.summary
    if not (summary["map_columns"] and marks):
        return
    columns = [name if name in programme.extra_columns else layout.title(name) for name in summary["map_columns"]]
    now = summary["verdict"]["current_year"] or min((mark.years[0] for mark in marks if mark.years), default=0)
    looks = list(STATUS_LOOKS.values())
    by_status = [Spot(mark.name, mark.place[0], mark.place[1], looks.index(mark.look)) for mark in marks]
    by_year = [spot._replace(look=due_band(mark, now)) for spot, mark in zip(by_status, marks, strict=True)]
    for caption, spots, its_looks in (
        ("The structure, by status", by_status, looks),
        (
            "The structure, by the year of the next inspection",
            by_year,
            due_looks(now, "" if summary["calendar"] else "year "),
        ),
    ):
        if drawn := structure_map(caption, spots, its_looks, columns):
            yield _Figure(caption, drawn)


def _cost_by_year(programme: Programme) -> str:
    by_column = dict(zip(layout.year_columns(programme), zip(*layout.year_cells(programme), strict=True), strict=True))
    costs: dict[str, Any] = {name.removeprefix("expected_cost_"): cells for name, cells in by_column.items()}
    return charts.cost_by_year(layout.years(programme), costs["inspections"], costs)


def _campaigns(tables: audit.Audit) -> Iterator[tuple[int, int, dict[str, list[str]]]]:
    """Each year with its count, and its hot spots under the words for how they are inspected."""
    for year, rows in tables.work.items():
        alike: dict[str, list[str]] = {}
        for name, method, access_group, repair_depth_mm, _ in rows:
            how = plain_name(method) + f", repair past {layout.shown(repair_depth_mm)} mm" * bool(repair_depth_mm)
            is_placed = access_group is None or str(access_group) in str(name).split()
            alike.setdefault(how, []).append(str(name) if is_placed else f"{name} (at {access_group})")
        yield year, len(rows), alike


def _actions(programme: Programme) -> Iterator[list[layout.Cell]]:
    """Those that differ only in their hot spot share a line."""
    alike: dict[tuple[int | None, str, str], list[str]] = {}
    for each in programme.actions:
        names = alike.setdefault((each["year"], each["action"], each["reason"]), [])
        names += [str(each["id"])] * (each["id"] is not None)
    return ([year, action.capitalize(), ", ".join(names), reason] for (year, action, reason), names in alike.items())


def _refused(programme: Programme) -> Iterator[list[layout.Cell]]:
    return ([error.row, error.id, error.message] for error in programme.errors)


def _histories(tables: audit.Audit) -> dict[str, dict[str, list[str]]]:
    """For each hot spot, the dates of each result. A size or a remark makes a result one of its own."""
    histories: dict[str, dict[str, list[str]]] = {}
    for name, year, date, method, outcome, *sizes, remark in tables.history:
        kinds = ("depth", "length", "loss", "remaining")
        facts = [f"{kind} {layout.shown(mm)} mm" for kind, mm in zip(kinds, sizes, strict=True) if mm is not None]
        facts += [f"“{remark}”"] * bool(remark)
        words = str(outcome)
        for code, plain in _OUTCOMES.items():
            words = words.replace(code, plain)
        result = f"{plain_name(method)}, {words}" if method else words
        when = f"{date or year}" + f" ({', '.join(facts)})" * bool(facts)
        histories.setdefault(str(name), {}).setdefault(result, []).append(when)
    return histories


def _inputs(plan: Mapping[str, Any]) -> str:
    """What the plan of a weld or a plate turns on."""
    spot = plan["hot_spot"]
    if spot.get("mechanism") == "corrosion":
        return f"plate, allowance {spot['allowance_mm']:g} mm, {spot['rate_mm_per_year']:g} mm a year"
    life = spot.get("fatigue_life_years")
    if spot.get("fdf"):
        life = spot["fdf"] * (spot.get("original_service_life_years") or spot["service_life_years"])
    environments = " or ".join(
        plain_name(spot[name]) for name in ("environment", "other_environment") if spot.get(name)
    )
    facts = spot.get("detail"), spot.get("thickness_mm") and f"{spot['thickness_mm']:g} mm"
    return ", ".join(filter(None, (*facts, life and f"life {layout.shown(float(life))} years", environments)))


def _plan_rows(programme: Programme, is_ranked: bool) -> Iterator[list[layout.Cell]]:
    """A large programme is read in its own order, which is quicker."""
    places = programme.summary["ranking"]["places"] if is_ranked else range(len(programme.planned))
    for place in places:
        planned = programme.planned[place]
        plan = orjson.loads(planned.json)
        remarks = (
            [f"by {', '.join(map(plain_name, plan['inspection_methods']))}"] if plan.get("inspection_methods") else []
        )
        if plan.get("repair_depth_mm"):
            remarks.append(f"repair past {plan['repair_depth_mm']:g} mm")
        if "critical_depth_mm" in plan:
            remarks.append(f"critical depth {plan['critical_depth_mm']:.3g} mm")
        if "renewal_year" in plan:
            remarks.append(f"renewal expected in {layout.renewal_year(programme, plan)}")
        yield [
            label(plan["hot_spot"]["id"], planned.row),
            verdict_of(planned.status, planned.cracked),
            "; ".join([listed(layout.scheduled(programme, plan)), *remarks]),
            None if plan["threshold"] is None else f"{plan['threshold']:.2g}",
            f"{plan.get('probability_if_not_inspected', 0):.1e}",
            *([layout.Share(programme.system.collapse_shares[place])] if programme.system else ()),
            plan["expected_cost"]["total"],
            _inputs(plan),
            " · ".join(filter(None, (plan["extra_columns"][name] for name in programme.extra_columns))),
        ]


def report(programme: Programme) -> Iterator[bytes]:
    summary = programme.summary
    tables = audit.Audit(programme, with_pictures=True)
    marks = tables.marks
    by_risk = [marks[place] for place in summary["ranking"]["places"]] if marks else []
    in_schedule = sorted(by_risk, key=lambda mark: (mark.status == "met", mark.years[:1] or [10**4]))
    bases = {each.basis for each in programme.planned}
    page = templates().get_template("programme.html")
    pieces = page.generate(
        programme=programme,
        summary=summary,
        system=programme.system,
        audit=audit,
        tables=tables,
        alarms=layout.ALARMS,
        levels=LEVELS,
        names_of=detail_names,
        counted=counted,
        title_of=layout.title,
        kind_of_year="calendar year" if summary["calendar"] else "year of service",
        has_welds=any(not basis.is_plate for basis in bases),
        has_plates=any(basis.is_plate for basis in bases),
        methods=named(sorted({plain_name(basis.method) for basis in bases})),
        actions=_actions(programme),
        refused=_refused(programme),
        maps=list(_maps(programme, marks)),
        risk_matrix=charts.risk_matrix(summary["risk_matrix"], marks) if programme.planned else "",
        schedule=charts.schedule(in_schedule, layout.years(programme)),
        cost_by_year=_cost_by_year(programme) if programme.planned else "",
        year_titles=layout.year_titles(programme),
        year_cells=layout.year_cells(programme),
        campaigns=_campaigns(tables),
        structure_tables=list(structure_tables(programme.system)),
        summary_cells=layout.summary_cells(programme),
        plan_rows=_plan_rows(programme, tables.is_listed),
        histories=_histories(tables),
        account_columns=ACCOUNT_COLUMNS,
        account_cells=account_cells(programme.account) if programme.account else None,
    )
    return (piece.encode() for piece in pieces)
