"""Subset sampling (Au and Beck 2001), with the conditional sampler of Papaioannou et al. (2015).

A small probability is a product of large conditional ones. Samples within a run are dependent, so the standard error
comes from the scatter between independent runs.
"""

import math
from typing import NamedTuple

import numpy as np

from genrbi._core.types import FloatArray, Progress
from genrbi.uncertainty.model import ScoreModel

RUNS = 20
MOST_LEVELS = 20
CHAIN_LENGTH = 10  # A tenth of each level seeds the next.
_BEST_ACCEPTANCE = 0.44


class Estimate(NamedTuple):
    """`nearest` is the failed sample closest to the origin, and `levels` pairs a response with the chance of less."""

    method: str
    probability: float
    standard_error: float
    evaluations: int
    not_a_number: int
    runs_without_failure: int
    nearest: FloatArray | None
    levels: list[tuple[float, float]]

    @classmethod
    def of_runs(
        cls, method: str, estimates: FloatArray, evaluations: int, not_a_number: int, failed: list[FloatArray]
    ) -> "Estimate":
        return cls(
            method=method,
            probability=float(estimates.mean()),
            standard_error=float(estimates.std(ddof=1) / math.sqrt(estimates.size)),
            evaluations=evaluations,
            not_a_number=not_a_number,
            runs_without_failure=int((estimates == 0).sum()),
            nearest=min(failed, key=lambda scores: float(scores @ scores), default=None),
            levels=[],
        )


def adapted_step(step: float, acceptance: float, link: int) -> float:
    return min(step * math.exp((acceptance - _BEST_ACCEPTANCE) / math.sqrt(link)), 1.0)


class _Sampler:
    def __init__(self, model: ScoreModel, samples: int, seed: int) -> None:
        self._model = model
        self._chains = samples // CHAIN_LENGTH
        self._random = np.random.default_rng(seed)
        self.evaluations = 0
        self.not_a_number = 0
        self.failed: list[FloatArray] = []
        self.levels: list[tuple[float, float]] = []

    def _margins(self, scores: FloatArray) -> FloatArray:
        """A response that is not a number counts as a failure."""
        margins = self._model(scores)
        is_nan = np.isnan(margins)
        self.evaluations += margins.size
        self.not_a_number += int(is_nan.sum())
        return np.where(is_nan, -np.inf, margins)

    def _grown(
        self, scores: FloatArray, margins: FloatArray, bound: float, step: float
    ) -> tuple[FloatArray, FloatArray, float]:
        """Markov chains from these seeds, which stay at or under the bound; and the step as it was adapted."""
        all_scores = [scores]
        all_margins = [margins]
        for link in range(1, CHAIN_LENGTH):
            proposed = math.sqrt(1 - step**2) * scores + step * self._random.standard_normal(scores.shape)
            proposed_margins = self._margins(proposed)
            accepted = proposed_margins <= bound
            scores = np.where(accepted[:, None], proposed, scores)
            margins = np.where(accepted, proposed_margins, margins)
            step = adapted_step(step, float(accepted.mean()), link)
            all_scores.append(scores)
            all_margins.append(margins)
        return np.concatenate(all_scores), np.concatenate(all_margins), step

    def run(self) -> float:
        scores = self._random.standard_normal((self._chains * CHAIN_LENGTH, len(self._model.names)))
        margins = self._margins(scores)
        probability = 1.0
        step = 0.6
        self.levels = []
        for _ in range(MOST_LEVELS):
            bound = float(np.partition(margins, self._chains - 1)[self._chains - 1])
            if bound == margins.max():  # The response is level here, so only what lies under it can lead on.
                bound = float(margins[margins < bound].max(initial=-np.inf))
            if bound < 0:
                break
            seeds = np.flatnonzero(margins <= bound)
            probability *= seeds.size / margins.size
            self.levels.append((bound, probability))
            chosen = self._random.choice(seeds, self._chains, replace=seeds.size < self._chains)
            scores, margins, step = self._grown(scores[chosen], margins[chosen], bound, step)
        else:
            return 0.0
        failed = scores[margins < 0]
        if len(failed):
            self.failed.append(failed[np.square(failed).sum(axis=1).argmin()])
        return probability * len(failed) / margins.size


def subset_sampling(model: ScoreModel, samples: int, seed: int, progress: Progress) -> Estimate:
    """The probability that the response is below 0. `samples` are for each level, in all the runs together."""
    sampler = _Sampler(model, samples // RUNS, seed)
    estimates = np.empty(RUNS)
    for run in range(RUNS):
        estimates[run] = sampler.run()
        progress("Sampling", run + 1, RUNS)
    estimate = Estimate.of_runs("subset sampling", estimates, sampler.evaluations, sampler.not_a_number, sampler.failed)
    return estimate._replace(levels=[(bound, chance) for bound, chance in sampler.levels if math.isfinite(bound)])
