"""Whole lives drawn at random: cracks stepped through time, and the outcome of every inspection of them.

A history is taken in by rejection: its inspections are drawn too, and only the lives that give it are kept.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from genrbi._core.cores import worker_count
from genrbi._core.errors import InputError
from genrbi._core.numerics import special
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.inspection.evidence import RenewalPeriod
from genrbi.inspection.flooding import Flooding
from genrbi.planning.terms.settings import InspectionRule, PlanSettings
from genrbi.planning.updating.hot_spot_model import HistoryInterpretation
from genrbi.studies.life import StudyLife
from genrbi.studies.model import Study
from genrbi.studies.simulation import cracks_at, draw_scores

_CHUNK = 20_000
_Result = TypeVar("_Result")


class Drawn(NamedTuple):
    """`repaired` has a bit for each age: [(age − 1) // 8, sample]. `fewest` lives gave any one weld's findings."""

    failure_age: NDArray[np.uint8]
    repaired: dict[InspectionRule, NDArray[np.uint8]]
    fewest: int


class _Chunk:
    """Some lives of one weld. Ages count from its origin, and its loads from the year `loaded_from`."""

    def __init__(
        self,
        study: Study,
        model: StudyLife,
        settings: PlanSettings,
        loaded_from: int,
        years: int,
        scores: FloatArray,
        random: np.random.Generator,
    ) -> None:
        self._study = study
        self._settings = settings
        self._random = random
        self._loads = study.yearly_loads(settings, loaded_from, years)
        self.cracks = cracks_at(model, scores, years, self._loads)
        self._access = random.standard_normal((len(scores), 1)) if settings.inspection_correlation else None

    def _indicated(self, ndt: str, ages: slice) -> BoolArray:
        missed = self._study.method(ndt).probability_of_no_indication(
            self.cracks.depth_mm[:, ages], self.cracks.length_mm[:, ages]
        )
        if self._access is None:
            return np.asarray(self._random.random(missed.shape, np.float32) >= missed)
        correlation = self._settings.inspection_correlation
        luck = math.sqrt(correlation) * self._access + math.sqrt(1 - correlation) * self._random.standard_normal(
            missed.shape
        )
        return np.asarray(special.ndtr(luck) >= missed)

    def _flooded(self, ages: FloatArray) -> BoolArray:
        found = (
            self._random.random((self.cracks.life_years.size, ages.size))
            < (self._settings.flooding or Flooding()).detection_probability
        )
        return np.asarray(found & (self.cracks.life_years[:, None] <= ages))

    def giving(self, weld: RenewalPeriod, failure_year: NDArray[np.uint8]) -> BoolArray:
        """Which lives give what was seen of a weld."""
        gives = np.ones(failure_year.size, bool)
        for seen in weld.observations:
            age = seen.year - weld.origin
            if age == 0:
                continue
            if seen.result == "through":
                return gives & (failure_year <= age)
            gives &= failure_year > age
            gives &= self._indicated(seen.ndt, slice(age - 1, age))[:, 0] == (seen.result == "crack")
            if size := seen.size:
                true_size = (self.cracks.depth_mm if seen.depth else self.cracks.length_mm)[:, age - 1]
                # A reading that is off by more than a drawn margin is rejected, which weights by the normal density.
                margin = np.sqrt(2 * self._random.exponential(size=gives.size))
                gives &= np.abs(true_size - size.mm) < margin * size.std_mm
        if self._settings.flooding and weld.dry_years:
            gives &= ~self._flooded(np.array(weld.dry_years, float) - weld.origin).any(axis=1)
        return gives

    def failure_age(self) -> NDArray[np.uint8]:
        flooding = self._settings.flooding
        if flooding is None:
            return self.cracks.failure_year
        equivalent_time = np.concatenate(([0.0], self._loads.damage_rates(self._study.nominal_exponent).cumsum()))
        through = np.interp(self.cracks.life_years, np.arange(equivalent_time.size), equivalent_time, right=math.inf)
        ratio = self._random.lognormal(math.log(flooding.median_ratio), flooding.log_std, through.size)
        return np.maximum(np.searchsorted(equivalent_time, through * (1 + ratio)), 1).astype(np.uint8)

    def repaired(self, rules: Sequence[InspectionRule]) -> Iterator[BoolArray]:
        """For each rule, whether it would lead to a repair at each age: [sample, age − 1]."""
        depth = self.cracks.depth_mm
        if self._settings.flooding:
            yield self._flooded(np.arange(1.0, depth.shape[1] + 1))
            return
        indicated = {ndt: self._indicated(ndt, slice(None)) for ndt in dict.fromkeys(rule.ndt for rule in rules)}
        measured: SingleArray = depth
        if any(rule.repair_depth_mm for rule in rules):
            measured = depth + self._settings.repair.sizing_std_mm * self._random.standard_normal(
                depth.shape, np.float32
            )
        for ndt, repair_depth in rules:
            yield indicated[ndt] & (measured > repair_depth) if repair_depth else indicated[ndt]


def _in_chunks(samples: int, work: Callable[[int, int], _Result]) -> list[_Result]:
    pool = ThreadPoolExecutor(worker_count())
    try:
        return list(pool.map(lambda start: work(start, min(_CHUNK, samples - start)), range(0, samples, _CHUNK)))
    finally:
        pool.shutdown(cancel_futures=True)


def _require_some(count: int) -> int:
    if count == 0:
        raise InputError.of("history", "was given by none of the samples", allowed="more samples, or quadrature")
    return count


def draw_lives(
    study: Study,
    settings: PlanSettings,
    interpretation: HistoryInterpretation,
    loaded_from: int,
    rules: Sequence[InspectionRule],
    samples: int,
    seed: int,
) -> Drawn:
    """A new weld keeps the stress of one that gave the findings before it, and draws all else afresh."""
    model = StudyLife(study)
    is_stress = [name.startswith("stress.") or name == "cycles_per_year" for name in model.names]
    if interpretation.earlier and model.inputs.pearson[is_stress][:, np.logical_not(is_stress)].any():
        fault = "join the stress, which a repair keeps, to a variable that it renews"
        raise InputError.of("correlations", fault, allowed="a history with no repair")
    stresses: FloatArray | None = None
    fewest = samples

    def chunk_of(start: int, count: int, stage: list[int], first_year: int, years: int) -> tuple[FloatArray, _Chunk]:
        random = np.random.default_rng([seed, start, *stage])
        scores = draw_scores(model, random, count)
        if stresses is not None:
            scores[:, is_stress] = stresses[random.integers(len(stresses), size=count)]
        return scores, _Chunk(study, model, settings, first_year, years, scores, random)

    def stresses_giving(weld: RenewalPeriod, stage: int) -> FloatArray:
        def work(start: int, count: int) -> FloatArray:
            scores, chunk = chunk_of(start, count, [stage], weld.origin, max(weld.last_seen - weld.origin, 1))
            return scores[chunk.giving(weld, chunk.cracks.through_year)][:, is_stress]

        return np.concatenate(_in_chunks(samples, work))

    for stage, weld in enumerate(interpretation.earlier, 1):
        stresses = stresses_giving(weld, stage)
        fewest = min(fewest, _require_some(len(stresses)))

    def work(start: int, count: int) -> tuple[NDArray[np.uint8], list[NDArray[np.uint8]]]:
        _, chunk = chunk_of(start, count, [], loaded_from, settings.service_life_years - interpretation.period.origin)
        has_past = interpretation.period.observations or interpretation.period.dry_years
        kept = chunk.giving(interpretation.period, chunk.cracks.failure_year) if has_past else slice(None)
        bits = [np.packbits(each[kept], axis=1, bitorder="little").T for each in chunk.repaired(rules)]
        return chunk.failure_age()[kept], bits

    parts = _in_chunks(samples, work)
    failure_age = np.concatenate([ages for ages, _ in parts])
    repaired = {rule: np.hstack([bits[place] for _, bits in parts]) for place, rule in enumerate(rules)}
    return Drawn(failure_age, repaired, min(fewest, _require_some(failure_age.size)))
