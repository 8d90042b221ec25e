"""The command that makes a campaign's work pack."""

from pathlib import Path
from typing import Annotated

import typer

from genrbi.cli.console import DatabaseOption, OutputOption, note, opened, write
from genrbi.cli.options import given
from genrbi.cli.programmes import programme_format


def pack(
    programme: Annotated[Path, typer.Argument(help="A programme or a system plan that was saved as JSON.")],
    *,
    year: Annotated[
        str | None, typer.Option("--year", metavar="YEAR", help="The campaign's. [default: the next one]")
    ] = None,
    decision_table: Annotated[
        str | None,
        typer.Option(metavar="true|false", help="Say what to do with each result. [default: up to 500 hot spots]"),
    ] = None,
    database: DatabaseOption = None,
    form: Annotated[
        str | None,
        typer.Option("--format", help="xlsx, csv, html, json or table. [default: by --output's ending, else table]"),
    ] = None,
    output: OutputOption = None,
) -> None:
    """Make one campaign's work pack.

    Filled in, it is one more log: genrbi plan REGISTER --log LOG --log PACK
    """
    from genrbi.reports.outputs import format_name
    from genrbi.reports.packs.contents import PackOptions, pack_of
    from genrbi.reports.packs.files import PACK_FORMATS
    from genrbi.reports.text import notice_line

    form = format_name(programme_format(form, output, programme, {}), [*PACK_FORMATS, "json"])
    options = PackOptions.parse(given(year=year, decision_table=decision_table))
    work = pack_of(programme, options, lambda: opened(database))
    write([work.render(form)], output)
    for notice in work.notices if form != "text" or output else ():
        note(f"genrbi: {notice_line(notice)}")
