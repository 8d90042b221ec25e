"""The Monte Carlo engine: Straub and Faber's method, and the independent check on quadrature.

Each sample is one whole life: the year in which it fails, and for each year whether an inspection would lead to
a repair. Any plan's probabilities are then counts.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from genrbi._core.errors import InputError
from genrbi._core.types import BoolArray, FloatArray
from genrbi.inspection.evidence import Weld
from genrbi.planning.choosing import possible_checks
from genrbi.planning.engine import Engine, still_alive
from genrbi.planning.engines import Check, Checks, Engines, Reading
from genrbi.planning.stepwise import Stepwise
from genrbi.planning.terms import Terms
from genrbi.studies.drawing import Drawn, draw_lives
from genrbi.studies.model import Study

DEFAULT_SAMPLES = 2_000_000
FEWEST_SAMPLES = 1000
MOST_SAMPLES = 100_000_000


@dataclass(frozen=True, eq=False)
class Samples:
    """A belief as a count of simulated lives. `repaired[age − 1]` has a bit for each year: [(age − 1) // 8, sample]."""

    failure_age: NDArray[np.uint8]
    repaired: Sequence[NDArray[np.uint8]]
    on_branch: BoolArray

    def failing(self) -> FloatArray:
        counts = np.bincount(self.failure_age[self.on_branch], minlength=len(self.repaired) + 2)
        return counts[1:].astype(float)

    def unrepaired(self, year: int) -> tuple["Samples", float]:
        inspected = self.on_branch & (self.failure_age > year)
        byte, bit = divmod(year - 1, 8)
        clean = inspected & (self.repaired[year - 1][byte] & (1 << bit) == 0)
        return replace(self, on_branch=clean), int(np.count_nonzero(clean)) / max(int(np.count_nonzero(inspected)), 1)

    def at_risk(self, inspection_ages: Sequence[int]) -> FloatArray:
        """How many samples are on the branch at the start of each year."""
        samples = self
        counts = still_alive(samples.failing())[:-1]
        for age in inspection_ages:
            samples, _ = samples.unrepaired(age)
            counts[age:] = still_alive(samples.failing())[age:-1]
        return counts


@dataclass(frozen=True, eq=False)
class SampledCase:
    drawn: Drawn
    weld: Weld
    terms: Terms

    def samples(self, checks: Checks) -> Samples:
        years = self.terms.service_life_years
        by_age = ((checks,) * years if isinstance(checks, Check) else checks)[self.weld.origin :]
        on_branch = np.ones(self.drawn.failure_age.size, bool)
        return Samples(self.drawn.failure_age, [self.drawn.repaired[check] for check in by_age], on_branch)

    def by_age(self, checks: Checks) -> Engine:
        weld = self.weld
        last_seen = max([weld.last_seen, *(weld.dry_years if self.terms.flooding else ())])
        years = self.terms.service_life_years - weld.origin
        return Stepwise(self.samples(checks), years, self.terms.cumulative, last_seen - weld.origin, whole_years=True)

    def batch(self, number: int, count: int) -> "SampledCase":
        """One of `count` equal, independent parts of the samples."""
        failure_age = np.array_split(self.drawn.failure_age, count)[number]
        repaired = {check: np.array_split(bits, count, 1)[number] for check, bits in self.drawn.repaired.items()}
        return replace(self, drawn=self.drawn._replace(failure_age=failure_age, repaired=repaired))


class SampledEngines(Engines):
    """The same seed gives the same samples on any number of cores."""

    def __init__(self, study: Study, terms: Terms, samples: int, seed: int) -> None:
        if not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
            raise InputError.of("samples", "is out of range", samples, f"{FEWEST_SAMPLES} to {MOST_SAMPLES}")
        if seed < 0:
            raise InputError.of("seed", "is negative", seed, "0 or above")
        if study.robust:
            raise InputError.of(
                "robust", "needs the quadrature engine", allowed="quadrature; then check its years here"
            )
        super().__init__(terms, bool(study.load_changes))
        self._study = study
        self._samples = samples
        self._seed = seed
        self._checks = possible_checks(terms)
        self.own, *others = (self._case(reading, reading.weld.origin) for reading in self.readings)
        self.cases = [self.own, *others]
        self.heed_findings({})
        self._new: dict[int, SampledCase] = {}
        self._batch: tuple[int, int] | None = None

    def _case(self, reading: Reading, loaded_from: int) -> SampledCase:
        drawn = draw_lives(self._study, self.terms, reading, loaded_from, self._checks, self._samples, self._seed)
        return SampledCase(drawn, reading.weld, self.terms)

    def as_new(self, checks: Checks, origin: int = 0) -> Engine:
        if origin not in self._new:
            self._new[origin] = self._case(Reading((), Weld()), origin)
        case = self._new[origin]
        return (case.batch(*self._batch) if self._batch else case).by_age(checks)

    def batch(self, number: int, count: int) -> "SampledEngines":
        """The same engines on one part of the samples."""
        part = copy.copy(self)
        part.cases = [self.own.batch(number, count)]
        part._batch = (number, count)  # noqa: SLF001  It is this object's copy.
        return part
