"""A weld whose loading is itself random, as when its coating fails at an unknown time."""

import hashlib
import pickle
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from genrbi._core.types import FloatArray
from genrbi.inspection.evidence import RenewalPeriod
from genrbi.planning.deterioration.model import Deterioration
from genrbi.planning.deterioration.time_scale import TimeScale
from genrbi.planning.reliability.engines import Engine, WorstCaseEngine
from genrbi.planning.terms.settings import InspectionRules, PlanSettings
from genrbi.planning.updating.hot_spot_model import HotSpotModel
from genrbi.planning.updating.mixed_posterior import InStep, MixedPosterior, Outcome
from genrbi.planning.updating.posterior import QuadraturePosterior
from genrbi.planning.updating.quadrature_model import QuadratureModel
from genrbi.planning.updating.repair_updating import remembered_scale

MOST_KEPT_BYTES = 170e6
"""For the parts of one model, and the tables along its curves."""

MOST_COPIED_BYTES = 70e6
"""For those of them that the search for a plan takes along, from one inspection to the next."""

_TABLE_BYTES_A_CURVE = 8000  # For eight methods.


def _digest(as_built: Deterioration, earlier: Sequence[RenewalPeriod], correlation: float) -> bytes:
    """Of all that a remembered scale depends on, but for the loading."""
    model = as_built.without_fracture()
    methods = sorted({seen.ndt for weld in earlier for seen in weld.observations if seen.result != "through"})
    tables = model.tables.depth_mm(), model.tables.length_mm(), *map(model.tables.no_indication, methods)
    facts = model.weight, model.log_life, model.scale, model.stress_share(), tables, repr(earlier), correlation
    return hashlib.sha256(pickle.dumps(facts)).digest()


@lru_cache(maxsize=10)
def _scales_by_past(digest: bytes) -> dict[bytes, TimeScale]:
    """For its caller to fill."""
    return {}


class RandomLoadingModel(QuadratureModel):
    """Each outcome is an equivalent time and its probability. The `typical` one gives notices, and prices new welds."""

    def __init__(
        self,
        typical: Deterioration,
        settings: PlanSettings,
        alternatives: Mapping[str, Deterioration],
        outcomes: Iterable[tuple[FloatArray, float]],
    ) -> None:
        super().__init__(typical, settings, alternatives)
        self._outcomes = list(outcomes)
        # Refining a model leaves its `stress_share`, which so tells the model that a posterior came from.
        as_built = {each.stress_share: each for each in (typical, *alternatives.values())}
        posteriors = list(self.posteriors)
        for place, posterior in enumerate(posteriors):
            if isinstance(posterior, QuadraturePosterior) and not posterior.has_failed:
                earlier = self.interpretations[place % len(self.interpretations)].earlier
                model = as_built[posterior.deterioration.stress_share]
                posteriors[place] = MixedPosterior(posterior, self._outcomes_after(earlier, model))
        self.posteriors = posteriors
        self._choose_the_kept()

    def _outcomes_after(self, earlier: Sequence[RenewalPeriod], as_built: Deterioration) -> list[Outcome]:
        """What `earlier` welds showed depends on the past loading alone. Outcomes share that, and so do remedies."""
        if not earlier:
            return [Outcome(probability, time, as_built.scale) for time, probability in self._outcomes]
        scales = _scales_by_past(_digest(as_built, earlier, self.settings.inspection_correlation))
        outcomes = []
        for equivalent_time, probability in self._outcomes:
            past = equivalent_time[: earlier[-1].last_seen + 1].tobytes()
            if (scale := scales.get(past)) is None:
                model = as_built._replace(equivalent_time=equivalent_time)
                scale = remembered_scale(model, self.likelihoods(model, earlier))
            if len(scales) < len(self._outcomes):
                scales[past] = scale
            outcomes.append(Outcome(probability, equivalent_time, scale))
        return outcomes

    def _choose_the_kept(self) -> None:
        """Those with a measured crack come first, since they take the longest to make."""
        mixed = [each for each in self.posteriors if isinstance(each, MixedPosterior)]
        curves = sum(each.typical.deterioration.weight.size for each in mixed)
        room = MOST_KEPT_BYTES - _TABLE_BYTES_A_CURVE * curves
        kept = copied = 0
        for posterior in sorted(mixed, key=lambda each: not each.period.is_sized):
            posterior.is_kept = kept + posterior.bytes <= room
            posterior.is_copied = posterior.is_kept and copied + posterior.bytes <= MOST_COPIED_BYTES
            kept += posterior.bytes * posterior.is_kept
            copied += posterior.bytes * posterior.is_copied
        for posterior in mixed:
            posterior.model_bytes = kept

    def also_hold(self, other: HotSpotModel) -> None:
        super().also_hold(other)
        self._choose_the_kept()

    def engine(self, rules: InspectionRules) -> Engine:
        if len(self.posteriors) == 1:
            return super().engine(rules)
        return InStep(self.posteriors, lambda walks: WorstCaseEngine(self._engines(walks, rules)))
