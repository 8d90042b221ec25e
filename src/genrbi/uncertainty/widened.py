"""A failure probability that uses only the sign of the response, and so does not depend on any mode's units.

The normal scores are widened to a standard deviation σ at which failure is common, and σ is then brought back to 1 by
sequential Monte Carlo. With φσ the density of the widened scores u, each step is

    P(σ') = P(σ) · E[φσ'(u) / φσ(u) | u fails],

and Markov chains that stay in the region of failure renew the samples between steps.
"""

import math

import numpy as np

from genrbi._core.numerics import optimize
from genrbi._core.types import BoolArray, FloatArray, Progress
from genrbi.uncertainty.model import ScoreModel
from genrbi.uncertainty.subset import CHAIN_LENGTH, RUNS, Estimate, adapted_step

_WIDTHS = (1.0, 1.3, 1.6, 2.0, 2.5, 3.0, 4.0, 5.0)
_COMMON = 0.05
_EFFECTIVE_SHARE = 0.6
_FURTHEST_SCORE = 8.0  # The model is not asked beyond it. That moves the probability by 1e-15 for each variable.


class _Sampler:
    def __init__(self, model: ScoreModel, samples: int, seed: int) -> None:
        self._model = model
        self._chains = samples // CHAIN_LENGTH
        self._shape = (self._chains * CHAIN_LENGTH, len(model.names))
        self._random = np.random.default_rng([seed, 1])
        self.evaluations = 0
        self.not_a_number = 0
        self.failed: list[FloatArray] = []

    def _margins(self, scores: FloatArray) -> FloatArray:
        self.evaluations += len(scores)
        return self._model(np.clip(scores, -_FURTHEST_SCORE, _FURTHEST_SCORE))

    def _fails(self, scores: FloatArray) -> BoolArray:
        """A response that is not a number counts as a failure."""
        return ~(self._margins(scores) >= 0)

    def first_width(self) -> float:
        """The least σ at which failure is common, or else that at which it is commonest."""
        shares = {}
        for width in _WIDTHS:
            shares[width] = self._fails(width * self._random.standard_normal(self._shape)).mean()
            if shares[width] >= _COMMON:
                break
        return max(shares, key=lambda width: shares[width])

    def _grown(self, scores: FloatArray, width: float, step: float) -> tuple[FloatArray, float]:
        """Markov chains from these failed seeds; and the step as it was adapted."""
        links = []
        for link in range(1, CHAIN_LENGTH + 1):
            noise = width * self._random.standard_normal(scores.shape)
            if link % 3 == 1:  # The weights depend on the radius alone, so it is often drawn afresh.
                proposed = scores * np.sqrt(_squared_radii(noise) / _squared_radii(scores))[:, None]
                accepted = self._fails(proposed)
            else:
                proposed = math.sqrt(1 - step**2) * scores + step * noise
                accepted = self._fails(proposed)
                step = adapted_step(step, float(accepted.mean()), link)
            scores = np.where(accepted[:, None], proposed, scores)
            links.append(scores)
        return np.concatenate(links), step

    def run(self, width: float) -> float:
        scores = width * self._random.standard_normal(self._shape)
        fails = self._fails(scores)
        if not fails.any():
            return 0.0
        probability = float(fails.mean())
        scores = scores[fails]
        step = 0.6
        while width > 1:
            narrower = _next_width(scores, width)
            weights = _density_ratios(scores, width, narrower)
            probability *= float(weights.mean())
            width = narrower
            shares = (np.arange(self._chains) + self._random.random()) / self._chains
            seeds = scores[np.searchsorted(weights.cumsum(), shares * weights.sum())]
            if width > 1:
                scores, step = self._grown(seeds, width, step)
            else:
                scores = seeds
        self.not_a_number += int(np.isnan(self._margins(scores)).sum())
        self.failed.append(scores[_squared_radii(scores).argmin()])
        return probability


def _squared_radii(scores: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("ij,ij->i", scores, scores))


def _density_ratios(scores: FloatArray, width: float, narrower: float) -> FloatArray:
    """φσ'(u) / φσ(u)."""
    exponent = _squared_radii(scores) * (width**-2 - narrower**-2) / 2
    return np.asarray(np.exp(exponent + scores.shape[1] * math.log(width / narrower)))


def _next_width(scores: FloatArray, width: float) -> float:
    """The least σ, down to 1, at which the weighted samples are still worth a set share of their number."""
    squared_radii = _squared_radii(scores)
    squared_radii -= squared_radii.min()

    def spare_share(narrower: float) -> float:
        weights = np.exp(squared_radii * (width**-2 - narrower**-2) / 2)
        return float(weights.mean() ** 2 / np.mean(weights**2)) - _EFFECTIVE_SHARE

    return 1.0 if spare_share(1.0) >= 0 else float(optimize.brentq(spare_share, 1.0, width, xtol=1e-3))


def widened_sampling(model: ScoreModel, samples: int, seed: int, progress: Progress) -> Estimate:
    """The probability that the response is below 0. `samples` are for each step, in all the runs together."""
    sampler = _Sampler(model, samples // RUNS, seed)
    width = sampler.first_width()
    estimates = np.empty(RUNS)
    for run in range(RUNS):
        estimates[run] = sampler.run(width)
        progress("Checking", run + 1, RUNS)
    return Estimate.of_runs("widened sampling", estimates, sampler.evaluations, sampler.not_a_number, sampler.failed)
