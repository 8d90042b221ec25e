"""A hot spot's model computed where it stands, without the grid."""

import math
from dataclasses import dataclass

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.types import FloatArray, SingleArray
from genrbi.grid.model import Calibrated, calibrated_model
from genrbi.grid.spec import Spec
from genrbi.hot_spots.resolving import ResolvedHotSpot
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.time_scale import LognormalScale


@dataclass(frozen=True, slots=True, eq=False)
class _Direct:
    weight: FloatArray
    log_life: FloatArray
    scale: LognormalScale
    time_refinement: float
    model: Calibrated
    spec: Spec

    def no_indication(self, ndt: str) -> SingleArray:
        table: SingleArray = self.model.no_indication((self.spec.ndt[ndt],))[0]
        return table

    def depth_mm(self) -> SingleArray:
        return self.model.curves.depth_mm.astype(np.float32)


def direct_deterioration(spec: Spec, hot_spot: ResolvedHotSpot) -> tuple[Deterioration, list[Notice]]:
    """Calibrate over the spec's horizon, as the grid's nodes are, or over the service life if that is longer."""
    point = hot_spot.point
    horizon = max(spec.horizon_years, hot_spot.terms.service_life_years)
    model = calibrated_model(spec, point.detail, point.environment, point.values, horizon)
    fit = model.calibration
    if not math.isfinite(fit.residual):
        field = "fatigue_life_years" if hot_spot.request.fdf is None else "fdf"
        fault = "crack growth cannot be calibrated to the S-N model of this hot spot"
        raise InputError.of(field, fault, getattr(hot_spot.request, field), "values nearer to the database's grid")
    notices = []
    if fit.residual > spec.calibration_tolerance:
        message = f"The calibration is loose here: the reliability index is up to {fit.residual:.2f} from the S-N one."
        notices.append(caution("calibration_loose", message))
    scale = LognormalScale(fit.location, fit.scatter)
    return _Direct(model.curves.weight, model.curves.log_life, scale, model.time_refinement, model, spec), notices
