"""What every reader of people's tables shares: rows of text cells, their addresses, and the limits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from genrbi._core.errors import TooLargeError

MOST_ROWS = 200_000
MOST_COLUMNS = 500
MOST_CELLS = 10_000_000
LARGEST_FILE = 128 * 2**20
LARGEST_UNPACKED = 256 * 2**20
HEADER_WITHIN = 50
"""How many rows that are not empty are searched for the header."""

HeaderScore = Callable[[Sequence[str]], int]
"""How much a row looks like the header: 0 for not at all."""


class Exact(str):
    """A spreadsheet's number, written out. Unlike typed text, its decimal mark is not in doubt."""

    __slots__ = ()


class Uncalculated(str):
    """A formula that was saved without its value."""

    __slots__ = ()


class Row(NamedTuple):
    """`number` is the one that a spreadsheet shows. Cells are trimmed, and an empty one is ""."""

    number: int
    cells: list[str]


class Merged(NamedTuple):
    """A range of merged cells, by its first and last row numbers and column indices."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that are not empty. A text file has a `delimiter`, and a workbook's sheet a `name`.

    `guessed_encoding` names the code page of text that is not UTF-8 and has no mark. Rows are given by their
    numbers and columns by their indices. `struck_rows` have all their text struck through, `comments` are keyed
    by row and column, and `dates_from_1904` says that a serial date counts from that year.
    """

    rows: list[Row]
    name: str = ""
    delimiter: str = ""
    hidden: bool = False
    guessed_encoding: str | None = None
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    struck_rows: frozenset[int] = frozenset()
    merged: tuple[Merged, ...] = ()
    comments: Mapping[tuple[int, int], str] = field(default_factory=dict)
    dates_from_1904: bool = False

    def address(self, row: int, column: int) -> str:
        return f"cell {column_letters(column)}{row}" + (f" of sheet {self.name!r}" if self.name else "")


def column_letters(index: int) -> str:
    letters = chr(ord("A") + index % 26)
    return letters if index < 26 else column_letters(index // 26 - 1) + letters


def find_header(rows: Sequence[Row], score: HeaderScore) -> tuple[int, int]:
    """The best score among the first rows, and the index of the first row that has it."""
    scores = [score(row.cells) for row in rows[:HEADER_WITHIN]]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def too_many_rows(name: str) -> TooLargeError:
    return TooLargeError.of(name, "has too many rows", allowed=f"up to {MOST_ROWS:,}")


def check_size(name: str, rows: int, columns: int, cells: int) -> None:
    """`rows` may count titles and a header beside the data."""
    if rows > MOST_ROWS + HEADER_WITHIN:
        raise too_many_rows(name)
    if columns > MOST_COLUMNS or cells > MOST_CELLS:
        allowed = f"up to {MOST_COLUMNS} columns and {MOST_CELLS:,} cells"
        raise TooLargeError.of(name, "has too many columns or cells", allowed=allowed)
