"""A programme in each of its formats."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import orjson

from genrbi._core.errors import InputError
from genrbi.programmes.programme import Programme, without_plans
from genrbi.programmes.system_programme import system_programme
from genrbi.reports.csv_output import plans_csv, years_csv
from genrbi.reports.html_output import report
from genrbi.reports.presentation import Presentation, presented
from genrbi.reports.programme_text import programme_text
from genrbi.systems.results import SystemPlan

TEMPLATE = (
    b"id,detail,thickness_mm,fdf,fatigue_life_years,service_life_years,environment,ndt,threshold,commissioned_year\r\n"
)
"""A blank register."""

_CHUNK = 2**18


def _json(programme: Programme) -> Iterator[bytes]:
    if programme.system:
        yield orjson.dumps(
            programme.system.to_dict() | {"programme": programme.summary}, option=orjson.OPT_APPEND_NEWLINE
        )
        return
    yield b'{"plans":['
    for index, planned in enumerate(programme.planned):
        yield b"," + planned.json if index else planned.json
    yield b"]," + orjson.dumps(without_plans(programme), option=orjson.OPT_APPEND_NEWLINE)[1:]


def _text(programme: Programme, presentation: Presentation) -> Iterator[bytes]:
    yield programme_text(programme, presentation.account).encode()


def _workbook(programme: Programme, presentation: Presentation) -> Iterator[bytes]:
    from genrbi.reports.xlsx_output import workbook  # Only when needed, for a small server.

    return workbook(programme, with_names=presentation.headers == "names")


class Output(NamedTuple):
    render: Callable[[Programme, Presentation], Iterable[bytes]]
    media_type: str
    suffix: str


FORMATS = {
    "json": Output(lambda programme, _: _json(programme), "application/json", ".json"),
    "csv": Output(lambda programme, _: plans_csv(programme), "text/csv; charset=utf-8", ".csv"),
    "csv-by-year": Output(lambda programme, _: years_csv(programme), "text/csv; charset=utf-8", "-by-year.csv"),
    "xlsx": Output(_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".xlsx"),
    "html": Output(lambda programme, _: report(programme), "text/html; charset=utf-8", ".html"),
    "text": Output(_text, "text/plain; charset=utf-8", ".txt"),
}


def format_name(given: object, allowed: Iterable[str] = FORMATS) -> str:
    """The command line's `table` is the service's `text`, and each takes both."""
    name = str(given).lower().replace("table", "text")
    if name not in allowed:
        raise InputError.of("format", "is not a format here", given, ", ".join(allowed))
    return name


def render_chunks(programme: Programme, form: str, presentation: Presentation) -> Iterator[bytes]:
    """A programme that has been `presented`, in large pieces that are made as they are taken."""
    chunk = bytearray()
    for piece in FORMATS[form].render(programme, presentation):
        if len(piece) >= _CHUNK and not chunk:
            yield piece  # A whole workbook is not copied.
            continue
        chunk += piece
        if len(chunk) >= _CHUNK:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)


def render_programme(
    programme: Programme | SystemPlan,
    format: str,
    *,
    headers: str = "titles",
    account: bool = False,
    map_columns: Sequence[str] | None = None,
    other_models: bool | Literal["auto"] | None = None,
) -> bytes:
    """A programme or a system plan as a file's contents.

    Parameters
    ----------
    programme : Programme or SystemPlan
    format : {"json", "csv", "csv-by-year", "xlsx", "html", "text"}
    headers : {"titles", "names"}, default "titles"
        For a workbook: titles for people, or the CSV's column names, for programs.
    account : bool, default False
        For text: add the costs by year, how the files were read, and the notes.
    map_columns : pair of str, optional
        The register's columns that run across the report's map, and up it. They are guessed from their names.
    other_models : bool or "auto", optional
        Whether to say how the plans fare under other crack models. "auto" does so for up to 200 hot spots, or 20 of
        a system. That is the default for the report, the workbook and text.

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
    form = format_name(format)
    options = {"headers": headers, "account": account, "map_columns": map_columns, "other_models": other_models}
    presentation = Presentation.taken_from(options, form)
    return b"".join(render_chunks(presented(whole, form, presentation), form, presentation))
