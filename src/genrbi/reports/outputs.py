"""A programme in each of its formats."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import orjson

from genrbi._core.errors import InputError
from genrbi._core.notices import most_urgent_first
from genrbi.planning.decision.advice import IfFound
from genrbi.programmes.programme import Programme, without_plans
from genrbi.programmes.system_programme import system_programme
from genrbi.reports import audit, layout
from genrbi.reports.accounts import ACCOUNT_COLUMNS, account_cells, account_text, refusal_lines
from genrbi.reports.csv_output import plans_csv, years_csv
from genrbi.reports.structure_tables import structure_tables
from genrbi.reports.text import (
    LEVELS,
    amount,
    columns,
    concerning,
    if_found_text,
    listed,
    notice_lines,
    paragraphs,
    printable,
    verdict_of,
)
from genrbi.systems.results import SystemPlan

if TYPE_CHECKING:
    import jinja2

TEMPLATE = (
    b"id,detail,thickness_mm,fdf,fatigue_life_years,service_life_years,environment,ndt,threshold,commissioned_year\r\n"
)
"""A blank register."""

_CHUNK = 2**18


def _shown(cell: layout.Cell) -> str:
    if isinstance(cell, layout.Share):
        return f"{cell:.1%}".replace("-", "−")
    return "" if cell is None else amount(cell) if isinstance(cell, float) else str(cell)


def _year_titles(programme: Programme) -> tuple[str, ...]:
    return tuple(map(layout.title, layout.year_columns(programme)))


def _json(programme: Programme) -> Iterator[bytes]:
    if programme.system:
        yield orjson.dumps(programme.system.to_dict(), option=orjson.OPT_APPEND_NEWLINE)
        return
    yield b'{"plans":['
    for index, planned in enumerate(programme.planned):
        yield b"," + planned.json if index else planned.json
    yield b"]," + orjson.dumps(without_plans(programme), option=orjson.OPT_APPEND_NEWLINE)[1:]


def _text(programme: Programme) -> Iterator[bytes]:
    rows = [("Hot spot", "Threshold", "Expected cost", "Inspect in")]
    decisions: list[tuple[str, ...]] = []
    tables = []
    for planned, plan in layout.worst_first(programme, by_risk=True):
        name = layout.label(plan["hot_spot"]["id"], planned.row)
        cost = amount(plan["expected_cost"]["total"])
        rows.append(
            (name, verdict_of(planned.status, planned.cracked), cost, listed(layout.scheduled(programme, plan)))
        )
        decisions += ((name, *map(_shown, audit.decision_cells(each))) for each in plan.get("decisions", ()))
        if table := plan.get("if_found"):
            first, start = plan["inspection_years"][0], plan["hot_spot"]["commissioned_year"]
            tables.append(f"{printable(name)}\n{if_found_text([IfFound(**row) for row in table], first, start)}")
    records = (
        columns(each for each in zip(audit.DECISION_COLUMNS, cells, strict=True) if each[1]) for cells in decisions
    )
    by_year = [_year_titles(programme), *(tuple(map(_shown, cells)) for cells in layout.year_cells(programme))]
    of_structure = (
        columns([each.columns, *(tuple(map(_shown, cells)) for cells in each.rows)])
        for each in structure_tables(programme.system)
    )
    summary = [(name, _shown(value)) for name, value in layout.summary_cells(programme)]
    notes = account_text(programme.account), notice_lines(programme.notices), refusal_lines(programme.errors)
    yield paragraphs(
        columns(rows),
        *records,
        *tables,
        *of_structure,
        columns(by_year),
        textwrap.fill(audit.COSTS_OF_IDLE_YEARS, 100),
        *notes,
        columns(summary),
    ).encode()


@cache
def templates() -> "jinja2.Environment":
    import jinja2  # Only when needed, for a small server.

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("genrbi.reports"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"shown": _shown, "listed": listed}
    return environment


def _html(programme: Programme) -> Iterator[bytes]:
    page = (
        templates()
        .get_template("programme.html")
        .generate(
            title="Inspection programme",
            programme=programme,
            audit=audit,
            alarms=layout.ALARMS,
            tables=audit.Audit(programme),
            system=programme.system,
            structure_tables=structure_tables(programme.system),
            summary=programme.summary,
            summary_cells=layout.summary_cells(programme),
            kind_of_year="calendar year" if programme.summary["calendar"] else "year of service",
            years=layout.years(programme),
            year_titles=_year_titles(programme),
            year_cells=layout.year_cells(programme),
            extra_columns=programme.extra_columns,
            worst_first=partial(layout.worst_first, programme),
            scheduled=partial(layout.scheduled, programme),
            renewal_year=partial(layout.renewal_year, programme),
            label=layout.label,
            verdict_of=verdict_of,
            levels=LEVELS,
            notices=most_urgent_first(programme.notices),
            concerning=concerning,
            account_columns=ACCOUNT_COLUMNS,
            account_cells=account_cells(programme.account) if programme.account else None,
        )
    )
    return (piece.encode() for piece in page)


def _workbook(programme: Programme, with_names: bool = False) -> Iterator[bytes]:
    from genrbi.reports.xlsx_output import workbook  # Only when needed, for a small server.

    return workbook(programme, with_names)


class Output(NamedTuple):
    render: Callable[[Programme], Iterable[bytes]]
    media_type: str
    suffix: str


FORMATS = {
    "json": Output(_json, "application/json", ".json"),
    "csv": Output(plans_csv, "text/csv; charset=utf-8", ".csv"),
    "csv-by-year": Output(years_csv, "text/csv; charset=utf-8", "-by-year.csv"),
    "xlsx": Output(_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".xlsx"),
    "html": Output(_html, "text/html; charset=utf-8", ".html"),
    "text": Output(_text, "text/plain; charset=utf-8", ".txt"),
}


def format_name(given: object, allowed: Iterable[str] = FORMATS) -> str:
    """The command line's `table` is the service's `text`, and each takes both."""
    name = str(given).lower().replace("table", "text")
    if name not in allowed:
        raise InputError.of("format", "is not a format here", given, ", ".join(allowed))
    return name


_HEADERS = ("titles", "names")


def headers_name(given: object, form: str) -> str:
    """Only a workbook has a choice of headers."""
    name = str(given).strip().lower()
    if name not in _HEADERS:
        raise InputError.of("headers", "is not a kind of header", given, " or ".join(_HEADERS))
    if name == "names" and form != "xlsx":
        raise InputError.of(
            "headers", "applies only to a workbook", given, "format xlsx; CSV and JSON always have names"
        )
    return name


def render_chunks(programme: Programme, format: str, headers: str = "titles") -> Iterator[bytes]:
    """The programme in large pieces, made as they are taken."""
    form = format_name(format)
    with_names = headers_name(headers, form) == "names"
    chunk = bytearray()
    for piece in _workbook(programme, with_names) if with_names else FORMATS[form].render(programme):
        if len(piece) >= _CHUNK and not chunk:
            yield piece  # A whole workbook is not copied.
            continue
        chunk += piece
        if len(chunk) >= _CHUNK:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)


def render_programme(programme: Programme | SystemPlan, format: str, *, headers: str = "titles") -> bytes:
    """A programme or a system plan as a file's contents.

    Parameters
    ----------
    programme : Programme or SystemPlan
    format : {"json", "csv", "csv-by-year", "xlsx", "html", "text"}
    headers : {"titles", "names"}, default "titles"
        For a workbook: titles for people, or the CSV's column names, for programs.

    Returns
    -------
    bytes
        Every format but the workbook is UTF-8 text.

    Raises
    ------
    InputError
        For any other format.

    Examples
    --------
    >>> import genrbi
    >>> programme = genrbi.plan_programme(database, [{"id": "A", "detail": "F", "fdf": 3, "thickness_mm": 25}])
    >>> render_programme(programme, "csv").split(b",")[:3]
    [b'status', b'id', b'inspection_years']
    """
    whole = system_programme(programme) if isinstance(programme, SystemPlan) else programme
    return b"".join(render_chunks(whole, format, headers))
