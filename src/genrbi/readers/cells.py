"""What every reader of people's tables shares: rows of text cells, their addresses, and the limits."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from genrbi._core.errors import TooLargeError

MOST_ROWS = 200_000
MOST_COLUMNS = 500
MOST_CELLS = 10_000_000
LARGEST_FILE = 128 * 2**20
LARGEST_UNPACKED = 256 * 2**20
HEADER_WITHIN = 50
"""How many rows that are not empty are searched for the header."""
_MOST_FAR_COLUMNS = 10
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")

HeaderScore = Callable[[Sequence[str]], int]
"""How much a row looks like the header: 0 for not at all."""


class Exact(str):
    """A spreadsheet's number, written out. Unlike typed text, its decimal mark is not in doubt."""

    __slots__ = ()


class ZeroResult(Exact):
    """A formula's saved result of exactly 0. Programs that cannot calculate save that in place of any result."""

    __slots__ = ()


class Doubtful(str):
    """A cell that cannot be taken as it stands. `fault` says why, as the end of a sentence about its address."""

    fault: str

    @classmethod
    def of(cls, text: str, fault: str) -> Self:
        cell = cls(text)
        cell.fault = fault
        return cell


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
    by row and column, and `dates_from_1904` says that a serial date counts from that year. `far_cells` are strays
    beyond the last column that a table may have, keyed as comments are.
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
    far_cells: Mapping[tuple[int, int], str] = field(default_factory=dict)

    def address(self, row: int, column: int) -> str:
        return f"cell {column_letters(column)}{row}" + (f" of sheet {self.name!r}" if self.name else "")


def column_letters(index: int) -> str:
    letters = chr(ord("A") + index % 26)
    return letters if index < 26 else column_letters(index // 26 - 1) + letters


def unescaped(text: str) -> str:
    """Office files, and exports from them, may write any character by its number: _x0020_ is a space."""
    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def find_header(rows: Sequence[Row], score: HeaderScore) -> tuple[int, int]:
    """The best score among the first rows, and the index of the first row that has it."""
    scores = [score(row.cells) for row in rows[:HEADER_WITHIN]]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def too_many_rows(name: str) -> TooLargeError:
    return TooLargeError.of(name, "has too many rows", allowed=f"up to {MOST_ROWS:,}")


def too_many_cells(name: str) -> TooLargeError:
    allowed = f"up to {MOST_COLUMNS} columns and {MOST_CELLS:,} cells"
    return TooLargeError.of(name, "has too many columns or cells", allowed=allowed)


def check_size(name: str, rows: int, columns: int, cells: int) -> None:
    """`rows` may count titles and a header beside the data."""
    if rows > MOST_ROWS + HEADER_WITHIN:
        raise too_many_rows(name)
    if columns > MOST_COLUMNS or cells > MOST_CELLS:
        raise too_many_cells(name)


def check_far_columns(name: str, columns: Collection[int]) -> None:
    """A few columns far out hold strays. Many, or the very next one, belong to a table that is too wide."""
    if len(columns) > _MOST_FAR_COLUMNS or MOST_COLUMNS in columns:
        raise too_many_cells(name)
