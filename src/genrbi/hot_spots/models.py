"""A resolved hot spot's model: from the grid or computed where it stands, and under its own loading."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.stopping import made_in_room
from genrbi._core.types import FloatArray
from genrbi.grid.lookup import GridPoint
from genrbi.grid.model import NO_GEOMETRY, calibrated_model, sn_model
from genrbi.grid.spec import Spec
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.request import HotSpot
from genrbi.hot_spots.resolving import ResolvedHotSpot
from genrbi.hot_spots.sizing import size_of
from genrbi.hot_spots.wastage import Wastage, mean_wastage, wastage_nodes
from genrbi.physics.load_history import YearlyLoads, matched_clock, stress_share
from genrbi.physics.sn_curves import Environment
from genrbi.planning.deterioration.failure_times import steady_equivalent_time
from genrbi.planning.deterioration.fracture import CriticalCrack, with_fracture
from genrbi.planning.deterioration.model import CrackTables, Deterioration
from genrbi.planning.deterioration.time_scale import LognormalScale
from genrbi.planning.updating.quadrature_model import QuadratureModel
from genrbi.planning.updating.random_loading import RandomLoadingModel

ALTERNATIVE_CRACK_MODELS: Mapping[str, Mapping[str, float]] = {
    "initiation": {"initiation_share": 0.35},
    "smaller_initial_flaw": {"initial_depth_mm": 0.03, "initiation_share": 0.2},
    "no_bending": {"degree_of_bending": 0.0},
    "constant_geometry": {"footprint_ratio": NO_GEOMETRY},
}
"""Each is calibrated to the same S-N reliability, and shows less of its crack for longer."""


_UNPROTECTED: list[Environment] = ["free_corrosion"]


def _stress_share(spec: Spec, point: GridPoint) -> float:
    return stress_share(sn_model(spec, point.detail, point.environment, point.values))


def _equivalent_time(spec: Spec, hot_spot: ResolvedHotSpot, wastage: Wastage | None) -> FloatArray:
    """The years of the reference load that the hot spot has borne at the end of each year of service: [year]."""
    life = hot_spot.settings.service_life_years
    if not (hot_spot.load_changes or wastage):
        return steady_equivalent_time(life)
    point = hot_spot.point
    changes = hot_spot.load_changes or {}
    environment = hot_spot.request.environment
    loses_protection = wastage is not None and hot_spot.request.coating_life_years is not None
    later = [change.environment for change in changes.values() if change.environment]
    environments = list(dict.fromkeys([environment, *later, *_UNPROTECTED * loses_protection]))
    loads = YearlyLoads(np.ones(life), np.zeros((len(environments), life)))
    loads.cycles_factor[0] = cycles = 1.0
    for year, change in changes.items():
        if change.stress_factor is not None:
            loads.stress_factor[year:] = change.stress_factor
        cycles = cycles if change.cycles_factor is None else change.cycles_factor
        environment = change.environment or environment
        loads.cycles_factor[:, year:] = 0
        loads.cycles_factor[environments.index(environment), year:] = cycles
    if wastage:
        loads.stress_factor[:] *= wastage.stress_factor(
            life, point.values["thickness_mm"], point.values["degree_of_bending"]
        )
    if wastage and loses_protection:
        bare = loads.cycles_factor * wastage.bare_share(life)
        loads.cycles_factor[:] -= bare
        loads.cycles_factor[environments.index("free_corrosion")] += bare.sum(axis=0)
    other_curves = [spec.details[point.detail].design_curve(other) for other in environments[1:]]
    return matched_clock(sn_model(spec, point.detail, point.environment, point.values), other_curves, loads)


def _computed(
    spec: Spec, hot_spot: ResolvedHotSpot, point: GridPoint, time: FloatArray
) -> tuple[Deterioration, list[Notice]]:
    """Calibrate over the spec's horizon, as the grid's nodes are, or over the service life if that is longer."""
    horizon = max(spec.horizon_years, hot_spot.settings.service_life_years)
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
    tables = CrackTables.of(model.curves, lambda ndt: model.no_indication((spec.ndt[ndt],))[0])
    share = partial(_stress_share, spec, point)
    curves = model.curves
    deterioration = Deterioration(curves.weight, curves.log_life, scale, model.time_refinement, tables, time, share)
    return deterioration, notices


def in_other_environment(generic: GenericDatabase, request: HotSpot, ndt: str) -> dict[str, object]:
    """The fields that put a hot spot's life on its other S-N curve. It is still inspected in the same way."""
    is_stored = request.other_environment in generic.spec.axes.environment
    method = request.method if is_stored else "direct"
    return {"environment": request.other_environment, "other_environment": None, "ndt": ndt, "method": method}


def model_of(
    generic: GenericDatabase, hot_spot: ResolvedHotSpot
) -> tuple[QuadratureModel, list[Notice], CriticalCrack | None]:
    """A hot spot's model; all that is to be said of it; and the crack that fractures, where it can fail in that way."""
    spec = generic.spec
    request = hot_spot.request
    point = hot_spot.point
    time = _equivalent_time(spec, hot_spot, mean_wastage(request))
    if request.method == "direct":
        deterioration, notices = _computed(spec, hot_spot, point, time)
    else:
        deterioration, notices = generic.grid.deterioration(point, time, partial(_stress_share, spec, point)), []
    alternatives = {}
    for name, changes in ALTERNATIVE_CRACK_MODELS.items() if request.robust else ():
        if (values := {**point.values, **changes}) != point.values:
            alternatives[name], _ = _computed(spec, hot_spot, point._replace(values=values), time)
    critical = None
    if fracture := request.fracture:
        section = fracture.section(request.thickness_mm, point.values["footprint_ratio"])
        critical = CriticalCrack.of(deterioration.tables, fracture, section)
        deterioration = with_fracture(deterioration, fracture, section)
        alternatives = {name: with_fracture(each, fracture, section) for name, each in alternatives.items()}
    outcomes = [] if mean_wastage(request) is None else list(wastage_nodes(request))

    def make() -> QuadratureModel:
        if not outcomes:
            return QuadratureModel(deterioration, hot_spot.settings, alternatives)
        times = ((_equivalent_time(spec, hot_spot, each), weight) for each, weight in outcomes)
        return RandomLoadingModel(deterioration, hot_spot.settings, alternatives, times)

    model = made_in_room(partial(size_of, hot_spot, [deterioration, *alternatives.values()], len(outcomes)), make)
    if request.other_environment not in (None, request.environment):
        other = request.model_copy(update=in_other_environment(generic, request, hot_spot.settings.ndt))
        model.also_hold(model_of(generic, generic.resolver.resolve(other))[0])
    notices += model.notices
    if fracture and critical:
        notices += critical.notices(fracture, model.period.cracks)
    return model, notices, critical
