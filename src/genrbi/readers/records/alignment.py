"""Giving each column of values its own name. A header that is one place out would count the wrong gauge."""

import re
from collections.abc import Iterator, Sequence

from genrbi.readers.cells import Row
from genrbi.readers.delimited import DELIMITERS, first_rows
from genrbi.readers.records import values
from genrbi.readers.records.columns import has_counter_name, has_time_name, is_named_time, read_column
from genrbi.readers.units import SECONDS, unit_key

_COMMENT_MARK = re.compile(r"\s*(#+|%+|//|!)")
_REMARKS = re.compile(r"comments?|notes?|remarks?|events?|markers?|flags?|", re.IGNORECASE)


def _split(line: str, delimiter: str) -> list[str]:
    rows = first_rows(line, delimiter, 1)
    return rows[0].cells[: values.filled_width(rows[0].cells)] if rows else []


def _by_position(line: str, sample: str) -> list[str]:
    """Names that are right-aligned over their values, as pandas and Fortran print them."""
    ends = [word.end() for word in re.finditer(r"\S+", sample)]
    if not ends or len(line.rstrip()) != ends[-1]:
        return []
    names = [line[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    is_index = [not name.strip() for name in names]
    ends_a_word = [line[end - 1] != " " and not line[end : end + 1].strip() for end in ends]
    first = is_index.index(False)
    return [name.strip() for name in names[first:]] if all(ends_a_word[first:]) and '"' not in line else []


def _is_unit_of(name: str, word: str) -> bool:
    """In a row of units, each word stands alone."""
    if word[:1] in ("(", "["):
        return name[:1] not in ("(", "[")
    if unit_key(name) in values.KNOWN_UNITS or has_counter_name(name) or name[-1] in ")]":
        return False
    if has_time_name(name):
        return unit_key(word) in SECONDS
    return len(word) > 1 and unit_key(word) in values.KNOWN_UNITS and unit_key(word) not in SECONDS


def _with_units_joined(words: Sequence[str]) -> list[str]:
    names: list[str] = []
    for word in words:
        if names and _is_unit_of(names[-1], word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def splittings(line: str, sample: str, delimiter: str) -> Iterator[list[str]]:
    """The ways to cut a line into names, the surest first. `sample` is the first line of values."""
    line = line.rstrip("\n")
    mark = _COMMENT_MARK.match(line)
    bare = " " * mark.end() + line[mark.end() :] if mark else line
    if delimiter != " ":
        yield _split(line, delimiter)
        yield _split(bare.strip().removeprefix(delimiter), delimiter)
    else:
        yield _by_position(bare, sample)
    bare = bare.strip()
    if delimiter == " " or delimiter not in bare:
        yield from (_split(bare, other) for other in DELIMITERS if other in bare and len(_split(bare, other)) > 1)
        if '"' not in bare:
            yield re.split(r"\s{2,}", bare)
        yield _with_units_joined(_split(bare, " "))
        yield re.split(r"(?<=[)\]])\s+(?![(\[])", bare)
    if delimiter == " " and mark:
        yield _with_units_joined(_split(line.strip(), " "))


def _is_unnamed_index(names: Sequence[str], samples: Sequence[Row]) -> bool:
    """Whether the first column holds the row names that R and pandas write under no name."""
    first = read_column(0, names[0])
    if is_named_time(first) or has_counter_name(first.name):
        second_is_time = values.is_stamped(samples, 1) or values.never_falls(values.rough_numbers(samples, 1))
        return second_is_time and values.rises(values.rough_numbers(samples, 0))
    return values.is_stamped(samples, 0) or values.rises(values.rough_numbers(samples, 0))


def lined_up(names: Sequence[str], samples: Sequence[Row], delimiter: str) -> list[str] | None:
    """A name for each column of the samples, or None if the names cannot be theirs."""
    names = list(names)
    width = values.sample_width(samples)
    if len(names) == width:
        return names
    if len(names) > width:
        has_empty_cells = delimiter != " " and any(len(row.cells) >= len(names) for row in samples)
        return names if has_empty_cells or all(map(_REMARKS.fullmatch, names[width:])) else None
    if not names:
        return None
    if delimiter == " ":
        # The space inside a time stamp has split it in two.
        for at in range(min(width - 1, 2)):
            if values.is_date(samples, at) and values.is_clock(samples, at + 1):
                joined = [Row(row.number, row.cells[:at] + row.cells[at + 1 :]) for row in samples]
                rest = lined_up(names, joined, delimiter)
                return None if rest is None else [*rest[:at], "date", *rest[at:]]
    return ["", *names] if len(names) == width - 1 and _is_unnamed_index(names, samples) else None


def is_comment(line: str) -> bool:
    return bool(_COMMENT_MARK.match(line))


def without_blanks(row: Row) -> Row:
    return Row(row.number, [cell for cell in row.cells if cell])


def is_padded_with_tabs(header: Row, samples: Sequence[Row]) -> bool:
    """Whether runs of tabs only align the text: some value has no name over it, yet there is one name a value."""
    named = {index for index, cell in enumerate(header.cells) if cell}
    filled = [{index for index, cell in enumerate(row.cells) if cell} for row in samples]
    return any(each - named for each in filled) and all(len(each) == len(named) for each in filled)
