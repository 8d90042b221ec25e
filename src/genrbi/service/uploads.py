"""A batch as it arrives: a JSON list or a register, as the body or as an upload."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import python_multipart
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from genrbi._core.errors import InputError, echo
from genrbi._core.json import parse_json, unique_keys
from genrbi._core.text import decode_text
from genrbi.programmes.register import Register
from genrbi.readers.hot_spots import read_hot_spots
from genrbi.readers.sources import COMPANIONS, Files, log_role

_MOST_PARTS = 100
_A_FIELD_AS_A_FILE = "combinations"


@dataclass(frozen=True)
class Upload:
    """The files, and the options from the query string and from the form."""

    files: Files
    options: dict[str, Any]

    def hot_spots(self) -> Register | Iterable[Any]:
        """Reading takes the options that belong to it out of `options`."""
        return read_hot_spots(self.files, self.options)


def form_parts(body: bytes, boundary: bytes, names: dict[int, str] | None = None) -> list[tuple[str, str | bytes]]:
    """A form's fields as text, and its files as bytes. The files' own names are put in `names`, by their places."""
    parts: list[tuple[str, str | bytes]] = []

    def add(name: bytes | None, value: str | bytes) -> None:
        if len(parts) == _MOST_PARTS:
            raise InputError.of("body", "has too many parts", allowed=f"up to {_MOST_PARTS}")
        parts.append(((name or b"").decode(errors="replace"), value))

    def on_file(file: Any) -> None:
        add(file.field_name, file.file_object.getvalue())
        if names is not None and file.file_name:
            names[len(parts) - 1] = file.file_name[:200].decode(errors="replace")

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
    names: dict[int, str] = {}
    parts = form_parts(body, parameters.get(b"boundary", b""), names)
    places: dict[str, list[int]] = {role: [] for role in ("register", *COMPANIONS)}
    for place, (name, value) in enumerate(parts):
        if isinstance(value, bytes) and name != _A_FIELD_AS_A_FILE:
            places[name if name in COMPANIONS else "register"].append(place)
    logs = places.pop("log")
    if len(places["register"]) != 1 or any(len(each) > 1 for each in places.values()):
        named = ", ".join(str(echo(parts[place][0])) for place in places["register"]) or None
        allowed = "one file, any named log, and at most one named words and one named decisions"
        raise InputError.of("file", "the form must hold one register", named, allowed)
    place_of = {role: each[0] for role, each in places.items() if each}
    contents: dict[str, Any] = {role: parts[place][1] for role, place in place_of.items()}
    contents["log"] = [parts[place][1] for place in logs]
    place_of |= {log_role(number): place for number, place in enumerate(logs, 1)}
    by_role = {role: names[place] for role, place in place_of.items() if place in names}
    files = replace(Files.of(contents.pop("register"), **contents), names=by_role)
    fields: list[tuple[str, Any]] = [(name, value) for name, value in parts if isinstance(value, str) and value]
    fields += ((name, value) for name, value in parts if isinstance(value, bytes) and name == _A_FIELD_AS_A_FILE)
    return Upload(files, unique_keys([*query.items(), *fields]))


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
