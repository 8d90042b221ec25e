"""The three kinds of record file. Text and .npy are read in pieces, so their length is not limited."""

import codecs
import contextlib
import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from genrbi._errors import InputError
from genrbi._text import marked_encoding
from genrbi._types import FloatArray
from genrbi.readers.cells import HEADER_WITHIN, LARGEST_FILE, MOST_COLUMNS, Row, Sheet, check_size
from genrbi.readers.delimited import DELIMITERS, declared_delimiter, split_rows
from genrbi.readers.files import choose_sheet, is_workbook, read_sheets
from genrbi.readers.records.cells import STAMP, Block, CellReader, Wanted, scaled
from genrbi.readers.records.headers import (
    Layout,
    is_sample,
    is_value,
    looks_like_header,
    named_layout,
    unnamed_layout,
)
from genrbi.readers.records.options import RecordOptions

PIECE = 2**20
"""About how many characters, or values of an array, are held at once."""
_HEAD = 2**17
_HEAD_ROWS = 300
_ALLOWED = "CSV, TSV, xlsx or .npy, with a column of stresses or strains"
_NO_READING = re.compile(r"n/?a|null|none|#[A-Z/0]+[!?]", re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"[-+−]?[0-9]+(,\d+)?([eE][-+]?\d+)?")


@dataclass(frozen=True)
class RecordFile:
    """`stamped` says that times are written as dates or as clock times."""

    layout: Layout
    blocks: Callable[[Sequence[Wanted]], Iterator[Block]]
    stamped: bool = False


def _is_spoilt_sample(cells: Sequence[str], width: int) -> bool:
    """Taken for the header, a sample whose first cell is bad would hide the real names and units."""
    if width == 1:
        return len(cells) == 1 and bool(_NO_READING.fullmatch(cells[0]))
    return len(cells) == width and not looks_like_header(cells) and any(map(is_value, cells))


def _first_sample(rows: Sequence[Row]) -> int:
    start = next((i for i, row in enumerate(rows[:HEADER_WITHIN]) if is_sample(row.cells)), len(rows))
    while 0 < start < len(rows) and _is_spoilt_sample(rows[start - 1].cells, len(rows[start].cells)):
        start -= 1
    return start


def _table(head: Sheet, options: RecordOptions) -> tuple[Layout, CellReader, bool]:
    start = _first_sample(head.rows)
    above, samples = head.rows[:start], head.rows[start:]
    if above and not samples and not (len(above) <= 3 and any(looks_like_header(row.cells) for row in above)):
        raise InputError.of("record", "has no rows of numbers near its start", allowed=_ALLOWED)
    width = len(samples[0].cells) if samples else 1
    check_size("record", 0, max((len(row.cells) for row in head.rows), default=0), 0)
    filled = max((i + 1 for row in samples for i, cell in enumerate(row.cells) if cell), default=1)
    layout = named_layout(above, min(width, filled))
    reader = CellReader(replace(head, rows=samples), max(width, layout.width if layout else 0), options.decimal)

    def is_stamped(column: int) -> bool:
        return any(STAMP.match(cell) for row in samples for cell in row.cells[column : column + 1])

    if layout is None:
        titles = "\n".join(" ".join(row.cells) for row in above)
        layout = unnamed_layout(min(width, filled), filled > 1 and (is_stamped(0) or reader.rises()), titles)
    return layout, reader, layout.time is not None and is_stamped(layout.time.index)


def _head_rows(text: str, delimiter: str, first: int) -> list[Row]:
    rows: list[Row] = []
    # A bad row is refused when its turn comes, if this separator proves to be the right one.
    with contextlib.suppress(InputError):
        rows.extend(itertools.islice(split_rows(io.StringIO(text), delimiter, "record", first), _HEAD_ROWS))
    return rows


def _delimiter(text: str, decimal: str | None) -> str:
    """The separator that splits the samples. A single column is read as if tabs separated it."""
    for delimiter in (*(mark for mark in DELIMITERS if mark != ","), ",", " "):
        rows = _head_rows(text, delimiter, 1)
        start = _first_sample(rows)
        samples = rows[start:]
        split = [row for row in samples if len(row.cells) > 1]
        if not split or 2 * len(split) < len(samples):
            continue
        if delimiter == " " and not all(map(is_value, split[0].cells)):
            continue
        if delimiter == ",":
            numbers = all(_COMMA_NUMBER.fullmatch(",".join(row.cells)) for row in split)
            # Under one name, 1,5 is one number, unless the parts before the commas count up as times do.
            wholes = [float(row.cells[0].replace("−", "-")) for row in split] if numbers else []
            one_name = start > 0 and len(rows[start - 1].cells) == 1 and wholes != sorted(set(wholes))
            spaced = all(any(re.search(r"\d +[-+]?\d", c) and not STAMP.match(c) for c in row.cells) for row in split)
            if spaced or (numbers and (decimal == "comma" or (decimal is None and one_name))):
                continue
        return delimiter
    return "\t" if any(is_sample(row.cells) for row in _head_rows(text, "\t", 1)) else ","


def _encoding(start: bytes, stated: str | None) -> str:
    if known := stated or marked_encoding(start):
        return known
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeError:
        return "cp1252"
    return "utf-8"


def _pieces(stream: IO[str], size: int) -> Iterator[str]:
    """Whole lines."""
    while text := stream.read(size):
        rest = stream.readline(_HEAD)
        if len(rest) == _HEAD:
            raise InputError.of("record", "has a line that is too long", allowed="one sample on each line")
        text, size = text + rest, PIECE
        yield text if text.endswith("\n") else text + "\n"


def _text(file: IO[bytes], start: bytes, options: RecordOptions) -> RecordFile:
    try:
        # A byte that cannot be decoded spoils only its own cell, which is then refused by row.
        stream = io.TextIOWrapper(file, _encoding(start, options.encoding), "replace")
        pieces = _pieces(stream, _HEAD)
        text = next(pieces, "").removeprefix("\ufeff")
    except InputError:
        raise
    except (LookupError, ValueError):
        raise InputError.of("encoding", "cannot read this file", options.encoding, "a codec such as cp1252") from None
    if "\0" in text[:1000]:
        raise InputError.of("record", "is not text", allowed=_ALLOWED)
    declared, offset = declared_delimiter(text)
    text, first = text[offset:], 2 if offset else 1
    delimiter = declared or _delimiter(text, options.decimal)
    head = Sheet(_head_rows(text, delimiter, first), delimiter=delimiter)
    layout, reader, stamped = _table(head, options)
    above = head.rows[: _first_sample(head.rows)]
    begin = above[-1].number + 1 if above else first

    def blocks(wanted: Sequence[Wanted]) -> Iterator[Block]:
        number = begin
        with stream:
            for piece in itertools.chain([text.split("\n", begin - first)[-1]], pieces):
                rows = split_rows(io.StringIO(piece), delimiter, "record", number)
                yield reader.plain(piece, number, wanted) or reader.tolerant(rows, wanted)
                number += piece.count("\n")

    return RecordFile(layout, blocks, stamped)


def _workbook(file: IO[bytes], options: RecordOptions) -> RecordFile:
    sheets = read_sheets(file.read(LARGEST_FILE + 1), "record", is_sample)
    sheet = choose_sheet(sheets, options.sheet, is_sample)
    if sheet is None:
        raise InputError.of("record", "has no sheet with rows of numbers", allowed=_ALLOWED)
    layout, reader, stamped = _table(replace(sheet, rows=sheet.rows[:_HEAD_ROWS]), options)
    samples = sheet.rows[_first_sample(sheet.rows) :]
    return RecordFile(layout, lambda wanted: iter([reader.tolerant(samples, wanted)]), stamped)


def _array(file: IO[bytes]) -> RecordFile:
    allowed = f"a whole .npy array of real numbers: [sample], or [sample, column] with up to {MOST_COLUMNS} columns"
    unusable = InputError.of("record", "is a damaged or unsuitable .npy file", allowed=allowed)
    try:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, by_column, kind = read_header(file)
    except Exception:  # numpy passes on whatever Python's tokenizer raises.
        raise unusable from None
    length, width, origin = shape[0] if shape else -1, shape[1] if len(shape) == 2 else 1, file.tell()
    if len(shape) > 2 or kind.kind not in "fiu" or length < 0 or not 1 <= width <= MOST_COLUMNS:
        raise unusable
    if file.seek(0, io.SEEK_END) != origin + length * width * kind.itemsize:
        raise unusable

    def values(start: int, count: int) -> FloatArray:
        file.seek(origin + start * kind.itemsize)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.frombuffer(file.read(count * kind.itemsize), kind).astype(np.float64)

    def rows(start: int, most: int) -> FloatArray:
        count = min(most, length - start)
        if by_column:
            return np.column_stack([values(column * length + start, count) for column in range(width)])
        return values(start * width, count * width).reshape(count, width)

    def blocks(wanted: Sequence[Wanted]) -> Iterator[Block]:
        step = max(PIECE // width, 1)
        for start in range(0, length, step):
            yield scaled(rows(start, step)[:, [column.index for column in wanted]], start + 1, wanted)

    times = rows(0, _HEAD_ROWS)[:, 0]
    return RecordFile(unnamed_layout(width, width > 1 and length > 1 and bool(np.all(times[1:] > times[:-1]))), blocks)


def read_record_file(file: IO[bytes], options: RecordOptions) -> RecordFile:
    """The kind is told from the contents. The file must stay open while its blocks are read."""
    start = file.read(_HEAD)
    file.seek(0)
    if start.startswith(b"\x93NUMPY"):
        return _array(file)
    return _workbook(file, options) if is_workbook(start, "record") else _text(file, start, options)
