"""Engines made of other engines: one for a hot spot with a past, and one that must satisfy several."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.engine import Branch, Engine, no_year


class InService(NamedTuple):
    """An engine that counts years from a weld's `origin`, seen over the whole service life with 0 for the past."""

    by_age: Engine
    origin: int
    current_year: int
    open_years: BoolArray

    def _since_last_seen(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        origin = self.origin
        branch = self.by_age.follow(
            threshold, (allowed & self.open_years)[origin:], (forced & self.open_years)[origin:]
        )
        if not origin:
            return branch
        fields = np.zeros((4, self.open_years.size))
        fields[:, origin:] = branch
        due = fields[0]
        due[due > 0] += origin
        return Branch(*fields)

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        branch = self._since_last_seen(threshold, allowed, forced)
        branch.annual[: self.current_year] = 0
        branch.limited[: self.current_year] = 0
        return branch

    def past_probabilities(self) -> FloatArray:
        """The limited probability of each year up to now. It is 0 before the last inspection."""
        never = no_year(self.open_years.size)
        return self._since_last_seen(math.inf, never, never).limited[: self.current_year]


class Envelope(NamedTuple):
    """Inspects when any of its engines needs it. The probabilities are the first's, and the limited one the worst."""

    engines: Sequence[Engine]

    @property
    def open_years(self) -> BoolArray:
        return self.engines[0].open_years

    def follow(self, threshold: float, allowed: BoolArray, forced: BoolArray) -> Branch:
        allowed = allowed & self.open_years
        forced = forced & self.open_years
        branches = [engine.follow(threshold, allowed, forced) for engine in self.engines]
        while True:
            inspected = np.array([branch.due > 0 for branch in branches])
            disputed = np.flatnonzero(inspected.any(axis=0) & ~inspected.all(axis=0))
            if not disputed.size:
                break
            # They agree up to some year, in which one of them inspects. The others try all of that one's plan.
            first = int(disputed[0])
            leader = int(inspected[:, first].argmax())
            forced[: first + 1] = inspected[leader, : first + 1]
            tried = [
                branches[leader] if place == leader else engine.follow(threshold, allowed, inspected[leader])
                for place, engine in enumerate(self.engines)
            ]
            if all(branch.years == tried[leader].years for branch in tried):
                branches = tried
                break
            branches = [
                branch if inspected[place, first] else engine.follow(threshold, allowed, forced)
                for place, (engine, branch) in enumerate(zip(self.engines, branches, strict=True))
            ]
        dues = np.array([branch.due for branch in branches])
        needed = np.where(dues % 1 > 0, dues, math.inf).min(axis=0)
        limited = np.max([branch.limited for branch in branches], axis=0)
        return branches[0]._replace(due=np.where(np.isfinite(needed), needed, dues[0]), limited=limited)
