"""The life after a through crack, during which a survey for flooded members can still find it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from genrbi._core.numerics import TINY, special
from genrbi._core.types import FloatArray
from genrbi.inspection.flooding import Flooding
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution


@dataclass(frozen=True, eq=False)
class SeveranceBelief:
    """A belief in which failure is the severing of the member, at T4 = T3·(1 + Re) for a through crack at T3.

    `mass` is by row of T3. `severing` is the chance that a row is severed in each year, and last that it outlasts
    them: [row, year − 1]. `through_year` is the year in which each row's crack breaks through.
    """

    mass: FloatArray
    severing: FloatArray
    through_year: FloatArray
    detection_probability: float

    @classmethod
    def of(
        cls, failure_times: FailureTimeDistribution, flooding: Flooding, dry_ages: Sequence[int]
    ) -> "SeveranceBelief":
        through_year = np.repeat(np.arange(1.0, failure_times.years + 2), np.diff(failure_times.starts))
        # The first row stands for all of the first year, so it is taken at that year's middle.
        through_time = np.where(through_year == 1, failure_times.equivalent_time[1] / 2, failure_times.time)
        ratio = np.maximum(failure_times.equivalent_time / through_time[:, None] - 1, TINY)
        severed = special.ndtr(np.log(ratio / flooding.median_ratio) / flooding.log_std)
        severing = np.diff(severed, append=1.0)
        belief = cls(
            failure_times.mass.sum(axis=1, dtype=float), severing, through_year, flooding.detection_probability
        )
        for age in dry_ages:
            belief, _ = belief.given_no_repair(age)
        return belief

    def failure_time_pmf(self) -> FloatArray:
        return np.asarray(np.einsum("k,kt->t", self.mass, self.severing))

    def given_no_repair(self, year: int) -> tuple["SeveranceBelief", float]:
        dry = replace(self, mass=self.mass * np.where(self.through_year <= year, 1 - self.detection_probability, 1))
        surveyed = self.failure_time_pmf()[year:].sum()
        return dry, float(dry.failure_time_pmf()[year:].sum() / surveyed) if surveyed else 0.0
