"""The answer that every face of genrbi gives."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from genrbi._core.notices import Notice, has_danger, warnings_of
from genrbi.planning.costs import ExpectedCost

Status = Literal["met", "in_doubt", "not_met", "overdue", "not_checked"]


@dataclass(frozen=True, slots=True, kw_only=True)
class StandardErrors:
    """The sampling error of a Monte Carlo answer, at one standard deviation."""

    samples: int
    seed: int
    annual_failure_probability: list[float]
    expected_cost: ExpectedCost


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """When to inspect one hot spot, the risk that remains and what it all costs.

    `inspection_years` are years of service: an inspection in year t happens at time t.
    `inspection_times` say when the threshold would be reached without each of those inspections.
    `meets_threshold` is None where it was not checked, or where there is no threshold.
    `adjusted` says that the check changed the interpolated plan.
    With a history or a current year, the inspections and costs are those still to come, past years have a
    probability of 0, and `current_year` (of service), `overdue` and `equivalent_fdf` are given.
    `additional_years` would hold the threshold where the owner's campaigns alone cannot.
    `cumulative_failure_probability` counts from the last inspection, and comes with a cumulative threshold.
    `overdue` is None where no current year was given. `warnings` are the messages of the graver `notices`.
    """

    inspection_years: list[int]
    inspection_times: list[float]
    threshold: float | None
    meets_threshold: bool | None
    method: str
    adjusted: bool
    annual_failure_probability: list[float]
    expected_cost: ExpectedCost
    hot_spot: dict[str, Any]
    database: str | None
    warnings: list[str]
    notices: list[Notice] = field(default_factory=list)
    calendar_years: list[int] | None = None
    current_year: int | None = None
    overdue: bool | None = None
    equivalent_fdf: float | None = None
    additional_years: list[int] | None = None
    cumulative_failure_probability: list[float] | None = None
    standard_errors: StandardErrors | None = None

    @property
    def status(self) -> Status:
        """The verdict in one word. It is `in_doubt` where the threshold is met beside a notice of danger."""
        if self.overdue:
            return "overdue"
        if self.meets_threshold is None:
            return "not_checked"
        if not self.meets_threshold:
            return "not_met"
        return "in_doubt" if self.notices and has_danger(self.notices) else "met"

    def with_notices(self, *notices: Notice) -> "Plan":
        """The same plan, with more notices after its own."""
        return replace(self, notices=[*self.notices, *notices], warnings=self.warnings + warnings_of(notices))

    def to_dict(self) -> dict[str, Any]:
        """The plan as the service sends it. Parts that were not asked for are left out."""
        answer = {name: getattr(self, name) for name in _ALWAYS}
        answer["expected_cost"] = _plain(self.expected_cost)
        answer["notices"] = [notice.to_dict() for notice in self.notices]
        answer["status"] = self.status
        if self.current_year is not None:
            answer["overdue"] = self.overdue
        for name in _OPTIONAL:
            if (value := getattr(self, name)) is not None:
                answer[name] = _plain(value)
        return answer


_OPTIONAL = tuple(name for name, each in Plan.__dataclass_fields__.items() if each.default is None)
_ALWAYS = tuple(name for name in Plan.__dataclass_fields__ if name not in _OPTIONAL)


def _plain(value: Any) -> Any:
    """Nested dataclasses as dicts. `dataclasses.asdict` copies every number, and is slower than a plan."""
    fields = getattr(value, "__dataclass_fields__", None)
    return value if fields is None else {name: _plain(getattr(value, name)) for name in fields}
