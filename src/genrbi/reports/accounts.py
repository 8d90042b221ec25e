"""The account of how a register was read, as rows and as text."""

from collections.abc import Iterator, Sequence

from genrbi._core.account import Account, TableAccount
from genrbi._core.wording import counted, named
from genrbi.hot_spots.batch import RowError
from genrbi.programmes.checking import RegisterCheck
from genrbi.programmes.refusals import by_cause, refusals_of
from genrbi.reports.text import columns, notice_lines, paragraphs, wrapped

ACCOUNT_COLUMNS = ("Where", "What", "Became")
_MOST_OF_ONE_CAUSE = 3
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def _table_cells(table: TableAccount) -> Iterator[tuple[str, str, str]]:
    role = table.role.capitalize()
    source = (
        f"sheet {table.sheet!r}" if table.sheet else f"text with {_SEPARATORS.get(table.separator or '', 'spaces')}"
    )
    guess = f", read as {table.encoding}" if table.encoding else ""
    yield (
        role,
        source + guess,
        f"{counted(table.rows, 'row')} under the header in row {' and '.join(map(str, table.header_rows))}",
    )
    for column in table.columns:
        became = column.field or "not read"
        yield f"{role}, column {column.letter}", column.header, became + (f", in {column.unit}" if column.unit else "")
    for word in table.words:
        yield f"{role}, {word.field}", word.written, f"{word.taken_as}, in {counted(word.rows, 'row')}"


def account_cells(account: Account) -> Iterator[tuple[str, str, str]]:
    for table in account.files:
        yield from _table_cells(table)
    for name in account.sheets_not_read:
        yield "Sheet", name, "not read"
    for default in account.defaults:
        yield (
            default.source.capitalize(),
            f"{default.field} = {default.value}",
            f"used in {counted(default.rows, 'row')}",
        )
    for option in account.options_overridden:
        yield "Option", f"{option.field} = {option.value}", f"lost to a column in {counted(option.rows, 'row')}"


def account_text(account: Account | None) -> str:
    return columns([ACCOUNT_COLUMNS, *account_cells(account)]) if account else ""


def refusal_sentences(errors: Sequence[RowError]) -> Iterator[str]:
    """The first few of each cause in full, and then the numbers of its other rows."""
    for first, *others in by_cause(errors):
        for error in (first, *others[: _MOST_OF_ONE_CAUSE - 1]):
            yield f"row {error.row}: {error.message}" + ("" if error.id is None else f" [{error.id}]")
        if rest := others[_MOST_OF_ONE_CAUSE - 1 :]:
            yield f"for the same cause, rows {named([str(error.row) for error in rest], 100)}."


def refusal_lines(errors: Sequence[RowError]) -> str:
    return "\n".join(wrapped(sentence, "Refused: ") for sentence in refusal_sentences(errors))


def check_text(check: RegisterCheck) -> str:
    totals = f"Hot spots that can be planned: {check.hot_spots:,}. Rows refused: {len(check.errors):,}."
    if len(check.errors) > max(check.hot_spots, 1):
        commonest = refusals_of(check.errors)[0]
        totals += f" The commonest cause, in {counted(len(commonest['rows']), 'row')}: {commonest['cause']}"
    notes = refusal_lines(check.errors), notice_lines(check.notices), account_text(check.account)
    return paragraphs(wrapped(totals), *notes)
