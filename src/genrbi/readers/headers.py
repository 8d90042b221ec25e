"""Column headers in people's own words, with their units."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from genrbi._core.errors import InputError, echo
from genrbi.readers.cells import Row, Sheet, unescaped
from genrbi.readers.units import Units, split_header, split_last_word, unit_key, unit_names

_LONGEST_HEADER = 100
_SIDES = {"chord", "brace", "side", "toe", "root", "crown", "saddle", "heel", "inside", "outside", "inner", "outer"}
_PERIOD = re.compile(
    r"(?:(?:over|in|for|at|after)\s+)?(?<![\d.,/])(\d{1,3})[\s_-]*(?:years?|yrs?|y)(?![a-z])"
    r"|annual|yearly|per[\s_]+(?:year|annum)|1?/\s*(?:year|yr|y|a)\b",
    re.IGNORECASE,
)
_CURRENCY = re.compile(r"[kKmM]?([A-Z]{3}|[$€£¥])")


@dataclass(frozen=True)
class Heading:
    """The words for one field, with | between them. A `weak` one counts only where no other column is named.

    `units` is None for text. An empty one takes any unit as a label, as for a currency. `qualifiers` are words
    that may stand beside the field's own; a field that has them may have a column for each side of the weld.
    A field that `accrues` may name the years that it is summed over. One that `repeats` may have several columns.
    A header that is close to one which `is_spelt_like_others`, as "Inspection year" is, is no misspelling of it.
    """

    words: str = ""
    weak: str = ""
    units: Units | None = None
    qualifiers: str = ""
    accrues: bool = False
    repeats: bool = False
    is_spelt_like_others: bool = False


@dataclass(frozen=True)
class Column:
    """`remark` is what the header of a text column has in brackets. `other_sides` give the same field."""

    index: int
    unit: str
    remark: str = ""
    period_years: float | None = None
    other_sides: tuple["Column", ...] = ()


@dataclass(frozen=True)
class Match:
    """What one header says."""

    field: str
    weak: bool
    units: tuple[str, ...] = ()
    names_a_side: bool = False
    period_years: float | None = None


def word_key(text: str) -> str:
    """Only the letters and digits, in one case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", unescaped(text)).casefold())


def _words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


class Vocabulary:
    """Recognises the headers of one kind of table. A field's own name is always one of its words."""

    def __init__(self, headings: Mapping[str, Heading]) -> None:
        self.headings = headings
        self._words: dict[str, Match] = {}
        for name, heading in headings.items():
            self._words |= {word_key(word): Match(name, weak=True) for word in heading.weak.split("|") if word}
        for name, heading in headings.items():
            self._words |= {
                word_key(word): Match(name, weak=False) for word in (name, *heading.words.split("|")) if word
            }
        self._cached_match = lru_cache(maxsize=4096)(self._match)

    def match(self, header: str) -> Match | None:
        return self._cached_match(header) if 0 < len(header) <= _LONGEST_HEADER else None

    def _match(self, header: str) -> Match | None:
        header = unescaped(header)
        if period := _PERIOD.search(header):
            rest = self._qualified(_PERIOD.sub(" ", header, 1))
            if rest and self.headings[rest.field].accrues:
                return replace(rest, period_years=float(period[1] or 1), weak=False)
        return self._qualified(header)

    def _qualified(self, header: str) -> Match | None:
        """A header such as "Estimated fatigue life, chord side", or a plain one."""
        for name, heading in self.headings.items():
            known = {*_SIDES, *heading.qualifiers.split("|")} if heading.qualifiers else set()
            if present := known.intersection(_words_of(header)):
                bare = re.sub(rf"(?<![^\W_])({'|'.join(present)})(?![^\W_])\.?", " ", header, flags=re.IGNORECASE)
                if (found := self._plain(bare)) and found.field == name:
                    return replace(found, names_a_side=bool(present & _SIDES), weak=False)
        return self._plain(header)

    def _plain(self, header: str) -> Match | None:
        name, bracketed = split_header(header)
        units = [text.strip(" ,") for text in bracketed]
        if "%" in name:
            units.append("%")
            name = name.replace("%", "").strip().removesuffix(" in")
        found = self._words.get(word_key(name))
        if (split := split_last_word(name)) and (stem := self._words.get(word_key(split[0]))):
            known = self.headings[stem.field].units
            is_unit = bool(known) and unit_key(split[1]) in (known or ()) and found in (None, stem)
            is_currency = known == {} and not found and _CURRENCY.fullmatch(split[1])
            if is_unit or is_currency:
                found = stem
                units.append(split[1])
        return found and replace(found, units=tuple(filter(None, units)))

    def fields(self, cells: Sequence[str]) -> set[str]:
        return {match.field for match in map(self.match, cells) if match}

    def columns(
        self, sheet: Sheet, header: Row, chosen: Mapping[str, str], own_words: Mapping[str, str]
    ) -> dict[str, Column]:
        """Each field's column.

        `chosen` names a field's header outright, or "" to leave the field out. `own_words` gives the owner's
        headers, by `word_key`, each with its field or with "" to pass over it.
        """
        candidates: dict[str, list[tuple[int, Match]]] = {}
        for index, match in self._candidates(header, chosen, own_words):
            candidates.setdefault(match.field, []).append((index, match))
        for field, text in chosen.items():
            if text and field not in candidates:
                headers = ", ".join(repr(echo(cell)) for cell in header.cells)
                raise InputError.of("columns", f"names no header for {field}", text, headers)
        result = {field: self._column(sheet, header, field, found) for field, found in candidates.items()}
        self._refuse_misspelt(sheet, header, result, set(chosen), own_words)
        return result

    def _candidates(
        self, header: Row, chosen: Mapping[str, str], own_words: Mapping[str, str]
    ) -> Iterator[tuple[int, Match]]:
        named = {key: field for key, field in own_words.items() if field not in chosen}
        named |= {word_key(text): field for field, text in chosen.items() if text}
        for index, cell in enumerate(header.cells):
            match = self.match(cell)
            field = owners_field(cell, named)
            if field in self.headings:
                units = match.units if match else tuple(split_header(cell)[1])
                period = match.period_years if match else None
                yield index, Match(str(field), weak=False, units=units, period_years=period)
            elif field is None and match and match.field not in chosen:
                yield index, match

    def _column(self, sheet: Sheet, header: Row, field: str, found: list[tuple[int, Match]]) -> Column:
        found = [(index, match) for index, match in found if not match.weak] or found
        if field in ("id", "member") and found[0][1].weak:
            found = found[:1]  # Any of its names will do.
        may_repeat = self.headings[field].repeats or any(match.names_a_side for _, match in found)
        if len(found) > 1 and not may_repeat:
            where = " and ".join(f"{echo(header.cells[i])!r} in {sheet.address(header.number, i)}" for i, _ in found)
            allowed = "one; rename the other, or set columns"
            raise InputError.of(field, f"has more than one column: {where}", allowed=allowed)
        first, *others = (self._with_unit(match, index, sheet.address(header.number, index)) for index, match in found)
        return replace(first, other_sides=tuple(others))

    def _with_unit(self, match: Match, index: int, address: str) -> Column:
        units = self.headings[match.field].units
        if units is None:
            return Column(index, "", remark=" ".join(text for text in match.units if text != "-"))
        stated = list(dict.fromkeys(map(unit_key, match.units)))
        if units and (not set(stated) <= set(units) or len({units[unit] for unit in stated}) > 1):
            fault = f"the column at {address} has a unit that cannot be converted"
            raise InputError.of(match.field, fault, " and ".join(stated), f"one of {unit_names(units)}")
        return Column(index, stated[0] if stated else "", period_years=match.period_years)

    def _refuse_misspelt(
        self, sheet: Sheet, header: Row, found: Mapping[str, Column], settled: set[str], own_words: Mapping[str, str]
    ) -> None:
        """Carried through as an extra column, a misspelt one would leave its field at the default."""
        present = {*found, *settled, "id", *(name for name, each in self.headings.items() if each.is_spelt_like_others)}
        absent = {
            word: match.field for word, match in self._words.items() if not (match.weak or match.field in present)
        }
        used = used_indices(found)
        for index, cell in enumerate(header.cells):
            if index in used or self.match(cell) or owners_field(cell, own_words) is not None:
                continue
            key = word_key(split_header(cell[:_LONGEST_HEADER])[0])
            if len(key) > 5 and (close := difflib.get_close_matches(key, absent, 1, 0.88)):
                field = absent[close[0]]
                fault = f"the header in {sheet.address(header.number, index)} may be a misspelling of it"
                allowed = f"{field}; or, to pass over this column, set columns to {field}="
                raise InputError.of(field, fault, cell, allowed)

    def resembled(self, header: str) -> str | None:
        """The field that an unrecognised header mentions, if any."""
        key = word_key(header[:_LONGEST_HEADER])
        strong = ((word, match.field) for word, match in self._words.items() if not match.weak and word != "member")
        mentioned = [(len(word), field) for word, field in strong if len(word) > 5 and word in key]
        return max(mentioned)[1] if mentioned else None


def owners_field(header: str, own_words: Mapping[str, str]) -> str | None:
    """What the owner says a header means, with or without its unit: a field, "" for nothing, or None if unsaid."""
    if not own_words or not header:
        return None
    return own_words.get(word_key(header), own_words.get(word_key(split_header(header)[0])))


def used_indices(columns: Mapping[str, Column]) -> set[int]:
    return {each.index for column in columns.values() for each in (column, *column.other_sides)}
