"""What a programme was made from, so that it can be audited and made again."""

import datetime
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

import orjson

from genrbi._core.notices import Notice


@dataclass(frozen=True, slots=True)
class InputFile:
    """A file that was read.

    `role` is register, log, log 2 and so on, words, decisions, combinations, list, system or programme.
    """

    role: str
    sha256: str
    size_bytes: int

    @classmethod
    def of(cls, role: str, content: bytes) -> "InputFile":
        return cls(role, hashlib.sha256(content).hexdigest(), len(content))


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """Who and when, from which files, and with which options.

    Attributes
    ----------
    date : str
        The day on which the programme was made.
    options : dict
        Those of the programme or the system as a whole. The hot spots' own are in their plans.
    rows : list of int
        Each plan's row in the register.
    reading_notices : list of dict
        What was said of the files when they were read. It is said again when the programme is fed back.
    """

    structure: str | None
    date: str
    version: str
    files: list[InputFile]
    options: dict[str, Any]
    rows: list[int]
    reading_notices: list[dict[str, Any]]


@cache
def _version() -> str:
    return version("genrbi")


def record_of(
    structure: str | None,
    files: Iterable[InputFile],
    options: Mapping[str, Any],
    rows: Iterable[int],
    reading_notices: Iterable[Notice],
) -> Record:
    return Record(
        structure=structure,
        date=datetime.date.today().isoformat(),
        version=_version(),
        files=list(files),
        options=orjson.loads(orjson.dumps(options)),
        rows=list(rows),
        reading_notices=[notice.to_dict() for notice in reading_notices],
    )
