"""A file of hot spots, which is a register, a JSON list, or a programme that is fed back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.record import InputFile
from genrbi._core.text import decode_text
from genrbi.programmes.register import ListFile, Register
from genrbi.programmes.saved import SavedProgramme
from genrbi.readers.cells import MOST_ROWS, too_many_rows
from genrbi.readers.files import is_json
from genrbi.readers.registers.decisions import read_decisions
from genrbi.readers.registers.register import ReadingOptions, register_of
from genrbi.readers.registers.words import VOCABULARY
from genrbi.readers.sources import Files


def reading_options(options: dict[str, Any]) -> dict[str, Any]:
    """Take the options that belong to reading a register out of `options`."""
    return {name: options.pop(name) for name in ReadingOptions.model_fields if name in options}


def is_programme(document: object) -> bool:
    return isinstance(document, Mapping) and "plans" in document


def fed_back(document: object, files: Files, options: dict[str, Any], *, as_system: bool) -> Register:
    """A saved programme's hot spots. Its own options are added to `options`, where those do not replace them.

    A table of decisions replaces those that were saved.
    """
    saved = SavedProgramme.of(document, "programme")
    if (saved.system_threshold is not None) != as_system:
        fault = "is not that of a system" if as_system else "is that of a system"
        allowed = "genrbi plan, or /v1/plans" if as_system else "genrbi system, or /v1/system"
        raise InputError.of("programme", fault, allowed=allowed)
    if len(saved.plans) > MOST_ROWS:
        raise too_many_rows("programme")
    for name, value in saved.options.items():
        options.setdefault(name, value)
    register = saved.as_register(InputFile.of("programme", files.content))
    return replace(register, file_names=files.named("programme")).with_decisions(read_decisions(files.decisions))


def read_hot_spots(files: Files, options: dict[str, Any]) -> Register | list[Any]:
    """The options that belong to reading a register are taken out of `options`."""
    if not is_json(files.content):
        return register_of(files, reading_options(options), VOCABULARY)
    files.refuse_companions()
    items = parse_json(decode_text(files.content, name="body"), "body")
    if is_programme(items):
        return fed_back(items, files, options, as_system=False)
    decisions = files.decisions
    if isinstance(items, dict) and items.keys() - {"decisions"} == {"hot_spots"}:
        decisions = items.get("decisions") if decisions is None else decisions
        items = items["hot_spots"]
    if not isinstance(items, list):
        raise InputError.of("body", "must be a JSON list", items, "a list of hot spots, or a CSV or xlsx register")
    if len(items) > MOST_ROWS:
        raise too_many_rows("body")
    return ListFile(items, [InputFile.of("list", files.content)], files.named("list"), read_decisions(decisions))
