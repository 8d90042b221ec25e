"""A model's file, and the tables of numbers that go with it."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from genrbi._core.errors import InputError, echo
from genrbi._core.notices import Notice, caution
from genrbi._core.types import Progress
from genrbi._core.validation import read_document
from genrbi.readers.cells import HeaderScore, Row, Sheet, find_header
from genrbi.readers.files import TableSource, choose_sheet, read_sheets
from genrbi.readers.headers import Column, Heading, Vocabulary, word_key
from genrbi.readers.numbers import CellError, NumberReader
from genrbi.readers.units import LENGTH, Units, split_header
from genrbi.studies.as_model import study_model
from genrbi.studies.model import Study
from genrbi.uncertainty.analyses import Model
from genrbi.uncertainty.identification import SPECIMEN
from genrbi.uncertainty.model_file import stated_model
from genrbi.uncertainty.responses import ResponseModel
from genrbi.uncertainty.surrogates import SAMPLE

ModelSource = str | PathLike[str] | Mapping[str, Any]
_NO_RESULT = ("", "nan", "na", "n/a", "#n/a", "inf", "-inf")
# A number with or without a unit, or a spreadsheet's error; but not a date or a time of day.
_MEANT_AS_A_NUMBER = re.compile(r"#|[^\w\s]?\s?[.,]?\d[\d.,]*+(?![-/:]\d)")
_LARGEST_IN_METRES_OR_INCHES = 4
_GROWTH_TEST = Vocabulary(
    {
        "crack_mm": Heading(
            "crack|crack length|crack size|crack depth|crack length a|crack size a|crack depth a|half crack length",
            weak="a|length|size|depth",
            units=LENGTH,
        ),
        "cycles": Heading(
            "cycle|cycles n|cycle count|number of cycles|no of cycles|load cycles|total cycles|n cycles",
            weak="n",
            units=dict.fromkeys(("-", "n", "cycles"), 1.0) | dict.fromkeys(("k", "kcycles", "thousands", "x1000"), 1e3),
        ),
        SPECIMEN: Heading("specimen id|specimen no|specimen number|specimen name", weak="sample|test|coupon|panel|id"),
    }
)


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


class _Table:
    def __init__(self, source: TableSource, name: str, score: HeaderScore, allowed: str, decimal: str | None) -> None:
        if decimal not in (None, "point", "comma"):
            raise InputError.of("decimal", "is not a decimal mark", decimal, "point or comma")
        sheets = read_sheets(source, name, score)
        sheet = choose_sheet(sheets, None, score, name)
        if sheet is None:
            raise InputError.of(name, "has no header row", allowed=f"headers from: {allowed}")
        self.sheet: Sheet = sheet
        self.header: Row = sheet.rows[find_header(sheet.rows, score)[1]]
        self._name = name
        self._rows = [row for row in sheet.rows if row.number > self.header.number and row.cells != self.header.cells]
        for row in self._rows:
            if any(row.cells[len(self.header.cells) :]):
                fault = f"row {row.number} has more cells than the header"
                raise InputError.of(name, fault, allowed="one for each column")
        self._reader = NumberReader({cell for row in self._rows for cell in row.cells}, sheet.delimiter, decimal)
        self._other_sheets = [f"sheet {each.name}" for each in sheets if each is not sheet and each.rows]

    def texts(self, index: int) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self._rows]

    def numbers(self, column: Column, units: Units, allowed: str = "a number") -> list[float]:
        """A blank or NaN is read as NaN."""
        numbers = []
        for row, cell in zip(self._rows, self.texts(column.index), strict=True):
            try:
                numbers.append(math.nan if cell.lower() in _NO_RESULT else self._reader.read(cell, units, column.unit))
            except CellError as error:
                fault = f"{self.sheet.address(row.number, column.index)} {error}"
                raise InputError.of(self._name, fault, cell, allowed) from None
        return numbers

    def not_read(self, read: Collection[int]) -> list[Notice]:
        others = (each for each in enumerate(self.header.cells) if each[0] not in read)
        unread = [f"column {echo(title)!r}" for index, title in others if title or any(self.texts(index))]
        unread = [*self._other_sheets, *unread]
        message = f"In the {self._name}, these are not read: {', '.join(unread[:20])}."
        return [caution("column_not_read", message)] if unread else []


def read_numbers(
    source: TableSource, name: str, known: Collection[str], *, takes_others: bool, decimal: str | None = None
) -> NumberTable:
    """Headers are the `known` names, in any case and spacing that is not ambiguous, and with any unit in brackets.

    With `takes_others`, every other column that has numbers is read too.
    """
    names = {*known, SPECIMEN, SAMPLE}
    uses = Counter(map(word_key, names))
    spellings = {word_key(each): each for each in names if uses[word_key(each)] == 1 and word_key(each)}

    def spelt(text: str) -> str | None:
        return text if text in names else spellings.get(word_key(text))

    def title_of(cell: str) -> str:
        return spelt(cell) or spelt(split_header(cell)[0]) or cell

    def score(cells: Sequence[str]) -> int:
        return sum(title_of(cell) in known for cell in cells)

    table = _Table(source, name, score, ", ".join(list(known)[:50]), decimal)
    columns: dict[str, list[Any]] = {}
    read = []
    with_units = []
    for index, cell in enumerate(table.header.cells):
        title = title_of(cell)
        texts = table.texts(index)
        if title in columns:
            raise InputError.of(name, "has two columns of one name", title, "one; rename the other")
        if title == SPECIMEN or (title == SAMPLE and takes_others and title not in known):
            columns[title] = texts
        elif title in known:
            columns[title] = table.numbers(Column(index, ""), {})
            with_units += [] if spelt(cell) else [repr(echo(cell))]
        elif takes_others and title and any(_MEANT_AS_A_NUMBER.match(text) or text.lower() == "nan" for text in texts):
            allowed = "a number, or a blank for a run that failed; or, if this is not the result, name the response"
            columns[title] = table.numbers(Column(index, ""), {}, allowed)
        else:
            continue
        read.append(index)
    message = f"A model has no units, so these are read as they stand: {', '.join(with_units[:20])}. Check them."
    return NumberTable(columns, table.not_read(read) + ([caution("unit_not_converted", message)] if with_units else []))


def read_growth_tests(source: TableSource, decimal: str | None = None) -> NumberTable:
    """`crack_mm`, `cycles` and any `specimen`, from headers in people's own words and units."""
    table = _Table(source, "data", lambda cells: len(_GROWTH_TEST.fields(cells)), "crack_mm, cycles, specimen", decimal)
    found = _GROWTH_TEST.columns(table.sheet, table.header, {}, {})
    columns: dict[str, list[Any]] = {}
    for name, column in found.items():
        units = _GROWTH_TEST.headings[name].units
        columns[name] = table.texts(column.index) if units is None else table.numbers(column, units)
    notices = table.not_read([column.index for column in found.values()])
    if "crack_mm" in found and not found["crack_mm"].unit:
        header = table.header.cells[found["crack_mm"].index]
        if not word_key(header).endswith("mm"):
            if not any(size > _LARGEST_IN_METRES_OR_INCHES for size in columns["crack_mm"]):
                allowed = "a header with its unit, such as Crack (mm), Crack (m) or Crack (in)"
                raise InputError.of("crack_mm", "has no unit, and its sizes may not be in mm", header, allowed)
            notices.append(
                caution("unit_not_converted", f"The column {echo(header)!r} has no unit, and is read in mm.")
            )
    return NumberTable(columns, notices)
