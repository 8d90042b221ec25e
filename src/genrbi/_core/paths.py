"""Where genrbi keeps files that it can make again."""

import os
from pathlib import Path

import platformdirs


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
