"""The risk kernel: `stepwise.Stepwise` on the lives of `engine`, fused into one compiled loop.

It gives failure and repair probabilities along the branch of the decision tree on which nothing is repaired
(Straub and Faber 2004).
"""

import math

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.planning.lives import LEAST_MASS


@kernel
def total_by_year(starts: IntArray, totals: FloatArray, first: int, failing: FloatArray, alive: FloatArray) -> None:
    """From year index `first` on: the mass that fails in each year, and the mass alive at its start.

    Summing from the far end keeps `alive` exact when nearly everything has failed.
    """
    later = 0.0
    for year in range(starts.size - 2, first - 1, -1):
        k = starts[year]
        total = 0.0
        while k < starts[year + 1]:
            total += totals[k]
            k += 1
        later += total
        failing[year] = total
        alive[year] = later


@kernel
def row_totals(mass: SingleArray) -> FloatArray:
    totals = np.empty(mass.shape[0])
    for k in range(totals.size):
        total = np.float32(0)
        for j in range(mass.shape[1]):
            total += mass[k, j]
        totals[k] = total
    return totals


@kernel
def multiply_by_likelihood(
    time: FloatArray,
    mass: SingleArray,
    first_row: int,
    when: float,
    likelihood: SingleArray,
    scale: float,
    result: SingleArray,
    totals: FloatArray,
) -> None:
    """Bayes' rule: multiply the lives from `first_row` on by `scale` and by the likelihood of what was seen.

    `when` is the damage time of the inspection. `likelihood` is tabulated like a growth curve: [row, curve],
    with rows even in √(1 − share of life). The products go to `result`, which must not be `mass`, and each
    row's sum to `totals`.
    """
    last = likelihood.shape[0] - 1
    factor = np.float32(scale)
    least = np.float32(LEAST_MASS)
    nothing = np.float32(0)
    # Unsigned indices spare the test for negative ones, which would stop these loops from being vectorised.
    first = np.uint64(first_row)
    end = np.uint64(time.size)
    for k in range(first, end):
        totals[k] = last * math.sqrt(max(1 - when / time[k], 0.0))
    for k in range(first, end):
        row = np.uint64(min(int(totals[k]), last - 1))
        following = row + np.uint64(1)
        part = np.float32(totals[k] - row)
        total = nothing
        for j in range(mass.shape[1]):
            before = likelihood[row, j]
            product = mass[k, j] * factor * (before + part * (likelihood[following, j] - before))
            result[k, j] = product if product > least else nothing
            total += product
        totals[k] = total


@kernel
def conditional(part: float, whole: float) -> float:
    """A conditional probability. On a branch that nothing survives to reach, the worst is assumed."""
    return min(part / whole, 1.0) if whole > 0 else 1.0


@kernel
def crossing_time(year: int, before: float, after: float, threshold: float) -> float:
    """When a probability that is `before` in `year` and `after` a year later reaches the threshold."""
    part = math.log(threshold / before) / math.log(after / before) if 0 < before < threshold else 0.0
    # Kept off the ends, so that rounding down gives the year even from single precision.
    return year + min(max(part, 0.001), 0.999)


@kernel
def follow_branch(
    time: FloatArray,
    starts: IntArray,
    clock: FloatArray,
    prior: SingleArray,
    no_repair: SingleArray,
    method: IntArray,
    threshold: float,
    cumulative: bool,
    allowed: BoolArray,
    forced: BoolArray,
    first_year: int,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Go through the years, inspecting where `forced`, or where `allowed` and the threshold demands it.

    Returns the fields of `engine.Branch`. `no_repair` is [method, row, curve], and `method` has each year's.
    An allowed year is used if any year up to the next allowed one would
    otherwise pass the threshold. Years up to `first_year` are past: they get no probabilities, and `prior`
    holds what was learnt in them.
    """
    years = starts.size - 2
    due = np.zeros(years)
    annual = np.zeros(years)
    limited = np.zeros(years)
    repair = np.zeros(years)

    mass = prior
    buffers = np.empty((2, *prior.shape), np.float32)
    inspections = 0
    totals = row_totals(prior)
    failing = np.zeros(years + 1)
    alive = np.zeros(years + 1)
    total_by_year(starts, totals, first_year, failing, alive)
    # A cumulative probability counts from the last inspection, which would have seen a through crack.
    failed_since = 0.0
    alive_then = alive[first_year]
    for t in range(max(first_year, 1), years + 1):
        if t > first_year:
            failed_since += failing[t - 1]
            annual[t - 1] = conditional(failing[t - 1], alive[t - 1])
            limited[t - 1] = conditional(failed_since, alive_then) if cumulative else annual[t - 1]
        if t == years or not (allowed[t - 1] or forced[t - 1]):
            continue

        before = limited[t - 1]
        failed_by = failed_since
        for later in range(t, years):
            failed_by += failing[later]
            after = conditional(failed_by, alive_then) if cumulative else conditional(failing[later], alive[later])
            if after > threshold:
                due[t - 1] = crossing_time(later, before, after, threshold)
                break
            if allowed[later] or forced[later]:
                break
            before = after
        if forced[t - 1] and due[t - 1] == 0:
            due[t - 1] = t

        if due[t - 1] > 0:
            # Rescaling to 1 stops a long run of inspections from underflowing.
            scale = 1 / alive[t] if alive[t] > LEAST_MASS else 0.0
            posterior = buffers[inspections % 2]
            multiply_by_likelihood(time, mass, starts[t], clock[t], no_repair[method[t - 1]], scale, posterior, totals)
            mass = posterior
            inspections += 1
            total_by_year(starts, totals, t, failing, alive)
            repair[t - 1] = max(1 - alive[t], 0.0)
            failed_since = 0.0
            alive_then = alive[t]
    return due, annual, limited, repair
