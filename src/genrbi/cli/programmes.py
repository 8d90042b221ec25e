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
    from genrbi.reports.presentation import Presentation

ProgrammeFormatOption = Annotated[
    str | None,
    typer.Option(
        "--format", help="table, json, csv, csv-by-year, xlsx or html. [default: by --output's ending, else table]"
    ),
]
DecimalOption = Annotated[str | None, typer.Option(metavar="MARK", help="point or comma, where the file is ambiguous.")]

STRUCTURE_OPTION = {"structure": ("NAME", "The structure's name, for the report.")}
LIMIT_OPTIONS = {
    "campaign_capacity": ("NUMBER|JSON", 'The most effort in one year, or such as {"2027": 20, "other": 8}.'),
    "max_campaigns": ("NUMBER", "The most years with any inspection."),
}
PRESENTATION_OPTIONS = {
    "account": Annotated[
        bool | None, typer.Option("--account", help="Add the costs by year, how the files were read, and the notes.")
    ],
} | text_options(
    {
        "other_models": (
            "auto|true|false",
            "Say how the plans fare under other crack models. auto does so for up to 200 hot spots, or 20 of a system. "
            "[default: auto, but false for JSON and CSV]",
        ),
        "map_columns": ("ACROSS;UP", "Two of the register's columns for the report's map. [default: by their names]"),
        "headers": ("titles|names", "A workbook's headers: for people, or as in the CSV. [default: titles]"),
    }
)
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

_MOST_REFUSALS = 50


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


def show_programme(programme: "Programme", form: str, output: Path | None, presentation: "Presentation") -> None:
    """The summary is also said on standard error, unless it is on the screen already."""
    from genrbi.reports.accounts import refusal_sentences
    from genrbi.reports.outputs import render_chunks
    from genrbi.reports.presentation import presented
    from genrbi.reports.programme_text import summary_text
    from genrbi.reports.text import printable

    programme = presented(programme, form, presentation)
    write(render_chunks(programme, form, presentation), output)
    if form != "text" or output is not None:
        note(summary_text(programme))
    refusals = list(refusal_sentences(programme.errors))
    for sentence in refusals[:_MOST_REFUSALS]:
        note(f"genrbi: {printable(sentence)}")
    if len(refusals) > _MOST_REFUSALS:
        note("genrbi: and more, which are in the output.")
    if programme.errors:
        raise typer.Exit(2)
