"""How a programme keeps its plans: as compressed JSON, a fifth of their size and nothing for the collector to scan."""

import zlib
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import orjson

from genrbi._core.notices import Notice, caution
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.verdict import Status
from genrbi.programmes.locations import Locations
from genrbi.programmes.outlines import Basis, Condition, Outline
from genrbi.programmes.ranking import Stake, ranking_of, risk_matrix_of
from genrbi.programmes.summary import Ranking, RiskMatrix

_PAGE_PLANS = 32
_FASTEST = 1


class _Pages:
    """Lines of JSON, compressed a page at a time. The page last read stays open, so reading in order is quick."""

    def __init__(self) -> None:
        self._closed: list[bytes] = []
        self._last: list[bytes] = []
        self._open: tuple[int, list[bytes]] = (-1, [])

    def add(self, line: bytes) -> int:
        if len(self._last) == _PAGE_PLANS:
            self._closed.append(zlib.compress(b"\n".join(self._last), _FASTEST))
            self._last = []
        self._last.append(line)
        return _PAGE_PLANS * len(self._closed) + len(self._last) - 1

    def line(self, place: int) -> bytes:
        page, within = divmod(place, _PAGE_PLANS)
        if page == len(self._closed):
            return self._last[within]
        open_page, lines = self._open
        if page != open_page:
            lines = zlib.decompress(self._closed[page]).split(b"\n")
            self._open = page, lines
        return lines[within]


class StoredPlan(NamedTuple):
    row: int
    meets_threshold: bool | None
    status: Status
    cracked: bool
    fixed_interval_cost: float | None
    pages: _Pages
    place: int
    basis: Basis

    @property
    def json(self) -> bytes:
        return self.pages.line(self.place)


class PlanStore:
    def __init__(self) -> None:
        self.planned: list[StoredPlan] = []
        self._pages = _Pages()
        self._stakes: list[Stake] = []
        self._different_stakes: dict[Stake, Stake] = {}
        self._probabilities = array("d")
        self._different_bases: dict[Basis, Basis] = {}
        self._different_years: dict[tuple[int, ...], tuple[int, ...]] = {}
        self.outlines: list[Outline] = []
        self.locations = Locations()

    def add(self, plan: Plan, row: int, extra: dict[str, str] | None, fixed_interval_cost: float | None) -> None:
        answer = plan.to_dict()
        if extra:
            answer["extra_columns"] = extra
        stake = Stake.of(plan.hot_spot, plan.threshold)
        self._stakes.append(self._different_stakes.setdefault(stake, stake))
        self._probabilities.append(plan.probability_if_not_inspected or 0.0)
        place = self._pages.add(orjson.dumps(answer))
        basis = Basis.of(plan)
        basis = self._different_bases.setdefault(basis, basis)
        status, is_cracked = answer["status"], bool(plan.cracked)
        self.planned.append(
            StoredPlan(row, plan.meets_threshold, status, is_cracked, fixed_interval_cost, self._pages, place, basis)
        )
        next_years = tuple(plan.inspection_years[:2])
        next_years = self._different_years.setdefault(next_years, next_years)
        self.outlines.append(Outline(row, plan.hot_spot["id"], next_years, basis, Condition.of(plan, status)))
        self.locations.add(plan.hot_spot, extra)

    @property
    def risk_matrix(self) -> RiskMatrix:
        return risk_matrix_of((each.place for each in self.planned), self._stakes, self._probabilities)

    @property
    def ranking(self) -> Ranking:
        return ranking_of((each.place for each in self.planned), self._stakes, self._probabilities)

    def ranking_notices(self) -> Iterator[Notice]:
        missing = sum(stake.collapse_probability is None for stake in self._stakes)
        if 0 < missing < len(self._stakes):
            message = (
                f"The ranking is by the probability of collapse alone, which is missing in {missing:,} of the "
                "rows. They take the highest that is given, which may be too low for them."
            )
            yield caution("blank_cells", message, field="collapse_probability")

    @property
    def in_doubt(self) -> int:
        return sum(each.status == "in_doubt" for each in self.planned)
