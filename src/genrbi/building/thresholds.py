"""The plans of one new hot spot for all of a grid's thresholds at once.

Each is the plan of `risk.follow_branch` with every year allowed. Neighbouring thresholds often begin with the same
inspections, and for as long as they do they share one belief, which spares a third of the work.
"""

from typing import Any

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.planning.lives import LEAST_MASS
from genrbi.planning.risk import conditional, crossing_time, multiply_by_likelihood, total_by_year


@kernel
def follow_thresholds(
    time: FloatArray,
    starts: IntArray,
    prior: SingleArray,
    prior_totals: FloatArray,
    no_indication: SingleArray,
    thresholds: FloatArray,
    cumulative: bool,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The fields of `engine.Branch` under a steady load, each as [threshold, year − 1]."""
    years = starts.size - 2
    count = thresholds.size
    due = np.zeros((count, years))
    annual = np.zeros((count, years))
    limited = np.zeros((count, years))
    repair = np.zeros((count, years))

    masses = [prior for _ in range(count)]
    totals = np.empty(time.size)
    failing = np.empty((count, years + 1))
    alive = np.empty((count, years + 1))
    start: Any = np.int64(0)  # With a literal, numba would compile `total_by_year` a second time.
    for j in range(count):
        total_by_year(starts, prior_totals, start, failing[j], alive[j])
    is_like_previous = np.arange(count) > 0
    failed_since = np.zeros(count)
    alive_then = alive[:, 0].copy()
    for t in range(1, years + 1):
        for j in range(count):
            failed_since[j] += failing[j, t - 1]
            annual[j, t - 1] = conditional(failing[j, t - 1], alive[j, t - 1])
            limited[j, t - 1] = conditional(failed_since[j], alive_then[j]) if cumulative else annual[j, t - 1]
            if t == years:
                continue

            if cumulative:
                next_year = conditional(failed_since[j] + failing[j, t], alive_then[j])
            else:
                next_year = conditional(failing[j, t], alive[j, t])
            inspects = next_year > thresholds[j]
            is_like_previous[j] &= inspects == (due[j - 1, t - 1] > 0)
            if not inspects:
                continue

            due[j, t - 1] = crossing_time(t, limited[j, t - 1], next_year, thresholds[j])
            if is_like_previous[j]:
                masses[j] = masses[j - 1]
                for later in range(t, years + 1):
                    failing[j, later] = failing[j - 1, later]
                    alive[j, later] = alive[j - 1, later]
            else:
                scale = 1 / alive[j, t] if alive[j, t] > LEAST_MASS else 0.0
                posterior = np.empty_like(prior)
                multiply_by_likelihood(time, masses[j], starts[t], float(t), no_indication, scale, posterior, totals)
                masses[j] = posterior
                total_by_year(starts, totals, t, failing[j], alive[j])
            repair[j, t - 1] = max(1 - alive[j, t], 0.0)
            failed_since[j] = 0.0
            alive_then[j] = alive[j, t]
    return due, annual, limited, repair
