"""Putting a sheet together within the limits, whatever kind of workbook it comes from."""

from bisect import bisect_left, bisect_right

from genrbi._core.errors import TooLargeError
from genrbi.readers.cells import LARGEST_FILE, MOST_COLUMNS, Merged, Row, Sheet, check_size
from genrbi.readers.workbooks.refusals import DamagedError

TEXT_ALWAYS_ALLOWED = 10_000_000
TEXT_PER_BYTE = 50
MOST_ENTRIES = 1_000_000
MOST_SHEETS = 1_000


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

    def place(self, cells: list[str], column: int, text: str) -> None:
        """Put text into a row that is being read."""
        check_size(self._budget.name, 0, column + 1, 0)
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

    def comment(self, row: int, column: int, text: str) -> None:
        self._budget.spend(characters=len(text), entries=1)
        if text := text.strip():
            self._comments[row, column] = text

    def _fill_down(self) -> None:
        """A cell merged down several rows shows its value in each. Left blank, they would get a default."""
        numbers = [row.number for row in self._rows]
        for top, left, bottom, _ in self._merged:
            first = bisect_left(numbers, top)
            if numbers[first : first + 1] != [top]:
                continue
            top_cells = self._rows[first].cells
            if left >= len(top_cells) or not top_cells[left]:
                continue
            for _, cells in self._rows[first + 1 : bisect_right(numbers, bottom)]:
                added = max(left + 1 - len(cells), 0)
                self._budget.spend(cells=added, characters=len(top_cells[left]))
                cells.extend([""] * added)
                cells[left] = top_cells[left]

    def finish(self, name: str, *, hidden: bool, dates_from_1904: bool) -> Sheet:
        self._fill_down()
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
        )
