"""A table of computed wave loads."""

from collections.abc import Sequence

from genrbi._core.errors import InputError
from genrbi.readers.cells import find_header
from genrbi.readers.files import TableSource, choose_sheet, read_sheets
from genrbi.readers.headers import Heading, Vocabulary
from genrbi.readers.numbers import CellError
from genrbi.readers.table import Table

VOCABULARY = Vocabulary(
    {
        "wave_height_m": Heading("wave height|height|h", "", {"m": 1, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}),
        "period_s": Heading("wave period|period|t", "", dict.fromkeys(("s", "sec", "seconds"), 1.0)),
        "base_shear": Heading("shear", "load|force|l", {}),
    }
)


def _score(cells: Sequence[str]) -> int:
    return int(VOCABULARY.fields(cells) == set(VOCABULARY.headings))


def read_load_table(source: TableSource) -> dict[str, list[float]]:
    """Heights in m, periods in s, and base shears as they stand: capacities must be in the same unit."""
    sheet = choose_sheet(read_sheets(source, "overload.table", _score), None, _score, "overload.table")
    if sheet is None:
        raise InputError.of(
            "overload.table", "has no header row", allowed="columns for wave height, period and base shear"
        )
    table = Table.of(sheet, find_header(sheet.rows, _score)[1], VOCABULARY, None)
    if table.numbers.may_group_thousands:
        table.numbers.usual = None
    values: dict[str, list[float]] = {name: [] for name in VOCABULARY.headings}
    for row in table.rows:
        for problem in table.overflow(row):
            raise InputError.of("overload.table", f"row {row.number} {problem.message}")
        for name, column in values.items():
            try:
                column.append(table.number(table.cell(row, name), name))
            except CellError as error:
                raise InputError(table.problem(row, name, error)) from None
    return values
