"""The command that runs the service."""

from pathlib import Path
from typing import Annotated

import typer

from genrbi.cli.console import DatabaseOption, progress_bars


def serve(
    database: DatabaseOption = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1, max=256, help="Processes; each loads the database.")] = 1,
    api_key_file: Annotated[Path | None, typer.Option(help="A file of API keys, one on each line.")] = None,
) -> None:
    """Answer over HTTP. With no database named, the default one is built first if need be."""
    from genrbi.database import find_database
    from genrbi.service import server

    with progress_bars() as progress:
        path = find_database(database, progress)
    server.serve(path, host, port, workers, api_key_file)
