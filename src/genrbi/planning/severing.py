"""The life after a through crack, during which a survey for flooded members can still find it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from genrbi._core.numerics import special
from genrbi._core.types import FloatArray
from genrbi.inspection.flooding import Flooding
from genrbi.planning.lives import Lives


@dataclass(frozen=True, eq=False)
class SeveringBelief:
    """A belief in which failure is the severing of the member, at T4 = T3·(1 + Re) for a through crack at T3.

    `mass` is by row of T3. `severing` is the chance that a row is severed in each year, and last that it outlasts
    them: [row, year − 1]. `through_year` is the year in which each row's crack breaks through.
    """

    mass: FloatArray
    severing: FloatArray
    through_year: FloatArray
    detection_probability: float

    @classmethod
    def of(cls, lives: Lives, flooding: Flooding, dry_years: Sequence[int]) -> "SeveringBelief":
        through_year = np.repeat(np.arange(1.0, lives.years + 2), np.diff(lives.starts))
        # The first row stands for all of the first year, so it is taken at that year's middle.
        through_time = np.where(through_year == 1, lives.clock[1] / 2, lives.time)
        ratio = np.maximum(lives.clock / through_time[:, None] - 1, 1e-300)
        severed = special.ndtr(np.log(ratio / flooding.median_ratio) / flooding.log_std)
        severing = np.diff(severed, append=1.0)
        belief = cls(lives.mass.sum(axis=1, dtype=float), severing, through_year, flooding.detection_probability)
        for year in dry_years:
            belief, _ = belief.unrepaired(year)
        return belief

    def failing(self) -> FloatArray:
        return np.asarray(np.einsum("k,kt->t", self.mass, self.severing))

    def unrepaired(self, year: int) -> tuple["SeveringBelief", float]:
        dry = replace(self, mass=self.mass * np.where(self.through_year <= year, 1 - self.detection_probability, 1))
        surveyed = self.failing()[year:].sum()
        return dry, float(dry.failing()[year:].sum() / surveyed) if surveyed else 0.0
