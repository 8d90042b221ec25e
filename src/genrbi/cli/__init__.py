"""The `genrbi` command. Commands import what they need when they run, so that help does not wait for numba.

Each group of commands has a module, and they are all registered here. Each command passes its
options on as text, for the request models to validate. They share `hot_spot_options` for a hot spot's fields,
`programmes` for reading a register and writing a programme, and `console` for output and progress.
"""

import atexit
import contextlib
import gc
import os
import signal
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from genrbi._core.collector import ALLOCATIONS_BETWEEN_COLLECTIONS
from genrbi._core.errors import BuildError, GenrbiError
from genrbi._core.paths import FILES_READ
from genrbi.cli import corrosion, databases, models, monitor, packs, plans, serving, systems
from genrbi.cli.help import add_command

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    serving.serve,
    plans.plan,
    plans.check,
    packs.pack,
    plans.compare,
    plans.evaluate,
    plans.thresholds,
    plans.sensitivity,
    plans.template,
    systems.system,
    corrosion.corrosion,
    plans.study,
    databases.build,
    databases.info,
    databases.verify,
):
    add_command(app, _command)
app.add_typer(monitor.app, name="monitor")
app.add_typer(models.app, name="model")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"genrbi {version('genrbi')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """In which years to inspect fatigue hot spots in welded steel structures, and what that costs."""


_FLAGS = ("--robust", "--decision-table")


def _with_flag_values(arguments: list[str]) -> list[str]:
    """A hot spot's fields all take a value, but people write `--robust` and `--decision-table` alone."""
    following = [*arguments[1:], ""]
    return [
        f"{argument}=true" if argument in _FLAGS and after.lower() not in ("true", "false") else argument
        for argument, after in zip(arguments, following, strict=False)
    ]


def main() -> None:
    """Exit with 0 on success, 2 on bad input, and 1 where a build or a verification fails."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    FILES_READ.set([])
    try:
        app(_with_flag_values(sys.argv[1:]), prog_name="genrbi")
    except GenrbiError as error:
        for line in str(error).splitlines():
            print(f"genrbi: {line}", file=sys.stderr)
        sys.exit(1 if isinstance(error, BuildError) else 2)
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        print(f"genrbi: {error.strerror or error}{where}.", file=sys.stderr)
        with contextlib.suppress(OSError, ValueError):  # Or what is still buffered would fail again on leaving.
            sys.stdout.close()
        sys.exit(1)


def run() -> None:
    """`main` as a process of its own. Collections during the imports, and at the end, would find nothing to free."""
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if os.getpid() == 1:  # A container's first process would ignore SIGTERM. A build is safe to end at any moment.
        signal.signal(signal.SIGTERM, lambda number, _: os._exit(128 + number))
    main()
