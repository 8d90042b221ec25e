"""The kinds of record file. Text and .npy are read in pieces, so their length is not limited."""

import io
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, info
from genrbi._core.text import guessed_encoding, text_encoding
from genrbi.monitoring.cycles import empty_record
from genrbi.readers.cells import LARGEST_FILE, Row, Sheet, check_size
from genrbi.readers.delimited import declared_delimiter, first_rows, split_rows
from genrbi.readers.files import choose_sheet, is_workbook, read_sheets
from genrbi.readers.records.arrays import read_array
from genrbi.readers.records.binaries import refuse_known_binary
from genrbi.readers.records.cells import RecordFile, SampleBlock, SampleReader, Wanted
from genrbi.readers.records.headers import ALLOWED, Preamble, read_preamble
from genrbi.readers.records.labview import is_labview, read_labview
from genrbi.readers.records.loggers import catman_delimiter, catman_preamble, toa5_preamble
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.records.separators import HEAD_ROWS, sample_delimiter
from genrbi.readers.records.values import is_sample

PIECE = 2**20
"""About how many characters, or values of an array, are held at once."""
_HEAD = 2**17


def _preamble(head: Sheet, lines: dict[int, str]) -> Preamble:
    check_size("record", 0, max((len(row.cells) for row in head.rows), default=0), 0)
    return toa5_preamble(head.rows) or catman_preamble(head.rows) or read_preamble(head, lines)


def _pieces(stream: IO[str], size: int) -> Iterator[str]:
    """Whole lines."""
    while text := stream.read(size):
        rest = stream.readline(_HEAD)
        if len(rest) == _HEAD:
            raise InputError.of("record", "has a line that is too long", allowed="one sample on each line")
        text += rest
        size = PIECE
        yield text if text.endswith("\n") else text + "\n"


def _decoded(file: IO[bytes], encoding: str) -> Iterator[str]:
    # A byte that cannot be decoded spoils only its own cell, which is then refused by row.
    with io.TextIOWrapper(file, encoding, "replace") as stream:
        yield from _pieces(stream, _HEAD)


def _text(file: IO[bytes], start: bytes, options: RecordOptions) -> RecordFile:
    is_whole = len(start) < _HEAD
    pieces = _decoded(file, text_encoding(start, options.encoding, whole=is_whole))
    try:
        text = next(pieces, "").removeprefix("\ufeff")
    except InputError:
        raise
    except (LookupError, ValueError):
        raise InputError.of("encoding", "cannot read this file", options.encoding, "a codec such as cp1252") from None
    if "\0" in text[:1000]:
        raise InputError.of("record", "is not text", allowed=ALLOWED)
    notices: list[Notice] = []
    if guessed := guessed_encoding(start, options.encoding, whole=is_whole):
        message = f"The record is not UTF-8, and is read as {guessed}. If a name or a unit looks wrong, set encoding."
        notices.append(caution("encoding_guessed", message, field="encoding"))
    if is_labview(text):
        return read_labview(text, pieces, options, notices)
    declared, offset = declared_delimiter(text)
    text = text[offset:]
    first = 2 if offset else 1
    delimiter = declared or catman_delimiter(text) or sample_delimiter(text, options.decimal)
    head = Sheet(first_rows(text, delimiter, HEAD_ROWS, first), delimiter=delimiter)
    preamble = _preamble(head, dict(enumerate(text.split("\n"), first)))
    if not preamble.samples:
        raise empty_record()
    reader = SampleReader(head, preamble, options.decimal)
    begin = preamble.above[-1].number + 1 if preamble.above else first

    def numbered_pieces() -> Iterator[tuple[int, str]]:
        number = begin
        for piece in itertools.chain([text.split("\n", begin - first)[-1]], pieces):
            yield number, piece
            number += piece.count("\n")

    def rows() -> Iterator[Row]:
        for number, piece in numbered_pieces():
            yield from split_rows(io.StringIO(piece), delimiter, "record", number)

    def blocks(wanted: Sequence[Wanted]) -> Iterator[SampleBlock]:
        for number, piece in numbered_pieces():
            if block := reader.plain(piece, number, wanted):
                yield block
            else:
                yield from reader.tolerant(split_rows(io.StringIO(piece), delimiter, "record", number), wanted)

    return RecordFile(preamble.layout, blocks, rows, reader, [*notices, *preamble.notices])


def _sheets_not_read(sheets: Sequence[Sheet], chosen: Sheet) -> list[Notice]:
    others = [sheet for sheet in sheets if sheet is not chosen and sheet.rows]
    if not others:
        return []
    message = f"Sheet {chosen.name!r} is read, and these are not: {', '.join(repr(sheet.name) for sheet in others)}."
    holds_numbers = any(is_sample(row.cells) for sheet in others for row in sheet.rows[:HEAD_ROWS])
    return [caution("sheet_not_read", message) if holds_numbers else info("sheet_not_read", message)]


def _workbook(file: IO[bytes], options: RecordOptions) -> RecordFile:
    sheets = read_sheets(file.read(LARGEST_FILE + 1), "record", is_sample)
    sheet = choose_sheet(sheets, options.sheet, is_sample)
    if sheet is None:
        raise InputError.of("record", "has no sheet with rows of numbers", allowed=ALLOWED)
    head = replace(sheet, rows=sheet.rows[:HEAD_ROWS])
    preamble = _preamble(head, {})
    reader = SampleReader(head, preamble, options.decimal)
    samples = sheet.rows[len(preamble.above) :]
    notices = [*preamble.notices, *_sheets_not_read(sheets, sheet)]
    if sheet.hidden_rows:
        notices.append(info("hidden_rows_read", f"Hidden rows are read with the rest: {len(sheet.hidden_rows)}."))
    return RecordFile(
        preamble.layout, lambda wanted: reader.tolerant(samples, wanted), samples.__iter__, reader, notices
    )


def read_record_file(file: IO[bytes], options: RecordOptions) -> RecordFile:
    """The kind is told from the contents. The file must stay open while its blocks are read."""
    start = file.read(_HEAD)
    file.seek(0)
    refuse_known_binary(start)
    is_array = start.startswith(b"\x93NUMPY")
    if not is_array and is_workbook(start):
        return _workbook(file, options)
    record = read_array(file, PIECE) if is_array else _text(file, start, options)
    if options.sheet is not None:
        record.notices.append(
            caution("option_not_used", "sheet is not used: the record is no workbook.", field="sheet")
        )
    return record
