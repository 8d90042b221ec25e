"""What genrbi raises. Every message is written for the person who gave the input."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

_LONGEST_ECHO = 80


class GenrbiError(Exception):
    """The base of every error that genrbi raises on purpose.

    See Also
    --------
    InputError, DatabaseError, BuildError

    Examples
    --------
    >>> import genrbi
    >>> try:
    ...     genrbi.HotSpot.parse({"detail": "F", "fdf": 3})
    ... except genrbi.GenrbiError as error:
    ...     print(error)
    thickness_mm: is required. Allowed: the plate thickness, 2 to 500 mm
    """


def first_named(names: Sequence[object], most: int = 20) -> str:
    """A list for a message, cut short past the `most`."""
    return ", ".join(map(str, names[:most])) + " and more" * (len(names) > most)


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
    """One thing wrong with an input: where it is, what was given and what is allowed.

    Attributes
    ----------
    field : str
        The path to the field, such as ``history[0].year``, or the name of a file.
    message : str
        What is wrong, in words that follow the field's name.
    value : str, int, float, bool or None
        What was given. Long text is cut short, and a list or an object is only described.
    allowed : str or None
        What would be accepted.

    Examples
    --------
    >>> print(Problem("workers", "is out of range", 0, "1 to 256"))
    workers: is out of range (got 0). Allowed: 1 to 256
    """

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
    """A request, spec or study that cannot be answered as it stands.

    Attributes
    ----------
    problems : tuple of Problem
        What is wrong, field by field. The error's text has a line for each.

    Examples
    --------
    >>> import genrbi
    >>> try:
    ...     genrbi.HotSpot.parse({"detail": "F", "fdf": -3, "thickness_mm": 900})
    ... except genrbi.InputError as error:
    ...     print([(problem.field, problem.value) for problem in error.problems])
    [('thickness_mm', 900), ('fdf', -3)]
    """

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
    """A database file that is missing, damaged or not genrbi's.

    The message names the file and says how to get a sound one.

    Examples
    --------
    >>> import genrbi
    >>> try:
    ...     genrbi.open_database("missing.h5")
    ... except genrbi.DatabaseError as error:
    ...     print(error)
    There is no database file at missing.h5. Build one with: genrbi build --output FILE
    """


class BuildError(GenrbiError):
    """A build that could not finish. Any earlier database is left as it was.

    The cause is a node that cannot be calibrated, a disk that cannot be written, another build of the same
    output, or a cluster that failed. The next build of the same spec resumes from the finished blocks.

    Examples
    --------
    >>> import genrbi
    >>> axes = dict(detail="butt_weld", environment="air", ndt="mpi_good", fdf=3, thickness_mm=25)
    >>> axes |= dict(stress_cov=0.25, threshold=1e-4)
    >>> try:
    ...     genrbi.estimate_build({"axes": axes, "calibration_tolerance": 1e-6})
    ... except genrbi.BuildError as error:
    ...     print(str(error).partition(",")[0])
    Calibration failed at detail=butt_weld
    """
