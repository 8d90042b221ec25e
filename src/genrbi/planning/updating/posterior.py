"""Bayes' rule on a history: the failure times of the present weld, given all that was seen of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, danger
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray, SingleArray
from genrbi.inspection.evidence import Observation, RenewalPeriod
from genrbi.inspection.repair import no_repair_table
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution
from genrbi.planning.deterioration.member_severance import SeveranceBelief
from genrbi.planning.deterioration.model import CrackTables, Deterioration, refined, with_dependent_misses
from genrbi.planning.reliability.bayes import scale_to_one, update_on_outcome, update_on_size
from genrbi.planning.reliability.engines import BeliefEngine, Engine, QuadratureEngine
from genrbi.planning.reliability.probabilities import annual_failure_probability
from genrbi.planning.terms.settings import InspectionRule, InspectionRules, PlanSettings

# For a measured crack: how many times the curves and the failure times are multiplied, in turn, until converged.
_LEVELS = ((1, 4), (2, 8), (4, 16), (8, 32), (8, 96))
_MOST_CELLS = 1.5e7
_MOST_WORK = 3e8
_CONVERGED = 0.02
_BROAD = 6.0  # A size over its sizing error.
_BROAD_TIME_REFINEMENT = 2
_WITH_HALF_THE_CURVES = 0.1
_FINEST_SIZING = 0.02
_IMPOSSIBLE = 1e-18

SURPRISING = 1e-4
"""A finding with less of a chance than this puts the model in doubt."""


@dataclass(eq=False, slots=True)
class QuadraturePosterior:
    """A weld's `failure_times`, counted from its origin, on the curves of its `deterioration`.

    `chances` has about the chance of each observation, given those before it. Posteriors on the same curves can
    share their `tables`, which keep what `no_repair` has worked out.
    """

    deterioration: Deterioration
    period: RenewalPeriod
    failure_times: FailureTimeDistribution
    chances: Mapping[Observation, float] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    has_failed: bool = False
    tables: dict[object, SingleArray] = field(default_factory=dict)

    def no_repair(self, rule: InspectionRule, settings: PlanSettings) -> SingleArray:
        """The likelihood that a planned inspection leads to no repair: [row, curve]."""
        checkpoint()
        if rule not in self.tables:
            self.tables[rule] = self._no_repair(rule, settings)
        return self.tables[rule]

    def _no_repair(self, rule: InspectionRule, settings: PlanSettings) -> SingleArray:
        if not rule.repair_depth_mm:
            return self.deterioration.tables.no_indication(rule.ndt)
        if "depth" not in self.tables:
            self.tables["depth"] = self.deterioration.tables.depth_mm()
        missed = self.no_repair(InspectionRule(rule.ndt, 0.0), settings)
        return no_repair_table(missed, self.tables["depth"], rule.repair_depth_mm, settings.repair.sizing_std_mm)

    @property
    def never_repaired(self) -> SingleArray:
        """`no_repair` for an inspection that cannot see along the curves."""
        return np.ones((2, self.failure_times.mass.shape[1]), np.float32)

    def by_age(self, rules: InspectionRules, settings: PlanSettings) -> Engine:
        prior = self.failure_times
        age = self.period.age_last_seen
        if settings.flooding and self.has_failed:
            return QuadratureEngine(prior, self.never_repaired, settings.cumulative, age)
        if settings.flooding:
            belief = SeveranceBelief.of(prior, settings.flooding, self.period.dry_ages)
            return BeliefEngine(belief, prior.years, settings.cumulative, max([age, *self.period.dry_ages]))
        if isinstance(rules, InspectionRule):
            return QuadratureEngine(prior, self.no_repair(rules, settings), settings.cumulative, age)
        different = tuple(sorted(set(rules)))
        if different not in self.tables:
            self.tables[different] = np.stack([self.no_repair(rule, settings) for rule in different])
        method = np.array([different.index(rule) for rule in rules[self.period.origin :]])
        return QuadratureEngine(prior, self.tables[different], settings.cumulative, age, method)


class UnexplainedError(InputError):
    """An observation that no life of the model can give."""

    seen: Observation


def _update_on(seen: Observation, tables: CrackTables, belief: FailureTimeDistribution, age: int) -> float:
    """Eq. 3 with the likelihood of a clean result, or of an indication and any size. Gives about its chance."""
    no_indication = tables.no_indication(seen.ndt)
    if seen.result == "clean":
        return update_on_outcome(belief, age, no_indication)
    if seen.size is None:
        return update_on_outcome(belief, age, 1 - no_indication)
    sizes_mm = tables.depth_mm() if seen.depth else tables.length_mm()
    measured_mm = min(seen.size.mm, float(sizes_mm[0].max()))
    std_mm = max(seen.size.std_mm, _FINEST_SIZING * measured_mm)
    return update_on_size(belief, age, no_indication, sizes_mm, measured_mm, std_mm)


def given_history(
    tables: CrackTables, failure_times: FailureTimeDistribution, weld: RenewalPeriod, in_place: bool = False
) -> tuple[FailureTimeDistribution, dict[Observation, float]]:
    """A new weld's failure times given all that was seen of it, and about the chance of each observation."""
    if not weld.observations:
        return failure_times, {}
    lasting = failure_times.after(weld.observations[0].year - weld.origin)
    belief = lasting if in_place else lasting.with_mass(lasting.mass.copy())
    chances = {seen: _update_on(seen, tables, belief, seen.year - weld.origin) for seen in weld.observations}
    scale_to_one(belief.mass)
    return belief, chances


def prior_of(deterioration: Deterioration, origin: int, settings: PlanSettings) -> QuadraturePosterior:
    """A weld that is made in the year `origin`, before anything is seen of it."""
    checkpoint()
    deterioration = with_dependent_misses(deterioration, settings.inspection_correlation)
    return QuadraturePosterior(deterioration, RenewalPeriod(origin), deterioration.failure_times(origin))


def updated(prior: QuadraturePosterior, weld: RenewalPeriod, in_place: bool = False) -> QuadraturePosterior:
    """The posterior on the prior's own curves and failure times. Made `in_place`, it uses up the prior."""
    failure_times, chances = given_history(prior.deterioration.tables, prior.failure_times, weld, in_place)
    for seen, chance in chances.items():
        if chance < _IMPOSSIBLE:
            fault = "cannot be reconciled with this hot spot's fatigue life and its earlier history"
            allowed = "an outcome that the model can give; assess this one apart"
            error = UnexplainedError.of(f"history[{seen.place}]", fault, allowed=allowed)
            error.seen = seen
            raise error
    return QuadraturePosterior(prior.deterioration, weld, failure_times, chances, tables=prior.tables)


def failed_posterior(deterioration: Deterioration, weld: RenewalPeriod) -> QuadraturePosterior:
    """A weld with no life left: it fails in the year after it was last seen."""
    failure_times = deterioration.failure_times(weld.origin)
    mass = np.zeros_like(failure_times.mass)
    mass[failure_times.starts[weld.age_last_seen], 0] = 1
    return QuadraturePosterior(deterioration, weld, failure_times.with_mass(mass), has_failed=True)


def _is_past_fracture(deterioration: Deterioration, weld: RenewalPeriod) -> bool:
    """Whether a crack is as large as the largest that lasts the extreme stress."""
    if deterioration.to_the_wall is None or not weld.is_sized:
        return False
    deepest_mm = float(deterioration.tables.depth_mm()[0].max())
    longest_mm = float(deterioration.tables.length_mm()[0].max())
    return any(crack.size and crack.size.mm >= (deepest_mm if crack.depth else longest_mm) for crack in weld.cracks)


@kernel
def _agree(annual_pf: FloatArray, coarser: FloatArray, tolerance: float) -> bool:
    """Years that the hot spot will hardly live to see do not count."""
    survival = 1.0
    for t in range(annual_pf.size):
        survival *= 1 - annual_pf[t]
        if survival > 1e-3 and not abs(annual_pf[t] - coarser[t]) <= 1e-8 + tolerance * coarser[t]:
            return False
    return True


def _is_broad(weld: RenewalPeriod) -> bool:
    crack, *others = weld.cracks
    return not others and crack.size is not None and crack.size.mm <= _BROAD * crack.size.std_mm


def _sized_posterior(deterioration: Deterioration, weld: RenewalPeriod, settings: PlanSettings) -> QuadraturePosterior:
    posterior = updated(prior_of(deterioration, weld.origin, settings), weld, in_place=True)
    posterior.failure_times = posterior.failure_times.without_empty_rows()
    return posterior


def _quickly(deterioration: Deterioration, weld: RenewalPeriod, settings: PlanSettings) -> QuadraturePosterior | None:
    """The posterior after one broad measurement, if the usual curves resolve it. That spares a second calculation.

    Over the curves the rule is trapezoidal, so its error is about the fourth power of that with every other curve.
    """
    posterior = _sized_posterior(refined(deterioration, 1, _BROAD_TIME_REFINEMENT), weld, settings)
    on_all = posterior.failure_times
    on_half = on_all.with_mass(on_all.mass[:, ::2].copy())
    annual_pf = annual_failure_probability(on_all.pmf())
    return posterior if _agree(annual_pf, annual_failure_probability(on_half.pmf()), _WITH_HALF_THE_CURVES) else None


def posterior_of(deterioration: Deterioration, weld: RenewalPeriod, settings: PlanSettings) -> QuadraturePosterior:
    """For a measured crack the model is refined until the answer settles, within a bound on the work."""
    if weld.is_through or (settings.backstop and _is_past_fracture(deterioration, weld)):
        return failed_posterior(deterioration, weld)
    if not weld.is_sized:
        return updated(prior_of(deterioration, weld.origin, settings), weld)
    if deterioration.denser is None and _is_broad(weld) and (quick := _quickly(deterioration, weld, settings)):
        return quick
    curves = with_dependent_misses(deterioration, settings.inspection_correlation).weight.size
    usual_size = 4 * (settings.service_life_years + 10) * curves
    passes = len(weld.observations) + settings.service_life_years - weld.last_seen
    most_cells = min(_MOST_CELLS, _MOST_WORK / passes)
    levels = [level for level in _LEVELS if usual_size * math.prod(level) <= most_cells] or [_LEVELS[0]]
    coarser = None
    for level in levels:
        posterior = _sized_posterior(refined(deterioration, *level), weld, settings)
        annual_pf = annual_failure_probability(posterior.failure_times.pmf())
        if coarser is not None and _agree(annual_pf, coarser, _CONVERGED):
            return posterior
        if level != levels[-1]:
            del posterior  # Before one four times as large is made.
        coarser = annual_pf
    message = (
        "The measured sizes pin the crack down too tightly to integrate to 2 %, so an inspection may be planned too "
        "late. Check the sizing error, and give repeated readings of one inspection as one."
    )
    posterior.notices = [danger("integration_coarse", message, field="history")]
    return posterior
