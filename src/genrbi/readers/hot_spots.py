"""A file of hot spots, which is a register or a JSON list."""

from dataclasses import dataclass
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.text import decode_text, marked_encoding
from genrbi.programmes.register import Register
from genrbi.readers.cells import MOST_ROWS, too_many_rows
from genrbi.readers.registers.register import ReadingOptions, read_register


@dataclass(frozen=True)
class Files:
    """A file of hot spots, and any inspection log and file of the owner's words that go with it."""

    content: bytes
    log: bytes | None = None
    words: bytes | None = None

    def refuse_companions(self) -> None:
        """For content that is no register."""
        if self.log is not None:
            raise InputError.of("log", "goes with a register", allowed="a history in each hot spot")
        if self.words is not None:
            raise InputError.of("words", "goes with a register", allowed="genrbi's own names in JSON and TOML")


def is_json(content: bytes) -> bool:
    start = content[:4096].decode(marked_encoding(content) or "utf-8", errors="ignore")
    return start.lstrip()[:1] in ("[", "{")


def reading_options(options: dict[str, Any]) -> dict[str, Any]:
    """Take the options that belong to reading a register out of `options`."""
    return {name: options.pop(name) for name in ReadingOptions.model_fields if name in options}


def read_hot_spots(files: Files, options: dict[str, Any]) -> Register | list[Any]:
    """The options that belong to reading a register are taken out of `options`."""
    if not is_json(files.content):
        return read_register(files.content, log=files.log, words=files.words, **reading_options(options))
    files.refuse_companions()
    items = parse_json(decode_text(files.content, name="body"), "body")
    if not isinstance(items, list):
        raise InputError.of("body", "must be a JSON list", items, "a list of hot spots, or a CSV or xlsx register")
    if len(items) > MOST_ROWS:
        raise too_many_rows("body")
    return items
