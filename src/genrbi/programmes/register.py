"""A register as it was read: its rows, before options and defaults fill them in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

from genrbi._core.account import Account, TableAccount
from genrbi._core.errors import Problem, first_named
from genrbi._core.notices import Notice, caution, cautions_for, warnings_of
from genrbi._core.record import InputFile
from genrbi.hot_spots.batch import RowError
from genrbi.programmes.decisions import Decisions


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """One row: its hot spot's fields, its other columns, what is wrong with its cells, and what to say of it.

    `log_rows` say where each entry of its history stands, such as "row 5 of the log". `log` has all its rows of the log
    as they were written, each with that `place`, and `method_name` is its method as the register writes it.
    """

    row: int
    fields: Any
    extra: dict[str, str] | None = None
    problems: Sequence[Problem] = ()
    log_rows: Sequence[str] = ()
    notices: Sequence[Notice] = ()
    log: Sequence[Mapping[str, Any]] = ()
    method_name: str | None = None


class CombinationLine(NamedTuple):
    """A system's pushover result as it was read, and where it stands. `unread` are the headers of its other cells."""

    place: str
    fields: Any
    unread: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Register:
    """The hot spots of a file, from `read_register`.

    Attributes
    ----------
    notices : list of Notice
        What was passed over or assumed in the files as a whole.
    warnings : list of str
        The messages of the cautions and dangers among them. One that is given without a notice becomes a caution.

    Examples
    --------
    >>> import genrbi
    >>> register = genrbi.read_register(b"id,detail,t,fdf,Drawing\\nA,F,25,3,D-12\\n")
    >>> len(register), [notice.code for notice in register.notices]
    (1, ['column_not_read'])
    """

    entries: list[Entry]
    warnings: list[str] = field(default_factory=list)
    _: KW_ONLY
    notices: list[Notice] = field(default_factory=list)
    column_letters: Mapping[str, str] = field(default_factory=dict)
    extra_columns: Sequence[str] = ()
    errors: Sequence[RowError] = ()
    tables: Sequence[TableAccount] = ()
    sheets_not_read: Sequence[str] = ()
    log_has_visual: bool = False
    files: Sequence[InputFile] = ()
    file_names: Mapping[str, str] = field(default_factory=dict)
    is_resolved: bool = False
    earlier_account: Account | None = None
    saved_options: Mapping[str, Any] = field(default_factory=dict)
    decisions: Decisions | None = None
    combinations: Sequence[CombinationLine] = ()

    def __post_init__(self) -> None:
        notices = [*self.notices, *cautions_for(self.warnings, self.notices, "register_warning")]
        object.__setattr__(self, "notices", notices)
        object.__setattr__(self, "warnings", warnings_of(notices))

    def __len__(self) -> int:
        return len(self.entries)

    def with_decisions(self, table: Decisions | None) -> "Register":
        """A table replaces the decisions that it had, so that one can be withdrawn."""
        if table is None:
            return self
        kept = {str(decision.id).casefold() for _, decision in table.rows}
        earlier = (str(decision.id) for _, decision in (self.decisions.rows if self.decisions else ()))
        notices = list(self.notices)
        if dropped := list(dict.fromkeys(name for name in earlier if name.casefold() not in kept)):
            named = first_named(dropped)
            message = f"The table of decisions replaces the earlier ones, so those on {named} are no longer used."
            notices.append(caution("decision_not_used", message, field="decisions"))
        return replace(self, decisions=table, notices=notices)


class ListFile(list[Any]):
    """A list of hot spots, with the files that held them and any decisions on them."""

    def __init__(
        self,
        hot_spots: Iterable[Any],
        files: Sequence[InputFile],
        file_names: Mapping[str, str],
        decisions: Decisions | None,
    ) -> None:
        super().__init__(hot_spots)
        self.files = files
        self.file_names = file_names
        self.decisions = decisions
