"""Failure probabilities by year, from the distribution of the failure time (docs/method.md, eq. 1 and 2).

A `pmf` is the mass that fails in each year of service, and last the mass that outlasts them: [year − 1], on any one
scale.
"""

import math

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray


@kernel
def cumulative_failure_probability(annual_pf: FloatArray) -> float:
    """Eq. 2: the probability of failing in any of the years that have these annual probabilities, [year − 1]."""
    log_survival = 0.0
    for probability in annual_pf:
        log_survival += math.log1p(-min(probability, 1 - 1e-16))
    return -math.expm1(log_survival)


@kernel
def look_ahead(
    pmf: FloatArray, since: int, cumulative: bool, annual_pf: FloatArray, constrained_pf: FloatArray
) -> float:
    """Eq. 1 and 2: fill in both probabilities, [year − 1], for the years after `since`, if none is inspected.

    `constrained_pf` is the annual one, or the `cumulative` one from `since`. Returns the mass that is alive then.
    Summed from the far end, that is exact when nearly all has failed. A year that none lives to see counts as failed.
    """
    alive = pmf[-1]
    for t in range(annual_pf.size - 1, since - 1, -1):
        alive += pmf[t]
        annual_pf[t] = constrained_pf[t] = min(pmf[t] / alive, 1.0) if alive > 0 else 1.0
    if cumulative:
        failed = 0.0
        for t in range(since, annual_pf.size):
            failed += pmf[t]
            constrained_pf[t] = min(failed / alive, 1.0) if alive > 0 else 1.0
    return float(alive)


def annual_failure_probability(pmf: FloatArray) -> FloatArray:
    """Eq. 1, and Leira et al.'s eq. 25: the probability of failing in each year, given survival to its start."""
    annual_pf = np.zeros(pmf.size - 1)
    look_ahead(pmf, 0, False, annual_pf, annual_pf)
    return annual_pf


def first_year_over(probabilities: FloatArray, threshold: float) -> int | None:
    over = (probabilities > threshold).nonzero()[0]
    return int(over[0]) + 1 if over.size else None
