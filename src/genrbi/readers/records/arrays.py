"""A record in numpy's .npy format, read in pieces."""

import io
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray
from genrbi.monitoring.cycles import empty_record
from genrbi.readers.cells import MOST_COLUMNS
from genrbi.readers.records.cells import RecordFile, SampleBlock, Wanted, scaled
from genrbi.readers.records.columns import unnamed_layout

_TIMES_CHECKED = 300


def read_array(file: IO[bytes], piece: int) -> RecordFile:
    """About `piece` values are held at once."""
    allowed = f"a whole .npy array of real numbers: [sample], or [sample, column] with up to {MOST_COLUMNS} columns"
    unusable = InputError.of("record", "is a damaged or unsuitable .npy file", allowed=allowed)
    try:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, by_column, kind = read_header(file)
    except Exception:  # numpy passes on whatever Python's tokenizer raises.
        raise unusable from None
    length = shape[0] if shape else -1
    width = shape[1] if len(shape) == 2 else 1
    origin = file.tell()
    if len(shape) > 2 or kind.kind not in "fiu" or length < 0 or not 1 <= width <= MOST_COLUMNS:
        raise unusable
    if file.seek(0, io.SEEK_END) != origin + length * width * kind.itemsize:
        raise unusable
    if length == 0:
        raise empty_record()

    def values(start: int, count: int) -> FloatArray:
        file.seek(origin + start * kind.itemsize)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.frombuffer(file.read(count * kind.itemsize), kind).astype(np.float64)

    def rows(start: int, most: int) -> FloatArray:
        count = min(most, length - start)
        if by_column:
            return np.column_stack([values(column * length + start, count) for column in range(width)])
        return values(start * width, count * width).reshape(count, width)

    def blocks(wanted: Sequence[Wanted]) -> Iterator[SampleBlock]:
        step = max(piece // width, 1)
        columns = [column.index for column in wanted]
        for start in range(0, length, step):
            table = rows(start, step)
            yield scaled(table if columns == list(range(width)) else table[:, columns], start + 1, wanted)

    times = rows(0, _TIMES_CHECKED)[:, 0]
    is_timed = width > 1 and length > 1 and bool(np.all(times[1:] > times[:-1]))
    return RecordFile(unnamed_layout(width, is_timed), blocks)
