"""Column headers in people's own words, with their units."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from genrbi._errors import InputError
from genrbi.readers.cells import Row, Sheet
from genrbi.readers.numbers import Units, unit_key

_BRACKETS = re.compile(r"[(\[{（［｛]([^)\]}）］｝]*)[)\]}）］｝]")
_LAST_WORD = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)([^\s_]+)")
_LONGEST_HEADER = 100


@dataclass(frozen=True)
class Heading:
    """The words for one field, with | between them. A `weak` one counts only where no other column is named.

    `units` is None for text. An empty one takes any unit as a label, as for a currency.
    """

    words: str = ""
    weak: str = ""
    units: Units | None = None


@dataclass(frozen=True)
class Column:
    index: int
    unit: str


@dataclass(frozen=True)
class _Match:
    field: str
    unit: str
    weak: bool


def word_key(text: str) -> str:
    """Only the letters and digits, in one case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


class Vocabulary:
    """Recognises the headers of one kind of table. A field's own name is always one of its words."""

    def __init__(self, headings: Mapping[str, Heading]) -> None:
        self.headings = headings
        self._words = {word_key(w): (name, True) for name, h in headings.items() for w in h.weak.split("|") if w}
        self._words |= {
            word_key(w): (name, False) for name, h in headings.items() for w in (name, *h.words.split("|")) if w
        }

    def _match(self, header: str) -> _Match | None:
        if not header or len(header) > _LONGEST_HEADER:
            return None
        units, name = (
            [unit_key(unit) for unit in _BRACKETS.findall(header)],
            " ".join(_BRACKETS.sub(" ", header).split()),
        )
        if "%" in name:
            units, name = [*units, "%"], name.replace("%", "").strip().removesuffix(" in")
        found = self._words.get(word_key(name))
        if (split := _LAST_WORD.fullmatch(name)) and (stem := self._words.get(word_key(split[1]))):
            known, last = self.headings[stem[0]].units, unit_key(split[2])
            is_currency = known == {} and re.fullmatch(r"[kKmM]?([A-Z]{3}|[$€£¥])", split[2])
            if (known and last in known and found in (None, stem)) or (is_currency and not found):
                found, units = stem, [*units, last]
        return found and _Match(found[0], " and ".join(dict.fromkeys(filter(None, units))), found[1])

    def fields(self, cells: Sequence[str]) -> set[str]:
        return {match.field for match in map(self._match, cells) if match}

    def is_units_row(self, row: Row, header: Row) -> bool:
        """Whether a row below the header holds units in place of values."""
        below = [
            (self.headings[match.field].units, cell)
            for match, cell in zip(map(self._match, header.cells), row.cells, strict=False)
            if match and cell
        ]
        marked = [bool(_BRACKETS.fullmatch(c)) or (c != "1" and unit_key(c) in (units or "-")) for units, c in below]
        return any(marked) and all(
            is_unit or (u is not None and not re.search(r"\d", c))
            for is_unit, (u, c) in zip(marked, below, strict=True)
        )

    def columns(
        self, sheet: Sheet, header: Row, units_row: Row | None = None, chosen: Mapping[str, str] | None = None
    ) -> dict[str, Column]:
        """Each field's column. `chosen` names a field's header outright, or "" to leave the field out."""
        chosen = chosen or {}
        candidates: dict[str, list[tuple[int, _Match]]] = {}
        for index, cell in enumerate(header.cells):
            match = self._match(cell)
            named = [field for field, text in chosen.items() if text and word_key(text) == word_key(cell)]
            if named:
                unit = match.unit if match else " and ".join(map(unit_key, _BRACKETS.findall(cell)))
                candidates.setdefault(named[0], []).append((index, _Match(named[0], unit, False)))
            elif match and match.field not in chosen:
                candidates.setdefault(match.field, []).append((index, match))
        for field, text in chosen.items():
            if text and field not in candidates:
                raise InputError.of("columns", f"names no header for {field}", text, ", ".join(map(repr, header.cells)))
        result = {}
        for field, found in candidates.items():
            found = [each for each in found if not each[1].weak] or found
            # Rival names for a hot spot harm nothing, so the first is taken.
            if len(found) > 1 and not (field == "id" and found[0][1].weak):
                where = " and ".join(f"{header.cells[i]!r} in {sheet.address(header.number, i)}" for i, _ in found)
                raise InputError.of(
                    field, f"has more than one column: {where}", allowed="one; rename the other, or set columns"
                )
            index, match = found[0]
            below = units_row.cells[index] if units_row and index < len(units_row.cells) else ""
            unit = self._unit(field, match.unit, unit_key(below.strip("()[]{}")), sheet.address(header.number, index))
            result[field] = Column(index, unit)
        self._refuse_misspelt(sheet, header, result, set(chosen))
        return result

    def _unit(self, field: str, in_header: str, below: str, address: str) -> str:
        units = self.headings[field].units
        stated = [unit for unit in (*in_header.split(" and "), below) if unit]
        if units is None or not stated:
            return ""
        if units and (not set(stated) <= set(units) or len({units[unit] for unit in stated}) > 1):
            fault = f"the column at {address} has a unit that cannot be converted"
            raise InputError.of(field, fault, " and ".join(stated), f"one of {', '.join(units)}")
        return stated[0]

    def _refuse_misspelt(self, sheet: Sheet, header: Row, found: Mapping[str, Column], settled: set[str]) -> None:
        """Carried through as an extra column, a misspelt one would silently leave its field at the default."""
        absent = {
            w: name for w, (name, weak) in self._words.items() if name not in {*found, *settled, "id"} and not weak
        }
        used = {column.index for column in found.values()}
        for index, cell in enumerate(header.cells):
            key = word_key(_BRACKETS.sub("", cell[:_LONGEST_HEADER]))
            if index not in used and len(key) > 5 and (close := difflib.get_close_matches(key, absent, 1, 0.88)):
                field = absent[close[0]]
                fault = f"the header in {sheet.address(header.number, index)} may be a misspelling of it"
                raise InputError.of(
                    field, fault, cell, f"{field}; or, to pass over this column, set columns to {field}="
                )

    def resembled(self, header: str) -> str | None:
        """The field that an unrecognised header mentions, if any."""
        key = word_key(header[:_LONGEST_HEADER])
        mentioned = [(len(w), name) for w, (name, weak) in self._words.items() if not weak and len(w) > 5 and w in key]
        return max(mentioned)[1] if mentioned else None
