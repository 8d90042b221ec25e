"""A study's load changes, year by year."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import FloatArray
from genrbi.planning.terms.strategy import LoadChange


class LoadFactors(NamedTuple):
    """On the stress and on the cycles in each year."""

    stress: FloatArray
    cycles: FloatArray

    @classmethod
    def of(cls, changes: Mapping[int, LoadChange], first_year: int, years: int) -> "LoadFactors":
        """For the years after `first_year`."""
        factors = cls(np.ones(years), np.ones(years))
        for year, change in changes.items():
            if change.environment is not None:
                fault = "changes the environment, but a study states its growth law and has no S-N curve"
                raise InputError.of("load_changes", fault, allowed="stress_factor and cycles_factor")
            start = max(year - first_year, 0)
            if change.stress_factor is not None:
                factors.stress[start:] = change.stress_factor
            if change.cycles_factor is not None:
                factors.cycles[start:] = max(change.cycles_factor, 1e-6)
        return factors

    def damage_rates(self, exponent: float) -> FloatArray:
        """Under Paris' law these are exact."""
        return np.asarray(self.cycles * self.stress**exponent)
