"""Units that no header gives: those in a column of their own, and those that are missing among inches."""

import re
from collections.abc import Iterator, Mapping

from genrbi._core.errors import echo
from genrbi.readers.cells import Doubtful, Exact, Row, Uncalculated, column_letters
from genrbi.readers.headers import Column, owners_field, word_key
from genrbi.readers.table import Table, cell_at
from genrbi.readers.units import INCHES, LENGTH, LOSS_RATE, YEARS, unit_key, unit_names

_HEADER = re.compile(r"(?<![a-z])(units?|uom)(?![a-z])", re.IGNORECASE)
_NO_THICKNESS = re.compile(r"elev|level|water|height|distance", re.IGNORECASE)
_SPELLINGS = dict.fromkeys(("metric", "si", "millimetres", "millimeters", "millimetre", "millimeter"), "mm")
_VAGUE = ("imperial", "us", "english", "mil", "%")
_IMPERIAL = {*INCHES, "mils", "thou"}
_SAYS_IMPERIAL = re.compile(
    r"(?<![\d-])(?<!\d )\b(inch(es)?|mils|thou|imperial)\b|\bunits?\W+in\W*$|[(\[]in\.?[)\]]", re.IGNORECASE
)
"""Matches "All readings in inches", but not "24 inch riser"."""
_AMONG_INCHES = "has no unit, and inches or mils are used beside it; put the unit in its header, such as {}"


def _unit_of(cell: str) -> str:
    key = unit_key(cell[:100]).strip("()[]")
    return _SPELLINGS.get(key, key)


def _is_unit(cell: str) -> bool:
    """A column headed Unit may name parts of a plant, such as A, D or M."""
    key = _unit_of(cell)
    return not (len(cell) == 1 and cell.isupper()) and any(key in units for units in (LENGTH, LOSS_RATE, YEARS, _VAGUE))


def _measures(table: Table) -> Iterator[tuple[str, Column]]:
    for name, column in table.columns.items():
        if table.vocabulary.headings[name].units:
            yield from ((name, each) for each in (column, *column.other_sides))


def _states_unit(table: Table, column: Column) -> bool:
    """A field's own name, such as remaining_mm, states its unit."""
    return bool(column.unit) or word_key(table.title(column.index)).endswith(("mm", "mmperyear"))


def _is_bare(cell: str) -> bool:
    """Whether a cell is a number with no unit of its own."""
    return cell.rstrip("+.")[-1:].isnumeric() and not isinstance(cell, Doubtful | Uncalculated)


def _holds_units(table: Table, index: int) -> bool:
    """Under any other header, it takes cells that can be nothing else. "In" alone may be the opposite of "Out"."""
    if _HEADER.search(table.title(index)):
        return any(map(_is_unit, table.distinct(index)))
    cells = (cell for row in table.rows if (cell := cell_at(row, index)))
    return all(_unit_of(cell) in ("mm", *_IMPERIAL) and cell not in ("In", '"') for cell in cells) and bool(
        table.distinct(index)
    )


def _unit_columns(table: Table, own_words: Mapping[str, str]) -> Iterator[int]:
    for index in table.unread().values():
        header = table.title(index)
        meaning = owners_field(header, own_words)
        is_for_another = index > 0 and _NO_THICKNESS.search(f"{table.title(index - 1)} {header}")
        if meaning == "units" or (meaning is None and not is_for_another and _holds_units(table, index)):
            yield index


def _served(table: Table, index: int, *, is_alone: bool) -> list[tuple[str, Column]]:
    """One column of lengths serves every length. Any other serves the column to its left, or those that it fits."""
    measures = list(_measures(table))
    units = {_unit_of(cell) for cell in table.distinct(index)}
    has_lengths = not units.isdisjoint((*LENGTH, *_VAGUE))
    to_the_left = [(name, column) for name, column in measures if column.index == index - 1]
    if not is_alone or (to_the_left and not has_lengths):
        return to_the_left
    kinds = [LENGTH] if has_lengths else [kind for kind in (LOSS_RATE, YEARS) if not units.isdisjoint(kind)]
    fitting = [(name, column) for name, column in measures if table.vocabulary.headings[name].units in kinds]
    # Where every header states a unit, the column can only agree with them or contradict them.
    return [(name, column) for name, column in fitting if not _states_unit(table, column)] or fitting


def _with_unit(table: Table, row: Row, name: str, column: Column, index: int) -> str:
    cell = row.cells[column.index]
    units = table.vocabulary.headings[name].units or {}
    unit = _unit_of(cell_at(row, index))
    where = f"cell {column_letters(index)}{row.number}"
    if unit not in units or isinstance(row.cells[index], Doubtful):
        fault = f"has its unit in {where}, which says {echo(row.cells[index])!r}; write one of {unit_names(units)}"
        return Doubtful.of(cell, fault)
    if _states_unit(table, column) and units[unit] != units.get(column.unit, 1):
        return Doubtful.of(cell, f"has one unit in its header and another in {where}; correct one of them")
    text = f"{cell.removesuffix('+')} {unit}"
    return type(cell)(text) if isinstance(cell, Exact) else text


def read_unit_columns(table: Table, own_words: Mapping[str, str]) -> None:
    """Write each row's unit into the cells that it is for. They are then read as if it had been typed there."""
    indices = list(_unit_columns(table, own_words))
    for index in indices:
        is_all_metric = {_unit_of(cell) for cell in table.distinct(index)} <= {"mm", "years", "mm/year"}
        for name, column in _served(table, index, is_alone=len(indices) == 1):
            table.aids[index] = "units"
            table.with_row_units.add(name)
            for row in table.rows:
                if not _is_bare(cell := cell_at(row, column.index)):
                    continue
                if cell_at(row, index):
                    row.cells[column.index] = _with_unit(table, row, name, column, index)
                elif not (is_all_metric or _states_unit(table, column)):
                    fault = f"has no unit, because cell {column_letters(index)}{row.number} is blank; fill that in"
                    row.cells[column.index] = Doubtful.of(cell, fault)


def uses_inches(table: Table) -> bool:
    """Whether a header, a cell, a title or a footnote gives a length in inches or mils."""
    for name, column in _measures(table):
        if table.vocabulary.headings[name].units is not LENGTH:
            continue
        if column.unit in _IMPERIAL:
            return True
        if any(cell.lower().rstrip(".").endswith(tuple(_IMPERIAL)) for cell in table.distinct(column.index)):
            return True
    notes = [*table.titles, *(row for row in table.rows if not any(row.cells[1:]))]
    return any(_SAYS_IMPERIAL.search(" ".join(row.cells)) for row in notes)


def refuse_bare_lengths(table: Table) -> None:
    """Among inches, a loss of 0.11 or a rate of 0.004 is hardly in millimetres. Read so, it is 25 times too small."""
    for name, column in _measures(table):
        units = table.vocabulary.headings[name].units
        if (units is not LENGTH and units is not LOSS_RATE) or _states_unit(table, column):
            continue
        fault = _AMONG_INCHES.format("(in) or (mm)" if units is LENGTH else "(mpy) or (mm/year)")
        for row in table.rows:
            if _is_bare(cell := cell_at(row, column.index)) and cell.strip("0.,"):
                row.cells[column.index] = Doubtful.of(cell, fault)
