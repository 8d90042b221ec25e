"""A file of hot spots, which is a register, a JSON list, or a programme that is fed back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.record import InputFile
from genrbi._core.text import decode_text, marked_encoding
from genrbi.programmes.register import ListFile, Register
from genrbi.programmes.saved import SavedProgramme
from genrbi.readers.cells import MOST_ROWS, too_many_rows
from genrbi.readers.registers.register import ReadingOptions, register_of
from genrbi.readers.registers.words import VOCABULARY


@dataclass(frozen=True)
class Files:
    """A file of hot spots, and any inspection log and file of the owner's words that go with it.

    `names` are theirs by role, where known.
    """

    content: bytes
    log: bytes | None = None
    words: bytes | None = None
    names: Mapping[str, str] = field(default_factory=dict)

    def named(self, role: str) -> dict[str, str]:
        """The main file's name, under another role than that of a register."""
        return {role: self.names["register"]} if "register" in self.names else {}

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


def is_programme(document: object) -> bool:
    return isinstance(document, Mapping) and "plans" in document


def fed_back(document: object, files: Files, options: dict[str, Any], *, as_system: bool) -> Register:
    """A saved programme's hot spots. Its own options are added to `options`, where those do not replace them."""
    saved = SavedProgramme.of(document, "programme")
    if (saved.system_threshold is not None) != as_system:
        fault = "is not that of a system" if as_system else "is that of a system"
        raise InputError.of("programme", fault, allowed="the command or route that made it")
    if len(saved.plans) > MOST_ROWS:
        raise too_many_rows("programme")
    for name, value in saved.options.items():
        options.setdefault(name, value)
    register = saved.as_register(InputFile.of("programme", files.content))
    return replace(register, file_names=files.named("programme"))


def read_hot_spots(files: Files, options: dict[str, Any]) -> Register | list[Any]:
    """The options that belong to reading a register are taken out of `options`."""
    if not is_json(files.content):
        register = register_of(files.content, files.log, files.words, reading_options(options), VOCABULARY)
        return replace(register, file_names=files.names)
    files.refuse_companions()
    items = parse_json(decode_text(files.content, name="body"), "body")
    if is_programme(items):
        return fed_back(items, files, options, as_system=False)
    if isinstance(items, dict) and items.keys() == {"hot_spots"}:
        items = items["hot_spots"]
    if not isinstance(items, list):
        raise InputError.of("body", "must be a JSON list", items, "a list of hot spots, or a CSV or xlsx register")
    if len(items) > MOST_ROWS:
        raise too_many_rows("body")
    return ListFile(items, InputFile.of("list", files.content), files.named("list"))
