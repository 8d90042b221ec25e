"""A weld's model by quadrature, from its deterioration."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import caution
from genrbi.inspection.evidence import RenewalPeriod
from genrbi.planning.deterioration.failure_times import steady_equivalent_time
from genrbi.planning.deterioration.model import Deterioration, refined, with_dependent_misses
from genrbi.planning.reliability.engines import Engine
from genrbi.planning.terms.settings import REPAIR_DEPTHS_MM, InspectionRules, PlanSettings
from genrbi.planning.updating.hot_spot_model import HotSpotModel
from genrbi.planning.updating.posterior import (
    SURPRISING,
    QuadraturePosterior,
    UnexplainedError,
    failed_posterior,
    posterior_of,
    prior_of,
    updated,
)
from genrbi.planning.updating.repair_updating import ScaleLikelihood, remembered_scale, scale_likelihood

_SEVERING_REFINEMENT = 3.0
_SHARPEST_AT_USUAL_TIMES = 6.0  # A repair depth over its sizing error, at which the error is under 1 %.


def _fine_enough(deterioration: Deterioration, settings: PlanSettings) -> Deterioration:
    """A sharp repair criterion, and the life after penetration, need more failure times than usual.

    A history reads the same tables again and again, so they are kept.
    """
    if settings.timeline:
        deterioration = deterioration._replace(tables=deterioration.tables.kept())
    if settings.flooding:
        return refined(deterioration, 1, _SEVERING_REFINEMENT)
    deepest = min(settings.deepest_repair_mm or 0, REPAIR_DEPTHS_MM[-1]) or settings.repair.depth_mm
    sharpness = deepest / settings.repair.sizing_std_mm / _SHARPEST_AT_USUAL_TIMES
    return refined(deterioration, 1, min(sharpness, 8.0)) if sharpness > 1 else deterioration


def _longest_crack_mm(deterioration: Deterioration, settings: PlanSettings) -> float:
    """The length at which the model's cracks are through the wall. It is looked up only if a length was measured."""
    welds = settings.timeline.periods if settings.timeline else ()
    if not any(seen.length for weld in welds for seen in weld.observations):
        return math.inf
    return float(deterioration.without_fracture().tables.length_mm()[0].max())


class QuadratureModel(HotSpotModel):
    """`alternatives` are other models of the same hot spot, by name, under which a plan must hold too."""

    def __init__(
        self, stated: Deterioration, settings: PlanSettings, alternatives: Mapping[str, Deterioration]
    ) -> None:
        has_changing_load = stated.equivalent_time is not steady_equivalent_time(settings.service_life_years)
        super().__init__(settings, has_changing_load, _longest_crack_mm(stated, settings))
        self.deterioration = _fine_enough(stated, settings)
        self._new: dict[int, QuadraturePosterior] = {}
        earlier = self.interpretations[-1].earlier
        if settings.timeline:
            of_earlier = self.likelihoods(self.deterioration, earlier)
            posteriors = list(self._posteriors(self.deterioration, of_earlier, may_fail=settings.backstop))
            self.notices[:0] = posteriors[0].notices
            chances = [*(each.chances for each in of_earlier), *(each.chances for each in reversed(posteriors))]
            self.heed_findings({seen: p for each in chances for seen, p in each.items() if p < SURPRISING})
        else:
            posteriors = [self._new_weld(0)]
        self.own = posteriors[0]
        self.posteriors += posteriors
        for name, alternative in alternatives.items():
            other = _fine_enough(alternative, settings)
            try:
                self.posteriors += list(self._posteriors(other, self.likelihoods(other, earlier), may_fail=False))
            except InputError:
                message = f"The history rules out the alternative model {name}, so the plan is not held to it."
                self.notices.append(caution("alternative_ruled_out", message, field="robust"))

    def likelihoods(self, deterioration: Deterioration, welds: Sequence[RenewalPeriod]) -> list[ScaleLikelihood]:
        """On curves that run to the wall: the extreme stress of a check on fracture may never have come."""
        if not welds:
            return []
        deterioration = with_dependent_misses(deterioration.without_fracture(), self.settings.inspection_correlation)
        return [scale_likelihood(deterioration, weld) for weld in welds]

    def _posteriors(
        self, as_built: Deterioration, of_earlier: Sequence[ScaleLikelihood], may_fail: bool
    ) -> Iterator[QuadraturePosterior]:
        """One for each interpretation. With `may_fail`, a crack that the model cannot explain leaves no life."""
        remembering = as_built._replace(scale=remembered_scale(as_built, of_earlier)) if of_earlier else as_built
        for earlier, weld in self.interpretations:
            prior = remembering if earlier else as_built
            starts_as_new = prior is self.deterioration and not (weld.origin or weld.is_sized or weld.is_through)
            try:
                yield updated(self._new_weld(0), weld) if starts_as_new else posterior_of(prior, weld, self.settings)
            except UnexplainedError as error:
                if not (may_fail and weld.cracks):
                    raise
                yield replace(failed_posterior(prior, weld), chances={error.seen: 0.0})

    def _new_weld(self, origin: int) -> QuadraturePosterior:
        if origin not in self._new:
            new = self.deterioration
            if origin:  # Past the end of service, the load of the last year goes on.
                time = new.equivalent_time_from(origin)
                later = time[-1] + (time[-1] - time[-2]) * np.arange(1, origin + 1)
                new = new._replace(equivalent_time=np.concatenate((time, later)))
            self._new[origin] = prior_of(new, 0, self.settings)
        return self._new[origin]

    def as_new(self, rules: InspectionRules, origin: int = 0) -> Engine:
        new = self._new_weld(origin)
        if new.deterioration.weight is self.own.deterioration.weight:
            new.tables = self.own.tables
        return new.by_age(rules, self.settings)

    def forget_new_welds(self) -> None:
        """It only saves memory."""
        self._new = {}
