"""The command that runs the service."""

import os
from pathlib import Path
from typing import Annotated

import typer

from genrbi.cli.console import DatabaseOption, note, progress_bars


def serve(
    database: DatabaseOption = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1, max=256, help="Processes; each loads the database.")] = 1,
    api_key_file: Annotated[Path | None, typer.Option(help="A file of API keys, one on each line.")] = None,
    root_path: Annotated[str, typer.Option(help="The prefix under which a proxy serves it, such as /rbi.")] = "",
    cors_origin: Annotated[
        list[str] | None, typer.Option(help="An origin whose pages may call the service. It can be repeated.")
    ] = None,
    build_if_missing: Annotated[
        bool, typer.Option("--build-if-missing", help="Build the default database where the named file is not there.")
    ] = False,
) -> None:
    """Answer over HTTP."""
    from genrbi.building import builder
    from genrbi.database import find_database
    from genrbi.service import server

    path = find_database(database)
    if build_if_missing and not os.path.lexists(path):
        note(f"genrbi: Building the default database in {path}, once.")
        with progress_bars() as progress:
            builder.build_if_missing(path, progress)
    server.serve(path, host, port, workers, api_key_file, root_path, cors_origin or ())
