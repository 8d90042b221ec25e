"""Numbers in unread columns that may be worse than those read: a thinner reading, a greater loss, a shorter life.

None is ever used. "Minimum thickness" is the thinnest reading in some industries, and the least that is allowed in
others, so only the owner can say what such a column is.
"""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from genrbi._core.errors import echo
from genrbi._core.notices import Notice, danger
from genrbi.readers.cells import Row
from genrbi.readers.headers import owners_field
from genrbi.readers.numbers import CellError
from genrbi.readers.table import Table, cell_at
from genrbi.readers.units import LENGTH, RATIO, YEARS, Units, split_header, unit_key

Kind = Literal["thickness", "loss", "limit", "unknown", "life", "damage"]

_NO_GAUGING = re.compile(
    r"\b(no|nr|number|id|ref|by|rate|dft|sd|std|cov|count)\b(?! \d)|temp|year|date|month|interval|cost|freq|veloc|probe"
    r"|serial|model|type|coat|paint|calib|toler|accura|error|report|drawing|margin|allowance|pressure|weight"
    r"|water depth"
)
_A_PLACE = re.compile(
    r"\b(item|row|page|rev|age|el|x|y|z|od|dia|nps|size|qty|leg|bay|strake|grid|sheet|zone|unit|deck)\b(?! \d)|frame"
    r"|elev|level|water|diam|length|width|height|depth|area|spac|tank|sched|priority|risk|position|location|distance"
)
"""Such a word rules a column out only where no other word says that it holds readings."""
_KINDS: dict[Kind, re.Pattern[str]] = {
    "limit": re.compile(r"requir|\breq|allow|permis|limit|retire|renewal|accept|design|alert|substantial"),
    "loss": re.compile(r"loss|\bpit|wast|dimin|groov|reduction|thinning|(max|maximum|corrosion) depth"),
    "thickness": re.compile(r"thick|thk|thin|read|wall|\bt? ?min|lowest|gaug|measur|remain|\b(t|ut|utm|wt) ?\d*\b"),
}
_LIFE = re.compile(r"\b(life|lives|lifetime)\b")
_DAMAGE = re.compile(r"damage|miner")
_ANOTHER_LIFE = re.compile(
    r"remain|resid|design|service|requir|target|factor|dff|fdf|coat|anode|protect|through|used|spent|allow|limit"
    r"|extension|ratio|\bold\b|previous|superseded|rank|class|\bno\b"
)
_IN_A_REMARK = re.compile(
    r"(?:\b(?:(?P<loss>pit|groov|loss|wast)|(?P<thickness>min|thin|low|down to|local|spot|read))[a-z]*\b[^\d;]{0,25})?"
    r"(?<![\d.,])(?P<number>\d*[.,]\d+|\d+(?= ?(?:mm|mils)))(?: ?(?P<unit>mm|mils|inch|\"))?"
)
_DIGIT = re.compile(r"[\d¼-¾⅐-⅞]")
_NUMBERS = re.compile(r"(?<![\w.,])\d*[.,]?\d+|(?<=,)\d+\.\d+")
_LEAST_LIKELY_SHARE = 0.4
"""Under a header that says nothing, a number below this share of the thickness is taken to be no reading."""
_SAME_MM = 0.05
_ROUNDING_OF_A_SHARE = 0.005
_SAME_LIFE = 0.02


class Unread(NamedTuple):
    """A number in mm, years or plain, or with `is_share` a share of the thickness. `says` tells where it stands."""

    kind: Kind
    value: float
    says: str
    is_share: bool = False


def _kind(header: str) -> Kind | None:
    words = re.sub(r"[\W_]+", " ", header.casefold().replace("#", " no "))
    if _LIFE.search(words) or _DAMAGE.search(words):
        return None if _ANOTHER_LIFE.search(words) else "life" if _LIFE.search(words) else "damage"
    kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(words)]
    if _NO_GAUGING.search(words) or kinds[:2] == ["limit", "loss"]:
        return None
    return kinds[0] if kinds else None if _A_PLACE.search(words) else "unknown"


def _header_unit(header: str, units: Units) -> str:
    name, bracketed = split_header(header)
    stated = (unit_key(text) for text in (*bracketed, *re.split(r"[\s_]", name)[1:][-1:], "%" * ("%" in name)))
    return next((unit for unit in stated if unit in units), "")


class UnreadNumbers:
    """The unread columns of one table that may hold readings, lives or damages."""

    def __init__(self, table: Table, own_words: Mapping[str, str], passed_over: Sequence[str] = ()) -> None:
        self._table = table
        self._columns: list[tuple[int, Kind, str]] = []
        for index in table.unread().values():
            header = table.title(index)[:200]
            match = table.vocabulary.match(header)
            if owners_field(header, own_words) == "" or (match and match.field in ("id", *passed_over)):
                continue
            if kind := _kind(header):
                units = YEARS if kind == "life" else RATIO if kind == "damage" else {**LENGTH, "%": 0.01}
                self._columns.append((index, kind, _header_unit(header, units)))
        self.has_lives = any(kind in ("life", "damage") for _, kind, _ in self._columns)

    def _length_unit(self, row: Row) -> str:
        """A column with no unit of its own is in that of the row's reading."""
        table = self._table
        read = [name for name in ("remaining_mm", "loss_mm", "thickness_mm") if name in table.columns]
        in_cell = (unit_key(table.cell(row, name).lstrip("0123456789.,/+- ")) for name in read)
        in_header = (table.columns[name].unit for name in read)
        return next((unit for unit in (*in_cell, *in_header) if unit in LENGTH), "")

    def _says(self, row: Row, index: int) -> str:
        return f"{self._table.named(index)} says {echo(row.cells[index])!r}"

    def lives(self, row: Row) -> Iterator[Unread]:
        for index, kind, unit in self._columns:
            if kind in ("life", "damage"):
                with contextlib.suppress(CellError):
                    units = YEARS if kind == "life" else RATIO
                    value = self._table.numbers.read(cell_at(row, index).lstrip("<≤ "), units, unit)
                    yield Unread(kind, value, self._says(row, index))

    def gaugings(self, row: Row) -> Iterator[Unread]:
        for index, kind, unit in self._columns:
            if kind in ("life", "damage") or not _DIGIT.search(cell := cell_at(row, index)):
                continue
            is_share = unit == "%" or cell.endswith("%")
            if is_share and kind == "unknown":
                continue
            for found, value in self._numbers(cell, kind, "%" if is_share else unit or self._length_unit(row)):
                yield Unread(found, value, self._says(row, index), is_share)

    def _numbers(self, cell: str, kind: Kind, unit: str) -> Iterator[tuple[Kind, float]]:
        """The cell's number. Failing that, each number in it that its header or its own words make a reading."""
        units = RATIO if unit == "%" else LENGTH
        try:
            yield kind, self._table.numbers.read(cell, units, unit)
        except CellError:
            text = cell[:1000].casefold()
            if kind != "unknown":
                yield from ((kind, _value(number) * units.get(unit, 1)) for number in _NUMBERS.findall(text))
                return
            for found in _IN_A_REMARK.finditer(text):
                value = _value(found["number"]) * LENGTH.get(found["unit"] or unit, 1)
                if found["loss"] or found["thickness"]:
                    yield "loss" if found["loss"] else "thickness", value
                elif found["unit"]:
                    yield "unknown", value


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _is_worse(other: Unread, plate: Mapping[str, Any], read: Mapping[str, Any]) -> bool:
    """Where the thickness as built is not known, a number that cannot be compared may be worse."""
    built = read.get("original_mm") or plate.get("thickness_mm")
    remaining = read.get("remaining_mm")
    loss = read.get("loss_mm")
    if built is not None:
        loss = built - remaining if remaining is not None else loss or 0.0
        remaining = built - loss
    value, margin = other.value, _SAME_MM
    if other.is_share:
        if built is None:
            return other.kind == "loss" and other.value > 0
        value, margin = other.value * built, max(_SAME_MM, _ROUNDING_OF_A_SHARE * built)
    if other.kind == "limit":
        return not other.is_share and built is not None and value > built - plate.get("allowance_mm", 0) + margin
    if other.kind == "loss":
        return bool(abs(value) > max(loss or 0.0, 0.0) + margin)
    if remaining is None:
        return other.kind == "thickness"
    least = 0.0 if other.kind == "thickness" else _LEAST_LIKELY_SHARE * remaining
    return bool(least <= value < remaining - margin)


def thinner_notices(
    others: Iterable[Unread], plate: Mapping[str, Any], read: Mapping[str, Any], place: str
) -> Iterator[Notice]:
    """`read` is the reading that the plan uses, and `others` are the unread numbers of the row at `place`."""
    for other in (other for other in others if _is_worse(other, plate, read)):
        if other.kind == "limit":
            doubt = "It may be a limit that leaves less than the allowance. If so, correct the allowance"
        else:
            field = "loss_mm" if other.kind == "loss" else "remaining_mm"
            doubt = f"It may show a thinner plate than is planned for. If so, give it in the log as {field}, by naming "
            doubt += "its column in words"
        message = f'In {place}, {other.says}, and is not read. {doubt}. If not, name its column as "" in words.'
        yield danger("column_not_read", message, field="history")


def shorter_life_notices(others: Iterable[Unread], fields: Mapping[str, Any]) -> Iterator[Notice]:
    for other in others:
        if other.kind == "life":
            field = "fatigue_life_years"
            is_worse = 0 < other.value < (1 - _SAME_LIFE) * fields.get(field, 0)
        else:
            field = "fatigue_damage"
            is_worse = field in fields and other.value > (1 + _SAME_LIFE) * fields[field]
        if is_worse:
            message = (
                f"The register's {other.says}, which is worse than the {other.kind} that is planned for, and is not "
                f'read. If it governs, set columns to {field}= and its header. If not, name it as "" in words.'
            )
            yield danger("column_not_read", message, field=field)
