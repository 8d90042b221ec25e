"""The risk kernel: failure and indication probabilities along the branch on which nothing is found."""

import math

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.planning.lives import LEAST_MASS


@kernel
def _total_by_year(starts: IntArray, totals: FloatArray, first: int, failing: FloatArray, alive: FloatArray) -> None:
    """From year index `first` on: the mass that fails in each year, and the mass alive at its start.

    Summing from the far end keeps `alive` exact when nearly everything has failed.
    """
    later = 0.0
    for year in range(starts.size - 2, first - 1, -1):
        k, total = starts[year], 0.0
        while k < starts[year + 1]:
            k, total = k + 1, total + totals[k]
        later += total
        failing[year], alive[year] = total, later


@kernel
def _row_totals(mass: SingleArray) -> FloatArray:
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
    """Multiply the lives from `first_row` on by `scale` and by the likelihood of what was seen at `when`.

    `likelihood` is tabulated like a growth curve: [row, curve], with rows even in √(1 − share of life).
    The products go to `result`, which must not be `mass`, and each row's sum to `totals`.
    """
    last, factor, least, nothing = likelihood.shape[0] - 1, np.float32(scale), np.float32(LEAST_MASS), np.float32(0)
    # Unsigned indices spare the test for negative ones, which would stop these loops from being vectorised.
    first, end = np.uint64(first_row), np.uint64(time.size)
    for k in range(first, end):
        totals[k] = last * math.sqrt(max(1 - when / time[k], 0.0))
    for k in range(first, end):
        row = np.uint64(min(int(totals[k]), last - 1))
        following, part = row + np.uint64(1), np.float32(totals[k] - row)
        total = nothing
        for j in range(mass.shape[1]):
            before = likelihood[row, j]
            product = mass[k, j] * factor * (before + part * (likelihood[following, j] - before))
            result[k, j] = product if product > least else nothing
            total += product
        totals[k] = total


@kernel
def _ratio(part: float, whole: float) -> float:
    """A conditional probability. On a branch that nothing survives to reach, the worst is assumed."""
    return min(part / whole, 1.0) if whole > 0 else 1.0


@kernel
def _crossing(year: int, before: float, after: float, threshold: float) -> float:
    """When a probability that is `before` in `year` and `after` a year later reaches the threshold."""
    part = math.log(threshold / before) / math.log(after / before) if 0 < before < threshold else 0.0
    # Kept off the ends, so that rounding down gives the year even from single precision.
    return year + min(max(part, 0.001), 0.999)


@kernel
def follow_branch(
    time: FloatArray,
    starts: IntArray,
    prior: SingleArray,
    no_indication: SingleArray,
    threshold: float,
    cumulative: bool,
    allowed: BoolArray,
    forced: BoolArray,
    first_year: int,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Go through the years, inspecting where `forced`, or where `allowed` and the threshold demands it.

    All arrays over time have index t − 1 for year t. An allowed year is used if any year up to the next
    allowed one would otherwise pass the threshold. Returns, for each year: the decimal time of the
    inspection at its end (0 for none), the annual failure probability, the probability that is held to
    the threshold, and the probability of an indication. Years up to `first_year` are past: they get no
    probabilities, and `prior` holds what was learnt in them.
    """
    years = starts.size - 2
    mass, buffers, inspections, totals = prior, np.empty((2, *prior.shape), np.float32), 0, _row_totals(prior)
    failing, alive = np.zeros(years + 1), np.zeros(years + 1)
    due, annual, held, indication = np.zeros(years), np.zeros(years), np.zeros(years), np.zeros(years)
    _total_by_year(starts, totals, first_year, failing, alive)
    # A cumulative probability counts from the last inspection, which would have seen a through crack.
    failed, base = 0.0, alive[first_year]
    for t in range(max(first_year, 1), years + 1):
        if t > first_year:
            failed += failing[t - 1]
            annual[t - 1] = _ratio(failing[t - 1], alive[t - 1])
            held[t - 1] = _ratio(failed, base) if cumulative else annual[t - 1]
        if t == years or not (allowed[t - 1] or forced[t - 1]):
            continue
        before, ahead = held[t - 1], failed
        for later in range(t, years):
            ahead += failing[later]
            after = _ratio(ahead, base) if cumulative else _ratio(failing[later], alive[later])
            if after > threshold:
                due[t - 1] = _crossing(later, before, after, threshold)
                break
            if allowed[later] or forced[later]:
                break
            before = after
        if forced[t - 1] and due[t - 1] == 0:
            due[t - 1] = t
        if due[t - 1] > 0:
            # Rescaling to 1 stops a long run of inspections from underflowing.
            scale, result = 1 / alive[t] if alive[t] > LEAST_MASS else 0.0, buffers[inspections % 2]
            multiply_by_likelihood(time, mass, starts[t], float(t), no_indication, scale, result, totals)
            mass, inspections = result, inspections + 1
            _total_by_year(starts, totals, t, failing, alive)
            indication[t - 1] = max(1 - alive[t], 0.0)
            failed, base = 0.0, alive[t]
    return due, annual, held, indication
