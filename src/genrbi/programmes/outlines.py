"""The little of each plan that a programme's summary needs. A plan that asks for nothing but its years stays small."""

from typing import NamedTuple

from genrbi._core.notices import Notice
from genrbi._core.wording import label
from genrbi.corrosion.readings import GAUGING
from genrbi.planning.decision.advice import Remedy
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.verdict import Status


class Basis(NamedTuple):
    """What many plans share. `now` and `life` are years of service."""

    commissioned_year: int | None
    now: int
    knows_current_year: bool
    life: int
    threshold: float | None
    threshold_kind: str
    method: str
    is_plate: bool
    is_robust: bool
    has_random_loading: bool
    cost_failure: float

    @classmethod
    def of(cls, plan: Plan) -> "Basis":
        hot_spot = plan.hot_spot
        is_plate = hot_spot.get("mechanism") == "corrosion"
        planned_method = plan.inspection_methods[0] if plan.inspection_methods else hot_spot.get("ndt", "")
        return cls(
            hot_spot["commissioned_year"],
            plan.current_year or 0,
            plan.overdue is not None,
            len(plan.annual_failure_probability),
            plan.threshold,
            hot_spot.get("threshold_kind") or "annual",
            GAUGING if is_plate else plan.method_name or planned_method,
            is_plate,
            bool(hot_spot.get("robust")),
            not is_plate and bool(hot_spot.get("coating_life_years") or hot_spot.get("rate_mm_per_year")),
            hot_spot.get("cost_failure", 1.0),
        )


class Condition(NamedTuple):
    """What is amiss with a hot spot, or was found at it. Its years are those of service."""

    dangers: list[Notice]
    holds_to_year: int | None
    remedies: list[Remedy]
    additional_years: list[int]
    renewal_year: int | None
    has_crack: bool
    was_repaired: bool
    accepted_doubts: int

    @classmethod
    def of(cls, plan: Plan, status: Status) -> "Condition | None":
        life = len(plan.annual_failure_probability)
        renewal_year = plan.renewal_year if plan.renewal_year is not None and plan.renewal_year <= life else None
        history = plan.hot_spot.get("history")
        was_repaired = bool(history and any(past.get("outcome") in ("repaired", "ground") for past in history))
        if status == "met" and not (plan.cracked or was_repaired or plan.decisions) and renewal_year is None:
            return None
        return cls(
            [notice for notice in plan.notices if notice.level == "danger"],
            plan.holds_to_year,
            plan.remedies or [],
            plan.additional_years or [],
            renewal_year,
            bool(plan.cracked),
            was_repaired,
            sum((each.decision, each.state) == ("accept", "applied") for each in plan.decisions or ()),
        )


class Outline(NamedTuple):
    """`next_years` are its first two inspections."""

    row: int
    id: str | int | None
    next_years: tuple[int, ...]
    basis: Basis
    condition: Condition | None

    @property
    def name(self) -> str:
        return label(self.id, self.row)

    @property
    def is_due_now(self) -> bool:
        return self.basis.knows_current_year and bool(self.next_years) and self.next_years[0] <= self.basis.now

    @property
    def year_after_now(self) -> int | None:
        return next(iter(self.next_years[self.is_due_now :]), None)
