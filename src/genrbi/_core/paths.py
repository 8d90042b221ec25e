"""Where genrbi keeps files that it can make again."""

import os
from pathlib import Path


def cache_directory() -> Path:
    """`$GENRBI_CACHE_DIR`, else `genrbi` in the user's cache folder. It may not exist yet."""
    if chosen := os.environ.get("GENRBI_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "genrbi"
