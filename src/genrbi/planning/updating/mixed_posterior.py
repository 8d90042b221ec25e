"""The posterior of a weld whose loading has several outcomes.

Each outcome is a *part*: the same curves, on an equivalent time of its own. Together the parts can take gigabytes, so
they are kept only up to a bound. Past it each is made again when it is needed, to the same answer.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.stopping import checkpoint
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.inspection.evidence import RenewalPeriod
from genrbi.physics.growth import compiled_row_of_share
from genrbi.planning.deterioration.failure_times import LEAST_MASS, FailureTimeDistribution
from genrbi.planning.deterioration.model import CrackTables
from genrbi.planning.deterioration.time_scale import TimeScale
from genrbi.planning.reliability.engines import BeliefEngine, Engine, WorstCaseEngine, given_plan
from genrbi.planning.reliability.threshold_rule import Branch, next_inspection
from genrbi.planning.terms.limits import year_mask, years_of
from genrbi.planning.terms.settings import InspectionRule, InspectionRules, PlanSettings
from genrbi.planning.updating.hot_spot_model import Posterior
from genrbi.planning.updating.posterior import QuadraturePosterior, given_history

_LEAST_ROOM_BYTES = 20e6
_MOST_PMFS = 1000

_Path = tuple[tuple[int, InspectionRule], ...]
"""The age and the rule of each planned inspection so far."""


class Outcome(NamedTuple):
    """One way in which the loading may turn out, and the time scale that the weld then has."""

    probability: float
    equivalent_time: FloatArray
    scale: TimeScale


def with_likelihood(
    tables: CrackTables, failure_times: FailureTimeDistribution, weld: RenewalPeriod
) -> tuple[FailureTimeDistribution, float]:
    """A new weld's failure times given its history, and the chance of lasting to give that history, up to a factor."""
    if not weld.observations:
        return failure_times, 1.0
    lasting = failure_times.after(weld.age_last_seen)
    given, chances = given_history(tables, lasting, weld)
    return given, float(lasting.mass.sum(dtype=float)) * math.prod(chances.values())


class _Part(NamedTuple):
    """A row of `failure_times` stands for its mass times its `row_weight`. So no run of inspections underflows."""

    failure_times: FailureTimeDistribution
    row_weight: FloatArray

    def copy_after(self, age: int) -> "_Part":
        later = self.failure_times.after(age)
        return _Part(later.with_mass(later.mass.copy()), self.row_weight[self.failure_times.starts[age] :].copy())


class _Recent(threading.local):
    """The parts of the model that this thread last used, or of a few small ones, for as long as those exist."""

    def __init__(self) -> None:
        self._parts: WeakKeyDictionary[MixedPosterior, list[_Part]] = WeakKeyDictionary()

    def parts_of(self, posterior: "MixedPosterior") -> list[_Part]:
        parts = self._parts.pop(posterior, None)
        if parts is None:
            others = list(self._parts)
            room = max(posterior.model_bytes, _LEAST_ROOM_BYTES)
            while others and sum(each.bytes for each in (posterior, *others)) > room:
                del self._parts[others.pop(0)]
            parts = [part.copy_after(posterior.period.age_last_seen) for part in posterior.new_parts()]
        self._parts[posterior] = parts
        return parts


_recent = _Recent()


class MixedPosterior:
    """The findings of the present weld tell which of the `outcomes` it has, by Bayes' rule.

    Every part is integrated as finely as the `typical` one. `pmfs` has the answers so far, by their inspections.
    Its parts take so many `bytes`. Its model says whether it `is_kept` and `is_copied`, and keeps `model_bytes` in all.
    """

    def __init__(self, typical: QuadraturePosterior, outcomes: Sequence[Outcome]) -> None:
        self.typical = typical
        self.period = typical.period
        self.outcomes = outcomes
        self.bytes = len(outcomes) * typical.failure_times.after(self.period.age_last_seen).mass.nbytes
        self.is_kept = self.is_copied = False
        self.model_bytes = 0
        self.pmfs: dict[_Path, FloatArray] = {}

    def parts(self) -> Iterator[tuple[QuadraturePosterior, float]]:
        """Each outcome's posterior, and its probability given the history, up to a factor."""
        for outcome in self.outcomes:
            checkpoint()
            model = self.typical.deterioration._replace(equivalent_time=outcome.equivalent_time, scale=outcome.scale)
            given, likelihood = with_likelihood(model.tables, model.failure_times(self.period.origin), self.period)
            if self.period.is_sized:
                given = given.without_empty_rows()
            part = QuadraturePosterior(model, self.period, given, tables=self.typical.tables)
            yield part, outcome.probability * likelihood

    def new_parts(self) -> Iterator[_Part]:
        for part, weight in self.parts():
            yield _Part(part.failure_times, np.full(part.failure_times.time.size, weight))

    def by_age(self, rules: InspectionRules, settings: PlanSettings) -> Engine:
        return InStep([self], lambda walks: walks[0].by_age(rules, settings), self.period.origin)


@kernel
def _inspect(
    time: FloatArray,
    starts: IntArray,
    mass: SingleArray,
    equivalent_time: FloatArray,
    row_weight: FloatArray,
    no_repair: SingleArray,
    method: IntArray,
    ages: IntArray,
    first_age: int,
    pmfs: FloatArray,
) -> None:
    """Eq. 3 for several inspections of a `_Part`, in place, on the rows that outlast `first_age`.

    `no_repair` is [method, row, curve], and `method` and `ages` are [inspection]. The mass that fails in each year
    after each inspection is added to `pmfs`: [inspection, year − 1].
    """
    last = no_repair.shape[1] - 1
    least = np.float32(LEAST_MASS)
    nothing = np.float32(0)
    for t in range(first_age, starts.size - 1):
        for k in range(starts[t], starts[t + 1]):
            masses = mass[k]
            factor = np.float32(1)
            for i in range(np.searchsorted(ages, t, side="right")):
                position = compiled_row_of_share(equivalent_time[ages[i]] / time[k], last)
                row = min(int(position), last - 1)
                part = np.float32(position - row)
                before = no_repair[method[i], row]
                after = no_repair[method[i], row + 1]
                total = nothing
                for j in range(masses.size):
                    product = masses[j] * factor * (before[j] + part * (after[j] - before[j]))
                    masses[j] = product if product > least else nothing
                    total += masses[j]
                row_weight[k] /= factor
                pmfs[i, t] += row_weight[k] * total
                if total == 0:
                    break
                factor = np.float32(1) / total
            if factor > 1e6:  # The next call starts with a factor of 1.
                masses *= factor
                row_weight[k] /= factor


class _Walk:
    """A posterior during the search for one plan. It holds the parts as they are after the inspections so far.

    `planned` are years of service that are sure to be inspected. While it `is_searching`, others will be too.
    """

    def __init__(self, posterior: MixedPosterior) -> None:
        self.period = posterior.period
        self.planned: Sequence[int] = ()
        self.is_searching = False
        self._posterior = posterior
        self._path: _Path = ()
        self._parts: list[_Part] = []
        self._pmfs = posterior.pmfs if len(posterior.pmfs) < _MOST_PMFS else {}
        posterior.pmfs = self._pmfs

    def by_age(self, rules: InspectionRules, settings: PlanSettings) -> Engine:
        by_age = settings.rule_by_year(rules)[self.period.origin :]
        belief = _MixedBelief(self, by_age, settings, ())
        return BeliefEngine(belief, len(by_age), settings.cumulative, self.period.age_last_seen)

    def pmf(self, belief: "_MixedBelief") -> FloatArray:
        if belief.path not in self._pmfs:
            self._work_out(belief)
        return self._pmfs[belief.path]

    def _ages_ahead(self, belief: "_MixedBelief") -> list[int]:
        """Later inspections to take in the same pass. Unless parts are taken along, a guess saves passes."""
        *_, previous, last = (0, 0, *(age for age, _ in belief.path))
        ages = {year - self.period.origin for year in self.planned}
        if self.is_searching:
            if self._posterior.is_copied or not belief.path:
                return []
            ages.update(range(last, len(belief.rules), last - previous))
        return sorted(age for age in ages if last < age < len(belief.rules))

    def _starting_parts(self, path: _Path) -> tuple[Iterable[_Part], int]:
        """Parts that may be written to, and how many of these inspections they have had."""
        posterior = self._posterior
        if not posterior.is_kept:
            return posterior.new_parts(), 0
        if self._parts and path[: len(self._path)] == self._path:
            return self._parts, len(self._path)
        self._parts = []
        copies = (part.copy_after(path[-1][0] if path else 0) for part in _recent.parts_of(posterior))
        if self.is_searching and posterior.is_copied and path:
            self._parts = list(copies)
        return self._parts or copies, 0

    def _work_out(self, belief: "_MixedBelief") -> None:
        path = (*belief.path, *((age, belief.rules[age - 1]) for age in self._ages_ahead(belief)))
        parts, done = self._starting_parts(belief.path)
        rules = sorted({rule for _, rule in path[done:]})
        tables = [self._posterior.typical.no_repair(rule, belief.settings) for rule in rules]
        no_repair = np.stack(tables) if len(tables) > 1 else tables[0][None] if tables else None
        method = np.array([rules.index(rule) for _, rule in path[done:]])
        ages = np.array([age for age, _ in path[done:]])
        first_age = belief.path[-1][0] if belief.path else 0
        pmfs = np.zeros((1 + ages.size, len(belief.rules) + 1))
        for part, row_weight in parts:
            checkpoint()
            if not belief.path:  # Before any inspection, all rows of a part have the same weight.
                pmfs[0] += part.pmf() * row_weight.max(initial=0)
            if no_repair is not None:
                rows = part.time, part.starts, part.mass, part.equivalent_time, row_weight
                _inspect(*rows, no_repair, method, ages, first_age, pmfs[1:])
        self._path = path
        for count in range(len(belief.path), len(path) + 1):
            self._pmfs[path[:count]] = pmfs[count - done]


class _MixedBelief(NamedTuple):
    """`rules` has that of an inspection at each age: [age − 1]."""

    walk: _Walk
    rules: Sequence[InspectionRule]
    settings: PlanSettings
    path: _Path

    def failure_time_pmf(self) -> FloatArray:
        return self.walk.pmf(self)

    def given_no_repair(self, year: int) -> tuple["_MixedBelief", float]:
        alive = self.failure_time_pmf()[year:].sum()
        later = self._replace(path=(*self.path, (year, self.rules[year - 1])))
        return later, float(later.failure_time_pmf()[year:].sum() / alive) if alive else 0.0


class InStep(NamedTuple):
    """Takes all the posteriors through a plan together, so that none follows a plan of its own that is then dropped.

    `engine_of` gives their engine, which counts its years from `origin`.
    """

    posteriors: Sequence[Posterior]
    engine_of: Callable[[Sequence[Posterior]], Engine]
    origin: int = 0

    def _walks(self) -> list[Posterior]:
        return [_Walk(each) if isinstance(each, MixedPosterior) else each for each in self.posteriors]

    @property
    def open_years(self) -> BoolArray:
        return self.engine_of(self._walks()).open_years

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        posteriors = self._walks()
        engine = self.engine_of(posteriors)
        allowed = allowed & engine.open_years
        forced = forced & engine.open_years
        is_bounded = threshold < math.inf or due.min() < due.size
        is_searching = is_bounded and bool((allowed & ~forced)[:-1].any())
        for walk in (each for each in posteriors if isinstance(each, _Walk)):
            walk.planned = [self.origin + year for year in years_of(forced)]
            walk.is_searching = is_searching
        years: list[int] = []
        while is_searching and isinstance(engine, WorstCaseEngine):
            worst_pf = given_plan(engine, years).constrained_pf
            year, _ = next_inspection(worst_pf, max(years, default=0), threshold, allowed, forced, due)
            if not year:
                break
            years.append(year)
        return engine.follow(threshold, allowed, forced | year_mask(years, forced.size), due)
