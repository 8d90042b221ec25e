"""A file of hot spots, which is a register or a JSON list."""

from typing import Any

from genrbi._errors import InputError
from genrbi._json import parse_json
from genrbi._text import decode_text, marked_encoding
from genrbi.readers.cells import MOST_ROWS, too_many_rows
from genrbi.readers.registers.register import ReadingOptions, Register, read_register


def is_json(content: bytes) -> bool:
    start = content[:4096].decode(marked_encoding(content) or "utf-8", errors="ignore")
    return start.lstrip()[:1] in ("[", "{")


def read_hot_spots(content: bytes, options: dict[str, Any], log: bytes | None = None) -> Register | list[Any]:
    """The options that belong to reading a register are taken out of `options`."""
    if not is_json(content):
        return read_register(
            content, log=log, **{name: options.pop(name) for name in ReadingOptions.model_fields if name in options}
        )
    if log is not None:
        raise InputError.of("log", "goes with a register", allowed="a history in each hot spot of a JSON list")
    items = parse_json(decode_text(content, name="body"), "body")
    if not isinstance(items, list):
        raise InputError.of("body", "must be a JSON list", items, "a list of hot spots, or a CSV or xlsx register")
    if len(items) > MOST_ROWS:
        raise too_many_rows("body")
    return items
