"""A programme or a system plan as it was saved in JSON: the parts that are read again."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import ConfigDict, Field

from genrbi._core.account import Account
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, info
from genrbi._core.record import InputFile, Record
from genrbi._core.validation import Input
from genrbi.hot_spots.batch import RowError
from genrbi.inspection.findings import MOST_INSPECTIONS, SIZING_STD_MM
from genrbi.planning.decision.verdict import Status
from genrbi.programmes.deciding import without_entries
from genrbi.programmes.decisions import Decision, Decisions, is_of_a_decision
from genrbi.programmes.register import Entry, Register


class Saved(Input):
    model_config = ConfigDict(extra="ignore")


class _SavedCost(Saved):
    total: float


class SavedLogRow(Saved):
    year: int | None = None
    date: str | None = None
    method: str | None = None
    result: str | None = None
    outcome: str | None = None
    depth_mm: float | None = None
    length_mm: float | None = None
    loss_mm: float | None = None
    remaining_mm: float | None = None
    remark: str | None = None
    may_be_a_crack: bool | None = None
    withheld_for: list[str] | None = None
    credited: bool | None = None
    ndt: str | None = None


class _SavedDecision(Saved):
    decision: str
    notice: str | None
    years: list[int] | None
    by: str
    date: str
    reason: str
    findings: str | None
    state: str


class SavedPlan(Saved):
    hot_spot: dict[str, Any] = Field(description="the hot spot, as the programme gave it")
    inspection_years: list[int]
    calendar_years: list[int] | None = None
    current_year: int | None = None
    meets_threshold: bool | None
    overdue: bool | None = None
    status: Status | None = None
    expected_cost: _SavedCost
    probability_if_not_inspected: float | None = None
    extra_columns: dict[str, str] | None = None
    log: list[SavedLogRow] | None = None
    method_name: str | None = None
    decisions: list[_SavedDecision] | None = None

    @property
    def is_of_first_release(self) -> bool:
        return self.status is None

    @property
    def stated(self) -> dict[str, Any]:
        return {name: value for name, value in self.hot_spot.items() if value is not None}

    @property
    def fields(self) -> dict[str, Any]:
        """Its request, to be planned again."""
        if not (self.is_of_first_release and self.history):
            return self.stated
        return self.stated | {"history": list(map(without_default_sizing, self.history))}

    @property
    def history(self) -> list[dict[str, Any]]:
        entries = self.hot_spot.get("history")
        if not isinstance(entries, list):
            return []
        if len(entries) > MOST_INSPECTIONS:
            raise InputError.of("hot_spot.history", "has too many entries", len(entries), f"up to {MOST_INSPECTIONS}")
        return [each for each in entries if isinstance(each, dict)]


def without_default_sizing(entry: Mapping[str, Any]) -> dict[str, Any]:
    """The first release wrote our default sizing error as if it had been given, which may put an inspection off."""
    return {name: value for name, value in entry.items() if (name, value) != ("sizing_std_mm", SIZING_STD_MM)}


class SavedProgramme(Saved):
    """What `format=json` gave for a register or a system."""

    plans: list[SavedPlan] = Field(description="the plans of a programme that was saved as JSON")
    errors: list[RowError] = Field([])
    database: str | None = None
    record: Record | None = None
    account: Account | None = None
    system_threshold: float | None = None
    notices: list[Notice] = Field([])

    @classmethod
    def of(cls, document: object, name: str) -> Self:
        saved = cls.parse(document, under=name)
        if saved.record and len(saved.record.rows) != len(saved.plans):
            fault = "has not one row for each plan, so the file has been edited"
            raise InputError.of(f"{name}.record.rows", fault, allowed="the file as it was saved; or a register")
        return saved

    @property
    def options(self) -> dict[str, Any]:
        return {"structure": self.record.structure, **self.record.options} if self.record else {}

    def _reading_notices(self) -> Iterator[Notice]:
        """One for each row, where they were grouped."""
        listed = {"plans": [], "notices": self.record.reading_notices if self.record else []}
        for notice in SavedProgramme.parse(listed, under="record").notices:
            for row in notice.rows or (notice.row,):
                yield Notice(notice.code, notice.level, notice.message, row=row, field=notice.field)

    def as_register(self, file: InputFile) -> Register:
        """Its hot spots with all that was said of their files, so that feeding it back loses no doubt."""
        rows = self.record.rows if self.record else range(1, len(self.plans) + 1)
        by_row: dict[int | None, list[Notice]] = {row: [] for row in (None, *rows)}
        for notice in self._reading_notices():
            own = Notice(notice.code, notice.level, notice.message, field=notice.field)
            by_row.get(notice.row, by_row[None]).append(own if notice.row in by_row else notice)
        names = list(dict.fromkeys(name for plan in self.plans for name in plan.extra_columns or ()))
        entries = [_entry(row, plan, names, by_row[row]) for row, plan in zip(rows, self.plans, strict=True)]
        return Register(
            entries=entries,
            notices=by_row[None],
            extra_columns=names,
            errors=[error for error in self.errors if not is_of_a_decision(error)],
            files=[*(self.record.files if self.record else ()), file],
            is_resolved=True,
            earlier_account=self.account,
            saved_options=self.options,
            decisions=self._decisions(),
        )

    def _decisions(self) -> Decisions | None:
        """They are judged again. Their rows in the table are not kept, so they count from 1."""
        stated = [
            Decision.parse(each.model_dump(exclude={"state"}) | {"id": plan.hot_spot.get("id")}, under="decisions")
            for plan in self.plans
            for each in plan.decisions or ()
        ]
        errors = list(filter(is_of_a_decision, self.errors))
        return Decisions(list(enumerate(stated, 1)), errors) if stated or errors else None


def _entry(row: int, plan: SavedPlan, extra_columns: list[str], notices: list[Notice]) -> Entry:
    fields = plan.fields
    if plan.is_of_first_release and fields != plan.stated:
        message = (
            f"This programme's release wrote a sizing error of {SIZING_STD_MM} mm where none was given, so that "
            "error is taken as not given. If it is known, plan from your own files."
        )
        notices = [*notices, info("default_used", message, field="history")]
    if any((each.decision, each.state) == ("inspect_in", "applied") for each in plan.decisions or ()):
        fields.pop("inspection_years", None)  # The decision sets them again, if it still stands.
    log = [each.model_dump(exclude_none=True) for each in plan.log or ()]
    if cleared := [each for each in log if each.get("withheld_for") and each.get("credited")]:
        fields["history"] = without_entries(plan.history, cleared)  # And so it credits these again.
        log = [each | {"credited": False} if each in cleared else each for each in log]
    cells = {name: (plan.extra_columns or {}).get(name, "") for name in extra_columns}
    return Entry(row, fields, cells or None, notices=notices, log=log, method_name=plan.method_name)
