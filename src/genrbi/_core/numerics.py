"""Parts of scipy that are imported on first use. A plain plan needs few of them, and they take longer than it does."""

import importlib
from typing import Any


class _OnFirstUse:
    """Unlike importlib's lazy modules before Python 3.12, this is safe for threads."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = self.__dict__[name] = getattr(importlib.import_module(self._module), name)
        return value


interpolate = _OnFirstUse("scipy.interpolate")
linalg = _OnFirstUse("scipy.linalg")
optimize = _OnFirstUse("scipy.optimize")
special = _OnFirstUse("scipy.special")
