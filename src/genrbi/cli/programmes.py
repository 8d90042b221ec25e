"""What the commands that read a register and write a programme share."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from genrbi._core.errors import InputError
from genrbi.cli.console import note, refuse_to_replace, write
from genrbi.cli.options import text_options

if TYPE_CHECKING:
    from genrbi.programmes.programme import Programme

ProgrammeFormatOption = Annotated[
    str | None,
    typer.Option(
        "--format", help="table, json, csv, csv-by-year, xlsx or html. [default: by --output's ending, else table]"
    ),
]
HeadersOption = Annotated[
    str, typer.Option(metavar="titles|names", help="A workbook's headers: for people, or as in the CSV, for programs.")
]
DecimalOption = Annotated[str | None, typer.Option(metavar="MARK", help="point or comma, where the file is ambiguous.")]

STRUCTURE_OPTION = {"structure": ("NAME", "The structure's name, for the report.")}
LIMIT_OPTIONS = {
    "campaign_capacity": ("NUMBER|JSON", 'The most effort in one year, or such as {"2027": 20, "other": 8}.'),
    "max_campaigns": ("NUMBER", "The most years with any inspection."),
}
TABLE_OPTIONS = text_options(
    {
        "sheet": ("NAME", "The workbook's sheet to read."),
        "encoding": ("NAME", "For text that is not UTF-8, UTF-16 or cp1252."),
    }
) | {"decimal": DecimalOption}
COMPANION_OPTIONS = {
    "log": Annotated[
        list[Path] | None, typer.Option(help="An inspection log or a filled work pack. It may be given several times.")
    ],
    "decisions": Annotated[list[Path] | None, typer.Option(help="A table of recorded decisions.")],
    "words": Annotated[Path | None, typer.Option(help="A TOML file of your own headers and words.")],
}
REGISTER_OPTIONS = TABLE_OPTIONS | text_options(
    {
        "log_sheet": ("NAME", "The sheet that holds the log."),
        "columns": ("PAIRS", "Headers for fields, such as 'detail=S-N curve;fdf='."),
    }
)

_MOST_NOTES = 50


def with_one_table(companions: dict[str, Any]) -> dict[str, Any]:
    """--decisions is taken as a list only so that a second one is refused, and does not replace the first unseen."""
    tables = companions.get("decisions", ())
    if len(tables) > 1:
        raise InputError.of("decisions", "is given more than once", len(tables), "one table, with all the decisions")
    return companions | {"decisions": tables[0]} if tables else companions


def programme_format(form: str | None, output: Path | None, source: Path | None, companions: dict[str, Any]) -> str:
    """The format to write in. It is settled, with the output, before any work."""
    refuse_to_replace(output, source, *companions.get("log", ()), companions.get("words"), companions.get("decisions"))
    if form == "json" or (form is None and output is None):
        return form or "text"  # Without importing every writer, for a quick start.
    from genrbi.reports.outputs import FORMATS, format_name

    ending = output.suffix.lower().lstrip(".") if output else ""
    name = format_name(form or (ending if ending in FORMATS else "text"))
    if name == "xlsx" and output is None and sys.stdout.isatty():
        raise InputError.of("output", "is required for a workbook", allowed="a path such as programme.xlsx")
    return name


def check_headers(headers: str, form: str) -> None:
    """Before any work, and without importing every writer where none is asked for."""
    if headers != "titles":
        from genrbi.reports.outputs import headers_name

        headers_name(headers, form)


def show_programme(programme: "Programme", form: str, output: Path | None, headers: str) -> None:
    """Whatever needs attention is also said on standard error, unless the table itself is on the screen."""
    from genrbi._core.notices import most_urgent_first
    from genrbi.reports.outputs import render_chunks
    from genrbi.reports.text import notice_line, printable

    write(render_chunks(programme, form, headers), output)
    notes = [f"row {error.row}: {error.message}" for error in programme.errors]
    if form != "text" or output is not None:
        notes += (notice_line(notice) for notice in most_urgent_first(programme.notices) if notice.level != "info")
        if failing := len(programme.summary["not_meeting_threshold"]):
            notes.insert(0, f"Hot spots that cannot meet their threshold, or are overdue: {failing}.")
    for text in notes[:_MOST_NOTES]:
        note(f"genrbi: {printable(text)}")
    if len(notes) > _MOST_NOTES:
        note(f"genrbi: and {len(notes) - _MOST_NOTES} more, which are in the output.")
    if programme.errors:
        raise typer.Exit(2)
