"""The one way that kernels are compiled."""

import enum
import functools
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from genrbi._core.interpreting import is_interpreting
from genrbi._core.kernel_cache import with_checked_cache
from genrbi._core.paths import cache_directory

_Function = TypeVar("_Function", bound=Callable[..., Any])

KERNELS: list["Kernel"] = []
"""Every kernel that has been imported."""

_one_at_a_time = threading.RLock()


class Kernel:
    """A function that is compiled, or loaded from the cache, on its first call. numba is imported only then."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.digest = _digest(function)
        self._compiled: Any = None
        self._is_cached = False

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self._compiled is None and is_interpreting():
            return _as_numba_returns(self.function(*arguments, **keywords))
        return (self._compiled or self.compiled())(*arguments, **keywords)

    def compiled(self) -> Any:
        """numba's dispatcher."""
        with _one_at_a_time:
            self._compiled = self._compiled or _dispatcher(self.function, self._folder())
        return self._compiled

    def _folder(self) -> Path | None:
        return (cache_directory() / "kernels" / self.digest).absolute() if self.digest else None

    def is_ready(self) -> bool:
        """Whether it is in use, or in the cache, or never to be compiled."""
        if self._compiled or self._is_cached or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
            return True
        folder = self._folder()
        self._is_cached = folder is not None and os.path.isdir(folder) and any(folder.rglob("*.nbc.sha256"))
        return self._is_cached  # Kept, since every plan asks, and the search takes as long as a plan.


def _as_numba_returns(result: Any) -> Any:
    """With Python's own numbers in place of numpy's, which would get into an answer."""
    if type(result) is tuple:
        return tuple(map(_as_numba_returns, result))
    return result.item() if isinstance(result, np.generic) else result


def kernel(function: _Function) -> _Function:
    """Compile serially and without the GIL, so that threads can run kernels side by side.

    Sums may be reordered, which lets loops use vector instructions; inf and NaN keep their meaning.
    The machine code is cached where our folder can be written, and compiled on first use otherwise.
    A kernel must also work as plain Python: for a first plan, and with `NUMBA_DISABLE_JIT=1` for a debugger.
    """
    KERNELS.append(made := Kernel(function))
    return cast(_Function, made)


def is_ready(function: Callable[..., Any]) -> bool:
    """Whether a call of this kernel would not wait for the compiler."""
    return cast(Kernel, function).is_ready()


@functools.cache
def _numba() -> Any:
    """The library, told that one kernel may call another."""
    import numba.extending

    numba.extending.typeof_impl.register(Kernel)(lambda called, _: numba.typeof(called.compiled()))
    return numba


def _dispatcher(function: Callable[..., Any], folder: Path | None) -> Any:
    numba = _numba()
    jit = numba.njit(nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
    compiled = jit(function)
    if numba.config.DISABLE_JIT or folder is None:
        return compiled
    shared = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(folder)
        compiled.enable_caching()
        is_ours = Path(compiled.stats.cache_path).is_relative_to(folder)
    except (OSError, RuntimeError):
        is_ours = False
    finally:
        numba.config.CACHE_DIR = shared
    if not is_ours:  # numba has fallen back on a folder of its own, where no digest keeps stale machine code out.
        return jit(function)
    compiled.compile = with_checked_cache(compiled)
    return compiled


def _as_compiled(value: object) -> str | None:
    """Text that changes whenever what numba would freeze into machine code does. None for any other value."""
    if isinstance(value, Kernel):
        return value.digest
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
        is_own_kernel = isinstance(value, Kernel) and value.__module__ == names["__name__"]
        if not name.startswith("__") and not is_own_kernel and (text := _as_compiled(value)) is not None:
            yield f"{name}={text}"


@functools.cache
def _source(path: str) -> bytes:
    """A file's text, and all else by which numba would take its machine code as out of date."""
    return Path(path).read_bytes() + f"{path} {os.stat(path).st_mtime_ns} {sys.version} {_numba_version()}".encode()


@functools.cache
def _numba_version() -> str:
    return version("numba")


def _digest(function: Callable[..., Any]) -> str | None:
    """A digest of the function's file, and of the constants and kernels that stand above it or are imported.

    numba notices a change to a kernel's own file only. It would go on running stale copies of the kernels
    and constants that come from other files.
    """
    package = function.__module__.partition(".")[0]
    parts = list(_constants(function.__globals__))
    for value in function.__globals__.values():
        if isinstance(value, ModuleType) and value.__name__.startswith(f"{package}."):
            parts += _constants(vars(value))
            parts += [str(other.digest) for other in KERNELS if other.__module__ == value.__name__]
    try:
        source = _source(function.__code__.co_filename)
    except (OSError, ImportError):
        return None
    return hashlib.sha256(source + "\n".join(parts).encode()).hexdigest()[:16]


def cache_version() -> str:
    """A name that changes whenever the cached machine code of any imported kernel goes out of date."""
    return hashlib.sha256(" ".join(sorted(str(each.digest) for each in KERNELS)).encode()).hexdigest()[:16]
