"""Commands that build and describe databases."""

from pathlib import Path
from typing import Annotated

import typer

from genrbi.cli.console import (
    DatabaseOption,
    Format,
    FormatOption,
    WorkersOption,
    announce_compiling,
    note,
    opened,
    progress_bars,
    show,
)


def build(
    spec: Annotated[Path | None, typer.Argument(help="A TOML spec; the default one if not given.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The HDF5 file to write.")] = None,
    workers: WorkersOption = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Build on a dask cluster.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Give the plan count, size and time only.")] = False,
    if_changed: Annotated[bool, typer.Option("--if-changed", help="Keep an output of the same spec.")] = False,
) -> None:
    """Build a database from a spec, and print its content hash. An interrupted build resumes."""
    from genrbi._core.errors import InputError
    from genrbi.building import builder
    from genrbi.building.estimate import estimate_build
    from genrbi.grid import layout, store
    from genrbi.reports.text import estimate_text, verification_text

    if dry_run:
        print(estimate_text(estimate_build(spec, workers=workers)), end="")
        return
    if output is None:
        raise InputError.of("--output", "is required", allowed="the path of the HDF5 file to write")
    announce_compiling()
    with progress_bars() as progress:
        digest = builder.build(
            spec, output=output, workers=workers, scheduler=scheduler, if_changed=if_changed, progress=progress
        )
    header = store.read_header(output)
    if not header.verification["passed"]:
        note(verification_text(header.verification))
    count, what = layout.held(header.spec)
    note(f"{output} holds {count:,} {what} in {output.stat().st_size / 1e6:.1f} MB.")
    print(digest)


def info(database: DatabaseOption = None, form: FormatOption = Format.TABLE) -> None:
    """Describe a database: its axes, hash and verification figures."""
    from genrbi.database import open_database
    from genrbi.reports.text import info_text

    description = open_database(database).info()
    show(description, info_text(description), form)


def verify(
    database: DatabaseOption = None,
    points: Annotated[int, typer.Option(help="How many random points.")] = 2000,
    seed: Annotated[int, typer.Option(help="The builder's own check uses 0.")] = 1,
    workers: WorkersOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Compare interpolated with direct answers between the nodes. Exits with 1 if checked plans fall short."""
    from genrbi.reports.text import verification_text

    loaded = opened(database)
    with progress_bars() as progress:
        figures = loaded.verify(points, seed=seed, workers=workers, progress=progress)
    show(figures, verification_text(figures), form)
    if not figures["passed"]:
        raise typer.Exit(1)
