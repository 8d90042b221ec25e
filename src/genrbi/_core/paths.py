"""Where genrbi keeps files that it can make again, and which files a command has read."""

import os
from contextvars import ContextVar
from pathlib import Path

import platformdirs

FILES_READ: ContextVar[list[Path]] = ContextVar("files_read")
"""The command line sets this to a list, so that no result is written over an input."""


def as_input(path: str | os.PathLike[str]) -> Path:
    """Tables, records, documents and databases are opened through this."""
    FILES_READ.get([]).append(Path(path))
    return Path(path)


def cache_directory() -> Path:
    """`$GENRBI_CACHE_DIR`, else `genrbi` in the platform's cache folder. It may not exist yet.

    A folder in Linux's place is used on every platform if it exists, because release 0.1 put it there.
    """
    if chosen := os.environ.get("GENRBI_CACHE_DIR"):
        return Path(chosen)
    in_linux_place = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "genrbi")
    if os.path.isdir(in_linux_place):
        return in_linux_place
    return platformdirs.user_cache_path("genrbi", appauthor=False)
