"""The threshold rule, along the branch of Straub and Faber's decision tree on which nothing is repaired.

Masks of `allowed` and `forced` years, and every array of probabilities, are [year − 1]. `due` is
`SchedulingLimits.due_years`.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.stopping import checkpoint
from genrbi._core.types import BoolArray, FloatArray, IntArray, SingleArray
from genrbi.planning.deterioration.failure_times import LEAST_MASS, row_totals
from genrbi.planning.reliability.bayes import multiply_by_likelihood
from genrbi.planning.reliability.probabilities import look_ahead
from genrbi.planning.terms.limits import years_of


class Branch(NamedTuple):
    """What happens in each year while nothing is repaired.

    `inspection_time` is the decimal time in years of the inspection at the end of the year, or 0 for none.
    `constrained_pf` is the failure probability that the threshold applies to: the annual one, or the cumulative.
    `repair_probability` is the chance that the year's inspection leads to a repair.
    """

    inspection_time: FloatArray
    annual_pf: FloatArray
    constrained_pf: FloatArray
    repair_probability: FloatArray

    @property
    def inspected(self) -> BoolArray:
        return self.inspection_time > 0

    @property
    def years(self) -> list[int]:
        return years_of(self.inspection_time)

    @property
    def peak(self) -> float:
        return float(max(self.constrained_pf.tolist()))


class Belief(Protocol):
    """What is known of a hot spot on the branch so far."""

    def failure_time_pmf(self) -> FloatArray:
        """The mass that fails in each year, and last the mass that outlasts them, on any one scale."""

    def given_no_repair(self, year: int) -> tuple["Belief", float]:
        """The belief after a planned inspection that leads to no repair, and the probability of that (eq. 3)."""


@kernel
def crossing_time(year: int, before: float, after: float, threshold: float) -> float:
    """Eq. 5: when a probability that is `before` in `year`, and `after` a year later, reaches the threshold."""
    part = math.log(threshold / before) / math.log(after / before) if 0 < before < threshold else 0.0
    # Kept off the ends, so that rounding down gives the year even from single precision.
    return year + min(max(part, 0.001), 0.999)


@kernel
def next_inspection(
    constrained_pf: FloatArray, after: int, threshold: float, allowed: BoolArray, forced: BoolArray, due: IntArray
) -> tuple[int, float]:
    """Eq. 4: inspect in year t if a year up to the next chance would pass the threshold, or if t is forced or due.

    Returns the first such year `after` the given one, and its decimal time; or 0 for none.
    """
    for t in range(after + 1, constrained_pf.size):
        if not (allowed[t - 1] or forced[t - 1]):
            continue
        for year in range(t + 1, constrained_pf.size + 1):
            if constrained_pf[year - 1] > threshold:
                return t, crossing_time(year - 1, constrained_pf[year - 2], constrained_pf[year - 1], threshold)
            if allowed[year - 1] or forced[year - 1]:
                break
        if forced[t - 1] or t >= due[after]:
            return t, float(t)
    return 0, 0.0


def follow_belief(
    belief: Belief,
    first_year: int,
    cumulative: bool,
    threshold: float,
    allowed: BoolArray,
    forced: BoolArray,
    due: IntArray,
) -> Branch:
    """The threshold approach: look ahead (eq. 1, 2), inspect when eq. 4 says so, update (eq. 3), and look again.

    Years up to `first_year` are past: they get no probabilities, and `belief` holds what was learnt in them.
    A cumulative probability counts from the last inspection, which would have seen a through crack.
    """
    inspection_time, annual_pf, constrained_pf, repair_probability = np.zeros((4, allowed.size))
    look_ahead(belief.failure_time_pmf(), first_year, cumulative, annual_pf, constrained_pf)
    year, when = next_inspection(constrained_pf, max(first_year - 1, 0), threshold, allowed, forced, due)
    while year:
        checkpoint()
        inspection_time[year - 1] = when
        belief, no_repair = belief.given_no_repair(year)
        repair_probability[year - 1] = max(1 - no_repair, 0)
        look_ahead(belief.failure_time_pmf(), year, cumulative, annual_pf, constrained_pf)
        year, when = next_inspection(constrained_pf, year, threshold, allowed, forced, due)
    return Branch(inspection_time, annual_pf, constrained_pf, repair_probability)


@kernel
def _total_by_year(starts: IntArray, totals: FloatArray, since: int, pmf: FloatArray) -> None:
    """Fill in the `pmf`, [year − 1], for the years after `since`, from the `totals` of each [row]."""
    for t in range(since, pmf.size):
        k = starts[t]
        total = 0.0
        while k < starts[t + 1]:
            total += totals[k]
            k += 1
        pmf[t] = total


@kernel
def follow_fused(
    time: FloatArray,
    starts: IntArray,
    mass: SingleArray,
    equivalent_time: FloatArray,
    no_repair: SingleArray,
    method: IntArray,
    first_year: int,
    cumulative: bool,
    threshold: float,
    allowed: BoolArray,
    forced: BoolArray,
    due: IntArray,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """`follow_belief` compiled, for the fields of a `FailureTimeDistribution`. It returns those of a `Branch`.

    `no_repair` is the likelihood of no repair, [method, row, curve], and `method` has each year's.
    """
    inspection_time = np.zeros(allowed.size)
    annual_pf = np.zeros(allowed.size)
    constrained_pf = np.zeros(allowed.size)
    repair_probability = np.zeros(allowed.size)
    pmf = np.zeros(allowed.size + 1)
    totals = np.zeros(time.size)
    totals[starts[first_year] :] = row_totals(mass[starts[first_year] :])
    _total_by_year(starts, totals, first_year, pmf)
    look_ahead(pmf, first_year, cumulative, annual_pf, constrained_pf)
    year, when = next_inspection(constrained_pf, max(first_year - 1, 0), threshold, allowed, forced, due)
    posterior = mass.copy() if year else mass
    while year:
        inspection_time[year - 1] = when
        # Rescaling to 1 stops a long run of inspections from underflowing.
        alive = pmf[year:].sum()
        scale = 1 / alive if alive > LEAST_MASS else 0.0
        likelihood = no_repair[method[year - 1]]
        multiply_by_likelihood(time, posterior, starts[year], equivalent_time[year], likelihood, scale, totals)
        _total_by_year(starts, totals, year, pmf)
        unrepaired = look_ahead(pmf, year, cumulative, annual_pf, constrained_pf)
        repair_probability[year - 1] = max(1 - unrepaired, 0.0)
        year, when = next_inspection(constrained_pf, year, threshold, allowed, forced, due)
    return inspection_time, annual_pf, constrained_pf, repair_probability
