"""The Monte Carlo engine: Straub and Faber's method, and the independent check on quadrature.

Each sample is one whole life: the year in which it fails, and for each year whether an inspection would lead to
a repair. Any plan's probabilities are then counts.
"""

import copy
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from genrbi._core.errors import InputError
from genrbi._core.stopping import checkpoint
from genrbi._core.types import BoolArray, FloatArray, IntArray
from genrbi.inspection.evidence import RenewalPeriod
from genrbi.planning.decision.inspection_rules import possible_rules
from genrbi.planning.reliability.engines import Engine
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.settings import InspectionRules, PlanSettings
from genrbi.planning.updating.hot_spot_model import HistoryInterpretation, HotSpotModel
from genrbi.studies.drawing import Drawn, draw_lives
from genrbi.studies.model import Study

DEFAULT_SAMPLES = 2_000_000
FEWEST_SAMPLES = 1000
MOST_SAMPLES = 100_000_000


@dataclass(frozen=True, eq=False)
class Samples:
    """An engine that counts simulated lives. It has a threshold rule of its own, so that it checks quadrature's.

    `repaired[age − 1]` has a bit for each year: [(age − 1) // 8, sample]. Years up to `first_year` are past.
    """

    failure_age: NDArray[np.uint8]
    repaired: Sequence[NDArray[np.uint8]]
    cumulative: bool
    first_year: int

    @property
    def open_years(self) -> BoolArray:
        return np.ones(len(self.repaired), bool)

    def _survivors(self, on_branch: BoolArray) -> list[int]:
        """How many of these samples are sound at each age, from 0."""
        failures = np.bincount(self.failure_age[on_branch], minlength=len(self.repaired) + 1)
        survivors: list[int] = (failures.sum() - failures.cumsum()).tolist()
        return survivors

    def _unrepaired(self, on_branch: BoolArray, age: int) -> BoolArray:
        byte, bit = divmod(age - 1, 8)
        return np.asarray(on_branch & (self.failure_age > age) & (self.repaired[age - 1][byte] & (1 << bit) == 0))

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray) -> Branch:
        """Step through the years. At each chance, inspect if too many would otherwise fail before the next one."""
        life = len(self.repaired)
        branch = Branch(*np.zeros((4, life)))
        on_branch = np.ones(self.failure_age.size, bool)
        sound = self._survivors(on_branch)
        last_inspected = self.first_year
        due_at = due[max(self.first_year - 1, 0)]
        chances = [age for age in range(max(self.first_year, 1), life) if allowed[age - 1] or forced[age - 1]]
        next_chance = dict(itertools.pairwise([*chances, life]))

        def share_failing(start: int, end: int) -> float:
            return (sound[start] - sound[end]) / sound[start] if sound[start] else 1.0

        def constrained(age: int) -> float:
            return share_failing(last_inspected if self.cumulative else age - 1, age)

        for age in range(self.first_year, life + 1):
            if age > self.first_year:
                branch.annual_pf[age - 1] = share_failing(age - 1, age)
                branch.constrained_pf[age - 1] = constrained(age)
            if age not in next_chance:
                continue
            is_forced = forced[age - 1] or age >= due_at
            if is_forced or max(map(constrained, range(age + 1, next_chance[age] + 1))) > threshold:
                checkpoint()
                inspected = sound[age]
                on_branch = self._unrepaired(on_branch, age)
                sound = self._survivors(on_branch)
                last_inspected = age
                due_at = due[age]
                branch.inspection_time[age - 1] = age
                branch.repair_probability[age - 1] = 1 - sound[age] / max(inspected, 1)
        return branch

    def at_risk(self, inspection_ages: Sequence[int]) -> FloatArray:
        """How many samples are on the branch at the start of each year."""
        life = len(self.repaired)
        on_branch = np.ones(self.failure_age.size, bool)
        counts = np.array(self._survivors(on_branch)[:life], float)
        for age in inspection_ages:
            on_branch = self._unrepaired(on_branch, age)
            counts[age:] = self._survivors(on_branch)[age:life]
        return counts


@dataclass(frozen=True, eq=False)
class SampledPosterior:
    drawn: Drawn
    period: RenewalPeriod

    def by_age(self, rules: InspectionRules, settings: PlanSettings) -> Samples:
        weld = self.period
        repaired = [self.drawn.repaired[rule] for rule in settings.rule_by_year(rules)[weld.origin :]]
        last_seen = max([weld.age_last_seen, *(weld.dry_ages if settings.flooding else ())])
        return Samples(self.drawn.failure_age, repaired, settings.cumulative, last_seen)

    def batch(self, number: int, count: int) -> "SampledPosterior":
        """One of `count` equal, independent parts of the samples."""
        failure_age = np.array_split(self.drawn.failure_age, count)[number]
        repaired = {rule: np.array_split(bits, count, 1)[number] for rule, bits in self.drawn.repaired.items()}
        return replace(self, drawn=self.drawn._replace(failure_age=failure_age, repaired=repaired))


class MonteCarloModel(HotSpotModel):
    """The same seed gives the same samples on any number of cores."""

    def __init__(self, study: Study, settings: PlanSettings, samples: int, seed: int) -> None:
        if not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
            raise InputError.of("samples", "is out of range", samples, f"{FEWEST_SAMPLES} to {MOST_SAMPLES}")
        if seed < 0:
            raise InputError.of("seed", "is negative", seed, "0 or above")
        if study.robust:
            raise InputError.of(
                "robust", "needs the quadrature engine", allowed="quadrature; then check its years here"
            )
        super().__init__(settings, bool(study.load_changes))
        self._study = study
        self._samples = samples
        self._seed = seed
        self._rules = possible_rules(settings)
        self.own, *others = (
            self._posterior(interpretation, interpretation.period.origin) for interpretation in self.interpretations
        )
        self.posteriors = [self.own, *others]
        self.heed_findings({})
        self._new: dict[int, SampledPosterior] = {}
        self._batch: tuple[int, int] | None = None

    def _posterior(self, interpretation: HistoryInterpretation, loaded_from: int) -> SampledPosterior:
        drawn = draw_lives(
            self._study, self.settings, interpretation, loaded_from, self._rules, self._samples, self._seed
        )
        return SampledPosterior(drawn, interpretation.period)

    def as_new(self, rules: InspectionRules, origin: int = 0) -> Engine:
        if origin not in self._new:
            self._new[origin] = self._posterior(HistoryInterpretation((), RenewalPeriod()), origin)
        posterior = self._new[origin]
        return (posterior.batch(*self._batch) if self._batch else posterior).by_age(rules, self.settings)

    def batch(self, number: int, count: int) -> "MonteCarloModel":
        """The same model on one part of the samples."""
        part = copy.copy(self)
        part.posteriors = [self.own.batch(number, count)]
        part._batch = (number, count)  # noqa: SLF001  It is this object's copy.
        return part
