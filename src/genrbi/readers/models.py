"""A model's file, and the tables of numbers that go with it."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from genrbi._core.errors import InputError, echo
from genrbi._core.notices import Notice, caution
from genrbi._core.types import Progress
from genrbi._core.validation import read_document
from genrbi.readers.cells import Row, Sheet, find_header
from genrbi.readers.files import TableSource, choose_sheet, read_sheets
from genrbi.readers.numbers import CellError, NumberReader
from genrbi.studies.as_model import study_model
from genrbi.studies.model import Study
from genrbi.uncertainty.analyses import Model
from genrbi.uncertainty.identification import SPECIMEN
from genrbi.uncertainty.model_file import stated_model
from genrbi.uncertainty.responses import ResponseModel

ModelSource = str | PathLike[str] | Mapping[str, Any]
_NO_RESULT = ("", "nan", "na", "n/a", "#n/a", "inf", "-inf")


def read_model(source: ModelSource, function: Callable[..., Any] | None = None) -> ResponseModel:
    document = dict(source if isinstance(source, Mapping) else read_document(Path(source)))
    if "crack" in document and "variables" not in document and function is None:
        return study_model(Study.parse(document))
    return stated_model(document, function)


def load_model(
    source: ModelSource, function: Callable[..., Any] | None = None, *, seed: int = 0, progress: Progress | None = None
) -> Model:
    """Read a model with random inputs. Its expressions are parsed, and never executed.

    Parameters
    ----------
    source : path or mapping
        A model's `variables`, `correlations`, `constants` and `responses`; or a study, whose response is its life.
    function : callable, optional
        Any vectorised function, which takes the variables and constants as keywords. It becomes the response.
    seed : int
    progress : callable, optional
        Called with the name of the stage, the count done and the total.

    Returns
    -------
    Model

    Examples
    --------
    >>> variables = {"x": {"distribution": "uniform", "low": 0, "high": 1}}
    >>> round(load_model({"variables": variables}, lambda x: 3 * x).sample().moments["response"].mean, 3)
    1.5
    """
    return Model(read_model(source, function), seed, progress)


class NumberTable(NamedTuple):
    """Columns by their headers. Only `specimen` is text."""

    columns: dict[str, list[Any]]
    notices: list[Notice]


def _number(numbers: NumberReader, sheet: Sheet, row: Row, index: int, name: str) -> float:
    cell = row.cells[index] if index < len(row.cells) else ""
    try:
        return math.nan if cell.lower() in _NO_RESULT else numbers.read(cell, {})
    except CellError as error:
        raise InputError.of(name, f"{sheet.address(row.number, index)} {error}", cell) from None


def read_numbers(
    source: TableSource, name: str, known: Collection[str], *, takes_others: bool, decimal: str | None = None
) -> NumberTable:
    """Headers are the `known` names, in any letter case that is not ambiguous. A blank or NaN is read as NaN."""
    folded = [each.lower() for each in known]
    spelling = {each.lower(): each for each in (*known, SPECIMEN) if folded.count(each.lower()) < 2}

    def titles(cells: Sequence[str]) -> list[str]:
        return [spelling.get(cell.lower(), cell) for cell in cells]

    def score(cells: Sequence[str]) -> int:
        return sum(title in known for title in titles(cells))

    sheets = read_sheets(source, name, score)
    sheet = choose_sheet(sheets, None, score, name)
    if sheet is None:
        raise InputError.of(name, "has no header row", allowed=f"headers from: {', '.join(list(known)[:50])}")
    header, *rows = sheet.rows[find_header(sheet.rows, score)[1] :]
    rows = [row for row in rows if row.cells != header.cells]
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise InputError.of(name, f"row {row.number} has more cells than the header", allowed="one for each column")
    numbers = NumberReader({cell for row in rows for cell in row.cells}, sheet.delimiter, decimal)
    columns: dict[str, list[Any]] = {}
    unread = [f"sheet {each.name}" for each in sheets if each is not sheet and each.rows]
    for index, title in enumerate(titles(header.cells)):
        if title in columns:
            raise InputError.of(name, "has two columns of one name", title)
        if title == SPECIMEN:
            columns[title] = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        elif title in known or (takes_others and title):
            columns[title] = [_number(numbers, sheet, row, index, name) for row in rows]
        elif title or any(row.cells[index : index + 1] not in ([], [""]) for row in rows):
            unread.append(f"column {echo(title)!r}")
    message = f"In the {name}, these are not read: {', '.join(unread[:20])}."
    return NumberTable(columns, [caution("column_not_read", message)] if unread else [])
