"""Checksums beside numba's cached files. Without them a damaged file crashes every start."""

import contextlib
import hashlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

_SEAL = ".sha256"
_checked: set[Path] = set()
_one_at_a_time = threading.RLock()


def _cached_files(folder: Path) -> Iterator[tuple[Path, Path]]:
    """Each index and each file of machine code, with the file of its checksum."""
    return ((path, path.with_name(path.name + _SEAL)) for path in folder.glob("*.nb[ic]"))


def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).hexdigest().encode()


def _is_whole(path: Path, seal: Path) -> bool:
    try:
        return seal.read_bytes() == _checksum(path)
    except OSError:
        return False


def _discard_damaged(folder: Path) -> None:
    """numba takes a file that is gone as never cached, and compiles its kernel again."""
    for path, seal in _cached_files(folder):
        if not _is_whole(path, seal):
            path.unlink(missing_ok=True)


def _seal(folder: Path) -> None:
    for path, seal in _cached_files(folder):
        with contextlib.suppress(OSError):  # A file without its checksum is only compiled again.
            if not _is_whole(path, seal):
                seal.write_bytes(_checksum(path))


def with_checked_cache(compiled: Any) -> Callable[[Any], Any]:
    """A kernel's `compile`, which checks its folder before the first load and seals what numba then writes."""
    load_or_compile = compiled.compile
    folder = Path(compiled.stats.cache_path)

    def checked(signature: Any) -> Any:
        with _one_at_a_time:
            if folder not in _checked:
                _discard_damaged(folder)
                _checked.add(folder)
            misses = compiled.stats.cache_misses.total()
            entry_point = load_or_compile(signature)
            if compiled.stats.cache_misses.total() > misses:
                _seal(folder)
            return entry_point

    return checked
