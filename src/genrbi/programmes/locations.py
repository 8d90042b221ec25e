"""Which two of a register's own columns place its hot spots on a map."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

PLACING_FIELDS = ("access_group", "group", "bay", "member")
"""Fields that are read, and that say where a hot spot is."""

_MOST_VALUES = 60
_FEW_VALUES = 12
_EAST, _NORTH = r"^x\b|east|longitud", r"^y\b|north|latitud"
_HEIGHT = r"^z\b|^el\b|elev|level|height|deck|depth"
_ACROSS = r"\bleg|tank|hold|face|side|row|turbine|string|group"
_ALONG = r"frame|station|bay"


def number_in(cell: str) -> float | None:
    """The one number of a cell such as "EL −12,5 m" or "Frame 62". A hyphen inside a name is no minus."""
    numbers = re.findall(r"(?:(?<![\w])[-+]|(?<=^el)-)? ?\d+(?:[.,]\d+)?", cell.lower().replace("−", "-"))
    return float(numbers[0].replace(",", ".").replace(" ", "")) if len(numbers) == 1 else None


class Locations:
    """Keeps just enough of each column's values to tell how many it has."""

    def __init__(self) -> None:
        self._values = defaultdict[str, set[object]](set)

    def add(self, hot_spot: Mapping[str, Any], extra: Mapping[str, str] | None) -> None:
        for name, value in (extra or {}).items():
            self._add(name, value)
        for name in PLACING_FIELDS:
            if (given := hot_spot.get(name)) is not None:
                self._add(name, given)

    def _add(self, name: str, value: object) -> None:
        if value != "" and len(self._values[name]) <= _MOST_VALUES:
            self._values[name].add(value)

    def _first(self, pattern: str, other: str | None = None) -> str | None:
        varied = (name for name, values in self._values.items() if len(values) > 1 and name != other)
        return next((name for name in varied if re.search(pattern, name.lower().replace("_", " "))), None)

    def suggested(self) -> list[str] | None:
        """The column that runs across the map, and the one that runs up it; None if their names suggest no map."""
        east, height = self._first(_EAST), self._first(_HEIGHT)
        across = self._first(_ACROSS, height)
        along = self._first(_ALONG, across)
        pairs = [(across, height), (east, height), (east, self._first(_NORTH)), (along, across), (along, height)]
        few = [name for name, values in self._values.items() if 1 < len(values) <= _FEW_VALUES]
        pairs += (*((other, height) for other in few), *((across, other) for other in few))
        return next(([first, second] for first, second in pairs if first and second and first != second), None)
