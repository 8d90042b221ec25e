"""An account of how a register's files were read: what became of each sheet, column and word."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True, slots=True)
class ColumnAccount:
    """`field` is None for a column that was not read."""

    letter: str
    header: str
    field: str | None
    unit: str | None


@dataclass(frozen=True, slots=True)
class WordAccount:
    """A word of the file that was taken for one of genrbi's, and in how many rows."""

    field: str
    written: str
    taken_as: str
    rows: int


@dataclass(frozen=True, slots=True, kw_only=True)
class TableAccount:
    """One table. A workbook's has a `sheet`; a text file's has a `separator`, and an `encoding` if it was guessed."""

    role: Literal["register", "log"]
    sheet: str | None
    encoding: str | None
    separator: str | None
    header_rows: list[int]
    rows: int
    columns: list[ColumnAccount]
    words: list[WordAccount]


@dataclass(frozen=True, slots=True)
class DefaultAccount:
    """A field that some rows lack, and what filled it in."""

    field: str
    value: Any
    source: Literal["option", "default"]
    rows: int


@dataclass(frozen=True, slots=True)
class OverriddenOption:
    """An option that lost to a column, and in how many rows."""

    field: str
    value: Any
    rows: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Account:
    """How a register and its log were read, and what filled their gaps."""

    files: list[TableAccount]
    sheets_not_read: list[str]
    defaults: list[DefaultAccount]
    options_overridden: list[OverriddenOption]
