"""A programme or a system plan as it was saved in JSON: the parts that are read again."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import ConfigDict, Field

from genrbi._core.account import Account
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice
from genrbi._core.record import InputFile, Record
from genrbi._core.validation import Input
from genrbi.hot_spots.batch import RowError
from genrbi.planning.decision.verdict import Status
from genrbi.programmes.register import Entry, Register


class _Saved(Input):
    model_config = ConfigDict(extra="ignore")


class _SavedCost(_Saved):
    total: float


class SavedPlan(_Saved):
    hot_spot: dict[str, Any] = Field(description="the hot spot, as the programme gave it")
    inspection_years: list[int]
    calendar_years: list[int] | None = None
    current_year: int | None = None
    meets_threshold: bool | None
    status: Status | None = None
    expected_cost: _SavedCost
    extra_columns: dict[str, str] | None = None


class SavedProgramme(_Saved):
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
        entries = [
            Entry(row, _stated(plan.hot_spot), _cells(plan, names), notices=by_row[row])
            for row, plan in zip(rows, self.plans, strict=True)
        ]
        return Register(
            entries=entries,
            notices=by_row[None],
            extra_columns=names,
            errors=self.errors,
            files=[*(self.record.files if self.record else ()), file],
            is_resolved=True,
            earlier_account=self.account,
        )


def _stated(hot_spot: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in hot_spot.items() if value is not None}


def _cells(plan: SavedPlan, names: list[str]) -> dict[str, str] | None:
    return {name: (plan.extra_columns or {}).get(name, "") for name in names} or None
