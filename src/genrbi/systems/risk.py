"""The annual probability of collapse, along the branch on which no inspection finds anything."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from genrbi._core.numerics import TINY
from genrbi._core.types import FloatArray, SingleArray
from genrbi.planning.reliability.probabilities import conditional, still_alive
from genrbi.planning.terms.years import Years
from genrbi.systems.structure import Structure, normalised

Schedule = Sequence[Years]
"""Each member's inspection years."""


def system_failure_probability(structure: Structure, failed: FloatArray) -> FloatArray:
    """Eq. 14, and Leira et al.'s eq. 10: the annual probability of collapse. Two failures at once are left out.

    `failed` is the probability that a member is in the failed state (eq. 13): [year − 1, member].
    """
    return np.asarray(structure.intact + failed @ structure.collapse_given_failure)


class SystemState:
    """Every member's future, as inspections are added in order of time.

    A hot spot's annual probability is conditional on its own survival and on no indication so far. With
    `credit` that means at every hot spot of its group; without, at this one alone. It is never conditional on
    the survival of hot spots that were not inspected, since a redundant structure can hide their failure.
    """

    def __init__(self, structure: Structure, credit: bool) -> None:
        members = structure.members
        self._structure = structure
        self._credit = credit
        self.years: list[Years] = [()] * len(members)
        self._pmf = np.stack([member.uninspected.astype(np.float32) for member in members], axis=1)
        self._alive = self._pmf[::-1].cumsum(axis=0)[::-1]
        surveys = members[0].surveys
        self._since_survey = surveys.since_latest.astype(np.float32)
        self._failed = np.empty_like(self._pmf[:-1])
        self._unsurveyed = np.empty_like(self._failed)
        for index in range(len(members)):
            self._accumulate(index)
        self._groups = np.array([member.group for member in members])
        self._log_belief = np.log(np.maximum(structure.belief, TINY))
        self._log_clean = np.zeros((len(members), structure.nodes.size))
        self._weights: FloatArray | None = None

    def _accumulate(self, index: int) -> None:
        """H and H + U of eq. 13, at each node: the mass that has failed unfound, and that with the mass still sound."""
        hidden = self._pmf[:-1, index] * self._structure.members[index].still_hidden[:, None]
        self._failed[:, index] = failed = self._since_survey @ hidden
        self._unsurveyed[:, index] = failed + self._alive[1:, index]

    def inspect(self, year: int, indices: Iterable[int]) -> None:
        for index in indices:
            self._structure.on_step()
            self.years[index] = (*self.years[index], year)
            member = self._structure.members[index]
            pmf = member.failure_time_pmf(self.years[index])
            clean = np.maximum(pmf.sum(axis=0), TINY)
            self._log_belief[member.group] += np.log(clean) - self._log_clean[index]
            self._log_clean[index] = np.log(clean)
            self._pmf[:, index] = pmf / clean
            self._alive[:, index] = still_alive(pmf / clean)
            self._accumulate(index)
            self._weights = None

    def _over_the_factor(self, by_node: SingleArray) -> FloatArray:
        """The mean over the common factor: from [year, member, node] to [year, member]."""
        if self._weights is None:
            if self._credit:
                self._weights = normalised(self._log_belief)[self._groups]
            else:
                prior = np.log(np.maximum(self._structure.belief, TINY))[self._groups]
                self._weights = normalised(prior + self._log_clean)
        return np.asarray(np.einsum("tnq,nq->tn", by_node, self._weights))

    def annual(self, start: int, end: int) -> FloatArray:
        """Each member's probability of failing in the years after `start`, up to `end`: [year, member]."""
        pmf = self._over_the_factor(self._pmf[start:end])
        return conditional(pmf, self._over_the_factor(self._alive[start:end]))

    def failed(self, start: int, end: int) -> FloatArray:
        """Eq. 13 for the same years, with H and U each averaged over the factor: [year, member]."""
        failed = self._over_the_factor(self._failed[start:end])
        return conditional(failed, self._over_the_factor(self._unsurveyed[start:end]))

    def system(self, failed: FloatArray) -> FloatArray:
        return np.minimum(system_failure_probability(self._structure, failed), 1)

    @property
    def probability_of_no_indication(self) -> float:
        return float(np.exp(self._log_belief).sum(axis=1).prod())


@dataclass(frozen=True, eq=False)
class Risk:
    """Over the whole service life, with 0 for the past. `annual` and `failed` are [year − 1, member]."""

    annual: FloatArray
    failed: FloatArray
    system: FloatArray
    probability_of_no_indication: float


def campaigns_of(schedule: Schedule) -> dict[int, list[int]]:
    """The members that are inspected in each year, in order of time."""
    campaigns: dict[int, list[int]] = {}
    for index, years in enumerate(schedule):
        for year in years:
            campaigns.setdefault(year, []).append(index)
    return dict(sorted(campaigns.items()))


def risk_of(structure: Structure, schedule: Schedule, credit: bool) -> Risk:
    state = SystemState(structure, credit)
    start = structure.now
    annual = np.zeros((structure.life, len(schedule)))
    failed = np.zeros_like(annual)
    system = np.zeros(structure.life)
    for year, indices in (*campaigns_of(schedule).items(), (structure.life, [])):
        annual[start:year] = state.annual(start, year)
        failed[start:year] = state.failed(start, year)
        state.inspect(year, indices)
        start = year
    system[structure.now :] = state.system(failed[structure.now :])
    return Risk(annual, failed, system, min(state.probability_of_no_indication, 1.0))


def campaign_cost(structure: Structure, schedule: Schedule) -> float:
    return sum(structure.discounted(structure.system.cost_campaign, year) for year in campaigns_of(schedule))


def member_costs(structure: Structure, index: int, years: Years) -> FloatArray:
    """The present costs of one member with these years: [event, year − 1]."""
    member = structure.members[index]
    belief = member.given_survival(structure.belief[member.group])
    return np.asarray(np.einsum("qet,q->et", member.present_costs(years), belief))


def schedule_cost(structure: Structure, schedule: Schedule) -> float:
    """Of keeping to the schedule whatever is found at other hot spots, so it takes no credit for good luck."""
    members = zip(structure.members, schedule, strict=True)
    own = sum(float(m.cost_by_node(years) @ m.given_survival(structure.belief[m.group])) for m, years in members)
    return own + campaign_cost(structure, schedule)
