"""An engineer's recorded decisions, as they are stated: to accept one doubt on one row, or to set its years."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from genrbi._core.calendar import IsoDate
from genrbi._core.errors import InputError
from genrbi._core.record import InputFile
from genrbi._core.validation import Input
from genrbi.hot_spots.batch import RowError, row_error
from genrbi.hot_spots.scheduling import Id
from genrbi.planning.terms.years import Years

MOST_DECISIONS = 200_000
FIELD = "decisions"


def _as_a_name(value: object) -> object:
    """As a person writes it, or copies it from a notice: "Inspect in", or "[known_crack]"."""
    if not isinstance(value, str):
        return value
    name = "_".join(value.strip("[]. ").lower().replace("-", " ").split())
    return "accept" if name == "accepted" else name


def _as_a_list(value: object) -> object:
    return [value] if isinstance(value, int) and not isinstance(value, bool) else value


_Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]


class Decision(Input):
    """One row of the table."""

    id: Id = Field(description="the id of a hot spot")
    decision: Annotated[Literal["accept", "inspect_in"], BeforeValidator(_as_a_name)] = Field(
        description="accept, with a notice; or inspect_in, with years"
    )
    notice: Annotated[_Text | None, BeforeValidator(_as_a_name)] = Field(
        None, description="the code of the notice that is accepted, such as finding_not_read"
    )
    years: Annotated[Years | None, BeforeValidator(_as_a_list)] = Field(
        None, description="all the years in which to inspect from now on, such as 2028 2033; or none"
    )
    by: _Text = Field(description="the name of the engineer who decided")
    date: IsoDate = Field(description="the day of the decision, such as 2026-03-31")
    reason: _Text = Field(description="why, in up to 2000 characters")
    findings: _Text | None = Field(None, description="the mark of the hot spot's findings, as an answer gave it")

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        needed, other = ("notice", "years") if self.decision == "accept" else ("years", "notice")
        if getattr(self, needed) is None:
            raise InputError.of(
                needed, f"is required for {self.decision}", None, type(self).model_fields[needed].description
            )
        if getattr(self, other) is not None:
            raise InputError.of(other, f"cannot go with {self.decision}", allowed="a row for each decision")
        return self


class Decisions(NamedTuple):
    """The decisions that could be read, each with its row; those that could not; and any file that held them."""

    rows: list[tuple[int, Decision]]
    errors: list[RowError]
    files: Sequence[InputFile] = ()


def refused(row: int, decision: object, error: InputError) -> RowError:
    """The hot spot keeps its plan, without this decision."""
    problems = (
        replace(each, field=f"{FIELD}.{each.field}", message=f"in row {row} of the decisions, {each.message}")
        for each in error.problems
    )
    return row_error(row, decision, InputError(*problems))


def is_of_a_decision(error: RowError) -> bool:
    return error.field.startswith(f"{FIELD}.")
