"""CSV and TSV text."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from genrbi._errors import InputError
from genrbi.readers.cells import HEADER_WITHIN, MOST_CELLS, HeaderScore, Row, Sheet, check_size, find_header

DELIMITERS = (",", ";", "\t", "|")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)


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


def _score(start: str, delimiter: str, score: HeaderScore) -> int:
    rows = []
    try:
        for row in itertools.islice(split_rows(io.StringIO(start, newline=""), delimiter, ""), HEADER_WITHIN):
            rows.append(row)
    except InputError:
        pass
    return find_header(rows, score)[0]


def read_delimited(text: str, name: str, score: HeaderScore) -> Sheet:
    """The separator is the declared one, or the one under which some row looks most like the header."""
    delimiter, start = declared_delimiter(text)
    if "\0" in text[:1000]:
        raise InputError.of(name, "is not text", allowed="CSV, TSV or an xlsx workbook")
    delimiter = delimiter or max(DELIMITERS, key=lambda candidate: _score(text[:200_000], candidate, score))
    if text.count(delimiter) > 4 * MOST_CELLS:
        check_size(name, 0, 0, text.count(delimiter))
    rows, cells = [], 0
    lines = (match[0] for match in re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+").finditer(text, start))
    for row in split_rows(lines, delimiter, name, 2 if start else 1):
        rows.append(row)
        cells += len(row.cells)
        check_size(name, len(rows), len(row.cells), cells)
    return Sheet(rows, delimiter=delimiter)
