"""A batch as it arrives: a JSON list or a register, as the body or as an upload."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import python_multipart
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from genrbi._core.errors import InputError, echo
from genrbi._core.json import parse_json, unique_keys
from genrbi._core.text import decode_text
from genrbi.programmes.register import Register
from genrbi.readers.hot_spots import Files, read_hot_spots

_MOST_PARTS = 100
_COMPANIONS = ("log", "words")


@dataclass(frozen=True)
class Upload:
    """The files, and the options from the query string and from the form."""

    files: Files
    options: dict[str, Any]

    def hot_spots(self) -> Register | Iterable[Any]:
        """Reading takes the options that belong to it out of `options`."""
        return read_hot_spots(self.files, self.options)


def form_parts(body: bytes, boundary: bytes, names: dict[str, str] | None = None) -> list[tuple[str, str | bytes]]:
    """A form's fields as text, and its files as bytes. The files' own names are put in `names`."""
    parts: list[tuple[str, str | bytes]] = []

    def add(name: bytes | None, value: str | bytes) -> None:
        if len(parts) == _MOST_PARTS:
            raise InputError.of("body", "has too many parts", allowed=f"up to {_MOST_PARTS}")
        parts.append(((name or b"").decode(errors="replace"), value))

    def on_file(file: Any) -> None:
        add(file.field_name, file.file_object.getvalue())
        if names is not None and file.file_name:
            names[parts[-1][0]] = file.file_name[:200].decode(errors="replace")

    def on_field(field: Any) -> None:
        add(field.field_name, (field.value or b"").decode(errors="replace"))

    config: Any = {"MAX_MEMORY_FILE_SIZE": len(body) + 1}
    ended: list[bool] = []
    try:
        parser = python_multipart.FormParser(
            "multipart/form-data", on_field, on_file, lambda: ended.append(True), boundary, config=config
        )
        for start in range(0, len(body), 2**20):
            parser.write(body[start : start + 2**20])
        parser.finalize()
    except (FormParserError, UnicodeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        ended.clear()
    if not ended:
        raise InputError.of(
            "body", "is not a whole multipart form", allowed="an upload such as curl -F file=@FILE sends"
        )
    return parts


def read_upload(body: bytes, content_type: str, query: dict[str, Any]) -> Upload:
    kind, parameters = parse_options_header(content_type)
    if kind.lower() != b"multipart/form-data":
        return Upload(Files(body), query)
    names: dict[str, str] = {}
    parts = form_parts(body, parameters.get(b"boundary", b""), names)
    files = [(name, value) for name, value in parts if isinstance(value, bytes)]
    registers = [(name, value) for name, value in files if name not in _COMPANIONS]
    companions = {name: value for name, value in files if name in _COMPANIONS}
    if len(registers) != 1 or len(companions) != len(files) - 1:
        named = ", ".join(str(echo(name)) for name, _ in registers) or None
        allowed = "one file, and at most one named log and one named words"
        raise InputError.of("file", "the form must hold one register", named, allowed)
    fields = [(name, value) for name, value in parts if isinstance(value, str) and value]
    by_role = {part if part in _COMPANIONS else "register": name for part, name in names.items()}
    return Upload(Files(registers[0][1], **companions, names=by_role), unique_keys([*query.items(), *fields]))


def json_documents(body: bytes, content_type: str) -> object:
    """A JSON object; or a form whose parts are each a JSON document."""
    kind, parameters = parse_options_header(content_type)
    if kind.lower() != b"multipart/form-data":
        return parse_json(decode_text(body, name="body"), "body")
    return unique_keys(
        [
            (name, parse_json(decode_text(part, name=name) if isinstance(part, bytes) else part, name))
            for name, part in form_parts(body, parameters.get(b"boundary", b""))
        ]
    )
