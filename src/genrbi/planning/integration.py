"""The engines of one hot spot by quadrature, from its model of deterioration."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import caution
from genrbi._core.stopping import checkpoint
from genrbi._core.types import SingleArray
from genrbi.inspection.evidence import Weld
from genrbi.inspection.repair import no_repair_table
from genrbi.planning.deterioration import Deterioration, refined, with_dependent_misses
from genrbi.planning.engine import Engine, Quadrature
from genrbi.planning.engines import Check, Checks, Engines
from genrbi.planning.lives import steady_clock
from genrbi.planning.memory import ScaleLikelihood, remembered_scale, scale_likelihood
from genrbi.planning.replay import SURPRISING, State, UnexplainedError, failed_state, updated_state
from genrbi.planning.severing import SeveringBelief
from genrbi.planning.stepwise import Stepwise
from genrbi.planning.terms import REPAIR_DEPTHS_MM, Terms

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
            if self.state.has_failed:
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


def _longest_crack_mm(model: Deterioration, terms: Terms) -> float:
    """The length at which the model's cracks are through the wall. It is looked up only if a length was measured."""
    welds = terms.timeline.welds if terms.timeline else ()
    if not any(seen.length for weld in welds for seen in weld.observations):
        return math.inf
    return float(model.without_fracture().tables.length_mm()[0].max())


class IntegratedEngines(Engines):
    """`alternatives` are other models of the same hot spot, by name, under which a plan must hold too."""

    def __init__(
        self, model: Deterioration, terms: Terms, alternatives: Mapping[str, Deterioration] | None = None
    ) -> None:
        has_changing_load = model.clock is not steady_clock(terms.service_life_years)
        super().__init__(terms, has_changing_load, _longest_crack_mm(model, terms))
        self.model = _for_terms(model, terms)
        self._new: dict[int, IntegratedCase] = {}
        earlier = self.readings[-1].earlier
        of_earlier = self.likelihoods(self.model, earlier)
        states = self._states(self.model, of_earlier, may_fail=terms.backstop)
        self.own, *others = (IntegratedCase(state, terms) for state in states)
        self.cases = [self.own, *others]
        self.notices[:0] = states[0].notices
        if terms.timeline:
            chances = [*(each.chances for each in of_earlier), *(state.chances for state in reversed(states))]
            self.heed_findings({seen: p for each in chances for seen, p in each.items() if p < SURPRISING})
        for name, stated in (alternatives or {}).items():
            alternative = _for_terms(stated, terms)
            try:
                states = self._states(alternative, self.likelihoods(alternative, earlier), may_fail=False)
                self.cases += [IntegratedCase(state, terms) for state in states]
            except InputError:
                message = f"The history rules out the alternative model {name}, so the plan is not held to it."
                self.notices.append(caution("alternative_ruled_out", message, field="robust"))

    def likelihoods(self, model: Deterioration, welds: Sequence[Weld]) -> list[ScaleLikelihood]:
        """On curves that run to the wall: the extreme stress of a check on fracture may never have come."""
        if not welds:
            return []
        model = with_dependent_misses(model.without_fracture(), self.terms.inspection_correlation)
        return [scale_likelihood(model, weld) for weld in welds]

    def _states(self, model: Deterioration, of_earlier: Sequence[ScaleLikelihood], may_fail: bool) -> list[State]:
        """One for each reading. With `may_fail`, a crack that the model cannot explain is taken to leave no life."""
        remembering = model._replace(scale=remembered_scale(model, of_earlier)) if of_earlier else model
        states = []
        for earlier, weld in self.readings:
            prior = remembering if earlier else model
            try:
                states.append(updated_state(prior, weld, self.terms))
            except UnexplainedError as error:
                if not (may_fail and weld.cracks):
                    raise
                states.append(failed_state(prior, weld)._replace(chances={error.seen: 0.0}))
        return states

    def as_new(self, checks: Checks, origin: int = 0) -> Engine:
        if origin not in self._new:
            clock = self.model.clock_from(origin)
            if origin:
                clock = np.concatenate((clock, clock[-1] + (clock[-1] - clock[-2]) * np.arange(1, origin + 1)))
            model = with_dependent_misses(self.model, self.terms.inspection_correlation)
            tables = self.own.tables if self.own.state.model.weight is model.weight else None
            self._new[origin] = IntegratedCase(State(model, Weld(), model.lives(clock)), self.terms, tables)
        return self._new[origin].by_age(checks)
