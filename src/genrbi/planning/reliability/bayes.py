"""Bayes' rule for one inspection (docs/method.md, eq. 3). `age` is in whole years from the weld's origin.

An update writes over the masses, and leaves them on any one scale. Fresh memory costs more than the arithmetic.
"""

import math

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.stopping import checkpoint
from genrbi._core.types import FloatArray, SingleArray
from genrbi.physics.growth import compiled_row_of_share
from genrbi.planning.deterioration.failure_times import (
    LEAST_MASS,
    FailureTimeDistribution,
    bell,
    row_totals,
    unless_negligible,
)


def update_on_outcome(belief: FailureTimeDistribution, age: int, likelihood: SingleArray) -> float:
    """Eq. 3, and Li and Brennan's eq. 51, for survival to `age` and an outcome. Returns the outcome's probability.

    `likelihood` is the chance of the outcome along the curves: [row, curve].
    """
    checkpoint()
    return condition_on_outcome(belief.time, belief.mass, belief.starts[age], belief.equivalent_time[age], likelihood)


def update_on_size(
    belief: FailureTimeDistribution,
    age: int,
    missed: SingleArray,
    size_mm: SingleArray,
    measured_mm: float,
    std_mm: float,
) -> float:
    """Eq. 3 for an indication, and its size with a normal sizing error. Returns about the chance of one so near.

    That likelihood is too sharp to tabulate, so 1 − PoI and the size are read from the curves: both [row, curve].
    """
    checkpoint()
    when = belief.equivalent_time[age]
    return _condition_on_size(belief.time, belief.mass, belief.starts[age], when, missed, size_mm, measured_mm, std_mm)


def times_likelihood(prior: FailureTimeDistribution, age: int, likelihood: SingleArray) -> FailureTimeDistribution:
    """The numerator of eq. 3: the mass that survives to `age` and then gives the outcome. The `prior` is kept."""
    checkpoint()
    first_row = int(prior.starts[age])
    joint = prior.mass.copy()
    joint[:first_row] = 0
    totals = np.empty(prior.time.size)
    multiply_by_likelihood(prior.time, joint, first_row, prior.equivalent_time[age], likelihood, 1.0, totals)
    return prior.with_mass(joint)


@kernel
def multiply_by_likelihood(
    time: FloatArray,
    mass: SingleArray,
    first_row: int,
    when: float,
    likelihood: SingleArray,
    scale: float,
    totals: FloatArray,
) -> None:
    """Multiply `mass`, from `first_row` on, by `scale` and by the likelihood at the equivalent time `when`, in years.

    `time` is [row] and `mass` [row, curve]. Each row's new sum goes to `totals`. The `likelihood` is read along each
    curve at the share of life `when / time`.
    """
    last = likelihood.shape[0] - 1
    factor = np.float32(scale)
    # Unsigned indices spare the test for negative ones, which would stop these loops from being vectorised.
    first = np.uint64(first_row)
    end = np.uint64(time.size)
    for k in range(first, end):
        totals[k] = compiled_row_of_share(when / time[k], last)
    for k in range(first, end):
        row = np.uint64(min(int(totals[k]), last - 1))
        following = row + np.uint64(1)
        part = np.float32(totals[k] - row)
        total = np.float32(0)
        for j in range(mass.shape[1]):
            before = likelihood[row, j]
            product = mass[k, j] * factor * (before + part * (likelihood[following, j] - before))
            mass[k, j] = unless_negligible(product)
            total += mass[k, j]
        totals[k] = total


@kernel
def _given_survival(mass: SingleArray, first_row: int) -> float:
    """Rule out the rows before the `first_row`. Returns the scale that would make the others add up to 1."""
    mass[:first_row] = 0
    alive = row_totals(mass[first_row:]).sum()
    return float(1 / alive) if alive > LEAST_MASS else 0.0


@kernel
def condition_on_outcome(
    time: FloatArray, mass: SingleArray, first_row: int, when: float, likelihood: SingleArray
) -> float:
    """`update_on_outcome` compiled."""
    totals = np.zeros(time.size)
    multiply_by_likelihood(time, mass, first_row, when, likelihood, _given_survival(mass, first_row), totals)
    return float(totals.sum())


@kernel
def _condition_on_size(
    time: FloatArray,
    mass: SingleArray,
    first_row: int,
    when: float,
    missed: SingleArray,
    size: SingleArray,
    measured: float,
    std: float,
) -> float:
    """The likelihood is PoI·exp(−z²/2), where z is the `measured` size's error in units of `std`, all in mm."""
    factor = np.float32(_given_survival(mass, first_row))
    last = size.shape[0] - 1
    unit = np.float32(1 / (std * math.sqrt(2)))
    reading = np.float32(measured)
    for k in range(first_row, time.size):
        position = compiled_row_of_share(when / time[k], last)
        row = min(int(position), last - 1)
        part = np.float32(position - row)
        size_before, size_after = size[row], size[row + 1]
        missed_before, missed_after = missed[row], missed[row + 1]
        masses = mass[k]
        for j in range(masses.size):
            indication = np.float32(1) - (missed_before[j] + part * (missed_after[j] - missed_before[j]))
            z = (size_before[j] + part * (size_after[j] - size_before[j]) - reading) * unit
            masses[j] = unless_negligible(masses[j] * factor * indication * bell(z))
    return float(row_totals(mass[first_row:]).sum())


@kernel
def scale_to_one(mass: SingleArray) -> None:
    total = row_totals(mass).sum()
    factor = np.float32(1 / total if total > LEAST_MASS else 0)
    flat = mass.reshape(-1)
    for k in range(flat.size):
        flat[k] = unless_negligible(flat[k] * factor)
