"""A register's rows one by one, each read against the database or refused; and the check that stops there."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from genrbi._core.account import Account
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, WithNotices, grouped
from genrbi._core.record import InputFile
from genrbi.database import Database, HotSpotLike
from genrbi.hot_spots.batch import RowError, row_error
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.request import HotSpot, life_not_taken
from genrbi.planning.decision.plan import Plan
from genrbi.programmes.deciding import Decider, Finding, Standing, id_of, notices_of, with_decisions
from genrbi.programmes.filling import Filler, check_columns, check_options, placed
from genrbi.programmes.mechanisms import Request, RowPlanner, planner_of, request_of
from genrbi.programmes.options import ProgrammeOptions
from genrbi.programmes.register import Entry, ListFile, Register


class ReadRow(NamedTuple):
    """A row that can be planned. `notices` are those of its reading, and `log` its rows of the log."""

    entry: Entry
    planner: RowPlanner
    notices: list[Notice]
    log_rows: Iterable[str]
    log: Sequence[Mapping[str, Any]]
    decisions: Sequence[Standing]

    def finished(self, plan: Plan, doubts: Sequence[Notice]) -> Plan:
        """Its plan with all that its files say. `doubts` are those of the files as a whole."""
        if self.notices or doubts:
            plan = plan.with_notices(*self.notices, *doubts)
        plan = with_own_words(plan, self.log, self.entry.method_name)
        return with_decisions(plan, self.decisions, self.planner.replanner()) if self.decisions else plan

    def without_planner(self) -> Callable[[RowPlanner], "ReadRow"]:
        """What makes the row again, given its planner."""
        entry, _, *others = self
        return lambda planner: ReadRow._make((entry, planner, *others))


def _as_stated(given: object) -> object:
    return given.model_dump(exclude_unset=True) if isinstance(given, HotSpot) else given


def with_own_words(plan: Plan, log: Sequence[Mapping[str, Any]], method_name: str | None) -> Plan:
    return replace(plan, log=list(map(dict, log)) or None, method_name=method_name) if log or method_name else plan


class Rows:
    """Goes through a register or a list once. Afterwards `errors`, `notices` and `account` say how that went."""

    def __init__(
        self, generic: GenericDatabase, hot_spots: Register | Iterable[HotSpotLike], options: Mapping[str, Any]
    ) -> None:
        check_options(options)
        self.generic = generic
        self._options = options
        self._filler = None
        if isinstance(hot_spots, Register):
            check_columns(hot_spots, options)
            self.register = hot_spots
            self._filler = Filler(hot_spots, options, generic.spec)
        else:
            self.register = Register(entries=[Entry(row, each) for row, each in enumerate(hot_spots, 1)])
        if isinstance(hot_spots, ListFile):
            self.register = replace(self.register, **vars(hot_spots))
        decisions = self.register.decisions
        self._decider = decisions and Decider(decisions, [id_of(entry.fields) for entry in self.register.entries])
        self._refused: list[RowError] = []
        stated = () if self.register.is_resolved else (_as_stated(entry.fields) for entry in self.register.entries)
        self.of_files = [*self.register.notices, *life_not_taken(stated, options)]

    @property
    def errors(self) -> list[RowError]:
        """Rows are read ahead of their planning, so they are not refused in order."""
        of_decisions = self._decider.errors if self._decider else ()
        return [*self.register.errors, *sorted(self._refused, key=lambda error: error.row), *of_decisions]

    @property
    def files(self) -> list[InputFile]:
        return [*self.register.files, *(self.register.decisions.files if self.register.decisions else ())]

    def read(self, entry: Entry) -> ReadRow | None:
        """None for a row that is refused."""
        log_rows = entry.log_rows
        try:
            if self._filler is None:
                planner, decisions = self._decided(self._listed(entry.fields), (), ())
                return ReadRow(entry, planner, [], (), (), decisions)
            filled = self._filler.fill(entry)
            log_rows = filled.log_rows
            planner, decisions = self._decided(self._filler.hot_spot(filled), filled.log, filled.notices)
        except InputError as error:
            self.refuse(entry, log_rows, error)
            return None
        self._filler.count_defaults(filled, planner.echo)
        return ReadRow(entry, planner, filled.notices, log_rows, filled.log, decisions)

    def _decided(
        self, request: Request, log: Sequence[Finding], notices: Sequence[Notice]
    ) -> tuple[RowPlanner, Sequence[Standing]]:
        if self._decider is None:
            return planner_of(self.generic, request), ()
        request, decisions = self._decider.decided(request, log, notices)
        return planner_of(self.generic, request), decisions

    def _listed(self, given: object) -> Request:
        return request_of(_as_stated(given), self._options)

    def refuse(self, entry: Entry, log_rows: Iterable[str], error: InputError) -> None:
        letters = self.register.column_letters
        problems = (placed(problem, entry.row, list(log_rows), letters) for problem in error.problems)
        self._refused.append(row_error(entry.row, entry.fields, InputError(*problems)))

    def notices(self) -> list[Notice]:
        """Those of the files as a whole."""
        return [*self.of_files, *(self._filler.notices() if self._filler else ())]

    def account(self) -> Account | None:
        return self._filler.account() if self._filler else None


def of_row(notices: Iterable[Notice], row: int, name: str | int | None) -> Iterator[Notice]:
    return (Notice(each.code, each.level, each.message, row, name, each.field, each.rows, each.ids) for each in notices)


@dataclass(frozen=True, kw_only=True)
class RegisterCheck(WithNotices):
    """How a register would be planned, from `check_register`.

    Attributes
    ----------
    hot_spots : int
        How many rows can be planned.
    account : Account or None
        What became of each sheet, column and word, and what filled the gaps. None for a list.
    notices : list of Notice
        What was passed over or assumed, with the same notice on several rows grouped into one.
    errors : list of RowError
        The rows that are refused.

    Examples
    --------
    >>> import genrbi
    >>> check = genrbi.check_register(database, genrbi.read_register(b"id,detail,t,fdf\\nA,F,25,3\\nB,F,,3\\n"))
    >>> check.hot_spots, check.errors[0].field
    (1, 'thickness_mm')
    """

    hot_spots: int
    account: Account | None
    notices: list[Notice]
    errors: list[RowError]

    def to_dict(self) -> dict[str, Any]:
        """The check as the service sends it.

        Examples
        --------
        >>> import genrbi
        >>> genrbi.check_register(database, [{"detail": "F", "fdf": 3, "thickness_mm": 25}]).to_dict()["errors"]
        []
        """
        return vars(self) | {
            "account": self.account and asdict(self.account),
            "notices": [notice.to_dict() for notice in self.notices],
            "errors": [asdict(error) for error in self.errors],
            "warnings": self.warnings,
        }


def check_with_options(
    database: Database,
    hot_spots: Register | Iterable[HotSpotLike],
    options: Mapping[str, Any],
    on_step: Callable[[], None],
) -> RegisterCheck:
    """`check_register`, for options that come from outside. `on_step` may raise to stop the work."""
    fields = dict(options)
    ProgrammeOptions.taken_from(fields)
    rows = Rows(database.generic, hot_spots, fields)
    notices: list[Notice] = []
    count = 0
    for entry in rows.register.entries:
        on_step()
        if row := rows.read(entry):
            count += 1
            notices += of_row(
                [*row.planner.notices, *row.notices, *notices_of(row.decisions)], entry.row, row.planner.request.id
            )
    return RegisterCheck(
        hot_spots=count, account=rows.account(), notices=grouped([*rows.notices(), *notices]), errors=rows.errors
    )
