"""The one way that kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from genrbi._core.paths import cache_directory

_Function = TypeVar("_Function", bound=Callable[..., Any])

_digests: dict[str, str] = {}
KERNELS: list[Any] = []


def _source_digest(function: Callable[..., Any]) -> str:
    """A digest of the function's module and of every module whose kernels it imports.

    numba notices a change to a kernel's own file only, and would go on running stale copies of the
    kernels that it calls from other files.
    """
    module = function.__module__
    if module not in _digests:
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        for value in function.__globals__.values():
            if isinstance(value, numba.core.dispatcher.Dispatcher):
                digest.update(_digests.get(value.py_func.__module__, "").encode())
        _digests[module] = digest.hexdigest()[:16]
    return _digests[module]


def kernel(function: _Function) -> _Function:
    """Compile serially and without the GIL, so that threads can run kernels side by side.

    Sums may be reordered, which lets loops use vector instructions; inf and NaN keep their meaning.
    The machine code is cached where a folder can be written, and compiled on first use otherwise.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})(function)
    shared = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(cache_directory() / "kernels" / _source_digest(function))
        compiled.enable_caching()
    except (OSError, RuntimeError):
        pass
    finally:
        numba.config.CACHE_DIR = shared
    KERNELS.append(compiled)
    return cast(_Function, compiled)
