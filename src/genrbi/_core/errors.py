"""What genrbi raises. Every message is written for the person who gave the input."""

import math
from dataclasses import dataclass
from typing import Self

_LONGEST_ECHO = 80


class GenrbiError(Exception):
    """The base of every error that genrbi raises on purpose."""


def echo(value: object) -> str | int | float | bool | None:
    """A value made safe to send back: short, encodable and valid in JSON."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int):
        return value if abs(value) < 2**53 else "a whole number of more than 15 digits"
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, dict | list | tuple):
        return "an object" if isinstance(value, dict) else f"a list of {len(value)}"
    text = str(value)
    if len(text) > _LONGEST_ECHO:
        text = text[:_LONGEST_ECHO] + "…"
    return text.encode(errors="replace").decode()


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: where it is, what was given and what is allowed."""

    field: str
    message: str
    value: str | int | float | bool | None = None
    allowed: str | None = None

    def __str__(self) -> str:
        given = "" if self.value is None else f" (got {self.value!r})"
        allowed = f". Allowed: {self.allowed}" if self.allowed else ""
        field = self.field if self.field.isprintable() else repr(self.field)
        return f"{field}: {self.message}{given}{allowed}"


class InputError(GenrbiError, ValueError):
    """A request, spec or study that cannot be answered as it stands."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    @classmethod
    def of(cls, field: str, message: str, value: object = None, allowed: str | None = None) -> Self:
        """An error with a single problem."""
        return cls(Problem(field, message, echo(value), allowed))


class TooLargeError(InputError):
    """An input past one of the stated limits on size."""


class DatabaseError(GenrbiError):
    """A database file that is missing, damaged or not genrbi's."""


class BuildError(GenrbiError):
    """A build that could not finish. Any earlier database is left as it was."""
