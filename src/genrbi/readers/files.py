"""The one place where a person's table file is opened."""

from os import PathLike

from genrbi._core.errors import InputError, TooLargeError
from genrbi._core.paths import as_input
from genrbi._core.text import marked_encoding
from genrbi.readers.cells import LARGEST_FILE, HeaderScore, Sheet, find_header
from genrbi.readers.delimited import read_text_sheet
from genrbi.readers.workbooks import SIGNATURES, read_workbook

TableSource = str | PathLike[str] | bytes
"""A path, or a file's contents."""


def file_bytes(source: TableSource, name: str) -> bytes:
    if not isinstance(source, bytes):
        try:
            with as_input(source).open("rb") as file:
                source = file.read(LARGEST_FILE + 1)
        except OSError as error:
            raise InputError.of(name, f"cannot be read: {error.strerror}", str(source)) from None
    if len(source) > LARGEST_FILE:
        raise TooLargeError.of(name, "is too large", allowed=f"up to {LARGEST_FILE // 2**20} MiB")
    return source


def is_workbook(start: bytes) -> bool:
    return start.startswith(SIGNATURES)


def is_json(content: bytes) -> bool:
    start = content[:4096].decode(marked_encoding(content) or "utf-8", errors="ignore")
    return start.lstrip()[:1] in ("[", "{")


def read_sheets(source: TableSource, name: str, score: HeaderScore, encoding: str | None = None) -> list[Sheet]:
    """The file's kind is told from its contents. `name` is the field that errors name."""
    data = file_bytes(source, name)
    if is_workbook(data):
        return read_workbook(data, name)
    return [read_text_sheet(data, name, score, encoding)]


def choose_sheet(sheets: list[Sheet], wanted: str | None, score: HeaderScore, option: str = "sheet") -> Sheet | None:
    """The sheet named, or the only one with a header. A hidden sheet counts only if no other does."""
    if wanted is not None:
        for sheet in sheets:
            if sheet.name.strip().lower() == wanted.strip().lower():
                return sheet
        names = ", ".join(repr(sheet.name) for sheet in sheets if sheet.name)
        raise InputError.of(option, "is not in this file", wanted, names or "none: the file is not a workbook")
    candidates = [sheet for sheet in sheets if find_header(sheet.rows, score)[0]]
    candidates = [sheet for sheet in candidates if not sheet.hidden] or candidates
    if len(candidates) > 1:
        headers = (sheet.address(sheet.rows[find_header(sheet.rows, score)[1]].number, 0) for sheet in candidates)
        fault = f"must be given, because tables start at {' and at '.join(headers)}"
        raise InputError.of(option, fault, allowed=", ".join(repr(sheet.name) for sheet in candidates))
    return candidates[0] if candidates else None
