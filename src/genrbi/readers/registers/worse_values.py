"""Numbers in unread columns that may be worse than those read: a thinner plate, a larger crack, a shorter life.

Only a crack's depth or length is used. "Minimum thickness" is the thinnest reading in some industries, and the
least that is allowed in others, so only the owner can say what such a column is.
"""

import contextlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from genrbi._core.errors import echo
from genrbi._core.notices import Notice, danger
from genrbi.readers.cells import Row
from genrbi.readers.headers import owners_field
from genrbi.readers.numbers import CellError
from genrbi.readers.registers.words import LIFE_FIELDS
from genrbi.readers.table import Table, cell_at
from genrbi.readers.units import LENGTH, LOSS_RATE, RATIO, YEARS, Units, split_header, unit_key

Kind = Literal["thickness", "loss", "limit", "unknown", "life", "damage", "rate", "depth", "length", "size"]

_ESTIMATES: dict[Kind, Units] = {"life": YEARS, "damage": RATIO, "rate": LOSS_RATE}
_AFTERTHOUGHT = re.compile(r"(?<=\w) (by|under|at|from|this|last|after|before|on|for|(19|20)\d\d) \w.*")
"""The end of "Min reading by UT" or "Thickness under coating", which does not say what the column holds."""
_RATE = re.compile(r"(corrosion|wastage|thinning|loss|term|measured|max\w*) rate|\b(mpy|ipy|mm (per )?y\w*)\b")
_SIZES: dict[Kind, re.Pattern[str]] = {
    "depth": re.compile(r"depth|deep|height"),
    "length": re.compile(r"length|long"),
    "size": re.compile(r"size"),
}
_NO_CRACK = re.compile(
    r"water|sea|dive|weld|insp|scan|test|member|brace|leg|grind|ground|repair|excavat|allow|crit|detect|limit|probe|wave"
    r"|growth|anode|pit|thick|diam|elev|undercut|\(m\)|\bft\b"
)
_FREE_TEXT = re.compile(r"remark|comment|note|descri|finding")
_A_SIZE = re.compile(
    r"(?:(?P<before>depth|height|length)\W{0,3}(?:of |is )?)?(?<![\d.,])(?P<number>\d+(?:[.,]\d+)?) ?"
    r"(?P<unit>mm|cm|mils|inch|\")?(?: ?(?P<after>deep|long))?"
)
_USUAL_SERVICE_LIVES = (20, 50)
"""Where a row does not give its service life, a life and a damage are compared at both ends of this range."""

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
    "loss": re.compile(r"loss|\bpit|wast|dimin|groov|reduction|thinning|(max|maximum|corrosion|damage) depth"),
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
_READINGS = ("remaining_mm", "loss_mm", "thickness_mm", "depth_mm", "length_mm")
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
    if _RATE.search(words):
        return None if re.search(r"cov|std|\bsd\b|allow|limit", words) else "rate"
    if _LIFE.search(words) or (_DAMAGE.search(words) and "depth" not in words):
        return None if _ANOTHER_LIFE.search(words) else "life" if _LIFE.search(words) else "damage"
    kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(words)]
    if _NO_GAUGING.search(_AFTERTHOUGHT.sub("", words) if kinds else words) or kinds[:2] == ["limit", "loss"]:
        return None
    return kinds[0] if kinds else None if _A_PLACE.search(words) else "unknown"


def _size_kind(text: str) -> Kind | None:
    return next((kind for kind, pattern in _SIZES.items() if pattern.search(text.casefold())), None)


def _header_unit(header: str, units: Units) -> str:
    name, bracketed = split_header(header)
    stated = (unit_key(text) for text in (*bracketed, *re.split(r"[\s_]", name)[1:][-1:], "%" * ("%" in name)))
    return next((unit for unit in stated if unit in units), "")


class UnreadNumbers:
    """The unread columns of one table that may hold readings, sizes of cracks, lives, damages or rates."""

    def __init__(self, table: Table, own_words: Mapping[str, str], passed_over: Sequence[str] = ()) -> None:
        self._table = table
        self._columns: list[tuple[int, Kind, str]] = []
        self._sizes: list[tuple[int, Kind | None]] = []
        for index in table.unread().values():
            header = table.title(index)[:200]
            match = table.vocabulary.match(header)
            if owners_field(header, own_words) == "" or (match and match.field in ("id", *passed_over)):
                continue
            if kind := _kind(header):
                self._columns.append((index, kind, _header_unit(header, _ESTIMATES.get(kind, {**LENGTH, "%": 0.01}))))
            if _FREE_TEXT.search(header.casefold()) or not _NO_CRACK.search(header.casefold()):
                self._sizes.append((index, _size_kind(header)))
        self.has_estimates = any(kind in _ESTIMATES for _, kind, _ in self._columns)

    def _length_unit(self, row: Row) -> str:
        """A column with no unit of its own is in that of the row's reading."""
        table = self._table
        read = [name for name in _READINGS if name in table.columns]
        in_cell = (unit_key(table.cell(row, name).lstrip("0123456789.,/+- ")) for name in read)
        in_header = (table.columns[name].unit for name in read)
        return next((unit for unit in (*in_cell, *in_header) if unit in LENGTH), "")

    def _says(self, row: Row, index: int) -> str:
        return f"{self._table.named(index)} says {echo(row.cells[index])!r}"

    def estimates(self, row: Row) -> Iterator[Unread]:
        """The lives, damages and corrosion rates."""
        for index, kind, unit in self._columns:
            if kind in _ESTIMATES:
                with contextlib.suppress(CellError):
                    value = self._table.numbers.read(cell_at(row, index).lstrip("<≤>≥ "), _ESTIMATES[kind], unit)
                    yield Unread(kind, value, self._says(row, index))

    def crack_sizes(self, row: Row) -> Iterator[Unread]:
        """Each number that its header or its own words make a depth or a length, and each length in a remark."""
        for index, kind in self._sizes:
            in_header = _header_unit(self._table.title(index)[:200], LENGTH) or self._length_unit(row)
            for found in _A_SIZE.finditer(cell_at(row, index)[:1000].casefold()):
                named = _size_kind(found["before"] or found["after"] or "") or kind
                if named or found["unit"]:
                    value = _value(found["number"]) * LENGTH.get(found["unit"] or in_header, 1)
                    yield Unread(named or "size", value, self._says(row, index))

    def gaugings(self, row: Row) -> Iterator[Unread]:
        for index, kind, unit in self._columns:
            if kind in _ESTIMATES or not _DIGIT.search(cell := cell_at(row, index)):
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


def larger_crack(
    others: Iterable[Unread], read: Mapping[str, Any], place: str
) -> tuple[dict[str, float], list[Notice]]:
    """The depth and the length to plan for, where the row at `place` has larger ones than were `read` from it."""
    sizes = {"depth": read.get("depth_mm", 0), "length": read.get("length_mm", 0)}
    larger: dict[str, float] = {}
    notices = []
    for other in others:
        if other.value > sizes.get(other.kind, max(sizes.values())) + _SAME_MM:
            if other.kind in sizes:
                field = f"{other.kind}_mm"
                larger[field] = max(other.value, larger.get(field, 0))
            taken = f"and is taken as its {other.kind}" if other.kind in sizes else "but is not read"
            message = (
                f"In {place}, {other.says}. It may be a larger crack than the row gives, {taken}. Give it as depth_mm "
                'or length_mm; or, if it is neither, name its column as "" in words.'
            )
            notices.append(danger("finding_not_read", message, field="history"))
    return larger, notices


def _damage(kind: Kind, value: float, years: float) -> float:
    """By Miner's rule, over a service life of `years`."""
    return value if kind == "damage" else years / value if value > 0 else 0.0


def _is_worse_estimate(other: Unread, fields: Mapping[str, Any]) -> bool:
    if other.kind == "rate":
        return bool(other.value > (1 + _SAME_LIFE) * fields.get("rate_mm_per_year", math.inf))
    if LIFE_FIELDS.isdisjoint(fields):
        return False
    stated = fields.get("original_service_life_years") or fields.get("service_life_years")
    for years in (stated,) if isinstance(stated, float) else _USUAL_SERVICE_LIVES:
        planned = max(
            _damage("life", fields.get("fatigue_life_years", 0), years),
            _damage("life", fields.get("fdf", 0) * years, years),
            fields.get("fatigue_damage", 0),
        )
        if _damage(other.kind, other.value, years) > (1 + _SAME_LIFE) * planned:
            return True
    return False


def worse_estimate_notices(others: Iterable[Unread], fields: Mapping[str, Any]) -> Iterator[Notice]:
    for other in (other for other in others if _is_worse_estimate(other, fields)):
        field = {"life": "fatigue_life_years", "damage": "fatigue_damage"}.get(other.kind, "rate_mm_per_year")
        message = (
            f"The register's {other.says}, which may be a worse {other.kind} than is planned for, and is not read. "
            f'If it governs, set columns to {field}= and its header. If not, name it as "" in words.'
        )
        yield danger("column_not_read", message, field=field)
