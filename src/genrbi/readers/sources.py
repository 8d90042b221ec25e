"""A file of hot spots and the files that go with it, as paths or contents came from any face."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from genrbi._core.errors import InputError
from genrbi._core.record import InputFile
from genrbi.readers.files import TableSource, file_bytes
from genrbi.readers.registers.own_words import WordsSource

COMPANIONS = ("log", "words", "decisions")
MOST_LOGS = 50

LogSource = TableSource | Sequence[TableSource]
DecisionsSource = TableSource | Sequence[Mapping[str, Any]]


def log_role(number: int) -> str:
    """The role of each log's file, counted from 1."""
    return "log" if number == 1 else f"log {number}"


@dataclass(frozen=True)
class Files:
    """The hot spots' `content`, with any logs, the owner's words and decisions. `names` are by role, where known."""

    content: bytes
    logs: Sequence[bytes] = ()
    words: bytes | Mapping[str, Any] | None = None
    decisions: bytes | Sequence[Mapping[str, Any]] | None = None
    names: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        source: TableSource,
        role: str = "register",
        log: LogSource | None = None,
        words: WordsSource | None = None,
        decisions: DecisionsSource | None = None,
    ) -> "Files":
        """Each may be a path, or a file's contents. `role` is what errors call the first."""
        logs = log if isinstance(log, list | tuple) else [] if log is None else [log]
        if len(logs) > MOST_LOGS:
            raise InputError.of("log", "is given too many times", len(logs), f"up to {MOST_LOGS} files")
        names = {}

        def read(role: str, given: Any, error_field: str) -> Any:
            if isinstance(given, str | PathLike):
                names[role] = Path(given).name
            elif not isinstance(given, bytes):
                raise InputError.of(error_field, "must be a path, or a file's contents", type(given).__name__)
            return file_bytes(given, error_field)

        return cls(
            read("register", source, role),
            [read(log_role(number), each, "log") for number, each in enumerate(logs, 1)],
            words if words is None or isinstance(words, Mapping) else read("words", words, "words"),
            decisions
            if decisions is None or isinstance(decisions, list | tuple)
            else read("decisions", decisions, "decisions"),
            names,
        )

    @property
    def of_a_register(self) -> list[InputFile]:
        """All but the decisions, which go with any kind of content."""
        logs = {log_role(number): log for number, log in enumerate(self.logs, 1)}
        by_role = {"register": self.content, **logs, "words": self.words}
        return [InputFile.of(role, content) for role, content in by_role.items() if isinstance(content, bytes)]

    def named(self, role: str) -> dict[str, str]:
        """The names, with the main file under another role than that of a register."""
        return {role if each == "register" else each: name for each, name in self.names.items()}

    def refuse_companions(self) -> None:
        """For content that is no register."""
        if self.logs:
            raise InputError.of("log", "goes with a register", allowed="a history in each hot spot")
        if self.words is not None:
            raise InputError.of("words", "goes with a register", allowed="genrbi's own names in JSON and TOML")


def companions_in(options: dict[str, Any]) -> dict[str, Any]:
    """Take the files that go with a register out of `options`."""
    return {name: options.pop(name) for name in COMPANIONS if name in options}
