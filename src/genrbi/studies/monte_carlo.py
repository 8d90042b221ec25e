"""The Monte Carlo engine: Straub and Faber's method, and the independent check on quadrature.

Each sample is one whole life: the year in which it fails, and for each year whether an inspection would
give an indication. Any plan's probabilities are then counts.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from genrbi._core.cores import worker_count
from genrbi._core.errors import InputError
from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.engine import still_alive
from genrbi.planning.stepwise import Stepwise
from genrbi.studies.model import Study
from genrbi.studies.simulation import geometry_table, simulate_cracks

DEFAULT_SAMPLES = 2_000_000
FEWEST_SAMPLES = 1000
MOST_SAMPLES = 100_000_000
_CHUNK = 20_000


@dataclass(frozen=True, eq=False)
class Samples:
    """A belief as a count of simulated lives. `indicated` has a bit for each year: [(year − 1) // 8, sample]."""

    service_life_years: int
    failure_year: NDArray[np.uint8]
    indicated: NDArray[np.uint8]
    on_branch: BoolArray

    def failing(self) -> FloatArray:
        counts = np.bincount(self.failure_year[self.on_branch], minlength=self.service_life_years + 2)
        return counts[1:].astype(float)

    def unrepaired(self, year: int) -> tuple["Samples", float]:
        inspected = self.on_branch & (self.failure_year > year)
        byte, bit = divmod(year - 1, 8)
        clean = inspected & (self.indicated[byte] & (1 << bit) == 0)
        return replace(self, on_branch=clean), int(np.count_nonzero(clean)) / max(int(np.count_nonzero(inspected)), 1)

    def at_risk(self, inspection_years: Sequence[int]) -> FloatArray:
        """How many samples are on the branch at the start of each year."""
        samples = self
        counts = still_alive(samples.failing())[:-1]
        for year in inspection_years:
            samples, _ = samples.unrepaired(year)
            counts[year:] = still_alive(samples.failing())[year:-1]
        return counts

    def batches(self, count: int) -> list["Samples"]:
        """The samples in equal, independent parts."""
        arrays = (np.array_split(array, count, -1) for array in (self.failure_year, self.indicated, self.on_branch))
        return [Samples(self.service_life_years, *part) for part in zip(*arrays, strict=True)]

    def engine(self, cumulative: bool) -> Stepwise:
        return Stepwise(self, self.service_life_years, cumulative, whole_years=True)


def draw_samples(study: Study, samples: int = DEFAULT_SAMPLES, seed: int = 0) -> Samples:
    """The same seed gives the same samples on any number of cores."""
    if not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
        raise InputError.of("samples", "is out of range", samples, f"{FEWEST_SAMPLES} to {MOST_SAMPLES}")
    if seed < 0:
        raise InputError.of("seed", "is negative", seed, "0 or above")
    life = study.service_life_years
    table = geometry_table(study.crack.geometry)
    failure_year = np.empty(samples, np.uint8)
    indicated = np.empty((math.ceil(life / 8), samples), np.uint8)

    def fill(start: int) -> None:
        random = np.random.default_rng([seed, start])
        count = min(_CHUNK, samples - start)
        cracks = simulate_cracks(study, table, random, count)
        no_indication = study.inspection.curve.probability_of_no_indication(cracks.depth_mm, cracks.length_mm)
        seen = random.random(no_indication.shape, np.float32) >= no_indication
        failure_year[start : start + count] = cracks.failure_year
        indicated[:, start : start + count] = np.packbits(seen, axis=1, bitorder="little").T

    pool = ThreadPoolExecutor(worker_count())
    try:
        list(pool.map(fill, range(0, samples, _CHUNK)))
    finally:
        pool.shutdown(cancel_futures=True)
    return Samples(life, failure_year, indicated, np.ones(samples, bool))
