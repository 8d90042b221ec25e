"""A hot spot's model, updated on its history."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from genrbi._core.blas import one_blas_thread
from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.types import FloatArray, SingleArray
from genrbi.grid.lookup import Deterioration
from genrbi.hot_spots.resolving import Case
from genrbi.hot_spots.timeline import Timeline
from genrbi.inspection.findings import PastInspection
from genrbi.planning.lives import Lives, lognormal_lives
from genrbi.planning.policies import given_plan
from genrbi.planning.updating import Updated, observe, observe_depth

# For a measured crack: how many times the curves and the failure times are multiplied, in turn, until converged.
_LEVELS = ((1, 4), (2, 8), (4, 16), (8, 32), (8, 96))
_MOST_LIVES = 1.5e7
_CONVERGED = 0.02
_FINEST_SIZING = 0.02
_SURPRISING, _IMPOSSIBLE = 1e-4, 1e-18

Entries = Sequence[tuple[int, PastInspection]]


@lru_cache(maxsize=16)
def _between_curves(count: int, factor: int) -> FloatArray:
    """The matrix that interpolates a family of curves onto one `factor` times as dense."""
    return np.asarray(
        CubicSpline(np.arange(count), np.eye(count))(np.linspace(0, count - 1, factor * (count - 1) + 1)).T
    )


@dataclass(frozen=True, eq=False)
class Family:
    """A model's curves, made denser: a measured depth picks out a narrow band of lives on each."""

    model: Deterioration
    factor: int

    @one_blas_thread()
    def _denser(self, values: FloatArray | SingleArray) -> FloatArray:
        return np.asarray(values @ _between_curves(self.model.weight.size, self.factor))

    def table(self, values: SingleArray) -> SingleArray:
        return values if self.factor == 1 else np.maximum(self._denser(values), 0).astype(np.float32)

    def curves(self) -> tuple[FloatArray, FloatArray]:
        """Each curve's weight and ln life."""
        m = self.model
        if self.factor == 1:
            return m.weight, m.log_life
        return np.exp(self._denser(np.log(m.weight))) / self.factor, self._denser(m.log_life)

    def lives(self, years: int, refinement: float) -> Lives:
        m = self.model
        return lognormal_lives(*self.curves(), m.location, m.scatter, years, max(refinement, m.time_refinement))

    def observe(self, lives: Lives, age: int, past: PastInspection, *, indicated: bool) -> tuple[Lives, float]:
        """The lives given one inspection's outcome, and about the chance of that outcome."""
        quiet = self.table(self.model.no_indication(str(past.ndt)))
        lives, chance = observe(lives, age, np.maximum(1 - quiet, 0) if indicated else quiet)
        if past.outcome != "measured" or not (past.depth_mm and past.sizing_std_mm):
            return lives, chance
        std = max(past.sizing_std_mm, _FINEST_SIZING * past.depth_mm)
        lives, near = observe_depth(lives, age, self.table(self.model.depth_mm()), past.depth_mm, std)
        return lives, chance * near


def since_renewal(case: Case, timeline: Timeline) -> tuple[int, Entries]:
    """The year of the last repair, and the inspections that still tell of the crack."""
    entries = timeline.inspections
    repairs = [i for i, (_, past) in enumerate(entries) if past.outcome == "repaired"]
    if not repairs:
        return 0, entries
    if case.filled["repair_rule"] == "as_new":
        return entries[repairs[-1]][1].year, entries[repairs[-1] + 1 :]
    # As if nothing had been found: the crack that was measured is gone, and so is what it told.
    return 0, [entry for i, entry in enumerate(entries) if i > repairs[-1] or entry[1].outcome != "measured"]


def _update(family: Family, refinement: float, case: Case, timeline: Timeline) -> tuple[Updated, list[Notice]]:
    life, now = case.hot_spot.service_life_years, timeline.current_year
    origin, entries = since_renewal(case, timeline)
    lives, notices, open_years = (
        family.lives(life - origin, refinement),
        [],
        np.arange(1, life + 1) >= max(now, origin + 1),
    )
    for index, past in entries:
        lives, chance = family.observe(lives, past.year - origin, past, indicated=past.outcome == "measured")
        if chance < _IMPOSSIBLE:
            fault = "cannot be reconciled with this hot spot's fatigue life and its earlier history"
            raise InputError.of(
                f"history[{index}]", fault, allowed="an outcome that the model can give; assess this one apart"
            )
        if chance < _SURPRISING:
            when = year_name(past.year, case.hot_spot.commissioned_year)
            message = (
                f"The outcome of {when} had a chance of about {chance:.0e} under this hot spot's model. "
                "Its fatigue life may be wrong, or the flaw may not be a fatigue crack."
            )
            notices.append(danger("surprising_outcome", message, field="history"))
        # Looking again at once, in the same way or at a known crack, would only seem to lower the risk.
        if past.year == now > 0 and (past.outcome == "measured" or past.ndt == case.ndt):
            open_years[now - 1] = False
    last_seen = max([origin, *(past.year for _, past in entries)])
    table = family.table(family.model.no_indication(case.ndt))
    return Updated(
        lives, table, case.cumulative, origin, last_seen, now, open_years, (family.factor, refinement)
    ), notices


def has_known_crack(case: Case, timeline: Timeline) -> bool:
    return any(past.outcome == "measured" for _, past in since_renewal(case, timeline)[1])


def updated_engine(model: Deterioration, case: Case, timeline: Timeline) -> Updated:
    """The engine from the current year on. Its notices are added to the case's."""
    if not has_known_crack(case, timeline):
        engine, notices = _update(Family(model, 1), 1.0, case, timeline)
        case.notices.extend(notices)
        return engine
    before = None
    size = 4 * (case.hot_spot.service_life_years + 10) * model.weight.size
    for factor, refinement in [level for level in _LEVELS if size * level[0] * level[1] <= _MOST_LIVES]:
        engine, notices = _update(Family(model, factor), refinement, case, timeline)
        annual = given_plan(engine, ()).annual
        # Years that the hot spot will hardly live to see do not count.
        relevant = np.cumprod(1 - annual) > 1e-3
        if before is not None and np.allclose(annual[relevant], before[relevant], rtol=_CONVERGED, atol=1e-8):
            break
        before = annual
    else:
        message = "The measured depths pin the crack down too tightly to integrate to 2 %. Check sizing_std_mm."
        notices.append(caution("integration_coarse", message, field="history"))
    case.notices.extend(notices)
    return engine
