"""The engines of one hot spot by quadrature, from its model of deterioration."""

from collections.abc import Mapping

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import caution
from genrbi._core.stopping import checkpoint
from genrbi._core.types import SingleArray
from genrbi.inspection.repair import no_repair_table
from genrbi.planning.deterioration import Deterioration, refined, with_dependent_misses
from genrbi.planning.engine import Engine, Quadrature
from genrbi.planning.engines import REPAIR_DEPTHS_MM, Check, Checks, Engines, Reading
from genrbi.planning.lives import steady_clock
from genrbi.planning.memory import remembered_scale
from genrbi.planning.replay import State, updated_state
from genrbi.planning.severing import SeveringBelief
from genrbi.planning.stepwise import Stepwise
from genrbi.planning.terms import Terms
from genrbi.planning.welds import Weld

_SEVERING_REFINEMENT = 3.0
_SHARPEST_AT_USUAL_TIMES = 6.0  # A repair depth over its sizing error, at which the error is under 1 %.


class IntegratedCase:
    """One state of belief, with its tables of no repair. Cases on the same curves can share their `tables`."""

    __slots__ = ("state", "tables", "terms", "weld")

    def __init__(self, state: State, terms: Terms, tables: dict[object, SingleArray] | None = None) -> None:
        self.state = state
        self.weld = state.weld
        self.terms = terms
        self.tables = {} if tables is None else tables

    def no_repair(self, check: Check) -> SingleArray:
        checkpoint()
        tables = self.tables
        if check not in tables:
            along_curves = self.state.model.tables
            if not check.repair_depth_mm:
                tables[check] = along_curves.no_indication(check.ndt)
                return tables[check]
            if "depth" not in tables:
                tables["depth"] = along_curves.depth_mm()
            missed = self.no_repair(Check(check.ndt, 0.0))
            tables[check] = no_repair_table(
                missed, tables["depth"], check.repair_depth_mm, self.terms.repair.sizing_std_mm
            )
        return tables[check]

    def by_age(self, checks: Checks) -> Engine:
        terms = self.terms
        lives = self.state.lives
        weld = self.weld
        age = weld.last_seen - weld.origin
        if terms.flooding:
            if weld.is_through:
                return Quadrature(lives, np.ones((2, lives.mass.shape[1]), np.float32), terms.cumulative, age)
            dry_ages = [year - weld.origin for year in weld.dry_years]
            belief = SeveringBelief.of(lives, terms.flooding, dry_ages)
            return Stepwise(belief, lives.years, terms.cumulative, max([age, *dry_ages]))
        if isinstance(checks, Check):
            return Quadrature(lives, self.no_repair(checks), terms.cumulative, age)
        different = tuple(sorted(set(checks)))
        if different not in self.tables:
            self.tables[different] = np.stack([self.no_repair(check) for check in different])
        method = np.array([different.index(check) for check in checks[weld.origin :]])
        return Quadrature(lives, self.tables[different], terms.cumulative, age, method)


def _for_terms(model: Deterioration, terms: Terms) -> Deterioration:
    """A sharp repair criterion, and the life after penetration, need more failure times than usual."""
    if terms.flooding:
        return refined(model, 1, _SEVERING_REFINEMENT)
    deepest = min(terms.deepest_repair_mm or 0, REPAIR_DEPTHS_MM[-1]) or terms.repair.depth_mm
    sharpness = deepest / terms.repair.sizing_std_mm / _SHARPEST_AT_USUAL_TIMES
    return refined(model, 1, min(sharpness, 8.0)) if sharpness > 1 else model


def _case(model: Deterioration, reading: Reading, terms: Terms) -> IntegratedCase:
    if reading.earlier:
        scale = remembered_scale(with_dependent_misses(model, terms.inspection_correlation), reading.earlier)
        model = model._replace(scale=scale)
    return IntegratedCase(updated_state(model, reading.weld, terms), terms)


class IntegratedEngines(Engines):
    """`alternatives` are other models of the same hot spot, by name, under which a plan must hold too."""

    def __init__(
        self, model: Deterioration, terms: Terms, alternatives: Mapping[str, Deterioration] | None = None
    ) -> None:
        super().__init__(terms, model.clock is not steady_clock(terms.service_life_years))
        self.model = _for_terms(model, terms)
        self.own = _case(self.model, self.readings[0], terms)
        self.cases = [self.own, *(_case(self.model, reading, terms) for reading in self.readings[1:])]
        self.notices[:0] = self.own.state.notices
        self._new: dict[int, IntegratedCase] = {}
        for name, alternative in (alternatives or {}).items():
            try:
                self.cases += [_case(_for_terms(alternative, terms), reading, terms) for reading in self.readings]
            except InputError:
                message = f"The history rules out the alternative model {name}, so the plan is not held to it."
                self.notices.append(caution("alternative_ruled_out", message, field="robust"))

    def as_new(self, checks: Checks, origin: int = 0) -> Engine:
        if origin not in self._new:
            clock = self.model.clock_from(origin)
            if origin:
                clock = np.concatenate((clock, clock[-1] + (clock[-1] - clock[-2]) * np.arange(1, origin + 1)))
            model = with_dependent_misses(self.model, self.terms.inspection_correlation)
            tables = self.own.tables if self.own.state.model.weight is model.weight else None
            self._new[origin] = IntegratedCase(State(model, Weld(), model.lives(clock)), self.terms, tables)
        return self._new[origin].by_age(checks)
