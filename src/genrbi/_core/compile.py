"""The one way that kernels are compiled."""

import enum
import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted

from genrbi._core.kernel_cache import with_checked_cache
from genrbi._core.paths import cache_directory

_Function = TypeVar("_Function", bound=Callable[..., Any])


KERNELS: dict[Any, str] = {}
"""Every compiled kernel, with the digest that names its folder in the cache."""


def _as_compiled(value: object) -> str | None:
    """Text that changes whenever what numba would freeze into machine code does. None for any other value."""
    if is_jitted(value):
        return KERNELS.get(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return repr([_as_compiled(type(value)), *map(_as_compiled, value)])
    if isinstance(value, enum.EnumType):
        return repr(dict(value.__members__))
    if isinstance(value, type) and issubclass(value, tuple):
        return repr([getattr(value, "_fields", None), getattr(value, "_field_defaults", None)])
    if isinstance(value, int | float | complex | str | bytes | np.generic | enum.Enum):
        return repr(value)
    return None


def _constants(names: Mapping[str, object]) -> Iterator[str]:
    """A module's constants and the kernels that it imports. Its own kernels are covered by its source."""
    for name, value in names.items():
        is_own_kernel = is_jitted(value) and value.__module__ == names["__name__"]
        if not name.startswith("__") and not is_own_kernel and (text := _as_compiled(value)) is not None:
            yield f"{name}={text}"


@cache
def _source(path: str) -> bytes:
    return Path(path).read_bytes()


def _digest(function: Callable[..., Any]) -> str:
    """A digest of the function's file, and of the constants and kernels that stand above it or are imported.

    numba notices a change to a kernel's own file only. It would go on running stale copies of the kernels
    and constants that come from other files.
    """
    package = function.__module__.partition(".")[0]
    parts = list(_constants(function.__globals__))
    for value in function.__globals__.values():
        if isinstance(value, ModuleType) and value.__name__.startswith(f"{package}."):
            parts += _constants(vars(value))
            parts += [digest for other, digest in KERNELS.items() if other.__module__ == value.__name__]
    return hashlib.sha256(_source(function.__code__.co_filename) + "\n".join(parts).encode()).hexdigest()[:16]


def kernel(function: _Function) -> _Function:
    """Compile serially and without the GIL, so that threads can run kernels side by side.

    Sums may be reordered, which lets loops use vector instructions; inf and NaN keep their meaning.
    The machine code is cached where our folder can be written, and compiled on first use otherwise.
    With `NUMBA_DISABLE_JIT=1` the function stays plain Python, for a debugger or for coverage.
    """
    if numba.config.DISABLE_JIT:
        return function
    jit = numba.njit(nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
    compiled = jit(function)
    shared = numba.config.CACHE_DIR
    try:
        digest = _digest(function)
    except OSError:
        return cast(_Function, compiled)
    folder = (cache_directory() / "kernels" / digest).absolute()
    try:
        numba.config.CACHE_DIR = str(folder)
        compiled.enable_caching()
        is_ours = Path(compiled.stats.cache_path).is_relative_to(folder)
    except (OSError, RuntimeError):
        is_ours = False
    finally:
        numba.config.CACHE_DIR = shared
    if is_ours:
        compiled.compile = with_checked_cache(compiled)
    else:  # numba has fallen back on a folder of its own, where no digest keeps stale machine code out.
        compiled = jit(function)
    KERNELS[compiled] = digest
    return cast(_Function, compiled)


def is_cached(compiled: Callable[..., Any]) -> bool:
    """Whether a kernel will be loaded, and not compiled, on its first use."""
    return compiled not in KERNELS or any((cache_directory() / "kernels" / KERNELS[compiled]).rglob("*.nbc.sha256"))


def cache_version() -> str:
    """A name that changes whenever the cached machine code of any imported kernel goes out of date."""
    sources = sorted({compiled.py_func.__code__.co_filename for compiled in KERNELS})
    parts = [sys.version, numba.__version__, *sorted(KERNELS.values())]
    parts += (f"{source} {os.stat(source).st_mtime_ns}" for source in sources)
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
