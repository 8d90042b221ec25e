"""CSV and TSV text."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from genrbi._core.errors import InputError
from genrbi._core.text import decode_text, guessed_encoding
from genrbi.readers.cells import (
    HEADER_WITHIN,
    MOST_CELLS,
    MOST_COLUMNS,
    HeaderScore,
    Row,
    Sheet,
    check_far_columns,
    check_size,
    find_header,
)

DELIMITERS = (",", ";", "\t", "|")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_SEARCHED_CHARACTERS = 200_000


def declared_delimiter(text: str) -> tuple[str | None, int]:
    """The separator that Excel's `sep=` line names, and where the text goes on."""
    match = _DECLARATION.match(text)
    return (match[1], match.end()) if match and match[1] not in '"\r\n' else (None, 0)


def split_rows(lines: Iterable[str], delimiter: str, name: str, first: int = 1) -> Iterator[Row]:
    """The rows that are not empty, less a Markdown code fence."""
    number = first - 1
    try:
        # Strict, because a quotation mark left open would swallow the rows after it without a word.
        for number, cells in enumerate(
            csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), first
        ):
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed) and not trimmed[0].startswith("```"):
                yield Row(number, trimmed)
    except csv.Error as error:
        fault = f"row {number + 1} cannot be read ({error}); look for a stray quotation mark"
        raise InputError.of(name, fault, allowed="CSV with each quoted cell closed") from None


def first_rows(text: str, delimiter: str, most: int, first: int = 1) -> list[Row]:
    """Up to `most` rows. A bad row ends them: it is refused in its turn, if this proves to be the separator."""
    rows: list[Row] = []
    with contextlib.suppress(InputError):
        rows.extend(itertools.islice(split_rows(io.StringIO(text, newline=""), delimiter, "", first), most))
    return rows


def choose_delimiter(
    text: str, fit: Callable[[list[Row], str], float], candidates: Sequence[str] = DELIMITERS, most: int = HEADER_WITHIN
) -> str:
    """The first of the separators under which the first `most` rows `fit` best."""
    start = text[:_SEARCHED_CHARACTERS]
    return max(candidates, key=lambda candidate: fit(first_rows(start, candidate, most), candidate))


def read_delimited(text: str, name: str, score: HeaderScore, guessed_encoding: str | None = None) -> Sheet:
    """The separator is the declared one, or the one under which some row looks most like the header."""
    delimiter, start = declared_delimiter(text)
    if "\0" in text[:1000]:
        raise InputError.of(name, "is not text", allowed="CSV, TSV, or an xlsx, ods or xls workbook")
    delimiter = delimiter or choose_delimiter(text, lambda rows, _: find_header(rows, score)[0])
    if text.count(delimiter) > 4 * MOST_CELLS:
        check_size(name, 0, 0, text.count(delimiter))
    rows: list[Row] = []
    cells = 0
    far_cells: dict[tuple[int, int], str] = {}
    far_columns: set[int] = set()
    lines = (match[0] for match in _LINE.finditer(text, start))
    for row in split_rows(lines, delimiter, name, 2 if start else 1):
        # One stray cell far out makes a spreadsheet save every row that wide, from the first.
        if len(row.cells) > MOST_COLUMNS and (not rows or len(rows[0].cells) == MOST_COLUMNS):
            far = {index: cell for index, cell in enumerate(row.cells[MOST_COLUMNS:], MOST_COLUMNS) if cell}
            far_columns.update(far)
            check_far_columns(name, far_columns)
            far_cells |= {(row.number, index): cell for index, cell in far.items()}
            del row.cells[MOST_COLUMNS:]
            if not any(row.cells):
                continue
        rows.append(row)
        cells += len(row.cells)
        check_size(name, len(rows), len(row.cells), cells)
    return Sheet(rows, delimiter=delimiter, guessed_encoding=guessed_encoding, far_cells=far_cells)


def read_text_sheet(data: bytes, name: str, score: HeaderScore, encoding: str | None = None) -> Sheet:
    """A text file's rows, with the code page if it had to be guessed."""
    text = decode_text(data, name=name, encoding=encoding)
    return read_delimited(text, name, score, guessed_encoding(data, encoding))
