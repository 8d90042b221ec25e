"""Putting a sheet together within the limits, whatever kind of workbook it comes from."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from genrbi._core.errors import TooLargeError
from genrbi.readers.cells import (
    LARGEST_FILE,
    MOST_COLUMNS,
    Doubtful,
    Exact,
    Merged,
    Row,
    Sheet,
    ZeroResult,
    check_far_columns,
    check_size,
)
from genrbi.readers.workbooks.refusals import DamagedError

TEXT_ALWAYS_ALLOWED = 10_000_000
TEXT_PER_BYTE = 50
MOST_ENTRIES = 1_000_000
MOST_SHEETS = 1_000
_COVERED = "has a value hidden under a merged cell; unmerge the cells, and keep the value that is right"


class Budget:
    """What all the sheets of one workbook may hold together.

    Shared and repeated cells cost a file almost nothing, but every answer that carries them writes them out.
    """

    def __init__(self, name: str, file_size: int) -> None:
        self.name = name
        self._most_characters = min(TEXT_ALWAYS_ALLOWED + TEXT_PER_BYTE * file_size, LARGEST_FILE)
        self._characters = 0
        self._cells = 0
        self._entries = 0
        self._sheets = 0

    def spend(self, *, cells: int = 0, characters: int = 0, entries: int = 0) -> None:
        """An entry is a row, a merged range or a comment."""
        self._cells += cells
        self._characters += characters
        self._entries += entries
        check_size(self.name, 0, 0, self._cells)
        self.check_text(self._characters)
        if self._entries > MOST_ENTRIES:
            allowed = f"up to {MOST_ENTRIES:,} in all its sheets"
            raise TooLargeError.of(self.name, "has too many rows, merged ranges and comments", allowed=allowed)

    def check_text(self, characters: int) -> None:
        if characters > self._most_characters:
            rule = f"{TEXT_ALWAYS_ALLOWED:,} and {TEXT_PER_BYTE} for each byte, and never over {LARGEST_FILE:,}"
            allowed = f"up to {self._most_characters:,} characters in this file's cells ({rule})"
            raise TooLargeError.of(self.name, "has far too much text for its size", allowed=allowed)

    def count_sheet(self) -> None:
        self._sheets += 1
        if self._sheets > MOST_SHEETS:
            raise TooLargeError.of(self.name, "has too many sheets", allowed=f"up to {MOST_SHEETS:,}")


class SheetBuilder:
    """Takes a sheet's rows in order. Only rows and columns within the text are noted as hidden or struck."""

    def __init__(self, budget: Budget) -> None:
        budget.count_sheet()
        self._budget = budget
        self._rows: list[Row] = []
        self._hidden_rows: set[int] = set()
        self._hidden_columns: set[int] = set()
        self._struck_rows: set[int] = set()
        self._merged: list[Merged] = []
        self._comments: dict[tuple[int, int], str] = {}
        self._calculated: list[Merged] = []
        self._far_cells: dict[tuple[int, int], str] = {}
        self._far_columns: set[int] = set()

    def place(self, cells: list[str], row: int, column: int, text: str) -> None:
        """Put text into the `cells` of a row that is being read."""
        if column >= MOST_COLUMNS:
            self._far_columns.add(column)
            check_far_columns(self._budget.name, self._far_columns)
            self._budget.spend(characters=len(text), entries=1)
            self._far_cells[row, column] = text
            return
        cells.extend([""] * (column + 1 - len(cells)))
        if cells[column]:
            raise DamagedError("a cell is given twice")
        cells[column] = text

    def add_row(self, number: int, cells: list[str], *, hidden: bool, struck: bool, repeats: int = 1) -> None:
        """`cells` has no blanks at its end, so an empty row has no cells."""
        if not cells:
            return
        if number <= (self._rows[-1].number if self._rows else 0):
            raise DamagedError("its rows are out of order")
        check_size(self._budget.name, len(self._rows) + repeats, len(cells), 0)
        self._budget.spend(cells=len(cells) * repeats, characters=sum(map(len, cells)) * repeats, entries=repeats)
        self._rows.append(Row(number, cells))
        if repeats > 1:
            self._rows.extend(Row(number + step, cells.copy()) for step in range(1, repeats))
        if hidden:
            self._hidden_rows.update(range(number, number + repeats))
        if struck:
            self._struck_rows.update(range(number, number + repeats))

    def hide_columns(self, first: int, last: int) -> None:
        self._hidden_columns.update(range(max(first, 0), min(last + 1, MOST_COLUMNS)))

    def merge(self, merged: Merged) -> None:
        if not (1 <= merged.top <= merged.bottom and 0 <= merged.left <= merged.right):
            raise DamagedError("a merged range ends before it starts")
        self._budget.spend(entries=1)
        self._merged.append(merged)

    def calculated(self, cells: Merged) -> None:
        """Note the range that an array formula fills. Only its first cell holds the formula."""
        self._budget.spend(entries=1)
        self._calculated.append(cells)

    def comment(self, row: int, column: int, text: str) -> None:
        self._budget.spend(characters=len(text), entries=1)
        if text := text.strip():
            self._comments[row, column] = text

    def _rows_of(self, cells: Merged) -> list[Row]:
        """The rows that a range crosses. Ranges may overlap, so each visit to a cell counts against the limits."""
        first = bisect_left(self._rows, cells.top, key=attrgetter("number"))
        beyond = bisect_right(self._rows, cells.bottom, key=attrgetter("number"))
        rows = self._rows[first:beyond]
        self._budget.spend(cells=sum(len(row.cells[cells.left : cells.right + 1]) or 1 for row in rows))
        return rows

    def _mark_zero_results(self, calculated: Merged) -> None:
        for _, cells in self._rows_of(calculated):
            for column in range(calculated.left, min(calculated.right + 1, len(cells))):
                if isinstance(cells[column], Exact) and set(cells[column]).isdisjoint("123456789"):
                    cells[column] = ZeroResult(cells[column])

    def _show_merged(self, merged: Merged) -> None:
        """A cell merged down several rows shows its value in each. Left blank, they would get a default.

        Some programs keep the values of the cells that a merge covers. Nobody sees those, so one that differs from
        the value shown is marked.
        """
        rows = self._rows_of(merged)
        has_first_cell = bool(rows) and rows[0].number == merged.top and merged.left < len(rows[0].cells)
        shown = rows[0].cells[merged.left] if has_first_cell else ""
        for _, cells in rows:
            for column in range(merged.left, min(merged.right + 1, len(cells))):
                if cells[column] in ("", shown):
                    continue
                text = f"{shown} [hidden: {cells[column]}]" if shown and column == merged.left else cells[column]
                self._budget.spend(characters=len(text))
                cells[column] = Doubtful.of(text, _COVERED)
            if shown and not any(cells[merged.left : merged.left + 1]):
                added = max(merged.left + 1 - len(cells), 0)
                self._budget.spend(cells=added, characters=len(shown))
                cells.extend([""] * added)
                cells[merged.left] = shown

    def finish(self, name: str, *, hidden: bool, dates_from_1904: bool) -> Sheet:
        for cells in self._calculated:
            self._mark_zero_results(cells)
        for merged in self._merged:
            self._show_merged(merged)
        width = max((len(row.cells) for row in self._rows), default=0)
        return Sheet(
            self._rows,
            name=name,
            hidden=hidden,
            hidden_rows=frozenset(self._hidden_rows),
            hidden_columns=frozenset(column for column in self._hidden_columns if column < width),
            struck_rows=frozenset(self._struck_rows),
            merged=tuple(sorted(self._merged)),
            comments=self._comments,
            dates_from_1904=dates_from_1904,
            far_cells=self._far_cells,
        )
