"""Bayes' rule for one inspection (docs/method.md, eq. 3). `age` is in whole years from the weld's origin."""

import math

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray, SingleArray
from genrbi.physics.growth import compiled_row_of_share
from genrbi.planning.deterioration.failure_times import (
    LEAST_MASS,
    FailureTimeDistribution,
    fast_exp_neg,
    unless_negligible,
)


def given_outcome(
    prior: FailureTimeDistribution, age: int, likelihood: SingleArray
) -> tuple[FailureTimeDistribution, float]:
    """Eq. 3, and Li and Brennan's eq. 51: the posterior given survival to `age` and an outcome, and its probability.

    `likelihood` is the chance of the outcome along the curves: [row, curve].
    """
    checkpoint()
    joint = np.empty_like(prior.mass)
    probability = condition_on_outcome(
        prior.time, prior.mass, prior.starts[age], prior.equivalent_time[age], likelihood, joint
    )
    return prior.with_mass(joint), probability


def given_size(
    prior: FailureTimeDistribution, age: int, size_mm: SingleArray, measured_mm: float, std_mm: float
) -> tuple[FailureTimeDistribution, float]:
    """Eq. 3 for a size with a normal sizing error: the posterior, and about the chance of a size so near.

    That likelihood is too sharp to tabulate, so it is `size_mm`, [row, curve], that is read from the curves.
    """
    first_row = int(prior.starts[age])
    joint = _times_sizing(prior.time, prior.mass, first_row, prior.equivalent_time[age], size_mm, measured_mm, std_mm)
    probability = _scale_to_one(joint, prior.mass, first_row)
    return prior.with_mass(joint), probability


def times_likelihood(prior: FailureTimeDistribution, age: int, likelihood: SingleArray) -> FailureTimeDistribution:
    """The numerator of eq. 3: the mass that survives to `age` and then gives the outcome."""
    checkpoint()
    joint = np.zeros_like(prior.mass)
    when = prior.equivalent_time[age]
    totals = np.empty(prior.time.size)
    multiply_by_likelihood(prior.time, prior.mass, int(prior.starts[age]), when, likelihood, 1.0, joint, totals)
    return prior.with_mass(joint)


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
    """Multiply `mass`, from `first_row` on, by `scale` and by the likelihood at the equivalent time `when`, in years.

    `time` is [row] and `mass` [row, curve]. The products go to `result`, which must not be `mass`, and each row's sum
    to `totals`. The `likelihood` is read along each curve at the share of life `when / time`.
    """
    last = likelihood.shape[0] - 1
    factor = np.float32(scale)
    least = np.float32(LEAST_MASS)
    nothing = np.float32(0)
    # Unsigned indices spare the test for negative ones, which would stop these loops from being vectorised.
    first = np.uint64(first_row)
    end = np.uint64(time.size)
    for k in range(first, end):
        totals[k] = compiled_row_of_share(when / time[k], last)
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
def _times_sizing(
    time: FloatArray, mass: SingleArray, first_row: int, when: float, size: SingleArray, measured: float, std: float
) -> SingleArray:
    """`mass` times exp(−z²/2), where z is the `measured` size's error in units of `std`, all in mm: [row, curve]."""
    result = np.zeros_like(mass)
    last = size.shape[0] - 1
    unit = 1 / (std * math.sqrt(2))
    for k in range(first_row, time.size):
        position = compiled_row_of_share(when / time[k], last)
        row = min(int(position), last - 1)
        before = size[row]
        after = size[row + 1]
        for j in range(before.size):
            z = (before[j] + (position - row) * (after[j] - before[j]) - measured) * unit
            result[k, j] = unless_negligible(mass[k, j] * fast_exp_neg(z * z))
    return result


@kernel
def _scale_to_one(mass: SingleArray, prior: SingleArray, first_row: int) -> float:
    """Scale `mass` in place to add up to 1. Returns what it added up to, as a share of the prior's rows."""
    flat = mass[first_row:].reshape(-1)
    before = prior[first_row:].reshape(-1)
    total = alive = 0.0
    for k in range(flat.size):
        total += flat[k]
        alive += before[k]
    if total == 0:
        return 0.0
    scale = 1 / total
    for k in range(flat.size):
        flat[k] = unless_negligible(flat[k] * scale)
    return total / alive


@kernel
def condition_on_outcome(
    time: FloatArray, mass: SingleArray, first_row: int, when: float, likelihood: SingleArray, posterior: SingleArray
) -> float:
    """`given_outcome` compiled: fill in the `posterior`, and return the probability of the outcome."""
    posterior[:first_row] = 0
    multiply_by_likelihood(time, mass, first_row, when, likelihood, 1.0, posterior, np.empty(time.size))
    return _scale_to_one(posterior, mass, first_row)
