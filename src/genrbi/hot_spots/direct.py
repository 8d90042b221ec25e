"""A hot spot's model computed where it stands, without the grid."""

import math
from dataclasses import dataclass

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import caution
from genrbi._core.types import FloatArray, SingleArray
from genrbi.grid.lookup import Deterioration
from genrbi.grid.model import Calibrated, calibrated_model
from genrbi.grid.spec import Spec
from genrbi.hot_spots.resolving import Case


@dataclass(frozen=True, slots=True, eq=False)
class _Direct:
    weight: FloatArray
    log_life: FloatArray
    location: float
    scatter: float
    time_refinement: float
    model: Calibrated
    spec: Spec

    def no_indication(self, ndt: str) -> SingleArray:
        table: SingleArray = self.model.no_indication((self.spec.ndt[ndt],))[0]
        return table

    def depth_mm(self) -> SingleArray:
        return self.model.curves.depth_mm.astype(np.float32)


def direct_deterioration(spec: Spec, case: Case) -> Deterioration:
    """Calibrate over the spec's horizon, as the grid's nodes are, or over the service life if that is longer."""
    hot_spot = case.hot_spot
    horizon = max(spec.horizon_years, hot_spot.service_life_years)
    model = calibrated_model(spec, case.detail, hot_spot.environment, case.values, horizon)
    curves, fit = model.curves, model.calibration
    if not math.isfinite(fit.residual):
        field = "fatigue_life_years" if hot_spot.fdf is None else "fdf"
        fault = "crack growth cannot be calibrated to the S-N model of this hot spot"
        raise InputError.of(field, fault, case.filled[field], "values nearer to the database's grid")
    if fit.residual > spec.calibration_tolerance:
        message = f"The calibration is loose here: the reliability index is up to {fit.residual:.2f} from the S-N one."
        case.notices.append(caution("calibration_loose", message))
    return _Direct(curves.weight, curves.log_life, fit.location, fit.scatter, model.time_refinement, model, spec)
