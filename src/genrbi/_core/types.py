"""Types shared by every layer."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
SingleArray = NDArray[np.float32]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the steps done and the steps in all."""

_Value = TypeVar("_Value")


class Unsaved(Generic[_Value]):
    """Holds what a pickle or a copy of its owner goes without, such as an open database."""

    def __init__(self, value: _Value | None = None) -> None:
        self.value = value

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Unsaved, ()
