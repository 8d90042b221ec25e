"""The Monte Carlo engine: Straub and Faber's method, and the independent check on quadrature.

Each sample is one whole life: the year in which it fails, and for each year whether an inspection would
give an indication. Any plan's probabilities are then counts.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from genrbi._core.cores import worker_count
from genrbi._core.errors import InputError
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.policies import Branch
from genrbi.studies.model import Study
from genrbi.studies.simulation import geometry_table, simulate_cracks

DEFAULT_SAMPLES = 2_000_000
FEWEST_SAMPLES, MOST_SAMPLES = 1000, 100_000_000
_CHUNK = 20_000


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """`indicated` holds one bit for each year and sample: [(year − 1) // 8, sample]."""

    service_life_years: int
    failure_year: NDArray[np.uint8]
    indicated: NDArray[np.uint8]
    cumulative: bool = False

    @property
    def open_years(self) -> BoolArray:
        return np.ones(self.service_life_years, bool)

    def batches(self, count: int) -> list["MonteCarlo"]:
        """The samples in equal, independent parts."""
        parts = zip(np.array_split(self.failure_year, count), np.array_split(self.indicated, count, 1), strict=True)
        return [MonteCarlo(self.service_life_years, *part, self.cumulative) for part in parts]

    def _unseen(self, year: int) -> BoolArray:
        return np.asarray(self.indicated[(year - 1) // 8] & (1 << (year - 1) % 8) == 0)

    def _probabilities(self, on_branch: BoolArray, since: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each year after `since`: the samples at risk, and the annual and the held probability."""
        failing = np.bincount(self.failure_year[on_branch], minlength=self.service_life_years + 2)[since + 1 :]
        at_risk = failing[::-1].cumsum()[::-1][:-1].astype(float)
        with np.errstate(invalid="ignore"):
            annual = np.nan_to_num(failing[:-1] / at_risk, nan=1.0)
        return at_risk, annual, 1 - np.cumprod(1 - annual) if self.cumulative else annual

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> tuple[Branch, FloatArray]:
        """`walk`, and the number of samples at risk in each year."""
        life = self.service_life_years
        on_branch = np.ones(self.failure_year.size, bool)
        due, indication = np.zeros(life), np.zeros(life)
        at_risk, annual, held = (array.copy() for array in self._probabilities(on_branch, 0))
        chances = [int(year) for year in np.flatnonzero((allowed | forced)[:-1]) + 1]
        for year, following in zip(chances, [*chances[1:], life], strict=False):
            if forced[year - 1] or held[year:following].max() > threshold:
                due[year - 1] = year
                on_branch &= self.failure_year > year
                inspected = np.count_nonzero(on_branch)
                on_branch &= self._unseen(year)
                indication[year - 1] = 1 - np.count_nonzero(on_branch) / inspected if inspected else 1.0
                at_risk[year:], annual[year:], held[year:] = self._probabilities(on_branch, year)
        return Branch(due, annual, held, indication), at_risk

    def walk(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        return self.follow(threshold, allowed, forced)[0]


def monte_carlo_engine(study: Study, samples: int = DEFAULT_SAMPLES, seed: int = 0) -> MonteCarlo:
    """The same seed gives the same samples on any number of cores."""
    if not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
        raise InputError.of("samples", "is out of range", samples, f"{FEWEST_SAMPLES} to {MOST_SAMPLES}")
    if seed < 0:
        raise InputError.of("seed", "is negative", seed, "0 or above")
    life, table, curve = study.service_life_years, geometry_table(study.crack.geometry), study.inspection.curve
    failure_year, indicated = np.empty(samples, np.uint8), np.empty((math.ceil(life / 8), samples), np.uint8)

    def fill(start: int) -> None:
        random, count = np.random.default_rng([seed, start]), min(_CHUNK, samples - start)
        cracks = simulate_cracks(study, table, random, count)
        quiet = curve.probability_of_no_indication(cracks.depth_mm, cracks.length_mm)
        seen = random.random(quiet.shape, np.float32) >= quiet
        failure_year[start : start + count] = cracks.failure_year
        indicated[:, start : start + count] = np.packbits(seen, axis=1, bitorder="little").T

    pool = ThreadPoolExecutor(worker_count())
    try:
        list(pool.map(fill, range(0, samples, _CHUNK)))
    finally:
        pool.shutdown(cancel_futures=True)
    return MonteCarlo(life, failure_year, indicated, study.threshold_kind == "cumulative")
