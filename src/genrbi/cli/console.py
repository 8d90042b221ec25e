"""Results go to standard output or a file, and progress to standard error."""

import contextlib
import json
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from genrbi._core.errors import InputError
from genrbi._core.paths import FILES_READ

if TYPE_CHECKING:
    from genrbi.database import Database

_Answer = TypeVar("_Answer")

QUIET_SECONDS = 5
"""How long work of an unknown length runs before it shows its progress."""


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to print the result.")]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", help="Write the result to this file.")]
DatabaseOption = Annotated[
    Path | None, typer.Option("--database", help="The database file; else $GENRBI_DATABASE, else the default one.")
]
WorkersOption = Annotated[int | None, typer.Option("--workers", help="Threads to work on; all cores if not given.")]


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextlib.contextmanager
def progress_bars(after_seconds: float = 0) -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage on a terminal, once the work has lasted so long.

    A log gets a line for each tenth of a stage, with at least as long between lines.
    """
    from rich.console import Console
    from rich.progress import Progress, TaskID

    quiet_until = time.monotonic() + after_seconds
    console = Console(stderr=True)
    bars = Progress(console=console, redirect_stdout=False)
    tasks: dict[str, TaskID] = {}
    tenths: dict[str, int] = {}

    def report(stage: str, done: int, total: int) -> None:
        nonlocal quiet_until
        if time.monotonic() < quiet_until:
            return
        if console.is_terminal:
            if stage not in tasks:
                bars.start()
                tasks[stage] = bars.add_task(stage, total=total)
            bars.update(tasks[stage], completed=done)
        elif tenths.get(stage) != (tenth := 10 * done // total):
            tenths[stage] = tenth
            quiet_until = time.monotonic() + after_seconds
            note(f"{stage} [{'#' * tenth:<10}] {done}/{total}")

    try:
        yield report
    finally:
        if tasks:
            bars.stop()


def announce_compiling() -> None:
    from genrbi.hot_spots.first_plan import has_compiled

    if not has_compiled():
        note("genrbi: This first run compiles the kernels, once. That takes up to about a minute.")


def opened(path: Path | None) -> "Database":
    """For work that needs the compiled kernels."""
    from genrbi.database import open_database

    database = open_database(path)
    announce_compiling()
    return database


def one_answer(path: Path | None, ask: Callable[["Database"], _Answer]) -> _Answer:
    """For one hot spot, which as a rule does not."""
    from genrbi.database import open_database
    from genrbi.hot_spots.first_plan import without_waiting

    return without_waiting(partial(ask, open_database(path)), announce_compiling)


def refuse_to_replace(output: Path | None, *sources: Path | None) -> None:
    if output and output.is_file() and any(s and s.exists() and output.samefile(s) for s in sources):
        raise InputError.of("output", "would replace the input", str(output), "another file")


def write(pieces: Iterable[bytes], output: Path | None) -> None:
    """A file is written beside its place and then renamed, so a failure leaves an earlier one whole."""
    if output is None:
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
        return
    refuse_to_replace(output, *FILES_READ.get(()))
    is_special = output.exists() and not output.is_file()
    draft = output if is_special else output.resolve().with_name(f".{output.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            file.writelines(pieces)
        if not is_special:
            with contextlib.suppress(FileNotFoundError):
                shutil.copymode(output, draft)
            draft.replace(output.resolve())
    except OSError as error:
        raise InputError.of("output", f"cannot be written: {error.strerror}", str(output)) from None
    finally:
        if not is_special:
            with contextlib.suppress(OSError):
                draft.unlink()


def show(document: dict[str, Any], text: str, form: str, output: Path | None = None) -> None:
    write([(json.dumps(document, indent=2) + "\n" if form == Format.JSON else text).encode()], output)
